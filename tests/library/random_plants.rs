//! `deadlock` and `unfinished` on random plants with loops and pools, against their final states.
//!
//! Each plant gets a fixed number of items and ample time, so it is stuck exactly if some item has
//! not arrived by the end. A clock beside it keeps the run going, as the rest of a factory would.

use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use serde_json::Value;

use crate::library::binary::{json, mean};
use crate::library::model;

const ITEMS: f64 = 17.0;
const AMPLE_TIME: f64 = 5000.0;

/// The ways in which a plant can go wrong.
#[derive(Clone, Copy, PartialEq)]
enum Risk {
    /// Loops, and pools that are claimed in any order.
    Circles,
    /// Batches that do not fill, machines that die, and units that are not given back.
    Supplies,
    Both,
}

/// The input and the output of a stretch.
type Ends = (String, String);

struct Builder<'a> {
    rng: &'a mut Rng,
    risk: Risk,
    text: String,
    parts: usize,
    /// The `user` ports that each pool has given out.
    users: Vec<usize>,
}

impl Builder<'_> {
    fn part(&mut self, model: &str) -> String {
        self.parts += 1;
        self.text += &format!("p{}: {model};\n", self.parts);
        format!("p{}", self.parts)
    }

    fn couple(&mut self, from: &str, to: &str) {
        self.text += &format!("{from} -> {to};\n");
    }

    fn plain(&mut self, model: &str) -> Ends {
        let part = self.part(model);
        (format!("{part}.input"), format!("{part}.output"))
    }

    fn series(&mut self, first: Ends, second: Ends) -> Ends {
        self.couple(&first.1, &second.0);
        (first.0, second.1)
    }

    /// Where no circle may arise, no pool is shared.
    fn user(&mut self) -> String {
        if self.risk == Risk::Supplies || self.users.len() < 2 {
            self.users.push(0);
        }
        let last = self.users.len() - 1;
        let pool = if self.risk == Risk::Supplies { last } else { self.rng.random_range(0..=last) };
        self.users[pool] += 1;
        format!("pool{pool}.user[{}]", self.users[pool] - 1)
    }

    /// A `confined` stretch holds few items at most, so that a batch in it could close a circle.
    fn leaf(&mut self, confined: bool) -> Ends {
        let (a, b) = (self.rng.random_range(0..3), self.rng.random_range(1..3));
        let flag: bool = self.rng.random();
        let machine = match self.rng.random() {
            true => format!("Server(exponential(1.0), {b}, buffer = {a})"),
            false => format!("Station(exponential(1.0), {b}, capacity = {a}, priority = by_kind)"),
        };
        match self.rng.random_range(0..if self.risk == Risk::Circles { 8 } else { 10 }) {
            0 => self.plain(&format!("Queue({a})")),
            1 => self.plain(&format!("Conveyor(1.5, {}, {flag})", a + b)),
            2 => self.plain(if flag { "Delay(0.5)" } else { "Packed(3, 2)" }),
            3 | 4 => self.plain(&machine),
            8 if !confined || self.risk == Risk::Both => {
                self.plain(&format!("Packed({}, inf)", a + b))
            }
            kind => {
                let server = self.part(&machine);
                if kind != 5 {
                    let repair = if kind == 9 { "inf" } else { "exponential(2.0)" };
                    let wear = if flag { "always" } else { "working" };
                    let failures =
                        self.part(&format!("Breakdowns(exponential(9.0), {repair}, Wear::{wear})"));
                    self.couple(&format!("{failures}.halt"), &format!("{server}.halt"));
                    if kind == 7 {
                        let user = self.user();
                        self.couple(&format!("{failures}.operator"), &user);
                    }
                } else {
                    let user = self.user();
                    self.couple(&format!("{server}.operator"), &user);
                }
                (format!("{server}.input"), format!("{server}.output"))
            }
        }
    }

    fn stretch(&mut self, depth: u32, confined: bool) -> Ends {
        if depth == 0 {
            return self.leaf(confined);
        }
        let kind = self.rng.random_range(0..8);
        let confined = confined || (2..6).contains(&kind);
        let inner = self.stretch(depth - 1, confined);
        let at = |part: &str, port: &str| format!("{part}.{port}");
        match kind {
            0 | 1 if self.risk != Risk::Supplies => {
                let station =
                    format!("Station(0.2, {}, capacity = 0, weights = [1, 1])", depth + 1);
                let (check, ways) = if kind == 0 {
                    ("ByChance([0.5, 0.5])", "output")
                } else {
                    (&station[..], "way")
                };
                let (join, check) = (self.part("Merge(2)"), self.part(check));
                let rework = self.stretch(depth - 1, confined);
                let back = self.plain("Server(0.5)");
                let rework = self.series(rework, back);
                self.couple(&at(&join, "output"), &inner.0);
                self.couple(&inner.1, &at(&check, "input"));
                self.couple(&format!("{check}.{ways}[1]"), &rework.0);
                self.couple(&rework.1, &at(&join, "input[1]"));
                (at(&join, "input[0]"), format!("{check}.{ways}[0]"))
            }
            2 | 3 => {
                let capacity = self.rng.random_range(1..5);
                let (seize, release) =
                    (self.part(&format!("Seize(capacity = {capacity})")), self.part("Release"));
                let user = self.user();
                self.couple(&at(&seize, "operator"), &user);
                self.couple(&at(&release, "operator"), &user);
                self.couple(&at(&seize, "output"), &inner.0);
                let mut release = (at(&release, "input"), at(&release, "output"));
                if kind == 3 && self.risk != Risk::Circles {
                    let past = self.plain("Queue(1)");
                    release =
                        self.parallel("Router(2, Policy::chance, [0.85, 0.15])", [release, past]);
                }
                self.series((at(&seize, "input"), inner.1), release)
            }
            4 => {
                let cards = self.rng.random_range(1..5);
                let kanban = self.part(&format!("Kanban({cards})"));
                self.couple(&at(&kanban, "output"), &inner.0);
                self.couple(&inner.1, &at(&kanban, "finished"));
                (at(&kanban, "input"), at(&kanban, "released"))
            }
            5 => {
                let (split, join) = (self.part("Split(2)"), self.part("Assemble"));
                self.couple(&at(&split, "output[0]"), &at(&join, "input"));
                self.couple(&at(&split, "output[1]"), &inner.0);
                self.couple(&inner.1, &at(&join, "part[0]"));
                (at(&split, "input"), at(&join, "output"))
            }
            6 => {
                let policy = ["chance", "rule", "in_turn", "next_free", "first_free"]
                    .choose(self.rng)
                    .unwrap();
                let other = self.stretch(depth - 1, confined);
                self.parallel(
                    &format!("Router(2, Policy::{policy}, rule = kind_of)"),
                    [inner, other],
                )
            }
            _ => {
                let next = self.stretch(depth - 1, confined);
                self.series(inner, next)
            }
        }
    }

    fn parallel(&mut self, router: &str, ways: [Ends; 2]) -> Ends {
        let (router, merge) = (self.part(router), self.part("Merge(2)"));
        for (way, (input, output)) in ways.iter().enumerate() {
            self.couple(&format!("{router}.output[{way}]"), input);
            self.couple(output, &format!("{merge}.input[{way}]"));
        }
        (format!("{router}.input"), format!("{merge}.output"))
    }
}

fn source() -> String {
    format!("source: Source(exponential(0.6), {ITEMS}, kind = bernoulli(0.5));\nsink: Sink;\n")
}

/// The body of an entity, and an expression that tells whether one of its pools is all lent out.
fn nested_plant(rng: &mut Rng, risk: Risk) -> (String, String) {
    let depth = rng.random_range(1..4);
    let mut plant = Builder { rng, risk, text: source(), parts: 0, users: Vec::new() };
    let (input, output) = plant.stretch(depth, false);
    plant.couple("source.output", &input);
    plant.couple(&output, "sink.input");
    let mut exhausted = "false".to_owned();
    for (pool, users) in plant.users.iter().enumerate().filter(|(_, users)| **users > 0) {
        plant.text += &format!("pool{pool}: Pool({}, {users});\n", plant.rng.random_range(1..4));
        exhausted += &format!(" || @.pool{pool}.busy.last == 1");
    }
    (plant.text, exhausted)
}

/// Runs all plants once, and gives their evaluations in order. `@` in a probe is its plant.
fn evaluate(plants: &[(String, String)], flags: &str, has_clock: bool) -> Vec<Value> {
    let mut text = include_str!("stages.ses").to_owned();
    let (mut choices, mut probes) = (String::new(), String::new());
    for (n, (body, probe)) in plants.iter().enumerate() {
        text += &format!("entity Plant{n} {{\n{body}}}\n");
        choices += &format!("if n == {n} {{ plant{n}: Plant{n}; }}\n");
        let probe = probe.replace('@', &format!("plant{n}"));
        probes += &format!(
            "measure probe{n} = if n == {n} {{ {probe} }} else {{ {} }};\n",
            if probe.starts_with("false") { "false" } else { "0" }
        );
        probes += &format!(
            "measure arrived{n} = if n == {n} {{ plant{n}.sink.throughput.count }} else {{ 0 }};\n"
        );
    }
    text += &format!(
        "atomic Clock {{ init {{ hold 500; }} internal {{ hold 500; }} }}
         entity Site {{ param n: int in 0..{}; if {has_clock} {{ clock: Clock; }}\n{choices} }}
         experiment all for Site {{ {probes} minimize n; search exhaustive(confirm = 0); }}",
        plants.len()
    );
    let file = model(&text);
    let command = ["optimize", file.path().to_str().unwrap()].into_iter().chain(flags.split(' '));
    let mut all = json(&command.collect::<Vec<_>>())["history"].as_array().unwrap().clone();
    all.sort_by_key(|one| one["design"]["n"].as_u64());
    assert_eq!(all.len(), plants.len());
    all
}

fn message<'a>(evaluation: &'a Value, kind: &str) -> Option<&'a str> {
    let mut warnings = evaluation["warnings"].as_array().unwrap().iter();
    warnings.find(|warning| warning["kind"] == kind)?["message"].as_str()
}

fn closing_time(message: &str) -> f64 {
    message.strip_prefix("deadlock at time ").unwrap().split(',').next().unwrap().parse().unwrap()
}

/// `SESC_RANDOM_PLANTS=1000` tries more of each kind.
fn batches() -> std::ops::Range<u64> {
    0..std::env::var("SESC_RANDOM_PLANTS").map_or(1, |plants| plants.parse::<u64>().unwrap() / 60)
}

fn check_nested(risk: Risk, seed: u64) {
    let rng = &mut Rng::seed_from_u64(3 * seed + risk as u64);
    let plants: Vec<_> = (0..60).map(|_| nested_plant(rng, risk)).collect();
    let finals = evaluate(&plants, &format!("--until {AMPLE_TIME}"), seed.is_multiple_of(2));
    let cut = 12.3;
    let early = evaluate(&plants, &format!("--until {cut} --engine interpreter"), true);
    let mut stuck_plants = 0;
    for (n, (last, early)) in finals.iter().zip(&early).enumerate() {
        let context = format!(
            "seed {seed}, plant {n}\n{}{}\n{}",
            plants[n].0, last["warnings"], early["warnings"]
        );
        let is_stuck = mean(last, &format!("arrived{n}")) < ITEMS;
        let is_exhausted = mean(last, &format!("probe{n}")) == 1.0;
        let [deadlock, unfinished] = ["deadlock", "unfinished"].map(|kind| message(last, kind));
        if is_stuck {
            stuck_plants += 1;
            match risk {
                Risk::Circles => assert!(deadlock.is_some() && unfinished.is_none(), "{context}"),
                Risk::Supplies => assert!(deadlock.is_none() && unfinished.is_some(), "{context}"),
                Risk::Both => assert!(deadlock.or(unfinished).is_some(), "{context}"),
            }
        } else {
            assert!(deadlock.is_none() && (unfinished.is_none() || is_exhausted), "{context}");
        }
        // What is said on the way is never taken back.
        assert!(message(early, "deadlock").is_none() || is_stuck, "{context}");
        assert!(message(early, "unfinished").is_none() || is_stuck || is_exhausted, "{context}");
        if risk == Risk::Circles {
            let closed = deadlock.map(closing_time).filter(|time| *time < cut);
            assert_eq!(message(early, "deadlock").map(closing_time), closed, "{context}");
        }
    }
    assert!((5..55).contains(&stuck_plants), "{stuck_plants} plants are stuck");
}

#[test]
#[ignore = "slow without optimisation"]
fn plants_with_loops_and_shared_pools_deadlock_exactly_if_items_stay() {
    batches().for_each(|seed| check_nested(Risk::Circles, seed));
}

#[test]
#[ignore = "slow without optimisation"]
fn plants_without_circles_are_unfinished_exactly_if_items_stay() {
    batches().for_each(|seed| check_nested(Risk::Supplies, seed));
}

#[test]
fn plants_with_every_flaw_warn_exactly_if_items_stay() {
    batches().for_each(|seed| check_nested(Risk::Both, seed));
}

const STATIONS: usize = 4;

/// Machines that send their items to each other at random. The probe has a digit for each: 0 if it
/// is not blocked, else 1 more than the way that its item has drawn.
fn job_shop(rng: &mut Rng) -> (String, String) {
    let (mut text, mut probe) = (source(), "0".to_owned());
    for i in 0..STATIONS {
        let mut weights: Vec<_> = (0..STATIONS).map(|_| rng.random_range(0..2)).collect();
        weights.push(rng.random_range(1..12));
        text += &format!(
            "join{i}: Merge({}); machine{i}: Server(exponential(0.7), buffer = {}); way{i}: ByChance({weights:?});
             join{i}.output -> machine{i}.input; machine{i}.output -> way{i}.input;
             way{i}.output[{STATIONS}] -> sink.input;\n",
            STATIONS + 1,
            rng.random_range(0..4),
        );
        text.extend(
            (0..STATIONS).map(|to| format!("way{i}.output[{to}] -> join{to}.input[{i}];\n")),
        );
        probe += &format!(
            " + {} * @.machine{i}.finished * (@.way{i}.router.turn + 1)",
            10_i32.pow(i as u32)
        );
    }
    (text + &format!("source.output -> join0.input[{STATIONS}];\n"), probe)
}

#[test]
fn the_circle_that_is_named_is_one_of_blocked_machines() {
    for seed in batches() {
        let rng = &mut Rng::seed_from_u64(seed);
        let plants: Vec<_> = (0..60).map(|_| job_shop(rng)).collect();
        let mut circles = 0;
        for (n, run) in evaluate(&plants, "--until 11", true).iter().enumerate() {
            let digits = mean(run, &format!("probe{n}")) as usize;
            let awaited = |i: &usize| (digits / 10_usize.pow(*i as u32) % 10).checked_sub(1);
            let is_on_circle =
                |i| std::iter::successors(awaited(&i), awaited).take(STATIONS).any(|j| j == i);
            let deadlock = message(run, "deadlock");
            assert_eq!(
                deadlock.is_some(),
                (0..STATIONS).any(is_on_circle),
                "plant {n}: {digits} {}",
                run["warnings"]
            );
            let named = deadlock.unwrap_or_default().split("machine").skip(1);
            let named: Vec<usize> = named.map(|rest| rest[..1].parse().unwrap()).collect();
            assert!(
                named.windows(2).all(|pair| awaited(&pair[0]) == Some(pair[1])),
                "plant {n}: {digits} {deadlock:?}"
            );
            assert_eq!(message(run, "unfinished"), None);
            circles += usize::from(named.len() > 1);
        }
        assert!((5..55).contains(&circles), "{circles} plants have a circle");
    }
}
