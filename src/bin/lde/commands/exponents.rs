//! `lde exponents`

use clap::Args;
use lattice_lde::{Evaluator, Exact, Model, PowerFit};

use super::critical::{locate, unknown};
use crate::cases::Given;
use crate::digits::Outcome;
use crate::failure::Result;
use crate::options::{StudyOptions, VaryOption};
use crate::study::{self, Calculation, Job, tagged};
use crate::table::{Cell, Row, ToFloat};
use crate::values;

/// beta, gamma and delta of the order-R approximation, fitted to its solutions
#[derive(Args, Debug)]
#[command(
    after_help = "Each exponent is fitted as a pure power, and again (the _log fields) as a power times a power of
the logarithm. They are rounded to the digits on which the two fits agree.

Examples:
  lde exponents --model ising,spin1,phi4
  lde exponents --model ising --order 3,5,7 --window 1e-10"
)]
pub struct Exponents {
    #[command(flatten)]
    study: StudyOptions,
    #[command(flatten)]
    vary: VaryOption,
    /// The largest |kappa/kappa_c - 1| in the fits, which span two decades
    #[arg(long, default_value = "1e-20", allow_hyphen_values = true)]
    window: String,
}

struct Measure<'a> {
    vary: &'a VaryOption,
    given: &'a Given,
    window: Exact,
}

impl Calculation for Measure<'_> {
    type Shared = ();

    fn unknown(&self, model: &Model) -> Option<usize> {
        Some(unknown(model, self.given))
    }

    fn vary(&self) -> &[String] {
        &self.vary.vary
    }

    fn inputs(&self, job: &Job<()>, _: &[&str]) -> Row {
        self.vary.column().with("window", Cell::exact(&self.window, job.precision.shown()))
    }

    fn compute<T: ToFloat>(&self, evaluator: &Evaluator<T>, job: &Job<()>) -> Result<Outcome> {
        let solver = evaluator.solver().vary(self.vary())?;
        let (name, point) = locate(&solver, evaluator.model(), job.case, evaluator.bits())?;
        let found = solver.exponents(&point, &self.window.to_real(evaluator.bits()))?;
        let fits: [(&str, &PowerFit<T>); 4] = [
            ("beta", &found.order_parameter),
            ("gamma", &found.symmetric_susceptibility),
            ("gamma_broken", &found.broken_susceptibility),
            ("delta", &found.isotherm),
        ];
        let error = found.error();
        let digits = (-error.ln().to_f64() / std::f64::consts::LN_10 - 1.0).max(1.0) as usize;
        let mut row = Row::new().with(&name, Cell::real(&point.value));
        row = fits
            .iter()
            .fold(row, |row, (name, fit)| row.with(name, Cell::rounded(&fit.exponent, digits)));
        row = fits.iter().fold(row, |row, (name, fit)| {
            row.with(&format!("{name}_log"), Cell::rounded(&fit.exponent_with_logarithm, digits))
        });
        row = row
            .with("scaling", Cell::rounded(&found.scaling_ratio(), digits))
            .with("error", Cell::rounded(&error, 2));
        Ok(Outcome { rows: vec![row], warnings: tagged(&point.warnings), ..Outcome::default() })
    }
}

impl Exponents {
    pub fn run(&self) -> Result<u8> {
        let given = Given::new(&self.study.couplings, None)?;
        let measure = Measure {
            vary: &self.vary,
            given: &given,
            window: values::real("--window", &self.window)?,
        };
        study::run(&measure, &self.study, &given)?.finish(
            &self.study.output,
            None,
            &["beta", "gamma", "delta"],
        )
    }
}
