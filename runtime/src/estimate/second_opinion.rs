//! A quick check of a truncation's ⟨φ⟩ against the resummed equation of state.

use super::Estimator;
use super::landscape::{Frame, Landscape};
use super::unit::Unit;
use crate::error::{Error, Result};
use crate::evaluator::Potential;
use crate::model::Layout;
use crate::resum::{Family, resum};

/// ⟨φ⟩ passes if the model's surely lies within this share of it. That leaves a margin to 3%.
const TOLERANCE: f64 = 0.02;
/// Between these multiples of κ_c, ⟨φ⟩ is steep in κ, and a slightly shifted κ_c is enough to fail.
const CRITICAL_REGION: [f64; 2] = [0.9, 1.06];

/// Whether the model's ⟨φ⟩ may be 3% from this one. What has no estimate is not faulted.
pub(crate) fn is_off_model(potential: &Potential, physical: &[f64], phi: f64) -> bool {
    if potential.order() < Estimator::MIN_ORDER {
        return false;
    }
    let (model, unit) = (potential.model(), Unit::of(potential.model(), physical));
    let found = match unit == Unit::ONE {
        true => check(potential, physical, phi),
        false => {
            let potential = potential.with_values_of(unit.model(model));
            check(&potential, &unit.physical(model, physical), unit.field(phi))
        }
    };
    found.unwrap_or(false)
}

fn check(potential: &Potential, physical: &[f64], phi: f64) -> Result<bool> {
    let at = Landscape::new(potential, Frame::Own, Vec::new()).at(physical)?;
    let (kappa, table) = (at.kappa, &at.table);
    let is_symmetric_state = phi == 0.0 && table.is_symmetric;
    let passes = match is_symmetric_state {
        true => kappa * table.surroundings.coordination * table.lone(0.0)?.variance < 1.0,
        false => brackets_a_root(potential, physical, phi)?,
    };
    if passes {
        return Ok(false);
    }
    let critical = match table.is_symmetric && table.model().can_order(table.surroundings.dimension)
    {
        true => table.critical_kappa(&at.susceptibility(&table.centre()?, &[1.0])),
        false => None,
    };
    let [low, high] = CRITICAL_REGION;
    // A series too short for the loops hardly places κ_c, so a broken state gets no benefit of that doubt.
    let errors = if is_symmetric_state || table.sees_loops() { 0.0 } else { 1.0 };
    Ok(match critical {
        Some(critical) if kappa > high * (critical.value - errors * critical.error) => true,
        Some(critical) if kappa > low * critical.value => false,
        _ => !is_symmetric_state,
    })
}

/// Whether J(m) surely passes through the source within the tolerance of `phi`.
fn brackets_a_root(potential: &Potential, physical: &[f64], phi: f64) -> Result<bool> {
    for side in [-1.0, 1.0] {
        let terms = match potential.source_terms(physical, &(phi + side * TOLERANCE * phi.abs())) {
            // Towards the end of the field's range, J(m) is infinite.
            Err(Error::InvalidInput(_)) if side * phi > 0.0 => continue,
            Err(Error::InvalidInput(_)) => return Ok(false),
            terms => terms?,
        };
        let source = resum(&terms, 1.0, Family::Quadratic);
        // J(m) falls with m.
        if side * (physical[Layout::SOURCE] - source.value) < source.scatter {
            return Ok(false);
        }
    }
    Ok(true)
}
