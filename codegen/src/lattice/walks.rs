//! The number of walks of each length between two sites.

use std::ops::AddAssign;
use std::sync::OnceLock;

use lattice_lde_runtime::internal::stop_if_cancelled;

use super::ball::Shells;
use super::mirrors::Mirrors;
use super::places::{Numbering, Place};
use super::{Lattice, Ruler, Site};
use crate::error::{Error, Result};

/// The sites within R/2 steps, summed over the sublattices. This keeps the tables under 1 GB.
const MAX_SITES: usize = 4_000_000;

/// A ruler is a low power or a cosine of the displacement, so this many sites show its symmetry.
const COMPARED_SITES: usize = 400;

/// Functions of a displacement: by the sublattice of the origin, the row, and the number of the site.
pub(crate) type Rows<T> = Vec<Vec<Vec<T>>>;

/// One orbit of the sites that a step may lead to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub step: Place,
    pub orbit_size: u32,
    /// The symmetries that remain once the end point is fixed.
    pub symmetry: u8,
}

/// The lattice as seen from a site of one sublattice. Its sites are numbered by rising distance.
pub(crate) struct Neighbourhood {
    pub sites: Vec<Site>,
    pub numbering: Numbering,
    /// How many sites lie within each distance, up to 2R. None is further than R/2.
    pub within: Vec<u32>,
    /// By length and symmetry, made when first needed.
    moves: Vec<OnceLock<Vec<Move>>>,
}

/// Walk counts that are right for every pair of vertices in a block of up to `order` edges.
pub(crate) struct Walks {
    pub(super) views: Vec<Neighbourhood>,
    /// Row n has the walks of n steps. Sites too far to close a loop of R edges are left out.
    pub counts: Rows<u128>,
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
        let mut views = Vec::new();
        for (shells, numbering) in shells.into_iter().zip(numberings) {
            let moves = (0..(2 * order + 1) << u8::BITS).map(|_| OnceLock::new()).collect();
            let within = (0..=2 * order).map(|d| shells.within[d.min(order / 2)] as u32).collect();
            views.push(Neighbourhood { sites: shells.sites, numbering, within, moves });
        }
        let mut walks = Self { views, counts: Vec::new(), mirrors: Mirrors::of(lattice), order };
        for origin in 0..lattice.sublattices() {
            let mut rows = vec![vec![1]];
            for length in 1..=order {
                let shorter = &rows[length - 1];
                rows.push(
                    walks.step(origin, shorter, length.min(order - length), |walks, _| walks),
                );
            }
            walks.counts.push(rows);
        }
        Ok(walks)
    }

    /// A row after one more step, out to `radius`. `along` takes an entry along a bond, which is
    /// given as a sublattice and the position of a neighbour.
    pub fn step<T: Copy + Default + AddAssign>(
        &self,
        origin: usize,
        shorter: &[T],
        radius: usize,
        along: impl Fn(T, [usize; 2]) -> T,
    ) -> Vec<T> {
        stop_if_cancelled();
        let Neighbourhood { numbering, within, .. } = &self.views[origin];
        let mut longer = vec![T::default(); within[radius] as usize];
        let goes_out = shorter.len() < longer.len();
        // Only the smaller of the two sets of sites is sure to have its neighbours numbered.
        for (site, &place) in numbering.steps[..shorter.len().min(longer.len())].iter().enumerate()
        {
            let view = self.view(place);
            for (bond, &step) in view.numbering.steps[1..view.within[1] as usize].iter().enumerate()
            {
                let other = numbering.number(Place::default(), place.after(step)) as usize;
                let (from, to) = if goes_out { (site, other) } else { (other, site) };
                if let Some(&entry) = shorter.get(from) {
                    longer[to] += along(entry, [place.sublattice as usize, bond]);
                }
            }
        }
        longer
    }

    /// A function of the displacement at every site that is seen from a sublattice.
    pub fn row<T>(&self, from: usize, function: impl Fn(usize, Site) -> T) -> Vec<T> {
        self.views[from].sites.iter().map(|&to| function(from, to)).collect()
    }

    /// Gives up the mirrors that do not keep these rulers.
    pub fn keep_mirrors_of(&mut self, rulers: &[Ruler]) {
        self.mirrors.retain(|reflect| {
            self.views.iter().enumerate().all(|(from, view)| {
                view.sites.iter().take(COMPARED_SITES).all(|&to| {
                    rulers.iter().all(|ruler| ruler.at(from, to) == ruler.at(from, reflect(to)))
                })
            })
        });
    }

    pub fn order(&self) -> usize {
        self.order
    }

    /// The symmetries that fix [`Place::default`].
    pub fn symmetry(&self) -> u8 {
        self.mirrors.all
    }

    #[inline]
    pub fn view(&self, from: Place) -> &Neighbourhood {
        &self.views[from.sublattice as usize]
    }

    /// Where a path of this length from a site can end, up to symmetries that fix the site.
    #[inline]
    pub fn moves(&self, from: Place, length: u8, symmetry: u8) -> &[Move] {
        let view = self.view(from);
        let length = usize::from(length);
        view.moves[length << u8::BITS | usize::from(symmetry)].get_or_init(|| {
            let counts = self.counts[from.sublattice as usize][..=self.order].get(length);
            let mut moves = Vec::new();
            for site in 0..view.within[length] as usize {
                if counts.and_then(|counts| counts.get(site)) != Some(&0)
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
