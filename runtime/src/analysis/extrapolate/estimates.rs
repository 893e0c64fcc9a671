//! What an extrapolation takes and gives.

use std::fmt;

use super::SequencePoint;
use crate::error::{Error, Result};
use crate::uncertain::Estimate;
use crate::warning::Warning;

/// A way of estimating.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The sequence of critical points.
    Ratio,
    /// The growth of the mean-field amplitudes with the order.
    CoherentAnomaly,
    /// Dlog Padé approximants.
    DlogPade,
    /// Inhomogeneous differential approximants of first order.
    FirstOrder,
    /// The same of second order.
    SecondOrder,
    /// Second-order approximants forced to have a given correction exponent.
    Confluent,
}

impl fmt::Display for Method {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Ratio => "ratio",
            Self::CoherentAnomaly => "coherent-anomaly",
            Self::DlogPade => "dlog-pade",
            Self::FirstOrder => "first-order",
            Self::SecondOrder => "second-order",
            Self::Confluent => "confluent",
        })
    }
}

/// The critical point and exponents, where they could be had.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimates {
    /// The critical point.
    pub kappa_c: Option<Estimate>,
    /// The exponent of χ.
    pub gamma: Option<Estimate>,
    /// The exponent of ⟨φ⟩, which needs χ₄.
    pub beta: Option<Estimate>,
    /// The exponent of the critical isotherm, which needs χ₄.
    pub delta: Option<Estimate>,
    /// The exponent of the correlation length, which needs μ₂.
    pub nu: Option<Estimate>,
    /// The anomalous dimension, which needs μ₂.
    pub eta: Option<Estimate>,
    /// The renormalised coupling −v χ₄/(χ² ξ^d) at the critical point, where v is the volume of a site.
    pub g4: Option<Estimate>,
}

impl Estimates {
    pub(super) fn new(
        kappa_c: Option<Estimate>,
        gamma: Option<Estimate>,
        gap: Option<Estimate>,
    ) -> Self {
        let beta = gamma.zip(gap).map(|(gamma, gap)| Estimate {
            value: gap.value - gamma.value,
            error: gap.error.hypot(gamma.error),
        });
        // A β that cannot be told from zero is no estimate, and δ would be its reciprocal.
        let beta = beta.filter(|beta| beta.value > beta.error);
        let delta = gamma.zip(gap).zip(beta).map(|((gamma, gap), beta)| Estimate {
            value: gap.value / beta.value,
            error: (gamma.value * gap.error).hypot(gap.value * gamma.error)
                / (beta.value * (beta.value - beta.error / 2.0)),
        });
        Self { kappa_c, gamma, beta, delta, ..Self::default() }
    }
}

/// What is known in advance. By default, nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Bias {
    /// The critical point.
    pub kappa_c: Option<f64>,
    /// The exponent θ of the leading correction, in χ ∼ t^(−γ) (1 + a t^θ).
    pub correction: Option<f64>,
}

impl Bias {
    /// Refuses a value that is not positive and finite.
    pub fn check(&self) -> Result<()> {
        if self
            .kappa_c
            .iter()
            .chain(&self.correction)
            .all(|value| value.is_finite() && *value > 0.0)
        {
            Ok(())
        } else {
            Err(Error::InvalidInput(
                "a known critical point or correction exponent must be positive".into(),
            ))
        }
    }
}

/// The order that sets in first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pattern {
    /// All sites are parallel.
    Ferromagnetic,
    /// Sites are parallel or opposite, with no net moment.
    Antiferromagnetic,
    /// The same, with a net moment.
    Ferrimagnetic,
    /// The field turns from site to site. One component is modulated instead.
    Noncollinear,
    /// A continuum of patterns is equally favoured.
    None,
}

impl fmt::Display for Pattern {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Ferromagnetic => "ferromagnetic",
            Self::Antiferromagnetic => "antiferromagnetic",
            Self::Ferrimagnetic => "ferrimagnetic",
            Self::Noncollinear => "noncollinear",
            Self::None => "none",
        })
    }
}

/// The result of [`extrapolate`](crate::extrapolate()).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Extrapolation {
    /// The best estimates, with their full uncertainties. κ_c and γ are there unless the pattern is
    /// [`Pattern::None`].
    pub best: Estimates,
    /// How they were obtained, in words.
    pub statement: String,
    /// The best estimates from the series cut at each of its last orders.
    pub history: Vec<(usize, Estimates)>,
    /// Each method alone. These errors are only its spread, which understates the uncertainty.
    pub methods: Vec<(Method, Estimates)>,
    /// The critical point and amplitudes at each order.
    pub sequence: Vec<SequencePoint>,
    /// The order that the estimates are those of, if they come from a system with its lattice.
    pub pattern: Option<Pattern>,
    /// Its wave vector, in the reciprocal vectors of the cell.
    pub wave: Option<Vec<f64>>,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl Extrapolation {
    /// The lowest order that gives an estimate.
    pub const MIN_ORDER: usize = 10;
    /// The highest order that is taken.
    pub const MAX_ORDER: usize = 48;
}
