//! Runs one calculation over every combination of the options, on all cores, and reports it.

use std::sync::atomic::{AtomicUsize, Ordering};

use lattice_lde::{Evaluator, Float, Model, PowerTrial, Warning};
use lattice_lde_codegen::Expansion;
use rayon::prelude::*;

use crate::cases::{Case, Given, physical_names};
use crate::digits::{Outcome, Precision};
use crate::failure::{Failure, Result, refuse};
use crate::options::{OutputOptions, StudyOptions};
use crate::plot;
use crate::systems::{Engine, System, Systems};
use crate::table::{self, Cell, Row, ToFloat};
use crate::terminal::{Progress, print, report};
use crate::values::MAX_ROWS;

/// High enough for every valid option, and done in milliseconds.
const REHEARSAL_ORDER: usize = 8;

/// What a command computes for one case.
pub trait Calculation: Sync {
    /// What is worked out once for each system.
    type Shared: Sync + Default;

    /// The position among the physical parameters of the one that gets no value.
    fn unknown(&self, _model: &Model) -> Option<usize> {
        None
    }

    /// Whether trial parameters may be given.
    fn takes_trial(&self) -> bool {
        false
    }

    /// The trial parameters to optimise.
    fn vary(&self) -> &[String] {
        &[]
    }

    /// Further inputs to repeat in each row.
    fn inputs(&self, _job: &Job<Self::Shared>, _trial_names: &[&str]) -> Row {
        Row::new()
    }

    fn share(&self, _systems: &Systems, _system: &System) -> Result<Self::Shared> {
        Ok(Self::Shared::default())
    }

    fn compute<T: ToFloat>(
        &self,
        evaluator: &Evaluator<T>,
        job: &Job<Self::Shared>,
    ) -> Result<Outcome>;

    /// The outcome, for a calculation whose digits are not to be checked at a second precision.
    fn unchecked(&self, _engine: &Engine, _job: &Job<Self::Shared>) -> Option<Result<Outcome>> {
        None
    }

    /// [`compute`](Self::compute) with the trial term q|φ|^p.
    fn compute_with_power<T: ToFloat>(
        &self,
        _evaluator: &PowerTrial<T>,
        _bits: u32,
        _job: &Job<Self::Shared>,
    ) -> Result<Outcome> {
        refuse("the trial term q|phi|^p works only with `lde eval` and `lde solve`")
    }

    /// Adds what is exact, and so needs no check.
    fn complete(
        &self,
        _evaluator: &Evaluator,
        _job: &Job<Self::Shared>,
        _rows: &mut [Row],
    ) -> Result<()> {
        Ok(())
    }
}

/// One case of one system at one precision.
pub struct Job<'a, Shared> {
    pub system: &'a System,
    pub case: &'a Case,
    pub shared: &'a Shared,
    pub precision: Precision,
}

/// The rows of a whole study.
#[derive(Default)]
pub struct Results {
    pub rows: Vec<Row>,
    /// The names of the inputs that take several values, the fastest-changing last.
    pub varying: Vec<String>,
    pub digits: Option<usize>,
    /// How many cases had no answer. Each has been reported.
    pub failures: usize,
    /// The picture of the last case.
    pub charts: Vec<plot::Chart>,
}

/// A warning with its tag, unless it is about precision, which the check on the digits covers.
pub fn tagged(warnings: &[Warning]) -> Vec<(String, String)> {
    warnings
        .iter()
        .filter(|warning| **warning != Warning::LostPrecision)
        .map(|warning| (warning.tag().into(), warning.message(crate::wording::remedy)))
        .collect()
}

pub fn run<C: Calculation>(
    calculation: &C,
    options: &StudyOptions,
    given: &Given,
) -> Result<Results> {
    options.output.check()?;
    let precisions = options.precision.precisions()?;
    let systems = Systems::new(&options.system)?;
    // Everything is checked before the first expansion starts.
    let (mut plans, mut room) = (Vec::new(), MAX_ROWS / precisions.len());
    for system in &systems.all {
        let model = &system.model;
        let has_power =
            calculation.takes_trial() && given.wants_power_trial(model, calculation.vary());
        if has_power && system.order > PowerTrial::<f64>::MAX_ORDER {
            return refuse(format!(
                "the limit for the trial term q|phi|^p is order {}",
                PowerTrial::<f64>::MAX_ORDER
            ));
        }
        if !has_power && !calculation.vary().is_empty() {
            model
                .with_trial(calculation.vary())
                .map_err(|error| Failure::from(error).about("--vary"))?;
        }
        let trial_names = match (calculation.takes_trial(), has_power) {
            (_, true) => PowerTrial::<f64>::TRIAL_NAMES.to_vec(),
            (true, false) => model.trial_names(),
            (false, false) => Vec::new(),
        };
        let cases = given.cases(model, calculation.unknown(model), &trial_names, room)?;
        if !has_power && system.order > 2 * REHEARSAL_ORDER {
            rehearse(calculation, system, &cases[0], precisions[0])?;
        }
        room -= cases.len();
        plans.push((system, has_power, trial_names, cases));
    }

    let total: usize = plans.iter().map(|plan| plan.3.len() * precisions.len()).sum();
    let (mut outcomes, done) = (Vec::new(), AtomicUsize::new(0));
    for (system, has_power, trial_names, cases) in &plans {
        let engine = systems.engine(system)?;
        let power = has_power
            .then(|| Ok::<_, Failure>(systems.expansion(system)?.power_trial()?))
            .transpose()?;
        let shared = calculation.share(&systems, system)?;
        let jobs = cases.iter().flat_map(|case| {
            precisions.iter().map(|&precision| Job { system, case, shared: &shared, precision })
        });
        let progress = Progress::new(format!("{total} rows"));
        let work = |job: Job<C::Shared>| {
            let inputs = input_columns(&job)
                .join(calculation.inputs(&job, trial_names))
                .with("bits", job.precision.bits as usize);
            let outcome = match run_job(calculation, &engine, power.as_ref(), &job) {
                Err(failure @ Failure::BadInput(_)) => return Err(failure),
                outcome => outcome,
            };
            progress.set((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / total as f64);
            Ok((
                inputs,
                Some(if *has_power { "interpreted".into() } else { engine.name() }),
                outcome,
            ))
        };
        outcomes.extend(
            jobs.collect::<Vec<_>>().into_par_iter().map(work).collect::<Result<Vec<_>>>()?,
        );
    }
    Ok(Results { digits: precisions[0].digits, ..gather(outcomes) })
}

/// Tries a case at a cheap order, to refuse bad input before a costly expansion and not after.
fn rehearse<C: Calculation>(
    calculation: &C,
    system: &System,
    case: &Case,
    precision: Precision,
) -> Result<()> {
    let evaluator = Expansion::new(&system.lattice, REHEARSAL_ORDER)?.interpreter(&system.model)?;
    match calculation
        .compute(&evaluator, &Job { system, case, shared: &C::Shared::default(), precision })
    {
        Err(failure @ Failure::BadInput(_)) => Err(failure),
        _ => Ok(()),
    }
}

fn input_columns<S>(job: &Job<S>) -> Row {
    let known = physical_names(&job.system.model).into_iter().zip(&job.case.physical);
    let known = known.filter_map(|(name, value)| Some((name, value.as_ref()?)));
    known.fold(job.system.columns(), |row, (name, value)| {
        row.with(name, Cell::exact(value, job.precision.shown()))
    })
}

fn run_job<C: Calculation>(
    calculation: &C,
    engine: &Engine,
    power: Option<&PowerTrial>,
    job: &Job<C::Shared>,
) -> Result<Outcome> {
    if let Some(outcome) = calculation.unchecked(engine, job) {
        return outcome;
    }
    let mut outcome =
        job.precision.verify(job.case.significant_bits(), |bits| match (power, bits) {
            (None, f64::MANTISSA_DIGITS) => calculation.compute(&engine.double, job),
            (None, _) => calculation.compute(&engine.with_bits(bits)?, job),
            (Some(power), f64::MANTISSA_DIGITS) => calculation.compute_with_power(power, bits, job),
            (Some(power), _) => {
                calculation.compute_with_power(&power.with_precision::<Float>(bits)?, bits, job)
            }
        })?;
    calculation.complete(&engine.double, job, &mut outcome.rows)?;
    Ok(outcome)
}

/// Joins inputs to results, and reports the warnings and failures, one line for each kind.
pub fn gather(outcomes: Vec<(Row, Option<Cell>, Result<Outcome>)>) -> Results {
    let inputs: Vec<Row> = outcomes.iter().map(|(inputs, _, _)| inputs.clone()).collect();
    let varying =
        table::columns(&inputs).into_iter().filter(|name| !table::is_constant(&inputs, name));
    let mut results =
        Results { varying: varying.map(String::from).collect(), ..Results::default() };
    let mut messages: Vec<(&str, String, String, usize)> = Vec::new();
    for (inputs, engine, outcome) in outcomes {
        let mut note = |kind, tag: String, message: String| match messages
            .iter_mut()
            .find(|known| known.1 == tag)
        {
            Some(known) => known.3 += 1,
            None => {
                let place: String = results
                    .varying
                    .iter()
                    .map(|name| format!("{name} = {}: ", inputs.get(name).text(8)))
                    .collect();
                messages.push((kind, tag, place + &message, 0));
            }
        };
        match outcome {
            Ok(outcome) => {
                outcome
                    .warnings
                    .into_iter()
                    .for_each(|(tag, message)| note("warning", tag, message));
                let engine =
                    engine.into_iter().fold(Row::new(), |row, name| row.with("engine", name));
                results.rows.extend(
                    outcome
                        .rows
                        .into_iter()
                        .map(|row| inputs.clone().join(row).join(engine.clone())),
                );
                results.charts = outcome.charts;
            }
            Err(failure) => {
                let message = failure.to_string();
                note(
                    "no solution",
                    message.chars().filter(|c| c.is_alphabetic()).collect(),
                    message,
                );
                results.failures += 1;
            }
        }
    }
    for (kind, _, message, repeats) in messages {
        report(
            kind,
            if repeats == 0 {
                message
            } else {
                format!("{message} (and likewise in {repeats} more cases)")
            },
        );
    }
    results
}

impl Results {
    /// Prints the rows and draws `fields` against `x`, or against the fastest-changing input.
    /// Returns the exit status.
    pub fn finish(&self, output: &OutputOptions, x: Option<&str>, fields: &[&str]) -> Result<u8> {
        self.finish_with(output, || self.panels(x, fields))
    }

    pub fn panels(&self, x: Option<&str>, fields: &[&str]) -> Vec<plot::Chart> {
        plot::rows::panels(&self.rows, &self.varying, x, fields)
    }

    pub fn finish_with(
        &self,
        output: &OutputOptions,
        charts: impl FnOnce() -> Vec<plot::Chart>,
    ) -> Result<u8> {
        // The plot is still drawn if the reader of the rows has gone.
        let printed = print(&table::render(&self.rows, output.format.format, self.digits));
        if let Some(path) = output.plot.as_ref().filter(|_| !self.rows.is_empty()) {
            lattice_lde_codegen::write_atomically(path, plot::draw(&charts())?.as_bytes())?;
        }
        printed.map(|()| u8::from(self.failures > 0))
    }
}
