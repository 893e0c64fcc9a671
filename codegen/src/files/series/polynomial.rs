//! A series as computer algebra prints it: `1 + 4*x + (104*x^3)/3 + O(x^4)`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use num_integer::gcd;
use regex_lite::Regex;

use super::rows::{Line, Row, after_name};
use super::spelling::{Rules, apply, is_number, plain, regex, rules};
use super::{Entry, Listed, MAX_POWER};
use crate::files::document::Parsed;

/// A sum with fewer numerical coefficients may be part of a title.
const MIN_TERMS: usize = 3;

/// The sum of powers in some lines, if it has more terms than their `rows` have other numbers.
pub(super) fn find(lines: &[Line], rows: &[Row]) -> Parsed<Option<Listed>> {
    let without_powers = rows.iter().filter(|row| !row.cells.iter().any(|cell| has_power(cell)));
    let numbers = without_powers.flat_map(|row| &row.cells).filter(|cell| is_number(cell)).count();
    let mut sums = Vec::new();
    for Line { number, text, .. } in statements(lines) {
        let terms = terms_of(&text).unwrap_or_default();
        let numerical = terms.iter().filter(|(_, coefficient)| is_number(coefficient)).count();
        if numerical >= MIN_TERMS && numerical > numbers {
            sums.push((number, terms));
        }
    }
    sums.sort_by_key(|(_, terms)| terms.len());
    if let [.., (one, shorter), (other, longest)] = &sums[..]
        && 2 * shorter.len() > longest.len()
    {
        return Err(format!("lines {one} and {other} each start a series; keep only one"));
    }
    sums.pop().map(|(line, terms)| by_rising_power(line, terms)).transpose()
}

fn has_power(text: &str) -> bool {
    text.contains('^') || text.contains("**")
}

/// The lines, joined where an operator shows that a formula goes on.
fn statements(lines: &[Line]) -> Vec<Line> {
    static FORMULA: LazyLock<Regex> = LazyLock::new(|| regex(r"[*^]|^[-+ ]*[\d./]+(?:$| [-+] )"));
    let mut joined: Vec<Line> = Vec::new();
    // Whether the last line calls for more, and whether it allows more.
    let (mut is_unfinished, mut is_formula) = (false, false);
    for line in lines {
        let text = &line.text;
        let goes_on =
            is_unfinished || (is_formula && text.starts_with(['+', '-', '*', '/', '^', ')']));
        match joined.last_mut().filter(|_| goes_on) {
            Some(last) => last.text.extend([" ", text]),
            None => joined.push(line.clone()),
        }
        let is_rule = text.chars().all(|c| "-=* ".contains(c));
        is_unfinished = !is_rule && text.ends_with(['+', '-', '*', '/', '^', '(', '=']);
        is_formula = !is_rule
            && ![";", "...", "…"].iter().any(|end| text.ends_with(end))
            && (goes_on || FORMULA.is_match(text.rsplit('=').next().unwrap_or(text)));
    }
    joined
}

/// The power and the coefficient of each term, as text, if the statement has powers of a variable.
fn terms_of(statement: &str) -> Option<Vec<(String, String)>> {
    static POWER: LazyLock<Regex> =
        LazyLock::new(|| regex(r"((?:[A-Za-z]|[^\x00-\x7f])\w*) *(?:\^|\*\*) *[({]?\d"));
    static ENDS: Rules = LazyLock::new(|| {
        rules(&[(r"^series\(", ""), (r"[-+] *(?:O *[(\[]|\.\.\.|…).*", ""), (r"[;:].*", "")])
    });
    if !has_power(statement) {
        return None;
    }
    let sum = apply(&ENDS, after_name(statement).unwrap_or(statement));
    let variable = regex_lite::escape(&POWER.captures(&sum)?[1]);
    let factor = regex(&format!(r"\*?{variable}(?:(?:\^|\*\*)[({{]?(\d+)\}}?)?"));
    let mut terms = Vec::new();
    for term in split_at_signs(&sum.replace(' ', "")) {
        let power =
            factor.captures(&term).map_or("0", |found| found.get(1).map_or("1", |n| n.as_str()));
        terms.push((power.into(), coefficient(&factor.replace(&term, ""))));
    }
    Some(terms)
}

/// Cuts a sum before each sign that is neither inside brackets nor part of an exponent.
fn split_at_signs(sum: &str) -> Vec<String> {
    let mut terms = Vec::new();
    let mut term = String::new();
    let mut depth = 0;
    for character in sum.chars() {
        let mantissa = term.strip_suffix(['e', 'E', 'd', 'D']);
        let is_in_number = term.ends_with(['^', '*', '/', '+', '-'])
            || mantissa
                .is_some_and(|rest| rest.ends_with(|c: char| c.is_ascii_digit() || c == '.'));
        match character {
            '(' => depth += 1,
            ')' => depth -= 1,
            '+' | '-' if depth == 0 && !is_in_number && !term.is_empty() => {
                terms.push(std::mem::take(&mut term));
            }
            _ => {}
        }
        term.push(character);
    }
    terms.push(term);
    terms
}

/// What is left of a term without its variable, such as `+(104)/3` or `+*(-4)`, as one number.
fn coefficient(rest: &str) -> String {
    let rest = rest.replace(['(', ')'], "");
    let size = rest.trim_start_matches(['+', '-', '*']);
    let is_negative = rest[..rest.len() - size.len()].matches('-').count() % 2 == 1;
    let one = if size.is_empty() || size.starts_with('/') { "1" } else { "" };
    plain(&format!("{}{one}{size}", if is_negative { "-" } else { "" }))
}

fn by_rising_power(line: usize, terms: Vec<(String, String)>) -> Parsed<Listed> {
    let mut by_power: BTreeMap<usize, String> = BTreeMap::new();
    for (power, coefficient) in terms {
        let Some(power) = power.parse().ok().filter(|&power| power <= MAX_POWER) else { continue };
        if by_power.insert(power, coefficient).is_some() {
            return Err(format!(
                "line {line}: the sum has two terms of power {power}; collect them"
            ));
        }
    }
    Ok(with_zeros(line, by_power))
}

/// A power that is left out has the coefficient 0.
pub(super) fn with_zeros(line: usize, by_power: BTreeMap<usize, String>) -> Listed {
    let first_power = by_power.keys().next().copied().unwrap_or(0);
    let step = by_power.keys().fold(0, |step, power| gcd(step, power - first_power)).max(1);
    let mut entries = Vec::new();
    for (power, text) in by_power {
        entries.resize((power - first_power) / step, Entry { line, text: "0".into() });
        entries.push(Entry { line, text });
    }
    Listed { entries, first_power, step, has_powers: true, ..Listed::default() }
}
