//! SES variables and semantic conditions: the root's parameters, arguments and `require`s.

use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Body;
use super::names::Namespace;
use crate::interchange::foreign::code::{
    Operator, Reason, Term, Translator, Typed, ValueType, VariableTable, parse,
};
use crate::interchange::foreign::python::{COPY, is_copy};
use crate::interchange::foreign::tree::{Code, Dialect, Number, Ses, SesNode, Tree, Variable};

/// What the SES variables have become.
#[derive(Default)]
pub struct Variables {
    pub known: VariableTable,
    /// Their names, which no member may have, since any entity may need them as arguments.
    pub scope: Namespace,
    /// The greatest value of each parameter that is a whole number, by its name in source.
    pub greatest: FxHashMap<String, i64>,
    /// Whether each of `known` is an argument, and so may be read by later arguments.
    is_argument: Vec<bool>,
}

/// The parts of the root that come from the SES variables.
#[derive(Default)]
pub struct RootDeclarations {
    pub arguments: Body,
    pub parameters: Body,
    pub conditions: Body,
}

/// The values that a membership condition allows.
struct MembershipDomain {
    text: String,
    sort: ValueType,
    values: Values,
}

enum Values {
    Range(i64, i64),
    Listed(Vec<Term>),
}

pub fn declare(ses: &Ses) -> (Variables, RootDeclarations) {
    let (mut variables, mut root) = (Variables::default(), RootDeclarations::default());
    let mut conditions: Vec<(&Code, Result<Vec<Term>, Reason>)> = (ses.globals.conditions.iter())
        .map(|code| (code, parse(&code.text, ses.dialect).map(conjuncts)))
        .collect();
    let mut memberships = FxHashMap::<String, Vec<usize>>::default();
    for (position, (_, terms)) in conditions.iter().enumerate() {
        for (name, _) in terms.iter().flatten().filter_map(membership) {
            memberships.entry(name.to_owned()).or_default().push(position);
        }
    }
    for variable in &ses.globals.variables {
        if variables.known.contains_key(&variable.name) {
            let what = format!("a second SES variable `{}`", variable.name);
            let Code { text, span } = &variable.value;
            root.parameters.set_aside(*span, &what, text, "the first one counts");
            continue;
        }
        let take = |&position: &usize| {
            take_domain(conditions[position].1.as_mut().ok()?, &variable.name, ses.dialect)
        };
        match memberships.get(&variable.name).into_iter().flatten().find_map(take) {
            Some(domain) => {
                variables.parameter(variable, domain, ses.dialect, &mut root.parameters)
            }
            None => variables.argument(variable, ses.dialect, &mut root),
        }
    }
    for (code, terms) in conditions {
        variables.require(code, terms, ses.dialect, &mut root.conditions);
    }
    (variables, root)
}

fn conjuncts(term: Term) -> Vec<Term> {
    match term {
        Term::Binary(Operator::And, left, right) => [conjuncts(*left), conjuncts(*right)].concat(),
        term => vec![term],
    }
}

/// The variable and the values of a term that says which values a variable may have.
fn membership(term: &Term) -> Option<(&str, &Term)> {
    let (item, values) = match term {
        Term::Binary(Operator::In, item, values) => (&**item, &**values),
        Term::Call(called, operands) if called == "ismember" && operands.len() == 2 => {
            (&operands[0], &operands[1])
        }
        _ => return None,
    };
    if let Term::Name(name) = item { Some((name, values)) } else { None }
}

/// Takes the first of `terms` that gives a domain to the variable `name`.
fn take_domain(terms: &mut Vec<Term>, name: &str, dialect: Dialect) -> Option<MembershipDomain> {
    let domain_in =
        |term: &Term| MembershipDomain::of(membership(term).filter(|it| it.0 == name)?.1, dialect);
    let (at, domain) =
        terms.iter().enumerate().find_map(|(at, term)| Some((at, domain_in(term)?)))?;
    terms.remove(at);
    Some(domain)
}

fn as_real(term: &Term) -> Option<f64> {
    match *term {
        Term::Number(Number::Int(value)) => Some(value as f64),
        Term::Number(Number::Real(value)) => Some(value),
        Term::Bool(value) => Some(f64::from(value)),
        _ => None,
    }
}

/// As the dialects compare: `1`, `1.0` and true are the same.
fn is_same(a: &Term, b: &Term) -> bool {
    a == b || as_real(a).is_some_and(|a| Some(a) == as_real(b))
}

impl MembershipDomain {
    fn of(term: &Term, dialect: Dialect) -> Option<Self> {
        if let Some((Term::Number(Number::Int(first)), Term::Number(Number::Int(last)))) =
            term.as_range()
        {
            let (text, values) = (format!("{first}..={last}"), Values::Range(first, last));
            return (first <= last).then_some(Self { text, sort: ValueType::Int, values });
        }
        let (mut values, mut numbers, mut texts) =
            (Vec::new(), FxHashSet::default(), FxHashSet::default());
        for item in term.as_items()? {
            let is_new = match &item {
                Term::Text(text) => texts.insert(text.clone()),
                // The sum makes the two zeros one.
                _ => numbers.insert((as_real(&item)? + 0.0).to_bits()),
            };
            values.extend(is_new.then_some(item));
        }
        let list = Translator::new(dialect, &VariableTable::new())
            .term(&Term::List(values.clone()))
            .ok()?;
        let sort = list.sort.item().ok()?.clone();
        (!values.is_empty()).then_some(Self {
            text: list.text,
            sort,
            values: Values::Listed(values),
        })
    }

    /// The member that equals `value`, as it is written in the domain.
    fn find(&self, value: &Term) -> Option<Term> {
        match &self.values {
            Values::Listed(values) => values.iter().find(|it| is_same(it, value)).cloned(),
            &Values::Range(first, last) => {
                let whole = as_real(value).filter(|value| value.fract() == 0.0)? as i64;
                (first..=last).contains(&whole).then_some(Term::Number(Number::Int(whole)))
            }
        }
    }

    fn greatest(&self) -> Option<i64> {
        match &self.values {
            Values::Range(_, last) => Some(*last),
            Values::Listed(values) => values.iter().filter_map(as_real).map(|it| it as i64).max(),
        }
    }
}

impl Variables {
    /// Makes the numbers of copies known, which functions read from `PATH`.
    pub fn add_copy_numbers(&mut self, tree: &Tree) {
        self.known.insert(COPY.to_owned(), Typed::atom("index", ValueType::Int));
        for SesNode { name, .. } in tree.ids().filter(|&id| is_copy(tree, id)).map(|id| &tree[id]) {
            let number =
                || Typed::atom(self.scope.invent(&format!("{name}_number")), ValueType::Int);
            self.known.entry(format!("{COPY}{name}")).or_insert_with(number);
        }
    }

    fn add(
        &mut self,
        variable: &Variable,
        sort: ValueType,
        is_argument: bool,
        body: &mut Body,
    ) -> String {
        let name = self.scope.claim(&variable.name, variable.value.span, &mut body.warnings);
        self.known.insert(variable.name.clone(), Typed::atom(&name, sort));
        self.is_argument.push(is_argument);
        body.doc(variable.value.span, &variable.comment);
        name
    }

    fn parameter(
        &mut self,
        variable: &Variable,
        domain: MembershipDomain,
        dialect: Dialect,
        body: &mut Body,
    ) {
        let Variable { name, value, .. } = variable;
        let nothing = VariableTable::new();
        let mut translator = Translator::new(dialect, &nothing);
        let default = parse(&value.text, dialect).and_then(|term| {
            translator.term(&term)?;
            domain.find(&term).map(|member| translator.term(&member)).transpose()
        });
        let default = match default {
            _ if value.text.is_empty() => String::new(),
            Ok(Some(default)) => format!(" = {}", default.text),
            Ok(None) => body.default_outside(value.span, name, &value.text, &domain.text),
            Err(reason) => {
                let what = format!("the value of `{name}`");
                body.untranslated(&what, value, &reason, "the parameter has no default");
                String::new()
            }
        };
        let name = self.add(variable, domain.sort.clone(), false, body);
        body.line(
            value.span,
            format!("param {name}: {} in {}{default};", domain.sort, domain.text),
        );
        self.greatest.extend(domain.greatest().map(|greatest| (name, greatest)));
    }

    /// A value that follows from a decision cannot be an argument, and becomes a `let`.
    fn argument(&mut self, variable: &Variable, dialect: Dialect, root: &mut RootDeclarations) {
        let span = variable.value.span;
        let mut translator = Translator::new(dialect, &self.known);
        match translator.text(&variable.value.text) {
            Ok(value) if translator.used.iter().all(|&used| self.is_argument[used]) => {
                let name = self.add(variable, value.sort.clone(), true, &mut root.arguments);
                root.arguments.line(span, format!("{name}: {} = {},", value.sort, value.text));
            }
            Ok(value) => {
                let name = self.add(variable, value.sort, false, &mut root.parameters);
                root.parameters.line(span, format!("let {name} = {};", value.text));
            }
            Err(reason) => {
                let what = format!("the SES variable `{}`", variable.name);
                let consequence = "whatever reads it is not translated either";
                root.parameters.untranslated(&what, &variable.value, &reason, consequence);
            }
        }
    }

    fn require(
        &self,
        code: &Code,
        terms: Result<Vec<Term>, Reason>,
        dialect: Dialect,
        body: &mut Body,
    ) {
        let mut translator = Translator::new(dialect, &self.known);
        let (terms, mut failure) =
            terms.map_or_else(|why| (Vec::new(), Some(why)), |it| (it, None));
        let mut all = Typed::truth(true);
        for term in &terms {
            match translator.condition(term) {
                Ok(condition) => all = all.and(condition),
                Err(reason) => failure = failure.or(Some(reason)),
            }
        }
        if let Some(reason) = &failure {
            let consequence = "designs that break it count as valid";
            body.untranslated("a semantic condition", code, reason, consequence);
        }
        if all.as_truth() != Some(true) {
            body.line(code.span, format!("require {};", all.text));
        } else if failure.is_none() && !terms.is_empty() {
            body.comment(
                code.span,
                &format!("Holds for every value of these types: {}", code.text),
            );
        }
    }
}
