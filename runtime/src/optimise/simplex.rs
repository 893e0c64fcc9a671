//! The Nelder–Mead simplex method, which needs no derivatives.

use crate::error::{Error, Result};
use crate::number::Real;

/// Minimises `function` from `start`, with a first simplex of size `step`, until the values at
/// the corners agree within `tolerance`. Returns the best point and its value.
///
/// This is how Evans and Ivin optimised. Since it compares values, it finds the point to only half
/// the digits of the tolerance; [`Solver`](crate::Solver) finds them all. A point at which
/// `function` fails counts as infinitely high, except at `start`.
///
/// ```
/// use lattice_lde_runtime::simplex;
///
/// let bowl = |x: &[f64]| Ok((x[0] - 1.0).powi(2) + (x[1] + 2.0).powi(2));
/// let (point, _) = simplex(bowl, &[0.0, 0.0], &0.1, &1e-20)?;
/// assert!((point[1] + 2.0).abs() < 1e-8);
/// # Ok::<(), lattice_lde_runtime::Error>(())
/// ```
pub fn simplex<T: Real>(
    mut function: impl FnMut(&[T]) -> Result<T>,
    start: &[T],
    step: &T,
    tolerance: &T,
) -> Result<(Vec<T>, T)> {
    let size = start.len();
    if size == 0 || step.sign() == 0 || !step.is_finite() || tolerance.sign() <= 0 {
        return Err(Error::InvalidInput(
            "a simplex needs a point, a step, and a positive tolerance".into(),
        ));
    }
    function(start)?;
    let mut corner = |point: Vec<T>| {
        let value =
            function(&point).ok().filter(Real::is_finite).unwrap_or(step.real(f64::INFINITY));
        (point, value)
    };
    let along = |from: &[T], to: &[T], fraction: f64| -> Vec<T> {
        from.iter().zip(to).map(|(a, b)| (b.clone() - a) * fraction + a).collect()
    };
    let displaced = |axis: usize| {
        (0..size)
            .map(|i| if i == axis { start[i].clone() + step } else { start[i].clone() })
            .collect()
    };
    let mut corners: Vec<(Vec<T>, T)> = (0..=size).map(displaced).map(&mut corner).collect();
    let mut agreements = 0;
    for _ in 0..size * (1000 + 20 * step.bits() as usize) {
        corners.sort_by(|a, b| a.1.partial_cmp(&b.1).unwrap_or(std::cmp::Ordering::Equal));
        // Corners on opposite sides of a minimum can agree by chance, but not twice running.
        agreements =
            if corners[size].1.clone() - &corners[0].1 <= *tolerance { agreements + 1 } else { 0 };
        if agreements == 2 {
            return Ok(corners.swap_remove(0));
        }
        let centre = (1..size).fold(corners[0].0.clone(), |mean, i| {
            along(&mean, &corners[i].0, 1.0 / (i + 1) as f64)
        });
        let worst = corners[size].clone();
        let reflected = corner(along(&centre, &worst.0, -1.0));
        if reflected.1 < corners[0].1 {
            let expanded = corner(along(&centre, &worst.0, -2.0));
            corners[size] = if expanded.1 < reflected.1 { expanded } else { reflected };
        } else if reflected.1 < corners[size - 1].1 {
            corners[size] = reflected;
        } else {
            let better = if reflected.1 < worst.1 { reflected } else { worst };
            corners[size] = corner(along(&centre, &better.0, 0.5));
            if corners[size].1 >= better.1 {
                corners[size] = better;
                (1..=size)
                    .for_each(|i| corners[i] = corner(along(&corners[0].0, &corners[i].0, 0.5)));
            }
        }
    }
    Err(Error::NotConverged("the simplex"))
}
