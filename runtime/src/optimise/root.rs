//! Zeros of a function of one variable, and of a system.

use super::descent::{Convergence, advance, relative_size};
use crate::error::{Error, Result};
use crate::linear::{Matrix, solve};
use crate::number::Real;

/// The zero between two points, given with values of opposite sign: the secant method, with
/// bisection whenever it leaves the bracket or slows down.
pub(crate) fn bracketed_zero<T: Real>(
    function: impl Fn(&T) -> Result<T>,
    ends: [(T, T); 2],
) -> Result<T> {
    let [(mut older, mut at_older), (mut newer, mut at_newer)] = ends;
    let mut bracket = [older.clone(), newer.clone()];
    let second_sign = at_newer.sign();
    let epsilon = older.epsilon();
    let mut last_move = (older.clone() - &newer).abs() * 2.0;
    let mut move_before = last_move.clone();
    for _ in 0..100 + 4 * older.bits() {
        if at_newer.sign() == 0 {
            return Ok(newer);
        }
        let step = at_newer.clone() / (at_older - &at_newer) * (newer.clone() - older);
        let secant = newer.clone() + &step;
        let side = |end: &T| (secant.clone() - end).sign();
        let is_quick = side(&bracket[0]) * side(&bracket[1]) <= 0 && step.abs() < move_before / 2.0;
        let next = if is_quick { secant } else { (bracket[0].clone() + &bracket[1]) / 2.0 };
        let moved = (next.clone() - &newer).abs();
        if moved <= next.abs() * &epsilon {
            return Ok(next);
        }
        (move_before, last_move) = (last_move, moved);
        let at_next = function(&next)?;
        bracket[usize::from(at_next.sign() == second_sign)] = next.clone();
        (older, at_older, newer, at_newer) = (newer, at_newer, next, at_next);
    }
    Err(Error::NotConverged("the search for a zero"))
}

/// Newton's method on a system that gives its values and Jacobian. No step is longer than `scales`.
pub(super) fn newton<T: Real>(
    system: impl Fn(&[T]) -> Result<(Vec<T>, Matrix<T>)>,
    start: &[T],
    scales: &[f64],
) -> Option<Vec<T>> {
    const MAX_STEPS: usize = 50;
    let mut point = start.to_vec();
    let mut convergence = Convergence::new();
    for _ in 0..MAX_STEPS {
        let (values, jacobian) = system(&point).ok()?;
        if values.iter().all(|value| value.sign() == 0) {
            return Some(point);
        }
        let full = solve(jacobian, &values)?;
        let mut excess: f64 = 1.0;
        for (length, scale) in full.iter().zip(scales) {
            excess = excess.max(length.to_f64().abs() / scale);
        }
        let step: Vec<T> = full.into_iter().map(|length| -length / excess).collect();
        let size = relative_size(&step, &point, scales);
        point = advance(&point, &step);
        if convergence.is_reached(size) {
            return Some(point);
        }
    }
    None
}
