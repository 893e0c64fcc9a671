//! Quadratic approximants (Shafer 1974): P + Q f + R f² = 0, with polynomials fitted to the series.
//!
//! Unlike a Padé approximant, one of these can have a branch point. So it can follow a series up to
//! a spinodal, or to the edge of a phase.

use crate::linear::solve;
use crate::number::horner;

/// The degrees of P, Q and R differ by at most this.
const MAX_IMBALANCE: usize = 2;

/// The value at `x` of each balanced approximant that uses the whole series. Of its two branches,
/// each takes the one nearer to `guide`. Past a branch point, that is their common real part.
pub(super) fn values(series: &[f64], x: f64, guide: f64) -> Vec<f64> {
    let square: Vec<f64> =
        (0..series.len()).map(|n| (0..=n).map(|i| series[i] * series[n - i]).sum()).collect();
    let Some(total) = series.len().checked_sub(2) else { return Vec::new() };
    let mut values = Vec::new();
    for q_degree in (total / 3).saturating_sub(1)..=total / 3 + 2 {
        for r_degree in (total / 3).saturating_sub(1).max(1)..=total / 3 + 2 {
            let Some(p_degree) = total.checked_sub(q_degree + r_degree) else { continue };
            let (low, high) =
                (p_degree.min(q_degree).min(r_degree), p_degree.max(q_degree).max(r_degree));
            if high - low <= MAX_IMBALANCE {
                values.extend(value(series, &square, [p_degree, q_degree, r_degree], x, guide));
            }
        }
    }
    values
}

fn value(series: &[f64], square: &[f64], degrees: [usize; 3], x: f64, guide: f64) -> Option<f64> {
    let [p_degree, q_degree, r_degree] = degrees;
    // With Q(0) = 1, this is how the coefficient of xⁿ in Q f + R f² depends on the unknowns.
    let row = |n: usize| -> Vec<f64> {
        let term = |of: &[f64], back: usize| n.checked_sub(back).map_or(0.0, |n| of[n]);
        let mut row = Vec::with_capacity(q_degree + r_degree + 2);
        row.extend((1..=q_degree).map(|k| term(series, k)));
        row.extend((0..=r_degree).map(|k| term(square, k)));
        row
    };
    let right: Vec<f64> = series[p_degree + 1..].iter().map(|term| -term).collect();
    let unknowns = solve((p_degree + 1..series.len()).map(row).collect(), &right)?;
    let mut p = 0.0;
    for n in (0..=p_degree).rev() {
        p = p * x - series[n] - row(n).iter().zip(&unknowns).map(|(a, b)| a * b).sum::<f64>();
    }
    let (q, r) = unknowns.split_at(q_degree);
    let q = 1.0 + x * q.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient);
    let r = horner(r, &x);

    let discriminant = q * q - 4.0 * p * r;
    if discriminant < 0.0 {
        return Some(-q / (2.0 * r));
    }
    let half = -(q + discriminant.sqrt().copysign(q)) / 2.0;
    let one = half / r;
    let other = p / half;
    Some(if (one - guide).abs() < (other - guide).abs() { one } else { other })
}
