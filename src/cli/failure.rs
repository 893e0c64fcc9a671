//! Why a command stopped, and the exit status that says so.

use crate::system::Error;

use crate::cli::wording::Options;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    BadInput(String),
    #[error("{0}")]
    NoSolution(String),
    /// The reader of standard output has gone, which is no fault.
    #[error("standard output is closed")]
    ClosedPipe,
}

pub type Result<T> = std::result::Result<T, Failure>;

pub fn refuse<T>(reason: impl Into<String>) -> Result<T> {
    Err(Failure::BadInput(reason.into()))
}

impl Failure {
    pub fn status(&self) -> u8 {
        match self {
            Self::ClosedPipe => 0,
            Self::NoSolution(_) => 1,
            Self::BadInput(_) => 2,
        }
    }

    /// Puts the option or file at fault before the message.
    pub fn about(self, subject: &str) -> Self {
        match self {
            Self::BadInput(reason) => Self::BadInput(format!("{subject}: {reason}")),
            other => other,
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        if error.is_bad_input() {
            Self::BadInput(error.message(&Options))
        } else {
            Self::NoSolution(error.message(&Options))
        }
    }
}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        Error::from(error).into()
    }
}

impl From<lattice_lde_codegen::Error> for Failure {
    fn from(error: lattice_lde_codegen::Error) -> Self {
        Error::from(error).into()
    }
}
