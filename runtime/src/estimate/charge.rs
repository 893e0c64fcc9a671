//! What a chemical potential adds to an estimate: the density n = −∂Γ/∂μ at the state's ⟨φ⟩, and the
//! cost of the phase of the action.

use super::branch::Branch;
use super::error_bar::Approach;
use super::phase::{Phase, Verdict};
use super::reading::View;
use super::table::Coefficients;
use crate::error::Result;
use crate::number::horner;
use crate::uncertain::Estimate;

/// Relative to a term of Γ: the rounding in the moments of high degree, with a margin.
const ROUNDING: f64 = 1e-12;

/// The series of the density at a trial source.
fn density_series(view: View, j: f64) -> Result<Coefficients> {
    let mut values = view.table.densities(j)?;
    if j == 0.0 {
        // Only loops round time carry charge, and the other terms cancel up to rounding.
        let first = view.table.lattice().period_within(view.order).unwrap_or(view.order + 1);
        values[..first].fill(0.0);
    }
    let noise = values.iter().map(|value| ROUNDING * value.abs()).collect();
    Ok(Coefficients { values, noise })
}

/// The sum of that series, and how far its plain sum lies from that.
fn sum_density(view: View, mut series: Coefficients, approach: Approach) -> (Estimate, f64) {
    // The term of mean-field theory is exact, and would drown the rest.
    let mean_field = std::mem::take(&mut series.values[1]) * view.kappa;
    let rest = view.settled_sum(&series, approach);
    let distance = (horner(&series.values, &view.kappa) - rest.value).abs();
    (Estimate { value: mean_field + rest.value, ..rest }, distance)
}

/// The density of a symmetric state, carried on by the loops of a free field.
fn continued_density(view: View, state: &Branch, series: Coefficients) -> Option<Estimate> {
    let windings = view.table.windings.as_ref().filter(|_| view.kappa > 0.0)?;
    let mut terms = series.values;
    for (power, term) in (0..).zip(&mut terms) {
        *term *= view.kappa.powi(power);
    }
    let found = windings.continued_density(&terms, view.drive().hopping * state.values.chi.value);
    found.map(|sum| Estimate { error: sum.error + ROUNDING * sum.value.abs(), ..sum })
}

/// The density of a state. An infinite error means that the series cannot tell it.
pub(super) fn density(view: View, state: &Branch) -> Result<Estimate> {
    let Branch { site, values, thermal_density, .. } = state;
    let approach = view.approach(&view.table.slice(site.j)?);
    let series = density_series(view, site.j)?;
    let (mut found, distance) = sum_density(view, series.clone(), approach);
    found.error = found.error.hypot(thermal_density.unforeseen);
    if site.j != 0.0 {
        // The approximants may pass over terms that set in late.
        found.error = found.error.hypot(distance.min(thermal_density.seen));
    } else if let Some(continued) = continued_density(view, state, series)
        && continued.error < found.error
    {
        found = continued;
    }
    if !(values.f.error.is_finite() && values.phi.error.is_finite()) {
        return Ok(Estimate { error: f64::INFINITY, ..found });
    }
    // It goes as ⟨φ⟩² near a threshold, so the step is to the edge of the range of ⟨φ⟩.
    if values.phi.error > 0.0 {
        let step = 2.0 * values.phi.error / site.variance;
        let taken = step.clamp(1e-6 * site.j.abs().min(site.scale), site.scale);
        let nearby = density_series(view, site.j + taken.copysign(site.j))?;
        let (moved, _) = sum_density(view, nearby, approach);
        found.error += (moved.value - found.value).abs() * step / taken / 2.0;
    }
    Ok(found)
}

/// The f of the `full` model less that of the `quenched` one, which lacks the phase.
pub(super) fn phase_cost(
    full: (View, &Verdict),
    quenched: (View, &Verdict),
) -> Result<Option<Estimate>> {
    let (Verdict::State(phase, state), Verdict::State(other_phase, other)) = (full.1, quenched.1)
    else {
        return Ok(None);
    };
    let plain = state.values.f.minus(other.values.f);
    let are_symmetric = [*phase, *other_phase] == [Phase::Symmetric; 2];
    if !are_symmetric || !plain.error.is_finite() || full.0.table.windings.is_some() {
        return Ok(Some(plain));
    }
    // The two share most of their error, so the series of their difference is sharper.
    let (own, theirs) = (full.0.table.slice(0.0)?, quenched.0.table.slice(0.0)?);
    let mut series = own.potential;
    for n in 0..series.values.len() {
        series.values[n] -= theirs.potential.values[n];
        series.noise[n] += theirs.potential.noise[n];
    }
    Ok(Some(full.0.settled_sum(&series, quenched.0.approach(&theirs))))
}
