//! The result of an estimate: which values are given, and the warnings for those that are not.

use super::phase::{Phase, Verdict};
use super::reading::View;
use crate::model::TimeParameter;
use crate::uncertain::Estimate;
use crate::warning::Warning;

/// Relative. It covers the rounding of a value to 15 digits.
const LEAST_ERROR: f64 = 5e-15;
/// The same for a vector, whose moments may lose nine bits more.
pub(super) const LEAST_VECTOR_ERROR: f64 = 5e-13;

/// The observables of a model at one point. A value that the series cannot tell is `None`, and a
/// warning says so.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimation {
    /// The free energy per site.
    pub f: Option<Estimate>,
    /// ⟨φ⟩ = df/dJ.
    pub phi: Option<Estimate>,
    /// χ = −d²f/dJ².
    pub chi: Option<Estimate>,
    /// df/dκ.
    pub energy: Option<Estimate>,
    /// −κ² d²f/dκ².
    pub specific_heat: Option<Estimate>,
    /// The correlation length ξ, with ξ² = μ₂/(2dχ), in units of the shortest bond. Only the
    /// estimator of a `System` gives it.
    pub xi: Option<Estimate>,
    /// The density −df/dμ, if there is a chemical potential.
    pub density: Option<Estimate>,
    /// What the phase of the complex action adds to f: the excess over f at μ = 0 and the anisotropy
    /// r cosh μ. A simulation that drops the phase sees it average to exp(−V × this).
    pub phase_cost: Option<Estimate>,
    /// The phase.
    pub phase: Phase,
    /// What the series could not tell, and why.
    pub warnings: Vec<Warning>,
    /// The number of parameters of time.
    time: usize,
}

/// The estimate with at least this relative error, if it is finite.
pub(super) fn known(each: Estimate, least: f64) -> Option<Estimate> {
    // Adding zero clears the sign of a negative zero.
    let (value, error) = (each.value + 0.0, each.error + least * each.value.abs());
    (value.is_finite() && error.is_finite()).then_some(Estimate { value, error })
}

impl Estimation {
    /// Each derivative of f under the name of its field.
    pub fn values(&self) -> Vec<(&'static str, Option<Estimate>)> {
        vec![
            ("f", self.f),
            ("phi", self.phi),
            ("chi", self.chi),
            ("energy", self.energy),
            ("specific_heat", self.specific_heat),
        ]
    }

    /// The values that only a chemical potential gives, under the names of their fields. The list is
    /// empty without one.
    pub fn charge_values(&self) -> Vec<(&'static str, Option<Estimate>)> {
        match self.time > TimeParameter::Mu as usize {
            true => vec![("density", self.density), ("phase_cost", self.phase_cost)],
            false => Vec::new(),
        }
    }

    /// Whether the lattice has a time axis, and so no ξ.
    #[doc(hidden)]
    pub fn has_time(&self) -> bool {
        self.time > 0
    }

    pub(super) fn note_unresolved(&mut self, name: &'static str) {
        match self.warnings.last_mut() {
            Some(Warning::Unresolved(names)) => names.push(name),
            _ => self.warnings.push(Warning::Unresolved(vec![name])),
        }
    }

    pub(super) fn new(verdict: &Verdict, view: View) -> Self {
        let (phase, values, cause) = match *verdict {
            Verdict::State(Phase::Undecided, ref state) => {
                (Phase::Undecided, Some(state.values), Some(Warning::Undecided))
            }
            Verdict::State(phase, ref state) => (phase, Some(state.values), None),
            Verdict::Lost(phase) => (phase, None, None),
            Verdict::Staggered => (Phase::Undecided, None, Some(Warning::Staggered)),
        };
        let (model, dimension) = (view.table.model(), view.table.surroundings.dimension);
        let least = if model.components() > 1 { LEAST_VECTOR_ERROR } else { LEAST_ERROR };
        let known = |each: Estimate| known(each, least);
        // These two cannot be negative, so an error past the value says nothing, unless it is rounding.
        let positive =
            |each: Estimate| known(each).filter(|each| each.error <= each.value.max(1e-9));
        let mut found = Self {
            f: values.and_then(|all| known(all.f)),
            phi: values.and_then(|all| known(all.phi)),
            chi: values.and_then(|all| positive(all.chi)),
            energy: values.and_then(|all| known(all.energy)),
            specific_heat: values.and_then(|all| positive(all.specific_heat)),
            xi: None,
            density: None,
            phase_cost: None,
            time: model.layout().bond_count(),
            phase,
            warnings: Vec::from_iter(cause),
        };
        let is_massless = phase == Phase::Ordered && model.has_infinite_chi(dimension);
        if is_massless {
            found.chi = None;
            found.warnings.push(Warning::Goldstone);
        }
        if model.components() > 1 && !model.can_order(dimension) && found.chi.is_none() {
            found.warnings.push(Warning::NoOrder);
        }
        for (name, value) in found.values() {
            let is_explained =
                matches!(verdict, Verdict::Staggered) || (is_massless && name == "chi");
            if value.is_none() && !is_explained {
                found.note_unresolved(name);
            }
        }
        found
    }
}
