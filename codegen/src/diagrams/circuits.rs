//! The circuit partition polynomial of a multigraph: pair up the lines at every vertex in all ways,
//! and give each closed loop that results a factor N.
//!
//! Pairing one line at one vertex with each of the others there gives a sum of smaller graphs
//! (Wick's theorem). A line that comes to join a vertex to itself gives the factor N + d, where d is
//! what is left of the vertex's degree. Few graphs remain without vertices of degree two, so
//! their polynomials are remembered.

use arrayvec::ArrayVec;
use rustc_hash::FxHashMap;

use super::graph::members;

const MAX_LINES: usize = 26;
/// Past this many, the known polynomials are all forgotten.
const MAX_KNOWN: usize = 1 << 18;

/// The coefficients of N⁰, N¹, … Their sum is Π (degree − 1)!!, which is below 51!! < 2¹¹².
pub(crate) type Loops = ArrayVec<u128, { MAX_LINES / 2 + 1 }>;

/// Up to 26 lines, none of which joins a vertex to itself, on up to 32 vertices of even degree.
#[derive(Clone, Copy, Default)]
pub(crate) struct Multigraph {
    vertices: u32,
    lines: usize,
    /// The exclusive or of the two ends of each line, so that either gives the other.
    ends: [u8; MAX_LINES],
    lines_at: [u32; 32],
}

impl Multigraph {
    #[inline]
    pub fn add_lines(&mut self, a: usize, b: usize, count: usize) {
        let set = ((1 << count) - 1) << self.lines;
        self.ends[self.lines..self.lines + count].fill((a ^ b) as u8);
        self.lines += count;
        for end in [a, b] {
            self.lines_at[end] |= set;
            self.vertices |= 1 << end;
        }
    }

    #[inline]
    fn other_end(&self, line: u32, vertex: usize) -> usize {
        usize::from(self.ends[line as usize]) ^ vertex
    }

    /// Joins two lines at a vertex into one. If that is a loop, it is taken off, and its vertex returned.
    #[inline]
    fn pair(&mut self, vertex: usize, first: u32, second: u32) -> Option<usize> {
        let (a, b) = (self.other_end(first, vertex), self.other_end(second, vertex));
        let both = 1 << first | 1 << second;
        self.lines_at[vertex] &= !both;
        if a == b {
            self.lines_at[a] &= !both;
            return Some(a);
        }
        self.ends[first as usize] = (a ^ b) as u8;
        self.lines_at[b] ^= both;
        None
    }

    /// Equal keys mean equal graphs, and equal graphs mostly have equal keys. The vertices have degree
    /// four or more, so there are at most 13, and a one for each line and a zero for each pair fit.
    fn key(&self) -> u128 {
        let mut ranked: ArrayVec<(u32, u32), { MAX_LINES / 2 }> = ArrayVec::new();
        for vertex in members(self.vertices) {
            let own = self.lines_at[vertex];
            let mut rank = 0;
            for line in members(own) {
                let other = self.lines_at[self.other_end(line as u32, vertex)];
                rank += (1 << 16) + ((own & other).count_ones() << 8) + other.count_ones();
            }
            ranked.push((rank, own));
        }
        ranked.sort_unstable_by_key(|&(rank, _)| rank);
        let mut key = 1u128;
        for (position, (_, own)) in ranked.iter().enumerate() {
            for (_, other) in &ranked[..position] {
                let shared = (own & other).count_ones();
                key = key << (shared + 1) | ((1 << shared) - 1);
            }
        }
        key
    }
}

/// Multiplies by N + `shift`.
fn multiply(loops: &mut Loops, shift: u32) {
    let mut lower = 0;
    for coefficient in loops.iter_mut() {
        (*coefficient, lower) = (*coefficient * u128::from(shift) + lower, *coefficient);
    }
    loops.push(lower);
}

/// Divides by N + `shift`, which must be a factor.
pub(crate) fn divide(loops: &mut Loops, shift: u32) {
    for power in (1..loops.len()).rev() {
        loops[power - 1] -= loops[power] * u128::from(shift);
    }
    let remainder = loops.remove(0);
    debug_assert_eq!(remainder, 0);
}

/// Works out polynomials, and keeps what it learns.
#[derive(Default)]
pub(crate) struct Circuits {
    known: FxHashMap<u128, Loops>,
}

impl Circuits {
    pub fn of(&mut self, mut graph: Multigraph) -> Loops {
        let mut shifts: ArrayVec<u32, { MAX_LINES / 2 }> = ArrayVec::new();
        let mut pending = graph.vertices;
        while pending != 0 {
            let vertex = pending.trailing_zeros() as usize;
            pending &= pending - 1;
            let lines = graph.lines_at[vertex];
            let rest = lines & lines.wrapping_sub(1);
            if rest.is_power_of_two()
                && let Some(other) =
                    graph.pair(vertex, lines.trailing_zeros(), rest.trailing_zeros())
            {
                shifts.push(graph.lines_at[other].count_ones());
                pending |= 1 << other;
            }
            if graph.lines_at[vertex] == 0 {
                graph.vertices &= !(1 << vertex);
            }
        }
        let mut loops =
            if graph.vertices == 0 { Loops::from_iter([1]) } else { self.of_core(&graph) };
        shifts.into_iter().for_each(|shift| multiply(&mut loops, shift));
        loops
    }

    fn of_core(&mut self, graph: &Multigraph) -> Loops {
        let key = graph.key();
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let lightest =
            members(graph.vertices).min_by_key(|&each| graph.lines_at[each].count_ones());
        let vertex = lightest.expect("a core has vertices");
        let lines = graph.lines_at[vertex];
        let mut sum = Loops::new();
        let mut partners = lines & (lines - 1);
        while partners != 0 {
            // Parallel lines give the same graph.
            let second = partners.trailing_zeros();
            let parallel = partners & graph.lines_at[graph.other_end(second, vertex)];
            partners &= !parallel;
            let mut smaller = *graph;
            let looped = smaller.pair(vertex, lines.trailing_zeros(), second);
            let mut loops = self.of(smaller);
            if let Some(other) = looped {
                multiply(&mut loops, smaller.lines_at[other].count_ones());
            }
            while sum.len() < loops.len() {
                sum.push(0);
            }
            for (total, coefficient) in sum.iter_mut().zip(loops) {
                *total += coefficient * u128::from(parallel.count_ones());
            }
        }
        if self.known.len() == MAX_KNOWN {
            self.known.clear();
        }
        self.known.insert(key, sum.clone());
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn polynomial(lines: &[(usize, usize, usize)]) -> Vec<u128> {
        let mut graph = Multigraph::default();
        lines.iter().for_each(|&(a, b, count)| graph.add_lines(a, b, count));
        Circuits::default().of(graph).to_vec()
    }

    #[test]
    fn small_graphs_match_their_gaussian_integrals() {
        assert_eq!(polynomial(&[(0, 1, 1), (1, 2, 1), (2, 0, 1)]), [0, 1]);
        // ⟨(a · b)⁶⟩ = 15 N (N + 2) (N + 4)
        assert_eq!(polynomial(&[(0, 1, 6)]), [0, 120, 90, 15]);
        // K₅ has 264 Euler circuits, 132 up to their direction, among its 3⁵ pairings.
        let complete: Vec<_> = (0..5).flat_map(|a| (0..a).map(move |b| (a, b, 1))).collect();
        assert_eq!(polynomial(&complete), [0, 132, 96, 15]);
    }
}
