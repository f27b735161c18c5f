//! Random well-typed programs: the two engines must send the same values, or fail in the same way.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::kernel::support::{ENGINES, Model, text};

const PRELUDE: &str = r#"
enum Phase { idle, busy, down }
type Job = { id: int, born: real, tags: list<int> = [] };
type Pair<T> = { left: T, right: T };
const primes: list<int> = [2, 3, 5, 7];
fn nth<T>(xs: list<T>, at: int, otherwise: T) -> T { if xs.is_empty() { return otherwise; } xs[at % xs.len()] }
fn swapped<T>(pair: Pair<T>) -> Pair<T> { Pair { left: pair.right, right: pair.left } }
fn short<T>(xs: list<T>) -> list<T> { var kept = xs; while kept.len() > 4 { kept.pop_front(); } kept }
fn collatz(n: int, depth: int) -> int { if depth == 0 { n } else if n % 2 == 0 { collatz(div(n, 2), depth - 1) } else { 1 + collatz(n + 3, depth - 1) } }
fn twice(n: int) -> int { 2 * n }
fn less(n: int) -> int { n - 1 }
fn through(f: fn(int) -> int, n: int) -> int { f(f(n)) }
fn both<T>(f: fn(T) -> T, g: fn(T) -> T) -> fn(T) -> T { |x| g(f(x)) }
fn offset<T>(xs: list<T>) -> fn(int) -> int { |n| n + xs.len() }
"#;

/// Each type: its spelling, then leaves, then compound forms. `$x` is an expression of type `x`,
/// `@x` a variable of it, and `#` a new local whose type is given after it.
#[rustfmt::skip]
const TYPES: &[(char, &str, &[&str], &[&str])] = &[
    ('i', "int", &["0", "1", "2", "7", "(-3)", "primes[2]"], &[
        "($i + $i)", "($i - $i)", "($i % 50 * $i % 1000)", "div($i, abs($i) + 1)", "($i % (-1 - abs($i)))", "(-$i)", "min($i, $i)", "max($i, $i)",
        "floor(max(-1e6, min(1e6, $r)))", "round(max(-99, min(99, $r)))", "ceil(max(-9, min(9, $r)))", "$I.len()", "$m.len()", "nth($I, $i, $i)", "$j.id",
        "$o.unwrap_or($i)", "sum(#i + $i for # in $I)", "count(#i > $i for # in 0..=3)", "max(#i * 2 for # in primes if # != 3)", "collatz($i, 5)",
        "through(if $b { twice } else { less }, $i)", "swapped(Pair { left: $i, right: $i }).left", "bump($I)", "$m.get($i).unwrap_or(4)",
        "(match $p { Phase::idle => $i, Phase::busy | Phase::down => $i })", "(match $o { some(1) => $i, some(#i) if $b => #, _ => $i })",
        "(match $t { \"a\" => 1, _ => $i })", "({ @I.push($i); @@.pop_front() })", "round(uniform_int(0, 5).sample())", "pick(primes, [1, 2, 0, 1])", "c.count",
        "through($f, $i)", "@f($i)", "$I.index_of($i).unwrap_or(-1)", "($I + [$i]).max_by(@f)", "sum(#.count for # in cs)",
    ]),
    ('r', "real", &["0.5", "(-2.25)", "now", "1e3", "l.last"], &[
        "($r + $r)", "($r - $i)", "($r * $r)", "($i / $i)", "($r % 1.5)", "abs($r)", "sqrt($r)", "exp(min($r, 5))", "ln(abs($r) + 1)", "pow($r, 2)",
        "min($r, $r)", "max($r, $i)", "$j.born", "mean(#i / 2 for # in $I)", "$d.sample()", "$d.mean", "normal($i, 1).sample()",
        "exponential(abs($i)).sample()", "t.mean", "l.mean", "t.sd", "t.quantile(0.3)", "min(remaining, 5)",
        "ts[$i % 2].mean", "ls[$i % 3].last", "t.share_below($r)", "ts[1].share_below(2)", "($d - $i).sample()",
    ]),
    ('b', "bool", &["true", "false"], &[
        "($i < $i)", "($r >= $r)", "($r != $r)", "($b && $b)", "($b || $b)", "(!$b)", "($I == $I)", "($j != $j)", "($o == $o)", "($m == $m)", "($t < $t)",
        "($i in $I)", "($i in $m)", "($i in 0..=2)", "($j in $J)", "$L.is_empty()", "$o.is_some()", "($p == $p)", "($f == $f)", "chance(0.5)", "any(#i > $i for # in $I)",
        "all(#I.len() < 2 for # in $L)",
    ]),
    ('t', "text", &["\"a\"", "\"b\"", "\"é\""], &["nth($n.keys(), $i, $t)"]),
    ('p', "Phase", &["Phase::idle", "Phase::busy", "Phase::down"], &["pick([Phase::idle, $p], [1, 1])"]),
    ('d', "dist", &["exponential(2)", "triangular(0, 1, 4)", "discrete([1, 5], [1, 3])"], &[
        "uniform(0, 1 + abs($i))", "empirical([$i, 2.5])", "($i + $d / 3)", "($i * $d)", "normal($i % 9, 2).truncate(min = 7)",
        "beta(0.5, 1 + abs($i))", "pert(0, 1, 4)", "binomial(abs($i), 0.3)", "geometric(0.4).truncate(max = abs($i))", "histogram([0, 1, 3], [1, abs($i)])",
    ]),
    ('f', "fn(int) -> int", &["twice", "less", "(|n: int| n % 3)"], &[
        "(|n: int| (n + @i + @I.len() + floor(now)) % 99)", "({ let #f = $f; |n: int| #(n) % 7 })", "both($f, $f)", "offset($J)",
    ]),
    ('j', "Job", &["(Job { id: 1, born: 2 })"], &["(Job { tags: $I, born: $r, id: $i })", "nth($J, $i, $j)", "$O.unwrap_or($j)", "(Job { tags: $I, ..$j })", "($J + [$j]).min_by(|job| job.id % 3)"]),
    ('o', "option<int>", &["some(1)", "no_int"], &["some($i)", "$m.get($i)"]),
    ('O', "option<Job>", &["no_job"], &["some($j)"]),
    ('I', "list<int>", &["primes", "[1, 2]", "no_ints"], &[
        "[$i, $i]", "short([#i + $i for # in $I if $b])", "$j.tags", "nth($L, $i, $I)", "$m.keys()", "$m.values()", "$n.get($t).unwrap_or($I)",
        "first(#I for # in [$I, $I])", "swapped(Pair { left: $I, right: $I }).right",
        "short($I + $I)", "$I.sorted()", "$I.sorted_by(@f)",
    ]),
    ('J', "list<Job>", &["[Job { id: 4, born: 0.5, tags: [9] }]"], &["[$j, $j]", "short([#j for # in $J if #.id != $i])", "$J.sorted_by(|job| job.tags.len() - @i * job.id)"]),
    ('L', "list<list<int>>", &["[[1], [2, 3]]"], &["[$I]", "$n.values()", "short([$I for #i in 0..2])"]),
    ('m', "map<int, int>", &["[1: 2, 3: 4]"], &["[$i: $i, $i: $i]"]),
    ('n', "map<text, list<int>>", &["[\"a\": [1]]"], &["[$t: $I, $t: $I]"]),
];

/// As above; `$s` is a statement, and `@@` the last variable again.
#[rustfmt::skip]
const STATEMENTS: &[&str] = &[
    "@i += $i % 9;", "@r -= $r;", "@j.id = $i;", "@j.tags.push($i);", "@I.push($i);", "@J.push($j);", "@L.push($I);", "@I.clear();", "@m.clear();",
    "if !@I.is_empty() { @@.pop_back(); }", "if !@J.is_empty() { j0 = @@.pop_front(); }", "@I.insert(div(@@.len(), 2), 8);", "@L.insert(0, $I);",
    "if @L.len() > 1 { I0 = @@.remove(1); }", "if !@J.is_empty() { @@[0].tags.push(3); }", "if !@L.is_empty() { @@[0] = @@[@@.len() - 1]; @@[0].push(6); }",
    "@m[$i] = $i;", "@m.insert($i % 3, $i);", "if 1 in @m { @@[1] += 1; i0 = @@.remove(1); }", "@n[$t] = $I;", "if \"a\" in @n { @@[\"a\"].push(2); }",
    "if \"b\" in @n { I1 = @@.remove(\"b\"); }", "if $b { $s $s } else { $s }", "for #i in short($I) { $s if $b { continue; } $s }",
    "for #i in 0..3 { $s if $b { break; } }", "for #j in short(@J) { @@.push(#); }", "if let some(#j) = $O { $s }", "if $b { let #I = $I; $s I0 = #; }",
    "if $b { var #L = $L; #.push($I); $s L0 = #; }", "if $b { var #j = $j; #.tags.push(1); $s j1 = #; }", "if $b && $b && $b { return; }",
    "t.record($i);", "l.add($i);", "l.set($i);", "c.add(1);",
    "ts[$i % 2].record($i);", "ls[$i % 3].add($i);", "for #i in 0..cs.len() { cs[#].add($i % 5); }",
];

struct Generator {
    random: Xoshiro256PlusPlus,
    locals: Vec<(char, String)>,
    names: usize,
}

impl Generator {
    fn variable(&mut self, ty: char) -> String {
        format!("{ty}{}", self.random.random_range(0..2))
    }

    fn expression(&mut self, ty: char, depth: u32) -> String {
        let (_, _, leaves, compounds) = TYPES.iter().find(|entry| entry.0 == ty).unwrap();
        let local =
            self.locals.iter().rev().find(|local| local.0 == ty).map(|local| local.1.clone());
        match (self.random.random_range(if depth == 0 { 0..4 } else { 0..12 }), local) {
            (0, _) => leaves.choose(&mut self.random).unwrap().to_string(),
            (1, Some(local)) => local,
            (1..=3, _) => self.variable(ty),
            (4, _) => self.expand(&format!("(if $b {{ ${ty} }} else {{ ${ty} }})"), depth - 1),
            _ => {
                let form = compounds.choose(&mut self.random).unwrap();
                self.expand(form, depth - 1)
            }
        }
    }

    fn statement(&mut self, depth: u32) -> String {
        if depth == 0 || self.random.random_bool(0.3) {
            let ty = TYPES.choose(&mut self.random).unwrap().0;
            return self.expand(&format!("@{ty} = ${ty};\n"), depth + 1);
        }
        let form = STATEMENTS.choose(&mut self.random).unwrap();
        self.expand(form, depth - 1) + "\n"
    }

    fn expand(&mut self, form: &str, depth: u32) -> String {
        let (mut source, mut rest, outer) =
            (String::new(), form.chars().peekable(), self.locals.len());
        let (mut variable, mut declared) = (String::new(), None);
        self.names += 1;
        let local = format!("v{}", self.names);
        while let Some(next) = rest.next() {
            match next {
                '$' if rest.next_if_eq(&'s').is_some() => {
                    // Only a statement is sure to lie in the scope of the form's local.
                    self.locals.extend(declared.take().map(|ty| (ty, local.clone())));
                    source += &self.statement(depth);
                }
                '$' => source += &self.expression(rest.next().unwrap(), depth),
                '@' if rest.next_if_eq(&'@').is_some() => source += &variable,
                '@' => {
                    variable = self.variable(rest.next().unwrap());
                    source += &variable;
                }
                '#' => {
                    declared = rest.next_if(char::is_ascii_alphabetic).or(declared);
                    source += &local;
                }
                other => source.push(other),
            }
        }
        self.locals.truncate(outer);
        source
    }

    fn program(&mut self) -> String {
        let (mut members, mut sends) = (String::new(), String::new());
        for ((ty, spelling, leaves, _), number) in
            TYPES.iter().flat_map(|entry| [(entry, 0), (entry, 1)])
        {
            members += &format!(
                "var {ty}{number}: {spelling} = {}; out p{ty}{number}: {spelling};\n",
                leaves[0]
            );
            sends += &format!("send p{ty}{number}({ty}{number});\n");
        }
        let body: String = (0..14).map(|_| self.statement(3)).collect();
        format!(
            "{PRELUDE} const no_int: option<int> = none; const no_job: option<Job> = none; const no_ints: list<int> = [];
            atomic Top {{ {members} stat t: tally; stat l: level; stat c: counter; stat ts[2]: tally; stat ls[3]: level; stat cs[2]: counter;
                fn bump(xs: list<int>) -> int {{ I0.push(xs.len()); I1 = short(xs); sum(xs) % 100 }}
                init {{ hold 1; }}
                output {{ {sends} }}
                internal {{ hold 1; I0 = short(I0); J0 = short(J0); L0 = short(L0);\n{body} }}
            }}
            experiment e for Top {{ until 7; measure level = l.mean; measure tally = t.sum; }}"
        )
    }
}

#[test]
fn the_engines_agree_on_random_programs() {
    let programs = std::env::var("SESC_RANDOM_PROGRAMS").map_or(30, |count| count.parse().unwrap());
    let mut complete = 0;
    for seed in 0..programs {
        let mut generator = Generator {
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            locals: Vec::new(),
            names: 0,
        };
        let source = generator.program();
        let model = Model::new(&source);
        let [native, interpreter] = ENGINES.map(|engine| {
            let output = model.run_on(engine, &["--trace", "trace.csv"]);
            let trace =
                std::fs::read_to_string(model.folder.path().join("trace.csv")).unwrap_or_default();
            (
                output.status.code(),
                text(&output.stdout).to_owned(),
                text(&output.stderr).to_owned(),
                trace,
            )
        });
        assert!(
            native.0 == Some(0) || native.2.contains("E0801"),
            "seed {seed}: {}\n{source}",
            native.2
        );
        let first_difference = native.3.lines().zip(interpreter.3.lines()).find(|(a, b)| a != b);
        assert!(
            native == interpreter,
            "seed {seed}: {first_difference:?}\n{}\n{}\n{source}",
            native.2,
            interpreter.2
        );
        complete += u64::from(native.0 == Some(0));
    }
    assert!(2 * complete > programs, "only {complete} programs ran to their end");
}
