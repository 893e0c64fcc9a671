//! A magnet's results as rows, for a [`Study`](crate::system::Study).

use lattice_lde_runtime::Warning;

use super::Magnet;
use crate::system::advice::Setting;
use crate::system::calculation::{Answer, Calculation, Need, Question};
use crate::system::error::{Error, Result, refuse};
use crate::system::monitor::Monitor;
use crate::system::parameters::{Grid, Parameters};
use crate::system::point::Point;
use crate::system::precision::Precision;
use crate::system::report::Report;
use crate::system::row::{Cell, Row};
use crate::system::study::Study;
use crate::system::system::System;
use crate::system::value::Value;
use lattice_lde_runtime::internal::Layout;

/// The constants are converted to this many digits.
const DIGITS: usize = 7;

/// The rows of a magnet. With no parameters that is its transition, and with a `temperature` and any
/// `field` its state.
#[derive(Clone, Debug)]
pub struct MagnetTable {
    magnet: Magnet,
    is_paramagnet: bool,
}

impl Magnet {
    /// The rows that `lde magnet` prints. For the `paramagnet` they have only its smooth
    /// [`susceptibility`](Self::susceptibility).
    pub fn table(&self, paramagnet: bool) -> MagnetTable {
        MagnetTable { magnet: self.clone(), is_paramagnet: paramagnet }
    }
}

/// T and B.
fn conditions(point: &Point) -> Option<[f64; 2]> {
    let field = &point.physical[Layout::SOURCE];
    point.temperature.as_ref().map(|temperature| [temperature, field].map(|it| it.to_real(53)))
}

impl MagnetTable {
    /// Runs it for every combination in a grid, on all cores.
    pub fn run(&self, grid: Grid, monitor: Monitor) -> Result<Report<Row>> {
        Study::new(vec![self.magnet.system().clone()], grid, vec![Precision::DOUBLE])
            .run(self, monitor)
    }

    fn transition(&self) -> Result<Answer<Row>> {
        let mut found = self.magnet.transition(Monitor::new())?;
        let warnings = found.warnings.clone();
        found.warnings.extend_from_slice(self.magnet.material().warnings());
        let row = Row::new()
            .with("order", found.order)
            .with_estimate("critical_temperature", "error", found.critical_temperature)
            .with("mean_field_temperature", Cell::rounded(&found.mean_field_temperature, DIGITS))
            .with("curie_weiss_temperature", Cell::rounded(&found.curie_weiss_temperature, DIGITS))
            .with_pattern(found.pattern, found.wave.as_deref())
            .with("warnings", found.tags());
        Ok(Answer { result: row, warnings })
    }

    fn paramagnet(&self, temperature: f64) -> Result<Answer<Row>> {
        let chi = self.magnet.susceptibility(temperature)?;
        // A fit takes differences, and so needs more digits than are significant.
        let value = chi.map_or(Cell::Missing, |chi| Cell::rounded(&chi.value, 15));
        let error = chi
            .filter(|chi| chi.error.is_finite())
            .map_or(Cell::Missing, |chi| Cell::rounded(&chi.error, 2));
        let warnings = Vec::from_iter(chi.is_none().then_some(Warning::BelowTransition));
        let mut found = Answer { result: Row::new(), warnings };
        let row = Row::new().with("susceptibility", value).with("susceptibility_error", error);
        found.result = row.with("warnings", found.tags());
        Ok(found)
    }

    fn state(&self, [temperature, field]: [f64; 2]) -> Result<Answer<Row>> {
        let found = self.magnet.state(temperature, field)?;
        let mut row = Row::new();
        for (name, estimate) in found.values() {
            row = row.with_estimate(name, "error", estimate);
        }
        let row = row.with("phase", found.phase.to_string()).with("warnings", found.tags());
        Ok(Answer { result: row, warnings: found.warnings })
    }
}

impl Question for MagnetTable {
    fn adjustable(&self) -> &'static [Setting] {
        &[Setting::Order]
    }

    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        let known = ["temperature", "field"];
        if let Some(name) = given.names().find(|name| !known.contains(name)) {
            let known = known.map(String::from).into();
            return Err(Error::UnknownParameter {
                model: "a magnet".into(),
                name: name.into(),
                known,
            });
        }
        let field = given.get("field").cloned().unwrap_or(0.into());
        let own = given.without("field").with("kappa", 1)?.with("source", field)?;
        let point = Point::with_temperature(system, &own, None)?;
        match conditions(&point) {
            None if self.is_paramagnet || given.get("field").is_some() => {
                return refuse("a field, or the paramagnet, needs a temperature");
            }
            None => {}
            Some([_, field]) if self.is_paramagnet && field != 0.0 => {
                return refuse("the paramagnet's smooth susceptibility is that of zero field");
            }
            Some(_) if self.is_paramagnet && self.magnet.material().moments().is_none() => {
                return refuse(Warning::NoMoments.to_string());
            }
            Some([temperature, field]) => {
                self.magnet.reduced(temperature, field)?;
                if !self.is_paramagnet {
                    system.check_expansion()?;
                }
            }
        }
        Ok(point)
    }

    fn need(&self, point: &Point) -> Need {
        if point.temperature.is_some() && !self.is_paramagnet {
            Need::Potential
        } else {
            Need::Nothing
        }
    }

    fn prepare(&self, point: &Point, monitor: Monitor) -> Result<()> {
        self.magnet.approach(monitor)?;
        if conditions(point).is_some_and(|[_, field]| field == 0.0) {
            self.magnet.uniform(monitor)?;
        }
        Ok(())
    }

    fn inputs(&self, point: &Point, precision: Precision) -> Row {
        let row = Row::new().with("material", self.magnet.material().name());
        let Some(temperature) = &point.temperature else { return row };
        let typed = |value| Value::typed(value, precision.shown());
        let row = if self.is_paramagnet { row } else { row.with("order", point.system.order()) };
        row.with("field", typed(&point.physical[Layout::SOURCE]))
            .with("temperature", typed(temperature))
    }
}

impl Calculation for MagnetTable {
    type Output = Row;

    fn answer(&self, point: &Point, _precision: Precision) -> Result<Answer<Row>> {
        match conditions(point) {
            None => self.transition(),
            Some([temperature, _]) if self.is_paramagnet => self.paramagnet(temperature),
            Some(conditions) => self.state(conditions),
        }
    }

    fn rows(&self, found: &Answer<Row>) -> Vec<Row> {
        vec![found.result.clone()]
    }
}
