//! `lde diagrams`

use crate::system::{Cell, Row};
use clap::Args;
use lattice_lde_codegen::{diagrams, write_atomically};

use crate::cli::failure::{Result, refuse};
use crate::cli::options::{LatticeOptions, OutputOptions};
use crate::cli::plot;
use crate::cli::table::render;
use crate::cli::terminal::{print, report};

/// The connected diagrams of 1 to R edges, from lattice configurations as Evans and Ivin grew them
#[derive(Args, Debug)]
#[command(
    after_help = "The limits are 10 edges and 3e8 configurations: order 9 on the cubic lattice, and 8 in 4D.

Example:
  lde diagrams --dim 3 --order 4 --plot diagrams.svg"
)]
pub struct Diagrams {
    #[command(flatten)]
    lattice: LatticeOptions,
    #[command(flatten)]
    output: OutputOptions,
}

impl Diagrams {
    pub fn run(&self) -> Result<u8> {
        self.output.check()?;
        let (lattices, orders) = (self.lattice.lattices()?, self.lattice.orders()?);
        if self.output.plot.is_some() && lattices.len() > 1 {
            return refuse("--plot draws the diagrams of a single lattice");
        }
        // Every order lists the lower ones too.
        let order = orders.into_iter().max().unwrap_or(1);
        let mut rows = Vec::new();
        for lattice in &lattices {
            let found = diagrams(lattice, order)?;
            rows.extend(found.iter().map(|diagram| {
                let counts = Row::new()
                    .with("edges", diagram.edges())
                    .with("simple", Cell::Flag(diagram.is_simple()))
                    .with("lattice_constant", diagram.lattice_constant().to_string())
                    .with("multiplicity", diagram.multiplicity().to_string());
                Row::of_lattice(lattice.summary(), order)
                    .join(counts)
                    .with("graph", diagram.to_string())
            }));
            if let Some(path) = &self.output.plot {
                let shown = found.len().min(plot::diagrams::MAX_DRAWN);
                if shown < found.len() {
                    report(
                        "warning",
                        format!("the plot shows the first {shown} of {} diagrams", found.len()),
                    );
                }
                write_atomically(
                    path,
                    plot::diagrams::draw(&format!("Diagrams on the {lattice}"), &found[..shown])?
                        .as_bytes(),
                )?;
            }
        }
        print(&render(&rows, self.output.format.format, None)).map(|()| 0)
    }
}
