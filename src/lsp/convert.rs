//! Between our spans and kinds and the protocol's.

use lsp_types::{self as lsp, CompletionItemKind, Position, Range};

use crate::api::editor::{Sources, Span, SymbolKind};

/// Columns count UTF-16 code units, which every client understands.
pub fn range(sources: &Sources, span: Span) -> Range {
    let position = |offset: u32| {
        let line = sources.line_index(span.file, offset as usize);
        Position::new(line as u32, sources.indent(span.file, offset as usize).utf16 as u32)
    };
    Range::new(position(span.start), position(span.end))
}

/// A position past the end of its line, or of the text, means that end.
pub fn offset(text: &str, position: Position) -> usize {
    let start: usize = text.split_inclusive('\n').take(position.line as usize).map(str::len).sum();
    let mut units = 0;
    let is_there = |c: char| {
        units += c.len_utf16();
        c == '\n' || units > position.character as usize
    };
    text[start..].find(is_there).map_or(text.len(), |column| start + column)
}

/// The icons for a kind of name, in an outline and in a list of completions.
pub fn icons(kind: SymbolKind) -> (lsp::SymbolKind, CompletionItemKind) {
    use {CompletionItemKind as Item, SymbolKind::*, lsp::SymbolKind as Outline};
    match kind {
        Module => (Outline::MODULE, Item::MODULE),
        Constant => (Outline::CONSTANT, Item::CONSTANT),
        Type => (Outline::STRUCT, Item::STRUCT),
        TypeParameter => (Outline::TYPE_PARAMETER, Item::TYPE_PARAMETER),
        Enum | Decision => (Outline::ENUM, Item::ENUM),
        Variant | Alternative => (Outline::ENUM_MEMBER, Item::ENUM_MEMBER),
        Field => (Outline::FIELD, Item::FIELD),
        Function => (Outline::FUNCTION, Item::FUNCTION),
        Model => (Outline::CLASS, Item::CLASS),
        Argument | Local | Variable => (Outline::VARIABLE, Item::VARIABLE),
        Statistic | Measure => (Outline::PROPERTY, Item::PROPERTY),
        Port => (Outline::EVENT, Item::EVENT),
        Child => (Outline::OBJECT, Item::MODULE),
    }
}
