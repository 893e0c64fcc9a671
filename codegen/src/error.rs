//! What can go wrong while generating.

use std::path::{Path, PathBuf};

use lattice_lde_runtime::{LatticeSummary, Model};

/// An error from defining, expanding, storing or emitting.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A lattice that is inconsistent or past the limits.
    #[error("invalid lattice: {0}")]
    InvalidLattice(String),
    /// An argument that the operation cannot take, or one past a limit.
    #[error("{0}")]
    InvalidInput(String),
    /// A file whose contents are wrong.
    #[error("{}: {reason}", path.display())]
    InvalidFile {
        /// The file.
        path: PathBuf,
        /// What is wrong, and where.
        reason: String,
    },
    /// A file that cannot be read or written.
    #[error("{}: {source}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// The cause.
        source: std::io::Error,
    },
    /// An exact sum that does not fit its integer type.
    #[error("an integer overflows at this order on this lattice")]
    Overflow,
    /// Work that was stopped on request.
    #[error("cancelled")]
    Cancelled,
    /// An error from the runtime crate, such as an invalid model.
    #[error(transparent)]
    Runtime(#[from] lattice_lde_runtime::Error),
}

impl Error {
    pub(crate) fn io(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |source| Self::Io { path: path.into(), source }
    }

    pub(crate) fn in_file(path: &Path) -> impl FnOnce(String) -> Self {
        move |reason| Self::InvalidFile { path: path.into(), reason }
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Refuses an order outside 1 … `limit`, which is the limit for `purpose`.
pub(crate) fn check_order(order: usize, limit: usize, purpose: &str) -> Result<()> {
    if (1..=limit).contains(&order) {
        Ok(())
    } else {
        Err(Error::InvalidInput(format!(
            "order {order} is outside the limits, 1 to {limit}, for {purpose}"
        )))
    }
}

/// Refuses a time axis, weights and inequivalent sites for a `purpose` that has none.
pub(crate) fn check_plain(lattice: &LatticeSummary, purpose: &str) -> Result<()> {
    if lattice.is_plain() {
        return Ok(());
    }
    Err(Error::InvalidInput(format!(
        "{purpose} take no time axis, weighted bonds or inequivalent sites"
    )))
}

/// Refuses the parameters of bonds, for a `purpose` that has none.
pub(crate) fn check_no_bonds(model: &Model, purpose: &str) -> Result<()> {
    if model.layout().bond_count() > 0 {
        return Err(Error::InvalidInput(format!("{purpose} take no time axis or named coupling")));
    }
    Ok(())
}

/// The same, and a vector field too.
pub(crate) fn check_plain_scalar(model: &Model, purpose: &str) -> Result<()> {
    check_no_bonds(model, purpose)?;
    match model.components() {
        1 => Ok(()),
        _ => {
            Err(Error::InvalidInput(format!("{purpose} take one component, not {}", model.label())))
        }
    }
}
