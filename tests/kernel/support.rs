use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

pub const ENGINES: [&str; 2] = ["native", "interpreter"];

pub fn run_file(file: &Path, arguments: &[&str]) -> Output {
    let mut command = Command::new(crate::binary());
    command.arg("run").arg(file).arg("--json").args(arguments).env("NO_COLOR", "1");
    command.current_dir(file.parent().unwrap()).output().unwrap()
}

/// A program in a folder of its own.
pub struct Model {
    pub folder: tempfile::TempDir,
    source: String,
}

impl Model {
    pub fn new(source: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("model.ses"), source).unwrap();
        Self { folder, source: source.to_owned() }
    }

    /// What both engines print, which must be the same.
    pub fn run(&self, arguments: &[&str]) -> Output {
        let [native, interpreter] = ENGINES.map(|engine| self.run_on(engine, arguments));
        let shown = |output: &Output| {
            (output.status.code(), text(&output.stdout).to_owned(), text(&output.stderr).to_owned())
        };
        assert_eq!(shown(&native), shown(&interpreter), "the engines differ on\n{}", self.source);
        native
    }

    pub fn run_on(&self, engine: &str, arguments: &[&str]) -> Output {
        run_file(
            &self.folder.path().join("model.ses"),
            &[&["--engine", engine], arguments].concat(),
        )
    }

    /// Any command, in the program's folder.
    pub fn command(&self, arguments: &[&str]) -> Output {
        let mut command = Command::new(crate::binary());
        command
            .args(arguments)
            .env("NO_COLOR", "1")
            .current_dir(self.folder.path())
            .output()
            .unwrap()
    }

    pub fn results(&self, arguments: &[&str]) -> Value {
        let output = self.run(arguments);
        assert!(output.status.success(), "{}\n{}", text(&output.stderr), self.source);
        serde_json::from_slice(&output.stdout).unwrap()
    }
}

pub fn text(bytes: &[u8]) -> &str {
    std::str::from_utf8(bytes).unwrap()
}

/// The standard error on one line.
pub fn complaint(output: &Output) -> String {
    let words = text(&output.stderr).split_whitespace().filter(|word| *word != "│");
    words.collect::<Vec<_>>().join(" ")
}

/// NaN for a measure without a value.
pub fn mean(results: &Value, measure: &str) -> f64 {
    let found =
        results["measures"].get(measure).unwrap_or_else(|| panic!("no {measure} in {results}"));
    found["mean"].as_f64().unwrap_or(f64::NAN)
}

/// Runs `Top` with these settings, and compares each expression's value at the end.
#[track_caller]
pub fn expect(source: &str, settings: &str, expected: &[(&str, f64)]) {
    let measures: String = expected
        .iter()
        .enumerate()
        .map(|(at, (expr, _))| format!("measure m{at} = {expr};\n"))
        .collect();
    let results =
        Model::new(&format!("{source}\nexperiment e for Top {{ {settings}\n{measures} }}"))
            .results(&[]);
    for (at, (expr, value)) in expected.iter().enumerate() {
        let found = mean(&results, &format!("m{at}"));
        assert!(
            (found - value).abs() < 1e-9 || found.is_nan() && value.is_nan(),
            "{expr} is {found}, not {value}"
        );
    }
}

/// Runs `Top`, which must fail on the line marked `// here` with all these words in its message.
#[track_caller]
pub fn expect_fault(source: &str, arguments: &[&str], words: &[&str]) {
    let output =
        Model::new(&format!("{source}\nexperiment e for Top {{ measure end = end_time; }}"))
            .run(arguments);
    let message = complaint(&output);
    assert_eq!(output.status.code(), Some(1), "{message}");
    let line = source
        .lines()
        .position(|line| line.ends_with("// here"))
        .map(|at| format!("model.ses:{}:", at + 1));
    for word in words.iter().copied().chain(line.as_deref()).chain(["E0801"]) {
        assert!(message.contains(word), "no `{word}` in: {message}");
    }
}
