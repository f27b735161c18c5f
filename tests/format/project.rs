//! The formatter on every `.ses` file in the project, and on scrambled copies.

use std::fs;
use std::path::{Path, PathBuf};

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::sesc;

/// Copies the models and their tables, and returns the models that have no syntax errors.
fn copy_project(from: &Path, to: &Path) -> Vec<PathBuf> {
    let mut models = Vec::new();
    for path in from.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_str().unwrap();
        if path.is_dir() && !name.starts_with('.') && !["target", "node_modules"].contains(&name) {
            models.extend(copy_project(&path, &to.join(name)));
        } else if name.ends_with(".ses") || name.ends_with(".csv") {
            fs::create_dir_all(to).unwrap();
            fs::copy(&path, to.join(name)).unwrap();
            let is_sound = name.ends_with(".ses") && !from.ends_with("cases/syntax");
            models.extend(is_sound.then(|| to.join(name)));
        }
    }
    models.sort();
    models
}

/// Cuts a text into comments, quotations and single characters, independently of the compiler.
fn parts(text: &str) -> Vec<&str> {
    let (mut parts, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let mut escaped = true;
        let closes = |c| {
            let closes = c == first && !escaped;
            escaped = c == '\\' && !escaped;
            closes
        };
        let length = match first {
            '"' | '`' => rest.find(closes).map(|end| end + 1),
            _ if rest.starts_with("//") => rest.find('\n'),
            _ if rest.starts_with("/*") => rest.find("*/").map(|end| end + 2),
            _ => Some(first.len_utf8()),
        };
        let part;
        (part, rest) = rest.split_at(length.unwrap_or(rest.len()));
        parts.push(part);
    }
    parts
}

fn is_comment(part: &str) -> bool {
    part.starts_with("//") || part.starts_with("/*")
}

fn comments(text: &str) -> Vec<&str> {
    parts(text).into_iter().filter(|part| is_comment(part)).map(str::trim_end).collect()
}

/// Changes all space except what has a meaning for the layout: blank lines, and that at comments.
fn scramble(text: &str, random: &mut impl Rng) -> String {
    let parts = parts(text);
    let is_space = |part: &&str| part.trim().is_empty();
    let runs: Vec<String> =
        parts.chunk_by(|a, b| is_space(a) && is_space(b)).map(<[_]>::concat).collect();
    let mut scrambled = String::new();
    for (index, run) in runs.iter().enumerate() {
        let neighbours = &runs[index.saturating_sub(1)..runs.len().min(index + 2)];
        let space = *[" ", "\n", "\t ", "  \n      "].choose(random).unwrap();
        if neighbours.iter().any(|run| is_comment(run)) || run.matches('\n').count() > 1 {
            scrambled += run;
        } else if run.trim().is_empty() {
            scrambled += space;
        } else if ["(", ")", "[", "]", ",", ";"].contains(&&**run)
            && !runs[index - 1].trim().is_empty()
        {
            scrambled.extend([space, run]);
        } else {
            scrambled += run;
        }
    }
    scrambled
}

/// What the checker made of a model, as its description in JSON; `None` if it has errors.
fn meaning(model: &PathBuf) -> Option<Vec<u8>> {
    let output = sesc().arg("convert").arg(model).args(["--to", "json"]).output().unwrap();
    output.status.success().then_some(output.stdout)
}

#[test]
fn formatting_is_stable_and_keeps_the_comments_and_the_meaning() {
    let copy = tempfile::tempdir().unwrap();
    let mut models = copy_project(Path::new(env!("CARGO_MANIFEST_DIR")), copy.path());
    models.retain(|model| fs::read_to_string(model).is_ok());
    let read = |model: &PathBuf| fs::read_to_string(model).unwrap();
    let originals: Vec<String> = models.iter().map(read).collect();
    let meanings: Vec<_> = models.par_iter().map(meaning).collect();
    assert!(meanings.iter().flatten().count() >= 6, "the samples at least have a meaning");

    sesc().arg("fmt").args(&models).assert().success();
    sesc().args(["fmt", "--check"]).args(&models).assert().success();
    let formatted: Vec<String> = models.iter().map(read).collect();

    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for (model, original) in models.iter().zip(&originals) {
        fs::write(model, scramble(original, &mut random)).unwrap();
    }
    sesc().arg("fmt").args(&models).assert().success();
    models.par_iter().enumerate().for_each(|(index, model)| {
        assert_eq!(read(model), formatted[index], "{model:?}");
        assert_eq!(comments(&formatted[index]), comments(&originals[index]), "{model:?}");
        assert!(meanings[index].is_none() || meaning(model) == meanings[index], "{model:?}");
    });
}
