//! Diagrams and their counts on a lattice, by two independent routes: freely embedded blocks, which
//! scale, and the paper's lattice configurations, which check them.

mod blocks;
mod canonical;
mod circuits;
mod configurations;
mod embed;
mod embedding;
mod graph;
mod plan;
mod rings;
mod summation;
mod symmetries;
mod timing;
mod weighted;
mod weighting;

pub(crate) use blocks::{Block, Forest};
pub(crate) use canonical::mix;
pub(crate) use circuits::{Circuits, Loops, Multigraph, divide};
pub use configurations::{Diagram, diagrams};
pub(crate) use embed::{Edge, Embed, Kinds, Mixing};
pub(crate) use embedding::{Embedder, Space};
pub(crate) use graph::{Graph, MAX_VERTICES, members};
pub(crate) use rings::DIGIT_BITS;
pub(crate) use symmetries::Symmetries;
pub(crate) use timing::TimeEmbedder;
pub(crate) use weighting::{MAX_SUM_BITS, RulerRows, Weighting};
