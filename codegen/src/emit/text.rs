//! Pieces of Rust source as text. Every name that reaches them has been checked.

use crate::error::{Error, Result};

const LINE_WIDTH: usize = 88;
const KEYWORDS: &str = "_ abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub ref \
    return static struct trait true try type typeof unsafe unsized use virtual where while yield";
const PATH_KEYWORDS: [&str; 4] = ["crate", "self", "Self", "super"];

/// Joins words into lines of moderate width, each after `prefix` and with its line ending.
pub(super) fn wrapped(prefix: &str, words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut text = String::new();
    let mut width = 0;
    for word in words {
        let word = word.as_ref();
        if width > 0 && width + word.len() < LINE_WIDTH {
            text.pop();
            text.extend([" ", word, "\n"]);
            width += 1 + word.len();
        } else {
            text.extend([prefix, word, "\n"]);
            width = word.len();
        }
    }
    text
}

pub(super) fn doc_comment(text: &str) -> String {
    wrapped("/// ", text.split(' '))
}

/// The lines one level further in.
pub(super) fn indented(lines: &str) -> String {
    let mut text = String::new();
    for line in lines.lines() {
        text.extend([if line.is_empty() { "" } else { "    " }, line, "\n"]);
    }
    text
}

/// `static NAME: &[&str] = &[…];`
pub(super) fn string_list(name: &str, strings: impl Iterator<Item = String>) -> String {
    let rows = wrapped("    ", strings.map(|string| format!("\"{string}\",")));
    format!("static {name}: &[&str] = &[\n{rows}];\n")
}

fn is_identifier(text: &str) -> bool {
    let word = text.strip_prefix("r#").unwrap_or(text);
    word.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && word.chars().all(|c| c.is_alphanumeric() || c == '_')
        && !KEYWORDS.split(' ').any(|keyword| keyword == text)
}

fn invalid(text: &str) -> Error {
    Error::InvalidInput(format!("{text:?} is not a valid Rust name or path"))
}

pub(crate) fn check_identifier(name: &str) -> Result<()> {
    if is_identifier(name) && !PATH_KEYWORDS.contains(&name) { Ok(()) } else { Err(invalid(name)) }
}

pub(crate) fn check_path(path: &str) -> Result<()> {
    let mut segments = path.strip_prefix("::").unwrap_or(path).split("::").map(str::trim);
    if segments.all(is_identifier) { Ok(()) } else { Err(invalid(path)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_names_and_paths_reach_the_source() {
        for path in ["::lattice_lde", "crate::deps::r#gen", "super :: runtime"] {
            assert!(check_path(path).is_ok() && check_identifier(path).is_err(), "{path}");
        }
        for text in ["", "_", "fn", "2d", "a::", "a:b", "a b", "a; b()", "a::<T>"] {
            assert!(check_path(text).is_err() && check_identifier(text).is_err(), "{text}");
        }
        assert!(check_identifier("ALL_2").is_ok() && check_identifier("self").is_err());
    }
}
