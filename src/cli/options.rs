//! The options that several commands share. Values stay text here, so that errors can name them.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use crate::cli::failure::{Result, refuse};
use crate::cli::table::Format;
use crate::system::FindCritical;

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Lattice")]
pub struct LatticeOptions {
    /// hypercubic, hypertetrahedral, triangular, fcc, bcc, honeycomb, diamond, kagome, pyrochlore, hcp,
    /// a .toml file, or an exchange file, with its weights in kelvin [default: hypercubic]
    #[arg(long)]
    pub lattice: Option<String>,
    /// The weights of the bonds by distance, nearest first: numbers, or names for --set
    #[arg(long, allow_hyphen_values = true, value_name = "W1,W2,…")]
    pub shells: Option<String>,
    /// The dimension, 1 to 6 [default: 3, or the lattice's own]
    #[arg(long, allow_hyphen_values = true)]
    pub dim: Option<String>,
    /// Makes the last axis a periodic time of 2 to 1024 sites, or `inf`, on the hypercubic lattice
    /// in 2 to 4 dimensions
    #[arg(long, allow_hyphen_values = true)]
    pub nt: Option<String>,
    /// The order R: up to 26 on a bipartite lattice, else 18, and 12 with over 12 neighbours.
    /// A vector field goes to 17, or 22 for its series. Time and weights have lower limits [default: 7]
    #[arg(long, allow_hyphen_values = true)]
    pub order: Option<String>,
}

#[derive(Args, Clone, Debug, Default)]
pub struct SystemOptions {
    /// ising, spin1, phi4, spin-3/2 and the like, xy, heisenberg, vector, saw, or a .toml file
    #[arg(long, help_heading = "Model")]
    pub model: Option<String>,
    /// The components N of the field, 1 to 64, for vector, phi4 or a real field from a file
    #[arg(long, allow_hyphen_values = true, help_heading = "Model")]
    pub components: Option<String>,
    #[command(flatten)]
    pub lattice: LatticeOptions,
    /// Use this file from `lde expand`, and do not enumerate the diagrams
    #[arg(long, value_name = "FILE")]
    pub expansion: Option<PathBuf>,
    /// Neither read nor write the cache of costly expansions
    #[arg(long)]
    pub no_cache: bool,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Model")]
pub struct CouplingOptions {
    /// The hopping parameter [default for phi4: 1]
    #[arg(long, allow_hyphen_values = true)]
    pub kappa: Option<String>,
    /// The source J [default: 0]
    #[arg(long, allow_hyphen_values = true)]
    pub source: Option<String>,
    /// The coupling of phi^2 [default for spin1: ln2]
    #[arg(long, allow_hyphen_values = true)]
    pub alpha: Option<String>,
    /// The coupling of phi^4 [default: 25]
    #[arg(long, allow_hyphen_values = true)]
    pub g: Option<String>,
    /// The hopping along time over that along space [default: 1]
    #[arg(long, allow_hyphen_values = true)]
    pub anisotropy: Option<String>,
    /// The chemical potential of two components, -20 to 20 [default: 0]
    #[arg(long, allow_hyphen_values = true)]
    pub mu: Option<String>,
    /// Only `estimate` and `transition` have an option for it.
    #[arg(skip)]
    pub temperature: Option<String>,
    /// Any parameter by name, as of a model from a file or of the bonds; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Trial parameters (by default the physical couplings)")]
pub struct TrialOptions {
    /// The trial coupling of phi
    #[arg(long, allow_hyphen_values = true)]
    pub j: Option<String>,
    /// The trial coupling of phi^2
    #[arg(long, allow_hyphen_values = true)]
    pub k: Option<String>,
    /// The trial coupling of phi^4
    #[arg(long, allow_hyphen_values = true)]
    pub l: Option<String>,
    /// For phi4, adds the trial term q|phi|^p [default: 0]
    #[arg(long, allow_hyphen_values = true)]
    pub q: Option<String>,
    /// The power in q|phi|^p, 0.05 to 16 [default: 3]
    #[arg(long, allow_hyphen_values = true)]
    pub p: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum SchemeName {
    /// The first minimum of f on the way down from the physical couplings
    #[default]
    Minimum,
    /// The lowest minimum of f in the box
    Global,
    /// The flattest stationary point of --quantity in the box
    Pms,
    /// The lowest point in the box where the last --terms terms vanish
    Fac,
    /// The self-consistent field j = J - z kappa <phi>_0
    MeanField,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum QuantityName {
    F,
    Phi,
    Chi,
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Model")]
pub struct UnknownOption {
    /// The parameter to solve for: kappa, alpha or another even coupling, anisotropy or mu
    #[arg(long = "for", value_name = "NAME")]
    unknown: Option<String>,
}

impl UnknownOption {
    pub fn name(&self) -> Option<&str> {
        self.unknown.as_deref()
    }

    pub fn search(&self) -> FindCritical {
        self.name().map_or(FindCritical::new(), |name| FindCritical::new().solve_for(name))
    }
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Optimisation")]
pub struct VaryOption {
    /// The trial parameters to optimise: j, or j,k, or j,k,l
    #[arg(long, default_value = "j", value_delimiter = ',')]
    pub vary: Vec<String>,
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Optimisation")]
pub struct SchemeOptions {
    /// How the trial parameters are fixed
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    pub scheme: SchemeName,
    /// What pms makes stationary [default: f]
    #[arg(long, value_enum, ignore_case = true)]
    pub quantity: Option<QuantityName>,
    /// How many of the last terms fac sets to zero [default: one for each varied parameter]
    #[arg(long)]
    pub terms: Option<usize>,
    /// The box to search, as in j=-3..3,k=0..2 [default: twice the mean field, about v = p]
    #[arg(long = "box", value_name = "BOUNDS", allow_hyphen_values = true)]
    pub bounds: Option<String>,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Output")]
pub struct PrecisionOptions {
    /// The working precision, 53 to 8192; 53 is native f64 [default: 256]
    #[arg(long, allow_hyphen_values = true)]
    pub bits: Option<String>,
    /// The digits to print, 1 to 2400; the precision is raised until they are right
    #[arg(long, allow_hyphen_values = true)]
    pub digits: Option<String>,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Output")]
pub struct FormatOption {
    /// How to print the rows; json and csv keep every digit
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    pub format: Format,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Output")]
pub struct OutputOptions {
    #[command(flatten)]
    pub format: FormatOption,
    /// Draw the rows as well
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
}

/// What every command that evaluates a model takes.
#[derive(Args, Clone, Debug)]
pub struct StudyOptions {
    #[command(flatten)]
    pub system: SystemOptions,
    #[command(flatten)]
    pub couplings: CouplingOptions,
    #[command(flatten)]
    pub precision: PrecisionOptions,
    #[command(flatten)]
    pub output: OutputOptions,
}

/// Refuses an output file that cannot be written, before any work is spent on it.
pub fn check_writable(option: &str, path: &Path) -> Result<()> {
    lattice_lde_codegen::check_writable(path).or_else(|error| refuse(format!("{option} {error}")))
}

impl OutputOptions {
    pub fn check(&self) -> Result<()> {
        let Some(path) = &self.plot else { return Ok(()) };
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return refuse(format!(
                "--plot {}: a plot is SVG, so its name must end in .svg",
                path.display()
            ));
        }
        check_writable("--plot", path)
    }
}
