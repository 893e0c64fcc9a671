//! The edges of a block, as their lines are repeated and coloured.

use crate::diagrams::Graph;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub ends: [usize; 2],
    pub lines: usize,
    /// Those of its lines that run across the source.
    pub across: usize,
    /// The vertices that no later edge has.
    pub closes: u32,
}

impl Edge {
    /// Each edge with one line, in the order of [`Graph::edges`].
    pub fn list(graph: &Graph) -> Vec<Self> {
        let edge = |(a, b)| Self { ends: [a, b], lines: 1, across: 0, closes: 0 };
        let (mut edges, mut later): (Vec<Self>, u32) = (graph.edges().map(edge).collect(), 0);
        for edge in edges.iter_mut().rev() {
            edge.closes = (1 << edge.ends[0] | 1 << edge.ends[1]) & !later;
            later |= edge.closes;
        }
        edges
    }
}

/// Counts the lines on any set of edges.
pub(super) struct LineCounter {
    /// Entry k has the edges for which bit k of the number of lines is set.
    planes: [u32; 5],
}

impl LineCounter {
    pub fn new(edges: &[Edge]) -> Self {
        let mut planes = [0; 5];
        for (index, edge) in edges.iter().enumerate() {
            for (bit, plane) in planes.iter_mut().enumerate() {
                *plane |= (edge.lines as u32 >> bit & 1) << index;
            }
        }
        Self { planes }
    }

    #[inline]
    pub fn on(&self, set: u32) -> usize {
        let planes = self.planes.iter().enumerate();
        planes.map(|(bit, plane)| ((set & plane).count_ones() as usize) << bit).sum()
    }
}
