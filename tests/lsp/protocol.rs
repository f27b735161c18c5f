//! The rules of the protocol itself, message by message.

use serde_json::{Value, json};

fn framed(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

fn request(id: u32, method: &str, params: Value) -> String {
    framed(&json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }).to_string())
}

fn open(uri: &str, text: &str) -> String {
    let params =
        json!({ "textDocument": { "uri": uri, "languageId": "ses", "version": 1, "text": text } });
    framed(
        &json!({ "jsonrpc": "2.0", "method": "textDocument/didOpen", "params": params })
            .to_string(),
    )
}

fn start() -> String {
    request(0, "initialize", json!({ "capabilities": {} }))
}

fn ask(method: &str, uri: &str, character: u32) -> String {
    let position = json!({ "line": 0, "character": character });
    let params = json!({ "textDocument": { "uri": uri }, "position": position, "newName": "B" });
    request(1, &format!("textDocument/{method}"), params)
}

/// All that the server says until its input ends.
fn session(messages: &[String]) -> Vec<Value> {
    let output = assert_cmd::Command::new(crate::binary())
        .arg("lsp")
        .write_stdin(messages.concat())
        .output()
        .unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let body = |frame: &str| serde_json::from_str(frame.split_once("\r\n\r\n").unwrap().1).unwrap();
    text.split("Content-Length: ").skip(1).map(body).collect()
}

#[test]
fn a_bad_or_untimely_message_gets_its_error_and_the_server_goes_on() {
    let said = session(&[
        request(1, "shutdown", Value::Null),
        start(),
        framed("{ not json"),
        framed("[1]"),
        "Content-Type: x\r\n\r\n".to_owned(),
        framed(r#"{"jsonrpc":"2.0","id":7}"#),
        start(),
        request(2, "shutdown", Value::Null),
        request(3, "shutdown", Value::Null),
    ]);
    let codes: Vec<_> = said.iter().map(|it| it["error"]["code"].as_i64().unwrap_or(0)).collect();
    assert_eq!(codes, [-32002, 0, -32700, -32600, -32700, -32600, -32600, 0, -32600]);
    assert_eq!([&said[2]["id"], &said[5]["id"]], [&Value::Null, &json!(7)]);
}

#[test]
fn a_uri_comes_back_as_the_client_spelt_it() {
    let uri = "file:///nowhere/[draft] größe%20.ses";
    let said = session(&[
        start(),
        open(uri, "entity A {}"),
        ask("definition", uri, 7),
        ask("rename", uri, 7),
    ]);
    assert_eq!(said[1]["params"]["uri"], uri);
    assert_eq!(said[2]["result"][0]["uri"], uri);
    assert_eq!(said[3]["result"]["changes"][uri][0]["newText"], "B");
}

#[cfg(unix)]
#[test]
fn a_uri_has_no_dots_for_the_folder_above() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("models")).unwrap();
    std::fs::write(folder.path().join("t.csv"), "x\nmany\n").unwrap();
    let root = format!("file://{}", folder.path().display());
    let text = "type R = { x: int }; data t: list<R> = \"../t.csv\";";
    let said = session(&[
        start(),
        open(&format!("{root}/models/a.ses"), text),
        request(1, "shutdown", Value::Null),
    ]);
    let with_problems = said.iter().find(|it| it["params"]["diagnostics"][0].is_object()).unwrap();
    assert_eq!(with_problems["params"]["uri"], format!("{root}/t.csv"));
}

#[test]
fn a_client_gets_nothing_that_it_did_not_ask_for() {
    let (uri, text) = ("untitled:a", "entity A { in x; in x; }");
    let said =
        session(&[start(), open(uri, text), ask("hover", uri, 7), ask("documentSymbol", uri, 0)]);
    let [offered, problems] = [&said[0]["result"]["capabilities"], &said[1]["params"]];
    assert_eq!([&offered["renameProvider"], &offered["codeActionProvider"]], [true, false]);
    assert_eq!(
        [problems.get("version"), problems["diagnostics"][0].get("relatedInformation")],
        [None, None]
    );
    assert_eq!(said[2]["result"]["contents"], json!({ "kind": "plaintext", "value": "entity A" }));
    let port = &said[3]["result"][1];
    assert_eq!(
        [&port["containerName"], &port["location"]["uri"], &port["kind"]],
        [&json!("A"), &json!(uri), &json!(8)]
    );
}
