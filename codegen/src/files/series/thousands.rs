//! Commas and points between groups of three digits. One number cannot tell whether `2,730` is a
//! whole one, so the rest of the series must.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::Listed;
use super::spelling::regex;

/// The groups after the first in a number, if `mark` could separate its thousands.
fn groups(number: &str, mark: char) -> Option<usize> {
    static BY_COMMAS: LazyLock<Regex> =
        LazyLock::new(|| regex(r"^[-+]?[1-9]\d{0,2}(?:,\d{3})*(?:\.\d*)?$"));
    static BY_POINTS: LazyLock<Regex> = LazyLock::new(|| regex(r"^[-+]?[1-9]\d{0,2}(?:\.\d{3})*$"));
    let pattern = if mark == ',' { &BY_COMMAS } else { &BY_POINTS };
    (number == "0" || pattern.is_match(number)).then(|| number.matches(mark).count())
}

#[derive(PartialEq)]
enum Evidence {
    None,
    /// As a decimal, this entry would be smaller than a whole number before it.
    Falls(usize),
    /// Some number could be no decimal.
    Certain,
}

fn evidence(listed: &Listed, mark: char) -> Evidence {
    let mut found = Evidence::None;
    let mut largest_whole = 0.0;
    for (index, entry) in listed.entries.iter().enumerate() {
        for number in entry.text.split('/') {
            let size = number.replace(mark, ".").parse().map_or(f64::INFINITY, f64::abs);
            match groups(number, mark) {
                None if number.contains(mark) => return Evidence::None,
                // Some writers leave four digits together.
                None | Some(0) => largest_whole = f64::max(largest_whole, size),
                Some(_) if size.is_infinite() => found = Evidence::Certain,
                Some(_) if size < largest_whole && found == Evidence::None => {
                    found = Evidence::Falls(index);
                }
                Some(_) => {}
            }
        }
    }
    found
}

/// Takes out the separators, or breaks the series off where they may be decimal points.
pub(super) fn resolve(listed: &mut Listed) {
    for (mark, name) in [(',', "commas"), ('.', "points")] {
        if !listed.entries.iter().any(|entry| entry.text.contains(mark)) {
            continue;
        }
        match evidence(listed, mark) {
            Evidence::None => {}
            Evidence::Falls(index) if mark == '.' => {
                let entry = &listed.entries[index];
                let fault = format!(
                    "line {}: {} is ambiguous, since the point may separate thousands; take such \
                     points out, or add a 0 to a decimal",
                    entry.line, entry.text
                );
                listed.break_off(index, fault);
            }
            Evidence::Falls(_) | Evidence::Certain => {
                listed.entries.iter_mut().for_each(|entry| entry.text.retain(|c| c != mark));
                listed.remarks.push(format!("{name} are read as separating thousands"));
            }
        }
    }
}
