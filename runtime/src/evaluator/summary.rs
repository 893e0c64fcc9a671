//! The lattice, as far as the runtime needs it.

use crate::model::{Layout, time_bond};
use crate::number::{Real, to_doubles};

/// An axis whose bonds are this many times all the others forms weakly coupled chains.
const DOMINANCE: f64 = 3.0;

/// What an evaluator knows of its lattice. Only the public fields and the time axis are compared.
#[derive(Clone, Debug, Eq)]
#[non_exhaustive]
pub struct LatticeSummary {
    /// The lattice's name.
    pub name: String,
    /// The dimension of space.
    pub dimension: usize,
    /// The number of neighbours of a site, z.
    pub coordination: usize,
    /// Whether every closed walk has an even length.
    pub is_bipartite: bool,
    loop_length: Option<usize>,
    has_time: bool,
    period: Option<usize>,
}

/// How the lattice acts on a uniform field, at some physical parameters and to some order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Surroundings {
    /// z, in which a time bond counts as r cosh μ.
    pub coordination: f64,
    /// The number of directions in which the coupled sites go on for ever, as far as the order sees.
    pub dimension: usize,
    /// Whether the coupled sites form single chains.
    pub is_chain: bool,
    /// If one axis makes up most of z, the part that the others make up.
    pub across_chains: Option<f64>,
}

impl LatticeSummary {
    /// Collects the fields.
    pub fn new(name: &str, dimension: usize, coordination: usize, is_bipartite: bool) -> Self {
        let (loop_length, has_time, period) = (None, false, None);
        Self {
            name: name.into(),
            dimension,
            coordination,
            is_bipartite,
            loop_length,
            has_time,
            period,
        }
    }

    /// Makes the last axis time, with a `period` of N_t sites, or infinite.
    pub fn with_time(self, period: Option<usize>) -> Self {
        Self { has_time: true, period, ..self }
    }

    /// Whether the last axis is time.
    pub fn has_time(&self) -> bool {
        self.has_time
    }

    /// N_t, if there is a time axis and it is periodic.
    pub fn period(&self) -> Option<usize> {
        self.period
    }

    /// N_t, if a diagram of this order can wind round it.
    #[doc(hidden)]
    pub fn period_within(&self, order: usize) -> Option<usize> {
        self.period.filter(|&period| period <= order)
    }

    pub(crate) fn surroundings<T: Real>(
        &self,
        layout: &Layout,
        physical: &[T],
        order: usize,
    ) -> Surroundings {
        let c = time_bond(&to_doubles(layout.time(physical))).first().copied().unwrap_or(1.0);
        let is_cut_off = c == 0.0 || self.period_within(order).is_some();
        let in_space = self.coordination as f64 - 2.0;
        let across_chains = match c {
            _ if !self.has_time => None,
            _ if 2.0 * c >= DOMINANCE * in_space => Some(in_space),
            _ if self.dimension == 2 && 0.0 < c && DOMINANCE * c <= 1.0 => Some(2.0 * c),
            _ => None,
        };
        Surroundings {
            coordination: in_space + 2.0 * c,
            across_chains,
            dimension: self.dimension - usize::from(is_cut_off),
            is_chain: self.dimension - usize::from(c == 0.0) == 1,
        }
    }

    /// Sets the [`loop_length`](Self::loop_length).
    pub fn with_loop_length(self, length: usize) -> Self {
        Self { loop_length: Some(length), ..self }
    }

    /// The length of the loops that it takes to link all the bonds of a site to one another. To
    /// shorter diagrams the lattice looks like a tree. A chain has none, and neither an expansion
    /// file nor emitted source of version 1 records it.
    pub fn loop_length(&self) -> Option<usize> {
        self.loop_length
    }

    /// The order from which a series has seen enough of the loops to tell a critical point: about
    /// two of them side by side.
    pub(crate) fn order_for_loops(&self) -> usize {
        self.loop_length.map_or(0, |length| 2 * length - 1)
    }
}

impl PartialEq for LatticeSummary {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, self.dimension, self.coordination, self.is_bipartite)
            == (&other.name, other.dimension, other.coordination, other.is_bipartite)
            && (self.has_time, self.period) == (other.has_time, other.period)
    }
}
