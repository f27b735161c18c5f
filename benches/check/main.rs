//! How long `sesc check` takes as programs grow: `cargo bench --bench check`.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

const ROUNDS: usize = 15;

/// An atomic, and an entity with decisions that uses it. `NN` stands for a number.
const CELL: &str = "
type JobNN = { id: int, born: real, kind: int = 0 };

atomic ServerNN(service: dist, capacity: int = 5) {
    in job: JobNN;
    out done: JobNN;
    var queue: list<JobNN> = [];
    stat length: level;

    on job(j) {
        if queue.len() < capacity { queue.push(JobNN { id: j.id, born: now }); }
        length.set(queue.len());
        if queue.len() == 1 { hold service.sample(); }
    }
    output { send done(queue[0]); }
    internal {
        queue.pop_front();
        length.set(count(j for j in queue if j.kind == 0));
        if !queue.is_empty() { hold service.sample(); }
    }
}

entity CellNN {
    in job: JobNN;
    out done: JobNN;
    param capacity: int in 1..=4;
    first: ServerNN(exponential(2), capacity);
    spec second {
        fast: ServerNN(uniform(1, 2)) { attr cost = 3; }
        slow: ServerNN(service = 4.0) { attr cost = 1; }
    }

    job -> first.job;
    first.done -> second.job;
    second.done -> done;
    require total(cost) + capacity < 7;
}
";

fn many_models(lines: usize) -> String {
    (0..lines / CELL.lines().count()).map(|n| CELL.replace("NN", &n.to_string())).collect()
}

fn one_entity(lines: usize) -> String {
    let link = |n| format!("    s{n}: Step({n});\n    s{}.y -> s{n}.x;\n", n - 1);
    let members: String = (1..lines / 2).map(link).collect();
    format!(
        "extern Step(n: int) {{ in x; out y; }}\nentity Line {{\n    s0: Step(0);\n{members}}}\n"
    )
}

/// The times of whole processes, sorted.
fn times(file: &Path) -> Vec<Duration> {
    let once = |_| {
        let started = Instant::now();
        let ran = Command::new(env!("CARGO_BIN_EXE_sesc")).arg("check").arg(file).output();
        assert!(ran.expect("sesc starts").status.success(), "the program is right");
        started.elapsed()
    };
    let mut times: Vec<_> = (0..ROUNDS).map(once).collect();
    times.sort();
    times
}

fn main() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("bench.ses");
    println!("{:<12} {:>8} {:>10} {:>10} {:>10}", "program", "lines", "median", "least", "most");
    for (name, make) in
        [("many models", many_models as fn(usize) -> String), ("one entity", one_entity)]
    {
        for lines in [10_000, 30_000, 100_000] {
            std::fs::write(&file, make(lines))?;
            let times = times(&file);
            let [median, least, most] =
                [ROUNDS / 2, 0, ROUNDS - 1].map(|rank| times[rank].as_millis());
            println!("{name:<12} {lines:>8} {median:>7} ms {least:>7} ms {most:>7} ms");
        }
    }
    Ok(())
}
