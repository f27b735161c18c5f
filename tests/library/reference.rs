//! Keeps the reference in `docs/library.md` equal to the library's doc comments.

use std::fs;
use std::path::Path;

use crate::library::{MODULES, files_of};

const MARKER: &str = "<!-- Generated from stdlib/ by `UPDATE_DOCS=1 cargo test library::`. -->\n";

#[test]
fn the_reference_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let path = root.join("docs/library.md");
    let page = fs::read_to_string(&path).unwrap();
    let mut expected = page.split_once(MARKER).unwrap().0.to_owned() + MARKER;
    for (name, files) in MODULES {
        let read = |file: String| fs::read_to_string(root.join(file)).unwrap();
        let source: String = files_of((name, files)).into_iter().map(read).collect();
        expected += &module(name, &source);
    }
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(path, expected).unwrap();
    } else {
        assert!(page == expected, "docs/library.md is out of date: {MARKER}");
    }
}

/// Relies on the layout that `sesc fmt` gives.
fn module(name: &str, source: &str) -> String {
    let (mut parts, mut others, mut doc) = (String::new(), String::new(), Vec::new());
    let mut is_private = false;
    for line in source.lines() {
        if line.starts_with(char::is_alphabetic) {
            is_private = line.split(' ').nth(1).is_some_and(|name| name.starts_with('_'));
        }
        if is_private && !line.starts_with("///") {
            continue;
        }
        let code = line.trim_start();
        if let Some(text) = code.strip_prefix("/// ") {
            doc.push(text);
            continue;
        }
        let text = std::mem::take(&mut doc).join(" ");
        let code = code.trim_end_matches([' ', '{', '(', ',', ';']);
        match code.split_once(' ') {
            Some(("atomic" | "entity", name)) => {
                assert!(!text.is_empty(), "{name} has no doc comment");
                parts += &format!("\n### `{name}`\n\n{text}\n\n| Member | Meaning |\n|---|---|\n");
            }
            Some((keyword @ ("const" | "type" | "enum" | "fn"), _)) if !line.starts_with(' ') => {
                assert!(
                    !text.is_empty(),
                    "`use` exports every item, so `{code}` must be documented"
                );
                let code = code.split_once(" {").filter(|_| keyword == "fn").map_or(code, |c| c.0);
                others += &format!("| `{code}` | {text} |\n");
            }
            Some(("in", _)) if text.is_empty() => {
                parts += &format!("| `{code}` | Takes items. |\n")
            }
            Some(("out", _)) if text.is_empty() => {
                parts += &format!("| `{code}` | Passes items on. |\n");
            }
            _ if !text.is_empty() => {
                parts += &format!("| `{}` | {text} |\n", code.replace('|', "\\|"))
            }
            _ => {}
        }
    }
    format!("\n## `std::{name}`\n\n| Item | Meaning |\n|---|---|\n{others}{parts}")
}
