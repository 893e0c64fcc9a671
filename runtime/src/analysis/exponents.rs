//! The exponents of the order-R approximation, measured from its solutions near the critical point:
//! ⟨φ⟩ ∼ t^β, χ ∼ |t|^(−γ) and, at t = 0, ⟨φ⟩ ∼ J^(1/δ).

use super::Critical;
use crate::error::{Error, Result};
use crate::linear::least_squares;
use crate::model::Layout;
use crate::number::{Real, larger, reciprocal, square};
use crate::optimise::{Solution, Solver};

/// The samples of a fit, which fall by a factor of 1.75 each: about two decades in all.
const SAMPLES: usize = 9;

/// Least-squares fits to ln y against ln x.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PowerFit<T> {
    /// The samples (x, y).
    pub samples: Vec<(T, T)>,
    /// A in y = A x^e.
    pub amplitude: T,
    /// e in y = A x^e.
    pub exponent: T,
    /// ln y minus the pure power, at each sample.
    pub residuals: Vec<T>,
    /// e in y = A x^e |ln x|^c.
    pub exponent_with_logarithm: T,
    /// c in y = A x^e |ln x|^c.
    pub logarithm_power: T,
}

impl<T: Real> PowerFit<T> {
    /// Fits four or more samples with 0 < x < 1 and y > 0.
    pub fn new(samples: Vec<(T, T)>) -> Result<Self> {
        let unfit = || Error::NoSolution("the samples do not follow a power law".into());
        if samples.len() < 4 {
            return Err(Error::InvalidInput("a fit needs four samples or more".into()));
        }
        let (ln_x, ln_y): (Vec<T>, Vec<T>) = samples.iter().map(|(x, y)| (x.ln(), y.ln())).unzip();
        let columns = [
            ln_x.iter().map(|x| x.real(1.0)).collect(),
            ln_x.clone(),
            ln_x.iter().map(|x| x.abs().ln()).collect(),
        ];
        let pure = least_squares(&columns[..2], &ln_y).ok_or_else(unfit)?;
        let with_logarithm = least_squares(&columns, &ln_y).ok_or_else(unfit)?;
        Ok(Self {
            residuals: ln_x
                .iter()
                .zip(&ln_y)
                .map(|(x, y)| y.clone() - &pure[0] - pure[1].clone() * x)
                .collect(),
            samples,
            amplitude: pure[0].exp(),
            exponent: pure[1].clone(),
            exponent_with_logarithm: with_logarithm[1].clone(),
            logarithm_power: with_logarithm[2].clone(),
        })
    }
}

/// The fits near a critical point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exponents<T> {
    /// ⟨φ⟩ against t in the broken phase; its exponent is β.
    pub order_parameter: PowerFit<T>,
    /// 1/χ against |t| in the symmetric phase; its exponent is γ.
    pub symmetric_susceptibility: PowerFit<T>,
    /// 1/χ against t in the broken phase; its exponent is γ.
    pub broken_susceptibility: PowerFit<T>,
    /// |J| against ⟨φ⟩ at the critical point; its exponent is δ.
    pub isotherm: PowerFit<T>,
}

impl<T: Real> Exponents<T> {
    /// How far the window leaves the exponents from their limits: the largest shift that a
    /// logarithm makes to a fit.
    pub fn error(&self) -> T {
        let fits = [
            &self.order_parameter,
            &self.symmetric_susceptibility,
            &self.broken_susceptibility,
            &self.isotherm,
        ];
        let mut largest = self.isotherm.exponent.real(0.0);
        for fit in fits {
            largest = larger((fit.exponent.clone() - &fit.exponent_with_logarithm).abs(), largest);
        }
        largest
    }

    /// δ / (1 + γ/β), which scaling sets to one.
    pub fn scaling_ratio(&self) -> T {
        let (beta, gamma) =
            (&self.order_parameter.exponent, &self.symmetric_susceptibility.exponent);
        self.isotherm.exponent.clone() / (gamma.clone() / beta + 1.0)
    }
}

/// Refuses a window that is not above 0 and at most 0.1.
pub fn check_window<T: Real>(window: &T) -> Result<()> {
    if window.sign() > 0 && window.to_f64() <= 0.1 {
        Ok(())
    } else {
        Err(Error::InvalidInput("the window must be above 0 and at most 0.1".into()))
    }
}

impl<T: Real> Solver<'_, T> {
    /// Measures the exponents at t = κ/κ_c − 1 up to `window`, from the derivatives of the
    /// optimised f. They differ from their limits by about `window`, which must be below 0.1.
    /// The precision must resolve its square.
    #[inline(never)]
    pub fn exponents(&self, critical: &Critical<T>, window: &T) -> Result<Exponents<T>> {
        let zero = self.expansion.zero();
        check_window(window)?;
        if square(window) < zero.epsilon() * 1e4 {
            return Err(Error::OutOfRange(
                "the precision is too low for so narrow a window".into(),
            ));
        }
        if !critical.is_continuous {
            return Err(Error::NoSolution(
                "the transition is first order, so it has no exponents".into(),
            ));
        }
        self.expansion.check_physical(&critical.physical)?;
        let distances =
            std::iter::successors(Some(zero.clone() + window), |t| Some(t.clone() / 1.75));
        // Each solution starts from the one before, which spares the long approach.
        let sweep = |adjust: &dyn Fn(&mut [T], &T)| {
            let mut states: Vec<(T, Solution<T>)> = Vec::new();
            for t in distances.clone().take(SAMPLES) {
                let mut physical = critical.physical.clone();
                adjust(&mut physical, &t);
                let solution = self
                    .resuming(states.last().map(|(_, state)| &state.trial[..]))
                    .unchecked(&physical)?;
                states.push((t, solution));
            }
            Ok(states)
        };
        let source = |t: &T| t.sqrt() * t;
        let broken = sweep(&|physical, t| physical[Layout::KAPPA].scale(&(zero.real(1.0) + t)))?;
        let symmetric = sweep(&|physical, t| physical[Layout::KAPPA].scale(&(zero.real(1.0) - t)))?;
        let isotherm = sweep(&|physical, t| physical[Layout::SOURCE] = -source(t))?;
        let inverse_chi = |(t, state): &(T, Solution<T>)| (t.clone(), reciprocal(&state.chi_diff));
        Ok(Exponents {
            order_parameter: PowerFit::new(
                broken.iter().map(|(t, state)| (t.clone(), state.phi_diff.clone())).collect(),
            )?,
            symmetric_susceptibility: PowerFit::new(symmetric.iter().map(inverse_chi).collect())?,
            broken_susceptibility: PowerFit::new(broken.iter().map(inverse_chi).collect())?,
            isotherm: PowerFit::new(
                isotherm.iter().map(|(t, state)| (state.phi_diff.clone(), source(t))).collect(),
            )?,
        })
    }
}
