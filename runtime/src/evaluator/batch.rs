//! Many points at once in `f64`, on SIMD lanes and on threads.

use std::array::from_fn;

use rayon::prelude::*;

use super::{Evaluator, Quantity};
use crate::error::{Error, Result};
use crate::number::{Elementary, LANES, Lanes, Number};
use crate::threads::parallel;

/// Points for each task: enough to hide the cost of setting one up.
const POINTS_PER_TASK: usize = 1024;

/// Parameters by rows: one row for each point, or a single row for all of them.
#[derive(Clone, Copy)]
struct Rows<'a> {
    values: &'a [f64],
    width: usize,
    stride: usize,
}

#[derive(Clone, Copy)]
struct Points<'a> {
    physical: Rows<'a>,
    trial: Rows<'a>,
}

impl<'a> Rows<'a> {
    fn new(kind: &str, values: &'a [f64], width: usize, points: usize) -> Result<Self> {
        let stride = if values.len() == width { 0 } else { width };
        if stride > 0 && Some(values.len()) != width.checked_mul(points) {
            return Err(Error::InvalidInput(format!(
                "{} {kind} parameters are neither one row of {width} nor {points} rows",
                values.len()
            )));
        }
        Ok(Self { values, width, stride })
    }

    #[inline(always)]
    fn row(&self, point: usize) -> &'a [f64] {
        &self.values[point * self.stride..][..self.width]
    }

    #[inline(always)]
    fn gather(&self, first_point: usize, columns: &mut [Lanes]) {
        let rows: [&[f64]; LANES] = from_fn(|lane| self.row(first_point + lane));
        for (index, column) in columns.iter_mut().enumerate() {
            *column = column.gather(from_fn(|lane| rows[lane][index]));
        }
    }
}

impl Evaluator<f64> {
    /// Evaluates a quantity at one point for each element of `results`, on the calling thread.
    ///
    /// `physical` and `trial` each hold one row of parameters for every point, or a single row
    /// for all points. SIMD instructions are used if the processor has them, so results can
    /// differ from [`evaluate`](Self::evaluate) by rounding. An error names the first bad point.
    pub fn evaluate_batch(
        &self,
        quantity: Quantity,
        physical: &[f64],
        trial: &[f64],
        results: &mut [f64],
    ) -> Result<()> {
        let rows = self.rows(physical, trial, results.len())?;
        self.evaluate_from(0, quantity, rows, results)
    }

    /// [`evaluate_batch`](Self::evaluate_batch) on rayon's threads, with identical results.
    pub fn evaluate_batch_parallel(
        &self,
        quantity: Quantity,
        physical: &[f64],
        trial: &[f64],
        results: &mut [f64],
    ) -> Result<()> {
        let rows = self.rows(physical, trial, results.len())?;
        let tasks = results.par_chunks_mut(POINTS_PER_TASK).enumerate();
        let first_error = parallel(|| {
            tasks.find_map_first(|(task, results)| {
                self.evaluate_from(task * POINTS_PER_TASK, quantity, rows, results).err()
            })
        });
        first_error.map_or(Ok(()), Err)
    }

    fn rows<'a>(&self, physical: &'a [f64], trial: &'a [f64], points: usize) -> Result<Points<'a>> {
        Ok(Points {
            physical: Rows::new(
                "physical",
                physical,
                self.model().layout().physical_count(),
                points,
            )?,
            trial: Rows::new("trial", trial, self.model().trial_terms().len(), points)?,
        })
    }

    fn evaluate_from(
        &self,
        first: usize,
        quantity: Quantity,
        rows: Points,
        results: &mut [f64],
    ) -> Result<()> {
        results.fill(f64::NAN);
        if let Some(lanes) = Lanes::detect() {
            lanes.vectorize(
                #[inline(always)]
                || self.evaluate_in_lanes(lanes, first, quantity, rows, results),
            );
        }
        // The scalar path takes what the lanes left, and explains any failure.
        for (point, result) in (first..).zip(results).filter(|(_, result)| !result.is_finite()) {
            let value = self.evaluate(quantity, rows.physical.row(point), rows.trial.row(point));
            *result = value.map_err(|error| Error::AtPoint(point, Box::new(error)))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn evaluate_in_lanes(
        &self,
        zero: Lanes,
        first: usize,
        quantity: Quantity,
        rows: Points,
        results: &mut [f64],
    ) {
        let (function, layout) = (quantity.function(), self.model().layout());
        let Some((program, scalar)) = self.program(function) else { return };
        let routine = self.definition.routines.get::<Lanes>(function.index());
        let site = self.site.in_lanes(zero);
        let constants: Vec<Lanes> = scalar.constants.iter().map(|&c| zero.real(c)).collect();
        let (mut physical, mut trial) =
            (vec![zero; rows.physical.width], vec![zero; rows.trial.width]);
        let (mut inputs, mut couplings) =
            (vec![zero; program.inputs], layout.couplings(&physical).to_vec());
        let mut slots = vec![zero; if routine.is_some() { 0 } else { program.slots() + 2 }];
        let (mut nodes, mut is_normalisable) = (Vec::new(), false);
        for (group, results) in results.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let point = first + group * LANES;

            rows.trial.gather(point, &mut trial);
            let normalisable = |lane| {
                self.site
                    .check_normalisable(layout.couplings(rows.physical.row(point + lane)))
                    .is_ok()
            };
            if group == 0 || rows.physical.stride > 0 {
                rows.physical.gather(point, &mut physical);
                is_normalisable = (0..LANES).all(normalisable);
            }
            let (parameters, moments) = inputs.split_at_mut(layout.first_moment());
            layout.arrange(&physical, &trial, parameters, &mut couplings);
            if !is_normalisable || !site.moments(&couplings, &mut nodes, moments) {
                continue;
            }
            let mut total = [zero];
            match routine {
                Some(routine) => routine(&inputs, &constants, &mut total),
                None => program.run_in(&mut slots, &inputs, &constants, &mut total),
            }
            // Adding 0 × each parameter turns the result to NaN if any of them is not finite.
            for parameter in physical.iter().chain(&trial) {
                total[0].increase(&parameter.times(&zero));
            }
            *results = total[0].values();
        }
    }
}
