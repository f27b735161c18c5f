//! Timing whole processes.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

pub struct Sample {
    pub seconds: f64,
    pub peak_bytes: f64,
    pub output: String,
}

/// Runs a command to its end; start-up and compilation count.
pub fn sample(command: &[String]) -> Sample {
    let started = Instant::now();
    let mut child = Command::new(&command[0])
        .args(&command[1..])
        .stdout(Stdio::piped())
        .spawn()
        .expect("it starts");
    let mut output = String::new();
    child.stdout.take().expect("it is piped").read_to_string(&mut output).expect("it prints text");
    let (succeeded, peak_bytes) = wait(child);
    assert!(succeeded, "{} failed", command.join(" "));
    Sample { seconds: started.elapsed().as_secs_f64(), peak_bytes, output }
}

#[cfg(target_os = "linux")]
fn wait(child: std::process::Child) -> (bool, f64) {
    // SAFETY: `rusage` is plain numbers, and nothing else waits for this child.
    unsafe {
        let (mut status, mut usage) = (0, std::mem::zeroed::<libc::rusage>());
        libc::wait4(child.id() as i32, &mut status, 0, &mut usage);
        (status == 0, usage.ru_maxrss as f64 * 1024.0)
    }
}

#[cfg(not(target_os = "linux"))]
fn wait(mut child: std::process::Child) -> (bool, f64) {
    (child.wait().is_ok_and(|status| status.success()), f64::NAN)
}

/// Runs the commands in turn, `rounds` times over, so that a slow spell of the machine hits all.
pub fn interleaved(commands: &[Vec<String>], rounds: usize) -> Vec<Vec<Sample>> {
    let mut samples: Vec<Vec<Sample>> = commands.iter().map(|_| Vec::new()).collect();
    for _ in 0..rounds {
        commands.iter().zip(&mut samples).for_each(|(command, own)| own.push(sample(command)));
    }
    samples
}

/// The median, the least and the greatest.
pub fn spread(values: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    [values[values.len() / 2], values[0], values[values.len() - 1]]
}

pub fn seconds(samples: &[Sample]) -> f64 {
    spread(samples.iter().map(|sample| sample.seconds))[0]
}

/// The ratio of the times in each round, as `median (least to greatest)`.
pub fn ratio(above: &[Sample], below: &[Sample]) -> String {
    let [median, least, most] = spread(above.iter().zip(below).map(|(a, b)| a.seconds / b.seconds));
    let digits = if median < 0.5 { 3 } else { 2 };
    format!("{median:.digits$} ({least:.digits$} to {most:.digits$})")
}
