//! The range of a variable, as MS4 Me and SES Builder write it: `int with values [0, 9]`.

use crate::syntax::quote_text;

/// The values of a `param`.
#[derive(Debug)]
pub struct Domain {
    /// `int in 0..=9`
    declared: String,
    /// For each open end of an interval of reals, a comparison such as `> 0.0`.
    limits: Vec<String>,
}

/// Our type for one of Java.
pub fn type_for(java: &str) -> Option<&'static str> {
    Some(match java.to_lowercase().as_str() {
        "int" | "integer" | "long" | "short" | "byte" => "int",
        "double" | "float" | "real" => "real",
        "boolean" => "bool",
        "string" => "text",
        _ => return None,
    })
}

/// A literal of Java as one of ours.
pub fn literal(text: &str, ty: &str) -> Option<String> {
    let text = text.trim();
    match ty {
        "int" => text.trim_end_matches(['L', 'l']).parse::<i64>().ok().map(|it| it.to_string()),
        "real" => {
            let number = text.trim_end_matches(['d', 'D', 'f', 'F']).parse::<f64>().ok();
            number.filter(|it| it.is_finite()).map(|it| format!("{it:?}"))
        }
        "bool" => text.parse::<bool>().ok().map(|it| it.to_string()),
        _ => Some(quote_text(text.trim_matches('"'))),
    }
}

impl Domain {
    /// `None` unless `range` gives a type that we have, and its values.
    pub fn of(range: &str) -> Option<Self> {
        let words: Vec<_> = range.split_whitespace().collect();
        let (ty, values) = match &words[..] {
            [ty, with, _, values @ ..] if with.eq_ignore_ascii_case("with") => (ty, values),
            [ty, values @ ..] => (ty, values),
            [] => return None,
        };
        let (ty, values) = (type_for(ty)?, values.join(" "));
        if values.is_empty() {
            return (ty == "bool").then(|| Self { declared: ty.to_owned(), limits: Vec::new() });
        }
        if let Some(inner) =
            values.strip_prefix(['[', '(']).and_then(|it| it.strip_suffix([']', ')']))
        {
            return Self::interval(
                ty,
                inner.split_once(',')?,
                [values.starts_with('('), values.ends_with(')')],
            );
        }
        let values = values.replace(" and ", ",").replace(" or ", ",").replace(",and ", ",");
        let items = values.split(',').filter(|item| !item.trim().is_empty());
        let items = items.map(|item| literal(item, ty)).collect::<Option<Vec<_>>>()?;
        Some(Self { declared: format!("{ty} in [{}]", items.join(", ")), limits: Vec::new() })
    }

    fn interval(ty: &str, (least, most): (&str, &str), is_open: [bool; 2]) -> Option<Self> {
        let (mut least, mut most, mut limits) =
            (literal(least, ty)?, literal(most, ty)?, Vec::new());
        if ty == "int" {
            least = least.parse::<i64>().ok()?.checked_add(is_open[0].into())?.to_string();
            most = most.parse::<i64>().ok()?.checked_sub(is_open[1].into())?.to_string();
        } else {
            limits.extend(is_open[0].then(|| format!("> {least}")));
            limits.extend(is_open[1].then(|| format!("< {most}")));
        }
        let is_in_order = least.parse::<f64>().ok()? <= most.parse().ok()?;
        let values = if least == most { format!("[{least}]") } else { format!("{least}..={most}") };
        is_in_order.then(|| Self { declared: format!("{ty} in {values}"), limits })
    }

    /// The lines that declare it, for `name` as it stands in source.
    pub fn lines(&self, name: &str) -> impl Iterator<Item = String> {
        let limits = self.limits.iter().map(move |limit| format!("require {name} {limit};"));
        std::iter::once(format!("param {name}: {};", self.declared)).chain(limits)
    }
}
