//! Durations and dates in cells.

use proptest::prelude::*;

use super::{assert_reads, assert_refused, load, read, values};

const ORIGIN: &str = "with origin = \"2026-03-01\"";

#[test]
fn durations_become_seconds() {
    for (cell, seconds) in [
        ("00:45:00", 2700.0),
        ("0:45", 2700.0),
        ("26:30", 95_400.0),
        ("-0:00:01,5", -1.5),
        ("45min", 2700.0),
        ("1.1 h", 3960.0),
        ("1,5 Std.", 5400.0),
        ("1h 30m", 5400.0),
        ("2 days, 0:00:05", 172_805.0),
        ("PT1H30M", 5400.0),
        ("250 ms", 0.25),
        ("8:15 PM", 72_900.0),
        ("12:05 am", 300.0),
    ] {
        assert_eq!(values("", &format!("no;x\n1;{cell}\n")), [seconds], "{cell}");
    }
    for heading in ["X (min)", "x [Minuten]", "X in min", "x_min"] {
        assert_eq!(values("", &format!("{heading}\n45\n2 h\n0:01:00\n")), [2700.0, 7200.0, 60.0]);
    }
    assert_eq!(values("", "x (mm:ss)\n1:30\n"), [90.0]);
}

#[test]
fn what_only_looks_like_a_time_is_refused() {
    for cell in ["5 m", "1:75", "1:5", "30min 1h", "P1M", "1h30", "13:00 pm", "2 March", "1.500 h"]
    {
        assert_refused(
            read("x: real", "", format!("no;x\n1;{cell}\n")),
            cell.trim_end_matches(" h"),
        );
    }
    assert_refused(read("x: real", "", "x (min)\n1:30\n"), "hours or with minutes");
    assert_refused(read("x: real", "", "x\n30.02.2026\n"), "not in the calendar");
    assert_refused(read("x: real", "", "x\n2026-03-02\n8:15\n"), "this is no date");
    assert_refused(read("x: real", "", "x\n2026-03-02 08:15 XYZ\n"), "not a known time zone");
    assert_refused(read("x_h: real", "", "x_h\n2026-03-02\n"), "a date becomes seconds");
}

#[test]
fn dates_have_many_spellings() {
    for cell in [
        "2026-03-14 20:15",
        "2026-03-14T20:15:00.000",
        "20260314T2015",
        "14.03.2026 20:15",
        "14.3.26, 20.15 Uhr",
        "Sa., 14. März 2026 um 20:15",
        "14/03/2026 20:15",
        "14th of March 2026 at 8.15pm",
        "14-Mar-26 20:15:00",
        "3/14/2026 8:15 PM",
        "Saturday, March 14, 2026 8:15\u{202f}p.m.",
        "2026-03-14T20:15Z",
        "Sat, 14 Mar 2026 20:15:00 +0100",
    ] {
        assert_eq!(
            values(ORIGIN, &format!("no;x\n1;{cell}\n")),
            [13.0 * 86_400.0 + 72_900.0],
            "{cell}"
        );
    }
}

#[test]
fn day_and_month_are_told_apart_or_asked_for() {
    let days = |settings: &str, table| values(&format!("{ORIGIN}{settings}"), table)[0] / 86_400.0;
    assert_refused(read("x: real", "", "x\n03/04/2026\n"), "day and month cannot be told apart");
    assert_eq!(days("", "x\n03/04/2026\n13/04/2026\n"), 33.0);
    assert_eq!(days("", "x\n03/04/2026\n03/13/2026\n"), 3.0);
    assert_eq!(days("", "x\n03.04.2026\n03/13/2026\n"), 33.0);
    assert_eq!(days("", "x (dd/mm/yyyy)\n03/04/2026\n"), 33.0);
    assert_eq!(days(", dates = \"month first\"", "x\n03/04/2026\n"), 3.0);
    assert_refused(read("x: real", "", "x\n13/04/2026\n04/13/2026\n03/04/2026\n"), "told apart");
    assert_refused(read("x: real", "with dates = \"day first\"", "x\n04/13/2026\n"), "in month 13");
}

#[test]
fn zones_and_summer_time_count() {
    let berlin = "with zone = \"Europe/Berlin\"";
    assert_eq!(values(berlin, "x\n29.03.2026 01:00\n29.03.2026 04:00\n"), [3600.0, 10_800.0]);
    assert_eq!(values(berlin, "x\n2026-03-02 08:00\n2026-03-02 02:00 EST\n")[1], 28_800.0);
    assert_eq!(values("", "x\n2026-03-02T08:00+01:00\n2026-03-02T08:00Z\n"), [28_800.0, 32_400.0]);
    assert_refused(read("x: real", berlin, "x\n29.03.2026 02:30\n"), "skip this time");
    assert_refused(read("x: real", berlin, "x\n25.10.2026 02:30\n"), "this time twice");
    assert_refused(read("x: real", "", "x\n2026-03-02T08:00Z\n2026-03-02 09:00\n"), "no time zone");
}

#[test]
fn all_tables_share_one_origin() {
    let both = |first: &str, second: &str| {
        let source = format!(
            "type R = {{ x: int }}; data a: list<R> = \"a\" {first}; data b: list<R> = \"b\" {second};"
        );
        load(&source, &[("a", b"x\n2026-03-03 00:01\n"), ("b", b"x\n02.03.2026 00:02\n")])
    };
    assert_reads(both("", ""), "x: 86460 }]; const b: list<R> = [R { x: 120 }", "");
    assert_reads(
        both("", "with origin = \"2026-03-03\""),
        "x: 60 }]; const b: list<R> = [R { x: -86280 }",
        "",
    );
    assert_refused(both(ORIGIN, "with origin = \"2026-03-03\""), "one origin");
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(24))]

    #[test]
    fn every_convention_gives_the_same_seconds(times in prop::collection::vec((1..=31_u32, 0..24_u32, 0..60_u32), 1..20)) {
        let seconds = times.iter().map(|(day, hour, minute)| f64::from((((day - 1) * 24 + hour) * 60 + minute) * 60));
        type Spelling = fn(u32, u32, u32) -> String;
        let conventions: [(&str, Spelling); 4] = [
            ("", |d, h, m| format!("2026-03-{d:02}T{h:02}:{m:02}")),
            ("", |d, h, m| format!("{d}.3.2026 {h}:{m:02}")),
            (", dates = \"day first\"", |d, h, m| format!("{d:02}/03/26 {h:02}:{m:02}")),
            (", dates = \"month first\"", |d, h, m| format!("3/{d}/2026 {}:{m:02} {}", (h + 11) % 12 + 1, ["AM", "PM"][h as usize / 12])),
        ];
        for (order, spell) in conventions {
            let table: String = times.iter().map(|&(d, h, m)| spell(d, h, m) + "\n").collect();
            prop_assert_eq!(values(&format!("{ORIGIN}{order}"), &format!("x\n{table}")), seconds.clone().collect::<Vec<_>>());
        }
    }
}
