//! A user's series, read as its author's tools saved it. `docs/files.md` has the accepted forms.
//!
//! The text is cut into rows of cells, and their layout tells which cell is the coefficient of
//! which power. A sum of powers is read apart from those.

mod layout;
mod polynomial;
mod rows;
mod spelling;

use std::fmt;
use std::path::{Path, PathBuf};

use lattice_lde_runtime::{Exact, Extrapolation};

use super::document::Parsed;
use super::text::read_start;
use crate::error::{Error, Result};

/// Only this much of a file is read, which is far more than is ever used.
const MAX_BYTES: u64 = 8 << 20;
const MAX_LINES: usize = 100_000;
const MAX_POWER: usize = 100_000;

/// A coefficient as it stands in a file.
#[derive(Clone, Debug)]
struct Entry {
    line: usize,
    text: String,
}

/// The coefficients that a layout gives, by rising power.
#[derive(Debug)]
struct Listed {
    entries: Vec<Entry>,
    first_power: usize,
    step: usize,
    /// Whether the file itself gives the powers.
    has_powers: bool,
    /// Why the layout breaks off, and how many terms come after that.
    broken: Option<(String, usize)>,
}

/// The series Σ_k c_k x^(p + k s), with its first power p and its step s.
///
/// A term that cannot be read is an error only once it is asked for. The series displays as one
/// line that says how it was read.
#[derive(Clone, Debug)]
pub struct PowerSeries {
    /// The terms before the first that cannot be read.
    readable: Vec<Exact>,
    terms: usize,
    first_power: usize,
    step: usize,
    fault: Option<String>,
    path: Option<PathBuf>,
    remark: &'static str,
}

impl PowerSeries {
    /// The highest power that a file may give.
    pub const MAX_POWER: usize = MAX_POWER;

    /// Reads a list, a table or a sum of powers from a text file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (text, is_whole) = read_start(path, MAX_BYTES)?;
        let series = Self::from_text(&text, is_whole).map_err(Error::in_file(path))?;
        Ok(Self { path: Some(path.into()), ..series })
    }

    /// The series with these coefficients of x⁰, x¹, …, each spelled as in a file.
    pub fn from_terms(terms: &[impl AsRef<str>]) -> Self {
        let mut series = Self { terms: terms.len(), ..Vec::new().into() };
        for (power, text) in terms.iter().enumerate() {
            if !series.push(&spelling::plain(text.as_ref()), || format!("term {power}")) {
                break;
            }
        }
        series
    }

    /// How many terms there are, readable or not.
    pub fn terms(&self) -> usize {
        self.terms
    }

    /// The power that the first coefficient multiplies.
    pub fn first_power(&self) -> usize {
        self.first_power
    }

    /// The difference between successive powers.
    pub fn step(&self) -> usize {
        self.step
    }

    /// The first `count` coefficients, or the reason why one of them cannot be read.
    pub fn coefficients(&self, count: usize) -> Result<&[Exact]> {
        self.readable.get(..count).ok_or_else(|| {
            let too_few = || format!("there are only {} terms", self.terms);
            let reason = self.fault.clone().unwrap_or_else(too_few);
            match &self.path {
                Some(path) => Error::in_file(path)(reason),
                None => Error::InvalidInput(reason),
            }
        })
    }

    /// Adds a coefficient, or records why it cannot be read.
    fn push(&mut self, text: &str, place: impl Fn() -> String) -> bool {
        match text.parse() {
            Ok(coefficient) => self.readable.push(coefficient),
            Err(error) => {
                self.fault = Some(format!("{}: {error}", place()));
                return false;
            }
        }
        true
    }

    fn from_text(text: &str, mut is_whole: bool) -> Parsed<Self> {
        let mut lines = rows::logical_lines(text);
        if lines.len() > MAX_LINES || !is_whole {
            // The last line may have been cut in the middle of a number.
            lines.truncate(MAX_LINES.min(lines.len().saturating_sub(1).max(1)));
            is_whole = false;
        }
        let rows = rows::of_lines(&lines);
        let listed = match polynomial::find(&lines, &rows)? {
            Some(listed) => listed,
            None => layout::read(rows, is_whole)?,
        };
        let Listed { entries, first_power, step, has_powers, broken } = listed;
        let (fault, unread) = broken.map_or((None, 0), |(fault, unread)| (Some(fault), unread));
        let terms = entries.len() + unread;
        let mut series = Self { terms, first_power, step, fault, ..Vec::new().into() };
        for Entry { line, text } in &entries {
            if !series.push(text, || format!("line {line}")) {
                break;
            }
        }
        let counts_up = series.readable.iter().zip(0..).all(|(c, n)| *c == n.into());
        if !has_powers && counts_up && series.readable.len() > 2 {
            return Err(
                "the column runs 0, 1, 2, …, so it holds n and the coefficients are missing".into(),
            );
        }
        if !has_powers && series.readable.first().is_some_and(Exact::is_zero) {
            series.remark = "; the leading 0 is read as a term, so delete it if it is a header";
        }
        Ok(series)
    }
}

/// The coefficients of x⁰, x¹, ….
impl From<Vec<Exact>> for PowerSeries {
    fn from(readable: Vec<Exact>) -> Self {
        let terms = readable.len();
        Self { readable, terms, first_power: 0, step: 1, fault: None, path: None, remark: "" }
    }
}

impl fmt::Display for PowerSeries {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { terms, first_power, step, remark, .. } = self;
        if let Some(path) = &self.path {
            write!(out, "{}: ", path.display())?;
        }
        write!(out, "read {terms} terms, from power {first_power}, in steps of {step}{remark}")
    }
}

/// Reads the coefficients of x⁰, x¹, … with [`PowerSeries::read`]. Powers that the file skips
/// are zero. Past the terms that an extrapolation uses, it stops at the first that it cannot read.
pub fn read_series(path: impl AsRef<Path>) -> Result<Vec<Exact>> {
    let series = PowerSeries::read(path)?;
    series.coefficients(series.terms.min(Extrapolation::MAX_ORDER + 1))?;
    let mut dense = Vec::new();
    for (index, coefficient) in series.readable.into_iter().enumerate() {
        dense.resize(series.first_power + index * series.step, 0.into());
        dense.push(coefficient);
    }
    Ok(dense)
}
