//! Where the sites are: their positions along the axes of a cell, and the metric of those axes.

use std::sync::Arc;

use lattice_lde_runtime::{Exact, Number, Warning};
use num_rational::BigRational;
use num_traits::Zero;

use super::fractions::Rounding;
use super::translations::Translations;
use super::{Lattice, Site};
use crate::error::Error;

/// Heights are kept to this many parts of the shortest bond.
const HEIGHT_STEPS: f64 = 1e6;
/// Bonds whose lengths differ by less than this share count as equal.
const SAME_LENGTH: f64 = 1e-9;

pub(super) type Matrix<T = BigRational> = Vec<Vec<T>>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Frame {
    /// The scalar products of the axes of a [`Cell`](super::Cell), in some unit.
    pub metric: Matrix,
    /// Where each sublattice lies along those axes.
    pub positions: Matrix,
    /// How far each lies out of a layer that is not flat. Only shells count that.
    pub heights: Matrix<i64>,
    /// Each axis in terms of the conventional cell, to which waves refer.
    pub axes: Matrix,
    /// Whether the metric and the positions are simple fractions, and not rounded decimals.
    pub is_exact: bool,
}

/// The Cartesian `vectors` of a cell, and the `positions` of its sites in terms of those.
pub(crate) struct Placement {
    pub vectors: Matrix<f64>,
    pub positions: Matrix<f64>,
    /// For a layer, the part of each position that is out of it.
    pub heights: Matrix<f64>,
}

impl Placement {
    pub(super) fn check_shape(&self, lattice: &Lattice) -> Result<(), String> {
        let dimension = lattice.summary.dimension;
        for (name, rows, count) in [
            ("vectors", &self.vectors, dimension),
            ("positions", &self.positions, lattice.sublattices()),
        ] {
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
    fn whole_positions(&self) -> Option<(Matrix<i64>, i64)> {
        let from_first =
            |site: &Vec<f64>| site.iter().zip(&self.positions[0]).map(|(x, o)| x - o).collect();
        let shifted: Matrix<f64> = self.positions.iter().map(from_first).collect();
        let as_given = Rounding::SEVEN_DIGITS.fractions(&self.positions);
        as_given.or_else(|| Rounding::POSITION.fractions(&shifted))
    }
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

pub(super) fn doubles(rows: &Matrix) -> Matrix<f64> {
    rows.iter().map(|row| row.iter().map(|x| 0.0.ratio(x)).collect()).collect()
}

/// The determinant of a matrix of scalar products, or 0 if its vectors are not independent.
fn determinant(mut rows: Matrix<f64>) -> f64 {
    let largest = rows.iter().flatten().fold(0.0, |most, x| x.max(most));
    let mut product = 1.0;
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

fn product_in(metric: &Matrix<f64>, a: &[f64], b: &[f64]) -> f64 {
    metric.iter().zip(a).map(|(row, x)| x * dot(row, b)).sum()
}

fn squared_in(metric: &Matrix<f64>, positions: &Matrix<f64>, from: usize, to: Site) -> f64 {
    let ends = positions[usize::from(to.sublattice)].iter().zip(&positions[from]).zip(to.cell);
    let step: Vec<f64> = ends.map(|((end, start), x)| f64::from(x) + end - start).collect();
    product_in(metric, &step, &step)
}

fn fractions((tops, over): (Matrix<i64>, i64)) -> Matrix {
    let fraction = |&top: &i64| BigRational::new(top.into(), over.into());
    tops.iter().map(|row| row.iter().map(fraction).collect()).collect()
}

/// The shortest decimal of a double, which is what was typed.
fn decimal(x: f64) -> BigRational {
    let typed = format!("{x:e}").parse::<Exact>().ok();
    typed.and_then(|typed| typed.as_ratio().cloned()).unwrap_or_default()
}

fn decimals(rows: &Matrix<f64>) -> Matrix {
    rows.iter().map(|row| row.iter().copied().map(decimal).collect()).collect()
}

/// The scalar products of some vectors over `unit`, with no rounding.
fn metric_of(vectors: &Matrix<f64>, unit: f64) -> Matrix {
    let vectors = decimals(vectors);
    let unit = BigRational::from_float(unit).unwrap_or_default();
    let product =
        |a: &[BigRational], b: &[BigRational]| a.iter().zip(b).map(|(x, y)| x * y / &unit).sum();
    vectors.iter().map(|a| vectors.iter().map(|b| product(a, b)).collect()).collect()
}

pub(super) fn identity(size: usize) -> Matrix {
    let entry = |is_one: bool| BigRational::from_integer(i32::from(is_one).into());
    (0..size).map(|a| (0..size).map(|b| entry(a == b)).collect()).collect()
}

impl Frame {
    /// That of a placement whose shape has been checked, in units of the shortest bond.
    pub fn of(lattice: &Lattice, placement: &Placement) -> Result<Self, String> {
        let Placement { vectors, heights, .. } = placement;
        let whole = placement.whole_positions();
        let has_simple_positions = whole.is_some();
        let positions = whole.map_or_else(|| decimals(&placement.positions), fractions);
        let mut products: Matrix<f64> =
            vectors.iter().map(|a| vectors.iter().map(|b| dot(a, b)).collect()).collect();
        let places = doubles(&positions);
        let lengths =
            lattice.links().map(|link| squared_in(&products, &places, link.from, link.to));
        let cell = (0..vectors.len()).map(|axis| products[axis][axis]).fold(0.0, f64::max);
        let shortest =
            lengths.filter(|&length| length > 1e-20 * cell).fold(f64::INFINITY, f64::min);
        products.iter_mut().flatten().for_each(|product| *product /= shortest);
        if !shortest.is_normal() || determinant(products.clone()) == 0.0 {
            return Err("the vectors must be independent".into());
        }
        let simple = Rounding::PRODUCT.fractions(&products);
        let rise = |(x, first): (&f64, &f64)| {
            ((x - first) / shortest.sqrt() * HEIGHT_STEPS).round() as i64
        };
        let heights = heights.iter().map(|own| own.iter().zip(&heights[0]).map(rise).collect());
        let heights: Matrix<i64> = heights.collect();
        Ok(Self {
            is_exact: has_simple_positions && simple.is_some(),
            metric: simple.map_or_else(|| metric_of(vectors, shortest), fractions),
            positions,
            heights: if heights.iter().flatten().all(Zero::is_zero) { Vec::new() } else { heights },
            axes: identity(vectors.len()),
        })
    }

    /// The step along each axis from a sublattice's site in the cell at the origin.
    pub fn displacement(&self, from: usize, to: Site) -> Vec<BigRational> {
        let ends = self.positions[usize::from(to.sublattice)].iter().zip(&self.positions[from]);
        ends.zip(to.cell)
            .map(|((end, start), x)| end - start + BigRational::from_integer(x.into()))
            .collect()
    }

    /// The distance from such a site, with any height.
    pub fn distances(&self) -> impl Fn(usize, Site) -> f64 + use<> {
        let (metric, positions) = (doubles(&self.metric), doubles(&self.positions));
        let heights = self.heights.clone();
        move |from, to| {
            let ends = heights.get(from).zip(heights.get(usize::from(to.sublattice)));
            let rises = ends.into_iter().flat_map(|(start, end)| start.iter().zip(end));
            let rise: f64 =
                rises.map(|(start, end)| ((end - start) as f64 / HEIGHT_STEPS).powi(2)).sum();
            (squared_in(&metric, &positions, from, to) + rise).sqrt()
        }
    }

    /// The shortest bond and the longest, each after its squared length. Those between two layers have none.
    pub fn extreme_bonds(&self, lattice: &Lattice) -> Option<[(f64, usize, Site); 2]> {
        let (metric, positions) = (doubles(&self.metric), doubles(&self.positions));
        let mut bonds = Vec::new();
        for (from, around) in lattice.neighbours.iter().enumerate() {
            bonds.extend(
                around.iter().map(|&to| (squared_in(&metric, &positions, from, to), from, to)),
            );
        }
        bonds.retain(|bond| bond.0 > 1e-12);
        bonds.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        Some([*bonds.first()?, *bonds.last()?])
    }
}

impl Lattice {
    pub(super) fn frame(&self) -> Option<Arc<Frame>> {
        match &self.frame {
            _ if self.summary.has_time() => None,
            Some(frame) => Some(Arc::clone(frame)),
            None => self.as_built_in().map(|built_in| built_in.built_in_frame().into()),
        }
    }

    /// Refuses a lattice that has no positions, which something `needs`.
    #[doc(hidden)]
    pub fn check_frame(&self, needs: &str) -> Result<(), Error> {
        self.frame().map(drop).ok_or_else(|| self.lack_of_distances(needs))
    }

    pub(super) fn lack_of_distances(&self, needs: &str) -> Error {
        let reason = match &self.unfit_positions {
            _ if self.summary.has_time() => format!("there are none on the {self}"),
            Some(reason) => format!("the positions of the {self} give none: {reason}"),
            None => {
                format!("the {self} has no positions: give `vectors` and `positions` in its file")
            }
        };
        Error::InvalidInput(format!("{needs} distances, and {reason}"))
    }

    /// What to say of the values with these `names`, which need distances: that the lattice has
    /// none, or that they may not be those that were meant. Some need them `in_a_field`.
    #[doc(hidden)]
    pub fn warning_of_distances(&self, names: &'static str, in_a_field: bool) -> Option<Warning> {
        let is_unfit = in_a_field && self.unfit_positions.is_some();
        let Some(frame) = self.frame().filter(|_| !is_unfit) else {
            return Some(match self.unfit_positions.clone() {
                Some(reason) => Warning::UnfitPositions(names, reason),
                None => Warning::NoPositions(names),
            });
        };
        let [shortest, longest] = frame.extreme_bonds(self)?;
        let ratio = (longest.0 / shortest.0).sqrt();
        (!self.summary.is_weighted() && ratio > 1.0 + SAME_LENGTH)
            .then_some(Warning::UnequalBonds(names, ratio))
    }

    /// The volume of a site, in units of the shortest bond, if the lattice has positions. Every
    /// built-in lattice has them.
    pub fn site_volume(&self) -> Option<f64> {
        let frame = self.frame()?;
        let [(unit, ..), _] = frame.extreme_bonds(self)?;
        let edges = Translations::of(self).ok()?.edges();
        let metric = doubles(&frame.metric);
        let row = |a: &Vec<f64>| edges.iter().map(|b| product_in(&metric, a, b) / unit).collect();
        Some(determinant(edges.iter().map(row).collect()).sqrt() / self.sublattices() as f64)
    }
}
