//! The model's own observables, with errors, from the resummed expansion at fixed ⟨φ⟩.
//!
//! | Step | Modules |
//! |---|---|
//! | the series in κ at each ⟨φ⟩ | [`slice`](mod@slice), [`table`], [`landscape`] |
//! | the sum of one series, with its error | [`series`] |
//! | the minima of Γ + J m | [`mean_field`], [`valley`] |
//! | Heisenberg spins with weights: their long waves | [`spherical`] |
//! | their observables and errors | [`reading`], [`state`], [`correlations`], [`charge`] |
//! | what no diagram sees | [`droplets`], [`windings`], [`time_loops`] |
//! | the choice among them | [`stability`], [`search`], [`candidates`] |
//! | a vector antiferromagnet in a source | [`canted`] |
//! | what a search for a transition asks | [`boundary`] |
//! | the result | [`bounds`], [`report`] |
//!
//! The numbers that were calibrated are all in [`tuning`].

mod boundary;
mod bounds;
mod candidates;
mod canted;
mod charge;
mod correlations;
mod droplets;
mod estimation;
mod landscape;
mod lone;
mod mean_field;
mod observables;
mod patterns;
mod phase;
mod reading;
mod report;
mod search;
mod second_opinion;
mod series;
mod slice;
mod spherical;
mod stability;
mod state;
mod table;
mod time_loops;
mod tuning;
mod unit;
mod valley;
mod windings;

use std::sync::Arc;

pub use boundary::{Branch, Fate, Outlook};
use correlations::Probe;
pub use estimation::Estimation;
pub use landscape::{Frame, Landscape};
pub use patterns::{Favoured, Patterns, TwoPoint};
pub use phase::Phase;
use report::Report;
use search::{Search, Verdict};
pub(crate) use second_opinion::is_off_model;
pub use spherical::{Modes, Paramagnet, Response, smooth_susceptibility};
use table::too_extreme;
use unit::Unit;

use crate::error::{Error, Result};
use crate::evaluator::{HoppingSeries, Potential};
use crate::model::{CellSite, Model};
use crate::uncertain::Estimate;

/// Estimates a model's observables, with errors, and names its phase. It needs no scheme and no
/// starting point, and works in `f64`.
///
/// It keeps what it has worked out, so use one estimator for a whole scan. Threads can share it.
#[derive(Clone, Debug)]
pub struct Estimator {
    model: Arc<Model>,
    landscape: Landscape,
    patterns: Option<Arc<dyn Patterns>>,
    gradient: Option<HoppingSeries>,
    has_xi: bool,
    has_wave: bool,
}

/// Refuses an order too low to give an error.
pub fn check_estimate(order: usize) -> Result<()> {
    if order >= Estimator::MIN_ORDER {
        return Ok(());
    }
    Err(Error::InvalidInput(format!(
        "an estimate needs order {} or more, to judge its own error",
        Estimator::MIN_ORDER
    )))
}

impl Estimator {
    /// The lowest order.
    pub const MIN_ORDER: usize = 6;

    /// An estimator for the model, lattice and order of this potential. A potential knows neither
    /// distances nor patterns. So this gives no ξ, and no order but a ferromagnet's, or on a plain
    /// bipartite lattice an antiferromagnet's with no source. The estimator of a `System` has those.
    pub fn new(potential: &Potential) -> Result<Self> {
        check_estimate(potential.order())?;
        Ok(Self {
            model: Arc::new(potential.model().clone()),
            landscape: Landscape::new(potential, Frame::Own, Vec::new()),
            patterns: None,
            gradient: None,
            has_xi: true,
            has_wave: false,
        })
    }

    /// The same estimator with ξ, from the series of μ₂/χ² at fixed ⟨φ⟩.
    #[doc(hidden)]
    pub fn with_gradient(self, gradient: HoppingSeries) -> Self {
        Self { gradient: Some(gradient), ..self }
    }

    /// The same estimator with ⟨φ⟩ on these sites.
    #[doc(hidden)]
    pub fn with_sites(self, sites: Vec<CellSite>) -> Self {
        Self { landscape: self.landscape.in_frame(Frame::Own, sites), ..self }
    }

    /// The same estimator with the patterns of its lattice, which may have a wave.
    #[doc(hidden)]
    pub fn with_patterns(self, patterns: Arc<dyn Patterns>, has_wave: bool) -> Self {
        Self { patterns: Some(patterns), has_wave, ..self }
    }

    /// Its own landscape.
    #[doc(hidden)]
    pub fn landscape(&self) -> &Landscape {
        &self.landscape
    }

    /// The same estimator without ξ, which is a little quicker. It shares what this one has worked out.
    pub fn without_xi(&self) -> Self {
        Self { has_xi: false, ..self.clone() }
    }

    /// The observables at these physical parameters.
    pub fn estimate(&self, physical: &[f64]) -> Result<Estimation> {
        self.at_temperature(physical, 1.0)
    }

    /// The same with the whole action divided by a temperature: κ, J and the site couplings. Every
    /// value is that of the divided action, and the internal energy is T ⟨S⟩.
    pub fn at_temperature(&self, physical: &[f64], temperature: f64) -> Result<Estimation> {
        self.landscape.potential.check_physical(physical)?;
        check_temperature(temperature)?;
        let (unit, physical) = self.natural(self.model.layout().divided(physical, temperature))?;
        let mut found = self.in_natural_unit(&physical)?;
        unit.restore(&self.model, &mut found);
        if let Some(Estimate { value, error }) = &mut found.internal_energy {
            *value *= temperature;
            *error *= temperature;
        }
        Ok(found)
    }

    /// The same with errors that cover a relative `doubt` of the temperature.
    #[doc(hidden)]
    pub fn with_doubt(&self, physical: &[f64], temperature: f64, doubt: f64) -> Result<Estimation> {
        let mut found = self.at_temperature(physical, temperature)?;
        found.cover_shifts(doubt, |factor| self.at_temperature(physical, factor * temperature))?;
        Ok(found)
    }

    /// The natural unit of φ at a point, and the point in that unit.
    fn natural(&self, physical: Vec<f64>) -> Result<(Unit, Vec<f64>)> {
        let unit = Unit::of(&self.model, &physical);
        let physical = unit.physical(&self.model, &physical);
        if !physical.iter().all(|value| value.is_finite()) {
            return Err(too_extreme());
        }
        Ok((unit, physical))
    }

    fn probe<'a>(&'a self, physical: &'a [f64]) -> Probe<'a> {
        let patterns = self.patterns.as_deref();
        Probe { own: &self.landscape, patterns, gradient: self.gradient.as_ref(), physical }
    }

    fn verdict(&self, physical: &[f64]) -> Result<Verdict> {
        let probe = self.probe(physical);
        Search::new(&probe.conditions(&self.landscape)?, &probe)?.verdict()
    }

    fn in_natural_unit(&self, physical: &[f64]) -> Result<Estimation> {
        let own = &self.landscape.at(physical)?;
        let layout = self.model.layout();
        let verdict = self.verdict(physical)?;
        let report = Report {
            own,
            probe: &self.probe(physical),
            has_xi: self.has_xi,
            has_wave: self.has_wave,
        };
        let can_cant = own.is_vector() && own.source != 0.0 && !self.model.layout().has_mu();
        let canted = match verdict {
            Verdict::Staggered if can_cant => self.canted(physical)?,
            _ => None,
        };
        let mut found = canted.map_or_else(|| report.values(&verdict), Ok)?;
        if layout.has_mu() {
            let zero = Some(Estimate { value: 0.0, error: 0.0 });
            found.phase_cost =
                match charge::quenched(layout, physical, own.table.lattice().period()) {
                    Some(quenched) => charge::phase_cost(&verdict, &self.verdict(&quenched)?),
                    None => zero,
                };
            if !charge::is_charged(layout, physical) {
                found.density = zero;
            }
        }
        report.add_warnings(&mut found);
        Ok(found)
    }
}

/// Refuses a temperature that cannot divide an action.
pub fn check_temperature(temperature: f64) -> Result<()> {
    if temperature > 0.0 && temperature.is_finite() {
        Ok(())
    } else {
        Err(Error::InvalidInput("the temperature must be positive and finite".into()))
    }
}
