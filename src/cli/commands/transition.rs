//! `lde transition`

use crate::system::{EstimateState, FindTransition};
use clap::Args;

use crate::cli::failure::{Result, refuse};
use crate::cli::options::StudyOptions;
use crate::cli::plot::phases::diagram;
use crate::cli::values;

/// The model's own transition, with its error and its kind. A list of a second parameter gives a phase diagram
#[derive(Args, Debug)]
#[command(
    mut_arg("order", |order| order.help("The order R, 6 or more [default: that of estimate]")),
    mut_arg("bits", |bits| bits.hide(true)),
    mut_arg("digits", |digits| digits.hide(true)),
    after_help = "The true value should lie within twice the error. Without --for it solves for kappa, but for alpha if --kappa is
given or the model has no default alpha (phi4). With --kappa -1 it solves for a negative kappa.

Examples:
  lde transition --model ising --dim 2
  lde transition --model spin1 --alpha 0..3:31 --plot blume_capel.svg
  lde transition --model spin1 --for temperature --tricritical alpha
  lde transition --model ising --kappa -1 --temperature 3,4,4.4 --for source
  lde transition --model phi4-o2 --dim 4 --alpha 4.5 --g 0.25 --for mu --nt 2,4,inf --plot gas.svg"
)]
pub struct Transition {
    /// The parameter to solve for: kappa, temperature, source, a site coupling, one of the bonds,
    /// anisotropy or mu
    #[arg(long = "for", value_name = "NAME", help_heading = "Model")]
    unknown: Option<String>,
    /// Solve for this parameter too, at the point where the kind of the transition changes
    #[arg(long, value_name = "NAME", help_heading = "Model")]
    tricritical: Option<String>,
    /// Take the first transition on the way from one value to the other [default: the first from where
    /// the model is least ordered]
    #[arg(long, allow_hyphen_values = true, value_name = "FROM..TO", help_heading = "Model")]
    between: Option<String>,
    /// Divides the whole action: kappa, which is then 1 by default, the source and the site couplings
    #[arg(long, allow_hyphen_values = true, help_heading = "Model")]
    temperature: Option<String>,
    #[command(flatten)]
    study: StudyOptions,
}

impl Transition {
    fn calculation(&self) -> Result<FindTransition> {
        let mut search = FindTransition::new();
        if let Some(name) = &self.unknown {
            search = search.solve_for(name);
        }
        if let Some(name) = &self.tricritical {
            search = search.tricritical(name);
        }
        let Some(range) = &self.between else { return Ok(search) };
        let Some((from, to)) = range.split_once("..") else {
            return refuse("--between takes two values, as in 0..2.5");
        };
        let end = |text| values::real("--between", text).map(|value| value.to_real(53));
        Ok(search.between(end(from)?, end(to)?))
    }

    pub fn run(&self) -> Result<u8> {
        let mut study = self.study.clone();
        study.couplings.temperature.clone_from(&self.temperature);
        let systems = study.system.systems_or_at(EstimateState::default_order_of);
        let found = study.run_on(systems, &self.calculation()?, None)?;
        let solved = || found.results.iter().filter(|name| name.ends_with("_c"));
        study.show_with(&found, || {
            solved().map(|it| diagram(&found.rows, &found.varying, it)).collect()
        })
    }
}
