//! Text as people save it, in any encoding and with any line ending.

use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};

/// The whole text of a file of up to `max_bytes`; see [`read_start`].
pub(crate) fn read_text(path: &Path, max_bytes: u64) -> Result<String> {
    match read_start(path, max_bytes)? {
        (text, true) => Ok(text),
        (_, false) => Err(too_large(path, max_bytes)),
    }
}

pub(super) fn too_large(path: &Path, max_bytes: u64) -> Error {
    Error::in_file(path)(format!("the file is larger than the limit, {} MiB", max_bytes >> 20))
}

/// The first `max_bytes` of a file in UTF-8 or UTF-16, and whether that is all of it. The text has
/// no byte-order mark, `\n` ends its lines, and its spaces are plain.
///
/// Bytes of a legacy code page become U+FFFD. That is harmless in a comment, and no name or number
/// may contain it. The exception is 0xA0, which is the no-break space in all of them.
pub(super) fn read_start(path: &Path, max_bytes: u64) -> Result<(String, bool)> {
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path).map_err(Error::io(path))?;
    file.take(max_bytes + 1).read_to_end(&mut bytes).map_err(Error::io(path))?;
    let is_whole = bytes.len() as u64 <= max_bytes;
    // A byte-order mark decodes to a space of no width, which is dropped below.
    let text = match bytes[..] {
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => from_utf16(&bytes, u16::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => from_utf16(&bytes, u16::from_le_bytes),
        _ => from_utf8(&bytes),
    };
    if text.contains('\0') {
        return Err(Error::in_file(path)(
            "this is not text in UTF-8 or UTF-16: it contains NUL bytes".into(),
        ));
    }
    let text = with_plain_spaces(text.trim_end_matches('\u{1a}'));
    Ok((text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"), is_whole))
}

fn from_utf8(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(
            chunk.invalid().iter().map(|&byte| if byte == 0xa0 { ' ' } else { '\u{fffd}' }),
        );
    }
    text
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd_byte) = bytes.as_chunks();
    let units: Vec<u16> = pairs.iter().map(|&pair| unit(pair)).collect();
    String::from_utf16_lossy(&units) + if odd_byte.is_empty() { "" } else { "\u{fffd}" }
}

/// Web pages and word processors put in no-break spaces, thin spaces and spaces of no width.
pub(super) fn with_plain_spaces(text: &str) -> String {
    let visible = text.replace(['\u{200b}', '\u{2060}', '\u{feff}'], "");
    visible.replace(|c: char| c.is_whitespace() && !c.is_ascii(), " ")
}
