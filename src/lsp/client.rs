//! What the client says that it can do. Whatever it leaves out, it cannot.

use lsp_types::{CompletionItemKind, MarkupContent, MarkupKind, SymbolKind};
use serde_json::{Value, json};

#[derive(Default)]
pub struct Capabilities(pub Value);

impl Capabilities {
    fn of_documents(&self, path: &str) -> &Value {
        self.0["textDocument"].pointer(&format!("/{path}")).unwrap_or(&Value::Null)
    }

    /// Whether a flag below `textDocument` is set, or an object is there.
    pub fn has(&self, path: &str) -> bool {
        !matches!(self.of_documents(path), Value::Null | Value::Bool(false))
    }

    pub fn watches_files(&self) -> bool {
        self.0["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true
    }

    /// Markdown if the list of formats at `path` prefers it, and otherwise plain text.
    pub fn markup(&self, path: &str, markdown: String) -> MarkupContent {
        let mut formats = self.of_documents(path).as_array().into_iter().flatten();
        if formats
            .find(|it| *it == "markdown" || *it == "plaintext")
            .is_some_and(|it| it == "markdown")
        {
            return MarkupContent { kind: MarkupKind::Markdown, value: markdown };
        }
        let lines: Vec<_> = markdown.lines().filter(|line| !line.starts_with("```")).collect();
        MarkupContent { kind: MarkupKind::PlainText, value: lines.join("\n") }
    }

    /// A client without a list of kinds knows only the 18 of the protocol's first version. One with
    /// a list promises to cope with any.
    fn knows(&self, path: &str, kind: Value) -> bool {
        self.has(path) || kind.as_u64().is_some_and(|kind| kind <= 18)
    }

    pub fn symbol_kind(&self, kind: SymbolKind) -> SymbolKind {
        match kind {
            _ if self.knows("documentSymbol/symbolKind/valueSet", json!(kind)) => kind,
            SymbolKind::STRUCT | SymbolKind::TYPE_PARAMETER => SymbolKind::CLASS,
            _ => SymbolKind::FIELD,
        }
    }

    pub fn completion_kind(&self, kind: CompletionItemKind) -> CompletionItemKind {
        match kind {
            _ if self.knows("completion/completionItemKind/valueSet", json!(kind)) => kind,
            CompletionItemKind::STRUCT | CompletionItemKind::TYPE_PARAMETER => {
                CompletionItemKind::CLASS
            }
            _ => CompletionItemKind::VALUE,
        }
    }
}
