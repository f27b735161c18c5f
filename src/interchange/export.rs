//! Writing a family, or one design of it, in any format.

use std::sync::Arc;

use super::{Imported, comments, design, devs, foreign, json, nets, ses_mb};
use crate::diagnostic::Diagnostic;
use crate::experiment::Selection;
use crate::ir::print::outline::Outline;
use crate::ir::print::{self, Options};
use crate::ir::{Experiment, Limits, ModelUse, Origin, Program};
use crate::source::{FileId, Sources};
use crate::space::{self, Design, Space};
use crate::syntax;

/// The formats that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Source text.
    Ses,
    /// SES/MB XML.
    Xml,
    /// The intermediate model description.
    Json,
    /// SESToPy's XML.
    SestopyXml,
    /// DEVS model XML, of one design.
    DevsXml,
    /// PNML, of the Petri nets in one design.
    Pnml,
}

impl Format {
    /// Each with its name after `--to`.
    pub(crate) const ALL: [(&str, Self); 6] = [
        ("ses", Self::Ses),
        ("xml", Self::Xml),
        ("json", Self::Json),
        ("sestopy-xml", Self::SestopyXml),
        ("devs-xml", Self::DevsXml),
        ("pnml", Self::Pnml),
    ];

    /// The format with this name, which for some is also the extension of a file.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
            .map(|(_, format)| format)
    }
}

/// The text of a file, and what it could not hold.
pub struct Exported {
    pub text: String,
    pub warnings: Vec<Diagnostic>,
}

impl From<String> for Exported {
    fn from(text: String) -> Self {
        Self { text, warnings: Vec::new() }
    }
}

impl From<(String, Vec<Diagnostic>)> for Exported {
    fn from((text, warnings): (String, Vec<Diagnostic>)) -> Self {
        Self { text, warnings }
    }
}

/// A checked program, and which part of it is meant.
pub struct Family<'a> {
    pub program: &'a Arc<Program>,
    pub sources: &'a Sources,
    /// The source that was checked.
    pub file: FileId,
    pub limits: Limits,
    pub selection: &'a Selection,
}

impl Family<'_> {
    /// The whole family. `strict` limits SES/MB XML to the thesis's elements.
    pub fn convert(&self, format: Format, strict: bool) -> Result<Exported, Diagnostic> {
        if self.sources.text(self.file).trim().is_empty() {
            let message = format!("`{}` is empty", self.sources.path(self.file).display());
            return Err(Diagnostic::error("E0903", None, message));
        }
        let commented = || {
            let outline = print::outline(self.program, Options::for_people(self.sources));
            let comments = comments::gather(self.program, self.sources, self.file, &outline);
            (outline, comments)
        };
        Ok(match format {
            Format::Ses if self.stands_alone() => formatted(self.sources.text(self.file)).into(),
            Format::Ses => {
                let (outline, comments) = commented();
                let mut printed = Imported::of(&outline, Vec::new());
                comments::restore(&comments, &mut printed);
                formatted(&printed.text).into()
            }
            Format::Json => {
                let (outline, comments) = commented();
                json::write(&outline, comments).into()
            }
            Format::Xml if strict => ses_mb::write_strict(&self.space()?)?.into(),
            Format::Xml => {
                let root = self.root().map(|root| self.program[root.model.id].header.name);
                // Without flags, a file that has no one root is written all the same.
                let root =
                    if *self.selection == Selection::default() { root.ok() } else { Some(root?) };
                let (outline, comments) = commented();
                ses_mb::write(&outline, root.as_deref(), &comments)?.into()
            }
            Format::SestopyXml => {
                foreign::write_sestopy_xml(self.program, &self.root()?, &self.limits)?.into()
            }
            Format::DevsXml | Format::Pnml => self.prune(format, strict)?,
        })
    }

    /// The one design that the pins and the defaults leave.
    pub fn prune(&self, format: Format, strict: bool) -> Result<Exported, Diagnostic> {
        let experiment = self.selection.experiment(self.program)?;
        let space = self.selection.space(self.program, self.limits, experiment)?;
        self.design(&space, &space.only_design()?, experiment, format, strict)
    }

    /// Any design of `space`, with `experiment` if there is one.
    pub fn design(
        &self,
        space: &Space,
        design: &Design,
        experiment: Option<&Experiment>,
        format: Format,
        strict: bool,
    ) -> Result<Exported, Diagnostic> {
        let pruned = space.prune(design)?;
        if format == Format::Pnml {
            return nets::write_pnml(self.program, &self.limits, &pruned).map(Exported::from);
        }
        let design =
            design::standalone(space, &pruned, experiment, Options::for_people(self.sources))?;
        Ok(match format {
            Format::Ses => source(&design.outline).into(),
            Format::DevsXml => devs::write(&design, self.limits)?.into(),
            _ => {
                let selection =
                    &Selection { root: Some(design.root.to_string()), ..Selection::default() };
                let (program, sources, file) =
                    (&design.program, &design.sources, FileId::default());
                Family { program, sources, file, limits: self.limits, selection }
                    .convert(format, strict)?
            }
        })
    }

    /// Whether the source needs no other file, so that it can be kept with all its comments.
    fn stands_alone(&self) -> bool {
        let Program { records, enums, consts, functions, models, .. } = &**self.program;
        let mut origins = (records.iter().map(|it| it.origin))
            .chain(enums.iter().map(|it| it.origin))
            .chain(consts.iter().map(|it| it.origin))
            .chain(functions.iter().map(|it| it.origin))
            .chain(models.iter().map(|it| it.origin));
        !origins.any(|origin| matches!(origin, Origin::File(_)))
            && consts.iter().all(|it| it.table.is_none())
    }

    fn space(&self) -> Result<Space, Diagnostic> {
        self.selection.family(self.program, self.limits)
    }

    fn root(&self) -> Result<ModelUse, Diagnostic> {
        match (self.selection.experiment(self.program), &self.selection.root) {
            (Ok(Some(experiment)), _) => Ok(experiment.root.clone()),
            (Err(error), _) if self.selection.experiment.is_some() => Err(error),
            (_, Some(name)) => space::named_root(self.program, name),
            (_, None) => space::default_root(self.program),
        }
    }
}

fn source(outline: &Outline) -> String {
    formatted(&print::render(outline).text)
}

/// Text that has been checked has no syntax error to stop the formatter.
fn formatted(text: &str) -> String {
    syntax::format(text).unwrap_or_else(|_| text.to_owned())
}
