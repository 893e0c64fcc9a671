//! The zero-field hopping series.

use lattice_lde_runtime::internal::Layout;
use lattice_lde_runtime::{Moments, Series};

use crate::system::calculation::{Answer, Calculation};
use crate::system::engine::Engine;
use crate::system::error::Result;
use crate::system::monitor::Monitor;
use crate::system::parameters::Parameters;
use crate::system::point::Point;
use crate::system::precision::Precision;
use crate::system::row::Row;
use crate::system::system::System;
use crate::system::value::{Value, Working};
use crate::system::verify::{Numerical, verified};

/// The coefficients of κ⁰ … κ^R in a series at zero field, as fractions where they are.
#[derive(Clone, Copy, Debug)]
pub struct ExpandSeries(pub Series);

impl Numerical for ExpandSeries {
    type Result = Vec<Value>;

    /// The coefficients that are no fractions. Those that are could be zero, and would then never
    /// settle as decimals.
    fn compute<T: Working>(&self, engine: &Engine<T>, point: &Point) -> Result<Answer<Vec<Value>>> {
        let (model, couplings) = (point.system.model(), point.couplings_at(engine.bits()));
        let values = match (model.has_rational_moments(point.couplings()), self.0) {
            (false, _) => engine.evaluator()?.series(self.0, &couplings)?,
            (true, Series::LnZ) => {
                vec![Moments::new(model, &couplings, 0)?.ln_normalisation().clone()]
            }
            (true, _) => Vec::new(),
        };
        Ok(values.iter().map(Value::new).collect::<Vec<_>>().into())
    }

    fn numbers(coefficients: &mut Vec<Value>) -> Vec<(&str, &mut Value)> {
        coefficients.iter_mut().map(|coefficient| ("coefficient", coefficient)).collect()
    }
}

impl Calculation for ExpandSeries {
    type Output = Vec<Value>;

    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        let point = Point::physical(system, given, Some(Layout::KAPPA))?;
        point.check_zero_field()?;
        Ok(point)
    }

    fn answer(&self, point: &Point, precision: Precision) -> Result<Answer<Vec<Value>>> {
        let mut answer = verified(self, point, precision)?;
        let evaluator = point.system.evaluator(Monitor::new())?;
        if let Some(fractions) = evaluator.exact_series(self.0, point.couplings())? {
            let rest = fractions.into_iter().skip(answer.len());
            answer.result.extend(rest.map(|fraction| Value::exact(fraction, precision.bits())));
        }
        Ok(answer)
    }

    fn inputs(&self, point: &Point, precision: Precision) -> Row {
        point.row(precision.shown()).with("quantity", self.0.name()).join(precision.row())
    }

    fn rows(&self, coefficients: &Answer<Vec<Value>>) -> Vec<Row> {
        let row = |(n, value): (usize, &Value)| Row::new().with("n", n).with("coefficient", value);
        coefficients.iter().enumerate().map(row).collect()
    }
}
