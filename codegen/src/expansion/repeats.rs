//! The ways to repeat the edges of a block: Σ n! / Π m_e! over all m_e ≥ 1 with n = Σ m_e up to the
//! order, for each monomial Π_vertices M̃_degree. There are at most 2^(n−1) ways for each n.

use super::monomial::{Monomial, Raise};
use crate::diagrams::Graph;

/// The length of a row of a table, which holds any vertex, degree or number of edges.
const TABLE: usize = 32;

pub(super) struct Repeats {
    order: usize,
    edges: Vec<(u8, u8)>,
    degrees: [u8; TABLE],
    sums: Tally,
    /// \[n\]\[k\] turns M_k into M_(k+n).
    raises: Vec<[Raise; TABLE]>,
    /// \[n\]\[k\] is n! / k!.
    falling: Vec<[u128; TABLE]>,
    binomials: Vec<[u128; TABLE]>,
}

/// Sums by monomial. A general hash map takes several times as long to fill and to empty.
struct Tally {
    /// They are probed linearly. An empty one holds the monomial 1.
    slots: Vec<(Monomial, u128)>,
    /// How many of the slots are in use for this block: a power of two.
    size: usize,
    filled: Vec<usize>,
}

impl Tally {
    const SMALLEST: usize = 256;

    fn new() -> Self {
        Self {
            slots: vec![Default::default(); Self::SMALLEST],
            size: Self::SMALLEST,
            filled: Vec::new(),
        }
    }

    #[inline]
    fn add(&mut self, monomial: Monomial, amount: u128) {
        let slot = monomial.scrambled() & (self.size - 1);
        match &mut self.slots[slot] {
            (known, sum) if *known == monomial => *sum += amount,
            _ => self.probe(slot, monomial, amount),
        }
    }

    #[inline(never)]
    fn probe(&mut self, mut slot: usize, monomial: Monomial, amount: u128) {
        while ![monomial, Monomial::ONE].contains(&self.slots[slot].0) {
            slot = (slot + 1) & (self.size - 1);
        }
        let (known, sum) = &mut self.slots[slot];
        *sum += amount;
        if std::mem::replace(known, monomial) == Monomial::ONE {
            self.filled.push(slot);
        }
        if 8 * self.filled.len() > self.size {
            let mut entries = Vec::new();
            let size = 4 * self.size;
            self.drain(|monomial, sum| entries.push((monomial, sum)));
            self.slots.resize(size.max(self.slots.len()), Default::default());
            self.size = size;
            entries.into_iter().for_each(|(monomial, sum)| self.add(monomial, sum));
        }
    }

    fn drain(&mut self, mut take: impl FnMut(Monomial, u128)) {
        for slot in self.filled.drain(..) {
            let (monomial, sum) = std::mem::take(&mut self.slots[slot]);
            take(monomial, sum);
        }
        self.size = Self::SMALLEST;
    }
}

/// One choice of multiplicities.
#[derive(Clone, Copy)]
struct Choice {
    monomial: Monomial,
    /// n
    edges: usize,
    /// Σ m_e over the edges that are repeated, and the multinomial of those alone.
    repeated: usize,
    multinomial: u128,
}

impl Repeats {
    pub fn new(order: usize) -> Self {
        let product = |n: usize, k: usize| (k as u128 + 1..=n as u128).product::<u128>();
        let mut made = Self {
            order,
            edges: Vec::new(),
            degrees: [0; TABLE],
            sums: Tally::new(),
            raises: vec![Default::default(); order + 1],
            falling: vec![[0; TABLE]; order + 1],
            binomials: vec![[0; TABLE]; order + 1],
        };
        for n in 0..=order {
            for k in 0..=n {
                made.falling[n][k] = product(n, k);
                made.binomials[n][k] = product(n, k) / product(n - k, 0);
            }
            for k in 1..=order - n {
                made.raises[n][k] = Raise::new(k, k + n);
            }
        }
        made
    }

    /// Gives each monomial of a block to `take`, with its sum.
    pub fn for_each(&mut self, graph: &Graph, mut take: impl FnMut(Monomial, u128)) {
        let mut monomial = Monomial::ONE;
        let mut ends = 0;
        for vertex in 0..graph.vertices {
            let degree = graph.degree(vertex);
            self.degrees[vertex] = degree as u8;
            monomial = monomial.times(Monomial::cumulant(degree));
            ends += degree;
        }
        let edges = ends / 2;
        take(monomial, self.falling[edges][0]);
        if edges < self.order {
            self.edges.clear();
            self.edges.extend(graph.edges().map(|(a, b)| (a as u8, b as u8)));
            self.extend(Choice { monomial, edges, repeated: 0, multinomial: 1 }, 0);
            self.sums.drain(take);
        }
    }

    /// The choice with one more edge repeated `extra` times, apart from its monomial, and its n! / Π m_e!.
    #[inline]
    fn counted(&self, choice: Choice, extra: usize) -> (Choice, u128) {
        let edges = choice.edges + extra;
        let repeated = choice.repeated + extra + 1;
        let multinomial = choice.multinomial * self.binomials[repeated][extra + 1];
        (
            Choice { edges, repeated, multinomial, ..choice },
            multinomial * self.falling[edges][repeated],
        )
    }

    /// Records every choice that also repeats edges from `first` on.
    fn extend(&mut self, choice: Choice, first: usize) {
        for extra in 1..=self.order - choice.edges {
            let (longer, orderings) = self.counted(choice, extra);
            let left = self.order - longer.edges;
            // Most choices differ only in their last edge, so that gets a loop of its own.
            let last_orderings = if left == 1 && first + 1 < self.edges.len() {
                self.counted(longer, 1).1
            } else {
                0
            };
            for index in first..self.edges.len() {
                let (a, b) = self.edges[index];
                let monomial = raised(choice.monomial, &self.raises[extra], &self.degrees, (a, b));
                self.sums.add(monomial, orderings);
                if left == 0 || index + 1 == self.edges.len() {
                    continue;
                }
                self.degrees[usize::from(a)] += extra as u8;
                self.degrees[usize::from(b)] += extra as u8;
                if left == 1 {
                    let raises = &self.raises[1];
                    for &edge in &self.edges[index + 1..] {
                        self.sums
                            .add(raised(monomial, raises, &self.degrees, edge), last_orderings);
                    }
                } else {
                    self.extend(Choice { monomial, ..longer }, index + 1);
                }
                self.degrees[usize::from(a)] -= extra as u8;
                self.degrees[usize::from(b)] -= extra as u8;
            }
        }
    }
}

/// The monomial with the degrees of both ends of an edge raised.
#[inline]
fn raised(
    monomial: Monomial,
    raises: &[Raise; TABLE],
    degrees: &[u8; TABLE],
    (a, b): (u8, u8),
) -> Monomial {
    // The remainders change nothing, but spare the checks of the bounds.
    let raise = |vertex: u8| raises[usize::from(degrees[usize::from(vertex) % TABLE]) % TABLE];
    monomial.after(raise(a)).after(raise(b))
}
