//! The terms of one block for a field of N components, and those that carry a distance.
//!
//! **In a field**, each line runs along the source or across it. The lines across meet every vertex
//! an even number of times, and their pairings give a polynomial in N − 1.
//!
//! **At zero field** no direction is special. A vertex pairs up all its lines, and 0, 1 or 2 legs of
//! the source. With those legs tied together at one more vertex, the pairings give a polynomial in N,
//! times that vertex's own N or N (N + 2). Two or four legs in all leave few diagrams.
//!
//! **With a time axis** the embeddings are told apart by how many lines run along it. A chemical
//! potential adds [lines of a third colour](super::charge).

use ethnum::{I256, U256};
use lattice_lde_runtime::internal::Indexing;
use rustc_hash::FxHashMap;

use super::charge::Charge;
use super::edge::{Edge, LineCounter};
use super::kind::ExpansionKind;
use super::product::{Product, TimeLines, Vertices};
use super::walk::Collector;
use crate::diagrams::{
    Block, Circuits, Embedder, Loops, MAX_VERTICES, Multigraph, TimeEmbedder, Timing, divide,
    members,
};
use crate::error::{Error, Result};

/// The vertex at which the legs of the source are tied.
const SOURCE: usize = MAX_VERTICES;

/// The coefficients of each polynomial.
pub(super) type Sums = FxHashMap<Vertices, Vec<I256>>;

/// What embeds the blocks.
pub(super) enum Counter<'e> {
    Plain(Box<Embedder<'e>>),
    InTime(TimeEmbedder),
}

/// Sums blocks, with each coefficient of κⁿ times 2 n!.
pub(super) struct Colouring<'e> {
    counter: Counter<'e>,
    kind: ExpansionKind,
    order: usize,
    has_distances: bool,
    factorials: Vec<u128>,
    circuits: Circuits,
    pub sums: Sums,
}

/// One block, as its lines are repeated and coloured.
struct Visit<'a, 'e> {
    whole: &'a mut Colouring<'e>,
    block: &'a Block,
    /// By the number of lines along time, for the present multiplicities.
    embeddings: Vec<u128>,
    timings: &'a [Timing],
    parallel_bonds: u128,
    charge: Option<Charge<'a>>,
    distances: FxHashMap<[usize; 2], u128>,
    edges: Vec<Edge>,
    degrees: [usize; MAX_VERTICES],
    across: [usize; MAX_VERTICES],
    sums: Sums,
}

fn add_to(sum: &mut Vec<I256>, amounts: impl ExactSizeIterator<Item = Option<I256>>) -> Result<()> {
    sum.resize(sum.len().max(amounts.len()), I256::ZERO);
    for (total, amount) in sum.iter_mut().zip(amounts) {
        let Some(next) = amount.and_then(|amount| total.checked_add(amount)) else {
            return Err(Error::Overflow);
        };
        *total = next;
    }
    Ok(())
}

impl<'e> Colouring<'e> {
    pub fn new(
        kind: ExpansionKind,
        order: usize,
        counter: Counter<'e>,
        has_distances: bool,
    ) -> Self {
        let factorials = (0..=order as u128).map(|n| (1..=n).product()).collect();
        Self {
            counter,
            kind,
            order,
            has_distances,
            factorials,
            circuits: Circuits::default(),
            sums: Sums::default(),
        }
    }

    /// Whether the source and the lines still to come can make all these vertices even.
    fn can_pair_up(&self, odd: u32, lines: usize) -> bool {
        let most = self.kind.most_sources().unwrap_or(MAX_VERTICES);
        odd.count_ones() as usize <= most + 2 * (self.order - lines)
    }
}

impl Collector for Colouring<'_> {
    fn add(&mut self, block: &Block) -> Result<bool> {
        let (graph, is_charged) = (&block.graph, self.kind == ExpansionKind::Charged);
        let (embeddings, timings, parallel_bonds) = match &mut self.counter {
            Counter::Plain(embedder) => (embedder.count(block), Vec::new(), 1),
            Counter::InTime(embedder) => {
                (0, embedder.timings(graph, is_charged), embedder.parallel_bonds())
            }
        };
        if embeddings == 0 && timings.is_empty() {
            return Ok(false);
        }
        let (mut odd, mut degrees) = (0u32, [0; MAX_VERTICES]);
        for (vertex, degree) in degrees.iter_mut().enumerate().take(graph.vertices) {
            *degree = graph.degree(vertex);
            odd |= (*degree as u32 % 2) << vertex;
        }
        if !self.can_pair_up(odd, block.edges) {
            return Ok(true);
        }
        let mut visit = Visit {
            whole: self,
            block,
            embeddings: vec![embeddings],
            timings: &timings,
            parallel_bonds,
            charge: is_charged.then(|| Charge::new(&timings, parallel_bonds)),
            distances: FxHashMap::default(),
            edges: Edge::list(graph),
            degrees,
            across: [0; MAX_VERTICES],
            sums: Sums::default(),
        };
        visit.repeat(0, block.edges, odd)?;
        for (vertices, sum) in visit.charge.map(Charge::terms).unwrap_or_default() {
            visit.sums.insert(vertices, vec![sum.into()]);
        }
        let automorphisms = I256::from(block.automorphisms);
        for (vertices, sum) in visit.sums {
            // Only the single edge has an automorphism that leaves every edge in place.
            let share = |amount: I256| Some(amount.checked_add(amount)? / automorphisms);
            add_to(self.sums.entry(vertices).or_default(), sum.into_iter().map(share))?;
        }
        Ok(true)
    }
}

impl Visit<'_, '_> {
    /// Takes these multiplicities, and all that add lines to the edges from `first` on.
    fn repeat(&mut self, first: usize, lines: usize, odd: u32) -> Result<()> {
        let most_sources = self.whole.kind.most_sources();
        if most_sources.is_none_or(|most| odd.count_ones() as usize <= most) {
            let factorials = &self.whole.factorials;
            let repeats: u128 = self.edges.iter().map(|edge| factorials[edge.lines]).product();
            let orderings = factorials[lines] / repeats;
            match (most_sources, &mut self.charge) {
                (Some(most), _) => self.attach_sources(odd, most, orderings)?,
                (None, Some(charge)) => {
                    charge.add(&self.edges, &self.degrees[..self.block.graph.vertices], orderings);
                }
                (None, None) => {
                    self.count_time_lines(lines);
                    self.colour(0, 0, orderings)?;
                }
            }
        }
        if lines == self.whole.order {
            return Ok(());
        }
        for index in first..self.edges.len() {
            let [a, b] = self.edges[index].ends;
            let odd = odd ^ (1 << a | 1 << b);
            if self.whole.can_pair_up(odd, lines + 1) {
                self.edges[index].lines += 1;
                [a, b].into_iter().for_each(|end| self.degrees[end] += 1);
                self.repeat(index, lines + 1, odd)?;
                [a, b].into_iter().for_each(|end| self.degrees[end] -= 1);
                self.edges[index].lines -= 1;
            }
        }
        Ok(())
    }

    /// Sorts the embeddings by how many of the `lines` run along time, if there is a time axis.
    fn count_time_lines(&mut self, lines: usize) {
        if self.timings.is_empty() {
            return;
        }
        let counter = LineCounter::new(&self.edges);
        self.embeddings = vec![0; lines + 1];
        for timing in self.timings {
            self.embeddings[counter.on(timing.along_time)] += u128::from(timing.embeddings);
        }
        for (along_time, count) in (0..).zip(&mut self.embeddings) {
            *count *= self.parallel_bonds.pow(along_time);
        }
    }

    fn multigraph(&self, count: impl Fn(&Edge) -> usize) -> Multigraph {
        let mut graph = Multigraph::default();
        for edge in self.edges.iter().filter(|edge| count(edge) > 0) {
            graph.add_lines(edge.ends[0], edge.ends[1], count(edge));
        }
        graph
    }

    /// Chooses the lines across on the edges from `index` on. `odd` has the vertices with an odd
    /// number of them so far.
    fn colour(&mut self, index: usize, odd: u32, ways: u128) -> Result<()> {
        let Some(&Edge { ends: [a, b], lines, closes, .. }) = self.edges.get(index) else {
            return self.add_coloured(ways);
        };
        let most = if self.whole.kind.indexing() == Indexing::Vector { lines } else { 0 };
        let mut binomial = 1;
        for across in 0..=most {
            let odd = odd ^ ((across as u32 % 2) * (1 << a | 1 << b));
            if odd & closes == 0 {
                self.edges[index].across = across;
                [a, b].into_iter().for_each(|end| self.across[end] += across);
                self.colour(index + 1, odd, ways * binomial as u128)?;
                [a, b].into_iter().for_each(|end| self.across[end] -= across);
            }
            binomial = binomial * (lines - across) / (across + 1);
        }
        Ok(())
    }

    fn add_coloured(&mut self, ways: u128) -> Result<()> {
        let loops = self.whole.circuits.of(self.multigraph(|edge| edge.across));
        let (count, indexing) = (self.block.graph.vertices, self.whole.kind.indexing());
        let mut cumulants = [0; MAX_VERTICES];
        for (vertex, cumulant) in cumulants.iter_mut().enumerate().take(count) {
            let across = self.across[vertex];
            *cumulant = indexing.index(self.degrees[vertex] - across, across / 2) as u8;
        }
        self.add_term(&cumulants[..count], ways, &loops)?;
        if self.whole.kind.has_all_pairs() {
            for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
                self.add_pair(&cumulants[..count], [a, b], ways, &loops)?;
            }
        }
        Ok(())
    }

    /// Gives one leg of the source to each odd vertex, and two to as many even ones as `most` allows.
    /// A vertex with three or four is never needed, since W is stationary in the cumulants.
    fn attach_sources(&mut self, odd: u32, most: usize, ways: u128) -> Result<()> {
        let (graph, even) = (self.multigraph(|edge| edge.lines), self.block.graph.all() & !odd);
        let spare = (most - odd.count_ones() as usize) / 2;
        self.add_with_sources(graph, odd, 0, ways)?;
        for first in members(if spare > 0 { even } else { 0 }) {
            self.add_with_sources(graph, odd, 1 << first, ways)?;
            for second in members(if spare > 1 { even & ((1 << first) - 1) } else { 0 }) {
                self.add_with_sources(graph, odd, 1 << first | 1 << second, ways)?;
            }
        }
        Ok(())
    }

    /// The vertices of `single` have one leg of the source, and those of `double` two.
    fn add_with_sources(
        &mut self,
        mut graph: Multigraph,
        single: u32,
        double: u32,
        ways: u128,
    ) -> Result<()> {
        let (count, mut cumulants, mut all_legs) =
            (self.block.graph.vertices, [0; MAX_VERTICES], 0);
        for (vertex, cumulant) in cumulants.iter_mut().enumerate().take(count) {
            let legs = ((single >> vertex & 1) + 2 * (double >> vertex & 1)) as usize;
            *cumulant = Indexing::Vector.index(legs, (self.degrees[vertex] - legs) / 2) as u8;
            if legs > 0 {
                graph.add_lines(vertex, SOURCE, legs);
                all_legs += legs as u32;
            }
        }
        let mut loops = self.whole.circuits.of(graph);
        (0..all_legs).step_by(2).for_each(|shift| divide(&mut loops, shift));
        self.add_term(&cumulants[..count], ways, &loops)?;
        if all_legs == 2 && double == 0 && self.whole.has_distances {
            let pair = [single.ilog2() as usize, single.trailing_zeros() as usize];
            self.add_pair(&cumulants[..count], pair, ways, &loops)?;
        }
        Ok(())
    }

    fn add_term(&mut self, cumulants: &[u8], ways: u128, loops: &Loops) -> Result<()> {
        let vertices = Vertices::of_block_sum(Product::of(cumulants.iter().copied()));
        for lines in 0..self.embeddings.len() {
            if self.embeddings[lines] > 0 {
                let time = TimeLines { lines: lines as u8, mixed: 0 };
                self.record(Vertices { time, ..vertices }, self.embeddings[lines], ways, loops)?;
            }
        }
        Ok(())
    }

    fn add_pair(
        &mut self,
        cumulants: &[u8],
        [a, b]: [usize; 2],
        ways: u128,
        loops: &Loops,
    ) -> Result<()> {
        let Counter::Plain(embedder) = &mut self.whole.counter else {
            unreachable!("a time axis has no distances")
        };
        let measure = || embedder.squared_distance(self.block, [a, b]);
        let distance = *self.distances.entry([a, b]).or_insert_with(measure);
        let others = (0..cumulants.len()).filter(|&vertex| vertex != a && vertex != b);
        let vertices = Vertices {
            ends: [cumulants[a].max(cumulants[b]), cumulants[a].min(cumulants[b])],
            product: Product::of(others.map(|vertex| cumulants[vertex])),
            time: TimeLines::default(),
        };
        // Either of the two can be the one at the origin.
        self.record(vertices, distance, 2 * ways, loops)
    }

    fn record(
        &mut self,
        vertices: Vertices,
        weight: u128,
        ways: u128,
        loops: &Loops,
    ) -> Result<()> {
        let amount = |&count: &u128| {
            // `try_from` does the same, but is not inlined.
            let product = (U256::new(count.checked_mul(ways)?) * U256::new(weight)).as_i256();
            (!product.is_negative()).then_some(product)
        };
        add_to(self.sums.entry(vertices).or_default(), loops.iter().map(amount))
    }
}
