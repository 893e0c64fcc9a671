//! `lde expand` and `lde merge`

use std::path::{Path, PathBuf};

use crate::system::{Expansions, Row};
use clap::Args;
use lattice_lde_codegen::{Expansion, Shard};

use crate::cli::failure::Result;
use crate::cli::options::{FormatOption, LatticeOptions, check_writable};
use crate::cli::table::render;
use crate::cli::terminal::{Progress, print_beside};

/// Write a lattice's expansion, or one shard of it, to a file that serves every model
#[derive(Args, Debug)]
#[command(after_help = "It always computes afresh, on all cores; RAYON_NUM_THREADS limits them.

Examples:
  lde expand --dim 3 --order 20 --out cubic20.lde
  lde expand --dim 3 --order 24 --shard 7/64 --out part7.lde")]
pub struct Expand {
    #[command(flatten)]
    lattice: LatticeOptions,
    /// Do only share I of N, counting from 1; `lde merge` joins them
    #[arg(long, value_name = "I/N", default_value = "1/1", allow_hyphen_values = true)]
    shard: String,
    #[command(flatten)]
    destination: Destination,
}

/// Join the shards of an expansion into the file that a single run would write
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  lde merge part*.lde --out cubic24.lde")]
pub struct Merge {
    /// Every shard, once, in any order
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Args, Debug)]
struct Destination {
    #[command(flatten)]
    format: FormatOption,
    /// The file to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

impl Destination {
    fn write(&self, make: impl FnOnce() -> Result<Expansion>) -> Result<u8> {
        let path: &Path = &self.out;
        check_writable("--out", path)?;
        let expansion = make()?;
        expansion.save(path)?;
        let row = Row::of_expansion(&expansion).with("out", path.display().to_string());
        print_beside(path, &render(&[row], self.format.format, None)).map(|()| 0)
    }
}

impl Expand {
    pub fn run(&self) -> Result<u8> {
        let ((lattice, order), shard) = (self.lattice.single()?, self.shard.parse::<Shard>()?);
        self.destination.write(|| {
            let progress = Progress::new(format!("expanding to order {order}"));
            Ok(Expansion::of_shard(&lattice, order, shard, |fraction| progress.set(fraction))?)
        })
    }
}

impl Merge {
    pub fn run(&self) -> Result<u8> {
        self.destination.write(|| Ok(Expansions::merge_files(&self.shards)?))
    }
}
