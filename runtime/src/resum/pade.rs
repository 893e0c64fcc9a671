//! Padé approximants, f = P/Q, and Dlog Padé approximants, f′/f = P/Q.

use num_complex::Complex64;

use super::zeros::inverse_zeros;
use crate::linear::solve;
use crate::number::horner;

/// The degrees of Q that are tried lie this far either side of the diagonal.
const HALF_BAND: usize = 2;

pub(super) struct Pade {
    numerator: Vec<f64>,
    denominator: Vec<f64>,
}

impl Pade {
    /// The near-diagonal approximants that use the whole series.
    pub fn band(series: &[f64]) -> Vec<Self> {
        let middle = series.len() / 2;
        let highest = (middle + HALF_BAND).min(series.len().saturating_sub(1));
        (middle.saturating_sub(HALF_BAND).max(1)..=highest)
            .filter_map(|m| Self::new(series, m))
            .collect()
    }

    fn new(series: &[f64], degree: usize) -> Option<Self> {
        let first = series.len() - degree;
        let term = |n: usize, back: usize| n.checked_sub(back).map_or(0.0, |n| series[n]);
        let rows = (first..series.len()).map(|n| (1..=degree).map(|k| -term(n, k)).collect());
        let mut denominator = solve(rows.collect(), &series[first..])?;
        denominator.insert(0, 1.0);
        let coefficient = |n| (0..=degree).map(|k| denominator[k] * term(n, k)).sum();
        Some(Self { numerator: (0..first).map(coefficient).collect(), denominator })
    }

    pub fn value(&self, x: f64) -> f64 {
        horner(&self.numerator, &x) / horner(&self.denominator, &x)
    }
}

/// A factor (1 − x/position)^exponent of a Dlog Padé approximant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Factor {
    pub inverse_position: Complex64,
    pub exponent: Complex64,
}

/// f as a product of powers, times the exponential of a polynomial.
pub(crate) struct Dlog {
    leading: f64,
    /// The first terms of f′/f: as many as the polynomial has.
    head: Vec<f64>,
    pub factors: Vec<Factor>,
}

impl Dlog {
    /// The near-diagonal approximants that use the whole series.
    pub fn band(series: &[f64]) -> Vec<Self> {
        let mut slope: Vec<f64> = Vec::new();
        for n in 1..series.len() {
            let known: f64 = slope.iter().enumerate().map(|(i, s)| s * series[n - 1 - i]).sum();
            slope.push((n as f64 * series[n] - known) / series[0]);
        }
        Pade::band(&slope).iter().filter_map(|pade| Self::new(series[0], &slope, pade)).collect()
    }

    fn new(leading: f64, slope: &[f64], Pade { numerator, denominator }: &Pade) -> Option<Self> {
        let mut factors = Vec::new();
        for y in inverse_zeros(denominator)? {
            let x = y.inv();
            let top = numerator.iter().rev().fold(Complex64::ZERO, |sum, c| sum * x + c);
            let mut bottom = Complex64::ZERO;
            for (n, coefficient) in denominator.iter().enumerate().skip(1).rev() {
                bottom = bottom * x + n as f64 * coefficient;
            }
            factors.push(Factor { inverse_position: y, exponent: top / bottom });
        }
        let head = (numerator.len() + 1).saturating_sub(denominator.len());
        Some(Self { leading, head: slope[..head].into(), factors })
    }

    /// The value, or its real part if x is past a singularity.
    pub fn value(&self, x: f64) -> f64 {
        let mut logarithm = Complex64::ZERO;
        for (n, coefficient) in (1..).zip(&self.head) {
            logarithm += coefficient * x.powi(n) / f64::from(n);
        }
        for Factor { inverse_position, exponent } in &self.factors {
            logarithm += exponent * logarithm_tail(inverse_position * x, self.head.len());
        }
        self.leading * logarithm.exp().re
    }
}

/// ln(1 − y) without its terms through y^`skipped`.
fn logarithm_tail(y: Complex64, skipped: usize) -> Complex64 {
    let (mut sum, mut power) = (Complex64::ZERO, Complex64::ONE);
    let is_small = y.norm_sqr() < 0.01;
    for n in 1..=skipped + if is_small { 17 } else { 0 } {
        power *= y;
        match (is_small, n > skipped) {
            (true, true) => sum -= power / n as f64,
            (true, false) => {}
            (false, _) => sum += power / n as f64,
        }
    }
    if is_small { sum } else { sum + (1.0 - y).ln() }
}
