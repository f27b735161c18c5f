//! The tutorial, followed to the letter.

use crate::cli::support::Folder;

/// The fenced blocks of a page, each with the words after its opening fence.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

/// Runs each `sh` block, applies each `diff` block, and finds each line of a `text` block in what
/// the last command printed, and each of an `excerpt` in the study.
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
            "excerpt" => {
                let study = folder.read(STUDY);
                block.lines().for_each(|line| assert!(study.contains(line.trim()), "{line}"));
            }
            _ => {
                block.lines().for_each(|line| assert!(printed.contains(line), "{line}\n{printed}"))
            }
        }
    }
    assert!(folder.read("shop.html").contains("<html"));
}
