//! The keywords: the one table from which every list of them is taken.
//!
//! `syntax/tests/keywords.rs` holds the grammar, the editors' highlighting and the manual equal
//! to it.

/// A set of the roles below.
type Roles = u16;

/// Starts an item.
const ITEM: Roles = 1;
/// Starts a member of a model.
const MEMBER: Roles = 1 << 1;
/// Starts a setting of an experiment or a test.
const SETTING: Roles = 1 << 2;
/// Starts a statement.
const STATEMENT: Roles = 1 << 3;
/// Starts a statement of a `status` block only.
const STATUS: Roles = 1 << 4;
/// Starts none of these.
const INNER: Roles = 1 << 5;
/// Is never a name without back-quotes. No further word may get this role: programs would break.
const RESERVED_WORD: Roles = 1 << 6;
/// Is a name in most places but not in all, so a printed name gets back-quotes.
const QUOTED: Roles = 1 << 7;
/// Is the keyword at the start of a statement wherever an operand follows it.
const TAKEN: Roles = 1 << 8;
/// What it starts ends with its closing brace.
const BRACED: Roles = 1 << 9;
/// Is followed by the name that it declares.
const DECLARES: Roles = 1 << 10;
/// What it starts declares no name, so leaving that out after a syntax error hides none.
const NAMELESS: Roles = 1 << 11;
/// A long file may be split before it, to be parsed in parallel. Such an item has a body, so the
/// formatter puts a blank line before it, whatever came earlier.
const SPLITS: Roles = 1 << 12;

/// The order is that in which error repair tries the words, and in which an editor offers them.
const TABLE: &[(&str, Roles)] = &[
    ("entity", ITEM | BRACED | DECLARES | SPLITS),
    ("atomic", ITEM | BRACED | DECLARES | SPLITS),
    ("net", ITEM | BRACED | DECLARES | SPLITS),
    ("extern", ITEM | BRACED | DECLARES),
    ("in", MEMBER | DECLARES | QUOTED),
    ("out", MEMBER | DECLARES),
    ("var", MEMBER | STATEMENT | DECLARES | TAKEN),
    ("let", MEMBER | STATEMENT | DECLARES | TAKEN | QUOTED),
    ("attr", MEMBER | DECLARES),
    ("param", MEMBER | DECLARES),
    ("stat", MEMBER | DECLARES),
    ("on", MEMBER | BRACED | NAMELESS),
    ("fn", ITEM | MEMBER | BRACED | DECLARES | SPLITS),
    ("const", ITEM | DECLARES),
    ("type", ITEM | DECLARES),
    ("enum", ITEM | BRACED | DECLARES),
    ("data", ITEM | DECLARES),
    ("use", ITEM),
    ("experiment", ITEM | BRACED | DECLARES),
    ("test", ITEM | BRACED | NAMELESS),
    ("measure", SETTING | DECLARES),
    ("set", SETTING),
    ("start", SETTING),
    ("until", SETTING | QUOTED),
    ("warmup", SETTING),
    ("replications", SETTING),
    ("seed", SETTING),
    ("budget", SETTING),
    ("minimize", SETTING),
    ("maximize", SETTING),
    ("require", MEMBER | SETTING | NAMELESS),
    ("estimate", SETTING),
    ("search", SETTING),
    ("allow", SETTING),
    ("at", SETTING),
    ("expect", MEMBER | SETTING),
    ("spec", MEMBER | BRACED | DECLARES),
    ("aspect", MEMBER | BRACED),
    ("if", MEMBER | STATEMENT | BRACED | RESERVED_WORD),
    ("for", MEMBER | STATEMENT | BRACED | RESERVED_WORD),
    ("dynamic", MEMBER | DECLARES),
    ("select", MEMBER),
    ("place", MEMBER | DECLARES),
    ("transition", MEMBER | DECLARES),
    ("resource", MEMBER | DECLARES),
    ("process", MEMBER | BRACED | DECLARES),
    ("mark", MEMBER | NAMELESS),
    ("init", MEMBER | BRACED | NAMELESS),
    ("output", MEMBER | BRACED | NAMELESS),
    ("internal", MEMBER | BRACED | NAMELESS),
    ("external", MEMBER | BRACED | NAMELESS),
    ("confluent", MEMBER | BRACED),
    ("status", MEMBER | BRACED),
    ("while", STATEMENT | BRACED | TAKEN | QUOTED),
    ("match", STATEMENT | BRACED | RESERVED_WORD),
    ("hold", STATEMENT | NAMELESS | TAKEN | QUOTED),
    ("send", STATEMENT | NAMELESS | TAKEN),
    ("assert", STATEMENT | TAKEN | QUOTED),
    ("return", STATEMENT | TAKEN | QUOTED),
    ("break", STATEMENT | QUOTED),
    ("continue", STATEMENT | QUOTED),
    ("passivate", STATEMENT | QUOTED),
    ("stop", STATEMENT | QUOTED),
    ("add", STATEMENT | QUOTED),
    ("remove", STATEMENT | TAKEN | QUOTED),
    ("connect", STATEMENT | TAKEN),
    ("disconnect", STATEMENT | TAKEN),
    ("replace", STATEMENT | TAKEN | QUOTED),
    ("resize", STATEMENT | TAKEN),
    ("wait", STATEMENT | NAMELESS),
    ("spawn", STATEMENT | NAMELESS),
    ("with", STATEMENT | BRACED | NAMELESS),
    ("race", STATEMENT | BRACED | NAMELESS),
    ("acquire", STATEMENT | NAMELESS),
    ("release", STATEMENT | NAMELESS),
    ("cancel", STATEMENT | NAMELESS),
    ("settle", STATEMENT | NAMELESS),
    ("take", STATEMENT | NAMELESS),
    ("give", STATEMENT | NAMELESS),
    ("holds", STATUS),
    ("misses", STATUS),
    ("queues", STATUS),
    ("waits", STATUS),
    ("sends", STATUS),
    ("else", INNER | RESERVED_WORD),
    ("false", INNER | RESERVED_WORD),
    ("true", INNER | RESERVED_WORD),
    ("after", INNER | QUOTED),
    ("back", INNER | QUOTED),
    ("immediate", INNER | QUOTED),
    ("is", INNER | QUOTED),
    ("none", INNER | QUOTED),
    ("unless", INNER | QUOTED),
    ("as", INNER),
    ("from", INNER),
    ("no", INNER),
    ("servers", INNER),
    ("some", INNER),
    ("step", INNER),
    ("to", INNER),
    ("when", INNER),
];

/// The words that have any of some roles, as an array.
macro_rules! words {
    ($roles:expr) => {
        const { select::<{ count($roles) }>($roles) }
    };
}

pub const ALL: [&str; TABLE.len()] = words!(ITEM | MEMBER | SETTING | STATEMENT | STATUS | INNER);

/// The words that cannot be names without back-quotes.
pub const RESERVED: &[&str] = &words!(RESERVED_WORD);

pub const ITEMS: &[&str] = &words!(ITEM);
pub const MEMBERS: &[&str] = &words!(MEMBER);
pub const SETTINGS: &[&str] = &words!(SETTING);

/// With `let` before `var`: among statements it is the likelier one, unlike among members.
pub const STATEMENTS: &[&str] = &{
    let mut words = words!(STATEMENT);
    words.swap(0, 1);
    words
};

#[cfg(test)]
pub const STATUS_STATEMENTS: &[&str] = &words!(STATUS);

/// Whether a printed name needs back-quotes wherever it stands.
pub fn needs_quotes(word: &str) -> bool {
    words!(RESERVED_WORD | QUOTED).contains(&word)
}

/// Whether a name would be read as the keyword at the start of a statement.
pub fn takes_statement(word: &str) -> bool {
    words!(TAKEN).contains(&word)
}

pub fn ends_with_brace(word: &str) -> bool {
    words!(BRACED).contains(&word)
}

pub fn declares_next_name(word: &str) -> bool {
    words!(DECLARES).contains(&word)
}

pub fn declares_nothing(word: &str) -> bool {
    words!(NAMELESS).contains(&word)
}

pub fn may_split_before(word: &str) -> bool {
    words!(SPLITS).contains(&word)
}

const fn count(roles: Roles) -> usize {
    let (mut row, mut count) = (0, 0);
    while row < TABLE.len() {
        count += (TABLE[row].1 & roles != 0) as usize;
        row += 1;
    }
    count
}

const fn select<const N: usize>(roles: Roles) -> [&'static str; N] {
    let (mut words, mut row, mut next) = ([""; N], 0, 0);
    while row < TABLE.len() {
        if TABLE[row].1 & roles != 0 {
            words[next] = TABLE[row].0;
            next += 1;
        }
        row += 1;
    }
    words
}
