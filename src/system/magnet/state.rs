//! A magnet at one temperature and field.

use lattice_lde_codegen::{KELVIN_PER_BOHR_TESLA, KELVIN_PER_MEV};
use lattice_lde_runtime::internal::{check_temperature, smooth_susceptibility};
use lattice_lde_runtime::{Estimate, Estimation, Phase, Warning};

use super::Magnet;
use crate::system::calculation::Answer;
use crate::system::error::{Result, refuse};
use crate::system::monitor::Monitor;

/// The limits of T, and of μB, in units of the strongest bond.
const RANGE: [f64; 2] = [1e-6, 1e9];

/// An energy or an entropy whose error is past this share of it says nothing.
const VAGUE: f64 = 0.5;

/// The state of a magnet, per magnetic atom. A value that the series cannot tell is `None`, and a
/// warning says so.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MagnetState {
    /// The mean over the atoms of the size of ⟨e⟩, which is 1 at T = 0.
    pub order_parameter: Option<Estimate>,
    /// Along the field, in μ_B.
    pub magnetisation: Option<Estimate>,
    /// dM/dB, in μ_B/T. The order of an antiferromagnet lies across the field.
    pub susceptibility: Option<Estimate>,
    /// ⟨H⟩ in meV, with the energy in the field.
    pub energy: Option<Estimate>,
    /// In k_B.
    pub heat_capacity: Option<Estimate>,
    /// In k_B. It is 0 at infinite T.
    pub entropy: Option<Estimate>,
    /// The phase.
    pub phase: Phase,
}

impl MagnetState {
    /// The estimates, under the names of their fields.
    pub fn values(&self) -> [(&'static str, Option<Estimate>); 6] {
        [
            ("order_parameter", self.order_parameter),
            ("magnetisation", self.magnetisation),
            ("susceptibility", self.susceptibility),
            ("energy", self.energy),
            ("heat_capacity", self.heat_capacity),
            ("entropy", self.entropy),
        ]
    }
}

impl Magnet {
    /// T and the source, in the unit of the weights.
    pub(super) fn reduced(&self, temperature: f64, field: f64) -> Result<[f64; 2]> {
        check_temperature(temperature)?;
        let exchange = self.0.simplified.exchange;
        let [least, most] = RANGE.map(|share| share * exchange);
        if !(least..=most).contains(&temperature) {
            return refuse(format!(
                "for this magnet the limits of the temperature are {least:.1e} to {most:.1e} K"
            ));
        }
        let zeeman = match self.0.simplified.moment {
            _ if field == 0.0 => 0.0,
            Some(moment) => moment * field * KELVIN_PER_BOHR_TESLA,
            None => return refuse("a field needs the moments: give the .mat file, or the moment"),
        };
        if !(0.0..=most).contains(&zeeman.abs()) {
            return refuse(format!(
                "the field must be finite, with an energy of up to {most:.1e} K"
            ));
        }
        Ok([temperature / exchange, -zeeman / exchange + 0.0])
    }

    /// What turns the model's χ into dM/dB.
    fn unit_of_chi(&self, temperature: f64) -> Option<f64> {
        self.0.simplified.moment.map(|moment| moment * moment * KELVIN_PER_BOHR_TESLA / temperature)
    }

    /// The susceptibility of the paramagnet at zero field, in μ_B/T, as a smooth function of T and of
    /// the constants. It has a value at every temperature above T_c, however wide its error. It needs
    /// only the series at zero field, and so suits a fit.
    pub fn susceptibility(&self, temperature: f64) -> Result<Option<Estimate>> {
        let [reduced, _] = self.reduced(temperature, 0.0)?;
        let approach = self.approach(Monitor::new())?;
        let is_ordered =
            self.critical_temperature(&approach).is_some_and(|it| temperature <= it.value);
        let Some(unit) = self.unit_of_chi(temperature).filter(|_| !is_ordered) else {
            return Ok(None);
        };
        let Some(uniform) = self.uniform(Monitor::new())? else { return Ok(None) };
        let at = |factor: f64| {
            smooth_susceptibility(&uniform, approach.paramagnet.as_deref(), factor / reduced)
        };
        let chi = at(1.0);
        let of_lattice =
            if approach.doubt > 0.0 { chi.value - at(1.0 - approach.doubt).value } else { 0.0 };
        let found = Estimate::new(chi.value, chi.error.hypot(of_lattice)).times(unit);
        Ok(found.value.is_finite().then_some(found))
    }

    /// The smooth χ, with the error that the estimate's own χ allows if that is smaller.
    fn best_susceptibility(
        &self,
        temperature: f64,
        own: Option<Estimate>,
    ) -> Result<Option<Estimate>> {
        let Some(mut smooth) = self.susceptibility(temperature)? else { return Ok(own) };
        if let Some(own) = own {
            smooth.error = smooth.error.min(own.error + (own.value - smooth.value).abs());
        }
        Ok((smooth.error < smooth.value).then_some(smooth))
    }

    fn in_laboratory_units(&self, found: &Estimation, temperature: f64) -> MagnetState {
        let times = |value: Option<Estimate>, unit: Option<f64>| Some(value?.times(unit?));
        let is_telling = |it: &Estimate| it.error < VAGUE * it.value.abs() + 1e-9;
        let of_free_spin = (4.0 * std::f64::consts::PI).ln();
        MagnetState {
            order_parameter: found.order_parameter,
            magnetisation: times(found.phi, self.0.simplified.moment),
            susceptibility: times(found.chi, self.unit_of_chi(temperature)),
            energy: times(found.internal_energy, Some(self.0.simplified.exchange / KELVIN_PER_MEV))
                .filter(is_telling),
            heat_capacity: found.heat_capacity,
            entropy: found
                .entropy
                .map(|it| Estimate::new(it.value - of_free_spin, it.error))
                .filter(is_telling),
            phase: found.phase,
        }
    }

    /// Its state at a temperature in kelvin and a field in tesla.
    pub fn state(&self, temperature: f64, field: f64) -> Result<Answer<MagnetState>> {
        let [reduced, source] = self.reduced(temperature, field)?;
        let approach = self.approach(Monitor::new())?;
        let estimator = self.0.system.estimator(Monitor::new())?.without_xi();
        let found = estimator.with_doubt(&[1.0, source], reduced, approach.doubt)?;
        let mut state = self.in_laboratory_units(&found, temperature);
        if field == 0.0 && matches!(state.phase, Phase::Symmetric | Phase::Undecided) {
            state.susceptibility = self.best_susceptibility(temperature, state.susceptibility)?;
        }

        let mut warnings = found.warnings;
        warnings.retain(|warning| !matches!(warning, Warning::Unresolved(_) | Warning::NoOrder));
        let has_moments = self.0.simplified.moment.is_some();
        let is_explained = |name: &str| match name {
            _ if warnings.contains(&Warning::Staggered) => true,
            "susceptibility" => !has_moments || warnings.contains(&Warning::Goldstone),
            "magnetisation" => !has_moments,
            _ => false,
        };
        let missing = state.values().into_iter().filter(|it| it.1.is_none() && !is_explained(it.0));
        let names: Vec<&str> = missing.map(|(name, _)| name).collect();
        if !names.is_empty() {
            warnings.extend(Self::lack_of_order(&approach));
            warnings.push(Warning::Unresolved(names));
        }
        warnings.extend((!has_moments).then_some(Warning::NoMoments));
        Ok(Answer { result: state, warnings })
    }
}
