//! The standard library, against theory and against what its manual promises.

mod alarms;
pub mod binary;
mod job_shops;
mod misuse;
mod random_lines;
mod random_plants;
mod reference;
mod services;
mod theory;
mod wiring;

use std::io::Write;
use std::path::Path;

use tempfile::NamedTempFile;

/// Each module with the files in its folder, in the order of the reference; none for one file.
const MODULES: [(&str, &[&str]); 6] = [
    ("flow", &["item", "source", "sink", "delay", "queue", "server", "station", "conveyor"]),
    ("routing", &["router", "merge", "split", "gate", "batch", "convert", "assemble", "route"]),
    ("resources", &[]),
    ("services", &[]),
    ("stock", &[]),
    ("protocol", &[]),
];

/// The paths of a module's files, from the root of the repository.
fn files_of((module, files): (&str, &[&str])) -> Vec<String> {
    if files.is_empty() {
        return vec![format!("stdlib/{module}.ses")];
    }
    files.iter().map(|file| format!("stdlib/{module}/{file}.ses")).collect()
}

/// A source file that holds `text` and uses all of the library.
fn model(text: &str) -> NamedTempFile {
    let mut file = tempfile::Builder::new().suffix(".ses").tempfile().unwrap();
    for (module, _) in MODULES {
        writeln!(file, "use std::{module}::*;").unwrap();
    }
    file.write_all(text.as_bytes()).unwrap();
    file
}

#[test]
fn the_modules_are_clean_and_pass_their_own_tests() {
    let files = MODULES.map(files_of).concat();
    let files: Vec<_> = files.iter().map(String::as_str).collect();
    for command in [&["check", "--deny-warnings"][..], &["fmt", "--check"], &["test"]] {
        binary::succeed(&[command, &files].concat());
    }
}

#[test]
fn every_file_belongs_to_its_module_and_is_no_module_itself() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    for (module, files) in MODULES.into_iter().filter(|(_, files)| !files.is_empty()) {
        assert_eq!(root.join("stdlib").join(module).read_dir().unwrap().count(), files.len());
        for (file, path) in files.iter().zip(files_of((module, files))) {
            let text = std::fs::read_to_string(root.join(path)).unwrap();
            let mut items = text.lines().filter_map(|it| it.strip_prefix("atomic "));
            let item = items.next().map_or("Item", |it| it.split('<').next().unwrap());
            for (path, is_known) in [(module.into(), true), (format!("{module}::{file}"), false)] {
                let user = model(&format!("use std::{path}::{item};"));
                let output = binary::sesc(&["check", user.path().to_str().unwrap()]);
                assert_eq!(output.status.success(), is_known, "std::{path}::{item}");
            }
        }
    }
}

/// The built-in copy of a file is read only up to its first test.
#[test]
fn only_tests_follow_a_test() {
    for path in MODULES.map(files_of).concat() {
        let text = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(&path));
        let text = text.unwrap();
        let items = text.lines().filter(|line| line.starts_with(char::is_alphabetic));
        let is_test = |line: &&str| line.starts_with("test \"");
        assert_eq!(items.skip_while(|it| !is_test(it)).find(|it| !is_test(it)), None, "{path}");
    }
}

#[test]
fn parts_work_together_as_worked_out_by_hand() {
    for engine in ["native", "interpreter"] {
        let files = ["tests/library/together.ses", "tests/library/stations.ses"];
        binary::succeed(&[&["test", "--engine", engine], &files[..]].concat());
    }
}
