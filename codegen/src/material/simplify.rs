//! The lattice on which a material is quick to expand.
//!
//! The cost grows as the cube of the neighbours, and far bonds are weak. So each is folded onto the
//! furthest kept bonds that join the same atoms and have the same parity of offset. That keeps w(q)
//! wherever it is real, and so the Curie–Weiss temperature and every such pattern of order.
//!
//! At T_c, a bond of length r acts as r^0.37 (that is 1/ν − 1 − η), which gives the error of a fold.

use num_rational::BigRational;
use rustc_hash::FxHashMap;

use super::{Material, Pair, Structure, is_one_shell};
use crate::error::{Error, Result};
use crate::expansion::ExpansionKind;
use crate::lattice::Lattice;

/// The neighbours that are kept with one atom in the cell, and the per cent by which alike sites may
/// differ. A later choice is taken if the kinds of site leave too short a series.
const CHOICES: [(f64, u32); 4] = [(320.0, 2), (320.0, 6), (64.0, 6), (26.0, 15)];
const LEAST_ORDER: usize = 7;
const GROWTH: f64 = 0.37;
/// The lattice's limit.
const MAX_OFFSET: i64 = 16;

/// What stands for a material in an estimate.
#[derive(Clone, Debug)]
pub struct Simplified {
    /// Its strongest weight has a size of about 1, and its largest moment is 1.
    pub lattice: Lattice,
    /// The unit of its weights, in kelvin.
    pub exchange: f64,
    /// The unit of its moments, in μ_B.
    pub moment: Option<f64>,
    /// The pairs that were folded.
    pub folded: usize,
    /// The most that this can change the highest eigenvalue of the hopping, in the unit of the weights.
    pub error: f64,
}

impl Material {
    /// The pairs within about so many neighbours, with the others folded onto them. It also gives the
    /// error, in kelvin.
    fn folded(&self, neighbours: f64) -> (Vec<Pair>, f64) {
        if matches!(self.structure, Structure::Lattice(_)) {
            return (self.pairs.clone(), 0.0);
        }
        let atoms = self.atoms.len() as f64;
        let budget = (neighbours * atoms / 2.0) as usize;
        let class = |pair: &Pair| (pair.ends, pair.offset.map(|x| x.rem_euclid(2)));
        let mut kept: Vec<Pair> = Vec::new();
        // The furthest shell that each class has kept, and what it is to take on.
        let mut carriers: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        let mut loads: FxHashMap<_, [f64; 2]> = FxHashMap::default();
        let nearest = self.pairs.iter().map(|it| it.distance).find(|&it| it > 0.0).unwrap_or(1.0);
        let effect = |pair: &Pair| (pair.distance / nearest).max(1.0).powf(GROWTH);
        let mut seen = 0;
        for shell in self.pairs.chunk_by(is_one_shell) {
            let first = kept.len();
            seen += shell.len();
            for pair in shell {
                let own = carriers.entry(class(pair)).or_default();
                let is_near = seen <= budget && pair.offset.iter().all(|x| x.abs() <= MAX_OFFSET);
                let is_first_shell = own.first().is_none_or(|&index| index >= first);
                if is_near || (is_first_shell && pair.constant != 0.0) {
                    own.retain(|&index| index >= first);
                    own.push(kept.len());
                    kept.push(Pair { constant: pair.symmetrised, ..*pair });
                } else if let Some(&carrier) = own.first() {
                    let load = loads.entry(class(pair)).or_default();
                    load[0] += pair.symmetrised;
                    load[1] += self.exchange(pair) * (effect(pair) - effect(&kept[carrier]));
                }
            }
        }
        let mut error = 0.0;
        for (class, [constant, miss]) in loads {
            let own = &carriers[&class];
            own.iter().for_each(|&index| kept[index].constant += constant / own.len() as f64);
            error += 2.0 * miss.abs() / atoms;
        }
        (kept, error)
    }

    /// The moments in units of the largest, with those that nearly agree made equal.
    fn relative_moments(&self, percent: u32) -> (Vec<BigRational>, Option<f64>) {
        let known = self.moments().filter(|all| all.iter().any(|&moment| moment > 0.0));
        let mut moments = known.clone().unwrap_or(vec![1.0; self.atoms.len()]);
        let largest = |all: &[f64]| all.iter().copied().fold(0.0, f64::max);
        let spread = largest(&moments) * f64::from(percent) / 100.0;
        if moments.iter().all(|moment| largest(&moments) - moment <= spread) {
            let mean = moments.iter().sum::<f64>() / moments.len() as f64;
            moments.fill(mean);
        }
        let unit = largest(&moments);
        let relative = |moment: &f64| BigRational::from_float(moment / unit).unwrap_or_default();
        (moments.iter().map(relative).collect(), known.map(|_| unit))
    }

    /// The first of the choices that leaves a series long enough for an estimate.
    #[doc(hidden)]
    pub fn simplified(&self) -> Result<Simplified> {
        let exchange = self.strongest();
        let weight = |pair: &Pair| format!("{:.15}", self.exchange(pair) / exchange);
        let mut kinds = 0;
        for (most, percent) in CHOICES {
            let in_this_cell = CHOICES[0].0 / (self.atoms.len() as f64).cbrt();
            let (pairs, error) = self.folded(most.min(in_this_cell));
            let (moments, moment) = self.relative_moments(percent);
            let lattice = self.lattice_of(&pairs, weight)?.of_magnet(moments, percent)?;
            if ExpansionKind::Vector.max_order(&lattice) >= LEAST_ORDER {
                let folded = self.pairs.len() - pairs.len();
                return Ok(Simplified {
                    lattice,
                    exchange,
                    moment,
                    folded,
                    error: error / exchange,
                });
            }
            kinds = lattice.summary().kinds().len();
        }
        Err(Error::InvalidInput(format!(
            "{}: its {kinds} inequivalent magnetic atoms leave too short a series; the limit is 4, or 8 \
             with few neighbours",
            self.origin
        )))
    }
}
