//! `lde estimate`

use crate::system::EstimateState;
use clap::Args;

use crate::cli::failure::Result;
use crate::cli::options::StudyOptions;

/// The model's own f, <phi>, chi, energy, specific heat and xi, each with an error, and its phase
#[derive(Args, Debug)]
#[command(
    mut_arg("order", |order| order.help(
        "The order R, 6 or more [default: that of --expansion, or one that answers within \
         a second: 18 on a bipartite lattice, else 12 to 15; for a vector field 14, else 11; \
         with a time axis 10 to 14]"
    )),
    mut_arg("bits", |bits| bits.hide(true)),
    mut_arg("digits", |digits| digits.hide(true)),
    after_help = "The true value should lie within twice the error. A value that the series cannot tell is left empty.

Examples:
  lde estimate --model ising --kappa 0.266
  lde estimate --model ising --dim 2 --kappa 0.3..0.7:200 --plot ising.svg
  lde estimate --model heisenberg --kappa 0.6
  lde estimate --model phi4 --alpha -1 --g 1 --kappa 0.4 --source 0.01 --order 20
  lde estimate --model phi4-o2 --dim 4 --alpha 4.5 --g 0.25 --mu 1..1.3:31 --nt 4,inf --plot gas.svg"
)]
pub struct Estimate {
    #[command(flatten)]
    study: StudyOptions,
}

impl Estimate {
    pub fn run(&self) -> Result<u8> {
        let systems = self.study.system.systems_or_at(EstimateState::default_order_of);
        let found = self.study.run_on(systems, &EstimateState, None)?;
        self.study.show(&found, &["density", "phi", "chi", "f", "energy", "specific_heat"])
    }
}
