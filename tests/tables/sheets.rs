//! Excel and OpenDocument workbooks.

use proptest::prelude::*;

use super::workbooks::{CLOCK, DATE, PERCENT, archive, number, row, text, xlsx};
use super::{assert_reads, assert_refused, read};

const FIELDS: &str =
    "order_no: int, customer: text, released: real, duration: real, weight: real, scrap_pct: real";
const HEADER: [&str; 6] = ["Order no.", "Customer", "Released", "Duration", "Weight", "Scrap pct"];

fn ods(rows: &str) -> Vec<u8> {
    let content = format!(
        "<office:document-content><table:table table:name='Orders'>{rows}</table:table></office:document-content>"
    );
    archive(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &content),
    ])
}

/// Each cell is its type and its value.
fn ods_row(cells: &[(&str, &str)]) -> String {
    let cell = |(kind, value): &(&str, &str)| {
        let prefix =
            if ["float", "percentage"].contains(kind) { String::new() } else { format!("{kind}-") };
        format!("<table:table-cell office:value-type='{kind}' office:{prefix}value='{value}'/>")
    };
    format!("<table:table-row>{}</table:table-row>", cells.iter().map(cell).collect::<String>())
}

fn orders() -> String {
    let order = |no, customer, released: f64, minutes: f64, weight, scrap| {
        let times = [number(46_083.0 + released / 1440.0, DATE), number(minutes / 1440.0, CLOCK)];
        row(&[
            &[number(no, 0), text(customer)],
            &times[..],
            &[number(weight, 0), number(scrap, PERCENT)],
        ]
        .concat())
    };
    let title = row(&[text("Week 10")]) + "<row/>";
    title
        + &row(&HEADER.map(text))
        + &order(1.0, "Müller, J.", 495.0, 45.0, 1.125, 0.07)
        + &order(2.0, "Kim", 16_780.0, 1590.0, 1234.5, 0.005)
}

#[test]
fn one_order_table_reads_the_same_however_it_is_saved() {
    let kinds = ["float", "string", "date", "time", "float", "percentage"];
    let typed = |values: [&str; 6]| ods_row(&kinds.into_iter().zip(values).collect::<Vec<_>>());
    let open = ods_row(&HEADER.map(|name| ("string", name)))
        + &typed(["1", "Müller, J.", "2026-03-02T08:15:00", "PT00H45M00S", "1.125", "0.07"])
        + &typed(["2", "Kim", "2026-03-13T15:40:00", "PT26H30M00S", "1234.5", "0.005"]);
    let csv =
        |separator: &str, rows: &str| format!("{}\r\n{rows}", HEADER.join(separator)).into_bytes();
    for table in [
        xlsx(&[["Orders", &orders(), ""]]),
        ods(&open),
        csv(
            ";",
            "1;Müller, J.;02.03.2026 08:15;0:45;1,125;7 %\r\n2;Kim;13.03.2026 15:40;26:30;1.234,5;0,5 %",
        ),
        csv(
            ",",
            "1,\"Müller, J.\",3/2/2026 8:15 AM,45 min,1.125,7%\n2,Kim,3/13/2026 3:40 PM,26.5 h,\"1,234.5\",0.5%",
        ),
        csv(
            ",",
            "1,\"Müller, J.\",2026-03-02T08:15+01:00,PT45M,1.125,7\n2,Kim,2026-03-13T15:40+01:00,26:30:00,1234.5,0.5",
        ),
    ] {
        let rows = "[R { order_no: 1, customer: \"Müller, J.\", released: 29700.0, duration: 2700.0, weight: 1.125, scrap_pct: 7.0 }, \
            R { order_no: 2, customer: \"Kim\", released: 1006800.0, duration: 95400.0, weight: 1234.5, scrap_pct: 0.5 }]";
        assert_reads(read(FIELDS, "", table), rows, "");
    }
}

#[test]
fn the_sheet_is_the_one_that_is_named_or_that_has_the_columns() {
    let sheet = |value| row(&[text("x")]) + &row(&[number(value, 0)]);
    let (notes, first, second) = (row(&[text("Read me")]), sheet(1.0), sheet(2.0));
    assert_reads(read("x: int", "", xlsx(&[["Notes", &notes, ""], ["A", &first, ""]])), "x: 1", "");
    let book = xlsx(&[["Week 1", &first, ""], ["Week 2", &second, ""], ["Blank", "", ""]]);
    assert_reads(read("x: int", "with sheet = \"week 2\"", &book), "x: 2", "");
    assert_refused(
        read("x: int", "", &book),
        "`Week 1` and `Week 2` of `t` all have these columns",
    );
    assert_refused(read("x: int", "with sheet = \"Week 3\"", &book), "no sheet `Week 3`");
    assert_refused(
        read("x: int", "with sheet = \"Blank\"", &book),
        "the sheet `Blank` of `t` is empty",
    );
}

#[test]
fn a_mistake_names_its_sheet_and_cell() {
    for (cell, cause) in [
        (text("soon"), "`soon` in the column `x` is not a number"),
        ("<c t='e'><v>#DIV/0!</v></c>".to_owned(), "`#DIV/0!` in the column `x` is not a value"),
        (
            "<c><f>A1*2</f><v/></c>".to_owned(),
            "`=A1*2` in the column `x` is not saved with its result",
        ),
        (String::new(), "this row has no value for `x`"),
    ] {
        let rows =
            "<row/>".to_owned() + &row(&[text("no"), text("x")]) + &row(&[number(1.0, 0), cell]);
        assert_refused(
            read("x: real", "", xlsx(&[["Plan", &rows, ""]])),
            &format!("sheet `Plan`, cell B3: {cause}"),
        );
    }
}

#[test]
fn a_merged_cell_holds_for_each_of_its_rows() {
    let rows = row(&[text("no"), text("who")])
        + &row(&[number(1.0, 0), text("Kim")])
        + &row(&[number(2.0, 0)]);
    let book = xlsx(&[["A", &rows, "<mergeCells><mergeCell ref=\"B2:B3\"/></mergeCells>"]]);
    assert_reads(read("no: int, who: text", "", book), "no: 2, who: \"Kim\"", "");
}

#[test]
fn a_small_file_cannot_fill_the_memory() {
    let repeated = "<table:table-row table:number-rows-repeated='1000000'><table:table-cell \
        table:number-columns-repeated='90' office:value-type='float' office:value='1'/></table:table-row>";
    assert_refused(read("x: int", "", ods(repeated)), "more than the limit of 20000000 cells");
    let mut book = xlsx(&[["A", "", ""]]);
    // The unpacked size in the first entry of the directory.
    let entry = book.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    book[entry + 24..entry + 28].copy_from_slice(&(2_u32 << 30).to_le_bytes());
    assert_refused(read("x: int", "", book), "unpacks to more than the limit of 1024 MB");
    assert_refused(
        read("x: int", "", archive(&[("letter.txt", "")])),
        "no Excel or OpenDocument workbook",
    );
}

#[test]
fn a_study_keeps_its_workbook_and_no_result_replaces_it() {
    let folder = tempfile::tempdir().unwrap();
    let source = format!(
        "type R = {{ {FIELDS} }}; data rows: list<R> = \"orders.xlsx\"; entity Shop {{ param n: int in 0..=1; }}
         experiment best for Shop {{ until 1; maximize rows[n].duration; }}"
    );
    std::fs::write(folder.path().join("a.ses"), source).unwrap();
    std::fs::write(folder.path().join("orders.xlsx"), xlsx(&[["Orders", &orders(), ""]])).unwrap();
    let sesc = |line: &str| {
        assert_cmd::Command::new(crate::binary())
            .args(line.split(' '))
            .current_dir(&folder)
            .assert()
    };
    sesc("convert a.ses --to ses -o orders.xlsx").failure();
    sesc("optimize a.ses --study s.db").success();
    std::fs::remove_file(folder.path().join("orders.xlsx")).unwrap();
    let report = sesc("report s.db").success();
    assert!(
        String::from_utf8_lossy(&report.get_output().stdout).replace(',', "").contains("95400")
    );
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(32))]

    #[test]
    fn numbers_and_clocks_come_out_as_they_went_in(cells in prop::collection::vec((-1e9..1e9_f64, 0..500_000_u32), 1..8)) {
        let rows = cells.iter().map(|&(x, seconds)| row(&[number(x, 0), number(f64::from(seconds) / 86_400.0, CLOCK)]));
        let rows = row(&[text("x"), text("t")]) + &rows.collect::<String>();
        let (found, _) = read("x: real, t: int", "", xlsx(&[["A", &rows, ""]])).unwrap();
        prop_assert!(cells.iter().all(|(x, t)| found.contains(&format!("x: {x:?}, t: {t} "))), "{found}");
    }

    #[test]
    fn a_damaged_workbook_is_refused_or_reads_as_before(at: prop::sample::Index, byte: u8) {
        let mut book = xlsx(&[["Orders", &orders(), ""]]);
        let (sound, at) = (read("order_no: int, weight: real", "", &book), at.index(book.len()));
        book[at] = byte;
        let damaged = read("order_no: int, weight: real", "", &book);
        prop_assert!(damaged.is_err() || damaged == sound, "{damaged:?}");
    }
}
