//! Writing a file so that it is never seen half done, and nothing else is lost.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// As on Linux.
const MAX_LINKS: usize = 40;
const TEMPORARY_PREFIX: &str = ".lde-";

/// Where a path leads.
enum Destination {
    /// A file that the process has open, under this number.
    Descriptor(u32),
    /// A name that is no link. The file need not exist.
    File(PathBuf),
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Follows links one at a time, since the last may dangle, and since `/dev/stdout` leads on to
/// whatever file the shell has opened.
fn destination(given: &Path) -> io::Result<Destination> {
    let mut path = given.to_path_buf();
    for _ in 0..MAX_LINKS {
        let folder = folder_of(&path).canonicalize().unwrap_or_default();
        let lists_descriptors =
            folder.ends_with("fd") && (folder.starts_with("/dev") || folder.starts_with("/proc"));
        let number = path.file_name().and_then(|name| name.to_str()?.parse().ok());
        if let (true, Some(number)) = (lists_descriptors, number) {
            return Ok(Destination::Descriptor(number));
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => return Ok(Destination::File(path)),
        }
    }
    Err(io::Error::other("the links form a loop"))
}

/// Whether a path is a name for standard output, such as `/dev/stdout`.
#[doc(hidden)]
pub fn is_standard_output(path: &Path) -> bool {
    matches!(destination(path), Ok(Destination::Descriptor(1)))
}

/// Refuses a file that cannot be written, before any work is spent on it.
#[doc(hidden)]
pub fn check_writable(path: &Path) -> Result<()> {
    let Destination::File(file) = destination(path).map_err(Error::io(path))? else {
        return Ok(());
    };
    let refuse = |reason: String| Error::InvalidInput(format!("{}: {reason}", path.display()));
    let folder = folder_of(&file);
    if !folder.is_dir() {
        return Err(refuse(format!("there is no folder {}", folder.display())));
    }
    match file.metadata() {
        Ok(existing) if existing.is_dir() => {
            return Err(refuse("that is a folder, not a file".into()));
        }
        // Opening a pipe would disturb its reader.
        Ok(existing) if !existing.is_file() => return Ok(()),
        Ok(existing) => check_replaceable(&file, &existing).map_err(Error::io(path))?,
        Err(error) if error.kind() == io::ErrorKind::NotFound => {}
        Err(error) => return Err(Error::io(path)(error)),
    }
    // Only an attempt tells of every cause, such as a disk that is mounted read-only.
    let attempt = tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .make_in(folder, |path| File::create_new(path));
    attempt.map(drop).map_err(|error| {
        refuse(format!("cannot write in the folder {}: {}", folder.display(), error.kind()))
    })
}

/// A rename would replace any file in a writable folder, whatever that file's own permissions.
fn check_replaceable(path: &Path, existing: &Metadata) -> io::Result<()> {
    // Root could open it all the same, but its owner has asked for it to be kept.
    if existing.permissions().readonly() {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    File::options().write(true).open(path).map(drop)
}

/// Writes a file through a temporary one beside it, so that it is either whole or untouched, even
/// after a power cut. Links are followed, and a file that is replaced keeps its permissions. A
/// read-only file is refused.
///
/// A device, a pipe or an open file such as `/dev/stdout` is written to, and never replaced.
pub fn write_atomically(path: impl AsRef<Path>, contents: &[u8]) -> Result<()> {
    let given = path.as_ref();
    let write = || match destination(given)? {
        // Opening these again would give a second position in the file, apart from the shell's.
        Destination::Descriptor(1) => io::stdout().write_all(contents).and(io::stdout().flush()),
        Destination::Descriptor(2) => io::stderr().write_all(contents),
        Destination::Descriptor(_) => File::options().append(true).open(given)?.write_all(contents),
        Destination::File(path) => match path.metadata() {
            Ok(existing) if !existing.is_file() => fs::write(path, contents),
            existing => replace(&path, existing.ok(), contents),
        },
    };
    write().map_err(Error::io(given))
}

fn replace(path: &Path, existing: Option<Metadata>, contents: &[u8]) -> io::Result<()> {
    if let Some(existing) = &existing {
        check_replaceable(path, existing)?;
    }
    let folder = folder_of(path);
    let mut builder = tempfile::Builder::new();
    builder.prefix(TEMPORARY_PREFIX);
    // A temporary file is private, and a new file should have the usual permissions.
    let mut file = match existing {
        Some(_) => builder.tempfile_in(folder)?,
        None => builder.make_in(folder, |path| File::create_new(path))?,
    };
    file.write_all(contents)?;
    if let Some(existing) = existing {
        keep_owner(file.as_file(), &existing);
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(path).map_err(|failure| failure.error)?;
    // Windows cannot open a folder, and some file systems cannot sync one.
    let Ok(folder) = File::open(folder) else { return Ok(()) };
    match folder.sync_all() {
        Err(error)
            if matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported) =>
        {
            Ok(())
        }
        synced => synced,
    }
}

/// Only root may give a file away, and others only to their own groups, so either may fail.
#[cfg(unix)]
fn keep_owner(file: &File, existing: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    _ = fchown(file, None, Some(existing.gid()));
    _ = fchown(file, Some(existing.uid()), None);
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &Metadata) {}
