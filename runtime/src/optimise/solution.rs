//! What the optimisers take and give.

use std::fmt;

use crate::evaluator::Quantity;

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

/// A reason to distrust a result. Its message names the trouble and the way round it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The last terms are as large as the first ones.
    Diverging,
    /// Another minimum has far smaller last terms, so this one is an artefact of the truncation.
    #[non_exhaustive]
    Spurious {
        /// The trial parameters of the better point.
        trial: Vec<f64>,
        /// Its free energy.
        f: f64,
        /// The option of `lde` that selects it.
        remedy: &'static str,
    },
    /// A lower minimum converges just as well: the transition is of first order.
    #[non_exhaustive]
    Metastable {
        /// The trial parameters of the lower minimum.
        trial: Vec<f64>,
        /// Its free energy.
        f: f64,
    },
    /// With several trial parameters, the stationary point near the physical state is a saddle.
    #[non_exhaustive]
    NearSaddle {
        /// The trial parameters of the saddle.
        trial: Vec<f64>,
    },
    /// With several trial parameters, f has no minimum near the physical state.
    NoNearbyMinimum,
    /// The chosen stationary point of f is not a minimum.
    NotMinimum(Kind),
    /// f is lower somewhere in the box, on its way out of it, than at any minimum.
    FallsOutOfBox,
    /// ⟨φ⟩ is beyond the site values, or χ is negative.
    Unphysical,
    /// The Hessian is so nearly singular that more than half of the digits are lost.
    LostPrecision,
    /// The symmetric state loses its stability only after a first-order transition.
    Spinodal,
    /// The symmetric state is unstable below the point found, and not above it.
    Inverted,
    /// One dimension has no transition.
    OneDimension,
    /// The series of χ₄ is too irregular to give β and δ.
    NoGap,
    /// Four dimensions have logarithmic corrections.
    Logarithms,
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message: &str = match self {
            Self::Diverging => {
                "the series does not converge here: its last terms are as large as its first, so \
                 the solution may be spurious; compare the schemes minimum and pms, or another order"
            }
            Self::Spurious { trial, f, remedy } => &format!(
                "this solution is spurious, an artefact of the truncation: the last terms are far \
                 smaller at the minimum near {trial:.3?}, where f is about {f:.3}; use {remedy}"
            ),
            Self::Metastable { trial, f } => &format!(
                "this state is metastable, as near a first-order transition: the minimum near \
                 {trial:.3?} is lower, with f about {f:.4}; use --scheme global, or start \
                 the descent there with --j"
            ),
            Self::NearSaddle { trial } => &format!(
                "there is no minimum near the physical state: the stationary point at {trial:.3?} \
                 is a saddle; use --vary j, or --scheme pms"
            ),
            Self::NoNearbyMinimum => {
                "there is no minimum near the physical state, as happens with several trial \
                 parameters at even orders or deep in the broken phase; use --vary j"
            }
            Self::NotMinimum(kind) => &format!(
                "this stationary point is not a minimum of f (its kind is {kind}); near the \
                 transition, --scheme minimum with --vary j gives the stable state"
            ),
            Self::FallsOutOfBox => {
                "f falls below this minimum towards the edge of the box, a spurious effect of the \
                 truncation; --scheme minimum does not depend on the box"
            }
            Self::Unphysical => {
                "the state is unphysical: phi exceeds the site values, or chi is negative; compare \
                 --scheme pms or mean-field"
            }
            Self::LostPrecision => {
                "the Hessian is nearly singular, so over half of the digits are lost; use more bits"
            }
            Self::Spinodal => {
                "the transition is first order, so this point is only a spinodal; --scheme global \
                 finds where the state jumps"
            }
            Self::Inverted => {
                "the last two coefficients of chi are negative, so this point is an artefact and no \
                 transition; try another order"
            }
            Self::OneDimension => {
                "one dimension has no transition: this point runs off as the order grows"
            }
            Self::NoGap => {
                "the series of chi4 is too irregular at this order to give beta and delta"
            }
            Self::Logarithms => {
                "four dimensions have logarithmic corrections, which shift the exponents by more \
                 than their stated errors"
            }
        };
        out.write_str(message)
    }
}

/// An optimised state.
///
/// A derivative of the optimised f is infinite at a critical point, and NaN where the scheme's
/// solution does not move smoothly with the parameter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution<T> {
    /// All the trial parameters, varied or not.
    pub trial: Vec<T>,
    /// The free energy per site.
    pub f: T,
    /// The explicit ⟨φ⟩.
    pub phi: T,
    /// The explicit χ.
    pub chi: T,
    /// df/dJ of the optimised f.
    pub phi_diff: T,
    /// −d²f/dJ² of the optimised f.
    pub chi_diff: T,
    /// df/dκ of the optimised f: minus the sum of ⟨φ_i φ_j⟩ over the bonds, per site.
    pub energy: T,
    /// −κ² d²f/dκ² of the optimised f.
    pub specific_heat: T,
    /// The truncation estimate for f: the summed sizes of its last two terms.
    pub error: T,
    /// The nature of the point.
    pub kind: Kind,
    /// Reasons to distrust it.
    pub warnings: Vec<Warning>,
}
