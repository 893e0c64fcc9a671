//! Differential approximants: the equation Σ_k Q_k(x) (x d/dx)^k f = P(x), of order K = 1 or 2,
//! whose polynomials are fitted to the series. Dlog Padé approximants are the case K = 1, P = 0.
//!
//! A simple zero x_c of Q_K is a singularity f ∼ (1 − x/x_c)^(−γ), with
//! γ = 1 − K + Q_(K−1)(x_c) / (x_c Q_K′(x_c)).

use num_complex::Complex64;

use super::apparent::Equation;
use super::mahler::Systems;
use crate::linear::solve;
use crate::number::{Real, dot, horner, power, reciprocal, to_doubles};
use crate::resum::inverse_zeros;

/// Another zero near the positive axis makes an approximant defective if it comes before the
/// singularity, and doubtful if it follows within this ratio.
const DEFECT_HALF_WIDTH: f64 = 0.25;
const DEFECT_RADIUS: f64 = 1.15;
/// Zeros this close are one double zero: two confluent powers that the equation holds exactly.
const DOUBLE_ZERO: f64 = 1e-5;
/// The last relative step of a zero that has converged.
const SETTLED: f64 = 1e-10;
/// After so small a step, the next one would be far below the digits of `f64`.
const CONVERGED: f64 = 1e-14;
const MIN_DEGREE: usize = 2;
/// P has up to this many coefficients.
const MAX_INHOMOGENEOUS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Singularity {
    pub position: f64,
    pub exponent: f64,
    /// Whether another zero follows closely.
    pub is_doubtful: bool,
}

/// The degree of each Q_k, and the number of coefficients of P.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    degrees: Vec<usize>,
    inhomogeneous: usize,
}

/// The near-diagonal shapes of an order that have this many free coefficients.
pub(super) fn shapes(order: usize, is_homogeneous: bool, unknowns: usize) -> Vec<Shape> {
    let mut found = Vec::new();
    for inhomogeneous in if is_homogeneous { 0..=0 } else { 1..=MAX_INHOMOGENEOUS } {
        let total = unknowns.saturating_sub(inhomogeneous + order);
        let mut lists = vec![Vec::new()];
        for _ in 0..=order {
            let near = (total / (order + 1)).saturating_sub(2)..=total / (order + 1) + 2;
            lists = near
                .flat_map(|degree| lists.iter().map(move |list| [list, &[degree][..]].concat()))
                .collect();
        }
        let is_balanced = |degrees: &Vec<usize>| {
            let (low, high) =
                degrees.iter().fold((total, 0), |(low, high), &d| (low.min(d), high.max(d)));
            degrees.iter().sum::<usize>() == total
                && low >= MIN_DEGREE.max(inhomogeneous.saturating_sub(4))
                && high - low <= 4 - order
        };
        found.extend(
            lists.into_iter().filter(is_balanced).map(|degrees| Shape { degrees, inhomogeneous }),
        );
    }
    found
}

impl Shape {
    fn order(&self) -> usize {
        self.degrees.len() - 1
    }

    /// A linear form in the coefficient of xⁱ in Q_k, given as `entry(k, i)`.
    fn row<T>(&self, entry: impl Fn(usize, usize) -> T) -> Vec<T> {
        self.degrees
            .iter()
            .enumerate()
            .flat_map(|(k, &degree)| (0..=degree).map(move |i| (k, i)))
            .map(|(k, i)| entry(k, i))
            .collect()
    }

    /// The coefficient of xⁿ in the equation.
    fn equation<T: Real>(&self, series: &[T], n: usize) -> Vec<T> {
        let like = &series[0];
        self.row(|k, i| {
            n.checked_sub(i).map_or(like.real(0.0), |m| series[m].clone() * m.pow(k as u32) as f64)
        })
    }

    /// Σ weight(k, i) xⁱ over the coefficients.
    fn constraint<T: Real>(&self, x: &T, weight: impl Fn(usize, usize) -> T) -> Vec<T> {
        self.row(|k, i| weight(k, i) * power(x, i))
    }

    /// The coefficients, with Q_K(0) = 1, that meet the constraints and the first `terms` terms.
    fn fit<T: Real>(&self, series: &[T], terms: usize, mut rows: Vec<Vec<T>>) -> Option<Vec<T>> {
        let like = &series[0];
        rows.extend((self.inhomogeneous..terms).map(|n| self.equation(series, n)));
        let mut right = vec![like.real(0.0); rows.len()];
        rows.push(self.row(|k, i| like.integer(((k, i) == (self.order(), 0)).into())));
        right.push(like.real(1.0));
        solve(rows, &right)
    }

    /// The shapes that share one tower of [`Systems`] have the same key.
    pub fn tower(&self) -> [usize; 2] {
        [self.order(), self.inhomogeneous]
    }

    /// That tower. A `bias` puts the factor 1 − x/x_c of Q_K into its series instead.
    pub fn systems<T: Real>(&self, series: &[T], bias: Option<&T>) -> Systems<T> {
        let derived = |k: u32| {
            series.iter().zip(0usize..).map(|(term, n)| term.clone() * n.pow(k) as f64).collect()
        };
        let mut all: Vec<Vec<T>> = (0..=self.order() as u32).map(derived).collect();
        if let Some(position) = bias {
            vanish_at(&mut all[self.order()], position);
        }
        Systems::new(all, self.inhomogeneous)
    }

    /// The Q_k, with Q_K(0) = 1, and then P.
    fn polynomials<T: Real>(
        &self,
        systems: &mut Systems<T>,
        bias: Option<&T>,
    ) -> Option<Vec<Vec<T>>> {
        let order = self.order();
        let mut sizes: Vec<usize> = self.degrees.iter().map(|degree| degree + 1).collect();
        sizes[order] -= usize::from(bias.is_some());
        let mut all = systems.fit(&sizes)?;
        let first = all[order][0].clone();
        if let Some(position) = bias {
            all[order].push(first.real(0.0));
            vanish_at(&mut all[order], position);
        }
        let unit = reciprocal(&first);
        all.iter_mut().flatten().for_each(|coefficient| coefficient.scale(&unit));
        unit.is_finite().then_some(all)
    }

    /// The same by elimination, which copes with a series that a smaller shape fits exactly.
    fn eliminated<T: Real>(&self, series: &[T], bias: Option<&T>) -> Option<Vec<Vec<T>>> {
        let is_leading = |k: usize, _| series[0].integer((k == self.order()).into());
        let constraints = bias.iter().map(|x| self.constraint(*x, is_leading));
        let coefficients = self.fit(series, series.len(), constraints.collect())?;
        let right = (0..self.inhomogeneous)
            .map(|n| dot(&self.equation(series, n), &coefficients))
            .collect();
        let mut coefficients = coefficients.into_iter();
        let polynomial = |degree: &usize| coefficients.by_ref().take(degree + 1).collect();
        Some(self.degrees.iter().map(polynomial).chain([right]).collect())
    }

    /// The first singularity on the positive axis, or the one forced to lie at `bias`, unless
    /// the approximant is defective. A bias takes one more unknown than the series has terms.
    pub fn singularity<T: Real>(
        &self,
        series: &[T],
        bias: Option<&T>,
        systems: &mut Systems<T>,
    ) -> Option<Singularity> {
        let like = &series[0];
        let order = self.order();
        let mut q = self.polynomials(systems, bias).or_else(|| self.eliminated(series, bias))?;
        let size = series.iter().fold(0.0, |most, term| term.to_f64().abs().max(most));
        let right = q.pop()?.iter().map(|term| term.to_f64() / size).collect();
        let inverses = inverse_zeros(&to_doubles(&q[order]))?;
        let mut zeros: Vec<_> =
            inverses.iter().filter(|z| z.norm() > 1e-3).map(|z| z.inv()).collect();
        let is_positive = |z: &Complex64| z.re > 0.0 && z.im.abs() < DOUBLE_ZERO * z.re;
        let equation =
            Equation::new(&q.iter().map(|each| to_doubles(each)).collect::<Vec<_>>(), right);
        zeros.retain(|z| !(is_positive(z) && equation.is_regular_at(z.re)));
        let positive = zeros.iter().filter(|z| is_positive(z)).map(|z| z.re);
        let rough = bias.map(Real::to_f64).or(positive.reduce(f64::min))?;
        let count = zeros.len();
        zeros.retain(|z| (z - rough).norm() > DOUBLE_ZERO * rough);
        let has_zero_before = |limit: f64| {
            zeros
                .iter()
                .any(|z| z.im.abs() < DEFECT_HALF_WIDTH * rough && 0.0 < z.re && z.re < limit)
        };
        if has_zero_before(rough) {
            return None;
        }
        let is_doubtful = has_zero_before(DEFECT_RADIUS * rough);
        let slope = derivative(&q[order]);
        let is_double = count - zeros.len() > 1;
        let curvature = derivative(&slope);
        let (function, gradient) =
            if is_double { (&slope, &curvature) } else { (&q[order], &slope) };
        let mut x = like.real(rough);
        let mut step = f64::INFINITY;
        for _ in 0..4 {
            let correction = horner(function, &x) / horner(gradient, &x);
            step = correction.to_f64();
            x = x - correction;
            if step.abs() < CONVERGED * rough {
                break;
            }
        }
        // The zero was found from coefficients rounded to f64, and may not be one of the true Q_K.
        if step.abs() > SETTLED * rough || (x.to_f64() - rough).abs() > DEFECT_HALF_WIDTH * rough {
            return None;
        }
        let position = x.to_f64();
        let at = |polynomial: &[T]| horner(polynomial, &x).to_f64();
        let exponent = match (is_double, order) {
            (false, _) => 1.0 - order as f64 + at(&q[order - 1]) / (position * at(&slope)),
            (true, 2) => {
                // The stronger power of the indicial equation λ(λ − 1) + b λ + c = 0.
                let scale = 0.5 * position * position * at(&curvature);
                let b = position * at(&derivative(&q[1])) / scale;
                let c = at(&q[0]) / scale;
                let exponent = 0.5 * (b - 1.0 + ((b - 1.0).powi(2) - 4.0 * c).sqrt());
                // With a whole exponent, this may be no more than a multiple zero of f.
                if exponent < 0.5 && (exponent - exponent.round()).abs() < DOUBLE_ZERO {
                    return None;
                }
                exponent
            }
            _ => return None,
        };
        (exponent.is_finite() && position > 0.0).then_some(Singularity {
            position,
            exponent,
            is_doubtful,
        })
    }

    /// The value that f keeps at `x`, from a first-order equation forced to be singular there,
    /// unless it is singular sooner.
    pub fn limit<T: Real>(&self, series: &[T], x: &T) -> Option<f64> {
        let constraint = self.constraint(x, |k, _| x.integer((k == 1).into()));
        let coefficients = self.fit(series, series.len(), vec![constraint])?;
        let (lower, leading) = coefficients.split_at(self.degrees[0] + 1);
        let position = x.to_f64();
        let is_defect = |zero: Complex64| {
            let zero = zero / position;
            zero.im.abs() < DEFECT_HALF_WIDTH && (0.0..1.0 - DOUBLE_ZERO).contains(&zero.re)
        };
        let inverses = inverse_zeros(&to_doubles(leading))?;
        if inverses.iter().any(|z| z.norm() > 1e-3 && is_defect(z.inv())) {
            return None;
        }
        let right: Vec<T> = (0..self.inhomogeneous)
            .map(|n| dot(&self.equation(series, n), &coefficients))
            .collect();
        Some((horner(&right, x) / horner(lower, x)).to_f64()).filter(|value| value.is_finite())
    }

    /// The unknowns of a second-order shape for [`confluent`](Self::confluent).
    pub fn confluent_unknowns(terms: usize, is_pinned: bool) -> usize {
        terms + if is_pinned { 4 } else { 3 }
    }

    /// The singularity near `start` of a second-order equation forced to have the two powers γ and
    /// γ − `correction` there. That is linear at given x_c and γ, and the last terms then fix those.
    pub fn confluent<T: Real>(
        &self,
        series: &[T],
        start: Singularity,
        correction: f64,
        pinned: Option<&T>,
    ) -> Option<Singularity> {
        const MAX_STEPS: usize = 12;
        let like = &series[0];
        let mut point = vec![like.real(start.exponent)];
        point.extend(pinned.is_none().then(|| like.real(start.position)));
        let fitted = series.len() - point.len();
        let mismatch = |point: &[T]| {
            let x = pinned.or(point.get(1))?;
            let integer = |value: usize| like.integer(value as i64);
            let mut rows = vec![
                self.constraint(x, |k, _| integer((k == 2).into())),
                self.constraint(x, |k, i| integer(i * usize::from(k == 2))),
                self.constraint(x, |k, _| integer((k == 1).into())),
            ];
            let gamma = &point[0];
            for lambda in [-gamma.clone(), like.real(correction) - gamma] {
                let factors = [integer(1), lambda.clone(), (lambda.clone() - 1.0) * lambda];
                rows.push(self.constraint(x, |k, i| {
                    factors[k].clone() * integer([1, i, i * i.saturating_sub(1) / 2][k])
                }));
            }
            let coefficients = self.fit(series, fitted, rows)?;
            Some(
                (fitted..series.len())
                    .map(|n| dot(&self.equation(series, n), &coefficients))
                    .collect::<Vec<T>>(),
            )
        };
        let nudge = like.real(1e-15);
        for _ in 0..MAX_STEPS {
            let here = mismatch(&point)?;
            let mut jacobian = vec![Vec::new(); point.len()];
            for variable in 0..point.len() {
                let mut moved = point.clone();
                moved[variable].increase(&nudge);
                for ((row, there), here) in jacobian.iter_mut().zip(mismatch(&moved)?).zip(&here) {
                    row.push((there - here) / &nudge);
                }
            }
            let step = solve(jacobian, &here)?;
            point.iter_mut().zip(&step).for_each(|(x, step)| x.decrease(step));
            match step[0].to_f64().abs() {
                0.5.. => return None,
                ..1e-9 => {
                    return Some(Singularity {
                        position: pinned.or(point.get(1))?.to_f64(),
                        exponent: point[0].to_f64(),
                        ..start
                    });
                }
                _ => {}
            }
        }
        None
    }
}

/// Multiplies by 1 − x/`position`, as far as the coefficients go.
fn vanish_at<T: Real>(coefficients: &mut [T], position: &T) {
    for n in (1..coefficients.len()).rev() {
        let lower = coefficients[n - 1].clone() / position;
        coefficients[n].decrease(&lower);
    }
}

fn derivative<T: Real>(polynomial: &[T]) -> Vec<T> {
    polynomial
        .iter()
        .zip(0..)
        .skip(1)
        .map(|(coefficient, power)| coefficient.clone() * f64::from(power))
        .collect()
}
