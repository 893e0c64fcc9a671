//! The number of walks of each length between two sites.

use std::sync::OnceLock;

use super::ball::Shells;
use super::mirrors::Mirrors;
use super::places::{Numbering, Place};
use super::{Lattice, Site};
use crate::error::{Error, Result};

/// The sites within R/2 steps, summed over the sublattices. This keeps the tables under 1 GB.
const MAX_SITES: usize = 4_000_000;

/// The walks to one orbit of end points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    /// The number of walks times the size of the orbit.
    pub weight: u128,
    step: Place,
    /// The symmetries that remain once the end point is fixed.
    pub symmetry: u8,
}

impl Move {
    #[inline]
    pub fn destination(&self, start: Place) -> Place {
        start.after(self.step)
    }
}

/// The view from one sublattice.
struct Origin {
    sites: Vec<Site>,
    numbering: Numbering,
    /// By length and position.
    counts: Vec<Vec<u128>>,
    /// By length and symmetry, made when first needed.
    moves: Vec<OnceLock<Vec<Move>>>,
}

/// Walk counts that are right for every pair of vertices in a block of up to `order` edges.
pub(crate) struct Walks {
    origins: Vec<Origin>,
    mirrors: Mirrors,
}

impl Walks {
    pub fn new(lattice: &Lattice, order: usize) -> Result<Self> {
        // The single edge is counted as a walk there and back.
        let order = order.max(2);
        let radius = order.div_ceil(2);
        let most_sites = MAX_SITES / lattice.sublattices();
        let mut shells = Vec::new();
        for sublattice in 0..lattice.sublattices() {
            let found = Shells::new(lattice, sublattice, radius, most_sites);
            if found.radius() < radius {
                return Err(Error::InvalidInput(format!(
                    "the {lattice} grows too fast to go past order {}: the limit is {most_sites} \
                     sites within half as many steps",
                    2 * found.radius()
                )));
            }
            shells.push(found);
        }
        let numberings = Numbering::choose(&shells);
        let counts: Vec<_> = (0..shells.len())
            .map(|origin| count_walks(lattice, &shells, &numberings, origin, order))
            .collect();
        let mut origins = Vec::new();
        for ((shells, numbering), counts) in shells.into_iter().zip(numberings).zip(counts) {
            let moves = (0..(order + 1) << u8::BITS).map(|_| OnceLock::new()).collect();
            origins.push(Origin { sites: shells.sites, numbering, counts, moves });
        }
        Ok(Self { origins, mirrors: Mirrors::of(lattice) })
    }

    /// The symmetries that fix [`Place::default`].
    pub fn symmetry(&self) -> u8 {
        self.mirrors.all
    }

    #[inline]
    pub fn between(&self, from: Place, to: Place, length: u8) -> u128 {
        let origin = &self.origins[from.sublattice as usize];
        let position = origin.numbering.number(from, to);
        origin.counts[usize::from(length)].get(position as usize).copied().unwrap_or(0)
    }

    /// Where walks from a site can end, up to symmetries that fix it.
    #[inline]
    pub fn moves(&self, from: Place, length: u8, symmetry: u8) -> &[Move] {
        let origin = &self.origins[from.sublattice as usize];
        origin.moves[usize::from(length) << u8::BITS | usize::from(symmetry)].get_or_init(|| {
            let ends = origin.counts[usize::from(length)]
                .iter()
                .zip(origin.sites.iter().zip(&origin.numbering.steps));
            let represent = |(&count, (site, &step)): (&u128, (&Site, &Place))| {
                let (size, symmetry) = self.mirrors.orbit(symmetry, &site.cell)?;
                Some(Move { weight: count * u128::from(size), step, symmetry })
            };
            ends.filter(|(count, _)| **count > 0).filter_map(represent).collect()
        })
    }
}

/// Walks that go too far to be closed into a loop of `order` edges are dropped.
fn count_walks(
    lattice: &Lattice,
    shells: &[Shells],
    numberings: &[Numbering],
    origin: usize,
    order: usize,
) -> Vec<Vec<u128>> {
    let (numbering, within) = (&numberings[origin], &shells[origin].within);
    let neighbours = |site: usize| {
        let from = numbering.steps[site];
        let steps = &numberings[from.sublattice as usize].steps[1..=lattice.summary.coordination];
        steps.iter().map(move |&step| numbering.number(Place::default(), from.after(step)) as usize)
    };
    let mut counts = vec![vec![1]];
    for length in 1..=order {
        let shorter = &counts[length - 1];
        let mut longer = vec![0; within[length.min(order - length)]];
        // Only the smaller of the two sets of sites is sure to have its neighbours numbered.
        for site in 0..shorter.len().min(longer.len()) {
            for other in neighbours(site) {
                let (from, to) =
                    if shorter.len() < longer.len() { (site, other) } else { (other, site) };
                longer[to] += shorter.get(from).unwrap_or(&0);
            }
        }
        counts.push(longer);
    }
    counts
}
