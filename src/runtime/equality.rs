//! The language's `==` on words.

use super::{MapWords, Object, ShapeKind, ShapeRef, Word};
use crate::ir::Worklist;

/// Two values of one shape, each at the start of its slice.
type Pair<'a> = (ShapeRef, &'a [Word], &'a [Word]);

/// # Safety
/// Both hold a value of `shape`.
pub unsafe fn equal(shape: ShapeRef, a: &[Word], b: &[Word]) -> bool {
    match shape.kind {
        ShapeKind::Int | ShapeKind::Text | ShapeKind::Enum => a[0] == b[0],
        // SAFETY: as the caller promises; the agenda only hands back pairs that `same` gave it.
        _ => Worklist::settle((shape, a, b), |agenda, pair| unsafe { same(agenda, pair) }),
    }
}

/// # Safety
/// As for [`equal`].
unsafe fn same<'a>(agenda: &mut Worklist<Pair<'a>>, pair @ (shape, a, b): Pair<'a>) -> bool {
    // SAFETY: each arm takes the words for what the shape says they are.
    unsafe {
        match &shape.kind {
            ShapeKind::Unit => true,
            ShapeKind::Real => f64::from_bits(a[0]) == f64::from_bits(b[0]),
            ShapeKind::Bool
            | ShapeKind::Int
            | ShapeKind::Text
            | ShapeKind::Enum
            | ShapeKind::Function
            | ShapeKind::Part => a[0] == b[0],
            ShapeKind::Boxed => Object::from_word(a[0]).value() == Object::from_word(b[0]).value(),
            ShapeKind::Record(_) => {
                shape.fields().all(|(at, field)| same(agenda, (field, &a[at..], &b[at..])))
            }
            ShapeKind::Option(inner) => {
                a[0] == b[0] && (a[0] == 0 || same(agenda, (*inner, &a[1..], &b[1..])))
            }
            ShapeKind::Closure(_) => a[1] == b[1] && same_contents(agenda, pair),
            ShapeKind::List(_) | ShapeKind::Map(_) => {
                Object::from_word(a[0]).len() == Object::from_word(b[0]).len()
                    && same_contents(agenda, pair)
            }
        }
    }
}

/// # Safety
/// As for [`equal`], with two lists or two maps of one length, or two closures of one id.
unsafe fn same_contents<'a>(
    agenda: &mut Worklist<Pair<'a>>,
    pair @ (shape, a, b): Pair<'a>,
) -> bool {
    // SAFETY: as the caller promises.
    let (maps, firsts) = unsafe {
        (
            shape.map().map(|_| [a, b].map(|map| MapWords::from_words(map))),
            [a, b].map(|it| Object::from_word(it[0])),
        )
    };
    // Maps that share their values share their keys too, so the values can stand for them.
    let lists = maps.map_or(firsts, |maps| maps.map(MapWords::values));
    let Some(item) = lists[0].header().item else { return true };
    let is_shared = lists.iter().any(|list| !list.is_unique());
    let addresses = is_shared.then(|| lists.map(|list| list.word() as usize));
    agenda.enter(pair, addresses, |agenda| {
        // SAFETY: both positions are below the lengths, and no list changes during a comparison.
        let mut same_at = |at: usize, other: usize| unsafe {
            same(
                agenda,
                (item, lists[0].item(at, item.width()), lists[1].item(other, item.width())),
            )
        };
        match maps {
            Some([a, b]) => {
                a.entries().all(|(key, at)| b.find(key).is_some_and(|other| same_at(at, other)))
            }
            None => (0..lists[0].len()).all(|at| same_at(at, at)),
        }
    })
}
