//! `sesc fmt`.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use super::{Done, Exit, output};
use crate::source::{self, Disk, Files, MAX_FILE_BYTES, Sources};
use crate::syntax;

/// Lay out source files in the standard style
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  sesc fmt lab.ses\n  sesc fmt --check models/\n  sesc fmt < lab.ses"
)]
pub struct Args {
    /// Files, or folders of `.ses` files. With none, or `-`, standard input goes to standard output
    files: Vec<PathBuf>,
    /// Change nothing: name the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,
}

pub fn run(args: Args) -> Done {
    if args.files.is_empty() {
        if io::stdin().is_terminal() {
            return Err(Exit::usage("name the files to format, or `-` for standard input"));
        }
        return standard_input(args.check);
    }
    each(&args.files, |path| match path.to_str() {
        Some("-") => standard_input(args.check),
        _ if path.is_dir() => folder(path, args.check),
        _ => file(path, args.check),
    })
}

/// One bad file does not stop the others from being formatted.
fn each(paths: &[PathBuf], format: impl Fn(&Path) -> Done) -> Done {
    let mut done = Ok(());
    for path in paths {
        let outcome = format(path);
        done = done.and(outcome);
    }
    done
}

/// Hidden entries and symbolic links are left alone.
fn folder(path: &Path, check: bool) -> Done {
    let entries = path.read_dir().map_err(|error| unreadable(path, error))?;
    let paths: io::Result<Vec<PathBuf>> = entries.map(|entry| Ok(entry?.path())).collect();
    let mut paths = paths.map_err(|error| unreadable(path, error))?;
    paths.sort();
    each(&paths, |path| match path.file_name().unwrap_or_default().as_encoded_bytes() {
        name if name.starts_with(b".") || path.is_symlink() => Ok(()),
        _ if path.is_dir() => folder(path, check),
        name if name.ends_with(b".ses") => file(path, check),
        _ => Ok(()),
    })
}

fn file(path: &Path, check: bool) -> Done {
    let bytes = Disk.read(path).map_err(|error| unreadable(path, error))?;
    match reformat(path, &bytes)? {
        None => Ok(()),
        Some(_) if check => would_change(path),
        Some(new) => output::file(path, &new),
    }
}

fn standard_input(check: bool) -> Done {
    let (path, mut bytes) = (Path::new("<stdin>"), Vec::new());
    let mut input = io::stdin().take(MAX_FILE_BYTES as u64 + 1);
    input.read_to_end(&mut bytes).map_err(|error| unreadable(path, error))?;
    match reformat(path, &bytes)? {
        None if check => Ok(()),
        Some(_) if check => would_change(path),
        new => output::stream(|out| out.write_all(&new.unwrap_or(bytes))),
    }
}

/// The file in the standard style and in its own encoding; `None` if it is so already.
fn reformat(path: &Path, bytes: &[u8]) -> Done<Option<Vec<u8>>> {
    let text = source::decode(bytes).map_err(|error| unreadable(path, error))?;
    if text.trim_start().starts_with(['<', '{']) {
        return Err(unreadable(
            path,
            "it is not `.ses` source; `sesc convert --to ses` makes source of it",
        ));
    }
    match syntax::format(&text) {
        Ok(formatted) => Ok((formatted != text).then(|| source::encode_like(bytes, &formatted))),
        Err(diagnostics) => {
            let mut sources = Sources::default();
            sources.add(path.to_owned(), text);
            output::diagnose(&diagnostics, &sources);
            Err(Exit::Failed)
        }
    }
}

fn would_change(path: &Path) -> Done {
    _ = output::print(format_args!("{} is not formatted\n", path.display()));
    Err(Exit::Failed)
}

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Exit {
    Exit::error("E0120", format!("cannot read `{}`: {cause}", path.display()))
}
