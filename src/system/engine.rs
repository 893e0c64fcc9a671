//! The expansion that a point is computed with, in one number type.

use lattice_lde_runtime::internal::DoubleDouble;
use lattice_lde_runtime::{Evaluator, PowerTrial, Quantity, Solver};

use super::error::{Result, refuse};
use super::monitor::Monitor;
use super::point::Point;
use super::value::{Wide, Working};

const QUANTITIES: [Quantity; 3] = [Quantity::FreeEnergy, Quantity::Phi, Quantity::Chi];

pub(super) enum Engine<T> {
    Polynomial(Evaluator<T>),
    Power(PowerTrial<T>, u32),
}

impl Engine<f64> {
    pub fn double(point: &Point, monitor: Monitor) -> Result<Self> {
        Ok(if point.has_power_term() {
            Self::Power(point.system.power_trial(monitor)?, f64::MANTISSA_DIGITS)
        } else {
            Self::Polynomial(point.system.evaluator(monitor)?)
        })
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Polynomial(evaluator) if evaluator.is_compiled() => "compiled",
            Self::Polynomial(_) | Self::Power(..) => "interpreted",
        }
    }
}

impl Engine<Wide> {
    pub fn precise(point: &Point, bits: u32) -> Result<Self> {
        Ok(if point.has_power_term() {
            Self::Power(point.system.power_trial(Monitor::new())?.with_precision(bits)?, bits)
        } else {
            Self::Polynomial(point.system.precise(bits)?)
        })
    }
}

impl Engine<DoubleDouble> {
    pub fn double_double(point: &Point) -> Option<Self> {
        let evaluator = (!point.has_power_term()).then(|| point.system.double_double())?;
        evaluator.ok().map(Self::Polynomial)
    }
}

impl<T: Working> Engine<T> {
    pub fn bits(&self) -> u32 {
        match self {
            Self::Polynomial(evaluator) => evaluator.bits(),
            Self::Power(_, bits) => *bits,
        }
    }

    pub fn evaluator(&self) -> Result<&Evaluator<T>> {
        match self {
            Self::Polynomial(evaluator) => Ok(evaluator),
            Self::Power(..) => refuse("this calculation does not take the trial term q|phi|^p"),
        }
    }

    pub fn solver(&self) -> Solver<'_, T> {
        match self {
            Self::Polynomial(evaluator) => evaluator.solver(),
            Self::Power(power, _) => power.solver(),
        }
    }

    /// f, ⟨φ⟩ and χ.
    pub fn evaluate(&self, physical: &[T], trial: &[T]) -> Result<[T; 3]> {
        let evaluator = match self {
            Self::Polynomial(evaluator) => evaluator,
            Self::Power(power, _) => return Ok(power.evaluate(physical, trial)?),
        };
        let [f, phi, chi] = QUANTITIES.map(|each| evaluator.evaluate(each, physical, trial));
        Ok([f?, phi?, chi?])
    }

    /// The terms of f, of ⟨φ⟩ and of χ.
    pub fn terms(&self, physical: &[T], trial: &[T]) -> Result<[Vec<T>; 3]> {
        let [f, phi, chi] = QUANTITIES.map(|quantity| match self {
            Self::Polynomial(evaluator) => evaluator.terms(quantity, physical, trial),
            Self::Power(power, _) => power.terms(quantity, physical, trial),
        });
        Ok([f?, phi?, chi?])
    }
}
