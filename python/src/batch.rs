//! f, ⟨φ⟩ or χ on NumPy arrays of doubles.

use std::time::Instant;

use lattice_lde::system::{Columns, Stage};
use lattice_lde::{Quantity, Warning};
use lattice_lde_runtime::internal::Environment;
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use crate::calculations::quantity_of;
use crate::errors::{Keywords, raise};
use crate::system::System;
use crate::worker::{self, TICK, look_up};

/// The points before the first look at the clock.
const FIRST_STRETCH: usize = 64;

/// Fills `results`, and returns any warnings.
#[pyfunction]
pub fn evaluate(
    system: &System,
    quantity: &str,
    given: Vec<(String, PyReadonlyArray1<f64>)>,
    mut results: PyReadwriteArray1<f64>,
    progress: &Bound<PyAny>,
) -> PyResult<Vec<String>> {
    let (quantity, results): (Quantity, _) = (quantity_of(quantity)?, results.as_slice_mut()?);
    let mut slices = Vec::new();
    for (name, values) in &given {
        slices.push((&name[..], values.as_slice()?));
    }
    let points = results.len();
    let columns = Columns::new(&system.inner, &slices, points).map_err(raise)?;
    let system = columns.system();
    if points > 0 && !system.has_evaluator() {
        let system = system.clone();
        worker::run(progress, move |watch| watch.monitored(|monitor| system.evaluator(monitor)))?;
    }
    // The arrays are borrowed, so this cannot be left running. It goes in short stretches instead.
    let mut done = 0;
    let mut stretch = FIRST_STRETCH;
    let mut failures = Vec::new();
    while done < points {
        if done > 0 {
            look_up(progress, Some((Stage::Computing(points), done as f64 / points as f64)))?;
        }
        let part = &mut results[done..points.min(done + stretch)];
        let start = Instant::now();
        let evaluate = || Environment::default_during(|_| columns.evaluate(quantity, done, part));
        failures.extend(progress.py().detach(evaluate).map_err(raise)?);
        done += part.len();
        stretch =
            (stretch as f64 * TICK.div_duration_f64(start.elapsed()).clamp(0.5, 32.0)) as usize + 1;
    }
    let mut warnings = system.expansions().take_warnings();
    warnings.extend(Warning::of_period(system.lattice().summary(), system.order()));
    let mut warnings: Vec<String> = warnings.iter().map(ToString::to_string).collect();
    if let Some(first) = failures.first() {
        warnings.push(format!(
            "{} of {points} points are NaN: {}",
            failures.len(),
            first.message(&Keywords)
        ));
    }
    Ok(warnings)
}
