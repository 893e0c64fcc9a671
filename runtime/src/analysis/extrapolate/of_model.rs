//! The extrapolation of a model's own series, with what its symmetry and its lattice add.

use super::estimates::{Bias, Estimates, Extrapolation};
use super::length::{SecondMoment, add_lengths};
use super::{POSITION_PER_EXPONENT, Powers, check_order, doubts, extrapolate};
use crate::analysis::{Series, check_symmetric};
use crate::error::{Error, Result};
use crate::evaluator::{Evaluator, LatticeSummary};
use crate::model::Model;
use crate::number::Real;
use crate::uncertain::Estimate;
use crate::warning::Warning;

/// A series has crossed over to the dimensions of space only at about this many times N_t.
const WINDINGS: usize = 4;
const PLANAR_GAMMA: f64 = 1.75;

/// The lattice as the critical point sees it. A periodic time, or one with no hopping, counts as no
/// dimension.
pub fn lattice_at_long_range<T: Real>(
    model: &Model,
    lattice: &LatticeSummary,
    physical: &[T],
    order: usize,
) -> Result<LatticeSummary> {
    if let Some(period) = lattice.period_within(order).filter(|period| order < WINDINGS * period) {
        return Err(Error::NoSolution(format!(
            "with nt = {period} the series crosses over to one dimension less, and has no power law \
             to extrapolate below order {}",
            WINDINGS * period
        )));
    }
    let mut seen = lattice.clone();
    seen.dimension = lattice.surroundings(model.layout(), physical, order).dimension;
    Ok(seen)
}

/// Tells why a model, a lattice and an order can give no estimate, whatever the couplings.
pub fn check_extrapolation(model: &Model, lattice: &LatticeSummary, order: usize) -> Result<()> {
    let reason = match (lattice.dimension, model.components()) {
        (..=1, _) => {
            "one dimension has no transition, so the series has no singularity to extrapolate to"
        }
        (2, 2) => {
            "in two dimensions a continuous symmetry does not break (Mermin and Wagner), and two \
             components have a Kosterlitz-Thouless transition, with no power law to extrapolate"
        }
        (2, 3..) => {
            "in two dimensions a continuous symmetry does not break (Mermin and Wagner), and three \
             or more components have no transition, so there is no power law to extrapolate"
        }
        _ => return check_order(order, Powers::ALL),
    };
    Err(Error::NoSolution(reason.into()))
}

/// [`extrapolate`] for a model's χ and χ₄, with ν, η and g₄ if there is a series of μ₂.
#[inline(never)]
pub fn extrapolate_model<T: Real>(
    model: &Model,
    lattice: &LatticeSummary,
    [chi, chi4]: [&[T]; 2],
    second_moment: Option<SecondMoment<T>>,
    bias: Bias,
) -> Result<Extrapolation> {
    let order = chi.len() - 1;
    check_extrapolation(model, lattice, order)?;
    let mut found = extrapolate(chi, Some(chi4), bias)?;
    found.warnings.extend(doubts::is_spinodal(&found).then_some(Warning::Spinodal));
    found.warnings.extend(doubts::of_lattice(model, lattice, order, &found.best));
    found.warnings.extend(Warning::of_period(lattice, order));
    if let Some(second_moment) = second_moment {
        add_lengths(&mut found, [chi, chi4], &second_moment, lattice.dimension);
    }
    Ok(found)
}

/// κ_c from a model's χ alone. In a plane γ ends at 7/4, but it can rest elsewhere for many orders, and
/// κ_c with it. So there the error takes in the way that γ has still to go.
pub fn critical_kappa_of<T: Real>(chi: &[T], dimension: usize) -> Option<Estimate> {
    let Estimates { kappa_c, gamma, .. } = extrapolate(chi, None, Bias::default()).ok()?.best;
    let way = if dimension == 2 { PLANAR_GAMMA - gamma?.value } else { 0.0 };
    let order = (chi.len() - 1) as f64;
    Some(kappa_c?.with_error(kappa_c?.value * POSITION_PER_EXPONENT * way / order))
}

impl<T: Real> Evaluator<T> {
    /// [`extrapolate`] for this model and lattice, at couplings that start with J = 0. An evaluator
    /// knows no distances, so this gives no ν, η or g₄.
    pub fn extrapolate(&self, couplings: &[T], bias: Bias) -> Result<Extrapolation> {
        let physical = self.model().layout().physical(self.zero(), couplings);
        self.check_physical(&physical)?;
        check_symmetric(self.model(), &physical, &[])?;
        let lattice =
            &lattice_at_long_range(self.model(), self.lattice(), &physical, self.order())?;
        check_extrapolation(self.model(), lattice, self.order())?;
        let (chi, chi4) =
            (self.series(Series::Chi, couplings)?, self.series(Series::Chi4, couplings)?);
        extrapolate_model(self.model(), lattice, [&chi, &chi4], None, bias)
    }
}
