//! A user's series coefficients, from text or CSV. `docs/files.md` has the accepted layouts.

use std::path::Path;

use lattice_lde_runtime::Exact;
use num_traits::ToPrimitive;

use super::document::Parsed;
use super::{MAX_BYTES, read_text};
use crate::error::{Error, Result};

const INDEX_NAMES: [&str; 4] = ["n", "order", "power", "index"];
const VALUE_NAMES: [&str; 6] = ["coefficient", "coefficients", "coeff", "chi", "c_n", "a_n"];

/// Reads c₀, c₁, … from a file of up to 1 MiB: one to a line, all on one line, `n` and the
/// coefficient on each line, or a table with a `coefficient` column such as `lde series` writes.
pub fn read_series(path: impl AsRef<Path>) -> Result<Vec<Exact>> {
    let path = path.as_ref();
    parse(&read_text(path, MAX_BYTES)?).map_err(Error::in_file(path))
}

fn looks_numeric(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '−', '.']).starts_with(|c: char| c.is_ascii_digit())
        || ["nan", "inf"].contains(&cell.to_lowercase().as_str())
}

struct Row {
    line: usize,
    cells: Vec<String>,
}

impl Row {
    fn is_text(&self) -> bool {
        ![self.cells.first(), self.cells.last()]
            .into_iter()
            .flatten()
            .any(|cell| looks_numeric(cell))
    }

    fn number(&self, column: usize) -> Parsed<Exact> {
        let cell = self.cells.get(column).filter(|cell| !cell.is_empty());
        let cell = cell.ok_or(format!("line {}: column {} is empty", self.line, column + 1))?;
        cell.parse().map_err(|error| format!("line {}: {error}", self.line))
    }

    fn find(&self, names: &[&str]) -> Option<usize> {
        names
            .iter()
            .find_map(|name| self.cells.iter().position(|cell| cell.eq_ignore_ascii_case(name)))
    }
}

/// Splits a line at its one kind of separator, outside quotes, and drops empty cells at the end.
fn split(line: &str) -> Vec<String> {
    let line = line.trim_start_matches('[').trim_end_matches(']');
    let outside_quotes: String = line.split('"').step_by(2).collect();
    let separator = [';', '\t', '|', ','].into_iter().find(|&c| outside_quotes.contains(c));
    // In `3 0,25` the comma is a decimal one, and splitting at the space lets it be named as such.
    let has_spaced_numbers = |cell: &str| {
        cell.split_whitespace().count() > 1 && cell.split_whitespace().all(looks_numeric)
    };
    let separator =
        separator.filter(|&c| c != ',' || !outside_quotes.split(',').any(has_spaced_numbers));
    let mut quoted = false;
    let parts = line.split(|c: char| {
        quoted ^= c == '"';
        !quoted && separator.map_or(c.is_whitespace(), |separator| c == separator)
    });
    let clean = |cell: &str| cell.trim().trim_matches(['"', '\'']).trim().to_string();
    let mut cells: Vec<String> =
        parts.map(clean).filter(|cell| separator.is_some() || !cell.is_empty()).collect();
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

fn parse(text: &str) -> Parsed<Vec<Exact>> {
    let content = |line: &str| split(line.split('#').next().unwrap_or("").trim());
    let rows = text.lines().zip(1..).map(|(text, line)| Row { line, cells: content(text) });
    let mut rows: Vec<Row> = rows.filter(|row| !row.cells.is_empty()).collect();
    // Titles may stand above the data; the last of them may be a header.
    let is_header = |index: &usize| {
        let (row, next) = (&rows[*index], rows.get(index + 1));
        let fits = row.find(&INDEX_NAMES).is_some()
            || next.is_some_and(|next| next.cells.len() == row.cells.len());
        row.is_text() && row.find(&VALUE_NAMES).is_some() && fits
    };
    let named = (0..rows.len()).find(is_header);
    let data =
        rows.split_off(named.map_or_else(
            || rows.iter().take_while(|row| row.is_text()).count(),
            |header| header + 1,
        ));
    let Some(first) = data.first() else { return Err("the file has no coefficients".into()) };
    let header = rows.last().filter(|_| named.is_some());
    let (index, value) = match (header, first.cells.len()) {
        (Some(header), _) => (header.find(&INDEX_NAMES), header.find(&VALUE_NAMES).unwrap_or(0)),
        (None, width) if data.len() == 1 => {
            return (0..width).map(|column| first.number(column)).collect();
        }
        (None, 1) => (None, 0),
        (None, 2) => (Some(0), 1),
        (None, width) => {
            return Err(format!(
                "line {}: with {width} columns, a header must name one \"coefficient\"",
                first.line
            ));
        }
    };
    let mut coefficients = Vec::new();
    for (row, expected) in data.iter().zip(0usize..) {
        if row.cells.len() != first.cells.len() {
            let hint = "a decimal comma or a thousands separator would do that";
            return Err(format!(
                "line {}: {} columns, where line {} has {}; {hint}",
                row.line,
                row.cells.len(),
                first.line,
                first.cells.len()
            ));
        }
        if let Some(column) = index {
            let n = row.number(column)?;
            if n.as_ratio().filter(|n| n.is_integer()).and_then(|n| n.to_usize()) != Some(expected)
            {
                let hint = "n must run 0, 1, 2, …, and decimals need a point, not a comma";
                return Err(format!(
                    "line {}: found n = {n} where {expected} should be; {hint}",
                    row.line
                ));
            }
        }
        coefficients.push(row.number(value)?);
    }
    match coefficients.len() > 2 && coefficients.iter().zip(0..).all(|(c, n)| *c == n.into()) {
        true => {
            Err("the column runs 0, 1, 2, …, so it holds n and the coefficients are missing".into())
        }
        false => Ok(coefficients),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn layouts_agree() {
        let expected: Vec<Exact> = ["1", "6", "-1/4"].map(|c| c.parse().unwrap()).into();
        for text in [
            "1\n6.0\n-0.25\n",
            "[1, 6, -1/4]",
            "1 6 −2.5e-1 # three terms",
            "My series\n\nn;value\n0;1\n1;6\n2;-0.25;\n;;\n",
            "0 1\n1   6\n2\t-0.25",
            "model,N,Coefficient,engine\nising,0,\"1\",compiled\nising,1,6,compiled\nising,2,-1/4,compiled",
            "name,n,coefficient\nmy model,0,1\nmy model,1,6\nmy model,2,-0.25",
            "coefficient,n\n1,0\n6,1\n-0.25,2",
        ] {
            assert_eq!(parse(text).as_ref(), Ok(&expected), "{text}");
        }
    }

    #[test]
    fn ambiguous_files_name_the_line() {
        for (text, cause) in [
            ("1\n6,5\n30", "line 2"),
            ("1,0\n6,5\n30,25", "not a comma"),
            ("0;1\n1;6,5", "not a comma"),
            ("0 1\n1 6,5", "not a comma"),
            ("0,1\n2,30", "n = 2"),
            ("1\nsix\n30", "line 2"),
            ("nan\n1\n2", "finite"),
            ("title only", "no coefficients"),
            ("n\n0\n1\n2", "missing"),
            ("n,coefficient\n0,\n1,6", "line 2"),
        ] {
            let message = parse(text).unwrap_err();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
