//! `--plot` for a table: a panel for each field, and a curve for each value of the other inputs.

use std::f64::consts::LN_10;

use crate::system::Row;

use super::chart::{Chart, Style};

/// Values that span more than this ratio, with one sign, are drawn as their logarithm.
const LOGARITHMIC_SPAN: f64 = 1e3;

fn symbol(field: &str) -> &str {
    match field {
        "kappa" => "κ",
        "kappa_c" => "critical κ",
        "alpha" => "α",
        "alpha_c" => "critical α",
        "source" => "J",
        "phi" => "⟨φ⟩",
        "chi" => "χ (explicit)",
        "chi_diff" => "χ (from the optimised f)",
        "specific_heat" => "specific heat",
        "potential" => "Γ(m) + J m",
        "source_at_m" => "J(m)",
        "beta" => "β",
        "gamma" => "γ",
        "delta" => "δ",
        other => other,
    }
}

/// `varying` names the columns that tell rows apart. Unless `x` is given, the numeric one with the
/// most values goes along the axis.
pub fn panels(rows: &[Row], varying: &[String], x: Option<&str>, fields: &[&str]) -> Vec<Chart> {
    let distinct = |name: &&String| {
        let mut values: Vec<u64> =
            rows.iter().filter_map(|row| row.get(name).to_f64()).map(f64::to_bits).collect();
        values.sort_unstable();
        values.dedup();
        values.len()
    };
    let x = x
        .or(varying
            .iter()
            .filter(|name| distinct(name) > 1)
            .max_by_key(distinct)
            .map(String::as_str))
        .unwrap_or("order");
    let setting = |row: &Row, name: &str| format!("{} = {}", symbol(name), row.get(name).text(6));
    let mut groups: Vec<(String, Vec<&Row>)> = Vec::new();
    let mut positions = std::collections::HashMap::new();
    for row in rows {
        let label = varying
            .iter()
            .filter(|name| *name != x)
            .map(|name| setting(row, name))
            .collect::<Vec<_>>()
            .join(", ");
        let position = *positions.entry(label.clone()).or_insert(groups.len());
        if position == groups.len() {
            groups.push((label, Vec::new()));
        }
        groups[position].1.push(row);
    }
    let fixed = ["model", "lattice", "dim", "order"]
        .into_iter()
        .filter(|name| Row::is_constant(rows, name));
    let title = fixed.map(|name| {
        if matches!(name, "dim" | "order") {
            setting(&rows[0], name)
        } else {
            rows[0].get(name).text(6)
        }
    });
    let title = title.collect::<Vec<_>>().join(", ");

    fields.iter().map(|field| panel(&title, x, field, &groups, varying)).collect()
}

/// One field against `x`. A field that has a column of errors gets them as a band.
fn panel(
    title: &str,
    x: &str,
    field: &str,
    groups: &[(String, Vec<&Row>)],
    varying: &[String],
) -> Chart {
    let (rows, errors) = (|| groups.iter().flat_map(|(_, rows)| rows), format!("{field}_error"));
    let has_errors = rows().any(|row| row.cells().any(|(name, _)| name == errors));
    let values = || rows().filter_map(|row| row.get(field).to_f64()).filter(|y| y.is_finite());
    let (least, most) =
        values().fold((f64::MAX, 0.0), |(least, most), y| (y.abs().min(least), y.abs().max(most)));
    let is_logarithmic = (field == "coefficient" || values().all(|y| y > 0.0))
        && most > LOGARITHMIC_SPAN * least
        && most > 100.0;
    let name = if has_errors && field == "chi" { "χ" } else { symbol(field) };
    let y_label = if is_logarithmic { format!("log₁₀ |{name}|") } else { name.into() };

    let mut chart = Chart::new(title, symbol(x), &y_label);
    for (label, rows) in groups {
        let (mut points, mut widths) = (Vec::new(), Vec::new());
        for row in rows {
            // An estimate that is missing leaves a gap.
            let y = row.get(field).to_f64().or(has_errors.then_some(f64::NAN));
            let (Some(x), Some(y)) = (row.get(x).to_f64(), y) else { continue };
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
            _ if varying.iter().any(|name| name == "kind") => Style::Points,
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
