//! From an evaluator to physics: series, critical points and exponents.

mod critical;
mod exponents;
mod extrapolate;
mod series;

pub use critical::Critical;
pub use exponents::{Exponents, PowerFit};
pub use extrapolate::{
    Bias, Estimate, Estimates, Extrapolation, Method, SequencePoint, extrapolate,
};
pub use series::Series;
