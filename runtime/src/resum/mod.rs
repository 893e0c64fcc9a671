//! The sum of a power series from its first terms, as the consensus of many approximants.

mod dlog;
mod hermite;
mod zeros;

use dlog::Dlog;
use hermite::{MAX_TERMS, relation};
pub(crate) use zeros::inverse_zeros;

use crate::number::horner;

/// Quadratic approximants are also made to what is left after taking off up to this many first terms.
const MAX_TAKEN_OFF: usize = 4;
/// By how much the degrees of P, Q and R in P + Q f + R f² = 0 fall short of one another.
const QUADRATIC_SHAPES: [[i32; 3]; 4] = [[0, 0, 0], [1, 0, 1], [0, 1, 2], [2, 1, 0]];
/// The same for P + Q f = 0.
const PADE_SHAPES: [[i32; 2]; 5] = [[4, 0], [2, 0], [0, 0], [0, 2], [0, 4]];
/// Approximants break down on a series whose odd terms are this much smaller than its even ones. The
/// two parts are then summed apart, in x².
const NEARLY_EVEN: f64 = 1e-3;
/// A pole with a smaller exponent is one half of a pair that cancels, and no transition.
const LEAST_EXPONENT: f64 = 0.4;
const FITTING_STEPS: usize = 100;
/// A zero further than this share from where it is expected is some other one.
const SAME_ZERO: f64 = 0.25;

/// A kind of approximant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// For a function that stays finite at its singularity. Past a branch point it takes the real part.
    Quadratic,
    /// The same for the square root of such a function. Past a branch point it keeps the real part of
    /// the square.
    Root,
    /// For a function that diverges as a power.
    Dlog,
}

/// What the approximants of a series say.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Consensus {
    /// The median of those that use all the terms, or all but the last.
    pub value: f64,
    /// The distance from it that holds two thirds of those that use all.
    pub scatter: f64,
    /// The distance to the median of the Padé approximants.
    pub dissent: f64,
    /// The smallest term of the series that they were made from, and the part of the next one that
    /// they cannot be trusted to foresee.
    pub least_term: f64,
    pub next_term: f64,
    /// The size of the first three terms, which sets that of the rounding.
    pub first_terms: f64,
}

impl Consensus {
    fn of(value: f64, scatter: f64) -> Self {
        Self { value, scatter, dissent: 0.0, least_term: 0.0, next_term: 0.0, first_terms: 0.0 }
    }
}

/// The value that this share of some values lie below, if there are any.
fn quantile(values: &mut [f64], share: f64) -> Option<f64> {
    values.sort_unstable_by(f64::total_cmp);
    let position = share * values.len().checked_sub(1)? as f64;
    let low = values[position as usize];
    Some(low + position.fract() * (values[position.ceil() as usize] - low))
}

/// The values of approximants that use all the terms, and of those that lack the last.
#[derive(Default)]
struct Members([Vec<f64>; 2]);

impl Members {
    fn add(&mut self, lacking: usize, value: f64) {
        self.0[lacking].extend(value.is_finite().then_some(value));
    }

    fn median(&self) -> Option<f64> {
        quantile(&mut self.0.concat(), 0.5)
    }

    /// The centre of the Cauchy distribution that fits them best. It is unique, and so smooth in them.
    fn centre(&self) -> Option<f64> {
        let all = self.0.concat();
        let mut centre = self.median()?;
        let least = 1e-7 * centre.abs() + f64::MIN_POSITIVE;
        let mut width = self.scatter(centre, 1);
        for _ in 0..FITTING_STEPS {
            let weight =
                |value: &f64| 1.0 / (1.0 + ((value - centre) / width.hypot(least)).powi(2));
            let total: f64 = all.iter().map(weight).sum();
            let moment =
                |power| all.iter().map(|it| weight(it) * (it - centre).powi(power)).sum::<f64>();
            (centre, width) = (centre + moment(1) / total, (moment(2) / total).sqrt());
        }
        Some(centre)
    }

    /// The distance from `centre` that holds two thirds of them, up to those that lack so many terms.
    fn scatter(&self, centre: f64, lacking: usize) -> f64 {
        let mut distances: Vec<f64> =
            self.0[..=lacking].iter().flatten().map(|value| (value - centre).abs()).collect();
        quantile(&mut distances, 2.0 / 3.0).unwrap_or(f64::INFINITY)
    }
}

/// A series in the unit of x that makes its terms about equal.
struct Balanced {
    coefficients: Vec<f64>,
    unit: f64,
}

impl Balanced {
    fn new(series: &[f64]) -> Self {
        let mut coefficients = series.to_vec();
        let pair =
            |at: usize| coefficients[at..].iter().take(2).fold(0.0, |most, c| c.abs().max(most));
        let early = coefficients.len() / 4;
        let late = coefficients.len().saturating_sub(2);
        let unit = (pair(early) / pair(late)).powf(1.0 / (late as f64 - early as f64));
        let unit = if unit.is_normal() && late > early { unit } else { 1.0 };
        let mut power = 1.0;
        for coefficient in &mut coefficients {
            *coefficient *= power;
            power *= unit;
        }
        Self { coefficients, unit }
    }
}

/// Euler's transformation, x → x/(1 + a x). Terms that alternate come from a singularity at −1/(2a),
/// on the other side of the origin. This doubles its distance, and brings a large x to 1/a.
fn mapped(series: Vec<f64>, x: f64) -> (Vec<f64>, f64) {
    let late = &series[series.len() / 2..];
    let overlap: f64 = late.windows(2).map(|pair| pair[0] * pair[1]).sum();
    let norm: f64 = late.windows(2).map(|pair| (pair[0] * pair[0] + pair[1] * pair[1]) / 2.0).sum();
    let a = -overlap / norm / 2.0;
    if a * x <= 0.0 || a.is_nan() {
        return (series, x);
    }
    (euler(series, a), x / (1.0 + a * x))
}

/// The same series in y = x/(1 + a x).
pub(crate) fn euler(mut series: Vec<f64>, a: f64) -> Vec<f64> {
    for first in (1..series.len()).rev() {
        for n in first + 1..series.len() {
            series[n] += a * series[n - 1];
        }
    }
    series
}

/// The smallest term, and what is left of the next one if that halves with each term before it.
fn last_terms_of(series: &[f64], x: f64) -> [f64; 2] {
    let mut sizes = Vec::with_capacity(series.len());
    let mut power = 1.0;
    for coefficient in series {
        sizes.extend((*coefficient != 0.0).then_some((coefficient * power).abs()));
        power *= x;
    }
    // In pairs, since one term can be small by chance.
    let pairs: Vec<f64> = sizes.windows(2).map(|pair| pair[0].max(pair[1])).collect();
    let smallest = pairs.iter().copied().fold(f64::MAX, f64::min);
    if pairs.len() < 2 || smallest == 0.0 {
        return [0.0; 2];
    }
    let ratio = (smallest / pairs[0]).powf(1.0 / (pairs.len() - 1) as f64);
    [smallest, smallest * ratio * ratio * 0.5f64.powi(pairs.len() as i32 - 3)]
}

/// The sum of a series at `x`.
pub(crate) fn resum(series: &[f64], x: f64, family: Family) -> Consensus {
    let size_from = |first: usize| -> f64 {
        (first..series.len()).step_by(2).map(|n| (series[n] * x.powi(n as i32)).abs()).sum()
    };
    if family != Family::Quadratic || size_from(3) >= NEARLY_EVEN * size_from(2) || series.len() < 4
    {
        return resum_whole(series, x, family, Members::median);
    }
    let [even, odd] = [0, 1].map(|first| {
        let part: Vec<f64> =
            series[first..].iter().step_by(2).map(|term| term * x.powi(first as i32)).collect();
        resum_whole(&part, x * x, family, Members::median)
    });
    Consensus {
        value: even.value + odd.value,
        scatter: even.scatter + odd.scatter,
        dissent: even.dissent + odd.dissent,
        first_terms: even.first_terms + odd.first_terms,
        ..even
    }
}

/// [`resum`] with a consensus that is a smooth function of the terms.
pub(crate) fn resum_smoothly(series: &[f64], x: f64, family: Family) -> Consensus {
    resum_whole(series, x, family, Members::centre)
}

fn resum_whole(
    series: &[f64],
    x: f64,
    family: Family,
    middle: fn(&Members) -> Option<f64>,
) -> Consensus {
    let plain = horner(series, &x);
    let size = |n: usize| (series[n] * x.powi(n as i32)).abs();
    let last_terms: f64 = (series.len().saturating_sub(4).max(1)..series.len()).map(size).sum();
    let first_terms = (0..series.len().min(3)).map(size).sum();
    if !plain.is_finite() || last_terms <= 0.01 * f64::EPSILON * plain.abs() {
        return Consensus { first_terms, ..Consensus::of(plain, last_terms) };
    }
    let zeros = series.iter().take_while(|&&coefficient| coefficient == 0.0).count();
    let Balanced { coefficients, unit } = Balanced::new(&series[zeros..]);
    let (coefficients, y) = mapped(coefficients, x / unit);
    let guide = pade(&coefficients, y).median().unwrap_or_else(|| horner(&coefficients, &y));
    let (members, lacking) = match family {
        Family::Quadratic | Family::Root => (quadratic(&coefficients, y, guide, family), 0),
        Family::Dlog => (dlog(&coefficients, |each| Some(each.value(y))), 1),
    };
    let factor = x.powi(zeros as i32);
    let Some(value) = middle(&members) else {
        return Consensus::of(factor * guide, last_terms);
    };
    let [least_term, next_term] = last_terms_of(&coefficients, y).map(|term| factor.abs() * term);
    Consensus {
        least_term,
        next_term,
        first_terms,
        value: factor * value,
        scatter: factor.abs() * members.scatter(value, lacking),
        dissent: (factor * (value - guide)).abs(),
    }
}

/// The first x > 0 at which a series diverges as a power, unless most approximants see none.
pub(crate) fn first_divergence(series: &[f64]) -> Option<Consensus> {
    let Balanced { coefficients, unit } = Balanced::new(series);
    // One that sees none puts it far away.
    let members = dlog(&coefficients, |each| {
        Some(each.first_divergence(LEAST_EXPONENT).map_or(f64::MAX, |y| unit * y))
    });
    let value = members.median().filter(|&value| value < f64::MAX / 4.0)?;
    Some(Consensus::of(value, members.scatter(value, 1)))
}

/// The zero near `x` of a series that starts with 1, if most Padé approximants have one there.
pub(crate) fn zero_near(series: &[f64], x: f64) -> Option<Consensus> {
    let mut members = Members::default();
    for lacking in 0..2 {
        for numerator in Dlog::numerators(&series[..series.len() - lacking]) {
            let zeros =
                inverse_zeros(&numerator).unwrap_or_default().into_iter().map(|it| it.inv());
            let real = zeros.filter(|zero| zero.im.abs() < 1e-6 * zero.re).map(|zero| zero.re);
            let nearest = real.min_by(|a, b| (a - x).abs().total_cmp(&(b - x).abs()));
            members.add(lacking, nearest.unwrap_or(2.0 * x));
        }
    }
    let value = members.median().filter(|value| (value / x - 1.0).abs() < SAME_ZERO)?;
    Some(Consensus::of(value, members.scatter(value, 1)))
}

const ONE: [f64; MAX_TERMS] = {
    let mut series = [0.0; MAX_TERMS];
    series[0] = 1.0;
    series
};

fn pade(series: &[f64], x: f64) -> Members {
    let mut members = Members::default();
    for shape in PADE_SHAPES {
        for (lacking, [p, q]) in
            relation([&ONE[..series.len()], series], shape, x).into_iter().enumerate()
        {
            members.add(lacking, -p / q);
        }
    }
    members
}

fn dlog(series: &[f64], read: impl Fn(&Dlog) -> Option<f64>) -> Members {
    let mut members = Members::default();
    for lacking in 0..2.min(series.len()) {
        for value in Dlog::band(&series[..series.len() - lacking]).iter().filter_map(&read) {
            members.add(lacking, value);
        }
    }
    members
}

/// Of its two branches, each takes the one nearer to `guide`.
fn quadratic(series: &[f64], x: f64, guide: f64, family: Family) -> Members {
    let mut members = Members::default();
    for taken in 0..=MAX_TAKEN_OFF.min(series.len() / 3) {
        let (head, tail) = series.split_at(taken);
        let head = head.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient);
        let size: f64 = tail.iter().map(|coefficient| coefficient.abs()).sum();
        let tail: Vec<f64> = tail.iter().map(|coefficient| coefficient / size).collect();
        let square: Vec<f64> =
            (0..tail.len()).map(|n| (0..=n).map(|i| tail[i] * tail[n - i]).sum()).collect();
        let unit = size * x.powi(taken as i32);
        for shape in QUADRATIC_SHAPES {
            let found = relation([&ONE[..tail.len()], &tail, &square], shape, x);
            for (lacking, [p, q, r]) in found.into_iter().enumerate() {
                let discriminant = q * q - 4.0 * p * r;
                let value = if discriminant >= 0.0 {
                    let half = -(q + discriminant.sqrt().copysign(q)) / 2.0;
                    let [one, other] = [p / half, half / r].map(|branch| head + unit * branch);
                    if (other - guide).abs() < (one - guide).abs() { other } else { one }
                } else if family == Family::Root {
                    let real = head - unit * q / (2.0 * r);
                    signed_root(real * real.abs() + discriminant * (unit / (2.0 * r)).powi(2))
                } else {
                    head - unit * q / (2.0 * r)
                };
                members.add(lacking, value);
            }
        }
    }
    members
}

/// √|x| with the sign of x.
pub(crate) fn signed_root(x: f64) -> f64 {
    x.abs().sqrt().copysign(x)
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

        let power = binomial(-1.75, 2.0);
        let other = binomial(0.3, -1.5);
        let product: Vec<f64> =
            (0..17).map(|n| (0..=n).map(|i| power[i] * other[n - i]).sum()).collect();
        let expected = 0.02f64.powf(-1.75) * 1.735f64.powf(0.3);
        assert!((resum(&product, 0.49, Family::Dlog).value / expected - 1.0).abs() < 1e-8);
        assert!((first_divergence(&product).unwrap().value - 0.5).abs() < 1e-10);
        assert_eq!(first_divergence(&other), None);
        assert_eq!(resum(&[0.0; 9], 3.0, Family::Dlog).value, 0.0);
    }
}
