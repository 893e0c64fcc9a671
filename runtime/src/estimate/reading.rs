//! One phase, as the series through one order sees it: the root of J(m) = J, and the observables.
//!
//! f = Γ + J m,   χ = μ₂ / (dJ/dj),   energy = ∂Γ/∂κ,   C = −κ² ∂²Γ/∂κ² + χ (κ ∂J/∂κ)².

use super::error_bar::{Approach, Reading, first_order, settle};
use super::observables::Observables;
use super::table::{Coefficients, Slice, Table};
use super::windings::Drive;
use crate::error::Result;
use crate::number::horner;
use crate::resum::{Balanced, Consensus, Family, resum};
use crate::uncertain::Estimate;

/// Within this share of its apparent radius of convergence, a series has met no singularity.
const SAFE_RADIUS: f64 = 0.7;
const MAX_STEPS: usize = 200;
/// A step of the search for a root is at most this share of the site's scale, unless the root is
/// surely further.
const LONGEST_STEP: f64 = 1.0 / 40.0;
/// A root need only be this good beside the spread of the approximants.
const ROOT_TOLERANCE: f64 = 0.01;
/// A kind of approximant that lies more than this many spreads away does not suit the series.
const MAX_DISSENT: f64 = 10.0;

/// The model at one κ and J, through one order.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub table: &'a Table,
    pub kappa: f64,
    pub source: f64,
    pub order: usize,
}

impl View<'_> {
    pub fn drive(&self) -> Drive {
        Drive {
            kappa: self.kappa,
            hopping: self.kappa.abs() * self.table.coordination(),
            source: self.source,
            components: self.table.model().components() as f64,
        }
    }

    /// The sum of any series in κ at a fixed ⟨φ⟩, with its error.
    pub fn settled_sum(&self, series: &Coefficients, approach: Approach) -> Estimate {
        let read = |order| View { order, ..*self }.checked_sum(series, 0, Family::Quadratic);
        let earlier: Vec<_> = (first_order(self.order)..self.order).map(|n| (n, read(n))).collect();
        let found = settle(&earlier, self.order, read(self.order), approach);
        Estimate { error: found.error.min(self.error_bound(series)), ..found }
    }

    /// A limit on the error of the resummed series, where loops round time make its approximants
    /// erratic. With three dimensions of space its terms fall as n^(−3/2) at least, so the last ones
    /// bound the rest. It is infinite unless they fall that fast already.
    pub fn error_bound(&self, series: &Coefficients) -> f64 {
        let (order, terms) = (self.order, &series.values[..=self.order]);
        if self.table.windings.is_none() || self.table.surroundings.dimension < 3 {
            return f64::INFINITY;
        }
        let size = |n: usize| (terms[n] * self.kappa.powi(n as i32)).abs();
        let (last, before) = (size(order) + size(order - 1), size(order - 2) + size(order - 3));
        let ratio = last / before * (order as f64 / (order - 2) as f64).powf(1.5);
        if ratio.is_nan() || ratio >= 1.0 {
            return f64::INFINITY;
        }
        let rest = last * (ratio / (1.0 - ratio)).min(order as f64);
        let sum = self.sum(series, 0, Family::Quadratic);
        ((sum.value - horner(terms, &self.kappa)).abs() + rest) / 2.0 + sum.rounding
    }

    /// The sum of a series that has lost this many terms to derivatives by κ.
    fn sum(&self, series: &Coefficients, derivatives: usize, family: Family) -> Reading {
        let length = self.order + 1 - derivatives;
        let Consensus { value, spread } = resum(&series.values[..length], self.kappa, family);
        // Past the radius of convergence, the approximants shed the noise with the terms.
        let (noise, x) = (&series.noise[..length], self.kappa.abs());
        let sizes: Vec<f64> = series.values[..length].iter().map(|c| c.abs()).collect();
        let (first, all) = (horner(&sizes[..length.min(5)], &x), horner(&sizes, &x));
        let shed = f64::min(2.0 * first / all, 1.0);
        // The noise of the later terms shows in the spread, and only the rest is common to all.
        let common = shed * horner(&noise[..length.div_ceil(2)], &x);
        let rounding = f64::min(shed * horner(noise, &x), common + spread);
        Reading { value, spread, dissent: 0.0, rounding }
    }

    /// The same, with a second opinion if this is the highest order.
    fn checked_sum(&self, series: &Coefficients, derivatives: usize, family: Family) -> Reading {
        let mut reading = self.sum(series, derivatives, family);
        if self.order == self.table.order() {
            let terms = &series.values[..=self.order - derivatives];
            reading.dissent = unforeseeable(
                terms,
                self.kappa,
                self.table.sees_loops() && self.table.sees_windings(),
            );
            for other in Family::ALL.into_iter().filter(|&other| other != family) {
                let distance = resum(terms, self.kappa, other).value - reading.value;
                reading.dissent =
                    reading.dissent.hypot(distance.abs().min(MAX_DISSENT * reading.spread));
            }
        }
        reading
    }

    /// Whether κ is clear of any singularity of these series: well inside their radius of
    /// convergence, or on a chain, which has none at real κ.
    pub fn is_regular(&self, slice: &Slice) -> bool {
        let is_inside = |series: &Coefficients| {
            let Balanced { unit, stride, .. } = Balanced::new(&series.values);
            self.kappa.abs() < SAFE_RADIUS * unit.powf(1.0 / stride as f64)
        };
        self.table.surroundings.is_chain
            || (is_inside(&slice.potential) && is_inside(&slice.stiffness))
    }

    /// How the readings of the state at this root close in.
    pub fn approach(&self, slice: &Slice) -> Approach {
        let has_soft_modes = self.table.model().components() > 1
            && (2..=3).contains(&self.table.surroundings.dimension)
            && slice.site.j != 0.0;
        match (self.is_regular(slice), has_soft_modes) {
            (true, _) if !has_soft_modes || self.source != 0.0 => Approach::Regular,
            (_, true) => Approach::Massless,
            (_, false) => Approach::Singular,
        }
    }

    /// J(m) − J, which rises through zero at a stable state.
    fn excess(&self, slice: &Slice) -> Reading {
        let source = self.sum(&slice.source, 0, Family::Quadratic);
        Reading { value: source.value - self.source, ..source }
    }

    /// The first minimum of Γ + J m on the way down from the trial source `start`.
    /// For a symmetric model it stays on the side of `start`.
    pub fn descend(&self, start: f64) -> Result<Option<Slice>> {
        let mut here = self.table.slice(start)?;
        let mut excess = self.excess(&here);
        // The hopping softens the site, so dJ/dj < 1, and this first step falls short of the root.
        let mut step = excess.value.abs();
        for _ in 0..MAX_STEPS {
            if is_root(excess) {
                return Ok(Some(here));
            }
            let mut j = here.site.j - step.copysign(excess.value);
            if self.table.is_symmetric && are_opposite(j, start) {
                j = 0.0;
            }
            let next = self.table.slice(j)?;
            let next_excess = self.excess(&next);
            if !next_excess.value.is_finite()
                || (j == 0.0 && is_root(next_excess) && self.table.is_symmetric)
            {
                return Ok(None);
            }
            if are_opposite(next_excess.value, excess.value) {
                return self.refine((here, excess), (next, next_excess)).map(Some);
            }
            let gain = excess.value.abs() - next_excess.value.abs();
            let beyond_secant =
                if gain > 0.0 { 1.3 * step * (next_excess.value.abs() / gain) } else { 4.0 * step };
            let longest = (LONGEST_STEP * next.site.scale)
                .max(next_excess.value.abs().min(next.site.scale / 4.0));
            step = beyond_secant.min(longest).max(f64::EPSILON * j.abs());
            (here, excess) = (next, next_excess);
        }
        Ok(None)
    }

    /// The Illinois method, between two slices on either side of the root.
    fn refine(&self, mut older: (Slice, Reading), mut newer: (Slice, Reading)) -> Result<Slice> {
        for _ in 0..MAX_STEPS {
            let (a, b) = (older.0.site.j, newer.0.site.j);
            if is_root(newer.1) || (a - b).abs() <= 1e-14 * b.abs() {
                break;
            }
            let share = newer.1.value / (newer.1.value - older.1.value);
            let next = self.table.slice(b + (a - b) * share)?;
            let excess = self.excess(&next);
            if are_opposite(excess.value, newer.1.value) {
                older = newer;
            } else {
                older.1.value /= 2.0;
            }
            newer = (next, excess);
        }
        Ok(newer.0)
    }

    /// The observables at a root.
    pub fn read(&self, slice: &Slice) -> Observables<Reading> {
        let (site, kappa, quadratic) = (slice.site, self.kappa, Family::Quadratic);
        let stiffness = self.checked_sum(&slice.stiffness, 0, Family::Dlog);
        let chi = site.variance / stiffness.value;

        let mut excess = self.checked_sum(&slice.source, 0, quadratic);
        excess.rounding += (excess.value - self.source).abs();
        let phi = Reading::combined(site.mean, &[(chi, excess)]);
        // How χ changes with the root is taken from mean-field theory.
        let skew = site.third_cumulant / site.variance.max(f64::MIN_POSITIVE);
        let by_phi = skew / (stiffness.value * stiffness.value);
        let chi = Reading::combined(
            chi,
            &[(chi / stiffness.value, stiffness), (by_phi, Reading { rounding: 0.0, ..phi })],
        );

        let potential = self.checked_sum(&slice.potential, 0, quadratic);
        let by_kappa = slice.potential.by_kappa();
        let energy = self.checked_sum(&by_kappa, 1, quadratic);
        let curvature = self.checked_sum(&by_kappa.by_kappa(), 2, quadratic);
        let drift = self.checked_sum(&slice.source.by_kappa(), 1, quadratic);
        let pull = kappa * drift.value;
        let specific_heat = chi.value * pull * pull - kappa * kappa * curvature.value;
        Observables {
            f: Reading::combined(
                potential.value + self.source * site.mean,
                &[(1.0, potential), (excess.spread.hypot(excess.dissent) / 2.0, phi)],
            ),
            phi,
            chi,
            energy: Reading::combined(energy.value, &[(1.0, energy), (drift.value, phi)]),
            specific_heat: Reading::combined(
                specific_heat,
                &[
                    (pull * pull, chi),
                    (2.0 * chi.value * pull * kappa, drift),
                    (kappa * kappa, curvature),
                ],
            ),
        }
    }
}

/// The part of the next term that no approximant can be trusted to foresee. It halves with
/// each term that they learn from, unless loops that they have never seen are still to come.
pub(super) fn unforeseeable(series: &[f64], kappa: f64, sees_loops: bool) -> f64 {
    let terms = (0..).zip(series).filter(|(_, coefficient)| **coefficient != 0.0);
    let sizes: Vec<f64> =
        terms.map(|(n, coefficient)| (coefficient * kappa.powi(n)).abs()).collect();
    if sizes.len() < 3 {
        return 0.0;
    }
    let smallest = sizes.windows(2).map(|pair| pair[0].max(pair[1])).fold(f64::MAX, f64::min);
    if !sees_loops || smallest == 0.0 {
        return smallest;
    }
    let ratio = (smallest / sizes[0].max(sizes[1])).powf(1.0 / (sizes.len() - 2) as f64);
    smallest * ratio * ratio * 0.5f64.powi(sizes.len() as i32 - 4)
}

/// Without a product, which could underflow.
fn are_opposite(a: f64, b: f64) -> bool {
    (a < 0.0 && b > 0.0) || (a > 0.0 && b < 0.0)
}

fn is_root(excess: Reading) -> bool {
    excess.value.abs() <= ROOT_TOLERANCE * excess.spread + excess.rounding
}
