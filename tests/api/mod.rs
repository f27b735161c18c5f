//! The library, as another crate meets it.

mod runs;
mod studies;

use miette::Diagnostic;
use sesc::{Evaluator, Format, Model, Options, Request, Status, Value};

fn sample(name: &str) -> Model {
    Model::load(format!("{}/tests/samples/{name}.ses", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn code(error: &sesc::Error) -> String {
    error.code().unwrap().to_string()
}

#[test]
fn a_family_is_counted_listed_pruned_and_converted() {
    let model = sample("tree");
    assert!(model.check().is_empty());
    let family = model.experiment(&Options::new()).unwrap();
    assert_eq!((family.counts().points, family.counts().valid), (Some(18), Some(12)));
    assert_eq!(family.decisions()[1].domain, "2..=4");
    assert!(family.design().is_err() && family.designs(11).is_none());

    let valid = |export: sesc::Export| {
        Model::from_text("copy", &export.text)
            .unwrap()
            .experiment(&Options::new())
            .unwrap()
            .counts()
            .valid
    };
    assert_eq!(valid(family.prune(&family.designs(12).unwrap()[5], Format::Ses).unwrap()), Some(1));
    assert_eq!(valid(model.convert(Format::Xml).unwrap()), Some(12));
}

#[test]
fn a_design_is_run() {
    let options = Options::new().set("jobs", 50).set("stations", 2).replications(3);
    let line = sample("tandem").experiment(&options).unwrap();
    let run = line.run(&line.design().unwrap()).unwrap();
    let served = run.measure("served").unwrap();
    assert_eq!((served.mean, served.n, run.status), (50.0, 3, Status::Ok));
}

#[test]
fn a_design_of_another_family_is_refused() {
    let tree = sample("tree").experiment(&Options::new()).unwrap();
    let lab = sample("published_lab").experiment(&Options::new()).unwrap();
    assert!(lab.run(&tree.designs(99).unwrap()[0]).is_err());
}

#[test]
fn a_search_finds_the_published_winner() {
    let lab = sample("published_lab").experiment(&Options::new().search("exhaustive")).unwrap();
    let found = lab.optimize().unwrap();
    assert_eq!(found.history.len(), 275);
    assert_eq!(found.best.unwrap().design.get("control"), Some(Value::Word("follow_queue")));
}

#[test]
fn an_evaluator_of_ones_own_supplies_the_measures() {
    struct Parabola;
    impl Evaluator for Parabola {
        fn evaluate(&self, request: &Request) -> Result<Vec<(&str, f64)>, String> {
            let x = request.design.number("x").unwrap();
            let height = (x - 3.0) * (x - 3.0) + request.replication as f64;
            if x == 9.0 { Err("too far".into()) } else { Ok(vec![("height", height)]) }
        }
    }
    let text = "entity A { param x: int in 0..=9; }
                experiment e for A { replications 2; measure height; minimize height; }";
    let family = Model::from_text("a.ses", text).unwrap().experiment(&Options::new()).unwrap();
    let found = family.optimize_with(&Parabola).unwrap();
    let best = found.best.unwrap().design;
    assert_eq!(best.get("x"), Some(Value::Int(3)));
    assert_eq!(family.run_with(&best, &Parabola).unwrap().objectives[0].mean, 0.5);
    assert_eq!(
        found.history.iter().filter_map(|e| e.failure.as_deref()).collect::<Vec<_>>(),
        ["too far"]
    );
    assert_eq!(code(&family.optimize().unwrap_err()), "E0806");
}

#[test]
fn an_evaluator_names_the_items_of_a_list() {
    struct Items(&'static str);
    impl Evaluator for Items {
        fn evaluate(&self, _: &Request) -> Result<Vec<(&str, f64)>, String> {
            Ok(vec![(self.0, 7.0), ("waits[0]", 5.0)])
        }
    }
    let text = "atomic A { stat wait[2]: tally; }
                experiment e for A { measure waits = [w.mean for w in wait]; minimize sum(waits); }";
    let family = Model::from_text("a.ses", text).unwrap().experiment(&Options::new()).unwrap();
    let design = family.optimize_with(&Items("waits[1]")).unwrap().best.unwrap().design;
    let results = family.run_with(&design, &Items("waits[1]")).unwrap();
    assert_eq!(
        (results.measure("waits[1]").unwrap().mean, results.objectives[0].mean),
        (7.0, 12.0)
    );
    assert!(!family.run_with(&design, &Items("waits[2]")).is_ok_and(|it| it.failure.is_none()));
}

#[test]
fn errors_are_miette_diagnostics_with_their_source() {
    let error = Model::from_text("a.ses", "entity A {\n b: B;\n c: C;\n}").unwrap_err();
    assert_eq!((error.related().unwrap().count(), error.is_warning()), (1, false));
    assert!(format!("{:?}", miette::Report::new(error)).contains("b: B;"));
    for options in
        [Options::new().until(f64::NAN), Options::new().replications(0), Options::new().jobs(0)]
    {
        assert_eq!(code(&sample("tree").experiment(&options).unwrap_err()), "E0804");
    }
}

#[test]
fn the_types_can_cross_threads() {
    fn shareable<T: Send + Sync>(_: &T) {}
    fn plain<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    plain::<(Options, sesc::Optimization, sesc::Evaluation, sesc::Error)>();
    let model = sample("tree");
    let family = model.experiment(&Options::new());
    shareable(&(model, family));
}
