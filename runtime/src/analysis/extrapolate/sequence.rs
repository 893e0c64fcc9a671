//! The critical point and the mean-field amplitudes at each order, and their limits.
//!
//! At order n, with t = κ/κ_c⁽ⁿ⁾ − 1, the optimised f is a Landau theory: χ = Γ_n/|t| and
//! ⟨φ⟩ = B_n √t. The true exponents show as Γ_n ∼ n^(γ−1) and B_n ∼ n^(1/2−β).
//!
//! On a bipartite lattice, the singularity at −κ_c makes odd and even orders zigzag. So each
//! extrapolation here uses orders of one parity, and the two parities are then averaged.

use crate::number::{Real, power};
use crate::uncertain::Estimate;

/// The critical point of the order-n approximation, and its amplitudes. A value that does not
/// exist at some order is NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SequencePoint {
    /// The order n.
    pub order: usize,
    /// c_(n−1) / c_n.
    pub kappa_c: f64,
    /// Γ in χ = Γ / |κ/κ_c − 1|, on the symmetric side.
    pub chi_amplitude: f64,
    /// B in ⟨φ⟩ = B (κ/κ_c − 1)^(1/2).
    pub phi_amplitude: f64,
    /// ∂⁴f/∂j⁴ over Γ².
    pub(super) quartic: f64,
}

pub(super) fn sequence<T: Real>(chi: &[T], chi4: Option<&[T]>) -> Vec<SequencePoint> {
    let point = |order: usize| {
        let kappa = chi[order - 1].clone() / &chi[order];
        let term = |series: &[T], n: usize| series[n].clone() * power(&kappa, n);
        let amplitude = term(chi, order - 1).to_f64();
        // ∂⁴f/∂j⁴ = −[δⁿ] (1 − δ)³ χ₄(δκ)
        let quartic = chi4.map_or(f64::NAN, |chi4| {
            let mut sum = kappa.real(0.0);
            for (weight, n) in [-1.0, 3.0, -3.0, 1.0].into_iter().zip((0..=order).rev()) {
                sum = sum + term(chi4, n) * weight;
            }
            sum.to_f64()
        });
        SequencePoint {
            order,
            kappa_c: kappa.to_f64(),
            chi_amplitude: amplitude,
            phi_amplitude: amplitude * (6.0 * amplitude / quartic).sqrt(),
            quartic: quartic / (amplitude * amplitude),
        }
    };
    (1..chi.len()).map(point).collect()
}

/// The limit of a sequence that converges as 1/n, with its spread between parities and orders.
fn limit(order: usize, value: impl Fn(usize) -> f64) -> Option<Estimate> {
    let intercept = |n: usize| (n as f64 * value(n) - (n - 2) as f64 * value(n - 2)) / 2.0;
    settle(order, intercept)
}

/// The mean over the two parities, with its change from two orders before as the spread.
fn settle(order: usize, value: impl Fn(usize) -> f64) -> Option<Estimate> {
    let mean = |n: usize| (value(n) + value(n - 1)) / 2.0;
    let error = (mean(order) - mean(order - 2)).abs();
    error.is_finite().then(|| Estimate { value: mean(order), error })
}

/// The limit of the critical points through `order`, which is at least 10.
pub(super) fn critical_limit(points: &[SequencePoint], order: usize) -> Option<Estimate> {
    // For a pure power, 1/κ_c is exactly linear in 1/n.
    let Estimate { value, error } = limit(order, |n| 1.0 / points[n - 1].kappa_c)?;
    Some(Estimate { value: 1.0 / value, error: error / (value * value) })
}

/// γ from how the critical points bend, by Zinn-Justin's ratio method, which needs no κ_c.
pub(super) fn ratio_exponent(points: &[SequencePoint], order: usize) -> Option<Estimate> {
    let ratio = |n: usize| (points[n - 1].kappa_c * points[n - 2].kappa_c).ln();
    let scale = |n: usize| 1.0 / (ratio(n) - ratio(n - 2));
    settle(order, |n| 1.0 + 2.0 * (scale(n) + scale(n - 2)) / (scale(n) - scale(n - 2)).powi(2))
}

/// The power of n with which an amplitude grows. It takes eight orders.
pub(super) fn growth(
    points: &[SequencePoint],
    order: usize,
    amplitude: impl Fn(&SequencePoint) -> f64,
) -> Option<Estimate> {
    if order < 8 {
        return None;
    }
    limit(order, |n| {
        (amplitude(&points[n - 1]) / amplitude(&points[n - 3])).ln()
            / (n as f64 / (n - 2) as f64).ln()
    })
}
