//! The runtime of lattice-lde: number types → model → site moments → evaluator → optimisers → analysis.
//!
//! An [`Evaluator`] comes from generated code: from a feature of the `lattice-lde` crate, from your
//! own build script, or from the interpreter in `lattice-lde-codegen`. It gives f^(R), ⟨φ⟩ and χ at
//! any trial parameters. Its [`Solver`] fixes them, and finds critical points and exponents.
//! An [`Estimator`] resums its [`Potential`] into the model's own observables, with errors.
//!
//! Everything runs in `f64`. The `multiprecision` feature adds `rug::Float`; see
//! [`Evaluator::with_precision`].

// Large generic functions are `#[inline(never)]`. Each is then compiled once for a number type, and
// not again in every crate that calls it.

mod analysis;
mod cancel;
mod environment;
mod error;
mod estimate;
mod evaluator;
mod linear;
mod model;
mod number;
mod optimise;
mod program;
mod remedy;
mod resum;
mod scheme;
mod site;
mod threads;
mod uncertain;
mod warning;

pub use num_rational::BigRational;
#[cfg(feature = "multiprecision")]
pub use rug::{self, Float};

pub use analysis::{
    Bias, Critical, Estimates, Exponents, Extrapolation, Method, Pattern, PowerFit, SequencePoint,
    Series, Transition, extrapolate,
};
pub use error::Error;
pub use estimate::{Estimation, Estimator, Phase};
pub use evaluator::{
    Derivatives, Evaluator, HoppingSeries, LatticeSummary, MAX_BITS, Potential, PowerTrial,
    Quantity,
};
pub use model::{Field, Model, Term};
pub use number::{Exact, Number, Real};
pub use optimise::{Solution, Solver, simplex};
pub use remedy::Remedy;
pub use scheme::{Kind, Scheme};
pub use site::Moments;
pub use uncertain::Estimate;
pub use warning::Warning;

/// What generated source calls. A file emitted by one release compiles with every later one.
#[doc(hidden)]
pub mod generated {
    pub use crate::evaluator::{
        Function, FunctionText, ModelText, Parts, Routine, StraightLine, compiled,
    };
}

/// What our other crates share with this one. They pin its version exactly. It is not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::analysis::{
        Powers, SecondMoment, check_extrapolation, check_symmetric, check_window,
        critical_kappa_of, extrapolate_model, extrapolate_powers, kind_of_divergence,
        lattice_at_long_range,
    };
    pub use crate::cancel::{cancellable, stop_if_cancelled};
    pub use crate::environment::Environment;
    pub use crate::estimate::{
        Branch, Fate, Favoured, Frame, Landscape, Modes, Outlook, Paramagnet, Patterns, Response,
        TwoPoint, check_estimate, check_temperature, smooth_susceptibility,
    };
    pub use crate::evaluator::{
        Direction, Functional, Probe, check_field, hopping_series, interpreted,
        interpreted_potential, no_potential, power_trial,
    };
    pub use crate::model::{
        BondClass, BondCoupling, CellSite, Indexing, Inputs, Layout, Legs, MAX_BOND_COUPLINGS,
        MAX_MU, PotentialInputs, Role, SiteKind, TimeParameter, check_time, coordination,
        moments_of_kind,
    };
    #[cfg(feature = "portable-float")]
    pub use crate::number::Portable;
    pub use crate::number::{Basis, DoubleDouble, Jet, shift_polynomial};
    pub use crate::optimise::{check_bounds, check_step};
    pub use crate::program::{Instruction, Operation, Program};
    pub use crate::remedy::advise;
    pub use crate::scheme::check_scheme;
    pub use crate::site::{check_normalisable, exact_moments, insert_operator, operator_about};
    pub use crate::threads::{map_in_parallel, on_own_threads, parallel, thread_count};
}
