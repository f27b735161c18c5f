//! A search's evaluations in an SQLite file, each stored as it finishes.

mod identity;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension, params};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub use identity::Identity;

use super::{Observed, Samples};
use crate::diagnostic::Diagnostic;
use crate::space::Design;

/// "SESC" in the file's header.
const APPLICATION_ID: i64 = 0x5345_5343;
const FORMAT_VERSION: i64 = 1;

/// Raised whenever a release corrects figures that studies hold; a study without one has 0.
const REVISION: u32 = 1;

const SCHEMA: &str = "
    CREATE TABLE about (name TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE evaluations (
        position INTEGER NOT NULL,
        design TEXT NOT NULL,
        first_replication INTEGER NOT NULL,
        replications INTEGER NOT NULL,
        samples TEXT,
        failure TEXT,
        UNIQUE (design, first_replication, replications),
        CHECK ((samples IS NULL) != (failure IS NULL))
    );";

/// An open study. No other process can use the file until it is dropped.
pub struct Study {
    connection: Connection,
    path: PathBuf,
    /// The number of measures in a replication.
    width: usize,
    /// Whether some are lists, whose items come on top.
    has_lists: bool,
    is_logging: bool,
}

/// What a result is stored under.
pub(super) struct Key {
    pub design: Design,
    pub replications: Range<u64>,
    /// The order in which the search asked; results come in any order.
    pub position: u64,
}

/// What goes wrong inside; [`StudyError::diagnostic`] words it for the user.
#[derive(Debug, thiserror::Error)]
enum StudyError {
    #[error(transparent)]
    Database(#[from] rusqlite::Error),
    #[error("it is damaged ({0})")]
    Json(#[from] serde_json::Error),
    #[error("it is damaged ({0})")]
    Damaged(&'static str),
    #[error("it is not a study")]
    Foreign,
    #[error("it has format version {0}, which only a newer sesc can read")]
    Newer(i64),
}

impl StudyError {
    fn code(&self) -> Option<ErrorCode> {
        if let Self::Database(error) = self { error.sqlite_error_code() } else { None }
    }

    fn diagnostic(&self, path: &Path) -> Diagnostic {
        match (self, self.code()) {
            (Self::Foreign, _) | (_, Some(ErrorCode::NotADatabase)) => {
                Diagnostic::error("E0810", None, format!("`{}` is not a study", path.display()))
                    .help("a study is a file that `sesc optimize --study FILE` has made")
            }
            (_, Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked)) => in_use(path),
            (_, Some(ErrorCode::DiskFull)) => unusable(path, &"the disk is full")
                .help("make room, and the same command goes on from what was stored"),
            _ => unusable(path, self),
        }
    }
}

impl Study {
    /// Opens the study of this model and experiment, or begins it. Any other file is left as it is.
    ///
    /// The release that began the study may have worded its identity otherwise. So where the two
    /// differ, `reworded` is asked for the study's identity in the words of this release.
    pub fn open(
        path: &Path,
        identity: &Identity,
        reworded: impl FnOnce(&Self) -> Option<Identity>,
    ) -> Result<Self, Diagnostic> {
        let is_new = path.symlink_metadata().is_err();
        let mut study = Self::connect(path, OpenFlags::SQLITE_OPEN_CREATE)?;
        (study.width, study.has_lists) = (identity.width, identity.has_lists);
        study.attempt(|| {
            study.lock_or_begin(identity).inspect_err(|error| {
                if is_new && error.code() == Some(ErrorCode::DiskFull) {
                    _ = std::fs::remove_file(path);
                }
            })
        })?;
        if let Err(change) = identity.compare(&study.about::<Vec<_>>("identity")?, path) {
            identity.compare(&reworded(&study).ok_or(change)?.parts, path)?;
        }
        // With a write-ahead log a result is safe from a killed process without waiting for the
        // disk, and the file stays whole even if the power fails.
        study.execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")?;
        study.is_logging = true;
        Ok(study)
    }

    /// Opens a study that exists, whichever model it belongs to.
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        let mut study = Self::connect(path, OpenFlags::empty())?;
        study.attempt(|| study.check_format())?;
        study.width = study.about("measures")?;
        study.has_lists = study.about::<Option<bool>>("lists")?.unwrap_or(false);
        Ok(study)
    }

    fn connect(path: &Path, create: OpenFlags) -> Result<Self, Diagnostic> {
        let refuse = |cause: &dyn std::fmt::Display| unusable(path, cause);
        match std::fs::metadata(path) {
            // SQLite takes a file of one byte for an empty one.
            Ok(found) if !found.is_file() || found.len() == 1 => {
                return Err(StudyError::Foreign.diagnostic(path));
            }
            Err(error) if create.is_empty() => return Err(refuse(&error)),
            _ => {}
        }
        // An absolute path is never one of SQLite's special names, such as `:memory:`.
        let absolute = std::path::absolute(path).map_err(|error| refuse(&error))?;
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | create;
        let connection = Connection::open_with_flags(absolute, flags).map_err(|e| refuse(&e))?;
        let study =
            Self { connection, path: path.into(), width: 0, has_lists: false, is_logging: false };
        study.attempt(|| Ok(study.connection.busy_timeout(Duration::from_millis(300))?))?;
        study.execute("PRAGMA locking_mode = EXCLUSIVE; PRAGMA trusted_schema = OFF")?;
        Ok(study)
    }

    fn lock_or_begin(&self, identity: &Identity) -> Result<(), StudyError> {
        self.connection.execute_batch("BEGIN EXCLUSIVE")?;
        let is_blank = self.number("SELECT count(*) FROM sqlite_schema")? == 0
            && self.number("PRAGMA application_id")? == 0;
        if is_blank {
            self.connection.execute_batch(SCHEMA)?;
            self.connection.pragma_update(None, "application_id", APPLICATION_ID)?;
            self.connection.pragma_update(None, "user_version", FORMAT_VERSION)?;
            self.write_about("identity", &identity.parts)?;
            self.write_about("measures", &identity.width)?;
            if identity.has_lists {
                self.write_about("lists", &true)?;
            }
            self.write_about("revision", &REVISION)?;
        }
        self.check_format()?;
        Ok(self.connection.execute_batch("COMMIT")?)
    }

    fn check_format(&self) -> Result<(), StudyError> {
        match (self.number("PRAGMA application_id")?, self.number("PRAGMA user_version")?) {
            (APPLICATION_ID, FORMAT_VERSION) => Ok(()),
            (APPLICATION_ID, version) if version > FORMAT_VERSION => {
                Err(StudyError::Newer(version))
            }
            _ => Err(StudyError::Foreign),
        }
    }

    /// Something that [`Self::set_about`] stored; where it has not, what JSON's `null` gives.
    pub fn about<T: DeserializeOwned>(&self, name: &str) -> Result<T, Diagnostic> {
        self.attempt(|| {
            let query = "SELECT value FROM about WHERE name = ?";
            let text: Option<String> =
                self.connection.query_row(query, [name], |row| row.get(0)).optional()?;
            Ok(serde_json::from_str(text.as_deref().unwrap_or("null"))?)
        })
    }

    pub fn set_about(&self, name: &str, value: &impl Serialize) -> Result<(), Diagnostic> {
        self.attempt(|| self.write_about(name, value))
    }

    fn write_about(&self, name: &str, value: &impl Serialize) -> Result<(), StudyError> {
        let query = "INSERT OR REPLACE INTO about VALUES (?, ?)";
        self.connection.execute(query, [name, &serde_json::to_string(value)?])?;
        Ok(())
    }

    /// Whether its figures may be among those that a later release has corrected.
    pub fn is_outdated(&self) -> Result<bool, Diagnostic> {
        Ok(self.about::<Option<u32>>("revision")?.unwrap_or(0) < REVISION)
    }

    /// Moves all results to the table `superseded`, so that their designs are evaluated again.
    pub fn supersede(&self) -> Result<(), Diagnostic> {
        self.attempt(|| {
            let transaction = self.connection.unchecked_transaction()?;
            transaction.execute_batch(
                "CREATE TABLE IF NOT EXISTS superseded AS SELECT * FROM evaluations WHERE false;
                 INSERT INTO superseded SELECT * FROM evaluations;
                 DELETE FROM evaluations;",
            )?;
            self.write_about("revision", &REVISION)?;
            Ok(transaction.commit()?)
        })
    }

    /// Has the designs that failed evaluated again.
    pub fn forget_failures(&self) -> Result<(), Diagnostic> {
        self.execute("DELETE FROM evaluations WHERE failure IS NOT NULL")
    }

    /// The designs that the search evaluated, in its order.
    pub fn history(&self) -> Result<Vec<Design>, Diagnostic> {
        self.attempt(|| {
            let query = "SELECT design FROM evaluations WHERE first_replication = 0
                         ORDER BY position, rowid";
            let mut statement = self.connection.prepare(query)?;
            let designs = statement.query_map([], |row| row.get::<_, String>(0))?;
            designs.map(|design| Ok(serde_json::from_str(&design?)?)).collect()
        })
    }

    /// Makes the history begin with these designs, before any that only an earlier search came to.
    /// Tells whether the study has them all.
    pub fn put_first(&self, designs: &[&Design]) -> Result<bool, Diagnostic> {
        if self.history()?.iter().take(designs.len()).eq(designs.iter().copied()) {
            return Ok(true);
        }
        self.attempt(|| {
            let transaction = self.connection.unchecked_transaction()?;
            let all = "UPDATE evaluations SET position = position + ? WHERE first_replication = 0";
            transaction.execute(all, [designs.len() as i64])?;
            let one = "UPDATE evaluations SET position = ?
                       WHERE design = ? AND first_replication = 0";
            let mut moved = 0;
            for (position, design) in (0i64..).zip(designs) {
                let design = serde_json::to_string(design)?;
                moved += transaction.prepare_cached(one)?.execute(params![position, design])?;
            }
            transaction.commit()?;
            Ok(moved == designs.len())
        })
    }

    pub(super) fn get(&self, key: &Key) -> Result<Option<Observed>, Diagnostic> {
        self.attempt(|| {
            let query = "SELECT samples, failure FROM evaluations
                         WHERE design = ? AND first_replication = ? AND replications = ?";
            let (design, first, count) = key.columns()?;
            let row: Option<(Option<String>, Option<String>)> = (self.connection)
                .prepare_cached(query)?
                .query_row(params![design, first, count], |row| row.try_into())
                .optional()?;
            let Some((samples, failure)) = row else { return Ok(None) };
            if let Some(failure) = failure {
                return Ok(Some(Err(serde_json::from_str(&failure)?)));
            }
            let samples: Samples = serde_json::from_str(&samples.unwrap_or_default())?;
            let (found, least) = (samples.values.len(), count as usize * self.width);
            if found < least || found > least && !self.has_lists {
                return Err(StudyError::Damaged("a design has the wrong number of measures"));
            }
            Ok(Some(Ok(samples)))
        })
    }

    pub(super) fn put(&self, key: &Key, observed: &Observed) -> Result<(), Diagnostic> {
        self.attempt(|| {
            let (design, first, count) = key.columns()?;
            let samples = observed.as_ref().ok().map(serde_json::to_string).transpose()?;
            let failure = observed.as_ref().err().map(serde_json::to_string).transpose()?;
            self.connection
                .prepare_cached("INSERT OR REPLACE INTO evaluations VALUES (?, ?, ?, ?, ?, ?)")?
                .execute(params![key.position as i64, design, first, count, samples, failure])?;
            Ok(())
        })
    }

    fn number(&self, query: &str) -> rusqlite::Result<i64> {
        self.connection.query_row(query, [], |row| row.get(0))
    }

    fn execute(&self, statements: &str) -> Result<(), Diagnostic> {
        self.attempt(|| Ok(self.connection.execute_batch(statements)?))
    }

    fn attempt<T>(&self, action: impl FnOnce() -> Result<T, StudyError>) -> Result<T, Diagnostic> {
        action().map_err(|error| error.diagnostic(&self.path))
    }
}

impl Drop for Study {
    /// Leaves one file that can be read anywhere. If that fails, the log stays beside it.
    fn drop(&mut self) {
        if self.is_logging {
            _ = self.execute("PRAGMA journal_mode = DELETE");
        }
    }
}

impl Key {
    fn columns(&self) -> serde_json::Result<(String, i64, i64)> {
        let Range { start, end } = self.replications;
        Ok((serde_json::to_string(&self.design)?, start as i64, (end - start) as i64))
    }
}

fn unusable(path: &Path, cause: &dyn std::fmt::Display) -> Diagnostic {
    let message = format!("cannot use `{}` as a study: {cause}", path.display());
    Diagnostic::error("E0810", None, message)
}

fn in_use(path: &Path) -> Diagnostic {
    let message = format!("the study `{}` is in use by another process", path.display());
    Diagnostic::error("E0811", None, message)
        .help("wait for that process to end, stop it, or give this search a study of its own")
}
