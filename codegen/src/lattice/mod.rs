//! A lattice is a unit cell of sites and the bonds that leave it. Later stages see only its
//! neighbourhoods ([`Ball`]) and its walk counts ([`Walks`]).

mod ball;
mod crystal;
mod fractions;
mod geometry;
mod loops;
mod mirrors;
mod places;
mod time;
mod translations;
mod triangles;
mod validate;
mod walks;

use lattice_lde_runtime::LatticeSummary;

pub(crate) use ball::Ball;
use geometry::Geometry;
pub(crate) use geometry::Placement;
pub(crate) use places::Place;
pub(crate) use time::describe_time;
pub(crate) use triangles::Triangles;
pub(crate) use walks::{Rows, Walks};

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
}

impl Bond {
    /// A bond between the named sites. List each bond once, in either direction.
    pub fn new(from: &str, to: &str, offset: &[i64]) -> Self {
        Self { from: from.into(), to: to.into(), offset: offset.into() }
    }
}

/// One end of a bond, seen from the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Site {
    pub cell: Cell,
    pub sublattice: u8,
}

/// A periodic graph whose sites are all equivalent.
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
    /// Those that were given. A built-in lattice needs none.
    positions: Option<Geometry>,
    /// Why the positions in its file give no distances.
    unfit_positions: Option<String>,
}

impl Lattice {
    /// Checks and builds a lattice. The limits are 16 sites in a cell, 64 neighbours of a site,
    /// and offsets of up to 16 cells.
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

    /// The hypercubic lattice, with 2d neighbours.
    pub fn hypercubic(dimension: usize) -> Result<Self> {
        check_dimension(dimension)?;
        Ok(Self::assemble(
            "hypercubic",
            dimension,
            dimension,
            1,
            (0..dimension).map(|i| (0, 0, unit(i))),
        ))
    }

    /// The hypertetrahedral lattice, with d(d + 1) neighbours: triangular in 2D and fcc in 3D.
    pub fn hypertetrahedral(dimension: usize) -> Result<Self> {
        check_dimension(dimension)?;
        let root =
            |i: usize, j: usize| (0, 0, std::array::from_fn(|axis| unit(i)[axis] - unit(j)[axis]));
        let bonds = (0..=dimension).flat_map(|i| (0..i).map(move |j| root(i, j)));
        Ok(Self::assemble("hypertetrahedral", dimension, dimension + 1, 1, bonds))
    }

    /// The body-centred cubic lattice.
    pub fn bcc() -> Self {
        let corners = [(1, 1), (1, -1), (-1, 1), (-1, -1)];
        Self::assemble("bcc", 3, 3, 1, corners.map(|(y, z)| (0, 0, [1, y, z, 0, 0, 0, 0])))
    }

    /// The honeycomb lattice.
    pub fn honeycomb() -> Self {
        Self::assemble("honeycomb", 2, 3, 2, (0..3).map(|i| (0, 1, unit(i))))
    }

    /// The diamond lattice.
    pub fn diamond() -> Self {
        Self::assemble("diamond", 3, 4, 2, (0..4).map(|i| (0, 1, unit(i))))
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
            if self.neighbours == product.neighbours && self.positions.is_none() {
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
            for Site { cell, sublattice } in neighbours {
                text += &format!("{from} {sublattice}");
                cell[..self.coordinates].iter().for_each(|x| text += &format!(" {x}"));
                text.push('\n');
            }
        }
        crate::files::sha256(&text)[..16].into()
    }

    /// The same for an expansion that has distances, if the lattice has them.
    pub(crate) fn fingerprint_with_positions(&self) -> String {
        let Some(geometry) = self.geometry() else { return self.fingerprint() };
        crate::files::sha256(&format!("{} {}", self.fingerprint(), geometry.spelled()))[..16].into()
    }

    fn assemble(
        name: &str,
        dimension: usize,
        coordinates: usize,
        sublattices: usize,
        bonds: impl IntoIterator<Item = (u8, u8, Cell)>,
    ) -> Self {
        let bonds: Vec<_> = bonds.into_iter().collect();
        let mut neighbours = vec![Vec::new(); sublattices];
        for &(from, to, cell) in &bonds {
            neighbours[usize::from(from)].push(Site { cell, sublattice: to });
            neighbours[usize::from(to)].push(Site { cell: cell.map(|x| -x), sublattice: from });
        }
        neighbours.iter_mut().for_each(|sites| sites.sort());
        let summary =
            LatticeSummary::new(name, dimension, neighbours[0].len(), is_bipartite(&neighbours));
        let mut lattice =
            Self { summary, coordinates, neighbours, positions: None, unfit_positions: None };
        if dimension > 1 {
            let length = loops::linking_length(&lattice);
            lattice.summary = lattice.summary.with_loop_length(length);
        }
        lattice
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

fn unit(axis: usize) -> Cell {
    std::array::from_fn(|other| (other == axis).into())
}

fn check_dimension(dimension: usize) -> Result<()> {
    match (1..=MAX_DIMENSION).contains(&dimension) {
        true => Ok(()),
        false => Err(Error::InvalidInput(format!(
            "dimension {dimension} is outside the limits, 1 to {MAX_DIMENSION}"
        ))),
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
