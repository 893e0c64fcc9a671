//! Arithmetic on series in κ, and the sum of one with its error.

use super::tuning::{DISSENT, DLOG_SCATTER, ERROR_FACTOR, NEXT_TERM, ROOT_SCATTER};
use crate::resum::{Consensus, Family, first_divergence};
use crate::uncertain::Estimate;

/// Relative to the first terms of a series. The rounding of the later ones shows in its approximants.
pub(super) const ROUNDING: f64 = 1e-14;

/// The coefficients of κ⁰, κ¹, …
pub(super) type Series = Vec<f64>;

/// Adds `factor` times another series, as far as both go.
pub(super) fn add(sum: &mut Series, factor: f64, other: &[f64]) {
    sum.truncate(other.len());
    for (term, other) in sum.iter_mut().zip(other) {
        *term += factor * other;
    }
}

/// Σ_k `factors[k]` × `all[k]`.
pub(super) fn combined(factors: &[f64], all: &[Series]) -> Series {
    let mut sum = vec![0.0; all[0].len()];
    for (&factor, series) in factors.iter().zip(all) {
        add(&mut sum, factor, series);
    }
    sum
}

/// Each coefficient times a function of its power.
pub(super) fn weighted(series: &[f64], weight: impl Fn(f64) -> f64) -> Series {
    series.iter().enumerate().map(|(n, term)| weight(n as f64) * term).collect()
}

pub(super) fn product(one: &[f64], other: &[f64]) -> Series {
    (0..one.len().min(other.len())).map(|n| (0..=n).map(|i| one[i] * other[n - i]).sum()).collect()
}

pub(super) fn quotient(top: &[f64], bottom: &[f64]) -> Series {
    let mut result = Series::new();
    for n in 0..top.len().min(bottom.len()) {
        let known: f64 = (0..n).map(|i| result[i] * bottom[n - i]).sum();
        result.push((top[n] - known) / bottom[0]);
    }
    result
}

/// `outer`(`inner`), where the inner series starts with 0.
pub(super) fn composed(outer: &[f64], inner: &[f64]) -> Series {
    let mut sum = vec![0.0; outer.len().min(inner.len())];
    for coefficient in outer.iter().rev() {
        sum = product(&sum, inner);
        sum[0] += coefficient;
    }
    sum
}

/// The inverse function of a series that starts with 0, by Lagrange's formula.
pub(super) fn reverted(series: &[f64]) -> Series {
    let mut power: Series = (1..series.len()).map(|n| f64::from(n == 1)).collect();
    let mut inverse = vec![0.0];
    for n in 1..series.len() {
        power = quotient(&power, &series[1..]);
        inverse.push(power[n - 1] / n as f64);
    }
    inverse
}

/// A series that starts with 1, to any power.
pub(super) fn raised(series: &[f64], power: f64) -> Series {
    let mut found = vec![1.0];
    for n in 1..series.len() {
        let term = |k: usize| (power * k as f64 - (n - k) as f64) * series[k] * found[n - k];
        found.push((1..=n).map(term).sum::<f64>() / n as f64);
    }
    found
}

/// The square root of a series over its first term.
pub(super) fn relative_root(series: &[f64]) -> Series {
    let mut root = vec![1.0];
    for n in 1..series.len() {
        let known: f64 = (1..n).map(|i| root[i] * root[n - i]).sum();
        root.push((series[n] / series[0] - known) / 2.0);
    }
    root
}

/// The x with Σ_l `matrix[k][l]` x_l = `right[k]`. The matrix must start as the identity.
pub(super) fn solved(matrix: &[Vec<Series>], right: &[Series]) -> Vec<Series> {
    let mut solution = right.to_vec();
    for n in 1..right[0].len() {
        for (k, row) in matrix.iter().enumerate() {
            for (l, entry) in row.iter().enumerate() {
                solution[k][n] -= (0..n).map(|i| entry[n - i] * solution[l][i]).sum::<f64>();
            }
        }
    }
    solution
}

/// The sum that the approximants of a family agree on, with its error.
pub(super) fn with_error(consensus: Consensus, family: Family, sees_loops: bool) -> Estimate {
    let Consensus { value, scatter, dissent, least_term, next_term, first_terms } = consensus;
    // Approximants cannot foresee loops that the series has never seen.
    let next_term = if sees_loops { next_term } else { least_term };
    let [scatter, dissent] = match family {
        Family::Quadratic => [scatter, DISSENT * dissent],
        Family::Root => [ROOT_SCATTER * scatter, DISSENT * dissent],
        // A Padé approximant cannot follow a power, so its dissent says nothing.
        Family::Dlog => [DLOG_SCATTER * scatter, 0.0],
    };
    let error = ERROR_FACTOR * scatter.hypot(dissent).hypot(NEXT_TERM * next_term);
    Estimate { value, error: error + ROUNDING * first_terms.max(value.abs()) }
}

/// The first κ > 0 at which a series diverges. Corrections to scaling shift all its approximants alike,
/// so its error takes in the change from a series that is a quarter shorter.
pub(super) fn critical_kappa(chi: &[f64]) -> Option<Estimate> {
    let found = first_divergence(chi)?;
    let shorter = first_divergence(&chi[..chi.len() - chi.len() / 4]);
    let drift = shorter.map_or(0.0, |earlier| earlier.value - found.value);
    Some(Estimate { value: found.value, error: (ERROR_FACTOR * found.scatter).hypot(drift) })
}
