//! The library's errors and advice, in terms of Python.

use lattice_lde::Remedy;
use lattice_lde::system::{Error, Wording};
use pyo3::exceptions::PyValueError;
use pyo3::{PyErr, create_exception};

create_exception!(
    lattice_lde,
    NoSolutionError,
    PyValueError,
    "A well-posed question has no answer."
);

pub struct Keywords;

impl Wording for Keywords {
    fn remedy(&self, remedy: Remedy) -> String {
        match remedy {
            Remedy::UseScheme(scheme) => format!("use scheme='{}'", scheme.name()),
            Remedy::VaryOnlyJ => "use vary='j'".into(),
            Remedy::UseSchemeInJ(scheme) => format!("use scheme='{}' with vary='j'", scheme.name()),
            Remedy::StartAt(j) => format!("start scheme='minimum' there with j={j:.3}"),
            Remedy::MoreBits => "try more with bits=".into(),
            Remedy::UseEstimate => "use estimate(), which resums the series".into(),
            plain => plain.to_string(),
        }
    }

    fn parameter(&self, name: &str) -> String {
        format!("the keyword {name}")
    }
}

pub fn raise(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    if error.is_bad_input() {
        PyValueError::new_err(error.message(&Keywords))
    } else {
        NoSolutionError::new_err(error.message(&Keywords))
    }
}
