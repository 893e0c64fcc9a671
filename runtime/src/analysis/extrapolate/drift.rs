//! What the change of an exponent with the order says of its error.

use super::estimates::Method;
use super::pool::{Agreement, Pool};
use crate::uncertain::Estimate;

/// A drift that only some spans show may be the noise of low orders. It counts up to this over √R,
/// which is the shift that corrections to scaling make in a typical Z₂ model.
const MAX_UNSTEADY_DRIFT: f64 = 0.022;
/// The least relative error.
pub(super) const ROUNDING: f64 = 1e-11;

/// The consensus at `order`, with its drift over two orders added to the exponent's spread.
pub(super) fn with_drift(
    pool: &Pool,
    order: usize,
    families: &[Method],
) -> Option<(Agreement, f64)> {
    let now = pool.consensus(order, families)?;
    let change = |back: usize| {
        Some(
            (now.exponent.value - pool.consensus(order - back, families)?.exponent.value).abs()
                * 2.0
                / back as f64,
        )
    };
    let drift = match (change(2), change(4)) {
        _ if now.is_exact => 0.0,
        // The longer look guards against a chance agreement, unless convergence is plainly fast.
        (Some(recent), Some(longer)) => {
            recent.max(longer.min(4.0 * recent.hypot(now.exponent.error)))
        }
        (recent, longer) => recent.or(longer)?,
    };
    let error = now.exponent.error.hypot(drift).max(ROUNDING);
    Some((Agreement { exponent: Estimate { error, ..now.exponent }, ..now }, drift))
}

/// If estimates close in as 1/√n, twice this many of their drifts over `back` orders remain.
pub(super) fn still_to_come(order: usize, back: usize) -> f64 {
    0.5 / ((order as f64 / (order - back) as f64).sqrt() - 1.0)
}

/// The error from a correction to scaling, which shows only as a drift over many orders.
pub(super) fn slow_drift(
    order: usize,
    exponent: impl Fn(usize) -> Option<Estimate>,
) -> Option<f64> {
    let now = exponent(order)?.value;
    let error = |back: usize| {
        Some((now - exponent(order - back)?.value).abs() * still_to_come(order, back))
    };
    let errors: Vec<f64> = (3..=(order / 2 - 1).min(6)).filter_map(error).collect();
    // A steady drift gives about the same over every span, and counts in full.
    let steady = errors.iter().copied().reduce(f64::min)?;
    let largest = errors.iter().copied().fold(0.0, f64::max);
    Some(steady.max(largest.min(MAX_UNSTEADY_DRIFT / (order as f64).sqrt())))
}
