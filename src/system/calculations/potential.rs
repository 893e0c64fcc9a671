//! The effective potential and the equation of state.

use lattice_lde_runtime::Exact;
use lattice_lde_runtime::internal::{check_field, no_potential, stop_if_cancelled};

use crate::system::calculation::{Answer, Calculation, Question};
use crate::system::engine::Engine;
use crate::system::error::{Result, refuse};
use crate::system::parameters::{IntoExact, Parameters};
use crate::system::point::Point;
use crate::system::precision::Precision;
use crate::system::row::Row;
use crate::system::study::Study;
use crate::system::system::System;
use crate::system::value::{Value, Working};
use crate::system::verify::{Numerical, verified};

/// Γ(m) + J m and J(m) at some values m of ⟨φ⟩, as plain sums to order R.
#[derive(Clone, Debug)]
pub struct EvaluatePotential(Vec<Exact>);

/// The expansion at one value of ⟨φ⟩.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PotentialPoint {
    /// The value of ⟨φ⟩.
    pub m: Value,
    /// Γ(m) + J m, whose least value is the free energy.
    pub potential: Value,
    /// J(m), the source at which ⟨φ⟩ = m.
    pub source_at_m: Value,
}

impl EvaluatePotential {
    /// At these values of m.
    pub fn at(values: impl IntoIterator<Item = impl IntoExact>) -> Result<Self> {
        let values = values.into_iter().map(IntoExact::into_exact).collect::<Result<Vec<_>>>()?;
        if values.is_empty() {
            return refuse("the potential needs at least one value of m");
        }
        Study::check_size(values.len()).map(|()| Self(values))
    }
}

impl Numerical for EvaluatePotential {
    type Result = Vec<PotentialPoint>;

    fn compute<T: Working>(
        &self,
        engine: &Engine<T>,
        point: &Point,
    ) -> Result<Answer<Self::Result>> {
        let potential = engine.evaluator()?.potential()?;
        let physical = point.physical_at(engine.bits());
        let mut points = Vec::new();
        for typed in &self.0 {
            stop_if_cancelled();
            let m: T = typed.to_real(engine.bits());
            points.push(PotentialPoint {
                m: Value::new(&m),
                potential: Value::new(&potential.value(&physical, &m)?),
                source_at_m: Value::new(&potential.source(&physical, &m)?),
            });
        }
        Ok(points.into())
    }

    fn numbers(points: &mut Self::Result) -> Vec<(&str, &mut Value)> {
        let mut numbers = Vec::new();
        for PotentialPoint { potential, source_at_m, .. } in points {
            numbers.extend([("potential", potential), ("source_at_m", source_at_m)]);
        }
        numbers
    }
}

impl Question for EvaluatePotential {
    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        if system.model().layout().kinds() > 1 {
            return Err(no_potential().into());
        }
        for m in &self.0 {
            check_field(system.model(), &m.to_real::<f64>(53))?;
        }
        Point::physical(system, given, None)
    }

    fn inputs(&self, point: &Point, precision: Precision) -> Row {
        point.row(precision.shown()).join(precision.row())
    }
}

impl Calculation for EvaluatePotential {
    type Output = Vec<PotentialPoint>;

    fn answer(&self, point: &Point, precision: Precision) -> Result<Answer<Self::Output>> {
        let mut answer = verified(self, point, precision)?;
        for (found, typed) in answer.result.iter_mut().zip(&self.0) {
            found.m = Value::typed(typed, precision.shown());
        }
        Ok(answer)
    }

    fn rows(&self, points: &Answer<Self::Output>) -> Vec<Row> {
        let row = |point: &PotentialPoint| {
            let row = Row::new().with("m", &point.m).with("potential", &point.potential);
            row.with("source_at_m", &point.source_at_m)
        };
        points.iter().map(row).collect()
    }
}
