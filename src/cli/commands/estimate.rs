//! `lde estimate`

use crate::system::{EstimateState, EstimateWave};
use clap::Args;

use crate::cli::failure::Result;
use crate::cli::options::StudyOptions;

/// The model's own f, <phi>, chi, energy, entropy, heat capacity and xi, each with an error, and its phase
#[derive(Args, Debug)]
#[command(
    mut_arg("order", |order| order.help(
        "The order R, 6 or more [default: that of --expansion, or one that answers within \
         a second: 18 on a bipartite lattice, else 12 to 15; for a vector field 14, else 11; \
         with a time axis or weights, mostly 8 to 14]"
    )),
    mut_arg("bits", |bits| bits.hide(true)),
    mut_arg("digits", |digits| digits.hide(true)),
    after_help = "The true value should lie within twice the error. A value that the series cannot tell is left empty.
specific_heat is -kappa^2 d^2f/dkappa^2. With a source or a site coupling, that is not the heat_capacity.

Examples:
  lde estimate --model ising --kappa 0.266
  lde estimate --model ising --dim 2 --kappa 0.3..0.7:200 --plot ising.svg
  lde estimate --model heisenberg --temperature 0.2..2.5:200 --plot heisenberg.svg
  lde estimate --model ising --shells -1,0.2 --temperature 4 --source 0.5 --wave 1/2,0,0
  lde estimate --model phi4 --alpha -1 --g 1 --kappa 0.4 --source 0.01 --order 20
  lde estimate --model phi4-o2 --dim 4 --alpha 4.5 --g 0.25 --mu 1..1.3:31 --nt 4,inf --plot gas.svg"
)]
pub struct Estimate {
    /// Divides the whole action: kappa, which is then 1 by default, the source and the site couplings
    #[arg(long, allow_hyphen_values = true, help_heading = "Model")]
    temperature: Option<String>,
    /// Also give the structure factor: chi at this q, in the reciprocal vectors of the cell
    #[arg(long, allow_hyphen_values = true, value_name = "Q1,Q2,…")]
    wave: Option<String>,
    #[command(flatten)]
    study: StudyOptions,
}

impl Estimate {
    pub fn run(&self) -> Result<u8> {
        let mut study = self.study.clone();
        study.couplings.temperature.clone_from(&self.temperature);
        let systems = study.system.systems_or_at(EstimateState::default_order_of);
        let found = match &self.wave {
            Some(wave) => study.run_on(systems, &EstimateWave::at(wave.split(','))?, None)?,
            None => study.run_on(systems, &EstimateState, None)?,
        };
        let is_staggered =
            found.rows.iter().any(|row| row.get("phase").text(0) == "antiferromagnetic");
        let order = if is_staggered { "order_parameter" } else { "phi" };
        let thermal = if self.temperature.is_some() {
            ["entropy", "internal_energy", "heat_capacity"]
        } else {
            ["f", "energy", "specific_heat"]
        };
        study.show(&found, &[&["density", order, "chi", "structure_factor"][..], &thermal].concat())
    }
}
