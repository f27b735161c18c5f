//! The pages that explain each code, built into the binary.

const PAGES: [&str; 8] = [
    include_str!("../../docs/errors/syntax.md"),
    include_str!("../../docs/errors/check.md"),
    include_str!("../../docs/errors/tables.md"),
    include_str!("../../docs/errors/family.md"),
    include_str!("../../docs/errors/run.md"),
    include_str!("../../docs/errors/interchange.md"),
    include_str!("../../docs/errors/foreign.md"),
    include_str!("../../docs/errors/petri.md"),
];

/// Each code with its section of the manual, in Markdown, starting with `CODE: title`.
pub fn explanations() -> impl Iterator<Item = (&'static str, &'static str)> {
    let sections = PAGES.into_iter().flat_map(|page| page.split("\n## ").skip(1));
    sections.filter_map(|section| {
        let (code, _) = section.split_once(':')?;
        let is_code = code.len() == 5 && code.starts_with(['E', 'W']);
        is_code.then_some((code, section.trim_end()))
    })
}

/// The section on `code`, which may be in either case.
pub fn explain(code: &str) -> Option<&'static str> {
    explanations().find(|(known, _)| known.eq_ignore_ascii_case(code)).map(|(_, section)| section)
}
