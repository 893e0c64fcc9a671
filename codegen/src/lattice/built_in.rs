//! The built-in lattices.

use num_rational::BigRational;

use super::frame::Frame;
use super::{Bond, Cell, Lattice, Link, Site, check_dimension};
use crate::error::Result;

fn unit(axis: usize) -> Cell {
    std::array::from_fn(|other| (other == axis).into())
}

fn fractions<const N: usize>(rows: &[[i32; N]], over: i32) -> Vec<Vec<BigRational>> {
    let fraction = |&top: &i32| BigRational::new(top.into(), over.into());
    rows.iter().map(|row| row.iter().map(fraction).collect()).collect()
}

/// The edges of a triangle and of a tetrahedron of side 1, from one corner.
fn simplex(dimension: usize) -> Vec<Vec<f64>> {
    let height = 0.75f64.sqrt();
    let edges = [[1.0, 0.0, 0.0], [0.5, height, 0.0], [0.5, height / 3.0, (2.0f64 / 3.0).sqrt()]];
    edges[..dimension].iter().map(|edge| edge[..dimension].to_vec()).collect()
}

impl Lattice {
    /// The hypercubic lattice, with 2d neighbours.
    pub fn hypercubic(dimension: usize) -> Result<Self> {
        check_dimension(dimension)?;
        let bonds = (0..dimension).map(|axis| (0, unit(axis)));
        Ok(Self::plain("hypercubic", dimension, dimension, 1, bonds))
    }

    /// The hypertetrahedral lattice, with d(d + 1) neighbours: triangular in 2D and fcc in 3D.
    pub fn hypertetrahedral(dimension: usize) -> Result<Self> {
        check_dimension(dimension)?;
        let root =
            |i: usize, j: usize| (0, std::array::from_fn(|axis| unit(i)[axis] - unit(j)[axis]));
        let bonds = (0..=dimension).flat_map(|i| (0..i).map(move |j| root(i, j)));
        Ok(Self::plain("hypertetrahedral", dimension, dimension + 1, 1, bonds))
    }

    /// The body-centred cubic lattice.
    pub fn bcc() -> Self {
        let corners = [(1, 1), (1, -1), (-1, 1), (-1, -1)];
        Self::plain("bcc", 3, 3, 1, corners.map(|(y, z)| (0, [1, y, z, 0, 0, 0, 0])))
    }

    /// The honeycomb lattice.
    pub fn honeycomb() -> Self {
        Self::plain("honeycomb", 2, 3, 2, (0..3).map(|axis| (1, unit(axis))))
    }

    /// The diamond lattice.
    pub fn diamond() -> Self {
        Self::plain("diamond", 3, 4, 2, (0..4).map(|axis| (1, unit(axis))))
    }

    /// The kagome lattice, of triangles that share corners.
    pub fn kagome() -> Self {
        Self::sharing_corners("kagome", fractions(&[[1, 0], [1, 1]], 1))
    }

    /// The pyrochlore lattice, of tetrahedra that share corners.
    pub fn pyrochlore() -> Self {
        Self::sharing_corners("pyrochlore", fractions(&[[0, 1, 1], [1, 0, 1], [1, 1, 0]], 2))
    }

    /// The hexagonal close-packed lattice, with the ideal c/a.
    pub fn hcp() -> Self {
        let mut bonds = Vec::new();
        for [x, y] in [[1, 0], [0, 1], [1, 1]] {
            bonds.extend(["A", "B"].map(|site| Bond::new(site, site, &[x, y, 0])));
        }
        for [x, y] in [[0, 0], [0, -1], [-1, -1]] {
            bonds.extend([0, -1].map(|z| Bond::new("A", "B", &[x, y, z])));
        }
        let vectors =
            [[1.0, 0.0, 0.0], [-0.5, 0.75f64.sqrt(), 0.0], [0.0, 0.0, (8.0f64 / 3.0).sqrt()]];
        let positions = [vec![0.0; 3], vec![1.0 / 3.0, 2.0 / 3.0, 0.5]];
        Self::new("hcp", 3, &["A", "B"], &bonds)
            .and_then(|lattice| lattice.with_positions(&vectors.map(Vec::from), &positions))
            .expect("it is a lattice")
    }

    /// A site at the origin, and one half way along each edge of the cell. `axes` are those edges in
    /// the conventional cell.
    fn sharing_corners(name: &str, axes: Vec<Vec<BigRational>>) -> Self {
        let dimension = axes.len();
        let sites = &["A", "B", "C", "D"][..=dimension];
        let corner = |site: usize| (1..=dimension).map(move |axis| i64::from(axis == site));
        let mut bonds = Vec::new();
        for (from, to) in (0..=dimension).flat_map(|to| (0..to).map(move |from| (from, to))) {
            let offset: Vec<i64> = corner(from).zip(corner(to)).map(|(a, b)| a - b).collect();
            bonds.push(Bond::new(sites[from], sites[to], &vec![0; dimension]));
            bonds.push(Bond::new(sites[from], sites[to], &offset));
        }
        let positions: Vec<Vec<f64>> =
            (0..=dimension).map(|site| corner(site).map(|x| x as f64 / 2.0).collect()).collect();
        let mut lattice = Self::new(name, dimension, sites, &bonds)
            .and_then(|lattice| lattice.with_positions(&simplex(dimension), &positions))
            .expect("it is a lattice");
        lattice.frame = lattice.frame().map(|frame| Frame { axes, ..Frame::clone(&frame) }.into());
        lattice
    }

    /// A lattice whose bonds all start on the first sublattice.
    fn plain(
        name: &str,
        dimension: usize,
        coordinates: usize,
        sublattices: usize,
        bonds: impl IntoIterator<Item = (u8, Cell)>,
    ) -> Self {
        let link = |(sublattice, cell)| Link::plain(0, Site { cell, sublattice });
        let sites = &["A", "B"][..sublattices];
        Self::assemble(name, dimension, coordinates, sites, bonds.into_iter().map(link))
            .with_loops()
    }

    /// The built-in lattice that has this name and these bonds, among those that store no positions.
    pub(super) fn as_built_in(&self) -> Option<Self> {
        let built_in = match self.summary.name.as_str() {
            "hypercubic" => Self::hypercubic(self.summary.dimension).ok()?,
            "hypertetrahedral" => Self::hypertetrahedral(self.summary.dimension).ok()?,
            "bcc" => Self::bcc(),
            "honeycomb" => Self::honeycomb(),
            "diamond" => Self::diamond(),
            _ => return None,
        };
        (built_in.summary == self.summary && built_in.neighbours == self.neighbours)
            .then_some(built_in)
    }

    /// The frame of one of those. Its axes are orthonormal, and with one more than its dimension, it
    /// lies across their diagonal. Its conventional cell is cubic, or hexagonal in 2D.
    pub(super) fn built_in_frame(&self) -> Frame {
        let count = self.coordinates;
        let dimension = self.summary.dimension;
        let table = |columns: usize, entry: &dyn Fn(bool) -> i64| -> Vec<Vec<BigRational>> {
            let row =
                |a| (0..columns).map(|b| BigRational::from_integer(entry(a == b).into())).collect();
            (0..count).map(row).collect()
        };
        let is_projected = count > dimension;
        let metric = table(count, &|is_same| {
            if is_projected { count as i64 * i64::from(is_same) - 1 } else { is_same.into() }
        });
        let axes = match (dimension, count) {
            (2, 3) => fractions(&[[2, 1], [-1, 1], [-1, -2]], 3),
            (3, 4) => fractions(&[[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]], 4),
            _ if self.summary.name == "bcc" => fractions(&[[1, 0, 0], [0, 1, 0], [0, 0, 1]], 2),
            _ => table(dimension, &i64::from),
        };
        let positions = vec![vec![BigRational::default(); count]; self.sublattices()];
        Frame { metric, positions, heights: Vec::new(), axes, is_exact: true }
    }
}
