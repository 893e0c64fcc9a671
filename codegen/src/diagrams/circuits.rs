//! The circuit partition polynomial of a multigraph: pair up the lines at every vertex in all ways,
//! and give each closed loop that results a factor N.
//!
//! Pairing one line at one vertex with each of the others there gives a sum of smaller graphs
//! (Wick's theorem). A line that comes to join a vertex to itself gives the factor N + d, where d is
//! what is left of the vertex's degree. Few graphs remain without vertices of degree two, so
//! their polynomials are remembered.

use arrayvec::ArrayVec;

use super::canonical::mix;
use super::graph::members;

const MAX_LINES: usize = 26;
/// That is 128 MB for each thread.
const MEMORY_BITS: usize = 21;
/// So many coefficients fill a slot.
const KNOWN_POWERS: usize = 12;
/// The most vertices of a core.
const MAX_CORE: usize = MAX_LINES / 2;

type Shifts = ArrayVec<u32, { MAX_LINES / 2 }>;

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

    /// Takes out the vertices of degree two. Each loop that this closes gives a factor N + shift.
    #[inline]
    fn reduce(&mut self, shifts: &mut Shifts) {
        let mut pending = self.vertices;
        while pending != 0 {
            let vertex = pending.trailing_zeros() as usize;
            pending &= pending - 1;
            let lines = self.lines_at[vertex];
            let rest = lines & lines.wrapping_sub(1);
            if rest != 0
                && rest & (rest - 1) == 0
                && let Some(other) =
                    self.pair(vertex, lines.trailing_zeros(), rest.trailing_zeros())
            {
                shifts.push(self.lines_at[other].count_ones());
                pending |= 1 << other;
            }
            if self.lines_at[vertex] == 0 {
                self.vertices &= !(1 << vertex);
            }
        }
    }

    /// Equal keys mean equal graphs, and equal graphs mostly have equal keys. The vertices have degree
    /// four or more, so there are at most 13, and a zero for each line and a one for each pair fit.
    fn key(&self) -> u128 {
        let mut lines: ArrayVec<[usize; 2], MAX_LINES> = ArrayVec::new();
        let (mut places, mut count, mut seen) = ([0; 32], 0, 0);
        let mut shared = [[0u8; MAX_CORE]; MAX_CORE];
        for vertex in members(self.vertices) {
            places[vertex] = count;
            for line in members(self.lines_at[vertex] & seen) {
                let earlier = places[self.other_end(line as u32, vertex)];
                shared[count][earlier] += 1;
                shared[earlier][count] += 1;
                lines.push([count, earlier]);
            }
            seen |= self.lines_at[vertex];
            count += 1;
        }
        // Each round tells the vertices apart by their neighbours.
        let mut ranks = [0u32; MAX_CORE];
        for _ in 0..2 {
            let before = ranks.map(|rank| (rank ^ rank >> 15).wrapping_mul(0x9e37_79b9));
            for &[a, b] in &lines {
                let own = 1 << (3 * shared[a][b] % 32);
                ranks[a] = ranks[a].wrapping_add(before[b] ^ own);
                ranks[b] = ranks[b].wrapping_add(before[a] ^ own);
            }
        }
        let mut order = [0; MAX_CORE];
        for (at, &own) in ranks[..count].iter().enumerate() {
            let is_before = |other: usize| (ranks[other], other) < (own, at);
            order[(0..count).filter(|&other| is_before(other)).count()] = at;
        }
        let mut key = 1u128;
        for (position, &own) in order[..count].iter().enumerate() {
            let (mut code, mut length) = (0u64, 0);
            for &other in &order[..position] {
                let lines = shared[own][other];
                code |= 1 << (length + lines);
                length += lines + 1;
            }
            key = key << length | u128::from(code);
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

/// The polynomial of a core, from N¹ on, in one line of the processor's cache.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Known {
    key: u128,
    coefficients: [u32; KNOWN_POWERS],
}

/// Works out polynomials, and keeps what it learns.
pub(crate) struct Circuits {
    /// A polynomial replaces any other that has the same slot. The length is a power of two.
    known: Vec<Known>,
}

impl Circuits {
    /// One with a memory that suits graphs of so many lines.
    pub fn new(lines: usize) -> Self {
        Self { known: vec![Known::default(); 1 << lines.saturating_sub(1).min(MEMORY_BITS)] }
    }

    #[inline]
    pub fn of(&mut self, mut graph: Multigraph) -> Loops {
        let mut loops = Loops::new();
        self.work_out(&mut graph, &mut loops);
        loops
    }

    /// It fills `loops`, and leaves only the core of the graph. Both are too large to pass by value.
    fn work_out(&mut self, graph: &mut Multigraph, loops: &mut Loops) {
        let mut shifts = Shifts::new();
        graph.reduce(&mut shifts);
        loops.clear();
        loops.push(u128::from(graph.vertices == 0));
        if graph.vertices != 0 {
            let key = graph.key();
            let slot = mix(mix((key >> 64) as u64) ^ key as u64) as usize & (self.known.len() - 1);
            let known = &self.known[slot];
            if known.key == key {
                let length =
                    known.coefficients.iter().rposition(|&it| it > 0).map_or(0, |it| it + 1);
                loops.extend(known.coefficients[..length].iter().map(|&it| u128::from(it)));
            } else {
                self.add_pairings(graph, loops);
                // The few that do not fit soon lead to some that do.
                if loops.len() <= 1 + KNOWN_POWERS && loops.iter().all(|&it| it >> u32::BITS == 0) {
                    let coefficient = |at: usize| loops.get(at + 1).map_or(0, |&it| it as u32);
                    self.known[slot] =
                        Known { key, coefficients: std::array::from_fn(coefficient) };
                }
            }
        }
        shifts.iter().for_each(|&shift| multiply(loops, shift));
    }

    /// Pairs one line of a core in every way.
    #[inline(never)]
    fn add_pairings(&mut self, graph: &Multigraph, sum: &mut Loops) {
        let lightest =
            members(graph.vertices).min_by_key(|&each| graph.lines_at[each].count_ones());
        let vertex = lightest.expect("a core has vertices");
        let lines = graph.lines_at[vertex];
        let mut loops = Loops::new();
        let mut partners = lines & (lines - 1);
        while partners != 0 {
            // Parallel lines give the same graph.
            let second = partners.trailing_zeros();
            let parallel = partners & graph.lines_at[graph.other_end(second, vertex)];
            partners &= !parallel;
            let mut smaller = *graph;
            let looped = smaller.pair(vertex, lines.trailing_zeros(), second);
            let shift = looped.map(|other| smaller.lines_at[other].count_ones());
            self.work_out(&mut smaller, &mut loops);
            if let Some(shift) = shift {
                multiply(&mut loops, shift);
            }
            while sum.len() < loops.len() {
                sum.push(0);
            }
            for (total, coefficient) in sum.iter_mut().zip(&loops) {
                *total += coefficient * u128::from(parallel.count_ones());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn polynomial(lines: &[(usize, usize, usize)]) -> Vec<u128> {
        let mut graph = Multigraph::default();
        lines.iter().for_each(|&(a, b, count)| graph.add_lines(a, b, count));
        Circuits::new(8).of(graph).to_vec()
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
