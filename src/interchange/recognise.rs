//! Tells formats apart by their content, and hands each to its reader.

use std::path::PathBuf;

use super::xml::{self, Element};
use super::{Imported, foreign, pnml};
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
    _options: &ImportOptions,
    _files: &dyn Files,
) -> Option<Imported> {
    let text = sources.text(file);
    if text.trim_start().starts_with("SES JSON") {
        Some(foreign::read_sestopy_tree(text, file))
    } else if text.trim_start().starts_with('<') {
        Some(read_xml(text, file).unwrap_or_else(Imported::failed))
    } else {
        None
    }
}

fn read_xml(text: &str, file: FileId) -> Result<Imported, Diagnostic> {
    let document = xml::parse(text, file)?;
    let root = Element::root(&document, file);
    Ok(match root.name() {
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
