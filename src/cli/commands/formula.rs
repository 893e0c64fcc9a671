//! `lde formula`

use clap::Args;

use crate::cli::failure::Result;
use crate::cli::options::{FormatOption, SystemOptions};
use crate::cli::systems::expansion;
use crate::cli::table::render;
use crate::cli::terminal::print;

/// The terms f_1 to f_R in the site moments, where f = -ln I_0 - sum f_n / n!
#[derive(Args, Debug)]
#[command(after_help = "In the formulas, dj = j - J, dk = k - alpha, dl = l - g, and mP = <phi^P>.
For a vector, mP = <phi_1^P> and mPtQ = <phi_1^P phi_T^2Q>. The limits are order 7 and 28 moments.

Example:
  lde formula --model phi4 --order 2 --latex")]
pub struct Formula {
    #[command(flatten)]
    system: SystemOptions,
    #[command(flatten)]
    format: FormatOption,
    /// Add each term in LaTeX
    #[arg(long)]
    latex: bool,
}

impl Formula {
    pub fn run(&self) -> Result<u8> {
        let systems = self.system.systems()?;
        for system in &systems {
            lattice_lde_codegen::Formula::check_order_of_terms(system.model(), system.order())?;
        }
        let mut rows = Vec::new();
        for system in &systems {
            for (n, term) in (1..).zip(expansion(system)?.free_energy_terms(system.model())?) {
                let row = system.row().with("n", n).with("exact", term.to_string());
                rows.push(if self.latex { row.with("latex", term.latex()) } else { row });
            }
        }
        print(&render(&rows, self.format.format, None)).map(|()| 0)
    }
}
