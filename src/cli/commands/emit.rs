//! `lde emit`

use std::path::PathBuf;

use crate::system::{Row, System};
use clap::Args;
use lattice_lde_codegen::{Builder, ExpansionKind, Source, Statistics, write_atomically};

use super::magnet::{MaterialOptions, describe};
use crate::cli::failure::{Result, refuse};
use crate::cli::options::{FormatOption, LatticeOptions, SystemOptions, check_writable};
use crate::cli::systems::expansion;
use crate::cli::table::render;
use crate::cli::terminal::{print, print_beside};

/// The generated Rust source, or its cost
#[derive(Args, Debug)]
#[command(
    after_help = "The source is what a build script would write. It needs only the crate lattice-lde-runtime.

Examples:
  lde emit --model phi4 --lattice bcc --order 5 --out src/lde.rs
  lde emit --model phi4 --stats
  lde emit --lattice fcc --exchange 0.606K,0.119K --spin 7/2 --hamiltonian=-2J --order 5  # kappa = 1/T
  lde emit --model xy --nt inf --order 5    # with the anisotropy and mu as parameters"
)]
pub struct Emit {
    #[command(flatten)]
    system: SystemOptions,
    /// The trial parameters to keep, which must include j [default: all]
    #[arg(long, visible_alias = "vary", value_delimiter = ',', help_heading = "Model")]
    trial: Vec<String>,
    #[command(flatten)]
    material: MaterialOptions,
    #[command(flatten)]
    format: FormatOption,
    /// Print the cost of each function, and not the source
    #[arg(long)]
    stats: bool,
    /// Write the source to this file, and not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Emit {
    /// A builder for the models and lattices of the systems, with no order yet.
    fn builder(&self, systems: &[System]) -> Builder {
        let mut builder = Builder::new();
        if !self.trial.is_empty() {
            builder = builder.trial(&self.trial);
        }
        for system in distinct(systems, |system| system.model().with_lattice(&[], &[])) {
            builder = builder.model(system.model().clone());
        }
        for system in distinct(systems, System::lattice) {
            builder = builder.lattice(system.lattice().clone());
        }
        builder
    }

    fn systems(&self) -> Result<Vec<System>> {
        if !self.material.is_given() {
            return self.system.systems();
        }
        let LatticeOptions { lattice, shells: None, dim: None, nt: None, .. } =
            &self.system.lattice
        else {
            return refuse("a material takes no --shells, --dim or --nt");
        };
        let material = self.material.material(lattice.as_deref(), None)?;
        describe(&material, &material);
        let mut options = self.system.clone();
        options.model.get_or_insert("heisenberg".into());
        options.systems_on(Some(material.lattice()?), System::usual_order)
    }

    fn generate(&self) -> Result<Source> {
        let systems = self.systems()?;
        systems.iter().try_for_each(System::check_expansion)?;
        let mut builder = self.builder(&systems);
        // A clash of names shows at any order, so find it before a costly expansion.
        builder.clone().order(1).generate()?;
        let mut orders = Vec::new();
        for system in &systems {
            if !orders.contains(&system.order()) {
                orders.push(system.order());
                builder = builder.order(system.order());
            }
        }
        let mut highest = systems;
        highest.retain(|system| Some(&system.order()) == orders.iter().max());
        for system in
            distinct(&highest, |system| (system.lattice(), ExpansionKind::of_model(system.model())))
        {
            builder = builder.expansion(expansion(system)?);
        }
        Ok(builder.generate()?)
    }

    pub fn run(&self) -> Result<u8> {
        if let Some(path) = &self.out {
            check_writable("--out", path)?;
        }
        let source = self.generate()?;
        if let Some(path) = &self.out {
            write_atomically(path, source.text.as_bytes())?;
        }
        if self.stats {
            let rows: Vec<Row> = source.statistics.iter().map(cost_row).collect();
            let table = render(&rows, self.format.format, None);
            self.out.as_ref().map_or_else(|| print(&table), |path| print_beside(path, &table))?;
        } else if self.out.is_none() {
            print(&source.text)?;
        }
        Ok(0)
    }
}

/// The first system with each value of `part`.
fn distinct<'a, T: PartialEq>(
    systems: &'a [System],
    part: impl Fn(&'a System) -> T,
) -> Vec<&'a System> {
    let mut first: Vec<&System> = Vec::new();
    for system in systems {
        if !first.iter().any(|other| part(other) == part(system)) {
            first.push(system);
        }
    }
    first
}

fn cost_row(function: &Statistics) -> Row {
    Row::new()
        .with("model", function.model.as_str())
        .join(Row::of_lattice(&function.lattice, function.order))
        .with("function", function.function.as_str())
        .with("operations", function.operations)
        .with("bytes", function.bytes)
        .with("form", function.form.name())
}
