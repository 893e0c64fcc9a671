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
    match physical.len() == layout.physical_count() && physical.iter().all(Real::is_finite) {
        true => check_time(layout.time(physical)),
        false => Err(wrong_parameters(model, "physical", &layout.physical_names())),
    }
}

#[cold]
pub(super) fn wrong_parameters(model: &Model, kind: &str, names: &[&str]) -> Error {
    let names = names.join(", ");
    Error::InvalidInput(format!("{} needs finite {kind} parameters [{names}]", model.name()))
}

#[inline]
pub(super) fn check_input_count(given: usize, needed: usize) -> Result<()> {
    match given == needed {
        true => Ok(()),
        false => {
            Err(Error::InvalidInput(format!("the function takes {needed} inputs, not {given}")))
        }
    }
}

#[inline]
pub(super) fn check_finite<T: Real>(values: &[T]) -> Result<()> {
    match values.iter().all(Real::is_finite) {
        true => Ok(()),
        false => Err(Error::OutOfRange("the result overflows the number type".into())),
    }
}
