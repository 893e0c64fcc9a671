//! Sites as integers, so that a displacement is one subtraction and a table look-up.
//!
//! A site's code is a linear function of its cell, and only its low bits are looked at. That wraps
//! the lattice onto a torus. The code is chosen to be one-to-one within R/2 steps of any site, so
//! no loop of up to R edges can tell.
//!
//! With long bonds, such a torus would have about the square of the number of those sites. Past a
//! limit, all 64 bits are used, and a hash map replaces the table.

use rustc_hash::FxHashMap;

use super::ball::Shells;

/// The entries of all the tables together.
const MAX_TABLE: usize = 1 << 24;
const TRIES: usize = 8;
/// The number of a site that is out of reach.
pub(crate) const FAR: u32 = u32::MAX;

/// A site on the torus.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    pub(super) code: u64,
    pub sublattice: u32,
}

impl Place {
    /// A site of this sublattice, from which the others are reached.
    pub fn origin(sublattice: usize) -> Self {
        Self { code: 0, sublattice: sublattice as u32 }
    }

    /// Where `step`, which is given as seen from the origin, leads from here.
    #[inline]
    pub fn after(self, step: Self) -> Self {
        Self { code: self.code.wrapping_add(step.code), ..step }
    }
}

/// The sites about an origin, numbered as in its shells.
pub(crate) struct Numbering {
    pub(super) steps: Vec<Place>,
    /// By the low bits of a code. It is empty if `by_code` is used.
    table: Vec<u32>,
    by_code: FxHashMap<u64, u32>,
}

impl Numbering {
    /// A numbering for each sublattice. Pseudo-random codes are tried on ever larger tori.
    pub(super) fn choose(shells: &[Shells]) -> Vec<Self> {
        let mut state = 1u64;
        let mut random = || {
            state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
            crate::diagrams::mix(crate::diagrams::mix(state))
        };
        let mut size = (2 * shells[0].sites.len()).next_power_of_two();
        loop {
            for _ in 0..TRIES {
                let axes = shells[0].sites[0].cell.map(|_| random());
                let offsets: Vec<u64> = shells.iter().map(|_| random()).collect();
                let size = if size * shells.len() <= MAX_TABLE { size } else { 0 };
                let number = |about: &Shells| Self::new(about, &axes, &offsets, size);
                if let Some(found) = shells.iter().map(number).collect() {
                    return found;
                }
            }
            size = (2 * size).min(2 * MAX_TABLE);
        }
    }

    /// The numbering with a table of this size, unless two sites collide.
    fn new(shells: &Shells, axes: &[u64], offsets: &[u64], size: usize) -> Option<Self> {
        let mut made =
            Self { steps: Vec::new(), table: vec![FAR; size], by_code: FxHashMap::default() };
        let own_offset = offsets[usize::from(shells.sites[0].sublattice)];
        for (site, number) in shells.sites.iter().zip(0..) {
            let mut code = offsets[usize::from(site.sublattice)].wrapping_sub(own_offset);
            for (&x, axis) in site.cell.iter().zip(axes) {
                code = code.wrapping_add(axis.wrapping_mul(x as u64));
            }
            let earlier = match size {
                0 => made.by_code.insert(code, number).unwrap_or(FAR),
                _ => std::mem::replace(&mut made.table[code as usize % size], number),
            };
            if earlier != FAR {
                return None;
            }
            made.steps.push(Place { code, sublattice: site.sublattice.into() });
        }
        Some(made)
    }

    /// The number of the site `to` as seen from `from`, which must be of this origin's sublattice.
    #[inline]
    pub fn number(&self, from: Place, to: Place) -> u32 {
        let code = to.code.wrapping_sub(from.code);
        match self.table.get(code as usize & self.table.len().wrapping_sub(1)) {
            Some(&number) => number,
            None => self.look_up(code),
        }
    }

    #[cold]
    fn look_up(&self, code: u64) -> u32 {
        self.by_code.get(&code).copied().unwrap_or(FAR)
    }
}
