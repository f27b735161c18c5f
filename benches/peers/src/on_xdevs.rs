//! The tandem line and DEVStone on the `xdevs` crate.

use std::cell::Cell;
use std::collections::VecDeque;

use xdevs::modeling::{Atomic, Component, Coupled, InPort, OutPort};
use xdevs::simulation::RootCoordinator;

use crate::Random;
use crate::devstone::{Level, Wire};

thread_local! {
    /// A count and a sum, which the models add to as the run ends.
    static TOTALS: Cell<(usize, f64)> = const { Cell::new((0, 0.0)) };
}

/// The behaviour of a model with one input and one output.
trait Behaviour {
    fn output(&self) -> f64;
    /// Each gives the time to the next internal event.
    fn internal(&mut self) -> f64;
    fn external(&mut self, now: f64, remaining: f64, messages: &[f64]) -> f64;
    fn totals(&self) -> (usize, f64) {
        (0, 0.0)
    }
}

struct Part<B> {
    component: Component,
    input: InPort<f64>,
    output: OutPort<f64>,
    sigma: f64,
    behaviour: B,
}

fn part<B>(name: &str, sigma: f64, behaviour: B) -> Box<Part<B>> {
    let mut component = Component::new(name);
    let (input, output) = (component.add_in_port("in"), component.add_out_port("out"));
    Box::new(Part { component, input, output, sigma, behaviour })
}

impl<B: Behaviour> Atomic for Part<B> {
    fn get_component(&self) -> &Component {
        &self.component
    }

    fn get_component_mut(&mut self) -> &mut Component {
        &mut self.component
    }

    fn lambda(&self) {
        // SAFETY: xdevs allows writing one's own output in `lambda`.
        unsafe { self.output.add_value(self.behaviour.output()) };
    }

    fn delta_int(&mut self) {
        self.sigma = self.behaviour.internal();
    }

    fn delta_ext(&mut self, elapsed: f64) {
        // SAFETY: xdevs allows reading one's own input in `delta_ext`.
        let messages = unsafe { self.input.get_values() };
        self.sigma = self.behaviour.external(
            self.component.get_t_last() + elapsed,
            self.sigma - elapsed,
            messages,
        );
    }

    fn ta(&self) -> f64 {
        self.sigma
    }

    fn stop(&mut self) {
        let ((count, sum), own) = (TOTALS.get(), self.behaviour.totals());
        TOTALS.set((count + own.0, sum + own.1));
    }
}

struct Arrivals {
    random: Random,
    next: f64,
    left: usize,
}

impl Behaviour for Arrivals {
    fn output(&self) -> f64 {
        self.next
    }

    fn internal(&mut self) -> f64 {
        self.left -= 1;
        let gap = if self.left > 0 { self.random.exponential(1.0) } else { f64::INFINITY };
        self.next += gap;
        gap
    }

    fn external(&mut self, _: f64, remaining: f64, _: &[f64]) -> f64 {
        remaining
    }
}

struct Station(Random, VecDeque<f64>);

impl Behaviour for Station {
    fn output(&self) -> f64 {
        self.1[0]
    }

    fn internal(&mut self) -> f64 {
        self.1.pop_front();
        if self.1.is_empty() { f64::INFINITY } else { self.0.exponential(0.8) }
    }

    fn external(&mut self, _: f64, remaining: f64, jobs: &[f64]) -> f64 {
        let sigma = if self.1.is_empty() { self.0.exponential(0.8) } else { remaining };
        self.1.extend(jobs);
        sigma
    }
}

#[derive(Default)]
struct Exit(usize, f64);

impl Behaviour for Exit {
    fn output(&self) -> f64 {
        0.0
    }

    fn internal(&mut self) -> f64 {
        f64::INFINITY
    }

    fn external(&mut self, now: f64, _: f64, jobs: &[f64]) -> f64 {
        jobs.iter().for_each(|born| *self = Exit(self.0 + 1, self.1 + now - born));
        f64::INFINITY
    }

    fn totals(&self) -> (usize, f64) {
        (self.0, self.1)
    }
}

#[derive(Default)]
struct Stone {
    fired: usize,
    received: usize,
}

impl Behaviour for Stone {
    fn output(&self) -> f64 {
        self.received as f64
    }

    fn internal(&mut self) -> f64 {
        self.fired += 1;
        f64::INFINITY
    }

    fn external(&mut self, _: f64, _: f64, messages: &[f64]) -> f64 {
        self.received += messages.len();
        0.0
    }

    fn totals(&self) -> (usize, f64) {
        (self.fired, self.received as f64)
    }
}

/// Dropping the model is no part of the work, so it is left to the end of the process.
fn simulate(model: Coupled) -> (usize, f64) {
    let mut root = RootCoordinator::new(model);
    root.simulate(f64::INFINITY);
    std::mem::forget(root);
    TOTALS.get()
}

pub fn tandem(stations: usize, jobs: usize) -> (usize, f64) {
    let mut line = Coupled::new("line");
    line.add_component(part("0", 1.0, Arrivals { random: Random::new(0), next: 1.0, left: jobs }));
    for stage in 1..=stations {
        line.add_component(part(
            &stage.to_string(),
            f64::INFINITY,
            Station(Random::new(stage), VecDeque::new()),
        ));
    }
    line.add_component(part(&(stations + 1).to_string(), f64::INFINITY, Exit::default()));
    (0..=stations)
        .for_each(|stage| line.add_ic(&stage.to_string(), "out", &(stage + 1).to_string(), "in"));
    let (served, sojourns) = simulate(line);
    (served, sojourns / served as f64)
}

pub fn devstone(levels: &[Level]) -> (usize, f64) {
    let mut root = Coupled::new("root");
    root.add_component(part("seed", 0.0, Exit::default()));
    if let Some(top) = levels.iter().rev().fold(None, |inner, level| Some(coupled(level, inner))) {
        root.add_component(Box::new(top));
        INPUTS.iter().for_each(|input| root.add_ic("seed", "out", "level", input));
    }
    simulate(root)
}

const INPUTS: [&str; 2] = ["in0", "in1"];
const OUTPUTS: [&str; 2] = ["out0", "out1"];

fn coupled(level: &Level, inner: Option<Coupled>) -> Coupled {
    let mut model = Coupled::new("level");
    INPUTS.iter().for_each(|input| drop(model.add_in_port::<f64>(input)));
    OUTPUTS.iter().for_each(|output| drop(model.add_out_port::<f64>(output)));
    if let Some(inner) = inner {
        model.add_component(Box::new(inner));
        model.add_eic(INPUTS[0], "level", INPUTS[0]);
        model.add_eoc("level", OUTPUTS[0], OUTPUTS[0]);
    }
    let names: Vec<String> = (0..level.stones).map(|stone| stone.to_string()).collect();
    names.iter().for_each(|name| model.add_component(part(name, f64::INFINITY, Stone::default())));
    for wire in &level.wires {
        match *wire {
            Wire::Input(port, to) => model.add_eic(INPUTS[port], &names[to], "in"),
            Wire::Between(from, to) => model.add_ic(&names[from], "out", &names[to], "in"),
            Wire::Output(from, port) => model.add_eoc(&names[from], "out", OUTPUTS[port]),
            Wire::Inward(from) => model.add_ic(&names[from], "out", "level", INPUTS[1]),
        }
    }
    model
}
