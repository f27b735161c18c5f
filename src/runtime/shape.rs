//! How the values of each type lie in words.

use std::ops::Deref;
use std::ptr::NonNull;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::{Object, Word};
use crate::ir::{ClosureId, Fault, Outcome, Program, Type};

/// Records of records grow exponentially, and generated code copies them word by word.
const WIDEST_VALUE: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordKind {
    Int,
    Real,
    Object,
}

/// The layout of the values of one type.
pub struct ValueShape {
    pub kind: ShapeKind,
    pub words: Vec<WordKind>,
    /// The positions of the words that are objects.
    pub objects: Vec<usize>,
}

pub enum ShapeKind {
    Unit,
    Bool,
    Int,
    Real,
    Text,
    Enum,
    /// Of a type that no closure of the program has.
    Function,
    /// Any other function: its environment, then its id. The environment is a list, empty or of one
    /// record of the captures. For each closure of this type, the shape of that record.
    Closure(OnceLock<Vec<(ClosureId, ShapeRef)>>),
    Part,
    /// An object that holds a whole [`crate::ir::Value`].
    Boxed,
    Record(Vec<ShapeRef>),
    /// A flag, then the value or its blank.
    Option(ShapeRef),
    /// Filled in last, since a record may hold a list of itself.
    List(OnceLock<ShapeRef>),
    /// See [`super::MapWords`].
    Map(OnceLock<MapShape>),
}

#[derive(Clone, Copy)]
pub struct MapShape {
    pub key: ShapeRef,
    pub value: ShapeRef,
    pub position: ShapeRef,
}

impl ValueShape {
    pub fn width(&self) -> usize {
        self.words.len()
    }

    /// The words of a value that holds nothing: zeros and empty lists.
    pub fn blank(&self) -> impl Iterator<Item = Word> {
        self.words
            .iter()
            .map(|kind| if *kind == WordKind::Object { Object::empty().word() } else { 0 })
    }

    /// The objects among the words of a value.
    ///
    /// # Safety
    /// `words` hold a value of this shape.
    pub unsafe fn objects_in(&self, words: &[Word]) -> impl Iterator<Item = Object> {
        // SAFETY: as the caller promises, these words are objects.
        self.objects.iter().map(move |at| unsafe { Object::from_word(words[*at]) })
    }

    /// A record's fields, each with the position of its first word.
    pub fn fields(&self) -> impl Iterator<Item = (usize, ShapeRef)> {
        let fields = if let ShapeKind::Record(fields) = &self.kind { &fields[..] } else { &[] };
        fields
            .iter()
            .scan(0, |next, field| Some((std::mem::replace(next, *next + field.width()), *field)))
    }

    /// The shape of a list's items.
    pub fn item(&self) -> Option<ShapeRef> {
        if let ShapeKind::List(item) = &self.kind { item.get().copied() } else { None }
    }

    /// The closures that a value may be, each with the shape of its captures.
    pub fn closures(&self) -> &[(ClosureId, ShapeRef)] {
        if let ShapeKind::Closure(all) = &self.kind {
            all.get().map_or(&[], Vec::as_slice)
        } else {
            &[]
        }
    }

    pub fn captures_of(&self, closure: ClosureId) -> Option<ShapeRef> {
        self.closures().iter().find(|(id, _)| *id == closure).map(|(_, shape)| *shape)
    }

    pub fn map(&self) -> Option<MapShape> {
        if let ShapeKind::Map(map) = &self.kind { map.get().copied() } else { None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct ShapeRef(NonNull<ValueShape>);

// SAFETY: it is a shared reference to a `Shape`, which is `Sync`.
unsafe impl Send for ShapeRef {}
// SAFETY: as above.
unsafe impl Sync for ShapeRef {}

impl Deref for ShapeRef {
    type Target = ValueShape;

    fn deref(&self) -> &ValueShape {
        // SAFETY: `Shapes` never drops or moves a shape, and outlives its references.
        unsafe { self.0.as_ref() }
    }
}

impl ShapeRef {
    pub fn address(self) -> usize {
        self.0.as_ptr() as usize
    }
}

/// Owns one shape for each type that has been asked for.
pub struct Shapes {
    program: Arc<Program>,
    /// The interpreter works on `Value`s, so for it every value is kept in a box.
    all_boxed: bool,
    known: FxHashMap<Type, Arc<ValueShape>>,
    /// Those of the captures of closures, which have no type.
    unnamed: Vec<Arc<ValueShape>>,
    /// Lists, maps and closures whose contents have no shape yet.
    open: Vec<(Type, ShapeRef)>,
}

impl Shapes {
    pub fn new(program: Arc<Program>, all_boxed: bool) -> Self {
        Self {
            program,
            all_boxed,
            known: FxHashMap::default(),
            unnamed: Vec::new(),
            open: Vec::new(),
        }
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// The shape of a type that holds no type parameters.
    pub fn of(&mut self, ty: &Type) -> Outcome<ShapeRef> {
        let shape = self.outline(ty)?;
        while let Some((ty, open)) = self.open.last().cloned() {
            let at = self.open.len() - 1;
            self.fill(&ty, open)?;
            self.open.swap_remove(at);
        }
        Ok(shape)
    }

    fn fill(&mut self, ty: &Type, open: ShapeRef) -> Outcome<()> {
        match (ty, &open.kind) {
            (Type::List(item), ShapeKind::List(cell)) => drop(cell.set(self.outline(item)?)),
            (Type::Map(key, value), ShapeKind::Map(cell)) => {
                let (key, value) = (self.outline(key)?, self.outline(value)?);
                let position = self.outline(&Type::Int)?;
                cell.get_or_init(|| MapShape { key, value, position });
            }
            (_, ShapeKind::Closure(cell)) => drop(cell.set(self.closures_of(ty)?)),
            _ => {}
        }
        Ok(())
    }

    fn closures_of(&mut self, ty: &Type) -> Outcome<Vec<(ClosureId, ShapeRef)>> {
        let (program, mut all) = (Arc::clone(&self.program), Vec::new());
        for (id, closure) in (0..).map(ClosureId).zip(&program.closures) {
            let Some(types) = closure.type_arguments_for(ty) else { continue };
            // The shape of a `dist` is a box, which holds any value.
            let stored =
                |ty: &Type| if closure.is_laid_out { ty.substitute(&types) } else { Type::Dist };
            let fields = closure.captures().iter().map(|field| self.outline(&stored(&field.ty)));
            let shape = shape_of(ShapeKind::Record(fields.collect::<Outcome<_>>()?))?;
            all.push((id, ShapeRef(NonNull::from(&*shape))));
            self.unnamed.push(shape);
        }
        Ok(all)
    }

    /// A shape whose lists and maps may still be open.
    fn outline(&mut self, ty: &Type) -> Outcome<ShapeRef> {
        if let Some(shape) = self.known.get(ty) {
            return Ok(ShapeRef(NonNull::from(&**shape)));
        }
        let shape = shape_of(crate::ir::with_stack(|| self.kind(ty))?)?;
        let reference = ShapeRef(NonNull::from(&*shape));
        if matches!(shape.kind, ShapeKind::List(_) | ShapeKind::Map(_) | ShapeKind::Closure(_)) {
            self.open.push((ty.clone(), reference));
        }
        self.known.insert(ty.clone(), shape);
        Ok(reference)
    }

    fn kind(&mut self, ty: &Type) -> Outcome<ShapeKind> {
        Ok(match ty {
            Type::Unit | Type::Never | Type::Unknown | Type::Parameter(_) => ShapeKind::Unit,
            _ if self.all_boxed => ShapeKind::Boxed,
            Type::Bool => ShapeKind::Bool,
            Type::Int | Type::Task => ShapeKind::Int,
            Type::Real => ShapeKind::Real,
            Type::Text => ShapeKind::Text,
            Type::Enum(_) => ShapeKind::Enum,
            Type::Function(..)
                if self.program.closures.iter().any(|it| it.type_arguments_for(ty).is_some()) =>
            {
                ShapeKind::Closure(OnceLock::new())
            }
            Type::Function(..) => ShapeKind::Function,
            Type::Part(_) => ShapeKind::Part,
            Type::Dist | Type::Saved(_) => ShapeKind::Boxed,
            Type::Record(..) => {
                let program = Arc::clone(&self.program);
                ShapeKind::Record(
                    ty.fields(&program).map(|ty| self.outline(&ty)).collect::<Outcome<_>>()?,
                )
            }
            Type::Option(inner) => ShapeKind::Option(self.outline(inner)?),
            Type::List(_) => ShapeKind::List(OnceLock::new()),
            Type::Map(..) => ShapeKind::Map(OnceLock::new()),
        })
    }
}

fn shape_of(kind: ShapeKind) -> Outcome<Arc<ValueShape>> {
    let words = words_of(&kind);
    if words.len() > WIDEST_VALUE {
        let message = format!("a record holds more than {WIDEST_VALUE} values");
        return Err(Fault::new(message).help("keep them in a list"));
    }
    let objects = (0..words.len()).filter(|at| words[*at] == WordKind::Object).collect();
    Ok(Arc::new(ValueShape { kind, words, objects }))
}

fn words_of(kind: &ShapeKind) -> Vec<WordKind> {
    match kind {
        ShapeKind::Unit => Vec::new(),
        ShapeKind::Bool
        | ShapeKind::Int
        | ShapeKind::Text
        | ShapeKind::Enum
        | ShapeKind::Function
        | ShapeKind::Part => {
            vec![WordKind::Int]
        }
        ShapeKind::Real => vec![WordKind::Real],
        ShapeKind::Boxed | ShapeKind::List(_) => vec![WordKind::Object],
        ShapeKind::Map(_) => vec![WordKind::Object; 3],
        ShapeKind::Closure(_) => vec![WordKind::Object, WordKind::Int],
        ShapeKind::Record(fields) => fields.iter().flat_map(|field| field.words.clone()).collect(),
        ShapeKind::Option(inner) => [&[WordKind::Int], &inner.words[..]].concat(),
    }
}
