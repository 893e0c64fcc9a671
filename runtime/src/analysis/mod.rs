//! From an evaluator to physics: series, critical points and exponents.

mod critical;
mod exponents;
mod extrapolate;
mod series;
mod transition;

pub use critical::check_symmetric;
pub use exponents::{Exponents, PowerFit, check_window};
pub use extrapolate::{
    Bias, Estimates, Extrapolation, Method, Pattern, Powers, SecondMoment, SequencePoint,
    check_extrapolation, critical_kappa_of, extrapolate, extrapolate_model, extrapolate_powers,
    kind_of_divergence, lattice_at_long_range,
};
pub use series::Series;
pub use transition::{Critical, Transition};
