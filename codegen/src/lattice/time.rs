//! A time axis on the hypercubic lattice.

use lattice_lde_runtime::LatticeSummary;

use super::Lattice;
use crate::error::{Error, Result};

const DIMENSIONS: std::ops::RangeInclusive<usize> = 2..=4;

/// The words that follow "lattice" in its description.
pub(crate) fn describe_time(lattice: &LatticeSummary) -> String {
    match lattice.period() {
        Some(period) => format!(" with nt = {period}"),
        None if lattice.has_time() => " with a time axis".into(),
        None => String::new(),
    }
}

impl Lattice {
    /// The most sites in a periodic time.
    pub const MAX_PERIOD: usize = 1024;

    /// The hypercubic lattice in 2 to 4 dimensions, with its last axis as time: periodic with
    /// N_t = `period` sites, from 2 to 1024, or else infinite.
    ///
    /// On it every model has the parameter `anisotropy`, and one of two components also has `mu`.
    ///
    /// ```
    /// use lattice_lde_codegen::{Expansion, ExpansionKind, Lattice, Model};
    ///
    /// let lattice = Lattice::hypercubic(3)?.with_time(Some(4))?;
    /// let xy = Expansion::of_kind(&lattice, 5, ExpansionKind::Charged)?.interpreter(&Model::xy())?;
    /// assert!(xy.density(&[0.3, 0.0, 1.0, 0.5], &[0.0])? > 0.0); // at [κ, J, r, μ] and [j]
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_time(&self, period: Option<usize>) -> Result<Self> {
        let plain = Self::hypercubic(self.summary.dimension)?;
        let is_hypercubic = self.summary.has_time() || *self == plain;
        if !is_hypercubic || !DIMENSIONS.contains(&self.summary.dimension) {
            return Err(Error::InvalidInput(format!(
                "the {self} has no time axis: only the hypercubic lattice in {} to {} dimensions \
                 takes nt, an anisotropy or mu",
                DIMENSIONS.start(),
                DIMENSIONS.end()
            )));
        }
        if let Some(period) = period.filter(|period| !(2..=Self::MAX_PERIOD).contains(period)) {
            return Err(Error::InvalidInput(format!(
                "nt = {period} is outside the limits, 2 to {}",
                Self::MAX_PERIOD
            )));
        }
        let mut summary = plain.summary.clone().with_time(period);
        summary.is_bipartite = period.is_none_or(|period| period.is_multiple_of(2));
        Ok(Self { summary, ..plain })
    }

    /// The lattice as diagrams of this order see it: a time that they cannot wind round is infinite.
    #[doc(hidden)]
    pub fn as_seen_at(&self, order: usize) -> Self {
        if self.summary.period() == self.summary.period_within(order) {
            self.clone()
        } else {
            self.with_time(None).unwrap_or_else(|_| self.clone())
        }
    }
}
