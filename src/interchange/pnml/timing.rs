//! A transition's timing. The standard has none, so each editor has its own extension.

use super::labels::{Label, label, malformed};
use super::{TOOL, TOOL_VERSION};
use crate::diagnostic::Diagnostic;
use crate::interchange::xml::Element;
use crate::syntax;

/// The timing in source, if the file has one that is understood.
pub fn timing(
    transition: Element,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Option<String>, Diagnostic> {
    let extension = |tool| {
        transition.children_named("toolspecific").find(|it| it.attribute("tool") == Some(tool))
    };
    if let Some(own) = extension(TOOL) {
        ours(own).map(Some)
    } else if let Some(properties) = extension("StochasticPetriNet") {
        prom(properties, warnings)
    } else if let Some(interval) =
        transition.child("delay").and_then(|delay| delay.child("interval"))
    {
        Ok(tina(interval, warnings))
    } else {
        pipe(transition)
    }
}

fn immediate(weight: Option<Label>, priority: Option<Label>) -> Result<String, Diagnostic> {
    let weight = weight.map_or(Ok(1.0), |weight| weight.number())?;
    let priority = priority.map_or(Ok(1), |Label { text, span, .. }| {
        let whole = text.strip_suffix(".0").unwrap_or(&text).parse::<i64>();
        whole.map_err(|_| {
            malformed(span, format!("a priority must be a whole number, but is `{text}`"))
        })
    })?;
    Ok(match (weight, priority) {
        (1.0, 1) => "immediate".to_owned(),
        (_, 1) => format!("immediate(weight = {weight:?})"),
        _ => format!("immediate(weight = {weight:?}, priority = {priority})"),
    })
}

fn ours(extension: Element) -> Result<String, Diagnostic> {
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
    Ok(match label(timed, "servers") {
        Some(servers) if servers.text == "inf" => format!("after {delay} servers inf"),
        Some(servers) if servers.text != "1" => {
            format!("after {delay} servers {}", servers.count()?)
        }
        _ => format!("after {delay}"),
    })
}

/// In PIPE, `rate` is the weight of a transition that is not timed.
fn pipe(transition: Element) -> Result<Option<String>, Diagnostic> {
    let rate = label(transition, "rate");
    if label(transition, "timed").is_some_and(|timed| !timed.is_true()) {
        return immediate(rate, label(transition, "priority")).map(Some);
    }
    let Some(rate) = rate else { return Ok(None) };
    let is_infinite = label(transition, "infiniteServer").is_some_and(|it| it.is_true());
    let servers = if is_infinite { " servers inf" } else { "" };
    Ok(Some(match rate.number()? {
        0.0 => "after inf".to_owned(),
        rate => format!("after exponential(1 / {rate:?}){servers}"),
    }))
}

/// The stochastic nets of ProM, whose layout PM4Py writes too.
fn prom(properties: Element, warnings: &mut Vec<Diagnostic>) -> Result<Option<String>, Diagnostic> {
    let property = |name: &'static str| {
        let found = properties.children().find(|it| it.attribute("key") == Some(name))?;
        Some(Label { name, text: found.text().trim().to_owned(), span: found.span() })
    };
    let Some(kind) = property("distributionType") else { return Ok(None) };
    if kind.text == "IMMEDIATE" {
        return immediate(property("weight"), property("priority")).map(Some);
    }
    let Some(list) = property("distributionParameters") else { return Ok(None) };
    let numbers: Option<Vec<f64>> =
        list.text.split(';').map(|text| text.trim().parse().ok()).collect();
    let numbers = numbers.filter(|all| all.iter().all(|it| it.is_finite())).unwrap_or_default();
    let delay = match (kind.text.as_str(), &numbers[..]) {
        ("DETERMINISTIC", [time]) => return Ok(Some(format!("after {time:?}"))),
        ("EXPONENTIAL", [mean]) => format!("exponential({mean:?})"),
        ("UNIFORM" | "NORMAL" | "GAMMA" | "WEIBULL", [a, b]) => {
            format!("{}({a:?}, {b:?})", kind.text.to_lowercase())
        }
        // The parameters describe the logarithm there, and the result here.
        ("LOGNORMAL", [mu, sigma]) => {
            let mean = libm::exp(mu + sigma * sigma / 2.0);
            format!("lognormal({mean:?}, {:?})", mean * libm::expm1(sigma * sigma).sqrt())
        }
        _ => return Ok(None),
    };
    let message = "the parameters of delays are read as ProM defines them";
    warnings.push(Diagnostic::warning("W0973", list.span, message).help(
        "PM4Py writes the same elements with other meanings, such as a rate for an exponential \
         delay; if the file is from there, check each delay",
    ));
    Ok(Some(format!("after {delay}")))
}

/// Tina's time nets give the earliest and the latest time of a firing, and no distribution.
fn tina(interval: Element, warnings: &mut Vec<Diagnostic>) -> Option<String> {
    let end = |end: Element| end.text().trim().parse().ok().filter(|it: &f64| it.is_finite());
    let [earliest, latest] = interval.children().map(end).collect::<Option<Vec<_>>>()?[..] else {
        return None;
    };
    if earliest == latest {
        return Some(format!("after {earliest:?}"));
    }
    let message = "intervals of firing times are read as uniform delays";
    let help = "an interval says when a firing may come, not how likely that is; check each delay";
    warnings.push(Diagnostic::warning("W0973", interval.span(), message).help(help));
    Some(format!("after uniform({earliest:?}, {latest:?})"))
}
