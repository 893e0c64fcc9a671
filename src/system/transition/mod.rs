//! The model's own phase boundary. It joins the extrapolation and the estimate, and sums nothing itself.
//!
//! | Step | Module |
//! |---|---|
//! | the line along which one parameter changes | [`path`] |
//! | the first change of phase on it, and its kind | [`search`] |
//! | a continuous transition, from the divergence of χ | [`critical`] |
//! | a first-order one, from the crossing of two f | [`crossing`] |
//! | the point between the two kinds | [`tricritical`] |
//! | zeros, edges and jumps of noisy functions | [`roots`] |

mod critical;
mod crossing;
mod path;
mod roots;
mod search;
mod tricritical;

use lattice_lde_runtime::internal::{Layout, check_estimate};
use lattice_lde_runtime::{Estimate, Exact, Pattern, Phase, Transition, Warning};

use super::advice::Setting;
use super::calculation::{Answer, Calculation, Need, Question};
use super::error::{Error, Result, refuse};
use super::monitor::Monitor;
use super::parameters::Parameters;
use super::point::{Point, TEMPERATURE, is_called};
use super::precision::Precision;
use super::row::{Cell, Row};
use super::system::System;
use super::unknown::{default_unknown, named_unknown};
use path::{Axis, LARGEST, Path};
use search::Found;

/// Finds the model's own transition with its error, and names its kind.
///
/// It solves for the parameter that [`FindCritical`](super::FindCritical) does, unless it is
/// [told otherwise](Self::solve_for). With `kappa` at −1 it solves for a negative κ. Like an
/// [estimate](super::EstimateState), it needs order 6 or more, and takes a `temperature`.
///
/// ```
/// use lattice_lde::Transition;
/// use lattice_lde::system::{FindTransition, Parameters, Precision, System};
///
/// let blume_capel = System::named("spin1", "square", None, 18)?;
/// let at = Parameters::new().with("kappa", 2)?;
/// let found = blume_capel.run(&FindTransition::new().solve_for("alpha"), &at, Precision::DOUBLE)?;
/// let alpha = found.value.unwrap();
/// assert_eq!(found.transition, Transition::FirstOrder);
/// assert!((alpha.value - 3.975772).abs() < 2.0 * alpha.error && alpha.error < 0.01);
/// # Ok::<(), lattice_lde::system::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct FindTransition {
    unknown: Option<String>,
    second: Option<String>,
    range: Option<[f64; 2]>,
}

/// A point on a phase boundary.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PhaseTransition {
    /// The name of the parameter that was solved for.
    pub parameter: String,
    /// Its value, if there is a transition and the series can place it.
    pub value: Option<Estimate>,
    /// The name and the value of the second parameter of a tricritical point.
    pub second: Option<(String, Option<Estimate>)>,
    /// Its kind: continuous, first order, undecided or none.
    pub transition: Transition,
    /// The jump of the internal energy T ⟨S⟩ at a first-order transition.
    pub latent_heat: Option<Estimate>,
    /// The phases at lower and at higher values of the parameter.
    pub phases: Option<[Phase; 2]>,
    /// The order that the bonds favour there.
    pub pattern: Option<Pattern>,
    /// Its q, in the reciprocal vectors of the cell.
    pub wave: Option<Vec<f64>>,
}

fn axis_named(system: &System, name: &str) -> Result<Axis> {
    if is_called(system.model(), name, TEMPERATURE) {
        return Ok(Axis::Temperature);
    }
    named_unknown(system, name).map(Axis::Physical)
}

impl FindTransition {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the parameter to solve for: any physical one, or `temperature`.
    pub fn solve_for(self, name: &str) -> Self {
        Self { unknown: Some(name.trim().to_lowercase()), ..self }
    }

    /// Solves for a second parameter too, at the point where the kind of the transition changes.
    pub fn tricritical(self, name: &str) -> Self {
        Self { second: Some(name.trim().to_lowercase()), ..self }
    }

    /// Takes the first transition on the way from one value to another. By default the search starts where
    /// the model is least ordered.
    pub fn between(self, from: f64, to: f64) -> Self {
        Self { range: Some([from, to]), ..self }
    }

    fn second_axis(&self, system: &System) -> Result<Option<Axis>> {
        self.second.as_ref().map(|name| axis_named(system, name)).transpose()
    }

    /// Those of a point that has been checked.
    fn axes(&self, point: &Point) -> (Axis, Option<Axis>) {
        let first = point.unknown.map_or(Axis::Temperature, Axis::Physical);
        (first, self.second_axis(point.system).ok().flatten())
    }

    fn check_range(&self, point: &Point, axis: Axis) -> Result<()> {
        let Some(ends @ [from, to]) = self.range else { return Ok(()) };
        if self.second.is_some() {
            return refuse("a tricritical point takes no range");
        }
        if from == to || !ends.iter().all(|end| end.abs() <= LARGEST) {
            return refuse(format!(
                "a range needs two different ends, of up to {LARGEST:e} in size"
            ));
        }
        for end in ends {
            let mut given = Parameters::new().with(axis.name(point.layout), end)?;
            if axis == Axis::Temperature {
                given = Parameters::new().with(TEMPERATURE[1], end)?;
            }
            for (name, value) in point.layout.physical_names().into_iter().zip(&point.physical) {
                if given.get(name).is_none() {
                    given = given.with(name, value.clone())?;
                }
            }
            Point::with_temperature(point.system, &given, None)?;
        }
        Ok(())
    }

    /// The transition, and any value of the second parameter, in the order of the axes.
    fn find(&self, point: &Point) -> Result<(Found, Option<Estimate>)> {
        let (first, second) = self.axes(point);
        let Some(second) = second else {
            let path = Path::new(point, first)?;
            let found = match self.range {
                Some(range) => path.climb(&Path::ladder_between(range)),
                None => path.search(),
            };
            return Ok((found?, None));
        };
        // A path along κ, or else along the temperature, crosses the whole line.
        if second == Axis::KAPPA || (second == Axis::Temperature && first != Axis::KAPPA) {
            let (found, place) = tricritical::find(point, second, first)?;
            return Ok((Found { place, phases: None, ..found.clone() }, found.place));
        }
        tricritical::find(point, first, second)
    }
}

/// Adds why a transition has no place or no kind, and the limits of the order.
fn explain(found: &mut Found, point: &Point, physical: &[f64]) -> Result<()> {
    let system = point.system;
    let summary = system.lattice().summary();
    let is_of_series =
        found.kind == Transition::Continuous && system.model().is_symmetric(physical);
    let order = if is_of_series { critical::series_order(system)? } else { system.order() };
    let ordering = system.approaches().ordering(physical)?;
    // A periodic time counts as no dimension.
    let dimension = summary.dimension - usize::from(summary.period().is_some());
    let is_planar = dimension.min(ordering.dimension) == 2;
    let is_tilted = system.model().components() > 1 && !system.model().is_symmetric(physical);
    let warning = match (found.kind, found.place, system.model().components()) {
        (Transition::None, _, 2) if is_planar && !is_tilted => {
            found.kind = Transition::Undecided;
            Some(Warning::Vortices)
        }
        (Transition::None, _, 3..) if is_planar => Some(Warning::NoOrder),
        (Transition::Undecided, Some(_), _) => {
            found.warnings.is_empty().then_some(Warning::UnknownKind)
        }
        (Transition::Undecided, None, _) if ordering.pattern == Pattern::None => {
            Some(Warning::NoPattern)
        }
        (Transition::Undecided, None, _) => Some(Warning::Unresolved(vec!["the transition"])),
        (Transition::FirstOrder, _, _) if found.jump.is_none() => {
            Some(Warning::Unresolved(vec!["latent_heat"]))
        }
        _ => None,
    };
    found.warnings.extend(warning);
    found.warnings.extend(Warning::of_loops(summary, order));
    Ok(())
}

impl Question for FindTransition {
    fn adjustable(&self) -> &'static [Setting] {
        &[Setting::Order]
    }

    fn unknowns(&self) -> Vec<&str> {
        self.unknown.iter().chain(&self.second).map(String::as_str).collect()
    }

    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        check_estimate(system.order())?;
        let layout = system.model().layout();
        let second = self.second_axis(system)?;
        let is_negative = given.get("kappa") == Some(&Exact::from(-1));
        let first = match &self.unknown {
            Some(name) => axis_named(system, name)?,
            None if is_negative => Axis::KAPPA,
            None => Some(Axis::Physical(default_unknown(system.model(), given)))
                .filter(|&axis| Some(axis) != second)
                .unwrap_or(Axis::KAPPA),
        };
        if second == Some(first) {
            return refuse(format!(
                "a tricritical point needs a second parameter beside {}",
                first.name(layout)
            ));
        }
        let axes = || [first].into_iter().chain(second);
        let is_side = is_negative && axes().any(|axis| axis == Axis::KAPPA);
        let mut known = if is_side { given.without("kappa") } else { given.clone() };
        for axis in axes() {
            let is_it = |name: &str| axis_named(system, name).is_ok_and(|other| other == axis);
            if known.names().any(is_it) {
                return Err(Error::SolvedFor(axis.name(layout).into()));
            }
            // The point holds a value in its place.
            match axis {
                Axis::Temperature => known = known.with(TEMPERATURE[1], 1)?,
                _ if axis != first => known = known.with(axis.name(layout), 1)?,
                _ => {}
            }
        }
        let mut point = Point::with_temperature(system, &known, first.position())?;
        if is_side {
            point.physical[Layout::KAPPA] = (-1).into();
        }
        if axes().any(|axis| axis == Axis::Temperature) {
            point.temperature = None;
        }
        self.check_range(&point, first)?;
        Ok(point)
    }

    fn need(&self, _point: &Point) -> Need {
        Need::Potential
    }

    fn prepare(&self, point: &Point, monitor: Monitor) -> Result<()> {
        let (first, second) = self.axes(point);
        let mut positions = [first].into_iter().chain(second).filter_map(Axis::position);
        if point.is_even() && !positions.any(|position| point.layout.is_of_bonds(position)) {
            critical::prepare(point, monitor)?;
        }
        Ok(())
    }

    fn inputs(&self, point: &Point, precision: Precision) -> Row {
        let (first, second) = self.axes(point);
        let unknowns: Vec<usize> =
            [first].into_iter().chain(second).filter_map(Axis::position).collect();
        point.row_without(&unknowns, precision.shown())
    }
}

impl Calculation for FindTransition {
    type Output = PhaseTransition;

    fn answer(&self, point: &Point, _precision: Precision) -> Result<Answer<PhaseTransition>> {
        let (first, second) = self.axes(point);
        let (mut found, of_second) = self.find(point)?;
        let mut physical = point.physical_at(53);
        let mut temperature = point.temperature.as_ref().map_or(1.0, |it| it.to_real(53));
        for (axis, place) in [(Some(first), found.place), (second, of_second)] {
            match axis.zip(place) {
                Some((Axis::Physical(position), place)) => physical[position] = place.value,
                Some((Axis::Temperature, place)) => temperature = place.value,
                None => {}
            }
        }
        explain(&mut found, point, &physical)?;
        let is_of_bonds = first.position().is_some_and(|it| point.layout.is_of_bonds(it));
        let has_pattern = found.place.is_some() || !is_of_bonds;
        let ordering =
            has_pattern.then(|| point.system.approaches().ordering(&physical)).transpose()?;
        let of_temperature =
            found.place.filter(|_| first == Axis::Temperature).map_or(0.0, |it| it.error);
        let result = PhaseTransition {
            parameter: first.name(point.layout).into(),
            value: found.place,
            second: second.map(|axis| (axis.name(point.layout).into(), of_second)),
            transition: found.kind,
            latent_heat: found
                .jump
                .map(|it| it.times(temperature).with_error(it.value * of_temperature)),
            phases: found.phases,
            pattern: ordering.as_ref().map(|it| it.pattern),
            wave: ordering.and_then(|it| it.wave.clone()),
        };
        Ok(Answer { result, warnings: found.warnings })
    }

    fn rows(&self, found: &Answer<PhaseTransition>) -> Vec<Row> {
        let mut row =
            Row::new().with_estimate(&format!("{}_c", found.parameter), "error", found.value);
        if let Some((name, value)) = &found.second {
            row = row.with_estimate(&format!("{name}_c"), "error", *value);
        }
        let row = row.with("transition", found.transition.to_string());
        let mut row = row.with_estimate("latent_heat", "error", found.latent_heat);
        for (side, name) in ["phase_below", "phase_above"].into_iter().enumerate() {
            row = row
                .with(name, found.phases.map_or(Cell::Missing, |it| it[side].to_string().into()));
        }
        let row = match found.pattern {
            Some(pattern) => row.with_pattern(pattern, found.wave.as_deref()),
            None => row.with("pattern", Cell::Missing).with("wave", Cell::Missing),
        };
        vec![row.with("warnings", found.tags())]
    }
}
