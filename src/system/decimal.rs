//! The decimal digits of binary numbers, and the type that has any number of them.

use lattice_lde_runtime::internal::DoubleDouble;
use lattice_lde_runtime::{Exact, Number};

/// Whether GMP and MPFR are linked in, as they are with the feature `multiprecision`.
pub const USES_GMP: bool = cfg!(feature = "multiprecision");

/// The type of any precision: MPFR's if it is built, and else a slower one in pure Rust.
#[cfg(feature = "multiprecision")]
pub type Wide = lattice_lde_runtime::Float;
#[cfg(not(feature = "multiprecision"))]
pub type Wide = lattice_lde_runtime::internal::Portable;

/// The decimal digits of a finite value that is not zero, and the position of the point.
#[cfg(feature = "multiprecision")]
pub(super) fn decimal_digits(value: &Wide, digits: usize) -> Option<(String, i64)> {
    let (_, mantissa, point) = value.to_sign_string_exp(10, Some(digits));
    Some((mantissa, point?.into()))
}

#[cfg(not(feature = "multiprecision"))]
pub(super) fn decimal_digits(value: &Wide, digits: usize) -> Option<(String, i64)> {
    value.decimal_digits(digits)
}

/// The most digits that [`quick_digits`] gives.
const MAX_QUICK_DIGITS: usize = 18;
/// The most digits of an input that surely survive rounding to a [`DoubleDouble`].
const MAX_SHORT_DIGITS: usize = 28;

/// [`decimal_digits`] of a positive value, unless it is extreme or too near a tie to tell.
pub(super) fn quick_digits(value: DoubleDouble, digits: usize) -> Option<(String, i64)> {
    if digits > MAX_QUICK_DIGITS || !(1e-60..1e60).contains(&value.high) {
        return None;
    }
    let point = value.high.log10().floor() as i64 + 1;
    let mut scaled = value;
    let mut shift = digits as i64 - point;
    while shift != 0 {
        let factor = value.integer(10i64.pow(shift.abs().min(18) as u32));
        scaled = if shift > 0 { scaled * factor } else { scaled / factor };
        shift -= shift.clamp(-18, 18);
    }
    let nearest = scaled.high.round();
    let rest = scaled.high - nearest + scaled.low;
    let is_clear = (rest - rest.round()).abs() < 0.499_999;
    let rounded = nearest as i64 + rest.round() as i64;
    // Beside a power of ten, the logarithm may have put the point in the wrong place.
    let lowest = 10i64.pow(digits as u32 - 1);
    let is_placed = (lowest + 1..10 * lowest).contains(&rounded) || scaled == value.integer(lowest);
    (is_clear && is_placed).then(|| (rounded.to_string(), point))
}

/// The digits with which to show an input, if a [`DoubleDouble`] holds it well enough: all of them
/// if they end, and else `wanted`.
pub(super) fn short_digits(value: &Exact, wanted: usize) -> Option<usize> {
    let fraction = value.as_ratio().filter(|_| wanted <= MAX_SHORT_DIGITS)?;
    let mut whole = u128::from(u64::try_from(fraction.numer().magnitude()).ok()?);
    let mut denominator = u64::try_from(fraction.denom()).ok()?;
    for (prime, cofactor) in [(10, 1), (2, 5), (5, 2)] {
        while denominator % prime == 0 {
            (whole, denominator) = (whole.checked_mul(cofactor)?, denominator / prime);
        }
    }
    let own =
        if denominator == 1 { whole.checked_ilog10().map_or(1, |log| log as usize + 1) } else { 0 };
    (own <= MAX_SHORT_DIGITS).then_some(own.max(wanted))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_digits_are_those_of_the_standard_library() {
        let mut taken = 0;
        for step in 0..3000 {
            let value = [
                1e-40 * 1.063f64.powi(step),
                10f64.powi(step % 30 - 9).next_down(),
                0.5f64.powi(step % 20),
            ][step as usize % 3];
            let digits = 1 + step as usize % MAX_QUICK_DIGITS;
            if let Some((mantissa, point)) =
                quick_digits(DoubleDouble { high: value, low: 0.0 }, digits)
            {
                let expected = format!("{value:.0$e}", digits - 1).replace('.', "");
                assert_eq!(format!("{mantissa}e{}", point - 1), expected);
                taken += 1;
            }
        }
        assert!(taken > 1500);
    }
}
