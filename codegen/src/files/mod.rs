//! Reading files as people save them, and writing files that are never seen half done.

mod definitions;
mod document;
mod series;

use std::io::{Read, Write};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use sha2::{Digest, Sha256};

pub(crate) use definitions::twice_spin;
pub use definitions::{parse_lattice, parse_model, read_definition, read_lattice, read_model};
pub use series::read_series;

use crate::error::{Error, Result};

/// The size limit of a file that a person writes.
const MAX_BYTES: u64 = 1 << 20;

pub(crate) fn sha256(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The text of a file in UTF-8 or UTF-16, without a byte-order mark and with `\n` ending its lines.
///
/// Bytes of a legacy code page become U+FFFD. That is harmless in a comment, and no name or number
/// may contain it.
pub(crate) fn read_text(path: &Path, max_bytes: u64) -> Result<String> {
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path).map_err(Error::io(path))?;
    file.take(max_bytes + 1).read_to_end(&mut bytes).map_err(Error::io(path))?;
    if bytes.len() as u64 > max_bytes {
        return Err(Error::in_file(path)(format!(
            "the file is larger than the limit, {} MiB",
            max_bytes >> 20
        )));
    }
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match bytes[..] {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if text.contains('\0') {
        return Err(Error::in_file(path)(
            "this is not text in UTF-8 or UTF-16: it contains NUL bytes".into(),
        ));
    }
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// Writes a file through a temporary one beside it, so that it is either whole or untouched.
pub fn write_atomically(path: impl AsRef<Path>, contents: &[u8]) -> Result<()> {
    let given = path.as_ref();
    // Follow a link, and never replace a device such as /dev/stdout.
    let path = given.canonicalize().unwrap_or_else(|_| given.into());
    if given.metadata().is_ok_and(|existing| !existing.is_file()) {
        return std::fs::write(given, contents).map_err(Error::io(given));
    }
    let write = || {
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // `File::create_new` gives the usual permissions, where a temporary file would be private.
        let mut file = tempfile::Builder::new()
            .prefix(".lde-")
            .make_in(folder, |path| std::fs::File::create_new(path))?;
        file.write_all(contents)?;
        file.as_file().sync_all()?;
        file.persist(&path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(Error::io(given))
}
