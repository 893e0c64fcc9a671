//! The ways to share the lines of a diagram among the channels of a bond.
//!
//! In real components, with the source along the first, a bond from x to y has the hopping
//!
//! along φ₁ₓφ₁ᵧ + across φ_Tₓ · φ_Tᵧ − i mixed (φ₁ₓφ₂ᵧ − φ₂ₓφ₁ᵧ).
//!
//! A mixed line changes sign with its direction. Each vertex must have an even number of legs
//! across. That also makes the number of mixed lines even, and so every term real.

use super::choices::Channels;
use crate::diagrams::{Edge, MAX_VERTICES, Mixing};
use crate::lattice::MAX_ORDER;

/// The channels of the lines on each edge.
#[derive(Default)]
pub(super) struct Colouring {
    /// The lines of each edge that are across the source at both ends.
    pub lines_across: [usize; MAX_ORDER],
    /// The legs of each vertex that are across it.
    pub legs_across: [u8; MAX_VERTICES],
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

/// Gives each colouring of these edges to `take`. The `open` vertices have an odd number of legs across.
pub(super) fn colour(
    edges: &[Edge],
    (channels, open): (Channels, u32),
    take: &mut impl FnMut(&Colouring, Shade),
) {
    let mut colouring = Colouring::default();
    let shade = Shade { ways: 1, odd_vertices: open, ..Shade::default() };
    match channels {
        Channels::Along => take(&colouring, shade),
        Channels::Across => colouring.extend::<false>(edges, 0, shade, take),
        Channels::Mixed => colouring.extend::<true>(edges, 0, shade, take),
    }
}

impl Colouring {
    /// Chooses the channels on the edges from `index` on. Without `MIXES` the outer loops compile away.
    fn extend<const MIXES: bool>(
        &mut self,
        edges: &[Edge],
        index: usize,
        shade: Shade,
        take: &mut impl FnMut(&Self, Shade),
    ) {
        let Edge { ends: [a, b], lines, closes } = edges[index];
        for mixed in 0..if MIXES { lines + 1 } else { 1 } {
            let mixing = Mixing {
                any: shade.mixing.any | u32::from(mixed > 0) << index,
                odd: shade.mixing.odd | (mixed as u32 % 2) << index,
            };
            for only_at_b in 0..mixed + 1 {
                let only_at_a = mixed - only_at_b;
                let odd =
                    shade.odd_vertices ^ (only_at_a as u32 % 2) << a ^ (only_at_b as u32 % 2) << b;
                // A vertex that this edge closes fixes the parity of the lines across.
                let parity = usize::from(odd & closes != 0);
                if closes != 0 && odd & closes != parity as u32 * closes {
                    continue;
                }
                let sign = 1 - 2 * (only_at_b % 2) as i64;
                let ways = shade.ways * sign * binomial(lines, mixed) * binomial(mixed, only_at_b);
                let mut both = parity;
                while both + mixed <= lines {
                    let next = Shade {
                        mixing,
                        mixed: shade.mixed + mixed,
                        ways: ways * binomial(lines - mixed, both),
                        odd_vertices: odd ^ ((both as u32 % 2) * (1 << a | 1 << b)),
                    };
                    self.lines_across[index] = both;
                    self.legs_across[a] += (both + only_at_a) as u8;
                    self.legs_across[b] += (both + only_at_b) as u8;
                    if index + 1 < edges.len() {
                        self.extend::<MIXES>(edges, index + 1, next, take);
                    } else {
                        // Each pair of mixed lines has the factor i².
                        take(
                            self,
                            Shade { ways: next.ways * (1 - (next.mixed % 4) as i64), ..next },
                        );
                    }
                    self.legs_across[a] -= (both + only_at_a) as u8;
                    self.legs_across[b] -= (both + only_at_b) as u8;
                    both += if closes == 0 { 1 } else { 2 };
                }
            }
        }
    }
}

#[inline]
fn binomial(n: usize, k: usize) -> i64 {
    BINOMIALS[n][k]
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
