//! The seeds, among them what fuzzing has found, pass every target.

use std::fs;
use std::path::Path;

use super::loading::{WAYS_TO_EXPORT, export};
use crate::source::Memory;

#[test]
fn the_seeds_pass_every_target() {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    for folder in ["fuzz/seeds", "tests/samples", "tests/samples/processes"] {
        let entries = project.join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
        for path in entries.filter(|path| path.is_file()) {
            println!("{}", path.display());
            let bytes = fs::read(path).unwrap();
            for holds in [
                super::check,
                super::format,
                super::engines,
                super::table,
                super::workbook,
                super::pruning,
            ] {
                holds(&bytes);
            }
        }
    }
}

/// A target tries one way for each input. These files pass the checker, but are wrong as families.
#[test]
fn faulty_families_are_refused_or_written_in_every_way() {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/diagnostics/cases/family");
    for path in cases.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_file() {
            println!("{}", path.display());
            let loaded = super::load(&fs::read(path).unwrap(), Memory::default());
            (0..WAYS_TO_EXPORT).for_each(|way| export(&loaded, way));
        }
    }
}
