//! A lattice is a unit cell of sites and the weighted bonds that leave it. Later stages see only its
//! neighbourhoods ([`Ball`]), its walk counts ([`Walks`]) and its weights.

mod ball;
mod built_in;
mod covering;
mod crystal;
mod density;
mod eigen;
mod fractions;
mod frame;
mod geometry;
mod kinds;
mod likeness;
mod loops;
mod mirrors;
mod pattern;
mod places;
mod rulers;
mod shells;
mod spectrum;
mod time;
mod translations;
mod triangles;
mod validate;
mod walks;
mod weights;

use std::collections::BTreeMap;
use std::sync::Arc;

use lattice_lde_runtime::LatticeSummary;
use lattice_lde_runtime::internal::BondCoupling;
use num_rational::BigRational;
use num_traits::{One, Zero};

pub(crate) use ball::Ball;
pub use covering::Covering;
pub(crate) use eigen::highest_eigenvalue;
use frame::Frame;
pub(crate) use frame::Placement;
use geometry::Geometry;
use likeness::Likeness;
pub use pattern::Ordering;
pub(crate) use places::Place;
pub use rulers::Wave;
pub(crate) use rulers::{Measure, Ruler};
pub(crate) use time::describe_time;
pub(crate) use triangles::Triangles;
pub(crate) use walks::{Rows, Walks};
pub(crate) use weights::{MAX_PLAIN_NEIGHBOURS, WEIGHT_RULE, Weights, read_weight};

use crate::error::{Error, Result};

/// The highest dimension of a lattice.
pub const MAX_DIMENSION: usize = 6;
/// The highest order of an expansion; see [`Lattice::max_order`].
pub const MAX_ORDER: usize = 26;

/// A translation. Some built-in lattices are simplest in one coordinate more than they span.
pub(crate) type Cell = [i16; MAX_DIMENSION + 1];

/// A bond from a site of one cell to a site of the cell `offset` away.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bond {
    from: String,
    to: String,
    offset: Vec<i64>,
    weight: Option<String>,
}

impl Bond {
    /// A bond between the named sites. List each bond once, in either direction.
    pub fn new(from: &str, to: &str, offset: &[i64]) -> Self {
        Self { from: from.into(), to: to.into(), offset: offset.into(), weight: None }
    }

    /// Gives the bond the hopping κ times this: a number such as `-0.2` or `1/3`, or the name of a
    /// coupling such as `j2` or `-j2`. A bond that is listed again with a weight gets the sum.
    pub fn with_weight(self, weight: &str) -> Self {
        Self { weight: Some(weight.into()), ..self }
    }
}

/// One end of a bond, seen from the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Site {
    pub cell: Cell,
    pub sublattice: u8,
}

impl Site {
    /// A sublattice's site in the cell at the origin.
    pub fn origin(sublattice: usize) -> Self {
        Self { cell: Cell::default(), sublattice: sublattice as u8 }
    }

    /// The site of the sublattice `from` at the origin, as seen from this one.
    pub fn looking_back(self, from: usize) -> Self {
        Self { cell: self.cell.map(|x| -x), sublattice: from as u8 }
    }
}

/// A bond from a sublattice's site in the cell at the origin.
#[derive(Clone, Debug)]
struct Link {
    from: usize,
    to: Site,
    weights: Weights,
}

/// The name of each sublattice, as it was typed.
#[derive(Clone, Debug, Eq)]
struct SiteNames(Vec<String>);

/// Names are the same in any case, and a single site is the same under any name.
impl PartialEq for SiteNames {
    fn eq(&self, other: &Self) -> bool {
        let is_same = |(a, b): (&String, &String)| a.to_lowercase() == b.to_lowercase();
        self.0.len() == other.0.len()
            && (self.0.len() == 1 || self.0.iter().zip(&other.0).all(is_same))
    }
}

/// A periodic graph with a weight on each bond.
///
/// ```
/// use lattice_lde_codegen::{Bond, Lattice};
///
/// let bonds = [[1, 0], [0, 1], [1, 1]].map(|offset| Bond::new("A", "A", &offset));
/// let triangular = Lattice::new("triangular", 2, &["A"], &bonds)?;
/// assert_eq!(triangular.summary().coordination, 6);
/// # Ok::<(), lattice_lde_codegen::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lattice {
    summary: LatticeSummary,
    /// How many entries of a [`Cell`] are in use.
    coordinates: usize,
    /// For each sublattice, the sorted neighbours of its site in the cell at the origin.
    neighbours: Vec<Vec<Site>>,
    /// The weights of the bonds to those.
    weights: Arc<Vec<Vec<Weights>>>,
    /// The coupling of each class of bonds in the weights, starting with the fixed one.
    couplings: Vec<BondCoupling>,
    sites: SiteNames,
    /// The kind of site of each sublattice.
    kinds: Vec<u8>,
    /// The same by exact surroundings. Only those of a magnet can be finer.
    exact_kinds: Vec<u8>,
    /// What tells the sites of a magnet apart.
    likeness: Option<Arc<Likeness>>,
    /// The positions that were given. A built-in lattice needs none.
    frame: Option<Arc<Frame>>,
    /// The distances that its expansions hold: only a plain lattice has them.
    positions: Option<Geometry>,
    /// Why its positions give no such distances.
    unfit_positions: Option<String>,
}

impl Lattice {
    /// Checks and builds a lattice. The limits are 16 sites in a cell, 2,000 neighbours of a site,
    /// offsets of up to 16 cells, and four named couplings.
    pub fn new(
        name: &str,
        dimension: usize,
        sites: &[impl AsRef<str>],
        bonds: &[Bond],
    ) -> Result<Self> {
        check_dimension(dimension)?;
        let sites: Vec<&str> = sites.iter().map(AsRef::as_ref).collect();
        let graph = validate::graph(name, dimension, &sites, bonds);
        graph.and_then(|graph| validate::lattice(graph, &sites)).map_err(Error::InvalidLattice)
    }

    /// The name, dimension, coordination number and parity.
    pub fn summary(&self) -> &LatticeSummary {
        &self.summary
    }

    /// Whether this is the built-in hypercubic lattice of its dimension, with no time axis.
    pub fn is_hypercubic(&self) -> bool {
        Self::hypercubic(self.summary.dimension).is_ok_and(|built_in| built_in == *self)
    }

    /// A lattice, and the power of its embedding counts that gives those of this one. A step on the
    /// bcc lattice is one on each of three chains, and the square lattice is that of two, turned.
    pub(crate) fn as_power(&self) -> Result<(Self, u32)> {
        for (product, power) in [(Self::bcc(), 3), (Self::hypercubic(2)?, 2)] {
            if self.neighbours == product.neighbours && self.frame.is_none() {
                return Ok((Self::hypercubic(1)?, power));
            }
        }
        Ok((self.clone(), 1))
    }

    pub(crate) fn sublattices(&self) -> usize {
        self.neighbours.len()
    }

    pub(crate) fn neighbours(&self, site: Site) -> impl Iterator<Item = Site> {
        self.neighbours[usize::from(site.sublattice)].iter().map(move |step| Site {
            cell: std::array::from_fn(|axis| site.cell[axis] + step.cell[axis]),
            sublattice: step.sublattice,
        })
    }

    /// A digest of the bonds, which ties an expansion file to its lattice.
    pub(crate) fn fingerprint(&self) -> String {
        let mut text = String::new();
        for (from, neighbours) in self.neighbours.iter().enumerate() {
            for (Site { cell, sublattice }, weights) in neighbours.iter().zip(&self.weights[from]) {
                text += &format!("{from} {sublattice}");
                cell[..self.coordinates].iter().for_each(|x| text += &format!(" {x}"));
                if self.summary.is_weighted() {
                    weights.iter().for_each(|weight| text += &format!(" w{weight}"));
                }
                text.push('\n');
            }
        }
        if self.likeness.is_some() && self.summary.is_weighted() {
            text += &format!("rounded, with the kinds {:?}", self.kinds);
        }
        crate::files::sha256(&text)[..16].into()
    }

    /// The same for an expansion that has distances, if the lattice has them.
    pub(crate) fn fingerprint_with_positions(&self) -> String {
        let Some(geometry) = self.geometry() else { return self.fingerprint() };
        crate::files::sha256(&format!("{} {}", self.fingerprint(), geometry.spelled()))[..16].into()
    }

    /// The graph of these bonds, with one kind of site. Bonds that are repeated add up.
    fn assemble(
        name: &str,
        dimension: usize,
        coordinates: usize,
        sites: &[impl AsRef<str>],
        links: impl IntoIterator<Item = Link>,
    ) -> Self {
        let mut around = vec![BTreeMap::<Site, Weights>::new(); sites.len()];
        for Link { from, to, weights } in links {
            for (from, to) in [(from, to), (to.sublattice.into(), to.looking_back(from))] {
                let sums = around[from].entry(to).or_default();
                sums.resize(weights.len(), BigRational::zero());
                sums.iter_mut().zip(&weights).for_each(|(sum, weight)| *sum += weight);
            }
        }
        let neighbours: Vec<Vec<Site>> =
            around.iter().map(|all| all.keys().copied().collect()).collect();
        let most = neighbours.iter().map(Vec::len).max().unwrap_or(0);
        Self {
            summary: LatticeSummary::new(name, dimension, most, is_bipartite(&neighbours)),
            coordinates,
            neighbours,
            weights: Arc::new(around.into_iter().map(|all| all.into_values().collect()).collect()),
            couplings: vec![BondCoupling::Fixed],
            sites: SiteNames(sites.iter().map(|site| site.as_ref().into()).collect()),
            kinds: vec![0; sites.len()],
            exact_kinds: vec![0; sites.len()],
            likeness: None,
            frame: None,
            positions: None,
            unfit_positions: None,
        }
    }

    /// Each bond, once.
    fn links(&self) -> impl Iterator<Item = Link> {
        (0..self.sublattices()).flat_map(move |from| {
            let bonds = self.neighbours[from].iter().zip(&self.weights[from]);
            bonds
                .filter(move |&(&to, _)| (from, to) < (to.sublattice.into(), to.looking_back(from)))
                .map(move |(&to, weights)| Link { from, to, weights: weights.clone() })
        })
    }

    /// The graph of other bonds on the same sites.
    fn with_links(
        &self,
        couplings: &[BondCoupling],
        links: impl IntoIterator<Item = Link>,
    ) -> Self {
        let LatticeSummary { name, dimension, .. } = &self.summary;
        let graph = Self::assemble(name, *dimension, self.coordinates, &self.sites.0, links);
        Self { couplings: couplings.into(), likeness: self.likeness.clone(), ..graph }
    }

    fn with_loops(mut self) -> Self {
        if self.summary.dimension > 1 {
            let lengths = self.roots().map(|(root, _)| loops::linking_length(&self, root));
            let length = lengths.min().unwrap_or(0);
            self.summary = self.summary.with_loop_length(length);
        }
        self
    }
}

impl Link {
    fn plain(from: usize, to: Site) -> Self {
        Self { from, to, weights: vec![BigRational::one()] }
    }
}

impl std::fmt::Display for Lattice {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&describe(&self.summary))
    }
}

/// Such as "4D hypercubic lattice with nt = 6".
pub(crate) fn describe(lattice: &LatticeSummary) -> String {
    format!("{}D {} lattice{}", lattice.dimension, lattice.name, describe_time(lattice))
}

fn check_dimension(dimension: usize) -> Result<()> {
    if (1..=MAX_DIMENSION).contains(&dimension) {
        Ok(())
    } else {
        Err(Error::InvalidInput(format!(
            "dimension {dimension} is outside the limits, 1 to {MAX_DIMENSION}"
        )))
    }
}

/// Each unit translation either keeps or swaps the two colours, so there are few cases to try.
fn is_bipartite(neighbours: &[Vec<Site>]) -> bool {
    (0..1u32 << (MAX_DIMENSION + 1)).any(|swapping_axes| {
        let swaps = |cell: &Cell| {
            (0..cell.len())
                .filter(|&axis| swapping_axes >> axis & 1 == 1 && cell[axis] % 2 != 0)
                .count()
                % 2
                == 1
        };
        let mut colours = vec![None; neighbours.len()];
        let mut pending = vec![(0, false)];
        while let Some((sublattice, colour)) = pending.pop() {
            match colours[sublattice].replace(colour) {
                Some(known) if known != colour => return false,
                Some(_) => {}
                None => pending.extend(
                    neighbours[sublattice]
                        .iter()
                        .map(|to| (to.sublattice.into(), colour == swaps(&to.cell))),
                ),
            }
        }
        true
    })
}
