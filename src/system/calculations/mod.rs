//! One file for each kind of calculation.

mod critical;
mod critical_formula;
mod estimate;
mod evaluate;
mod exponents;
mod extrapolate;
mod own_series;
mod potential;
mod series;
mod solve;
mod stationary;
mod vary;

pub use critical::{CriticalPoint, FindCritical};
pub use critical_formula::CriticalFormula;
pub use estimate::{EstimateState, EstimateWave};
pub use evaluate::{Evaluate, EvaluateTerms, Evaluation};
pub use exponents::{FitExponents, FittedExponent, FittedExponents};
pub(super) use extrapolate::MIN_BITS;
pub use extrapolate::{Extrapolate, Listing};
pub use potential::{EvaluatePotential, PotentialPoint};
pub use series::{ExpandSeries, ExpandWave};
pub use solve::{Solve, State, TrialValues};
pub use stationary::{FindStationary, StationaryPoint, StationaryPoints};
