//! MS4 Me's constrained English: families (`.ses`), prunings (`.pes`) and atomic models (`.dnl`).

mod atomic;
mod family;
mod machine;
mod project;
mod pruning;
mod range;
mod sentences;
mod wiring;
mod write;

pub use range::Domain;

use super::Imported;
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Files, Sources, Span};
use crate::syntax::quote_name;
use machine::Machine;
use project::Project;
use pruning::Pruning;
use sentences::Sentence;

#[derive(Clone, Copy, PartialEq)]
enum FileKind {
    Family,
    Pruning,
    Atomic,
}

/// Whether the text starts like a file of MS4 Me. In our own source, one of `{ ; = :` comes before
/// any `!`, but for the arguments of an experiment or a test.
pub fn is_written_in(text: &str) -> bool {
    let is_ours = |first: &Sentence| first.words().expect(&["experiment", "test"]).is_some();
    let Some(first) = sentences::first(text).filter(|first| !is_ours(first)) else { return false };
    let goes_on_so = || {
        sentences::all(text, FileId::default())
            .is_ok_and(|all| all.iter().any(|it| kind_of(it).is_some()))
    };
    kind_of(&first).is_some()
        || first.is_complete && (family::is_about_variables(&first) || goes_on_so())
}

fn kind_of(sentence: &Sentence) -> Option<FileKind> {
    let starts = |options: &[&str]| options.iter().any(|start| sentence.words().take(start));
    if sentence.has("perspective") && starts(&["from"])
        || sentence.is_complete && sentence.has("can be")
    {
        Some(FileKind::Family)
    } else if starts(&pruning::STARTS) {
        Some(FileKind::Pruning)
    } else if starts(&machine::STARTS)
        || sentence.is_complete && starts(&["use"]) && sentence.has("with type")
    {
        Some(FileKind::Atomic)
    } else {
        None
    }
}

pub fn read(
    sources: &mut Sources,
    file: FileId,
    files: &dyn Files,
) -> Result<Imported, Diagnostic> {
    let sentences = sentences::all(sources.text(file), file)?;
    let mut project = Project { sources, files };
    let mut out = Imported::default();
    match sentences.iter().find_map(kind_of).unwrap_or(FileKind::Family) {
        FileKind::Atomic => {
            let stem = project.sources.path(file).file_stem().unwrap_or_default().to_string_lossy();
            write_alone(&stem, &Machine::of(&sentences, file)?, &mut out);
        }
        FileKind::Family => write::family(&project.family(file, sentences)?, &mut out),
        FileKind::Pruning => {
            let pruning = Pruning::of(&sentences);
            let (origin, sentences) = project.origin(file, &pruning)?;
            let mut family = project.family(origin, sentences)?;
            pruning.restrict(&mut family)?;
            write::family(&family, &mut out);
            pruning.write(&family, &mut out)?;
        }
    }
    Ok(out)
}

/// An atomic model, in an entity so that it can be run.
fn write_alone(name: &str, machine: &Machine, out: &mut Imported) {
    let name = if name.is_empty() { "Atomic" } else { name };
    atomic::write(machine, [name, &format!("{name}Phase")], &wiring::Ports::new(), out);
    let (root, name) = (if name == "Model" { "Top" } else { "Model" }, quote_name(name));
    out.line(machine.span, &format!("entity {root} {{\n{name}: {name};\n}}"));
}

fn mistake(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("E0942", span, message)
}

/// What is kept as a comment: the user's own, or something that is left out.
struct Note {
    span: Span,
    text: String,
    warning: Option<Diagnostic>,
}

impl Note {
    fn comments_of(sentence: &Sentence) -> impl Iterator<Item = Self> {
        let note = |text: &String| Self { span: sentence.span, text: text.clone(), warning: None };
        sentence.comments.iter().map(note)
    }

    fn left_out(sentence: &Sentence, what: &str, reason: &str) -> Self {
        let warning =
            Diagnostic::warning("W0951", sentence.span, format!("{what} is left out: {reason}"));
        Self {
            span: sentence.span,
            text: format!("Left out: {}", sentence.text),
            warning: Some(warning.help("it is kept as a comment")),
        }
    }

    fn unknown(sentence: &Sentence) -> Self {
        let what = format!("the sentence `{}`", sentence.brief());
        Self::left_out(sentence, &what, "sesc does not know its form")
    }

    fn write(&self, out: &mut Imported) {
        out.comment(self.span, &self.text);
        out.diagnostics.extend(self.warning.clone());
    }
}
