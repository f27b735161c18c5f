//! Root-cause analysis: traces several errors back to the one declaration that causes them.
//!
//! A declaration with a misspelt name or a wrong type is consistent in itself, so the errors appear
//! where it is used. Where the uses agree with each other, they are reported as one error at the
//! declaration.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::body::builtins::FUNCTIONS;
use crate::check::body::methods::METHODS;
use crate::check::load::STD;
use crate::check::resolve::items::Items;
use crate::check::resolve::names::BUILT_IN_VALUES;
use crate::check::resolve::usage::Usage;
use crate::check::types::coerce::join;
use crate::check::types::display::TypePrinter;
use crate::check::types::written::BUILT_IN_TYPES;
use crate::diagnostic::Diagnostic;
use crate::ir::{DistKind, Name, Origin, Program, Type};
use crate::source::{Sources, Span};
use crate::syntax::{ast, keywords, quote_name};

/// The most uses that one error labels.
const SHOWN_USES: usize = 4;

/// Beyond this many errors of a kind, they are left as they are.
const MAX_TRACED: usize = 200;

/// A declaration that states a type.
struct Annotation {
    name: ast::Name,
    ty: Type,
    written: Span,
    /// The declaration with its first value or its domain.
    extent: Span,
}

/// The errors that may have a common cause, each by its position among the diagnostics.
#[derive(Default)]
pub struct Evidence {
    /// An unknown name, and a declaration that is spelt nearly like it.
    misses: Vec<(usize, ast::Name, ast::Name)>,
    /// The two types that did not fit together.
    conflicts: Vec<(usize, [Type; 2])>,
    annotations: Vec<Annotation>,

    /// Messages, each with the port that gives it its type.
    message_ports: FxHashMap<Span, Span>,
}

impl Evidence {
    pub fn add_miss(&mut self, error: usize, used: ast::Name, declared: ast::Name) {
        self.misses.push((error, used, declared));
    }

    /// Whether this unknown name has just been found to be spelt nearly like a declaration.
    pub fn has_miss(&self, used: ast::Name) -> bool {
        self.misses.last().is_some_and(|(_, name, _)| name.span == used.span)
    }

    pub fn add_conflict(&mut self, error: usize, types: [Type; 2]) {
        self.conflicts.push((error, types));
    }

    /// Records the type of `name`, stated at `written`. Its declaration ends at `last`.
    pub fn add_annotation(&mut self, name: ast::Name, ty: Type, written: Span, last: Span) {
        self.annotations.push(Annotation { name, ty, written, extent: written.to(last) });
    }

    /// Records that the message named at `message` gets its type from `port`.
    pub fn add_message(&mut self, message: Span, port: Span) {
        self.message_ports.insert(message, port);
    }
}

/// What the analysis reads.
pub struct RootCauses<'c> {
    pub sources: &'c Sources,
    pub program: &'c Program,
    pub items: &'c Items<'c>,
    pub usage: &'c Usage,
}

impl RootCauses<'_> {
    /// `all`, with each cause in place of its effects. The first `syntax_errors` are the parser's.
    pub fn merge(
        &self,
        mut all: Vec<Diagnostic>,
        syntax_errors: usize,
        evidence: &Evidence,
    ) -> Vec<Diagnostic> {
        let mut explained = FxHashSet::default();
        let mut causes = self.trace_names(&all, evidence, &mut explained);
        causes.extend(self.trace_types(&all, evidence, &mut explained));
        self.label_stated_types(&mut all, evidence);
        // What the parser made of a broken line is a guess, and so is any warning beside an error.
        let line = |error: &Diagnostic| {
            error
                .span
                .map(|span| (span.file, self.sources.line_index(span.file, span.start as usize)))
        };
        let broken: FxHashSet<_> = all[..syntax_errors].iter().map(line).collect();
        // A table has no column for a field that is misspelt.
        let causing: FxHashSet<_> = causes.iter().filter_map(|cause| cause.span).collect();
        let follows = |error: &Diagnostic| {
            error.code == "E0604" && error.labels.iter().any(|(span, _)| causing.contains(span))
        };
        let all = all.into_iter().enumerate().filter(|(_, error)| !follows(error));
        let is_kept = |(position, error): &(usize, Diagnostic)| {
            *position < syntax_errors
                || error.is_error()
                    && !explained.contains(position)
                    && !broken.contains(&line(error))
        };
        all.filter(is_kept).map(|(_, error)| error).chain(causes).collect()
    }

    /// Where a value of the wrong type is a plain name or path, shows what gives it that type.
    fn label_stated_types(&self, all: &mut [Diagnostic], evidence: &Evidence) {
        let by_end: FxHashMap<_, _> =
            self.usage.references().iter().map(|&(at, declared)| (at.after(), declared)).collect();
        let stated: FxHashMap<_, _> = evidence
            .annotations
            .iter()
            .map(|annotation| (annotation.name.span, annotation))
            .collect();
        for (error, [found, _]) in evidence.conflicts.iter().take(MAX_TRACED) {
            let declared = all[*error].span.and_then(|span| by_end.get(&span.after()));
            let annotation = declared.and_then(|declared| {
                stated.get(evidence.message_ports.get(declared).unwrap_or(declared))
            });
            let place = match (annotation, found) {
                (Some(annotation), _) if annotation.ty == *found => annotation.written,
                (Some(function), Type::Function(..)) => function.name.span,
                _ => continue,
            };
            let error = &mut all[*error];
            if !error.labels.iter().any(|(span, _)| Some(span) == declared) {
                *error = error.clone().label(place, "its type is stated here");
            }
        }
    }

    fn is_in_user_file(&self, span: Span) -> bool {
        self.items.origin_of(span.file).is_some_and(|origin| !matches!(origin, Origin::Std(_)))
    }

    fn trace_names(
        &self,
        all: &[Diagnostic],
        evidence: &Evidence,
        explained: &mut FxHashSet<usize>,
    ) -> Vec<Diagnostic> {
        let is_suspect = |(.., declared): &&(usize, ast::Name, ast::Name)| {
            !self.usage.is_used(declared.span) && self.is_in_user_file(declared.span)
        };
        let mut misses: Vec<_> =
            evidence.misses.iter().filter(is_suspect).take(MAX_TRACED).collect();
        misses.sort_by_key(|(error, used, declared)| (declared.span, used.text, *error));
        let corpus = std::cell::LazyCell::new(|| self.corpus());
        let mut causes = Vec::new();
        for same in misses.chunk_by(|a, b| (a.2, a.1.text) == (b.2, b.1.text)) {
            let &(first, used, declared) = same[0];
            let odds = (
                familiarity(&corpus, used.text, same.len()),
                familiarity(&corpus, declared.text, 1),
            );
            let is_cause = if same.len() > 1 { odds.0[0] >= odds.1[0] } else { odds.0 > odds.1 };
            if !is_cause || same.iter().any(|(error, ..)| explained.contains(error)) {
                continue;
            }
            explained.extend(same.iter().map(|(error, ..)| *error));
            let message =
                format!("this is declared as `{}`, but used as `{}`", declared.text, used.text);
            let error = Diagnostic::error(all[first].code, declared.span, message)
                .label(declared.span, "declared here")
                .help(format!("did you mean `{}`? Spell it the same way everywhere", used.text))
                .fix(format!("Change to `{}`", used.text), declared.span, quote_name(&used.text));
            causes.push(
                same.iter()
                    .take(SHOWN_USES)
                    .fold(error, |error, (_, used, _)| error.label(used.span, "used here")),
            );
        }
        causes
    }

    /// Text that shows how words are usually spelt: the program, the standard library and the
    /// built-in names.
    fn corpus(&self) -> String {
        const LONGEST: usize = 100_000;
        let own = self
            .sources
            .ids()
            .filter(|&file| !STD.iter().any(|built_in| built_in.text == self.sources.text(file)));
        let built_in = STD.iter().map(|file| file.text).chain(built_in_words());
        let texts =
            own.map(|file| self.sources.text(file)).chain(built_in.map(|text| text as &str));
        texts.flat_map(|text| text.chars().take(LONGEST).chain([' '])).map(letter_or_gap).collect()
    }

    fn trace_types(
        &self,
        all: &[Diagnostic],
        evidence: &Evidence,
        explained: &mut FxHashSet<usize>,
    ) -> Vec<Diagnostic> {
        let mut uses: FxHashMap<Span, Vec<Span>> = FxHashMap::default();
        for (at, declared) in self.usage.references() {
            uses.entry(*evidence.message_ports.get(declared).unwrap_or(declared))
                .or_default()
                .push(*at);
        }
        let conflicts = &evidence.conflicts[..evidence.conflicts.len().min(MAX_TRACED)];
        let mut suspects: Vec<_> = evidence
            .annotations
            .iter()
            .map(|annotation| {
                let uses = uses.get(&annotation.name.span).map_or(&[][..], Vec::as_slice);
                let demands = conflicts.iter().filter_map(|(error, types)| {
                    Some((*error, demanded_type(annotation, uses, &all[*error], types)?))
                });
                (annotation, uses.len(), demands.collect::<Vec<_>>())
            })
            .filter(|(annotation, _, demands)| {
                demands.len() > 1 && self.is_in_user_file(annotation.written)
            })
            .collect();
        suspects.sort_by_key(|(.., demands)| std::cmp::Reverse(demands.len()));
        let mut causes = Vec::new();
        for (annotation, uses, mut demands) in suspects {
            demands.retain(|(error, _)| !explained.contains(error));
            let place = |error: usize| all[error].span.unwrap_or_default();
            let Some(agreed) =
                demands.iter().try_fold(Type::Never, |agreed, (_, other)| join(&agreed, other))
            else {
                continue;
            };
            let errors = demands.iter().map(|(error, _)| *error);
            if let Some(own) =
                errors.clone().find(|&error| annotation.extent.contains(place(error)))
            {
                explained.extend(errors.filter(|&error| error != own));
            } else if demands.len() > 1 && 2 * demands.len() > uses && agreed != Type::Never {
                explained.extend(errors.clone());
                let (stated, wanted) = (
                    self.sources.slice(annotation.written),
                    TypePrinter::new(self.program, &[]).describe(&agreed),
                );
                let message = format!(
                    "`{}` is declared as `{stated}`, but used as {wanted}",
                    annotation.name.text
                );
                let error = Diagnostic::error("E0301", annotation.written, message)
                    .label(annotation.written, "declared here");
                let label =
                    |error: Diagnostic, at: usize| error.label(place(at), all[at].message.clone());
                causes.push(
                    errors
                        .take(SHOWN_USES)
                        .fold(error, label)
                        .help("change the type, or else these uses"),
                );
            }
        }
        causes
    }
}

/// The type that `error` would have the annotation state, if it concerns that at all.
fn demanded_type(
    annotation: &Annotation,
    uses: &[Span],
    error: &Diagnostic,
    types: &[Type; 2],
) -> Option<Type> {
    let other = &types[1 - types.iter().position(|ty| *ty == annotation.ty)?];
    let mut places = error.span.into_iter().chain(error.labels.iter().map(|(span, _)| *span));
    let concerns = |place: Span| {
        place == annotation.name.span
            || annotation.extent.contains(place)
            || uses.iter().any(|&at| place.contains(at))
    };
    places.any(concerns).then(|| other.clone())
}

/// The keywords, and the built-in names with those of their parameters.
fn built_in_words<'w>() -> impl Iterator<Item = &'w str> {
    let distributions = DistKind::ALL.into_iter().flat_map(|kind| {
        let (name, parameters) = kind.signature();
        parameters.iter().copied().chain([name])
    });
    (keywords::ALL.into_iter())
        .chain(FUNCTIONS.map(|(_, signature)| signature))
        .chain(distributions)
        .chain(METHODS)
        .chain(BUILT_IN_VALUES.map(|(name, _)| name))
        .chain(BUILT_IN_TYPES.map(|(name, ..)| name))
}

fn letter_or_gap(c: char) -> char {
    if c.is_alphanumeric() { c.to_lowercase().next().unwrap_or(c) } else { ' ' }
}

/// An n-gram test of how usual a spelling is, apart from `own` places that are in doubt:
/// whether it is found as it stands, and else whether all its 4-grams, and its 3-grams, are.
fn familiarity(corpus: &str, name: Name, own: usize) -> [bool; 3] {
    let padded: Vec<_> = format!(" {name} ").chars().map(letter_or_gap).collect();
    let is_found =
        |letters: &[char]| corpus.matches(&String::from_iter(letters)).nth(own).is_some();
    [padded.len(), 4, 3].map(|length| padded.windows(length).all(is_found))
}
