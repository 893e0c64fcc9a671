//! A computed number, with the count of its digits that can be trusted.

use std::fmt;

use lattice_lde_runtime::{BigRational, Exact, Number, Real};

/// Whether GMP and MPFR are linked in, as they are with the feature `multiprecision`.
pub const USES_GMP: bool = cfg!(feature = "multiprecision");

/// The type of any precision: MPFR's if it is built, and else a slower one in pure Rust.
#[cfg(feature = "multiprecision")]
pub(super) type Wide = lattice_lde_runtime::Float;
#[cfg(not(feature = "multiprecision"))]
pub(super) type Wide = lattice_lde_runtime::internal::Portable;

/// The decimal digits of a finite value that is not zero, and the position of the point.
#[cfg(feature = "multiprecision")]
fn decimal_digits(value: &Wide, digits: usize) -> Option<(String, i64)> {
    let (_, mantissa, point) = value.to_sign_string_exp(10, Some(digits));
    Some((mantissa, point?.into()))
}

#[cfg(not(feature = "multiprecision"))]
fn decimal_digits(value: &Wide, digits: usize) -> Option<(String, i64)> {
    value.decimal_digits(digits)
}

/// A type that calculations run in, whose values a [`Value`] holds exactly.
pub trait Working: Real {
    fn widen(&self) -> Wide;
}

impl Working for f64 {
    fn widen(&self) -> Wide {
        Wide::with_bits(*self, f64::MANTISSA_DIGITS)
    }
}

impl Working for Wide {
    fn widen(&self) -> Wide {
        self.clone()
    }
}

/// The whole decimal digits in a mantissa.
pub(super) fn digits_in(bits: u32) -> usize {
    (f64::from(bits) * std::f64::consts::LOG10_2) as usize
}

/// A real number or an exact fraction. It displays with all of its [`digits`](Self::digits).
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub(super) number: Wide,
    pub(super) digits: usize,
    fraction: Option<Box<BigRational>>,
}

impl Value {
    /// A computed value, to be shown with at most this many digits.
    pub fn rounded(value: &impl Working, digits: usize) -> Self {
        Self { number: value.widen(), digits, fraction: None }
    }

    /// A computed value, all of whose digits are yet to be checked.
    pub(super) fn new(value: &impl Working) -> Self {
        Self::rounded(value, usize::MAX)
    }

    /// An input: all of its digits if they end, and else `digits` of them.
    pub(super) fn typed(value: &Exact, digits: usize) -> Self {
        let typed = value.to_string();
        let digits = if typed.contains(['/', 'l']) { digits } else { typed.len().max(digits) };
        Self { number: value.to_real(4 * digits as u32 + 64), digits, fraction: None }
    }

    pub(super) fn exact(fraction: BigRational, bits: u32) -> Self {
        let number = Wide::with_bits(0.0, bits).ratio(&fraction);
        Self { number, digits: usize::MAX, fraction: Some(Box::new(fraction)) }
    }

    /// The nearest `f64`. It is NaN if the quantity does not exist.
    pub fn to_f64(&self) -> f64 {
        Real::to_f64(&self.number)
    }

    /// `self − origin`, which keeps its digits even if the two are the same `f64`.
    #[cfg(feature = "cli")]
    pub(crate) fn distance_from(&self, origin: &Self) -> f64 {
        Real::to_f64(&self.number.minus(&origin.number))
    }

    /// The value at the precision at which it was computed.
    #[cfg(feature = "multiprecision")]
    pub fn to_float(&self) -> lattice_lde_runtime::Float {
        self.number.clone()
    }

    /// The exact value, if it is known as a fraction.
    pub fn as_fraction(&self) -> Option<&BigRational> {
        self.fraction.as_deref()
    }

    /// The significant digits that a second precision confirmed. Without that check, it is only
    /// those that the number type holds.
    pub fn digits(&self) -> usize {
        self.digits.min(digits_in(Real::bits(&self.number))).max(1)
    }

    /// The value rounded to at most `digits`, without trailing zeros, and with an exponent where
    /// that is shorter.
    pub fn to_decimal(&self, digits: usize) -> String {
        let Some((mantissa, point)) = decimal_digits(&self.number, digits.clamp(1, self.digits()))
        else {
            return (self.to_f64() + 0.0).to_string();
        };
        let sign = if Real::sign(&self.number) < 0 { "-" } else { "" };
        let kept = mantissa.trim_end_matches('0');
        let with_point = |at: usize| match kept.len() > at {
            true => format!("{}.{}", &kept[..at], &kept[at..]),
            false => mantissa[..at].into(),
        };
        match point {
            1..=21 if point as usize <= mantissa.len() => {
                format!("{sign}{}", with_point(point as usize))
            }
            -4..=0 => format!("{sign}0.{}{kept}", "0".repeat(point.unsigned_abs() as usize)),
            _ => format!("{sign}{}e{}", with_point(1), point - 1),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.fraction {
            Some(fraction) => write!(out, "{fraction}"),
            None => out.write_str(&self.to_decimal(usize::MAX)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_show_no_digit_beyond_those_kept() {
        for (value, digits, shown) in [
            (0.25, 10, "0.25"),
            (-0.0, 5, "0"),
            (1234.5678, 6, "1234.57"),
            (1234.5678, 2, "1.2e3"),
            (100.0, 8, "100"),
            (-0.000_123_46, 4, "-0.0001235"),
            (1e-30, 4, "1e-30"),
            (0.99999, 3, "1"),
            (f64::INFINITY, 3, "inf"),
        ] {
            assert_eq!(Value::rounded(&value, digits).to_string(), shown);
        }
    }
}
