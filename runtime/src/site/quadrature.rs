//! Moments of a polynomial potential: I_p = ∫ φ^p exp(−V(φ)) dφ, all in one trapezoid pass.

use std::f64::consts::LN_2;

use super::grid::{Grid, Polynomial};
use super::nodes::{
    Exponents, Node, VALUES_PER_NODE, Weights, exponents, nodes_in, set_weights, sum_moments,
    weights,
};
use crate::cancel::stop_if_cancelled;
use crate::error::{Error, Result};
use crate::number::{
    Elementary, Real, horner, is_widenable, shift_polynomial, square, with_features,
};

const MAX_REFINEMENTS: u32 = 4;

/// The weights along one window of the grid.
pub(super) struct Run<E> {
    /// V(centre + y) − V(reference), as a polynomial in y.
    rise: Polynomial<E>,
    /// (V(−x) − V(x)) / x, as a polynomial in x².
    gap: Polynomial<E>,
    centre: E,
    reference: E,
    start: E,
    step: E,
    /// V(reference)
    pub floor: E,
}

impl<E: Elementary> Run<E> {
    #[inline(always)]
    pub fn new(potential: &[E], start: E, step: E, centre: E, reference: E) -> Self {
        let floor = horner(potential, &reference);
        let (mut rise, mut gap) = (Polynomial::new(), Polynomial::new());
        for (power, coefficient) in potential.iter().enumerate() {
            rise.push(coefficient.clone());
            if power % 2 == 1 {
                gap.push(coefficient.plus(coefficient).negated());
            }
        }
        shift_polynomial(&mut rise, &centre);
        rise[0] = horner(potential, &centre).minus(&floor);
        Self { rise, gap, centre, reference, start, step, floor }
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn weigh(&self, nodes: &mut [Node<E>]) {
        // For φ⁴, the compiler then knows the lengths.
        match self.rise.len() {
            5 => self.set_exponents(&self.rise[..5], &self.gap[..2], nodes),
            _ => self.set_exponents(&self.rise, &self.gap, nodes),
        }
        // Two short loops overlap better in the processor than one long one.
        for node in nodes {
            let heavy = exponents(node).exponent.exp();
            set_weights(node, &heavy);
        }
    }

    /// Like `weigh`, for a run from the origin along the heavier side, with a gap that grows by the
    /// same small amount at each step. That spares one exponential of the two.
    #[cfg_attr(optimised, inline(always))]
    pub fn weigh_with_linear_gap(&self, nodes: &mut [Node<E>]) {
        let (mut x, mut scratch) = (self.start.clone(), self.start.clone());
        let (mut ratio, mut ratio_m1) = (x.real(1.0), x.real(0.0));
        let step_m1 = self.gap[0].times(&self.step).negated().exp_and_m1().1;
        for node in nodes {
            let Weights { position, offset, excess, paired, .. } = weights(node);
            offset.set_difference(&x, &self.reference);
            let rise = if self.rise.len() == 5 {
                horner(&self.rise[..5], offset)
            } else {
                horner(&self.rise, offset)
            };
            let heavy = rise.negated().exp();
            position.set(&x);
            excess.set_product(&heavy, &ratio_m1.negated());
            paired.set_product(&heavy, &ratio.plus(&ratio));
            ratio_m1.add_product(&ratio, &step_m1, &mut scratch);
            ratio.add_product(&ratio.clone(), &step_m1, &mut scratch);
            x.increase(&self.step);
        }
    }

    #[inline(always)]
    fn set_exponents(&self, rises: &[E], gaps: &[E], nodes: &mut [Node<E>]) {
        let zero = self.step.real(0.0);
        let mut x = self.start.clone();
        for node in nodes {
            let Exponents { position, offset, exponent, gap, .. } = exponents(node);
            let signed_gap = horner(gaps, &x.times(&x)).times(&x);
            let rise = horner(rises, &x.minus(&self.centre));
            *exponent = zero.if_greater(&signed_gap, &rise.plus(&signed_gap), &rise).negated();
            *position = zero.if_greater(&signed_gap, &x.negated(), &x);
            *gap = signed_gap.abs();
            offset.set_difference(position, &self.reference);
            x.increase(&self.step);
        }
    }

    /// Halves the weight of a node at the origin, which is its own mirror image, and returns the
    /// sum of the weights, each `sign` times the one before. With alternating signs, that sum is the
    /// error of a grid twice as coarse.
    #[inline(always)]
    pub fn finish(&self, nodes: &mut [Node<E>], sign: f64) -> E {
        let zero = self.step.real(0.0);
        let sign = self.step.real(sign);
        let share = self.start.abs().if_greater(&zero, &zero.real(1.0), &zero.real(0.5));
        let Weights { excess, paired, .. } = weights(&mut nodes[0]);
        excess.scale(&share);
        paired.scale(&share);
        let mut alternating = zero;
        for node in nodes {
            let Weights { excess, paired, spare: weight, .. } = weights(node);
            weight.set_sum(excess, paired);
            alternating.scale(&sign);
            alternating.increase(weight);
        }
        alternating
    }

    /// Turns the total weight in `moments[0]` into ln I₀.
    #[inline(always)]
    pub fn take_logarithm(&self, moments: &mut [E]) {
        let ln_total = moments[0].times(&self.step.abs()).ln();
        moments[0].set_difference(&ln_total, &self.floor);
    }
}

impl<T: Real> Run<T> {
    /// Like `weigh`, for precisions at which an exponential costs as much as a hundred products.
    fn weigh_by_differences(&self, nodes: &mut [Node<T>]) {
        let last = self.step.clone() * nodes.len() as f64 + &self.start;
        let sizes: Polynomial<f64> = self.gap.iter().map(|c| c.to_f64().abs()).collect();
        let largest_gap = horner(&sizes, &last.to_f64().powi(2)) * last.to_f64().abs();
        let is_even = self.gap.iter().all(|coefficient| coefficient.sign() == 0);
        if !is_even && !(1e-280..1e6).contains(&largest_gap) {
            return self.weigh(nodes);
        }
        // Rounding grows as count^degree along the run, and a small gap cancels in w₊ − w₋.
        let cancellation = if is_even { 0.0 } else { -largest_gap.log2().min(0.0) };
        let guard = self.rise.len() as f64 * (nodes.len() as f64).log2() + cancellation + 16.0;
        let wide = T::with_bits(0.0, self.step.bits() + guard as u32);
        let widen = |value: &T| wide.plus(value);
        let node = |n: usize| widen(&self.step) * n as f64 + &self.start;
        let rise: Polynomial<T> = self.rise.iter().map(widen).collect();
        let gap: Polynomial<T> = self.gap.iter().map(widen).collect();
        let mut direct = Differences::new(rise.len(), |n| horner(&rise, &(node(n) - &self.centre)));
        let degree = gap.iter().rposition(|c| c.sign() != 0).map_or(0, |top| 2 * top + 1);
        let mut ratios = Differences::new(degree + 1, |n| {
            let x = node(n);
            horner(&gap, &square(&x)) * x
        });
        let mut x = self.start.clone();
        let mut mirrored = wide.clone();
        for node in nodes {
            stop_if_cancelled();
            let Weights { position, offset, excess, paired, .. } = weights(node);
            mirrored.set_product(direct.value(), ratios.value());
            position.set(&x);
            let (heavy, light) = if mirrored > *direct.value() {
                position.negate();
                (&mirrored, direct.value())
            } else {
                (direct.value(), &mirrored)
            };
            offset.set_difference(position, &self.reference);
            excess.set_difference(heavy, light);
            paired.set_sum(light, light);
            x.increase(&self.step);
            direct.advance();
            ratios.advance();
        }
    }
}

/// exp(−p(n)) for n = 0, 1, 2, …, from the forward differences of a polynomial p.
pub(super) struct Differences<T>(Polynomial<T>);

impl<T: Real> Differences<T> {
    pub fn new(coefficients: usize, polynomial: impl Fn(usize) -> T) -> Self {
        let mut table: Polynomial<T> = (0..coefficients).map(polynomial).collect();
        for level in 1..coefficients {
            for index in (level..coefficients).rev() {
                table[index] = table[index].minus(&table[index - 1]);
            }
        }
        Self(table.iter().map(|difference| difference.negated().exp()).collect())
    }

    pub fn value(&self) -> &T {
        &self.0[0]
    }

    pub fn advance(&mut self) {
        for level in 1..self.0.len() {
            let (lower, higher) = self.0.split_at_mut(level);
            lower[level - 1].scale(&higher[0]);
        }
    }
}

/// How much error a grid twice as coarse may have, as a logarithm. Halving the step of a Gaussian
/// raises the error to its fourth power.
fn ln_coarse_tolerance(bits: u32) -> f64 {
    -f64::from(bits) * LN_2 / 4.0
}

/// The same test in `f64`, of the coarse grid's relative error.
#[inline(always)]
pub(super) fn is_converged(coarse_error: f64) -> bool {
    coarse_error.abs() <= f64::exp(ln_coarse_tolerance(f64::MANTISSA_DIGITS))
}

/// Fills `moments` with ln I₀, the mean and the central moments. The potential's last coefficient
/// must be positive and belong to an even power.
#[inline(never)]
pub(super) fn moments<T: Real>(potential: &[T], moments: &mut [T]) -> Result<()> {
    let like = &potential[0];
    let rough: Polynomial<f64> = potential.iter().map(Real::to_f64).collect();
    if !rough.iter().all(|c| c.is_finite()) || rough[rough.len() - 1] == 0.0 {
        return Err(Error::OutOfRange("a coupling is too large or too small to integrate".into()));
    }
    let can_widen = is_widenable(like);
    for refinements in 0..=MAX_REFINEMENTS {
        let grid = Grid::plan(&rough, like.bits(), moments.len() - 1, refinements)?;
        let converged = like.with_scratch(VALUES_PER_NODE * grid.node_count(), |scratch| {
            let nodes = nodes_in(scratch);
            let mut done = 0;
            let mut coarse_error = like.real(0.0);
            let mut last_run = None;
            for window in &grid.windows {
                let [start, step, centre, reference] =
                    [window.first * grid.step, grid.step, window.centre, grid.reference]
                        .map(|x| like.real(x));
                let run = Run::new(potential, start, step, centre, reference);
                let nodes = &mut nodes[done..done + window.count];
                if can_widen {
                    run.weigh_by_differences(nodes);
                } else {
                    with_features(
                        like,
                        #[inline(always)]
                        || run.weigh(nodes),
                    );
                }
                coarse_error.increase(&run.finish(nodes, -1.0).abs());
                done += window.count;
                last_run = Some(run);
            }
            let run = last_run.expect("a grid has a window");
            with_features(
                like,
                #[inline(always)]
                || sum_moments(nodes, &run.reference, moments, |_| {}),
            );
            let tolerance = like.real(ln_coarse_tolerance(like.bits())).exp();
            let converged = coarse_error <= tolerance.times(&moments[0]);
            run.take_logarithm(moments);
            converged
        });
        if converged {
            return Ok(());
        }
    }
    Err(Error::NotConverged("the site integral"))
}
