//! A computed number, with the count of its digits that can be trusted.

use std::fmt;

use lattice_lde_runtime::internal::DoubleDouble;
use lattice_lde_runtime::{BigRational, Exact, Number, Real};

pub(super) use super::decimal::Wide;
use super::decimal::{decimal_digits, quick_digits, short_digits};

/// A type that calculations run in, whose values a [`Value`] holds exactly.
pub trait Working: Real {
    fn value(&self, digits: usize) -> Value;
}

impl Working for f64 {
    fn value(&self, digits: usize) -> Value {
        Value::short(DoubleDouble { high: *self, low: 0.0 }, f64::MANTISSA_DIGITS, digits)
    }
}

impl Working for DoubleDouble {
    fn value(&self, digits: usize) -> Value {
        Value::short(*self, Self::BITS, digits)
    }
}

impl Working for Wide {
    fn value(&self, digits: usize) -> Value {
        Value(Held::Long(Box::new(Long { number: self.clone(), digits, fraction: None })))
    }
}

/// The whole decimal digits in a mantissa.
pub(super) fn digits_in(bits: u32) -> usize {
    (f64::from(bits) * std::f64::consts::LOG10_2) as usize
}

/// A real number or an exact fraction. It displays with all of its [`digits`](Self::digits).
#[derive(Clone, Debug, PartialEq)]
pub struct Value(Held);

/// A table may have millions of values, so the usual ones are small and off the heap.
#[derive(Clone, Debug, PartialEq)]
enum Held {
    Short { number: DoubleDouble, bits: u8, digits: u8 },
    Long(Box<Long>),
}

#[derive(Clone, Debug, PartialEq)]
struct Long {
    number: Wide,
    digits: usize,
    fraction: Option<BigRational>,
}

impl Value {
    /// A computed value, to be shown with at most this many digits.
    pub fn rounded(value: &impl Working, digits: usize) -> Self {
        value.value(digits)
    }

    /// A computed value, all of whose digits are yet to be checked.
    pub(super) fn new(value: &impl Working) -> Self {
        Self::rounded(value, usize::MAX)
    }

    fn short(number: DoubleDouble, bits: u32, digits: usize) -> Self {
        Self(Held::Short { number, bits: bits as u8, digits: digits.min(u8::MAX.into()) as u8 })
    }

    /// An input: all of its digits if they end, and else `digits` of them.
    pub(super) fn typed(value: &Exact, digits: usize) -> Self {
        if let Some(digits) = short_digits(value, digits) {
            return Self::rounded(&value.to_real::<DoubleDouble>(DoubleDouble::BITS), digits);
        }
        let typed = value.to_string();
        let digits = if typed.contains(['/', 'l']) { digits } else { typed.len().max(digits) };
        Self::rounded(&value.to_real::<Wide>(4 * digits as u32 + 64), digits)
    }

    pub(super) fn exact(fraction: BigRational, bits: u32) -> Self {
        let number = Wide::with_bits(0.0, bits).ratio(&fraction);
        Self(Held::Long(Box::new(Long { number, digits: usize::MAX, fraction: Some(fraction) })))
    }

    /// The nearest `f64`. It is NaN if the quantity does not exist.
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Held::Short { number, .. } => number.high,
            Held::Long(long) => Real::to_f64(&long.number),
        }
    }

    pub(super) fn widened(&self) -> Wide {
        match &self.0 {
            Held::Short { number, bits, .. } if number.low == 0.0 => {
                Wide::with_bits(number.high, (*bits).into())
            }
            Held::Short { number, bits, .. } => {
                Wide::with_bits(number.high, (*bits).into()) + number.low
            }
            Held::Long(long) => long.number.clone(),
        }
    }

    /// The value, unless it has more bits than this type.
    pub(super) fn as_short(&self) -> Option<DoubleDouble> {
        match self.0 {
            Held::Short { number, .. } => Some(number),
            Held::Long(_) => None,
        }
    }

    /// `self − origin`, which keeps its digits even if the two are the same `f64`.
    #[cfg(feature = "portable-cli")]
    pub(crate) fn distance_from(&self, origin: &Self) -> f64 {
        let (value, origin) = (self.widened(), origin.widened());
        Real::to_f64(
            &(Wide::with_bits(0.0, Real::bits(&value).max(Real::bits(&origin))) + value - origin),
        )
    }

    /// The value at the precision at which it was computed.
    #[cfg(feature = "multiprecision")]
    pub fn to_float(&self) -> lattice_lde_runtime::Float {
        self.widened()
    }

    /// The exact value, if it is known as a fraction.
    pub fn as_fraction(&self) -> Option<&BigRational> {
        match &self.0 {
            Held::Short { .. } => None,
            Held::Long(long) => long.fraction.as_ref(),
        }
    }

    /// The significant digits that a second precision confirmed. Without that check, it is only
    /// those that the number type holds.
    pub fn digits(&self) -> usize {
        let bits = match &self.0 {
            Held::Short { bits, .. } => (*bits).into(),
            Held::Long(long) => Real::bits(&long.number),
        };
        self.most_digits().min(digits_in(bits)).max(1)
    }

    pub(super) fn most_digits(&self) -> usize {
        match &self.0 {
            Held::Short { digits, .. } => (*digits).into(),
            Held::Long(long) => long.digits,
        }
    }

    pub(super) fn keep_digits(&mut self, count: usize) {
        match &mut self.0 {
            Held::Short { digits, .. } => *digits = count.min((*digits).into()) as u8,
            Held::Long(long) => long.digits = count.min(long.digits),
        }
    }

    /// The value rounded to at most `digits`, without trailing zeros, and with an exponent where
    /// that is shorter.
    pub fn to_decimal(&self, digits: usize) -> String {
        let digits = digits.clamp(1, self.digits());
        let found = match &self.0 {
            Held::Short { number, .. } if number.high == 0.0 => None,
            Held::Short { number, .. } => {
                quick_digits(if number.high < 0.0 { -*number } else { *number }, digits)
                    .or_else(|| decimal_digits(&self.widened(), digits))
            }
            Held::Long(long) => decimal_digits(&long.number, digits),
        };
        let Some((mantissa, point)) = found else { return (self.to_f64() + 0.0).to_string() };
        let sign = if self.to_f64().is_sign_negative() { "-" } else { "" };
        let kept = mantissa.trim_end_matches('0');
        let with_point = |at: usize| {
            if kept.len() > at {
                format!("{}.{}", &kept[..at], &kept[at..])
            } else {
                mantissa[..at].into()
            }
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
        match self.as_fraction() {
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
