//! Products of the cumulants of any field, each named by its position in the list of cumulants.

use lattice_lde_runtime::LatticeSummary;
use lattice_lde_runtime::internal::{Indexing, Legs, MAX_BOND_COUPLINGS};

use super::monomial::Monomial;
use crate::lattice::MAX_ORDER;

/// A diagram has at most 27 vertices.
const MAX_FACTORS: usize = 28;

/// Where the cumulants stand in a product: each one on every kind of site, and then the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Labels {
    pub indexing: Indexing,
    pub kinds: usize,
}

impl Labels {
    pub fn new(indexing: Indexing, lattice: &LatticeSummary) -> Self {
        Self { indexing, kinds: lattice.kinds().len().max(1) }
    }

    #[inline]
    pub fn position(self, index: usize, kind: usize) -> usize {
        index * self.kinds + kind
    }

    /// The position of the cumulant with these legs on this kind of site.
    #[inline]
    pub fn of(self, along: usize, pairs: usize, kind: u8) -> u8 {
        self.position(self.indexing.index(along, pairs), kind.into()) as u8
    }

    /// The index of the cumulant at a position, and its kind of site.
    #[inline]
    pub fn split(self, position: usize) -> (usize, usize) {
        if self.kinds == 1 { (position, 0) } else { (position / self.kinds, position % self.kinds) }
    }

    #[inline]
    pub fn legs(self, position: usize) -> Legs {
        self.indexing.legs(self.split(position).0)
    }

    #[inline]
    pub fn degree(self, position: usize) -> usize {
        self.indexing.degree(self.split(position).0)
    }

    /// The highest order whose cumulants all have a position.
    pub fn max_order(self) -> usize {
        let fits = |order: &usize| self.kinds * self.indexing.count(*order) <= 1 << u8::BITS;
        (1..=MAX_ORDER).take_while(fits).count()
    }
}

/// The positions of the factors in falling order, and then zeros. So products sort by their highest
/// cumulant first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Product([u8; MAX_FACTORS]);

impl Product {
    pub const ONE: Self = Self([0; MAX_FACTORS]);

    /// The product of these cumulants, in any order. A zero stands for none.
    #[inline]
    pub fn of(cumulants: impl IntoIterator<Item = u8>) -> Self {
        let mut factors = [0; MAX_FACTORS];
        for (count, cumulant) in cumulants.into_iter().enumerate() {
            // An insertion without a branch, which could not be predicted.
            let mut carried = cumulant;
            for factor in &mut factors[..=count] {
                (*factor, carried) = (carried.max(*factor), carried.min(*factor));
            }
        }
        Self(factors)
    }

    /// The same, unless there are too many.
    pub fn checked(cumulants: &[u8]) -> Option<Self> {
        (cumulants.len() <= MAX_FACTORS).then(|| Self::of(cumulants.iter().copied()))
    }

    pub fn power(cumulant: usize, exponent: usize) -> Self {
        Self::of(std::iter::repeat_n(cumulant as u8, exponent))
    }

    /// Each factor, with repeats, from the highest down.
    pub fn cumulants(&self) -> impl Iterator<Item = usize> {
        self.0.iter().take_while(|&&cumulant| cumulant > 0).map(|&cumulant| cumulant.into())
    }

    /// Each cumulant with its exponent, from the lowest up.
    pub fn factors(&self) -> impl Iterator<Item = (usize, usize)> {
        let runs = self.0.chunk_by(|a, b| a == b).rev().filter(|run| run[0] > 0);
        runs.map(|run| (run[0].into(), run.len()))
    }

    pub fn times(self, other: Self) -> Self {
        Self::of(self.cumulants().chain(other.cumulants()).map(|cumulant| cumulant as u8))
    }

    /// The quotient by a product that divides this one.
    pub fn over(self, other: Self) -> Self {
        let mut quotient = Self::ONE;
        let mut kept = 0;
        let mut taken = 0;
        for cumulant in self.0.into_iter().take_while(|&cumulant| cumulant > 0) {
            if cumulant == other.0[taken] {
                taken += 1;
            } else {
                quotient.0[kept] = cumulant;
                kept += 1;
            }
        }
        quotient
    }

    /// The product whose square this is, if there is one.
    pub fn square_root(self) -> Option<Self> {
        let is_square = self.0.chunks(2).all(|pair| pair[0] == pair[1]);
        is_square.then(|| Self::of(self.0.into_iter().step_by(2)))
    }

    pub fn exponent(&self, cumulant: usize) -> usize {
        self.cumulants().filter(|&each| each == cumulant).count()
    }

    /// The highest cumulant present, or 0.
    pub fn highest(&self) -> usize {
        self.0[0].into()
    }
}

impl From<Monomial> for Product {
    fn from(monomial: Monomial) -> Self {
        Self::of(
            monomial.factors().flat_map(|(k, exponent)| std::iter::repeat_n(k as u8, exponent)),
        )
    }
}

/// What a sum over blocks is collected by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Vertices {
    /// Which ruler lies between the ends.
    pub ruler: u16,
    /// The cumulants of the two vertices at the ends of a ruler. If it is the same from either, the
    /// higher is first. Zeros mark a term of Φ itself.
    pub ends: [u8; 2],
    /// The cumulants of all the others.
    pub product: Product,
    pub lines: ClassLines,
}

/// The small fields go in as one word, since every diagram is hashed.
impl std::hash::Hash for Vertices {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        let Self {
            ruler,
            ends: [a, b],
            product,
            lines: ClassLines { by_class: [c, d, e, f], mixed },
        } = *self;
        state.write_u64(u64::from_le_bytes([a, b, c, d, e, f, mixed, 0]) ^ u64::from(ruler) << 48);
        state.write(&product.0);
    }
}

/// The lines of a diagram on each class of bonds whose hopping is a symbol. Along time they give it
/// the factor c^(lines − mixed) s^mixed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ClassLines {
    pub by_class: [u8; MAX_BOND_COUPLINGS],
    /// Those that join φ₁ to φ₂: an even number.
    pub mixed: u8,
}

impl Vertices {
    pub fn of_block_sum(product: Product) -> Self {
        Self { ruler: 0, ends: [0, 0], product, lines: ClassLines::default() }
    }

    pub fn has_ends(&self) -> bool {
        self.ends[0] > 0
    }

    /// The power of κ.
    pub fn edges(&self, labels: Labels) -> usize {
        self.all().map(|cumulant| labels.degree(cumulant)).sum::<usize>() / 2
    }

    /// The cumulant of each vertex.
    pub fn all(&self) -> impl Iterator<Item = usize> {
        self.ends
            .into_iter()
            .filter(|&end| end > 0)
            .map(usize::from)
            .chain(self.product.cumulants())
    }
}
