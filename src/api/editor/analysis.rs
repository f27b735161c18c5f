//! One file checked, with everything that it uses.

use std::cell::{OnceCell, RefCell};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::api::lint;
use crate::check::{self, Checked, Index, Symbol};
use crate::diagnostic::{self, Diagnostic};
use crate::ir::{Limits, Program};
use crate::source::{FileId, Files, Sources, Span, normalise};

pub struct Analysis {
    pub sources: Sources,
    pub root: FileId,
    pub index: Index,
    /// `None` after any error.
    pub program: Option<Arc<Program>>,
    /// The checker's own, without those about the whole family.
    pub mistakes: Vec<Diagnostic>,
    /// Found on demand: going through a family is work that only the list of problems needs.
    all_diagnostics: OnceCell<Vec<Diagnostic>>,
    /// Also the files that were missing.
    asked_for: Vec<PathBuf>,
}

struct Watched<'a> {
    files: &'a dyn Files,
    asked_for: RefCell<Vec<PathBuf>>,
}

impl Files for Watched<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.asked_for.borrow_mut().push(path.to_owned());
        self.files.read(path)
    }
}

impl Analysis {
    pub fn new(path: &Path, text: String, files: &dyn Files) -> Self {
        Self::probing(path, text, files, None)
    }

    /// An analysis whose index lists what could stand in place of the name at `probe`.
    pub fn probing(
        path: &Path,
        text: String,
        files: &dyn Files,
        probe: Option<Range<usize>>,
    ) -> Self {
        let files = Watched { files, asked_for: RefCell::new(vec![path.to_owned()]) };
        let mut sources = Sources::default();
        let root = sources.add(path.to_owned(), text);
        let (Checked { program, diagnostics: mistakes }, index) = check::check_and_index(
            &mut sources,
            root,
            &files,
            probe.map(|name| Span::new(root, name)),
        );
        let asked_for = files.asked_for.into_inner();
        let program = program.map(Arc::new);
        Self {
            sources,
            root,
            index,
            program,
            mistakes,
            all_diagnostics: OnceCell::new(),
            asked_for,
        }
    }

    pub fn text(&self) -> &str {
        self.sources.text(self.root)
    }

    /// The text in the standard style; `None` if it has a syntax error.
    pub fn formatted(&self) -> Option<String> {
        crate::syntax::format(self.text()).ok()
    }

    pub fn path(&self) -> &Path {
        self.sources.path(self.root)
    }

    pub fn depends_on(&self, path: &Path) -> bool {
        self.asked_for.iter().any(|asked| asked == path || normalise(asked) == path)
    }

    /// Whether a file is part of the library in the binary.
    pub fn is_built_in(&self, file: FileId) -> bool {
        !self.depends_on(self.sources.path(file))
    }

    /// What `sesc check` would report.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.all_diagnostics.get_or_init(|| {
            let mut all = self.mistakes.clone();
            all.extend(self.program.iter().flat_map(|program| lint(program, Limits::default())));
            diagnostic::sort(&mut all, &self.sources);
            all
        })
    }

    /// Each declaration as a use of itself, and then each use, with what it refers to.
    pub fn links(&self) -> impl Iterator<Item = (Span, Span)> {
        let declarations = self.index.symbols.iter().filter_map(|symbol| symbol.span);
        declarations.map(|span| (span, span)).chain(self.index.references.iter().copied())
    }

    /// The name that touches `offset` in the root file, if it is declared somewhere.
    pub fn name_at(&self, offset: usize) -> Option<Span> {
        let cursor = Span::new(self.root, offset..offset);
        self.links().map(|(name, _)| name).filter(|name| name.contains(cursor)).max()
    }

    /// The declarations of a name: several if it is in several alternatives.
    pub fn declarations(&self, name: Span) -> Vec<Span> {
        let mut found: Vec<Span> =
            self.links().filter(|link| link.0 == name).map(|link| link.1).collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    pub fn symbol(&self, declaration: Span) -> Option<&Symbol> {
        let symbols = &self.index.symbols;
        let position = symbols.binary_search_by_key(&Some(declaration), |symbol| symbol.span);
        position.ok().map(|position| &symbols[position])
    }
}
