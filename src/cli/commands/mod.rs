//! One file for each command.

mod critical;
mod diagrams;
mod emit;
mod estimate;
mod eval;
mod expand;
mod exponents;
mod extrapolate;
mod formula;
mod magnet;
mod potential;
mod series;
mod solve;
mod transition;

use clap::{CommandFactory, Parser};

use crate::cli::failure::Result;
use crate::cli::terminal::print;

/// The linear delta expansion of lattice scalar and O(N) models
#[derive(Debug, Parser)]
#[command(
    name = "lde",
    version,
    propagate_version = true,
    after_help = "\
Numbers are taken as typed: -7.6, 1e-10, 1/4, ln2. A list (2,3,4), a range (1..7) or a grid
(0.2..0.25:400) gives a row for each value, up to 100000 rows. Every result has an error, or
is checked at a higher precision and printed with only its confirmed digits.
The exit status is 0, 1 for no solution, or 2 for bad input.

Examples:
  lde estimate --model ising --kappa 0.2..0.3:200 --plot ising.svg
  lde transition --model spin1 --alpha 0..3:7 --plot phases.svg
  lde critical --model ising,spin1,phi4
  lde solve --model ising --kappa 0.23
  lde eval --model phi4 --alpha -8.5 --dim 4 --j 0.9 --k -8 --format json
  lde extrapolate --model phi4 --alpha -1.2 --g 1.1 --order 20
  lde reproduce --out report"
)]
pub enum Command {
    Estimate(estimate::Estimate),
    Transition(transition::Transition),
    Magnet(magnet::Magnet),
    Potential(potential::Potential),
    Eval(eval::Eval),
    Solve(solve::Solve),
    Critical(critical::Critical),
    Stationary(solve::Stationary),
    Exponents(exponents::Exponents),
    Extrapolate(extrapolate::Extrapolate),
    Series(series::Series),
    Formula(formula::Formula),
    Diagrams(diagrams::Diagrams),
    Emit(emit::Emit),
    Expand(expand::Expand),
    Merge(expand::Merge),
    Reproduce(crate::cli::reproduce::Reproduce),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(lde completions bash)")]
    Completions {
        #[arg(value_enum, ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

impl Command {
    /// Returns the exit status.
    pub fn run(&self) -> Result<u8> {
        match self {
            Self::Estimate(command) => command.run(),
            Self::Transition(command) => command.run(),
            Self::Magnet(command) => command.run(),
            Self::Potential(command) => command.run(),
            Self::Eval(command) => command.run(),
            Self::Solve(command) => command.run(),
            Self::Critical(command) => command.run(),
            Self::Stationary(command) => command.run(),
            Self::Exponents(command) => command.run(),
            Self::Extrapolate(command) => command.run(),
            Self::Series(command) => command.run(),
            Self::Formula(command) => command.run(),
            Self::Diagrams(command) => command.run(),
            Self::Emit(command) => command.run(),
            Self::Expand(command) => command.run(),
            Self::Merge(command) => command.run(),
            Self::Reproduce(command) => command.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Self::command(), "lde", &mut script);
                print(&String::from_utf8_lossy(&script)).map(|()| 0)
            }
        }
    }
}
