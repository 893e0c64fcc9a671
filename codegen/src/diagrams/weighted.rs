//! The embeddings of a diagram in a weighted lattice: Σ Π_edges w(x_a − x_b)^lines, with each vertex
//! on a given kind of site.
//!
//! That is the plain [sum](super::summation) with other links. A chain of edges has the convolution
//! of their powers of w, so each choice of lines and kinds has a row of its own. Weights can cancel,
//! so only the walks without them tell what is within reach.

use rustc_hash::FxHashMap;

use super::blocks::Block;
use super::embed::{Edge, Embed, Kinds, Mixing};
use super::embedding::Embedder;
use super::graph::{Chain, Graph, MAX_VERTICES, members};
use super::plan::Planner;
use super::rings::{DIGIT_BITS, Fixed, Ring, Wrapping};
use super::summation::{Remembered, Summation};
use super::weighting::{MAX_SUM_BITS, Weighting};
use crate::lattice::{MAX_PLAIN_NEIGHBOURS, Place, Rows, Triangles};

const MEMORY_BITS: usize = 17;
/// Past this many bytes of rows, a thread forgets them all.
const MAX_ROW_BYTES: usize = 96 << 20;

/// An edge along a chain: its lines, and the kind of site that it leads to.
type Step = (usize, u8);

/// The rows that chains have needed so far. The first are those of no step, on each kind of site.
struct Links<'a, C> {
    weighting: &'a Weighting<'a>,
    rows: Rows<C>,
    bytes: usize,
    /// The row that one more step makes of another.
    longer: FxHashMap<(u32, Step), u32>,
    /// The row of each ruler from its first end. That from its second follows.
    of_rulers: FxHashMap<usize, u32>,
    /// w, w², … by sublattice and bond.
    powers: Vec<Vec<Vec<C>>>,
}

impl<'a, C: Ring> Links<'a, C> {
    fn new(weighting: &'a Weighting) -> Self {
        let first: Vec<Vec<C>> = weighting
            .weights
            .iter()
            .map(|around| around.iter().map(C::from_big).collect())
            .collect();
        let mut powers = vec![first.clone()];
        for _ in 1..weighting.space.walks.order() {
            let mut next = powers[powers.len() - 1].clone();
            next.iter_mut()
                .flatten()
                .zip(first.iter().flatten())
                .for_each(|(power, &w)| *power *= w);
            powers.push(next);
        }
        let kinds = weighting.lattice.kinds();
        let count = weighting.lattice.roots().count() as u8;
        let starts =
            |&own: &u8| (0..count).map(|kind| vec![C::ONE; usize::from(kind == own)]).collect();
        let rows = kinds.iter().map(starts).collect();
        Self {
            weighting,
            rows,
            bytes: 0,
            longer: FxHashMap::default(),
            of_rulers: FxHashMap::default(),
            powers,
        }
    }

    fn push(&mut self, row: impl Fn(&Self, usize) -> Vec<C>) -> u32 {
        for origin in 0..self.rows.len() {
            let made = row(self, origin);
            self.bytes += size_of_val(&made) + size_of_val(&made[..]);
            self.rows[origin].push(made);
        }
        self.rows[0].len() as u32 - 1
    }

    fn of_chain(&mut self, start: u8, steps: &[Step]) -> u32 {
        let walks = &self.weighting.space.walks;
        let kinds = self.weighting.lattice.kinds();
        let mut row = u32::from(start);
        let mut all_lines = 0;
        for (length, &(lines, kind)) in (1..).zip(steps) {
            all_lines += lines;
            if let Some(&known) = self.longer.get(&(row, (lines, kind))) {
                row = known;
                continue;
            }
            // The other lines of a block must close the loop, unless it is the single edge.
            let radius = if length == 1 { 1 } else { length.min(walks.order() - all_lines) };
            let longer = self.push(|links, origin| {
                let shorter = &links.rows[origin][row as usize];
                if shorter.is_empty() {
                    return Vec::new();
                }
                let mut made = walks.step(origin, shorter, radius, |mut entry, [from, bond]| {
                    entry *= links.powers[lines - 1][from][bond];
                    entry
                });
                for (entry, site) in made.iter_mut().zip(&walks.view(Place::origin(origin)).sites) {
                    if kinds[usize::from(site.sublattice)] != kind {
                        *entry = C::default();
                    }
                }
                made
            });
            self.longer.insert((row, (lines, kind)), longer);
            row = longer;
        }
        row
    }

    fn of_ruler(&mut self, ruler: usize) -> u32 {
        if !self.of_rulers.contains_key(&ruler) {
            let rows = self.weighting.rulers[ruler]
                .rows
                .each_ref()
                .map(|rows| self.push(|_, origin| rows[origin].iter().map(C::from_big).collect()));
            self.of_rulers.insert(ruler, rows[0]);
        }
        self.of_rulers[&ruler]
    }
}

pub(super) struct WeightedEmbedder<'a, C> {
    weighting: &'a Weighting<'a>,
    /// It tells whether a block fits.
    plain: Embedder<'a>,
    links: Links<'a, C>,
    planner: Planner,
    triangles: Triangles<'a>,
    memory: Vec<Remembered<C>>,
    /// The diagram in hand.
    graph: Graph,
    lines: [[u8; MAX_VERTICES]; MAX_VERTICES],
    kinds: Kinds,
    chains: Vec<Chain>,
    /// The sums of this block so far, by the marked vertices and the rows of the chains.
    sums: FxHashMap<Vec<u32>, Vec<i128>>,
    /// That of the diagram in hand without a ruler, which each of its colourings asks for.
    counts: Option<Vec<i128>>,
}

impl<'a, C: Ring> WeightedEmbedder<'a, C> {
    pub fn new(weighting: &'a Weighting) -> Self {
        let walks = &weighting.space.walks;
        Self {
            weighting,
            plain: Embedder::new(weighting.space),
            links: Links::new(weighting),
            planner: Planner::default(),
            triangles: Triangles::new(walks),
            memory: vec![Remembered::default(); 1 << MEMORY_BITS.min(walks.order() + 7)],
            graph: Graph::default(),
            lines: Default::default(),
            kinds: Kinds::default(),
            chains: Vec::new(),
            sums: FxHashMap::default(),
            counts: None,
        }
    }

    /// The row of a chain from one of its ends.
    fn row(&mut self, chain: &Chain, start: usize) -> u32 {
        let end = usize::from(chain.ends[0] ^ chain.ends[1]) ^ start;
        let mut steps: Vec<Step> = Vec::new();
        let mut left = chain.inner;
        let mut here = start;
        while steps.len() < chain.length() {
            let next = members(self.graph.adjacent[here] & left).next().unwrap_or(end);
            steps.push((
                self.weighting.telling_power(self.lines[here][next].into()),
                self.kinds[next],
            ));
            left &= !(1 << next);
            here = next;
        }
        // On one sublattice convolutions commute, so many chains share a row.
        if self.weighting.lattice.sublattices() == 1 {
            steps.sort_unstable_by(|a, b| b.cmp(a));
        }
        self.links.of_chain(self.kinds[start], &steps)
    }

    /// The sum over the embeddings in one cell, with any ruler between two vertices.
    fn sum(&mut self, measured: Option<([usize; 2], usize)>) -> &[i128] {
        if self.links.bytes > MAX_ROW_BYTES || self.planner.forgets() {
            // The names of pieces, and the sums, go by the numbers of the rows.
            self.links = Links::new(self.weighting);
            self.planner = Planner::default();
            self.memory.fill(Remembered::default());
            self.sums.clear();
        }
        let mut marked = measured.map_or(0, |([a, b], _)| 1 << a | 1 << b);
        self.graph.find_chains_cut_at(marked, &mut self.chains);
        if self.chains.is_empty() {
            marked = 1 | 1 << self.graph.adjacent[0].trailing_zeros();
            self.graph.find_chains_cut_at(marked, &mut self.chains);
        }
        let mut rows = Vec::new();
        for index in 0..self.chains.len() {
            let chain = self.chains[index];
            rows.extend(chain.ends.map(|end| self.row(&chain, end.into())));
        }
        if let Some(([a, b], ruler)) = measured {
            self.chains.push(self.graph.shortest_chain(a, b));
            let first = self.links.of_ruler(ruler);
            rows.extend([first, first + 1, a as u32, b as u32]);
        }
        rows.push(marked);
        if !self.sums.contains_key(&rows) {
            let total = self.sum_over_chains(&rows, measured.is_some());
            self.sums.insert(rows.clone(), total.digits());
        }
        &self.sums[&rows]
    }

    fn sum_over_chains(&mut self, rows: &[u32], has_ruler: bool) -> C {
        let Self { weighting, planner, chains, triangles, memory, .. } = self;
        planner.make(chains, has_ruler, rows);
        let kind = self.kinds[planner.plan.root()];
        let lattice = weighting.lattice;
        // Sites with the same surroundings give the same sum, unless a ruler tells them apart.
        let roots: Vec<(usize, usize)> = if has_ruler {
            (0..lattice.sublattices()).map(|root| (root, 1)).collect()
        } else {
            lattice.exact_roots().collect()
        };
        let mut total = C::default();
        for (root, copies) in roots.into_iter().filter(|it| lattice.kinds()[it.0] == kind) {
            let summation = Summation {
                walks: &weighting.space.walks,
                rows: &self.links.rows,
                plan: &planner.plan,
                triangles,
                memory,
                places: [Place::origin(root); MAX_VERTICES],
            };
            total += summation.total().repeated(copies as u32);
        }
        total
    }
}

impl<C: Ring> Embed for WeightedEmbedder<'_, C> {
    fn begin(&mut self, block: &Block) -> bool {
        self.graph = block.graph;
        self.sums.clear();
        // With so many neighbours nearly every block fits, and to ask costs as much as a diagram.
        self.weighting.lattice.summary().coordination > MAX_PLAIN_NEIGHBOURS
            || self.plain.count(block) > 0
    }

    fn kinds(&self) -> Vec<Kinds> {
        let joined = &self.weighting.joined;
        let mut all = vec![Kinds::default()];
        for vertex in 0..self.graph.vertices {
            let earlier = self.graph.adjacent[vertex] & ((1 << vertex) - 1);
            let mut longer = Vec::new();
            for mut kinds in all {
                let any = (1 << joined.len()) - 1;
                for kind in members(
                    members(earlier)
                        .fold(any, |set, other| set & joined[usize::from(kinds[other])]),
                ) {
                    kinds[vertex] = kind as u8;
                    longer.push(kinds);
                }
            }
            all = longer;
        }
        all
    }

    fn set_lines(&mut self, edges: &[Edge], kinds: &Kinds) {
        self.kinds = *kinds;
        self.counts = None;
        for &Edge { ends: [a, b], lines, .. } in edges {
            (self.lines[a][b], self.lines[b][a]) = (lines as u8, lines as u8);
        }
    }

    fn counts(&mut self, _: Mixing) -> &[i128] {
        if self.counts.is_none() {
            self.counts = Some(self.sum(None).to_vec());
        }
        self.counts.as_deref().unwrap_or_default()
    }

    fn measured(&mut self, [a, b]: [usize; 2], ruler: usize) -> &[i128] {
        let kinds = self.weighting.lattice.kinds();
        let ends = self.weighting.rulers[ruler].ends;
        if ends.is_some_and(|ends| ends.map(|end| kinds[end]) != [self.kinds[a], self.kinds[b]]) {
            return &[];
        }
        self.sum(Some(([a, b], ruler)))
    }
}

impl Weighting<'_> {
    /// An embedder in the narrowest numbers that will do.
    pub fn embedder(&self) -> Box<dyn Embed + '_> {
        match self.bits.div_ceil(DIGIT_BITS) {
            _ if self.lattice.summary().is_rounded() => {
                Box::new(WeightedEmbedder::<Fixed>::new(self))
            }
            ..=2 => Box::new(WeightedEmbedder::<Wrapping<2>>::new(self)),
            3..=4 => Box::new(WeightedEmbedder::<Wrapping<4>>::new(self)),
            5..=8 => Box::new(WeightedEmbedder::<Wrapping<8>>::new(self)),
            _ => Box::new(WeightedEmbedder::<Wrapping<{ MAX_SUM_BITS / DIGIT_BITS }>>::new(self)),
        }
    }
}
