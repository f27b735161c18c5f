//! Drives `sesc lsp` through each of its features.

mod client;
mod limits;
mod nets;
mod protocol;

use serde_json::{Value, json};
use tempfile::TempDir;

use client::Client;

const PARTS: &str = "/// Bakes bread.\natomic Öfen(größe: int) {\n    in load;\n    out done;\n}\n";

/// Before `Öfen` on line 3 stand two characters that each take two UTF-16 units.
const MAIN: &str = "use parts::Öfen;\r\nentity Plant {\r\n    param n: int in 1..=8;\r\n    `𝑥𝑦`: Öfen(größe = n);\r\n}\r\n";

/// `mäin file.ses`
const FILE: &str = "m%C3%A4in%20file.ses";

fn start() -> (Client, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("parts.ses"), PARTS).unwrap();
    std::fs::write(folder.path().join("closed.ses"), "use parts::*;\nentity B { o: Öfen(1); }\n")
        .unwrap();
    let mut client = Client::start(folder.path());
    client.open(FILE, MAIN);
    (client, folder)
}

fn at(line: u32, character: u32) -> Value {
    json!({ "position": { "line": line, "character": character } })
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": at(line, start)["position"], "end": at(line, end)["position"] })
}

fn labels(items: &Value) -> Vec<&str> {
    items.as_array().unwrap().iter().filter_map(|item| item["label"].as_str()).collect()
}

fn stop(mut client: Client) {
    client.request("shutdown", Value::Null).unwrap();
    assert!(client.exit());
}

#[test]
fn mistakes_show_as_they_are_typed_and_a_quick_fix_mends_them() {
    let (mut client, _folder) = start();
    assert_eq!(client.errors(FILE), [Value::Null; 0]);
    client.change(FILE, &json!({ "range": range(3, 17, 22), "text": "gröse" }));
    let errors = client.errors(FILE);
    assert_eq!((errors.len(), &errors[0]["range"]), (1, &range(3, 17, 22)));

    let actions = client.ask(
        "codeAction",
        FILE,
        json!({ "range": range(3, 18, 18), "context": { "diagnostics": errors } }),
    );
    let edit = &actions[0]["edit"]["changes"][client.uri(FILE)][0];
    assert_eq!(edit["newText"], "größe");
    client.change(FILE, &json!({ "range": edit["range"], "text": edit["newText"] }));
    assert!(client.errors(FILE).is_empty());
    stop(client);
}

#[test]
fn an_unsaved_change_reaches_the_files_that_use_it() {
    let (mut client, _folder) = start();
    client.open("parts.ses", &PARTS.replace("größe", "size"));
    assert_eq!(client.errors(FILE).len(), 1);
    client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": client.uri("parts.ses") } }),
    );
    assert!(client.errors(FILE).is_empty());
    stop(client);
}

#[test]
fn a_mistake_in_a_closed_file_is_shown_there() {
    let (mut client, folder) = start();
    std::fs::write(folder.path().join("parts.ses"), PARTS.replace("load;", "load")).unwrap();
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(client.errors("parts.ses")[0]["range"], range(2, 11, 11));
    stop(client);
}

#[test]
fn a_family_with_no_valid_design_is_an_error() {
    let (mut client, _folder) = start();
    client.change(FILE, &json!({ "range": range(4, 0, 0), "text": "    require n > 8;\r\n" }));
    assert!(client.errors(FILE)[0]["code"].as_str().unwrap().starts_with("E07"));
    stop(client);
}

#[test]
fn hover_and_definition() {
    let (mut client, _folder) = start();
    let hover = client.ask("hover", FILE, at(3, 13));
    assert_eq!(hover["range"], range(3, 12, 16));
    assert!(hover["contents"]["value"].as_str().unwrap().contains("Bakes bread."));
    assert!(
        client.ask("hover", FILE, at(3, 25))["contents"]["value"]
            .as_str()
            .unwrap()
            .contains("1..=8")
    );
    let definition = json!([{ "uri": client.uri("parts.ses"), "range": range(1, 7, 11) }]);
    assert_eq!(client.ask("definition", FILE, at(3, 13)), definition);
    assert_eq!(client.ask("hover", FILE, at(99, 99)), Value::Null);
    stop(client);
}

#[test]
fn a_definition_in_the_standard_library_can_be_opened() {
    let (mut client, _folder) = start();
    client.open("a.ses", "use std::flow::Sink;");
    let definition = client.ask("definition", "a.ses", at(0, 16))[0].clone();
    let text =
        std::fs::read_to_string(definition["uri"].as_str().unwrap().trim_start_matches("file://"))
            .unwrap();
    let line = definition["range"]["start"]["line"].as_u64().unwrap();
    assert!(text.lines().nth(line as usize).unwrap().contains(" Sink"));
    stop(client);
}

#[test]
fn completion_of_ports_after_a_dot() {
    let (mut client, _folder) = start();
    client.change(FILE, &json!({ "range": range(4, 0, 0), "text": "    `𝑥𝑦`.d\r\n" }));
    let items = client.ask("completion", FILE, at(4, 12));
    let done = items.as_array().unwrap().iter().find(|item| item["label"] == "done").unwrap();
    assert_eq!(done["textEdit"], json!({ "range": range(4, 11, 12), "newText": "done" }));
    stop(client);
}

#[test]
fn completion_of_arguments_and_names() {
    let (mut client, _folder) = start();
    client.change(FILE, &json!({ "range": range(4, 0, 0), "text": "    other: Öfen(\r\n" }));
    let items = client.ask("completion", FILE, at(4, 16));
    let texts: Vec<_> = items
        .as_array()
        .unwrap()
        .iter()
        .filter_map(|item| item["textEdit"]["newText"].as_str())
        .collect();
    assert!(
        texts[0] == "größe = " && texts.contains(&"n") && !texts.contains(&"größe"),
        "{texts:?}"
    );
    stop(client);
}

#[test]
fn completion_of_modules_and_items_after_use() {
    let (mut client, folder) = start();
    std::fs::create_dir(folder.path().join("shop")).unwrap();
    std::fs::write(folder.path().join("shop/tools.ses"), "extern Saw; extern Drill;").unwrap();
    for (line, wanted) in [
        ("use ", &["closed", "mäin file", "parts", "shop", "std"][..]),
        ("use std::", &["flow", "protocol", "resources", "routing", "services", "stock"]),
        ("use shop::to", &["tools"]),
        ("use shop::tools::", &["Saw", "Drill"]),
        ("use shop::tools::{Saw, ", &["Saw", "Drill"]),
    ] {
        client.open("a.ses", &format!("{line}\n\nentity A {{}}\n"));
        assert_eq!(
            labels(&client.ask("completion", "a.ses", at(0, line.len() as u32))),
            wanted,
            "{line}"
        );
    }
    stop(client);
}

#[test]
fn hover_shows_a_type_that_is_not_written() {
    let (mut client, _folder) = start();
    client.open("a.ses", "entity A { attr cost = 7 / 2; }");
    let hover = client.ask("hover", "a.ses", at(0, 17));
    assert_eq!(hover["contents"]["value"], "```ses\nattr cost: real = 7 / 2\n```");
    stop(client);
}

#[test]
fn references_and_rename_reach_closed_files() {
    let (mut client, _folder) = start();
    let mut params = at(3, 13);
    params["context"] = json!({ "includeDeclaration": false });
    assert_eq!(client.ask("references", FILE, params.clone()).as_array().unwrap().len(), 3);
    assert_eq!(client.ask("prepareRename", FILE, at(3, 13)), range(3, 12, 16));
    params["newName"] = json!("Печь");
    let edit = |line, start| json!({ "range": range(line, start, start + 4), "newText": "Печь" });
    let changes = json!({
        client.uri("closed.ses"): [edit(1, 14)],
        client.uri(FILE): [edit(0, 11), edit(3, 12)],
        client.uri("parts.ses"): [edit(1, 7)],
    });
    assert_eq!(client.ask("rename", FILE, params)["changes"], changes);
    stop(client);
}

#[test]
fn outline_and_formatting() {
    let (mut client, _folder) = start();
    let outline = client.ask("documentSymbol", FILE, json!({}));
    assert_eq!(outline[0]["children"][1]["name"], "𝑥𝑦");
    assert_eq!(outline[0]["children"][1]["selectionRange"], range(3, 4, 10));
    let options = json!({ "options": { "tabSize": 4, "insertSpaces": true } });
    assert_eq!(
        client.ask("formatting", FILE, options.clone())[0]["newText"],
        MAIN.replacen("\r\n", "\r\n\r\n", 1)
    );
    client.change(FILE, &json!({ "text": "entity {" }));
    assert_eq!(client.ask("formatting", FILE, options), Value::Null);
    stop(client);
}

#[test]
fn a_malformed_message_does_not_end_the_server() {
    let (mut client, _folder) = start();
    client.notify("textDocument/didChange", json!(1));
    assert!(client.request("textDocument/hover", json!({})).is_err());
    assert_eq!(client.ask("hover", "never-opened.ses", at(0, 0)), Value::Null);
    assert!(!client.exit(), "leaving without `shutdown` is a failure");
}
