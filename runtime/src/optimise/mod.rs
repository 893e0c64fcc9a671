//! Fixing the trial parameters of any [`FreeEnergy`](crate::evaluator::FreeEnergy).

mod descent;
mod diagnose;
mod observables;
mod problem;
mod root;
mod scales;
mod search;
mod select;
mod simplex;
mod solution;
mod solver;

pub(crate) use root::bracketed_zero;
pub(crate) use scales::spreads;
pub use simplex::simplex;
pub use solution::Solution;
pub use solver::{Solver, check_bounds, check_step};
