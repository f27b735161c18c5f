//! Decisions as SES variables, since SESToPy prunes by variables alone.
//!
//! A variable always exists, but a decision only where its part does. A condition holds the
//! variable at one value elsewhere, so that each valid setting of the variables is one design.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::family::{Declared, PartId, UnfoldedFamily, key};
use super::python::Python;
use crate::interchange::foreign::code::Reason;
use crate::ir::{Copies, Domain, Expr, Header, Member, Type, Value};

/// The most values that a range with a step is written out for.
const MAX_STEPS: f64 = 10_000.0;

/// The values of a decision, as a condition on a variable, and one of them.
struct Allowed {
    before: String,
    after: String,
    first: Python,
}

impl Allowed {
    fn among(values: &str, first: Python) -> Self {
        Self { before: String::new(), after: format!(" in {values}"), first }
    }

    fn listed(values: Vec<Python>) -> Result<Self, Reason> {
        let texts: Vec<_> = values.iter().map(|value| value.text.as_str()).collect();
        let first = values.first().ok_or("it has no values")?;
        Ok(Self::among(&format!("[{}]", texts.join(", ")), first.clone()))
    }
}

impl<'p> UnfoldedFamily<'p> {
    /// The variable for a `param` or for a number of copies.
    pub fn decision(&mut self, part: PartId, declared: &Declared<'p>) -> Result<Python, Reason> {
        if let Some(known) = self.values.get(&key(part, declared.member)) {
            return known.clone();
        }
        let (header, suffix, domain, ty, default) = match declared.member {
            Member::Param(it) => (&it.header, "", &it.domain, &it.ty, it.default.as_ref()),
            Member::Child(child) => match &child.copies {
                Copies::Decided(domain) => (&child.header, "_count", domain, &Type::Int, None),
                _ => return Err("it is no decision".to_owned()),
            },
            _ => return Err("it is no decision".to_owned()),
        };
        if self.parts[part].is_copied {
            let what = format!("a value of `{}` for each copy", header.name);
            self.leave_out(header.span, &what, "all the copies share one SES variable");
        }
        let variable = self.allowed(part, domain, ty).and_then(|mut allowed| {
            if let Some(default) = default {
                allowed.first = self.value(part, &[], default)?;
            }
            self.variable(
                part,
                Some(declared),
                &format!("{}{suffix}", header.name),
                header,
                allowed,
            )
        });
        self.values.insert(key(part, declared.member), variable.clone());
        variable
    }

    fn variable(
        &mut self,
        part: PartId,
        declared: Option<&Declared<'p>>,
        name: &str,
        header: &Header,
        allowed: Allowed,
    ) -> Result<Python, Reason> {
        let present = self.is_decided(part, declared).unwrap_or(Python::truth(true));
        let name = format!("{}{name}", self.parts[part].prefix);
        let variable = self.settings.declare(&name, &allowed.first, header);
        let Allowed { before, after, first } = allowed;
        self.settings.require(Python::compound(format!("{before}{}{after}", variable.text)));
        self.settings.require(present.or(variable.infix("==", &first)));
        Ok(variable)
    }

    fn is_decided(
        &mut self,
        part: PartId,
        declared: Option<&Declared<'p>>,
    ) -> Result<Python, Reason> {
        let present = self.is_present(part)?;
        Ok(match declared {
            Some(declared) => present.and(self.is_declared(part, declared)?),
            None => present,
        })
    }

    fn allowed(&mut self, part: PartId, domain: &'p Domain, ty: &Type) -> Result<Allowed, Reason> {
        let program = self.program;
        let listed = |values: &mut dyn Iterator<Item = Value>| {
            Allowed::listed(values.map(|value| Python::known(program, value, ty)).collect())
        };
        match (domain, ty) {
            (Domain::Whole, Type::Enum(id)) => {
                listed(&mut (0..program[*id].variants.len() as u32).map(Value::Enum))
            }
            (Domain::Whole, _) => listed(&mut [false, true].into_iter().map(Value::Bool)),
            (Domain::List(list), _) => match self.value(part, &[], list)? {
                Python { value: Some(Value::List(items)), .. } => {
                    listed(&mut items.iter().cloned())
                }
                list => {
                    let first = Python::atom(format!("{}[0]", list.operand()));
                    Ok(Allowed::among(&list.operand(), first))
                }
            },
            (Domain::Range { start, end, inclusive, step }, _) => {
                let (start, end) = (self.value(part, &[], start)?, self.value(part, &[], end)?);
                let step = step.as_ref().map(|step| self.value(part, &[], step)).transpose()?;
                match (ty, step) {
                    (Type::Int, step) => Ok(whole_range(start, end, *inclusive, step)),
                    (_, Some(step)) => {
                        listed(&mut steps([start, end, step], *inclusive)?.into_iter())
                    }
                    (_, None) => Ok(Allowed {
                        before: format!("{} <= ", start.operand()),
                        after: format!(
                            " {} {}",
                            if *inclusive { "<=" } else { "<" },
                            end.operand()
                        ),
                        first: start,
                    }),
                }
            }
        }
    }

    /// The condition on which an alternative of `spec`, or without one an aspect, is chosen.
    pub fn is_chosen(
        &mut self,
        part: PartId,
        spec: Option<&Declared<'p>>,
        option: usize,
    ) -> Result<Python, Reason> {
        let rule = self.rules(part, spec)?[option].clone();
        rule.ok_or_else(|| "each copy of a multi-aspect chooses for itself".to_owned())
    }

    /// The selection rule of each option. Copies choose apart, which no variable can tell, so
    /// they have the rules of their guards only.
    pub fn rules(
        &mut self,
        part: PartId,
        spec: Option<&Declared<'p>>,
    ) -> Result<Rc<[Option<Python>]>, Reason> {
        let model = self.model(part);
        let (key, header, name, options): (_, _, &str, Vec<(&Header, Option<&Expr>)>) = match spec
            .map(|declared| declared.member)
        {
            Some(Member::Spec(spec)) => {
                let options = spec.alternatives.iter().map(|it| (&it.header, it.guard.as_ref()));
                (key(part, spec), &spec.header, &spec.header.name, options.collect())
            }
            _ => {
                let options = model.aspects.iter().map(|it| (&it.header, it.guard.as_ref()));
                (key(part, model), &model.header, "aspect_choice", options.collect())
            }
        };
        if let Some(known) = self.choices.get(&key) {
            return Ok(Rc::clone(known));
        }
        let guards: Vec<_> =
            options.iter().map(|&(header, guard)| self.guard(part, header, guard)).collect();
        let rules: Rc<[_]> = if excludes_each_other(&guards) {
            guards.into_iter().map(Some).collect()
        } else if self.parts[part].is_copied {
            let what = format!("a choice of `{}` for each copy", header.name);
            let reason = "it is written without rules, which SESToPy needs to prune it";
            self.leave_out(header.span, &what, reason);
            guards.into_iter().map(|it| Some(it).filter(|it| it.as_truth() != Some(true))).collect()
        } else {
            let open = options.iter().zip(&guards).filter(|(_, it)| it.as_truth() != Some(false));
            let words = Allowed::listed(open.map(|((it, _), _)| Python::word(&it.name)).collect())?;
            let variable = self.variable(part, spec, name, header, words)?;
            let absent = self.is_decided(part, spec)?.negated();
            let rule = |((option, _), guard): (&(&Header, _), Python)| {
                let chosen = variable.infix("==", &Python::word(&option.name));
                if guard.as_truth() == Some(false) {
                    return Some(guard);
                }
                self.settings.require(absent.clone().or(chosen.negated()).or(guard));
                Some(chosen)
            };
            options.iter().zip(guards).map(rule).collect()
        };
        self.choices.insert(key, Rc::clone(&rules));
        Ok(rules)
    }

    fn guard(&mut self, part: PartId, option: &Header, guard: Option<&'p Expr>) -> Python {
        let Some(guard) = guard else { return Python::truth(true) };
        self.value(part, &[], guard).unwrap_or_else(|reason| {
            self.leave_out(guard.span, &format!("the guard of `{}`", option.name), &reason);
            Python::truth(true)
        })
    }
}

/// Whether the guards alone settle the choice: only one can hold, or each tests one variable for
/// a value of its own.
fn excludes_each_other(guards: &[Python]) -> bool {
    let open: Vec<_> = guards.iter().filter(|guard| guard.as_truth() != Some(false)).collect();
    let tests = open.iter().filter_map(|guard| guard.as_test());
    let tests: FxHashSet<_> = tests.filter(|(_, sign, _)| *sign == "==").collect();
    let variables: FxHashSet<_> = tests.iter().map(|(variable, ..)| variable).collect();
    open.len() <= 1 || tests.len() == open.len() && variables.len() == 1
}

fn whole_range(start: Python, end: Python, inclusive: bool, step: Option<Python>) -> Allowed {
    let stop = match end.as_int() {
        _ if !inclusive => end.text,
        Some(end) => (i128::from(end) + 1).to_string(),
        None => end.infix("+", &Python::int(1)).text,
    };
    let step = step.map(|step| format!(", {}", step.text)).unwrap_or_default();
    Allowed::among(&format!("range({}, {stop}{step})", start.text), start)
}

/// The values of a range of reals with a step, rounded as a person would write them.
fn steps(range: [Python; 3], inclusive: bool) -> Result<Vec<Value>, Reason> {
    let [Some(start), Some(end), Some(step)] = range.map(|it| it.value?.as_real()) else {
        return Err("its range depends on other decisions".to_owned());
    };
    let steps = (end - start) / step;
    if !(0.0..MAX_STEPS).contains(&steps) {
        return Err("it has too many values to list".to_owned());
    }
    let last = (steps + if inclusive { 1e-9 } else { -1e-9 }).floor() as i32;
    let rounded = |value: f64| format!("{value:.12e}").parse().unwrap_or(value);
    Ok((0..=last).map(|n| Value::Real(rounded(start + f64::from(n) * step))).collect())
}
