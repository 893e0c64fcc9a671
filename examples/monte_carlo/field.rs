//! φ⁴ theory on a periodic cubic lattice, updated by Metropolis steps.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

/// The largest change proposed for a site. About half are accepted at the couplings used here.
const STEP: f64 = 1.6;

pub struct Field {
    values: Vec<f64>,
    neighbours: Vec<[usize; 6]>,
    /// κ, J, α and g, as an evaluator takes them.
    physical: [f64; 4],
    random: Pcg64Mcg,
}

impl Field {
    /// An ordered start, which picks the state with ⟨φ⟩ > 0 in the broken phase.
    pub fn new(side: usize, physical: [f64; 4], seed: u64) -> Self {
        let shifted = |site: usize, stride: usize, by: usize| {
            let coordinate = site / stride % side;
            site - coordinate * stride + (coordinate + by) % side * stride
        };
        let around = |site| {
            std::array::from_fn(|i| shifted(site, side.pow(i as u32 / 2), [1, side - 1][i % 2]))
        };
        let sites = side.pow(3);
        Self {
            values: vec![1.0; sites],
            neighbours: (0..sites).map(around).collect(),
            physical,
            random: Pcg64Mcg::seed_from_u64(seed),
        }
    }

    /// Offers every site one change, and returns the mean of φ.
    pub fn sweep(&mut self) -> f64 {
        let [kappa, source, alpha, g] = self.physical;
        for site in 0..self.values.len() {
            let pull = source
                - kappa
                    * self.neighbours[site].iter().map(|&other| self.values[other]).sum::<f64>();
            let action = |phi: f64| phi * (pull + phi * (alpha + g * phi * phi));
            let old = self.values[site];
            let new = old + self.random.random_range(-STEP..STEP);
            if self.random.random::<f64>() < (action(old) - action(new)).exp() {
                self.values[site] = new;
            }
        }
        self.values.iter().sum::<f64>() / self.values.len() as f64
    }
}
