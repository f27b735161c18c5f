//! Shows how long work is getting on, and lets Ctrl-C end it cleanly.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{LazyLock, Once};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::{Exit, output};
use crate::experiment::{Monitor, Plan, Progress};
use crate::report::number::{counted, grouped, number};

/// Work that ends sooner shows no progress.
const DELAY: Duration = Duration::from_millis(400);
const REFRESH: Duration = Duration::from_millis(100);
/// Wrappers such as `timeout` pass one signal on twice; within this time it counts as one.
const ECHO: Duration = Duration::from_secs(1);

/// There is one Ctrl-C for the whole process.
static MONITOR: LazyLock<Monitor> = LazyLock::new(Monitor::default);

#[derive(Clone, Copy)]
pub enum Work {
    Run,
    Search,
}

/// The first Ctrl-C asks the work to stop, and the second ends the process.
pub fn monitor() -> &'static Monitor {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        let mut first = None;
        // Without a handler Ctrl-C still ends the process, only less politely.
        _ = ctrlc::set_handler(move || {
            MONITOR.interrupt();
            if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
                std::process::exit(Exit::Interrupted as i32);
            }
        });
    });
    &MONITOR
}

/// Shows warnings while `work` runs, and on a terminal a progress bar.
pub fn shown<T>(plan: &Plan, kind: Work, work: impl FnOnce(&'static Monitor) -> T) -> T {
    let monitor = monitor();
    *monitor.progress() = Progress::default();
    let (running, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (bar, started) = (ProgressBar::no_length(), Instant::now());
            while ended.recv_timeout(REFRESH) == Err(RecvTimeoutError::Timeout) {
                let warnings = std::mem::take(&mut monitor.progress().warnings);
                if !warnings.is_empty() {
                    bar.suspend(|| output::diagnose(&warnings, &plan.sources));
                }
                if started.elapsed() > DELAY && !bar.is_hidden() {
                    let progress = monitor.progress().clone();
                    draw(&bar, &progress, plan, kind);
                }
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work(monitor)
    })
}

fn draw(bar: &ProgressBar, progress: &Progress, plan: &Plan, kind: Work) {
    const STEPS: u64 = 1000;
    let (share, message) = match kind {
        Work::Run => of_run(progress, plan),
        Work::Search => of_search(progress),
    };
    let template = match share {
        Some(_) => "{elapsed_precise} {bar:24} {wide_msg}",
        None => "{elapsed_precise} {spinner} {wide_msg}",
    };
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style);
    }
    bar.update(|state| {
        state.set_len(STEPS);
        state.set_pos((share.unwrap_or(0.0) * STEPS as f64) as u64);
    });
    bar.set_message(message);
}

fn of_run(progress: &Progress, plan: &Plan) -> (Option<f64>, String) {
    let (done, all) = (progress.replications, plan.settings.replications);
    let within = progress.clock.zip(plan.settings.until).map(|(clock, until)| clock / until);
    let share =
        (all > 1 || within.is_some()).then(|| (done as f64 + within.unwrap_or(0.0)) / all as f64);
    let count = (all > 1).then(|| format!("{} of {}", grouped(done), counted(all, "replication")));
    (share, joined([count, clock(progress)]))
}

fn of_search(progress: &Progress) -> (Option<f64>, String) {
    let budget = progress.budget.filter(|budget| *budget < u64::MAX && !progress.confirming);
    let count = match budget {
        _ if progress.confirming => "running the leaders again".into(),
        Some(budget) => format!("{} of {}", grouped(progress.designs), counted(budget, "design")),
        None => counted(progress.designs, "design"),
    };
    let best = progress.best.map(|best| format!("best {}", number(best)));
    let share = budget.map(|budget| progress.designs as f64 / budget as f64);
    (share, joined([Some(count), best, clock(progress)]))
}

fn clock(progress: &Progress) -> Option<String> {
    progress.clock.filter(|time| *time > 0.0).map(|time| format!("simulated time {}", number(time)))
}

fn joined<const N: usize>(parts: [Option<String>; N]) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
