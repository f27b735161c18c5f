//! Results to standard output or a file, and everything else to standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::{Done, Exit};
use crate::diagnostic::{self, Diagnostic, Format};
use crate::source::{self, Sources};

/// Writes results to standard output.
pub fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Done {
    let mut out = BufWriter::new(io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map_err(|error| failed("the results", &error))
}

/// Writes `text` to standard output as it is.
pub fn print(text: impl Display) -> Done {
    stream(|out| write!(out, "{text}"))
}

pub fn json(value: &impl serde::Serialize) -> Done {
    stream(|out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })
}

/// Writes a whole file or none of it. [`Project::write`](super::input::Project::write) also keeps
/// the inputs safe.
pub fn file(path: &Path, bytes: &[u8]) -> Done {
    source::write_atomically(path, bytes).map_err(|error| file_failed(path, &error))
}

/// Refuses a path that cannot take a result, before any work is spent on it.
pub fn check_target<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Done {
    let folder = path.parent().filter(|folder| *folder != Path::new(""));
    let cause = if path.is_file() && inputs.into_iter().any(|input| is_same_file(path, input)) {
        "this command reads or writes that file already; choose another name".into()
    } else if path.is_dir() {
        "it is a folder".into()
    } else if let Some(folder) = folder.filter(|folder| !folder.is_dir()) {
        format!("there is no folder `{}`", folder.display())
    } else {
        return Ok(());
    };
    Err(file_failed(path, &io::Error::other(cause)))
}

/// Also for files that do not exist yet.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    let resolved = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        path.canonicalize().ok().or_else(in_folder)
    };
    resolved(a).is_some_and(|a| Some(a) == resolved(b))
}

pub fn file_failed(path: &Path, error: &io::Error) -> Exit {
    failed(&format!("`{}`", path.display()), error)
}

fn failed(what: &str, error: &io::Error) -> Exit {
    if error.kind() == io::ErrorKind::BrokenPipe {
        return Exit::PipeClosed;
    }
    Exit::error("E0805", format!("cannot write {what}: {error}"))
}

/// Writes a line to standard error. If that fails there is nobody left to tell.
pub fn note(text: impl Display) {
    _ = writeln!(io::stderr().lock(), "{text}");
}

/// Draws diagnostics on standard error.
pub fn diagnose<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>, sources: &Sources) {
    for diagnostic in diagnostics {
        note(diagnostic::render(diagnostic, sources, Format::human()).trim_end());
    }
}
