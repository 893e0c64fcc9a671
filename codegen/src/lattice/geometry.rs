//! Distances between sites, as exact fractions of the square of the shortest bond.

use std::collections::BTreeMap;

use lattice_lde_runtime::Warning;

use super::ball::Shells;
use super::fractions::Rounding;
use super::{Ball, Cell, Lattice, Site};
use crate::diagrams::mix;
use crate::error::Error;

/// The balance of a site's surroundings is checked this far out.
const COMPARED_STEPS: usize = 8;
const COMPARED_SITES: usize = 20_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Geometry {
    /// The scalar products of the axes of a [`Cell`], times some integer.
    metric: Vec<Vec<i64>>,
    /// Where each sublattice lies along those axes, times `scale`.
    positions: Vec<Vec<i64>>,
    scale: i64,
    /// What [`squared`](Self::squared) gives for the shortest bond.
    pub unit: u128,
}

/// The Cartesian `vectors` of a cell, and the `positions` of its sites in terms of those.
pub(crate) struct Placement {
    pub vectors: Vec<Vec<f64>>,
    pub positions: Vec<Vec<f64>>,
}

impl Placement {
    pub(super) fn check_shape(&self, lattice: &Lattice) -> Result<(), String> {
        let (dimension, sites) = (lattice.summary.dimension, lattice.sublattices());
        for (name, rows, count) in
            [("vectors", &self.vectors, dimension), ("positions", &self.positions, sites)]
        {
            let is_point =
                |row: &Vec<f64>| row.len() == dimension && row.iter().all(|x| x.is_finite());
            if rows.len() != count || !rows.iter().all(is_point) || lattice.coordinates != dimension
            {
                return Err(format!("{name} must be {count} lists of {dimension} finite numbers"));
            }
        }
        Ok(())
    }

    /// The positions as numerators and a denominator, if need be with the first site as the origin.
    fn whole_positions(&self) -> Option<(Vec<Vec<i64>>, i64)> {
        let from_first =
            |site: &Vec<f64>| site.iter().zip(&self.positions[0]).map(|(x, o)| x - o).collect();
        let shifted: Vec<Vec<f64>> = self.positions.iter().map(from_first).collect();
        let as_given = Rounding::SEVEN_DIGITS.fractions(&self.positions);
        as_given.or_else(|| Rounding::POSITION.fractions(&shifted))
    }
}

/// The determinant of a matrix of scalar products, or 0 if its vectors are not independent.
fn determinant(mut rows: Vec<Vec<f64>>) -> f64 {
    let (mut product, largest) = (1.0, rows.iter().flatten().fold(0.0, |most, x| x.max(most)));
    while let Some(last) = rows.pop() {
        let pivot = last[rows.len()];
        if pivot <= 1e-12 * largest {
            return 0.0;
        }
        let column = rows.len();
        for row in &mut rows {
            let factor = row[column] / pivot;
            row.iter_mut().zip(&last).for_each(|(entry, other)| *entry -= factor * other);
        }
        product *= pivot;
    }
    product
}

fn origin(sublattice: usize) -> Site {
    Site { cell: Cell::default(), sublattice: sublattice as u8 }
}

impl Geometry {
    fn new(lattice: &Lattice, metric: Vec<Vec<i64>>, positions: Vec<Vec<i64>>, scale: i64) -> Self {
        let mut made = Self { metric, positions, scale, unit: 0 };
        made.unit = made.bond_lengths(lattice).min().unwrap_or(0);
        made
    }

    /// The squared lengths of the bonds, but for those between two layers, which have none.
    fn bond_lengths(&self, lattice: &Lattice) -> impl Iterator<Item = u128> {
        lattice.neighbours(origin(0)).map(|to| self.squared(0, to)).filter(|&length| length > 0)
    }

    /// That of a built-in lattice, whose axes are orthonormal. With one axis more than its dimension,
    /// it lies across their diagonal.
    pub(super) fn built_in(lattice: &Lattice) -> Self {
        let (axes, is_projected) =
            (lattice.coordinates, lattice.coordinates > lattice.summary.dimension);
        let entry = |a: usize, b: usize| match is_projected {
            true => axes as i64 * i64::from(a == b) - 1,
            false => i64::from(a == b),
        };
        let metric = (0..axes).map(|a| (0..axes).map(|b| entry(a, b)).collect()).collect();
        Self::new(lattice, metric, vec![vec![0; axes]; lattice.sublattices()], 1)
    }

    /// That of a placement whose shape has been checked, or the reason why it gives no distances.
    pub(super) fn of_cell(lattice: &Lattice, placement: &Placement) -> Result<Self, String> {
        let (dimension, vectors) = (lattice.summary.dimension, &placement.vectors);
        let most = Rounding::SEVEN_DIGITS.max_denominator;
        let simple = format!("fractions with denominators up to {most}, to 7 digits");
        let (whole, scale) =
            placement.whole_positions().ok_or(format!("the positions must be {simple}"))?;
        let length = |to: Site| {
            let end = &whole[usize::from(to.sublattice)];
            let along = |axis: usize| {
                f64::from(to.cell[axis]) + (end[axis] - whole[0][axis]) as f64 / scale as f64
            };
            let component =
                |x: usize| (0..dimension).map(|a| along(a) * vectors[a][x]).sum::<f64>();
            (0..dimension).map(|x| component(x).powi(2)).sum::<f64>()
        };
        let lengths = lattice.neighbours(origin(0)).map(length);
        let shortest = lengths.filter(|&length| length > 0.0).fold(f64::INFINITY, f64::min);
        let product = |a: &Vec<f64>, b: &Vec<f64>| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>();
        let products: Vec<Vec<f64>> = vectors
            .iter()
            .map(|a| vectors.iter().map(|b| product(a, b) / shortest).collect())
            .collect();
        if !shortest.is_normal() || determinant(products.clone()) == 0.0 {
            return Err("the vectors must be independent".into());
        }
        let (metric, _) = Rounding::PRODUCT.fractions(&products).ok_or(format!(
            "in units of the shortest bond, the scalar products of the vectors must be {simple}"
        ))?;
        let made = Self::new(lattice, metric, whole, scale);
        match made.unit > 0 && made.is_balanced(lattice) {
            true => Ok(made),
            false => Err("with these positions the sites are unlike, or each has a preferred \
                direction; distances need a lattice in which symmetry pins every site"
                .into()),
        }
    }

    fn displacement(&self, from: usize, to: Site) -> impl Iterator<Item = i128> {
        let ends = self.positions[usize::from(to.sublattice)].iter().zip(&self.positions[from]);
        ends.zip(to.cell)
            .map(|((end, start), x)| i128::from(self.scale * i64::from(x) + end - start))
    }

    /// The squared distance, times [`unit`](Self::unit), from a sublattice's site in the cell at the origin.
    pub fn squared(&self, from: usize, to: Site) -> u128 {
        let mut sum = 0;
        for (row, a) in self.metric.iter().zip(self.displacement(from, to)) {
            for (&entry, b) in row.iter().zip(self.displacement(from, to)) {
                sum += i128::from(entry) * a * b;
            }
        }
        sum.unsigned_abs()
    }

    /// Whether a linear map of the cells keeps all distances. Those are quadratic in the cell, so a
    /// few cells tell.
    pub(super) fn is_kept_by(&self, map: impl Fn(Site) -> Site) -> bool {
        let (axes, sites) = (self.metric.len(), self.positions.len());
        let mut cells = Vec::new();
        for (a, b) in (0..axes).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            for sign in [1, -1] {
                cells.push(std::array::from_fn(|axis| sign * i16::from(axis == a || axis == b)));
            }
        }
        (0..sites * sites).all(|pair| {
            let (from, sublattice) = (pair / sites, (pair % sites) as u8);
            let ends = cells.iter().map(|&cell| Site { cell, sublattice });
            ends.into_iter().all(|to| self.squared(from, to) == self.squared(from, map(to)))
        })
    }

    /// The squared lengths of the blocks in a chain add up only if no block has a mean direction.
    /// So the sites that have equal walk counts from an origin must be centred on it, and lie at the
    /// same distances from every origin.
    fn is_balanced(&self, lattice: &Lattice) -> bool {
        let radius = Shells::new(lattice, 0, COMPARED_STEPS, COMPARED_SITES).radius();
        let classes = |from: usize| {
            let ball = Ball::new(lattice, from, radius);
            let (mut walks, mut signatures) =
                (vec![0u64; ball.sites.len()], vec![0; ball.sites.len()]);
            walks[0] = 1;
            for _ in 0..radius {
                let sum = |site| ball.neighbours(site).map(|other| walks[other]).sum();
                walks = (0..walks.len()).map(sum).collect();
                signatures
                    .iter_mut()
                    .zip(&walks)
                    .for_each(|(hash, &count)| *hash = mix(mix(*hash) ^ count));
            }
            let mut classes: BTreeMap<(u64, u128), (usize, Vec<i128>)> = BTreeMap::new();
            for (&site, signature) in ball.sites.iter().zip(signatures) {
                let (count, sum) =
                    classes.entry((signature, self.squared(from, site))).or_default();
                *count += 1;
                sum.resize(self.metric.len(), 0);
                sum.iter_mut().zip(self.displacement(from, site)).for_each(|(sum, x)| *sum += x);
            }
            classes
        };
        let first = classes(0);
        first.values().all(|(_, sum)| sum.iter().all(|&x| x == 0))
            && (1..lattice.sublattices()).all(|from| classes(from) == first)
    }

    /// The volume of the cell whose edges are these translations.
    fn volume(&self, edges: &[Cell]) -> f64 {
        let squared = |cell: Cell| self.squared(0, Site { cell, sublattice: 0 }) as f64;
        let product = |a: &Cell, b: &Cell| {
            let sum = std::array::from_fn(|axis| a[axis] + b[axis]);
            (squared(sum) - squared(*a) - squared(*b)) / (2.0 * self.unit as f64)
        };
        determinant(edges.iter().map(|a| edges.iter().map(|b| product(a, b)).collect()).collect())
            .sqrt()
    }

    /// Every number in it, for a digest.
    pub(super) fn spelled(&self) -> String {
        let numbers = self.metric.iter().chain(&self.positions).flatten().chain([&self.scale]);
        numbers.map(|number| format!("{number} ")).collect()
    }
}

impl Lattice {
    /// The lattice with positions, which μ₂ and ξ need. `vectors` are the Cartesian edges of the
    /// cell, and `positions` place each site in terms of those.
    ///
    /// The positions, and the scalar products of the vectors in units of the shortest bond, must be
    /// simple fractions to 7 digits. Symmetry must leave no site a preferred direction.
    pub fn with_positions(
        self,
        vectors: &[Vec<f64>],
        positions: &[Vec<f64>],
    ) -> Result<Self, Error> {
        let placement = Placement { vectors: vectors.into(), positions: positions.into() };
        placement.check_shape(&self).map_err(Error::InvalidLattice)?;
        let geometry = Geometry::of_cell(&self, &placement).map_err(Error::InvalidLattice)?;
        Ok(Self { positions: Some(geometry), unfit_positions: None, ..self })
    }

    pub(crate) fn geometry(&self) -> Option<Geometry> {
        let dimension = self.summary.dimension;
        let built_in = match self.summary.name.as_str() {
            _ if self.positions.is_some() => return self.positions.clone(),
            "hypercubic" => Self::hypercubic(dimension).ok()?,
            "hypertetrahedral" => Self::hypertetrahedral(dimension).ok()?,
            "bcc" => Self::bcc(),
            "honeycomb" => Self::honeycomb(),
            "diamond" => Self::diamond(),
            _ => return None,
        };
        (built_in == *self).then(|| Geometry::built_in(self))
    }

    /// Refuses a lattice that has no positions.
    #[doc(hidden)]
    pub fn check_positions(&self) -> Result<(), Error> {
        if self.geometry().is_some() {
            return Ok(());
        }
        let reason = match &self.unfit_positions {
            _ if self.summary.has_time() => format!("there are none on the {self}"),
            Some(reason) => format!("the positions of the {self} give none: {reason}"),
            None => {
                format!("the {self} has no positions: give `vectors` and `positions` in its file")
            }
        };
        Err(Error::InvalidInput(format!("mu2 needs distances, and {reason}")))
    }

    /// What to say of the values with these `names`, which need distances: that the lattice has
    /// none, or that they may not be those that were meant.
    #[doc(hidden)]
    pub fn warning_of_distances(&self, names: &'static str) -> Option<Warning> {
        let Some(geometry) = self.geometry() else {
            return Some(match self.unfit_positions.clone() {
                Some(reason) => Warning::UnfitPositions(names, reason),
                None => Warning::NoPositions(names),
            });
        };
        let longest = geometry.bond_lengths(self).max()?;
        let ratio = (longest as f64 / geometry.unit as f64).sqrt();
        (longest > geometry.unit).then_some(Warning::UnequalBonds(names, ratio))
    }

    /// The volume of a site, in units of the shortest bond, if the lattice has positions. Every
    /// built-in lattice has them.
    pub fn site_volume(&self) -> Option<f64> {
        let (geometry, dimension) = (self.geometry()?, self.summary.dimension);
        let edge = |a: usize| {
            let last = |axis| i16::from(axis == dimension && self.coordinates > dimension);
            std::array::from_fn(|axis| i16::from(axis == a) - last(axis))
        };
        let volume = geometry.volume(&(0..dimension).map(edge).collect::<Vec<_>>());
        // The bcc lattice takes only one in four of the points of its axes.
        let points = if *self == Self::bcc() { 4.0 } else { 1.0 };
        Some(points * volume / self.sublattices() as f64)
    }
}
