//! The first local minimum on the way down: Newton's method in a trust region.
//!
//! Steps are judged by the slope at their far end and never by the value of f, whose differences
//! drown in rounding when the minimum is known to only half the digits. Steps are kept short, so
//! that no minimum is jumped.

use crate::error::{Error, Result};
use crate::evaluator::Derivatives;
use crate::linear::scaled_eigensystem;
use crate::model::Layout;
use crate::number::{Real, cube, dot, larger, smaller, square};

/// Far from the start, a step may be this fraction of the distance covered.
const GROWTH: f64 = 0.05;

/// The scale of one coordinate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    /// The longest step near the start.
    pub step: f64,
    /// The distance at which the descent has run away.
    pub limit: f64,
}

/// Tells when Newton steps have reached the rounding noise, from their sizes relative to the point.
pub(super) struct Convergence<T> {
    previous: Option<T>,
}

impl<T: Real> Convergence<T> {
    pub fn new() -> Self {
        Self { previous: None }
    }

    pub fn is_reached(&mut self, size: T) -> bool {
        let epsilon = size.epsilon();
        let reached = size <= epsilon
            || self.previous.as_ref().is_some_and(|previous| {
                if size >= *previous {
                    // The steps have stopped shrinking, and are small.
                    cube(&size) <= epsilon
                } else {
                    // They shrink quadratically, and the next would be below rounding.
                    square(&size) <= epsilon && cube(&size) <= square(previous) * &epsilon
                }
            });
        self.previous = Some(size);
        reached
    }
}

/// The largest change relative to its coordinate. The first coordinate, j, is an order parameter
/// whose digits matter however small it is. The others are measured against their scale at least.
pub(super) fn relative_size<T: Real>(change: &[T], point: &[T], scales: &[f64]) -> T {
    let mut largest = point[0].real(0.0);
    for (index, ((change, x), &scale)) in change.iter().zip(point).zip(scales).enumerate() {
        let floor = if index == Layout::J { x.epsilon() * scale } else { x.real(scale) };
        largest = larger(change.abs() / (x.abs() + floor), largest);
    }
    largest
}

pub(super) fn advance<T: Real>(point: &[T], step: &[T]) -> Vec<T> {
    point.iter().zip(step).map(|(x, step)| x.clone() + step).collect()
}

/// The step within `radius` along each principal axis, and whether it is the plain Newton step.
fn propose<T: Real>(slope: &Derivatives<T>, scales: &[f64], radius: &T) -> (Vec<T>, bool) {
    let rescale = |vector: &[T]| {
        vector.iter().zip(scales).map(|(x, &scale)| x.clone() * scale).collect::<Vec<_>>()
    };
    let gradient = rescale(&slope.gradient);
    let (mut step, mut is_newton) = (vec![radius.real(0.0); scales.len()], true);
    for (curvature, axis) in scaled_eigensystem(&slope.hessian, scales) {
        let rise = dot(&gradient, &axis);
        let length = if rise.sign() == 0 && curvature.sign() >= 0 {
            continue;
        } else if rise.abs() < curvature.clone() * radius {
            -rise / curvature
        } else {
            is_newton = false;
            // On a ridge, go towards negative j, where ⟨φ⟩ is positive.
            let uphill =
                std::iter::once(&rise).chain(&axis).map(Real::sign).find(|&sign| sign != 0);
            if uphill == Some(1) { -radius.clone() } else { radius.clone() }
        };
        for (total, component) in step.iter_mut().zip(axis) {
            total.increase(&(component * &length));
        }
    }
    (rescale(&step), is_newton)
}

/// Descends from `start`. `slope` gives the derivatives at a point.
pub(crate) fn descend<T: Real>(
    slope: impl Fn(&[T]) -> Result<Derivatives<T>>,
    start: &[T],
    ranges: &[Range],
    max_steps: u32,
) -> Result<Vec<T>> {
    let runaway = || Error::NoSolution("f keeps falling".into());
    let one = start[0].real(1.0);
    let mut point = start.to_vec();
    let mut here = slope(start)?;
    let mut radius = one.clone();
    let mut convergence = Convergence::new();
    let mut blocked = false;
    for _ in 0..max_steps {
        let travelled: Vec<f64> =
            point.iter().zip(start).map(|(x, x0)| (x.clone() - x0).to_f64().abs()).collect();
        if travelled.iter().zip(ranges).any(|(&distance, range)| distance > range.limit) {
            return Err(runaway());
        }
        let scales: Vec<f64> =
            travelled.iter().zip(ranges).map(|(d, range)| range.step.max(GROWTH * d)).collect();
        let (step, is_newton) = propose(&here, &scales, &radius);
        let size = relative_size(&step, &point, &scales);
        let next = advance(&point, &step);
        if is_newton && convergence.is_reached(size.clone()) {
            return Ok(next);
        }
        if !is_newton && size <= one.epsilon() {
            return if blocked { Err(runaway()) } else { Ok(point) };
        }
        // A point where f does not exist, such as l < 0, counts as an overshoot.
        let there = slope(&next).ok();
        blocked = there.is_none();
        let allowance = dot(&here.gradient, &step).abs() / 2.0;
        match there.filter(|there| dot(&there.gradient, &step) <= allowance) {
            Some(there) => {
                (point, here) = (next, there);
                radius = smaller(radius * 2.0, one.clone());
            }
            None => {
                let mut longest = one.real(0.0);
                for (length, &scale) in step.iter().zip(&scales) {
                    longest = larger(longest, length.abs() / scale);
                }
                radius = smaller(radius, longest) * 0.3;
            }
        }
    }
    Err(Error::NotConverged("the descent to a minimum"))
}
