//! The correlation length of a state, from ξ² = μ₂/(2dχ) = Zχ/(2d).
//!
//! Z = μ₂/χ² is the coefficient of the gradient term in the effective action. It starts as zκ, and
//! diverges only as ξ^η. So it needs a shorter series than χ does, at least in the symmetric phase.

use super::branch::Branch;
use super::error_bar::{Approach, Reading, first_order, settle};
use super::reading::{View, unforeseeable};
use crate::error::Result;
use crate::evaluator::HoppingSeries;
use crate::number::horner;
use crate::resum::{Consensus, Family, resum};
use crate::uncertain::Estimate;

/// Relative to the terms of Z: the rounding in the moments of high degree, with a margin.
const ROUNDING: f64 = 1e-12;

/// Z at the ⟨φ⟩ of a state.
fn gradient_term(view: View, gradient: &HoppingSeries, state: &Branch) -> Result<Estimate> {
    let (kappa, order) = (view.kappa, gradient.order());
    let series_at =
        |j: f64| gradient.coefficients_of(view.table.model(), &view.table.couplings_at(j));
    let series = series_at(state.site.j)?;
    let read = |series: &[f64]| {
        let Consensus { value, spread } = resum(series, kappa, Family::Dlog);
        Reading { value, spread, dissent: 0.0, rounding: 0.0 }
    };
    let earlier: Vec<_> = (first_order(order)..order).map(|n| (n, read(&series[..=n]))).collect();
    let mut last = read(&series);
    let sees_loops = order >= view.table.lattice().order_for_loops();
    let other = resum(&series, kappa, Family::Pade).value - last.value;
    last.dissent = unforeseeable(&series, kappa, sees_loops).hypot(other);
    let sizes: Vec<f64> = series.iter().take(5).map(|coefficient| coefficient.abs()).collect();
    last.rounding = ROUNDING * horner(&sizes, &kappa.abs());
    let mut found = settle(&earlier, order, last, Approach::Singular);

    let shift = state.values.phi.error / state.site.variance;
    if shift > 1e-9 * state.site.scale {
        let moved = read(&series_at(state.site.j + shift.min(state.site.scale))?);
        found.error = found.error.hypot(moved.value - found.value);
    }
    Ok(found)
}

/// ξ, if the series can tell it.
pub(super) fn correlation_length(
    view: View,
    gradient: &HoppingSeries,
    state: &Branch,
) -> Option<Estimate> {
    let chi = state.values.chi;
    if view.kappa == 0.0 || chi.value == 0.0 {
        return Some(Estimate { value: 0.0, error: (view.kappa.abs() * chi.error).sqrt() });
    }
    let term = gradient_term(view, gradient, state).ok()?;
    let doubt = (term.error / term.value).hypot(chi.error / chi.value);
    let value = (term.value * chi.value / (2 * view.table.lattice().dimension) as f64).sqrt();
    (doubt < 1.0 && value.is_finite())
        .then(|| Estimate { value, error: value * doubt / (2.0 - doubt) })
}
