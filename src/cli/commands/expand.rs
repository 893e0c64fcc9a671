//! `lde expand` and `lde merge`

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use crate::Model;
use crate::system::{Expansions, Row};
use clap::Args;
use lattice_lde_codegen::{Expansion, ExpansionKind, Shard};

use crate::cli::failure::Result;
use crate::cli::options::{FormatOption, LatticeOptions, check_writable};
use crate::cli::table::render;
use crate::cli::terminal::{Progress, print_beside};
use crate::cli::values;

/// Write a lattice's expansion, or one shard of it, to a file that serves every model of its kind
#[derive(Args, Debug)]
#[command(after_help = "It always computes afresh, on all cores; RAYON_NUM_THREADS limits them.

Examples:
  lde expand --dim 3 --order 20 --out cubic20.lde
  lde expand --dim 3 --order 24 --shard 7/64 --out part7.lde
  lde expand --kind zero-field --order 19 --out vectors19.lde
  lde expand --kind charged --dim 4 --nt 6 --order 12 --out warm12.lde")]
pub struct Expand {
    #[command(flatten)]
    lattice: LatticeOptions,
    /// scalar (one component), vector (any number, in a field), zero-field (the series of any
    /// even action), two-point (those without chi4), scalar-pairs or vector-pairs (mu2 in a field),
    /// or charged (two components with a time axis)
    #[arg(long, default_value = "scalar")]
    kind: String,
    /// The same as --kind vector, if there is more than one; with --nt, two are --kind charged
    #[arg(long, conflicts_with = "kind", allow_hyphen_values = true)]
    components: Option<String>,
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
        let mut kind: ExpansionKind = self.kind.parse()?;
        if let Some(text) = &self.components {
            kind = match values::integers("--components", text, 1..=Model::MAX_COMPONENTS)?[..] {
                [components] => {
                    ExpansionKind::of_model(&lattice.summary().fit(&Model::vector(components)?))
                }
                _ => ExpansionKind::Vector,
            };
        }
        let lattice = kind.lattice_for(&lattice)?;
        self.destination.write(|| {
            let progress = Progress::new(format!("expanding to order {order}"));
            let note = |fraction| progress.set(fraction);
            let never = AtomicBool::new(false);
            Ok(Expansion::shard_of_kind(&lattice, order, kind, shard, note, &never)?)
        })
    }
}

impl Merge {
    pub fn run(&self) -> Result<u8> {
        self.destination.write(|| Ok(Expansions::merge_files(&self.shards)?))
    }
}
