//! The distances that an expansion holds, as exact fractions of the square of the shortest bond.

use std::collections::BTreeMap;

use num_traits::ToPrimitive;

use super::ball::Shells;
use super::fractions::Rounding;
use super::frame::{Frame, Matrix};
use super::{Ball, Lattice, Site};
use crate::algebra::common_denominator;
use crate::diagrams::mix;
use crate::error::Error;

/// The balance of a site's surroundings is checked this far out.
const COMPARED_STEPS: usize = 8;
const COMPARED_SITES: usize = 20_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Geometry {
    /// The scalar products of the axes of a [`Cell`](super::Cell), times some integer.
    metric: Vec<Vec<i64>>,
    /// Where each sublattice lies along those axes, times `scale`.
    positions: Vec<Vec<i64>>,
    scale: i64,
    /// What [`squared`](Self::squared) gives for the shortest bond.
    pub unit: u128,
}

/// Simple fractions as numerators and their least common denominator.
fn whole(rows: &Matrix) -> (Matrix<i64>, i64) {
    let common = common_denominator(rows.iter().flatten());
    let small = |x: &num_bigint::BigInt| x.to_i64().expect("the fractions are simple");
    let tops = rows.iter().map(|row| row.iter().map(|x| small((x * &common).numer())).collect());
    (tops.collect(), small(&common))
}

impl Geometry {
    fn new(lattice: &Lattice, frame: &Frame) -> Self {
        let (positions, scale) = whole(&frame.positions);
        let mut made = Self { metric: whole(&frame.metric).0, positions, scale, unit: 0 };
        // The bonds between two layers have no length.
        let lengths = lattice.neighbours[0].iter().map(|&to| made.squared(0, to));
        made.unit = lengths.filter(|&length| length > 0).min().unwrap_or(0);
        made
    }

    /// That of a frame, or the reason why the squared spans of blocks do not simply add up in it.
    pub(super) fn checked(lattice: &Lattice, frame: &Frame) -> Result<Self, String> {
        if lattice.summary.is_weighted() {
            return Err("in a field they need bonds of weight 1 and equivalent sites".into());
        }
        if !frame.is_exact {
            return Err(format!(
                "in a field the positions, and the scalar products of the vectors in units of the \
                 shortest bond, must be fractions with denominators up to {}, to 7 digits",
                Rounding::SEVEN_DIGITS.max_denominator
            ));
        }
        let made = Self::new(lattice, frame);
        if made.unit == 0 || !made.is_balanced(lattice) {
            return Err("with these positions the sites are unlike, or each has a preferred \
                direction; in a field distances need a lattice in which symmetry pins every site"
                .into());
        }
        Ok(made)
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
            let from = pair / sites;
            let sublattice = (pair % sites) as u8;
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

    /// Every number in it, for a digest.
    pub(super) fn spelled(&self) -> String {
        let numbers = self.metric.iter().chain(&self.positions).flatten().chain([&self.scale]);
        numbers.map(|number| format!("{number} ")).collect()
    }
}

impl Lattice {
    pub(crate) fn geometry(&self) -> Option<Geometry> {
        match &self.frame {
            Some(_) => self.positions.clone(),
            None => self.frame().map(|frame| Geometry::new(self, &frame)),
        }
    }

    /// Refuses a lattice whose expansions can hold no distances.
    #[doc(hidden)]
    pub fn check_positions(&self) -> Result<(), Error> {
        self.geometry().map(drop).ok_or_else(|| self.lack_of_distances("mu2 needs"))
    }
}
