//! Tables as planners keep them: workbooks, durations, dates and headings with units.

mod sheets;
mod times;
mod workbooks;

use sesc::{Format, Model};

/// The rows as source on one line and the warnings, or else the errors.
type Read = Result<(String, String), String>;

fn load(source: &str, files: &[(&str, &[u8])]) -> Read {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files.iter().chain([&("a.ses", source.as_bytes())]) {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let model = Model::load(folder.path().join("a.ses")).map_err(|error| error.to_string())?;
    let text = model.convert(Format::Ses).unwrap().text;
    let rows = text[text.find("const").unwrap()..].split_whitespace().collect::<Vec<_>>().join(" ");
    let warnings = model.check().iter().map(|warning| format!("{warning}\n")).collect();
    Ok((rows.replace("[ ", "[").replace(", ]", "]").replace(", }", " }"), warnings))
}

/// `settings` follow the path.
fn read(fields: &str, settings: &str, table: impl AsRef<[u8]>) -> Read {
    let source = format!("type R = {{ {fields} }};\ndata rows: list<R> = \"t\" {settings};");
    load(&source, &[("t", table.as_ref())])
}

/// The values of the one field `x`, which give no warning.
#[track_caller]
fn values(settings: &str, table: &str) -> Vec<f64> {
    let (rows, warnings) =
        read("x: real", settings, table).unwrap_or_else(|error| panic!("{table}: {error}"));
    assert_eq!(warnings, "", "{table}");
    rows.split("x: ").skip(1).map(|rest| rest.split(' ').next().unwrap().parse().unwrap()).collect()
}

#[track_caller]
fn assert_refused(read: Read, cause: &str) {
    assert!(read.as_ref().is_err_and(|error| error.contains(cause)), "no `{cause}` in {read:?}");
}

#[track_caller]
fn assert_reads(read: Read, rows: &str, warning: &str) {
    let fits = |(all, said): &(String, String)| {
        all.contains(rows) && said.contains(warning) && said.is_empty() == warning.is_empty()
    };
    assert!(read.as_ref().is_ok_and(fits), "no `{rows}` and `{warning}` in {read:?}");
}

#[test]
fn headings_match_without_punctuation_and_units() {
    let table = "Order no.,Größe,Weight (kg),Set-up [h]:\n7,2,5 kg,0.5\n";
    let fields = "order_no: int, groesse: int, weight: int, set_up: int";
    assert_reads(read(fields, "", table), "order_no: 7, groesse: 2, weight: 5, set_up: 1800", "");
    assert_reads(read("x_min: int", "", "X (min)\n45\n1.5 h\n"), "x_min: 45 }, R { x_min: 90", "");
    assert_reads(read("x_min: int", "", "X (h)\n2\n5 min\n"), "x_min: 120 }, R { x_min: 5", "");
    assert_refused(read("stock: int", "", "Stock (min),Stock (max)\n1,2\n"), "no column");
    assert_refused(read("cost: int", "", "Cost / h\n1\n"), "no column");
}

#[test]
fn a_column_that_may_be_misread_is_pointed_out() {
    let near = read("no: int, duration: real = 1", "", "no,Duration planned\n1,5\n");
    assert_reads(near, "no: 1", "`Duration planned` is not read");
    assert_reads(
        read("lease: int", "", "Lease (months)\n5\n"),
        "lease: 5",
        "`months` is not converted",
    );
    assert_reads(read("x: int", "", "x\n45\n1:30\n"), "x: 45 }, R { x: 5400", "read as seconds");
    assert_reads(read("due: real", "", "Due\n46095.5\n46101\n"), "46095.5", "spreadsheet's dates");
    assert_reads(read("due: real", "", "Due\n46095.5\n3600\n"), "46095.5", "");
}

#[test]
fn a_quote_after_a_comma_and_a_space_encloses_its_cell() {
    let table = "no, name, size\n1, \"Müller, \"\"J.\"\"\" , 2\n2, \"5\" pipe, 3\n";
    let rows = r#"name: "Müller, \"J.\"", size: 2 }, R { no: 2, name: "\"5\" pipe", size: 3"#;
    assert_reads(read("no: int, name: text, size: int", "", table), rows, "");
}

#[test]
fn wrong_settings_are_named() {
    for (settings, cause) in [
        ("with shet = \"a\"", "no setting `shet`"),
        ("with sheet = \"a\"", "is no workbook"),
        ("with \"a\"", "has no name"),
        ("with origin = 5", "takes a text"),
        ("with origin = \"soon\"", "is not a date"),
        ("with zone = \"Europe/Berlim\"", "not a known time zone"),
        ("with dates = \"dmy\"", "\"day first\" or \"month first\""),
        ("with zone = \"UTC\", zone = \"UTC\"", "set twice"),
    ] {
        assert_refused(read("x: real", settings, "x\n1\n"), cause);
    }
}
