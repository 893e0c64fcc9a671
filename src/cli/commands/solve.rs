//! `lde solve` and `lde stationary`

use crate::system::{self, FindStationary};
use crate::{Quantity, Scheme};
use clap::Args;

use crate::cli::failure::{Result, refuse};
use crate::cli::options::{
    QuantityName, SchemeName, SchemeOptions, StudyOptions, TrialOptions, VaryOption,
};
use crate::cli::plot::rows::panels;
use crate::cli::values;

/// The optimised state
#[derive(Args, Debug)]
#[command(
    after_help = "A trial parameter that is given is the start of the descent if it is varied, and else fixed.

Examples:
  lde solve --model phi4 --alpha -12.5 --vary j,k
  lde solve --model ising --kappa 0.2..0.25:400 --order 3,5,7 --plot phi.svg
  lde solve --model ising --kappa 0.43 --scheme pms"
)]
pub struct Solve {
    #[command(flatten)]
    common: Common,
    /// Also take <phi> and chi by finite differences of f, with this step in J
    #[arg(long, allow_hyphen_values = true, help_heading = "Optimisation")]
    epsilon: Option<String>,
}

/// Every point in the box that meets a scheme's condition, with its kind
#[derive(Args, Debug)]
#[command(after_help = "Examples:
  lde stationary --model ising --kappa 0.43
  lde stationary --model ising --kappa 0.23 --scheme fac --box j=0..2")]
pub struct Stationary {
    #[command(flatten)]
    common: Common,
}

#[derive(Args, Debug)]
struct Common {
    #[command(flatten)]
    study: StudyOptions,
    #[command(flatten)]
    trial: TrialOptions,
    #[command(flatten)]
    vary: VaryOption,
    #[command(flatten)]
    scheme: SchemeOptions,
}

fn parse_scheme(options: &SchemeOptions, varied: usize) -> Result<Scheme> {
    Ok(match (options.scheme, options.quantity, options.terms) {
        (SchemeName::Pms, None | Some(QuantityName::F), None) => Scheme::Pms(Quantity::FreeEnergy),
        (SchemeName::Pms, Some(QuantityName::Phi), None) => Scheme::Pms(Quantity::Phi),
        (SchemeName::Pms, Some(QuantityName::Chi), None) => Scheme::Pms(Quantity::Chi),
        (SchemeName::Fac, None, terms) => Scheme::Fac { terms: terms.unwrap_or(varied) },
        (SchemeName::Minimum, None, None) => Scheme::Minimum,
        (SchemeName::Global, None, None) => Scheme::Global,
        (SchemeName::MeanField, None, None) => Scheme::MeanField,
        _ => {
            return refuse(
                "--quantity goes only with --scheme pms, and --terms only with --scheme fac",
            );
        }
    })
}

impl Common {
    fn settings(&self) -> Result<system::Solve> {
        let vary = &self.vary.vary;
        let scheme = parse_scheme(&self.scheme, vary.len())?;
        let mut settings = system::Solve::new().scheme(scheme).vary(vary);
        let Some(text) = &self.scheme.bounds else { return Ok(settings) };
        for (position, side) in text.split(',').enumerate() {
            // A side without a name belongs to the varied parameter in its place.
            let named = side.split_once('=').or(vary.get(position).map(|name| (&name[..], side)));
            let Some((name, Some((low, high)))) =
                named.map(|(name, range)| (name, range.split_once("..")))
            else {
                return refuse(format!(
                    "--box {text}: write bounds for the varied parameters, as in j=-3..3,k=0..2.5"
                ));
            };
            let (low, high) = (values::real("--box", low)?, values::real("--box", high)?);
            settings = settings.bounds(name, low.to_real(53), high.to_real(53));
        }
        Ok(settings)
    }
}

impl Solve {
    pub fn run(&self) -> Result<u8> {
        let Common { study, trial, .. } = &self.common;
        let mut settings = self.common.settings()?;
        if let Some(text) = &self.epsilon {
            settings = settings.finite_differences(values::real("--epsilon", text)?);
        }
        let fields = ["density", "phi", "j", "chi", "chi_diff", "f", "specific_heat"];
        study.show(&study.run(&settings, Some(trial))?, &fields)
    }
}

impl Stationary {
    pub fn run(&self) -> Result<u8> {
        let Common { study, trial, .. } = &self.common;
        let mut found = study.run(&FindStationary(self.common.settings()?), Some(trial))?;
        let (x, fields) =
            if found.varying.is_empty() { (Some("j"), ["f", "error"]) } else { (None, ["j", "f"]) };
        found.varying.insert(0, "kind".into());
        study.show_with(&found, || panels(&found.rows, &found.varying, x, &fields))
    }
}
