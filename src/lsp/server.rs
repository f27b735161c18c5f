//! The main loop: requests, notifications and shutdown.

use std::collections::BTreeSet;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::time::Duration;

use lsp_server::ErrorCode;
use lsp_types::Uri;
use lsp_types::notification::{self as notification, Notification as Method};
use serde_json::{Value, json};

use super::client::Capabilities;
use super::documents::{Document, Documents};
use super::publish::Problems;
use super::transport::{self, Incoming};
use super::uris::{self, Spellings};
use crate::api::editor::Workspace;

/// Files are checked once the typing has paused for this long.
const PAUSE: Duration = Duration::from_millis(30);

/// The result of a request, or the code and the message of its error.
pub(super) type Answer = Result<Value, (ErrorCode, String)>;

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Starting,
    Serving,
    ShutDown,
}

#[derive(Default)]
pub(super) struct Server {
    pub workspace: Workspace,
    pub documents: Documents,
    pub published: Problems,
    pub client: Capabilities,
    spellings: Spellings,
    /// The documents edited since the problems were last sent, if these are out of date.
    pending: Option<BTreeSet<PathBuf>>,
    stage: Stage,
}

/// Serves a client on standard input and output until it says `exit`.
pub fn serve() -> Result<(), Box<dyn std::error::Error>> {
    let mut server = Server::default();
    server.main_loop()?;
    if server.stage == Stage::ShutDown {
        Ok(())
    } else {
        Err("the editor left without `shutdown`".into())
    }
}

/// The options of renaming and of code actions are only for clients that ask for them.
fn capabilities(client: &Capabilities) -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::INCREMENTAL, "save": true },
        "hoverProvider": true,
        "completionProvider": { "triggerCharacters": [".", ":", "("] },
        "definitionProvider": true,
        "referencesProvider": true,
        "renameProvider": match client.has("rename/prepareSupport") {
            true => json!({ "prepareProvider": true }),
            false => json!(true),
        },
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
        "codeActionProvider": match client.has("codeAction/codeActionLiteralSupport") {
            true => json!({ "codeActionKinds": ["quickfix"] }),
            false => json!(false),
        },
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
    })
}

fn path_in(uri: &Value) -> Option<PathBuf> {
    uri.as_str()?.parse::<Uri>().ok().as_ref().map(uris::path)
}

fn folders_in(list: &Value) -> impl Iterator<Item = PathBuf> {
    list.as_array().into_iter().flatten().filter_map(|folder| path_in(&folder["uri"]))
}

impl Server {
    fn main_loop(&mut self) -> io::Result<()> {
        let messages = transport::listen();
        loop {
            let early = self.pending.as_ref().and_then(|_| messages.recv_timeout(PAUSE).ok());
            if !matches!(early, Some(Incoming::Notification { .. })) {
                self.publish()?;
            }
            match early.or_else(|| messages.recv().ok()) {
                Some(Incoming::Request { id, method, mut params }) => {
                    self.spellings.mend(&mut params);
                    let response = match self.respond(&method, params) {
                        Ok(result) => json!({ "id": id, "result": result }),
                        Err((code, message)) => transport::error(id, code, &message),
                    };
                    self.send(response)?;
                }
                Some(Incoming::Notification { method, mut params }) => match &*method {
                    notification::Exit::METHOD => return Ok(()),
                    _ if self.stage != Stage::Serving => {}
                    notification::Initialized::METHOD => self.watch_files()?,
                    _ => {
                        self.spellings.mend(&mut params);
                        self.guarded(|server| server.handle_notification(&method, params));
                    }
                },
                Some(Incoming::Invalid { id, code, message }) => {
                    self.send(transport::error(id, code, &message))?
                }
                Some(Incoming::Response) => {}
                None => return Ok(()),
            }
        }
    }

    fn send(&self, mut message: Value) -> io::Result<()> {
        self.spellings.restore(&mut message);
        transport::send(message)
    }

    fn respond(&mut self, method: &str, params: Value) -> Answer {
        let refusal = |code: ErrorCode, message: &str| Err((code, message.to_owned()));
        match (self.stage, method) {
            (Stage::Starting, "initialize") => Ok(self.initialize(&params)),
            (Stage::Starting, _) => {
                refusal(ErrorCode::ServerNotInitialized, "`initialize` comes first")
            }
            (Stage::ShutDown, _) => refusal(ErrorCode::InvalidRequest, "the server is shut down"),
            (_, "initialize") => {
                refusal(ErrorCode::InvalidRequest, "the server is initialized already")
            }
            (_, "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            _ => {
                let answer = self.guarded(|server| server.answer(method, params));
                answer.unwrap_or_else(|| refusal(ErrorCode::InternalError, "a fault in sesc"))
            }
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        (self.stage, self.client) = (Stage::Serving, Capabilities(params["capabilities"].clone()));
        // Older clients name their one folder only as `rootUri`.
        self.workspace.folders =
            folders_in(&params["workspaceFolders"]).chain(path_in(&params["rootUri"])).collect();
        let info = json!({ "name": "sesc", "version": env!("CARGO_PKG_VERSION") });
        json!({ "capabilities": capabilities(&self.client), "serverInfo": info })
    }

    /// Asks to be told when a used file or a table changes outside the editor.
    fn watch_files(&self) -> io::Result<()> {
        if !self.client.watches_files() {
            return Ok(());
        }
        let options =
            json!({ "watchers": [{ "globPattern": "**/*.{ses,csv,tsv,xlsx,xlsm,xlsb,xls,ods}" }] });
        let method = notification::DidChangeWatchedFiles::METHOD;
        let registrations =
            json!([{ "id": "files", "method": method, "registerOptions": options }]);
        self.send(json!({ "id": "watch", "method": "client/registerCapability", "params": { "registrations": registrations } }))
    }

    /// A fault on one file must not take the editor's support for the others with it.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        catch_unwind(AssertUnwindSafe(|| work(self))).ok()
    }

    fn publish(&mut self) -> io::Result<()> {
        let Some(edited) = self.pending.take() else { return Ok(()) };
        let lists = self.guarded(|server| server.changed_problems(&edited)).unwrap_or_default();
        let method = notification::PublishDiagnostics::METHOD;
        lists
            .into_iter()
            .try_for_each(|list| self.send(json!({ "method": method, "params": list })))
    }

    /// Notifications that are unknown or malformed are ignored, as there is no way to answer them.
    fn handle_notification(&mut self, method: &str, params: Value) -> Option<()> {
        fn read<N: Method>(params: Value) -> Option<N::Params> {
            serde_json::from_value(params).ok()
        }
        match method {
            notification::DidOpenTextDocument::METHOD => {
                let opened = read::<notification::DidOpenTextDocument>(params)?.text_document;
                let path = uris::path(&opened.uri);
                self.documents
                    .open
                    .insert(path.clone(), Document::new(opened.uri, opened.version, opened.text));
                self.edited(path);
            }
            notification::DidChangeTextDocument::METHOD => {
                let params = read::<notification::DidChangeTextDocument>(params)?;
                let path = uris::path(&params.text_document.uri);
                let document = self.documents.open.get_mut(&path)?;
                document.version = params.text_document.version;
                params.content_changes.into_iter().for_each(|change| document.change(change));
                self.edited(path);
            }
            notification::DidCloseTextDocument::METHOD => {
                let path = uris::path(
                    &read::<notification::DidCloseTextDocument>(params)?.text_document.uri,
                );
                self.documents.open.remove(&path);
                self.workspace.close(&path);
                self.pending.get_or_insert_default();
            }
            notification::DidSaveTextDocument::METHOD
            | notification::DidChangeWatchedFiles::METHOD => {
                self.workspace.refresh();
                self.pending.get_or_insert_default();
            }
            notification::DidChangeWorkspaceFolders::METHOD => {
                let removed: Vec<_> = folders_in(&params["event"]["removed"]).collect();
                self.workspace.folders.retain(|folder| !removed.contains(folder));
                self.workspace.folders.extend(folders_in(&params["event"]["added"]));
            }
            _ => {}
        }
        Some(())
    }

    fn edited(&mut self, path: PathBuf) {
        self.workspace.set(&path, &self.documents.open[&path].text);
        self.pending.get_or_insert_default().insert(path);
    }
}
