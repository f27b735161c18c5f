//! What it costs to evaluate somewhere else: `cargo bench --bench remote [-- DASK_ADDRESS]`.
//!
//! Each figure is the difference in wall-clock time between a long and a short job whose
//! evaluations take no time, divided by the difference in their size.

use std::io::{self, BufRead};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const FAMILY: &str = "
    extern Machine(speed: int) { in job; out done; }
    entity Line {
        param speed: int in 1..=1_000_000;
        machine[10]: Machine(speed);
        for i in 1..10 { machine[i - 1].done -> machine[i].job; }
    }
    experiment outside for Line { set speed = 1; measure time; }
    experiment inside for Line { measure time = 1 / speed; minimize time; search random; }
";

fn main() -> io::Result<()> {
    let argument = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    if argument.as_deref() == Some("answer") {
        return answer_at_once();
    }
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("line.ses"), FAMILY)?;
    let simulator = shell_words::join([&*std::env::current_exe()?.to_string_lossy(), "answer"]);
    let line =
        ["run", "line.ses", "-e", "outside", "-j1", "--simulator", &simulator, "--replications"];
    println!("outside simulator: {:.3} ms a request", cost(folder.path(), &line, 20_000)?);

    let Some(address) = argument else {
        println!("Dask: not measured; name a scheduler with two workers of one thread each");
        return Ok(());
    };
    // With two worker threads, a batch of up to four designs makes a task of each.
    for (batch, what) in [("1", "one at a time (the round trip)"), ("4", "four at a time")] {
        let line = [
            "optimize",
            "line.ses",
            "-e",
            "inside",
            "--cluster",
            &address,
            "--batch",
            batch,
            "--budget",
        ];
        println!("Dask: {:.1} ms a task, {what}", cost(folder.path(), &line, 1000)?);
    }
    Ok(())
}

/// Milliseconds for each unit of the number that ends the command line.
fn cost(folder: &Path, line: &[&str], units: u32) -> io::Result<f64> {
    let seconds = |units: u32| {
        let mut sesc = Command::new(env!("CARGO_BIN_EXE_sesc"));
        sesc.args(line).arg(units.to_string()).current_dir(folder).stdout(Stdio::null());
        let started = Instant::now();
        match sesc.status()?.success() {
            true => Ok(started.elapsed().as_secs_f64()),
            false => Err(io::Error::other("sesc failed")),
        }
    };
    Ok((seconds(8 + units)? - seconds(8)?) * 1000.0 / f64::from(units))
}

fn answer_at_once() -> io::Result<()> {
    for line in io::stdin().lock().lines() {
        let request: serde_json::Value = serde_json::from_str(&line?)?;
        println!(r#"{{"id": {}, "measures": {{"time": 1}}}}"#, request["id"]);
    }
    Ok(())
}
