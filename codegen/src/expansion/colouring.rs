//! The ways to share the lines of a diagram among the channels of a bond.
//!
//! In real components, with the source along the first, a bond from x to y has the hopping
//!
//! along φ₁ₓφ₁ᵧ + across φ_Tₓ · φ_Tᵧ − i mixed (φ₁ₓφ₂ᵧ − φ₂ₓφ₁ᵧ).
//!
//! A mixed line changes sign with its direction. Each vertex must have an even number of legs
//! across. That also makes the number of mixed lines even, and so every term real.

use super::kind::Channels;
use crate::diagrams::{Edge, MAX_VERTICES, Mixing};
use crate::lattice::MAX_ORDER;

/// The channels of the lines on each edge.
#[derive(Default)]
pub(super) struct Colouring {
    /// The lines of each edge that are across the source at both ends.
    pub lines_across: [usize; MAX_ORDER],
    /// The legs of each vertex that are across it.
    pub legs_across: [usize; MAX_VERTICES],
}

/// What a colouring weighs.
#[derive(Clone, Copy, Default)]
pub(super) struct Shade {
    pub mixing: Mixing,
    /// The number of mixed lines.
    pub mixed: usize,
    /// With the sign of the mixed lines, were all of them to run forward. It is below 4^13 or 2^26.
    pub ways: i64,
    /// The vertices with an odd number of legs across.
    odd_vertices: u32,
}

/// Gives each colouring of these edges to `take`.
pub(super) fn colour(edges: &[Edge], channels: Channels, take: &mut impl FnMut(&Colouring, Shade)) {
    Colouring::default().extend(edges, 0, channels, Shade { ways: 1, ..Shade::default() }, take)
}

impl Colouring {
    /// Chooses the channels on the edges from `index` on.
    fn extend(
        &mut self,
        edges: &[Edge],
        index: usize,
        channels: Channels,
        shade: Shade,
        take: &mut impl FnMut(&Self, Shade),
    ) {
        let edge = edges.get(index).filter(|_| channels != Channels::Along);
        let Some(&Edge { ends: [a, b], lines, closes }) = edge else {
            // Each pair of mixed lines has the factor i².
            let ways = if shade.mixed.is_multiple_of(4) { shade.ways } else { -shade.ways };
            return take(self, Shade { ways, ..shade });
        };
        let most_mixed = if channels == Channels::Mixed { lines } else { 0 };
        for (mixed, mixes) in binomials(lines).take(most_mixed + 1) {
            let mixing = Mixing {
                any: shade.mixing.any | u32::from(mixed > 0) << index,
                odd: shade.mixing.odd | (mixed as u32 % 2) << index,
            };
            for (only_at_b, turns) in binomials(mixed) {
                for (both, picks) in binomials(lines - mixed) {
                    let (at_a, at_b) = (both + mixed - only_at_b, both + only_at_b);
                    let odd_vertices =
                        shade.odd_vertices ^ (at_a as u32 % 2) << a ^ (at_b as u32 % 2) << b;
                    if odd_vertices & closes != 0 {
                        continue;
                    }
                    let sign = if only_at_b % 2 == 0 { 1 } else { -1 };
                    let ways = shade.ways * sign * mixes * turns * picks;
                    let next = Shade { mixing, mixed: shade.mixed + mixed, odd_vertices, ways };
                    self.lines_across[index] = both;
                    self.legs_across[a] += at_a;
                    self.legs_across[b] += at_b;
                    self.extend(edges, index + 1, channels, next, take);
                    self.legs_across[a] -= at_a;
                    self.legs_across[b] -= at_b;
                }
            }
        }
    }
}

/// Each k from 0 to n, with the ways to pick k of n lines.
#[inline]
fn binomials(n: usize) -> impl Iterator<Item = (usize, i64)> {
    BINOMIALS[n][..=n].iter().copied().enumerate()
}

static BINOMIALS: [[i64; 32]; 32] = {
    let mut table = [[1; 32]; 32];
    let mut n = 2;
    while n < 32 {
        let mut k = 1;
        while k < n {
            table[n][k] = table[n - 1][k - 1] + table[n - 1][k];
            k += 1;
        }
        n += 1;
    }
    table
};
