//! The density of the eigenvalues of w(q), for the spherical model. The sum over the zone takes the middle
//! of each cell of a grid, and halves the cells near the top, where 1/(w_top − w) is steep.

use lattice_lde_runtime::Number;
use lattice_lde_runtime::internal::{Modes, map_in_parallel};

use super::frame::dot;
use super::pattern::Ordering;
use super::spectrum::Spectrum;
use super::{Lattice, MAX_ORDER};
use crate::error::{Error, Result};

/// The coarse cells along each axis, with one site in a cell and by the dimension.
const CELLS: [f64; 4] = [1.0, 200.0, 40.0, 14.0];
const MAX_HALVINGS: usize = 9;
/// A cell is halved again if that changed the sum over the zone by more than this.
const TOLERANCE: f64 = 2e-7;
/// The density is kept at depths 1 − u whose logarithms start here, in so many steps of this size.
const DEPTHS: (f64, usize, f64) = (-18.0, 440, 0.05);
/// Waves within this share of the top are equally favoured.
const SAME_TOP: f64 = 1e-3;

/// A cube in the zone, with the modes at its middle.
struct Cube {
    middle: Vec<f64>,
    width: f64,
    modes: Vec<f64>,
}

impl Cube {
    /// Its share of all modes, for each of its own.
    fn share(&self) -> f64 {
        self.width.powi(self.middle.len() as i32) / self.modes.len() as f64
    }

    /// About what it adds to the terms of the spherical model that no series has.
    fn tail(&self) -> f64 {
        let of_mode = |mode: &f64| mode.max(0.0).powi(8) / (1.0 - mode).max(DEPTHS.0.exp());
        self.share() * self.modes.iter().map(of_mode).sum::<f64>()
    }
}

struct Zone<'a> {
    spectrum: &'a Spectrum,
    top: f64,
    tolerance: f64,
}

impl Zone<'_> {
    fn cube(&self, middle: Vec<f64>, width: f64) -> Cube {
        let modes = self.spectrum.values(&middle).iter().map(|value| value / self.top).collect();
        Cube { middle, width, modes }
    }

    fn halves(&self, whole: &Cube) -> Vec<Cube> {
        let corner = |bits: usize| {
            let shift = |(axis, x)| x + whole.width * ((bits >> axis & 1) as f64 - 0.5) / 2.0;
            self.cube(whole.middle.iter().enumerate().map(shift).collect(), whole.width / 2.0)
        };
        (0..1 << whole.middle.len()).map(corner).collect()
    }

    /// Adds the modes of a cube to a density, from its halves or from finer ones.
    fn add(&self, whole: &Cube, halves: &[Cube], halvings: usize, density: &mut [f64]) {
        let change = halves.iter().map(Cube::tail).sum::<f64>() - whole.tail();
        let is_settled = change.abs() <= self.tolerance * 2f64.powi(halvings as i32);
        for half in halves {
            if !is_settled && halvings < MAX_HALVINGS {
                self.add(half, &self.halves(half), halvings + 1, density);
                continue;
            }
            // Each mode is shared between two depths, in a way that keeps its 1/(1 − u).
            for mode in &half.modes {
                let (first, count, step) = DEPTHS;
                let place =
                    (((1.0 - mode).max(0.0).ln() - first) / step).clamp(0.0, count as f64 - 1.001);
                let further = (-step * place.fract()).exp_m1() / (-step).exp_m1();
                density[place as usize] += half.share() * (1.0 - further);
                density[place as usize + 1] += half.share() * further;
            }
        }
    }
}

impl Lattice {
    /// The eigenvalues of the hopping at q = 0, each with the weight that the source gives it.
    #[doc(hidden)]
    pub fn modes_of_source(&self, has_moments: bool) -> Result<Vec<[f64; 2]>> {
        let spectrum = Spectrum::new(self).map_err(Error::InvalidLattice)?;
        let amplitude = |site| if has_moments { 0.0.ratio(&self.moment(site)) } else { 1.0 };
        let source: Vec<f64> = (0..self.sublattices()).map(amplitude).collect();
        let modes = spectrum.modes(&vec![0.0; spectrum.rank()], true);
        Ok(modes
            .iter()
            .map(|it| [it.value * spectrum.size, dot(&it.vector, &source).powi(2)])
            .collect())
    }
}

impl Ordering {
    /// All the modes of its lattice.
    #[doc(hidden)]
    pub fn modes(&self) -> Result<Modes> {
        let spectrum = Spectrum::new(&self.lattice).map_err(Error::InvalidLattice)?;
        let rank = spectrum.rank();
        let sites = spectrum.sites as f64;
        let tolerance = TOLERANCE * sites * sites;
        let zone = Zone { spectrum: &spectrum, top: self.strength / spectrum.size, tolerance };
        let cells =
            2 * (CELLS[rank.min(3)] / sites.powf(1.0 / rank as f64) / 2.0).ceil().max(1.0) as usize;
        // The waves q and −q have the same modes, so half of the last axis will do.
        let half: Vec<usize> = (0..(cells.pow(rank as u32) / 2).max(1)).collect();
        let copies = cells.pow(rank as u32) as f64 / half.len() as f64;
        let sample = |index: &usize| {
            let middle = |axis| ((index / cells.pow(axis) % cells) as f64 + 0.5) / cells as f64;
            let whole = zone.cube((0..rank as u32).map(middle).collect(), 1.0 / cells as f64);
            let halves = zone.halves(&whole);
            let mut density = vec![0.0; DEPTHS.1];
            zone.add(&whole, &halves, 0, &mut density);
            (halves, density)
        };
        let depth = |index: usize| (DEPTHS.0 + DEPTHS.2 * index as f64).exp();
        let mut found = Modes {
            top: self.strength,
            bottom: 0.0,
            dimension: rank,
            moments: vec![0.0; MAX_ORDER + 1],
            density: (0..DEPTHS.1).map(|index| [1.0 - depth(index), 0.0]).collect(),
            has_several_tops: self.source.is_some()
                || spectrum.count_above(zone.top * (1.0 - SAME_TOP)) > 1,
        };
        for (halves, density) in map_in_parallel(&half, sample) {
            found.density.iter_mut().zip(density).for_each(|(sum, share)| sum[1] += copies * share);
            // An even grid sums a power of w(q) almost exactly.
            for (cube, mode) in
                halves.iter().flat_map(|it| it.modes.iter().map(move |mode| (it, mode)))
            {
                found.bottom = found.bottom.min(*mode);
                let mut term = copies * cube.share();
                for moment in &mut found.moments {
                    *moment += term;
                    term *= mode;
                }
            }
        }
        found.density.retain(|node| node[1] > 0.0);
        Ok(found)
    }
}
