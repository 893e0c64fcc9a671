//! The sites of a real magnet. Noise in its constants leaves no two exactly alike, and each kind of site
//! costs two orders. So sites whose moments and summed bonds nearly agree count as one kind, which
//! takes the mean of their embeddings. W is stationary in the cumulants, so that errs only at second
//! order in their differences.

use std::sync::Arc;

use lattice_lde_runtime::Number;
use num_rational::BigRational;
use num_traits::One;

use super::eigen::highest_eigenvalue;
use super::frame::Matrix;
use super::kinds::split;
use super::{Lattice, Site};
use crate::error::Error;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Likeness {
    /// How strongly each sublattice feels the source, from 0 to 1.
    pub moments: Vec<BigRational>,
    /// Alike sites differ by up to this many per cent.
    pub percent: u32,
}

impl Lattice {
    /// The same bonds as those of a magnet with these moments. Its sums are rounded.
    pub(crate) fn of_magnet(&self, moments: Vec<BigRational>, percent: u32) -> Result<Self, Error> {
        let mut graph = self.with_links(&self.couplings, self.links());
        graph.likeness = Some(Arc::new(Likeness { moments, percent }));
        graph.finished_like(self).map_err(Error::InvalidLattice)
    }

    /// How strongly a sublattice feels the source.
    pub(super) fn moment(&self, site: usize) -> BigRational {
        self.likeness.as_ref().map_or_else(BigRational::one, |it| it.moments[site].clone())
    }

    /// For each sublattice, the sum of some `value` of its bonds to each kind of site.
    fn sums_by_kind(&self, kinds: &[u8], value: impl Fn(usize, Site, f64) -> f64) -> Matrix<f64> {
        let mut sums = vec![vec![0.0; kinds.len()]; kinds.len()];
        for (from, around) in self.neighbours.iter().enumerate() {
            for (&to, weights) in around.iter().zip(&self.weights[from]) {
                let kind = usize::from(kinds[usize::from(to.sublattice)]);
                sums[from][kind] += value(from, to, 0.0.ratio(&weights[0]));
            }
        }
        sums
    }

    /// The kinds, split where such sums differ by more than the tolerance.
    fn split_by(&self, kinds: &[u8], sums: &Matrix<f64>, percent: u32) -> Vec<u8> {
        let size = |row: &Vec<f64>| row.iter().map(|sum| sum.abs()).sum();
        let tolerance = sums.iter().map(size).fold(0.0, f64::max) * f64::from(percent) / 100.0;
        split(kinds, |a, b| sums[a].iter().zip(&sums[b]).all(|(x, y)| (x - y).abs() <= tolerance))
    }

    /// The kinds of a magnet's sites. On any other lattice they stay as they are.
    pub(super) fn near_kinds(&self) -> Vec<u8> {
        let Some(Likeness { moments, percent }) = self.likeness.as_deref() else {
            return self.kinds.clone();
        };
        let moments = moments.iter().map(|moment| vec![0.0.ratio(moment)]).collect();
        let mut kinds = self.split_by(&self.kinds, &moments, *percent);
        for _ in 0..kinds.len() {
            kinds = self.split_by(&kinds, &self.sums_by_kind(&kinds, |_, _, w| w), *percent);
            let squares = self.sums_by_kind(&kinds, |_, _, w| w * w);
            kinds = self.split_by(&kinds, &squares, 2 * percent);
        }
        kinds
    }

    /// Whether the sites of each kind of a magnet feel alike a field that has these `signs` on its bonds.
    pub(super) fn responds_by_kind(&self, signs: impl Fn(usize, Site) -> f64) -> bool {
        let Some(likeness) = &self.likeness else { return false };
        let sums = self.sums_by_kind(&self.kinds, |from, to, w| w * signs(from, to));
        self.split_by(&self.kinds, &sums, likeness.percent) == self.kinds
    }

    /// The share by which one ⟨φ⟩ for each kind lowers the critical hopping of mean-field theory, for
    /// uniform order.
    #[doc(hidden)]
    pub fn cost_of_likeness(&self) -> f64 {
        let highest = |kinds: &[u8]| {
            let count = |kind: usize| kinds.iter().filter(|&&k| usize::from(k) == kind).count();
            let mut matrix = vec![vec![0.0; kinds.len()]; kinds.len()];
            for (row, &own) in self.sums_by_kind(kinds, |_, _, w| w).iter().zip(kinds) {
                let own = usize::from(own);
                for (other, sum) in row.iter().enumerate() {
                    matrix[own][other] += sum / ((count(own) * count(other)).max(1) as f64).sqrt();
                }
            }
            highest_eigenvalue(matrix)
        };
        let each_its_own: Vec<u8> = (0..self.sublattices() as u8).collect();
        (1.0 - highest(&self.kinds) / highest(&each_its_own)).max(0.0)
    }
}
