//! The κ at which the symmetric state loses its stability: the first zero of 1/χ at ⟨φ⟩ = 0.

use super::error_bar::{Approach, Reading, first_order, settle};
use crate::resum::{Balanced, Consensus, Dlog, Factor};
use crate::uncertain::Estimate;

/// A zero with a smaller exponent is one half of a pair that cancels, and no transition.
const LEAST_EXPONENT: f64 = 0.4;

/// From the series of 1/χ. There is none if most approximants of the last orders have no zero.
pub(super) fn instability(series: &[f64]) -> Option<Estimate> {
    let order = series.len() - 1;
    let at = |n: usize| Some((n, first_zero(&series[..=n])?));
    let earlier: Vec<_> = (first_order(order)..order).filter_map(at).collect();
    Some(settle(&earlier, order, first_zero(series)?, Approach::Singular))
}

pub(super) fn first_zero(series: &[f64]) -> Option<Reading> {
    let Balanced { coefficients, unit, .. } = Balanced::new(series);
    let mut approximants = Dlog::band(&coefficients);
    approximants.extend(Dlog::band(&coefficients[..coefficients.len() - 1]));
    let is_transition = |factor: &&Factor| {
        let inverse = factor.inverse_position;
        inverse.im.abs() < 1e-6 * inverse.re && factor.exponent.re > LEAST_EXPONENT
    };
    let mut zeros = Vec::new();
    for Dlog { factors, .. } in &approximants {
        let inverses =
            factors.iter().filter(is_transition).map(|factor| factor.inverse_position.re);
        zeros.extend(inverses.reduce(f64::max).map(|inverse| unit / inverse));
    }
    if 2 * zeros.len() <= approximants.len() {
        return None;
    }
    let Consensus { value, spread } = Consensus::of(zeros);
    Some(Reading { value, spread, dissent: 0.0, rounding: 1e-12 * value })
}
