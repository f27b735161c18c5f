//! Converting and pruning, through the binary.

mod comments;
mod devs_xml;
mod edits;
mod json;
mod ms4me;
mod outside;
mod pruning;
mod random_trees;
mod round_trips;
mod strict;
mod thesis_format;

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// Keeps the runs of large examples short.
const BRIEFLY: &str = "--replications 1 --warmup 0 --until 100 --engine interpreter";

/// A scratch folder, in which commands run.
struct Folder(tempfile::TempDir);

/// What one command printed.
struct Outcome {
    status: i32,
    out: String,
    err: String,
}

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A file of the project as a word of a command line.
fn at(path: &str) -> String {
    shell_words::quote(&project(path).to_string_lossy()).into()
}

/// The source files in these folders of the project.
fn models(folders: &[&str]) -> Vec<String> {
    let mut all = Vec::new();
    for folder in folders {
        let names = project(folder).read_dir().unwrap().map(|entry| entry.unwrap().file_name());
        let names = names.map(|name| name.into_string().unwrap());
        all.extend(
            names.filter(|name| name.ends_with(".ses")).map(|name| at(&format!("{folder}/{name}"))),
        );
    }
    all.sort();
    all
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

/// `text` with the first `old` replaced.
#[track_caller]
fn edited(text: &str, old: &str, new: &str) -> String {
    assert_has(text, &[old]);
    text.replacen(old, new, 1)
}

fn set((name, value): (&str, &str)) -> String {
    format!(" --set {}", shell_words::quote(&format!("{name}={value}")))
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn sesc(&self, line: &str) -> Outcome {
        let mut command = Command::new(crate::binary());
        let output =
            command.args(shell_words::split(line).unwrap()).current_dir(&self.0).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let status = output.status.code().filter(|status| *status <= 2);
        let status = status.unwrap_or_else(|| panic!("`{line}` crashed: {output:?}"));
        Outcome { status, out: text(output.stdout), err: text(output.stderr) }
    }

    #[track_caller]
    fn ok(&self, line: &str) -> String {
        let outcome = self.sesc(line);
        assert_eq!(outcome.status, 0, "{line}\n{}", outcome.err);
        outcome.out
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }

    /// Points and valid designs.
    #[track_caller]
    fn counts(&self, file: &str) -> (u64, u64) {
        let space = self.json(&format!("space {file}"));
        (space["points"].as_u64().unwrap(), space["valid"].as_u64().unwrap())
    }

    /// Each diagnostic of `text` as `CODE line: message`.
    fn diagnostics(&self, text: &str) -> Vec<String> {
        let out = self.write("given", text).sesc("check given --message-format json").out;
        let brief = |line| {
            let it: Value = serde_json::from_str(line).unwrap();
            assert_eq!(it["file"], "given");
            format!(
                "{} {}: {}",
                it["code"].as_str().unwrap(),
                it["line"],
                it["message"].as_str().unwrap()
            )
        };
        out.lines().map(brief).collect()
    }

    /// The flags that choose the first experiment of `file`, if it has any.
    fn experiment(&self, file: &str) -> String {
        let model = self.json(&format!("convert {file}"));
        let mut declarations = model["declarations"].as_array().unwrap().iter();
        let name = declarations.find_map(|it| it["experiment"]["name"].as_str());
        name.map(|name| format!("-e {}", shell_words::quote(name))).unwrap_or_default()
    }

    /// Up to `count` valid designs, each as `--set` flags. `family` is a file with its flags.
    fn designs(&self, family: &str, count: usize) -> Vec<String> {
        let search = self
            .sesc(&format!("optimize {family} --search random --budget {count} {BRIEFLY} --json"));
        let Ok(search) = serde_json::from_str::<Value>(&search.out) else {
            return self.listed(family, count);
        };
        let flag = |(name, value): (&String, &Value)| {
            let value = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            set((name, &value))
        };
        let history = search["history"].as_array().unwrap().iter();
        history.map(|it| it["design"].as_object().unwrap().iter().map(flag).collect()).collect()
    }

    /// [`Self::designs`] for a family that has nothing to optimise.
    fn listed(&self, family: &str, count: usize) -> Vec<String> {
        let list = self.ok(&format!("space {family} --list"));
        let mut list = csv::Reader::from_reader(list.as_bytes());
        let names = list.headers().unwrap().clone();
        let flags = |row: csv::StringRecord| {
            names.iter().zip(&row).filter(|it| !it.1.is_empty()).map(set).collect()
        };
        let designs: Vec<_> = list.records().map(Result::unwrap).take(count).map(flags).collect();
        if designs.is_empty() { vec![String::new()] } else { designs }
    }

    /// The measures, objectives and transitions of a short run; `None` for a model with no behaviour.
    #[track_caller]
    fn results(&self, design: &str) -> Option<Value> {
        let run = self.sesc(&format!("run {design} {BRIEFLY} --json"));
        if run.status != 0 && run.err.contains("extern") {
            return None;
        }
        let mut results: Value =
            serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("run {design}\n{}", run.err));
        Some(
            ["measures", "objectives", "transitions"]
                .map(|key| results[key].take())
                .into_iter()
                .collect(),
        )
    }

    /// Checks that `family` means the same after each format, and that each of some designs means
    /// the same by itself.
    fn assert_survives(&self, file: &str, count: usize, formats_of_a_design: &[&str]) {
        let experiment = self.experiment(file);
        let family = format!("{file} {experiment}");
        let (space, designs) =
            (self.json(&format!("space {family}")), self.designs(&family, count));
        let expected: Vec<_> =
            designs.iter().map(|it| self.results(&format!("{family} {it}"))).collect();
        for format in ["xml", "json"] {
            self.ok(&format!("convert {file} -o model.{format}"));
            self.ok(&format!("convert model.{format} -o back.ses"));
            let back = self.read("back.ses");
            assert_eq!(
                self.json(&format!("space back.ses {experiment}")),
                space,
                "{file} as {format}:\n{back}"
            );
            let results = self.results(&format!("back.ses {experiment} {}", designs[0]));
            assert_eq!(results, expected[0], "{file} as {format}:\n{back}");
        }
        for ((design, expected), format) in
            designs.iter().zip(&expected).cycle().zip(&formats_of_a_design[..count])
        {
            self.ok(&format!("prune {family} {design} --to {format} -o one"));
            assert_eq!(self.counts("one"), (1, 1), "{file} {design}:\n{}", self.read("one"));
            assert_eq!(self.results("one"), *expected, "{file} {design}:\n{}", self.read("one"));
        }
    }
}
