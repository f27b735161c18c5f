//! A transition's timing. The standard has none, so each editor has its own extension.

use super::labels::{Label, label};
use super::{TOOL, TOOL_VERSION};
use crate::diagnostic::Diagnostic;
use crate::interchange::nets::net::Timing;
use crate::interchange::nets::{doubtful_timing, malformed};
use crate::interchange::xml::Element;
use crate::syntax;

const PROM: &str = "StochasticPetriNet";

/// The seconds in ProM's units of time.
const UNITS: [(&str, f64); 10] = [
    ("unspecified", 1.0),
    ("nanoseconds", 1e-9),
    ("microseconds", 1e-6),
    ("milliseconds", 1e-3),
    ("seconds", 1.0),
    ("minutes", 60.0),
    ("hours", 3_600.0),
    ("days", 86_400.0),
    ("weeks", 604_800.0),
    ("years", 31_536_000.0),
];

/// The `toolspecific` element of `tool`. Those of other tools stay unread.
fn extension<'a>(element: Element<'a>, tool: &str) -> Option<Element<'a>> {
    element.children_named("toolspecific").find(|it| it.node.attribute("tool") == Some(tool))
}

fn property(properties: Element, name: &'static str) -> Option<Label> {
    let found = properties.children().find(|it| it.node.attribute("key") == Some(name))?;
    Some(Label { name, text: found.text().trim().to_owned(), span: found.span() })
}

/// The seconds in the unit of ProM's delays, as a net or a page gives it.
pub fn time_unit(page: Element, warnings: &mut Vec<Diagnostic>) -> Result<Option<f64>, Diagnostic> {
    let Some(properties) = extension(page, PROM) else { return Ok(None) };
    if let Some(Label { text, span, .. }) = property(properties, "executionPolicy")
        && !text.to_lowercase().contains("enabling")
    {
        let message =
            format!("the execution policy `{text}` is read as a race with enabling memory");
        warnings.push(doubtful_timing(span, message).help(
            "a transition keeps its delay while it stays enabled, and forgets it otherwise; \
             races give the same results only if all delays are exponential",
        ));
    }
    let Some(Label { text, span, .. }) = property(properties, "timeUnit") else { return Ok(None) };
    match UNITS.iter().find(|(name, _)| name.eq_ignore_ascii_case(&text)) {
        Some((_, seconds)) => Ok(Some(*seconds)),
        None => Err(malformed(span, format!("`{text}` is not a unit of time"))
            .help("ProM writes units such as `seconds`, `minutes` and `hours`")),
    }
}

/// The timing, if the file has one that is understood. `unit` is that of [`time_unit`].
pub fn timing(
    transition: Element,
    unit: f64,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Option<Timing>, Diagnostic> {
    if let Some(own) = extension(transition, TOOL) {
        ours(own).map(Some)
    } else if let Some(properties) = extension(transition, PROM) {
        prom(properties, unit, warnings)
    } else if let Some(interval) =
        transition.child("delay").and_then(|delay| delay.child("interval"))
    {
        Ok(tina(interval, warnings).map(Timing::after))
    } else {
        pipe(transition)
    }
}

fn immediate(weight: Option<Label>, priority: Option<Label>) -> Result<Timing, Diagnostic> {
    let weight = weight.map_or(Ok(1.0), |weight| weight.number())?;
    let priority = priority.map_or(Ok(1), |Label { text, span, .. }| {
        let whole = text.strip_suffix(".0").unwrap_or(&text).parse::<i64>();
        whole.map_err(|_| {
            malformed(span, format!("a priority must be a whole number, but is `{text}`"))
        })
    })?;
    Ok(Timing::Immediate { weight: format!("{weight:?}"), priority: priority.to_string() })
}

fn ours(extension: Element) -> Result<Timing, Diagnostic> {
    let (version, span) = extension.required("version")?;
    if version != TOOL_VERSION {
        return Err(malformed(
            span,
            format!("this timing is of version {version}, and only {TOOL_VERSION} is known"),
        )
        .help("read the file with the sesc that wrote it, or a newer one"));
    }
    let Some(timed) = extension.child("timed") else {
        let missing =
            || malformed(extension.span(), "this needs a `<timed>` or an `<immediate>` in it");
        let choice = extension.child("immediate").ok_or_else(missing)?;
        return immediate(label(choice, "weight"), label(choice, "priority"));
    };
    let (delay, span) = timed.required("delay")?;
    if syntax::parse_expr(delay, span.file).is_err() || delay.contains("//") {
        return Err(malformed(
            span,
            format!("`{delay}` is not a delay such as `exponential(2.0)`"),
        ));
    }
    let servers = match label(timed, "servers") {
        Some(servers) if servers.text == "inf" => servers.text,
        Some(servers) => servers.count()?.to_string(),
        None => "1".to_owned(),
    };
    Ok(Timing::Timed { delay: delay.to_owned(), servers })
}

/// In PIPE, `rate` is the weight of a transition that is not timed. Every transition has all four
/// labels, but only an immediate one uses its priority, and only a timed one its servers.
fn pipe(transition: Element) -> Result<Option<Timing>, Diagnostic> {
    let [rate, timed] = ["rate", "timed"].map(|name| label(transition, name));
    if rate.is_none() && timed.is_none() {
        return Ok(None);
    }
    let priority = label(transition, "priority");
    let is_infinite = label(transition, "infiniteServer").is_some_and(|it| it.is_true());
    if timed.is_some_and(|timed| !timed.is_true()) {
        return immediate(rate, priority).map(Some);
    }
    let Some(rate) = rate else { return Ok(None) };
    let servers = if is_infinite { "inf" } else { "1" }.to_owned();
    Ok(Some(match rate.number()? {
        0.0 => Timing::after("inf".to_owned()),
        rate => Timing::Timed { delay: format!("exponential(1 / {rate:?})"), servers },
    }))
}

/// The stochastic nets of ProM, whose layout PM4Py writes too.
fn prom(
    properties: Element,
    unit: f64,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Option<Timing>, Diagnostic> {
    let property = |name| property(properties, name);
    // A race has no use for a timed transition's weight, and a run none for the last two.
    let [kind, list, weight, priority, ..] = [
        "distributionType",
        "distributionParameters",
        "weight",
        "priority",
        "invisible",
        "trainingData",
    ]
    .map(property);
    let Some(kind) = kind else { return Ok(None) };
    if kind.text == "IMMEDIATE" {
        return immediate(weight, priority).map(Some);
    }
    // Fifteen digits keep the product of two short decimals short.
    let seconds = |time: f64| match unit {
        1.0 => time,
        _ => format!("{:.14e}", time * unit).parse().unwrap_or(time * unit),
    };
    let Some(list) = list else { return Ok(None) };
    let numbers: Option<Vec<f64>> =
        list.text.split(';').map(|text| text.trim().parse().ok()).collect();
    let numbers = numbers.filter(|all| all.iter().all(|it| it.is_finite())).unwrap_or_default();
    let name = kind.text.to_lowercase();
    let delay = match (kind.text.as_str(), &numbers[..]) {
        ("DETERMINISTIC", &[time]) => {
            return Ok(Some(Timing::after(format!("{:?}", seconds(time)))));
        }
        ("EXPONENTIAL", &[mean]) => format!("exponential({:?})", seconds(mean)),
        ("UNIFORM" | "NORMAL", &[a, b]) => format!("{name}({:?}, {:?})", seconds(a), seconds(b)),
        ("GAMMA" | "WEIBULL", &[shape, scale]) => {
            format!("{name}({shape:?}, {:?})", seconds(scale))
        }
        // The parameters describe the logarithm there, and the result here.
        ("LOGNORMAL", [mu, sigma]) => {
            let mean = libm::exp(mu + sigma * sigma / 2.0) * unit;
            format!("lognormal({mean:?}, {:?})", mean * libm::expm1(sigma * sigma).sqrt())
        }
        _ => return Ok(None),
    };
    let message = "the parameters of delays are read as ProM defines them";
    warnings.push(doubtful_timing(list.span, message).help(
        "PM4Py writes the same elements with other meanings, such as a rate for an exponential \
         delay; if the file is from there, check each delay",
    ));
    Ok(Some(Timing::after(delay)))
}

/// Tina's time nets give the earliest and the latest time of a firing, and no distribution.
fn tina(interval: Element, warnings: &mut Vec<Diagnostic>) -> Option<String> {
    let end = |end: Element| end.text().trim().parse().ok().filter(|it: &f64| it.is_finite());
    let [earliest, latest] = interval.children().map(end).collect::<Option<Vec<_>>>()?[..] else {
        return None;
    };
    if earliest == latest {
        return Some(format!("{earliest:?}"));
    }
    let message = "intervals of firing times are read as uniform delays";
    let help = "an interval says when a firing may come, not how likely that is; check each delay";
    warnings.push(doubtful_timing(interval.span(), message).help(help));
    Some(format!("uniform({earliest:?}, {latest:?})"))
}
