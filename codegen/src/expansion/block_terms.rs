//! The terms of one block, for any kind of expansion and any embedder.
//!
//! **In a field**, the lines are [coloured](super::colouring). The pairings of those across the source
//! give a polynomial in N − 1. With mixed lines N is 2, and they need no pairing. The correlation across
//! the source has one line across that is open at two vertices, where it counts as a leg along.
//!
//! **At zero field** no direction is special. A vertex pairs up all its lines, and 0, 1 or 2 legs of
//! the source. With those legs tied together at one more vertex, the pairings give a polynomial in N,
//! times that vertex's own N or N (N + 2). Two or four legs in all leave few diagrams.

use ethnum::I256;
use lattice_lde_runtime::internal::stop_if_cancelled;
use rustc_hash::FxHashMap;

use super::choices::{Channels, Choices};
use super::colouring::{Colouring, Shade, colour};
use super::product::{Labels, Product, Vertices};
use super::walk::Collector;
use crate::diagrams::{
    Block, Circuits, Edge, Embed, Kinds, Loops, MAX_VERTICES, Mixing, Multigraph, Symmetries,
    divide, members,
};
use crate::error::{Error, Result};

/// The vertex at which the legs of the source are tied.
const SOURCE: usize = MAX_VERTICES;

/// Sums by the power of the embedder's variable, and within that by the power of N.
pub(super) struct Sums {
    pub powers_of_n: usize,
    pub entries: FxHashMap<Vertices, Vec<I256>>,
    has_overflowed: bool,
}

impl Sums {
    /// Adds `ways` times the product of two polynomials.
    #[inline(always)]
    fn add(&mut self, key: Vertices, ways: i128, counts: &[i128], loops: &[u128]) {
        let Some(highest) = counts.len().checked_sub(1) else { return };
        let sums = self.entries.entry(key).or_default();
        let length = highest * self.powers_of_n + loops.len();
        if sums.len() < length {
            sums.resize(length, I256::ZERO);
        }
        for (power, &pairings) in loops.iter().enumerate().filter(|&(_, &count)| count > 0) {
            // They are below 2¹¹².
            let (factor, overflows) = ways.overflowing_mul(pairings as i128);
            self.has_overflowed |= overflows;
            for (index, &count) in counts.iter().enumerate().filter(|&(_, &count)| count != 0) {
                let sum = &mut sums[index * self.powers_of_n + power];
                if let (Ok(factor), Ok(count)) = (i64::try_from(factor), i64::try_from(count)) {
                    *sum = sum.wrapping_add(I256::new(i128::from(factor) * i128::from(count)));
                } else {
                    *sum = sum.wrapping_add(I256::new(factor).wrapping_mul(I256::new(count)));
                    self.has_overflowed |= is_too_large(*sum);
                }
            }
        }
    }
}

/// Whether a sum has reached 2²⁵². Below that, no one more amount can make it wrap unseen.
#[inline]
fn is_too_large(sum: I256) -> bool {
    sum.high().unsigned_abs() >> 124 != 0
}

/// A block with a number of lines on each edge.
struct Diagram {
    edges: Vec<Edge>,
    degrees: Vec<usize>,
    kinds: Kinds,
    lines: usize,
    /// The vertices of odd degree.
    odd: u32,
}

impl Diagram {
    fn add_lines(&mut self, index: usize, count: isize) {
        let edge = &mut self.edges[index];
        edge.lines = edge.lines.wrapping_add_signed(count);
        self.lines = self.lines.wrapping_add_signed(count);
        for end in edge.ends {
            self.degrees[end] = self.degrees[end].wrapping_add_signed(count);
            self.odd ^= (count as u32 % 2) << end;
        }
    }

    fn multigraph(&self, counts: impl Iterator<Item = usize>) -> Multigraph {
        let mut graph = Multigraph::default();
        for (edge, count) in self.edges.iter().zip(counts).filter(|&(_, count)| count > 0) {
            graph.add_lines(edge.ends[0], edge.ends[1], count);
        }
        graph
    }
}

/// Among the cumulants of one degree, each pair of legs across leads to the next.
#[inline]
fn with_legs_across(
    mut cumulants: [u8; MAX_VERTICES],
    colouring: &Colouring,
    labels: Labels,
) -> [u8; MAX_VERTICES] {
    for (cumulant, across) in cumulants.iter_mut().zip(colouring.legs_across) {
        *cumulant += across / 2 * labels.kinds as u8;
    }
    cumulants
}

fn pairs(vertices: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..vertices).flat_map(|a| (0..a).map(move |b| [a, b]))
}

/// What lies between the pairs of vertices.
#[derive(Clone)]
pub(super) struct Rulers {
    /// For each ruler, whether it is the same from either end.
    pub are_symmetric: Vec<bool>,
    pub are_across: bool,
}

/// Sums blocks, with each coefficient of κⁿ times 2 n!.
pub(super) struct BlockTerms<'e> {
    embedder: Box<dyn Embed + 'e>,
    choices: Choices,
    labels: Labels,
    rulers: Rulers,
    order: usize,
    factorials: Vec<i128>,
    circuits: Circuits,
    /// Those of the block in hand.
    symmetries: Symmetries,
    of_block: Sums,
    pub sums: Sums,
}

impl Collector for BlockTerms<'_> {
    fn add(&mut self, block: &Block) -> Result<bool> {
        if !self.embedder.begin(block) {
            return Ok(false);
        }
        let degrees: Vec<usize> =
            (0..block.graph.vertices).map(|vertex| block.graph.degree(vertex)).collect();
        let odd = (0..degrees.len()).map(|vertex| (degrees[vertex] as u32 % 2) << vertex).sum();
        if !self.can_pair_up(odd, block.edges) {
            return Ok(true);
        }
        let edges = Edge::list(&block.graph);
        let has_orbits = block.automorphisms > 1 && block.edges < self.order;
        self.symmetries =
            if has_orbits { Symmetries::of(&block.graph, &edges) } else { Symmetries::default() };
        let mut diagram =
            Diagram { edges, degrees, kinds: Kinds::default(), lines: block.edges, odd };
        for kinds in self.embedder.kinds() {
            stop_if_cancelled();
            diagram.kinds = kinds;
            self.repeat(&mut diagram, 0);
        }
        let automorphisms = I256::from(block.automorphisms);
        for (vertices, amounts) in std::mem::take(&mut self.of_block.entries) {
            let sums = self.sums.entries.entry(vertices).or_default();
            sums.resize(sums.len().max(amounts.len()), I256::ZERO);
            for (sum, amount) in sums.iter_mut().zip(amounts).filter(|(_, each)| *each != 0) {
                // Only the single edge has an automorphism that leaves every edge in place.
                *sum = sum.wrapping_add(amount.wrapping_shl(1) / automorphisms);
                self.of_block.has_overflowed |= is_too_large(*sum);
            }
        }
        if self.of_block.has_overflowed { Err(Error::Overflow) } else { Ok(true) }
    }
}

impl<'e> BlockTerms<'e> {
    pub fn new(
        choices: Choices,
        labels: Labels,
        rulers: Rulers,
        order: usize,
        embedder: Box<dyn Embed + 'e>,
    ) -> Self {
        let powers_of_n = if choices.channels == Channels::Across { order / 2 + 2 } else { 1 };
        let lines = if powers_of_n > 1 { order + choices.most_sources.unwrap_or(0) } else { 0 };
        let empty = || Sums { powers_of_n, entries: FxHashMap::default(), has_overflowed: false };
        Self {
            embedder,
            choices,
            labels,
            rulers,
            order,
            factorials: (0..=order as i128).map(|n| (1..=n).product()).collect(),
            circuits: Circuits::new(lines),
            symmetries: Symmetries::default(),
            of_block: empty(),
            sums: empty(),
        }
    }

    /// Whether the source and the lines still to come can make all these vertices even.
    fn can_pair_up(&self, odd: u32, lines: usize) -> bool {
        let most = self.choices.most_sources.unwrap_or(MAX_VERTICES);
        odd.count_ones() as usize <= most + 2 * (self.order - lines)
    }

    /// Takes this diagram, and all that add lines to the edges from `first` on.
    fn repeat(&mut self, diagram: &mut Diagram, first: usize) {
        if self.can_pair_up(diagram.odd, self.order)
            && let Some(copies) = self.symmetries.copies(&diagram.edges)
        {
            self.add_diagram(diagram, copies);
        }
        if diagram.lines == self.order {
            return;
        }
        for index in first..diagram.edges.len() {
            let [a, b] = diagram.edges[index].ends;
            if self.can_pair_up(diagram.odd ^ (1 << a | 1 << b), diagram.lines + 1) {
                diagram.add_lines(index, 1);
                self.repeat(diagram, index);
                diagram.add_lines(index, -1);
            }
        }
    }

    /// Adds so many copies of it.
    fn add_diagram(&mut self, diagram: &Diagram, copies: usize) {
        let repeats: i128 = diagram.edges.iter().map(|edge| self.factorials[edge.lines]).product();
        let orderings = self.factorials[diagram.lines] / repeats * copies as i128;
        self.embedder.set_lines(&diagram.edges, &diagram.kinds);
        if let Some(most) = self.choices.most_sources {
            return self.attach_sources(diagram, most, orderings);
        }
        let channels = match self.choices.channels {
            Channels::Mixed if !self.embedder.has_directions() => Channels::Across,
            channels => channels,
        };
        let mut along = [0; MAX_VERTICES];
        for (vertex, &degree) in diagram.degrees.iter().enumerate() {
            along[vertex] = self.labels.of(degree, 0, diagram.kinds[vertex]);
        }
        colour(&diagram.edges, (channels, 0), &mut |colouring, shade| {
            self.add_coloured(diagram, along, colouring, shade, orderings * i128::from(shade.ways))
        });
        if self.rulers.are_across {
            for [a, b] in pairs(diagram.degrees.len()) {
                colour(&diagram.edges, (channels, 1 << a | 1 << b), &mut |colouring, shade| {
                    let mut graph = diagram.multigraph(colouring.lines_across.iter().copied());
                    // One more line closes the open one, whose loop then has no factor.
                    graph.add_lines(a, b, 1);
                    let mut loops = self.circuits.of(graph);
                    divide(&mut loops, 0);
                    let cumulants =
                        &with_legs_across(along, colouring, self.labels)[..diagram.degrees.len()];
                    self.add_pair(cumulants, [a, b], orderings * i128::from(shade.ways), &loops);
                });
            }
        }
    }

    /// `along` has the cumulants of the vertices with all their legs along the source.
    #[inline]
    fn add_coloured(
        &mut self,
        diagram: &Diagram,
        along: [u8; MAX_VERTICES],
        colouring: &Colouring,
        shade: Shade,
        ways: i128,
    ) {
        let counts = self.embedder.counts(shade.mixing);
        let has_pairs = !self.rulers.are_symmetric.is_empty() && !self.rulers.are_across;
        // Weights that cancel in the count need not do so with a ruler.
        if counts.is_empty() && !has_pairs {
            return;
        }
        let paired: Loops;
        let mut loops: &[u128] = &[1];
        if self.choices.channels == Channels::Across {
            paired = self.circuits.of(diagram.multigraph(colouring.lines_across.iter().copied()));
            loops = &paired;
        }
        let cumulants = &with_legs_across(along, colouring, self.labels)[..diagram.degrees.len()];
        let mut vertices = Vertices::of_block_sum(Product::of(cumulants.iter().copied()));
        vertices.lines.mixed = shade.mixed as u8;
        self.of_block.add(vertices, ways, counts, loops);
        if has_pairs {
            pairs(cumulants.len()).for_each(|pair| self.add_pair(cumulants, pair, ways, loops));
        }
    }

    /// Gives one leg of the source to each odd vertex, and two to as many even ones as `most` allows.
    /// A vertex with three or four is never needed, since W is stationary in the cumulants.
    fn attach_sources(&mut self, diagram: &Diagram, most: usize, ways: i128) {
        let graph = diagram.multigraph(diagram.edges.iter().map(|edge| edge.lines));
        let even = ((1 << diagram.degrees.len()) - 1) & !diagram.odd;
        let spare = (most - diagram.odd.count_ones() as usize) / 2;
        self.add_with_sources(diagram, graph, 0, ways);
        for first in members(if spare > 0 { even } else { 0 }) {
            self.add_with_sources(diagram, graph, 1 << first, ways);
            for second in members(if spare > 1 { even & ((1 << first) - 1) } else { 0 }) {
                self.add_with_sources(diagram, graph, 1 << first | 1 << second, ways);
            }
        }
    }

    /// The odd vertices have one leg of the source, and those of `double` two.
    fn add_with_sources(
        &mut self,
        diagram: &Diagram,
        mut graph: Multigraph,
        double: u32,
        ways: i128,
    ) {
        let mut cumulants = [0; MAX_VERTICES];
        for (vertex, degree) in diagram.degrees.iter().enumerate() {
            let legs = degree % 2 + 2 * (double as usize >> vertex & 1);
            cumulants[vertex] = self.labels.of(legs, (degree - legs) / 2, diagram.kinds[vertex]);
            if legs > 0 {
                graph.add_lines(vertex, SOURCE, legs);
            }
        }
        let cumulants = &cumulants[..diagram.degrees.len()];
        let all_legs = diagram.odd.count_ones() + 2 * double.count_ones();
        let mut loops = self.circuits.of(graph);
        (0..all_legs).step_by(2).for_each(|shift| divide(&mut loops, shift));
        let vertices = Vertices::of_block_sum(Product::of(cumulants.iter().copied()));
        self.of_block.add(vertices, ways, self.embedder.counts(Mixing::default()), &loops);
        if all_legs == 2 && double == 0 {
            let pair = [diagram.odd.ilog2() as usize, diagram.odd.trailing_zeros() as usize];
            self.add_pair(cumulants, pair, ways, &loops);
        }
    }

    fn add_pair(&mut self, cumulants: &[u8], [a, b]: [usize; 2], ways: i128, loops: &[u128]) {
        let others = (0..cumulants.len()).filter(|&vertex| vertex != a && vertex != b);
        let rest = Vertices::of_block_sum(Product::of(others.map(|vertex| cumulants[vertex])));
        for (ruler, &is_symmetric) in self.rulers.are_symmetric.iter().enumerate() {
            let key = |ends| Vertices { ruler: ruler as u16, ends, ..rest };
            // Either of the two can be the one at the origin.
            if is_symmetric {
                let ends = [cumulants[a].max(cumulants[b]), cumulants[a].min(cumulants[b])];
                self.of_block.add(
                    key(ends),
                    2 * ways,
                    self.embedder.measured([a, b], ruler),
                    loops,
                );
                continue;
            }
            for pair in [[a, b], [b, a]] {
                let ends = pair.map(|vertex| cumulants[vertex]);
                self.of_block.add(key(ends), ways, self.embedder.measured(pair, ruler), loops);
            }
        }
    }
}
