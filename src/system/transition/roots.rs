//! Searches along one parameter, for functions that are known only within an error, and not everywhere.

use lattice_lde_runtime::Estimate;

use crate::system::error::Result;

const MAX_STEPS: usize = 80;
/// A root need only be this good beside the error of its function.
const TOLERANCE: f64 = 0.03;
/// A search ends at this share of its first interval, unless the function still tells where to go.
const RESOLUTION: f64 = 2e-4;

/// The least share of a wanted change from which a slope is taken.
const LEAST_PART: f64 = 0.1;

pub(super) type Function<'a> = &'a dyn Fn(f64) -> Result<Option<Estimate>>;

/// A function at one point. It may have no value there, and still tell the side.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub is_past: bool,
    pub value: Option<Estimate>,
}

/// The zero between a point before it and one past it, with the value there. There is none if the
/// function has no value where it changes sides. It takes secant steps where they help, and else halves.
pub(super) fn root(
    [mut before, mut past]: [f64; 2],
    function: impl Fn(f64) -> Result<Sample>,
) -> Result<Option<(f64, Estimate)>> {
    let finest = RESOLUTION * (past - before).abs();
    let mut known: Vec<(f64, Estimate)> = Vec::new();
    for end in [before, past] {
        known.extend(function(end)?.value.map(|value| (end, value)));
    }
    for step in 0..MAX_STEPS {
        let width = (past - before).abs();
        known.sort_by(|a, b| a.1.value.abs().total_cmp(&b.1.value.abs()));
        let best = known.first().copied();
        let is_within =
            |errors: f64| best.is_some_and(|(_, it)| it.value.abs() <= errors * it.error);
        if is_within(TOLERANCE) || (width < finest && is_within(1.0)) {
            return Ok(best);
        }
        let secant = match known[..] {
            [(x, a), (y, b), ..] => x + (y - x) * a.value / (a.value - b.value),
            _ => f64::NAN,
        };
        let is_inside = (secant - before) * (past - secant) > 0.0;
        if width < finest && (!is_inside || width <= 1e-14 * past.abs()) {
            // The approximants may jump across zero, by about their error.
            let is_here = |x: f64| (x - before) * (past - x) >= 0.0;
            let has_both = known.iter().filter(|it| is_here(it.0)).count() > 1;
            return Ok(best.filter(|_| has_both).map(|(x, it)| (x, it.with_error(it.value))));
        }
        let x = if is_inside && step % 5 < 4 { secant } else { (before + past) / 2.0 };
        let Sample { is_past, value } = function(x)?;
        known.extend(value.map(|value| (x, value)));
        if is_past { past = x } else { before = x }
    }
    Ok(None)
}

/// A point from which a function has changed by one to a few times `wanted`, with that change. It lies
/// within `reach` of `from`, which has a sign. If the function ends sooner, a part of the way will do.
pub(super) fn step_by(
    (from, value): (f64, f64),
    reach: f64,
    wanted: f64,
    function: Function,
) -> Result<Option<(f64, f64)>> {
    let mut share = 0.004;
    let mut partial = None;
    for _ in 0..MAX_STEPS / 4 {
        let x = from + share * reach;
        let Some(found) = function(x)? else { return Ok(partial) };
        let change = found.value - value;
        partial = (change / wanted > LEAST_PART).then_some((x, change));
        if change / wanted >= 1.0 {
            return Ok(Some((x, change)));
        }
        if share == 1.0 {
            break;
        }
        let growth = if change / wanted > 0.0 { 1.3 * wanted / change } else { 4.0 };
        share = (share * growth.min(8.0)).min(1.0);
    }
    Ok(None)
}

/// The last point that passes a test and the first that fails it, after so many halvings.
pub(super) fn edge(
    [mut passes, mut fails]: [f64; 2],
    halvings: usize,
    test: impl Fn(f64) -> Result<bool>,
) -> Result<[f64; 2]> {
    for _ in 0..halvings {
        let middle = (passes + fails) / 2.0;
        if test(middle)? { passes = middle } else { fails = middle }
    }
    Ok([passes, fails])
}

/// A value that may be anywhere between two bounds.
pub(super) fn between([one, other]: [f64; 2]) -> Estimate {
    Estimate::new((one + other) / 2.0, (one - other).abs() / 12f64.sqrt())
}

/// Where a search for a jump ends.
pub(super) enum Steepest {
    /// The points on either side of it.
    Jump([f64; 2]),
    /// The steepest point of a function that has none.
    Smooth(f64),
    /// A point at which the function has no value.
    Lost,
}

/// Follows the half of an interval over which a function changes more, while that is at least `least`.
pub(super) fn steepest(
    mut ends: [f64; 2],
    least: f64,
    function: impl Fn(f64) -> Result<Option<f64>>,
) -> Result<Steepest> {
    let finest = RESOLUTION * (ends[1] - ends[0]).abs();
    let (Some(first), Some(last)) = (function(ends[0])?, function(ends[1])?) else {
        return Ok(Steepest::Lost);
    };
    let mut values = [first, last];
    loop {
        let middle = (ends[0] + ends[1]) / 2.0;
        if (values[1] - values[0]).abs() <= least {
            return Ok(Steepest::Smooth(middle));
        }
        if (ends[1] - ends[0]).abs() < finest {
            return Ok(Steepest::Jump(ends));
        }
        let Some(value) = function(middle)? else { return Ok(Steepest::Lost) };
        let replaced = usize::from((value - values[0]).abs() > (value - values[1]).abs());
        (ends[replaced], values[replaced]) = (middle, value);
    }
}
