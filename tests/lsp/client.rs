//! A client that talks to the real server over its standard input and output.

use std::collections::BTreeMap;
use std::io::BufReader;
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

pub struct Client {
    server: Child,
    input: ChildStdin,
    output: Receiver<Message>,
    requests: i32,
    root: String,
    problems: BTreeMap<String, Value>,
}

impl Client {
    pub fn start(folder: &Path) -> Self {
        let mut command = Command::new(crate::binary());
        let mut server =
            command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, mut reader) =
            (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let (sender, output) = channel();
        std::thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut reader) {
                _ = sender.send(message);
            }
        });
        let root = format!(
            "file:///{}",
            folder.to_str().unwrap().replace('\\', "/").trim_start_matches('/')
        );
        let mut client =
            Self { server, input, output, requests: 0, root, problems: BTreeMap::new() };
        let markdown = json!(["markdown"]);
        let able = json!({
            "hover": { "contentFormat": markdown },
            "completion": {
                "completionItem": { "documentationFormat": markdown },
                "completionItemKind": { "valueSet": [] },
            },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true, "symbolKind": { "valueSet": [] } },
            "codeAction": { "codeActionLiteralSupport": {}, "isPreferredSupport": true },
            "publishDiagnostics": { "relatedInformation": true, "versionSupport": true },
        });
        let params = json!({ "capabilities": { "textDocument": able }, "rootUri": client.root });
        client.request("initialize", params).unwrap();
        client.notify("initialized", json!({}));
        client
    }

    pub fn uri(&self, file: &str) -> String {
        format!("{}/{file}", self.root)
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(&mut self.input).unwrap();
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        self.requests += 1;
        Message::from(Request::new(self.requests.into(), method.into(), params))
            .write(&mut self.input)
            .unwrap();
        loop {
            match self.output.recv_timeout(Duration::from_secs(120)).expect("the server answers") {
                Message::Response(response) => {
                    return response.response_result.map_err(|error| error.message);
                }
                Message::Notification(Notification { params, .. }) => {
                    self.problems.insert(
                        params["uri"].as_str().unwrap().into(),
                        params["diagnostics"].clone(),
                    );
                }
                Message::Request(request) => panic!("unexpected {request:?}"),
            }
        }
    }

    pub fn open(&mut self, file: &str, text: &str) {
        let document =
            json!({ "uri": self.uri(file), "languageId": "ses", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&mut self, file: &str, change: &Value) {
        let document = json!({ "uri": self.uri(file), "version": 2 });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
    }

    /// Sends `textDocument/METHOD` about `file`.
    pub fn ask(&mut self, method: &str, file: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri(file) });
        self.request(&format!("textDocument/{method}"), params).unwrap()
    }

    /// The errors of `file`. The server sends them before it answers any later request.
    pub fn errors(&mut self, file: &str) -> Vec<Value> {
        self.request("unknown", Value::Null).unwrap_err();
        let problems = self.problems.get(&self.uri(file)).and_then(Value::as_array);
        problems.into_iter().flatten().filter(|problem| problem["severity"] == 1).cloned().collect()
    }

    /// Says `exit`, and returns whether the server ended with success.
    pub fn exit(mut self) -> bool {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().success()
    }
}
