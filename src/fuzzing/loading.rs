//! The parser, the checker and the readers, with what is done to whatever they accept.

use std::io::{Cursor, Write};
use std::path::Path;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{FILE, LIMITS, load, render};
use crate::api::editor::Workspace;
use crate::api::{self, Loaded};
use crate::experiment::Selection;
use crate::interchange::{Family, Format};
use crate::source::{self, Memory};

/// Each format, of the family or of one design, strictly or not.
pub(super) const WAYS_TO_EXPORT: usize = 4 * Format::ALL.len();

/// Source is accepted or refused with a message, and the editor copes with it either way.
pub fn check(bytes: &[u8]) {
    import(bytes);
    // The editor goes through the text several times more, which would leave few runs.
    let Some(text) = source::decode(bytes).ok().filter(|_| pick(bytes, 5) == 0) else { return };
    let mut workspace = Workspace::default();
    workspace.set(Path::new(FILE), &text);
    let analysis = workspace.analysis(Path::new(FILE)).expect("the file is open");
    let cursor = text.floor_char_boundary(pick(bytes, text.len() + 1));
    workspace.hover(&analysis, cursor);
    workspace.complete(&analysis, cursor);
}

/// A file of any format is refused with a message, or can be checked and written again.
pub fn import(bytes: &[u8]) {
    import_beside(bytes, Memory::default());
}

/// A pruning of MS4 Me, whose family is there.
pub fn pruning(bytes: &[u8]) {
    const FAMILY: &str = "From the p perspective, Farm is made of Pump and Fields!
        From the q perspective, Fields is made of more than one Field! Field can be id in index!
        Field can be Wet or Dry in soil! Pump can be Diesel or Electric in drive!
        From the p perspective, Pump sends Water to all Field!";
    import_beside(bytes, Memory::default().with("farm.ses", FAMILY));
}

fn import_beside(bytes: &[u8], others: Memory) {
    let loaded = load(bytes, others);
    render(&loaded.diagnostics, &loaded.sources);
    let Some(program) = &loaded.program else { return };
    let found = api::lint(program, LIMITS);
    render(&found, &loaded.sources);
    export(&loaded, pick(bytes, WAYS_TO_EXPORT));
}

/// A table is read or refused with a message, whatever the types of its columns.
pub fn table(bytes: &[u8]) {
    const PROGRAM: &str = r#"
        enum Size { small, big }
        type Row = {
            name: text, weight: real = 0, size: Size = Size::small, due: option<int> = none,
            rush: bool = false,
        };
        data rows: list<Row> = "rows.csv";"#;
    let loaded = load(PROGRAM.as_bytes(), Memory::default().with("rows.csv", bytes));
    render(&loaded.diagnostics, &loaded.sources);
    export(&loaded, 0);
}

/// The input as the sheet of a workbook, since a change to an archive only breaks its checksum.
pub fn workbook(bytes: &[u8]) {
    let excel: &[(&str, &[u8])] = &[
        ("_rels/.rels", b"<Relationships><Relationship Type='x/relationships/officeDocument' Target='xl/workbook.xml'/></Relationships>"),
        ("xl/workbook.xml", b"<workbook><sheets><sheet name='A' r:id='a'/></sheets></workbook>"),
        ("xl/_rels/workbook.xml.rels", b"<Relationships><Relationship Id='a' Type='x/relationships/worksheet' Target='worksheets/a.xml'/></Relationships>"),
        ("xl/styles.xml", b"<styleSheet><cellXfs><xf/><xf numFmtId='22'/><xf numFmtId='9'/></cellXfs></styleSheet>"),
        ("xl/worksheets/a.xml", bytes),
    ];
    let open_document: &[(&str, &[u8])] = &[
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b""),
        ("content.xml", bytes),
    ];
    for files in [excel, open_document] {
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, content) in files {
            archive.start_file(*name, SimpleFileOptions::default()).expect("it is in memory");
            archive.write_all(content).expect("it is in memory");
        }
        table(&archive.finish().expect("it is in memory").into_inner());
    }
}

/// Writes the family or one design, in the format that `way` chooses, and reads that back.
pub(super) fn export(loaded: &Loaded, way: usize) {
    let Loaded { program: Some(program), sources, root, .. } = loaded else { return };
    let selection = &Selection::default();
    let family = Family { program, sources, file: *root, limits: LIMITS, selection };
    let (name, format) = Format::ALL[way / 4];
    let strict = way & 1 != 0 && format == Format::Xml;
    let exported =
        if way & 2 == 0 { family.convert(format, strict) } else { family.prune(format, strict) };
    match exported {
        Ok(exported) => {
            render(&exported.warnings, sources);
            let back = load(exported.text.as_bytes(), Memory::default());
            assert!(
                back.program.is_some(),
                "the export as {name} is refused:\n{}\n{}",
                render(&back.diagnostics, &back.sources),
                exported.text
            );
        }
        Err(refusal) => drop(render(&[refusal], sources)),
    }
}

/// One of `choices`, which any change of the input changes.
fn pick(bytes: &[u8], choices: usize) -> usize {
    bytes.iter().fold(0_usize, |sum, &byte| (sum * 31 + usize::from(byte)) % 1_000_003) % choices
}
