//! `lde eval`

use clap::Args;
use lattice_lde::{Evaluator, PowerTrial, Quantity};

use crate::cases::Given;
use crate::digits::Outcome;
use crate::failure::{Result, refuse};
use crate::options::{StudyOptions, TrialOptions};
use crate::study::{self, Calculation, Job};
use crate::table::{Cell, Row, ToFloat};

const FIELDS: [&str; 3] = ["f", "phi", "chi"];
const QUANTITIES: [Quantity; 3] = [Quantity::FreeEnergy, Quantity::Phi, Quantity::Chi];

/// The explicit f, <phi> and chi at given trial parameters
#[derive(Args, Debug)]
#[command(after_help = "Examples:
  lde eval --model ising --kappa 0.23 --source 0.01 --j 0.4
  lde eval --model ising --kappa 0.2,0.23 --j -1..1:201 --plot f.svg")]
pub struct Eval {
    #[command(flatten)]
    study: StudyOptions,
    /// Give a row for each order n in delta, with that term alone
    #[arg(long)]
    by_order: bool,
    #[command(flatten)]
    trial: TrialOptions,
}

fn row<'a, T: ToFloat>(start: Row, values: impl IntoIterator<Item = &'a T>) -> Row {
    FIELDS
        .into_iter()
        .zip(values)
        .fold(start, |row, (name, value)| row.with(name, Cell::real(value)))
}

impl Calculation for Eval {
    type Shared = ();

    fn takes_trial(&self) -> bool {
        true
    }

    fn inputs(&self, job: &Job<()>, trial_names: &[&str]) -> Row {
        let values = trial_names.iter().zip(job.case.exact_trial(&job.system.model));
        values.fold(Row::new(), |row, (name, value)| {
            row.with(name, Cell::exact(&value, job.precision.shown()))
        })
    }

    fn compute<T: ToFloat>(&self, evaluator: &Evaluator<T>, job: &Job<()>) -> Result<Outcome> {
        let (physical, trial) = (
            job.case.physical(evaluator.bits()),
            job.case.trial(evaluator.model(), evaluator.bits()),
        );
        if !self.by_order {
            let [f, phi, chi] =
                QUANTITIES.map(|quantity| evaluator.evaluate(quantity, &physical, &trial));
            return Ok(vec![row(Row::new(), &[f?, phi?, chi?])].into());
        }
        let [f, phi, chi] = QUANTITIES.map(|quantity| evaluator.terms(quantity, &physical, &trial));
        let terms = [f?, phi?, chi?];
        let rows = (0..=evaluator.order())
            .map(|n| row(Row::new().with("n", n), terms.iter().map(|terms| &terms[n])));
        Ok(rows.collect::<Vec<_>>().into())
    }

    fn compute_with_power<T: ToFloat>(
        &self,
        evaluator: &PowerTrial<T>,
        bits: u32,
        job: &Job<()>,
    ) -> Result<Outcome> {
        if self.by_order {
            return refuse("--by-order does not work with the trial term q|phi|^p");
        }
        let values = evaluator
            .evaluate(&job.case.physical(bits), &job.case.trial(&job.system.model, bits))?;
        Ok(vec![row(Row::new(), &values)].into())
    }
}

impl Eval {
    pub fn run(&self) -> Result<u8> {
        let mut results =
            study::run(self, &self.study, &Given::new(&self.study.couplings, Some(&self.trial))?)?;
        if self.by_order {
            results.varying.insert(0, "n".into());
        }
        results.finish(&self.study.output, None, &FIELDS)
    }
}
