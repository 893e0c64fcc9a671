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
    let (half, epsilon) = (ends[0].0.real(0.5), ends[0].0.epsilon());
    let mut bracket = [ends[0].0.clone(), ends[1].0.clone()];
    let second_sign = ends[1].1.sign();
    let [mut older, mut newer] = ends;
    let width = bracket[0].minus(&bracket[1]).abs();
    let mut earlier_steps = [width.plus(&width), width.plus(&width)];
    for _ in 0..100 + 4 * half.bits() {
        if newer.1.sign() == 0 {
            return Ok(newer.0);
        }
        let step = newer.1.over(&older.1.minus(&newer.1)).times(&newer.0.minus(&older.0));
        let secant = newer.0.plus(&step);
        let inside = secant.minus(&bracket[0]).sign() * secant.minus(&bracket[1]).sign() <= 0;
        let is_quick = inside && step.abs() < earlier_steps[0].times(&half);
        let next = if is_quick { secant } else { bracket[0].plus(&bracket[1]).times(&half) };
        let moved = next.minus(&newer.0).abs();
        if moved <= epsilon.times(&next.abs()) {
            return Ok(next);
        }
        earlier_steps = [earlier_steps[1].clone(), moved];
        let value = function(&next)?;
        bracket[usize::from(value.sign() == second_sign)] = next.clone();
        older = std::mem::replace(&mut newer, (next, value));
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
    let (mut point, mut convergence) = (start.to_vec(), Convergence::new());
    for _ in 0..MAX_STEPS {
        let (values, jacobian) = system(&point).ok()?;
        if values.iter().all(|value| value.sign() == 0) {
            return Some(point);
        }
        let mut step = solve(jacobian, &values)?;
        let excess = step
            .iter()
            .zip(scales)
            .fold(1.0, |most, (x, scale)| f64::max(most, x.to_f64().abs() / scale));
        step.iter_mut().for_each(|x| *x = x.over(&x.real(-excess)));
        let size = relative_size(&step, &point, scales);
        point = advance(&point, &step);
        if convergence.is_reached(size) {
            return Some(point);
        }
    }
    None
}
