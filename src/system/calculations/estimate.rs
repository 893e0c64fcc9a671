//! The model's own observables, with errors.

use lattice_lde_runtime::internal::{Layout, check_estimate};
use lattice_lde_runtime::{Estimation, Model};

use crate::system::Lattice;
use crate::system::advice::Setting;
use crate::system::calculation::{Answer, Calculation, Need, Question};
use crate::system::error::Result;
use crate::system::expansions::Expansions;
use crate::system::monitor::Monitor;
use crate::system::parameters::Parameters;
use crate::system::point::Point;
use crate::system::precision::Precision;
use crate::system::row::Row;
use crate::system::system::System;

/// Estimates the model's own f, ⟨φ⟩, χ, energy, specific heat and ξ, and names its phase. With a time
/// axis there is no ξ, and two components get the density and the cost of the phase.
///
/// It needs order 6 or more. Its errors are far above rounding, so it works in `f64` at any
/// [`Precision`].
///
/// ```
/// use lattice_lde::Phase;
/// use lattice_lde::system::{EstimateState, Parameters, Precision, System};
///
/// let ising = System::named("ising", "square", None, 13)?;
/// let found = ising.run(&EstimateState, &Parameters::new().with("kappa", 0.6)?, Precision::DOUBLE)?;
/// let (phi, yang) = (found.phi.unwrap(), (1.0 - 1.2f64.sinh().powi(-4)).powf(0.125));
/// assert_eq!(found.phase, Phase::Ordered);
/// assert!((phi.value - yang).abs() < 2.0 * phi.error && phi.error < 0.005);
/// # Ok::<(), lattice_lde::system::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct EstimateState;

/// The first order, or the second if an odd N_t brings odd loops within the first.
fn order_with_time(lattice: &Lattice, [bipartite, other]: [usize; 2]) -> usize {
    if lattice.as_seen_at(bipartite).summary().is_bipartite { bipartite } else { other }
}

impl EstimateState {
    /// A high order at which an estimate on this lattice takes at most a second, for one component
    /// and with nothing in the cache. If the expansions come from a file, it is that file's order.
    pub fn default_order(lattice: &Lattice, expansions: &Expansions) -> usize {
        if let Some(order) = expansions.order() {
            return order;
        }
        match (lattice.summary().coordination, lattice.summary().is_bipartite) {
            _ if lattice.summary().has_time() => order_with_time(lattice, [14, 12]),
            _ if lattice.summary().is_weighted() => lattice.max_order().min(12),
            (13.., _) => 12,
            (_, true) => 18,
            (9.., false) => 14,
            (_, false) => 15,
        }
    }

    /// The same for any model. A vector field has many more terms, and takes a second or two.
    pub fn default_order_of(model: &Model, lattice: &Lattice, expansions: &Expansions) -> usize {
        match (model.components(), expansions.order()) {
            (1, _) | (_, Some(_)) => Self::default_order(lattice, expansions),
            _ if lattice.summary().is_weighted() => Self::default_order(lattice, expansions),
            (2, _) if lattice.summary().has_time() => 10,
            _ if lattice.summary().has_time() => order_with_time(lattice, [12, 10]),
            _ if lattice.summary().is_bipartite => 14,
            _ => 11,
        }
    }
}

impl Question for EstimateState {
    fn adjustable(&self) -> &'static [Setting] {
        &[Setting::Order]
    }

    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        check_estimate(system.lattice().summary(), system.order())?;
        Point::physical(system, given, None)
    }

    fn need(&self, _point: &Point) -> Need {
        Need::Potential
    }

    fn inputs(&self, point: &Point, precision: Precision) -> Row {
        point.row(precision.shown())
    }
}

impl Calculation for EstimateState {
    type Output = Estimation;

    fn answer(&self, point: &Point, _precision: Precision) -> Result<Answer<Estimation>> {
        let result = point.system.estimator(Monitor::new())?.estimate(&point.physical_at(53))?;
        let mut warnings = result.warnings.clone();
        let lattice = point.system.lattice();
        if !lattice.summary().has_time() && point.physical_at::<f64>(53)[Layout::KAPPA] >= 0.0 {
            warnings.extend(lattice.warning_of_distances("xi", true));
        }
        Ok(Answer { warnings, result })
    }

    fn rows(&self, found: &Answer<Estimation>) -> Vec<Row> {
        let mut row = Row::new();
        for (name, estimate) in found.values() {
            row = row.with_estimate(name, "error", estimate);
        }
        let row = row.with("phase", found.phase.to_string()).with("warnings", found.tags());
        if !found.has_time() {
            return vec![row.with_estimate("xi", "error", found.xi)];
        }
        let mut row = row;
        for (name, estimate) in found.charge_values() {
            row = row.with_estimate(name, "error", estimate);
        }
        vec![row]
    }
}
