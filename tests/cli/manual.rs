//! The manual's pages on running, followed to the letter.

use crate::support::Folder;

/// The fenced blocks of a page, each with the words after its opening fence.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

/// An example's first line says which command shows the code; without one it is `check`.
#[test]
fn each_wrong_example_gives_its_code_and_each_right_one_none() {
    for section in include_str!("../../docs/errors/run.md").split("\n## ").skip(1) {
        for (kind, source) in blocks(section).filter(|(kind, _)| kind.starts_with("ses")) {
            let named = source.lines().next().and_then(|line| line.strip_prefix("// sesc "));
            let ran = Folder::with(source)
                .sesc(named.unwrap_or("check model.ses").replace("model.ses", "m.ses").as_str());
            let is_as_told = match kind {
                "ses,wrong" => ran.stderr.contains(&section[..5]),
                _ => ran.status == Some(0) && !ran.stderr.contains("warning"),
            };
            assert!(is_as_told, "{source}\n{}", ran.stderr);
        }
    }
}

/// Runs each `sh` block, applies each `diff` block, and finds each line of a `text` block in what
/// the last command printed.
#[test]
#[ignore = "slow without optimisation"]
fn the_tutorial_can_be_followed_word_for_word() {
    const STUDY: &str = "shop/shop.ses";
    let (folder, mut printed) = (Folder::empty(), String::new());
    for (kind, block) in blocks(include_str!("../../docs/tutorial.md")) {
        let side = |mark| {
            block
                .lines()
                .filter(|l| !l.starts_with(mark))
                .map(|l| format!("{}\n", &l[1..]))
                .collect::<String>()
        };
        match kind {
            "sh" => {
                for line in block.lines().filter_map(|line| line.strip_prefix("sesc ")) {
                    let ran = folder.sesc(line.split(" #").next().unwrap());
                    let ran = ran.ends(i32::from(line.ends_with("# fails")), "");
                    printed = ran.stdout + &ran.stderr;
                }
            }
            "diff" => {
                assert!(folder.read(STUDY).contains(&side('+')), "{block}");
                folder.write(STUDY, &folder.read(STUDY).replacen(&side('+'), &side('-'), 1));
            }
            _ => {
                block.lines().for_each(|line| assert!(printed.contains(line), "{line}\n{printed}"))
            }
        }
    }
    assert!(folder.read("shop.html").contains("<html"));
}
