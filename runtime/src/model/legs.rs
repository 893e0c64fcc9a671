//! The order of a list of moments or cumulants.
//!
//! With the source along component 1, a site of N components keeps an O(N − 1) symmetry. So a
//! moment ⟨η^a (φ_T²)^b⟩, or a cumulant, has a legs along the source and b pairs of legs across it.
//! Lists go by the degree a + 2b, and then by b. They all start with ln I₀, the mean and the variance.

/// The legs of a moment or a cumulant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Legs {
    /// a
    pub along: usize,
    /// b
    pub pairs: usize,
}

impl Legs {
    /// a + 2b
    #[inline]
    pub fn degree(self) -> usize {
        self.along + 2 * self.pairs
    }
}

/// Which legs a list has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indexing {
    /// Only those along the source, so entry a has a of them.
    Scalar,
    /// Both kinds.
    Vector,
}

impl Indexing {
    /// The number of entries below this degree.
    #[inline]
    fn below(self, degree: usize) -> usize {
        match self {
            Self::Scalar => degree,
            Self::Vector => (degree + 1).pow(2) / 4,
        }
    }

    /// The number of entries up to this degree.
    #[inline]
    pub fn count(self, top: usize) -> usize {
        self.below(top + 1)
    }

    /// The most pairs that an entry of this degree has.
    #[inline]
    pub fn most_pairs(self, degree: usize) -> usize {
        if self == Self::Scalar { 0 } else { degree / 2 }
    }

    /// The position of an entry.
    #[inline]
    pub fn index(self, along: usize, pairs: usize) -> usize {
        self.below(along + 2 * pairs) + pairs
    }

    /// The degree of the entry at a position.
    #[inline]
    pub fn degree(self, index: usize) -> usize {
        match self {
            Self::Scalar => index,
            Self::Vector => (4 * index + 1).isqrt() - 1,
        }
    }

    /// The legs of the entry at a position.
    #[inline]
    pub fn legs(self, index: usize) -> Legs {
        let degree = self.degree(index);
        let pairs = index - self.below(degree);
        Legs { along: degree - 2 * pairs, pairs }
    }

    /// The position of the entry that has the legs of two others.
    #[inline]
    pub fn joined(self, one: usize, other: usize) -> usize {
        let (one, other) = (self.legs(one), self.legs(other));
        self.index(one.along + other.along, one.pairs + other.pairs)
    }

    /// The position of the entry that has the legs of `whole` less those of `part`, if it has them.
    #[inline]
    pub fn without(self, whole: usize, part: usize) -> Option<usize> {
        let (whole, part) = (self.legs(whole), self.legs(part));
        Some(self.index(whole.along.checked_sub(part.along)?, whole.pairs.checked_sub(part.pairs)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_go_by_degree_and_then_by_pairs() {
        for indexing in [Indexing::Scalar, Indexing::Vector] {
            let mut next = 0;
            for degree in 0..200 {
                for pairs in 0..=indexing.most_pairs(degree) {
                    let along = degree - 2 * pairs;
                    assert_eq!(indexing.index(along, pairs), next);
                    assert_eq!(indexing.legs(next), Legs { along, pairs });
                    next += 1;
                }
                assert_eq!(indexing.count(degree), next);
            }
        }
    }
}
