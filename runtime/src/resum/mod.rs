//! The sum of a power series from its first terms, as the consensus of many approximants.

mod pade;
mod quadratic;
mod zeros;

use pade::Pade;
pub(crate) use pade::{Dlog, Factor};
pub(crate) use zeros::inverse_zeros;

use crate::number::horner;

/// Approximants are also made to what is left after taking off up to this many first terms.
const MAX_TAKEN_OFF: usize = 4;
/// With fewer approximants than this, the plain sum has a vote too.
const QUORUM: usize = 3;

/// A kind of approximant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// For a function that stays finite at its singularity.
    Quadratic,
    /// For one that vanishes or diverges there as a power.
    Dlog,
    /// Slower to converge than either, and a check on both.
    Pade,
}

impl Family {
    pub const ALL: [Self; 3] = [Self::Quadratic, Self::Dlog, Self::Pade];
}

/// The median of some values, with the distance from it that holds two thirds of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Consensus {
    pub value: f64,
    pub spread: f64,
}

impl Consensus {
    /// There must be a value.
    pub fn of(mut values: Vec<f64>) -> Self {
        values.sort_by(f64::total_cmp);
        let count = values.len();
        let value = values[count / 2] / 2.0 + values[(count - 1) / 2] / 2.0;
        let mut distances: Vec<f64> = values.iter().map(|each| (each - value).abs()).collect();
        distances.sort_by(f64::total_cmp);
        Self { value, spread: distances[2 * count / 3] }
    }
}

/// A series in the unit of x that makes its terms about equal, and in x² if it is even.
pub(crate) struct Balanced {
    pub coefficients: Vec<f64>,
    pub unit: f64,
    pub stride: usize,
}

impl Balanced {
    pub fn new(series: &[f64]) -> Self {
        let is_even = series.len() > 3 && series.iter().skip(1).step_by(2).all(|&c| c == 0.0);
        let stride = if is_even { 2 } else { 1 };
        let kept: Vec<f64> = series.iter().step_by(stride).copied().collect();
        let largest = |part: &[f64]| part.iter().fold(0.0, |most, c| c.abs().max(most));
        let pair = |at: usize| largest(&kept[at..kept.len().min(at + 2)]);
        let early = kept.len() / 4;
        let late = kept.len().saturating_sub(2);
        let unit = (pair(early) / pair(late)).powf(1.0 / (late as f64 - early as f64));
        let unit = if unit.is_normal() && late > early { unit } else { 1.0 };
        let coefficients = (0..).zip(kept).map(|(n, c)| c * unit.powi(n)).collect();
        Self { coefficients, unit, stride }
    }
}

/// The sum at `x`, from the approximants that use all the terms, or all but the last.
pub(crate) fn resum(series: &[f64], x: f64, family: Family) -> Consensus {
    let plain = horner(series, &x);
    let size = |n: usize| (series[n] * x.powi(n as i32)).abs();
    let last_terms: f64 = (series.len().saturating_sub(4)..series.len()).map(size).sum();
    if last_terms <= 0.01 * f64::EPSILON * (0..series.len()).map(size).sum::<f64>() {
        return Consensus { value: plain, spread: 0.0 };
    }
    if !plain.is_finite() || last_terms.is_nan() {
        return Consensus { value: f64::NAN, spread: f64::INFINITY };
    }
    let zeros = series.iter().take_while(|&&coefficient| coefficient == 0.0).count();
    let Balanced { coefficients, unit, stride } = Balanced::new(&series[zeros..]);
    let factor = x.powi(zeros as i32);
    let y = x.powi(stride as i32) / unit;
    let mut values = Vec::new();
    for length in (coefficients.len() - 1).max(1)..=coefficients.len() {
        let part = &coefficients[..length];
        let mut found = match family {
            Family::Quadratic => quadratic_values(part, y),
            Family::Pade => Pade::band(part).iter().map(|each| each.value(y)).collect(),
            Family::Dlog => Dlog::band(part).iter().map(|each| each.value(y)).collect(),
        };
        found.retain(|value| value.is_finite());
        if found.len() < QUORUM {
            found.push(horner(part, &y));
        }
        values.extend(found.iter().map(|value| value * factor));
    }
    Consensus::of(values)
}

fn quadratic_values(series: &[f64], x: f64) -> Vec<f64> {
    let mut values: Vec<f64> = Pade::band(series).iter().map(|pade| pade.value(x)).collect();
    values.retain(|value| value.is_finite());
    if values.is_empty() {
        return values;
    }
    let guide = Consensus::of(values.clone()).value;
    let pades = values.len();
    let (mut head, mut power) = (0.0, 1.0);
    for taken in 0..=MAX_TAKEN_OFF.min(series.len() / 4) {
        let tail = &series[taken..];
        let size = series[taken..].iter().map(|c| c.abs()).sum::<f64>();
        let tail: Vec<f64> = tail.iter().map(|coefficient| coefficient / size).collect();
        let found = quadratic::values(&tail, x, (guide - head) / (power * size));
        values.extend(found.iter().map(|value| head + power * size * value));
        head += series[taken] * power;
        power *= x;
    }
    // The Padé approximants only guide, unless the series is too short for others.
    if values.len() >= pades + QUORUM { values.split_off(pades) } else { values }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn binomial(exponent: f64, scale: f64) -> Vec<f64> {
        let mut series = vec![1.0];
        for n in 0..16 {
            series.push(series[n] * (n as f64 - exponent) / (n + 1) as f64 * scale);
        }
        series
    }

    #[test]
    fn sums_reach_past_the_radius_and_up_to_a_singularity() {
        let mut logarithm: Vec<f64> = (0..16).map(|n| -(-1f64).powi(n) / f64::from(n)).collect();
        logarithm[0] = 0.0;
        assert!((resum(&logarithm, 4.0, Family::Quadratic).value - 5f64.ln()).abs() < 1e-6);

        let power = binomial(1.75, 2.0);
        let other = binomial(0.3, -1.5);
        let product: Vec<f64> =
            (0..17).map(|n| (0..=n).map(|i| power[i] * other[n - i]).sum()).collect();
        let expected = 0.02f64.powf(1.75) * 1.735f64.powf(0.3);
        assert!((resum(&product, 0.49, Family::Dlog).value / expected - 1.0).abs() < 1e-8);
        assert_eq!(resum(&[0.0; 9], 3.0, Family::Dlog).value, 0.0);
        assert_eq!(resum(&[0.0; 9], 1e100, Family::Dlog).spread, f64::INFINITY);
    }
}
