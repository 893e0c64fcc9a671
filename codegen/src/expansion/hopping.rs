//! The lattice's side of W for one number of components, in the form that the program stage consumes.

use lattice_lde_runtime::internal::{Indexing, Legs};
use lattice_lde_runtime::{LatticeSummary, Number};
use num_bigint::BigInt;
use num_rational::BigRational;

use super::bond_weight::BondWeights;
use super::product::{Labels, Product};
use super::renormalise::{Held, Renormalisation};
use super::series::{Cumulants, Summand, derivative};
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

/// Each value as a series in δ.
pub(crate) fn constant_series<N: Clone>(values: &[N]) -> Vec<Vec<N>> {
    values.iter().map(|value| vec![value.clone()]).collect()
}

/// The terms that have two given cumulants at the ends of a ruler.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub ruler: usize,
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
        let components = Components::ONE;
        let spans = Vec::new();
        let weights = BondWeights::default();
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

    /// The share of each kind of site in the cell.
    pub fn shares(&self) -> Vec<BigRational> {
        let kinds = self.lattice.kinds();
        let cell: usize = kinds.iter().map(|kind| kind.count).sum();
        match kinds {
            [] => vec![BigRational::from_integer(1.into())],
            _ => {
                kinds.iter().map(|kind| BigRational::new(kind.count.into(), cell.into())).collect()
            }
        }
    }

    /// Whether it has a Γ(m), which takes the block sum and a single ⟨φ⟩.
    pub fn has_potential(&self) -> bool {
        self.is_block_sum && self.labels().kinds == 1
    }

    pub fn labels(&self) -> Labels {
        Labels::new(self.indexing(), &self.lattice)
    }

    /// The field Σ_y w φ_y on each kind of site, from the value of φ on each. It is G₁ at first order.
    pub fn mean_fields<N: Number>(&self, bonds: &[N], values: &[N]) -> Vec<N> {
        let labels = self.labels();
        let weights = self.weights.at(bonds);
        let mut fields = Vec::new();
        for (kind, share) in self.shares().into_iter().enumerate() {
            let mut field = values[0].integer(0);
            for term in derivative(&self.terms, labels.position(1, kind), 1) {
                let mut factor = field.ratio(&(term.coefficient / &share));
                term.weight.into_iter().for_each(|weight| factor.scale(&weights[weight]));
                field.increase(&values[labels.split(term.product.highest()).1].times(&factor));
            }
            fields.push(field);
        }
        fields
    }

    /// z times `factor`, for one kind of site.
    pub fn coordination<N: Number>(&self, bonds: &[N], factor: &N) -> N {
        self.mean_fields(bonds, std::slice::from_ref(factor)).swap_remove(0)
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
            shares: self.shares(),
            order: self.order,
            kappa,
            weights: self.weights.at(bonds),
            held,
            pulls: &[],
        }
    }

    /// \[δ^r\] W(δκ) for r = 0 … R, at cumulants of each kind of site that are themselves series in δ.
    pub fn series<N: Number>(&self, kappa: &N, bonds: &[N], cumulants: &[&Cumulants<N>]) -> Vec<N> {
        let renormalisation = self.renormalisation(kappa, bonds, Held::Source);
        if self.is_block_sum {
            renormalisation.series(cumulants)
        } else {
            renormalisation.plain_series(cumulants[0])
        }
    }

    /// The coefficient of κⁿ in −Γ at fixed ⟨φ⟩, for n ≥ 2, from M₂, M₃, … and 1/M₂ on each kind of
    /// site. Entries 0 and 1 are zero, here and in the `cumulants`. The terms must be those of Φ.
    pub fn fluctuations<N: Number>(
        &self,
        bonds: &[N],
        cumulants: &[Vec<N>],
        inverse_variances: &[N],
    ) -> Vec<N> {
        let bare: Vec<Vec<Vec<N>>> = cumulants.iter().map(|own| constant_series(own)).collect();
        let bare: Vec<&Cumulants<N>> = bare.iter().map(Vec::as_slice).collect();
        let one = inverse_variances[0].integer(1);
        self.renormalisation(&one, bonds, Held::Field(inverse_variances)).series(&bare)
    }

    /// a_0 … a_R at the given M_0 … M_R of one component.
    pub fn coefficients<N: Number>(&self, cumulants: impl Iterator<Item = N>) -> Vec<N> {
        let cumulants: Vec<Vec<N>> =
            cumulants.take(self.order + 1).map(|cumulant| vec![cumulant]).collect();
        self.series(&cumulants[0][0].integer(1), &[], &vec![&cumulants[..]; self.labels().kinds])
    }

    pub fn polynomials(&self) -> Vec<Polynomial> {
        self.coefficients((0..).map(Polynomial::variable))
    }
}
