//! The conditions that fix the trial parameters.

use std::fmt;

use crate::error::{Error, Result};
use crate::evaluator::{Derivative, Quantity, Variable};
use crate::model::MAX_TERMS;

/// How the trial parameters are fixed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// The first minimum of f on the way down from v = p.
    #[default]
    Minimum,
    /// The lowest minimum of f in the box.
    Global,
    /// Minimal sensitivity: the flattest stationary point of a quantity in the box.
    Pms(Quantity),
    /// Fastest apparent convergence: of the points where the last terms of f vanish, the lowest.
    ///
    /// With one trial parameter, the last `terms` terms sum to zero. Each further parameter makes
    /// the same hold with one term fewer, so with as many parameters as terms, each term vanishes.
    Fac {
        /// How many terms, up to 8; at least the number of varied parameters is always used.
        terms: usize,
    },
    /// The self-consistent field j = J − z κ ⟨φ⟩₀ that minimises f at first order.
    MeanField,
}

impl Scheme {
    /// `minimum`, `global`, `pms`, `fac` or `mean-field`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Minimum => "minimum",
            Self::Global => "global",
            Self::Pms(_) => "pms",
            Self::Fac { .. } => "fac",
            Self::MeanField => "mean-field",
        }
    }

    /// Whether the condition is that f^(R) itself is stationary.
    pub(crate) fn is_variational(self) -> bool {
        matches!(self, Self::Minimum | Self::Global | Self::Pms(Quantity::FreeEnergy))
    }

    /// What the scheme sets to zero: one condition for each varied parameter.
    pub(crate) fn conditions(self, order: usize, varied: &[usize]) -> Vec<Derivative> {
        let f = |orders| Derivative::of(Quantity::FreeEnergy, orders);
        let stationary = match self {
            Self::Minimum | Self::Global => f(0..=order),
            Self::Pms(quantity) => Derivative::of(quantity, 0..=order),
            Self::MeanField => f(0..=1),
            Self::Fac { terms } => {
                let first = order + 1 - terms.max(varied.len());
                return (0..varied.len()).map(|fewer| f(first + fewer..=order)).collect();
            }
        };
        varied.iter().map(|&a| stationary.by(Variable::Trial(a))).collect()
    }
}

/// Refuses a scheme that cannot fix this many parameters at this order.
pub fn check_scheme(scheme: Scheme, order: usize, varied: usize) -> Result<()> {
    let most_terms = order.min(MAX_TERMS);
    match scheme {
        Scheme::Fac { terms } if terms == 0 || terms.max(varied) > most_terms => {
            Err(Error::InvalidInput(format!(
                "fac can make 1 to {most_terms} terms vanish here, with no more parameters than that"
            )))
        }
        _ => Ok(()),
    }
}

/// The nature of a point that meets a scheme's condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A minimum of the stationary quantity.
    Minimum,
    /// A maximum.
    Maximum,
    /// A saddle.
    Saddle,
    /// A stationary point with a curvature of exactly zero.
    Flat,
    /// A zero of the last terms.
    Zero,
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Minimum => "minimum",
            Self::Maximum => "maximum",
            Self::Saddle => "saddle",
            Self::Flat => "flat",
            Self::Zero => "zero",
        })
    }
}
