//! Quadrature for the weight exp(−j φ − k φ² − l φ⁴ − q |φ|^p).
//!
//! The kink at φ = 0 would spoil the trapezoid rule, so each half-line is mapped by
//! φ = s exp(t − e^(−t)), which makes the integrand vanish double exponentially at both ends.

use crate::error::{Error, Result};
use crate::number::{Real, square};

const MAX_HALVINGS: u32 = 9;
const EXPONENTS: std::ops::RangeInclusive<f64> = 0.05..=16.0;

/// A point of the half-line, with the weights of it and of its mirror image, times the Jacobian.
pub(crate) struct KinkedNode<T> {
    pub x: T,
    pub ln_x: T,
    pub weights: [T; 2],
}

/// The action j φ + k φ² + l φ⁴ + q |φ|^p.
pub(crate) struct KinkedAction<'a, T> {
    pub j: &'a T,
    pub k: &'a T,
    pub l: &'a T,
    pub q: &'a T,
    pub p: &'a T,
}

impl<'a, T: Real> KinkedAction<'a, T> {
    /// Refuses anything but finite j, k, l, q and p at which the integral exists.
    pub fn new(trial: &'a [T]) -> Result<Self> {
        let ([j, k, l, q, p], true) = (trial, trial.iter().all(Real::is_finite)) else {
            return Err(Error::InvalidInput(
                "phi4 needs finite trial parameters [j, k, l, q, p]".into(),
            ));
        };
        let exponent = p.to_f64();
        if !EXPONENTS.contains(&exponent) {
            return Err(Error::InvalidInput(format!(
                "p = {exponent} is outside the limits, {} to {}",
                EXPONENTS.start(),
                EXPONENTS.end()
            )));
        }
        let terms = [(2.0, k.to_f64()), (4.0, l.to_f64()), (exponent, q.to_f64())];
        let coupling = |power: f64| -> f64 {
            terms.iter().filter(|(own, _)| *own == power).map(|(_, coupling)| coupling).sum()
        };
        let powers = [2.0, 4.0, exponent].into_iter();
        let top = powers.filter(|&power| coupling(power) != 0.0).fold(0.0, f64::max);
        if top <= 1.0 || coupling(top) < 0.0 {
            let reason = "the highest trial term is not bounded below";
            return Err(Error::NotNormalisable(reason.into()));
        }
        Ok(Self { j, k, l, q, p })
    }

    /// The node at `t`, with the logarithms of its weights.
    fn node(&self, t: f64, size: f64) -> KinkedNode<T> {
        let Self { j, k, l, q, p } = *self;
        let decay = j.real(-t).exp();
        let ln_x = j.real(t) - &decay + size.ln();
        let x = ln_x.exp();
        let even = (square(&x) * l + k) * square(&x) + (ln_x.clone() * p).exp() * q;
        let common = (decay + 1.0).ln() + &ln_x - even;
        let odd = x.clone() * j;
        KinkedNode { weights: [common.clone() - &odd, common + &odd], x, ln_x }
    }

    /// The nodes for a field of about `size`, fine enough for this many `insertions` of the action.
    /// With them comes the logarithm of the factor taken out of their weights.
    pub fn nodes(&self, size: f64, insertions: usize) -> Result<(Vec<KinkedNode<T>>, T)> {
        let zero = self.j.real(0.0);
        let digits = f64::from(zero.bits()) * std::f64::consts::LN_2 + 10.0;
        let top_power = self.p.to_f64().max(4.0) * insertions as f64;
        // Halving the step about squares the error.
        let tolerance = zero.real(-0.55 * digits).exp();
        let mut previous: Option<T> = None;
        for halvings in 2..=MAX_HALVINGS + 2 {
            let step = 0.5f64.powi(halvings as i32);
            let mut nodes = Vec::new();
            let mut peak = f64::NEG_INFINITY;
            let first = (-(2.0 * digits).ln() / step) as i64;
            for index in first..=(40.0 / step) as i64 {
                let next = self.node(index as f64 * step, size);
                let height = next.weights[0].to_f64().max(next.weights[1].to_f64());
                peak = peak.max(height);
                let lever = top_power * (next.ln_x.to_f64() - size.ln()).max(0.0);
                if index as f64 * step > 1.5 && height + lever < peak - digits {
                    break;
                }
                nodes.push(next);
            }
            let mut sum = zero.clone();
            for KinkedNode { x, weights: [right, left], .. } in &mut nodes {
                *right = (right.clone() - peak).exp();
                *left = (left.clone() - peak).exp();
                let lever = ((x.clone() / size + 1.0).ln() * top_power).exp();
                sum = sum + (right.clone() + &*left) * lever;
            }
            let ln_scale = zero.real(step).ln() + peak;
            let ln_sum = sum.ln() + &ln_scale;
            if previous.is_some_and(|previous| (previous - &ln_sum).abs() < tolerance) {
                return Ok((nodes, ln_scale));
            }
            previous = Some(ln_sum);
        }
        Err(Error::NotConverged("the integral with q|phi|^p"))
    }
}
