//! The critical point of the order-R approximation.

use lattice_lde_codegen::Formula;
use lattice_lde_runtime::internal::{Layout, check_symmetric};
use lattice_lde_runtime::{Critical, Pattern, Term, Transition, Warning};

use super::vary::Vary;
use crate::system::advice::Setting;
use crate::system::calculation::{Answer, Calculation, Question};
use crate::system::engine::Engine;
use crate::system::error::{Result, refuse};
use crate::system::monitor::Monitor;
use crate::system::parameters::{IntoExact, Parameters};
use crate::system::point::Point;
use crate::system::precision::Precision;
use crate::system::row::{Cell, Row};
use crate::system::system::System;
use crate::system::unknown::{default_unknown, named_unknown};
use crate::system::value::{Value, Working};
use crate::system::verify::{Numerical, verified};

/// Past this order, the formula in e^(−α) is only worked out on request.
const MAX_ORDER_OF_UNASKED_FORMULA: usize = 12;

/// Finds where the symmetric state loses its stability.
///
/// Unless it is [told otherwise](Self::solve_for), it solves for κ. It solves for the coupling of φ²
/// instead, unless that is given, if κ is given or if that coupling has no default.
#[derive(Clone, Debug, Default)]
pub struct FindCritical {
    vary: Vary,
    unknown: Option<String>,
    has_latex: bool,
}

/// A critical point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CriticalPoint {
    /// The name of the parameter that was solved for.
    pub parameter: String,
    /// Its critical value.
    pub value: Value,
    /// The same as a fraction, or for spin-1 up to order 12 as a formula in e^(−α).
    pub exact: Option<Formula>,
    /// What happens there.
    pub transition: Transition,
    /// The largest relative distance in κ to the points of the two orders below, if they have any.
    /// The model's own point can be several times as far.
    pub drift: Option<f64>,
}

/// The position of the one that is named, which must keep the symmetry.
fn even_unknown(system: &System, name: &str) -> Result<usize> {
    let is_odd = |term: &Term| term.coupling() == name && term.power() % 2 == 1;
    if system.model().terms().iter().any(is_odd) {
        return refuse(format!(
            "{name} has no critical value: it breaks the symmetry unless it is 0"
        ));
    }
    named_unknown(system, name)
}

pub(super) fn formula_row(formula: &Formula, has_latex: bool) -> Row {
    let row = Row::new().with("exact", formula.to_string());
    if has_latex { row.with("latex", formula.latex()) } else { row }
}

impl CriticalPoint {
    pub(super) fn row(&self) -> Row {
        Row::new().with(&format!("{}_c", self.parameter), &self.value)
    }
}

impl FindCritical {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the trial parameters that relax, which can change the order of the transition.
    pub fn vary(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self { vary: Vary::new(names), ..self }
    }

    /// Names the parameter to solve for: `kappa`, an even coupling, one of the bonds, `anisotropy` or `mu`.
    pub fn solve_for(self, name: &str) -> Self {
        Self { unknown: Some(name.trim().to_lowercase()), ..self }
    }

    /// Whether a table gets the exact form in LaTeX too.
    pub fn latex(self, has_latex: bool) -> Self {
        Self { has_latex, ..self }
    }

    pub(super) fn settings(&self, point: &Point, precision: Precision) -> Row {
        point.row(precision.shown()).join(self.vary.row())
    }

    pub(super) fn solver<'e, T: Working>(
        &self,
        engine: &'e Engine<T>,
    ) -> Result<lattice_lde_runtime::Solver<'e, T>> {
        Ok(engine.solver().vary(&self.vary.0)?)
    }

    /// The point in the working type, and as a result.
    pub(super) fn locate<T: Working>(
        &self,
        engine: &Engine<T>,
        point: &Point,
    ) -> Result<(Critical<T>, CriticalPoint)> {
        let name = name_of_unknown(point);
        let found = self.solver(engine)?.critical(name, &point.physical_at(engine.bits()))?;
        let (value, Critical { transition, drift, .. }) = (Value::new(&found.value), &found);
        let transition = *transition;
        let drift = *drift;
        Ok((found, CriticalPoint { parameter: name.into(), value, exact: None, transition, drift }))
    }
}

fn name_of_unknown<'a>(point: &'a Point) -> &'a str {
    point.layout.physical_names()[point.unknown.unwrap_or(Layout::KAPPA)]
}

fn exact_form(point: &Point) -> Result<Option<Formula>> {
    let system = point.system;
    let model = point.system.model();
    if point.unknown != Some(Layout::KAPPA) {
        return Ok(None);
    }
    let evaluator = system.evaluator(Monitor::new())?;
    if let Some(fraction) = evaluator.exact_critical_kappa(point.beside_kappa())? {
        return Ok(Some(fraction.into()));
    }
    let has_formula = system.lattice().summary().is_plain()
        && system.order() <= MAX_ORDER_OF_UNASKED_FORMULA
        && Formula::check_critical(model, None, false, system.order()).is_ok()
        && point.layout.physical_names().contains(&"alpha");
    has_formula.then(|| system.critical_in_alpha()).transpose()
}

impl Numerical for FindCritical {
    type Result = CriticalPoint;

    fn compute<T: Working>(
        &self,
        engine: &Engine<T>,
        point: &Point,
    ) -> Result<Answer<CriticalPoint>> {
        let (found, result) = self.locate(engine, point)?;
        Ok(Answer { result, warnings: found.warnings })
    }

    fn compute_rough<T: Working>(
        &self,
        engine: &Engine<T>,
        point: &Point,
    ) -> Result<CriticalPoint> {
        let name = name_of_unknown(point);
        let found = self.solver(engine)?.critical_value(name, &point.physical_at(engine.bits()))?;
        let (value, transition) = (Value::new(&found), Transition::Undecided);
        Ok(CriticalPoint { parameter: name.into(), value, exact: None, transition, drift: None })
    }

    fn numbers(found: &mut CriticalPoint) -> Vec<(&str, &mut Value)> {
        vec![(&found.parameter, &mut found.value)]
    }
}

impl Question for FindCritical {
    fn adjustable(&self) -> &'static [Setting] {
        &[Setting::Order, Setting::Bits, Setting::Vary]
    }

    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        let unknown = match &self.unknown {
            Some(name) => even_unknown(system, name)?,
            None => default_unknown(system.model(), given),
        };
        let point = Point::physical(system, given, Some(unknown))?;
        let varied = self.vary.positions(&point)?;
        check_symmetric(system.model(), &point.physical_at::<f64>(53), &varied)?;
        Ok(point)
    }

    fn unknowns(&self) -> Vec<&str> {
        Vec::from_iter(self.unknown.as_deref())
    }

    fn inputs(&self, point: &Point, precision: Precision) -> Row {
        self.settings(point, precision).join(precision.row())
    }
}

impl Calculation for FindCritical {
    type Output = CriticalPoint;

    fn answer(&self, point: &Point, precision: Precision) -> Result<Answer<CriticalPoint>> {
        let mut answer = verified(self, point, precision)?;
        answer.result.exact = exact_form(point)?;
        if point.system.lattice().summary().is_weighted() {
            let mut found = point.clone();
            if let Some(unknown) = point.unknown {
                found.physical[unknown] = answer.value.to_f64().into_exact()?;
            }
            let is_uniform = found.ordering()?.pattern == Pattern::Ferromagnetic;
            answer.warnings.extend((!is_uniform).then_some(Warning::NotUniform));
        }
        Ok(answer)
    }

    fn rows(&self, found: &Answer<CriticalPoint>) -> Vec<Row> {
        let mut row = found.row();
        if let Some(formula) = &found.exact {
            row = row.join(formula_row(formula, self.has_latex));
        }
        let row =
            row.with("transition", found.transition.to_string()).with("warnings", found.tags());
        vec![row.with("drift", found.drift.map_or(Cell::Missing, |drift| Cell::rounded(&drift, 2)))]
    }
}
