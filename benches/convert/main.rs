//! Converts large trees in each direction, and reports the processor time and the memory.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

const SIZES: [usize; 3] = [25_000, 50_000, 100_000];

const CONVERSIONS: [(&str, &str); 5] = [
    ("tree.ses", "tree.xml"),
    ("tree.xml", "back.ses"),
    ("tree.ses", "tree.json"),
    ("tree.json", "back.ses"),
    ("tree.xml", "again.xml"),
];

/// A tree of about `nodes` nodes. Each entity is different: ten children, of which up to five are
/// entities, with ports, couplings and an attached variable.
fn tree(nodes: usize) -> String {
    let entities = nodes / 10;
    let mut source = "extern Part {\n    in x;\n    out y;\n}\n".to_owned();
    for entity in 0..entities {
        _ = writeln!(source, "\nentity E{entity} {{\n    in x;\n    out y;");
        for child in 0..8 {
            _ = match 5 * entity + child + 1 {
                inner if child < 5 && inner < entities => {
                    writeln!(source, "    c{child}: E{inner};")
                }
                _ => writeln!(source, "    c{child}: Part;"),
            };
        }
        source += "    spec kind {\n        plain: Part;\n        fancy: Part { attr cost = 2; }\n    }\n";
        source += "\n    x -> c0.x;\n    c0.y -> kind.x;\n    kind.y -> y;\n}\n";
    }
    source
}

/// Seconds of processor time, and megabytes at the peak.
#[cfg(unix)]
fn measure(command: &mut Command) -> (f64, i64) {
    let child = command.spawn().map(|child| child.id()).expect("sesc starts");
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, and both pointers are to locals. The standard library
    // cannot tell what one child has used.
    let usage = unsafe {
        let mut usage = std::mem::zeroed::<libc::rusage>();
        libc::wait4(child as libc::pid_t, &mut status, 0, &mut usage);
        usage
    };
    assert_eq!(status, 0, "{command:?} failed");
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let per_megabyte = if cfg!(target_os = "macos") { 1 << 20 } else { 1 << 10 };
    (seconds(usage.ru_utime) + seconds(usage.ru_stime), usage.ru_maxrss / per_megabyte)
}

/// Elsewhere, the time on the clock and no figure for memory.
#[cfg(not(unix))]
fn measure(command: &mut Command) -> (f64, i64) {
    let start = std::time::Instant::now();
    assert!(command.status().expect("sesc starts").success(), "{command:?} failed");
    (start.elapsed().as_secs_f64(), 0)
}

fn convert(folder: &Path, from: &str, to: &str) -> (f64, i64) {
    measure(
        Command::new(env!("CARGO_BIN_EXE_sesc"))
            .args(["convert", from, "-o", to])
            .current_dir(folder),
    )
}

fn main() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    for nodes in SIZES {
        std::fs::write(folder.path().join("tree.ses"), tree(nodes))?;
        for (from, to) in CONVERSIONS {
            let (seconds, megabytes) = convert(folder.path(), from, to);
            println!("{nodes:>7} nodes  {from:<9} to {to:<9} {seconds:>6.2} s {megabytes:>5} MB");
        }
    }
    Ok(())
}
