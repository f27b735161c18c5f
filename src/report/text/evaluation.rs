//! One evaluated design in words and tables.

use super::table::{Table, estimate_row, printable};
use crate::experiment::{Evaluation, Goal, Interval, Plan, Requirement};
use crate::report::designs::choice;
use crate::space::Design;

pub fn title(plan: &Plan) -> String {
    let root = plan.program[plan.space.root().id].header.name;
    printable(&match &plan.experiment {
        Some(experiment) => format!("Experiment {} for {root}", experiment.header.name),
        None => root.to_string(),
    })
}

pub fn design(design: &Design) -> String {
    let mut table = Table::default();
    design.iter().for_each(|(name, value)| table.row([name.to_string(), choice(value)]));
    table.to_string()
}

pub fn goal(goal: &Goal) -> String {
    printable(&format!("{} {}", if goal.maximize { "maximize" } else { "minimize" }, goal.text))
}

/// The measures, then the objectives.
pub fn figures(plan: &Plan, evaluation: &Evaluation, objectives: &[Interval]) -> String {
    let mut table = Table::default();
    for (figure, interval) in plan.figures(&evaluation.measures) {
        table.row(estimate_row(figure.name, &interval));
    }
    for (objective, interval) in plan.objectives.iter().zip(objectives) {
        let mut row = estimate_row("objective", interval);
        row.push(goal(objective));
        table.row(row);
    }
    table.to_string()
}

pub fn broken_conditions(plan: &Plan, evaluation: &Evaluation) -> String {
    let broken = plan.conditions.iter().zip(&evaluation.slack).filter(|(_, slack)| **slack < 0.0);
    let line = |(condition, _): (&Requirement, _)| {
        let why = condition.message.map_or(String::new(), |why| format!(" ({why})"));
        printable(&format!("Infeasible: it breaks `require {}`{why}.", condition.text)) + "\n"
    };
    broken.map(line).collect()
}

pub fn legend(plan: &Plan) -> String {
    let is_simulated = plan.needs_run() || plan.is_bare();
    match plan.settings.replications > 1 && is_simulated {
        true => {
            "Figures are means over the replications; ± gives the 95% confidence interval.\n".into()
        }
        false => String::new(),
    }
}
