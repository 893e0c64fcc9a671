//! The model's own observables, with errors, from the resummed expansion at fixed ⟨φ⟩.
//!
//! [`table`] holds the series at each ⟨φ⟩, [`reading`] resums them through one order, [`branch`]
//! follows a state through the orders, and [`phase`] chooses among the states.

mod branch;
mod charge;
mod chebyshev;
mod error_bar;
mod estimation;
mod instability;
mod length;
mod lone;
mod mean_field;
mod observables;
mod phase;
mod reading;
mod second_opinion;
mod table;
mod unit;
mod windings;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

pub use estimation::Estimation;
use estimation::{LEAST_VECTOR_ERROR, known};
pub use phase::Phase;
use phase::{Verdict, decide};
use reading::View;
pub(crate) use second_opinion::is_off_model;
use table::{Table, too_extreme};
use unit::Unit;

use crate::error::{Error, Result};
use crate::evaluator::{HoppingSeries, LatticeSummary, Potential};
use crate::model::{Layout, Model};
use crate::uncertain::Estimate;
use crate::warning::Warning;

/// A scan over a coupling should not keep the table of every value.
const MAX_TABLES: usize = 16;

/// Estimates a model's observables, with errors, and names its phase. It needs no scheme and no
/// starting point, and works in `f64`.
///
/// It keeps what it has worked out, so use one estimator for a whole scan. Threads can share it.
#[derive(Clone, Debug)]
pub struct Estimator {
    model: Arc<Model>,
    /// With the site's values in their natural [`Unit`].
    potential: Potential,
    gradient: Option<HoppingSeries>,
    tables: Arc<Mutex<VecDeque<Arc<Table>>>>,
}

/// Refuses an order too low to give an error.
pub fn check_estimate(lattice: &LatticeSummary, order: usize) -> Result<()> {
    if lattice.is_weighted() {
        return Err(Error::InvalidInput(
            "an estimate takes only bonds of weight 1 and equivalent sites; on this lattice, use \
             the series, their extrapolation, or the truncated expansion"
                .into(),
        ));
    }
    match order >= Estimator::MIN_ORDER {
        true => Ok(()),
        false => Err(Error::InvalidInput(format!(
            "an estimate needs order {} or more, to judge its own error",
            Estimator::MIN_ORDER
        ))),
    }
}

impl Estimator {
    /// The lowest order.
    pub const MIN_ORDER: usize = 6;

    /// An estimator for the model, lattice and order of this potential.
    pub fn new(potential: &Potential) -> Result<Self> {
        check_estimate(potential.lattice(), potential.order())?;
        let model = Arc::new(potential.model().clone());
        let potential = potential.with_values_of(Unit::of_values(&model).model(&model));
        Ok(Self { model, potential, gradient: None, tables: Arc::default() })
    }

    /// The same estimator with ξ, from the series of μ₂/χ² at fixed ⟨φ⟩.
    #[doc(hidden)]
    pub fn with_gradient(self, gradient: HoppingSeries) -> Self {
        Self { gradient: Some(gradient), ..self }
    }

    /// The same estimator without ξ, which is a little quicker. It shares what this one has worked out.
    pub fn without_xi(&self) -> Self {
        Self { gradient: None, ..self.clone() }
    }

    /// The observables at these physical parameters.
    pub fn estimate(&self, physical: &[f64]) -> Result<Estimation> {
        self.potential.check_physical(physical)?;
        let unit = Unit::of(&self.model, physical);
        let physical = unit.physical(&self.model, physical);
        if !physical.iter().all(|value| value.is_finite()) {
            return Err(too_extreme());
        }
        let mut found = self.in_natural_unit(&physical)?;
        unit.restore(&self.model, &mut found);
        Ok(found)
    }

    fn in_natural_unit(&self, physical: &[f64]) -> Result<Estimation> {
        let (table, order) = (&*self.table(physical), self.potential.order());
        let view =
            View { table, kappa: physical[Layout::KAPPA], source: physical[Layout::SOURCE], order };
        let verdict = decide(view)?;
        let mut found = Estimation::new(&verdict, view);
        // Where χ is missing, its own warning covers ξ.
        if let (Some(gradient), Verdict::State(_, state), Some(_)) =
            (&self.gradient, &verdict, found.chi)
        {
            found.xi = length::correlation_length(view, gradient, state);
            // ξ² has the sign of κ, so at a negative one nothing is missing.
            if found.xi.is_none() && view.kappa >= 0.0 {
                found.note_unresolved("xi");
            }
        }
        if table.model().layout().has_mu() {
            self.add_charge(&mut found, view, &verdict, physical)?;
        }
        found.warnings.extend(Warning::of_loops(table.lattice(), order));
        found.warnings.extend(Warning::of_period(table.lattice(), order));
        Ok(found)
    }

    /// Adds the density and the cost of the phase.
    fn add_charge(
        &self,
        found: &mut Estimation,
        view: View,
        verdict: &Verdict,
        physical: &[f64],
    ) -> Result<()> {
        let (layout, mut quenched) = (view.table.model().layout(), physical.to_vec());
        let bond = layout.bond_inputs(physical);
        let [.., anisotropy, mu] = &mut quenched[..] else { unreachable!("the model has mu") };
        (*anisotropy, *mu) = (bond[0], 0.0);
        if bond[1] == 0.0 {
            let zero = Some(Estimate { value: 0.0, error: 0.0 });
            (found.density, found.phase_cost) = (zero, zero);
            return Ok(());
        }
        if let Verdict::State(phase, state) = verdict {
            // Reversing the field on one sublattice reverses κ, and keeps the density.
            let is_mirrored = *phase == Phase::Antiferromagnetic;
            let view = View { kappa: if is_mirrored { -view.kappa } else { view.kappa }, ..view };
            let density = charge::density(view, state)?;
            // It has the sign of μ, so an error past the value says little. At a threshold of zero
            // temperature it still bounds the onset.
            let is_onset = *phase != Phase::Symmetric && view.table.windings.is_none();
            let is_telling = is_onset || density.error <= density.value.abs();
            found.density = known(density, LEAST_VECTOR_ERROR).filter(|_| is_telling);
        }
        // With two sites in time the action is real.
        found.phase_cost = if view.table.lattice().period() == Some(2) {
            Some(Estimate { value: 0.0, error: 0.0 })
        } else {
            let other = View { table: &self.table(&quenched), ..view };
            let cost = charge::phase_cost((view, verdict), (other, &decide(other)?))?;
            cost.and_then(|cost| known(cost, LEAST_VECTOR_ERROR))
        };
        for (name, value) in found.charge_values() {
            if value.is_none() && !matches!(verdict, Verdict::Staggered) {
                found.note_unresolved(name);
            }
        }
        Ok(())
    }

    fn table(&self, physical: &[f64]) -> Arc<Table> {
        let mut tables = self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = tables.iter().find(|table| table.serves(physical)) {
            return Arc::clone(known);
        }
        tables.truncate(MAX_TABLES - 1);
        tables.push_front(Arc::new(Table::new(&self.potential, physical)));
        Arc::clone(&tables[0])
    }
}
