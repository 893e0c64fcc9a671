//! `lde eval`

use crate::system::{Evaluate, EvaluateTerms};
use clap::Args;

use crate::cli::failure::Result;
use crate::cli::options::{StudyOptions, TrialOptions};

const FIELDS: [&str; 3] = ["f", "phi", "chi"];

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

impl Eval {
    pub fn run(&self) -> Result<u8> {
        let study = &self.study;
        let trial = Some(&self.trial);
        if !self.by_order {
            return study.show(&study.run(&Evaluate, trial)?, &FIELDS);
        }
        let mut found = study.run(&EvaluateTerms, trial)?;
        found.varying.insert(0, "n".into());
        study.show(&found, &FIELDS)
    }
}
