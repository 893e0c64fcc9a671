//! Which sublattices have the same surroundings, and so can share their cumulants.

use std::collections::BTreeMap;

use super::{Ball, Lattice, Site};
use crate::diagrams::mix;

/// The sizes at which the comparison of two neighbourhoods stops growing.
const COMPARED_SITES: usize = 3000;
const COMPARED_BONDS: usize = 200_000;
const COMPARED_STEPS: usize = 12;
/// Pinning this many sites removes every rotation and reflection of six dimensions.
const MAX_PINS: usize = 8;

/// A hash of the weights of each bond of each sublattice.
type Labels = Vec<Vec<u64>>;

impl Lattice {
    /// The kind of each sublattice. They are numbered as they first appear. Sites that are of
    /// different kinds already stay so.
    pub(super) fn find_kinds(&self) -> Vec<u8> {
        let mut known = BTreeMap::new();
        let mut labels = Labels::new();
        for (sites, weights) in self.neighbours.iter().zip(self.weights.iter()) {
            let label = |(to, weights): (&Site, _)| {
                let next = mix(known.len() as u64 + 1);
                *known.entry((self.kinds[usize::from(to.sublattice)], weights)).or_insert(next)
            };
            labels.push(sites.iter().zip(weights).map(label).collect());
        }
        let mut kinds = split(&self.kinds, |a, b| sorted(&labels[a]) == sorted(&labels[b]));
        for radius in 1..=COMPARED_STEPS {
            if usize::from(kinds[kinds.len() - 1]) + 1 == kinds.len() {
                break;
            }
            let balls: Vec<Ball> =
                (0..kinds.len()).map(|site| Ball::new(self, site, radius)).collect();
            kinds = split(&kinds, |a, b| are_alike(&balls[a], &balls[b], &labels));
            let sites = balls[0].sites.len();
            if sites > COMPARED_SITES || sites * self.summary.coordination > COMPARED_BONDS {
                break;
            }
        }
        kinds
    }

    /// The kind of site of each sublattice.
    pub(crate) fn kinds(&self) -> &[u8] {
        &self.kinds
    }

    /// Whether no bond joins two sites of one kind.
    pub(crate) fn joins_only_unlike_sites(&self) -> bool {
        let mut bonds = self.neighbours.iter().zip(&self.kinds);
        bonds.all(|(sites, &own)| {
            sites.iter().all(|to| self.kinds[usize::from(to.sublattice)] != own)
        })
    }

    /// The first sublattice of each kind, and how many there are of it.
    pub(crate) fn roots(&self) -> impl Iterator<Item = (usize, usize)> {
        roots(&self.kinds)
    }

    /// How many sites of the cell have surroundings of their own. The work grows with that.
    #[doc(hidden)]
    pub fn unlike_sites(&self) -> usize {
        self.exact_roots().count()
    }

    /// The same as [`roots`](Self::roots) for the sets of sublattices that have exactly the same embeddings.
    pub(crate) fn exact_roots(&self) -> impl Iterator<Item = (usize, usize)> {
        roots(&self.exact_kinds)
    }
}

fn roots(kinds: &[u8]) -> impl Iterator<Item = (usize, usize)> {
    (0..).map_while(|kind| {
        let first = kinds.iter().position(|&each| each == kind)?;
        Some((first, kinds.iter().filter(|&&each| each == kind).count()))
    })
}

/// Splits each kind into the sublattices that are alike.
pub(super) fn split(kinds: &[u8], is_alike: impl Fn(usize, usize) -> bool) -> Vec<u8> {
    let mut firsts: Vec<usize> = Vec::new();
    let mut finer = Vec::new();
    for site in 0..kinds.len() {
        let known =
            firsts.iter().position(|&first| kinds[first] == kinds[site] && is_alike(first, site));
        finer.push(known.unwrap_or(firsts.len()) as u8);
        firsts.extend(known.is_none().then_some(site));
    }
    finer
}

/// Whether two balls are isomorphic, centre to centre, by colour refinement with a few pins.
fn are_alike(first: &Ball, second: &Ball, labels: &Labels) -> bool {
    let blank = vec![0; first.sites.len()];
    first.within == second.within && pins_match(first, second, [&blank, &blank], [0, 0], 1, labels)
}

fn pins_match(
    first: &Ball,
    second: &Ball,
    colours: [&[u64]; 2],
    pins: [usize; 2],
    depth: usize,
    labels: &Labels,
) -> bool {
    let (ours, theirs) =
        (refine(first, colours[0], pins[0], labels), refine(second, colours[1], pins[1], labels));
    let sorted_ours = sorted(&ours);
    if sorted_ours != sorted(&theirs) {
        return false;
    }
    let is_shared = |colour: u64| {
        sorted_ours.get(sorted_ours.partition_point(|&c| c < colour) + 1) == Some(&colour)
    };
    let inner = first.within[first.radius() - 1];
    match (0..inner).find(|&site| is_shared(ours[site])).filter(|_| depth < MAX_PINS) {
        None => true,
        Some(site) => (0..inner).filter(|&image| theirs[image] == ours[site]).any(|image| {
            pins_match(first, second, [&ours, &theirs], [site, image], depth + 1, labels)
        }),
    }
}

fn refine(ball: &Ball, colours: &[u64], pin: usize, labels: &Labels) -> Vec<u64> {
    let mut colours = colours.to_vec();
    colours[pin] = mix(!colours[pin]);
    let mut classes = 0;
    loop {
        let around = |site: usize| {
            let labels = &labels[usize::from(ball.sites[site].sublattice)];
            let seen = ball.bonds(site).map(|(bond, other)| mix(colours[other] ^ labels[bond]));
            seen.fold(0, u64::wrapping_add)
        };
        colours = (0..colours.len())
            .map(|site| mix(colours[site].rotate_left(7) ^ around(site)))
            .collect();
        let count = sorted(&colours).chunk_by(|a, b| a == b).count();
        if count <= std::mem::replace(&mut classes, count) {
            return colours;
        }
    }
}

fn sorted(colours: &[u64]) -> Vec<u64> {
    let mut colours = colours.to_vec();
    colours.sort_unstable();
    colours
}
