//! Text as people save it, in any encoding and with any line ending.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result};

/// The whole text of a file of up to `max_bytes`; see [`read_start`].
pub(crate) fn read_text(path: &Path, max_bytes: u64) -> Result<String> {
    match read_start(path, max_bytes)? {
        (text, true) => Ok(text),
        (_, false) => Err(Error::in_file(path)(format!(
            "the file is larger than the limit, {} MiB",
            max_bytes >> 20
        ))),
    }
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
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match bytes[..] {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let mut text = String::new();
    if encoding == UTF_8 {
        for chunk in bytes[mark..].utf8_chunks() {
            text += chunk.valid();
            text.extend(
                chunk.invalid().iter().map(|&byte| if byte == 0xa0 { ' ' } else { '\u{fffd}' }),
            );
        }
    } else {
        text = encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned();
    }
    if text.contains('\0') {
        return Err(Error::in_file(path)(
            "this is not text in UTF-8 or UTF-16: it contains NUL bytes".into(),
        ));
    }
    let text = with_plain_spaces(text.trim_end_matches('\u{1a}'));
    Ok((text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"), is_whole))
}

/// Web pages and word processors put in no-break spaces, thin spaces and spaces of no width.
pub(super) fn with_plain_spaces(text: &str) -> String {
    let visible = text.replace(['\u{200b}', '\u{2060}', '\u{feff}'], "");
    visible.replace(|c: char| c.is_whitespace() && !c.is_ascii(), " ")
}
