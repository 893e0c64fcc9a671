//! The embeddings of a block in a hypercubic lattice, by which of its edges run along time.
//!
//! An embedding is a height function for each axis, such that every edge moves along just one axis.
//! Let h(S) count the height functions that move the edges of the set S by ±1, and no others. Then
//! the embeddings of S in d − 1 dimensions are a convolution of d − 1 factors h over the splits of S.
//!
//! h(S) vanishes unless S is a cut, and the cuts inside a cut are the boundaries of unions of the
//! pieces that it leaves. So the convolution has few terms. Time is one more height function, taken
//! modulo N_t.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::blocks::Block;
use super::embed::{Edge, Embed, Kinds, Mixing};
use super::graph::{Graph, MAX_VERTICES, members};

/// The embeddings that have the same edges along time. Edges are numbered as in [`Graph::edges`].
#[derive(Clone, Copy, Debug)]
struct Timing {
    along_time: u32,
    /// Those of them whose second end is the earlier.
    backward: u32,
    /// At most 8^17, within the limit of the order.
    embeddings: u64,
}

/// A vertex's edge to one that is placed before it.
#[derive(Clone, Copy)]
struct Link {
    to: usize,
    edge: u32,
    /// Whether the placed vertex is the edge's first end.
    is_forward: bool,
}

/// The walk over the height functions of a graph.
struct Heights {
    /// Each vertex after the first, in the order of placing, with its links.
    steps: Vec<(usize, Vec<Link>)>,
}

impl Heights {
    fn new(graph: &Graph) -> Self {
        let edges: Vec<_> = graph.edges().collect();
        let mut placed = 1u32;
        let mut last = 0;
        let mut steps = Vec::new();
        // Closing loops early prunes the walk.
        let rank = |vertex: usize, placed: u32, last: usize| {
            ((graph.adjacent[vertex] & placed).count_ones(), graph.adjacent[vertex] >> last & 1)
        };
        while let Some(next) = members(graph.all() & !placed).max_by_key(|&v| rank(v, placed, last))
        {
            let mut links = Vec::new();
            for (index, &(a, b)) in edges.iter().enumerate() {
                if (a == next && placed >> b & 1 == 1) || (b == next && placed >> a & 1 == 1) {
                    links.push(Link { to: a + b - next, edge: 1 << index, is_forward: b == next });
                }
            }
            steps.push((next, links));
            (placed, last) = (placed | 1 << next, next);
        }
        Self { steps }
    }

    /// Gives `take` the edges that move, and those that move back, for each height function.
    fn for_each(&self, period: Option<usize>, mut take: impl FnMut(u32, u32)) {
        // No two heights are this far apart.
        let period = period.unwrap_or(2 * MAX_VERTICES);
        self.place(0, period, &mut [0; MAX_VERTICES], [0, 0], &mut take);
    }

    fn place(
        &self,
        step: usize,
        period: usize,
        heights: &mut [usize; MAX_VERTICES],
        so_far: [u32; 2],
        take: &mut impl FnMut(u32, u32),
    ) {
        let Some((vertex, links)) = self.steps.get(step) else { return take(so_far[0], so_far[1]) };
        let wrap = |height: usize| if height >= period { height - period } else { height };
        // With two sites, a step back is a step forward.
        'rise: for rise in [0, 1, period - 1].into_iter().take(period) {
            let (height, [mut moving, mut backward]) = (wrap(heights[links[0].to] + rise), so_far);
            for link in links {
                let is_up = match wrap(height + period - heights[link.to]) {
                    0 => continue,
                    1 => true,
                    other if other == period - 1 => false,
                    _ => continue 'rise,
                };
                moving |= link.edge;
                backward |= if is_up == link.is_forward { 0 } else { link.edge };
            }
            heights[*vertex] = height;
            self.place(step + 1, period, heights, [moving, backward], take);
        }
    }
}

/// Counts embeddings by their edges along time. Its tables go by sets of edges, and are all zeros
/// between blocks.
#[derive(Default)]
pub(crate) struct TimeEmbedder {
    period: Option<usize>,
    /// For one axis of space, for two, and so on.
    in_space: Vec<Vec<u64>>,
    in_time: Vec<u64>,
    /// If not, the timings that differ only in their directions are added up.
    keeps_directions: bool,
    /// Those of the block in hand, sorted by their edges along time.
    timings: Vec<Timing>,
    /// For a mixing, the sets of edges along time that allow it, each with its signed embeddings.
    signed: FxHashMap<Mixing, Vec<(u32, i64)>>,
    /// The same by the number of lines along time, for the lines in hand, as places among the `counts`.
    by_lines: FxHashMap<Mixing, Range<usize>>,
    counts: Vec<i128>,
    /// The edges that have more than one line, and how many more.
    repeated: Vec<(usize, usize)>,
}

impl Embed for TimeEmbedder {
    fn begin(&mut self, block: &Block) -> bool {
        self.timings = self.timings(&block.graph);
        self.signed.clear();
        !self.timings.is_empty()
    }

    fn set_lines(&mut self, edges: &[Edge], _: &Kinds) {
        self.by_lines.clear();
        self.counts.clear();
        self.repeated.clear();
        for (index, edge) in edges.iter().enumerate().filter(|(_, edge)| edge.lines > 1) {
            self.repeated.push((index, edge.lines - 1));
        }
    }

    fn counts(&mut self, mixing: Mixing) -> &[i128] {
        let place = self.by_lines.entry(mixing).or_insert_with(|| {
            let sets =
                self.signed.entry(mixing).or_insert_with(|| with_signs(&self.timings, mixing));
            let start = self.counts.len();
            for &(set, count) in sets.iter() {
                let mut lines = set.count_ones() as usize;
                for &(edge, repeats) in &self.repeated {
                    lines += (set as usize >> edge & 1) * repeats;
                }
                self.counts.resize(self.counts.len().max(start + lines + 1), 0);
                // With two sites in time, two bonds join each pair.
                let parallel = if self.period == Some(2) { lines } else { 0 };
                self.counts[start + lines] += i128::from(count) << parallel;
            }
            start..self.counts.len()
        });
        &self.counts[place.clone()]
    }

    fn has_directions(&self) -> bool {
        self.keeps_directions
    }
}

/// The sets of edges along time that hold all the mixed lines, each with the sum over its embeddings
/// of the sign that their directions give.
fn with_signs(timings: &[Timing], mixing: Mixing) -> Vec<(u32, i64)> {
    let mut sets = Vec::new();
    for alike in timings.chunk_by(|a, b| a.along_time == b.along_time) {
        let Timing { along_time, embeddings, .. } = alike[0];
        if mixing.any & !along_time == 0 {
            let sign = |timing: &Timing| {
                1 - 2 * i64::from((timing.backward & mixing.odd).count_ones() % 2)
            };
            let signs: i64 = alike.iter().map(sign).sum();
            sets.extend((signs != 0).then_some((along_time, signs * embeddings as i64)));
        }
    }
    sets
}

impl TimeEmbedder {
    pub fn new(
        dimension: usize,
        period: Option<usize>,
        order: usize,
        has_mixed_lines: bool,
    ) -> Self {
        let table = vec![0; 1 << order];
        Self {
            period,
            in_space: vec![table.clone(); dimension - 1],
            in_time: table,
            // Two parallel bonds run opposite ways, so their mixed lines cancel.
            keeps_directions: has_mixed_lines && period != Some(2),
            ..Self::default()
        }
    }

    /// The timings that have any embeddings.
    fn timings(&mut self, graph: &Graph) -> Vec<Timing> {
        let heights = Heights::new(graph);
        let edges = graph.edges().count();
        let all = (1u32 << edges) - 1;
        let period = self.period.filter(|&period| period <= edges.max(2));
        let cuts = self.count_in_space(graph, &heights);
        let in_space = &self.in_space[self.in_space.len() - 1];
        let mut timings = Vec::new();
        if self.keeps_directions {
            heights.for_each(period, |along_time, backward| {
                let embeddings = in_space[(all ^ along_time) as usize];
                timings.extend((embeddings > 0).then_some(Timing {
                    along_time,
                    backward,
                    embeddings,
                }));
            });
        } else {
            if period.is_some() {
                heights.for_each(period, |moving, _| {
                    self.in_time[moving as usize] +=
                        u64::from(in_space[(all ^ moving) as usize] > 0);
                });
            }
            for &cut in &cuts {
                let along_time = all ^ cut;
                let in_time = match period {
                    Some(_) => std::mem::take(&mut self.in_time[along_time as usize]),
                    None => self.in_space[0][along_time as usize],
                };
                let embeddings = in_time * in_space[cut as usize];
                timings.extend((embeddings > 0).then_some(Timing {
                    along_time,
                    backward: 0,
                    embeddings,
                }));
            }
        }
        for table in &mut self.in_space {
            cuts.iter().for_each(|&cut| table[cut as usize] = 0);
        }
        timings.sort_unstable_by_key(|timing| timing.along_time);
        timings
    }

    /// Fills the tables of space, and returns the cuts: the sets at which they are not zero.
    fn count_in_space(&mut self, graph: &Graph, heights: &Heights) -> Vec<u32> {
        let mut cuts = Vec::new();
        heights.for_each(None, |moving, _| {
            let count = &mut self.in_space[0][moving as usize];
            cuts.extend((*count == 0).then_some(moving));
            *count += 1;
        });
        if self.in_space.len() == 1 {
            return cuts;
        }
        // The parts of a cut are smaller numbers, so they come first.
        cuts.sort_unstable();
        let edges: Vec<_> = graph.edges().collect();
        let mut parts = Vec::new();
        for &cut in &cuts {
            list_parts(graph, &edges, cut, &mut parts);
            for axes in 1..self.in_space.len() {
                let one = &self.in_space[0];
                let fewer = &self.in_space[axes - 1];
                let split = |&part: &u32| one[part as usize] * fewer[(cut ^ part) as usize];
                self.in_space[axes][cut as usize] = parts.iter().map(split).sum();
            }
        }
        cuts
    }
}

/// Replaces `parts` by the cuts that lie within `cut`.
fn list_parts(graph: &Graph, edges: &[(usize, usize)], cut: u32, parts: &mut Vec<u32>) {
    let (mut rest, mut boundaries) = (*graph, [0u32; MAX_VERTICES]);
    for index in members(cut) {
        let (a, b) = edges[index];
        for (end, other) in [(a, b), (b, a)] {
            rest.adjacent[end] &= !(1 << other);
            boundaries[end] |= 1 << index;
        }
    }
    parts.clear();
    parts.push(0);
    // A union of pieces has the boundary of its complement, so one piece is left out.
    let mut left = graph.all() & !rest.reach(1, graph.all());
    while left != 0 {
        let piece = rest.reach(1 << left.trailing_zeros(), left);
        let boundary = members(piece).fold(0, |edges, vertex| edges ^ boundaries[vertex]);
        let known = parts.len();
        parts.extend_from_within(..);
        parts[known..].iter_mut().for_each(|part| *part ^= boundary);
        left &= !piece;
    }
}
