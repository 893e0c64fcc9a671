//! From the text of the options to a study: its parameters and its precisions.

use crate::system::{Calculation, Grid, Precision, Report, Study, System};

use crate::cli::failure::{Result, refuse};
use crate::cli::options::{CouplingOptions, PrecisionOptions, StudyOptions, TrialOptions};
use crate::cli::terminal::with_progress;
use crate::cli::values;

const DEFAULT_BITS: &str = "256";

/// A parameter as it was typed.
struct Typed<'a> {
    name: String,
    option: String,
    text: &'a str,
}

/// The values of every parameter on the command line.
pub fn grid(couplings: &CouplingOptions, trial: Option<&TrialOptions>) -> Result<Grid> {
    let CouplingOptions { kappa, source, alpha, g, anisotropy, mu, temperature, set } = couplings;
    let mut flags = vec![("kappa", kappa), ("source", source), ("alpha", alpha), ("g", g)];
    if let Some(TrialOptions { j, k, l, q, p }) = trial {
        flags.extend([("j", j), ("k", k), ("l", l), ("q", q), ("p", p)]);
    }
    let mut typed = Vec::new();
    for (name, text) in flags {
        if let Some(text) = text {
            typed.push(Typed { name: name.into(), option: format!("--{name}"), text });
        }
    }
    // Their full names keep these apart from a model's own parameters.
    let shared = [
        ("time", "anisotropy", anisotropy),
        ("time", "mu", mu),
        ("action", "temperature", temperature),
    ];
    for (owner, name, text) in shared {
        if let Some(text) = text {
            typed.push(Typed {
                name: format!("{owner}.{name}"),
                option: format!("--{name}"),
                text,
            });
        }
    }
    for setting in set {
        let Some((name, text)) = setting.split_once('=') else {
            return refuse(format!("--set {setting}: write NAME=VALUE"));
        };
        let name = name.trim().to_lowercase();
        if typed.iter().any(|known| known.name == name) {
            return refuse(format!("the parameter {name} is given twice"));
        }
        typed.push(Typed { option: format!("--set {name}"), name, text });
    }
    let mut grid = Grid::new();
    for Typed { name, option, text } in typed {
        grid = grid.with(&name, values::reals(&option, text)?)?;
    }
    Ok(grid)
}

impl PrecisionOptions {
    pub fn digits(&self) -> Result<Option<usize>> {
        let Some(text) = &self.digits else { return Ok(None) };
        match values::integers("--digits", text, 1..=Precision::MAX_DIGITS)?[..] {
            [digits] => Ok(Some(digits)),
            _ => refuse("--digits takes a single value"),
        }
    }

    pub fn precisions(&self) -> Result<Vec<Precision>> {
        let text = self.bits.as_deref().unwrap_or(DEFAULT_BITS);
        let digits = self.digits()?;
        let mut precisions = Vec::new();
        for bits in values::integers("--bits", text, 53..=Precision::MAX_BITS as usize)? {
            let precision = Precision::checked(bits as u32)?;
            precisions.push(digits.map_or(Ok(precision), |digits| precision.with_digits(digits))?);
        }
        Ok(precisions)
    }
}

impl StudyOptions {
    pub fn run<C: Calculation>(
        &self,
        calculation: &C,
        trial: Option<&TrialOptions>,
    ) -> Result<Report<C::Output>> {
        self.run_on(self.system.systems(), calculation, trial)
    }

    /// A fault in the parameters is reported before one in the systems.
    pub fn run_on<C: Calculation>(
        &self,
        systems: Result<Vec<System>>,
        calculation: &C,
        trial: Option<&TrialOptions>,
    ) -> Result<Report<C::Output>> {
        let grid = grid(&self.couplings, trial)?;
        self.output.check()?;
        let study = Study::new(systems?, grid, self.precision.precisions()?);
        Ok(with_progress(|monitor| study.run(calculation, monitor))?)
    }
}
