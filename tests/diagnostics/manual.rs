//! The examples in the manual, and its pages on the codes.

use std::collections::BTreeSet;
use std::fs;

use rayon::prelude::*;

use crate::diagnostics::support::{Ran, files_under, in_project, read, run_on};

/// A fenced block.
struct Example {
    /// The words after the fence: `ses`, `xml,wrong`, or `csv,file=orders.csv` for a file that
    /// the other blocks of the section use.
    tags: Vec<String>,
    text: String,
}

/// What stands under one `##` heading.
struct Section {
    place: String,
    code: Option<String>,
    examples: Vec<Example>,
}

impl Example {
    fn file(&self) -> Option<&str> {
        self.tags.iter().find_map(|tag| tag.strip_prefix("file="))
    }

    fn is_wrong(&self) -> bool {
        self.tags.iter().any(|tag| tag == "wrong")
    }
}

impl Section {
    fn of(page: &str, text: &str) -> Self {
        let example = |block: &str| {
            let (tags, text) = block.split_once('\n')?;
            Some(Example {
                tags: tags.split(',').map(String::from).collect(),
                text: format!("{text}\n"),
            })
        };
        Self {
            place: format!("{page}, {}", text.lines().next().unwrap_or_default()),
            code: text
                .split_once(':')
                .map(|(code, _)| code.to_owned())
                .filter(|code| is_code(code)),
            examples: text.split("\n```").skip(1).step_by(2).filter_map(example).collect(),
        }
    }

    fn run(&self, example: &Example) -> Ran {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in self.examples.iter().filter_map(|it| Some((it.file()?, &it.text))) {
            fs::write(folder.path().join(name), text).unwrap();
        }
        let default = format!("model.{}", example.tags[0]);
        let file = folder.path().join(example.file().unwrap_or(&default));
        fs::write(&file, &example.text).unwrap();
        run_on(&file)
    }

    /// What is amiss with its examples.
    fn failures(&self) -> Vec<String> {
        let is_program = |example: &&Example| match example.tags[0].as_str() {
            "ses" => true,
            "xml" | "json" => self.code.is_some(),
            _ => false,
        };
        let failure = |example: &Example| {
            let ran = self.run(example);
            let said = codes_in(&ran.text);
            let is_as_told = match &self.code {
                Some(code) if example.is_wrong() => said.contains(code),
                None if example.is_wrong() => ran.status == Some(1),
                _ => ran.status == Some(0) && said.is_empty(),
            };
            (!is_as_told).then(|| format!("{}:\n{}{}", self.place, example.text, ran.text))
        };
        self.examples.iter().filter(is_program).filter_map(failure).collect()
    }
}

fn is_code(word: &str) -> bool {
    word.len() == 5 && word.starts_with(['E', 'W']) && word[1..].bytes().all(|b| b.is_ascii_digit())
}

fn codes_in(text: &str) -> BTreeSet<String> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| is_code(word))
        .map(String::from)
        .collect()
}

fn sections() -> Vec<Section> {
    let mut sections = Vec::new();
    for page in ["README.md", "docs"].into_iter().flat_map(|path| files_under(path, "md")) {
        let name = page.strip_prefix(in_project("")).unwrap().display().to_string();
        let text = if page.exists() { read(&page) } else { String::new() };
        sections.extend(text.split("\n## ").map(|section| Section::of(&name, section)));
    }
    sections
}

#[test]
fn right_examples_are_clean_and_wrong_ones_give_their_code() {
    let sections = sections();
    let failures: Vec<_> = sections.par_iter().flat_map(Section::failures).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_tests_of_the_recipes_pass() {
    let page = read(&in_project("docs/recipes.md"));
    page.split("\n## ").skip(1).collect::<Vec<_>>().par_iter().for_each(|text| {
        let recipe = Section::of("docs/recipes.md", text);
        for Example { tags, text } in recipe.examples.iter().filter(|it| it.tags[0] == "ses") {
            let text = format!("// sesc test model.ses\n{text}");
            let ran = recipe.run(&Example { tags: tags.clone(), text });
            let is_clean = ran.status == Some(0) && codes_in(&ran.text).is_empty();
            assert!(is_clean && ran.text.contains("1 passed"), "{}:\n{}", recipe.place, ran.text);
        }
    });
}

#[test]
fn the_codes_in_the_source_are_those_in_the_manual() {
    let mut raised = BTreeSet::new();
    for source in files_under("src", "rs") {
        let literals = read(&source);
        raised.extend(literals.split('"').filter(|word| is_code(word)).map(String::from));
    }
    let explained: BTreeSet<_> =
        sections().into_iter().filter_map(|section| section.code).collect();
    let differing: Vec<_> = raised.symmetric_difference(&explained).collect();
    assert!(differing.is_empty(), "raised but not explained, or the reverse: {differing:?}");
}

/// A code that no single file can show has a page without an example.
#[test]
fn each_code_that_a_file_can_show_has_a_snapshot() {
    let snapshots = ["tests", "src"].into_iter().flat_map(|folder| files_under(folder, "snap"));
    let seen: BTreeSet<_> = snapshots.flat_map(|snapshot| codes_in(&read(&snapshot))).collect();
    let shown =
        sections().into_iter().filter(|section| section.examples.iter().any(Example::is_wrong));
    let missing: Vec<_> =
        shown.filter_map(|section| section.code).filter(|code| !seen.contains(code)).collect();
    assert!(missing.is_empty(), "no snapshot shows {missing:?}");
}
