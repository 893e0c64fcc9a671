//! What the table for people says otherwise than the formats for programs.

use std::borrow::Cow;

use crate::system::{Cell, Row};

fn usual_lattice_name(row: &Row) -> Option<&'static str> {
    match (row.get("lattice"), row.get("dim")) {
        (Cell::Text(name), Cell::Integer(2)) if name == "hypertetrahedral" => Some("triangular"),
        (Cell::Text(name), Cell::Integer(3)) if name == "hypertetrahedral" => Some("fcc"),
        _ => None,
    }
}

/// The rows with each lattice under the name that it usually goes by.
pub fn with_usual_names(rows: &[Row]) -> Cow<'_, [Row]> {
    let mut named = Cow::Borrowed(rows);
    for (index, row) in rows.iter().enumerate() {
        if let Some(name) = usual_lattice_name(row) {
            named.to_mut()[index].replace("lattice", name.into());
        }
    }
    named
}

/// What a reader could take for something else.
pub fn remarks(rows: &[Row]) -> Vec<&'static str> {
    let is_spin =
        |row: &Row| matches!(row.get("model"), Cell::Text(name) if name.starts_with("spin-"));
    let mut remarks = Vec::new();
    if rows.iter().any(is_spin) {
        remarks.push(
            "A spin-S model has one component, with the values -S..S, as an Ising spin does. \
             For an isotropic magnet, use --model heisenberg.",
        );
    }
    if rows.iter().any(|row| {
        row.cells().any(|(name, _)| name == "transition")
            && row.cells().any(|(name, _)| name == "engine")
    }) {
        remarks.push(
            "This is the critical point of the truncation at this order, not of the model; \
             `lde transition` estimates the model's.",
        );
        remarks.push(
            "The drift is how far kappa moved, relatively, in the last two orders. The model's \
             point can be several times as far.",
        );
    }
    remarks
}
