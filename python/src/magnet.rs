//! A real magnet, from the keywords of the Python class.

use std::path::PathBuf;

use lattice_lde::system::{self, Bonds, Material};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::calculations::{Job, Settings};
use crate::errors::raise;
use crate::system::{Definition, expansions_of, lattice_of};
use crate::table::Table;
use crate::worker;

/// Classical Heisenberg spins with the exchange of a material.
#[pyclass(frozen, module = "lattice_lde._native")]
pub struct Magnet(system::Magnet);

fn bonds_of(settings: &Settings) -> PyResult<Option<Bonds>> {
    let Some(ends) = settings.get("pairs")? else { return Ok(None) };
    let mut bonds = Bonds::default();
    bonds.ends = ends;
    bonds.offsets = settings.get("offsets")?.unwrap_or_default();
    bonds.exchange = settings.get("constants")?.unwrap_or_default();
    bonds.unit = settings.get("unit")?.unwrap_or_default();
    bonds.cell = settings.get("cell")?;
    bonds.positions = settings.get("positions")?.unwrap_or_default();
    bonds.elements = settings.get("elements")?.unwrap_or_default();
    Ok(Some(bonds))
}

#[pymethods]
impl Magnet {
    #[new]
    fn new(settings: &Bound<PyDict>, progress: &Bound<PyAny>) -> PyResult<Self> {
        let settings = Settings(settings);
        let list = |name| settings.get::<Vec<String>>(name).map(Option::unwrap_or_default);
        let mut builder = Material::builder().exchange(&list("exchange")?);
        builder = builder.spins(&list("spin")?).moments(&list("moment")?);
        if let Some(file) = settings.get::<PathBuf>("file")? {
            builder = builder.file(file);
        }
        if let Some(mat) = settings.get::<PathBuf>("mat")? {
            builder = builder.mat(mat);
        }
        if let Some(lattice) = settings.get::<Definition>("lattice")? {
            builder = builder.lattice(lattice_of(lattice, settings.get("dim")?)?.0);
        }
        if let Some(bonds) = bonds_of(&settings)? {
            builder = builder.bonds(bonds);
        }
        if let Some(text) = settings.get::<String>("hamiltonian")? {
            builder = builder.hamiltonian(text.parse().map_err(raise)?);
        }
        let order = settings.get("order")?;
        let expansions = expansions_of(settings.flag("cache")?, settings.get("folder")?);
        worker::run(progress, move |_| {
            system::Magnet::with_settings(builder.build()?, order, expansions)
        })
        .map(Self)
    }

    /// What was read.
    #[getter]
    fn reading(&self) -> String {
        self.0.to_string()
    }

    /// The doubts about its constants.
    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.material().warnings().iter().map(ToString::to_string).collect()
    }

    /// The rows of `count` cases.
    fn run(
        &self,
        paramagnet: bool,
        given: Vec<(String, Vec<String>)>,
        count: usize,
        progress: &Bound<PyAny>,
    ) -> PyResult<Table> {
        let system = self.0.system().clone();
        Job { system, given, count, precision: system::Precision::DOUBLE, progress }
            .run(self.0.table(paramagnet))
    }
}
