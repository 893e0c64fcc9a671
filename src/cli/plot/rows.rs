//! `--plot` for a table: a panel for each field, and a curve for each value of the other inputs.

use std::collections::HashMap;
use std::f64::consts::LN_10;

use crate::system::{Cell, Row, Value};

use super::chart::{Chart, Style};

/// Values that span more than this ratio, with one sign, are drawn as their logarithm.
const LOGARITHMIC_SPAN: f64 = 1e3;
/// Inputs within this share of one another are drawn as differences.
const CLOSE: f64 = 1e-6;

pub(super) fn symbol(field: &str) -> &str {
    match field {
        "kappa" => "κ",
        "kappa_c" => "critical κ",
        "alpha" => "α",
        "alpha_c" => "critical α",
        "mu" => "μ",
        "mu_c" => "critical μ",
        "anisotropy_c" => "critical anisotropy",
        "source" => "J",
        "phi" => "⟨φ⟩",
        "chi" => "χ (explicit)",
        "chi_diff" => "χ (from the optimised f)",
        "specific_heat" => "specific heat",
        "heat_capacity" => "heat capacity",
        "internal_energy" => "internal energy",
        "order_parameter" => "order parameter",
        "structure_factor" => "structure factor",
        "temperature" => "T",
        "field" => "B",
        "potential" => "Γ(m) + J m",
        "source_at_m" => "J(m)",
        "beta" => "β",
        "gamma" => "γ",
        "delta" => "δ",
        other => other,
    }
}

/// For each row, the first that has the same cell in this column.
fn first_alike(rows: &[Row], name: &str) -> Vec<usize> {
    let mut first = HashMap::new();
    let alike =
        |(index, row): (usize, &Row)| *first.entry(row.get(name).text(usize::MAX)).or_insert(index);
    rows.iter().enumerate().map(alike).collect()
}

/// The columns that do not merely follow an earlier one, as j follows J unless it is given.
fn independent<'a>(rows: &[Row], varying: &'a [String]) -> Vec<&'a str> {
    let (mut kept, mut patterns) = (Vec::new(), Vec::new());
    for name in varying {
        let pattern = first_alike(rows, name);
        if name == "kind" || !patterns.contains(&pattern) {
            kept.push(name.as_str());
            patterns.push(pattern);
        }
    }
    kept
}

/// How a column is laid along the horizontal axis.
pub(super) struct Abscissa<'a> {
    column: &'a str,
    is_logarithmic: bool,
    /// The value from which the others are counted, if they are too close for short labels.
    origin: Option<&'a Value>,
    /// N_t is drawn as the temperature 1/N_t, on which an infinite time has a place.
    is_period: bool,
}

impl<'a> Abscissa<'a> {
    fn new(rows: &'a [Row], column: &'a str) -> Self {
        let mut values: Vec<f64> = rows.iter().filter_map(|row| row.get(column).to_f64()).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let at = |index: usize| values.get(index).copied().unwrap_or(0.0);
        let least = at(0);
        let middle = at(values.len() / 2);
        let most = at(values.len().saturating_sub(1));
        let is_close = most - least < CLOSE * most.abs() && !Row::is_constant(rows, column);
        let origin = match rows.first().map(|row| row.get(column)) {
            Some(Cell::Real(first)) if is_close => Some(first),
            _ => None,
        };
        // Evenly spaced values stay so, however near to zero they start.
        let is_logarithmic = least > 0.0 && most > LOGARITHMIC_SPAN * least && middle <= 0.1 * most;
        let is_count = |row: &Row| matches!(row.get(column), Cell::Integer(_) | Cell::Text(_));
        let is_period = column == "nt" && rows.iter().all(is_count);
        Self { column, is_logarithmic: is_logarithmic && !is_period, origin, is_period }
    }

    pub fn label(&self) -> String {
        let name = symbol(self.column);
        match self.origin {
            Some(origin) => format!("{name} − {name}₀, with {name}₀ ≈ {}", origin.to_decimal(12)),
            None if self.is_period => "temperature 1/nt".into(),
            None if self.is_logarithmic => format!("log₁₀ {name}"),
            None => name.into(),
        }
    }

    pub fn of(&self, row: &Row) -> Option<f64> {
        match (row.get(self.column), self.origin) {
            (Cell::Real(value), Some(origin)) => Some(value.distance_from(origin)),
            (cell, _) if self.is_period => Some(cell.to_f64().map_or(0.0, f64::recip)),
            (cell, _) if self.is_logarithmic => cell.to_f64().map(f64::log10),
            (cell, _) => cell.to_f64(),
        }
    }
}

/// The rows of a table as curves.
pub(super) struct Grouped<'a> {
    pub title: String,
    pub x: Abscissa<'a>,
    /// The label and the rows of each curve.
    pub groups: Vec<(String, Vec<&'a Row>)>,
    /// Whether the rows are points of several kinds, which no line should join.
    has_kinds: bool,
}

impl<'a> Grouped<'a> {
    /// `varying` names the columns that tell rows apart. Unless `x` is given, the numeric one with the
    /// most values goes along the axis.
    pub fn new(rows: &'a [Row], varying: &'a [String], x: Option<&'a str>) -> Self {
        let varying = independent(rows, varying);
        let is_numeric = |name: &&str| rows.iter().any(|row| row.get(name).to_f64().is_some());
        let distinct = |name: &&str| {
            first_alike(rows, name).into_iter().zip(0..).filter(|(a, b)| a == b).count()
        };
        let longest = varying.iter().copied().filter(is_numeric).max_by_key(distinct);
        let x = x.or(longest).unwrap_or("order");
        let setting =
            |row: &Row, name: &str| format!("{} = {}", symbol(name), row.get(name).text(6));
        let mut groups: Vec<(String, Vec<&Row>)> = Vec::new();
        let mut positions = HashMap::new();
        for row in rows {
            let label = varying
                .iter()
                .filter(|&&name| name != x)
                .map(|name| setting(row, name))
                .collect::<Vec<_>>()
                .join(", ");
            let position = *positions.entry(label.clone()).or_insert(groups.len());
            if position == groups.len() {
                groups.push((label, Vec::new()));
            }
            groups[position].1.push(row);
        }
        let fixed = ["material", "model", "lattice", "dim", "nt", "order"]
            .into_iter()
            .filter(|name| Row::is_constant(rows, name) && *rows[0].get(name) != Cell::Missing);
        let title = fixed.map(|name| {
            if matches!(name, "dim" | "nt" | "order") {
                setting(&rows[0], name)
            } else {
                rows[0].get(name).text(6)
            }
        });
        let title = title.collect::<Vec<_>>().join(", ");
        Self { title, x: Abscissa::new(rows, x), groups, has_kinds: varying.contains(&"kind") }
    }
}

/// A panel for each field, with the rows [grouped](Grouped::new).
pub fn panels(rows: &[Row], varying: &[String], x: Option<&str>, fields: &[&str]) -> Vec<Chart> {
    let grouped = Grouped::new(rows, varying, x);
    fields.iter().map(|field| panel(&grouped, field)).collect()
}

/// One field. If it has a column of errors, it gets them as a band.
fn panel(Grouped { title, x, groups, has_kinds }: &Grouped, field: &str) -> Chart {
    let rows = || groups.iter().flat_map(|(_, rows)| rows);
    let errors = format!("{field}_error");
    let has_errors = rows().any(|row| row.cells().any(|(name, _)| name == errors));
    let values = || rows().filter_map(|row| row.get(field).to_f64()).filter(|y| y.is_finite());
    let (least, most) =
        values().fold((f64::MAX, 0.0), |(least, most), y| (y.abs().min(least), y.abs().max(most)));
    let is_logarithmic = (field == "coefficient" || values().all(|y| y > 0.0))
        && most > LOGARITHMIC_SPAN * least
        && (most > 100.0 || x.is_logarithmic);
    let name = if has_errors && field == "chi" { "χ" } else { symbol(field) };
    let y_label = if is_logarithmic { format!("log₁₀ |{name}|") } else { name.into() };

    let mut chart = Chart::new(title, &x.label(), &y_label);
    for (label, rows) in groups {
        let (mut points, mut widths) = (Vec::new(), Vec::new());
        for row in rows {
            // An estimate that is missing leaves a gap.
            let y = row.get(field).to_f64().or(has_errors.then_some(f64::NAN));
            let (Some(x), Some(y)) = (x.of(row), y) else { continue };
            let error = row.get(&errors).to_f64().unwrap_or(0.0);
            points.push((x, if is_logarithmic { y.abs().log10() } else { y }));
            widths.extend(has_errors.then_some(if is_logarithmic {
                error / (y * LN_10)
            } else {
                error
            }));
        }
        let style = match points.len() {
            0 => continue,
            _ if *has_kinds => Style::Points,
            2.. if has_errors => Style::Banded,
            1..=30 => Style::Joined,
            _ => Style::Line,
        };
        chart = chart
            .with(if label.is_empty() { name } else { label }, style, points)
            .with_errors(widths);
    }
    chart
}
