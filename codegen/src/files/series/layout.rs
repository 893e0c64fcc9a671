//! Which cells of some rows are the coefficients, and which power each belongs to.

use std::collections::BTreeMap;

use super::rows::{Row, is_ellipsis};
use super::spelling::is_number;
use super::{Entry, Listed, MAX_POWER};
use crate::files::document::Parsed;

const INDEX_NAMES: [&str; 3] = ["n", "order", "power"];
/// What pandas and R call a column that only numbers the rows.
const ROW_NUMBER_NAMES: [&str; 4] = ["", "index", "unnamed: 0", "x"];
const VALUE_NAMES: [&str; 6] = ["coefficient", "coefficients", "coeff", "chi", "c_n", "a_n"];
const COMMA_HINT: &str = "decimals need a point, not a comma";
const ROWS_AS_POWERS: &str = "the row numbers are read as the powers, and R counts them from 1, so \
                              add a column \"n\" if the first term is the constant";

pub(super) fn read(mut rows: Vec<Row>, is_whole: bool) -> Parsed<Listed> {
    if let Some(turned) = turned_table(&rows) {
        return Table { header: Vec::new(), rows: turned }.read(is_whole);
    }
    let (start, is_named) = start_of_data(&rows).ok_or("the file has no coefficients")?;
    let mut data = rows.split_off(start);
    drop_footer(&mut data);
    let width = data[0].cells.len();
    let mut header = rows.pop().map_or(Vec::new(), |row| row.cells);
    check_values_are_there(&header, &data)?;
    // R leaves the column of row names out of its header.
    if header.len() + 1 == width && !is_named {
        header.insert(0, String::new());
    }
    if header.len() != width && !is_named {
        header.clear();
    }
    let mut table = Table { header, rows: data };
    table.drop_numeric_titles();
    if is_named || !table.is_list() { table.read(is_whole) } else { Ok(list(table.rows)) }
}

/// Refuses rows that only count, under a header with a further column for the coefficients.
fn check_values_are_there(header: &[String], data: &[Row]) -> Parsed<()> {
    let width = data[0].cells.len();
    let Some(name) = find(header, &VALUE_NAMES).filter(|_| header.len() > width) else {
        return Ok(());
    };
    let cells = |column: usize| data.iter().filter_map(move |row| row.cells.get(column));
    let counts = |&column: &usize| {
        let numbers: Option<Vec<i64>> = cells(column).map(|cell| whole_number(cell)).collect();
        numbers.is_some_and(|n| n.len() > 2 && n.windows(3).all(|n| n[0] + n[2] == 2 * n[1]))
    };
    let mut numeric = (0..width).filter(|&column| is_number(&data[0].cells[column]));
    if numeric.all(|column| counts(&column)) {
        return Err(format!("line {}: the column {:?} is empty", data[0].line, header[name]));
    }
    Ok(())
}

fn find(header: &[String], names: &[&str]) -> Option<usize> {
    names.iter().find_map(|name| header.iter().position(|cell| cell.eq_ignore_ascii_case(name)))
}

/// The first row of data, and whether the row before it names the coefficients.
fn start_of_data(rows: &[Row]) -> Option<(usize, bool)> {
    let pattern = |row: &Row| row.cells.iter().map(|cell| is_number(cell)).collect::<Vec<_>>();
    for (index, pair) in rows.windows(2).enumerate() {
        let [header, next] = [&pair[0].cells, &pair[1].cells];
        let fits = header.len() == next.len() || find(header, &INDEX_NAMES).is_some();
        let has_value = find(header, &VALUE_NAMES)
            .is_some_and(|column| next.get(column).is_none_or(|cell| is_number(cell)));
        let is_text = !pattern(&pair[0]).contains(&true);
        if has_value && fits && is_text && pattern(&pair[1]).contains(&true) {
            return Some((index + 1, true));
        }
    }
    // In a table with columns of text, the rows are alike.
    let are_alike = |three: &[Row]| {
        pattern(&three[0]).contains(&true)
            && three.iter().all(|row| pattern(row) == pattern(&three[0]))
    };
    let start = rows.iter().position(Row::is_numeric).or(rows.windows(3).position(are_alike))?;
    Some((start, false))
}

/// Drops such endings as pandas' `dtype: int64`, or a closing `...`.
fn drop_footer(rows: &mut Vec<Row>) {
    let width = rows[0].cells.len();
    while let [_, .., last] = &rows[..] {
        let is_word = |cell: &String| cell.starts_with(char::is_alphabetic) && !is_number(cell);
        let has_numbers = last.cells.iter().any(|cell| is_number(cell));
        if has_numbers && (last.cells.len() == width || !last.cells.iter().any(is_word)) {
            break;
        }
        rows.pop();
    }
    if let Some(last) = rows.last_mut().filter(|last| last.cells.len() > 1) {
        last.cells.pop_if(|cell| is_ellipsis(cell));
    }
}

/// A cell as a whole number. NumPy writes even those with an exponent.
fn whole_number(cell: &str) -> Option<i64> {
    let value: f64 = cell.parse().ok()?;
    (value.fract() == 0.0 && value.abs() < 1e15).then_some(value as i64)
}

/// The step of some cells, if most of them count up or down evenly.
fn step_of<'a>(cells: impl Iterator<Item = &'a str>) -> Option<i64> {
    let numbers: Vec<Option<i64>> = cells.map(whole_number).collect();
    let mut votes: BTreeMap<i64, usize> = BTreeMap::new();
    for pair in numbers.windows(2) {
        if let [Some(before), Some(after)] = *pair {
            *votes.entry(after - before).or_default() += 1;
        }
    }
    let (step, count) = votes.into_iter().max_by_key(|&(_, count)| count)?;
    (step != 0 && count >= 2 && 3 * count >= 2 * (numbers.len() - 1)).then_some(step)
}

/// The rows of a table that was saved on its side: the powers, and under them the coefficients.
fn turned_table(rows: &[Row]) -> Option<Vec<Row>> {
    let [titles @ .., powers, values] = rows else { return None };
    let labels = usize::from(!is_number(&powers.cells[0]));
    step_of(powers.cells[labels..].iter().map(String::as_str))?;
    let fits = powers.cells.len() == values.cells.len() && powers.cells.len() > 4;
    if !fits || powers.runs_on || titles.iter().any(Row::is_numeric) {
        return None;
    }
    let pair = |(power, value): (&String, &String)| Row {
        cells: vec![power.clone(), value.clone()],
        runs_on: false,
        ..*values
    };
    Some(powers.cells.iter().zip(&values.cells).skip(labels).map(pair).collect())
}

/// The cells in reading order, as the coefficients of successive powers.
fn list(rows: Vec<Row>) -> Listed {
    let first = &rows[0];
    let total = rows.iter().map(|row| row.cells.len()).sum::<usize>();
    let width = first.cells.len();
    let is_marked = first.runs_on;
    let first_power = first.first_power;
    let mut entries = Vec::new();
    let mut fault = None;
    let mut has_ended = false;
    for Row { line, cells, runs_on, .. } in rows {
        if has_ended {
            let choice = "keep one list in the file, or end the line before with a comma, or with \
                          \\ if a number goes on";
            fault = Some(format!("line {line}: more follows the end of the list; {choice}"));
        } else if !is_marked && width == 1 && cells.len() > 1 {
            let count = cells.len();
            fault =
                Some(format!("line {line}: {count} columns, where there was one; {COMMA_HINT}"));
        }
        if fault.is_some() {
            break;
        }
        has_ended = is_marked && !runs_on;
        entries.extend(cells.into_iter().map(|text| Entry { line, text }));
    }
    let broken = fault.map(|fault| (fault, total - entries.len()));
    Listed { entries, first_power, has_powers: first_power > 0, broken, ..Listed::default() }
}

struct Table {
    /// The name of each column, or none at all.
    header: Vec<String>,
    rows: Vec<Row>,
}

impl Table {
    fn width(&self) -> usize {
        self.rows[0].cells.len()
    }

    fn column(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row.cells.get(column).map_or("", String::as_str))
    }

    /// The columns that count up or down.
    fn counting_columns(&self) -> Vec<usize> {
        (0..self.width()).filter(|&column| step_of(self.column(column)).is_some()).collect()
    }

    /// Drops a count of the terms above an indexed table, or the header `0,1` that pandas writes.
    fn drop_numeric_titles(&mut self) {
        let [first, second, _, _, ..] = &self.rows[..] else { return };
        let is_count = first.cells.len() == 1 && second.cells.len() == 2 && !first.runs_on;
        let is_header = first.cells == ["0", "1"] && whole_number(&second.cells[0]) == Some(0);
        let counts_on = step_of(self.column(0).skip(1)).is_some();
        if (is_count || is_header) && counts_on {
            self.rows.remove(0);
        }
    }

    /// Whether the rows are one list, wrapped or in a column.
    fn is_list(&self) -> bool {
        let width = self.width();
        let first = &self.rows[0];
        let (last, others) = self.rows.split_last().expect("the data has a row");
        let is_even = others.iter().all(|row| row.cells.len() == width);
        if others.is_empty() || width == 1 {
            return true;
        }
        if !self.counting_columns().is_empty() || !first.is_numeric() {
            return false;
        }
        // Without a mark, only a last line that is short, or lines that shorten, show wrapping.
        let is_wrapped = if first.has_commas {
            is_even && last.cells.len() < width
        } else {
            !is_even || last.cells.len() != width
        };
        first.runs_on || (width > 2 && is_wrapped)
    }

    /// Whether a column is named as one that only numbers the rows.
    fn numbers_rows(&self, column: usize) -> bool {
        let name = self.header.get(column).map_or(String::new(), |name| name.to_lowercase());
        ROW_NUMBER_NAMES.contains(&name.as_str())
    }

    fn value_column(&self, counting: &[usize]) -> Parsed<usize> {
        if let Some(column) = find(&self.header, &VALUE_NAMES) {
            return Ok(column);
        }
        let first = &self.rows[0];
        let varies = |column: usize| self.column(column).any(|cell| cell != first.cells[column]);
        let mut candidates: Vec<usize> = (0..self.width()).collect();
        candidates.retain(|&c| is_number(&first.cells[c]) && !counting.contains(&c) && varies(c));
        match (&candidates[..], self.width()) {
            (&[column], _) if !counting.is_empty() || !first.is_numeric() => Ok(column),
            (_, 2) => Ok(1),
            (_, width) => Err(format!(
                "line {}: these {width} columns may be a table or a wrapped list; name one column \
                 \"coefficient\" in a header, or put the list in brackets",
                first.line
            )),
        }
    }

    fn index_column(&self, mut counting: Vec<usize>, value: usize) -> Parsed<Option<usize>> {
        counting.retain(|&column| column != value);
        let varies = |column: usize| {
            self.column(column).any(|cell| Some(cell) != self.column(column).next())
        };
        for wanted in INDEX_NAMES {
            if let Some(column) = find(&self.header, &[wanted])
                && column != value
                && (varies(column) || self.rows.len() == 1)
            {
                return Ok(Some(column));
            }
        }
        if !counting.iter().all(|&column| self.numbers_rows(column)) {
            counting.retain(|&column| !self.numbers_rows(column));
        }
        let is_unnamed = find(&self.header, &VALUE_NAMES).is_none();
        match counting[..] {
            [] if self.width() == 2 && is_unnamed && self.rows[0].is_numeric() => {
                Ok(Some(1 - value))
            }
            [] => Ok(None),
            [first, .., last] if self.column(first).ne(self.column(last)) => Err(format!(
                "columns {} and {} could each hold the powers; name one of them \"n\" in a header",
                first + 1,
                last + 1
            )),
            [column, ..] => Ok(Some(column)),
        }
    }

    fn read(mut self, is_whole: bool) -> Parsed<Listed> {
        let counting = self.counting_columns();
        let value = self.value_column(&counting)?;
        let index = self.index_column(counting, value)?;
        let mut listed = Listed { has_powers: index.is_some(), ..Listed::default() };
        if let Some(column) = index {
            let first_step = || {
                let mut powers = self.column(column).map(whole_number);
                let (first, second) = (powers.next()??, powers.next()??);
                (first != second).then_some(second - first)
            };
            let step = step_of(self.column(column)).or_else(first_step).unwrap_or(1);
            if step < 0 && !is_whole {
                return Err(
                    "the powers run downwards, and the file is too long to reach the lowest".into(),
                );
            } else if step < 0 {
                self.rows.reverse();
            }
            listed.step = step.unsigned_abs() as usize;
            listed.first_power = power_in(&self.rows[0], column)?;
            if listed.first_power == 1 && !self.header.is_empty() && self.numbers_rows(column) {
                listed.remarks.push(ROWS_AS_POWERS.into());
            }
        }
        for row in &self.rows {
            let expected = listed.first_power + listed.entries.len() * listed.step;
            match self.entry(row, value, index.map(|column| (column, expected))) {
                Ok(entry) => listed.entries.push(entry),
                Err(fault) => {
                    listed.broken = Some((fault, self.rows.len() - listed.entries.len()));
                    break;
                }
            }
        }
        Ok(listed)
    }

    /// The coefficient in a row, after checking its width and any (column, power) of the index.
    fn entry(&self, row: &Row, value: usize, index: Option<(usize, usize)>) -> Parsed<Entry> {
        let line = row.line;
        let first = &self.rows[0];
        if row.cells.len() != first.cells.len() {
            return Err(format!(
                "line {line}: {} columns, where line {} has {}; a decimal comma or a thousands \
                 separator would do that",
                row.cells.len(),
                first.line,
                first.cells.len()
            ));
        }
        if let Some((column, expected)) = index {
            let found = power_in(row, column)?;
            if found != expected {
                return Err(format!(
                    "line {line}: found the power {found} where {expected} should be; powers go in \
                     even steps, so write out any coefficient that is 0, and {COMMA_HINT}"
                ));
            }
        }
        match row.cells.get(value).filter(|cell| !cell.is_empty()) {
            Some(text) => Ok(Entry { line, text: text.clone() }),
            None => Err(match self.header.get(value) {
                Some(name) => format!("line {line}: the column {name:?} is empty"),
                None => format!("line {line}: column {} is empty", value + 1),
            }),
        }
    }
}

fn power_in(row: &Row, column: usize) -> Parsed<usize> {
    let cell = row.cells.get(column).map_or("", String::as_str);
    let power = whole_number(cell).and_then(|power| usize::try_from(power).ok());
    power.filter(|&power| power <= MAX_POWER).ok_or_else(|| {
        format!(
            "line {}: {cell:.20?} is no power from 0 to {MAX_POWER}; if the columns are one list, \
             put it in brackets",
            row.line
        )
    })
}
