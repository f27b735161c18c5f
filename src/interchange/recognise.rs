//! Tells formats apart by their content, and hands each to its reader.

use std::path::PathBuf;

use super::library::Library;
use super::xml::{self, Element, Layout, Usage};
use super::{Aspects, Imported, devs, foreign, json, ms4me, nets, ses_mb};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Files, Sources};

/// How files in other formats are read.
#[derive(Clone, Debug, Default)]
pub struct ImportOptions {
    /// A source file whose models give behaviour to the leaves that name them.
    pub modelbase: Option<PathBuf>,
    pub aspects: Option<Aspects>,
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
        library.and_then(|library| read_xml(&text, file, library, options.aspects))
    } else if ms4me::is_written_in(text) {
        ms4me::read(sources, file, files)
    } else {
        return None;
    };
    Some(read.unwrap_or_else(Imported::failed))
}

fn read_xml(
    text: &str,
    file: FileId,
    library: Library,
    aspects: Option<Aspects>,
) -> Result<Imported, Diagnostic> {
    let document = xml::parse(text, file)?;
    let root = Element::root(&document, file);
    Ok(match root.name() {
        "ses_mb" => ses_mb::read(root, library),
        // Two more roots that the thesis's printed DTD allows.
        "top" if let Some(inner) = root.child("ses_mb") => ses_mb::read(inner, library),
        "ses" if root.child("ses").is_some() => ses_mb::read(root, library),
        _ if devs::is_model(root) => devs::read(root, library)?,
        "SESwithSettings" => audited(root, &foreign::SESTOPY_LAYOUT, foreign::read_sestopy_xml),
        "SES" if root.child("nodes").is_some() => {
            audited(root, &foreign::MATLAB_LAYOUT, foreign::read_matlab)
        }
        "entity" => audited(root, &foreign::DLR_LAYOUT, |root| foreign::read_dlr(root, aspects)),
        "pnml" => audited(root, &nets::PNML_LAYOUT, nets::read_pnml),
        "project" if root.child("gspn").is_some() => {
            audited(root, &nets::GREATSPN_LAYOUT, nets::read_greatspn)
        }
        "net" if root.attribute("netclass").is_some() => {
            audited(root, &nets::TIMENET_LAYOUT, nets::read_timenet)
        }
        _ => return Err(unknown_root(root)),
    })
}

/// Reads another tool's XML, with a warning for all that the reader did not look at.
fn audited(root: Element, layout: &Layout, read: impl FnOnce(Element) -> Imported) -> Imported {
    let usage = Usage::default();
    let mut imported = read(Element { usage: Some(&usage), ..root });
    if !imported.has_errors() {
        imported.diagnostics.extend(usage.unread(root, layout));
    }
    imported
}

fn unknown_root(root: Element) -> Diagnostic {
    let message =
        format!("`<{}>` is not the root element of any format that is known", root.name());
    Diagnostic::error("E0903", root.span(), message).help(
        "the known roots are `ses_mb`, `atomic` and `coupled` (DEVS XML), `SESwithSettings` \
         (SESToPy), `SES` with `nodes` (MATLAB SES Toolbox), `entity` (SESEditor, ODME, SES \
         Builder), `pnml`, `project` with `gspn` (GreatSPN) and `net` with `netclass` (TimeNET)",
    )
}
