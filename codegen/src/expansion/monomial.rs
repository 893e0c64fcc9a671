//! Products of the cumulants of one component, packed so that multiplying them is one addition.

use crate::lattice::MAX_ORDER;

/// Since Σ k e_k ≤ 2 `MAX_ORDER`, and a diagram has at most `MAX_ORDER` + 1 vertices, five bits hold
/// the exponents of this many cumulants, and four bits hold the rest.
const WIDE_FIELDS: usize = 16;

/// The lowest bit of the exponent of M_k.
#[inline]
fn shift(k: usize) -> usize {
    4 * (k - 1) + (k - 1).min(WIDE_FIELDS)
}

/// The least exponent of M_k that does not fit.
#[inline]
fn limit(k: usize) -> usize {
    if k <= WIDE_FIELDS { 32 } else { 16 }
}

/// Π_k M_k^(e_k) for k = 1 … `MAX_ORDER`. Monomials sort by their highest cumulant first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Monomial(u128);

/// The exchange of one factor of a monomial for another.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Raise(u128);

impl Raise {
    pub fn new(from: usize, to: usize) -> Self {
        Self(Monomial::cumulant(to).0 - Monomial::cumulant(from).0)
    }
}

impl Monomial {
    pub const ONE: Self = Self(0);

    #[inline]
    pub fn cumulant(k: usize) -> Self {
        Self(1 << shift(k))
    }

    /// The monomial with these (k, e_k), if each k is in range, listed once and in rising order.
    pub fn from_factors(factors: impl IntoIterator<Item = (usize, usize)>) -> Option<Self> {
        factors.into_iter().try_fold(Self::ONE, |product, (k, exponent)| {
            let fits = product.highest() < k && k <= MAX_ORDER && (1..limit(k)).contains(&exponent);
            fits.then(|| Self(product.0 + exponent as u128 * Self::cumulant(k).0))
        })
    }

    #[inline]
    pub fn times(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }

    #[inline]
    pub(super) fn after(self, raise: Raise) -> Self {
        Self(self.0 + raise.0)
    }

    /// A hash whose low bits are all good.
    #[inline]
    pub fn scrambled(self) -> usize {
        let folded = self.0 as u64 ^ (self.0 >> 61) as u64;
        (folded.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 44) as usize
    }

    pub fn exponent(self, k: usize) -> usize {
        (self.0 >> shift(k)) as usize % limit(k)
    }

    /// The highest k present, or 0.
    pub fn highest(self) -> usize {
        match (u128::BITS - self.0.leading_zeros()) as usize {
            bits if bits <= 5 * WIDE_FIELDS => bits.div_ceil(5),
            bits => (bits - WIDE_FIELDS).div_ceil(4),
        }
    }

    /// Each (k, e_k) with e_k > 0.
    pub fn factors(self) -> impl Iterator<Item = (usize, usize)> {
        (1..=self.highest())
            .map(move |k| (k, self.exponent(k)))
            .filter(|&(_, exponent)| exponent > 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_exponent_within_the_limit_fits() {
        for k in 1..=MAX_ORDER {
            let exponent = (2 * MAX_ORDER / k).min(MAX_ORDER + 1);
            let power =
                (0..exponent).fold(Monomial::ONE, |power, _| power.times(Monomial::cumulant(k)));
            assert_eq!(power.factors().collect::<Vec<_>>(), [(k, exponent)]);
        }
    }
}
