//! Weights by distance.

use super::ball::Shells;
use super::weights::{Couplings, MAX_NEIGHBOURS, too_many_neighbours};
use super::{Lattice, Link, Site};
use crate::error::Error;

/// Distances that differ by less than this share are one shell, since a cell is typed to few digits.
const SAME_SHELL: f64 = 1e-3;
/// The search for the nearest sites goes through no more than this many.
const MAX_SEARCHED: usize = 200_000;

impl Lattice {
    /// The lattice with these weights by distance, nearest first, in place of its bonds. Each is a
    /// number or the name of a coupling, as in [`Bond::with_weight`](super::Bond::with_weight).
    ///
    /// ```
    /// use lattice_lde_codegen::Lattice;
    ///
    /// let fcc = Lattice::hypertetrahedral(3)?.with_shells(&["1", "j2"])?;
    /// assert_eq!(fcc.summary().coordination, 18);
    /// # Ok::<(), lattice_lde_codegen::Error>(())
    /// ```
    pub fn with_shells(&self, weights: &[impl AsRef<str>]) -> Result<Self, Error> {
        self.check_frame("shells need")?;
        let weights: Vec<&str> = weights.iter().map(AsRef::as_ref).collect();
        self.by_shells(&weights).map_err(Error::InvalidLattice)
    }

    fn by_shells(&self, texts: &[&str]) -> Result<Self, String> {
        if !(1..=MAX_NEIGHBOURS).contains(&texts.len()) {
            return Err(format!("give 1 to {MAX_NEIGHBOURS} shells"));
        }
        let couplings = Couplings::of(texts.iter().copied())?;
        let weights =
            texts.iter().map(|text| couplings.weights(text)).collect::<Result<Vec<_>, _>>()?;
        // Its own bonds hold it together where the shells do not.
        let none = couplings.weights("0")?;
        let mut links: Vec<Link> =
            self.links().map(|link| Link { weights: none.clone(), ..link }).collect();
        for (from, to, shell) in self.nearest(texts.len())? {
            if (from, to) < (to.sublattice.into(), to.looking_back(from)) && weights[shell] != none
            {
                links.push(Link { from, to, weights: weights[shell].clone() });
            }
        }
        let mut classes = couplings.classes();
        for class in &mut classes {
            let known = self.couplings.iter().find(|known| known.name() == class.name());
            *class = known.unwrap_or(class).clone();
        }
        self.with_links(&classes, links).finished_like(self)
    }

    /// Each pair of sites in the first `count` shells, with the number of its shell.
    fn nearest(&self, count: usize) -> Result<Vec<(usize, Site, usize)>, String> {
        let distance = self.frame().expect("it was checked").distances();
        for steps in (1..).map(|doublings| 2 << doublings) {
            let mut pairs = Vec::new();
            // The nearest site that only the last two steps reach. No later step should get nearer.
            let mut horizon = f64::INFINITY;
            let mut is_cut = false;
            for from in 0..self.sublattices() {
                let found = Shells::new(self, from, steps, MAX_SEARCHED / self.sublattices());
                let inner =
                    found.within[found.radius().saturating_sub(2).max(1).min(found.radius())];
                is_cut |= found.radius() < steps;
                for (index, &to) in found.sites.iter().enumerate().skip(1) {
                    pairs.push((distance(from, to), from, to));
                    if index >= inner {
                        horizon = horizon.min(distance(from, to));
                    }
                }
            }
            pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            let shells = pairs.chunk_by(|a, b| b.0 <= a.0 * (1.0 + SAME_SHELL)).take(count);
            let shells: Vec<_> = shells.collect();
            if shells.len() == count
                && shells[count - 1].iter().all(|pair| pair.0 * (1.0 + SAME_SHELL) < horizon)
            {
                let numbered = shells.into_iter().enumerate();
                return Ok(numbered
                    .flat_map(|(shell, pairs)| {
                        pairs.iter().map(move |pair| (pair.1, pair.2, shell))
                    })
                    .collect());
            }
            if is_cut {
                break;
            }
        }
        Err(format!("{count} shells reach too far: {}", too_many_neighbours()))
    }
}
