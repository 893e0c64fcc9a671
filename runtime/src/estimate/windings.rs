//! The error from loops round a periodic time that are longer than the order.
//!
//! Such loops start at order N_t, so a series has few terms of them, and those may still be growing.
//! Its approximants then agree and are wrong together. The loops to come are sized by those of a free
//! field with the same χ: each component has f = −Σ_n P_n yⁿ/(2n), where P_n is the chance that a
//! random walk of n steps closes after winding, and y = zκχ/(1 + zκχ). They add to the errors.

use crate::evaluator::LatticeSummary;

/// The longest walk that is counted. Past it the terms are taken to fall as n^(−3/2) at least.
const LONGEST: usize = 800;
/// The approximants may pass over loops that set in within this many last terms.
const LATE_TERMS: usize = 4;
/// A longer time counts as this one, which has more loops.
const LONGEST_PERIOD: usize = 64;

/// The walks that close after winding round time, by their number of steps.
#[derive(Debug)]
pub(super) struct Windings {
    chance: Vec<f64>,
    /// The same, with each walk weighted by the distance in time that it covers.
    current: Vec<f64>,
    order: usize,
    /// The share of the next term that the approximants are not trusted to foresee.
    doubt: f64,
}

/// Σ P_n yⁿ/(2n) over the unforeseen loops, with the factors 1, n and n², and with the current.
#[derive(Clone, Copy, Default)]
pub(super) struct Tail {
    pub f: f64,
    pub steps: f64,
    pub squared_steps: f64,
    pub density: f64,
}

/// The chance for n steps, of which each is of the first kind with this `share`, from the chances for
/// each kind alone.
fn mix(first: &[f64], second: &[f64], share: f64) -> Vec<f64> {
    let (mut binomial, mut mixed) = (vec![1.0], Vec::new());
    for n in 0..=LONGEST {
        mixed.push((0..=n).map(|k| binomial[k] * first[k] * second[n - k]).sum());
        step(&mut binomial, share);
    }
    mixed
}

/// y, from zκχ. A state that is not stable counts as critical.
fn step_weight(response: f64) -> f64 {
    if response >= 0.0 { 1.0 / (1.0 + 1.0 / response) } else { 1.0 }
}

/// The factor by which the last two terms stand for all the longer walks.
fn with_rest(steps: usize, y: f64) -> f64 {
    if steps + 1 < LONGEST { 1.0 } else { (steps as f64).min(1.0 / (1.0 - y * y)) }
}

/// Adds a trial to a binomial distribution.
fn step(binomial: &mut Vec<f64>, success: f64) {
    binomial.push(0.0);
    for k in (0..binomial.len()).rev() {
        let chance =
            binomial[k] * (1.0 - success) + if k > 0 { binomial[k - 1] * success } else { 0.0 };
        // Subnormal numbers are slow.
        binomial[k] = if chance < 1e-90 { 0.0 } else { chance };
    }
}

impl Windings {
    /// `bond` is c, or c and s. There are none in an infinite time.
    pub fn new(lattice: &LatticeSummary, bond: &[f64], order: usize) -> Option<Self> {
        let period = lattice.period()?.min(LONGEST_PERIOD);
        let (c, s) = (*bond.first().filter(|&&c| c > 0.0)?, bond.get(1).map_or(0.0, |s| s.abs()));
        let (mut forward, mut on_line) = (vec![1.0], vec![0.0; LONGEST + 1]);
        let (mut chance, mut current) = (on_line.clone(), on_line.clone());
        for n in 0..=LONGEST {
            for (k, weight) in forward.iter().enumerate() {
                let distance = 2 * k as i64 - n as i64;
                if distance != 0 && distance % period as i64 == 0 {
                    chance[n] += weight;
                    current[n] += weight * distance as f64;
                }
            }
            step(&mut forward, (c + s) / (2.0 * c));
            on_line[n] = match n {
                0 | 1 => 1.0 - n as f64,
                _ => on_line[n - 2] * (1.0 - 1.0 / n as f64),
            };
        }
        let (axes, mut in_space) = (lattice.dimension - 1, on_line.clone());
        for axis in 2..=axes {
            in_space = mix(&on_line, &in_space, 1.0 / axis as f64);
        }
        let share = c / (c + axes as f64);
        Some(Self {
            chance: mix(&chance, &in_space, share),
            current: mix(&current, &in_space, share),
            order,
            // As for any series, it halves with each term that they learn from.
            doubt: 0.5f64.powi((order.saturating_sub(period) / 2) as i32 - 1).min(1.0),
        })
    }

    /// For one component with this zκχ.
    pub fn tail(&self, response: f64) -> Tail {
        let y = step_weight(response);
        let mut tail = Tail::default();
        let first = self.order + 1 - LATE_TERMS;
        let mut power = y.powi(first as i32 - 1);
        let mut foreseen = 1.0 - self.doubt * self.doubt / 2.0;
        for n in first..=LONGEST {
            power *= y;
            if n > self.order {
                foreseen *= (1.0 - self.doubt).sqrt();
            }
            if power < 1e-200 {
                break;
            }
            let steps = n as f64;
            let weight = with_rest(n, y) * (1.0 - foreseen) * power / (2.0 * steps);
            tail.f += weight * self.chance[n];
            tail.steps += weight * self.chance[n] * steps;
            tail.squared_steps += weight * self.chance[n] * steps * steps;
            tail.density += weight * self.current[n].abs();
        }
        tail
    }
}
