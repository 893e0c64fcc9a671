//! The early stages one at a time, for the benchmarks. This is not part of the stable interface.

use crate::diagrams::{Block, Embedder, Forest, Space};
use crate::error::Result;
use crate::lattice::Lattice;

/// Every block of up to some order.
pub struct Blocks(Vec<Block>, usize);

/// Enumerates the blocks, on all cores.
pub fn enumerate(lattice: &Lattice, order: usize) -> Blocks {
    Blocks(
        Forest { max_edges: order, bipartite: lattice.summary().is_bipartite }.blocks(order),
        order,
    )
}

/// The total of their embedding counts, on one core.
pub fn embed(lattice: &Lattice, Blocks(blocks, order): &Blocks) -> Result<u128> {
    let space = Space::new(lattice, *order)?;
    let mut embedder = Embedder::new(&space);
    Ok(blocks.iter().map(|block| embedder.count(block)).sum())
}
