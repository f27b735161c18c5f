//! The models of one moment, and what they expect of evaluating a design.

use std::mem::discriminant;

use super::gp::{Belief, Points, Probe, Process, Tuning, squared_distance};
use super::knowledge::{Knowledge, Reckoner, Subject};
use super::prospect::{NODES, Prospect, log_chance_below};
use crate::diagnostic::Diagnostic;
use crate::search::history::{Front, Score, Trial};
use crate::space::Design;

/// How far out, in standard deviations, the effect of each value on a score is probed.
const PROBE: f64 = 2.0;

/// What one fit hands to the next.
#[derive(Default)]
pub struct Tunings {
    subject: Option<Subject>,
    values: Vec<Tuning>,
    success: Tuning,
}

pub struct Surrogate<'k, 'a> {
    knowledge: &'k mut Knowledge<'a>,
    subject: Subject,
    points: Points,
    models: Vec<Model>,
    /// Of 1 for a design that ran and -1 for one that failed, once some have.
    success: Option<Process>,
    /// What there is to improve on.
    front: Front,
    /// A point near which the best design is expected, and how firmly.
    focus: (Vec<f64>, f64),
}

struct Model {
    process: Process,
    /// A measure that was never negative is taken for a time or an amount, and one that also never
    /// passed 1 for a share.
    range: (f64, f64),
}

/// The beliefs about the values of one design.
struct Guess(Vec<(Belief, (f64, f64))>);

impl Guess {
    /// Each value `deviations(i)` standard deviations from its median.
    fn at(&self, deviations: impl Fn(usize) -> f64) -> Vec<f64> {
        let beliefs = self.0.iter().enumerate();
        beliefs
            .map(|(i, (belief, (low, high)))| belief.at(deviations(i)).clamp(*low, *high))
            .collect()
    }
}

impl<'k, 'a> Surrogate<'k, 'a> {
    /// Some of the `trials` did not fail. `best` are the trials on the front.
    pub fn fit(
        knowledge: &'k mut Knowledge<'a>,
        tunings: &mut Tunings,
        trials: &[&Trial],
        best: &[&Trial],
    ) -> Result<Self, Diagnostic> {
        let results: Vec<_> =
            trials.iter().filter_map(|t| Some((&t.design, t.score.as_ref()?))).collect();
        let failures =
            trials.iter().filter(|trial| trial.score.is_none()).map(|trial| &trial.design);
        let mut points = Points::new(knowledge.groups().to_vec());
        for design in results.iter().map(|(design, _)| *design).chain(failures) {
            points.push(knowledge.point(design));
        }

        let subject = knowledge.subject(&results);
        let rows: Vec<_> =
            results.iter().map(|(d, score)| knowledge.values(subject, d, score)).collect();
        if tunings.subject.replace(subject).as_ref().map(discriminant)
            != Some(discriminant(&subject))
        {
            tunings.values.clear();
        }
        tunings.values.resize_with(rows[0].len(), Tuning::default);
        let models = tunings.values.iter_mut().enumerate().map(|(column, tuning)| {
            let values: Vec<_> = rows.iter().map(|row| row[column].clamp(-1e100, 1e100)).collect();
            let mut ranges =
                [(0.0, 1.0), (0.0, f64::MAX)].into_iter().filter(|_| subject == Subject::Measures);
            let range = ranges.find(|&(low, high)| values.iter().all(|v| (low..=high).contains(v)));
            Model {
                process: Process::new(&points, &values, tuning),
                range: range.unwrap_or((f64::MIN, f64::MAX)),
            }
        });
        let models = models.collect();
        let success = (results.len() < trials.len()).then(|| {
            let labels: Vec<_> =
                (0..trials.len()).map(|i| if i < results.len() { 1.0 } else { -1.0 }).collect();
            Process::new(&points, &labels, &mut tunings.success)
        });

        let mut surrogate = Self {
            knowledge,
            subject,
            points,
            models,
            success,
            front: Front::default(),
            focus: Default::default(),
        };
        for trial in best {
            // With one objective, the luck in the best result is not something to improve on.
            let expected = if best.len() == 1 { surrogate.expected(&trial.design)? } else { None };
            if let Some(score) = expected.as_ref().or(trial.score.as_ref()) {
                surrogate.front.offer(&score.costs, |_| ());
            }
        }
        Ok(surrogate)
    }

    /// Makes designs worth less by `firmness` times their squared distance from `centre`.
    pub fn focus(&mut self, centre: &Design, firmness: f64) {
        self.focus = (self.knowledge.point(centre), firmness);
    }

    /// Goes on as if the design had been evaluated, and had turned out as expected.
    pub fn assume(&mut self, design: &Design) -> Result<(), Diagnostic> {
        if let Some(score) = self.expected(design)?.filter(Score::is_feasible) {
            self.front.offer(&score.costs, |_| ());
        }
        self.points.push(self.knowledge.point(design));
        self.models.iter_mut().for_each(|model| model.process.catch_up(&self.points));
        Ok(())
    }

    /// The logarithm of the expected improvement, times the chances that the design runs and meets
    /// each condition. Until some design is feasible, of those chances alone.
    pub fn worth(&mut self, design: &Design) -> Result<f64, Diagnostic> {
        let point = self.knowledge.point(design);
        let probe = self.points.probe(&point);
        let guess = self.guess(&probe);
        let runs = self.success.as_ref().map(|success| success.predict(&self.points, &probe));
        let reckoner = self.knowledge.reckoner(self.subject, design)?;
        let Some(mut outlook) = Outlook::new(&guess, &reckoner) else { return Ok(f64::MIN) };

        let mut worth = runs.map_or(0.0, |runs| log_chance_below(runs.margin_over(0.0)));
        worth -= self.focus.1 * squared_distance(&point, &self.focus.0);
        if !self.front.is_empty() {
            let gain =
                outlook.prospect(|s| -self.front.total(&s.costs), |s| self.front.lead_of(&s.costs));
            worth += gain.log_expected_gain();
        }
        for condition in 0..outlook.median.slack.len() {
            let slack = |score: &Score| score.slack[condition];
            worth += outlook.prospect(slack, slack).log_chance();
        }
        Ok(if worth.is_nan() { f64::MIN } else { worth })
    }

    fn guess(&self, probe: &Probe) -> Guess {
        Guess(
            self.models.iter().map(|m| (m.process.predict(&self.points, probe), m.range)).collect(),
        )
    }

    fn expected(&mut self, design: &Design) -> Result<Option<Score>, Diagnostic> {
        let guess = self.guess(&self.points.probe(&self.knowledge.point(design)));
        Ok(self.knowledge.reckoner(self.subject, design)?.score(&guess.at(|_| 0.0)))
    }
}

/// The scores that one design may turn out to have.
///
/// To first order, anything that depends on several uncertain values varies along one direction
/// only. So each is followed along that line, where it need not be linear.
struct Outlook<'s> {
    guess: &'s Guess,
    reckoner: &'s Reckoner<'s>,
    median: Score,
    /// The scores with each value low and high in turn; with one value there is no need.
    probes: Vec<[Option<Score>; 2]>,
    /// The last direction that was followed, and the scores at its nodes.
    line: (Vec<f64>, Vec<Option<Score>>),
}

impl<'s> Outlook<'s> {
    fn new(guess: &'s Guess, reckoner: &'s Reckoner<'s>) -> Option<Self> {
        let median = reckoner.score(&guess.at(|_| 0.0))?;
        let probe = |moved: usize, by: f64| {
            reckoner.score(&guess.at(|i| if i == moved { by } else { 0.0 }))
        };
        let probed = if guess.0.len() > 1 { guess.0.len() } else { 0 };
        let probes = (0..probed).map(|moved| [-PROBE, PROBE].map(|by| probe(moved, by))).collect();
        Some(Self { guess, reckoner, median, probes, line: Default::default() })
    }

    /// `quantity` along the line on which `guide` changes most.
    fn prospect(
        &mut self,
        guide: impl Fn(&Score) -> f64,
        quantity: impl Fn(&Score) -> f64,
    ) -> Prospect {
        // A guess for which the formula has no value is taken for no change.
        let guide = |score: &Option<Score>| guide(score.as_ref().unwrap_or(&self.median));
        let mut direction: Vec<_> =
            self.probes.iter().map(|[low, high]| guide(high) - guide(low)).collect();
        if direction.is_empty() {
            direction.push(1.0);
        }
        let length = direction.iter().map(|slope| slope * slope).sum::<f64>().sqrt();
        if !length.is_normal() {
            return Prospect([quantity(&self.median); NODES.len()]);
        }
        direction.iter_mut().for_each(|slope| *slope /= length);
        if self.line.0 != direction {
            let at = |node: f64| self.reckoner.score(&self.guess.at(|i| node * direction[i]));
            let scores =
                NODES.iter().map(|&node| (node != 0.0).then(|| at(node)).flatten()).collect();
            self.line = (direction, scores);
        }
        Prospect(std::array::from_fn(|node| {
            quantity(self.line.1[node].as_ref().unwrap_or(&self.median))
        }))
    }
}
