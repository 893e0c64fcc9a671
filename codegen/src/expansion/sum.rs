//! Φ = Σ_blocks E(G)/|Aut G| Σ_(m_e ≥ 1) κ^(Σ m_e) / Π m_e! · Π_vertices M̃_degree.
//!
//! The coefficient of κⁿ is kept times 2 n!, which makes it an integer.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use ethnum::U256;
use lattice_lde_runtime::internal::parallel;
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Shard;
use super::monomial::Monomial;
use super::repeats::Repeats;
use crate::algebra::factorial;
use crate::diagrams::{Block, Embedder, Forest, Space};
use crate::error::{Error, Result};
use crate::lattice::Lattice;

/// Blocks this many edges short of the order are the units of work: many enough to share evenly.
/// Their size is capped, since every shard lists them all. Both numbers fix what a shard holds.
const SPLIT_DEPTH: usize = 3;
const MAX_SPLIT: usize = 20;

/// The terms of Φ from one shard of the blocks, and the number of those blocks of each size.
pub(super) fn block_sum(
    lattice: &Lattice,
    order: usize,
    shard: Shard,
    progress: &(dyn Fn(f64) + Sync),
    cancel: &AtomicBool,
) -> Result<(BTreeMap<Monomial, BigRational>, Vec<u64>)> {
    let space = Space::new(lattice, order)?;
    let forest = Forest { max_edges: order, bipartite: lattice.summary().is_bipartite };
    let split = order.saturating_sub(SPLIT_DEPTH).min(MAX_SPLIT);
    let tasks: Vec<Block> =
        forest.blocks(split).into_iter().skip(shard.index - 1).step_by(shard.count).collect();
    let (started, finished) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = |_| {
        let mut sum = Sum::new(&space, order);
        while let Some(task) = tasks.get(started.fetch_add(1, Ordering::Relaxed)) {
            let mut pending = vec![*task];
            while let Some(block) = pending.pop() {
                if cancel.load(Ordering::Relaxed) {
                    return Err(Error::Cancelled);
                }
                // A block that does not fit on the lattice has no children that do.
                if sum.add(&block) {
                    pending.extend(forest.children(&block, split + 1..=order));
                }
            }
            progress((finished.fetch_add(1, Ordering::Relaxed) + 1) as f64 / tasks.len() as f64);
        }
        Ok((sum.terms, sum.blocks))
    };
    let parts: Vec<_> =
        parallel(|| (0..rayon::current_num_threads()).into_par_iter().map(work).collect());
    let (mut scaled, mut blocks) = (BTreeMap::<Monomial, BigUint>::new(), vec![0; order]);
    for part in parts {
        let (terms, counts) = part?;
        for (monomial, value) in terms {
            *scaled.entry(monomial).or_default() += BigUint::from_bytes_le(&value.to_le_bytes());
        }
        blocks.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
    }
    let scales: Vec<BigInt> = (0..=order).map(|n| 2 * factorial(n)).collect();
    let unscale = |(monomial, value): (Monomial, BigUint)| {
        (monomial, BigRational::new(value.into(), scales[monomial.weight() / 2].clone()))
    };
    Ok((parallel(|| scaled.into_par_iter().map(unscale).collect()), blocks))
}

struct Sum<'a> {
    embedder: Embedder<'a>,
    repeats: Repeats,
    terms: FxHashMap<Monomial, U256>,
    blocks: Vec<u64>,
}

impl<'a> Sum<'a> {
    fn new(space: &'a Space, order: usize) -> Self {
        let (embedder, repeats) = (Embedder::new(space), Repeats::new(order));
        Self { embedder, repeats, terms: FxHashMap::default(), blocks: vec![0; order] }
    }

    /// Adds a block's terms, and returns whether it has any embedding.
    fn add(&mut self, block: &Block) -> bool {
        let embeddings = self.embedder.count(block);
        if embeddings == 0 {
            return false;
        }
        self.blocks[block.edges - 1] += 1;
        self.repeats.for_each(&block.graph, |monomial, orderings| {
            // Only the single edge has an automorphism that leaves every edge in place.
            debug_assert_eq!(2 * orderings % u128::from(block.automorphisms), 0);
            let diagrams = 2 * orderings / u128::from(block.automorphisms);
            *self.terms.entry(monomial).or_default() += U256::new(embeddings) * U256::new(diagrams);
        });
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bounds of `docs/method.md`, for the most neighbours that each limit of the order allows.
    #[test]
    fn no_integer_overflows_within_the_limits() {
        let power = |base: usize, exponent: usize| BigInt::from(base).pow(exponent as u32);
        for (neighbours, n) in [(12, crate::lattice::MAX_ORDER), (64, 12)] {
            assert!(power(neighbours, n).bits() <= 128);
            assert!((factorial(n) * power(2, n)).bits() <= 128);
            for vertices in 2..=n {
                let diagrams: BigInt = 2 * power(vertices, 2 * n) / factorial(vertices);
                assert!((diagrams * power(neighbours, vertices - 1)).bits() <= 256);
            }
        }
    }
}
