//! `lde emit`

use std::path::PathBuf;

use clap::Args;
use lattice_lde_codegen::{Builder, write_atomically};

use crate::failure::{Failure, Result};
use crate::options::{FormatOption, SystemOptions, check_writable};
use crate::systems::{System, Systems};
use crate::table::{Row, render};
use crate::terminal::print;

/// The generated Rust source, or its cost
#[derive(Args, Debug)]
#[command(
    after_help = "The source is what a build script would write. It needs only the crate lattice-lde-runtime.

Examples:
  lde emit --model phi4 --lattice bcc --order 5 --out src/lde.rs
  lde emit --model phi4 --stats"
)]
pub struct Emit {
    #[command(flatten)]
    system: SystemOptions,
    /// The trial parameters to keep, which must include j [default: all]
    #[arg(long, visible_alias = "vary", value_delimiter = ',', help_heading = "Model")]
    trial: Vec<String>,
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
    pub fn run(&self) -> Result<u8> {
        self.out.iter().try_for_each(|path| check_writable("--out", path))?;
        let systems = Systems::new(&self.system)?;
        let all = &systems.all;
        let mut builder = Builder::new();
        if !self.trial.is_empty() {
            for system in all {
                system
                    .model
                    .with_trial(&self.trial)
                    .map_err(|error| Failure::from(error).about("--trial"))?;
            }
            builder = builder.trial(&self.trial);
        }
        let highest = all.iter().map(|system| system.order).max().unwrap_or(1);
        for (index, system) in all.iter().enumerate() {
            let is_new = |same: &dyn Fn(&System) -> bool| !all[..index].iter().any(same);
            if is_new(&|other| other.model == system.model) {
                builder = builder.model(system.model.clone());
            }
            if is_new(&|other| other.order == system.order) {
                builder = builder.order(system.order);
            }
            if is_new(&|other| other.lattice == system.lattice) {
                let expansion = systems.expansion(&System { order: highest, ..system.clone() })?;
                builder = builder.lattice(system.lattice.clone()).expansion(expansion);
            }
        }
        let source = builder.generate()?;
        if let Some(path) = &self.out {
            write_atomically(path, source.text.as_bytes())?;
        }
        if self.stats {
            let rows = source.statistics.iter().map(|function| {
                let row = Row::new()
                    .with("model", function.model.as_str())
                    .join(crate::systems::lattice_columns(&function.lattice, function.order));
                let row = row
                    .with("function", function.function.as_str())
                    .with("operations", function.operations);
                row.with("bytes", function.bytes)
                    .with("form", format!("{:?}", function.form).to_lowercase())
            });
            print(&render(&rows.collect::<Vec<_>>(), self.format.format, None))?;
        } else if self.out.is_none() {
            print(&source.text)?;
        }
        Ok(0)
    }
}
