//! The seeds, among them what fuzzing has found, pass every target.

use std::fs;
use std::path::Path;

#[test]
fn the_seeds_pass_every_target() {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    for folder in ["fuzz/seeds", "tests/samples"] {
        for entry in project.join(folder).read_dir().unwrap() {
            let path = entry.unwrap().path();
            println!("{}", path.display());
            let bytes = fs::read(path).unwrap();
            for holds in [super::check, super::format, super::engines, super::table] {
                holds(&bytes);
            }
        }
    }
}
