//! A program as source text.

use std::fmt::{self, Display};

use super::program::{
    Block, Claim, END, Number, Program, RESOURCES, Reading, SWEEP, Statement, TASKS, Wait,
};

const NAMES: [&str; RESOURCES] = ["crew", "bay[0]", "bay[1]"];

/// What is compared of each resource.
pub const STATISTICS: [&str; 5] =
    ["used.mean", "length.mean", "capacity.mean", "waiting.count", "waiting.sum"];

impl Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self { least, count: 1, .. } => write!(f, "{least}"),
            Self { least, count, salt } => write!(f, "vary(copy, me, {least}, {count}, {salt})"),
        }
    }
}

impl Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let arguments = [
            self.units.map(|units| format!("units = {units}")),
            self.priority.map(|priority| format!("priority = {priority}")),
            self.preempt.then(|| "preempt = true".to_owned()),
        ];
        match joined(arguments.iter().flatten(), ", ").as_str() {
            "" => write!(f, "{}", NAMES[self.resource]),
            arguments => write!(f, "{}({arguments})", NAMES[self.resource]),
        }
    }
}

impl Display for Wait {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::For(time) => write!(f, "wait {time}"),
            Self::Until(time) => write!(f, "wait until {time}"),
            Self::WhileEmpty(variable) => write!(f, "wait while v{variable} == 0"),
            Self::Acquire(claims) => write!(f, "acquire {}", joined(claims, ", ")),
            Self::With(claims) => write!(f, "with {}", joined(claims, ", ")),
            Self::Else => write!(f, "else"),
        }
    }
}

impl Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Variable(variable) => write!(f, "v{variable}"),
            Self::Used(resource) => write!(f, "round({}.used.last)", NAMES[*resource]),
            Self::Length(resource) => write!(f, "round({}.length.last)", NAMES[*resource]),
            Self::Running(task) => {
                write!(f, "if tasks[{task} % tasks.len()].running {{ 1 }} else {{ 0 }}")
            }
        }
    }
}

fn joined(items: impl IntoIterator<Item = impl Display>, between: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(between)
}

impl Program {
    /// `copies` models side by side. Copy 0 has the measures `log0` and `statistics0`.
    pub fn source(&self, copies: usize) -> String {
        let processes = self.processes.iter().enumerate().map(|(at, body)| {
            format!("process p{at}(me: int) -> int {{\n{}\n0\n}}", self.statements(body))
        });
        let processes = joined(processes, "\n");
        let [crew, bay0, bay1] = self.capacities.map(|it| it.to_string().replace("me", "0"));
        let measures = (0..copies).map(|copy| {
            let of = |name| STATISTICS.map(|it| format!("cell[{copy}].{name}.{it}"));
            let statistics = NAMES.map(of).concat().join(", ");
            format!(
                "measure log{copy} = cell[{copy}].log + heard[{copy}];
                measure statistics{copy} = [{statistics}];"
            )
        });
        let measures = joined(measures, "\n");
        format!(
            "fn vary(copy: int, task: int, least: int, count: int, salt: int) -> int {{
                let mixed = (copy * 7919 + task * 613 + salt) % 10007;
                least + mixed * mixed % 10007 % count
            }}
            atomic Cell(copy: int) {{
                out noted: int;
                resource crew = {crew};
                resource bay[2] = if index == 0 {{ {bay0} }} else {{ {bay1} }};
                var v0 = 0;
                var v1 = 0;
                var tasks: list<task> = [];
                var log: list<int> = [];
                var is_whole = false;

                fn entry(task: int, note: int, value: int) -> int {{
                    ((round(now) * 100 + task) * 1000 + note) * 100 + value
                }}
                init {{
                    spawn sweep();
                    tasks.push(spawn p0(0));
                }}
                process sweep() {{
                    wait {SWEEP};
                    for t in tasks {{ cancel t; }}
                    crew.set_capacity(2);
                    for i in 0..2 {{ bay[i].set_capacity(2); }}
                    assert crew.used.last + bay[0].used.last + bay[1].used.last == 0;
                    with crew(units = 2), bay[0](units = 2), bay[1](units = 2) {{ is_whole = true; }}
                }}
                {processes}
            }}
            entity Top {{
                cell[{copies}]: Cell(index);
                var heard: list<list<int>> = [[] for _ in 0..{copies}];
                on cell[i].noted(entry) {{ heard[i].push(entry); }}
            }}
            experiment e for Top {{
                until {END};
                measure is_whole = all(c.is_whole for c in cell);
                {measures}
            }}"
        )
    }

    fn statements(&self, block: &Block) -> String {
        joined(block.iter().map(|statement| self.statement(statement)), "\n")
    }

    fn block(&self, block: &Block) -> String {
        format!("{{\n{}\n}}", self.statements(block))
    }

    fn note(&self, note: i64, value: impl Display) -> String {
        let verb = if self.logs_by_message { "send noted" } else { "log.push" };
        format!("{verb}(entry(me, {note}, {value}));")
    }

    fn statement(&self, statement: &Statement) -> String {
        match statement {
            Statement::Note(note, reading) => self.note(*note, reading),
            Statement::Set(variable, value) => format!("v{variable} = {value};"),
            Statement::Spawn(process) => format!(
                "if tasks.len() < {TASKS} {{ let t = spawn p{process}(tasks.len()); tasks.push(t); }}"
            ),
            Statement::Cancel(task) => format!("cancel tasks[{task} % tasks.len()];"),
            Statement::Call(note, process) => {
                format!("let given = p{process}(me); {}", self.note(*note, "given"))
            }
            Statement::Return(value) => format!("return {value};"),
            Statement::Break => "break;".to_owned(),
            Statement::Continue => "continue;".to_owned(),
            Statement::Repeat(times, body) => format!("for _ in 0..{times} {}", self.block(body)),
            Statement::Sometimes(number, body) => format!("if {number} == 0 {}", self.block(body)),
            Statement::Wait(wait @ Wait::With(_), body) => format!("{wait} {}", self.block(body)),
            Statement::Wait(wait, _) => format!("{wait};"),
            Statement::Race(arms) => {
                let arms =
                    arms.iter().map(|(wait, body)| format!("{wait} => {}", self.block(body)));
                format!("race {{\n{}\n}}", joined(arms, "\n"))
            }
            Statement::Settle => "settle;".to_owned(),
            Statement::Release(resource, None) => format!("release {};", NAMES[*resource]),
            Statement::Release(resource, Some(units)) => {
                format!("release {}(units = {units});", NAMES[*resource])
            }
            Statement::SetCapacity(resource, units, preempt) => {
                format!("{}.set_capacity({units}, preempt = {preempt});", NAMES[*resource])
            }
        }
    }
}
