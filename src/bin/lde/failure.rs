//! Why a command stopped, and the exit status that says so.

use lattice_lde::Error as RuntimeError;
use lattice_lde_codegen::Error as CodegenError;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    BadInput(String),
    #[error("{0}")]
    NoSolution(String),
    /// No answer at this precision, though a higher one may have one.
    #[error("{0}")]
    Imprecise(String),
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
            Self::NoSolution(_) | Self::Imprecise(_) => 1,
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

impl From<RuntimeError> for Failure {
    fn from(error: RuntimeError) -> Self {
        match error {
            RuntimeError::NoSolution(_) => Self::NoSolution(error.message(crate::wording::remedy)),
            _ if error.is_bad_input() => Self::BadInput(error.to_string()),
            _ => Self::Imprecise(error.to_string()),
        }
    }
}

impl From<CodegenError> for Failure {
    fn from(error: CodegenError) -> Self {
        match error {
            CodegenError::Runtime(error) => error.into(),
            _ => Self::BadInput(error.to_string()),
        }
    }
}
