//! The runtime of lattice-lde: number types → model → site moments → evaluator → optimisers → analysis.
//!
//! An [`Evaluator`] comes from generated code: from a feature of the `lattice-lde` crate, from your
//! own build script, or from the interpreter in `lattice-lde-codegen`. It gives f^(R), ⟨φ⟩ and χ at
//! any trial parameters. Its [`Solver`] fixes them, and finds critical points and exponents.
//!
//! Everything runs in `f64`. The `multiprecision` feature adds `rug::Float`; see
//! [`Evaluator::with_precision`].

mod analysis;
mod error;
mod evaluator;
mod linear;
mod model;
mod number;
mod optimise;
mod program;
mod site;

pub use num_rational::BigRational;
#[cfg(feature = "multiprecision")]
pub use rug::{self, Float};

pub use analysis::{
    Bias, Critical, Estimate, Estimates, Exponents, Extrapolation, Method, PowerFit, SequencePoint,
    Series, Transition, extrapolate,
};
pub use error::Error;
pub use evaluator::{Derivatives, Evaluator, LatticeSummary, MAX_BITS, PowerTrial, Quantity};
pub use model::{Field, Model, Term};
pub use number::{Exact, Number, Real};
pub use optimise::{Kind, Remedy, Scheme, Solution, Solver, Warning, simplex};
pub use site::Moments;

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
    pub use crate::analysis::{check_extrapolation, check_symmetric, check_window};
    pub use crate::evaluator::{Direction, Functional, Probe, interpreted, power_trial};
    pub use crate::model::{Inputs, Layout, Role};
    #[cfg(feature = "portable-float")]
    pub use crate::number::Portable;
    pub use crate::number::{Basis, Jet, shift_polynomial};
    pub use crate::optimise::{advise, check_bounds, check_scheme, check_step};
    pub use crate::program::{Instruction, Operation, Program};
    pub use crate::site::{check_normalisable, exact_moments, insert_operator};
}
