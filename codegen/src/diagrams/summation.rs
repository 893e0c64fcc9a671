//! The sum over the sites of a block's vertices, by its [plan](super::plan).
//!
//! The count of a piece is a sum over the sites of its own vertex, up to the symmetries that fix
//! those already placed. Each site weighs the piece's links times the counts of its parts. A piece
//! with two or three terminals depends only on the shape that they form, and it recurs in many
//! blocks, so those counts are remembered.
//!
//! Nothing here needs more of a link than that it be a function of displacements that the mirrors
//! keep, with values in a ring. So the squared distance between two vertices is just one more link.

use std::ops::{AddAssign, MulAssign};

use super::graph::{MAX_VERTICES, members};
use super::plan::{OWN_VERTEX, Part, Piece, Plan};
use crate::lattice::{Place, Rows, Triangles, Walks};

/// What embeddings are counted in.
pub(super) trait Count: Copy + Default + PartialEq + AddAssign + MulAssign {
    /// What the rows of the links hold.
    type Entry: Copy;
    const ONE: Self;

    fn of(entry: Self::Entry) -> Self;

    /// The sum of this many copies.
    fn repeated(self, times: u32) -> Self;
}

#[derive(Clone, Copy, Default)]
pub(super) struct Remembered<C> {
    key: u32,
    shape: u32,
    count: C,
}

/// The sum over the embeddings of one block.
pub(super) struct Summation<'a, 'w, C: Count> {
    pub walks: &'a Walks,
    pub rows: &'a Rows<C::Entry>,
    pub plan: &'a Plan,
    pub triangles: &'a mut Triangles<'w>,
    /// A count replaces any other that has the same slot. The length is a power of two.
    pub memory: &'a mut [Remembered<C>],
    /// Where each vertex is. They all start at the origin.
    pub places: [Place; MAX_VERTICES],
}

impl<C: Count> Summation<'_, '_, C> {
    pub fn total(mut self) -> C {
        self.of_piece(self.plan.pieces.len() - 1, self.walks.symmetry())
    }

    /// The count of a piece whose terminals are placed, and fixed by `symmetry`.
    fn of_piece(&mut self, index: usize, symmetry: u8) -> C {
        let (walks, plan) = (self.walks, self.plan);
        let piece = &plan.pieces[index];
        let terminals = &plan.terminals[piece.terminals.clone()];
        let anchor = self.places[usize::from(terminals[0].vertex)];
        let mut total = C::default();
        for moves in walks.moves(anchor, terminals[0].reach, symmetry).chunks(u32::BITS as usize) {
            // Whether a site is within reach cannot be predicted, so that is settled without a branch.
            let mut within_reach = u32::MAX >> (u32::BITS as usize - moves.len());
            for terminal in &terminals[1..] {
                let from = self.places[usize::from(terminal.vertex)];
                let view = walks.view(from);
                let bound = view.within[usize::from(terminal.reach)];
                for (bit, candidate) in moves.iter().enumerate() {
                    let site = view.numbering.number(from, anchor.after(candidate.step));
                    within_reach &= !(u32::from(site >= bound) << bit);
                }
            }
            for bit in members(within_reach) {
                let candidate = &moves[bit];
                let count = self.at_site(piece, anchor.after(candidate.step), candidate.symmetry);
                total += count.repeated(candidate.orbit_size);
            }
        }
        total
    }

    /// The count of a piece whose own vertex is at `place`.
    #[inline]
    fn at_site(&mut self, piece: &Piece, place: Place, symmetry: u8) -> C {
        let view = self.walks.view(place);
        let plan = self.plan;
        // Each terminal as seen from this site, which sees itself as site 0.
        let mut sites = [0; OWN_VERTEX as usize + 1];
        for (terminal, site) in plan.terminals[piece.terminals.clone()].iter().zip(&mut sites) {
            *site = view.numbering.number(place, self.places[usize::from(terminal.vertex)]);
        }
        let rows = &self.rows[place.sublattice as usize];
        let mut count = C::ONE;
        for link in &plan.links[piece.links.clone()] {
            let site = sites[usize::from(link.terminal)] as usize;
            count *= rows[link.row as usize].get(site).map_or(C::default(), |&entry| C::of(entry));
        }
        self.places[usize::from(piece.vertex)] = place;
        for part in &plan.parts[piece.parts.clone()] {
            if count == C::default() {
                break;
            }
            let corners =
                [sites[usize::from(part.corners[0])], sites[usize::from(part.corners[1])]];
            count *= self.of_part(part, place, corners, symmetry);
        }
        count
    }

    #[inline]
    fn of_part(&mut self, part: &Part, place: Place, corners: [u32; 2], symmetry: u8) -> C {
        let shape = if part.key == 0 { 0 } else { self.triangles.shape(place, corners) };
        if shape == 0 {
            return self.of_piece(part.piece.into(), symmetry);
        }
        // The shapes of one piece lie side by side, and so share lines of the processor's cache.
        let start = part.key.wrapping_mul(0x9e37_79b9) >> 8;
        let slot = (start + shape) as usize & (self.memory.len() - 1);
        let known = self.memory[slot];
        if (known.key, known.shape) == (part.key, shape) {
            return known.count;
        }
        let count = self.of_piece(part.piece.into(), symmetry);
        self.memory[slot] = Remembered { key: part.key, shape, count };
        count
    }
}
