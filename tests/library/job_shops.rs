//! Random job shops with whole-numbered times against a plain list scheduler.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use crate::library::random_lines::assert_tests_pass;

const MACHINES: usize = 3;
const JOBS: usize = 7;

const PRELUDE: &str = "
type Job = { id: int, machines: list<int>, times: list<int>, due: int, ready: real, step: int = 0 };
fn next_machine(job: Job) -> int { if job.step < job.machines.len() { job.machines[job.step] } else { 3 } }
fn time_of(job: Job) -> real { job.times[job.step] }
fn left(job: Job) -> int { sum(job.times[i] for i in job.step..job.times.len()) }
fn nth(all: list<list<int>>, n: int) -> list<int> { all[n] }
fn itself(job: Job) -> list<Job> { [job] }
entity Passage(kind: int) {
    in input: Job back Room;
    out output: Job back Room;
    if kind == 0 { a: Gate<Job>; input -> a.input; a.output -> output; }
    else if kind == 1 { b: Convert(itself); input -> b.input; b.output -> output; }
    else if kind == 2 { c: FirstFree<Job>(1); input -> c.input; c.output[0] -> output; }
    else if kind == 3 { d: Merge<Job>(2); input -> d.input[1]; d.output -> output; }
    else { e: Queue<Job>(0); input -> e.input; e.output -> output; }
}
entity Detour(kinds: list<int>) {
    in input: Job back Room;
    out output: Job back Room;
    part[kinds.len()]: Passage(kinds[index]);
    input -> part[0].input;
    for i in 1..kinds.len() { part[i - 1].output -> part[i].input; }
    part[kinds.len() - 1].output -> output;
}
";

#[derive(Clone)]
struct Job {
    machines: Vec<usize>,
    times: Vec<u32>,
    due: u32,
    step: usize,
    /// When it came to its present queue.
    ready: u32,
}

/// A rule in the language, whether a `Queue` can follow it, and the same rule in Rust.
type Rule = (&'static str, bool, fn(&Job, f64) -> f64);

fn left(job: &Job) -> f64 {
    job.times[job.step..].iter().sum::<u32>().into()
}

const RULES: [Rule; 6] = [
    ("job.ready", true, |job, _| job.ready.into()),
    ("time_of(job)", true, |job, _| job.times[job.step].into()),
    ("job.due", true, |job, _| job.due.into()),
    ("-left(job)", true, |job, _| -left(job)),
    ("job.due - now - left(job)", false, |job, now| f64::from(job.due) - now - left(job)),
    ("(job.due - now) / left(job)", false, |job, now| (f64::from(job.due) - now) / left(job)),
];

/// The time at which each job ends, if no machine idles while a job waits for it.
fn schedule(mut jobs: Vec<Job>, rule: Rule) -> Vec<u32> {
    let mut free_at = [0; MACHINES];
    for now in 0..1000 {
        for (machine, free_at) in free_at.iter_mut().enumerate().filter(|(_, at)| **at <= now) {
            let waits =
                |job: &&mut Job| job.ready <= now && job.machines.get(job.step) == Some(&machine);
            let key = |job: &Job| rule.2(job, now.into());
            if let Some(job) =
                jobs.iter_mut().filter(waits).min_by(|a, b| key(a).total_cmp(&key(b)))
            {
                *free_at = now + job.times[job.step];
                (job.ready, job.step) = (*free_at, job.step + 1);
            }
        }
    }
    jobs.iter().map(|job| job.ready).collect()
}

fn random_job(rng: &mut Rng) -> Job {
    // Some come back to a machine.
    let mut machines: Vec<_> = (0..MACHINES).chain([rng.random_range(0..MACHINES)]).collect();
    machines.shuffle(rng);
    let times = machines.iter().map(|_| rng.random_range(1..5)).collect();
    Job {
        machines,
        times,
        due: rng.random_range(5..30),
        step: 0,
        ready: *[0, 0, 3].choose(rng).unwrap(),
    }
}

fn detours(rng: &mut Rng) -> String {
    let mut detour = |_| {
        let length = *[1, 1, 2, 9].choose(rng).unwrap();
        (0..length).map(|_| rng.random_range(0..5)).collect::<Vec<_>>()
    };
    format!("Detour(nth({:?}, index))", (0..MACHINES).map(&mut detour).collect::<Vec<_>>())
}

#[test]
fn every_job_ends_when_a_list_scheduler_ends_it_however_the_shop_is_wired() {
    let rng = &mut Rng::seed_from_u64(3);
    let mut text = PRELUDE.to_owned();
    for number in 0..24 {
        let (rule, jobs): (_, Vec<_>) =
            (RULES[number % 6], (0..JOBS).map(|_| random_job(rng)).collect());
        let rows = jobs.iter().enumerate().map(|(id, Job { machines, times, due, ready, .. })| {
            format!("Job {{ id: {id}, machines: {machines:?}, times: {times:?}, due: {due}, ready: {ready} }}")
        });
        let rows = rows.collect::<Vec<_>>().join(", ");
        let priority = format!("priority = |job: Job| {} + job.id / 1e6", rule.0);
        let advanced = "Job { step: job.step + 1, ready: now, ..job }";
        let machines = if rule.1 && number >= 12 {
            format!(
                "line[3]: Queue<Job>({priority}); between[3]: {}; machine[3]: Server<Job>(1, work = time_of);
                next[3]: Convert<Job, Job>(|job| [{advanced}]);
                before[*].output -> line[*].input; line[*].output -> between[*].input; between[*].output -> machine[*].input;
                machine[*].output -> next[*].input; next[*].output -> behind[*].input;",
                detours(rng)
            )
        } else {
            format!(
                "machine[3]: Station<Job>(time = |job| time_of(job), {priority}, finish = |job| {advanced});
                before[*].output -> machine[*].input; machine[*].output -> behind[*].input;"
            )
        };
        let (before, behind, ends) = (detours(rng), detours(rng), schedule(jobs, rule));
        text += &format!(
            "entity Shop{number} {{
                orders: TableSource([{rows}], time = |job: Job| job.ready);
                route: ByRule(4, next_machine); before[3]: {before}; behind[3]: {behind}; done: Drain<Job>;
                var ends = [0.0 for _ in 0..{JOBS}];
                orders.output -> route.input; behind[*].output -> route.input; route.output[3] -> done.input;
                for i in 0..3 {{ route.output[i] -> before[i].input; }}
                on route.output[way](job) {{ if way == 3 {{ ends[job.id] = now; }} }}
                {machines} }}
            test \"shop {number}\" for Shop{number} {{ expect ends == {ends:?}; }}\n"
        );
    }
    assert_tests_pass(&text);
}
