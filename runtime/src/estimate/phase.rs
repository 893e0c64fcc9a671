//! The names of the phases.

use std::fmt;

/// The state of a model at one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// ⟨φ⟩ = 0, by the symmetry of the action.
    Symmetric,
    /// The symmetry is broken spontaneously. Of the two states, this is the one with ⟨φ⟩ > 0.
    Ordered,
    /// A source or an odd coupling leaves no symmetry to break.
    Polarised,
    /// Sites that are alike order with opposite signs, or in a source with different ⟨φ⟩.
    Antiferromagnetic,
    /// The series cannot tell.
    Undecided,
}

impl fmt::Display for Phase {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Symmetric => "symmetric",
            Self::Ordered => "ordered",
            Self::Polarised => "polarised",
            Self::Antiferromagnetic => "antiferromagnetic",
            Self::Undecided => "undecided",
        })
    }
}
