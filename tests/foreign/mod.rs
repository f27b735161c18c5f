//! The files of other SES tools, through the command line.

mod dlr;
mod functions;
mod matlab;
mod originals;
mod sestopy;
mod writing;

use std::process::Output;

use serde_json::Value;

/// Runs `sesc COMMAND FILE FLAGS...` on a file that holds `text`.
fn sesc(command: &str, text: &str, flags: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("tree");
    std::fs::write(&file, text).unwrap();
    assert_cmd::Command::new(crate::binary()).arg(command).arg(file).args(flags).output().unwrap()
}

fn succeed(command: &str, text: &str, flags: &[&str]) -> [String; 2] {
    let Output { status, stdout, stderr } = sesc(command, text, flags);
    let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(status.success(), "{stdout}{stderr}\n{text}");
    [stdout, stderr]
}

/// The number of valid designs; `None` for infinitely many.
fn valid(text: &str) -> Option<u64> {
    let [space, _] = succeed("space", text, &["--json"]);
    serde_json::from_str::<Value>(&space).unwrap()["valid"].as_u64()
}

/// A file as source that is formatted and passes the checker.
struct Converted {
    source: String,
    /// Each warning on one line.
    warnings: String,
}

impl Converted {
    fn new(file: &str) -> Self {
        let [source, _] = succeed("convert", file, &["--to", "ses"]);
        succeed("fmt", &source, &["--check"]);
        let warnings = succeed("check", file, &["--message-format", "short"]).concat();
        assert_eq!(valid(&source), valid(file));
        Self { source, warnings }
    }

    #[track_caller]
    fn has_valid(&self, count: u64) -> &Self {
        assert_eq!(valid(&self.source), Some(count), "{}", self.source);
        self
    }

    /// Line breaks and indentation count as one space.
    #[track_caller]
    fn says(&self, piece: &str) -> &Self {
        let flat = self.source.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(flat.contains(piece), "no `{piece}` in\n{}", self.source);
        self
    }

    #[track_caller]
    fn warns(&self, piece: &str) -> &Self {
        assert!(self.warnings.contains(piece), "no `{piece}` in\n{}", self.warnings);
        self
    }
}

#[track_caller]
fn assert_refused(file: &str, piece: &str) {
    let Output { status, stdout, stderr } = sesc("check", file, &["--message-format", "short"]);
    let message = String::from_utf8([stdout, stderr].concat()).unwrap();
    assert!(status.code() == Some(1) && message.contains(piece), "no `{piece}` in\n{message}");
}

fn escaped(text: &str) -> String {
    let references = [
        ('&', "&amp;"),
        ('<', "&lt;"),
        ('>', "&gt;"),
        ('"', "&quot;"),
        ('\'', "&apos;"),
        ('\r', "&#13;"),
    ];
    references.into_iter().fold(text.to_owned(), |text, (sign, by)| text.replace(sign, by))
}
