//! The sites within a number of steps of an origin.

use lattice_lde_runtime::internal::stop_if_cancelled;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lattice, Site};

/// Sites in order of their distance from site 0.
pub(crate) struct Shells {
    pub sites: Vec<Site>,
    /// How many sites lie within each distance.
    pub within: Vec<usize>,
}

impl Shells {
    /// The shells about a sublattice's site at the origin, out to `radius`, or as far as fits
    /// within `most_sites`.
    pub fn new(lattice: &Lattice, sublattice: usize, radius: usize, most_sites: usize) -> Self {
        let origin = Site::origin(sublattice);
        let mut seen = FxHashSet::from_iter([origin]);
        let mut sites = vec![origin];
        let mut within = vec![1];
        let mut start = 0;
        while within.len() <= radius {
            let end = sites.len();
            // Growth slows by less than half from one shell to the next, so this spares a long search.
            if start > 1 && end * (end / start) / 2 > most_sites {
                break;
            }
            for position in start..end {
                stop_if_cancelled();
                sites.extend(lattice.neighbours(sites[position]).filter(|&site| seen.insert(site)));
                if sites.len() > most_sites {
                    sites.truncate(end);
                    return Self { sites, within };
                }
            }
            within.push(sites.len());
            start = end;
        }
        Self { sites, within }
    }

    pub fn radius(&self) -> usize {
        self.within.len() - 1
    }
}

/// Shells, with the bonds among their sites.
pub(crate) struct Ball {
    pub sites: Vec<Site>,
    /// How many sites lie within each distance.
    pub within: Vec<usize>,
    /// The most neighbours of any site.
    coordination: usize,
    /// The neighbours of each site in turn, with `u32::MAX` for those outside or missing.
    adjacent: Vec<u32>,
}

impl Ball {
    pub fn new(lattice: &Lattice, sublattice: usize, radius: usize) -> Self {
        let Shells { sites, within } = Shells::new(lattice, sublattice, radius, usize::MAX);
        let index: FxHashMap<Site, u32> = sites.iter().copied().zip(0..).collect();
        let coordination = lattice.summary.coordination;
        let mut adjacent = vec![u32::MAX; sites.len() * coordination];
        for (&site, row) in sites.iter().zip(adjacent.chunks_mut(coordination)) {
            for (other, entry) in lattice.neighbours(site).zip(row) {
                *entry = index.get(&other).copied().unwrap_or(u32::MAX);
            }
        }
        Self { sites, within, coordination, adjacent }
    }

    pub fn radius(&self) -> usize {
        self.within.len() - 1
    }

    /// The neighbours of a site that lie in the ball.
    pub fn neighbours(&self, site: usize) -> impl Iterator<Item = usize> {
        self.bonds(site).map(|(_, other)| other)
    }

    /// The same, each after its position among all the neighbours of that site.
    pub fn bonds(&self, site: usize) -> impl Iterator<Item = (usize, usize)> {
        let all = self.adjacent[site * self.coordination..][..self.coordination].iter().enumerate();
        all.filter(|&(_, &other)| other != u32::MAX).map(|(bond, &other)| (bond, other as usize))
    }
}
