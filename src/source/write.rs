//! Writing a file so that it is never seen half written.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

/// Replaces the file at `path` with `bytes`, or fails and leaves it as it was.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.write_all(bytes)?;
    file.commit()
}

/// A file that takes the place of the old one on [`commit`](Self::commit), and vanishes if dropped.
///
/// The file keeps its permissions, and a symbolic link keeps pointing at it. What cannot be
/// replaced, such as `/dev/stdout` or a pipe, is written to directly. Writes are not buffered.
pub struct AtomicFile {
    file: fs::File,
    /// Where the file is, and where it will be.
    renaming: Option<(TempPath, PathBuf)>,
}

impl AtomicFile {
    pub fn create(path: &Path) -> io::Result<Self> {
        let old = fs::metadata(path).ok();
        let is_special = old.as_ref().is_some_and(|old| !old.is_file());
        let Some(target) = follow_links(path)?.filter(|_| !is_special) else {
            return Ok(Self {
                file: fs::OpenOptions::new().append(true).open(path)?,
                renaming: None,
            });
        };
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        let folder =
            target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        // Made by `create_new`, a new file gets the usual permissions, not a temporary file's.
        let new = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
        let (file, temporary) = new.into_parts();
        if let Some(old) = old {
            file.set_permissions(old.permissions())?;
        }
        Ok(Self { file, renaming: Some((temporary, target)) })
    }

    pub fn commit(self) -> io::Result<()> {
        if let Some((temporary, target)) = self.renaming {
            self.file.sync_all()?;
            drop(self.file);
            temporary.persist(target)?;
        }
        Ok(())
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// The file that `path` names, which need not exist; `None` if it names an open descriptor.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if path.starts_with("/dev/fd") || path.starts_with("/proc") {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(link) => path = path.parent().unwrap_or(Path::new("")).join(link),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}
