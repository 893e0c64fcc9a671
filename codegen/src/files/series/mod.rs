//! A user's series, read as its author's tools saved it. `docs/files.md` has the accepted forms.
//!
//! The text is cut into rows of cells, and their layout tells which cell is the coefficient of
//! which power. A sum of powers is read apart from those.

mod latex;
mod layout;
mod polynomial;
mod rows;
mod shape;
mod spelling;
mod thousands;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use lattice_lde_runtime::{Exact, Extrapolation};

use super::document::Parsed;
use super::text::{read_start, with_plain_spaces};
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
    /// The choices that were made for the reader.
    remarks: Vec<String>,
}

impl Default for Listed {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            first_power: 0,
            step: 1,
            has_powers: false,
            broken: None,
            remarks: Vec::new(),
        }
    }
}

impl Listed {
    fn break_off(&mut self, index: usize, fault: String) {
        let unread = self.broken.take().map_or(0, |(_, unread)| unread);
        self.broken = Some((fault, unread + self.entries.split_off(index).len()));
    }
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
    has_powers: bool,
    remarks: Vec<String>,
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
        let entry = |text: &str| Entry { line: 0, text: spelling::plain(text) };
        let entries = terms.iter().map(|text| entry(text.as_ref())).collect();
        let listed = Listed { entries, ..Listed::default() };
        Self::of_listed(listed, &[], |power, _| format!("term {power}"))
    }

    /// The series with these powers and coefficients, in any order. Those left out are 0.
    pub fn from_powers(terms: &[(usize, impl AsRef<str>)]) -> Result<Self> {
        let mut by_power = BTreeMap::new();
        for (power, text) in terms {
            if *power > MAX_POWER {
                return Err(Error::InvalidInput(format!("the highest power is {MAX_POWER}")));
            }
            if by_power.insert(*power, spelling::plain(text.as_ref())).is_some() {
                return Err(Error::InvalidInput(format!("the power {power} is given twice")));
            }
        }
        let mut listed = polynomial::with_zeros(0, by_power);
        if listed.entries.len() > terms.len() {
            listed.remarks.push("the powers that are left out are read as 0".into());
        }
        Ok(Self::of_listed(listed, &[], |power, _| format!("term {power}")))
    }

    /// How many terms there are, readable or not.
    pub fn terms(&self) -> usize {
        self.terms
    }

    /// The same without the zeros that pad the end.
    pub fn unpadded_terms(&self) -> usize {
        if self.fault.is_some() { self.terms } else { self.terms - shape::padding(&self.readable) }
    }

    /// Whether this is a plain list that seems to start with its highest power.
    pub fn looks_reversed(&self) -> bool {
        !self.has_powers && shape::looks_reversed(&self.readable)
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

    /// Reads the entries as numbers. `gaps` are the lines that follow a comment or an empty line, and
    /// `place` names an entry by its power and its line.
    fn of_listed(listed: Listed, gaps: &[usize], place: impl Fn(usize, usize) -> String) -> Self {
        let Listed { entries, first_power, step, has_powers, broken, remarks } = listed;
        let (fault, unread) = broken.map_or((None, 0), |(fault, unread)| (Some(fault), unread));
        let terms = entries.len() + unread;
        let mut series =
            Self { terms, first_power, step, fault, has_powers, remarks, ..Vec::new().into() };
        let place = |index: usize| place(first_power + index * step, entries[index].line);
        for (index, entry) in entries.iter().enumerate() {
            match entry.text.parse() {
                Ok(coefficient) => series.readable.push(coefficient),
                Err(error) => {
                    series.fault = Some(format!("{}: {error}", place(index)));
                    break;
                }
            }
        }
        if has_powers {
            return series;
        }
        let is_marked = |index: usize| {
            let line = entries[index].line;
            line > entries[index - 1].line && gaps.contains(&line)
        };
        let used = series.readable.len().min(Extrapolation::MAX_ORDER + 1);
        let restarts =
            |&index: &usize| shape::restarts_at(&series.readable, index, is_marked(index));
        let marked: Vec<usize> = (1..used).filter(|&index| is_marked(index)).collect();
        if let Some(index) = marked.iter().copied().chain(1..used).find(restarts) {
            let cause =
                "a second series seems to start here; keep only one, or give each term its power";
            series.fault = Some(format!("{}: {cause}", place(index)));
            series.readable.truncate(index);
        } else if let [index, ..] = marked[..]
            && 2 * marked.len() < used
        {
            series
                .remarks
                .push(format!("{} is read as going on with the list above", place(index)));
        }
        series
    }

    fn from_text(text: &str, mut is_whole: bool) -> Parsed<Self> {
        let mut lines = rows::logical_lines(text);
        if lines.len() > MAX_LINES || !is_whole {
            // The last line may have been cut in the middle of a number.
            lines.truncate(MAX_LINES.min(lines.len().saturating_sub(1).max(1)));
            is_whole = false;
        }
        let rows = rows::of_lines(&lines);
        let mut listed = match polynomial::find(&lines, &rows)? {
            Some(listed) => listed,
            None => layout::read(rows, is_whole)?,
        };
        thousands::resolve(&mut listed);
        let gaps = lines.iter().filter(|line| line.follows_gap).map(|line| line.number);
        let gaps: Vec<usize> = gaps.collect();
        let mut series = Self::of_listed(listed, &gaps, |_, line| format!("line {line}"));
        let counts_up = series.readable.iter().zip(0..).all(|(c, n)| *c == n.into());
        if !series.has_powers && counts_up && series.readable.len() > 2 {
            return Err(
                "the column runs 0, 1, 2, …, so it holds n and the coefficients are missing".into(),
            );
        }
        if !series.has_powers && series.readable.first().is_some_and(Exact::is_zero) {
            series
                .remarks
                .push("the leading 0 is read as a term, so delete it if it is a header".into());
        }
        Ok(series)
    }
}

/// The coefficients of x⁰, x¹, ….
impl From<Vec<Exact>> for PowerSeries {
    fn from(readable: Vec<Exact>) -> Self {
        let terms = readable.len();
        Self {
            readable,
            terms,
            first_power: 0,
            step: 1,
            fault: None,
            path: None,
            has_powers: false,
            remarks: Vec::new(),
        }
    }
}

/// Reads what a file would hold.
impl FromStr for PowerSeries {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_text(&with_plain_spaces(text), true).map_err(Error::InvalidInput)
    }
}

impl fmt::Display for PowerSeries {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { terms, first_power, step, .. } = self;
        if let Some(path) = &self.path {
            write!(out, "{}: ", path.display())?;
        }
        write!(out, "read {terms} terms, from power {first_power}, in steps of {step}")?;
        self.remarks.iter().try_for_each(|remark| write!(out, "; {remark}"))?;
        match terms - self.unpadded_terms() {
            0 => {}
            1 => write!(out, "; the last 0 is left out as padding")?,
            zeros => write!(out, "; the last {zeros} zeros are left out as padding")?,
        }
        if self.looks_reversed() {
            write!(out, "; the list looks reversed")?;
        }
        Ok(())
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
