//! The working precision, and how many digits a result must have.

use super::error::{Result, refuse};
use super::row::Row;
use super::value::digits_in;

/// How precisely to compute, and whether to check the digits.
///
/// A checked result is computed at two precisions, and keeps only the digits on which they agree.
/// If too few agree, the precision is raised. Without the `multiprecision` feature, precisions
/// above 53 bits run in pure Rust and are several times slower.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precision {
    pub(super) bits: u32,
    pub(super) digits: Option<usize>,
    pub(super) is_checked: bool,
}

impl Precision {
    /// Plain `f64`, with no check.
    pub const DOUBLE: Self = Self { bits: f64::MANTISSA_DIGITS, digits: None, is_checked: false };
    /// The highest working precision.
    pub const MAX_BITS: u32 = 8192;
    /// The most digits that can be asked for.
    pub const MAX_DIGITS: usize = 2400;

    /// Works with a mantissa of `bits`, where 53 is `f64`, and checks that at least two thirds of
    /// those digits are right.
    pub fn checked(bits: u32) -> Result<Self> {
        if !(f64::MANTISSA_DIGITS..=Self::MAX_BITS).contains(&bits) {
            return refuse(format!("{bits} bits is outside the limits, 53 to {}", Self::MAX_BITS));
        }
        Ok(Self { bits, digits: None, is_checked: true })
    }

    /// Gives this many right digits, at whatever precision that takes.
    pub fn digits(digits: usize) -> Result<Self> {
        Self::checked(bits_for(digits.min(Self::MAX_DIGITS)) + GUARD_BITS)?.with_digits(digits)
    }

    /// Starts at the same precision, and gives this many right digits.
    pub fn with_digits(self, digits: usize) -> Result<Self> {
        if !(1..=Self::MAX_DIGITS).contains(&digits) {
            let most = Self::MAX_DIGITS;
            return refuse(format!("{digits} digits is outside the limits, 1 to {most}"));
        }
        Ok(Self { digits: Some(digits), is_checked: true, ..self })
    }

    /// The length of the mantissa.
    pub fn bits(self) -> u32 {
        self.bits
    }

    pub(super) fn row(self) -> Row {
        Row::new().with("bits", self.bits as usize)
    }

    /// The most digits that a result shows.
    pub(super) fn shown(self) -> usize {
        self.digits.unwrap_or(digits_in(self.bits))
    }

    /// The fewest digits that will do.
    pub(super) fn wanted(self) -> usize {
        self.digits.unwrap_or(2 * digits_in(self.bits) / 3)
    }
}

/// The most digits of a result whose weights, distances or phases were rounded.
pub(super) const ROUNDED_DIGITS: usize = 15;
pub(super) const GUARD_BITS: u32 = 64;

pub(super) fn bits_for(digits: usize) -> u32 {
    (digits as f64 * std::f64::consts::LOG2_10) as u32
}
