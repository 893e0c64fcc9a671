//! The radial integrals Z_q = ∫ r^(N − 1 + 2q) B_q(h r) e^(−V(r)) dr, by the trapezoid rule.
//!
//! B_q grows as e^(hr), so the windows are those of a single component in V(r) − h r. For even N, the
//! integrand has a kink at the origin. A window that reaches it is then mapped by
//! r = A ln(1 + exp(t − e^(−t))), which is even far out, and crowds doubly exponentially towards 0.

use std::f64::consts::{LN_2, TAU};

use super::bessel::Ladder;
use super::grid::{Grid, Polynomial, Window};
use crate::error::{Error, Result};
use crate::number::{Real, horner, power, shift_polynomial, square};

const MAX_REFINEMENTS: u32 = 4;
/// The share of the planned step at which even every other node gives half of the digits.
pub(super) const STEP_SHARE: f64 = 0.7;
/// The same for the mapped rule: half of the distance from the real axis within which it is analytic.
const STRIP: f64 = 0.55;

/// The Z_q in units of `radius`, up to a common factor.
pub(super) struct Integrals<T> {
    pub values: Vec<T>,
    pub ln_factor: T,
    pub radius: T,
}

pub(super) struct Node<T> {
    /// From the centre of its window.
    pub offset: T,
    pub width: T,
}

fn even_nodes<T: Real>(window: &Window, planned: f64, like: &T) -> Vec<Node<T>> {
    let start = window.first * planned - window.centre;
    let step = like.real(STEP_SHARE * planned);
    let node = |n: usize| Node { offset: step.clone() * n as f64 + start, width: step.clone() };
    (0..(window.count as f64 / STEP_SHARE) as usize).map(node).collect()
}

/// The step in t, and the logarithm of the least r/A that counts.
pub(super) fn mapping(bits: u32, components: usize, refinements: u32) -> [f64; 2] {
    let digits = f64::from(bits) * LN_2;
    [TAU * STRIP / digits / f64::from(1 << refinements), -digits / components as f64 - 5.0]
}

pub(super) fn mapped_nodes<T: Real>(
    window: &Window,
    planned: f64,
    [spacing, lowest]: [f64; 2],
    like: &T,
) -> Vec<Node<T>> {
    let unit = like.real(STEP_SHARE * planned / spacing);
    let end = window.count as f64 * planned;
    let mut nodes = Vec::new();
    let mut index = (-(-lowest).ln() / spacing).floor();
    loop {
        let t = like.real(spacing) * index;
        let decay = t.negated().exp();
        let u = t - &decay;
        let small = u.abs().negated().exp();
        let sum = small.clone() + 1.0;
        let (r, slope) = if u.sign() > 0 {
            (sum.ln() + u, like.real(1.0) / sum)
        } else {
            (sum.ln(), small / sum)
        };
        let r = r * &unit;
        let width = slope * (decay + 1.0) * &unit * spacing;
        let is_inside = r.to_f64() < end;
        nodes.push(Node { offset: r - window.centre, width });
        if !is_inside {
            return nodes;
        }
        index += 1.0;
    }
}

/// Z_0 … Z_top, right to `bits`. `tilted` is V(r) − h r, with h ≥ 0.
pub(super) fn integrals<T: Real>(
    tilted: &[T],
    components: usize,
    top: usize,
    bits: u32,
) -> Result<Integrals<T>> {
    let like = &tilted[0];
    let field = tilted[1].negated();
    let rough: Polynomial<f64> = tilted.iter().map(Real::to_f64).collect();
    if !rough.iter().all(|c| c.is_finite()) || rough[rough.len() - 1] == 0.0 {
        return Err(Error::OutOfRange("a coupling is too large or too small to integrate".into()));
    }
    let digits = f64::from(bits) * LN_2;
    let mut ladder = Ladder::new(components, top, like);
    for refinements in 0..=MAX_REFINEMENTS {
        let grid = Grid::plan(&rough, bits, top + components - 1, refinements)?;
        let floor = horner(tilted, &like.real(grid.reference));
        let radius = like.real(grid.reference + grid.step * f64::from(4 << refinements));
        let mapping = mapping(bits, components, refinements);
        let (mut sums, mut scratch) = (vec![like.real(0.0); top + 1], like.clone());
        let checked = [0, top / 2];
        let mut coarse_errors = [like.real(0.0), like.real(0.0)];
        for window in &grid.windows {
            let centre = like.real(window.centre);
            let mut rise: Polynomial<T> = tilted.iter().cloned().collect();
            shift_polynomial(&mut rise, &centre);
            rise[0] = horner(tilted, &centre) - &floor;
            let nodes = if window.first == 0.0 && components.is_multiple_of(2) {
                mapped_nodes(window, grid.step, mapping, like)
            } else {
                even_nodes(window, grid.step, like)
            };
            let mut alternating = [like.real(0.0), like.real(0.0)];
            for Node { offset, width } in nodes {
                let r = (centre.clone() + &offset).abs();
                let exponent = ladder.fill(&r.times(&field)) - horner(&rise, &offset);
                let scaled = r / &radius;
                let mut weight = exponent.exp() * power(&scaled, components - 1) * width / &radius;
                let step = square(&scaled);
                for (q, (sum, value)) in sums.iter_mut().zip(&ladder.values).enumerate() {
                    sum.add_product(&weight, value, &mut scratch);
                    if let Some(which) = checked.iter().position(|&each| each == q) {
                        alternating[which] = weight.times(value) - &alternating[which];
                    }
                    weight.scale(&step);
                }
            }
            for (error, sum) in coarse_errors.iter_mut().zip(alternating) {
                error.increase(&sum.abs());
            }
        }
        // Halving the step squares the error, at the least. A sum that overflowed is left to the caller.
        let tolerance = like.real(-digits / 2.0).exp();
        if !(0..2).any(|which| coarse_errors[which] > tolerance.times(&sums[checked[which]])) {
            let ln_factor = radius.ln() * components as f64 - floor;
            return Ok(Integrals { values: sums, ln_factor, radius });
        }
    }
    Err(Error::NotConverged("the site integral"))
}
