//! Φ = Σ_blocks E(G)/|Aut G| Σ_(m_e ≥ 1) κ^(Σ m_e) / Π m_e! · Π_vertices M̃_degree.
//!
//! The coefficient of κⁿ is kept times 2 n!, which makes it an integer.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;

use ethnum::U256;
use lattice_lde_runtime::internal::{map_in_parallel, stop_if_cancelled};
use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::block_terms::{BlockTerms, Rulers, Sums};
use super::choices::{Channels, Choices};
use super::interpolate::Grid;
use super::monomial::Monomial;
use super::product::{Labels, Vertices};
use super::repeats::Repeats;
use super::shard::Shard;
use super::walk::{Collector, Walk};
use crate::algebra::factorial;
use crate::diagrams::{
    Block, DIGIT_BITS, Embed, Embedder, Forest, RulerRows, Space, TimeEmbedder, Weighting,
};
use crate::error::Result;
use crate::lattice::{Lattice, Ruler};

/// Turning only some of the terms into fractions at a time halves the memory.
const TERMS_AT_ONCE: usize = 1 << 14;

/// The coefficients of each term, as a polynomial in the number of components that a loop runs over.
pub(super) type Terms = BTreeMap<Vertices, Vec<BigRational>>;

/// The sum over one shard of the blocks.
pub(super) struct BlockSum<'a> {
    pub lattice: &'a Lattice,
    pub order: usize,
    pub choices: Choices,
    /// Without any, the pairs of a plain lattice have their squared distances.
    pub rulers: &'a [Ruler],
    pub shard: Shard,
    pub progress: &'a (dyn Fn(f64) + Sync),
    pub cancel: &'a AtomicBool,
}

/// The terms as integers, and what turns them into fractions.
#[derive(Default)]
struct Scaled {
    sums: BTreeMap<Vertices, Vec<BigInt>>,
    blocks: Vec<u64>,
    /// The unit of each line and the divisor of each sum, if the lines have weights.
    of_weights: Option<(BigRational, BigInt)>,
    of_rulers: Vec<BigRational>,
}

impl Scaled {
    fn add(&mut self, vertices: Vertices, power: usize, amount: BigInt) {
        stop_if_cancelled();
        let sum = self.sums.entry(vertices).or_default();
        sum.resize(sum.len().max(power + 1), BigInt::ZERO);
        sum[power] += amount;
    }
}

impl BlockSum<'_> {
    /// The terms, and the number of the shard's blocks of each size.
    pub fn terms(&self) -> Result<(Terms, Vec<u64>)> {
        let summary = self.lattice.summary();
        let has_weights = summary.is_weighted() || !self.rulers.is_empty();
        let Scaled { mut sums, blocks, of_weights, of_rulers } =
            if has_weights { self.with_weights()? } else { self.without_weights()? };
        sums.retain(|_, sum| survives(sum));
        let (unit, divisor) = of_weights.unwrap_or((BigRational::one(), BigInt::one()));
        let scale = |n: usize| unit.pow(n as i32) / (2 * factorial(n) * &divisor);
        let scales: Vec<BigRational> = (0..=self.order).map(scale).collect();
        let unscale = |&(vertices, ref sum): &(Vertices, Vec<BigInt>)| {
            let mut scale = Cow::Borrowed(&scales[vertices.edges(self.labels())]);
            if vertices.has_ends() {
                scale = Cow::Owned(&*scale * &of_rulers[usize::from(vertices.ruler)]);
            }
            let fraction = |each| BigRational::new(each * scale.numer(), scale.denom().clone());
            (vertices, sum.iter().map(fraction).collect())
        };
        let mut sums = sums.into_iter().peekable();
        let mut terms = Vec::new();
        while sums.peek().is_some() {
            let some: Vec<_> = sums.by_ref().take(TERMS_AT_ONCE).collect();
            terms.extend(map_in_parallel(&some, unscale));
        }
        Ok((terms.into_iter().collect(), blocks))
    }

    fn labels(&self) -> Labels {
        Labels::new(self.choices.indexing(), self.lattice.summary())
    }

    fn walk<'a>(&'a self, progress: &'a (dyn Fn(f64) + Sync)) -> Walk<'a> {
        let bipartite = self.lattice.as_seen_at(self.order).summary().is_bipartite;
        Walk {
            forest: Forest { max_edges: self.order, bipartite },
            is_weighted: self.lattice.summary().is_weighted(),
            shard: self.shard,
            progress,
            cancel: self.cancel,
        }
    }

    /// One pass over the blocks. `take` gets each sum with its powers of the embedder's variable and of N.
    fn pass<'e>(
        &self,
        progress: &(dyn Fn(f64) + Sync),
        rulers: &[bool],
        embedder: &(dyn Fn() -> Box<dyn Embed + 'e> + Sync),
        take: &mut dyn FnMut(Vertices, [usize; 2], BigInt),
    ) -> Result<Vec<u64>> {
        let are_across = self.rulers.iter().any(|ruler| ruler.is_across);
        let rulers = Rulers { are_symmetric: rulers.into(), are_across };
        let collector =
            || BlockTerms::new(self.choices, self.labels(), rulers.clone(), self.order, embedder());
        let (parts, blocks) = self.walk(progress).collect(collector)?;
        for Sums { powers_of_n, entries, .. } in parts.into_iter().map(|part| part.sums) {
            // In order, each one finds its neighbours in the processor's cache.
            let mut entries = Vec::from_iter(entries);
            entries.sort_unstable_by_key(|&(vertices, _)| vertices);
            for (vertices, amounts) in entries {
                for (index, amount) in amounts.iter().enumerate().filter(|(_, each)| **each != 0) {
                    let amount = BigInt::from_signed_bytes_le(&amount.to_le_bytes());
                    take(vertices, [index / powers_of_n, index % powers_of_n], amount);
                }
            }
        }
        Ok(blocks)
    }

    fn without_weights(&self) -> Result<Scaled> {
        let Self { lattice, order, choices, .. } = *self;
        let summary = lattice.summary();
        let space = match (summary.has_time(), choices.has_distances) {
            (true, _) => None,
            (false, true) => Some(Space::with_distances(lattice, order)?),
            (false, false) => Some(Space::new(lattice, order)?),
        };
        let mut scaled = Scaled::default();
        if let (Some(space), Channels::Along, false) =
            (&space, choices.channels, choices.has_distances)
        {
            let (parts, blocks) = self.walk(self.progress).collect(|| Sum::new(space, order))?;
            for (monomial, amount) in parts.into_iter().flat_map(|part| part.terms) {
                let amount = BigInt::from_bytes_le(Sign::Plus, &amount.to_le_bytes());
                scaled.add(Vertices::of_block_sum(monomial.into()), 0, amount);
            }
            return Ok(Scaled { blocks, ..scaled });
        }
        let unit = space.as_ref().and_then(Space::unit);
        let of_rulers = Vec::from_iter(unit.map(|unit| BigRational::new(1.into(), unit.into())));
        let is_mixed = choices.channels == Channels::Mixed;
        let embedder = || -> Box<dyn Embed> {
            match &space {
                Some(space) => Box::new(Embedder::new(space)),
                None => Box::new(TimeEmbedder::new(
                    summary.dimension,
                    summary.period_within(order),
                    order,
                    is_mixed,
                )),
            }
        };
        let mut take = |mut vertices: Vertices, [along_time, power]: [usize; 2], amount| {
            vertices.lines.by_class[0] = along_time as u8;
            scaled.add(vertices, power, amount);
        };
        let blocks =
            self.pass(self.progress, &vec![true; of_rulers.len()], &embedder, &mut take)?;
        Ok(Scaled { blocks, of_rulers, ..scaled })
    }

    /// It takes one pass for each point of a grid of the named couplings.
    fn with_weights(&self) -> Result<Scaled> {
        let Self { lattice, order, .. } = *self;
        let space = Space::with_rulers(lattice, order, self.rulers)?;
        let rulers = map_in_parallel(self.rulers, |ruler| RulerRows::new(lattice, &space, ruler));
        let are_symmetric: Vec<bool> =
            self.rulers.iter().map(|ruler| ruler.ends.is_none()).collect();
        let grid = Grid::new(lattice.summary().classes().len() - 1, order);
        let count = grid.points.len();
        let mut values = BTreeMap::<(Vertices, usize), Vec<BigInt>>::new();
        let mut scaled = Scaled::default();
        for (index, point) in grid.points.iter().enumerate() {
            let weighting = Weighting::new(lattice, &space, &rulers, point)?;
            let progress = |fraction| (self.progress)((index as f64 + fraction) / count as f64);
            let mut take = |vertices, [digit, power]: [usize; 2], amount: BigInt| {
                let at_points =
                    values.entry((vertices, power)).or_insert_with(|| vec![BigInt::ZERO; count]);
                at_points[index] += amount << (DIGIT_BITS * digit);
            };
            scaled.blocks =
                self.pass(&progress, &are_symmetric, &|| weighting.embedder(), &mut take)?;
        }
        for ((mut vertices, power), mut at_points) in values {
            grid.interpolate(&mut at_points);
            for (amount, &powers) in
                at_points.into_iter().zip(&grid.points).filter(|(each, _)| !each.is_zero())
            {
                vertices.lines.by_class = powers;
                scaled.add(vertices, power, amount);
            }
        }
        let of_rulers = rulers.into_iter().map(|ruler| ruler.unit).collect();
        Ok(Scaled { of_weights: Some(Weighting::units(lattice)), of_rulers, ..scaled })
    }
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
