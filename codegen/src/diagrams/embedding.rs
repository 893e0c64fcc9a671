//! The free embedding count E(G): the maps of G's vertices to sites, one vertex pinned, that send
//! edges to bonds.
//!
//! Chains become walk counts, which leaves only the vertices of degree three or more to place.
//! They are placed one at a time, each up to the symmetries that fix those before it. Whenever the
//! vertices still to be placed fall apart into pieces, each piece is counted alone.
//!
//! Every partial count is at most z^edges, which the lattice's order limit keeps within `u128`.

use std::ops::Range;

use super::blocks::Block;
use super::graph::{Chain, Graph, MAX_VERTICES, members};
use crate::lattice::{Place, Walks};

/// A chain to a vertex that is already placed.
#[derive(Clone, Copy)]
struct Link {
    length: u8,
    to: u8,
}

/// The placing of one vertex. The steps of its pieces follow it, up to `end`.
struct Step {
    vertex: usize,
    /// Shortest first: that one proposes sites, and the others weigh them.
    links: Range<usize>,
    end: usize,
}

/// Counts embeddings, reusing its buffers from block to block.
pub(crate) struct Embedder<'a> {
    walks: &'a Walks,
    chains: Vec<Chain>,
    /// The vertices of high degree, joined where a chain runs.
    skeleton: Graph,
    links: Vec<Link>,
    steps: Vec<Step>,
}

impl<'a> Embedder<'a> {
    pub fn new(walks: &'a Walks) -> Self {
        Self {
            walks,
            chains: Vec::new(),
            skeleton: Graph::default(),
            links: Vec::new(),
            steps: Vec::new(),
        }
    }

    pub fn count(&mut self, block: &Block) -> u128 {
        let origin = Place::default();
        if block.edges == 1 {
            return self.walks.moves(origin, 1, 0).len() as u128;
        }
        block.graph.find_chains(&mut self.chains);
        if self.chains.is_empty() {
            return self.walks.between(origin, origin, block.edges as u8);
        }
        self.skeleton =
            Graph::from_edges(self.chains.iter().map(|c| (c.ends[0].into(), c.ends[1].into())));
        let vertices = self.skeleton.adjacent.iter().fold(0, |set, neighbours| set | neighbours);
        let root =
            members(vertices).max_by_key(|&v| (self.skeleton.degree(v), block.graph.degree(v)));
        self.links.clear();
        self.steps.clear();
        self.plan(root.expect("a chain has ends"), vertices, 0);
        self.count_pieces(0, &mut [origin; MAX_VERTICES], self.walks.symmetry())
    }

    /// The chains from `vertex` to the `placed` ones.
    fn links_of(chains: &[Chain], vertex: usize, placed: u32) -> impl Iterator<Item = Link> {
        chains.iter().filter_map(move |chain| {
            let [a, b] = chain.ends;
            let to = if usize::from(a) == vertex {
                b
            } else {
                (usize::from(b) == vertex).then_some(a)?
            };
            (placed >> to & 1 == 1).then(|| Link { length: chain.length() as u8, to })
        })
    }

    fn pieces(skeleton: &Graph, mut vertices: u32) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            let piece = (vertices != 0)
                .then(|| skeleton.reach(1 << vertices.trailing_zeros(), vertices))?;
            vertices &= !piece;
            Some(piece)
        })
    }

    /// Adds the steps that place `piece`, starting with `vertex`.
    fn plan(&mut self, vertex: usize, piece: u32, placed: u32) {
        let (index, first_link) = (self.steps.len(), self.links.len());
        self.links.extend(Self::links_of(&self.chains, vertex, placed));
        self.links[first_link..].sort_unstable_by_key(|link| link.length);
        self.steps.push(Step { vertex, links: first_link..self.links.len(), end: 0 });
        let (placed, skeleton) = (placed | 1 << vertex, self.skeleton);
        for piece in Self::pieces(&skeleton, piece & !placed) {
            let candidates = members(piece).filter(|&v| skeleton.adjacent[v] & placed != 0);
            let next = candidates.min_by_key(|&v| self.cost(v, piece, placed));
            self.plan(next.expect("a block is connected"), piece, placed);
        }
        self.steps[index].end = self.steps.len();
    }

    /// A guess at the logarithm of the work that follows from placing `vertex` next. The weights
    /// were tuned on the cubic, 6D, bcc and fcc lattices, and affect only the speed.
    fn cost(&self, vertex: usize, piece: u32, placed: u32) -> i32 {
        let rest = piece & !(1 << vertex);
        if rest == 0 {
            return 0;
        }
        let (mut shortest, mut constraint) = (u8::MAX, 0);
        for link in Self::links_of(&self.chains, vertex, placed) {
            shortest = shortest.min(link.length);
            constraint += 6 / i32::from(link.length);
        }
        let largest_piece =
            Self::pieces(&self.skeleton, rest).map(u32::count_ones).max().unwrap_or(0);
        let onward = (self.skeleton.adjacent[vertex] & rest).count_ones();
        4 * i32::from(shortest) - constraint + 6 * largest_piece as i32 - 8 * onward as i32
    }

    /// The product of the counts of the pieces that remain after a step.
    #[inline]
    fn count_pieces(&self, index: usize, places: &mut [Place; MAX_VERTICES], symmetry: u8) -> u128 {
        let (mut product, mut piece) = (1, index + 1);
        while piece < self.steps[index].end && product != 0 {
            product *= self.count_step(piece, places, symmetry);
            piece = self.steps[piece].end;
        }
        product
    }

    fn count_step(&self, index: usize, places: &mut [Place; MAX_VERTICES], symmetry: u8) -> u128 {
        let step = &self.steps[index];
        let (first, others) =
            self.links[step.links.clone()].split_first().expect("a step has a link");
        let anchor = places[usize::from(first.to)];
        let mut total = 0;
        'moves: for candidate in self.walks.moves(anchor, first.length, symmetry) {
            let place = candidate.destination(anchor);
            let mut weight = candidate.weight;
            for link in others {
                match self.walks.between(places[usize::from(link.to)], place, link.length) {
                    0 => continue 'moves,
                    walks => weight *= walks,
                }
            }
            places[step.vertex] = place;
            total += weight * self.count_pieces(index, places, candidate.symmetry);
        }
        total
    }
}
