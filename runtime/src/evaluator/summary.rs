//! The lattice, as far as the runtime needs it.

/// What an evaluator knows of its lattice. Only the public fields are compared.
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
}

impl LatticeSummary {
    /// Collects the fields.
    pub fn new(name: &str, dimension: usize, coordination: usize, is_bipartite: bool) -> Self {
        Self { name: name.into(), dimension, coordination, is_bipartite, loop_length: None }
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
    }
}
