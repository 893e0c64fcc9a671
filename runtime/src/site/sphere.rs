//! The slices of a unit vector, at x = cos θ for evenly spaced θ. There T_b = sin^(N − 2 + 2b) θ dθ.
//!
//! For even N that is the midpoint rule in θ, and for odd N Fejér's rule in x.

use std::f64::consts::PI;
use std::sync::OnceLock;

use super::bessel::sphere_area;
use super::slices::{GROUP, Slices};
use crate::number::{Elementary, Lanes, Number, Register, fejer_weight};

/// The most slices at x > 0. A stronger source takes the Bessel functions.
const MAX_SLICES: usize = 128;

#[derive(Clone, Copy, Default)]
struct Latitude {
    cos: f64,
    /// cos θ − 1, without the rounding of a subtraction.
    depth: f64,
    sin_squared: f64,
    /// That of dθ, for even N, and that of sin θ dθ, for odd N.
    weights: [f64; 2],
}

/// The latitudes of the northern half, for each multiple of [`GROUP`].
fn latitudes(count: usize) -> &'static [Latitude] {
    static RULES: [OnceLock<Vec<Latitude>>; MAX_SLICES / GROUP] =
        [const { OnceLock::new() }; MAX_SLICES / GROUP];
    let step = PI / (2 * count) as f64;
    let latitude = |index: usize| {
        let angle = step * (index as f64 + 0.5);
        Latitude {
            cos: (step * (count as f64 - index as f64 - 0.5)).sin(),
            depth: -2.0 * (angle / 2.0).sin().powi(2),
            sin_squared: angle.sin().powi(2),
            weights: [step, 2.0 * fejer_weight(angle, 2 * count)],
        }
    };
    RULES[count / GROUP - 1].get_or_init(|| (0..count).map(latitude).collect())
}

/// How many slices give all the digits of the moments up to a degree, in a source of this size.
#[inline(always)]
pub(super) fn slices_needed(components: usize, top: usize, field: f64) -> Option<usize> {
    let powers = (top + components) as f64;
    // The harmonics of e^(h cos θ) fall as exp(−n²/2h), and each power of cos θ adds one.
    let harmonics = (field * (70.0 + 6.0 * powers)).sqrt() + powers + 7.0;
    let count = harmonics / if components.is_multiple_of(2) { 4.0 } else { 2.0 };
    (count < MAX_SLICES as f64).then(|| (count as usize + 1).next_multiple_of(GROUP))
}

impl<R: Register> Slices<Lanes<R>> {
    /// Takes so many slices. Each register holds `spread` of them: one, or one in each lane.
    #[inline(always)]
    pub fn of_sphere(&mut self, components: usize, count: usize, spread: usize, zero: Lanes<R>) {
        let all = latitudes(count);
        let registers = count.div_ceil(spread).next_multiple_of(GROUP);
        self.restart(
            registers,
            zero.real(1.0),
            zero.real(f64::ln(sphere_area(components - 1, &0.0))),
        );
        for register in 0..registers {
            let at = |lane: usize| {
                all.get(register * spread + lane % spread).copied().unwrap_or_default()
            };
            self.push(zero.gather(|lane| at(lane).cos), zero.gather(|lane| at(lane).depth));
            let squared = zero.gather(|lane| at(lane).sin_squared);
            let mut weight = zero.gather(|lane| at(lane).weights[components % 2]);
            for _ in 1..components / 2 {
                weight.scale(&squared);
            }
            for _ in 0..self.rows() {
                self.push_across(weight);
                weight.scale(&squared);
            }
        }
    }
}
