//! Comments on the way to XML or JSON and back.

use crate::interchange::{Folder, assert_has, edited, models};

const NOTED: &str = r#"// The heading.

// Above a use.
use parts::Oven;

type Minutes = real; // Beside an alias.

// Above an item.
/// Its documentation.
entity Shop {
    // Above a member: <a> & "b" -- ]]>
    //     and its second line.
    /// The first.
    first: Oven; // Beside a member.
    second: Oven;
    attr price = max(
        1, // Beside an argument.
        2,
    );

    /// Documents nothing.
    first.done -> second.tray; /* In marks. */
    // Below the last member.
}

// At the end.
"#;

const PARTS: &str = "atomic Oven {\n    in tray;\n    out done;\n\n    on tray {\n        hold 1;\n    }\n    internal {\n        // In a used file.\n        hold 1;\n    }\n}\n";

fn comments(text: &str) -> Vec<&str> {
    let mut all: Vec<_> =
        text.lines().filter_map(|line| Some(line[line.find("//")?..].trim_end())).collect();
    all.sort_unstable();
    all
}

#[test]
fn every_example_comes_back_with_all_its_comments() {
    let folder = Folder::new();
    for file in models(&["examples", "tests/samples"]) {
        let text = std::fs::read_to_string(&shell_words::split(&file).unwrap()[0]).unwrap();
        for format in ["xml", "json"] {
            folder.ok(&format!("convert {file} -o stored.{format}"));
            let back = folder.ok(&format!("convert stored.{format} --to ses"));
            let mut found = comments(&back).into_iter();
            for comment in comments(&text) {
                assert!(found.any(|it| it == comment), "{file} as {format} lost `{comment}`");
            }
        }
    }
}

#[test]
fn comments_keep_their_places() {
    let folder = Folder::new();
    folder.write("shop.ses", NOTED).write("parts.ses", PARTS);
    for format in ["xml", "json", "ses"] {
        folder.ok(&format!("convert shop.ses -o stored.{format}"));
        let back = folder.ok(&format!("convert stored.{format} --to ses"));
        assert!(back.starts_with("// The heading.\n\n// Above a use.\n"), "{back}");
        assert_has(
            &back,
            &[
                "// Beside an alias.\n",
                "// Above an item.\n/// Its documentation.\nentity Shop {",
                "\"b\" -- ]]>\n    //     and its second line.\n    /// The first.\n    first: Oven; // Beside a member.\n",
                "1, // Beside an argument.\n",
                "/// Documents nothing.\n    first.done -> second.tray; /* In marks. */\n    // Below the last member.\n",
                "internal {\n        // In a used file.\n        hold 1;",
                "}\n\n// At the end.\n",
            ],
        );
    }
}

#[test]
fn an_edit_loses_no_comment_and_a_comment_cannot_be_code() {
    let folder = Folder::new();
    let stored =
        folder.write("shop.ses", NOTED).write("parts.ses", PARTS).ok("convert shop.ses --to json");
    let renamed = edited(&stored, "\"name\": \"Shop\"", "\"name\": \"Bakery\"");
    let back = folder.write("renamed.json", renamed).ok("convert renamed.json --to ses");
    assert_has(&back, &comments(NOTED));
    let hostile = edited(&stored, "// Beside a member.", "// a\\nthird: Oven;");
    assert_has(&folder.diagnostics(&hostile)[0], &["E0904", "this text is not a comment"]);
}
