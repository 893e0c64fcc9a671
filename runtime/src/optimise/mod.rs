//! Fixing the trial parameters of any [`FreeEnergy`](crate::evaluator::FreeEnergy).

mod descent;
mod diagnose;
mod observables;
mod problem;
mod remedy;
mod root;
mod scales;
mod scheme;
mod search;
mod select;
mod simplex;
mod solution;
mod solver;
mod warning;

pub use remedy::{Remedy, advise};
pub(crate) use root::bracketed_zero;
pub(crate) use scales::spreads;
pub use scheme::{Kind, Scheme, check_scheme};
pub use simplex::simplex;
pub use solution::Solution;
pub use solver::{Solver, check_bounds, check_step};
pub use warning::Warning;
