//! Loads a family, prunes and runs one of its designs, and searches for the best.
//!
//! `cargo run --release --example optimize`

use sesc::{Format, Model, Options};

fn main() -> miette::Result<()> {
    let model = Model::load(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/job_scheduling.ses"))?;
    for finding in model.check() {
        eprintln!("{:?}", miette::Report::new(finding));
    }

    let one = model.experiment(&Options::new().set("period", 12.0).set("server.count", 5))?;
    let design = one.design()?;
    println!("{}", one.prune(&design, Format::Ses)?.text);
    for (name, measure) in one.run(&design)?.measures {
        println!("{name} = {:.1}", measure.mean);
    }

    let family = model.experiment(&Options::new().budget(40))?;
    for decision in family.decisions() {
        println!("{} in {}", decision.name, decision.domain);
    }
    let found = family.optimize()?;
    if let Some(best) = found.best {
        let (designs, objective) = (found.history.len(), best.objectives[0].mean);
        println!("best of {designs} designs: {}, with {objective:.1}", best.design);
    }
    Ok(())
}
