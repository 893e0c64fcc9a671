//! Many points at once in `f64`, on SIMD lanes and on threads.

use rayon::prelude::*;

use super::checks::{MOST_CANCELLATION, cancelling_terms};
use super::{Evaluator, Function, Quantity};
use crate::error::{Error, Result};
use crate::model::check_time;
use crate::number::{Elementary, LaneWork, Lanes, Register};
use crate::site::SiteInLanes;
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

    /// Fills each lane from one of some points. Lanes past the last point repeat it.
    #[inline(always)]
    fn gather<R: Register>(&self, first: usize, count: usize, columns: &mut [Lanes<R>]) {
        let rows = &self.values[first * self.stride..];
        for (index, column) in columns.iter_mut().enumerate() {
            *column = match self.stride {
                1 if count == R::WIDTH => {
                    let rows = &rows[..R::WIDTH];
                    column.gather(
                        #[inline(always)]
                        |lane| rows[lane],
                    )
                }
                _ => column.gather(
                    #[inline(always)]
                    |lane| rows[lane.min(count - 1) * self.stride + index],
                ),
            };
        }
    }
}

impl Evaluator<f64> {
    /// Evaluates a quantity at one point for each element of `results`, on the calling thread.
    ///
    /// `physical` and `trial` each hold one row of parameters for every point, or a single row
    /// for all points, with every offset of j. SIMD instructions are used if the processor has them, so results can
    /// differ from [`evaluate`](Self::evaluate) by rounding. An error names the first bad point.
    pub fn evaluate_batch(
        &self,
        quantity: Quantity,
        physical: &[f64],
        trial: &[f64],
        results: &mut [f64],
    ) -> Result<()> {
        self.call_batch(quantity.function(), 1, physical, trial, results)
    }

    /// [`evaluate_batch`](Self::evaluate_batch) on rayon's threads, with identical results.
    pub fn evaluate_batch_parallel(
        &self,
        quantity: Quantity,
        physical: &[f64],
        trial: &[f64],
        results: &mut [f64],
    ) -> Result<()> {
        let points = self.rows(physical, trial, results.len())?;
        let function = quantity.function();
        let tasks = results.par_chunks_mut(POINTS_PER_TASK).enumerate();
        let first_error = parallel(|| {
            tasks.find_map_first(|(task, results)| {
                let first = task * POINTS_PER_TASK;
                Task { evaluator: self, function, width: 1, points, first }.fill(results).err()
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

    /// Fills `width` outputs for each point. Like the parallel form, it starts afresh for each task, which makes their results the same.
    pub(super) fn call_batch(
        &self,
        function: Function,
        width: usize,
        physical: &[f64],
        trial: &[f64],
        results: &mut [f64],
    ) -> Result<()> {
        let points = self.rows(physical, trial, results.len() / width)?;
        let mut outcome = Ok(());
        for (task, results) in results.chunks_mut(width * POINTS_PER_TASK).enumerate() {
            let first = task * POINTS_PER_TASK;
            outcome =
                outcome.and(Task { evaluator: self, function, width, points, first }.fill(results));
        }
        outcome
    }
}

/// One function at some of the points, with `width` outputs for each.
#[derive(Clone, Copy)]
struct Task<'a> {
    evaluator: &'a Evaluator,
    function: Function,
    width: usize,
    points: Points<'a>,
    first: usize,
}

impl Task<'_> {
    /// A point that fails gets NaN, and the first of them gives the error.
    fn fill(self, results: &mut [f64]) -> Result<()> {
        results.fill(f64::NAN);
        // The lanes hold the moments of one kind of site.
        if self.evaluator.model().layout().kinds() == 1 {
            (self, &mut *results).on_best_lanes();
        }
        if results.iter().fold(true, |all, result| all & result.is_finite()) {
            return Ok(());
        }
        // The scalar path takes what the lanes left, and explains any failure.
        let mut outcome = Ok(());
        for (point, row) in (self.first..).zip(results.chunks_exact_mut(self.width)) {
            if row.iter().all(|result| result.is_finite()) {
                continue;
            }
            let (physical, trial) = (self.points.physical.row(point), self.points.trial.row(point));
            if let Err(error) = self.evaluator.call(self.function, physical, trial, row) {
                row.fill(f64::NAN);
                outcome = outcome.and(Err(Error::AtPoint(point, Box::new(error))));
            }
        }
        outcome
    }

    #[inline(always)]
    fn interpret<R: Register>(self, zero: Lanes<R>, results: &mut [f64]) {
        let Some((program, runnable)) = self.evaluator.program(self.function) else { return };
        let flat = runnable.flat(program);
        let mut file = vec![zero; flat.slots()];
        flat.load(&mut file, runnable.constants.iter().map(|&value| zero.real(value)));
        self.in_groups(
            zero,
            program.inputs,
            results,
            #[inline(always)]
            |inputs, outputs| flat.run(&mut file, inputs, outputs),
        );
    }

    /// Whether the f of one of the first `count` lanes needs the scalar path, which checks its rounding.
    #[inline(always)]
    fn may_cancel<R: Register>(&self, inputs: &[Lanes<R>], count: usize) -> bool {
        let (model, order) = (self.evaluator.model(), self.evaluator.order());
        let size = |lane: usize| cancelling_terms(model, order, |at| inputs[at].values()[lane]);
        self.function == Function::FreeEnergy
            && (0..count).any(|lane| size(lane) * f64::EPSILON > MOST_CANCELLATION)
    }

    /// `function` turns the inputs of a group of points into its outputs.
    #[cfg_attr(optimised, inline(always))]
    fn in_groups<R: Register>(
        self,
        zero: Lanes<R>,
        input_count: usize,
        results: &mut [f64],
        mut function: impl FnMut(&[Lanes<R>], &mut [Lanes<R>]),
    ) {
        let Self { evaluator, width, points, .. } = self;
        let layout = evaluator.model().layout();
        let mut site = SiteInLanes::new(&evaluator.site, zero);
        let (mut physical, mut trial) =
            (vec![zero; points.physical.width], vec![zero; points.trial.width]);
        let (mut inputs, mut outputs) = (vec![zero; input_count], vec![zero; width]);
        let mut couplings = layout.couplings(&physical).to_vec();
        let mut is_valid = false;
        for (group, results) in results.chunks_mut(R::WIDTH * width).enumerate() {
            let first = self.first + group * R::WIDTH;
            let count =
                if results.len() == R::WIDTH * width { R::WIDTH } else { results.len() / width };
            points.trial.gather(first, count, &mut trial);
            if group == 0 || points.physical.stride > 0 {
                points.physical.gather(first, count, &mut physical);
                is_valid = (first..first + count).all(|point| {
                    let row = points.physical.row(point);
                    evaluator.site.check_normalisable(layout.couplings(row)).is_ok()
                        && check_time(layout.time(row)).is_ok()
                });
            }
            let (parameters, moments) = inputs.split_at_mut(layout.first_moment());
            layout.arrange(&physical, &trial, parameters, &mut couplings);
            if !is_valid || !site.moments(&couplings, moments) {
                continue;
            }
            if layout.has_mu() && self.may_cancel(&inputs, count) {
                continue;
            }
            function(&inputs, &mut outputs);
            // Adding 0 × each parameter turns the result to NaN if any of them is not finite.
            for parameters in [&physical, &trial] {
                for parameter in parameters {
                    outputs[0] = parameter.fused(&zero, &outputs[0]);
                }
            }
            if results.len() == R::WIDTH && width == 1 {
                results.copy_from_slice(&outputs[0].values()[..R::WIDTH]);
                continue;
            }
            for (index, output) in outputs.iter().enumerate() {
                for (row, value) in results.chunks_exact_mut(width).zip(output.values()) {
                    row[index] = value;
                }
            }
        }
    }
}

impl LaneWork for (Task<'_>, &mut [f64]) {
    type Output = ();

    #[inline(always)]
    fn run<R: Register>(self, zero: Lanes<R>) {
        let (task, results) = self;
        let Some((program, runnable)) = task.evaluator.program(task.function) else { return };
        let routine = task.evaluator.definition.routines.get::<Lanes<R>>(task.function.index());
        if let Some(routine) = routine {
            // The moments of two groups at a time overlap in the processor.
            let constants: Vec<Lanes<R>> =
                runnable.constants.iter().map(|&c| zero.real(c)).collect();
            let (mut inputs, mut outputs) = (vec![zero; program.inputs], vec![zero; task.width]);
            task.in_groups(
                zero.paired(),
                program.inputs,
                results,
                #[inline(always)]
                |given, found| {
                    for half in 0..2 {
                        inputs
                            .iter_mut()
                            .zip(given)
                            .for_each(|(input, pair)| *input = pair.half(half));
                        routine(&inputs, &constants, &mut outputs);
                        found
                            .iter_mut()
                            .zip(&outputs)
                            .for_each(|(pair, &output)| pair.set_half(half, output));
                    }
                },
            );
        } else {
            // Four registers at a time share the cost of reading a step, and of waiting for the last.
            task.interpret(zero.paired().paired(), results);
        }
    }
}
