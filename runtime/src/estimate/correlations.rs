//! Sums over the two-point function of a state: χ at a wave, and the correlation length.
//!
//! ξ² = μ₂/(2dχ) = Zχ/(2d), where Z = μ₂/χ² is the coefficient of the gradient term in the effective
//! action. It starts as zκ, and diverges only as ξ^η. So it needs a shorter series than χ does.

use std::sync::Arc;

use super::landscape::{Conditions, Frame, Landscape};
use super::observables::{Budget, Observable::*};
use super::patterns::{Favoured, Patterns, TwoPoint};
use super::series::{Series, quotient};
use super::state::State;
use crate::error::Result;
use crate::evaluator::HoppingSeries;
use crate::model::Layout;
use crate::resum::Family;
use crate::uncertain::Estimate;

/// The patterns of a lattice at one point. Without any, it knows what the summary of the lattice tells.
pub(super) struct Probe<'a> {
    pub own: &'a Landscape,
    pub patterns: Option<&'a dyn Patterns>,
    /// The series of Z.
    pub gradient: Option<&'a HoppingSeries>,
    pub physical: &'a [f64],
}

impl Probe<'_> {
    /// The favoured order, and the dimension of the coupled sites.
    pub fn favoured(&self) -> Result<(Favoured, usize)> {
        if let Some(patterns) = self.patterns {
            return patterns.favoured(self.physical);
        }
        let at = self.own.at(self.physical)?;
        let lattice = at.table.lattice();
        let is_attractive =
            at.kappa * at.table.surroundings.coordination >= (1.0 - 1e-12) * at.strength();
        let favoured = if is_attractive {
            Favoured::Uniform
        } else if lattice.is_bipartite && !lattice.is_weighted() {
            Favoured::Collinear
        } else {
            Favoured::Unknown
        };
        Ok((favoured, at.dimension()))
    }

    /// The landscape of collinear order.
    pub fn collinear(&self, is_even: bool) -> Result<Option<Landscape>> {
        match self.patterns {
            Some(patterns) => patterns.landscape(self.physical, is_even),
            // Reversing the field on one sublattice reverses κ.
            None => Ok(is_even
                .then(|| self.own.in_frame(Frame::Reversed { is_periodic: false }, Vec::new()))),
        }
    }

    /// A landscape at this point, with the paramagnet wherever mean-field theory could order.
    pub fn conditions(&self, landscape: &Landscape) -> Result<Conditions> {
        let mut at = landscape.at(self.physical)?;
        if let Some(patterns) = self.patterns.filter(|_| at.is_vector() && at.strength() >= 3.0)
            && let Some(paramagnet) = patterns.paramagnet(self.physical)?
        {
            at.paramagnet = Some(Arc::new(paramagnet.for_landscape(&at.stiffness_of_mode()?)));
        }
        Ok(at)
    }

    /// The series of a sum at these trial sources.
    pub fn series(
        &self,
        at: &Conditions,
        sources: &[f64],
        sum: TwoPoint,
    ) -> Result<Option<Series>> {
        let Some(patterns) = self.patterns else { return Ok(None) };
        let is_even = at.table.is_symmetric && sources.iter().all(|&j| j == 0.0);
        let Some(program) = patterns.series(self.physical, &at.frame, sum, is_even)? else {
            return Ok(None);
        };
        let sources = if is_even { &sources[..1] } else { sources };
        program.at_sources(at.table.model(), self.physical, sources).map(Some)
    }

    /// χ at a wave.
    pub fn chi(&self, state: &State, wave: TwoPoint) -> Result<Option<Estimate>> {
        let at = &state.at;
        let Some(series) = self.series(at, &state.slice.sources(), wave)? else { return Ok(None) };
        // At the wave of the order itself, the state has the longer series.
        let own = at.susceptibility(&state.slice, &at.moments);
        if series.iter().zip(&own).all(|(a, b)| (a - b).abs() <= 1e-8 * (a.abs() + own[0])) {
            return Ok(Some(state.values[Chi].total()));
        }
        let sum = at.sum_of_chi(&series);
        // It changes with ⟨φ⟩ about as μ₂² does, and is as open to what is unseen as the state's own χ.
        let site = state.slice.sites[0];
        let skew = site.third_cumulant / site.variance.powi(2).max(f64::MIN_POSITIVE);
        let of_position = 2.0 * skew * state.values[OrderParameter].total().error;
        let Budget { value, unseen, rivals, .. } = state.values[Chi];
        let of_others = if unseen + rivals == 0.0 { 0.0 } else { unseen.hypot(rivals) / value };
        Ok(Some(Estimate {
            error: sum.error.hypot(sum.value * of_position.hypot(of_others)),
            ..sum
        }))
    }

    fn gradient_term(&self, state: &State) -> Result<Option<Series>> {
        let at = &state.at;
        let sources = state.slice.sources();
        if let Some(gradient) = self.gradient {
            return gradient.at_sources(at.table.model(), self.physical, &sources).map(Some);
        }
        let chi = at.susceptibility(&state.slice, &vec![1.0; sources.len()]);
        let second_moment = self.series(at, &sources, TwoPoint::SecondMoment)?;
        Ok(second_moment.map(|series| quotient(&quotient(&series, &chi), &chi)))
    }

    /// ξ, unless the lattice has no distances or ξ² is negative. Its error may be infinite.
    pub fn correlation_length(&self, state: &State, chi: Estimate) -> Result<Option<Estimate>> {
        let kappa = self.physical[Layout::KAPPA];
        if state.at.frame != Frame::Own || kappa * state.at.table.surroundings.coordination < 0.0 {
            return Ok(None);
        }
        if state.slice.sites.iter().any(|site| site.is_frozen()) {
            let error = (state.at.strength() * (chi.value + chi.error)).sqrt();
            return Ok(self.gradient.map(|_| Estimate { value: 0.0, error }));
        }
        let Some(series) = self.gradient_term(state)? else { return Ok(None) };
        let term = state.at.sum_as(&series, Family::Dlog);
        if term.value <= 0.0 {
            return Ok((kappa == 0.0).then_some(Estimate { value: 0.0, error: 0.0 }));
        }
        let doubt = (term.error / term.value).hypot(chi.error / chi.value);
        let value =
            (term.value * chi.value / (2 * state.at.table.lattice().dimension) as f64).sqrt();
        Ok(Some(Estimate { value, error: value * doubt / (2.0 - doubt).max(0.0) }))
    }
}
