//! DEVS model XML: one design as its atomic and coupled models (the thesis's section 5.3).

mod read;
mod vocabulary;
mod write;

pub use read::{is_model, read};
pub use write::write;

const ATOMIC: &str = "AtomicDevs";
const COUPLED: &str = "CoupledDevs";

/// The lists of couplings: from the model's inputs, among its parts, and to its outputs.
const COUPLINGS: [&str; 3] = ["EIC", "IC", "EOC"];
