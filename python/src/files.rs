//! Expansion files.

use std::path::{Path, PathBuf};

use lattice_lde::system::{Error, Expansion, ExpansionKind, Expansions, Row, Stage};
use lattice_lde_codegen::{Shard, check_writable};
use lattice_lde_runtime::internal::stop_if_cancelled;
use pyo3::prelude::*;

use crate::errors::raise;
use crate::system::{Definition, Extent, lattice_of, shaped};
use crate::table::Table;
use crate::worker;

fn save(expansion: &Expansion, out: &Path) -> Result<Table, Error> {
    stop_if_cancelled();
    expansion.save(out)?;
    Ok(Row::of_expansion(expansion).with("out", out.display().to_string()).into())
}

/// Writes a lattice's expansion, or one shard of it.
#[pyfunction]
pub fn expand(
    lattice: Definition,
    extent: Extent,
    order: usize,
    kind: &str,
    shard: &str,
    out: PathBuf,
    progress: &Bound<PyAny>,
) -> PyResult<Table> {
    let (dim, ..) = extent;
    let shard = shard.parse::<Shard>().map_err(raise)?;
    let kind: ExpansionKind = kind.parse().map_err(raise)?;
    let lattice = kind.lattice_for(&shaped(lattice_of(lattice, dim)?.0, extent)?).map_err(raise)?;
    check_writable(&out).map_err(raise)?;
    worker::run(progress, move |watch| {
        let note = |fraction| watch.note(Stage::Expanding(order), fraction);
        save(&Expansion::shard_of_kind(&lattice, order, kind, shard, note, &watch.cancel)?, &out)
    })
}

/// Joins shards into one file.
#[pyfunction]
pub fn merge(shards: Vec<PathBuf>, out: PathBuf, progress: &Bound<PyAny>) -> PyResult<Table> {
    check_writable(&out).map_err(raise)?;
    worker::run(progress, move |_| save(&Expansions::merge_files(&shards)?, &out))
}
