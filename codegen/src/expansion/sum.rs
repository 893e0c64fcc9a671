//! Φ = Σ_blocks E(G)/|Aut G| Σ_(m_e ≥ 1) κ^(Σ m_e) / Π m_e! · Π_vertices M̃_degree.
//!
//! The coefficient of κⁿ is kept times 2 n!, which makes it an integer.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;

use ethnum::U256;
use lattice_lde_runtime::internal::{map_in_parallel, stop_if_cancelled};
use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::block_terms::{BlockTerms, Sums};
use super::kind::{Channels, ExpansionKind};
use super::monomial::Monomial;
use super::product::Vertices;
use super::repeats::Repeats;
use super::shard::Shard;
use super::walk::{Collector, Walk};
use crate::algebra::factorial;
use crate::diagrams::{Block, Embed, Embedder, Forest, Space, TimeEmbedder};
use crate::error::Result;
use crate::lattice::Lattice;

/// Turning only some of the terms into fractions at a time halves the memory.
const TERMS_AT_ONCE: usize = 1 << 14;

/// The coefficients of each term, as a polynomial in the number of components that a loop runs over.
pub(super) type Terms = BTreeMap<Vertices, Vec<BigRational>>;

/// The terms from one shard of the blocks, and the number of those blocks of each size.
pub(super) fn block_sum(
    lattice: &Lattice,
    order: usize,
    kind: ExpansionKind,
    shard: Shard,
    progress: &(dyn Fn(f64) + Sync),
    cancel: &AtomicBool,
) -> Result<(Terms, Vec<u64>)> {
    let seen = lattice.as_seen_at(order);
    let summary = seen.summary();
    let forest = Forest { max_edges: order, bipartite: summary.is_bipartite };
    let walk = Walk { forest, shard, progress, cancel };
    let choices = kind.choices();
    let space = match (summary.has_time(), choices.has_distances) {
        (true, _) => None,
        (false, true) => Some(Space::with_distances(lattice, order)?),
        (false, false) => Some(Space::new(lattice, order)?),
    };
    let unit = space.as_ref().and_then(Space::unit);
    let mut scaled = BTreeMap::<Vertices, Vec<BigInt>>::new();
    let mut add = |vertices: Vertices, power: usize, amount: BigInt| {
        stop_if_cancelled();
        let sum = scaled.entry(vertices).or_default();
        sum.resize(sum.len().max(power + 1), BigInt::ZERO);
        sum[power] += amount;
    };
    let blocks = if let (ExpansionKind::Scalar, Some(space)) = (kind, &space) {
        let (parts, blocks) = walk.collect(|| Sum::new(space, order))?;
        for (monomial, amount) in parts.into_iter().flat_map(|part| part.terms) {
            let amount = BigInt::from_bytes_le(Sign::Plus, &amount.to_le_bytes());
            add(Vertices::of_block_sum(monomial.into()), 0, amount);
        }
        blocks
    } else {
        let is_mixed = choices.channels == Channels::Mixed;
        let embedder = || -> Box<dyn Embed> {
            match &space {
                Some(space) => Box::new(Embedder::new(space)),
                None => Box::new(TimeEmbedder::new(
                    summary.dimension,
                    summary.period(),
                    order,
                    is_mixed,
                )),
            }
        };
        let (parts, blocks) = walk.collect(|| BlockTerms::new(choices, order, embedder()))?;
        for Sums { powers_of_n, entries } in parts.into_iter().map(|part| part.sums) {
            for (mut vertices, amounts) in entries {
                for (index, amount) in amounts.iter().enumerate().filter(|(_, each)| **each != 0) {
                    vertices.lines.by_class[0] = (index / powers_of_n) as u8;
                    let amount = BigInt::from_signed_bytes_le(&amount.to_le_bytes());
                    add(vertices, index % powers_of_n, amount);
                }
            }
        }
        blocks
    };
    scaled.retain(|_, sum| survives(sum));
    let scales: Vec<BigInt> = (0..=order).map(|n| 2 * factorial(n)).collect();
    let unscale = |&(vertices, ref sum): &(Vertices, Vec<BigInt>)| {
        let unit = unit.filter(|_| vertices.has_ends()).unwrap_or(1);
        let scale = &scales[vertices.edges(kind.indexing())] * unit;
        (vertices, sum.iter().map(|each| BigRational::new(each.clone(), scale.clone())).collect())
    };
    let (mut scaled, mut terms) = (scaled.into_iter().peekable(), Vec::new());
    while scaled.peek().is_some() {
        let some: Vec<_> = scaled.by_ref().take(TERMS_AT_ONCE).collect();
        terms.extend(map_in_parallel(&some, unscale));
    }
    Ok((terms.into_iter().collect(), blocks))
}

/// Drops the highest coefficients of a term if they have cancelled, and tells whether any are left.
/// So merged shards give what a single run does.
pub(super) fn survives(coefficients: &mut Vec<impl Zero>) -> bool {
    while coefficients.pop_if(|last| last.is_zero()).is_some() {}
    !coefficients.is_empty()
}

/// The sum for one component, which needs only the degrees of the vertices.
struct Sum<'a> {
    embedder: Embedder<'a>,
    repeats: Repeats,
    terms: FxHashMap<Monomial, U256>,
}

impl<'a> Sum<'a> {
    fn new(space: &'a Space, order: usize) -> Self {
        Self {
            embedder: Embedder::new(space),
            repeats: Repeats::new(order),
            terms: FxHashMap::default(),
        }
    }
}

impl Collector for Sum<'_> {
    fn add(&mut self, block: &Block) -> Result<bool> {
        let embeddings = self.embedder.count(block);
        if embeddings == 0 {
            return Ok(false);
        }
        self.repeats.for_each(&block.graph, |monomial, orderings| {
            // Only the single edge has an automorphism that leaves every edge in place.
            debug_assert_eq!(2 * orderings % u128::from(block.automorphisms), 0);
            let diagrams = 2 * orderings / u128::from(block.automorphisms);
            *self.terms.entry(monomial).or_default() += U256::new(embeddings) * U256::new(diagrams);
        });
        Ok(true)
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
