//! The explicit expansions at given trial parameters.

use crate::system::calculation::{Answer, Calculation, Question};
use crate::system::engine::Engine;
use crate::system::error::Result;
use crate::system::parameters::Parameters;
use crate::system::point::Point;
use crate::system::precision::Precision;
use crate::system::row::Row;
use crate::system::system::System;
use crate::system::value::{Value, Working};
use crate::system::verify::{Numerical, verified};

/// f, ⟨φ⟩ and χ, summed to order R. A trial parameter that is not given equals its coupling.
#[derive(Clone, Copy, Debug)]
pub struct Evaluate;

/// Like [`Evaluate`], with each order in δ apart.
#[derive(Clone, Copy, Debug)]
pub struct EvaluateTerms;

/// The three explicit quantities, or one term of each.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluation {
    /// The free energy per site.
    pub f: Value,
    /// ⟨φ⟩.
    pub phi: Value,
    /// The susceptibility χ.
    pub chi: Value,
    /// The density −∂f/∂μ, if there is a chemical potential. The terms do not have it.
    pub density: Option<Value>,
}

impl Evaluation {
    fn new<T: Working>([f, phi, chi]: [&T; 3]) -> Self {
        Self { f: Value::new(f), phi: Value::new(phi), chi: Value::new(chi), density: None }
    }

    fn numbers(&mut self) -> Vec<(&str, &mut Value)> {
        let mut numbers = vec![("f", &mut self.f), ("phi", &mut self.phi), ("chi", &mut self.chi)];
        numbers.extend(self.density.as_mut().map(|density| ("density", density)));
        numbers
    }

    fn row(&self) -> Row {
        let row = Row::new().with("f", &self.f).with("phi", &self.phi).with("chi", &self.chi);
        match &self.density {
            Some(density) => row.with("density", density),
            None => row,
        }
    }
}

impl Numerical for Evaluate {
    type Result = Evaluation;

    fn compute<T: Working>(&self, engine: &Engine<T>, point: &Point) -> Result<Answer<Evaluation>> {
        let (physical, trial) = (point.physical_at(engine.bits()), point.trial_at(engine.bits()));
        let mut found = Evaluation::new(engine.evaluate(&physical, &trial)?.each_ref());
        if point.layout.has_mu() {
            found.density = Some(Value::new(&engine.evaluator()?.density(&physical, &trial)?));
        }
        Ok(found.into())
    }

    fn numbers(result: &mut Evaluation) -> Vec<(&str, &mut Value)> {
        result.numbers()
    }

    fn refine(&self, point: &Point, _: &Evaluation) -> Option<Answer<Evaluation>> {
        self.compute(&Engine::double_double(point)?, point).ok()
    }
}

impl Question for Evaluate {
    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        Point::with_trial(system, given, &[])
    }

    fn inputs(&self, point: &Point, precision: Precision) -> Row {
        let mut row = point.row(precision.shown());
        for (name, value) in point.layout.trial_names().into_iter().zip(point.complete_trial()) {
            row = row.with_parameter(name, Value::typed(&value, precision.shown()));
        }
        row.with("bits", precision.bits() as usize)
    }
}

impl Calculation for Evaluate {
    type Output = Evaluation;

    fn answer(&self, point: &Point, precision: Precision) -> Result<Answer<Evaluation>> {
        verified(self, point, precision)
    }

    fn rows(&self, answer: &Answer<Evaluation>) -> Vec<Row> {
        vec![answer.row()]
    }
}

impl Numerical for EvaluateTerms {
    type Result = Vec<Evaluation>;

    fn compute<T: Working>(
        &self,
        engine: &Engine<T>,
        point: &Point,
    ) -> Result<Answer<Self::Result>> {
        let bits = engine.bits();
        let [f, phi, chi] = engine.terms(&point.physical_at(bits), &point.trial_at(bits))?;
        let terms: Vec<_> =
            (0..f.len()).map(|n| Evaluation::new([&f[n], &phi[n], &chi[n]])).collect();
        Ok(terms.into())
    }

    fn numbers(terms: &mut Self::Result) -> Vec<(&str, &mut Value)> {
        terms.iter_mut().flat_map(Evaluation::numbers).collect()
    }

    fn refine(&self, point: &Point, _: &Self::Result) -> Option<Answer<Self::Result>> {
        self.compute(&Engine::double_double(point)?, point).ok()
    }
}

impl Question for EvaluateTerms {
    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        Evaluate.check(system, given)
    }

    fn inputs(&self, point: &Point, precision: Precision) -> Row {
        Evaluate.inputs(point, precision)
    }
}

impl Calculation for EvaluateTerms {
    type Output = Vec<Evaluation>;

    fn answer(&self, point: &Point, precision: Precision) -> Result<Answer<Self::Output>> {
        verified(self, point, precision)
    }

    fn rows(&self, terms: &Answer<Self::Output>) -> Vec<Row> {
        terms.iter().enumerate().map(|(n, term)| Row::new().with("n", n).join(term.row())).collect()
    }
}
