//! The cost of the phase of a complex action: its f, less the f of the action without that phase.

use super::observables::Observable::F;
use super::phase::Phase;
use super::search::Verdict;
use super::series::{ROUNDING, add};
use crate::model::{Layout, TimeParameter};
use crate::uncertain::Estimate;

/// Whether μ has any effect. It has none at μ = 0, or with no hopping along time.
pub(super) fn is_charged(layout: &Layout, physical: &[f64]) -> bool {
    matches!(layout.bond_inputs(physical)[..], [_, mixed] if mixed != 0.0)
}

/// The parameters without the phase: μ = 0 and the anisotropy r cosh μ. There are none if the action
/// is real, as it is with two sites in time.
pub(super) fn quenched(
    layout: &Layout,
    physical: &[f64],
    period: Option<usize>,
) -> Option<Vec<f64>> {
    let [anisotropy, mu] = TimeParameter::ALL.map(|each| layout.position_of_time(each));
    let mut quenched = physical.to_vec();
    quenched[anisotropy?] = layout.bond_inputs(physical)[0];
    quenched[mu?] = 0.0;
    (is_charged(layout, physical) && period != Some(2)).then_some(quenched)
}

pub(super) fn phase_cost(full: &Verdict, quenched: &Verdict) -> Option<Estimate> {
    let (Verdict::State(phase, state), Verdict::State(other_phase, other)) = (full, quenched)
    else {
        return None;
    };
    if [*phase, *other_phase] != [Phase::Symmetric; 2] || state.at.table.windings.is_some() {
        return state.at.given(F, state.f().minus(other.f()));
    }
    // The two share most of their error, so the series of their difference is sharper.
    let mut series = state.slice.potential.clone();
    add(&mut series, -1.0, &other.slice.potential);
    let sum = state.at.sum(&series);
    state.at.given(F, Estimate { error: sum.error + ROUNDING * state.f().value.abs(), ..sum })
}
