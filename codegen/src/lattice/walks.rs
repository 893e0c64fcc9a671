//! The number of walks of each length between two sites.

use std::sync::OnceLock;

use lattice_lde_runtime::internal::stop_if_cancelled;

use super::ball::Shells;
use super::mirrors::Mirrors;
use super::places::{Numbering, Place};
use super::{Lattice, Site};
use crate::error::{Error, Result};

/// The sites within R/2 steps, summed over the sublattices. This keeps the tables under 1 GB.
const MAX_SITES: usize = 4_000_000;

/// No path has no length, so this row of the walk counts is free to hold squared distances.
pub(crate) const RULER: u8 = 0;

/// One orbit of the sites that a step may lead to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub step: Place,
    pub orbit_size: u32,
    /// The symmetries that remain once the end point is fixed.
    pub symmetry: u8,
}

/// The lattice as seen from a site of one sublattice. Its sites are numbered by rising distance.
pub(crate) struct View {
    pub(super) sites: Vec<Site>,
    pub numbering: Numbering,
    /// How many sites lie within each distance, up to 2R. None is further than R/2.
    pub within: Vec<u32>,
    /// By length and site. Sites too far to close a loop of R edges are left out.
    pub counts: Vec<Vec<u128>>,
    /// By length and symmetry, made when first needed.
    moves: Vec<OnceLock<Vec<Move>>>,
}

/// Walk counts that are right for every pair of vertices in a block of up to `order` edges.
pub(crate) struct Walks {
    pub(super) views: Vec<View>,
    pub(super) mirrors: Mirrors,
    order: usize,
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
        let mut views = Vec::new();
        for ((shells, numbering), counts) in shells.into_iter().zip(numberings).zip(counts) {
            let moves = (0..(2 * order + 1) << u8::BITS).map(|_| OnceLock::new()).collect();
            let within = (0..=2 * order).map(|d| shells.within[d.min(order / 2)] as u32).collect();
            views.push(View { sites: shells.sites, numbering, within, counts, moves });
        }
        Ok(Self { views, mirrors: Mirrors::of(lattice), order })
    }

    /// Fills the row [`RULER`], and returns its largest entry.
    pub(crate) fn add_ruler(&mut self, squared: impl Fn(usize, Site) -> u128) -> u128 {
        let mut largest = 0;
        for (from, view) in self.views.iter_mut().enumerate() {
            let row: Vec<u128> = view.sites.iter().map(|&to| squared(from, to)).collect();
            largest = row.iter().copied().fold(largest, u128::max);
            view.counts[usize::from(RULER)] = row;
        }
        largest
    }

    pub fn order(&self) -> usize {
        self.order
    }

    /// The symmetries that fix [`Place::default`].
    pub fn symmetry(&self) -> u8 {
        self.mirrors.all
    }

    #[inline]
    pub fn view(&self, from: Place) -> &View {
        &self.views[from.sublattice as usize]
    }

    /// Where a path of this length from a site can end, up to symmetries that fix the site.
    #[inline]
    pub fn moves(&self, from: Place, length: u8, symmetry: u8) -> &[Move] {
        let (view, length) = (self.view(from), usize::from(length));
        view.moves[length << u8::BITS | usize::from(symmetry)].get_or_init(|| {
            let mut moves = Vec::new();
            for site in 0..view.within[length] as usize {
                if view.counts.get(length).and_then(|counts| counts.get(site)) != Some(&0)
                    && let Some((orbit_size, symmetry)) =
                        self.mirrors.orbit(symmetry, &view.sites[site].cell)
                {
                    moves.push(Move { step: view.numbering.steps[site], orbit_size, symmetry });
                }
            }
            moves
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
        stop_if_cancelled();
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
