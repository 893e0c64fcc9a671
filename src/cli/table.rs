//! Rows as text, in three formats.

use std::io::{self, Write};

use crate::system::{Cell, Row};
use clap::ValueEnum;

use crate::cli::people;

/// The digits of a number in a table of several rows, unless more are asked for.
pub const TABLE_DIGITS: usize = 12;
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
    let mut text = Vec::new();
    write(&mut text, rows, format, digits).expect("memory takes any text");
    String::from_utf8_lossy(&text).into()
}

/// [`render`], a row at a time.
pub fn write(
    out: &mut dyn Write,
    rows: &[Row],
    format: Format,
    digits: Option<usize>,
) -> io::Result<()> {
    match (format, rows) {
        (Format::Json, []) => out.write_all(b"[]\n"),
        (Format::Json, _) => json(out, rows),
        (_, []) => Ok(()),
        (Format::Csv, _) => csv(out, rows),
        (Format::Table, _) => {
            match &people::with_usual_names(rows)[..] {
                [row] => list(out, row)?,
                rows => table(out, rows, digits.unwrap_or(TABLE_DIGITS))?,
            }
            people::remarks(rows).iter().try_for_each(|remark| writeln!(out, "# {remark}"))
        }
    }
}

fn json(out: &mut dyn Write, rows: &[Row]) -> io::Result<()> {
    let mut text = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        text.extend(if index == 0 { b"[\n  {" } else { b",\n  {" });
        for (column, (name, cell)) in row.cells().enumerate() {
            text.extend(if column == 0 { &b"\n    "[..] } else { b",\n    " });
            serde_json::to_writer(&mut text, name)?;
            text.extend(b": ");
            match cell {
                Cell::Integer(_) | Cell::Flag(_) => text.extend(cell.text(ALL_DIGITS).as_bytes()),
                Cell::Missing => text.extend(b"null"),
                _ => serde_json::to_writer(&mut text, &cell.text(ALL_DIGITS))?,
            }
        }
        text.extend(b"\n  }");
        out.write_all(&text)?;
        text.clear();
    }
    out.write_all(b"\n]\n")
}

fn csv(out: &mut dyn Write, rows: &[Row]) -> io::Result<()> {
    // A closed pipe must stay recognisable.
    let cause = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => io::Error::other(format!("{other:?}")),
    };
    let names = Row::columns(rows);
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(&names).map_err(cause)?;
    // Most columns repeat the row before.
    let mut last = vec![(&Cell::Missing, String::new()); names.len()];
    for row in rows {
        for (name, (known, text)) in names.iter().zip(&mut last) {
            let cell = row.get(name);
            if std::mem::replace(known, cell) != cell {
                *text = cell.text(ALL_DIGITS);
            }
        }
        writer.write_record(last.iter().map(|(_, text)| text)).map_err(cause)?;
    }
    writer.flush()
}

/// One row, with a line for each field.
fn list(out: &mut dyn Write, row: &Row) -> io::Result<()> {
    let mut aligned = Aligned::default();
    for (name, cell) in row.cells() {
        let text = cell.text(ALL_DIGITS);
        if !text.is_empty() {
            aligned.add([name.into(), text]);
        }
    }
    aligned.write(out)
}

/// Several rows, under one line with the fields that they share.
fn table(out: &mut dyn Write, rows: &[Row], digits: usize) -> io::Result<()> {
    let (mut shared, mut varying) = (Vec::new(), Vec::new());
    for name in Row::columns(rows) {
        let first = rows[0].get(name).text(digits);
        if !Row::is_constant(rows, name) {
            varying.push(name);
        } else if !first.is_empty() {
            shared.push(format!("{name} = {first}"));
        }
    }
    let mut aligned = Aligned::default();
    aligned.add(varying.iter().map(ToString::to_string));
    for row in rows {
        aligned.add(varying.iter().map(|name| row.get(name).text(digits)));
    }
    writeln!(out, "# {}", shared.join(", "))?;
    aligned.write(out)
}

/// Lines of cells, kept until the width of each column is known.
#[derive(Default)]
struct Aligned {
    /// Each line with a NUL after every cell.
    lines: Vec<Box<str>>,
    widths: Vec<usize>,
}

impl Aligned {
    fn add(&mut self, cells: impl IntoIterator<Item = String>) {
        let mut line = String::with_capacity(128);
        for (column, cell) in cells.into_iter().enumerate() {
            self.widths.resize(self.widths.len().max(column + 1), 0);
            self.widths[column] = self.widths[column].max(cell.chars().count());
            line.extend([&cell, "\0"]);
        }
        self.lines.push(line.as_str().into());
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut padded = String::new();
        for line in &self.lines {
            padded.clear();
            for (cell, width) in line.split('\0').zip(&self.widths) {
                padded.push_str(cell);
                padded.extend(std::iter::repeat_n(' ', width + 2 - cell.chars().count()));
            }
            writeln!(out, "{}", padded.trim_end())?;
        }
        Ok(())
    }
}
