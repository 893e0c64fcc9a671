//! The sites within a number of steps of an origin.

use rustc_hash::FxHashMap;

use super::{Lattice, Site};

/// Sites in order of their distance from site 0.
pub(crate) struct Ball {
    pub sites: Vec<Site>,
    /// How many sites lie within each distance.
    pub within: Vec<usize>,
    coordination: usize,
    /// The neighbours of each site in turn, with `u32::MAX` for those outside.
    adjacent: Vec<u32>,
}

impl Ball {
    /// The ball about a sublattice's site at the origin. It stops short of `radius` once it has
    /// more than `most_sites`.
    pub fn new(lattice: &Lattice, sublattice: usize, radius: usize, most_sites: usize) -> Self {
        let origin = Site { cell: Default::default(), sublattice: sublattice as u8 };
        let mut index = FxHashMap::from_iter([(origin, 0)]);
        let (mut sites, mut within, mut adjacent) = (vec![origin], Vec::new(), Vec::new());
        loop {
            let shell = within.last().copied().unwrap_or(0)..sites.len();
            let is_last = within.len() == radius || sites.len() > most_sites;
            within.push(sites.len());
            for position in shell {
                for neighbour in lattice.neighbours(sites[position]) {
                    adjacent.push(match is_last {
                        true => index.get(&neighbour).copied().unwrap_or(u32::MAX),
                        false => *index.entry(neighbour).or_insert_with(|| {
                            sites.push(neighbour);
                            sites.len() as u32 - 1
                        }),
                    });
                }
            }
            if is_last {
                return Self {
                    sites,
                    within,
                    coordination: lattice.summary.coordination,
                    adjacent,
                };
            }
        }
    }

    pub fn radius(&self) -> usize {
        self.within.len() - 1
    }

    /// The neighbours of a site that lie in the ball.
    pub fn neighbours(&self, site: usize) -> impl Iterator<Item = usize> {
        let all = &self.adjacent[site * self.coordination..][..self.coordination];
        all.iter().filter(|&&other| other != u32::MAX).map(|&other| other as usize)
    }
}
