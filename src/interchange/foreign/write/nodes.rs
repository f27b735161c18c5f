//! The nodes of the tree.

use indexmap::IndexMap;

use super::couplings::{PORT_TYPE, Wire, Wires, cut_at_copies};
use super::family::{Declared, PartId, UnfoldedFamily};
use super::python::Python;
use crate::diagnostic::Diagnostic;
use crate::interchange::foreign::code::Reason;
use crate::interchange::xml::Writer;
use crate::ir::with_stack;
use crate::ir::{Copies, Header, Member, ModelKind, Name};

/// The declarations of each child's name in one aspect, with the conditions of their `if`s.
type Children<'p> = IndexMap<Name, Vec<(Python, Declared<'p>)>>;

/// What an aspect node is called and chosen by.
struct Decomposition<'a> {
    owner: &'a str,
    name: Option<Name>,
    rule: Option<&'a Python>,
}

pub struct Nodes<'p> {
    pub family: UnfoldedFamily<'p>,
    pub xml: Writer,
}

impl<'p> Nodes<'p> {
    fn open(&mut self, name: &str, kind: &str) {
        self.xml
            .open("node")
            .attribute("name", name)
            .attribute("type", kind)
            .attribute("comment", "");
    }

    /// Writes a part as an entity node.
    pub fn entity(&mut self, part: PartId, name: &str) -> Result<(), Reason> {
        self.open(name, "entity");
        self.attributes(part, name);
        let model = self.family.model(part);
        let present = self.family.is_present(part).ok();
        if model.aspects.is_empty() {
            let whole = Decomposition { owner: name, name: None, rule: None };
            with_stack(|| self.aspect(part, None, present, whole))?;
        } else {
            let rules = self.family.rules(part, None)?;
            for (position, rule) in rules.iter().enumerate().filter(|(_, rule)| can_hold(rule)) {
                let aspect = Some(model.aspects[position].header.name);
                let one = Decomposition { owner: name, name: aspect, rule: rule.as_ref() };
                with_stack(|| self.aspect(part, Some(position), present.clone(), one))?;
            }
        }
        self.xml.close();
        Ok(())
    }

    /// Attached variables, parameters and, for a leaf, its arguments and its model.
    fn attributes(&mut self, part: PartId, name: &str) {
        let (model, declarations) = (self.family.model(part), self.family.declarations(part));
        let is_leaf = !matches!(model.kind, ModelKind::Entity);
        let own = declarations.values().flatten().filter_map(|declared| match declared.member {
            Member::Attr(definition) => Some(&definition.header),
            Member::Param(param) => Some(&param.header),
            _ => None,
        });
        let attached = self.family.parts[part].attached.iter().map(|it| &it.header);
        let arguments = model.arguments.iter().filter(|_| is_leaf).map(|it| &it.header);
        let mut headers: IndexMap<_, &Header> =
            attached.chain(own).chain(arguments).map(|header| (header.name, header)).collect();
        let declared = self.family.parts[part].declared.as_ref();
        if declared.is_some_and(|(declared, _)| has_copies(declared)) {
            let number = format!("_{name}");
            headers.shift_remove(&Name::from(&number));
            self.attribute(&number, &Python::int(0), "internal variable");
        }
        if matches!(model.kind, ModelKind::Atomic | ModelKind::Net(_))
            && !headers.contains_key(&Name::from("mb"))
        {
            self.attribute("mb", &Python::word(&format!("MB/{}", model.header.name)), "");
        }
        for (name, header) in headers {
            match self.family.member(part, name) {
                Ok(value) => {
                    self.attribute(&name, &value, header.doc.as_deref().unwrap_or_default())
                }
                Err(reason) => self.family.leave_out(header.span, &format!("`{name}`"), &reason),
            }
        }
    }

    fn attribute(&mut self, name: &str, value: &Python, comment: &str) {
        let mark = if value.value.is_some() { "" } else { "x" };
        self.xml.open("attr").attribute("name", name).attribute("value", &value.text);
        self.xml.attribute("varfun", mark).attribute("comment", comment.trim()).close();
    }

    /// `present` is `None` where the part depends on what a copy chooses.
    fn aspect(
        &mut self,
        part: PartId,
        aspect: Option<usize>,
        present: Option<Python>,
        node: Decomposition,
    ) -> Result<(), Reason> {
        let (model, always) = (self.family.model(part), Python::truth(true));
        let mut wires = Wires::new();
        self.family.unroll(part, &model.members, (present.as_ref(), &always), &[], &mut wires);
        if let Some(aspect) = aspect {
            let chosen = present.zip(node.rule.cloned()).map(|(present, rule)| present.and(rule));
            let members = &model.aspects[aspect].members;
            self.family.unroll(part, members, (chosen.as_ref(), &always), &[], &mut wires);
        }
        // Past the limit, the rest of the couplings would be missing.
        self.family.spend(0)?;
        let children = self.children(part, aspect)?;
        match children.values().flatten().collect::<Vec<_>>()[..] {
            [] if node.name.is_none() => return Ok(()),
            [(condition, only)] if condition.value.is_some() && has_copies(only) => {
                return self.multi_aspect(part, only, &node, &wires);
            }
            _ => {}
        }
        let holders: IndexMap<_, _> = (children.iter())
            .filter(|(_, cases)| cases.iter().any(|(_, declared)| has_copies(declared)))
            .map(|(&name, _)| (name, Name::from(&format!("{name}_copies"))))
            .collect();
        let (mut outside, mut inside) = cut_at_copies(wires, &holders);
        let mut names = holders;
        if let Some((old, new)) = self.namesake(part, node.owner, &children, &names) {
            outside = outside.into_iter().map(|wire| wire.renamed(old, new)).collect();
            let child =
                names.iter().find(|(_, holder)| **holder == old).map_or(old, |(child, _)| *child);
            names.insert(child, new);
        }
        self.open_aspect(&node, "aspect", "DEC", &outside);
        for (name, cases) in &children {
            let wires = inside.swap_remove(name).unwrap_or_default();
            self.child(part, names.get(name).unwrap_or(name), cases, &wires)?;
        }
        if children.is_empty() {
            self.none();
        }
        self.xml.close();
        Ok(())
    }

    /// The child whose node would be called like its entity, and a name for it. SESToPy's couplings
    /// go by names, so it would take the one for the other.
    fn namesake(
        &mut self,
        part: PartId,
        owner: &str,
        children: &Children,
        holders: &IndexMap<Name, Name>,
    ) -> Option<(Name, Name)> {
        let old = children
            .keys()
            .map(|name| holders.get(name).unwrap_or(name))
            .find(|name| **name == owner)?;
        let mut new = format!("{old}_part");
        while children.contains_key(&Name::from(&new)) {
            new.push('_');
        }
        let message = format!(
            "the part `{old}` of `{owner}` is called `{new}`, so that SESToPy can tell them apart"
        );
        let span = self.family.model(part).header.span;
        self.family.warnings.push(Diagnostic::warning("W0955", span, message));
        Some((*old, Name::from(&new)))
    }

    fn children(&mut self, part: PartId, aspect: Option<usize>) -> Result<Children<'p>, Reason> {
        let mut children = Children::new();
        for (&name, declared) in self.family.declarations(part).iter() {
            for declared in declared.iter().filter(|it| it.aspect.is_none() || it.aspect == aspect)
            {
                if matches!(declared.member, Member::Child(_) | Member::Spec(_)) {
                    let condition = self.family.branches_hold(part, declared)?;
                    if condition.as_truth() != Some(false) {
                        children.entry(name).or_default().push((condition, declared.clone()));
                    }
                }
            }
        }
        Ok(children)
    }

    fn open_aspect(&mut self, node: &Decomposition, kind: &str, suffix: &str, wires: &Wires) {
        let name = node.name.map_or_else(|| format!("{}{suffix}", node.owner), |it| it.to_string());
        self.open(&name, kind);
        self.xml.open("aspr");
        self.rule(node.rule.filter(|rule| rule.value.is_none()));
        self.xml.open("prio").attribute("value", "1").close();
        if wires.iter().all(Wire::is_fixed) {
            for Wire { ends, .. } in wires {
                let cells = ends
                    .each_ref()
                    .map(|it| [it.name(node.owner), it.port.clone(), PORT_TYPE.into()]);
                self.coupling(cells, "");
            }
        } else {
            let lines = wires.iter().map(|wire| wire.in_python(node.owner));
            let call = self.family.settings.coupling_function(&name, &lines.collect::<String>());
            self.coupling(Default::default(), &call);
        }
    }

    fn coupling(&mut self, ends: [[String; 3]; 2], function: &str) {
        self.xml.open("cplg");
        for (side, cells) in ["source", "sink"].into_iter().zip(ends) {
            for (column, cell) in ["node", "port", "type"].into_iter().zip(cells) {
                self.xml.attribute(&format!("{side}{column}"), &cell);
            }
        }
        self.xml.attribute("cplgfcn", function).attribute("comment", "").close();
    }

    /// Finishes an open element for a rule. SESToPy works out the result when it loads the file.
    fn rule(&mut self, condition: Option<&Python>) {
        let condition = condition.map(|condition| self.family.settings.rule(condition));
        self.xml.attribute("condition", &condition.unwrap_or_default());
        self.xml.attribute("result", "").attribute("comment", "").close();
    }

    fn none(&mut self) {
        self.open("NONE", "entity");
        self.xml.close();
    }

    /// A child under an `if` becomes a specialisation into its declarations and NONE.
    fn child(
        &mut self,
        part: PartId,
        name: &str,
        cases: &[(Python, Declared<'p>)],
        wires: &Wires,
    ) -> Result<(), Reason> {
        if let [(condition, only)] = cases
            && condition.value.is_some()
        {
            return self.declaration(part, only, name, wires);
        }
        let names: Vec<_> = (1..=cases.len()).map(|case| format!("{name}_case{case}")).collect();
        let any = cases.iter().fold(Python::truth(false), |any, (it, _)| any.or(it.clone()));
        self.open(name, "entity");
        self.open(&format!("{name}SPEC"), "specialization");
        let rules =
            names.iter().zip(cases).map(|(name, (condition, _))| (name.as_str(), condition));
        for (name, condition) in rules.chain([("NONE", &any.negated())]) {
            self.xml.open("specr").attribute("fornode", name);
            self.rule(Some(condition));
        }
        for (name, (_, declared)) in names.iter().zip(cases) {
            self.declaration(part, declared, name, wires)?;
        }
        self.none();
        self.xml.close().close();
        Ok(())
    }

    fn declaration(
        &mut self,
        part: PartId,
        declared: &Declared<'p>,
        name: &str,
        wires: &Wires,
    ) -> Result<(), Reason> {
        if let Member::Spec(_) = declared.member {
            self.open(name, "entity");
            self.specialisation(part, declared, name)?;
        } else if has_copies(declared) {
            self.open(name, "entity");
            self.multi_aspect(
                part,
                declared,
                &Decomposition { owner: name, name: None, rule: None },
                wires,
            )?;
        } else {
            return self.part(part, declared, None, name);
        }
        self.xml.close();
        Ok(())
    }

    fn part(
        &mut self,
        parent: PartId,
        declared: &Declared<'p>,
        option: Option<usize>,
        name: &str,
    ) -> Result<(), Reason> {
        let Some(part) = self.family.child(parent, declared, option)? else {
            self.none();
            return Ok(());
        };
        if name.eq_ignore_ascii_case("none") {
            let (span, what) = (self.family.parts[part].used.span, format!("the part `{name}`"));
            self.family.leave_out(span, &what, "there, that name stands for no part");
        }
        self.entity(part, name)
    }

    fn specialisation(
        &mut self,
        part: PartId,
        declared: &Declared<'p>,
        name: &str,
    ) -> Result<(), Reason> {
        let Member::Spec(spec) = declared.member else { return Ok(()) };
        let rules = self.family.rules(part, Some(declared))?;
        let options = || (0..rules.len()).filter(|&option| can_hold(&rules[option]));
        self.open(&format!("{name}SPEC"), "specialization");
        for option in options() {
            let alternative = &spec.alternatives[option];
            let name = if alternative.model.is_some() { &alternative.header.name } else { "NONE" };
            self.xml.open("specr").attribute("fornode", name);
            self.rule(rules[option].as_ref());
            if let (None, Some(lost)) = (&alternative.model, alternative.attrs.first()) {
                self.family.leave_out(lost.header.span, "these attributes", "NONE has none");
            }
        }
        for option in options() {
            self.part(part, declared, Some(option), &spec.alternatives[option].header.name)?;
        }
        self.xml.close();
        Ok(())
    }

    fn multi_aspect(
        &mut self,
        part: PartId,
        declared: &Declared<'p>,
        node: &Decomposition,
        wires: &Wires,
    ) -> Result<(), Reason> {
        let Member::Child(child) = declared.member else { return Ok(()) };
        let count = self.family.count(part, declared).unwrap_or_else(|reason| {
            self.family.leave_out(child.header.span, "this number of copies", &reason);
            None
        });
        self.open_aspect(node, "multiaspect", "MASP", wires);
        self.xml.open("numr").attribute("value", &count.unwrap_or(Python::int(1)).text).close();
        self.part(part, declared, None, &child.header.name)?;
        self.xml.close();
        Ok(())
    }
}

fn has_copies(declared: &Declared) -> bool {
    matches!(declared.member, Member::Child(child) if !matches!(child.copies, Copies::Single))
}

fn can_hold(rule: &Option<Python>) -> bool {
    rule.as_ref().and_then(Python::as_truth) != Some(false)
}
