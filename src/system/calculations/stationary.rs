//! Every point in a box that meets a scheme's condition.

use lattice_lde_runtime::{Error as RuntimeError, Kind};

use super::solve::{ERROR_DIGITS, Solve, TrialValues, box_text};
use crate::system::advice::Setting;
use crate::system::calculation::{Answer, Calculation, Question};
use crate::system::engine::Engine;
use crate::system::error::{Result, refuse};
use crate::system::parameters::Parameters;
use crate::system::point::Point;
use crate::system::precision::Precision;
use crate::system::row::Row;
use crate::system::system::System;
use crate::system::value::{Value, Working};
use crate::system::verify::{Numerical, verified};

/// Lists all the candidates among which these settings would choose. For the `minimum` and
/// `global` schemes, they are the stationary points of f.
#[derive(Clone, Debug)]
pub struct FindStationary(pub Solve);

/// A point that meets a scheme's condition.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StationaryPoint {
    /// All the trial parameters, varied or not.
    pub trial: TrialValues,
    /// The free energy per site.
    pub f: Value,
    /// The explicit ⟨φ⟩.
    pub phi: Value,
    /// The explicit χ.
    pub chi: Value,
    /// The truncation estimate for f.
    pub error: Value,
    /// The nature of the point.
    pub kind: Kind,
}

/// All such points in a box.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StationaryPoints {
    /// The points, by rising j. There is at least one.
    pub points: Vec<StationaryPoint>,
    /// The bounds of each varied parameter.
    pub search_box: Vec<(String, [f64; 2])>,
}

impl Numerical for FindStationary {
    type Result = StationaryPoints;

    fn compute<T: Working>(
        &self,
        engine: &Engine<T>,
        point: &Point,
    ) -> Result<Answer<Self::Result>> {
        let solver = self.0.solver(engine, point)?;
        let physical = point.physical_at(engine.bits());
        let search_box = self.0.search_box(&solver, point, &physical)?;
        let mut points = Vec::new();
        for found in solver.stationary(&physical)? {
            points.push(StationaryPoint {
                trial: TrialValues::new(point, &found.trial),
                f: Value::new(&found.f),
                phi: Value::new(&found.phi),
                chi: Value::new(&found.chi),
                error: Value::rounded(&found.error, ERROR_DIGITS),
                kind: found.kind,
            });
        }
        if points.is_empty() {
            let reason =
                format!("no point in the box {} meets the condition", box_text(&search_box));
            return Err(RuntimeError::NoSolution(reason).into());
        }
        Ok(StationaryPoints { points, search_box }.into())
    }

    fn numbers(found: &mut StationaryPoints) -> Vec<(&str, &mut Value)> {
        let mut numbers = Vec::new();
        for StationaryPoint { trial, f, phi, chi, error, .. } in &mut found.points {
            numbers.extend(trial.numbers());
            numbers.extend([("f", f), ("phi", phi), ("chi", chi), ("error", error)]);
        }
        numbers
    }
}

impl Question for FindStationary {
    fn adjustable(&self) -> &'static [Setting] {
        self.0.adjustable()
    }

    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        if self.0.epsilon.is_some() {
            return refuse("finite differences follow one state, not every stationary point");
        }
        self.0.check(system, given)
    }

    fn inputs(&self, point: &Point, precision: Precision) -> Row {
        self.0.inputs(point, precision)
    }
}

impl Calculation for FindStationary {
    type Output = StationaryPoints;

    fn answer(&self, point: &Point, precision: Precision) -> Result<Answer<StationaryPoints>> {
        verified(self, point, precision)
    }

    fn rows(&self, found: &Answer<StationaryPoints>) -> Vec<Row> {
        let row = |point: &StationaryPoint| {
            (point.trial.row())
                .with("f", &point.f)
                .with("phi", &point.phi)
                .with("chi", &point.chi)
                .with("error", &point.error)
                .with("kind", point.kind.to_string())
                .with("box", box_text(&found.search_box))
        };
        found.points.iter().map(row).collect()
    }
}
