//! The model's own observables, with errors.

use lattice_lde_codegen::Wave;
use lattice_lde_runtime::internal::{Layout, check_estimate};
use lattice_lde_runtime::{Estimation, Model};

use super::series::ExpandWave;
use crate::system::Lattice;
use crate::system::advice::Setting;
use crate::system::calculation::{Answer, Calculation, Need, Question};
use crate::system::error::Result;
use crate::system::expansions::Expansions;
use crate::system::monitor::Monitor;
use crate::system::parameters::{IntoExact, Parameters};
use crate::system::patterns::quick_order;
use crate::system::point::Point;
use crate::system::precision::Precision;
use crate::system::row::Row;
use crate::system::system::System;

/// Estimates the model's own f, ⟨φ⟩, χ, energy, entropy, heat capacity and ξ, and names its phase. With a
/// time axis there is no ξ, and two components get the density and the cost of the phase. The parameter
/// `temperature` divides the whole action.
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

/// [`EstimateState`] with the structure factor, which is χ at a wave.
///
/// ```
/// use lattice_lde::system::{EstimateWave, Parameters, Precision, System};
///
/// let chain = System::named("ising", "hypercubic", Some(1), 10)?;
/// let at = Parameters::new().with("temperature", 4)?;
/// let found = chain.run(&EstimateWave::at(["1/2"])?, &at, Precision::DOUBLE)?;
/// assert!((found.structure_factor.unwrap().value - (-0.5f64).exp()).abs() < 1e-9);
/// # Ok::<(), lattice_lde::system::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct EstimateWave(ExpandWave);

impl EstimateWave {
    /// At this q, in the reciprocal vectors of the cell; see [`Lattice::wave`].
    pub fn at(wave: impl IntoIterator<Item = impl IntoExact>) -> Result<Self> {
        ExpandWave::at(wave).map(Self)
    }
}

impl From<ExpandWave> for EstimateWave {
    fn from(wave: ExpandWave) -> Self {
        Self(wave)
    }
}

/// The first order, or the second if an odd N_t brings odd loops within the first.
fn order_with_time(lattice: &Lattice, [bipartite, other]: [usize; 2]) -> usize {
    if lattice.as_seen_at(bipartite).summary().is_bipartite { bipartite } else { other }
}

impl EstimateState {
    /// A high order at which an estimate on this lattice takes at most a second, for one component
    /// and with nothing in the cache. If the expansions come from a file, it is that file's order.
    pub fn default_order(lattice: &Lattice, expansions: &Expansions) -> usize {
        Self::default_order_of(&Model::ising(), lattice, expansions)
    }

    /// The same for any model. A vector field has many more terms, and takes a second or two.
    pub fn default_order_of(model: &Model, lattice: &Lattice, expansions: &Expansions) -> usize {
        expansions.order().unwrap_or_else(|| match model.components() {
            components if !lattice.summary().has_time() => quick_order(components, lattice),
            1 => order_with_time(lattice, [14, 12]),
            2 => 10,
            _ => order_with_time(lattice, [12, 10]),
        })
    }
}

impl Question for EstimateState {
    fn adjustable(&self) -> &'static [Setting] {
        &[Setting::Order]
    }

    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        check_estimate(system.order())?;
        Point::with_temperature(system, given, None)
    }

    fn need(&self, _point: &Point) -> Need {
        Need::Potential
    }

    fn inputs(&self, point: &Point, precision: Precision) -> Row {
        point.row(precision.shown())
    }
}

impl Question for EstimateWave {
    fn adjustable(&self) -> &'static [Setting] {
        EstimateState.adjustable()
    }

    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        self.0.wave(system)?;
        EstimateState.check(system, given)
    }

    fn need(&self, point: &Point) -> Need {
        EstimateState.need(point)
    }

    fn inputs(&self, point: &Point, precision: Precision) -> Row {
        EstimateState.inputs(point, precision)
    }
}

fn answer(point: &Point, wave: Option<Wave>) -> Result<Answer<Estimation>> {
    let physical = point.physical_at(53);
    let temperature = point.temperature.as_ref().map_or(1.0, |value| value.to_real(53));
    let estimator = point.system.patterned(Monitor::new())?.estimator(wave);
    let result = estimator.at_temperature(&physical, temperature)?;
    let mut warnings = result.warnings.clone();
    let lattice = point.system.lattice();
    if !lattice.summary().has_time() && physical[Layout::KAPPA] >= 0.0 {
        warnings.extend(lattice.warning_of_distances("xi", false));
    }
    Ok(Answer { warnings, result })
}

fn row(found: &Answer<Estimation>) -> Row {
    let mut row = Row::new();
    for (name, estimate) in found.values() {
        row = row.with_estimate(name, "error", estimate);
    }
    row = row.with("phase", found.phase.to_string()).with("warnings", found.tags());
    if !found.has_time() {
        row = row.with_estimate("xi", "error", found.xi);
    }
    for (name, estimate) in [found.charge_values(), found.thermal_values()].concat() {
        row = row.with_estimate(name, "error", estimate);
    }
    for (site, estimate) in &found.sites {
        row = row.with_estimate(&format!("phi.{site}"), "error", *estimate);
    }
    row
}

impl Calculation for EstimateState {
    type Output = Estimation;

    fn answer(&self, point: &Point, _precision: Precision) -> Result<Answer<Estimation>> {
        answer(point, None)
    }

    fn rows(&self, found: &Answer<Estimation>) -> Vec<Row> {
        vec![row(found)]
    }
}

impl Calculation for EstimateWave {
    type Output = Estimation;

    fn answer(&self, point: &Point, _precision: Precision) -> Result<Answer<Estimation>> {
        answer(point, Some(self.0.wave(point.system)?))
    }

    fn rows(&self, found: &Answer<Estimation>) -> Vec<Row> {
        vec![row(found).with_estimate("structure_factor", "error", found.structure_factor)]
    }
}
