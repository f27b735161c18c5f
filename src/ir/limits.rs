//! Bounds on the work that a program may cause.

/// The most calls that may be open at once, on either engine.
pub const MAX_CALL_DEPTH: u32 = 5_000;

/// Each limit is named for the flag that raises it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Limits {
    /// `--max-instances`: parts in one design, and in one run at a time.
    pub instances: u64,
    /// `--max-depth`: entities inside each other.
    pub depth: u32,
    /// `--max-work`: rounds of loops and calls of functions in one block of behaviour or one
    /// evaluation. What takes longer, such as copying a long list, counts as several.
    pub work: u64,
    /// `--max-instant-steps`: simulation steps in a row at one time.
    pub instant_steps: u64,
    /// `--max-memory`: bytes of lists and maps in one run, and of the messages of one step. What
    /// else a run adds may take twice as much. The flag takes megabytes.
    pub memory: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            instances: 5_000_000,
            depth: 10_000,
            work: 100_000_000,
            instant_steps: 10_000_000,
            memory: 512 << 20,
        }
    }
}

/// Runs one level of a recursion whose depth the program decides, on a new stack if need be.
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, level)
}
