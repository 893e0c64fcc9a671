//! From an evaluator to physics: series, critical points and exponents.

mod critical;
mod exponents;
mod series;

pub use critical::Critical;
pub use exponents::{Exponents, PowerFit};
pub use series::Series;
