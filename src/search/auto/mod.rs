//! Bayesian optimisation over the tree of decisions.
//!
//! Gaussian processes learn what is not known of a design, and the design with the greatest
//! expected improvement is evaluated next.

mod climb;
mod encoding;
mod formula;
mod gp;
mod knowledge;
mod prospect;
mod surrogate;

use self::climb::{Climb, Footholds};
use self::knowledge::Knowledge;
use self::surrogate::{Surrogate, Tunings};
use super::estimate::Estimator;
use super::exhaustive::Exhaustive;
use super::explorer::{Explorer, Found};
use super::history::{History, Trial};
use super::method::{Circumstances, Method, Proposals, gather};
use super::settings::{MOST_DESIGNS, Reader};
use crate::diagnostic::Diagnostic;
use crate::experiment::Plan;
use crate::space::Design;

/// The most trials that the models are fitted to, and how many of those are the nearest to a best
/// one. The rest are spread over the history.
const WINDOW: (usize, usize) = (160, 110);

/// How firmly proposals are held near the best design, in turn. Far from all results the models are
/// so unsure that, left alone, they spend most of the budget on the corners of the space.
const FOCUS: [f64; 3] = [0.0, 4.0, 15.0];

/// Where the budget covers the whole space, the models choose this many designs, so that an
/// interrupted search has good ones. The rest go in the listed order.
const GUIDED: usize = 40;

/// In a space with no more valid designs than this, every one is rated for each proposal.
const FEW_DESIGNS: usize = 400;

/// Random designs that the first proposals are picked from, and that climbs start from.
const SCATTERED: usize = 64;

#[derive(Clone, Copy)]
pub struct AutoSettings {
    given: Circumstances,
    initial: Option<usize>,
    formulas: bool,
}

impl AutoSettings {
    pub fn new(reader: &mut Reader, given: Circumstances) -> Self {
        Self {
            given,
            initial: reader.whole("initial", 1..=MOST_DESIGNS),
            formulas: reader.switch("formulas").unwrap_or(true),
        }
    }

    /// A design chosen before the last one's result is known is chosen a little worse, so batches
    /// start small. Later one result more or less hardly matters.
    fn batch(&self, evaluated: usize) -> usize {
        let to_fill_cores = self.given.designs_to_fill_cores().min(2 + evaluated / 40);
        self.given.batch.unwrap_or(to_fill_cores.max(evaluated / 100).min(32))
    }
}

pub struct Auto<'a> {
    settings: AutoSettings,
    covers_all: bool,
    initial: usize,
    /// How many designs are rated for one proposal.
    effort: usize,
    /// All valid designs, if they are few.
    listed: Option<Vec<Design>>,
    knowledge: Knowledge<'a>,
    /// The point of each trial.
    points: Vec<Vec<f64>>,
    tunings: Tunings,
    footholds: Footholds,
}

impl<'a> Auto<'a> {
    pub fn new(
        settings: AutoSettings,
        plan: &'a Plan,
        estimator: Option<&'a Estimator<'a>>,
        explorer: &mut Explorer,
        covers_all: bool,
    ) -> Result<Self, Diagnostic> {
        let scattered = gather(SCATTERED, || explorer.draw().map(Some))?;
        let sample: Vec<_> = scattered.iter().chain(explorer.starts().take(2)).cloned().collect();
        let knowledge = Knowledge::new(plan, settings.formulas, estimator, &sample);
        let decisions = sample.iter().map(|d| explorer.open.within(d).count()).max().unwrap_or(0);
        let initial = (3 + knowledge.groups().len() / 3).min(10);
        Ok(Self {
            settings,
            covers_all,
            initial: settings
                .initial
                .or(settings.given.batch.map(|b| b.max(initial)))
                .unwrap_or(initial),
            effort: (120 + 9 * decisions).min(360),
            listed: plan.space.list(FEW_DESIGNS),
            knowledge,
            points: Vec::new(),
            tunings: Tunings::default(),
            footholds: Footholds { scattered, leaders: Vec::new(), promising: Vec::new() },
        })
    }

    /// Proposals without a model: designs to start from, then ones that are far from all so far.
    fn open(&self, count: usize, explorer: &mut Explorer, history: &History) -> Proposals {
        let mut chosen: Vec<_> = history.iter().map(|trial| trial.design.clone()).collect();
        gather(count, || {
            let start = (chosen.len() < self.initial.div_ceil(2)).then(|| explorer.next_start());
            let design = match start.flatten() {
                Some(start) => Some(start),
                None => farthest(&chosen, explorer)?,
            };
            chosen.extend(design.clone());
            Ok(design)
        })
    }

    /// The trials to fit the models to.
    fn window<'h>(&self, history: &'h History, centre: &Design) -> Vec<&'h Trial> {
        let (size, nearest) = WINDOW;
        if history.len() <= size {
            return history.iter().collect();
        }
        let centre = self.knowledge.point(centre);
        let distance = |point: &Vec<f64>| gp::squared_distance(point, &centre);
        let mut order: Vec<_> = self.points.iter().map(distance).zip(0..).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (near, far) = order.split_at(nearest);
        let spread = (0..size - nearest).map(|i| &far[i * far.len() / (size - nearest)]);
        near.iter().chain(spread).map(|&(_, position)| history.at(position)).collect()
    }
}

/// Claims the one of a few new designs that is farthest from the latest of `others`.
fn farthest(others: &[Design], explorer: &mut Explorer) -> Found {
    let drawn = gather(8, || explorer.draw().map(Some))?;
    let room = |design: &Design| {
        let distances =
            others.iter().rev().take(SCATTERED).map(|o| explorer.open.distance(design, o));
        distances.fold(f64::MAX, f64::min)
    };
    let best = drawn.iter().map(|design| (room(design), design)).max_by(|a, b| a.0.total_cmp(&b.0));
    best.map_or(Ok(None), |(_, design)| explorer.new_near(design))
}

impl Method for Auto<'_> {
    fn ask(&mut self, explorer: &mut Explorer, history: &History) -> Proposals {
        if self.covers_all && history.len() >= GUIDED {
            return Exhaustive::new(self.settings.given).ask(explorer, history);
        }
        for trial in history.iter().skip(self.points.len()) {
            self.knowledge.check_against(trial)?;
            self.points.push(self.knowledge.point(&trial.design));
        }
        let batch = self.settings.batch(history.len());
        let missing = self.initial.saturating_sub(history.len());
        let centre = history.leader(&mut explorer.rng).filter(|leader| leader.score.is_some());
        let Some(centre) = centre.filter(|_| missing == 0) else {
            let count = self.settings.given.batch.unwrap_or(batch.max(missing));
            return self.open(count, explorer, history);
        };

        let leaders = history.ranking().into_iter().take(history.front().len().max(8));
        self.footholds.leaders =
            leaders.map(|position| history.at(position).design.clone()).collect();
        self.footholds.leaders.insert(0, centre.design.clone());
        let trials = self.window(history, &centre.design);
        let best: Vec<_> = history.front().iter().map(|&position| history.at(position)).collect();
        let mut surrogate = Surrogate::fit(&mut self.knowledge, &mut self.tunings, &trials, &best)?;

        let mut last = None::<Design>;
        let mut turn = history.len();
        gather(batch, || {
            if let Some(last) = &last {
                surrogate.assume(last)?;
            }
            surrogate.focus(&centre.design, FOCUS[turn % FOCUS.len()]);
            turn += 1;
            let climb = Climb::new(&mut surrogate, explorer);
            // Later climbs go on from where the first one got to.
            let effort = if last.is_some() { self.effort / 2 } else { self.effort };
            last = match &self.listed {
                Some(designs) => climb.among(designs)?,
                None => climb.from(&mut self.footholds, effort)?,
            };
            Ok(last.clone())
        })
    }
}
