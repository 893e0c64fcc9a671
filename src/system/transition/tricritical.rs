//! The tricritical point. It lies between the last transition along a second parameter that is surely
//! continuous, and the first that is surely first order.

use lattice_lde_runtime::{Estimate, Transition};

use super::path::{Axis, Path};
use super::roots::{between, edge};
use super::search::Found;
use crate::system::error::Result;
use crate::system::point::Point;

const HALVINGS: usize = 7;
/// The second parameter is tried up to this power of two.
const OCTAVES: i32 = 10;

/// The values that are tried, from the middle outwards.
fn trials(point: &Point, axis: Axis) -> Vec<f64> {
    if Path::is_positive(point, axis) {
        let pairs = (1..=OCTAVES).flat_map(|n| [n, -n]);
        return [0].into_iter().chain(pairs).map(|n| 2f64.powi(n)).collect();
    }
    let pairs = (-2..=OCTAVES).flat_map(|n| [1.0, -1.0].map(|sign| sign * 2f64.powi(n)));
    [0.0].into_iter().chain(pairs).collect()
}

/// The nearest two values of which the first has a continuous transition, and the second a first-order one.
fn nearest_pair(kinds: &[(f64, Transition)]) -> Option<[f64; 2]> {
    let of_kind = |kind| kinds.iter().filter(move |it| it.1 == kind).map(|it| it.0);
    let pairs = of_kind(Transition::Continuous)
        .flat_map(|one| of_kind(Transition::FirstOrder).map(move |other| [one, other]));
    pairs.min_by(|a, b| (a[0] - a[1]).abs().total_cmp(&(b[0] - b[1]).abs()))
}

/// The point on the `inner` axis, along which each transition is found, and on the `outer` one.
pub(super) fn find(point: &Point, inner: Axis, outer: Axis) -> Result<(Found, Option<Estimate>)> {
    let path = |y: f64| Path::new(point, inner).map(|path| path.with(outer, y));
    let kind = |y: f64| {
        let mut path = path(y)?;
        path.is_careful = false;
        path.search().map(|found| found.kind)
    };
    let mut kinds = Vec::new();
    for y in trials(point, outer) {
        if nearest_pair(&kinds).is_none() {
            kinds.push((y, kind(y)?));
        }
    }
    let Some([continuous, first_order]) = nearest_pair(&kinds) else {
        let is_open = kinds.iter().any(|it| it.1 == Transition::Undecided);
        let kind = if is_open { Transition::Undecided } else { Transition::None };
        return Ok((Found::nowhere(kind), None));
    };
    let halvings = |ends: [f64; 2]| HALVINGS + (ends[0] - ends[1]).abs().log2().max(0.0) as usize;
    let ends = [continuous, first_order];
    let [continuous, _] = edge(ends, halvings(ends), |y| Ok(kind(y)? == Transition::Continuous))?;
    let ends = [first_order, continuous];
    let [first_order, _] = edge(ends, halvings(ends), |y| Ok(kind(y)? == Transition::FirstOrder))?;

    let mut second = between([continuous, first_order]);
    let middle = path(second.value)?;
    let found = middle.search()?;
    let bounds = [path(continuous)?.search()?.place, path(first_order)?.search()?.place];
    let (Some(centre), [Some(one), Some(other)]) = (found.place, bounds) else {
        return Ok((Found::nowhere(Transition::Undecided), None));
    };
    let place = centre.with_error(between([one.value, other.value]).error);
    if middle.holds_ratio() {
        let spread = between([continuous * one.value, first_order * other.value]).error;
        second = centre.times(second.value).with_error(spread);
    }
    let found = Found {
        place: Some(place),
        phases: found.phases,
        ..Found::nowhere(Transition::Continuous)
    };
    Ok((found, Some(second)))
}
