//! The runtime of lattice-lde: number types → site moments → evaluator → optimisers → analysis.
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

pub use analysis::*;
pub use error::Error;
pub use evaluator::{Derivatives, Evaluator, LatticeSummary, MAX_BITS, Quantity};
pub use model::{Field, Model, Term};
pub use number::{Exact, Number, Real};
pub use optimise::{Kind, PowerTrial, Scheme, Solution, Solver, Warning, simplex};
pub use site::Moments;

/// What generated source calls. A file emitted by one release compiles with every later one.
#[doc(hidden)]
pub mod generated {
    pub use crate::evaluator::{
        Function, FunctionText, ModelText, Routine, StraightLine, compiled,
    };
}

/// What `lattice-lde-codegen` shares with this crate. It is not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::evaluator::{Direction, Functional, Probe, interpreted};
    pub use crate::number::{Basis, Jet, shift_polynomial};
    pub use crate::optimise::power_trial;
    pub use crate::program::{Instruction, Operation, Program};
    pub use crate::site::{exact_moments, insert_operator};
}
