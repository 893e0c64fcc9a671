//! Rows of named cells, and their three formats.

use lattice_lde::{Exact, Float, Real};
use serde_json::Value;

use crate::options::Format;

/// The digits of a number in a table of several rows, unless more are asked for.
const TABLE_DIGITS: usize = 12;

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Text(String),
    Integer(usize),
    Flag(bool),
    /// A value, and how many of its digits are to be shown.
    Real(Float, usize),
    Missing,
}

impl Cell {
    /// A computed value, all of whose digits are yet to be checked.
    pub fn real(value: &impl ToFloat) -> Self {
        Self::rounded(value, usize::MAX)
    }

    pub fn rounded(value: &impl ToFloat, digits: usize) -> Self {
        Self::Real(value.to_float(), digits)
    }

    /// An input: all of its digits if they end, and else `digits` of them.
    pub fn exact(value: &Exact, digits: usize) -> Self {
        let typed = value.to_string();
        let digits = if typed.contains(['/', 'l']) { digits } else { typed.len().max(digits) };
        Self::Real(value.to_real(4 * digits as u32 + 64), digits)
    }

    pub fn to_f64(&self) -> Option<f64> {
        match self {
            Self::Integer(value) => Some(*value as f64),
            Self::Real(value, _) => Some(value.to_f64()),
            Self::Text(text) => text.parse::<Exact>().ok().map(|value| value.to_real(53)),
            Self::Flag(_) | Self::Missing => None,
        }
    }

    pub fn text(&self, most_digits: usize) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Integer(value) => value.to_string(),
            Self::Flag(value) => value.to_string(),
            Self::Real(value, digits) => {
                decimal(value, most_digits.min(*digits).min(digits_in(value.prec())))
            }
            Self::Missing => String::new(),
        }
    }

    fn json(&self) -> Value {
        match self {
            Self::Integer(value) => (*value).into(),
            Self::Flag(value) => (*value).into(),
            Self::Missing => Value::Null,
            _ => self.text(usize::MAX).into(),
        }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<usize> for Cell {
    fn from(value: usize) -> Self {
        Self::Integer(value)
    }
}

/// A working number type, whose values a `Float` holds exactly.
pub trait ToFloat: Real {
    fn to_float(&self) -> Float;
}

impl ToFloat for f64 {
    fn to_float(&self) -> Float {
        Float::with_val(f64::MANTISSA_DIGITS, self)
    }
}

impl ToFloat for Float {
    fn to_float(&self) -> Float {
        self.clone()
    }
}

/// The whole decimal digits in a mantissa.
pub fn digits_in(bits: u32) -> usize {
    (f64::from(bits) * std::f64::consts::LOG10_2) as usize
}

/// `value` rounded to `digits`, without trailing zeros, and with an exponent where that is shorter.
fn decimal(value: &Float, digits: usize) -> String {
    let (negative, mantissa, exponent) = value.to_sign_string_exp(10, Some(digits.max(1)));
    let sign = if negative && !value.is_zero() && !value.is_nan() { "-" } else { "" };
    let Some(point) = exponent else { return format!("{sign}{mantissa}") };
    let kept = mantissa.trim_end_matches('0');
    let split = |at: usize| {
        if kept.len() > at {
            format!("{}.{}", &kept[..at], &kept[at..])
        } else {
            mantissa[..at].into()
        }
    };
    match usize::try_from(point) {
        Ok(at @ 1..=21) if at <= mantissa.len() => format!("{sign}{}", split(at)),
        _ if (-4..=0).contains(&point) => {
            format!("{sign}0.{}{kept}", "0".repeat(point.unsigned_abs() as usize))
        }
        _ => format!("{sign}{}e{}", split(1), point - 1),
    }
}

#[derive(Clone, Debug, Default)]
pub struct Row(pub Vec<(String, Cell)>);

impl Row {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn with(mut self, name: &str, cell: impl Into<Cell>) -> Self {
        self.0.push((name.into(), cell.into()));
        self
    }

    pub fn join(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    pub fn get(&self, name: &str) -> &Cell {
        self.0.iter().find(|(known, _)| known == name).map_or(&Cell::Missing, |(_, cell)| cell)
    }
}

/// The names of the columns, in the order in which they first appear.
pub fn columns(rows: &[Row]) -> Vec<&str> {
    let mut names: Vec<&str> = Vec::new();
    for row in rows {
        let mut next = 0;
        for (name, _) in &row.0 {
            next = 1 + names.iter().position(|known| known == name).unwrap_or_else(|| {
                names.insert(next, name);
                next
            });
        }
    }
    names
}

pub fn is_constant(rows: &[Row], name: &str) -> bool {
    rows.iter().all(|row| row.get(name) == rows[0].get(name))
}

/// The rows as text. `digits` is the number asked for, if any.
pub fn render(rows: &[Row], format: Format, digits: Option<usize>) -> String {
    let names = columns(rows);
    match format {
        Format::Json => {
            let object = |row: &Row| {
                Value::Object(
                    row.0.iter().map(|(name, cell)| (name.clone(), cell.json())).collect(),
                )
            };
            format!("{:#}\n", Value::Array(rows.iter().map(object).collect()))
        }
        _ if rows.is_empty() => String::new(),
        Format::Csv => {
            let mut writer = csv::Writer::from_writer(Vec::new());
            let header = names.iter().map(ToString::to_string).collect();
            let records = rows.iter().map(|row| {
                names.iter().map(|name| row.get(name).text(usize::MAX)).collect::<Vec<_>>()
            });
            for record in std::iter::once(header).chain(records) {
                writer.write_record(record).expect("records of one length go into memory");
            }
            String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into()
        }
        Format::Table if rows.len() == 1 => {
            let line = |(name, cell): &(String, Cell)| vec![name.clone(), cell.text(usize::MAX)];
            align(
                &rows[0].0.iter().map(line).filter(|line| !line[1].is_empty()).collect::<Vec<_>>(),
            )
        }
        Format::Table => {
            let digits = digits.unwrap_or(TABLE_DIGITS);
            let (constant, varying): (Vec<&str>, Vec<&str>) =
                names.iter().partition(|name| is_constant(rows, name));
            let settings = constant
                .iter()
                .map(|name| (name, rows[0].get(name).text(digits)))
                .filter(|(_, text)| !text.is_empty());
            let settings: Vec<String> =
                settings.map(|(name, text)| format!("{name} = {text}")).collect();
            let header = varying.iter().map(ToString::to_string).collect();
            let lines = rows
                .iter()
                .map(|row| varying.iter().map(|name| row.get(name).text(digits)).collect());
            format!(
                "# {}\n{}",
                settings.join(", "),
                align(&std::iter::once(header).chain(lines).collect::<Vec<_>>())
            )
        }
    }
}

fn align(lines: &[Vec<String>]) -> String {
    let width =
        |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..lines[0].len()).map(width).collect();
    let join = |line: &Vec<String>| {
        let padded = line
            .iter()
            .zip(&widths)
            .map(|(text, width)| format!("{text}{}", " ".repeat(width + 2 - text.chars().count())));
        padded.collect::<String>().trim_end().to_string() + "\n"
    };
    lines.iter().map(join).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_show_no_digit_beyond_those_kept() {
        for (value, digits, shown) in [
            (0.25, 10, "0.25"),
            (-0.0, 5, "0"),
            (1234.5678, 6, "1234.57"),
            (1234.5678, 2, "1.2e3"),
            (100.0, 8, "100"),
            (-0.000_123_46, 4, "-0.0001235"),
            (1e-30, 4, "1e-30"),
            (0.99999, 3, "1"),
            (f64::INFINITY, 3, "inf"),
        ] {
            assert_eq!(Cell::rounded(&value, digits).text(usize::MAX), shown);
        }
    }
}
