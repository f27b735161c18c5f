//! The release binary beside hand-written event loops and the `xdevs` crate.
//!
//! `cargo bench --bench speed [-- WORD...]` runs the cases whose names hold one of the words.

mod process;

use std::process::Command;

use process::{Sample, interleaved, ratio, seconds};
use serde_json::Value;

const ROUNDS: usize = 5;
const PEERS: &str = "benches/peers/target/release/peers";
const ONE_QUEUE: &str = "tests/samples/processes/one_queue.ses";
const TANDEM: &str = "tests/samples/tandem.ses";

/// One model on sesc and on its peers.
struct Case {
    name: String,
    sesc: String,
    peer: String,
    /// The measure that must equal the peers' work, unless an argument fixes that; and one that must
    /// be close to their result, within a share that allows for different random numbers.
    work: Option<&'static str>,
    result: Option<(&'static str, f64)>,
    on_xdevs: bool,
}

fn sesc(arguments: &str) -> Vec<String> {
    let words = arguments.split_whitespace().chain(["--json"]);
    [env!("CARGO_BIN_EXE_sesc")].into_iter().chain(words).map(str::to_owned).collect()
}

fn cases() -> Vec<Case> {
    let tandem = [(1, 10_000_000), (10, 2_000_000), (1000, 10_000)].map(|(stations, jobs)| Case {
        name: format!("tandem, {stations} stations"),
        sesc: format!("{TANDEM} --set stations={stations} --set jobs={jobs}"),
        peer: format!("tandem {stations} {jobs}"),
        work: Some("served"),
        result: Some(("sojourn", 0.1)),
        on_xdevs: true,
    });
    let devstone = [("li", 200), ("hi", 200), ("ho", 200), ("homod", 30)].map(|(shape, size)| Case {
        name: format!("DEVStone {shape}, {size} x {size}"),
        sesc: match shape {
            "homod" => format!("benches/speed/models/homod.ses --set width={size} --set depth={size}"),
            _ => format!("tests/samples/devstone.ses --set shape={shape} --set width={size} --set depth={size}"),
        },
        peer: format!("{shape} {size} {size}"),
        work: Some("fired"),
        result: None,
        on_xdevs: true,
    });
    let pools = [10, 10_000].map(|siblings| Case {
        name: format!("a million adds and removes, {siblings} siblings"),
        sesc: format!(
            "tests/samples/elastic.ses --set jobs=1000000 --set duration={}",
            f64::from(siblings) - 0.5
        ),
        peer: format!("pool {siblings} 1000000"),
        work: Some("served"),
        result: Some(("peak", 0.0)),
        on_xdevs: false,
    });
    let net = Case {
        name: "closed net, 3 pallets".to_owned(),
        sesc: "tests/samples/closed_net.ses --replications 1 --until 10000000".to_owned(),
        peer: "net 3 10000000".to_owned(),
        work: None,
        result: Some(("throughput", 0.01)),
        on_xdevs: false,
    };
    let processes = ["clerk", "customers"].map(|experiment| Case {
        name: format!("processes, {experiment}"),
        sesc: format!("{ONE_QUEUE} -e {experiment} --set jobs=10000000"),
        peer: "tandem 1 10000000".to_owned(),
        work: None,
        result: Some(("sojourn", 0.03)),
        on_xdevs: false,
    });
    tandem.into_iter().chain(processes).chain(devstone).chain(pools).chain([net]).collect()
}

fn measure(sample: &Sample, name: &str) -> f64 {
    let results: Value = serde_json::from_str(&sample.output).expect("sesc prints JSON");
    results["measures"][name]["mean"].as_f64().expect("the model has this measure")
}

fn assert_same_work(case: &Case, ours: &Sample, theirs: &Sample) {
    let numbers: Vec<f64> =
        theirs.output.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    if let Some(work) = case.work {
        assert_eq!(measure(ours, work), numbers[0], "{}: the work differs", case.name);
    }
    if let Some((name, tolerance)) = case.result {
        assert!(
            (measure(ours, name) / numbers[1] - 1.0).abs() <= tolerance,
            "{}: the results differ",
            case.name
        );
    }
}

fn against_peers(case: &Case) {
    let peer = |kind| {
        format!("{PEERS} {kind} {}", case.peer).split_whitespace().map(str::to_owned).collect()
    };
    let mut commands = vec![sesc(&format!("run {} --jobs 1", case.sesc)), peer("loop")];
    commands.extend(case.on_xdevs.then(|| peer("xdevs")));
    // On a thousand stations xdevs takes minutes, so it gets one round.
    let is_slow = case.peer.starts_with("tandem 1000 ");
    let mut samples = interleaved(&commands[..commands.len() - usize::from(is_slow)], ROUNDS);
    samples.extend(is_slow.then(|| vec![process::sample(&commands[2])]));
    samples[1..].iter().for_each(|theirs| assert_same_work(case, &samples[0][0], &theirs[0]));
    let (ours, to_xdevs) =
        (&samples[0], samples.get(2).map_or(String::new(), |xdevs| ratio(&samples[0], xdevs)));
    let megabytes = ours[0].peak_bytes / 1e6;
    println!(
        "| {} | {:.3} s | {megabytes:.0} MB | {} | {to_xdevs} |",
        case.name,
        seconds(ours),
        ratio(ours, &samples[1])
    );
}

fn pair(first: &str, second: &str) -> [Vec<Sample>; 2] {
    let mut samples = interleaved(&[sesc(first), sesc(second)], ROUNDS);
    [samples.remove(0), samples.remove(0)]
}

fn library_line() -> String {
    let size = "--jobs 1 --set jobs=2000000";
    let [library, plain] = pair(
        &format!("run benches/speed/models/library_line.ses {size}"),
        &format!("run {TANDEM} {size}"),
    );
    assert_eq!(measure(&library[0], "served"), measure(&plain[0], "served"));
    assert!((measure(&library[0], "sojourn") / measure(&plain[0], "sojourn") - 1.0).abs() < 0.05);
    format!("{} times tandem.ses", ratio(&library, &plain))
}

fn threads() -> String {
    let search = "optimize examples/photo_lab.ses --search exhaustive --jobs";
    let [one, two] = pair(&format!("{search} 1"), &format!("{search} 2"));
    assert_eq!(one[0].output, two[0].output);
    format!("{:.2} s on one thread; {} times faster on two", seconds(&one), ratio(&one, &two))
}

fn large_models() -> String {
    let line = |stations| format!("run {TANDEM} --jobs 1 --set jobs=1 --set stations={stations}");
    let [small, large] = pair(&line(100_000), &line(1_000_000));
    let (growth, each) = (large[0].peak_bytes / small[0].peak_bytes, large[0].peak_bytes / 1e6);
    format!(
        "{each:.0} bytes each and {:.2} s for a million; {} times the time and {growth:.1} times the memory of 100,000",
        seconds(&large),
        ratio(&large, &small)
    )
}

fn crowds() -> String {
    let figures = ["time", "resource", "condition", "race"].map(|reason| {
        let crowd = |size| {
            format!("run benches/speed/models/crowd.ses --set reason={reason} --set size={size}")
        };
        let [small, large] = pair(&crowd(100_000), &crowd(1_000_000));
        assert_eq!(measure(&large[0], "served"), 1e6);
        let each = (large[0].peak_bytes - small[0].peak_bytes) / 900_000.0;
        let (whole, time) = (large[0].peak_bytes / 1e6, ratio(&large, &small));
        format!("{reason}: {whole:.0} MB, {each:.0} bytes for one more, {time} times the time of 100,000")
    });
    figures.join("; ")
}

fn long_runs(model: &str) -> String {
    let line = |jobs| format!("run {model} --jobs 1 --set jobs={jobs}");
    let [short, long] = pair(&line(200_000), &line(2_000_000));
    format!(
        "{:.1} MB; {:.1} MB when ten times longer",
        short[0].peak_bytes / 1e6,
        long[0].peak_bytes / 1e6
    )
}

fn start_up() -> String {
    let [plain, library] = pair(
        "run tests/samples/elastic.ses",
        "run benches/speed/models/library_line.ses --set jobs=10",
    );
    format!("{:.0} ms; {:.0} ms with library parts", 1e3 * seconds(&plain), 1e3 * seconds(&library))
}

fn main() {
    let words: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let is_wanted = |name: &str| words.is_empty() || words.iter().any(|word| name.contains(word));
    let mut build = Command::new(env!("CARGO"));
    build.args(["build", "--release", "--locked", "--manifest-path", "benches/peers/Cargo.toml"]);
    assert!(
        build
            .args(["--target-dir", "benches/peers/target"])
            .status()
            .is_ok_and(|status| status.success())
    );

    println!(
        "| Model | sesc | Memory | sesc / hand-written loop | sesc / xdevs |\n|---|---|---|---|---|"
    );
    cases().iter().filter(|case| is_wanted(&case.name)).for_each(against_peers);
    println!("\n| Case | Result |\n|---|---|");
    for (name, result) in [
        ("a line of library parts", library_line as fn() -> String),
        ("the lab's exhaustive search", threads),
        ("large models", large_models),
        ("long runs", || long_runs(TANDEM)),
        ("long runs of processes", || long_runs(&format!("{ONE_QUEUE} -e customers"))),
        ("a million processes", crowds),
        ("start-up", start_up),
    ] {
        if is_wanted(name) {
            println!("| {name} | {} |", result());
        }
    }
}
