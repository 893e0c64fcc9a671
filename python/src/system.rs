//! A system, from names, files or the text of files.

use std::path::{Path, PathBuf};

use lattice_lde::system::{self, EstimateState, Expansions, Extrapolate, Lattice};
use lattice_lde_codegen::{
    Error, find_lattice, find_model_with, model_with, parse_lattice, parse_model, read_definition,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::raise;

/// A name or a path, or else the text of a TOML file if the flag is set.
pub type Definition = (String, bool);

/// What a definition stands for, with a definition of it that needs no file.
fn resolve<T: PartialEq>(
    (text, is_toml): Definition,
    find: impl Fn(&str) -> Result<T, Error>,
    parse: impl Fn(&str) -> Result<T, Error>,
) -> PyResult<(T, Definition)> {
    if is_toml {
        // A dict has no lines, and is no file.
        let about_dict = |error: Error| {
            let message = error.to_string().replace("the file", "the dict");
            let after_line = message.strip_prefix("line ").and_then(|rest| rest.split_once(": "));
            after_line.map_or(&message[..], |(_, cause)| cause).to_string()
        };
        return Ok((
            parse(&text).map_err(|error| PyValueError::new_err(about_dict(error)))?,
            (text, true),
        ));
    }
    let found = find(&text).map_err(raise)?;
    let contents = read_definition(Path::new(&text)).ok();
    let contents = contents.filter(|contents| parse(contents).is_ok_and(|parsed| parsed == found));
    Ok((found, contents.map_or((text, false), |contents| (contents, true))))
}

pub fn lattice_of(definition: Definition, dim: Option<usize>) -> PyResult<(Lattice, Definition)> {
    let (lattice, definition) = resolve(definition, |name| find_lattice(name, dim), parse_lattice)?;
    match dim.filter(|&dim| dim != lattice.summary().dimension) {
        Some(dim) => {
            Err(PyValueError::new_err(format!("dimension {dim} does not fit the {lattice}")))
        }
        None => Ok((lattice, definition)),
    }
}

pub fn expansions_of(cache: bool, folder: Option<PathBuf>) -> Expansions {
    match (cache, folder) {
        (false, _) => Expansions::uncached(),
        (true, Some(folder)) => Expansions::cached_in(folder),
        (true, None) => Expansions::cached(),
    }
}

/// The dimension, N_t with 0 for an infinite time, and the shells.
pub type Extent = (Option<usize>, Option<usize>, Option<Vec<String>>);

/// The lattice with the shells and the N_t that are given.
pub fn shaped(mut lattice: Lattice, (_, nt, shells): Extent) -> PyResult<Lattice> {
    if let Some(shells) = shells {
        lattice = lattice.with_shells(&shells).map_err(raise)?;
    }
    match nt {
        Some(nt) => lattice.with_time((nt > 0).then_some(nt)).map_err(raise),
        None => Ok(lattice),
    }
}

/// A model on a lattice, to some order.
#[pyclass(frozen, module = "lattice_lde._native")]
pub struct System {
    pub inner: system::System,
    /// The model and the lattice, in a form that outlives their files.
    #[pyo3(get)]
    definitions: (Definition, Option<Definition>),
}

#[pymethods]
impl System {
    #[new]
    fn new(
        model: (Definition, Option<usize>),
        lattice: Option<Definition>,
        extent: Extent,
        order: Option<usize>,
        expansion: Option<PathBuf>,
        cache: bool,
        folder: Option<PathBuf>,
    ) -> PyResult<Self> {
        let (model, components) = model;
        let (dim, ..) = extent;
        let (model, of_model) = resolve(
            model,
            |name| find_model_with(name, components),
            |text| parse_model(text).and_then(|model| model_with(model, components)),
        )?;
        let mut expansions = expansions_of(cache, folder);
        if let Some(path) = expansion {
            expansions = expansions.with_file(path).map_err(raise)?;
        }
        let (lattice, of_lattice) = match (lattice, expansions.lattice().filter(|_| dim.is_none()))
        {
            (Some(given), _) => lattice_of(given, dim).map(|(found, kept)| (found, Some(kept)))?,
            (None, Some(of_file)) => (of_file, None),
            (None, None) => (find_lattice("hypercubic", dim).map_err(raise)?, None),
        };
        let lattice = shaped(lattice, extent)?;
        let order =
            order.unwrap_or_else(|| system::System::usual_order(&model, &lattice, &expansions));
        let inner = system::System::new(model, lattice, order)
            .and_then(|made| made.with_expansions(expansions));
        Ok(Self { inner: inner.map_err(raise)?, definitions: (of_model, of_lattice) })
    }

    /// The same system at the default order of an estimate, or of an extrapolation.
    fn raised(&self, for_estimate: bool) -> PyResult<Self> {
        let default =
            if for_estimate { EstimateState::default_order_of } else { Extrapolate::default_order };
        Ok(Self {
            inner: self.inner.with_default_order(default).map_err(raise)?,
            definitions: self.definitions.clone(),
        })
    }

    /// The names of the model and the lattice, the dimension and the order.
    #[getter]
    fn summary(&self) -> (&str, &str, usize, usize) {
        let lattice = self.inner.lattice().summary();
        (self.inner.model().name(), &lattice.name, lattice.dimension, self.inner.order())
    }

    /// N_t, with 0 for an infinite time, if there is a time axis.
    #[getter]
    fn nt(&self) -> Option<usize> {
        let lattice = self.inner.lattice().summary();
        lattice.has_time().then(|| lattice.period().unwrap_or(0))
    }

    /// The number of components of the field.
    #[getter]
    fn components(&self) -> usize {
        self.inner.model().components()
    }

    /// The names of the physical parameters, and of the trial parameters.
    #[getter]
    fn names(&self) -> (Vec<&str>, Vec<&str>) {
        let layout = self.inner.model().layout();
        (layout.physical_names(), layout.trial_names())
    }
}
