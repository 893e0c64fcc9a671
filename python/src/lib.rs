//! The native half of the Python package. It only converts; `lattice_lde/` has the public half.

mod batch;
mod calculations;
mod errors;
mod files;
mod magnet;
mod system;
mod table;
mod worker;

use std::ffi::OsString;

use lattice_lde_runtime::internal::Environment;
use pyo3::prelude::*;

/// Runs the `lde` command, and returns its exit status.
#[pyfunction]
fn command(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| Environment::default_during(|_| lattice_lde::cli::run(arguments)))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        batch::evaluate,
        calculations::{extrapolate_series, run},
        command,
        errors::NoSolutionError,
        files::{expand, merge},
        magnet::Magnet,
        system::System,
        table::Table,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const MAX_CASES: usize = lattice_lde::system::Study::MAX_CASES;
}
