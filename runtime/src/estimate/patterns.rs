//! What an estimate asks of the lattice, beyond its own potential.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::landscape::{Frame, Landscape};
use super::spherical::Paramagnet;
use crate::error::Result;
use crate::evaluator::HoppingSeries;

/// The order that the bonds favour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Favoured {
    /// One ⟨φ⟩ for each kind of site, as in a ferromagnet or a ferrimagnet.
    Uniform,
    /// Up and down on sites of one kind.
    Collinear,
    /// A wave that turns from site to site.
    Spiral,
    /// No single pattern. All correlations are short up to this |κ| μ₂.
    Continuum(f64),
    /// There is no way to tell.
    Unknown,
}

/// A sum over the two-point function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TwoPoint {
    /// χ at the wave of the favoured order.
    Favoured,
    /// The model's uniform χ.
    Uniform,
    /// The same for a component across the order.
    Across,
    /// χ at the wave that the user gave.
    Given,
    /// μ₂
    SecondMoment,
}

/// The patterns of a lattice, at the sign of κ and the named couplings among some physical parameters.
/// Each answer is `None` if it is past a limit, or does not apply.
pub trait Patterns: Debug + Send + Sync + RefUnwindSafe {
    /// The order that they favour, and the number of directions in which their bonds go on for ever.
    fn favoured(&self, physical: &[f64]) -> Result<(Favoured, usize)>;

    /// The landscape of collinear order: reversed for an even action, and else split.
    fn landscape(&self, physical: &[f64], is_even: bool) -> Result<Option<Landscape>>;

    /// The approach to that order, for Heisenberg spins on a weighted lattice in three dimensions.
    fn paramagnet(&self, physical: &[f64]) -> Result<Option<Arc<Paramagnet>>>;

    /// A series on the lattice of a frame: at no source for an even action, and else at fixed means.
    fn series(
        &self,
        physical: &[f64],
        frame: &Frame,
        sum: TwoPoint,
        is_even: bool,
    ) -> Result<Option<HoppingSeries>>;
}
