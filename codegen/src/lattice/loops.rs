//! How long the loops are that hold a lattice together.

use rustc_hash::FxHashMap;

use super::{Lattice, Site};

/// The search gives up, with a lower bound, once it has reached this many sites, or this length.
const MAX_SITES: usize = 20_000;
const MAX_LENGTH: usize = 24;

/// The least length for which loops through a site link all of its bonds to one another: 4 on the
/// square lattice, 6 on kagome, and 12 on the star lattice.
///
/// A territory grows from each neighbour of the origin, and a loop closes where two of them meet.
pub(super) fn linking_length(lattice: &Lattice, sublattice: usize) -> usize {
    let origin = Site::origin(sublattice);
    let mut shell: Vec<(Site, usize)> = lattice.neighbours(origin).zip(0..).collect();
    // The territory of each site, and its distance from the origin.
    let mut reached: FxHashMap<Site, (usize, usize)> =
        shell.iter().map(|&(site, territory)| (site, (territory, 1))).collect();
    let mut groups: Vec<usize> = (0..shell.len()).collect();
    let mut distance = 1;
    while 2 * distance < MAX_LENGTH && reached.len() < MAX_SITES {
        let mut next_shell = Vec::new();
        let mut longer_loops = Vec::new();
        for &(site, territory) in &shell {
            for neighbour in lattice.neighbours(site).filter(|&other| other != origin) {
                let (other, its_distance) = *reached.entry(neighbour).or_insert_with(|| {
                    next_shell.push((neighbour, territory));
                    (territory, distance + 1)
                });
                if groups[other] == groups[territory] {
                    continue;
                }
                if its_distance > distance {
                    longer_loops.push([territory, other]);
                } else if join(&mut groups, [territory, other]) {
                    return 2 * distance + 1;
                }
            }
        }
        if longer_loops.into_iter().any(|pair| join(&mut groups, pair)) {
            return 2 * distance + 2;
        }
        (shell, distance) = (next_shell, distance + 1);
    }
    2 * distance + 1
}

/// Puts two territories in one group, and tells whether that now holds them all.
fn join(groups: &mut [usize], pair: [usize; 2]) -> bool {
    let [kept, merged] = pair.map(|territory| groups[territory]);
    if kept == merged {
        return false;
    }
    groups.iter_mut().filter(|group| **group == merged).for_each(|group| *group = kept);
    groups.iter().all(|&group| group == kept)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loops_are_the_faces_of_the_lattice() {
        let length = |lattice: Lattice| lattice.summary().loop_length();
        assert_eq!(length(Lattice::hypercubic(1).unwrap()), None);
        assert_eq!(length(Lattice::hypercubic(3).unwrap()), Some(4));
        assert_eq!(length(Lattice::hypertetrahedral(3).unwrap()), Some(3));
        assert_eq!(length(Lattice::honeycomb()), Some(6));
        assert_eq!(length(Lattice::diamond()), Some(6));
    }
}
