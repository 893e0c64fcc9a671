//! Rows as text, in three formats.

use crate::system::{Cell, Row};
use clap::ValueEnum;
use serde_json::Value;

/// The digits of a number in a table of several rows, unless more are asked for.
const TABLE_DIGITS: usize = 12;
const ALL_DIGITS: usize = usize::MAX;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

/// The rows as text. `digits` is the number asked for, if any.
pub fn render(rows: &[Row], format: Format, digits: Option<usize>) -> String {
    match (format, rows) {
        (Format::Json, _) => json(rows),
        (_, []) => String::new(),
        (Format::Csv, _) => csv(rows),
        (Format::Table, [row]) => list(row),
        (Format::Table, _) => table(rows, digits.unwrap_or(TABLE_DIGITS)),
    }
}

fn json(rows: &[Row]) -> String {
    let value = |cell: &Cell| match cell {
        Cell::Integer(value) => Value::from(*value),
        Cell::Flag(value) => Value::from(*value),
        Cell::Missing => Value::Null,
        _ => Value::from(cell.text(ALL_DIGITS)),
    };
    let object = |row: &Row| {
        Value::Object(row.cells().map(|(name, cell)| (name.into(), value(cell))).collect())
    };
    format!("{:#}\n", Value::Array(rows.iter().map(object).collect()))
}

fn csv(rows: &[Row]) -> String {
    const FITS: &str = "records of one length go into memory";
    let (names, mut writer) = (Row::columns(rows), csv::Writer::from_writer(Vec::new()));
    writer.write_record(&names).expect(FITS);
    for row in rows {
        writer.write_record(names.iter().map(|name| row.get(name).text(ALL_DIGITS))).expect(FITS);
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into()
}

/// One row, with a line for each field.
fn list(row: &Row) -> String {
    let mut lines = Vec::new();
    for (name, cell) in row.cells() {
        let text = cell.text(ALL_DIGITS);
        if !text.is_empty() {
            lines.push(vec![name.into(), text]);
        }
    }
    align(&lines)
}

/// Several rows, under one line with the fields that they share.
fn table(rows: &[Row], digits: usize) -> String {
    let (mut shared, mut varying) = (Vec::new(), Vec::new());
    for name in Row::columns(rows) {
        let first = rows[0].get(name).text(digits);
        if !Row::is_constant(rows, name) {
            varying.push(name);
        } else if !first.is_empty() {
            shared.push(format!("{name} = {first}"));
        }
    }
    let mut lines = vec![varying.iter().map(ToString::to_string).collect()];
    for row in rows {
        lines.push(varying.iter().map(|name| row.get(name).text(digits)).collect());
    }
    format!("# {}\n{}", shared.join(", "), align(&lines))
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
