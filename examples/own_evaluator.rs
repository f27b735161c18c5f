//! Lets sesc keep the family and do the search, while Rust code judges each design.
//!
//! `cargo run --release --example own_evaluator`

use sesc::{Evaluator, Model, Options, Request, Value};

const FAMILY: &str = "
    extern Agent;

    entity CallCentre {
        param trained: bool;
        agent[1..=30]: Agent { attr wage = if trained { 27 } else { 20 }; }
    }

    experiment cheapest for CallCentre {
        measure wait;
        minimize total(wage);
        require wait <= 20s;
    }
";

/// Erlang's formula for the mean wait in an M/M/c queue stands in for a simulator.
struct Erlang {
    calls_per_second: f64,
}

impl Evaluator for Erlang {
    fn evaluate(&self, request: &Request) -> Result<Vec<(&str, f64)>, String> {
        let agents = request.design.number("agent.count").ok_or("the design has no agents")?;
        let is_trained = request.design.get("trained") == Some(Value::Bool(true));
        let call_seconds = if is_trained { 150.0 } else { 240.0 };
        let load = self.calls_per_second * call_seconds;
        if load >= agents {
            return Err("the queue grows without end".into());
        }
        let lost = (1..=agents as u32).fold(1.0, |b, n| load * b / (f64::from(n) + load * b));
        let delayed = agents * lost / (agents - load * (1.0 - lost));
        Ok(vec![("wait", delayed * call_seconds / (agents - load))])
    }
}

fn main() -> miette::Result<()> {
    let family = Model::from_text("call_centre.ses", FAMILY)?.experiment(&Options::new())?;
    let found = family.optimize_with(&Erlang { calls_per_second: 0.06 })?;
    match found.best {
        Some(best) => println!("{} costs {} an hour", best.design, best.objectives[0].mean),
        None => println!("no design answers within 20 s"),
    }
    Ok(())
}
