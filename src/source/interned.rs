//! Strings that are stored once and never freed.
//!
//! The `ustr` crate does the same with a table of 8 MB, whose page faults take a fifth of the time
//! of a check. Crates that hash by address would make the order of hash tables differ between runs.

use std::cell::Cell;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const RECENT_SLOTS: usize = 512;

static ALL: Mutex<FxHashMap<&str, Interned>> = Mutex::new(FxHashMap::with_hasher(FxBuildHasher));

thread_local! {
    /// Keeps threads that parse side by side from waiting for [`ALL`].
    static RECENT: [Cell<Option<Interned>>; RECENT_SLOTS] =
        const { [const { Cell::new(None) }; RECENT_SLOTS] };
}

/// A string that is cheap to copy, compare and hash. It orders as its text does.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Interned(&'static Entry);

struct Entry {
    hash: u64,
    text: Box<str>,
}

impl Interned {
    pub fn as_str(self) -> &'static str {
        &self.0.text
    }

    /// What generated code holds for it: never 0, and the same only for the same text.
    pub fn address(self) -> usize {
        std::ptr::from_ref(self.0).expose_provenance()
    }

    fn find_or_store(text: &str, hash: u64) -> Self {
        let mut all = ALL.lock().unwrap_or_else(PoisonError::into_inner);
        all.get(text).copied().unwrap_or_else(|| {
            let stored = Self(Box::leak(Box::new(Entry { hash, text: text.into() })));
            all.insert(stored.as_str(), stored);
            stored
        })
    }
}

impl From<&str> for Interned {
    fn from(text: &str) -> Self {
        let hash = FxBuildHasher.hash_one(text);
        RECENT.with(|recent| {
            let slot = &recent[hash as usize % RECENT_SLOTS];
            let known = slot.get().filter(|known| known.0.hash == hash && *known == text);
            let found = known.unwrap_or_else(|| Self::find_or_store(text, hash));
            slot.set(Some(found));
            found
        })
    }
}

impl From<&String> for Interned {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<String> for Interned {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl Default for Interned {
    fn default() -> Self {
        "".into()
    }
}

impl Deref for Interned {
    type Target = str;

    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl AsRef<str> for Interned {
    fn as_ref(&self) -> &str {
        self
    }
}

impl PartialEq for Interned {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Interned {}

impl PartialEq<str> for Interned {
    fn eq(&self, other: &str) -> bool {
        self.as_str() == other
    }
}

impl PartialEq<&str> for Interned {
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl PartialEq<String> for Interned {
    fn eq(&self, other: &String) -> bool {
        self.as_str() == other
    }
}

impl Ord for Interned {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl PartialOrd for Interned {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Interned {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl fmt::Display for Interned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl fmt::Debug for Interned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

impl Serialize for Interned {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self)
    }
}

impl<'de> Deserialize<'de> for Interned {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self::from)
    }
}
