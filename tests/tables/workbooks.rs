//! Writes small workbooks, as far as a reader needs them.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// The styles of cells in [`xlsx`].
pub const DATE: u8 = 1;
pub const CLOCK: u8 = 2;
pub const PERCENT: u8 = 3;

pub fn archive(files: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn text(text: &str) -> String {
    format!(
        "<c t='inlineStr'><is><t>{}</t></is></c>",
        text.replace('&', "&amp;").replace('<', "&lt;")
    )
}

pub fn number(value: f64, style: u8) -> String {
    format!("<c s='{style}'><v>{value}</v></c>")
}

pub fn row(cells: &[String]) -> String {
    format!("<row>{}</row>", cells.concat())
}

/// Each sheet is its name, its rows, and what follows them.
pub fn xlsx(sheets: &[[&str; 3]]) -> Vec<u8> {
    const SCHEMAS: &str = "http://schemas.openxmlformats.org";
    let relation = |id: usize, kind: &str, target: &str| {
        format!(
            "<Relationship Id='r{id}' Type='{SCHEMAS}/officeDocument/2006/relationships/{kind}' Target='{target}'/>"
        )
    };
    let (mut names, mut relations, mut files) = (String::new(), String::new(), Vec::new());
    for (id, [name, rows, more]) in (1..).zip(sheets) {
        names += &format!("<sheet name='{name}' sheetId='{id}' r:id='r{id}'/>");
        relations += &relation(id, "worksheet", &format!("worksheets/sheet{id}.xml"));
        let sheet = format!("<worksheet><sheetData>{rows}</sheetData>{more}</worksheet>");
        files.push((format!("xl/worksheets/sheet{id}.xml"), sheet));
    }
    let formats =
        [0, 22, 20, 9].map(|id| format!("<xf numFmtId='{id}' applyNumberFormat='1'/>")).concat();
    let top = relation(1, "officeDocument", "xl/workbook.xml");
    files.extend([
        ("_rels/.rels".into(), format!("<Relationships>{top}</Relationships>")),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{relations}</Relationships>")),
        ("xl/styles.xml".into(), format!("<styleSheet><cellXfs>{formats}</cellXfs></styleSheet>")),
        (
            "xl/workbook.xml".into(),
            format!("<workbook xmlns:r='{SCHEMAS}/officeDocument/2006/relationships'><sheets>{names}</sheets></workbook>"),
        ),
    ]);
    archive(&files.iter().map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>())
}
