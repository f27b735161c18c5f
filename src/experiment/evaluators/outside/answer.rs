//! Reads one line from an outside simulator, and trusts none of it.

use serde_json::Value;

use crate::experiment::{Plan, append_list};

pub(super) enum Answer {
    /// A value for each measure of the plan; NaN for those that are not the simulator's to give.
    Measures(Vec<f64>),
    Error(String),
}

impl Answer {
    /// An error says what the simulator did wrong, in words that follow "it".
    pub fn read(line: &str, id: u64, plan: &Plan) -> Result<Self, String> {
        let quoted = || shorten(line, 200);
        let Ok(Value::Object(answer)) = serde_json::from_str(line) else {
            // Python writes these words, which JSON does not have.
            let is_not_a_number = line.contains("NaN") || line.contains("Infinity");
            return Err(match line.starts_with('{') && is_not_a_number {
                true => format!("gave NaN or an infinity for a measure: {}", quoted()),
                false => format!("wrote a line that is not a JSON object: {}", quoted()),
            });
        };
        match answer.get("id") {
            Some(given) if given.as_f64() == Some(id as f64) => {}
            Some(_) => {
                return Err(format!("answered request {id} with the wrong id: {}", quoted()));
            }
            None => return Err(format!("answered without an `id`: {}", quoted())),
        }
        if let Some(why) = answer.get("error").filter(|why| !why.is_null()) {
            let why = why.as_str().map_or_else(|| why.to_string(), String::from);
            return Ok(Self::Error(shorten(&why, 2000)));
        }
        let mut values = vec![f64::NAN; plan.measures.len()];
        for (position, name) in plan.observed() {
            let given = answer.get("measures").and_then(|measures| measures.get(name.as_str()));
            let given =
                given.ok_or_else(|| format!("left out the measure `{name}`: {}", quoted()))?;
            let number = |given: &Value| given.as_f64().or(given.as_bool().map(f64::from));
            if plan.measures[position].is_list() {
                let items = given.as_array().and_then(|all| all.iter().map(number).collect());
                let items: Vec<_> = items.ok_or_else(|| {
                    format!("gave no list of numbers for the measure `{name}`: {}", quoted())
                })?;
                append_list(&mut values, position, items.into_iter());
                continue;
            }
            values[position] = number(given)
                .ok_or_else(|| format!("gave no number for the measure `{name}`: {}", quoted()))?;
        }
        Ok(Self::Measures(values))
    }
}

fn shorten(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}
