//! The models of `theory.ses` against the formulas of queueing theory.

use serde_json::Value;

use crate::library::binary::{json, mean};

struct Run(Value);

fn run(experiment: &str, settings: &[&str]) -> Run {
    run_in("tests/library/theory.ses", experiment, "3100", settings)
}

fn stations(experiment: &str, settings: &[&str]) -> Run {
    run_in("tests/library/stations.ses", experiment, "3100", settings)
}

fn run_in(file: &str, experiment: &str, until: &str, settings: &[&str]) -> Run {
    let mut arguments = vec!["run", file, "-e", experiment];
    arguments.extend(["--until", until, "--warmup", "100", "--replications", "10"]);
    arguments.extend(settings.iter().flat_map(|setting| ["--set", setting]));
    Run(json(&arguments))
}

impl Run {
    /// The 95% interval is doubled, to 99.9%, since there are dozens of comparisons. It must also
    /// be narrow enough to mean something.
    #[track_caller]
    fn agrees(&self, measure: &str, theory: f64) -> &Self {
        let mean = mean(&self.0, measure);
        let half_width = self.0["measures"][measure]["ci95"][1].as_f64().unwrap() - mean;
        let report = format!("{measure} is {mean} ± {half_width}, and {theory} in theory");
        assert!((mean - theory).abs() <= 2.0 * half_width + 1e-3 * theory, "{report}");
        assert!(half_width < 0.15 * theory, "{report}");
        self
    }
}

/// The steady state of a birth-and-death chain with births at rate 1.
fn chain(states: usize, death_rate: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut weights = vec![1.0];
    for state in 1..states {
        weights.push(weights[state - 1] / death_rate(state));
    }
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

fn expectation(probabilities: &[f64], value: impl Fn(usize) -> usize) -> f64 {
    probabilities.iter().enumerate().map(|(state, p)| p * value(state) as f64).sum()
}

#[test]
fn m_m_1() {
    run("station", &[])
        .agrees("lead_time", 0.6 / (1.0 - 0.6))
        .agrees("length", 0.6 * 0.6 / (1.0 - 0.6))
        .agrees("busy", 0.6)
        .agrees("starved", 0.4)
        .agrees("little", 1.0);
}

#[test]
fn m_m_3_built_in_three_ways() {
    let states = chain(200, |n| n.min(3) as f64 / 1.8);
    let waiting = expectation(&states, |n| n.saturating_sub(3));
    let one_server = run("station", &["places=3", "service=exponential(1.8)"]);
    one_server.agrees("waiting", waiting).agrees("busy", 0.6);
    run("bank", &[]).agrees("waiting", waiting).agrees("little", 1.0);
    run("crew", &[]).agrees("waiting", waiting).agrees("busy", 0.6);
}

#[test]
fn m_g_1_follows_pollaczek_and_khinchine() {
    for (service, second_moment) in [("service=0.6", 0.36), ("service=uniform(0, 1.2)", 0.48)] {
        run("station", &[service]).agrees("waiting", second_moment / (2.0 * (1.0 - 0.6)));
    }
}

#[test]
fn m_m_1_k() {
    for (capacity, limit) in [("capacity=0", 1), ("capacity=3", 4)] {
        let states = chain(limit + 1, |_| 0.8);
        let inside = expectation(&states, |n| n);
        run("losses", &[capacity]).agrees("lost", states[limit]).agrees("inside", inside);
    }
}

#[test]
fn impatient_customers() {
    let states = chain(100, |n| 0.8 + (n - 1) as f64 / 2.0);
    run("losses", &["patience=exponential(2)"])
        .agrees("lost", 1.0 - 0.8 * (1.0 - states[0]))
        .agrees("inside", expectation(&states, |n| n));
}

#[test]
fn a_jackson_network() {
    let inside = |load: f64| load / (1.0 - load);
    run("jackson", &[]).agrees("visits", 2.0).agrees("lead_time", inside(0.6) + inside(0.5));
}

#[test]
fn non_preemptive_priorities_follow_cobham() {
    let residual = 0.6 * 0.6;
    run("priorities", &[])
        .agrees("urgent", 0.6 + residual / (1.0 - 0.3))
        .agrees("ordinary", 0.6 + residual / ((1.0 - 0.3) * (1.0 - 0.6)));
}

#[test]
fn two_machines_with_blocking_after_service() {
    for (room, limit) in [("room=0", 2), ("room=2", 4)] {
        let states = chain(limit + 1, |_| 0.8);
        run("two_machines", &[room])
            .agrees("throughput", 0.8 * (1.0 - states[0]))
            .agrees("starved", states[0])
            .agrees("blocked", states[limit]);
    }
}

#[test]
fn availability() {
    run("unreliable", &[]).agrees("down", 2.0 / (8.0 + 2.0)).agrees("throughput", 0.8);
    run("unreliable", &["interval=2"]).agrees("down", 0.2).agrees("throughput", 0.5);
    run("unreliable", &["interval=2", "wear=working"]).agrees("down", 0.5 / 8.0 * 2.0);
}

#[test]
fn kanban_makes_a_closed_network() {
    run("conwip", &[]).agrees("throughput", 3.0 / (3.0 + 1.0));
}

#[test]
fn base_stock_follows_palm() {
    let on_order = chain(50, |n| n as f64 / 2.0);
    run("base_stock", &[]).agrees("filled", on_order[..3].iter().sum()).agrees("net_stock", 1.0);
}

#[test]
fn a_rate_that_varies() {
    run("rush", &[]).agrees("rate", 4.0 / 3.0).agrees("share", 0.75);
}

#[test]
fn a_station_loses_callers_as_erlang_says() {
    stations("hotline", &[]).agrees("hung_up", 0.17547);
    stations("hotline", &["pooled=true"]).agrees("hung_up", 0.17547);
    stations("unit", &[]).agrees("lost", 0.4);
}

#[test]
#[ignore = "slow without optimisation"]
fn a_blocked_item_of_a_station_holds_only_its_own_place() {
    let stroke = run_in("tests/library/stations.ses", "stroke", "150000", &[]);
    stroke.agrees("wait", 1.1019).agrees("blocked", 0.9611);
}

#[test]
fn a_station_ranks_the_whole_wait() {
    let (service, load) = (0.6, 0.3);
    let residual = 2.0 * load * service;
    for count in ["stations=1", "stations=2"] {
        stations("clinic", &[count])
            .agrees("urgent", service + residual / (1.0 - load))
            .agrees("other", service + residual / ((1.0 - load) * (1.0 - 2.0 * load)))
            .agrees("waiting", residual / (1.0 - 2.0 * load));
    }
    stations("clinic", &["preempt=true"])
        .agrees("urgent", service / (1.0 - load))
        .agrees("other", service / ((1.0 - load) * (1.0 - 2.0 * load)))
        .agrees("waiting", residual / (1.0 - 2.0 * load));
}

/// Arrivals at the rate 1 / (n + 1) with n inside make that number Poisson.
#[test]
fn discouraged_arrivals_and_places_that_wear() {
    stations("kiosk", &[]).agrees("inside", 1.0);
    stations("presses", &[]).agrees("rate", 3.0 * 0.75).agrees("down", 0.25);
}
