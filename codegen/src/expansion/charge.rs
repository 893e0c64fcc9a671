//! The terms of one block for two components with a chemical potential.
//!
//! A line along time from x to y is c (φ₁ₓφ₁ᵧ + φ₂ₓφ₂ᵧ) − i s (φ₁ₓφ₂ᵧ − φ₂ₓφ₁ᵧ). So besides the lines
//! along the source and across it there are *mixed* ones, which change sign with their direction.
//! Each vertex still has an even number of legs across, and so the cumulants are those of any vector.
//! That also makes the number of mixed lines even, and so every term real.
//!
//! At order 13 a sum for one block is below 13! 2¹² 4¹³ 8¹² 2¹³ < 2¹²⁰.

use lattice_lde_runtime::internal::Indexing;
use rustc_hash::FxHashMap;

use super::edge::{Edge, LineCounter};
use super::product::{Product, TimeLines, Vertices};
use crate::diagrams::{MAX_VERTICES, Timing};

/// The edges that have mixed lines, and those that have an odd number of them.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Mixing {
    any: u32,
    odd: u32,
}

/// The colours of the lines on the edges so far.
#[derive(Clone, Copy)]
struct Choice {
    mixing: Mixing,
    mixed: usize,
    /// The vertices with an odd number of legs across.
    odd_vertices: u32,
    /// With the sign of the mixed lines, were all of them to run forward.
    ways: i64,
}

/// Sums the colourings of one block.
pub(super) struct Charge<'a> {
    timings: &'a [Timing],
    parallel_bonds: i128,
    /// For a mixing, the sets of edges along time that allow it, each with its signed embeddings.
    signed: FxHashMap<Mixing, Vec<(u32, i64)>>,
    /// The same by the number of lines along time, for the present multiplicities.
    by_lines: FxHashMap<Mixing, Vec<i64>>,
    /// For each product and number of mixed lines, the sums by the number of lines along time.
    sums: FxHashMap<(Product, u8), Vec<i128>>,
}

/// One choice of multiplicities, as it is coloured.
struct Diagram<'a> {
    edges: &'a [Edge],
    degrees: &'a [usize],
    lines: LineCounter,
    orderings: i128,
    across: [usize; MAX_VERTICES],
}

impl<'a> Charge<'a> {
    /// The timings must be sorted by their edges along time.
    pub fn new(timings: &'a [Timing], parallel_bonds: u128) -> Self {
        let (signed, by_lines, sums) = Default::default();
        Self { timings, parallel_bonds: parallel_bonds as i128, signed, by_lines, sums }
    }

    /// Adds every colouring of these lines, which can be numbered in this many `orderings`.
    pub fn add(&mut self, edges: &[Edge], degrees: &[usize], orderings: u128) {
        self.by_lines.clear();
        let (lines, orderings) = (LineCounter::new(edges), orderings as i128);
        let mut diagram = Diagram { edges, degrees, lines, orderings, across: [0; MAX_VERTICES] };
        let start = Choice { mixing: Mixing::default(), mixed: 0, odd_vertices: 0, ways: 1 };
        self.colour(&mut diagram, 0, start);
    }

    /// Each term of the block, with its sum.
    pub fn terms(self) -> Vec<(Vertices, i128)> {
        let mut terms = Vec::new();
        for ((product, mixed), sums) in self.sums {
            for (lines, sum) in (0..).zip(sums).filter(|&(_, sum)| sum != 0) {
                let time = TimeLines { lines, mixed };
                let vertices = Vertices { time, ..Vertices::of_block_sum(product) };
                terms.push((vertices, sum * self.parallel_bonds.pow(lines.into())));
            }
        }
        terms
    }

    /// Chooses the colours on the edges from `index` on.
    fn colour(&mut self, diagram: &mut Diagram, index: usize, choice: Choice) {
        let Some(&Edge { ends: [a, b], lines, closes, .. }) = diagram.edges.get(index) else {
            return self.record(diagram, choice);
        };
        // Two parallel bonds run opposite ways, so their mixed lines cancel.
        let most_mixed = if self.parallel_bonds == 2 { 0 } else { lines };
        for mixed in 0..=most_mixed {
            let mixing = Mixing {
                any: choice.mixing.any | u32::from(mixed > 0) << index,
                odd: choice.mixing.odd | (mixed as u32 % 2) << index,
            };
            for only_at_b in 0..=mixed {
                for both in 0..=lines - mixed {
                    let (at_a, at_b) = (both + mixed - only_at_b, both + only_at_b);
                    let odd_vertices =
                        choice.odd_vertices ^ (at_a as u32 % 2) << a ^ (at_b as u32 % 2) << b;
                    if odd_vertices & closes != 0 {
                        continue;
                    }
                    let sign = if only_at_b % 2 == 0 { 1 } else { -1 };
                    let ways = binomial(lines, mixed)
                        * binomial(mixed, only_at_b)
                        * binomial(lines - mixed, both);
                    let (mixed, ways) = (choice.mixed + mixed, choice.ways * sign * ways);
                    diagram.across[a] += at_a;
                    diagram.across[b] += at_b;
                    self.colour(diagram, index + 1, Choice { mixing, mixed, odd_vertices, ways });
                    diagram.across[a] -= at_a;
                    diagram.across[b] -= at_b;
                }
            }
        }
    }

    fn record(&mut self, diagram: &Diagram, Choice { mixing, mixed, ways, .. }: Choice) {
        let Self { timings, signed, by_lines, sums, .. } = self;
        let embeddings = by_lines.entry(mixing).or_insert_with(|| {
            let mut by_lines = Vec::new();
            for &(set, count) in
                signed.entry(mixing).or_insert_with(|| with_signs(timings, mixing)).iter()
            {
                let lines = diagram.lines.on(set);
                by_lines.resize(by_lines.len().max(lines + 1), 0);
                by_lines[lines] += count;
            }
            by_lines
        });
        if embeddings.is_empty() {
            return;
        }
        let cumulant = |(degree, across): (&usize, usize)| {
            Indexing::Vector.index(degree - across, across / 2) as u8
        };
        let product = Product::of(diagram.degrees.iter().zip(diagram.across).map(cumulant));
        let sum = sums.entry((product, mixed as u8)).or_default();
        sum.resize(sum.len().max(embeddings.len()), 0);
        // Each pair of mixed lines has the factor i².
        let factor = diagram.orderings * i128::from(if mixed % 4 == 0 { ways } else { -ways });
        for (total, &count) in sum.iter_mut().zip(embeddings.iter()).skip(mixed) {
            *total += factor * i128::from(count);
        }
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

fn binomial(n: usize, k: usize) -> i64 {
    BINOMIALS[n][k]
}

static BINOMIALS: [[i64; 16]; 16] = {
    let (mut table, mut n) = ([[0; 16]; 16], 0);
    while n < 16 {
        table[n][0] = 1;
        let mut k = 1;
        while k <= n {
            table[n][k] = table[n - 1][k - 1] + table[n - 1][k];
            k += 1;
        }
        n += 1;
    }
    table
};
