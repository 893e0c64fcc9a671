//! `lde reproduce`: the tables and figures of Evans and Ivin, computed afresh.

mod beyond;
mod contour;
mod critical_points;
mod diagram;
mod exponents;
mod ising;
mod numerics;
mod printed;
mod report;
mod schemes;
mod spin1;

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::system::{Row, Wide};
use crate::{Evaluator, Model, Real};
use clap::Args;
use lattice_lde_codegen::{Expansion, Lattice, write_atomically};
use lattice_lde_runtime::internal::map_in_parallel;

use crate::cli::failure::{Failure, Result};
use crate::cli::options::{FormatOption, check_writable};
use crate::cli::table::render;
use crate::cli::terminal::{Progress, print};
use report::Section;

/// The precision of the tables and curves, far beyond the digits that are written.
const BITS: u32 = 256;

/// Compute the paper's tables and figures into CSV, SVG and one HTML report
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  lde reproduce --out report")]
pub struct Reproduce {
    #[command(flatten)]
    format: FormatOption,
    /// The folder for the files, which is made if need be
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

const SECTIONS: [fn() -> Result<Section>; 9] = [
    critical_points::section,
    ising::section,
    exponents::section,
    schemes::section,
    spin1::section,
    diagram::section,
    numerics::section,
    beyond::side_studies,
    beyond::true_exponents,
];

impl Reproduce {
    pub fn run(&self) -> Result<u8> {
        std::fs::create_dir_all(&self.out)
            .map_err(|error| Failure::BadInput(format!("--out {}: {error}", self.out.display())))?;
        check_writable("--out", &self.out.join("report.html"))?;
        let progress = Progress::new("reproducing the paper");
        let done = AtomicUsize::new(0);
        let sections = map_in_parallel(&SECTIONS, |section| {
            let section = section();
            progress.set((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / SECTIONS.len() as f64);
            section
        });
        let sections = sections.into_iter().collect::<Result<Vec<_>>>()?;
        drop(progress);
        let mut rows = Vec::new();
        for (name, contents) in report::files(&sections)? {
            let path = self.out.join(name);
            write_atomically(&path, contents.as_bytes())?;
            rows.push(
                Row::new().with("file", path.display().to_string()).with("bytes", contents.len()),
            );
        }
        print(&render(&rows, self.format.format, None)).map(|()| 0)
    }
}

fn evaluator(model: &Model, lattice: &Lattice, order: usize) -> Result<Evaluator<Wide>> {
    Ok(Expansion::new(lattice, order)?.interpreter(model)?.with_precision(BITS)?)
}

/// The evaluator of a model on the cubic lattice, with its κ_c at the default couplings.
fn cubic(model: &Model, order: usize) -> Result<(Evaluator<Wide>, f64)> {
    let evaluator = evaluator(model, &Lattice::hypercubic(3)?, order)?;
    let kappa_c = evaluator.solver().critical_kappa(&default_couplings(model))?.value.to_f64();
    Ok((evaluator, kappa_c))
}

fn default_couplings(model: &Model) -> Vec<Wide> {
    model
        .terms()
        .iter()
        .map(|term| term.default().map_or(real(0.0), |value| value.to_real(BITS)))
        .collect()
}

fn real(value: f64) -> Wide {
    Wide::with_bits(value, BITS)
}

/// `count` evenly spaced values, ends included.
fn spaced(low: f64, high: f64, count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |step| {
        (low * (count - 1 - step) as f64 + high * step as f64) / (count - 1) as f64
    })
}

fn curve(
    xs: impl Iterator<Item = f64>,
    y: impl Fn(f64) -> std::result::Result<Wide, crate::Error>,
) -> Result<Vec<(f64, f64)>> {
    xs.map(|x| Ok((x, y(x)?.to_f64()))).collect()
}

fn log10_distance(a: &Wide, b: &Wide) -> f64 {
    log10_size(&(a.clone() - b)).to_f64()
}

/// log₁₀ |value|
fn log10_size(value: &Wide) -> Wide {
    value.clone().abs().ln() / real(10.0).ln()
}
