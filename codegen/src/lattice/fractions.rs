//! Rounded numbers, read as the simple fractions that they stand for.

use num_integer::Integer;

const MAX_VALUE: f64 = 1e4;
const MAX_COMMON_DENOMINATOR: i64 = 100_000;

/// A number is read as a fraction, with a denominator up to this, that lies within the tolerance.
#[derive(Clone, Copy)]
pub(super) struct Rounding {
    pub max_denominator: i64,
    tolerance: f64,
}

impl Rounding {
    pub const SEVEN_DIGITS: Self = Self { max_denominator: 144, tolerance: 2e-6 };
    /// The difference of two positions that each have four decimals.
    pub const POSITION: Self = Self { max_denominator: 24, tolerance: 1.1e-4 };
    /// The scalar product of two vectors that have five decimals.
    pub const PRODUCT: Self = Self { max_denominator: 12, tolerance: 5e-5 };

    fn fraction(self, value: f64) -> Option<(i64, i64)> {
        let mut nearest =
            (1..=self.max_denominator).map(|n| ((value * n as f64).round() as i64, n));
        nearest.find(|&(top, n)| (value - top as f64 / n as f64).abs() <= self.tolerance)
    }

    /// Numerators over their least common denominator. Seven digits are tried first.
    pub fn fractions(self, rows: &[Vec<f64>]) -> Option<(Vec<Vec<i64>>, i64)> {
        let read = |value: f64| Self::SEVEN_DIGITS.fraction(value).or(self.fraction(value));
        let mut common = 1;
        for &value in rows.iter().flatten() {
            common = read(value)?.1.lcm(&common);
            if common > MAX_COMMON_DENOMINATOR || value.abs() > MAX_VALUE {
                return None;
            }
        }
        let numerator = |&value: &f64| read(value).map_or(0, |(top, n)| top * (common / n));
        Some((rows.iter().map(|row| row.iter().map(numerator).collect()).collect(), common))
    }
}
