//! `lde magnet`

use std::path::PathBuf;

use crate::system::{self, Expansions, Grid, Material, Report, Row};
use clap::Args;
use lattice_lde_codegen::{MAX_ORDER, find_lattice};

use crate::cli::failure::{Result, refuse};
use crate::cli::options::OutputOptions;
use crate::cli::plot::Chart;
use crate::cli::plot::rows::panels;
use crate::cli::terminal::{report, with_progress};
use crate::cli::values;

/// The panels of a plot, with their units.
const PANELS: [(&str, &str); 6] = [
    ("order_parameter", ""),
    ("magnetisation", " (μB)"),
    ("susceptibility", " (μB/T)"),
    ("energy", " (meV)"),
    ("heat_capacity", " (kB)"),
    ("entropy", " (kB)"),
];

/// What `magnet` and `emit` take for a material, beside a lattice.
#[derive(Args, Debug)]
#[command(next_help_heading = "Material")]
pub struct MaterialOptions {
    /// TB2J's exchange.out, VAMPIRE's .ucf, or a lattice file
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,
    /// The .mat of a .ucf [default: any of the same name]
    #[arg(value_name = "MAT")]
    mat_beside: Option<PathBuf>,
    #[arg(long, hide = true, conflicts_with = "mat_beside")]
    mat: Option<PathBuf>,
    /// Constants with a unit each: K, meV, mRy or J. One multiplies the lattice's own bonds, and several
    /// go by distance
    #[arg(long, allow_hyphen_values = true, value_delimiter = ',', value_name = "J1,J2,…")]
    exchange: Vec<String>,
    /// J, -J, 2J or -2J: the factor of S_i.S_j in H, with each pair counted once
    #[arg(long, allow_hyphen_values = true)]
    hamiltonian: Option<String>,
    /// S, for all atoms or for each. A spin then has the length sqrt(S(S+1)), and else 1
    #[arg(long, allow_hyphen_values = true, value_delimiter = ',')]
    spin: Vec<String>,
    /// In Bohr magnetons, for all atoms or for each [default: the file's, or twice the length of a spin]
    #[arg(long, allow_hyphen_values = true, value_delimiter = ',')]
    moment: Vec<String>,
}

impl MaterialOptions {
    pub fn is_given(&self) -> bool {
        let has_lists = [&self.exchange, &self.spin, &self.moment].iter().any(|it| !it.is_empty());
        has_lists || self.file.is_some() || self.hamiltonian.is_some()
    }

    pub fn material(&self, lattice: Option<&str>, dimension: Option<usize>) -> Result<Material> {
        let mut builder =
            Material::builder().exchange(&self.exchange).spins(&self.spin).moments(&self.moment);
        builder = match (&self.file, lattice) {
            (Some(file), None) => builder.file(file),
            (None, Some(name)) if std::path::Path::new(name).is_file() => builder.file(name),
            (None, Some(name)) => builder.lattice(find_lattice(name, dimension)?),
            _ => return refuse("give either an exchange file, or --lattice with --exchange"),
        };
        if let Some(mat) = self.mat_beside.as_ref().or(self.mat.as_ref()) {
            builder = builder.mat(mat);
        }
        if let Some(text) = &self.hamiltonian {
            builder = builder.hamiltonian(text.parse()?);
        }
        Ok(builder.build()?)
    }
}

/// Says what was read, and what is doubtful in it.
pub fn describe(reading: impl std::fmt::Display, material: &Material) {
    report("note", reading);
    material.warnings().iter().for_each(|warning| report("warning", warning));
}

/// A real magnet from its exchange constants: T_c or T_N with its error, or curves against T and the field
#[derive(Args, Debug)]
#[command(
    after_help = "The spins are classical and isotropic, and every value is per magnetic atom. The true value should lie
within twice its error. Temperatures are in K, the magnetisation in muB, the susceptibility in muB/T, the
energy in meV, and the heat capacity and the entropy in kB. The limits are 16 magnetic atoms and 200000 pairs.

Examples:
  lde magnet --lattice fcc --exchange 0.606K,0.119K --spin 7/2 --hamiltonian=-2J
  lde magnet --lattice cubic --exchange 10meV --hamiltonian J --temperature 20..300:100 --field 0,20,50 --plot m.svg
  lde magnet exchange.out --temperature 100..1500:200 --field 1
  lde magnet vampire.UCF vampire.mat"
)]
pub struct Magnet {
    #[command(flatten)]
    material: MaterialOptions,
    /// cubic, bcc, fcc, hcp, diamond, pyrochlore, square, triangular, honeycomb, kagome, or a file
    #[arg(long)]
    lattice: Option<String>,
    /// The dimension of a hypercubic lattice
    #[arg(long, requires = "lattice")]
    dim: Option<usize>,
    /// In kelvin. It gives a row for each, in place of the transition
    #[arg(long, allow_hyphen_values = true, help_heading = "State")]
    temperature: Option<String>,
    /// In tesla [default: 0]
    #[arg(long, allow_hyphen_values = true, help_heading = "State")]
    field: Option<String>,
    /// Give only the susceptibility above T_c, as a smooth function for a fit
    #[arg(long, help_heading = "State")]
    paramagnet: bool,
    /// The order R, 6 or more [default: one that takes seconds, from 7 to 14]
    #[arg(long, allow_hyphen_values = true, help_heading = "State")]
    order: Option<String>,
    /// Neither read nor write the cache of costly expansions
    #[arg(long, help_heading = "State")]
    no_cache: bool,
    #[command(flatten)]
    output: OutputOptions,
}

impl Magnet {
    fn magnet(&self) -> Result<system::Magnet> {
        let orders =
            self.order.as_ref().map(|text| values::integers("--order", text, 1..=MAX_ORDER));
        let order = match orders.transpose()?.as_deref() {
            None => None,
            Some(&[order]) => Some(order),
            Some(_) => return refuse("--order takes a single value here"),
        };
        let expansions = if self.no_cache { Expansions::uncached() } else { Expansions::cached() };
        let material = self.material.material(self.lattice.as_deref(), self.dim)?;
        Ok(system::Magnet::with_settings(material, order, expansions)?)
    }

    pub fn run(&self) -> Result<u8> {
        let mut grid = Grid::new();
        for (name, text) in [("temperature", &self.temperature), ("field", &self.field)] {
            if let Some(text) = text {
                grid = grid.with(name, values::reals(&format!("--{name}"), text)?)?;
            }
        }
        self.output.check()?;
        if self.output.plot.is_some() && self.temperature.is_none() {
            return refuse("--plot draws curves, so it needs --temperature");
        }
        let magnet = self.magnet()?;
        describe(&magnet, magnet.material());
        let found = with_progress(|monitor| magnet.table(self.paramagnet).run(grid, monitor))?;
        self.output.show(&found, None, || charts(&found))
    }
}

fn charts(found: &Report<Row>) -> Vec<Chart> {
    let x = found.varying.is_empty().then_some("temperature");
    let mut charts = Vec::new();
    for (field, unit) in PANELS {
        let is_shown = |row: &Row| row.get(field).to_f64().is_some_and(|value| value != 0.0);
        if found.rows.iter().any(is_shown) {
            for mut chart in panels(&found.rows, &found.varying, x, &[field]) {
                chart.y_label += unit;
                chart.x_label += if chart.x_label.ends_with('T') { " (K)" } else { " (T)" };
                charts.push(chart);
            }
        }
    }
    charts
}
