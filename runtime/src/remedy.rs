//! What to do about a warning or a failure, as data that each front end puts in its own words.

use std::fmt;

use crate::error::Error;
use crate::evaluator::Quantity;
use crate::scheme::Scheme;

const BEFORE_ADVICE: &str = "; ";
const BETWEEN_REMEDIES: &str = ", or ";

pub(crate) const PMS: Scheme = Scheme::Pms(Quantity::FreeEnergy);

/// A change of settings that may give a better result. It displays as an instruction that names
/// no option of any front end.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Remedy {
    /// Use this scheme.
    UseScheme(Scheme),
    /// Vary j and no other trial parameter.
    VaryOnlyJ,
    /// Use this scheme, and vary only j.
    UseSchemeInJ(Scheme),
    /// Use the `minimum` scheme, starting from this j.
    StartAt(f64),
    /// Keep the p of q|φ|^p fixed, or start it elsewhere.
    FixExponent,
    /// Expand to another order.
    OtherOrder,
    /// Work at a higher precision.
    MoreBits,
    /// Expand to a higher order.
    HigherOrder,
    /// Take the model's observables from an estimate.
    UseEstimate,
}

impl Remedy {
    /// Those that an [`Error`] can carry.
    const OF_ERRORS: [Self; 5] = [
        Self::UseScheme(PMS),
        Self::UseScheme(Scheme::MeanField),
        Self::VaryOnlyJ,
        Self::FixExponent,
        Self::OtherOrder,
    ];

    /// A short name that never changes.
    pub fn tag(self) -> &'static str {
        match self {
            Self::UseScheme(_) => "use-scheme",
            Self::VaryOnlyJ => "vary-only-j",
            Self::UseSchemeInJ(_) => "use-scheme-in-j",
            Self::StartAt(_) => "start-at",
            Self::FixExponent => "fix-exponent",
            Self::OtherOrder => "other-order",
            Self::MoreBits => "more-bits",
            Self::HigherOrder => "higher-order",
            Self::UseEstimate => "use-estimate",
        }
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UseScheme(scheme) => write!(out, "use the {} scheme", scheme.name()),
            Self::VaryOnlyJ => write!(out, "vary j alone"),
            Self::UseSchemeInJ(scheme) => {
                write!(out, "use the {} scheme in j alone", scheme.name())
            }
            Self::StartAt(j) => write!(out, "start the minimum scheme at j = {j:.3}"),
            Self::FixExponent => write!(out, "keep p fixed or start it elsewhere"),
            Self::OtherOrder => write!(out, "try another order"),
            Self::MoreBits => write!(out, "use more bits"),
            Self::HigherOrder => write!(out, "try a higher order"),
            Self::UseEstimate => write!(out, "use the estimate, which resums the series"),
        }
    }
}

/// A cause, followed by its remedies as alternatives. One that `word` leaves empty is left out.
pub fn advise(cause: &str, remedies: &[Remedy], word: impl Fn(Remedy) -> String) -> String {
    let mut advice: Vec<String> = remedies.iter().copied().map(word).collect();
    advice.retain(|words| !words.is_empty());
    if advice.is_empty() {
        return cause.into();
    }
    format!("{cause}{BEFORE_ADVICE}{}", advice.join(BETWEEN_REMEDIES))
}

// Programs match on `NoSolution(String)`, which therefore cannot gain a field. So the remedies
// travel at the end of its text, and only this block writes or reads them.
impl Error {
    pub(crate) fn no_solution(cause: &str, remedies: &[Remedy]) -> Self {
        debug_assert!(remedies.iter().all(|remedy| Remedy::OF_ERRORS.contains(remedy)));
        Self::NoSolution(advise(cause, remedies, |remedy| remedy.to_string()))
    }

    fn cause_and_remedies(&self) -> Option<(&str, Vec<Remedy>)> {
        let Self::NoSolution(text) = self else { return None };
        let (cause, advice) = text.rsplit_once(BEFORE_ADVICE)?;
        let read = |words| Remedy::OF_ERRORS.into_iter().find(|known| known.to_string() == words);
        Some((cause, advice.split(BETWEEN_REMEDIES).map(read).collect::<Option<_>>()?))
    }

    /// The changes that may lead to an answer, as alternatives.
    pub fn remedies(&self) -> Vec<Remedy> {
        self.cause_and_remedies().map_or(Vec::new(), |(_, remedies)| remedies)
    }

    /// The message, with each remedy in the caller's own words.
    pub fn message(&self, word: impl Fn(Remedy) -> String) -> String {
        match self.cause_and_remedies() {
            Some((cause, remedies)) => advise(cause, &remedies, word),
            None => self.to_string(),
        }
    }
}
