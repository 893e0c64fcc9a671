//! What can go wrong, and how a front end words it.

use std::fmt;

use lattice_lde_codegen::Error as GeneratorError;
use lattice_lde_runtime::internal::advise;
use lattice_lde_runtime::{Error as RuntimeError, Remedy};

/// How a front end names its own settings in messages. By default they are named in plain words.
pub trait Wording {
    /// The instruction that applies a remedy.
    fn remedy(&self, remedy: Remedy) -> String {
        remedy.to_string()
    }

    /// What a user gives to set this parameter.
    fn parameter(&self, name: &str) -> String {
        format!("a value for {name}")
    }
}

/// Messages in plain words.
#[derive(Clone, Copy, Debug)]
pub struct Plain;

impl Wording for Plain {}

/// An error from setting up a system or from a calculation.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// A parameter with no value and no default.
    MissingParameter {
        /// The model's name.
        model: String,
        /// The parameter's name.
        name: String,
    },
    /// A parameter that the model does not have, or that the calculation does not take.
    UnknownParameter {
        /// The model's name.
        model: String,
        /// The parameter's name.
        name: String,
        /// The names that would do.
        known: Vec<String>,
    },
    /// A value for the parameter that the calculation solves for, or expands in.
    SolvedFor(String),
    /// Digits that do not settle even at this many bits.
    Unsettled(u32),
    /// Work that was stopped through its [`Monitor`](super::Monitor).
    Cancelled,
    /// An error from evaluating, optimising or analysing.
    Runtime(RuntimeError),
    /// An error from defining, expanding or reading a file.
    Generator(GeneratorError),
    /// An error about this file or these parameters.
    About(String, Box<Error>),
}

pub(super) type Result<T> = std::result::Result<T, Error>;

pub(super) fn refuse<T>(reason: impl Into<String>) -> Result<T> {
    Err(RuntimeError::InvalidInput(reason.into()).into())
}

impl Error {
    /// Whether the arguments are at fault, as opposed to the problem having no usable answer.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::MissingParameter { .. }
            | Self::UnknownParameter { .. }
            | Self::SolvedFor(_)
            | Self::Generator(_) => true,
            Self::Unsettled(_) | Self::Cancelled => false,
            Self::Runtime(error) => error.is_bad_input(),
            Self::About(_, error) => error.is_bad_input(),
        }
    }

    /// The changes that may lead to an answer, as alternatives.
    pub fn remedies(&self) -> Vec<Remedy> {
        match self {
            Self::Unsettled(_) => vec![Remedy::MoreBits],
            Self::Runtime(error) => error.remedies(),
            Self::About(_, error) => error.remedies(),
            _ => Vec::new(),
        }
    }

    /// The message in a front end's own terms.
    pub fn message(&self, wording: &dyn Wording) -> String {
        match self {
            Self::MissingParameter { model, name } => {
                format!("{model} needs {}", wording.parameter(name))
            }
            Self::UnknownParameter { model, name, known } => {
                format!("{model} has no parameter {name} here; it has {}", known.join(", "))
            }
            Self::SolvedFor(name) => {
                format!("{name} cannot be given: this calculation solves for it, or expands in it")
            }
            Self::Unsettled(bits) => {
                let cause = format!("the result does not settle even at {bits} bits");
                advise(&cause, &self.remedies(), |remedy| wording.remedy(remedy))
            }
            Self::Cancelled => "cancelled".into(),
            Self::Runtime(error) => error.message(|remedy| wording.remedy(remedy)),
            Self::Generator(error) => error.to_string(),
            Self::About(subject, error) => format!("{subject}: {}", error.message(wording)),
        }
    }

    pub(super) fn about(self, subject: impl Into<String>) -> Self {
        Self::About(subject.into(), Box::new(self))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message(&Plain))
    }
}

impl std::error::Error for Error {}

impl From<RuntimeError> for Error {
    fn from(error: RuntimeError) -> Self {
        Self::Runtime(error)
    }
}

impl From<GeneratorError> for Error {
    fn from(error: GeneratorError) -> Self {
        match error {
            GeneratorError::Runtime(error) => Self::Runtime(error),
            GeneratorError::Cancelled => Self::Cancelled,
            other => Self::Generator(other),
        }
    }
}
