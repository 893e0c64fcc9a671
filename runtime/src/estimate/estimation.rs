//! The result of an estimate.

use super::phase::Phase;
use super::tuning::LEAST_SHIFT;
use crate::error::Result;
use crate::model::TimeParameter;
use crate::uncertain::Estimate;
use crate::warning::Warning;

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
    /// −κ² d²f/dκ². It leaves out the source and the site terms, so with any of those it is not the
    /// [`heat_capacity`](Self::heat_capacity).
    pub specific_heat: Option<Estimate>,
    /// The correlation length ξ, with ξ² = μ₂/(2dχ), in units of the shortest bond. Only the
    /// estimator of a `System` gives it.
    pub xi: Option<Estimate>,
    /// The density −df/dμ, if there is a chemical potential.
    pub density: Option<Estimate>,
    /// What the phase of the complex action adds to f: the excess over f at μ = 0 and the anisotropy
    /// r cosh μ. A simulation that drops the phase sees it average to exp(−V × this).
    pub phase_cost: Option<Estimate>,
    /// ⟨S⟩ − f, in the model's own site measure: ln 2 for free Ising spins.
    pub entropy: Option<Estimate>,
    /// The variance of the whole action S, per site.
    pub heat_capacity: Option<Estimate>,
    /// T ⟨S⟩.
    pub internal_energy: Option<Estimate>,
    /// The mean over the sites of the size of ⟨φ⟩.
    pub order_parameter: Option<Estimate>,
    /// ⟨φ⟩ on each site of the cell at the origin, after its name. Only the estimator of a `System`
    /// gives it, for a lattice that has weights or several sites.
    pub sites: Vec<(String, Option<Estimate>)>,
    /// χ at a wave, if one was given.
    pub structure_factor: Option<Estimate>,
    /// The phase.
    pub phase: Phase,
    /// What the series could not tell, and why.
    pub warnings: Vec<Warning>,
    /// The number of parameters of time.
    time: usize,
}

impl Estimation {
    pub(super) fn blank(phase: Phase, time: usize) -> Self {
        Self {
            f: None,
            phi: None,
            chi: None,
            energy: None,
            specific_heat: None,
            xi: None,
            density: None,
            phase_cost: None,
            entropy: None,
            heat_capacity: None,
            internal_energy: None,
            order_parameter: None,
            sites: Vec::new(),
            structure_factor: None,
            phase,
            warnings: Vec::new(),
            time,
        }
    }

    /// The derivatives of f.
    fn all_mut(&mut self) -> impl Iterator<Item = &mut Option<Estimate>> {
        let Self { phi, chi, energy, specific_heat, entropy, heat_capacity, .. } = self;
        let more = [&mut self.internal_energy, &mut self.order_parameter];
        let sites = self.sites.iter_mut().map(|(_, value)| value);
        let plain = [phi, chi, energy, specific_heat, entropy, heat_capacity];
        plain.into_iter().chain(more).chain(sites)
    }

    /// Widens the errors to cover the estimates `at` 1 ± `shift` times the temperature.
    pub(super) fn cover_shifts(
        &mut self,
        shift: f64,
        at: impl Fn(f64) -> Result<Self>,
    ) -> Result<()> {
        if shift < LEAST_SHIFT {
            return Ok(());
        }
        let mut others = [at(1.0 - shift)?, at(1.0 + shift)?];
        if self.phase != Phase::Undecided && others[0].phase != others[1].phase {
            self.phase = Phase::Undecided;
            self.warnings.insert(0, Warning::Undecided);
        }
        let [below, above] = others.each_mut().map(Self::all_mut);
        for (own, (below, above)) in self.all_mut().zip(below.zip(above)) {
            let Some(Estimate { value, error }) = own else { continue };
            let reach = [below, above].map(|it| it.map_or(0.0, |it| (it.value - *value).abs()));
            *error = error.hypot(reach[0].max(reach[1]));
        }
        Ok(())
    }

    /// f and its derivatives by J and κ, under the names of their fields.
    pub fn values(&self) -> Vec<(&'static str, Option<Estimate>)> {
        vec![
            ("f", self.f),
            ("phi", self.phi),
            ("chi", self.chi),
            ("energy", self.energy),
            ("specific_heat", self.specific_heat),
        ]
    }

    /// The values of the whole action and the order parameter, under the names of their fields.
    pub fn thermal_values(&self) -> Vec<(&'static str, Option<Estimate>)> {
        vec![
            ("entropy", self.entropy),
            ("heat_capacity", self.heat_capacity),
            ("internal_energy", self.internal_energy),
            ("order_parameter", self.order_parameter),
        ]
    }

    /// The values that only a chemical potential gives, under the names of their fields. The list is
    /// empty without one.
    pub fn charge_values(&self) -> Vec<(&'static str, Option<Estimate>)> {
        if self.time > TimeParameter::Mu as usize {
            vec![("density", self.density), ("phase_cost", self.phase_cost)]
        } else {
            Vec::new()
        }
    }

    /// Whether the lattice has a time axis, and so no ξ.
    #[doc(hidden)]
    pub fn has_time(&self) -> bool {
        self.time > 0
    }
}
