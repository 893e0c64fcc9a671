//! `lde critical`

use crate::system::CriticalFormula;
use clap::Args;

use crate::cli::failure::{Result, refuse};
use crate::cli::options::{StudyOptions, UnknownOption, VaryOption};
use crate::cli::table::{Format, TABLE_DIGITS};

/// The critical point of the order-R truncation, and its exact form where it has one
#[derive(Args, Debug)]
#[command(
    after_help = "Without --for it solves for kappa, but for alpha if --kappa is given or the model has no default alpha (phi4).
--dim d leaves the dimension as a symbol, and --alpha alpha does so for alpha in spin1.

Examples:
  lde critical --model ising,spin1,phi4
  lde critical --model ising --dim 2,3,4 --order 1..7 --plot kappa.svg
  lde critical --model ising --dim d --order 1..5 --latex
  lde critical --model phi4 --alpha -1.2 --g 1.1 --order 9
  lde critical --model phi4-o2 --dim 4 --alpha 4.5 --g 0.25 --order 9 --for mu"
)]
pub struct Critical {
    #[command(flatten)]
    study: StudyOptions,
    #[command(flatten)]
    unknown: UnknownOption,
    /// Add the exact form in LaTeX
    #[arg(long, help_heading = "Output")]
    latex: bool,
    #[command(flatten)]
    vary: VaryOption,
}

fn is_symbol(text: &str) -> bool {
    ["a", "alpha", "α"].contains(&text.trim().to_lowercase().as_str())
}

impl Critical {
    pub fn run(&self) -> Result<u8> {
        let mut study = self.study.clone();
        let in_alpha = study.couplings.alpha.take_if(|text| is_symbol(text)).is_some();
        let settings = study.couplings.set.len();
        study.couplings.set.retain(|setting| {
            let parts = setting.split_once('=');
            !parts.is_some_and(|(name, text)| {
                name.trim().eq_ignore_ascii_case("alpha") && is_symbol(text)
            })
        });
        let in_alpha = in_alpha || study.couplings.set.len() < settings;
        let formula = match (study.system.lattice.has_symbolic_dimension(), in_alpha) {
            (false, false) => return self.run_with_numbers(),
            (false, true) => CriticalFormula::IN_ALPHA,
            (true, false) => CriticalFormula::IN_DIMENSION,
            (true, true) => CriticalFormula::IN_BOTH,
        };
        if self.unknown.name().is_some_and(|name| !name.trim().eq_ignore_ascii_case("kappa")) {
            return refuse("a formula is that of kappa, so --for can name nothing else");
        }
        if study.output.plot.is_some() {
            return refuse("--plot needs numbers, not a formula");
        }
        if study.system.lattice.has_symbolic_dimension() {
            study.system.lattice.dim = None;
        }
        // The varied parameters do not move the point, but a wrong name is still wrong.
        for system in study.system.systems()? {
            system.model().with_trial(&self.vary.vary)?;
        }
        study.precision.precisions()?;
        study.precision.bits = None;
        study.show(&study.run(&formula.latex(self.latex), None)?, &[])
    }

    fn run_with_numbers(&self) -> Result<u8> {
        let calculation = self.unknown.search().vary(&self.vary.vary).latex(self.latex);
        let mut study = self.study.clone();
        // More digits would look like knowledge of the model.
        if study.output.format.format == Format::Table && study.precision.bits.is_none() {
            study.precision.digits.get_or_insert(TABLE_DIGITS.to_string());
        }
        let found = study.run(&calculation, None)?;
        let results = found.results.iter().map(String::as_str);
        study.show(&found, &results.filter(|name| name.ends_with("_c")).collect::<Vec<_>>())
    }
}
