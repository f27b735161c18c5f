//! What sesc's speed is measured against: event loops written by hand for one model each, and the
//! same models on the `xdevs` crate. Each prints the work that it did, and a result to compare.

mod by_hand;
mod devstone;
mod on_xdevs;

use std::process::ExitCode;

use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

pub struct Random(Xoshiro256PlusPlus);

impl Random {
    fn new(seed: usize) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed as u64))
    }

    fn exponential(&mut self, mean: f64) -> f64 {
        mean * self.0.sample::<f64, _>(Exp1)
    }
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let words: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let sizes: Vec<usize> = words.iter().filter_map(|word| word.parse().ok()).collect();
    let (work, result) = match (&words[..], &sizes[..]) {
        (["loop", "tandem", ..], &[stations, jobs]) => by_hand::tandem(stations, jobs),
        (["loop", "pool", ..], &[siblings, jobs]) => by_hand::pool(siblings, jobs),
        (["loop", "net", ..], &[pallets, until]) => by_hand::closed_net(pallets, until as f64),
        (["loop", shape, ..], &[width, depth]) => {
            by_hand::devstone(&devstone::levels(shape, width, depth))
        }
        (["xdevs", "tandem", ..], &[stations, jobs]) => on_xdevs::tandem(stations, jobs),
        (["xdevs", shape, ..], &[width, depth]) => {
            on_xdevs::devstone(&devstone::levels(shape, width, depth))
        }
        _ => {
            eprintln!("usage: peers loop|xdevs tandem|pool|net|li|hi|ho|homod SIZE SIZE");
            return ExitCode::from(2);
        }
    };
    println!("{work} {result}");
    ExitCode::SUCCESS
}
