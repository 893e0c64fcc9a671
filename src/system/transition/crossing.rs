//! A first-order transition: the zero of Δf, the difference between the free energies of two states.

use lattice_lde_runtime::Estimate;
use lattice_lde_runtime::internal::Branch;

use super::path::Path;
use super::roots::{Sample, root, step_by};
use crate::system::error::Result;

/// The slope of Δf is taken over this many of its errors.
const SLOPE_ERRORS: f64 = 5.0;

/// Where two states are equally low.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub place: Estimate,
    /// The size of the jump of ⟨S⟩.
    pub jump: Estimate,
    /// Whether both states surely exist.
    pub is_firm: bool,
}

/// The lowest state of the phase before the transition, and of that past it.
type Pair = [Option<Branch>; 2];

fn gap([before, past]: Pair) -> Option<Estimate> {
    Some(before?.f.minus(past?.f))
}

fn jump([before, past]: Pair) -> Option<Estimate> {
    Some(before?.action.minus(past?.action))
}

impl Path<'_> {
    /// The lowest state that passes a test.
    pub fn lowest(branches: &[Branch], test: impl Fn(&Branch) -> bool) -> Option<Branch> {
        branches.iter().copied().filter(test).min_by(|a, b| a.f.value.total_cmp(&b.f.value))
    }

    /// The crossing between a point before it and one past it. `is_past` tells the phase of a state, and
    /// `onward` is a long step in that direction.
    pub fn crossing(
        &self,
        ends: [f64; 2],
        onward: f64,
        is_past: impl Fn(&Branch) -> bool,
    ) -> Result<Option<Crossing>> {
        let pair = |x: f64| -> Result<Pair> {
            let branches = self.estimator.branches(&self.at(x))?;
            Ok([false, true].map(|side| Self::lowest(&branches, |it| is_past(it) == side)))
        };
        let sample = |x: f64| {
            let pair = pair(x)?;
            let value = gap(pair);
            Ok(Sample { is_past: value.map_or(pair[1].is_some(), |it| it.value > 0.0), value })
        };
        let Some((x, found)) = root(ends, sample)? else { return Ok(None) };
        let step = |sign: f64| {
            let wanted = sign * SLOPE_ERRORS * found.error;
            step_by((x, found.value), self.reach(x, sign * onward), wanted, &|x| pair(x).map(gap))
        };
        // Either state may end just past the crossing.
        let nearby = match step(1.0)? {
            None => step(-1.0)?,
            nearby => nearby,
        };
        let Some((nearby, change)) = nearby else { return Ok(None) };
        let slope = (nearby - x) / change;
        let place = Estimate::new(x - slope * found.value, (slope * found.error).abs());

        let here = pair(x)?;
        let (Some(own), Some(other)) = (jump(here), jump(pair(nearby)?)) else { return Ok(None) };
        let of_place = (other.value - own.value) * found.error / change;
        let jump = Estimate::new(own.value.abs(), own.error).with_error(of_place);
        let is_firm = here.iter().flatten().all(|it| it.is_firm);
        Ok(Some(Crossing { place, jump, is_firm }))
    }
}
