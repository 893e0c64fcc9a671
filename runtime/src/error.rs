//! What can go wrong at run time.

/// An error from evaluating, optimising or analysing an expansion.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Text that is not a number, or a number past the limits.
    #[error("cannot read {text:?} as a number: {reason}")]
    InvalidNumber {
        /// The text, shortened if it is long.
        text: String,
        /// What is wrong with it.
        reason: &'static str,
    },
    /// A model that is inconsistent or past the limits.
    #[error("invalid model: {0}")]
    InvalidModel(String),
    /// An argument that the operation cannot take.
    #[error("{0}")]
    InvalidInput(String),
    /// A site weight whose integral diverges.
    #[error("the action cannot be normalised: {0}")]
    NotNormalisable(String),
    /// A result that the number type cannot hold or resolve.
    #[error("{0}")]
    OutOfRange(String),
    /// A well-posed problem that has no answer.
    #[error("{0}")]
    NoSolution(String),
    /// An iteration that did not settle.
    #[error("{0} did not converge")]
    NotConverged(&'static str),
    /// Generated code that was edited, or that comes from a later release.
    #[error("the generated code is damaged or too new for this runtime: {0}")]
    InvalidProgram(&'static str),
    /// An error at the point of a batch with this index.
    #[error("at point {0}: {1}")]
    AtPoint(usize, Box<Error>),
}

impl Error {
    /// Whether the arguments are at fault, as opposed to the problem having no usable answer.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::OutOfRange(_) | Self::NoSolution(_) | Self::NotConverged(_) => false,
            Self::AtPoint(_, error) => error.is_bad_input(),
            _ => true,
        }
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;
