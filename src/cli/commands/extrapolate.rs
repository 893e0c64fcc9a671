//! `lde extrapolate`

use std::path::{Path, PathBuf};

use crate::system::{self, Listing, PowerSeries, Precision, Report};
use crate::{Bias, Extrapolation};
use clap::Args;

use crate::cli::failure::{Result, refuse};
use crate::cli::options::StudyOptions;
use crate::cli::plot::rows::panels;
use crate::cli::plot::{Chart, convergence};
use crate::cli::terminal::report;
use crate::cli::values;

/// The true critical point and exponents, with uncertainties, from the series through order R
#[derive(Args, Debug)]
#[command(
    mut_arg("order", |order| order.help(
        "The order R: 10 or more, and 14 or more to be useful [default: that of --expansion, all \
         of a --series, or one that takes a few seconds, from 10 to 18]"
    )),
    after_help = "The true value should lie within twice the stated error. The estimates are those of the
order that sets in first; --kappa -1 looks for it at negative kappa.

Examples:
  lde extrapolate --model phi4 --alpha -1.2 --g 1.1 --order 20 --plot convergence.svg
  lde extrapolate --model ising --order 20 --kappa-c 0.221654626 --theta 0.52
  lde extrapolate --model xy --order 17
  lde extrapolate --model heisenberg --lattice bcc --shells -1,-0.2
  lde extrapolate --series chi.csv --methods"
)]
pub struct Extrapolate {
    /// Analyse the coefficients in this list, table or polynomial as chi, in place of a model's
    #[arg(long, value_name = "FILE", conflicts_with_all = ["model", "components", "lattice", "shells", "dim", "nt", "expansion", "kappa", "source", "alpha", "g", "anisotropy", "mu", "set"])]
    series: Option<PathBuf>,
    /// The coefficients of chi4 that go with --series, for beta and delta
    #[arg(long, value_name = "FILE", requires = "series")]
    chi4: Option<PathBuf>,
    /// Bias the estimates with this known critical point
    #[arg(long, allow_hyphen_values = true)]
    kappa_c: Option<String>,
    /// Bias the estimates with this known exponent of the leading correction to scaling
    #[arg(long, visible_alias = "correction", allow_hyphen_values = true)]
    theta: Option<String>,
    /// Give a row for each method, with its spread alone
    #[arg(long, conflicts_with = "sequence")]
    methods: bool,
    /// Give a row for each order, with its critical point and mean-field amplitudes
    #[arg(long)]
    sequence: bool,
    #[command(flatten)]
    study: StudyOptions,
}

impl Extrapolate {
    fn calculation(&self) -> Result<system::Extrapolate> {
        let mut bias = Bias::default();
        if let Some(text) = &self.kappa_c {
            bias.kappa_c = Some(values::real("--kappa-c", text)?.to_real(53));
        }
        if let Some(text) = &self.theta {
            bias.correction = Some(values::real("--theta", text)?.to_real(53));
        }
        let listing = match (self.sequence, self.methods) {
            (true, _) => Listing::Sequence,
            (_, true) => Listing::Methods,
            _ => Listing::Best,
        };
        Ok(system::Extrapolate::new().bias(bias).listing(listing))
    }

    fn of_files(&self, chi: &Path) -> Result<Report<Extrapolation>> {
        self.study.output.check()?;
        let precisions = self.study.precision.precisions()?;
        let highest = precisions.into_iter().max_by_key(|precision| precision.bits());
        let orders = match &self.study.system.lattice.order {
            Some(text) => values::integers("--order", text, 0..=PowerSeries::MAX_POWER)?,
            None => Vec::new(),
        };
        let read = |path: &Path| PowerSeries::read(path).inspect(|series| report("note", series));
        let chi = read(chi)?;
        let chi4 = self.chi4.as_deref().map(read).transpose()?;
        let precision = highest.unwrap_or(Precision::DOUBLE);
        Ok(self.calculation()?.of_power_series(&chi, chi4.as_ref(), &orders, precision)?)
    }

    fn charts(&self, found: &Report<Extrapolation>) -> Vec<Chart> {
        let Report { rows, varying, .. } = found;
        match &found.last {
            Some(only) if varying.is_empty() => convergence::charts(only),
            _ if self.sequence => {
                panels(rows, varying, Some("n"), &["kappa_c", "chi_amplitude", "phi_amplitude"])
            }
            _ => panels(rows, varying, None, &["kappa_c", "gamma", "beta", "delta"]),
        }
    }

    pub fn run(&self) -> Result<u8> {
        let found = match (&self.series, &self.study.system.model) {
            (Some(path), _) => self.of_files(path)?,
            (None, Some(_)) => {
                let systems = self.study.system.systems_or_at(system::Extrapolate::default_order);
                self.study.run_on(systems, &self.calculation()?, None)?
            }
            (None, None) => return refuse("give --model, or --series with a file of coefficients"),
        };
        self.study.show_with(&found, || self.charts(&found))
    }
}
