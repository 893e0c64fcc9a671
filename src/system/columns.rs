//! Batches in `f64` whose parameters come by name, each in an array of its own.

use std::ops::Range;

use lattice_lde_runtime::internal::parallel;
use lattice_lde_runtime::{Error as RuntimeError, Evaluator, Quantity};
use rayon::prelude::*;

use super::error::{Error, Result, refuse};
use super::monitor::Monitor;
use super::point::check_name;
use super::system::System;

/// Few enough that a task's rows stay in the cache.
const POINTS_PER_TASK: usize = 1024;

#[derive(Clone, Copy, Debug)]
enum Column<'a> {
    Same(f64),
    Each(&'a [f64]),
}

/// The physical and trial parameters of many points.
///
/// ```
/// use lattice_lde::Quantity;
/// use lattice_lde::system::{Columns, System};
///
/// let ising = System::named("ising", "cubic", None, 7)?;
/// let columns = Columns::new(&ising, &[("kappa", &[0.23]), ("j", &[0.0, 0.2, 0.4])], 3)?;
/// let mut f = [0.0; 3];
/// let failures = columns.evaluate(Quantity::FreeEnergy, 0, &mut f)?;
/// assert!(failures.is_empty() && f[2] < f[0]);
/// # Ok::<(), lattice_lde::system::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Columns<'a> {
    system: &'a System,
    physical: Vec<Column<'a>>,
    trial: Vec<Column<'a>>,
    points: usize,
}

/// The rows of some points, or one row if they are all alike.
fn rows(columns: &[Column], points: Range<usize>) -> Vec<f64> {
    let is_constant = columns.iter().all(|column| matches!(column, Column::Same(_)));
    let mut rows = vec![0.0; columns.len() * if is_constant { 1 } else { points.len() }];
    for (position, column) in columns.iter().enumerate() {
        let cells = rows[position..].iter_mut().step_by(columns.len());
        match column {
            Column::Same(value) => cells.for_each(|cell| *cell = *value),
            Column::Each(values) => {
                cells.zip(&values[points.clone()]).for_each(|(cell, value)| *cell = *value)
            }
        }
    }
    rows
}

impl<'a> Columns<'a> {
    /// Each parameter that is given has one value for all the points, or one for each. The others
    /// take their defaults. Nothing is expanded yet.
    pub fn new(system: &'a System, given: &[(&str, &'a [f64])], points: usize) -> Result<Self> {
        let names: Vec<String> = given.iter().map(|(name, _)| name.trim().to_lowercase()).collect();
        let system = system.serving(names.iter().map(String::as_str))?;
        let model = system.model();
        let layout = system.model().layout();
        let (physical_names, trial_names) = (layout.physical_names(), layout.trial_names());
        let mut named = Vec::new();
        for (name, &(_, values)) in names.iter().zip(given) {
            let name = system.spelling(name).to_string();
            check_name(model, &name, &[&physical_names[..], &trial_names].concat())?;
            let column = match values {
                [value] => Column::Same(*value),
                _ if values.len() == points => Column::Each(values),
                _ => {
                    return refuse(format!(
                        "{name} has {} values for {points} points",
                        values.len()
                    ));
                }
            };
            named.push((name, column));
        }
        let find = |name: &str| named.iter().rfind(|(known, _)| known == name).map(|found| found.1);
        let mut physical = Vec::new();
        for (name, default) in physical_names.into_iter().zip(layout.defaults()) {
            let default = default.as_ref().map(|value| Column::Same(value.to_real(53)));
            let missing =
                || Error::MissingParameter { model: model.name().into(), name: name.into() };
            physical.push(find(name).or(default).ok_or_else(missing)?);
        }
        let defaults = trial_names
            .into_iter()
            .zip(layout.default_trial(&physical, |n| Column::Same(n as f64)));
        let trial = defaults.map(|(name, default)| find(name).unwrap_or(default)).collect();
        Ok(Self { system, physical, trial, points })
    }

    /// The system that evaluates them. It has a time axis if a parameter called for one.
    pub fn system(&self) -> &'a System {
        self.system
    }

    /// Evaluates a quantity on all cores, at one point for each of `results` from `first` on.
    ///
    /// Bad input is an error. A point that has no value gets NaN, and is listed with its cause.
    pub fn evaluate(
        &self,
        quantity: Quantity,
        first: usize,
        results: &mut [f64],
    ) -> Result<Vec<Error>> {
        if first.saturating_add(results.len()) > self.points {
            return refuse(format!("there are only {} points", self.points));
        }
        let evaluator = &self.system.evaluator(Monitor::new())?;
        let task = |(index, results): (usize, &mut [f64])| {
            self.evaluate_task(evaluator, quantity, first + index * POINTS_PER_TASK, results)
        };
        if results.len() <= POINTS_PER_TASK {
            return task((0, results));
        }
        let tasks = results.par_chunks_mut(POINTS_PER_TASK).enumerate().map(task);
        let mut failures = Vec::new();
        for of_task in parallel(|| tasks.collect::<Vec<_>>()) {
            failures.extend(of_task?);
        }
        Ok(failures)
    }

    fn evaluate_task(
        &self,
        evaluator: &Evaluator,
        quantity: Quantity,
        mut first: usize,
        mut results: &mut [f64],
    ) -> Result<Vec<Error>> {
        let mut failures = Vec::new();
        let mut length = results.len();
        while !results.is_empty() {
            let count = length.min(results.len());
            let [physical, trial] =
                [&self.physical, &self.trial].map(|columns| rows(columns, first..first + count));
            let done = match evaluator.evaluate_batch(
                quantity,
                &physical,
                &trial,
                &mut results[..count],
            ) {
                Ok(()) => count,
                Err(RuntimeError::AtPoint(index, cause)) => {
                    let failure = Error::from(RuntimeError::AtPoint(first + index, cause));
                    if failure.is_bad_input() {
                        return Err(failure);
                    }
                    failures.push(failure);
                    results[index] = f64::NAN;
                    index + 1
                }
                Err(error) => return Err(error.into()),
            };
            // A batch starts again after each failure, so it stays short where they are many.
            (first, length, results) = (first + done, 2 * done, &mut results[done..]);
        }
        Ok(failures)
    }
}
