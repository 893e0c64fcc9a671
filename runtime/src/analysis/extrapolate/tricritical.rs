//! The side of a tricritical point on which a model lies, from the series of χ and χ₄.
//!
//! Order n has the j⁴ term Q_n at its own critical point. Near a tricritical point,
//! n^p Q_n = u − c n^(−φ), where u is positive on the continuous side, and φ is the crossover exponent.
//! The fluctuations that an order has not seen stiffen the field, so c > 0. A positive Q_n therefore
//! means a continuous transition. It is first order if Q_n is negative even with all its drift to come.

use super::natural_unit;
use super::sequence::sequence;
use crate::analysis::Transition;
use crate::number::{Real, power};
use crate::resum::euler;

/// Euler's transformation stops odd and even orders from zigzagging. These strengths must all agree.
const STRENGTHS: [f64; 3] = [0.25, 0.5, 1.0];
const MIN_ORDER: usize = 8;

/// φ and p = 2 + γ − 2Δ − φ. In the plane they are those of the tricritical Ising model.
fn exponents(dimension: usize) -> [f64; 2] {
    if dimension == 2 { [4.0 / 9.0; 2] } else { [(dimension as f64 - 2.0).min(2.0) / 2.0, 0.0] }
}

/// Whether the first divergence of χ is a continuous transition, or lies past a first-order one.
pub fn kind_of_divergence<T: Real>(chi: &[T], chi4: &[T], dimension: usize) -> Transition {
    let order = chi.len().min(chi4.len()) - 1;
    let Some(unit) = (order >= MIN_ORDER).then(|| natural_unit(chi)).flatten() else {
        return Transition::Undecided;
    };
    let in_unit = |series: &[T], degree: usize| -> Vec<f64> {
        let term = |n: usize| series[n].clone() * power(&unit, n) / power(&chi[0], degree);
        (0..=order).map(|n| term(n).to_f64()).collect()
    };
    let (chi, chi4) = (in_unit(chi, 1), in_unit(chi4, 2));
    let growth = (chi[order] / chi[order / 2]).abs().powf(1.0 / (order - order / 2) as f64);
    let [crossover, p] = exponents(dimension);
    let earlier = order - order / 3;
    let to_come = 1.0 / ((order as f64 / earlier as f64).powf(crossover) - 1.0);

    let (mut is_continuous, mut is_first_order) = (true, true);
    for strength in STRENGTHS {
        let [chi, chi4] = [&chi, &chi4].map(|series| euler(series.clone(), strength * growth));
        let points = sequence(&chi, Some(&chi4));
        let quartic = |n: usize| points[n - 1].quartic * (n as f64).powf(p);
        is_continuous &= quartic(order) > 0.0 && quartic(order - 1) > 0.0;
        is_first_order &=
            quartic(order) + to_come * (quartic(order) - quartic(earlier)).abs() < 0.0;
    }
    match (is_continuous, is_first_order) {
        (true, _) => Transition::Continuous,
        (_, true) => Transition::FirstOrder,
        _ => Transition::Undecided,
    }
}
