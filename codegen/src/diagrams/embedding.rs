//! The free embedding count E(G): the maps of G's vertices to sites, one vertex pinned, that send
//! edges to bonds.
//!
//! The count of a [piece](super::plan) is a sum over the sites of its own vertex, up to the
//! symmetries that fix those already placed. Each site weighs the walk counts of the piece's links
//! times the counts of its parts. A piece with two or three terminals depends only on the shape
//! that they form, and it recurs in many blocks, so those counts are remembered.
//!
//! Nothing here needs more of a weight than that it be a function of displacements that the mirrors
//! keep, with values in a ring. So the squared distance between two vertices is just one more link.
//!
//! A piece with v vertices of its own has at most z^v embeddings, and so has every partial sum.

use std::ops::{AddAssign, MulAssign};

use super::blocks::Block;
use super::graph::{Chain, MAX_VERTICES, members};
use super::plan::{OWN_VERTEX, Part, Piece, Plan, Planner};
use crate::error::{Error, Result};
use crate::lattice::{Lattice, Place, Triangles, Walks};

/// A larger memory would hold more, but no longer fit the processor's cache.
const MEMORY_BITS: usize = 16;

/// What embeddings are counted in.
trait Count: Copy + Default + Eq + From<u32> + AddAssign + MulAssign {
    /// A number of walks, which must fit.
    fn of_walks(walks: u128) -> Self;
}

impl Count for u64 {
    #[inline]
    fn of_walks(walks: u128) -> Self {
        walks as u64
    }
}

impl Count for u128 {
    #[inline]
    fn of_walks(walks: u128) -> Self {
        walks
    }
}

/// What the embedders of all threads share.
pub(crate) struct Space {
    walks: Walks,
    /// The counts are those of `walks` to this power.
    power: u32,
    /// The most vertices for which a count surely fits in 64 bits.
    most_narrow: usize,
    /// The squared distance of the shortest bond, and the largest one, if they were asked for.
    ruler: Option<[u128; 2]>,
}

impl Space {
    pub fn new(lattice: &Lattice, order: usize) -> Result<Self> {
        let (factor, power) = lattice.as_power()?;
        let most_narrow = 1 + u64::MAX.ilog(factor.summary().coordination as u64) as usize;
        Ok(Self { walks: Walks::new(&factor, order)?, power, most_narrow, ruler: None })
    }

    /// The same with distances, if the lattice has them.
    pub fn with_distances(lattice: &Lattice, order: usize) -> Result<Self> {
        let (mut space, (factor, _)) = (Self::new(lattice, order)?, lattice.as_power()?);
        if let Some(geometry) = lattice.geometry().and(factor.geometry()) {
            let largest = space.walks.add_ruler(|from, to| geometry.squared(from, to));
            let most_embeddings = (lattice.summary().coordination as u128).pow(order as u32);
            if most_embeddings.checked_mul(largest).is_none() {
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

#[derive(Clone, Copy, Default)]
struct Remembered<C> {
    key: u32,
    shape: u32,
    count: C,
}

/// Counts embeddings, and keeps what it learns from block to block.
pub(crate) struct Embedder<'a> {
    space: &'a Space,
    chains: Vec<Chain>,
    planner: Planner,
    triangles: Triangles<'a>,
    narrow: Vec<Remembered<u64>>,
    wide: Vec<Remembered<u128>>,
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
        }
    }

    pub fn count(&mut self, block: &Block) -> u128 {
        self.count_on_factor(block).pow(self.space.power)
    }

    /// The sum over the embeddings of the squared distance between two vertices, in the space's unit.
    pub fn squared_distance(&mut self, block: &Block, [a, b]: [usize; 2]) -> u128 {
        let Some([_, largest]) = self.space.ruler else { return 0 };
        block.graph.find_chains_cut_at(1 << a | 1 << b, &mut self.chains);
        self.chains.push(block.graph.shortest_chain(a, b));
        let neighbours = u128::from(self.space.walks.view(Place::default()).within[1] - 1);
        let vertices = block.graph.vertices + largest.ilog(neighbours) as usize + 1;
        let sum = self.sum_over_chains(vertices, true);
        // On a product of chains, the squared distance is the mean of those on each.
        match self.space.power {
            1 => sum,
            power => sum * self.count_on_factor(block).pow(power - 1),
        }
    }

    fn count_on_factor(&mut self, block: &Block) -> u128 {
        let (walks, origin) = (&self.space.walks, Place::default());
        block.graph.find_chains(&mut self.chains);
        match block.edges {
            1 => walks.moves(origin, 1, 0).len() as u128,
            edges if self.chains.is_empty() => walks.view(origin).counts[edges][0],
            _ => self.sum_over_chains(block.graph.vertices, false),
        }
    }

    /// The sum is no more than the count of a tree with this many vertices.
    fn sum_over_chains(&mut self, vertices: usize, has_ruler: bool) -> u128 {
        if self.planner.forgets() {
            self.narrow.clear();
            self.wide.clear();
        }
        self.planner.make(&self.chains, has_ruler);
        let (walks, plan, triangles) = (&self.space.walks, &self.planner.plan, &mut self.triangles);
        match vertices <= self.space.most_narrow {
            true => Summation::total(walks, plan, triangles, &mut self.narrow).into(),
            false => Summation::total(walks, plan, triangles, &mut self.wide),
        }
    }
}

/// The sum over the embeddings of one block.
struct Summation<'a, 'w, C> {
    walks: &'a Walks,
    plan: &'a Plan,
    triangles: &'a mut Triangles<'w>,
    /// A count replaces any other that has the same slot. The length is a power of two.
    memory: &'a mut [Remembered<C>],
    places: [Place; MAX_VERTICES],
}

impl<'a, 'w, C: Count> Summation<'a, 'w, C> {
    fn total(
        walks: &'a Walks,
        plan: &'a Plan,
        triangles: &'a mut Triangles<'w>,
        memory: &'a mut Vec<Remembered<C>>,
    ) -> C {
        if memory.is_empty() {
            memory.resize(1 << walks.order().min(MEMORY_BITS), Remembered::default());
        }
        let places = [Place::default(); MAX_VERTICES];
        Self { walks, plan, triangles, memory, places }
            .of_piece(plan.pieces.len() - 1, walks.symmetry())
    }

    /// The count of a piece whose terminals are placed, and fixed by `symmetry`.
    fn of_piece(&mut self, index: usize, symmetry: u8) -> C {
        let (walks, plan) = (self.walks, self.plan);
        let piece = &plan.pieces[index];
        let terminals = &plan.terminals[piece.terminals.clone()];
        let anchor = self.places[usize::from(terminals[0].vertex)];
        let mut total = C::default();
        for moves in walks.moves(anchor, terminals[0].reach, symmetry).chunks(u32::BITS as usize) {
            // Whether a site is within reach cannot be predicted, so that is settled without a branch.
            let mut within_reach = u32::MAX >> (u32::BITS as usize - moves.len());
            for terminal in &terminals[1..] {
                let from = self.places[usize::from(terminal.vertex)];
                let view = walks.view(from);
                let bound = view.within[usize::from(terminal.reach)];
                for (bit, candidate) in moves.iter().enumerate() {
                    let site = view.numbering.number(from, anchor.after(candidate.step));
                    within_reach &= !(u32::from(site >= bound) << bit);
                }
            }
            for bit in members(within_reach) {
                let candidate = &moves[bit];
                let mut count =
                    self.at_site(piece, anchor.after(candidate.step), candidate.symmetry);
                count *= C::from(candidate.orbit_size);
                total += count;
            }
        }
        total
    }

    /// The count of a piece whose own vertex is at `place`.
    #[inline]
    fn at_site(&mut self, piece: &Piece, place: Place, symmetry: u8) -> C {
        let (view, plan) = (self.walks.view(place), self.plan);
        // Each terminal as seen from this site, which sees itself as site 0.
        let mut sites = [0; OWN_VERTEX as usize + 1];
        for (terminal, site) in plan.terminals[piece.terminals.clone()].iter().zip(&mut sites) {
            *site = view.numbering.number(place, self.places[usize::from(terminal.vertex)]);
        }
        let mut count = C::from(1);
        for link in &plan.links[piece.links.clone()] {
            let site = sites[usize::from(link.terminal)] as usize;
            count *= C::of_walks(*view.counts[usize::from(link.length)].get(site).unwrap_or(&0));
        }
        self.places[usize::from(piece.vertex)] = place;
        for part in &plan.parts[piece.parts.clone()] {
            if count == C::default() {
                break;
            }
            let corners =
                [sites[usize::from(part.corners[0])], sites[usize::from(part.corners[1])]];
            count *= self.of_part(part, place, corners, symmetry);
        }
        count
    }

    #[inline]
    fn of_part(&mut self, part: &Part, place: Place, corners: [u32; 2], symmetry: u8) -> C {
        let shape = if part.key == 0 { 0 } else { self.triangles.shape(place, corners) };
        if shape == 0 {
            return self.of_piece(part.piece.into(), symmetry);
        }
        // The shapes of one piece lie side by side, and so share lines of the processor's cache.
        let start = part.key.wrapping_mul(0x9e37_79b9) >> 8;
        let slot = (start + shape) as usize & (self.memory.len() - 1);
        let known = self.memory[slot];
        if (known.key, known.shape) == (part.key, shape) {
            return known.count;
        }
        let count = self.of_piece(part.piece.into(), symmetry);
        self.memory[slot] = Remembered { key: part.key, shape, count };
        count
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
            let plain = Space {
                walks: Walks::new(&lattice, ORDER).unwrap(),
                power: 1,
                most_narrow: 0,
                ruler: None,
            };
            let (mut usual, mut plain) = (Embedder::new(&usual), Embedder::new(&plain));
            for block in (Forest { max_edges: ORDER, bipartite: true }).blocks(ORDER) {
                assert_eq!(usual.count(&block), plain.count(&block), "{block:?}");
            }
        }
    }
}
