//! The zero-field hopping series.

use lattice_lde_codegen::Wave;
use lattice_lde_runtime::internal::Layout;
use lattice_lde_runtime::{BigRational, Error, Moments, Series};

use crate::system::calculation::{Answer, Calculation, Need, Question};
use crate::system::engine::Engine;
use crate::system::error::{Result, refuse};
use crate::system::monitor::Monitor;
use crate::system::parameters::{IntoExact, Parameters};
use crate::system::point::{Point, at_precision};
use crate::system::precision::{Precision, ROUNDED_DIGITS};
use crate::system::row::Row;
use crate::system::series_route::Route;
use crate::system::system::System;
use crate::system::value::{Value, Wide, Working};
use crate::system::verify::{Numerical, verified};

/// The rounding of a coefficient, over the largest that it could be if nothing cancelled.
const ROUNDING: f64 = 1e-24;

/// The coefficients of κ⁰ … κ^R in a series at zero field, as fractions where they are.
#[derive(Clone, Copy, Debug)]
pub struct ExpandSeries(pub Series);

/// The same for χ at a wave, Σ_x cos(q·x) ⟨φ₁(0) φ₁(x)⟩.
#[derive(Clone, Debug)]
pub struct ExpandWave(Vec<BigRational>);

impl ExpandWave {
    /// At this q, in the reciprocal vectors of the cell; see [`Lattice::wave`](crate::system::Lattice::wave).
    pub fn at(wave: impl IntoIterator<Item = impl IntoExact>) -> Result<Self> {
        let mut components = Vec::new();
        for component in wave {
            match component.into_exact().map_err(|error| error.about("the wave"))?.as_ratio() {
                Some(fraction) => components.push(fraction.clone()),
                None => return refuse("a wave has decimals or fractions"),
            }
        }
        Ok(Self(components))
    }

    pub(super) fn wave(&self, system: &System) -> Result<Wave> {
        Ok(system.lattice().wave(&self.0)?)
    }

    fn route<'a>(&self, point: &Point<'a>) -> Result<Route<'a>> {
        Ok(Route::at_wave(point, self.wave(point.system)?))
    }
}

/// One series, by its route.
struct Expanded<'a> {
    series: Series,
    route: Route<'a>,
    is_rounded: bool,
}

impl Expanded<'_> {
    /// The coefficients that are no fractions. Those that are could be zero, and would then never
    /// settle as decimals.
    fn decimals<T: Working>(
        &self,
        point: &Point,
        bits: u32,
        series: impl FnOnce(&[T]) -> std::result::Result<Vec<T>, Error>,
    ) -> Result<Answer<Vec<Value>>> {
        let model = point.system.model();
        let values = match (point.has_rational_series() && !self.is_rounded, self.series) {
            (false, _) => series(&at_precision(point.beside_kappa(), bits))?,
            (true, Series::LnZ) if model.components() > 0 => {
                let moments = Moments::new(model, &point.couplings_at::<T>(bits), 0)?;
                vec![moments.ln_normalisation().clone()]
            }
            (true, _) => Vec::new(),
        };
        let mut values: Vec<Value> = values.iter().map(Value::new).collect();
        if self.is_rounded {
            self.drop_rounding(point, &mut values)?;
        }
        Ok(values.into())
    }

    /// Keeps the digits that stand above the rounding. A coefficient that has none is 0.
    fn drop_rounding(&self, point: &Point, coefficients: &mut [Value]) -> Result<()> {
        let model = point.system.model();
        let variance = match model.components() {
            0 => 1.0,
            _ => Moments::new(model, &point.couplings_at::<f64>(53), 2)?.central()[2],
        };
        let couplings = at_precision::<f64>(point.layout.named(&point.physical), 53);
        let step = variance * point.system.lattice().summary().size_at(&couplings);
        let sources = match self.series {
            Series::LnZ => 0,
            Series::Chi4 => 2,
            _ => 1,
        };
        for (coefficient, n) in coefficients.iter_mut().zip(0..).skip(1) {
            let rounding = ROUNDING * variance.powi(sources) * step.powi(n);
            match (coefficient.to_f64().abs() / rounding).log10() {
                ..1.0 => *coefficient = Value::new(&0.0),
                digits => coefficient.keep_digits((digits as usize).clamp(1, ROUNDED_DIGITS)),
            }
        }
        Ok(())
    }
}

impl Numerical for Expanded<'_> {
    type Result = Vec<Value>;

    fn compute<T: Working>(&self, engine: &Engine<T>, point: &Point) -> Result<Answer<Vec<Value>>> {
        let evaluator = engine.evaluator()?;
        self.decimals(point, engine.bits(), |couplings| evaluator.series(self.series, couplings))
    }

    fn compute_alone(&self, point: &Point, bits: u32) -> Option<Result<Answer<Vec<Value>>>> {
        let program = self.route.program(Monitor::new()).transpose()?;
        Some(program.and_then(|program| match bits {
            f64::MANTISSA_DIGITS => {
                self.decimals::<f64>(point, bits, |at| program.coefficients(at))
            }
            _ => self.decimals::<Wide>(point, bits, |at| program.coefficients(at)),
        }))
    }

    fn is_rounded(&self, _: &Point) -> bool {
        self.is_rounded
    }

    fn numbers(coefficients: &mut Vec<Value>) -> Vec<(&str, &mut Value)> {
        coefficients.iter_mut().map(|coefficient| ("coefficient", coefficient)).collect()
    }
}

fn at_zero_field<'a>(system: &'a System, given: &Parameters) -> Result<Point<'a>> {
    let point = Point::physical(system, given, Some(Layout::KAPPA))?;
    point.check_zero_field().map(|()| point)
}

fn expand(
    series: Series,
    route: Route,
    point: &Point,
    precision: Precision,
) -> Result<Answer<Vec<Value>>> {
    let is_rounded = match route.program(Monitor::new())? {
        Some(program) => program.is_rounded(),
        None => point.system.lattice().summary().is_rounded(),
    };
    let expanded = Expanded { series, route, is_rounded };
    let mut answer = verified(&expanded, point, precision)?;
    if let Some(fractions) = expanded.route.exact(point.beside_kappa())? {
        let rest = fractions.into_iter().skip(answer.len());
        answer.result.extend(rest.map(|fraction| Value::exact(fraction, precision.bits())));
    }
    Ok(answer)
}

fn rows(coefficients: &[Value]) -> Vec<Row> {
    let row = |(n, value): (usize, &Value)| Row::new().with("n", n).with("coefficient", value);
    coefficients.iter().enumerate().map(row).collect()
}

impl Question for ExpandSeries {
    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        let point = at_zero_field(system, given)?;
        Route::new(&point, self.0).check().map(|()| point)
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
        let mut answer = expand(self.0, Route::new(point, self.0), point, precision)?;
        if self.0 == Series::Mu2 {
            answer.warnings.extend(point.system.lattice().warning_of_distances("mu2", false));
        }
        Ok(answer)
    }

    fn rows(&self, coefficients: &Answer<Vec<Value>>) -> Vec<Row> {
        rows(coefficients)
    }
}

impl Question for ExpandWave {
    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        let point = at_zero_field(system, given)?;
        self.route(&point)?.check().map(|()| point)
    }

    fn need(&self, _: &Point) -> Need {
        Need::Nothing
    }

    fn prepare(&self, point: &Point, monitor: Monitor) -> Result<()> {
        self.route(point)?.program(monitor).map(drop)
    }

    fn inputs(&self, point: &Point, precision: Precision) -> Row {
        let wave: Vec<String> = self.0.iter().map(ToString::to_string).collect();
        let row = point.row(precision.shown()).with("quantity", Series::Chi.name());
        row.with("wave", wave.join(",")).join(precision.row())
    }
}

impl Calculation for ExpandWave {
    type Output = Vec<Value>;

    fn answer(&self, point: &Point, precision: Precision) -> Result<Answer<Vec<Value>>> {
        expand(Series::Chi, self.route(point)?, point, precision)
    }

    fn rows(&self, coefficients: &Answer<Vec<Value>>) -> Vec<Row> {
        rows(coefficients)
    }
}
