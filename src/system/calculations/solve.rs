//! The optimised state.

use std::ops::Index;

use lattice_lde_runtime::internal::{check_bounds, check_scheme, check_step};
use lattice_lde_runtime::{Error as RuntimeError, Exact, Kind, Scheme, Solution, Solver};

use super::vary::Vary;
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

/// A truncation estimate is good to a factor, not to many digits.
pub(super) const ERROR_DIGITS: usize = 3;
const BOX_DIGITS: usize = 6;

/// Fixes the trial parameters by a scheme. By default that is the first minimum of f in j.
///
/// A trial parameter among the [`Parameters`] is held at its value. If it is varied, the `minimum`
/// scheme starts there.
#[derive(Clone, Debug, Default)]
pub struct Solve {
    scheme: Scheme,
    vary: Vary,
    bounds: Vec<(String, [f64; 2])>,
    pub(super) epsilon: Option<Exact>,
}

/// The values of the trial parameters. Index it by name, as in `state.trial["j"]`.
#[derive(Clone, Debug)]
pub struct TrialValues(Vec<(String, Value)>);

/// An optimised state. A derivative that does not exist is NaN.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct State {
    /// All the trial parameters, varied or not.
    pub trial: TrialValues,
    /// The free energy per site.
    pub f: Value,
    /// The explicit ⟨φ⟩.
    pub phi: Value,
    /// The explicit χ.
    pub chi: Value,
    /// df/dJ of the optimised f.
    pub phi_diff: Value,
    /// −d²f/dJ² of the optimised f.
    pub chi_diff: Value,
    /// df/dκ of the optimised f.
    pub energy: Value,
    /// −κ² d²f/dκ² of the optimised f.
    pub specific_heat: Value,
    /// −df/dμ of the optimised f, if there is a chemical potential.
    pub density: Option<Value>,
    /// The truncation estimate for f.
    pub error: Value,
    /// The nature of the point.
    pub kind: Kind,
    /// ⟨φ⟩ by a finite difference, if a step was set.
    pub phi_fd: Option<Value>,
    /// χ by a finite difference, if a step was set.
    pub chi_fd: Option<Value>,
    /// The bounds within which the state was sought, by name.
    pub search_box: Vec<(String, [f64; 2])>,
}

impl TrialValues {
    /// The value of a trial parameter, if there is one of this name.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    /// Each name with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }

    pub(super) fn new<T: Working>(point: &Point, values: &[T]) -> Self {
        let names = point.layout.trial_names().into_iter().map(String::from);
        Self(names.zip(values.iter().map(Value::new)).collect())
    }

    pub(super) fn numbers(&mut self) -> Vec<(&str, &mut Value)> {
        self.0.iter_mut().map(|(name, value)| (name.as_str(), value)).collect()
    }

    pub(super) fn row(&self) -> Row {
        self.iter().fold(Row::new(), |row, (name, value)| row.with_parameter(name, value))
    }
}

impl Index<&str> for TrialValues {
    type Output = Value;

    fn index(&self, name: &str) -> &Value {
        self.get(name).unwrap_or_else(|| panic!("there is no trial parameter {name:?}"))
    }
}

/// Such as `j=-3..3,k=0..2`.
pub(super) fn box_text(sides: &[(String, [f64; 2])]) -> String {
    let side = |(name, ends): &(String, [f64; 2])| {
        let [low, high] = ends.map(|end| Value::rounded(&end, BOX_DIGITS));
        format!("{name}={low}..{high}")
    };
    sides.iter().map(side).collect::<Vec<_>>().join(",")
}

impl Solve {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the scheme.
    pub fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// Sets the trial parameters to vary, which must include j.
    pub fn vary(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self { vary: Vary::new(names), ..self }
    }

    /// Confines a varied parameter; see [`Solver::bounds`].
    pub fn bounds(mut self, name: &str, low: f64, high: f64) -> Self {
        let name = name.trim().to_lowercase();
        self.bounds.retain(|(known, _)| *known != name);
        self.bounds.push((name, [low, high]));
        self
    }

    /// Also takes ⟨φ⟩ and χ by finite differences of f, with this step in J.
    pub fn finite_differences(self, epsilon: Exact) -> Self {
        Self { epsilon: Some(epsilon), ..self }
    }

    pub(super) fn solver<'e, T: Working>(
        &self,
        engine: &'e Engine<T>,
        point: &Point,
    ) -> Result<Solver<'e, T>> {
        let mut solver = engine.solver().scheme(self.scheme).vary(&self.vary.0)?;
        for (name, given) in point.layout.trial_names().into_iter().zip(&point.trial) {
            if let Some(value) = given {
                solver = solver.start(name, value.to_real(engine.bits()))?;
            }
        }
        for (name, [low, high]) in &self.bounds {
            solver = solver.bounds(name, *low, *high)?;
        }
        Ok(solver)
    }

    /// The whole box that a solver searches.
    pub(super) fn search_box<T: Working>(
        &self,
        solver: &Solver<T>,
        point: &Point,
        physical: &[T],
    ) -> Result<Vec<(String, [f64; 2])>> {
        let names = point.layout.trial_names();
        let varied = self.vary.positions(point)?.into_iter().map(|a| names[a].into());
        Ok(varied.zip(solver.search_box(physical)?).collect())
    }

    /// The state that `solve` finds with this solver.
    fn state<'e, T: Working>(
        &self,
        solver: Solver<'e, T>,
        solve: impl Fn(&Solver<'e, T>, &[T]) -> std::result::Result<Solution<T>, RuntimeError>,
        point: &Point,
        bits: u32,
    ) -> Result<Answer<State>> {
        let physical = point.physical_at(bits);
        let found = solve(&solver, &physical)?;
        let mut state = State {
            trial: TrialValues::new(point, &found.trial),
            f: Value::new(&found.f),
            phi: Value::new(&found.phi),
            chi: Value::new(&found.chi),
            phi_diff: Value::new(&found.phi_diff),
            chi_diff: Value::new(&found.chi_diff),
            energy: Value::new(&found.energy),
            specific_heat: Value::new(&found.specific_heat),
            density: found.density.as_ref().map(Value::new),
            error: Value::rounded(&found.error, ERROR_DIGITS),
            kind: found.kind,
            phi_fd: None,
            chi_fd: None,
            search_box: match self.scheme {
                Scheme::Minimum => self.bounds.clone(),
                _ => self.search_box(&solver, point, &physical)?,
            },
        };
        if let Some(epsilon) = &self.epsilon {
            let step = epsilon.to_real(bits);
            let (phi, chi) = solver.finite_differences(&physical, &found, &step)?;
            (state.phi_fd, state.chi_fd) = (Some(Value::new(&phi)), Some(Value::new(&chi)));
        }
        Ok(Answer { result: state, warnings: found.warnings })
    }
}

impl Numerical for Solve {
    type Result = State;

    fn compute<T: Working>(&self, engine: &Engine<T>, point: &Point) -> Result<Answer<State>> {
        self.state(self.solver(engine, point)?, Solver::solve, point, engine.bits())
    }

    fn compute_rough<T: Working>(&self, engine: &Engine<T>, point: &Point) -> Result<State> {
        Ok(self.state(self.solver(engine, point)?, Solver::unchecked, point, engine.bits())?.result)
    }

    fn refine(&self, point: &Point, rough: &State) -> Option<Answer<State>> {
        let engine = &Engine::double_double(point)?;
        let trial = rough.trial.iter().map(|(_, value)| value.to_f64()).collect();
        let solver = self.solver(engine, point).ok()?.refining(trial);
        self.state(solver, Solver::solve, point, engine.bits()).ok()
    }

    fn numbers(state: &mut State) -> Vec<(&str, &mut Value)> {
        let mut numbers = state.trial.numbers();
        numbers.extend([
            ("f", &mut state.f),
            ("phi", &mut state.phi),
            ("chi", &mut state.chi),
            ("phi_diff", &mut state.phi_diff),
            ("chi_diff", &mut state.chi_diff),
            ("energy", &mut state.energy),
            ("specific_heat", &mut state.specific_heat),
            ("error", &mut state.error),
        ]);
        numbers.extend(state.density.as_mut().map(|density| ("density", density)));
        if let (Some(phi), Some(chi)) = (&mut state.phi_fd, &mut state.chi_fd) {
            numbers.extend([("phi_fd", phi), ("chi_fd", chi)]);
        }
        numbers
    }
}

impl Question for Solve {
    fn adjustable(&self) -> &'static [Setting] {
        &[Setting::Order, Setting::Bits, Setting::Vary, Setting::Scheme]
    }

    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        let point = Point::with_trial(system, given, &self.vary.0)?;
        check_scheme(self.scheme, system.order(), self.vary.positions(&point)?.len())?;
        for (name, [low, high]) in &self.bounds {
            if !self.vary.0.contains(name) {
                return refuse(format!("{name} has bounds, but is not varied"));
            }
            check_bounds(name, *low, *high)?;
        }
        if let Some(epsilon) = &self.epsilon {
            check_step(&epsilon.to_real::<f64>(53))?;
        }
        Ok(point)
    }

    fn inputs(&self, point: &Point, precision: Precision) -> Row {
        let typed = |value: &Exact| Value::typed(value, precision.shown());
        let mut row = point.row(precision.shown()).join(self.vary.row());
        row = row.with("scheme", self.scheme.name());
        row = match self.scheme {
            Scheme::Pms(quantity) => row.with("quantity", quantity.name()),
            Scheme::Fac { terms } => row.with("terms", terms),
            _ => row,
        };
        for (name, given) in point.layout.trial_names().into_iter().zip(&point.trial) {
            if let Some(value) = given {
                row = row.with(&format!("{name}_start"), typed(value));
            }
        }
        if let Some(epsilon) = &self.epsilon {
            row = row.with("epsilon", typed(epsilon));
        }
        row.join(precision.row())
    }
}

impl Calculation for Solve {
    type Output = State;

    fn answer(&self, point: &Point, precision: Precision) -> Result<Answer<State>> {
        verified(self, point, precision)
    }

    fn rows(&self, state: &Answer<State>) -> Vec<Row> {
        let mut row = (state.trial.row())
            .with("f", &state.f)
            .with("phi", &state.phi)
            .with("chi", &state.chi)
            .with("phi_diff", &state.phi_diff)
            .with("chi_diff", &state.chi_diff)
            .with("energy", &state.energy)
            .with("specific_heat", &state.specific_heat)
            .with("error", &state.error)
            .with("kind", state.kind.to_string());
        if let Some(density) = &state.density {
            row = row.with("density", density);
        }
        if let (Some(phi), Some(chi)) = (&state.phi_fd, &state.chi_fd) {
            row = row.with("phi_fd", phi).with("chi_fd", chi);
        }
        if !state.search_box.is_empty() {
            row = row.with("box", box_text(&state.search_box));
        }
        vec![row.with("warnings", state.tags())]
    }
}
