//! The integral of e^(x φ₁) over the unit sphere in N dimensions, and its derivatives by x²/2:
//!
//! B_q(x) = (2π)^(N/2) I_ν(x) / x^ν,   ν = N/2 − 1 + q.
//!
//! The two highest come from a series, and the rest from B_q = (N + 2q) B_(q+1) + x² B_(q+2), in
//! which nothing cancels.

use crate::number::{Real, square};

pub(super) struct Ladder<T> {
    components: usize,
    top: usize,
    two_pi: T,
    epsilon: T,
    /// B_top(0)
    at_origin: T,
    /// B_0 … B_(top+1), up to the factor that [`fill`](Self::fill) returns.
    pub values: Vec<T>,
}

/// By the iteration of Gauss and Legendre, which doubles the digits in each step.
fn pi<T: Real>(like: &T) -> T {
    if like.bits() == f64::MANTISSA_DIGITS {
        return like.real(std::f64::consts::PI);
    }
    let mut mean = like.real(1.0);
    let mut geometric = like.real(0.5).sqrt();
    let mut rest = like.real(0.25);
    for step in 0..like.bits().ilog2() as i32 - 1 {
        let next = (mean.clone() + &geometric) / 2.0;
        rest = rest - square(&(mean.clone() - &next)) * 2f64.powi(step);
        (geometric, mean) = ((mean * geometric).sqrt(), next);
    }
    square(&(mean + geometric)) / rest / 4.0
}

/// B_0(0), the area of the unit sphere in so many dimensions.
pub(super) fn sphere_area<T: Real>(components: usize, like: &T) -> T {
    let two_pi = pi(like) * 2.0;
    let mut area = if components % 2 == 1 { like.real(2.0) } else { two_pi.clone() };
    for lower in (2 - components % 2..components).step_by(2) {
        area = area * &two_pi / lower as f64;
    }
    area
}

impl<T: Real> Ladder<T> {
    pub fn new(components: usize, top: usize, like: &T) -> Self {
        let two_pi = pi(like) * 2.0;
        let mut at_origin = sphere_area(components, like);
        for q in 0..top {
            at_origin = at_origin / (components + 2 * q) as f64;
        }
        let values = vec![like.real(0.0); top + 2];
        Self { components, top, two_pi, epsilon: like.epsilon(), at_origin, values }
    }

    /// Sets the values at x ≥ 0, and returns the E for which B_q = `values[q]` e^(x + E).
    pub fn fill(&mut self, x: &T) -> T {
        let top = self.top;
        let dimension = (self.components + 2 * self.top) as f64;
        let order = dimension / 2.0 - 1.0;
        let x_squared = square(x);
        // Past this, the terms in 1/x neither grow at first nor turn round too soon.
        let exponent = if x.to_f64() > f64::from(x.bits()) + order * order / 2.0 {
            self.values[top] = self.asymptotic(order, x);
            self.values[top + 1] = self.asymptotic(order + 1.0, x) / x;
            self.two_pi.ln() * ((self.components - 1) as f64 / 2.0) - x.ln() * (order + 0.5)
        } else {
            self.sum_powers(dimension, &x_squared);
            x.negated()
        };
        let mut scratch = x.clone();
        for q in (0..top).rev() {
            let (lower, higher) = self.values.split_at_mut(q + 1);
            lower[q].set_product(&higher[0], &x.real((self.components + 2 * q) as f64));
            lower[q].add_product(&higher[1], &x_squared, &mut scratch);
        }
        exponent
    }

    fn sum_powers(&mut self, dimension: f64, x_squared: &T) {
        let mut term = self.at_origin.clone();
        let mut k = 0.0;
        let (mut sum, mut next_sum) = (term.real(0.0), term.real(0.0));
        while term > sum.times(&self.epsilon) {
            sum.increase(&term);
            term = term / (dimension + 2.0 * k);
            next_sum.increase(&term);
            k += 1.0;
            term = term * x_squared / (2.0 * k);
        }
        (self.values[self.top], self.values[self.top + 1]) = (sum, next_sum);
    }

    /// √(2πx) e^(−x) I_order(x)
    fn asymptotic(&self, order: f64, x: &T) -> T {
        let mut term = x.real(1.0);
        let mut sum = x.real(0.0);
        let mut k = 0.0f64;
        while term.abs() > self.epsilon {
            sum.increase(&term);
            k += 1.0;
            term = term * ((2.0 * k - 1.0).powi(2) - 4.0 * order * order) / x / (8.0 * k);
        }
        sum
    }
}
