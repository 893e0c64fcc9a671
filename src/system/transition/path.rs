//! A line through the parameters, along which one of them changes.

use std::cell::{Cell, RefCell};

use lattice_lde_runtime::internal::{Layout, MAX_MU, Outlook, TimeParameter};
use lattice_lde_runtime::{Estimate, Estimator, Phase};

use crate::system::error::Result;
use crate::system::monitor::Monitor;
use crate::system::point::{Point, TEMPERATURE};

/// The extrapolated κ* at each set of couplings that has been met.
type Known = Vec<(Vec<f64>, Option<Estimate>)>;

/// No search goes past this size, or for a positive parameter below its inverse.
pub(super) const LARGEST: f64 = 1e9;
/// The factor from one rung of a ladder to the next, and that for a coupling of the bonds.
const STEP: [f64; 2] = [1.5, 1.25];
/// The last rung before 0, and that of an odd coupling, whose lines end at 0.
const LEAST: [f64; 2] = [0.01, 1e-6];
/// The steps across a range that the user gives.
const STEPS_BETWEEN: u32 = 32;

/// A parameter that can be solved for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Axis {
    Physical(usize),
    Temperature,
}

impl Axis {
    pub const KAPPA: Self = Self::Physical(Layout::KAPPA);

    pub fn position(self) -> Option<usize> {
        if let Self::Physical(position) = self { Some(position) } else { None }
    }

    pub fn name(self, layout: &Layout) -> &str {
        self.position().map_or(TEMPERATURE[0], |position| layout.physical_names()[position])
    }
}

/// From `least` up to the largest, by a factor.
fn sizes(least: f64, factor: f64) -> Vec<f64> {
    let all = std::iter::successors(Some(least), |size| Some(size * factor));
    all.take_while(|&size| size <= LARGEST).collect()
}

pub(super) struct Path<'a> {
    pub point: &'a Point<'a>,
    pub estimator: Estimator,
    pub axis: Axis,
    physical: Vec<f64>,
    temperature: f64,
    /// A coupling that keeps its value after the division by the temperature.
    held: Option<usize>,
    /// Whether a critical point takes the full extrapolation.
    pub is_careful: bool,
    /// Whether the search for it does too.
    pub has_no_guide: Cell<bool>,
    pub known: RefCell<Known>,
}

impl<'a> Path<'a> {
    pub fn new(point: &'a Point<'a>, axis: Axis) -> Result<Self> {
        Ok(Self {
            point,
            estimator: point.system.estimator(Monitor::new())?,
            axis,
            physical: point.physical_at(53),
            temperature: point.temperature.as_ref().map_or(1.0, |it| it.to_real(53)),
            held: None,
            is_careful: true,
            has_no_guide: Cell::new(false),
            known: RefCell::default(),
        })
    }

    /// The same with a value for another parameter. Along the temperature, that is its divided value:
    /// a line at a fixed coupling can run along the boundary, where one at a fixed ratio crosses it.
    pub fn with(mut self, other: Axis, value: f64) -> Self {
        match other {
            Axis::Physical(position) => self.physical[position] = value,
            Axis::Temperature => self.temperature = value,
        }
        let is_divided = |&position: &usize| !self.point.layout.is_of_bonds(position);
        self.held = other.position().filter(|it| self.axis == Axis::Temperature && is_divided(it));
        self
    }

    pub fn holds_ratio(&self) -> bool {
        self.held.is_some()
    }

    /// The physical parameters of the divided action.
    pub fn at(&self, x: f64) -> Vec<f64> {
        let mut physical = self.physical.clone();
        let mut temperature = self.temperature;
        match self.axis {
            Axis::Physical(position) => physical[position] = x,
            Axis::Temperature => temperature = x,
        }
        let mut divided = self.point.layout.divided(&physical, temperature);
        self.held.inspect(|&position| divided[position] = physical[position]);
        divided
    }

    pub fn outlook(&self, x: f64) -> Result<Outlook> {
        Ok(self.estimator.outlook(&self.at(x))?)
    }

    pub fn is_even(&self, x: f64) -> bool {
        self.point.system.model().is_symmetric(&self.at(x))
    }

    /// The phase of a state that breaks no symmetry.
    pub fn disordered(&self, x: f64) -> Phase {
        if self.is_even(x) { Phase::Symmetric } else { Phase::Polarised }
    }

    /// Whether an axis takes only positive values, perhaps with 0.
    pub fn is_positive(point: &Point, axis: Axis) -> bool {
        let of_time = TimeParameter::ALL.map(|each| point.layout.position_of_time(each));
        axis.position().is_none_or(|at| at == Layout::KAPPA || of_time.contains(&Some(at)))
    }

    /// How far from a point the parameter can go in a direction, as a step with that sign.
    pub fn reach(&self, x: f64, step: f64) -> f64 {
        let is_bounded = Self::is_positive(self.point, self.axis) && x * step < 0.0;
        if is_bounded { step.abs().min(0.9 * x.abs()).copysign(step) } else { step }
    }

    /// The rungs from one value to another. They include any 0, where the symmetry may change.
    pub fn ladder_between([from, to]: [f64; 2]) -> Vec<f64> {
        let steps = f64::from(STEPS_BETWEEN);
        let rung = |step: u32| from + (to - from) * f64::from(step) / steps;
        let mut rungs: Vec<f64> = (0..=STEPS_BETWEEN).map(rung).collect();
        if from * to < 0.0 {
            rungs[((steps * from / (from - to)).round() as usize).clamp(1, steps as usize - 1)] =
                0.0;
        }
        rungs
    }

    /// The values that are tried in turn, starting where the model is least ordered.
    pub fn ladders(&self) -> Vec<Vec<f64>> {
        let layout = self.point.layout;
        let times = |sign: f64, sizes: &[f64]| sizes.iter().map(|size| sign * size).collect();
        let down = |sizes: Vec<f64>| -> Vec<f64> { sizes.into_iter().rev().collect() };
        let from_zero = |least: f64, factor: f64| [vec![0.0], sizes(least, factor)].concat();
        let Axis::Physical(position) = self.axis else {
            return vec![down(sizes(LARGEST.recip(), STEP[0]))];
        };
        if position == Layout::KAPPA {
            let sign = self.physical[position].signum();
            return vec![times(sign, &sizes(LARGEST.recip(), STEP[0]))];
        }
        if layout.is_of_bonds(position) {
            let mut rungs = from_zero(LEAST[0], STEP[1]);
            if layout.position_of_time(TimeParameter::Mu) == Some(position) {
                rungs.retain(|&mu| mu <= MAX_MU);
            }
            let negative = (!Self::is_positive(self.point, self.axis)).then(|| times(-1.0, &rungs));
            return [rungs].into_iter().chain(negative).collect();
        }
        let is_odd = self.is_even(0.0) && !self.is_even(1.0);
        let mut rungs = down(from_zero(LEAST[usize::from(is_odd)], STEP[0]));
        // The negative values of an odd coupling only mirror the positive ones.
        if !is_odd {
            rungs.extend::<Vec<f64>>(times(-1.0, &sizes(LEAST[0], STEP[0])));
        }
        vec![rungs]
    }
}
