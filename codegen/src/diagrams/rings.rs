//! The numbers in which weighted embeddings are summed.

use std::ops::{AddAssign, MulAssign};

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::summation::Count;

/// The bits in each digit of a [`Ring`].
pub(crate) const DIGIT_BITS: usize = 64;
/// The bits after the point of a [`Fixed`].
pub(super) const FIXED_BITS: usize = 120;

pub(super) trait Ring: Count<Entry = Self> + Send + Sync {
    /// The number that an integer stands for.
    fn from_big(value: &BigInt) -> Self;

    /// That integer, as the coefficients of the powers of 2⁶⁴, without zeros at the end.
    fn digits(self) -> Vec<i128>;
}

/// An integer modulo 2^(64 N). Partial sums may wrap, as long as the total fits.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Wrapping<const N: usize>([u64; N]);

impl<const N: usize> Default for Wrapping<N> {
    fn default() -> Self {
        Self([0; N])
    }
}

impl<const N: usize> AddAssign for Wrapping<N> {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        let mut carry = 0;
        for (digit, added) in self.0.iter_mut().zip(other.0) {
            let sum = u128::from(*digit) + u128::from(added) + carry;
            (*digit, carry) = (sum as u64, sum >> DIGIT_BITS);
        }
    }
}

impl<const N: usize> MulAssign for Wrapping<N> {
    #[inline]
    fn mul_assign(&mut self, other: Self) {
        let mut product = [0; N];
        for (place, factor) in other.0.into_iter().enumerate() {
            let mut carry = 0;
            for (digit, own) in product[place..].iter_mut().zip(self.0) {
                let sum = u128::from(own) * u128::from(factor) + u128::from(*digit) + carry;
                (*digit, carry) = (sum as u64, sum >> DIGIT_BITS);
            }
        }
        self.0 = product;
    }
}

impl<const N: usize> Count for Wrapping<N> {
    type Entry = Self;
    const ONE: Self = {
        let mut digits = [0; N];
        digits[0] = 1;
        Self(digits)
    };

    #[inline]
    fn of(entry: Self) -> Self {
        entry
    }

    #[inline]
    fn repeated(mut self, times: u32) -> Self {
        let mut factor = Self::default();
        factor.0[0] = times.into();
        self *= factor;
        self
    }
}

impl<const N: usize> Wrapping<N> {
    fn negated(self) -> Self {
        let mut opposite = Self(self.0.map(|digit| !digit));
        opposite += Self::ONE;
        opposite
    }
}

impl<const N: usize> Ring for Wrapping<N> {
    fn from_big(value: &BigInt) -> Self {
        let mut size = Self::default();
        size.0.iter_mut().zip(value.iter_u64_digits()).for_each(|(digit, given)| *digit = given);
        if value.is_negative() { size.negated() } else { size }
    }

    fn digits(self) -> Vec<i128> {
        let (sign, size) =
            if (self.0[N - 1] as i64) < 0 { (-1, self.negated()) } else { (1, self) };
        let length = size.0.iter().rposition(|&digit| digit != 0).map_or(0, |last| last + 1);
        size.0[..length].iter().map(|&digit| sign * i128::from(digit)).collect()
    }
}

/// A number of size up to 1, to 2⁻¹²⁰. A product is off by less than 2⁻¹¹⁹, so even 10¹² of them
/// leave 24 decimals of a sum.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Fixed(i128);

impl AddAssign for Fixed {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl MulAssign for Fixed {
    #[inline]
    fn mul_assign(&mut self, other: Self) {
        const HALF: usize = FIXED_BITS / 2;
        let halves = |x: i128| [(x >> HALF) as i64, x as i64 & ((1 << HALF) - 1)].map(i128::from);
        let ([high, low], [other_high, other_low]) = (halves(self.0), halves(other.0));
        self.0 = high * other_high + ((high * other_low + low * other_high) >> HALF);
    }
}

impl Count for Fixed {
    type Entry = Self;
    const ONE: Self = Self(1 << FIXED_BITS);

    #[inline]
    fn of(entry: Self) -> Self {
        entry
    }

    #[inline]
    fn repeated(self, times: u32) -> Self {
        Self(self.0 * i128::from(times))
    }
}

impl Ring for Fixed {
    fn from_big(value: &BigInt) -> Self {
        Self(value.to_i128().expect("it was scaled to fit"))
    }

    fn digits(self) -> Vec<i128> {
        if self.0 == 0 { Vec::new() } else { vec![self.0] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn whole(digits: Vec<i128>) -> BigInt {
        digits.into_iter().rev().fold(BigInt::ZERO, |sum, digit| (sum << DIGIT_BITS) + digit)
    }

    #[test]
    fn products_match_those_of_big_integers() {
        for (a, b) in [(3, 7), (-3, 7), (-3, -7)]
            .map(|(a, b)| (BigInt::from(a).pow(73), BigInt::from(b).pow(41)))
        {
            let mut wide = Wrapping::<4>::from_big(&a);
            wide *= Wrapping::from_big(&b);
            wide += Wrapping::from_big(&a).repeated(5);
            assert_eq!(whole(wide.digits()), &a * &b + &a * 5);
            let mut fixed = Fixed::from_big(&a);
            fixed *= Fixed::from_big(&b);
            assert!((whole(fixed.digits()) - ((&a * &b) >> FIXED_BITS)).abs() <= 2.into());
        }
    }
}
