//! The two promises. Each folder here holds programs written for one release, the files that it
//! stored, and in `answers.json` what its commands gave. Nothing in such a folder may ever change.
//!
//! No answer depends on random numbers, which may differ from one release to the next.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::Value;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    command: String,
    /// What its JSON must contain.
    answer: Option<Value>,
    /// Or what its text must contain.
    says: Option<String>,
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path())
}

/// A later release may add keys, and round differently.
fn contains(found: &Value, expected: &Value) -> bool {
    match (found, expected) {
        (Value::Object(found), Value::Object(expected)) => expected
            .iter()
            .all(|(key, expected)| found.get(key).is_some_and(|found| contains(found, expected))),
        (Value::Array(found), Value::Array(expected)) => {
            found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| contains(a, b))
        }
        (Value::Number(found), Value::Number(expected)) => {
            let [found, expected] = [found, expected].map(|number| number.as_f64().unwrap());
            (found - expected).abs() <= 1e-9 * expected.abs()
        }
        _ => found == expected,
    }
}

fn try_case(folder: &Path, case: &Case) {
    let mut sesc = assert_cmd::cargo::cargo_bin_cmd!("sesc");
    let words = shell_words::split(&case.command).unwrap();
    let ran = sesc.args(words).current_dir(folder).assert().success();
    let printed = String::from_utf8_lossy(&ran.get_output().stdout);
    let holds = match (&case.answer, &case.says) {
        (Some(answer), None) => contains(&serde_json::from_str(&printed).unwrap(), answer),
        (None, Some(text)) => printed.contains(text),
        _ => panic!("`{}` needs one of `answer` and `says`", case.command),
    };
    assert!(holds, "`{}` gives\n{printed}", case.command);
}

#[test]
fn every_release_still_gets_its_answers() {
    let here = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release");
    let releases: Vec<_> = entries(&here).filter(|path| path.is_dir()).collect();
    assert!(!releases.is_empty());
    for release in releases {
        // Opening a study may write to it.
        let copy = tempfile::tempdir().unwrap();
        for file in entries(&release) {
            fs::copy(&file, copy.path().join(file.file_name().unwrap())).unwrap();
        }
        let answers = fs::read_to_string(release.join("answers.json")).unwrap();
        for case in serde_json::from_str::<Vec<Case>>(&answers).unwrap() {
            try_case(copy.path(), &case);
        }
    }
}
