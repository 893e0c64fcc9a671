//! Products of cumulants, packed so that multiplying them is one addition.

use crate::lattice::MAX_ORDER;

/// A diagram has at most `MAX_ORDER` + 1 vertices, so five bits hold any exponent.
const BITS: usize = 5;

/// Π_k M_k^(e_k) for k = 1 … `MAX_ORDER`. Monomials sort by their highest cumulant first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Monomial(u128);

impl Monomial {
    pub const ONE: Self = Self(0);

    #[inline]
    pub fn cumulant(k: usize) -> Self {
        Self(1 << (BITS * (k - 1)))
    }

    /// The monomial with these (k, e_k), if each k is in range, listed once and in rising order.
    pub fn from_factors(factors: impl IntoIterator<Item = (usize, usize)>) -> Option<Self> {
        factors.into_iter().try_fold(Self::ONE, |product, (k, exponent)| {
            let fits =
                product.highest() < k && k <= MAX_ORDER && (1..1 << BITS).contains(&exponent);
            fits.then(|| Self(product.0 + exponent as u128 * Self::cumulant(k).0))
        })
    }

    #[inline]
    pub fn times(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }

    /// The quotient by a monomial that divides this one.
    #[inline]
    pub fn over(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }

    pub fn exponent(self, k: usize) -> usize {
        (self.0 >> (BITS * (k - 1))) as usize % (1 << BITS)
    }

    /// The highest k present, or 0.
    pub fn highest(self) -> usize {
        ((u128::BITS - self.0.leading_zeros()) as usize).div_ceil(BITS)
    }

    /// Each (k, e_k) with e_k > 0.
    pub fn factors(self) -> impl Iterator<Item = (usize, usize)> {
        (1..=self.highest())
            .map(move |k| (k, self.exponent(k)))
            .filter(|&(_, exponent)| exponent > 0)
    }

    /// Σ k e_k, which is twice the number of edges.
    pub fn weight(self) -> usize {
        self.factors().map(|(k, exponent)| k * exponent).sum()
    }
}
