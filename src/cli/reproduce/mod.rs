//! `lde reproduce`: the tables and figures of Evans and Ivin, computed afresh.

mod beyond;
mod contour;
mod critical_points;
mod exponents;
mod ising;
mod numerics;
mod printed;
mod report;
mod schemes;
mod spin1;

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::system::Row;
use crate::{Evaluator, Float, Model};
use clap::Args;
use lattice_lde_codegen::{Expansion, Lattice, write_atomically};
use rayon::prelude::*;

use crate::cli::failure::{Failure, Result};
use crate::cli::options::FormatOption;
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

const SECTIONS: [fn() -> Result<Section>; 8] = [
    critical_points::section,
    ising::section,
    exponents::section,
    schemes::section,
    spin1::section,
    numerics::section,
    beyond::side_studies,
    beyond::true_exponents,
];

impl Reproduce {
    pub fn run(&self) -> Result<u8> {
        std::fs::create_dir_all(&self.out)
            .map_err(|error| Failure::BadInput(format!("--out {}: {error}", self.out.display())))?;
        let (progress, done) = (Progress::new("reproducing the paper"), AtomicUsize::new(0));
        let advance = |_: &Result<Section>| {
            progress.set((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / SECTIONS.len() as f64)
        };
        let sections = SECTIONS
            .par_iter()
            .with_max_len(1)
            .map(|section| section())
            .inspect(advance)
            .collect::<Result<Vec<_>>>()?;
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

fn evaluator(model: &Model, lattice: &Lattice, order: usize) -> Result<Evaluator<Float>> {
    Ok(Expansion::new(lattice, order)?.interpreter(model)?.with_precision(BITS)?)
}

/// The evaluator of a model on the cubic lattice, with its κ_c at the default couplings.
fn cubic(model: &Model, order: usize) -> Result<(Evaluator<Float>, f64)> {
    let evaluator = evaluator(model, &Lattice::hypercubic(3)?, order)?;
    let kappa_c = evaluator.solver().critical_kappa(&default_couplings(model))?.value.to_f64();
    Ok((evaluator, kappa_c))
}

fn default_couplings(model: &Model) -> Vec<Float> {
    model
        .terms()
        .iter()
        .map(|term| term.default().map_or(real(0.0), |value| value.to_real(BITS)))
        .collect()
}

fn real(value: f64) -> Float {
    Float::with_val(BITS, value)
}

/// `count` evenly spaced values, ends included.
fn spaced(low: f64, high: f64, count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |step| {
        (low * (count - 1 - step) as f64 + high * step as f64) / (count - 1) as f64
    })
}

fn curve(
    xs: impl Iterator<Item = f64>,
    y: impl Fn(f64) -> std::result::Result<Float, crate::Error>,
) -> Result<Vec<(f64, f64)>> {
    xs.map(|x| Ok((x, y(x)?.to_f64()))).collect()
}

fn log10_distance(a: &Float, b: &Float) -> f64 {
    (a.clone() - b).abs().log10().to_f64()
}
