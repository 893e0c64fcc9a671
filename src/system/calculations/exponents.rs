//! The exponents of the order-R approximation, fitted to its solutions.

use lattice_lde_runtime::internal::check_window;
use lattice_lde_runtime::{BigRational, Exact, PowerFit};

use super::critical::{CriticalPoint, FindCritical};
use crate::system::advice::Setting;
use crate::system::calculation::{Answer, Calculation, Question};
use crate::system::engine::Engine;
use crate::system::error::Result;
use crate::system::parameters::Parameters;
use crate::system::point::Point;
use crate::system::precision::Precision;
use crate::system::row::Row;
use crate::system::system::System;
use crate::system::value::{Value, Working};
use crate::system::verify::{Numerical, verified};

/// Fits β, γ and δ near a critical point. They come out as those of mean-field theory; for the
/// model's own, see [`Extrapolate`](super::Extrapolate).
#[derive(Clone, Debug)]
pub struct FitExponents {
    critical: FindCritical,
    window: Exact,
}

/// One exponent, rounded to the digits on which its two fits agree.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FittedExponent {
    /// From a pure power.
    pub pure: Value,
    /// From a power times a power of the logarithm.
    pub with_logarithm: Value,
}

/// The exponents at a critical point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FittedExponents {
    /// The point, without its exact form.
    pub critical: CriticalPoint,
    /// The exponent of ⟨φ⟩.
    pub beta: FittedExponent,
    /// The exponent of χ in the symmetric phase.
    pub gamma: FittedExponent,
    /// The exponent of χ in the broken phase.
    pub gamma_broken: FittedExponent,
    /// The exponent of the critical isotherm.
    pub delta: FittedExponent,
    /// δ / (1 + γ/β), which scaling sets to one.
    pub scaling: Value,
    /// The largest difference between the two fits of an exponent.
    pub error: Value,
}

const NAMES: [[&str; 2]; 4] = [
    ["beta", "beta_log"],
    ["gamma", "gamma_log"],
    ["gamma_broken", "gamma_broken_log"],
    ["delta", "delta_log"],
];

impl FitExponents {
    /// Fits at the point that `critical` finds, in a window of 10⁻²⁰.
    pub fn new(critical: FindCritical) -> Self {
        let ten = BigRational::from_integer(10.into());
        Self { critical, window: ten.pow(-20).into() }
    }

    /// The fits span two decades of |κ/κ_c − 1|, up to `window`. That must be at most 0.1, and the
    /// precision must resolve its square.
    pub fn window(self, window: Exact) -> Self {
        Self { window, ..self }
    }
}

impl Numerical for FitExponents {
    type Result = FittedExponents;

    fn compute<T: Working>(
        &self,
        engine: &Engine<T>,
        point: &Point,
    ) -> Result<Answer<Self::Result>> {
        let (found, critical) = self.critical.locate(engine, point)?;
        let window = self.window.to_real(engine.bits());
        let fits = self.critical.solver(engine)?.exponents(&found, &window)?;
        let error = fits.error();
        let digits = (-error.ln().to_f64() / std::f64::consts::LN_10 - 1.0).max(1.0) as usize;
        let exponent = |fit: &PowerFit<T>| FittedExponent {
            pure: Value::rounded(&fit.exponent, digits),
            with_logarithm: Value::rounded(&fit.exponent_with_logarithm, digits),
        };
        let result = FittedExponents {
            critical,
            beta: exponent(&fits.order_parameter),
            gamma: exponent(&fits.symmetric_susceptibility),
            gamma_broken: exponent(&fits.broken_susceptibility),
            delta: exponent(&fits.isotherm),
            scaling: Value::rounded(&fits.scaling_ratio(), digits),
            error: Value::rounded(&error, 2),
        };
        Ok(Answer { result, warnings: found.warnings })
    }

    fn numbers(found: &mut FittedExponents) -> Vec<(&str, &mut Value)> {
        let FittedExponents { critical, beta, gamma, gamma_broken, delta, scaling, error } = found;
        let mut numbers = FindCritical::numbers(critical);
        for ([pure, log], fit) in NAMES.into_iter().zip([beta, gamma, gamma_broken, delta]) {
            numbers.extend([(pure, &mut fit.pure), (log, &mut fit.with_logarithm)]);
        }
        numbers.extend([("scaling", scaling), ("error", error)]);
        numbers
    }
}

impl Question for FitExponents {
    fn adjustable(&self) -> &'static [Setting] {
        &[Setting::Order, Setting::Bits, Setting::Vary]
    }

    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        check_window(&self.window.to_real::<f64>(53))?;
        self.critical.check(system, given)
    }

    fn unknowns(&self) -> Vec<&str> {
        self.critical.unknowns()
    }

    fn inputs(&self, point: &Point, precision: Precision) -> Row {
        let window = Value::typed(&self.window, precision.shown());
        self.critical.settings(point, precision).with("window", window).join(precision.row())
    }
}

impl Calculation for FitExponents {
    type Output = FittedExponents;

    fn answer(&self, point: &Point, precision: Precision) -> Result<Answer<FittedExponents>> {
        verified(self, point, precision)
    }

    fn rows(&self, found: &Answer<FittedExponents>) -> Vec<Row> {
        let mut pure = found.critical.row();
        let mut with_logarithm = Row::new();
        let fits = [&found.beta, &found.gamma, &found.gamma_broken, &found.delta];
        for ([name, log_name], fit) in NAMES.into_iter().zip(fits) {
            pure = pure.with(name, &fit.pure);
            with_logarithm = with_logarithm.with(log_name, &fit.with_logarithm);
        }
        vec![pure.join(with_logarithm).with("scaling", &found.scaling).with("error", &found.error)]
    }
}
