//! `lde potential`

use crate::system::EvaluatePotential;
use clap::Args;

use crate::cli::failure::Result;
use crate::cli::options::StudyOptions;
use crate::cli::values;

/// The effective potential and the equation of state at fixed <phi> = m, summed to order R
#[derive(Args, Debug)]
#[command(after_help = "Examples:
  lde potential --model ising --kappa 0.2,0.25 --m -0.9..0.9:91 --plot potential.svg")]
pub struct Potential {
    /// The value of <phi>
    #[arg(long, allow_hyphen_values = true)]
    m: String,
    #[command(flatten)]
    study: StudyOptions,
}

impl Potential {
    pub fn run(&self) -> Result<u8> {
        let calculation = EvaluatePotential::at(values::reals("--m", &self.m)?)?;
        let mut found = self.study.run(&calculation, None)?;
        found.varying.push("m".into());
        self.study.show(&found, &["potential", "source_at_m"])
    }
}
