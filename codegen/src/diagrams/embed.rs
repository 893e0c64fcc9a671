//! What the sums over blocks ask of a lattice.

use super::blocks::Block;
use super::graph::{Graph, MAX_VERTICES};

/// The kind of site of each vertex.
pub(crate) type Kinds = [u8; MAX_VERTICES];

/// An edge of a block, as its lines are repeated.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub ends: [usize; 2],
    pub lines: usize,
    /// The vertices that no later edge has.
    pub closes: u32,
}

impl Edge {
    /// Each edge with one line, in the order of [`Graph::edges`].
    pub fn list(graph: &Graph) -> Vec<Self> {
        let mut edges: Vec<Self> =
            graph.edges().map(|(a, b)| Self { ends: [a, b], lines: 1, closes: 0 }).collect();
        let mut later = 0;
        for edge in edges.iter_mut().rev() {
            edge.closes = (1 << edge.ends[0] | 1 << edge.ends[1]) & !later;
            later |= edge.closes;
        }
        edges
    }
}

/// The edges that have mixed lines, and those that have an odd number of them.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Mixing {
    pub any: u32,
    pub odd: u32,
}

/// Sums over the embeddings of diagrams. Each sum is a polynomial in one variable: the hopping along
/// time, or for weights 2⁶⁴, whose coefficients are digits. It is empty if there is nothing to sum.
pub(crate) trait Embed: Send {
    /// Goes on to a block, and tells whether it fits on the lattice.
    fn begin(&mut self, block: &Block) -> bool;

    /// The kinds of site that the block's vertices may be on.
    fn kinds(&self) -> Vec<Kinds> {
        vec![Kinds::default()]
    }

    /// Goes on to these numbers of lines on the block's edges, and these kinds.
    fn set_lines(&mut self, _edges: &[Edge], _kinds: &Kinds) {}

    /// The embeddings, each with the sign that the directions of the mixed lines give it.
    fn counts(&mut self, mixing: Mixing) -> &[i128];

    /// Whether any mixed lines survive the sum over directions.
    fn has_directions(&self) -> bool {
        false
    }

    /// The embeddings, each times a ruler from one vertex to another.
    fn measured(&mut self, _pair: [usize; 2], _ruler: usize) -> &[i128] {
        &[]
    }
}
