//! The parameter that a calculation solves for.

use lattice_lde_runtime::Model;
use lattice_lde_runtime::internal::Layout;

use super::error::{Result, refuse};
use super::parameters::Parameters;
use super::point::check_name;
use super::system::System;
use super::time_axis::PERIOD;

/// The position among the physical parameters of the one that is named to be solved for.
pub(super) fn named_unknown(system: &System, name: &str) -> Result<usize> {
    let name = system.spelling(name);
    let names = system.model().layout().physical_names();
    if PERIOD.contains(&name) && !names.contains(&name) {
        return refuse(
            "nt has no critical value, since it is a whole number: list several, and solve for another parameter",
        );
    }
    check_name(system.model(), name, &names)?;
    Ok(names.iter().position(|known| *known == name).unwrap_or_default())
}

/// The position of the one to solve for, if none is named.
pub(super) fn default_unknown(model: &Model, given: &Parameters) -> usize {
    let (layout, terms) = (model.layout(), model.terms());
    let has_kappa = given.get(layout.physical_names()[Layout::KAPPA]).is_some();
    match terms.iter().position(|term| term.power() == 2) {
        Some(term) if given.get(terms[term].coupling()).is_some() => Layout::KAPPA,
        Some(term) if has_kappa || terms[term].default().is_none() => layout.position_of_term(term),
        _ => Layout::KAPPA,
    }
}
