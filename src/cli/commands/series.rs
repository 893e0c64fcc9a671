//! `lde series`

use crate::Series as Kind;
use crate::system::{ExpandSeries, ExpandWave};
use clap::{Args, ValueEnum};

use crate::cli::failure::{Result, refuse};
use crate::cli::options::StudyOptions;
use crate::cli::plot::rows::panels;

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Derivative {
    /// ln Z / N
    Lnz,
    /// Its second derivative by J
    Chi,
    /// Its fourth derivative by J
    Chi4,
    /// The second moment of the two-point function, in units of the shortest bond
    Mu2,
}

/// The zero-field coefficients of kappa^n, as fractions where they are
#[derive(Args, Debug)]
#[command(after_help = "Examples:
  lde series --model ising --order 15
  lde series --model saw --order 17 --quantity mu2
  lde series --model heisenberg --shells 1,j2 --set j2=-0.3 --wave 1/2,0,0
  lde series --model phi4 --alpha -1.2 --g 1.1 --lattice bcc --quantity chi4 --format csv")]
pub struct Series {
    /// The quantity to expand
    #[arg(long, value_enum, ignore_case = true, default_value = "chi")]
    quantity: Derivative,
    /// Give chi at this q, in the reciprocal vectors of the cell, such as 1/2,1/2,0
    #[arg(long, allow_hyphen_values = true, value_name = "Q1,Q2,…")]
    wave: Option<String>,
    #[command(flatten)]
    study: StudyOptions,
}

impl Series {
    pub fn run(&self) -> Result<u8> {
        let kind = match self.quantity {
            Derivative::Lnz => Kind::LnZ,
            Derivative::Chi => Kind::Chi,
            Derivative::Chi4 => Kind::Chi4,
            Derivative::Mu2 => Kind::Mu2,
        };
        let found = match &self.wave {
            None => self.study.run(&ExpandSeries(kind), None)?,
            Some(wave) if kind == Kind::Chi => {
                self.study.run(&ExpandWave::at(wave.split(','))?, None)?
            }
            Some(_) => return refuse("--wave goes only with --quantity chi"),
        };
        let charts = || panels(&found.rows, &found.varying, Some("n"), &["coefficient"]);
        self.study.show_with(&found, charts)
    }
}
