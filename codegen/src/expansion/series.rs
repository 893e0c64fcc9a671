//! Truncated series in δ, and sums of terms over them.

use lattice_lde_runtime::Number;
use lattice_lde_runtime::internal::Indexing;
use num_rational::BigRational;
use rustc_hash::FxHashMap;

use super::product::{Labels, Product};

/// coefficient × weight × (δκ)^edges × product
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Summand {
    pub product: Product,
    pub edges: usize,
    pub coefficient: BigRational,
    /// If some bonds have a symbol for their hopping, the position of its [weight](super::bond_weight).
    pub weight: Option<usize>,
}

/// Each cumulant up to degree R, as a series in δ. Missing coefficients are zero.
pub(crate) type Cumulants<N> = [Vec<N>];

/// `sum += δ^shift a b`, as far as `sum` reaches.
pub(crate) fn add_series_product<N: Number>(sum: &mut [N], shift: usize, a: &[N], b: &[N]) {
    let mut scratch = sum[0].clone();
    for (order, total) in sum.iter_mut().skip(shift).enumerate() {
        for i in (order + 1).saturating_sub(b.len())..a.len().min(order + 1) {
            total.add_product(&a[i], &b[order - i], &mut scratch);
        }
    }
}

/// `sum += a²/2`, with each product of two coefficients taken once.
pub(super) fn add_half_square<N: Number>(sum: &mut [N], a: &[N]) {
    let Some(mut scratch) = a.first().cloned() else { return };
    for (order, total) in sum.iter_mut().enumerate() {
        for i in (order + 1).saturating_sub(a.len())..order.div_ceil(2) {
            total.add_product(&a[i], &a[order - i], &mut scratch);
        }
        if let (0, Some(middle)) = (order % 2, a.get(order / 2)) {
            total.add_product(&middle.times(&middle.fraction(1, 2)), middle, &mut scratch);
        }
    }
}

/// `sum += a²`
fn add_square<N: Number>(sum: &mut [N], a: &[N]) {
    let Some(mut scratch) = a.first().cloned() else { return };
    let doubled: Vec<N> = a.iter().map(|each| each.times(&each.integer(2))).collect();
    for (order, total) in sum.iter_mut().enumerate() {
        for i in (order + 1).saturating_sub(a.len())..a.len().min(order / 2 + 1) {
            let first = if 2 * i == order { &a[i] } else { &doubled[i] };
            total.add_product(first, &a[order - i], &mut scratch);
        }
    }
}

/// Sums of terms at given cumulants, to a given order in δ.
pub(crate) struct TermSum<'a, N> {
    /// By the kind of site.
    cumulants: Vec<&'a Cumulants<N>>,
    labels: Labels,
    order: usize,
    zero: N,
    kappa_powers: Vec<N>,
    weights: &'a [N],
    products: FxHashMap<Product, Vec<N>>,
    /// Products of the cumulants up to this one are shared; higher ones are factored out in turn.
    highest_shared: usize,
}

impl<'a, N: Number> TermSum<'a, N> {
    pub fn new(
        kappa: &N,
        cumulants: impl IntoIterator<Item = &'a Cumulants<N>>,
        indexing: Indexing,
        order: usize,
    ) -> Self {
        let cumulants: Vec<_> = cumulants.into_iter().collect();
        let labels = Labels { indexing, kinds: cumulants.len() };
        let kappa_powers =
            std::iter::successors(Some(kappa.integer(1)), |power| Some(power.times(kappa)));
        Self {
            cumulants,
            labels,
            order,
            zero: kappa.integer(0),
            kappa_powers: kappa_powers.take(order + 1).collect(),
            weights: &[],
            products: FxHashMap::from_iter([(Product::ONE, vec![kappa.integer(1)])]),
            // These give the fewest operations on the cubic lattice.
            highest_shared: labels.kinds
                * indexing.count(match order {
                    ..=12 => 2,
                    13..=16 => 3,
                    _ => 4,
                })
                - 1,
        }
    }

    /// Gives the values of the weights, for terms that have them.
    pub fn with_weights(self, weights: &'a [N]) -> Self {
        Self { weights, ..self }
    }

    fn product(&mut self, product: Product) -> &[N] {
        if !self.products.contains_key(&product) {
            // No term has fewer edges than half the weight of any of its factors.
            let weight: usize = product.cumulants().map(|each| self.labels.degree(each)).sum();
            let mut series = vec![self.zero.clone(); self.order + 1 - weight.div_ceil(2)];
            if let Some(root) = product.square_root() {
                add_square(&mut series, self.product(root));
            } else {
                let k = product.highest();
                let (index, kind) = self.labels.split(k);
                let cumulant = &self.cumulants[kind][index];
                let rest = self.product(product.over(Product::power(k, 1)));
                add_series_product(&mut series, 0, rest, cumulant);
            }
            self.products.insert(product, series);
        }
        &self.products[&product]
    }

    /// Adds to `sum` the sorted `terms`, each divided by their common factor `taken`.
    fn accumulate(&mut self, sum: &mut [N], terms: &[Summand], taken: Product) {
        let highest = |term: &Summand| term.product.over(taken).highest();
        for group in terms.chunk_by(|a, b| highest(a) == highest(b)) {
            let k = highest(&group[0]);
            if k <= self.highest_shared {
                for term in group {
                    let mut factor =
                        [self.kappa_powers[term.edges].times(&self.zero.ratio(&term.coefficient))];
                    if let Some(weight) = term.weight {
                        factor[0].scale(&self.weights[weight]);
                    }
                    add_series_product(
                        sum,
                        term.edges,
                        self.product(term.product.over(taken)),
                        &factor,
                    );
                }
            } else {
                // The first term has the lowest power of M_k.
                let exponent = group[0].product.over(taken).exponent(k);
                let common = Product::power(k, exponent);
                let mut inner = vec![self.zero.clone(); sum.len()];
                self.accumulate(&mut inner, group, taken.times(common));
                let lowest = group.iter().map(|term| term.edges).min().unwrap_or(0);
                add_series_product(sum, lowest, &inner[lowest..], self.product(common));
            }
        }
    }

    /// The sum of terms that are sorted by product, and have no more edges than the order.
    pub fn total(&mut self, terms: &[Summand]) -> Vec<N> {
        let mut sum = vec![self.zero.clone(); self.order + 1];
        self.accumulate(&mut sum, terms, Product::ONE);
        sum
    }
}

/// The terms of ∂Φ/∂M̃_l with at most `order` edges.
pub(crate) fn derivative(terms: &[Summand], l: usize, order: usize) -> Vec<Summand> {
    let lower = |term: &Summand| Summand {
        product: term.product.over(Product::power(l, 1)),
        edges: term.edges,
        coefficient: &term.coefficient * num_bigint::BigInt::from(term.product.exponent(l)),
        weight: term.weight,
    };
    terms
        .iter()
        .filter(|term| term.edges <= order && term.product.exponent(l) > 0)
        .map(lower)
        .collect()
}
