//! The [radial integrals](super::radial) at a high precision, as series in the source:
//!
//! Z_q = Σ_k (h²/2)^k/k! B_(q+k)(0) R_(q+k),   R_q = ∫ r^(N − 1 + 2q) e^(−V(r)) dr.
//!
//! Only the highest few R_q take a quadrature, and their high power of r hides the kink at the origin.
//! The rest follow by parts, from (N + 2q) R_q = Σ_p p c_p R_(q + p/2), where V = Σ c_p r^p. A negative c_p
//! makes that cancel. The loss is measured, and paid for with more bits.

use std::f64::consts::LN_2;

use super::bessel::sphere_area;
use super::grid::{Grid, Polynomial};
use super::quadrature::Differences;
use super::radial::{Integrals, STEP_SHARE};
use crate::cancel::stop_if_cancelled;
use crate::number::{Real, horner, power, square};

/// A deep ring takes more spare bits than this for each of the result's, and the Bessel functions are then quicker.
const MOST_SPARE: f64 = 2.0;

/// The step and the number of nodes for r^exponent e^(−V), if they form one run from the origin.
fn grid(rough: &[f64], bits: u32, exponent: usize) -> Option<(f64, usize)> {
    let grid = Grid::plan(rough, bits, exponent, 0).ok()?;
    let [window] = grid.windows[..] else { return None };
    if window.first != 0.0 {
        return None;
    }
    let step = STEP_SHARE * grid.step.abs();
    let height = |n: usize| exponent as f64 * (n as f64).ln() - horner(rough, &(n as f64 * step));
    let heights: Vec<f64> = (0..(window.count as f64 / STEP_SHARE) as usize).map(height).collect();
    let peak = heights.iter().copied().fold(f64::MIN, f64::max);
    let last = heights.iter().rposition(|&it| it > peak - f64::from(bits + 4) * LN_2)?;
    Some((step, last + 1))
}

/// How many terms the series takes, where h r is at most `x`, unless that is more than the bits.
fn terms_needed(x: f64, components: usize, bits: u32) -> Option<usize> {
    let mut below_peak = 0.0;
    (1..=bits as usize).find(|&k| {
        below_peak -= (x * x / (2 * k * (components + 2 * k - 2)) as f64).ln().min(0.0);
        below_peak > f64::from(bits) * LN_2
    })
}

/// ∫ r^n e^(−V) dr for `count` values of n, from `lowest` in steps of two, unless the rule is too coarse.
fn by_quadrature<T: Real>(
    potential: &[T],
    rough: &[f64],
    lowest: usize,
    count: usize,
    bits: u32,
) -> Option<Vec<T>> {
    let (step, nodes) = grid(rough, bits, lowest + 2 * count)?;
    // Rounding grows along the run of differences.
    let zero = T::with_bits(0.0, bits + potential.len() as u32 * (nodes.ilog2() + 1));
    let potential: Polynomial<T> = potential.iter().map(|it| zero.plus(it)).collect();
    let step = zero.real(step);
    let mut weights =
        Differences::new(potential.len(), |n| horner(&potential, &(step.clone() * n as f64)));
    let (mut sums, mut coarse_error) = (vec![zero.clone(); count], zero.clone());
    let mut powers = vec![zero.clone()];
    for n in 1..nodes {
        stop_if_cancelled();
        weights.advance();
        powers.push(match (2..=n.isqrt()).find(|factor| n % factor == 0) {
            Some(factor) => powers[factor].times(&powers[n / factor]),
            None => power(&zero.integer(n as i64), lowest),
        });
        let mut term = powers[n].times(weights.value());
        coarse_error = term.clone() - coarse_error;
        sums[0].increase(&term);
        for sum in &mut sums[1..] {
            term = term * (n * n) as f64;
            sum.increase(&term);
        }
    }
    // Halving the step squares the error at the least, and divides that of the kink by 2^lowest.
    let tolerance = zero.real(-f64::from(bits) * LN_2 / 2.0).exp();
    let is_converged = coarse_error.abs() <= tolerance * &sums[0];
    let scaled = |(index, sum): (usize, T)| sum * power(&step, lowest + 2 * index + 1);
    is_converged.then(|| sums.into_iter().enumerate().map(scaled).collect())
}

/// The bits that a descent from R_q may lose: twice the negative terms of V, at the radius where its
/// highest term alone would put the weight of R_q.
fn foreseen_loss(rough: &[f64], components: usize, q: usize) -> f64 {
    let degree = (rough.len() - 1) as f64;
    let radius = ((components + 2 * q) as f64 / degree / rough[rough.len() - 1]).powf(1.0 / degree);
    let negative: Polynomial<f64> = rough.iter().map(|it| (-it).max(0.0)).collect();
    2.0 * horner(&negative, &radius) / LN_2 + 8.0
}

/// At least `count` of the R_q, right to the precision of the potential, which has no source.
fn radial_moments<T: Real>(potential: &[T], components: usize, count: usize) -> Option<Vec<T>> {
    let rough: Polynomial<f64> = potential.iter().map(Real::to_f64).collect();
    let needed = f64::from(potential[0].bits());
    // More bits take a higher power to hide the kink, and a longer descent loses more.
    let mut first = count;
    let spare = loop {
        let spare = foreseen_loss(&rough, components, first);
        if spare.is_nan() || spare > MOST_SPARE * needed {
            return None;
        }
        if 4.0 * first as f64 >= needed + spare {
            break spare;
        }
        first = ((needed + spare) / 4.0) as usize + 1;
    };
    let bits = (needed + spare) as u32;
    let lowest = components - 1 + 2 * first;
    let known = by_quadrature(potential, &rough, lowest, potential.len() / 2, bits)?;

    let zero = T::with_bits(0.0, bits);
    let factors: Vec<T> =
        (2..potential.len()).step_by(2).map(|p| zero.plus(&potential[p]) * p as f64).collect();
    let descend = |factors: &[T]| {
        let mut all = [vec![zero.clone(); first], known.clone()].concat();
        let mut scratch = zero.clone();
        for q in (0..first).rev() {
            let mut sum = zero.clone();
            for (factor, higher) in factors.iter().zip(&all[q + 1..]) {
                sum.add_product(factor, higher, &mut scratch);
            }
            all[q] = sum / (components + 2 * q) as f64;
        }
        all
    };
    let moments = descend(&factors);
    let size = descend(&factors.iter().map(T::abs).collect::<Vec<T>>()).swap_remove(0);
    let loss = (size / &moments[0]).ln().to_f64() / LN_2;
    (loss < spare).then_some(moments)
}

/// Z_0 … Z_top, unless the source is strong or the ring of the potential is far from the origin. `tilted`
/// is V(r) − h r, in a type of any width.
pub(super) fn integrals<T: Real>(
    tilted: &[T],
    components: usize,
    top: usize,
) -> Option<Integrals<T>> {
    let like = &tilted[0];
    let rough: Polynomial<f64> = tilted.iter().map(Real::to_f64).collect();
    if !rough.iter().all(|c| c.is_finite()) || rough[rough.len() - 1] == 0.0 {
        return None;
    }
    let grid = Grid::plan(&rough, like.bits(), 2 * top + components, 0).ok()?;
    let outermost = grid.windows.last()?;
    let end = (outermost.first + outermost.count as f64) * grid.step.abs();
    let terms = terms_needed(rough[1] * end, components, like.bits())?;
    let mut potential = tilted.to_vec();
    potential[1] = like.real(0.0);
    let moments = radial_moments(&potential, components, top + terms)?;

    let mut at_origin = sphere_area(components, like);
    let mut weighted = Vec::new();
    for (q, moment) in moments[..top + terms].iter().enumerate() {
        weighted.push(at_origin.times(moment));
        at_origin = at_origin / (components + 2 * q) as f64;
    }
    let (mut values, mut scratch) = (vec![like.real(0.0); top + 1], like.clone());
    let (mut factor, half_square) = (like.real(1.0), square(&tilted[1]) / 2.0);
    for k in 0..terms {
        stop_if_cancelled();
        for (value, moment) in values.iter_mut().zip(&weighted[k..]) {
            value.add_product(&factor, moment, &mut scratch);
        }
        factor = factor * &half_square / (k + 1) as f64;
    }
    Some(Integrals { values, ln_factor: like.real(0.0), radius: like.real(1.0) })
}

#[cfg(all(test, feature = "portable-float"))]
mod tests {
    use super::super::radial;
    use super::*;
    use crate::number::{Elementary, Portable};

    #[test]
    fn it_declines_a_top_coupling_whose_radius_overflows() {
        let tilted = [0.0, -0.3, 1.0, 0.0, 1e-310].map(|it| Portable::with_bits(it, 128));
        assert!(integrals(&tilted, 2, 5).is_none());
    }

    #[test]
    fn it_matches_the_integrals_of_bessel_functions() {
        const TOP: usize = 5;
        for (components, tilted) in [
            (2, &[0.0, -4.4, 4.5, 0.0, 0.25][..]),
            (3, &[0.0, -0.9, -9.0, 0.0, 24.0]),
            (4, &[0.0, -0.9, -30.0, 0.0, 24.0]),
            (4, &[0.0, 0.0, 3.0, 0.0, -2.0, 0.0, 1.0]),
        ] {
            let tilted: Vec<Portable> =
                tilted.iter().map(|&it| Portable::with_bits(it, 128)).collect();
            let found = integrals(&tilted, components, TOP).unwrap();
            let other = radial::integrals(&tilted, components, TOP, 128).unwrap();
            let mut unit = other.ln_factor.exp();
            for (found, value) in found.values.into_iter().zip(&other.values) {
                let miss = (found / value / &unit - 1.0).to_f64();
                assert!(miss.abs() < 1e-33, "N = {components}: {miss:e}");
                unit = unit * square(&other.radius);
            }
        }
    }
}
