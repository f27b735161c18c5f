//! The units of time that may follow a number.

pub struct Unit {
    pub symbol: &'static str,
    milliseconds: i128,
    /// What people write for it.
    spellings: &'static [&'static str],
}

pub static UNITS: [Unit; 5] = [
    Unit { symbol: "ms", milliseconds: 1, spellings: &["msec", "milli", "millisecond"] },
    Unit { symbol: "s", milliseconds: 1_000, spellings: &["sec", "sek", "second"] },
    Unit { symbol: "min", milliseconds: 60_000, spellings: &["m", "mn", "minute"] },
    Unit { symbol: "h", milliseconds: 3_600_000, spellings: &["hr", "std", "hour"] },
    Unit { symbol: "d", milliseconds: 86_400_000, spellings: &["day"] },
];

impl Unit {
    /// The unit that `word` most likely stands for.
    pub fn meant_by(word: &str) -> Option<&'static Self> {
        let word = word.to_lowercase();
        let find =
            |word: &str| UNITS.iter().find(|u| u.symbol == word || u.spellings.contains(&word));
        find(&word).or_else(|| find(word.strip_suffix('s')?))
    }

    /// `number` of this unit in seconds. The product is taken in decimal, so `1.1h` is exactly 3960.
    pub fn seconds(&self, number: &str) -> Option<f64> {
        let exact = || {
            let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
            let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
            let digits: i128 = mantissa.replace('.', "").parse().ok()?;
            let exponent = i64::from(exponent.parse::<i32>().ok()?) - decimals as i64 - 3;
            format!("{}e{exponent}", digits.checked_mul(self.milliseconds)?).parse().ok()
        };
        exact().or_else(|| Some(number.parse::<f64>().ok()? * self.milliseconds as f64 / 1000.0))
    }
}
