//! SESToPy's saved file: a few lines of heading, then six tables, each a JSON list of rows.

use rustc_hash::FxHashMap;
use serde_json::{Deserializer, Value};

use super::{damaged, listed, only_root};
use crate::diagnostic::Diagnostic;
use crate::interchange::foreign::tree::{
    Attribute, AttributeValue, Code, Constraint, Coupling, Dialect, Function, Globals, NodeKind,
    SelectionRule, Ses, SesNode, Terminal, Tree, Variable, not_a_tree,
};
use crate::source::{FileId, Span};

/// The columns of the table of nodes.
mod column {
    pub const ID: usize = 0;
    pub const KIND: usize = 1;
    pub const NAME: usize = 2;
    pub const PARENT: usize = 3;
    pub const ATTRIBUTES: usize = 6;
    pub const ASPECT_RULES: usize = 7;
    pub const COUPLINGS: usize = 8;
    pub const COPIES: usize = 9;
    pub const SPECIALISATION_RULES: usize = 10;
    pub const PRIORITY: usize = 11;
}

/// The parent of the root.
const NO_PARENT: &str = "0";

pub fn read(text: &str, file: FileId) -> Result<Ses, Diagnostic> {
    let mut input = RowReader { text, file, at: 0 };
    input.heading()?;
    let start = input.here();
    let nodes = input.table()?;
    let mut globals = Globals::default();
    for row in rows(&input.table()?) {
        globals.comment = row.remark(1);
    }
    for row in rows(&input.table()?) {
        let value = Code { text: row.text(1)?.trim().to_owned(), span: row.span };
        globals.variables.push(Variable { name: row.name(0)?, value, comment: row.remark(2) });
    }
    for row in rows(&input.table()?) {
        globals.conditions.extend(row.code(0)?);
    }
    for row in rows(&input.table()?) {
        let (source, sinks) = (row.text(1)?, listed(&row.text(3)?));
        globals.constraints.push(Constraint {
            source,
            sinks,
            comment: row.remark(5),
            span: row.span,
        });
    }
    for row in rows(&input.table()?) {
        globals.functions.push(Function { name: row.text(0)?, body: row.text(1)?, span: row.span });
    }
    if !input.rest().is_empty() {
        return Err(damaged(input.here(), "the file goes on after its last table"));
    }
    Ok(Ses { dialect: Dialect::Python, tree: tree(&nodes, start)?, globals })
}

fn tree(table: &[(Value, Span)], start: Span) -> Result<Tree, Diagnostic> {
    let mut below: FxHashMap<String, Vec<Row>> = FxHashMap::default();
    for row in rows(table) {
        below.entry(row.text(column::PARENT)?).or_default().push(row);
    }
    let roots = below.remove(NO_PARENT).unwrap_or_default();
    let root = only_root(roots.into_iter().map(|row| (row, row.span)), start)?;
    let tree = Tree::grow(root, |row| {
        let node = node(row)?;
        let children = below.remove(&node.key).unwrap_or_default();
        Ok((node, children))
    })?;
    match below.into_values().flatten().min_by_key(|row| row.span) {
        Some(row) => {
            let name = row.text(column::NAME)?;
            Err(not_a_tree(row.span, format!("the parent of `{name}` is not in the tree")))
        }
        None => Ok(tree),
    }
}

fn node(row: Row) -> Result<SesNode, Diagnostic> {
    let name = row.name(column::NAME)?;
    let kind = match row.text(column::KIND)?.as_str() {
        "Entity Node" => NodeKind::Entity,
        "Aspect Node" => NodeKind::Aspect,
        "Maspect Node" => NodeKind::MultiAspect,
        "Spec Node" => NodeKind::Specialisation,
        other => {
            return Err(damaged(row.span, format!("`{name}` cannot be of type `{other}`"))
                .help("make it an entity, an aspect, a multi-aspect or a specialization"));
        }
    };
    let key = row.text(column::ID)?;
    let mut node = SesNode { name, key, kind, span: row.span, ..SesNode::default() };
    match kind {
        NodeKind::Entity => {
            node.attributes =
                row.rows(column::ATTRIBUTES)?.map(attribute).collect::<Result<_, _>>()?;
        }
        NodeKind::Specialisation => {
            for row in row.rows(column::SPECIALISATION_RULES)? {
                node.rules.extend(rule(row, row.text(0)?)?);
            }
        }
        NodeKind::Aspect | NodeKind::MultiAspect => decomposition(row, &mut node)?,
    }
    Ok(node)
}

fn decomposition(row: Row, node: &mut SesNode) -> Result<(), Diagnostic> {
    node.priority = row.code(column::PRIORITY)?;
    node.copies = row.code(column::COPIES)?;
    for row in row.rows(column::ASPECT_RULES)? {
        node.rules.extend(rule(row, node.name.clone())?);
    }
    for row in row.rows(column::COUPLINGS)? {
        let (source, sink) = (terminal(row, 0)?, terminal(row, 3)?);
        node.couplings.extend(Coupling::given(source, sink, row.remark(7), row.span));
        node.coupling_functions.extend(Code::given(&row.remark(6), row.span));
    }
    Ok(())
}

fn attribute(row: Row) -> Result<Attribute, Diagnostic> {
    let value = AttributeValue::of_sestopy(row.text(1)?, &row.remark(2));
    Ok(Attribute { name: row.name(0)?, value, comment: row.remark(3), span: row.span })
}

fn rule(row: Row, selects: String) -> Result<Option<SelectionRule>, Diagnostic> {
    Ok(row.code(2)?.map(|condition| SelectionRule { selects, condition, comment: row.remark(4) }))
}

/// Three cells: the node's name, its id, and `port / type`.
fn terminal(row: Row, first: usize) -> Result<Terminal, Diagnostic> {
    Ok(Terminal::of_sestopy(row.text(first)?, &row.text(first + 2)?))
}

#[derive(Clone, Copy)]
struct Row<'a> {
    cells: &'a Value,
    span: Span,
}

fn rows(table: &[(Value, Span)]) -> impl Iterator<Item = Row<'_>> {
    table.iter().map(|(cells, span)| Row { cells, span: *span })
}

impl<'a> Row<'a> {
    fn text(self, column: usize) -> Result<String, Diagnostic> {
        match &self.cells[column] {
            Value::String(text) => Ok(text.clone()),
            Value::Number(number) => Ok(number.to_string()),
            _ => Err(self.lacks("a text", column)),
        }
    }

    fn name(self, column: usize) -> Result<String, Diagnostic> {
        Some(self.text(column)?).filter(|name| !name.is_empty()).ok_or(self.lacks("a name", column))
    }

    /// A cell that early versions of SESToPy did not write.
    fn remark(self, column: usize) -> String {
        self.text(column).unwrap_or_default()
    }

    fn code(self, column: usize) -> Result<Option<Code>, Diagnostic> {
        Ok(Code::given(&self.text(column)?, self.span))
    }

    fn rows(self, column: usize) -> Result<impl Iterator<Item = Row<'a>>, Diagnostic> {
        let table = self.cells[column].as_array().ok_or_else(|| self.lacks("a list", column))?;
        Ok(table.iter().map(move |cells| Row { cells, ..self }))
    }

    fn lacks(self, what: &str, column: usize) -> Diagnostic {
        damaged(self.span, format!("this entry lacks {what} in position {}", column + 1))
    }
}

/// Reads row by row, so that each has its place in the file.
struct RowReader<'a> {
    text: &'a str,
    file: FileId,
    at: usize,
}

impl RowReader<'_> {
    /// What is left, from the next character that is no space.
    fn rest(&mut self) -> &str {
        let rest = self.text[self.at..].trim_start();
        self.at = self.text.len() - rest.len();
        rest
    }

    fn here(&self) -> Span {
        Span::new(self.file, self.at..self.text.ceil_char_boundary(self.at + 1))
    }

    fn take(&mut self, sign: char) -> bool {
        let found = self.rest().starts_with(sign);
        self.at += usize::from(found);
        found
    }

    fn heading(&mut self) -> Result<(), Diagnostic> {
        if self.rest().split_whitespace().nth(3) != Some("1") {
            return Err(damaged(self.here(), "this is not version 1 of SESToPy's saved file")
                .help("export the tree as XML from SESToPy, and convert that"));
        }
        self.at = self.text.find("\n[").map_or(self.text.len(), |end| end + 1);
        Ok(())
    }

    fn table(&mut self) -> Result<Vec<(Value, Span)>, Diagnostic> {
        let mut rows = Vec::new();
        if !self.take('[') {
            return Err(self.unreadable());
        }
        while !self.take(']') {
            if !rows.is_empty() && !self.take(',') {
                return Err(self.unreadable());
            }
            let mut values = Deserializer::from_str(self.rest()).into_iter::<Value>();
            let (row, length) = (values.next(), values.byte_offset());
            match row {
                Some(Ok(row)) => rows.push((row, Span::new(self.file, self.at..self.at + length))),
                Some(Err(error)) if error.is_eof() => return Err(self.cut_off()),
                _ => return Err(self.unreadable()),
            }
            self.at += length;
        }
        Ok(rows)
    }

    fn unreadable(&mut self) -> Diagnostic {
        if self.rest().is_empty() {
            return self.cut_off();
        }
        damaged(self.here(), "this is not a list in JSON, as SESToPy writes them")
    }

    fn cut_off(&self) -> Diagnostic {
        let end = self.text.trim_end().len();
        damaged(Span::new(self.file, end..end), "the file ends before it is complete")
            .help("it may have been cut off while it was saved or copied")
    }
}
