//! Checks on what goes into a generated function, and on what comes out.

use crate::error::{Error, Result};
use crate::model::{Model, check_time};
use crate::number::Real;

/// The longest mantissa, in bits.
pub const MAX_BITS: u32 = 65_536;

pub(super) fn zero_with_bits<T: Real>(bits: u32) -> Result<T> {
    let zero = (f64::MANTISSA_DIGITS..=MAX_BITS).contains(&bits).then(|| T::with_bits(0.0, bits));
    zero.filter(|zero| zero.bits() == bits).ok_or_else(|| {
        Error::InvalidInput(format!(
            "{bits} bits: f64 has 53, and rug::Float takes 53 to {MAX_BITS}"
        ))
    })
}

/// Checks their number, that they are finite, and the limits of those of time.
#[inline]
pub(super) fn check_physical_values<T: Real>(model: &Model, physical: &[T]) -> Result<()> {
    let layout = model.layout();
    if physical.len() == layout.physical_count() && physical.iter().all(Real::is_finite) {
        check_time(layout.time(physical))
    } else {
        Err(wrong_parameters(model, "physical", &layout.physical_names()))
    }
}

#[cold]
pub(super) fn wrong_parameters(model: &Model, kind: &str, names: &[&str]) -> Error {
    let names = names.join(", ");
    Error::InvalidInput(format!("{} needs finite {kind} parameters [{names}]", model.name()))
}

#[inline]
pub(super) fn check_input_count(given: usize, needed: usize) -> Result<()> {
    if given == needed {
        Ok(())
    } else {
        Err(Error::InvalidInput(format!("the function takes {needed} inputs, not {given}")))
    }
}

#[inline]
pub(super) fn check_finite<T: Real>(values: &[T]) -> Result<()> {
    if values.iter().all(Real::is_finite) {
        Ok(())
    } else {
        Err(Error::OutOfRange("the result overflows the number type".into()))
    }
}

/// The rounding in f that a chemical potential may cause, over 1 + |f|.
pub(super) const MOST_CANCELLATION: f64 = 1e-9;

/// The size of the terms of f that may cancel through cosh² μ − sinh² μ = 1. `input` gives the inputs
/// of its function by position.
pub(super) fn cancelling_terms(model: &Model, order: usize, input: impl Fn(usize) -> f64) -> f64 {
    let first = model.layout().first_moment();
    let kappa = input(0);
    let c = input(first - 2);
    let s = input(first - 1);
    let variance = input(first + 2);
    let pull = 2.0 * kappa.abs() * c * variance;
    let cosh_mu = (1.0 - (s / c).powi(2)).powf(-0.5);
    pull.min(cosh_mu).powi(order as i32)
}

pub(super) fn check_cancellation<T: Real>(
    model: &Model,
    order: usize,
    inputs: &[T],
    result: &T,
) -> Result<()> {
    let size = cancelling_terms(model, order, |position| inputs[position].to_f64());
    let rounding = result.epsilon() * size.min(f64::MAX);
    if rounding > (result.abs() + 1.0) * MOST_CANCELLATION {
        Err(Error::OutOfRange(format!(
            "at this mu the terms of f cancel beyond {} bits",
            result.bits()
        )))
    } else {
        Ok(())
    }
}
