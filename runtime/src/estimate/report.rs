//! From a verdict to the values that are given, and the warnings for those that are not.

use super::correlations::Probe;
use super::estimation::Estimation;
use super::landscape::{Conditions, Frame};
use super::observables::{Budget, Observable::*};
use super::patterns::TwoPoint;
use super::phase::Phase;
use super::search::Verdict;
use super::state::State;
use crate::error::Result;
use crate::uncertain::Estimate;
use crate::warning::Warning;

/// What makes an [`Estimation`].
pub(super) struct Report<'a> {
    pub own: &'a Conditions,
    pub probe: &'a Probe<'a>,
    pub has_xi: bool,
    pub has_wave: bool,
}

impl Report<'_> {
    /// Everything but the cost of the phase and the warnings of gaps.
    pub fn values(&self, verdict: &Verdict) -> Result<Estimation> {
        let time = self.own.table.model().layout().time(self.probe.physical).len();
        let mut found = Estimation::blank(Phase::Undecided, time);
        found.sites = self.own.sites.iter().map(|site| (site.name.clone(), None)).collect();
        match verdict {
            Verdict::State(phase, state) => {
                found.phase = *phase;
                found.warnings.extend((*phase == Phase::Undecided).then_some(Warning::Undecided));
                self.add_observables(&mut found, state);
                self.add_correlations(&mut found, State::clone(state))?;
            }
            Verdict::Lost(phase) => {
                let zero =
                    (*phase == Phase::Symmetric).then_some(Estimate { value: 0.0, error: 0.0 });
                (found.phase, found.phi, found.order_parameter) = (*phase, zero, zero);
                found.sites.iter_mut().for_each(|(_, value)| *value = zero);
            }
            Verdict::Staggered => found.warnings.push(Warning::Staggered),
        }
        Ok(found)
    }

    fn add_observables(&self, found: &mut Estimation, state: &State) {
        let given = |which| self.own.given(which, state.values[which].total());
        found.f = given(F);
        found.phi = given(Phi);
        found.energy = given(Energy);
        found.specific_heat = given(SpecificHeat);
        found.entropy = given(Entropy);
        found.heat_capacity = given(HeatCapacity);
        found.internal_energy = given(Action);
        found.order_parameter = given(OrderParameter);
        found.density = given(Density).filter(|_| self.own.table.model().layout().has_mu());
        for ((_, value), budget) in found.sites.iter_mut().zip(state.values.sites()) {
            *value = self.own.given(Phi, budget.total());
        }
    }

    /// The uniform χ, the structure factor and ξ.
    fn add_correlations(&self, found: &mut Estimation, mut state: State) -> Result<()> {
        let is_decided = found.phase != Phase::Undecided;
        let is_ordered = matches!(found.phase, Phase::Ordered | Phase::Antiferromagnetic);
        let is_massless =
            is_ordered && self.own.table.model().has_infinite_chi(state.at.dimension());
        if is_massless {
            state.values[Chi] = Budget::UNKNOWN;
        }
        let given = |chi: Option<Estimate>| self.own.given(Chi, chi?);
        if !matches!(state.at.frame, Frame::Reversed { .. }) {
            found.chi = given(Some(state.values[Chi].total()));
            found.warnings.extend(is_massless.then_some(Warning::Goldstone));
        } else if is_decided && self.own.is_vector() {
            found.chi = given(self.probe.chi_across(&state)?);
        } else if is_decided {
            found.chi = given(self.probe.chi(&state, TwoPoint::Uniform)?);
        }
        if self.has_wave && is_decided {
            found.structure_factor = given(self.probe.chi(&state, TwoPoint::Given)?);
        }
        // Where χ is missing, its own warning covers ξ.
        if let Some(chi) = found.chi.filter(|_| self.has_xi)
            && let Some(xi) = self.probe.correlation_length(&state, chi)?
        {
            found.xi = given(Some(xi));
            found.warnings.extend(found.xi.is_none().then(|| Warning::Unresolved(vec!["xi"])));
        }
        Ok(())
    }

    /// Names the values that are missing, unless another warning explains them, and the limits of the order.
    pub fn add_warnings(&self, found: &mut Estimation) {
        let table = &self.own.table;
        let has = |warning: Warning| found.warnings.contains(&warning);
        let mut all = [found.values(), found.charge_values(), found.thermal_values()].concat();
        all.extend(self.has_wave.then_some(("structure_factor", found.structure_factor)));
        all.extend(
            found.sites.iter().any(|site| site.1.is_none()).then_some(("phi by site", None)),
        );
        let is_explained =
            |name: &str| has(Warning::Staggered) || (name == "chi" && has(Warning::Goldstone));
        all.retain(|(name, value)| value.is_none() && !is_explained(name));
        let mut names: Vec<&str> = all.iter().map(|(name, _)| *name).collect();
        if let Some(Warning::Unresolved(more)) =
            found.warnings.pop_if(|last| matches!(last, Warning::Unresolved(_)))
        {
            names.extend(more);
        }
        if self.own.is_vector()
            && !table.model().can_order(self.own.dimension())
            && found.chi.is_none()
            && !found.warnings.contains(&Warning::Staggered)
        {
            found.warnings.push(Warning::NoOrder);
        }
        found.warnings.extend((!names.is_empty()).then_some(Warning::Unresolved(names)));
        found.warnings.extend(Warning::of_loops(table.lattice(), table.order()));
        found.warnings.extend(Warning::of_period(table.lattice(), table.order()));
    }
}
