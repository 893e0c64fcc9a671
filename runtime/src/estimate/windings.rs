//! The error from loops round a periodic time that are longer than the order.
//!
//! Such loops start at order N_t, so a series has few terms of them, and those may still be growing.
//! Its approximants then agree and are wrong together. The loops to come are sized by those of a free
//! field with the same χ: each component has f = −Σ_n P_n yⁿ/(2n), where P_n is the chance that a
//! random walk of n steps closes after winding, and y = zκχ/(1 + zκχ). They add to the errors,
//! and carry on the density of a symmetric state.

use super::lone::Lone;
use super::observables::Observables;
use crate::evaluator::LatticeSummary;
use crate::uncertain::Estimate;

/// The longest walk that is counted. Past it the terms are taken to fall as n^(−3/2) at least.
const LONGEST: usize = 800;
/// The share of a continued sum that stays in doubt, however steady its terms.
const LEAST_DOUBT: f64 = 0.05;

/// The walks that close after winding round time, by their number of steps.
#[derive(Debug)]
pub(super) struct Windings {
    chance: Vec<f64>,
    /// The same, with each walk weighted by the distance in time that it covers.
    current: Vec<f64>,
    order: usize,
    period: usize,
    /// The share of the next term that the approximants are not trusted to foresee.
    doubt: f64,
}

/// What acts on a site.
#[derive(Clone, Copy)]
pub(super) struct Drive {
    pub kappa: f64,
    /// z|κ|
    pub hopping: f64,
    pub source: f64,
    pub components: f64,
}

/// Σ P_n yⁿ/(2n) over the unforeseen loops, with the factors 1, n and n², and with the current.
#[derive(Clone, Copy, Default)]
struct Tail {
    f: f64,
    steps: f64,
    squared_steps: f64,
    density: f64,
    /// That of the loops within the order.
    seen_density: f64,
}

/// The size of the density that loops round time carry.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ThermalDensity {
    /// In the terms of the series.
    pub seen: f64,
    /// Beyond them, as far as the approximants cannot foresee it.
    pub unforeseen: f64,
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
    /// `bond` is c, or c and s. There are none unless this order sees the period.
    pub fn new(lattice: &LatticeSummary, bond: &[f64], order: usize) -> Option<Self> {
        let period = lattice.period_within(order)?;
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
            period,
            // As for any series, it halves with each term that they learn from.
            doubt: 0.5f64.powi(((order - period) / 2) as i32 - 1).min(1.0),
        })
    }

    /// For one component with this zκχ.
    fn tail(&self, response: f64) -> Tail {
        let y = step_weight(response);
        let (mut tail, mut power, mut foreseen) = (Tail::default(), 1.0, 1.0);
        for n in 1..=self.order {
            power *= y;
            tail.seen_density += power / (2 * n) as f64 * self.current[n].abs();
        }
        for n in self.order + 1..=LONGEST {
            power *= y;
            foreseen *= (1.0 - self.doubt).sqrt();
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

    /// The density of a symmetric state with this zκχ, from its `terms`, which are all of loops
    /// round time. Their ratio to those of the free field changes slowly, so the free terms carry
    /// them on: as they are, and with y set by the last change of that ratio.
    pub fn continued_density(&self, terms: &[f64], response: f64) -> Option<Estimate> {
        let free = |n: usize, y: f64| self.current[n] * y.powi(n as i32) / n as f64;
        let ratio = |n: usize, y: f64| (terms[n] + terms[n - 1]) / (free(n, y) + free(n - 1, y));
        let rest = |n: usize, y: f64| {
            ratio(n, y) * (n + 1..=LONGEST).map(|k| with_rest(k, y) * free(k, y)).sum::<f64>()
        };
        let (order, y) = (self.order, step_weight(response));
        let drifting = |n: usize| {
            let change = (n >= self.period + 2).then(|| ratio(n, y) / ratio(n - 2, y))?;
            (change > 0.0).then(|| rest(n, (y * change.sqrt()).min(1.0)))
        };
        let (steady, best) = (rest(order, y), drifting(order)?);
        let last_step = match drifting(order - 2) {
            Some(earlier) => best + terms[order] + terms[order - 1] - earlier,
            None => best / 2.0,
        };
        let error = (best - steady).hypot(last_step).hypot(LEAST_DOUBT * best);
        Some(Estimate { value: terms.iter().sum::<f64>() + best, error })
    }

    /// Widens the errors of a state, and tells what its density is open to.
    pub fn widen(
        &self,
        values: &mut Observables<Estimate>,
        site: &Lone,
        Drive { kappa, hopping, source, components }: Drive,
    ) -> ThermalDensity {
        if kappa == 0.0 || site.variance == 0.0 {
            return ThermalDensity::default();
        }
        // At negative κ it is a staggered field that responds most.
        let staggered = hopping * site.variance / (1.0 - hopping * site.variance);
        let response = if kappa < 0.0 { staggered } else { hopping * values.chi.value };
        let along = self.tail(response);
        let across =
            if site.j == 0.0 { along } else { self.tail(hopping * (site.mean / source).abs()) };
        // Goldstone modes stay massless as κ changes, so they add to f and to the density alone.
        let alike = if site.j == 0.0 { components } else { 1.0 };
        // The loops add to ⟨φ²⟩, which acts on J(m) and 1/χ through the vertices of Γ.
        let (chi, m) = (values.chi.value, site.mean.abs());
        let [spread, spread_across] = [along, across].map(|tail| 2.0 * tail.steps / hopping);
        let cubic = site.third_cumulant.abs() / site.variance.powi(3);
        let quartic = site.fourth_cumulant.abs() / site.variance.powi(4) * (alike + 2.0) / 3.0;
        // The symmetry fixes the vertex with two legs across: it is (1/χ − |J|/m)/m.
        let depletion = match site.j == 0.0 {
            true => 0.0,
            false => {
                (components - 1.0) * spread_across * (1.0 - chi * source.abs() / m).abs()
                    / (2.0 * m)
            }
        };
        let missing = Observables {
            f: along.f + (components - 1.0) * across.f,
            phi: chi.abs() * cubic * spread / 2.0 + depletion,
            chi: chi * chi * quartic * spread / 2.0
                + if m > 0.0 { 2.0 * chi.abs() * depletion / m } else { 0.0 },
            energy: alike * along.steps / kappa,
            specific_heat: alike * along.squared_steps,
        };
        let Observables { f, phi, chi, energy, specific_heat } = values;
        let pairs = [
            (f, missing.f),
            (phi, missing.phi),
            (chi, missing.chi),
            (energy, missing.energy),
            (specific_heat, missing.specific_heat),
        ];
        for (value, missing) in pairs {
            value.error = value.error.hypot(missing);
        }
        ThermalDensity {
            seen: along.seen_density + (components - 1.0) * across.seen_density,
            unforeseen: along.density + (components - 1.0) * across.density,
        }
    }
}
