//! Attributes: who inherits them, and how their values are written.

use rustc_hash::FxHashSet;

use super::body::Body;
use super::names::{EntityForm, Namespace, entity_form};
use super::{Lowering, Site};
use crate::interchange::foreign::code::{Reason, Term, parse};
use crate::interchange::foreign::tree::{Attribute, AttributeValue, Code, NodeId, Number, Tree};
use crate::syntax::quote_text;

/// How many copies a multi-aspect makes.
pub struct CopyCount {
    /// What stands in the brackets.
    pub text: String,
    pub fixed: Option<i64>,
    pub most: Option<i64>,
}

/// An alternative's attribute overrides that of the entity. So that each name has one value, the
/// entity hands such an attribute down to the alternatives that lack it.
pub fn distribute(tree: &Tree) -> Vec<Vec<&Attribute>> {
    let mut all: Vec<Vec<_>> = tree.ids().map(|id| tree[id].attributes.iter().collect()).collect();
    for entity in tree.ids() {
        if all[entity].is_empty() {
            continue;
        }
        let hands_down_all = matches!(entity_form(tree, entity), Some(EntityForm::Choice(_)));
        let specialisations: Vec<_> = tree.specialisations(entity).collect();
        for specialisation in specialisations.into_iter().rev() {
            let variants = tree.variants(specialisation).into_iter();
            let overridden: FxHashSet<_> =
                variants.flat_map(|id| &tree[id].attributes).map(|it| &it.name).collect();
            let goes_down = |attribute: &mut &Attribute| {
                hands_down_all
                    || !attribute.value.is_decision() && overridden.contains(&attribute.name)
            };
            let handed: Vec<_> = all[entity].extract_if(.., goes_down).collect();
            for &heir in tree[specialisation].children.iter().filter(|&&id| !tree.is_none(id)) {
                let own = &tree[heir].attributes;
                all[heir]
                    .extend(handed.iter().filter(|it| own.iter().all(|own| own.name != it.name)));
            }
        }
    }
    all
}

/// MATLAB's `#{a, b}` gives each copy its own value.
fn by_copy(attribute: &Attribute) -> Option<&str> {
    match &attribute.value {
        AttributeValue::Code(code) => code.strip_prefix('#'),
        _ => None,
    }
}

impl Lowering<'_> {
    pub(super) fn attributes(
        &self,
        entity: NodeId,
        mut scope: Namespace,
        copies: Option<&CopyCount>,
    ) -> Body {
        let (mut body, site) =
            (Body::default(), Site { node: entity, is_on_copy: copies.is_some() });
        for &attribute in &self.attributes[entity] {
            let span = attribute.span;
            let name = scope.claim(&attribute.name, span, &mut body.warnings);
            // SESToPy keeps the number of a copy in an attribute named for the entity.
            let is_copy_number = copies.is_some()
                && attribute.name.strip_prefix('_') == Some(&self.tree[entity].name);
            let value = match &attribute.value {
                _ if is_copy_number => {
                    body.line(span, format!("attr {name} = index + 1;"));
                    continue;
                }
                &AttributeValue::Ranged { lower, upper, default } => {
                    let domain = range(attribute, lower..=upper, default, &mut body);
                    body.line(span, format!("param {name}: {domain};"));
                    continue;
                }
                AttributeValue::Among(domain) => {
                    domain.lines(&name).for_each(|line| body.line(span, line));
                    continue;
                }
                AttributeValue::Text(text) => quote_text(text),
                AttributeValue::CodeOrText(text) => self
                    .translate(site, text, Ok, &mut body)
                    .map_or_else(|_| quote_text(text), |it| it.text),
                AttributeValue::Code(text) => {
                    match self.value(site, text, by_copy(attribute), copies, &mut body) {
                        Ok(value) => value,
                        Err(reason) => {
                            let what = format!("the attribute `{}`", attribute.name);
                            let code = Code { text: text.clone(), span };
                            body.untranslated(
                                &what,
                                &code,
                                &reason,
                                "the part lacks the attribute",
                            );
                            body.comment(span, &attribute.comment);
                            continue;
                        }
                    }
                }
            };
            body.doc(span, &attribute.comment);
            body.line(span, format!("attr {name} = {value};"));
        }
        body
    }

    fn value(
        &self,
        site: Site,
        text: &str,
        by_copy: Option<&str>,
        copies: Option<&CopyCount>,
        body: &mut Body,
    ) -> Result<String, Reason> {
        match (by_copy, copies) {
            (None, _) => Ok(self.translate(site, text, Ok, body)?.text),
            (Some(list), Some(_)) => {
                let list = self.translate(site, list, Ok, body)?;
                list.sort.item()?;
                Ok(format!("{}[index]", list.text))
            }
            (Some(_), None) => Err("it has a value for each copy, and this is no copy".to_owned()),
        }
    }

    /// The number of copies that the attributes have values for, if there can be more.
    pub(super) fn values_run_out(&self, entity: NodeId, copies: &CopyCount) -> Option<i64> {
        let length = |list| match parse(list, self.ses.dialect) {
            Ok(Term::List(items)) => Some(items.len() as i64),
            _ => None,
        };
        let shortest =
            self.attributes[entity].iter().filter_map(|it| length(by_copy(it)?)).min()?;
        copies.most.is_none_or(|most| most > shortest).then_some(shortest)
    }
}

/// The type, the domain and the default of a parameter.
fn range(
    attribute: &Attribute,
    range: std::ops::RangeInclusive<Number>,
    default: Option<Number>,
    body: &mut Body,
) -> String {
    let (lower, upper) = (range.start(), range.end());
    let domain = if lower == upper { format!("[{lower}]") } else { format!("{lower}..={upper}") };
    let default = match default {
        Some(value) if range.contains(&value) => format!(" = {value}"),
        Some(value) => {
            body.default_outside(attribute.span, &attribute.name, &value.to_string(), &domain)
        }
        None => String::new(),
    };
    let sort = if matches!(lower, Number::Int(_)) { "int" } else { "real" };
    format!("{sort} in {domain}{default}")
}
