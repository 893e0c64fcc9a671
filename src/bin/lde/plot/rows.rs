//! `--plot` for a table: a panel for each field, and a curve for each value of the other inputs.

use lattice_lde::system::Row;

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

    let panel = |field: &&str| {
        let values = || {
            rows.iter().filter_map(|row| row.get(field).to_f64()).filter(|value| value.is_finite())
        };
        let (least, most) = values()
            .fold((f64::MAX, 0.0), |(least, most), y| (y.abs().min(least), y.abs().max(most)));
        let is_logarithmic = (*field == "coefficient" || values().all(|y| y > 0.0))
            && most > LOGARITHMIC_SPAN * least
            && most > 100.0;
        let y_label = if is_logarithmic {
            format!("log₁₀ |{}|", symbol(field))
        } else {
            symbol(field).into()
        };
        groups.iter().fold(Chart::new(&title, symbol(x), &y_label), |chart, (label, rows)| {
            let scaled = |y: f64| if is_logarithmic { y.abs().log10() } else { y };
            let points: Vec<_> = rows
                .iter()
                .filter_map(|row| Some((row.get(x).to_f64()?, scaled(row.get(field).to_f64()?))))
                .collect();
            let style = match points.len() {
                0 => return chart,
                _ if varying.iter().any(|name| name == "kind") => Style::Points,
                1..=30 => Style::Joined,
                _ => Style::Line,
            };
            chart.with(if label.is_empty() { symbol(field) } else { label }, style, points)
        })
    };
    fields.iter().map(panel).collect()
}
