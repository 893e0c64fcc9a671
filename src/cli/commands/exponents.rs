//! `lde exponents`

use crate::system::FitExponents;
use clap::Args;

use crate::cli::failure::Result;
use crate::cli::options::{StudyOptions, UnknownOption, VaryOption};
use crate::cli::values;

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
    unknown: UnknownOption,
    #[command(flatten)]
    vary: VaryOption,
    /// The largest |kappa/kappa_c - 1| in the fits, which span two decades
    #[arg(long, default_value = "1e-20", allow_hyphen_values = true)]
    window: String,
}

impl Exponents {
    pub fn run(&self) -> Result<u8> {
        let window = values::real("--window", &self.window)?;
        let calculation =
            FitExponents::new(self.unknown.search().vary(&self.vary.vary)).window(window);
        self.study.show(&self.study.run(&calculation, None)?, &["beta", "gamma", "delta"])
    }
}
