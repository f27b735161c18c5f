//! Tells formats apart by their content, and hands each to its reader.

use std::path::PathBuf;

use super::library::Library;
use super::xml::{self, Element};
use super::{Imported, devs, foreign, json, pnml, ses_mb};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Files, Sources};

/// How files in other formats are read.
#[derive(Clone, Debug, Default)]
pub struct ImportOptions {
    /// A source file whose models give behaviour to the leaves that name them.
    pub modelbase: Option<PathBuf>,
}

/// The source text for a file in any other format; `None` if the file is source itself.
pub fn import(
    sources: &mut Sources,
    file: FileId,
    options: &ImportOptions,
    files: &dyn Files,
) -> Option<Imported> {
    let text = sources.text(file);
    let start = text.trim_start();
    let read = if start.starts_with("SES JSON") {
        Ok(foreign::read_sestopy_tree(text, file))
    } else if start.starts_with('{') {
        json::read(text, file)
    } else if start.starts_with('<') {
        // A reader may add files to the sources while it holds the document.
        let text = sources.shared_text(file);
        let library = Library::new(options.modelbase.as_deref(), sources, files);
        library.and_then(|library| read_xml(&text, file, library))
    } else {
        return None;
    };
    Some(read.unwrap_or_else(Imported::failed))
}

fn read_xml(text: &str, file: FileId, library: Library) -> Result<Imported, Diagnostic> {
    let document = xml::parse(text, file)?;
    let root = Element::root(&document, file);
    Ok(match root.name() {
        "ses_mb" => ses_mb::read(root, library),
        // Two more roots that the thesis's printed DTD allows.
        "top" if let Some(inner) = root.child("ses_mb") => ses_mb::read(inner, library),
        "ses" if root.child("ses").is_some() => ses_mb::read(root, library),
        _ if devs::is_model(root) => devs::read(root, library)?,
        "SESwithSettings" => foreign::read_sestopy_xml(root),
        "SES" if root.child("nodes").is_some() => foreign::read_matlab(root),
        "entity" => foreign::read_dlr(root),
        "pnml" => pnml::read(root),
        _ => return Err(unknown_root(root)),
    })
}

fn unknown_root(root: Element) -> Diagnostic {
    let message =
        format!("`<{}>` is not the root element of any format that is known", root.name());
    Diagnostic::error("E0903", root.span(), message).help(
        "the known roots are `ses_mb`, `atomic` and `coupled` (DEVS XML), `SESwithSettings` \
         (SESToPy), `SES` with `nodes` (MATLAB SES Toolbox), `entity` (DLR SESEditor) and `pnml`",
    )
}
