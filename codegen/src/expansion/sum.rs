//! Φ = Σ_blocks E(G)/|Aut G| Σ_(m_e ≥ 1) κ^(Σ m_e) / Π m_e! · Π_vertices M̃_degree.
//!
//! The coefficient of κⁿ is kept times 2 n!, which makes it an integer.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;

use ethnum::U256;
use lattice_lde_runtime::internal::parallel;
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::colouring::Colouring;
use super::kind::ExpansionKind;
use super::monomial::Monomial;
use super::product::Vertices;
use super::repeats::Repeats;
use super::shard::Shard;
use super::walk::{Collector, Walk};
use crate::algebra::factorial;
use crate::diagrams::{Block, Embedder, Forest, Space};
use crate::error::Result;
use crate::lattice::Lattice;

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
    let space = &match kind.has_distances() {
        true => Space::with_distances(lattice, order)?,
        false => Space::new(lattice, order)?,
    };
    let forest = Forest { max_edges: order, bipartite: lattice.summary().is_bipartite };
    let walk = Walk { space, forest, shard, progress, cancel };
    let mut scaled = BTreeMap::<Vertices, Vec<BigUint>>::new();
    let mut add = |vertices: Vertices, amounts: &[U256]| {
        let sum = scaled.entry(vertices).or_default();
        sum.resize(sum.len().max(amounts.len()), BigUint::ZERO);
        for (total, amount) in sum.iter_mut().zip(amounts) {
            *total += BigUint::from_bytes_le(&amount.to_le_bytes());
        }
    };
    let blocks = if kind == ExpansionKind::Scalar {
        let (parts, blocks) = walk.collect(|| Sum::new(order))?;
        for (monomial, amount) in parts.into_iter().flat_map(|part| part.terms) {
            add(Vertices::of_block_sum(monomial.into()), &[amount]);
        }
        blocks
    } else {
        let (parts, blocks) =
            walk.collect(|| Colouring::new(kind, order, space.unit().is_some()))?;
        for (vertices, amounts) in parts.into_iter().flat_map(|part| part.sums) {
            add(vertices, &amounts);
        }
        blocks
    };
    let scales: Vec<BigInt> = (0..=order).map(|n| 2 * factorial(n)).collect();
    let unscale = |(vertices, sum): (Vertices, Vec<BigUint>)| {
        let unit = space.unit().filter(|_| vertices.has_ends()).unwrap_or(1);
        let scale = &scales[vertices.edges(kind.indexing())] * unit;
        (
            vertices,
            sum.into_iter().map(|each| BigRational::new(each.into(), scale.clone())).collect(),
        )
    };
    Ok((parallel(|| scaled.into_par_iter().map(unscale).collect()), blocks))
}

/// The sum for one component, which needs only the degrees of the vertices.
struct Sum {
    repeats: Repeats,
    terms: FxHashMap<Monomial, U256>,
}

impl Sum {
    fn new(order: usize) -> Self {
        Self { repeats: Repeats::new(order), terms: FxHashMap::default() }
    }
}

impl Collector for Sum {
    fn add(&mut self, block: &Block, embeddings: u128, _: &mut Embedder) -> Result<()> {
        self.repeats.for_each(&block.graph, |monomial, orderings| {
            // Only the single edge has an automorphism that leaves every edge in place.
            debug_assert_eq!(2 * orderings % u128::from(block.automorphisms), 0);
            let diagrams = 2 * orderings / u128::from(block.automorphisms);
            *self.terms.entry(monomial).or_default() += U256::new(embeddings) * U256::new(diagrams);
        });
        Ok(())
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
