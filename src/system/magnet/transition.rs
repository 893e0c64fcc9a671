//! The transition of a magnet.

use lattice_lde_runtime::internal::Response;
use lattice_lde_runtime::{Estimate, Pattern, Warning};

use super::{Approach, Magnet};
use crate::system::calculation::Answer;
use crate::system::error::Result;
use crate::system::monitor::Monitor;

/// Where a magnet orders, and how. Temperatures are in kelvin.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MagnetTransition {
    /// T_c or T_N. Without one, a warning says why.
    pub critical_temperature: Option<Estimate>,
    /// That of mean-field theory.
    pub mean_field_temperature: f64,
    /// θ in χ → C/(T − θ).
    pub curie_weiss_temperature: f64,
    /// The order that sets in first.
    pub pattern: Pattern,
    /// Its q, in the reciprocal vectors of the cell, unless there is no pattern.
    pub wave: Option<Vec<f64>>,
    /// The order of the series.
    pub order: usize,
}

impl Magnet {
    pub(super) fn critical_temperature(&self, approach: &Approach) -> Option<Estimate> {
        let kappa = approach.paramagnet.as_ref()?.critical_kappa()?;
        let value = self.0.simplified.exchange / kappa.value;
        Some(Estimate::new(value, value * (kappa.error / kappa.value).hypot(approach.doubt)))
    }

    /// The pattern of the signs, as the moments make it a ferrimagnet's or an antiferromagnet's.
    fn pattern(&self, approach: &Approach) -> Result<Pattern> {
        let ordering = &approach.ordering;
        let lattice = &self.0.simplified.lattice;
        let is_periodic =
            ordering.source.is_none() && ordering.signs.as_ref().is_some_and(|it| it.is_periodic());
        if !is_periodic {
            return Ok(ordering.pattern);
        }
        let uniform = Response { series: Vec::new(), modes: lattice.modes_of_source(true)? };
        let has_moment = uniform.feels(ordering.strength);
        Ok(if has_moment { Pattern::Ferrimagnetic } else { Pattern::Antiferromagnetic })
    }

    /// Its critical temperature and its pattern of order. The [material](Self::material) has its own
    /// warnings.
    pub fn transition(&self, monitor: Monitor) -> Result<Answer<MagnetTransition>> {
        let approach = self.approach(monitor)?;
        let ordering = &approach.ordering;
        let paramagnet = approach.paramagnet.as_ref();
        let critical_temperature = self.critical_temperature(&approach);
        let warning = match (Self::lack_of_order(&approach), critical_temperature) {
            (Some(warning), _) => Some(warning),
            _ if ordering.pattern == Pattern::None => Some(Warning::NoPattern),
            (None, None) => Some(Warning::Unresolved(vec!["critical_temperature"])),
            (None, Some(_)) => paramagnet
                .is_some_and(|it| it.has_several_waves())
                .then_some(Warning::MaybeFirstOrder),
        };
        let result = MagnetTransition {
            critical_temperature,
            mean_field_temperature: self.0.simplified.exchange * ordering.strength / 3.0,
            curie_weiss_temperature: self.0.material.curie_weiss_temperature(),
            pattern: self.pattern(&approach)?,
            wave: ordering.wave.clone(),
            order: paramagnet.map_or(self.0.system.order(), |it| it.order()),
        };
        Ok(Answer { result, warnings: Vec::from_iter(warning) })
    }
}
