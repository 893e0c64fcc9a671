//! The lattices on which a collinear pattern is one ⟨φ⟩ for each kind of site.
//!
//! A wave gives each site a phase, which is a number of quarter turns. The field is up at 0 and 1 of
//! them, and down at 2 and 3. Each pair of a sublattice and a phase that the bonds reach becomes a site
//! of a new cell. The offsets stay as they are, so its translations skip some of the old ones.

use std::sync::Arc;

use lattice_lde_runtime::internal::CellSite;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::likeness::Likeness;
use super::rulers::Wave;
use super::validate::MAX_SITES;
use super::{Lattice, Link, Site};

/// A sublattice, and a phase in quarter turns.
type Place = (usize, usize);

/// A lattice that stands for another in one pattern.
#[derive(Clone, Debug)]
pub struct Covering {
    /// The new lattice.
    pub lattice: Lattice,
    /// Where the sites of the old cell at the origin are found on it.
    pub sites: Vec<CellSite>,
    places: Vec<Place>,
    /// The pattern, if the field is reversed where that is down.
    reversal: Option<Wave>,
}

/// The phase from one site to another, in quarter turns.
fn quarters(pattern: &Wave, from: usize, to: Site) -> usize {
    let count = (pattern.phase(from, to) * BigInt::from(4)).round().to_integer();
    count.to_i64().map_or(0, |count| count.rem_euclid(4) as usize)
}

impl Lattice {
    /// The places that the bonds reach from the first site, with the phase taken modulo `period`.
    fn places(&self, pattern: &Wave, period: usize) -> Vec<Place> {
        let mut places = vec![(0, 0)];
        let mut done = 0;
        while let Some(&(from, phase)) = places.get(done) {
            for &to in &self.neighbours[from] {
                let next = (to.sublattice.into(), (phase + quarters(pattern, from, to)) % period);
                if !places.contains(&next) {
                    places.push(next);
                }
            }
            done += 1;
        }
        places.sort_unstable();
        places
    }

    /// The graph on those places. A bond that passes the period changes its sign, unless that is a
    /// whole turn. If κ `is_negative`, every bond changes it again.
    fn graph_on_places(&self, pattern: &Wave, period: usize, is_negative: bool) -> Self {
        let places = self.places(pattern, period);
        let mut links = Vec::new();
        for Link { from, to, weights } in self.links() {
            for (start, place) in places.iter().enumerate().filter(|(_, place)| place.0 == from) {
                let phase = (place.1 + quarters(pattern, from, to)) % 4;
                let end = places.binary_search(&(to.sublattice.into(), phase % period));
                let sign = BigInt::from(if (phase >= period) == is_negative { 1 } else { -1 });
                links.push(Link {
                    from: start,
                    to: Site { sublattice: end.expect("a bond leads there") as u8, ..to },
                    weights: weights.iter().map(|weight| weight * &sign).collect(),
                });
            }
        }
        if places.len() == self.sublattices() {
            return self.with_links(&self.couplings, links);
        }
        let names: Vec<String> = (1..=places.len()).map(|number| number.to_string()).collect();
        let graph =
            Self::assemble("cover", self.summary.dimension, self.coordinates, &names, links);
        let likeness = self.likeness.as_ref().map(|likeness| {
            let moments = places.iter().map(|&(site, _)| self.moment(site)).collect();
            Arc::new(Likeness { moments, percent: likeness.percent })
        });
        Self { couplings: self.couplings.clone(), likeness, ..graph }
    }

    /// Whether a pattern has one sign on each kind of site, and so needs no other lattice.
    #[doc(hidden)]
    pub fn has_kinds_for(&self, pattern: &Wave) -> bool {
        let places = self.places(pattern, 4);
        let agree = |a: &Place, b: &Place| self.kinds[a.0] != self.kinds[b.0] || a.1 == b.1;
        places.iter().all(|a| places.iter().all(|b| agree(a, b)))
    }

    /// The graph after the field is reversed where the pattern is down.
    pub(super) fn reversed_graph(&self, pattern: &Wave, is_negative: bool) -> Self {
        self.graph_on_places(pattern, 2, is_negative)
    }

    /// The lattice on which that reversal makes the pattern uniform, and κ positive. An even action
    /// stays as it is. There is none if the cell would be too large.
    #[doc(hidden)]
    pub fn reversed(&self, pattern: &Wave, is_negative: bool) -> Option<Covering> {
        let places = self.places(pattern, 2);
        let graph =
            (places.len() <= MAX_SITES).then(|| self.reversed_graph(pattern, is_negative))?;
        let has_same_sites = places.len() == self.sublattices();
        let lattice =
            if has_same_sites { graph.finished_like(self) } else { graph.finished() }.ok()?;
        let sites = self.sites_on(&lattice, &places, pattern, 2);
        Some(Covering { lattice, sites, places, reversal: Some(pattern.clone()) })
    }

    /// The same bonds, for a positive κ, with the sites that are up and those that are down as
    /// different kinds. That serves any action.
    #[doc(hidden)]
    pub fn split(&self, pattern: &Wave, is_negative: bool) -> Option<Covering> {
        let places = self.places(pattern, 4);
        let mut graph =
            (places.len() <= MAX_SITES).then(|| self.graph_on_places(pattern, 4, is_negative))?;
        graph.kinds = places.iter().map(|&(_, phase)| u8::from(phase >= 2)).collect();
        // The cache tells lattices apart by their names and bonds, and not by their kinds.
        graph.summary.name =
            graph.kinds.iter().fold("split".into(), |name, kind| format!("{name}{kind}"));
        let lattice = graph.finished().ok()?;
        let sites = self.sites_on(&lattice, &places, pattern, 4);
        Some(Covering { lattice, sites, places, reversal: None })
    }

    fn sites_on(
        &self,
        cover: &Self,
        places: &[Place],
        pattern: &Wave,
        period: usize,
    ) -> Vec<CellSite> {
        let mut sites = self.sites();
        for (index, site) in sites.iter_mut().enumerate() {
            let phase = quarters(pattern, 0, Site::origin(index));
            let at = places.partition_point(|&place| place < (index, phase % period));
            // The cell at the origin of a built-in lattice may have no site of this sublattice.
            let at = if places.get(at).is_some_and(|place| place.0 == index) { at } else { at - 1 };
            site.kind = cover.kinds[at].into();
            site.sign = if phase >= period { -1.0 } else { 1.0 };
        }
        sites
    }
}

impl Covering {
    /// For each kind of site, the kind that it has on the `old` lattice, and +1 or −1 as it is up or down.
    pub fn kinds(&self, old: &Lattice) -> Vec<(usize, f64)> {
        let of_root = |(root, _): (usize, usize)| {
            let (site, phase) = self.places[root];
            (old.kinds[site].into(), if phase >= 2 { -1.0 } else { 1.0 })
        };
        self.lattice.roots().map(of_root).collect()
    }

    /// The wave that stands for one of the old lattice.
    pub fn wave(&self, old: &Wave) -> Wave {
        let mut wave =
            Wave { along: old.along.clone(), phases: Vec::new(), amplitudes: Vec::new() };
        for &(site, phase) in &self.places {
            let shift = self.reversal.as_ref().map_or_else(BigRational::default, |pattern| {
                &pattern.phases[site] - BigRational::new(phase.into(), 4.into())
            });
            wave.phases.push(&old.phases[site] + shift);
            wave.amplitudes.push(old.amplitudes[site].clone());
        }
        for (own, shift) in wave.along.iter_mut().zip(self.reversal.iter().flat_map(|it| &it.along))
        {
            *own += shift;
        }
        wave
    }
}
