//! Loads an order table of 100,000 rows and one of ten times as many, as a workbook and as CSV.

#[path = "../../tests/tables/workbooks.rs"]
mod workbooks;

use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

use workbooks::{CLOCK, DATE, PERCENT, number, row, text, xlsx};

const SIZES: [u32; 2] = [100_000, 1_000_000];

/// For the smaller table in seconds, and for the larger as a multiple of that.
const MAX_SECONDS: f64 = 2.0;
const MAX_GROWTH: f64 = 12.0;

const HEADER: [&str; 5] = ["Order no.", "Customer", "Released", "Duration", "Scrap (%)"];
const FIELDS: &str = "order_no: int, customer: text, released: real, duration: real, scrap: real";

fn workbook(orders: u32) -> Vec<u8> {
    let order = |no: u32| {
        row(&[
            number(no.into(), 0),
            text(&format!("Customer {}", no % 977)),
            number(46_083.0 + f64::from(no) / 1440.0, DATE),
            number(f64::from(no % 240) / 1440.0, CLOCK),
            number(f64::from(no % 7) / 100.0, PERCENT),
        ])
    };
    let rows: String = [row(&HEADER.map(text))].into_iter().chain((0..orders).map(order)).collect();
    xlsx(&[["Orders", &rows, ""]])
}

fn csv(orders: u32) -> Vec<u8> {
    let order = |no: u32| {
        let (day, hour, minute) = (1 + no / 1440 % 28, no / 60 % 24, no % 60);
        format!(
            "{no};Customer {};{day:02}.03.2026 {hour:02}:{minute:02};{}:{minute:02};{}%\n",
            no % 977,
            hour % 4,
            no % 7
        )
    };
    [HEADER.join(";") + "\n"].into_iter().chain((0..orders).map(order)).collect::<String>().into()
}

/// The least of three times on the clock.
fn load(folder: &Path) -> f64 {
    let once = |_| {
        let (mut sesc, start) = (Command::new(env!("CARGO_BIN_EXE_sesc")), Instant::now());
        let output =
            sesc.args(["check", "orders.ses"]).current_dir(folder).output().expect("sesc starts");
        assert!(output.status.success(), "{output:?}");
        start.elapsed().as_secs_f64()
    };
    (0..3).map(once).fold(f64::INFINITY, f64::min)
}

fn main() -> std::io::Result<ExitCode> {
    let (folder, mut is_met) = (tempfile::tempdir()?, true);
    for (file, write) in [("orders.xlsx", workbook as fn(u32) -> Vec<u8>), ("orders.csv", csv)] {
        let source =
            format!("type Order = {{ {FIELDS} }};\ndata orders: list<Order> = \"{file}\";\n");
        std::fs::write(folder.path().join("orders.ses"), source)?;
        let mut seconds = Vec::new();
        for orders in SIZES {
            std::fs::write(folder.path().join(file), write(orders))?;
            seconds.push(load(folder.path()));
            println!("{file:<12} {orders:>9} rows {:>6.2} s", seconds[seconds.len() - 1]);
        }
        println!("{file:<12} ten times the rows take {:.1} times as long", seconds[1] / seconds[0]);
        is_met &= seconds[0] <= MAX_SECONDS && seconds[1] <= MAX_GROWTH * seconds[0];
    }
    Ok(if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
