//! The answers to the client's requests.

use std::collections::BTreeMap;
use std::rc::Rc;

use lsp_server::ErrorCode;
use lsp_types::request::{self as request_kind, Request as Method};
use lsp_types::{self as lsp, TextDocumentIdentifier, TextDocumentPositionParams, TextEdit};
use serde_json::{Value, json};

use super::convert::{self, icons, range};
use super::server::{Answer, Server};
use super::uris;
use crate::api::editor::{Analysis, Completion, Heading, Sources, Span, normalise, outline};

/// Why a request is refused, for the user to read.
type Refusal = String;

impl Server {
    pub(super) fn answer(&mut self, method: &str, params: Value) -> Answer {
        match method {
            request_kind::HoverRequest::METHOD => respond(params, |params| Ok(self.hover(params))),
            request_kind::Completion::METHOD => respond(params, |params| Ok(self.complete(params))),
            request_kind::GotoDefinition::METHOD => {
                respond(params, |params| Ok(self.definition(params)))
            }
            request_kind::References::METHOD => {
                respond(params, |params| Ok(self.references(params)))
            }
            request_kind::PrepareRenameRequest::METHOD => {
                respond(params, |params| self.prepare_rename(params))
            }
            request_kind::Rename::METHOD => respond(params, |params| self.rename(params)),
            request_kind::DocumentSymbolRequest::METHOD => {
                respond(params, |params| Ok(self.outline(params)))
            }
            request_kind::Formatting::METHOD => respond(params, |params| Ok(self.format(params))),
            request_kind::CodeActionRequest::METHOD => {
                respond(params, |params| Ok(self.quick_fixes(params)))
            }
            other => Err((ErrorCode::MethodNotFound, format!("no method `{other}`"))),
        }
    }

    fn analysis(&mut self, document: &TextDocumentIdentifier) -> Option<Rc<Analysis>> {
        self.workspace.analysis(&uris::path(&document.uri))
    }

    fn cursor(&mut self, at: &TextDocumentPositionParams) -> Option<(Rc<Analysis>, usize)> {
        let analysis = self.analysis(&at.text_document)?;
        let offset = convert::offset(analysis.text(), at.position);
        Some((analysis, offset))
    }

    fn name(&mut self, at: &TextDocumentPositionParams) -> Option<(Rc<Analysis>, Span)> {
        let (analysis, offset) = self.cursor(at)?;
        analysis.name_at(offset).map(|name| (analysis, name))
    }

    fn hover(&mut self, at: TextDocumentPositionParams) -> Option<lsp::Hover> {
        let (analysis, offset) = self.cursor(&at)?;
        let (span, text) = self.workspace.hover(&analysis, offset)?;
        Some(lsp::Hover {
            contents: lsp::HoverContents::Markup(self.client.markup("hover/contentFormat", text)),
            range: Some(range(&analysis.sources, span)),
        })
    }

    fn complete(&mut self, at: TextDocumentPositionParams) -> Option<Vec<lsp::CompletionItem>> {
        let (analysis, offset) = self.cursor(&at)?;
        const FORMATS: &str = "completion/completionItem/documentationFormat";
        let (word, completions) = self.workspace.complete(&analysis, offset);
        let replaced = range(&analysis.sources, word);
        let item =
            |(rank, Completion { label, text, symbol }): (usize, Completion)| lsp::CompletionItem {
                label,
                kind: Some(symbol.as_ref().map_or(lsp::CompletionItemKind::KEYWORD, |symbol| {
                    self.client.completion_kind(icons(symbol.kind).1)
                })),
                detail: symbol.as_ref().map(|symbol| symbol.detail.clone()),
                documentation: symbol.and_then(|symbol| symbol.doc).map(|doc| {
                    match self.client.has(FORMATS) {
                        true => lsp::Documentation::MarkupContent(self.client.markup(FORMATS, doc)),
                        false => lsp::Documentation::String(doc),
                    }
                }),
                sort_text: Some(format!("{rank:06}")),
                filter_text: Some(text.clone()),
                text_edit: Some(TextEdit::new(replaced, text).into()),
                ..lsp::CompletionItem::default()
            };
        Some(completions.into_iter().enumerate().map(item).collect())
    }

    fn definition(&mut self, at: TextDocumentPositionParams) -> Option<Vec<lsp::Location>> {
        let (analysis, name) = self.name(&at)?;
        analysis
            .declarations(name)
            .into_iter()
            .map(|span| self.documents.location(&analysis, span))
            .collect()
    }

    fn references(&mut self, params: lsp::ReferenceParams) -> Option<Vec<lsp::Location>> {
        let (analysis, name) = self.name(&params.text_document_position)?;
        let found = self.workspace.references(&analysis, name).into_iter();
        let found = found.filter(|it| params.context.include_declaration || !it.is_declaration);
        found.map(|it| self.documents.location(&it.analysis, it.span)).collect()
    }

    fn prepare_rename(
        &mut self,
        at: TextDocumentPositionParams,
    ) -> Result<Option<lsp::Range>, Refusal> {
        let Some((analysis, name)) = self.name(&at) else { return Ok(None) };
        analysis.rename_refusal(name).map_or_else(|| Ok(Some(range(&analysis.sources, name))), Err)
    }

    fn rename(&mut self, params: lsp::RenameParams) -> Result<Value, Refusal> {
        let (analysis, name) =
            self.name(&params.text_document_position).ok_or("there is no name to rename here")?;
        let edits = self.workspace.rename(&analysis, name, &params.new_name)?;
        Ok(self.workspace_edit(edits.iter().map(|(it, text)| (&*it.analysis, it.span, text))))
    }

    fn outline(&mut self, params: lsp::DocumentSymbolParams) -> Option<Vec<Value>> {
        let analysis = self.analysis(&params.text_document)?;
        let tree = self.symbols(outline(analysis.text(), analysis.root), &analysis.sources);
        if self.client.has("documentSymbol/hierarchicalDocumentSymbolSupport") {
            return Some(tree);
        }
        let mut list = Vec::new();
        flatten(&tree, None, &params.text_document.uri, &mut list);
        Some(list)
    }

    /// Built as JSON, since the typed form has a deprecated field that must be named.
    fn symbols(&self, headings: Vec<Heading>, sources: &Sources) -> Vec<Value> {
        let symbol = |heading: Heading| {
            json!({
                "name": heading.title,
                "kind": self.client.symbol_kind(icons(heading.kind).0),
                "range": range(sources, heading.span.to(heading.name)),
                "selectionRange": range(sources, heading.name),
                "children": self.symbols(heading.children, sources),
            })
        };
        headings
            .into_iter()
            .filter(|heading| !heading.title.trim().is_empty())
            .map(symbol)
            .collect()
    }

    /// A file with syntax errors is left as it is.
    fn format(&mut self, params: lsp::DocumentFormattingParams) -> Option<Vec<TextEdit>> {
        let analysis = self.analysis(&params.text_document)?;
        let formatted = analysis.formatted()?;
        let whole = Span::new(analysis.root, 0..analysis.text().len());
        Some(
            (formatted != analysis.text())
                .then(|| self.text_edit(&analysis, whole, &formatted))
                .into_iter()
                .collect(),
        )
    }

    fn quick_fixes(&mut self, params: lsp::CodeActionParams) -> Option<Vec<Value>> {
        let is_asked_for = |kinds: &Vec<lsp::CodeActionKind>| {
            kinds.iter().any(|it| ["", "quickfix"].contains(&it.as_str()))
        };
        if !self.client.has("codeAction/codeActionLiteralSupport")
            || !params.context.only.as_ref().is_none_or(is_asked_for)
        {
            return Some(Vec::new());
        }
        let analysis = self.analysis(&params.text_document)?;
        let is_on_the_lines = |span: Span| {
            let shown = range(&analysis.sources, span);
            span.file == analysis.root
                && shown.start.line <= params.range.end.line
                && params.range.start.line <= shown.end.line
        };
        let mut actions = Vec::new();
        for diagnostic in
            analysis.diagnostics().iter().filter(|it| it.span.is_some_and(is_on_the_lines))
        {
            actions.extend(diagnostic.fixes.iter().map(|fix| {
                let mut action = json!({
                    "title": fix.title,
                    "kind": lsp::CodeActionKind::QUICKFIX,
                    "diagnostics": [self.problem(&analysis, diagnostic)],
                    "edit": self.workspace_edit(fix.edits.iter().map(|(span, text)| (&*analysis, *span, text))),
                });
                if self.client.has("codeAction/isPreferredSupport") {
                    action["isPreferred"] = json!(diagnostic.fixes.len() == 1);
                }
                action
            }));
        }
        Some(actions)
    }

    fn workspace_edit<'e>(
        &self,
        edits: impl Iterator<Item = (&'e Analysis, Span, &'e String)>,
    ) -> Value {
        let mut changes: BTreeMap<String, Vec<TextEdit>> = BTreeMap::new();
        for (analysis, span, text) in edits {
            if let Some(uri) = self.documents.uri(analysis.sources.path(span.file)) {
                changes
                    .entry(uri.to_string())
                    .or_default()
                    .push(self.text_edit(analysis, span, text));
            }
        }
        json!({ "changes": changes })
    }

    fn text_edit(&self, analysis: &Analysis, span: Span, text: &str) -> TextEdit {
        let document = self.documents.open.get(&normalise(analysis.sources.path(span.file)));
        let line_end =
            if document.is_some_and(|document| document.has_crlf) { "\r\n" } else { "\n" };
        TextEdit::new(range(&analysis.sources, span), text.replace('\n', line_end))
    }
}

fn respond<P: serde::de::DeserializeOwned, R: serde::Serialize>(
    params: Value,
    handle: impl FnOnce(P) -> Result<R, Refusal>,
) -> Answer {
    let params = serde_json::from_value(params)
        .map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
    handle(params)
        .map(|result| json!(result))
        .map_err(|refusal| (ErrorCode::RequestFailed, refusal))
}

/// Nested symbols as the list that older clients expect.
fn flatten(symbols: &[Value], container: Option<&Value>, uri: &lsp::Uri, list: &mut Vec<Value>) {
    for symbol in symbols {
        let location = json!({ "uri": uri, "range": symbol["range"] });
        let mut flat =
            json!({ "name": symbol["name"], "kind": symbol["kind"], "location": location });
        container.inspect(|name| flat["containerName"] = (*name).clone());
        list.push(flat);
        flatten(
            symbol["children"].as_array().map_or(&[], Vec::as_slice),
            Some(&symbol["name"]),
            uri,
            list,
        );
    }
}
