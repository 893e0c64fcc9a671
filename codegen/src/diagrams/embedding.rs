//! The free embedding count E(G): the maps of G's vertices to sites, one vertex pinned, that send
//! edges to bonds.
//!
//! A piece with v vertices of its own has at most z^v embeddings, and so has every partial sum.

use rustc_hash::FxHashMap;

use super::blocks::Block;
use super::embed::{Embed, Mixing};
use super::graph::{Chain, Graph, MAX_VERTICES};
use super::plan::Planner;
use super::summation::{Count, Remembered, Summation};
use crate::error::{Error, Result};
use crate::lattice::{Lattice, MAX_ORDER, Place, Ruler, Triangles, Walks};

/// A larger memory would hold more, but no longer fit the processor's cache.
const MEMORY_BITS: usize = 16;

macro_rules! count_in {
    ($integer:ty) => {
        impl Count for $integer {
            type Entry = u128;
            const ONE: Self = 1;

            #[inline]
            fn of(walks: u128) -> Self {
                walks as Self
            }

            #[inline]
            fn repeated(self, times: u32) -> Self {
                self * Self::from(times)
            }
        }
    };
}

count_in!(u64);
count_in!(u128);

/// What the embedders of all threads share.
pub(crate) struct Space {
    pub(super) walks: Walks,
    /// A site of each kind. The counts are summed over them.
    roots: Vec<Place>,
    /// The counts are those of `walks` to this power.
    power: u32,
    /// The most vertices for which a count surely fits in 64 bits.
    most_narrow: usize,
    /// The squared distance of the shortest bond, and the largest one, if they were asked for.
    /// Their row follows those of the walks.
    ruler: Option<[u128; 2]>,
}

impl Space {
    pub fn new(lattice: &Lattice, order: usize) -> Result<Self> {
        let (factor, power) = lattice.as_power()?;
        Ok(Self { power, ..Self::with_rulers(&factor, order, &[])? })
    }

    /// The lattice itself and no factor of it, with only the mirrors that keep these rulers.
    pub fn with_rulers(lattice: &Lattice, order: usize, rulers: &[Ruler]) -> Result<Self> {
        let mut walks = Walks::new(lattice, order)?;
        walks.keep_mirrors_of(rulers);
        let roots = lattice.exact_roots().map(|(root, _)| Place::origin(root)).collect();
        let most_narrow = 1 + u64::MAX.ilog(lattice.summary().coordination as u64) as usize;
        Ok(Self { walks, roots, power: 1, most_narrow, ruler: None })
    }

    /// The same with distances, if the lattice has them.
    pub fn with_distances(lattice: &Lattice, order: usize) -> Result<Self> {
        let (mut space, (factor, _)) = (Self::new(lattice, order)?, lattice.as_power()?);
        if let Some(geometry) = lattice.geometry().and(factor.geometry()) {
            let mut largest = 0;
            for from in 0..factor.sublattices() {
                let row = space.walks.row(from, |from, to| geometry.squared(from, to));
                largest = row.iter().copied().fold(largest, u128::max);
                space.walks.counts[from].push(row);
            }
            let most_embeddings = (lattice.summary().coordination as u128).pow(order as u32);
            if most_embeddings.checked_mul(2 * largest).is_none() {
                return Err(Error::Overflow);
            }
            space.ruler = Some([geometry.unit, largest]);
        }
        Ok(space)
    }

    /// The integer that stands for a squared distance of 1, if there are distances.
    pub fn unit(&self) -> Option<u128> {
        self.ruler.map(|[unit, _]| unit)
    }
}

/// Counts embeddings, and keeps what it learns from block to block.
pub(crate) struct Embedder<'a> {
    space: &'a Space,
    chains: Vec<Chain>,
    planner: Planner,
    triangles: Triangles<'a>,
    narrow: Vec<Remembered<u64>>,
    wide: Vec<Remembered<u128>>,
    /// The block in hand, and its sums.
    graph: Graph,
    on_factor: u128,
    embeddings: [i128; 1],
    distances: FxHashMap<[usize; 2], [i128; 1]>,
}

impl<'a> Embedder<'a> {
    pub fn new(space: &'a Space) -> Self {
        Self {
            space,
            chains: Vec::new(),
            planner: Planner::default(),
            triangles: Triangles::new(&space.walks),
            narrow: Vec::new(),
            wide: Vec::new(),
            graph: Graph::default(),
            on_factor: 0,
            embeddings: [0],
            distances: FxHashMap::default(),
        }
    }

    pub fn count(&mut self, block: &Block) -> u128 {
        self.on_factor = self.count_on_factor(block);
        self.on_factor.pow(self.space.power)
    }

    /// The sum over the embeddings of the squared distance between two vertices, in the space's unit.
    fn squared_distance(&mut self, [a, b]: [usize; 2], largest: u128) -> u128 {
        self.graph.find_chains_cut_at(1 << a | 1 << b, &mut self.chains);
        self.chains.push(self.graph.shortest_chain(a, b));
        let neighbours = u128::from(self.space.walks.view(Place::default()).within[1] - 1);
        let vertices = self.graph.vertices + largest.ilog(neighbours) as usize + 1;
        // On a product of chains, the squared distance is the mean of those on each.
        self.sum_over_chains(vertices, true) * self.on_factor.pow(self.space.power - 1)
    }

    fn count_on_factor(&mut self, block: &Block) -> u128 {
        let Space { walks, roots, .. } = self.space;
        block.graph.find_chains(&mut self.chains);
        if !self.chains.is_empty() {
            return self.sum_over_chains(block.graph.vertices, false);
        }
        // The single edge has as many embeddings as a walk there and back.
        roots.iter().map(|root| walks.counts[root.sublattice as usize][block.edges.max(2)][0]).sum()
    }

    /// The sum is no more than the count of a tree with this many vertices.
    fn sum_over_chains(&mut self, vertices: usize, has_ruler: bool) -> u128 {
        if self.planner.forgets() {
            self.narrow.clear();
            self.wide.clear();
        }
        let Self { chains, planner, space, .. } = self;
        let mut rows = [[space.walks.order() as u32 + 1; 2]; MAX_ORDER + 1];
        for (row, chain) in rows.iter_mut().zip(&chains[..chains.len() - usize::from(has_ruler)]) {
            *row = [chain.length() as u32; 2];
        }
        planner.make(chains, has_ruler, rows.as_flattened());
        if vertices <= space.most_narrow {
            total(space, planner, &mut self.triangles, &mut self.narrow)
        } else {
            total(space, planner, &mut self.triangles, &mut self.wide)
        }
    }
}

fn total<C: Count<Entry = u128> + Into<u128>>(
    Space { walks, roots, .. }: &Space,
    Planner { plan, .. }: &Planner,
    triangles: &mut Triangles,
    memory: &mut Vec<Remembered<C>>,
) -> u128 {
    memory.resize(1 << walks.order().min(MEMORY_BITS), Remembered::default());
    let mut total = 0;
    for &root in roots {
        let places = [root; MAX_VERTICES];
        total += Summation { walks, rows: &walks.counts, plan, triangles, memory, places }
            .total()
            .into();
    }
    total
}

impl Embed for Embedder<'_> {
    fn begin(&mut self, block: &Block) -> bool {
        self.graph = block.graph;
        self.distances.clear();
        self.embeddings = [self.count(block) as i128];
        self.embeddings != [0]
    }

    fn counts(&mut self, _: Mixing) -> &[i128] {
        &self.embeddings
    }

    fn measured(&mut self, pair: [usize; 2], _: usize) -> &[i128] {
        let Some([_, largest]) = self.space.ruler else { return &[] };
        if !self.distances.contains_key(&pair) {
            let sum = self.squared_distance(pair, largest);
            self.distances.insert(pair, [sum as i128]);
        }
        &self.distances[&pair]
    }
}

#[cfg(test)]
mod tests {
    use super::super::Forest;
    use super::*;

    #[test]
    fn narrow_wide_and_factored_counts_agree() {
        const ORDER: usize = 14;
        for lattice in [Lattice::bcc(), Lattice::hypercubic(2).unwrap(), Lattice::diamond()] {
            let usual = Space::new(&lattice, ORDER).unwrap();
            let plain =
                Space { most_narrow: 0, ..Space::with_rulers(&lattice, ORDER, &[]).unwrap() };
            let (mut usual, mut plain) = (Embedder::new(&usual), Embedder::new(&plain));
            for block in (Forest { max_edges: ORDER, bipartite: true }).blocks(ORDER) {
                assert_eq!(usual.count(&block), plain.count(&block), "{block:?}");
            }
        }
    }
}
