//! Which state the model is in.

use std::fmt;

use super::branch::Branch;
use super::instability::instability;
use super::mean_field::MeanField;
use super::observables::Observables;
use super::reading::View;
use crate::error::Result;
use crate::evaluator::Surroundings;
use crate::uncertain::Estimate;

/// The phase is left open within this many errors of the critical point.
const MARGIN: f64 = 4.0;
/// In a source, the transverse correlation length may be at most this share of the order.
const REACH: f64 = 0.25;

/// The state of a model at one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// ⟨φ⟩ = 0, by the symmetry of the action.
    Symmetric,
    /// The symmetry is broken spontaneously. Of the two states, this is the one with ⟨φ⟩ > 0.
    Ordered,
    /// A source or an odd coupling leaves no symmetry to break.
    Polarised,
    /// At negative κ, two sublattices order with opposite signs.
    Antiferromagnetic,
    /// The series cannot tell.
    Undecided,
}

impl fmt::Display for Phase {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Symmetric => "symmetric",
            Self::Ordered => "ordered",
            Self::Polarised => "polarised",
            Self::Antiferromagnetic => "antiferromagnetic",
            Self::Undecided => "undecided",
        })
    }
}

pub(super) enum Verdict {
    State(Phase, Branch),
    /// The series has no uniform state, in what must be this phase.
    Lost(Phase),
    /// The true state need not be uniform.
    Staggered,
}

pub(super) fn decide(view: View) -> Result<Verdict> {
    let (lattice, mean_field) = (view.table.lattice(), MeanField::new(view)?);
    let Surroundings { dimension, is_chain, .. } = view.table.surroundings;
    let has_symmetry = view.table.is_symmetric && view.source == 0.0;
    match has_symmetry {
        true if is_chain => Ok(Verdict::State(Phase::Symmetric, Branch::symmetric(view)?)),
        true if view.kappa < 0.0 && lattice.is_bipartite => mirrored(view),
        _ if view.kappa < 0.0 => repulsive(view, &mean_field, has_symmetry),
        true if !view.table.model().can_order(dimension) => never_ordered(view),
        true => symmetric_or_ordered(view, &mean_field),
        false => polarised(view, &mean_field),
    }
}

/// The distinct states that these trial sources lead to.
fn branches(view: View, starts: &[f64]) -> Result<Vec<Branch>> {
    let mut found: Vec<Branch> = Vec::new();
    for &start in starts {
        let Some(root) = view.descend(start)? else { continue };
        let is_same = |known: &Branch| {
            let Estimate { value, error } = known.values.phi;
            let is_within_error = error.is_finite() && (value - root.site.mean).abs() <= error;
            is_within_error || (known.site.j - root.site.j).abs() < 1e-3 * root.site.scale
        };
        if !found.iter().any(is_same) {
            found.push(Branch::at(view, &root)?);
        }
    }
    Ok(found)
}

/// The state of least f, and whether it is surely so. If not, its errors cover its rivals.
fn lowest(mut states: Vec<Branch>) -> Option<(Branch, bool)> {
    // A state that may not exist counts only if there is no other, or if it is surely lower.
    let established: Vec<Branch> = states.iter().filter(|s| s.is_established()).cloned().collect();
    states.retain(|s| s.is_established() || established.iter().all(|other| s.undercuts(other)));
    let ceiling = |state: &Branch| state.values.f.value + state.values.f.error;
    states.sort_by(|a, b| ceiling(a).total_cmp(&ceiling(b)));
    let (best, rivals) = states.split_first()?;
    let open: Vec<&Branch> = rivals.iter().filter(|rival| !best.undercuts(rival)).collect();
    Some((open.iter().fold(best.clone(), |best, rival| best.covering(rival)), open.is_empty()))
}

/// Whether the symmetric state is stable, if the series can tell.
fn is_stable(view: View, symmetric: &Branch) -> Result<Option<bool>> {
    let Some(critical) = instability(&view.table.slice(0.0)?.stiffness.values) else {
        return Ok(symmetric.is_established().then_some(true));
    };
    let distance = (view.kappa - critical.value) / critical.error;
    Ok(match () {
        // Loops that the series has not seen would put the transition off.
        _ if distance > MARGIN => view.table.sees_loops().then_some(false),
        _ if distance < -MARGIN => Some(true),
        _ => (distance < 0.0 && symmetric.is_established()).then_some(true),
    })
}

/// The symmetric state of a model that has no other, as far as its series reaches.
fn never_ordered(view: View) -> Result<Verdict> {
    let mut symmetric = Branch::symmetric(view)?;
    let is_weak = view.kappa * view.table.coordination() * symmetric.site.variance < 1.0;
    if !is_weak && is_stable(view, &symmetric)? != Some(true) {
        let Observables { f, chi, energy, specific_heat, .. } = &mut symmetric.values;
        [f, chi, energy, specific_heat].into_iter().for_each(|value| value.error = f64::INFINITY);
    }
    symmetric.values.phi = Estimate { value: 0.0, error: 0.0 };
    Ok(Verdict::State(Phase::Symmetric, symmetric))
}

fn symmetric_or_ordered(view: View, mean_field: &MeanField) -> Result<Verdict> {
    let mut symmetric = Branch::symmetric(view)?;
    // Fluctuations only weaken order.
    if mean_field.minima.is_empty()
        && view.kappa * view.table.coordination() * symmetric.site.variance < 1.0
    {
        return Ok(Verdict::State(Phase::Symmetric, symmetric));
    }
    let is_stable = is_stable(view, &symmetric)?;
    let Some((ordered, is_alone)) = lowest(branches(view, &mean_field.minima)?) else {
        if is_stable == Some(true) {
            return Ok(Verdict::State(Phase::Symmetric, symmetric));
        }
        let Observables { phi, chi, specific_heat, .. } = &mut symmetric.values;
        [phi, chi, specific_heat].into_iter().for_each(|value| value.error = f64::INFINITY);
        return Ok(if is_stable.is_none() {
            Verdict::State(Phase::Undecided, symmetric)
        } else {
            Verdict::Lost(Phase::Ordered)
        });
    };
    let is_real = ordered.is_steady && ordered.values.phi.is_surely_positive();
    let is_ordered = match is_stable {
        Some(false) => true,
        None => ordered.is_established() || (is_real && ordered.undercuts(&symmetric)),
        Some(true) => is_real && ordered.undercuts(&symmetric),
    };
    Ok(if is_ordered {
        Verdict::State(if is_alone { Phase::Ordered } else { Phase::Undecided }, ordered)
    } else if is_stable == Some(true) && (!is_real || symmetric.undercuts(&ordered)) {
        Verdict::State(Phase::Symmetric, symmetric)
    } else {
        Verdict::State(Phase::Undecided, either(symmetric, &ordered, is_stable == Some(true)))
    })
}

/// The symmetric state, with errors that cover the ordered one too.
fn either(symmetric: Branch, ordered: &Branch, is_stable: bool) -> Branch {
    let own = symmetric.values;
    let mut both = symmetric.covering(ordered);
    // The lower f is the true one, so a poorly known f cannot raise it.
    let ceiling = |f: Estimate| f.value + f.error;
    if ceiling(ordered.values.f) < ceiling(own.f) && !is_stable {
        both.values.f = Estimate { error: both.values.f.error, ..ordered.values.f };
    }
    both
}

fn polarised(view: View, mean_field: &MeanField) -> Result<Verdict> {
    let mut starts = mean_field.minima.clone();
    // Mean-field theory loses the weakly polarised state too soon.
    let (is_chain, sourceless) =
        (view.table.surroundings.dimension == 1, View { source: 0.0, ..view });
    if !view.table.is_symmetric {
        starts.push(view.source);
    } else if view.kappa * view.table.coordination() * mean_field.widest > 1.0
        && (is_chain || is_stable(sourceless, &Branch::symmetric(sourceless)?)? == Some(true))
    {
        starts.push(0.0);
    }
    let Some((mut best, is_alone)) = lowest(branches(view, &starts)?) else {
        return Ok(Verdict::Lost(Phase::Polarised));
    };
    // A chain cannot order, so a series that does has missed the droplets that prevent it.
    let is_order = |state: &Branch| state.values.phi.value.abs() > 2.0 * state.values.phi.error;
    if is_chain
        && view.table.is_symmetric
        && branches(sourceless, &[best.site.j])?.iter().any(is_order)
    {
        best = best.with_droplets(view, f64::INFINITY);
    }
    // A weak source leaves the Goldstone modes longer than any diagram.
    let (model, dimension) = (view.table.model(), view.table.surroundings.dimension);
    let transverse_length = (view.kappa * best.site.mean / view.source).abs().sqrt();
    if model.has_infinite_chi(dimension)
        && transverse_length > REACH * view.order as f64
        && branches(sourceless, &[best.site.j])?.iter().any(is_order)
    {
        best.values.chi.error = f64::INFINITY;
        if !model.can_order(dimension) {
            return Ok(Verdict::Lost(Phase::Polarised));
        }
    }
    Ok(Verdict::State(if is_alone || is_chain { Phase::Polarised } else { Phase::Undecided }, best))
}

/// Reversing the field on one sublattice reverses κ. Only the uniform ⟨φ⟩ and χ are new.
fn mirrored(view: View) -> Result<Verdict> {
    let Verdict::State(phase, mut branch) = decide(View { kappa: -view.kappa, ..view })? else {
        return Ok(Verdict::Lost(Phase::Antiferromagnetic));
    };
    let values = &mut branch.values;
    values.energy.value = -values.energy.value;
    values.phi = Estimate { value: 0.0, error: 0.0 };
    match phase {
        Phase::Symmetric => values.chi = Branch::symmetric(view)?.values.chi,
        _ => values.chi.error = f64::INFINITY,
    }
    Ok(Verdict::State(
        if phase == Phase::Ordered { Phase::Antiferromagnetic } else { phase },
        branch,
    ))
}

/// At negative κ there is one uniform state. It is the true state if the neighbours are too weak
/// to hold any pattern, or if its series converges.
fn repulsive(view: View, mean_field: &MeanField, has_symmetry: bool) -> Result<Verdict> {
    let (phase, uniform) = match has_symmetry {
        true => (Phase::Symmetric, Some(Branch::symmetric(view)?)),
        false => (Phase::Polarised, branches(view, &mean_field.minima)?.pop()),
    };
    let Some(uniform) = uniform else { return Ok(Verdict::Staggered) };
    let is_weak = -view.kappa * view.table.coordination() * mean_field.widest < 1.0;
    let is_analytic = view.is_regular(&view.table.slice(uniform.site.j)?);
    // A site that is far softer in another field could order by a jump, which no series foretells.
    let could_jump = mean_field.widest > 2.0 * uniform.site.variance;
    Ok(match is_weak || (is_analytic && !could_jump) {
        true => Verdict::State(phase, uniform),
        false => Verdict::Staggered,
    })
}
