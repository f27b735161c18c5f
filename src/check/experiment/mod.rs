//! Experiments and tests.

mod measures;
mod settings;

use rustc_hash::FxHashMap;

use super::build::header;
use super::context::{Context, Stage};

use super::hints::suggest::one_of;
use super::resolve::declarations::Namespace;

use self::measures::propagate_need_for_run;
use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::ir::{
    Direction, Experiment, Expr, Header, ModelUse, Objective, Test, TimedMessage, Type, WarningKind,
};
use crate::source::Span;
use crate::syntax::ast::{self, ItemKind, SettingKind};

/// The word of a setting, whether it may be repeated, and whether experiments and tests take it.
fn rule(kind: &SettingKind) -> (&'static str, bool, [bool; 2]) {
    const BOTH: [bool; 2] = [true, true];
    const EXPERIMENT: [bool; 2] = [true, false];
    const TEST: [bool; 2] = [false, true];
    match kind {
        SettingKind::Until(_) => ("until", false, BOTH),
        SettingKind::Seed(_) => ("seed", false, BOTH),
        SettingKind::Set { .. } | SettingKind::Broken(_) => ("set", true, BOTH),
        SettingKind::Warmup(_) => ("warmup", false, EXPERIMENT),
        SettingKind::Replications(_) => ("replications", false, EXPERIMENT),
        SettingKind::Budget(_) => ("budget", false, EXPERIMENT),
        SettingKind::Estimate(_) => ("estimate", false, EXPERIMENT),
        SettingKind::Search { .. } => ("search", false, EXPERIMENT),
        SettingKind::Allow(_) => ("allow", true, EXPERIMENT),
        SettingKind::Start { .. } => ("start", true, EXPERIMENT),
        SettingKind::Measure { .. } => ("measure", true, EXPERIMENT),
        SettingKind::Minimize(_) => ("minimize", true, EXPERIMENT),
        SettingKind::Maximize(_) => ("maximize", true, EXPERIMENT),
        SettingKind::Require(_) => ("require", true, EXPERIMENT),
        SettingKind::SendAt { .. } | SettingKind::ExpectAt { .. } => ("at", true, TEST),
        SettingKind::Expect(_) => ("expect", true, TEST),
    }
}

impl Checker<'_> {
    pub fn check_experiments_and_tests(&mut self) {
        let items = self.items.modules().first().map_or(&[][..], |root| &root.items);
        let experiments =
            items.iter().filter(|item| matches!(item.kind, ItemKind::Experiment { .. }));
        self.sink.require_distinct(experiments.filter_map(ast::Item::name));
        for item in items {
            if self.budget.is_exhausted() {
                break;
            }
            self.within(Context::default(), |this| match &item.kind {
                ItemKind::Experiment { name, root, settings } => {
                    let experiment = this.experiment(header(*name, &item.doc), root, settings);
                    this.program.experiments.extend(experiment);
                }
                ItemKind::Test { title, subject, settings } => {
                    let name = ast::Name { text: title.text.as_str().into(), span: title.span };
                    let test = this.test(header(name, &item.doc), subject, settings);
                    this.program.tests.extend(test);
                }
                _ => {}
            });
        }
    }

    /// The settings that belong in a test, or else in an experiment.
    fn admitted<'s>(
        &mut self,
        settings: &'s [ast::Setting],
        is_test: bool,
    ) -> Vec<&'s ast::Setting> {
        let mut seen = FxHashMap::default();
        let admit = |setting: &&ast::Setting| {
            let (word, repeats, takers) = rule(&setting.kind);
            let (here, there) =
                if is_test { ("a test", "an experiment") } else { ("an experiment", "a test") };
            let error = match seen.insert(word, setting.span) {
                _ if !takers[usize::from(is_test)] => Diagnostic::error(
                    "E0601",
                    setting.span,
                    format!("`{word}` cannot stand in {here}"),
                )
                .help(format!("it belongs in {there}")),
                Some(first) if !repeats => {
                    Diagnostic::error("E0601", setting.span, format!("`{word}` is given twice"))
                        .label(first, "first given here")
                }
                _ => return true,
            };
            self.sink.report(error);
            false
        };
        settings.iter().filter(admit).collect()
    }

    /// Runs `check` where the root's members are in scope.
    fn on_root<T>(
        &mut self,
        root: &ModelUse,
        stage: Stage,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (facts, measures) = (self.cx.facts.clone(), self.cx.measures.clone());
        self.within(
            Context {
                stage,
                this: Some(root.model.clone()),
                facts,
                measures,
                ..Context::default()
            },
            check,
        )
    }

    /// A value that is needed before any design is chosen.
    pub fn fixed(&mut self, source: &ast::Expr, ty: &Type) -> Expr {
        self.within(Context::default(), |this| this.expect(source, ty))
    }

    fn experiment(
        &mut self,
        header: Header,
        root: &ast::ModelRef,
        settings: &[ast::Setting],
    ) -> Option<Experiment> {
        let settings = self.admitted(settings, false);
        let root = self.model_use_with(root, true)?;

        let (pins, start) = (self.pins(&root, &settings, false), self.pins(&root, &settings, true));
        self.declare_measures(&root, &settings);
        let mut experiment = Experiment {
            header,
            root,
            until: None,
            warmup: None,
            replications: None,
            seed: None,
            budget: None,
            pins,
            start,
            measures: Vec::new(),
            objectives: Vec::new(),
            conditions: Vec::new(),
            estimate: None,
            search: None,
            allowed: Vec::new(),
        };
        settings.iter().for_each(|setting| self.experiment_setting(&mut experiment, setting));
        propagate_need_for_run(&mut experiment.measures);
        Some(experiment)
    }

    fn experiment_setting(&mut self, experiment: &mut Experiment, setting: &ast::Setting) {
        let root = &experiment.root;
        match &setting.kind {
            SettingKind::Until(time) => experiment.until = Some(self.fixed(time, &Type::Real)),
            SettingKind::Warmup(time) => experiment.warmup = Some(self.fixed(time, &Type::Real)),
            SettingKind::Replications(count) => {
                experiment.replications = Some(self.fixed(count, &Type::Int))
            }
            SettingKind::Seed(seed) => experiment.seed = Some(self.fixed(seed, &Type::Int)),
            SettingKind::Budget(count) => experiment.budget = Some(self.fixed(count, &Type::Int)),
            SettingKind::Measure { name, value } => {
                let measure = self.on_root(root, Stage::Measure, |this| {
                    this.measured(*name, value.as_ref(), &setting.doc)
                });
                experiment.measures.push(measure);
            }
            SettingKind::Minimize(source) | SettingKind::Maximize(source) => {
                let value =
                    self.on_root(root, Stage::Objective, |this| this.expect(source, &Type::Real));
                experiment.objectives.push(Objective {
                    maximize: matches!(setting.kind, SettingKind::Maximize(_)),
                    value,
                });
            }
            SettingKind::Require(claim) => {
                experiment
                    .conditions
                    .push(self.on_root(root, Stage::Objective, |this| this.condition(claim)));
            }
            SettingKind::Estimate(source) => {
                experiment.estimate = Some(
                    self.on_root(root, Stage::Estimate, |this| this.expect(source, &Type::Real)),
                );
            }
            SettingKind::Search { method, args } => {
                experiment.search = Some(self.search_choice(*method, args))
            }
            SettingKind::Allow(kinds) => {
                experiment.allowed.extend((kinds.iter()).filter_map(|kind| {
                    one_of(
                        &mut self.sink,
                        &mut self.index,
                        *kind,
                        &WarningKind::ALL,
                        "kind of warning",
                    )
                }))
            }
            _ => {}
        }
    }

    fn test(
        &mut self,
        header: Header,
        subject: &ast::ModelRef,
        settings: &[ast::Setting],
    ) -> Option<Test> {
        let settings = self.admitted(settings, true);
        let sets_something =
            settings.iter().any(|setting| matches!(setting.kind, SettingKind::Set { .. }));
        let root = self.model_use_with(subject, sets_something)?;
        let pins = self.pins(&root, &settings, false);
        let (sends, expected, conditions) = Default::default();
        let mut test =
            Test { header, root, until: None, seed: None, pins, sends, expected, conditions };
        for setting in settings {
            self.on_root(&test.root.clone(), Stage::Expectation, |this| match &setting.kind {
                SettingKind::Until(time) => test.until = Some(this.fixed(time, &Type::Real)),
                SettingKind::Seed(seed) => test.seed = Some(this.fixed(seed, &Type::Int)),
                SettingKind::SendAt { time, message } => {
                    test.sends.extend(this.timed(time, message, Direction::In, setting.span))
                }
                SettingKind::ExpectAt { time, message } => {
                    test.expected.extend(this.timed(time, message, Direction::Out, setting.span))
                }
                SettingKind::Expect(claim) => test.conditions.push(this.condition(claim)),
                _ => {}
            });
        }
        Some(test)
    }

    fn timed(
        &mut self,
        time: &ast::Expr,
        source: &ast::Message,
        direction: Direction,
        span: Span,
    ) -> Option<TimedMessage> {
        let time = self.fixed(time, &Type::Real);
        let path = self.port_path(&source.port, Namespace::Ports)?;
        if path.child.is_some() {
            let error = Diagnostic::error(
                "E0504",
                path.span,
                "a test reaches only the ports of the model that it is for",
            );
            return self.sink.refuse(
                error.help(
                    "write a test for the child itself, or read its statistics in an `expect`",
                ),
            );
        }
        self.require_direction(
            &path,
            direction,
            "a test sends to inputs, and expects messages on outputs",
        )?;
        let port = self.uniform_port(&path.port)?;
        let (index, message) = self.within(Context::default(), |this| {
            let index = this.single_index(&path)?;
            let takes_any = source.value.is_none() && direction == Direction::Out;
            let message = if takes_any { None } else { Some(this.message(source, &port)?) };
            Some((index, message.filter(|message| message.ty != Type::Unit)))
        })?;
        Some(TimedMessage { time, port: path.port.name, index, message, span })
    }
}
