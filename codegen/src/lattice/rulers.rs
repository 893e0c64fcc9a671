//! Rulers: functions of the displacement between two vertices, by which a two-point function is
//! weighed. A wave takes cos q·x and sin q·x, and μ₂ takes |x|², x and 1.

use std::sync::{Arc, Mutex};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

use super::frame::{Frame, Matrix, identity};
use super::{Lattice, Site};
use crate::algebra::common_denominator;
use crate::error::{Error, Result};

/// Cosines are rounded to this many bits, and worked out with 30 more.
const PHASE_BITS: usize = 100;
/// 2π × 10⁴⁰
const TURN: &str = "62831853071795864769252867665590057683943";

/// What a ruler gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// cos q·x, which for μ₂ is 1.
    Even,
    /// sin q·x.
    Odd,
    /// The step along this axis of the cell.
    Step(usize),
    /// |x|².
    Square,
}

type Values = Arc<dyn Fn(usize, Site) -> BigRational + Send + Sync>;

pub(crate) struct Ruler {
    pub measure: Measure,
    /// The sublattices of its two ends, unless it takes any. Then it is the same from either end.
    pub ends: Option<[usize; 2]>,
    /// Whether it weighs the correlation of a component across the source.
    pub is_across: bool,
    values: Values,
}

impl Ruler {
    /// Its value from a sublattice's site in the cell at the origin, if it has those ends.
    pub fn at(&self, from: usize, to: Site) -> Option<BigRational> {
        self.ends
            .is_none_or(|ends| ends == [from, to.sublattice.into()])
            .then(|| (self.values)(from, to))
    }
}

/// A source that varies from site to site as amplitude × e^(2πi phase).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wave {
    /// The phase along each axis of a cell.
    pub(super) along: Vec<BigRational>,
    /// The phase and the amplitude on each sublattice.
    pub(super) phases: Vec<BigRational>,
    pub(crate) amplitudes: Vec<BigRational>,
}

impl Wave {
    /// Whether it is the same in every cell.
    #[doc(hidden)]
    pub fn is_periodic(&self) -> bool {
        self.along.iter().all(BigRational::is_integer)
    }

    pub(super) fn phase(&self, from: usize, to: Site) -> BigRational {
        let steps = self.along.iter().zip(to.cell).map(|(phase, x)| phase * BigInt::from(x));
        let phase = steps.sum::<BigRational>() + &self.phases[usize::from(to.sublattice)]
            - &self.phases[from];
        &phase - phase.round()
    }
}

/// cos and sin of 2π × `phase`, for |`phase`| ≤ 1/2, by their series. Halves come out exact.
fn cos_and_sin(phase: &BigRational) -> [BigRational; 2] {
    let bits = PHASE_BITS + 30;
    let turn = BigRational::new(TURN.parse().expect("it is a number"), BigInt::from(10).pow(40));
    let angle = (phase * turn * (BigInt::one() << bits)).to_integer();
    let mut sums = [BigInt::zero(), BigInt::zero()];
    let mut term = BigInt::one() << bits;
    for power in 0..60 {
        sums[power % 2] += if power % 4 < 2 { term.clone() } else { -&term };
        term = ((term * &angle) >> bits) / (power + 1);
    }
    sums.map(|sum| BigRational::new((sum + (1 << 29)) >> 30, BigInt::one() << PHASE_BITS))
}

fn dot(a: &[BigRational], b: &[BigRational]) -> BigRational {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

fn scalar_product(metric: &Matrix, a: &[BigRational], b: &[BigRational]) -> BigRational {
    metric.iter().zip(a).map(|(row, x)| x * dot(row, b)).sum()
}

impl Lattice {
    /// The wave e^(iq·x), with q in the reciprocal vectors of the cell. For a built-in lattice that
    /// is the conventional cell: cubic, or hexagonal with 120° between its edges.
    pub fn wave(&self, q: &[BigRational]) -> Result<Wave> {
        let dimension = self.summary.dimension;
        if q.len() != dimension {
            let count = q.len();
            return Err(Error::InvalidInput(format!(
                "a wave on the {self} has {dimension} components, not {count}"
            )));
        }
        if self.sublattices() > 1 || self.summary.has_time() {
            self.check_frame("a wave needs")?;
        }
        let along: Vec<BigRational> = self.axes().iter().map(|axis| dot(axis, q)).collect();
        let phases = match self.frame() {
            Some(frame) => frame.positions.iter().map(|position| dot(position, &along)).collect(),
            None => vec![BigRational::zero()],
        };
        Ok(Wave { along, phases, amplitudes: vec![BigRational::one(); self.sublattices()] })
    }

    /// The model's own source, which has no phases, and so takes no positions.
    #[doc(hidden)]
    pub fn uniform_wave(&self) -> Wave {
        Wave {
            along: vec![BigRational::zero(); self.coordinates],
            phases: vec![BigRational::zero(); self.sublattices()],
            amplitudes: (0..self.sublattices()).map(|site| self.moment(site)).collect(),
        }
    }

    /// Each axis of a cell in terms of the conventional one.
    pub(super) fn axes(&self) -> Matrix {
        self.frame().map_or_else(|| identity(self.coordinates), |frame| frame.axes.clone())
    }

    /// A ruler for each pair of sublattices, or one for all of them.
    fn rulers(&self, measure: Measure, is_pinned: bool, values: Values) -> Vec<Ruler> {
        let count = self.sublattices();
        let pairs = (0..count * count).map(|pair| Some([pair / count, pair % count]));
        let ends: Vec<_> = if is_pinned { pairs.collect() } else { vec![None] };
        let ruler = |ends| Ruler { measure, ends, is_across: false, values: Arc::clone(&values) };
        ends.into_iter().map(ruler).collect()
    }

    /// The rulers of a wave, and whether they are exact. With one sublattice the sines cancel.
    pub(crate) fn rulers_of_wave(&self, wave: &Wave) -> (Vec<Ruler>, bool) {
        let phases: Vec<_> = self.links().map(|link| wave.phase(link.from, link.to)).collect();
        let period = common_denominator(phases.iter());
        let divides = |parts: i32| BigInt::from(parts).is_multiple_of(&period);
        let sign = |from, to| if wave.phase(from, to).is_zero() { 1.0 } else { -1.0 };
        let is_pinned = self.sublattices() > 1 && !(divides(2) && self.responds_by_kind(sign));
        let known = Arc::new(Mutex::new(FxHashMap::default()));
        let part = |index: usize| -> Values {
            let wave = wave.clone();
            let known = Arc::clone(&known);
            Arc::new(move |from, to| {
                let mut known = known.lock().expect("nothing here panics");
                let pair = known.entry(wave.phase(from, to)).or_insert_with_key(cos_and_sin);
                pair[index].clone()
            })
        };
        let mut rulers = self.rulers(Measure::Even, is_pinned, part(0));
        if is_pinned {
            rulers.extend(self.rulers(Measure::Odd, true, part(1)));
        }
        (rulers, divides(4) || (divides(6) && !is_pinned))
    }

    /// The rulers of μ₂, whether they are exact, and the metric in units of the shortest bond.
    pub(crate) fn rulers_of_distance(&self) -> Result<(Vec<Ruler>, bool, Matrix)> {
        let frame = self.frame().ok_or_else(|| self.lack_of_distances("mu2 needs"))?;
        let [(_, from, to), _] =
            frame.extreme_bonds(self).ok_or_else(|| self.lack_of_distances("mu2 needs"))?;
        let shortest = frame.displacement(from, to);
        let unit = scalar_product(&frame.metric, &shortest, &shortest).abs();
        let metric: Matrix =
            frame.metric.iter().map(|row| row.iter().map(|x| x / &unit).collect()).collect();
        let own_frame = Arc::clone(&frame);
        let own_metric = metric.clone();
        let square = move |from, to| {
            let step = own_frame.displacement(from, to);
            scalar_product(&own_metric, &step, &step)
        };
        let is_pinned = !self.has_inversion(&frame);
        let mut rulers = self.rulers(Measure::Square, false, Arc::new(square));
        rulers.extend(self.rulers(Measure::Even, is_pinned, Arc::new(|_, _| BigRational::one())));
        for axis in (0..self.coordinates).filter(|_| is_pinned) {
            let frame = Arc::clone(&frame);
            let step = move |from, to| frame.displacement(from, to).swap_remove(axis);
            rulers.extend(self.rulers(Measure::Step(axis), true, Arc::new(step)));
        }
        Ok((rulers, frame.is_exact, metric))
    }

    /// Whether every site is a centre of inversion, so that no block has a mean direction.
    fn has_inversion(&self, frame: &Frame) -> bool {
        self.neighbours.iter().zip(self.weights()).enumerate().all(|(from, (sites, weights))| {
            let bonds = |sign: i32| {
                let mut bonds = Vec::new();
                for (&to, weights) in sites.iter().zip(weights) {
                    let step =
                        frame.displacement(from, to).into_iter().map(|x| x * BigInt::from(sign));
                    bonds.push((to.sublattice, step.collect::<Vec<_>>(), weights));
                }
                bonds.sort_unstable();
                bonds
            };
            bonds(1) == bonds(-1)
        })
    }
}
