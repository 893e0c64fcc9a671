//! The zero-field hopping series.

use lattice_lde_runtime::internal::Layout;
use lattice_lde_runtime::{Error, Moments, Series};

use crate::system::calculation::{Answer, Calculation, Need, Question};
use crate::system::engine::Engine;
use crate::system::error::Result;
use crate::system::monitor::Monitor;
use crate::system::parameters::Parameters;
use crate::system::point::{Point, at_precision};
use crate::system::precision::Precision;
use crate::system::row::Row;
use crate::system::series_route::Route;
use crate::system::system::System;
use crate::system::value::{Value, Wide, Working};
use crate::system::verify::{Numerical, verified};

/// The coefficients of κ⁰ … κ^R in a series at zero field, as fractions where they are.
#[derive(Clone, Copy, Debug)]
pub struct ExpandSeries(pub Series);

impl ExpandSeries {
    /// The coefficients that are no fractions. Those that are could be zero, and would then never
    /// settle as decimals.
    fn decimals<T: Working>(
        &self,
        point: &Point,
        bits: u32,
        series: impl FnOnce(&[T]) -> std::result::Result<Vec<T>, Error>,
    ) -> Result<Answer<Vec<Value>>> {
        let (model, couplings) = (point.system.model(), at_precision(point.beside_kappa(), bits));
        let values = match (point.has_rational_series(), self.0) {
            (false, _) => series(&couplings)?,
            (true, Series::LnZ) if model.components() > 0 => {
                vec![
                    Moments::new(model, &point.couplings_at::<T>(bits), 0)?
                        .ln_normalisation()
                        .clone(),
                ]
            }
            (true, _) => Vec::new(),
        };
        Ok(values.iter().map(Value::new).collect::<Vec<_>>().into())
    }
}

impl Numerical for ExpandSeries {
    type Result = Vec<Value>;

    fn compute<T: Working>(&self, engine: &Engine<T>, point: &Point) -> Result<Answer<Vec<Value>>> {
        let evaluator = engine.evaluator()?;
        self.decimals(point, engine.bits(), |couplings| evaluator.series(self.0, couplings))
    }

    fn compute_alone(&self, point: &Point, bits: u32) -> Option<Result<Answer<Vec<Value>>>> {
        let program = Route::new(point, self.0).program(Monitor::new()).transpose()?;
        Some(program.and_then(|program| match bits {
            f64::MANTISSA_DIGITS => {
                self.decimals::<f64>(point, bits, |at| program.coefficients(at))
            }
            _ => self.decimals::<Wide>(point, bits, |at| program.coefficients(at)),
        }))
    }

    fn numbers(coefficients: &mut Vec<Value>) -> Vec<(&str, &mut Value)> {
        coefficients.iter_mut().map(|coefficient| ("coefficient", coefficient)).collect()
    }
}

impl Question for ExpandSeries {
    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        let point = Point::physical(system, given, Some(Layout::KAPPA))?;
        point.check_zero_field()?;
        Route::new(&point, self.0).check()?;
        Ok(point)
    }

    fn need(&self, point: &Point) -> Need {
        if Route::new(point, self.0).uses_evaluator() { Need::Engine } else { Need::Nothing }
    }

    fn prepare(&self, point: &Point, monitor: Monitor) -> Result<()> {
        Route::new(point, self.0).program(monitor).map(drop)
    }

    fn inputs(&self, point: &Point, precision: Precision) -> Row {
        point.row(precision.shown()).with("quantity", self.0.name()).join(precision.row())
    }
}

impl Calculation for ExpandSeries {
    type Output = Vec<Value>;

    fn answer(&self, point: &Point, precision: Precision) -> Result<Answer<Vec<Value>>> {
        let mut answer = verified(self, point, precision)?;
        if let Some(fractions) = Route::new(point, self.0).exact(point.beside_kappa())? {
            let rest = fractions.into_iter().skip(answer.len());
            answer.result.extend(rest.map(|fraction| Value::exact(fraction, precision.bits())));
        }
        if self.0 == Series::Mu2 {
            answer.warnings.extend(point.system.lattice().warning_of_distances("mu2"));
        }
        Ok(answer)
    }

    fn rows(&self, coefficients: &Answer<Vec<Value>>) -> Vec<Row> {
        let row = |(n, value): (usize, &Value)| Row::new().with("n", n).with("coefficient", value);
        coefficients.iter().enumerate().map(row).collect()
    }
}
