//! The lattice's side of W for one number of components, in the form that the program stage consumes.

use lattice_lde_runtime::internal::{Indexing, Legs, coordination};
use lattice_lde_runtime::{LatticeSummary, Number};
use num_bigint::BigInt;
use num_rational::BigRational;

use super::bond_weight::BondWeights;
use super::product::Product;
use super::renormalise::{Held, Renormalisation};
use super::series::{Cumulants, Summand};
use crate::algebra::{Polynomial, factorial};

/// The number of components of a field, and so the order of its cumulants. Walks have none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Components(pub usize);

impl Components {
    pub const ONE: Self = Self(1);

    pub fn indexing(self) -> Indexing {
        if self == Self::ONE { Indexing::Scalar } else { Indexing::Vector }
    }

    /// n (n + 2) …, with a factor for each pair of legs, where n = N − 1. The cumulant
    /// ∂^a (∇_T²)^b ln Z is this times the number that multiplies each pairing of its legs.
    pub fn trace(self, pairs: usize) -> BigInt {
        (0..pairs).map(|pair| BigInt::from(self.across() + 2 * pair as i64)).product()
    }

    /// n = N − 1
    pub fn across(self) -> i64 {
        self.0 as i64 - 1
    }

    /// A moment or a cumulant over its coefficient in the generating function.
    pub fn norm(self, index: usize) -> BigInt {
        let Legs { along, pairs } = self.indexing().legs(index);
        factorial(along) * factorial(pairs) * self.trace(pairs)
    }
}

/// The terms that have two given cumulants at the ends of a distance.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub ends: [usize; 2],
    /// Without the ends, and sorted by product.
    pub terms: Vec<Summand>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Hopping {
    pub lattice: LatticeSummary,
    pub order: usize,
    pub components: Components,
    /// Sorted by product.
    pub terms: Vec<Summand>,
    /// Σ_x |x|² ∂²Φ / ∂M̃_l(0) ∂M̃_m(x), if the expansion has distances.
    pub spans: Vec<Span>,
    pub weights: BondWeights,
    /// How many inputs the bonds give.
    pub bond_inputs: usize,
    /// Whether the terms are those of the block sum Φ, and not those of W itself.
    pub is_block_sum: bool,
}

impl Hopping {
    /// One for a single component, from terms sorted by product.
    pub fn new(
        lattice: LatticeSummary,
        order: usize,
        terms: impl IntoIterator<Item = (Product, BigRational)>,
        is_block_sum: bool,
    ) -> Self {
        let term = |(product, coefficient): (Product, _)| Summand {
            product,
            edges: product.cumulants().sum::<usize>() / 2,
            coefficient,
            weight: None,
        };
        let terms = terms.into_iter().map(term).collect();
        let (components, spans, weights) = (Components::ONE, Vec::new(), BondWeights::default());
        Self { lattice, order, components, terms, spans, weights, bond_inputs: 0, is_block_sum }
    }

    /// The terms of W or Φ up to a lower order.
    pub fn truncated(&self, order: usize) -> Self {
        let terms = self.terms.iter().filter(|term| term.edges <= order).cloned().collect();
        Self {
            lattice: self.lattice.clone(),
            order,
            terms,
            spans: Vec::new(),
            weights: self.weights.clone(),
            ..*self
        }
    }

    pub fn indexing(&self) -> Indexing {
        self.components.indexing()
    }

    /// z times `factor`.
    pub fn coordination<N: Number>(&self, bonds: &[N], factor: &N) -> N {
        factor.times(&coordination(self.lattice.classes(), bonds, factor))
    }

    pub fn renormalisation<'a, N: Number>(
        &'a self,
        kappa: &'a N,
        bonds: &[N],
        held: Held<'a, N>,
    ) -> Renormalisation<'a, N> {
        Renormalisation {
            terms: &self.terms,
            indexing: self.indexing(),
            order: self.order,
            kappa,
            weights: self.weights.at(bonds),
            held,
        }
    }

    /// \[δ^r\] W(δκ) for r = 0 … R, at cumulants that are themselves series in δ.
    pub fn series<N: Number>(&self, kappa: &N, bonds: &[N], cumulants: &Cumulants<N>) -> Vec<N> {
        let renormalisation = self.renormalisation(kappa, bonds, Held::Source);
        match self.is_block_sum {
            true => renormalisation.series(cumulants),
            false => renormalisation.plain_series(cumulants),
        }
    }

    /// The coefficient of κⁿ in −Γ at fixed ⟨φ⟩, for n ≥ 2, from M₂, M₃, … and 1/M₂.
    /// Entries 0 and 1 are zero, here and in `cumulants`. The terms must be those of Φ.
    pub fn fluctuations<N: Number>(
        &self,
        bonds: &[N],
        cumulants: &[N],
        inverse_variance: &N,
    ) -> Vec<N> {
        let cumulants: Vec<Vec<N>> = cumulants.iter().map(|each| vec![each.clone()]).collect();
        let one = inverse_variance.integer(1);
        self.renormalisation(&one, bonds, Held::Field(inverse_variance)).series(&cumulants)
    }

    /// a_0 … a_R at the given M_0 … M_R of one component.
    pub fn coefficients<N: Number>(&self, cumulants: impl Iterator<Item = N>) -> Vec<N> {
        let cumulants: Vec<Vec<N>> =
            cumulants.take(self.order + 1).map(|cumulant| vec![cumulant]).collect();
        self.series(&cumulants[0][0].integer(1), &[], &cumulants)
    }

    pub fn polynomials(&self) -> Vec<Polynomial> {
        self.coefficients((0..).map(Polynomial::variable))
    }
}
