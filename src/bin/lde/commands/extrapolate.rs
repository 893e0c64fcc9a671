//! `lde extrapolate`

use std::path::PathBuf;

use clap::Args;
use lattice_lde::{Bias, Estimate, Estimates, Evaluator, Extrapolation, Float, Model, extrapolate};
use lattice_lde_codegen::read_series;

use super::series::zero_field;
use crate::digits::Outcome;
use crate::failure::{Failure, Result, refuse};
use crate::options::StudyOptions;
use crate::plot::{Chart, convergence};
use crate::study::{self, Calculation, Job, Results, tagged};
use crate::systems::Engine;
use crate::table::{Cell, Row, ToFloat};
use crate::terminal::report;
use crate::values;

/// The approximants are ill-conditioned, so a lower --bits is raised to this.
const MIN_BITS: u32 = 256;
const SEQUENCE_DIGITS: usize = 13;

/// The true critical point and exponents, with uncertainties, from the series through order R
#[derive(Args, Debug)]
#[command(
    after_help = "It needs order 10 or more, and 14 or more to be useful. The true value should lie within twice
the stated error.

Examples:
  lde extrapolate --model phi4 --alpha -1.2 --g 1.1 --order 20 --plot convergence.svg
  lde extrapolate --model ising --order 20 --kappa-c 0.221654626 --theta 0.52
  lde extrapolate --series chi.csv --methods"
)]
pub struct Extrapolate {
    /// Analyse the coefficients in this text or CSV file as chi, in place of a model's
    #[arg(long, value_name = "FILE", conflicts_with_all = ["model", "lattice", "dim", "expansion", "kappa", "source", "alpha", "g", "set"])]
    series: Option<PathBuf>,
    /// The coefficients of chi4 that go with --series, for beta and delta
    #[arg(long, value_name = "FILE", requires = "series")]
    chi4: Option<PathBuf>,
    /// Bias the estimates with this known critical point
    #[arg(long, allow_hyphen_values = true)]
    kappa_c: Option<String>,
    /// Bias the estimates with this known exponent of the leading correction to scaling
    #[arg(long, visible_alias = "correction", allow_hyphen_values = true)]
    theta: Option<String>,
    /// Give a row for each method, with its spread alone
    #[arg(long, conflicts_with = "sequence")]
    methods: bool,
    /// Give a row for each order, with its critical point and mean-field amplitudes
    #[arg(long)]
    sequence: bool,
    #[command(flatten)]
    study: StudyOptions,
}

/// The estimates as cells, each with two digits beyond the first that is uncertain.
pub fn estimate_columns(estimates: &Estimates, suffix: &str) -> Row {
    let Estimates { kappa_c, gamma, beta, delta, .. } = estimates;
    let add = |row: Row, (name, estimate): (&str, &Option<Estimate>)| {
        let [value, error] =
            estimate.map_or([Cell::Missing, Cell::Missing], |Estimate { value, error, .. }| {
                let digits = value.abs().log10().floor() - error.log10().floor() + 2.0;
                [Cell::rounded(&value, digits.clamp(1.0, 15.0) as usize), Cell::rounded(&error, 2)]
            });
        row.with(name, value).with(&format!("{name}_{suffix}"), error)
    };
    [("kappa_c", kappa_c), ("gamma", gamma), ("beta", beta), ("delta", delta)]
        .into_iter()
        .fold(Row::new(), add)
}

struct Analyse<'a> {
    options: &'a Extrapolate,
    bias: Bias,
}

impl Analyse<'_> {
    fn bias_columns(&self) -> Row {
        let known = [("known_kappa_c", self.bias.kappa_c), ("theta", self.bias.correction)];
        known.iter().fold(Row::new(), |row, (name, value)| {
            value.iter().fold(row, |row, value| row.with(name, Cell::real(value)))
        })
    }

    fn outcome(&self, found: &Extrapolation) -> Outcome {
        let rows = if self.options.sequence {
            let cell = |value: f64| {
                if value.is_finite() {
                    Cell::rounded(&value, SEQUENCE_DIGITS)
                } else {
                    Cell::Missing
                }
            };
            let row = |point: &lattice_lde::SequencePoint| {
                let row = Row::new().with("n", point.order).with("kappa_c", cell(point.kappa_c));
                row.with("chi_amplitude", cell(point.chi_amplitude))
                    .with("phi_amplitude", cell(point.phi_amplitude))
            };
            found.sequence.iter().map(row).collect()
        } else if self.options.methods {
            let row = |(method, estimates): &(lattice_lde::Method, _)| {
                Row::new()
                    .with("method", method.to_string())
                    .join(estimate_columns(estimates, "spread"))
            };
            found.methods.iter().map(row).collect()
        } else {
            vec![estimate_columns(&found.best, "error").with("method", found.statement.as_str())]
        };
        Outcome { rows, warnings: tagged(&found.warnings), charts: convergence::charts(found) }
    }

    fn of_files(&self, chi: &PathBuf) -> Result<Results> {
        let study = &self.options.study;
        study.output.check()?;
        let bits = study
            .precision
            .precisions()?
            .iter()
            .fold(2 * MIN_BITS, |bits, precision| precision.bits.max(bits));
        let series = std::iter::once(chi)
            .chain(&self.options.chi4)
            .map(read_series)
            .collect::<std::result::Result<Vec<_>, _>>()?;
        let available = series.iter().map(Vec::len).min().unwrap_or(1) - 1;
        let orders = match &study.system.lattice.order {
            Some(text) => {
                values::integers("--order", text, 0..=available.min(Extrapolation::MAX_ORDER))?
            }
            None => vec![available.min(Extrapolation::MAX_ORDER)],
        };
        if study.system.lattice.order.is_none()
            && series.iter().any(|series| series.len() > orders[0] + 1)
        {
            report("warning", format!("only the terms through order {} are used", orders[0]));
        }
        let analyse = |&order: &usize| {
            let reals: Vec<Vec<Float>> = series
                .iter()
                .map(|series| series[..=order].iter().map(|c| c.to_real(bits)).collect())
                .collect();
            let found = extrapolate(&reals[0], reals.get(1).map(Vec::as_slice), self.bias)
                .map_err(Failure::from);
            (
                Row::new().with("order", order).join(self.bias_columns()),
                None,
                found.map(|found| self.outcome(&found)),
            )
        };
        Ok(study::gather(orders.iter().map(analyse).collect()))
    }
}

impl Calculation for Analyse<'_> {
    type Shared = ();

    fn unknown(&self, _: &Model) -> Option<usize> {
        Some(0)
    }

    fn inputs(&self, _: &Job<()>, _: &[&str]) -> Row {
        self.bias_columns()
    }

    /// An estimate has its own uncertainty, far above rounding, so it needs no second precision.
    fn unchecked(&self, engine: &Engine, job: &Job<()>) -> Option<Result<Outcome>> {
        Some(
            engine
                .with_bits(job.precision.bits.max(MIN_BITS))
                .and_then(|evaluator| self.compute(&evaluator, job)),
        )
    }

    fn compute<T: ToFloat>(&self, evaluator: &Evaluator<T>, job: &Job<()>) -> Result<Outcome> {
        Ok(self
            .outcome(&evaluator.extrapolate(&job.case.physical(evaluator.bits())[1..], self.bias)?))
    }
}

impl Extrapolate {
    pub fn run(&self) -> Result<u8> {
        let known = |option, text: &Option<String>| {
            text.as_ref().map(|text| values::real(option, text).map(|v| v.to_real(53))).transpose()
        };
        let mut bias = Bias::default();
        (bias.kappa_c, bias.correction) =
            (known("--kappa-c", &self.kappa_c)?, known("--theta", &self.theta)?);
        bias.check()?;
        let analyse = Analyse { options: self, bias };
        let results = match (&self.series, &self.study.system.model) {
            (Some(path), _) => analyse.of_files(path)?,
            (None, Some(_)) => study::run(&analyse, &self.study, &zero_field(&self.study)?)?,
            (None, None) => return refuse("give --model, or --series with a file of coefficients"),
        };
        let charts = || -> Vec<Chart> {
            match (results.varying.is_empty(), self.sequence) {
                (true, _) => results.charts.clone(),
                (false, true) => {
                    results.panels(Some("n"), &["kappa_c", "chi_amplitude", "phi_amplitude"])
                }
                (false, false) => results.panels(None, &["kappa_c", "gamma", "beta", "delta"]),
            }
        };
        results.finish_with(&self.study.output, charts)
    }
}
