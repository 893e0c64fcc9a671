//! What every calculation does, and what it gives.

use std::ops::Deref;

use lattice_lde_runtime::Warning;

use super::advice::Setting;
use super::error::Result;
use super::monitor::Monitor;
use super::parameters::Parameters;
use super::point::Point;
use super::precision::Precision;
use super::row::Row;
use super::system::System;

/// A result with its warnings. It dereferences to the result, so `answer.phi` works.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer<T> {
    /// What was asked for.
    pub result: T,
    /// Reasons to distrust it, and notes on how it was reached.
    pub warnings: Vec<Warning>,
}

impl<T> Deref for Answer<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.result
    }
}

impl<T> From<T> for Answer<T> {
    fn from(result: T) -> Self {
        Self { result, warnings: Vec::new() }
    }
}

impl<T> Answer<T> {
    /// The tags of the warnings that bear on the result itself, for the column `warnings`.
    pub(super) fn tags(&self) -> String {
        let is_note = |warning: &&Warning| {
            use Warning::*;
            matches!(
                warning,
                PrecisionRaised { .. }
                    | AtLimit { .. }
                    | CacheBypassed(_)
                    | NoPositions(_)
                    | UnfitPositions(..)
                    | UnequalBonds(..)
                    | NoLength(_)
                    | Rounded(_)
            )
        };
        let tags: Vec<&str> =
            self.warnings.iter().filter(|w| !is_note(w)).map(Warning::tag).collect();
        tags.join(" ")
    }
}

/// What must be made before a calculation can run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Engine,
    Potential,
    Expansion,
    Nothing,
}

/// The part of a [`Calculation`] that does not depend on the type of its result. Code that needs only
/// this takes it as a trait object, and so is compiled once.
pub trait Question: Sync {
    /// Refuses all bad input. It must not expand the lattice, which can take hours.
    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>>;

    /// The parameters that it is told to solve for.
    fn unknowns(&self) -> Vec<&str> {
        Vec::new()
    }

    /// What its advice may ask the user to change.
    fn adjustable(&self) -> &'static [Setting] {
        &[Setting::Order, Setting::Bits]
    }

    fn need(&self, _point: &Point) -> Need {
        Need::Engine
    }

    /// Makes what it takes beyond its [`need`](Self::need), while the monitor can see it.
    fn prepare(&self, _point: &Point, _monitor: Monitor) -> Result<()> {
        Ok(())
    }

    /// The columns that repeat the question.
    fn inputs(&self, point: &Point, precision: Precision) -> Row;
}

/// Something that a [`System`] can compute. The trait is sealed.
pub trait Calculation: Question {
    /// What it gives for one case.
    type Output: Send;

    #[doc(hidden)]
    fn answer(&self, point: &Point, precision: Precision) -> Result<Answer<Self::Output>>;

    /// The columns of the answer, in one row or several.
    #[doc(hidden)]
    fn rows(&self, answer: &Answer<Self::Output>) -> Vec<Row>;
}
