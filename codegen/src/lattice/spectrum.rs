//! The hopping w(q), a Hermitian matrix in the sublattices, and the search for its highest eigenvalue.

use std::f64::consts::TAU;

use lattice_lde_runtime::internal::stop_if_cancelled;
use lattice_lde_runtime::{Number, simplex};
use num_rational::BigRational;
use num_traits::Signed;

use super::eigen::{Mode, Tridiagonal, highest_eigenvalue, modes};
use super::frame::{Matrix, dot};
use super::translations::Translations;
use super::{Lattice, Link};

/// The search climbs from this many waves, or from fewer in the smaller zone of a larger cell.
const STARTS: usize = 96;
/// Eigenvalues this near, in units of the largest sum of weights, are equal.
pub(super) const SAME_VALUE: f64 = 1e-9;
/// The step at which a line of equal eigenvalues is looked for, in turns.
const RIDGE_STEP: f64 = 0.02;
/// Correlations are short while no wave responds this many times as much as a lone site.
const SHORT_RESPONSE: f64 = 5.0;

/// A bond, with its offset in the coordinates that the phases refer to.
pub(super) struct Hop {
    pub ends: [usize; 2],
    pub offset: Vec<f64>,
    pub weight: f64,
}

/// w(q) at these phases, in turns. A complex one is written as a real matrix of twice the size,
/// whose vectors have the real parts and then the imaginary ones.
fn hopping_at(hops: &[Hop], sites: usize, phases: &[f64], is_real: bool) -> Matrix<f64> {
    let size = if is_real { sites } else { 2 * sites };
    let mut matrix = vec![vec![0.0; size]; size];
    for &Hop { ends: [a, b], ref offset, weight } in hops {
        let (sin, cos) = (TAU * dot(offset, phases)).sin_cos();
        let far_a = a + sites;
        let far_b = b + sites;
        for (row, column, part) in
            [(a, b, cos), (far_a, far_b, cos), (a, far_b, -sin), (far_a, b, sin)]
        {
            if row.max(column) < size {
                matrix[row][column] += weight * part;
                matrix[column][row] += weight * part;
            }
        }
    }
    matrix
}

/// The hopping, with each offset in terms of the translations that paths can make.
pub(super) struct Spectrum {
    pub hops: Vec<Hop>,
    pub sites: usize,
    pub translations: Translations,
    /// The unit of the weights.
    pub size: f64,
}

/// The wave with this number. Multiples of square roots fill the zone evenly.
fn sample(number: usize, rank: usize) -> Vec<f64> {
    let primes = [2.0, 3.0, 5.0, 7.0, 11.0, 13.0];
    primes[..rank].iter().map(|&prime| (number as f64 * f64::sqrt(prime)).fract()).collect()
}

impl Spectrum {
    pub fn new(graph: &Lattice) -> Result<Self, String> {
        let lean = graph.without_zeros();
        let mut translations = Translations::of(&lean)?;
        if translations.cells.contains(&None) {
            translations = Translations::of(graph)?;
        }
        let size =
            |around: &Vec<Vec<BigRational>>| around.iter().map(|weights| weights[0].abs()).sum();
        let size: BigRational = graph.weights.iter().map(size).max().unwrap_or_default();
        let mut hops = Vec::new();
        for Link { from, to, weights } in lean.links() {
            let offset = translations.coordinates_of_loop(from, to);
            hops.push(Hop {
                ends: [from, to.sublattice.into()],
                offset,
                weight: 0.0.ratio(&(&weights[0] / &size)),
            });
        }
        Ok(Self { hops, sites: graph.sublattices(), translations, size: 0.0.ratio(&size) })
    }

    pub fn modes(&self, phases: &[f64], is_real: bool) -> Vec<Mode> {
        stop_if_cancelled();
        modes(hopping_at(&self.hops, self.sites, phases, is_real))
    }

    /// The number of phases of a wave.
    pub fn rank(&self) -> usize {
        self.translations.basis.iter().flatten().count()
    }

    fn matrix(&self, phases: &[f64]) -> Matrix<f64> {
        stop_if_cancelled();
        hopping_at(&self.hops, self.sites, phases, self.sites == 1)
    }

    /// The eigenvalues, from the highest down. The real matrix of a complex one has each twice.
    pub fn values(&self, phases: &[f64]) -> Vec<f64> {
        let ranks: Vec<usize> = (0..self.sites).map(|rank| 2 * rank).collect();
        Tridiagonal::new(self.matrix(phases)).eigenvalues(&ranks)
    }

    pub fn height(&self, phases: &[f64]) -> f64 {
        highest_eigenvalue(self.matrix(phases))
    }

    /// The waves for which 2q is a reciprocal vector, starting with 0.
    fn real_waves(&self) -> impl Iterator<Item = Vec<f64>> {
        let rank = self.rank();
        (0..1 << rank)
            .map(move |bits| (0..rank).map(|axis| f64::from(bits >> axis & 1) / 2.0).collect())
    }

    /// How many modes of those waves lie above a value.
    pub fn count_above(&self, least: f64) -> usize {
        self.real_waves().flat_map(|wave| self.values(&wave)).filter(|&value| value > least).count()
    }

    /// The nearest maximum of a function, and its value.
    fn climb(start: &[f64], step: f64, height: impl Fn(&[f64]) -> f64) -> (Vec<f64>, f64) {
        match simplex(|point| Ok(-height(point)), start, &step, &(1e-4 * SAME_VALUE)) {
            Ok((point, depth)) => (point, -depth),
            Err(_) => (start.into(), height(start)),
        }
    }

    /// The highest wave, and whether 2q is a reciprocal vector. That wins a tie.
    pub fn highest(&self) -> (Vec<f64>, bool) {
        let rank = self.rank();
        let mut best = (Vec::new(), f64::NEG_INFINITY, true);
        let mut offer = |phases: Vec<f64>, value: f64, is_real: bool| {
            if value > best.1 + SAME_VALUE {
                best = (phases, value, is_real);
            }
        };
        for phases in self.real_waves() {
            offer(phases.clone(), self.height(&phases), true);
        }
        for start in 1..=(2 * STARTS / self.sites).min(STARTS) {
            let (phases, value) =
                Self::climb(&sample(start, rank), 0.05, |phases| self.height(phases));
            offer(phases.iter().map(|phase| phase - phase.round()).collect(), value, false);
        }
        (best.0, best.2)
    }

    /// Whether waves a small step from this highest one are as high, in any direction.
    pub fn is_on_a_ridge(&self, top: &[f64]) -> bool {
        let at_a_step = |direction: &[f64]| {
            let length = dot(direction, direction).sqrt();
            if length == 0.0 {
                return self.height(top) - 1.0;
            }
            let phases: Vec<f64> =
                top.iter().zip(direction).map(|(x, d)| x + RIDGE_STEP * d / length).collect();
            self.height(&phases)
        };
        let summit = self.height(top);
        (0..2 * top.len()).any(|start| {
            let sign = if start < top.len() { 1.0 } else { -1.0 };
            let direction: Vec<f64> = (0..top.len())
                .map(|axis| if axis == start % top.len() { sign } else { 0.1 })
                .collect();
            Self::climb(&direction, 0.5, at_a_step).1 > summit - SAME_VALUE
        })
    }

    /// The x = |κ| μ₂ at which the `top` wave reaches the response [`SHORT_RESPONSE`], for a free field
    /// whose variance stays μ₂. A mode of hopping w then responds as 1/(1/5 + x (w_top − w)), and the
    /// mean of that is 1. A flat band never gets there.
    pub fn short_range(&self, top: &[f64]) -> f64 {
        let summit = self.height(top);
        let mut depths = Vec::new();
        for number in 1..=4 * STARTS / self.sites {
            let values = self.values(&sample(number, top.len()));
            depths.extend(values.iter().map(|value| (summit - value).max(0.0) * self.size));
        }
        let mut x = 0.1 / self.size;
        while x * self.size < 1e3 {
            let total: f64 =
                depths.iter().map(|depth| 1.0 / (1.0 / SHORT_RESPONSE + x * depth)).sum();
            if total < depths.len() as f64 {
                return x;
            }
            x *= 1.02;
        }
        f64::INFINITY
    }

    /// The highest real mode. Among equal ones, it is only one whose size goes by the kind of site.
    pub fn collinear_mode(&self, phases: &[f64], kinds: &[u8]) -> Option<Vec<f64>> {
        let all = self.modes(phases, true);
        let equal = all.iter().take_while(|mode| mode.value > all[0].value - SAME_VALUE).count();
        if equal == 1 {
            return Some(all[0].vector.clone());
        }
        let overlap = |vector: &[f64]| {
            all[..equal].iter().map(|mode| dot(&mode.vector, vector).powi(2)).sum::<f64>()
        };
        let mut sizes = vec![0.0; self.sites];
        for mode in &all[..equal] {
            for (site, part) in mode.vector.iter().enumerate() {
                sizes[usize::from(kinds[site])] +=
                    part * part / kinds.iter().filter(|&&kind| kind == kinds[site]).count() as f64;
            }
        }
        let signed = |signs: usize| -> Vec<f64> {
            let sign = |site: usize| if signs << 1 >> site & 1 == 1 { -1.0 } else { 1.0 };
            (0..self.sites)
                .map(|site| sign(site) * (sizes[usize::from(kinds[site])] / equal as f64).sqrt())
                .collect()
        };
        (0..1 << (self.sites - 1)).map(signed).find(|vector| overlap(vector) > 1.0 - 1e-6)
    }
}
