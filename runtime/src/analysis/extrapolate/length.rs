//! ν, η and g₄, from the second moment μ₂ ∼ χ ξ².
//!
//! If two series are singular at one point with the exponents p and q, the ratios of their
//! coefficients make a series that is singular at exactly 1, with the exponent 1 + p − q. So μ₂ over χ²
//! gives ην, free of any error in κ_c, and 2ν = γ + ην.

use super::approximant::shapes;
use super::drift::{ROUNDING, slow_drift, still_to_come, with_drift};
use super::estimates::Extrapolation;
use super::pool::{FAMILIES, MIN_SURVIVORS, Pool, median};
use crate::number::{Real, power};
use crate::threads::map_in_parallel;
use crate::uncertain::Estimate;
use crate::warning::Warning;

/// The drifts look back over this many orders, and each consensus over one more.
const LOOK_BACK: usize = 7;

/// The series of μ₂, which may be shorter than that of χ.
pub struct SecondMoment<T> {
    /// Its coefficients.
    pub series: Vec<T>,
    /// The volume of a site, in the same unit of length.
    pub site_volume: f64,
}

fn product<T: Real>(a: &[T], b: &[T]) -> Vec<T> {
    let term = |n: usize| (1..=n).fold(a[0].times(&b[n]), |sum, i| sum + a[i].times(&b[n - i]));
    (0..a.len().min(b.len())).map(term).collect()
}

/// (series / its first term)^exponent
fn raised<T: Real>(series: &[T], exponent: f64) -> Vec<T> {
    let mut result = vec![series[0].real(1.0)];
    for n in 1..series.len() {
        let mut sum = series[0].real(0.0);
        for i in 1..=n {
            sum = sum + series[i].times(&result[n - i]) * (exponent * i as f64 - (n - i) as f64);
        }
        result.push(sum / &series[0] / n as f64);
    }
    result
}

/// p − q, from the ratios of two series.
fn excess_exponent<T: Real>(above: &[T], below: &[T]) -> Option<Estimate> {
    let order = above.len() - 1;
    // An irrational factor keeps the equations solvable when they could be of lower degree.
    let unit = above[0].fraction(1, 1000).exp();
    let ratio = |n: usize| above[n].clone() / &below[n] / power(&unit, n);
    let ratios: Vec<T> = (0..=order).map(ratio).collect();
    let pool = Pool::new(&ratios, (order - LOOK_BACK).max(5), Some(&unit), None);
    let (consensus, drift) = with_drift(&pool, order, &FAMILIES)?;
    let slow = if consensus.is_exact {
        0.0
    } else {
        slow_drift(order, |n| Some(pool.consensus(n, &FAMILIES)?.exponent)).unwrap_or(drift)
    };
    let Estimate { value, error } = consensus.exponent;
    Some(Estimate { value: value - 1.0, error: error.hypot(slow) })
}

/// The value at 1 of a series that stays finite there, by the approximants of two orders.
fn limit_at_one<T: Real>(series: &[T], order: usize) -> Option<Estimate> {
    let mut tasks = Vec::new();
    for last in order - 1..=order {
        tasks.extend(shapes(1, false, last + 2).into_iter().map(|shape| (last, shape)));
    }
    let one = series[0].real(1.0);
    let limits = map_in_parallel(&tasks, |(last, shape)| shape.limit(&series[..=*last], &one));
    let values: Vec<f64> = limits.into_iter().flatten().collect();
    (values.len() >= MIN_SURVIVORS).then(|| median(values.into_iter()))
}

/// g₄ = −v χ₄ / (χ² ξ^d) at κ_c. With ξ² = κ s(κ), what is left of it after κ^(−d/2) is a series.
fn coupling<T: Real>(
    [chi, chi4]: [&[T]; 2],
    second_moment: &SecondMoment<T>,
    dimension: usize,
    kappa_c: Estimate,
) -> Option<Estimate> {
    let mu2 = &second_moment.series[1..];
    let half = dimension as f64 / 2.0;
    // In a free field, χ₄ is nothing but rounding.
    let noise = chi[0].epsilon().sqrt();
    if chi4.iter().zip(product(chi, chi)).all(|(term, size)| term.abs() <= size.abs() * &noise) {
        return Some(Estimate { value: 0.0, error: 0.0 });
    }
    let series = product(&product(chi4, &raised(chi, half - 2.0)), &raised(mu2, -half));
    let series: Vec<T> = series.into_iter().map(|term| term / &chi[0] / &chi[0]).collect();
    let slope = (mu2[0].clone() / &chi[0]).to_f64() / (4.0 * half);
    let at = |kappa: f64, order: usize| {
        let unit = chi[0].real(kappa);
        let scaled: Vec<T> = (0..=order).map(|n| power(&unit, n) * &series[n]).collect();
        let Estimate { value, error } = limit_at_one(&scaled, order)?;
        let factor = second_moment.site_volume / (slope * kappa).powf(half);
        Some(Estimate { value: -value * factor, error: error * factor })
    };
    let order = series.len() - 1;
    let now = at(kappa_c.value, order)?;
    let change = |other: Estimate| (other.value - now.value).abs();
    // The least of these would be a chance agreement, and the largest the noise of a low order.
    let drift =
        |back: usize| Some(change(at(kappa_c.value, order - back)?) * still_to_come(order, back));
    let drifts: Vec<f64> = (2..=(order / 2 - 2).clamp(2, 6)).filter_map(drift).collect();
    let drift = (!drifts.is_empty()).then(|| median(drifts.into_iter()).value)?;
    let shifts =
        [-1.0, 1.0].map(|side| at(kappa_c.value + side * kappa_c.error, order).map(change));
    let shift = shifts.into_iter().flatten().reduce(f64::max)?;
    let error = now.error.hypot(drift).hypot(shift);
    Some(Estimate { value: now.value, error })
}

/// Adds ν, η and g₄ to the best estimates, with a warning for any that is missing.
pub(super) fn add_lengths<T: Real>(
    found: &mut Extrapolation,
    [chi, chi4]: [&[T]; 2],
    second_moment: &SecondMoment<T>,
    dimension: usize,
) {
    let mu2 = &second_moment.series;
    let best = &mut found.best;
    if let Some(((gamma, kappa_c), both)) =
        best.gamma.zip(best.kappa_c).zip(excess_exponent(mu2, &product(chi, chi)))
    {
        // Corrections to scaling shift the two the same way.
        let nu = Estimate {
            value: (gamma.value + both.value) / 2.0,
            error: (gamma.error + both.error) / 2.0,
        };
        let error = both.error.hypot(both.value * gamma.error / (2.0 * nu.value)) / nu.value;
        if nu.is_surely_positive() {
            (best.nu, best.eta) =
                (Some(nu), Some(Estimate { value: both.value / nu.value, error }));
        }
        // A correction to scaling acts on g₄ like a small exponent, which its approximants share and
        // so cannot show. That of ην is as large, and over R terms it makes a factor R^error.
        let share = both.error * (mu2.len() as f64).ln();
        best.g4 = coupling([chi, chi4], second_moment, dimension, kappa_c)
            .map(|g4| Estimate { error: g4.error.hypot(share * g4.value).max(ROUNDING), ..g4 });
    }
    let all = [("nu", best.nu), ("eta", best.eta), ("g4", best.g4)];
    let missing: Vec<&str> =
        all.iter().filter(|each| each.1.is_none()).map(|each| each.0).collect();
    if !missing.is_empty() {
        found.warnings.push(Warning::NoLength(missing));
    }
}
