//! A report as columns of Python values.

use lattice_lde::system::{Cell, Message, Report, Row};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::errors::Keywords;

/// The rows that `lde` would print, with one more for each case that has no answer.
#[pyclass(frozen, module = "lattice_lde._native")]
pub struct Table {
    rows: Vec<Row>,
    messages: Vec<Message>,
    /// The columns that are no inputs.
    #[pyo3(get)]
    results: Vec<String>,
}

impl<T> From<Report<T>> for Table {
    fn from(mut report: Report<T>) -> Self {
        report.fill_gaps();
        Self { messages: report.messages(&Keywords), rows: report.rows, results: report.results }
    }
}

impl From<Row> for Table {
    fn from(row: Row) -> Self {
        let results = row.cells().map(|(name, _)| name.into()).collect();
        Self { rows: vec![row], messages: Vec::new(), results }
    }
}

#[pymethods]
impl Table {
    /// The names of the columns.
    #[getter]
    fn names(&self) -> Vec<&str> {
        Row::columns(&self.rows)
    }

    /// Whether each message is of a failure, and its text.
    #[getter]
    fn messages(&self) -> Vec<(bool, &str)> {
        self.messages.iter().map(|message| (message.is_failure, &message.text[..])).collect()
    }

    /// One column. A real number is a `Fraction` if it is exact, and else a `Decimal` or a `float`.
    fn column<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        is_decimal: bool,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let fraction = py.import("lattice_lde._values")?.getattr("fraction")?;
        let decimal = py.import("decimal")?.getattr("Decimal")?;
        let convert = |row: &Row| match row.get(name) {
            Cell::Text(text) => text.into_bound_py_any(py),
            Cell::Integer(value) => value.into_bound_py_any(py),
            Cell::Flag(value) => value.into_bound_py_any(py),
            Cell::Real(value) if value.as_fraction().is_some() => {
                fraction.call1((value.to_string(),))
            }
            Cell::Real(value) if is_decimal => decimal.call1((value.to_string(),)),
            Cell::Real(value) => value.to_f64().into_bound_py_any(py),
            _ => Ok(py.None().into_bound(py)),
        };
        self.rows.iter().map(convert).collect()
    }
}
