//! Dlog Padé approximants, f′/f = P/Q. They suit a function that vanishes or diverges as a power.

use std::f64::consts::PI;
use std::sync::LazyLock;

use num_complex::Complex64;

use super::zeros::inverse_zeros;
use crate::linear::solve;
use crate::number::fejer_weight;

/// The degrees of Q that are tried lie this far either side of the diagonal.
const HALF_BAND: usize = 2;
/// The points at which P/Q is integrated. They resolve a pole 0.1% past the end.
const POINTS: usize = 96;

/// Fejér's first rule on [0, 1]: the points, and their weights.
static RULE: LazyLock<[[f64; POINTS]; 2]> = LazyLock::new(|| {
    let angles: [f64; POINTS] = std::array::from_fn(|k| PI * (k as f64 + 0.5) / POINTS as f64);
    [angles.map(|angle| (1.0 + angle.cos()) / 2.0), angles.map(|angle| fejer_weight(angle, POINTS))]
});

pub(super) struct Dlog {
    leading: f64,
    numerator: Vec<f64>,
    denominator: Vec<f64>,
}

impl Dlog {
    /// The near-diagonal approximants that use the whole series.
    pub fn band(series: &[f64]) -> Vec<Self> {
        let mut slope: Vec<f64> = Vec::new();
        for n in 1..series.len() {
            let known: f64 = slope.iter().enumerate().map(|(i, s)| s * series[n - 1 - i]).sum();
            slope.push((n as f64 * series[n] - known) / series[0]);
        }
        Self::of_slope(series[0], &slope)
    }

    /// Those of the plain Padé approximants of a series.
    pub fn numerators(series: &[f64]) -> impl Iterator<Item = Vec<f64>> {
        Self::of_slope(1.0, series).into_iter().map(|each| each.numerator)
    }

    fn of_slope(leading: f64, slope: &[f64]) -> Vec<Self> {
        let middle = slope.len() / 2;
        let highest = (middle + HALF_BAND).min(slope.len().saturating_sub(1));
        let degrees = middle.saturating_sub(HALF_BAND).max(1)..=highest;
        degrees.filter_map(|degree| Self::new(leading, slope, degree)).collect()
    }

    fn new(leading: f64, slope: &[f64], degree: usize) -> Option<Self> {
        let first = slope.len() - degree;
        let term = |n: usize, back: usize| n.checked_sub(back).map_or(0.0, |n| slope[n]);
        let rows = (first..slope.len()).map(|n| (1..=degree).map(|k| -term(n, k)).collect());
        let mut denominator = solve(rows.collect(), &slope[first..])?;
        denominator.insert(0, 1.0);
        let coefficient = |n| (0..=degree).map(|k| denominator[k] * term(n, k)).sum();
        Some(Self { leading, numerator: (0..first).map(coefficient).collect(), denominator })
    }

    /// The value at `x`. Past a singularity it means nothing.
    pub fn value(&self, x: f64) -> f64 {
        let [points, weights] = &*RULE;
        let at_points = |polynomial: &[f64]| {
            let mut values = [0.0; POINTS];
            for coefficient in polynomial.iter().rev() {
                for (value, point) in values.iter_mut().zip(points) {
                    *value = *value * (point * x) + coefficient;
                }
            }
            values
        };
        let tops = at_points(&self.numerator);
        let bottoms = at_points(&self.denominator);
        let integral: f64 = (0..POINTS).map(|k| weights[k] * tops[k] / bottoms[k]).sum();
        self.leading * (x * integral).exp()
    }

    /// The first x > 0 at which it diverges, with at least this exponent.
    pub fn first_divergence(&self, least_exponent: f64) -> Option<f64> {
        let mut first: Option<f64> = None;
        for inverse in inverse_zeros(&self.denominator)? {
            let x = inverse.inv();
            let top = self.numerator.iter().rev().fold(Complex64::ZERO, |sum, c| sum * x + c);
            let mut bottom = Complex64::ZERO;
            for (n, coefficient) in self.denominator.iter().enumerate().skip(1).rev() {
                bottom = bottom * x + n as f64 * coefficient;
            }
            if x.im.abs() < 1e-6 * x.re && -(top / bottom).re > least_exponent {
                first = Some(first.map_or(x.re, |known| known.min(x.re)));
            }
        }
        first
    }
}
