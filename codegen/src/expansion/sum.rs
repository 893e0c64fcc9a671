//! Φ = Σ_blocks E(G)/|Aut G| Σ_(m_e ≥ 1) κ^(Σ m_e) / Π m_e! · Π_vertices M̃_degree.
//!
//! The coefficient of κⁿ is kept times 2 n!, which makes it an integer.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use lattice_lde_runtime::internal::parallel;
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Shard;
use super::monomial::Monomial;
use crate::algebra::factorial;
use crate::diagrams::{Block, Embedder, Forest, MAX_VERTICES};
use crate::error::{Error, Result};
use crate::lattice::{Lattice, Walks};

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
    let walks = Walks::new(lattice, order)?;
    let forest = Forest { max_edges: order, bipartite: lattice.summary().is_bipartite };
    let split = order.saturating_sub(SPLIT_DEPTH).min(MAX_SPLIT);
    let tasks: Vec<Block> =
        forest.blocks(split).into_iter().skip(shard.index - 1).step_by(shard.count).collect();
    let (started, finished) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = |_| {
        let mut sum = Sum::new(&walks, order);
        while let Some(task) = tasks.get(started.fetch_add(1, Ordering::Relaxed)) {
            let mut pending = vec![*task];
            while let Some(block) = pending.pop() {
                if cancel.load(Ordering::Relaxed) {
                    return Err(Error::Cancelled);
                }
                // A block that does not fit on the lattice has no children that do.
                if sum.add(&block) {
                    pending.extend(forest.children(&block, split + 1));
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
        terms
            .into_iter()
            .for_each(|(monomial, value)| *scaled.entry(monomial).or_default() += value);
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
    order: usize,
    terms: FxHashMap<Monomial, BigUint>,
    blocks: Vec<u64>,
    edges: Vec<(usize, usize)>,
    degrees: [usize; MAX_VERTICES],
    /// For the present block, Σ n! / Π m_e! by monomial. That is at most 24! × 2²³, within `u128`.
    multinomials: FxHashMap<Monomial, u128>,
    binomials: Vec<Vec<u128>>,
}

impl<'a> Sum<'a> {
    fn new(walks: &'a Walks, order: usize) -> Self {
        let mut binomials = vec![vec![1u128]];
        for n in 1..=order {
            let above = |k: usize| binomials[n - 1].get(k).copied().unwrap_or(0);
            binomials.push((0..=n).map(|k| above(k) + above(k.wrapping_sub(1))).collect());
        }
        Self {
            embedder: Embedder::new(walks),
            order,
            terms: FxHashMap::default(),
            blocks: vec![0; order],
            edges: Vec::new(),
            degrees: [0; MAX_VERTICES],
            multinomials: FxHashMap::default(),
            binomials,
        }
    }

    /// Adds a block's terms, and returns whether it has any embedding.
    fn add(&mut self, block: &Block) -> bool {
        let embeddings = self.embedder.count(block);
        if embeddings == 0 {
            return false;
        }
        self.blocks[block.edges - 1] += 1;
        self.edges.clear();
        self.edges.extend(block.graph.edges());
        let mut monomial = Monomial::ONE;
        for vertex in 0..block.graph.vertices {
            self.degrees[vertex] = block.graph.degree(vertex);
            monomial = monomial.times(Monomial::cumulant(self.degrees[vertex]));
        }
        let orderings = (2..=block.edges as u128).product();
        self.repeat_edges(0, block.edges, monomial, orderings);
        let embeddings = BigUint::from(embeddings);
        for (monomial, multinomial) in self.multinomials.drain() {
            // Only the single edge has an automorphism that leaves every edge in place.
            debug_assert_eq!(2 * multinomial % u128::from(block.automorphisms), 0);
            *self.terms.entry(monomial).or_default() +=
                &embeddings * (2 * multinomial / u128::from(block.automorphisms));
        }
        // A table left large by one block would slow the draining of millions of small ones.
        self.multinomials.shrink_to(32);
        true
    }

    /// Records one choice of multiplicities, then every choice that also repeats edges from `first` on.
    fn repeat_edges(&mut self, first: usize, edges: usize, monomial: Monomial, multinomial: u128) {
        *self.multinomials.entry(monomial).or_default() += multinomial;
        if edges == self.order || first == self.edges.len() {
            return;
        }
        // The multinomial with one of the single edges taken out, to be put back `extra` + 1 times.
        let without = multinomial / edges as u128;
        for index in first..self.edges.len() {
            let (a, b) = self.edges[index];
            let (degree_a, degree_b) = (self.degrees[a], self.degrees[b]);
            let others =
                monomial.over(Monomial::cumulant(degree_a)).over(Monomial::cumulant(degree_b));
            for extra in 1..=self.order - edges {
                (self.degrees[a], self.degrees[b]) = (degree_a + extra, degree_b + extra);
                let ends = Monomial::cumulant(degree_a + extra)
                    .times(Monomial::cumulant(degree_b + extra));
                let ways = without * self.binomials[edges + extra][extra + 1];
                self.repeat_edges(index + 1, edges + extra, others.times(ends), ways);
            }
            (self.degrees[a], self.degrees[b]) = (degree_a, degree_b);
        }
    }
}
