//! A snapshot of what is said about each file in `cases/AREA/`.
//!
//! To add a case, write the file, run `cargo insta test --test diagnostics`, and review the result.
//! Files that a case only uses go in a folder below it.

use crate::support::run_on;

#[test]
fn says() {
    insta::glob!("cases/*/*.*", |path| {
        let ran = run_on(path);
        assert!(matches!(ran.status, Some(0 | 1)), "{}: {}", path.display(), ran.text);
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(ran.text);
        });
    });
}
