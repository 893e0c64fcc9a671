//! Signs that a series has not reached its asymptotic form, although its approximants agree.

use super::estimates::{Estimates, Extrapolation, Method};
use super::sequence::SequencePoint;
use crate::analysis::transition::falls_clearly;
use crate::evaluator::LatticeSummary;
use crate::model::Model;
use crate::uncertain::Estimate;
use crate::warning::Warning;

/// A method is steady enough to contradict another by this many of its own spreads.
const SPREADS: f64 = 3.0;
/// A relative gap in κ_c that is too wide for the ratio method's own corrections.
const OTHER_SINGULARITY: f64 = 0.02;
/// The critical points of the last orders lie within this share of their own limit.
const SAME_SINGULARITY: f64 = 0.3;
/// A gap in γ that is too wide for those corrections.
const LEAST_GAP: f64 = 0.02;
/// Below four dimensions, fluctuations raise γ above 1 by more than this for each dimension less.
/// The first term of the ε expansion alone gives 1/6, and the next adds to it.
const LEAST_ANOMALY: f64 = 0.2;
/// An error this small marks an exact fit, as of the Gaussian model.
const EXACT: f64 = 1e-9;

/// Whether the growth of the coefficients contradicts the approximants. That growth speaks of the
/// nearest singularity, so it counts only if that is steady on the positive axis.
pub(super) fn methods_disagree(best: &Estimates, methods: &[(Method, Estimates)]) -> bool {
    let of = |wanted| methods.iter().find(|(method, _)| *method == wanted).map(|found| found.1);
    let nearest = of(Method::Ratio).and_then(|ratio| ratio.kappa_c);
    let Some(nearest) = nearest.filter(|nearest| nearest.error < OTHER_SINGULARITY * nearest.value)
    else {
        return false;
    };
    let contradicts = |own: Option<Estimate>, other: Option<Estimate>, least: f64| {
        own.zip(other).is_some_and(|(own, other)| {
            (own.value - other.value).abs() > own.error.max(SPREADS * other.error).max(least)
        })
    };
    // Approximants that are far steadier than the amplitudes know better.
    let is_comparable =
        |other: &Estimate| best.gamma.is_some_and(|own| other.error < SPREADS * own.error);
    let gamma = of(Method::CoherentAnomaly).and_then(|anomaly| anomaly.gamma).filter(is_comparable);
    contradicts(best.kappa_c, Some(nearest), OTHER_SINGULARITY * nearest.value)
        || contradicts(best.gamma, gamma, LEAST_GAP)
}

/// Whether the singularity lies beyond a first-order transition. The sequence tells that only if its
/// critical points are near it, and not at some other singularity.
pub(super) fn is_spinodal(found: &Extrapolation) -> bool {
    let last = &found.sequence[found.sequence.len() - 3..];
    let is_near = |point: &SequencePoint| {
        found
            .best
            .kappa_c
            .is_some_and(|best| (point.kappa_c / best.value - 1.0).abs() < SAME_SINGULARITY)
    };
    let quartics: Vec<f64> = last.iter().rev().map(|point| point.quartic).collect();
    last.iter().all(is_near) && falls_clearly(found.sequence.len(), &quartics)
}

/// The doubt that comes from knowing the lattice, if there is one.
pub(super) fn of_lattice(
    model: &Model,
    lattice: &LatticeSummary,
    order: usize,
    best: &Estimates,
) -> Option<Warning> {
    // That first term goes as (N + 2)/(N + 8), so walks have three quarters of it.
    let share = if model.components() == 0 { 0.75 } else { 1.0 };
    let anomaly = share * LEAST_ANOMALY * (4.0 - lattice.dimension as f64);
    // An error as wide as the anomaly itself says nothing either way.
    let is_near_mean_field = |gamma: Estimate| {
        gamma.error > EXACT && gamma.value + (gamma.error - anomaly).max(0.0) < 1.0 + anomaly
    };
    Warning::of_loops(lattice, order).or(match lattice.dimension {
        ..4 => best.gamma.is_some_and(is_near_mean_field).then_some(Warning::Crossover),
        4 => Some(Warning::Logarithms),
        _ => None,
    })
}
