//! A vector antiferromagnet in a source. Its order lies across the source, and leans towards it.
//!
//! So its χ is that of a component across the order. The same sum at the wave of the order itself is
//! m/J(m), by symmetry. Taking that off 1/χ changes nothing at a state, where J(m) = 0, and leaves a
//! series without the singularity of the Goldstone modes.
//!
//! In a weak source, f = f₀ − χJ²/2, where κχ hardly depends on κ. What that leaves out acts like a
//! change of the temperature, by a share that grows with the induced ⟨φ⟩.

use super::Estimator;
use super::correlations::Probe;
use super::estimation::Estimation;
use super::observables::Observable::OrderParameter;
use super::patterns::{Favoured, TwoPoint};
use super::phase::Phase;
use super::series::{add, combined, quotient};
use super::state::State;
use super::tuning::{CANTING_SHIFT, MOST_CANTING};
use crate::error::Result;
use crate::model::Layout;
use crate::uncertain::Estimate;
use crate::warning::Warning;

impl Probe<'_> {
    /// The model's uniform χ across the order of a reversed state, unless that has a net moment.
    pub fn chi_across(&self, state: &State) -> Result<Option<Estimate>> {
        let at = &state.at;
        if at.net_shares().iter().any(|share| share.abs() > 1e-9) {
            return Ok(None);
        }
        let Some(chi) = self.series(at, &state.slice.sources(), TwoPoint::Across)? else {
            return Ok(None);
        };
        let mut one = vec![0.0; chi.len()];
        one[0] = 1.0;
        let mut inverse = quotient(&one, &chi);
        let means = state.slice.means();
        let weights: Vec<f64> = at.table.shares().iter().zip(&means).map(|(s, m)| s * m).collect();
        let vanishing = combined(&weights, &state.slice.source);
        let first = inverse[0];
        add(&mut inverse, -first / vanishing[0], &vanishing);
        inverse[0] = 0.0;
        let sum = at.sum(&inverse);
        let value = sum.value.recip();
        // From T = 0 to the transition it changes by less than a fifth, as m² goes from 1 to 0.
        let order = state.values[OrderParameter].total();
        let of_position = 0.4 * order.value * order.error;
        Ok(Some(Estimate { value, error: value * (sum.error * value).hypot(of_position) }))
    }
}

impl Estimator {
    /// The response of the state that has no source, if the source is weak.
    pub(super) fn canted(&self, physical: &[f64]) -> Result<Option<Estimation>> {
        let (kappa, source) = (physical[Layout::KAPPA], physical[Layout::SOURCE]);
        let at_rest = |factor: f64| -> Result<Estimation> {
            let mut physical = physical.to_vec();
            physical[Layout::KAPPA] /= factor;
            physical[Layout::SOURCE] = 0.0;
            let mut found = Self { has_xi: false, has_wave: false, ..self.clone() }
                .in_natural_unit(&physical)?;
            found.internal_energy = found.internal_energy.map(|energy| energy.times(factor));
            Ok(found)
        };
        // A ferrimagnet has no linear response.
        if self.probe(physical).favoured()?.0 == Favoured::Uniform {
            return Ok(None);
        }
        let mut found = at_rest(1.0)?;
        let Some(mut chi) = found.chi else { return Ok(None) };
        let induced = chi.value * source.abs();
        let size = self.landscape.at(physical)?.table.lone(0.0)?.variance;
        let canting = induced / (size * self.model.components() as f64).sqrt();
        if canting > MOST_CANTING {
            return Ok(None);
        }
        let shift = CANTING_SHIFT * canting;
        found.cover_shifts(shift, at_rest)?;
        chi.error = chi.error.hypot(chi.value * shift * 0.7);

        let work = chi.value * source * source;
        let doubt = (chi.error / chi.value).hypot(shift);
        let gains = [
            (&mut found.f, -work / 2.0, doubt),
            (&mut found.internal_energy, -work / 2.0, doubt + 0.3),
            (&mut found.energy, work / (2.0 * kappa), doubt + 0.3),
            (&mut found.specific_heat, work, doubt + 0.3),
            (&mut found.entropy, 0.0, 0.15 * work),
            (&mut found.heat_capacity, 0.0, 0.5 * work),
        ];
        for (each, gain, doubt) in gains {
            if let Some(Estimate { value, error }) = each {
                *value += gain;
                *error = error.hypot(if gain == 0.0 { doubt } else { gain * doubt });
            }
        }
        let phi = Estimate { value: -chi.value * source, error: chi.error * source.abs() };
        if let Some(order) = &mut found.order_parameter {
            // The source stiffens one of the Goldstone modes, which adds a little order.
            let doubt =
                if order.value > induced { 0.1 * canting * (1.0 - order.value) } else { phi.error };
            *order = Estimate { value: order.value.max(induced), error: order.error.hypot(doubt) };
        }
        let is_alike = self.model.layout().kinds() == 1;
        found.sites.iter_mut().for_each(|(_, site)| *site = is_alike.then_some(phi));
        found.phi = Some(phi);
        found.chi = Some(chi);
        if found.phase == Phase::Symmetric {
            found.phase = Phase::Polarised;
        }
        found.warnings.retain(|warning| *warning == Warning::Undecided);
        found.warnings.extend((found.phase != Phase::Polarised).then_some(Warning::Canted));
        Ok(Some(found))
    }
}
