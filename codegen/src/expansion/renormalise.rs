//! From the block sum Φ to W = ln Z / N, as a series in δ (Wortis 1974):
//!
//! W = Φ(M̃) + Σ_s M_s E_s − Σ_l G_l M̃_l,
//!
//! G_l = ∂Φ/∂M̃_l,   E_s = \[x^s\] exp(Σ_l G_l x^l),   M̃_k = Σ_s M_(k+s) E_s.
//!
//! W is stationary in both G and M̃, so knowing them to order R/2 gives it to order R.
//! The code is generic: on symbols it builds a program, and on polynomials it gives each a_n.

use lattice_lde_runtime::Number;
use num_rational::BigRational;
use rustc_hash::FxHashMap;

use super::monomial::Monomial;

/// Products of the cumulants up to this one are shared; higher ones are factored out in turn.
const SHARED_CUMULANTS: usize = 4;

/// coefficient × (δκ)^edges × monomial
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Term {
    pub monomial: Monomial,
    pub edges: usize,
    pub coefficient: BigRational,
}

/// The cumulant M_k as a series in δ, for k = 0 … R. Missing coefficients are zero.
pub(crate) type Cumulants<N> = [Vec<N>];

/// `sum += δ^shift a b`, as far as `sum` reaches.
fn add_series_product<N: Number>(sum: &mut [N], shift: usize, a: &[N], b: &[N]) {
    let mut scratch = sum[0].clone();
    for (order, total) in sum.iter_mut().skip(shift).enumerate() {
        for i in (order + 1).saturating_sub(b.len())..a.len().min(order + 1) {
            total.add_product(&a[i], &b[order - i], &mut scratch);
        }
    }
}

/// Sums of terms at given cumulants, to a given order in δ.
struct TermSum<'a, N> {
    cumulants: &'a Cumulants<N>,
    order: usize,
    zero: N,
    kappa_powers: Vec<N>,
    /// κ^edges × monomial, by both.
    products: FxHashMap<(usize, Monomial), Vec<N>>,
}

impl<'a, N: Number> TermSum<'a, N> {
    fn new(kappa: &N, cumulants: &'a Cumulants<N>, order: usize) -> Self {
        let kappa_powers =
            std::iter::successors(Some(kappa.integer(1)), |power| Some(power.times(kappa)));
        let products = FxHashMap::from_iter([((0, Monomial::ONE), vec![kappa.integer(1)])]);
        Self {
            cumulants,
            order,
            zero: kappa.integer(0),
            kappa_powers: kappa_powers.take(order + 1).collect(),
            products,
        }
    }

    fn product(&mut self, edges: usize, monomial: Monomial) -> &[N] {
        if !self.products.contains_key(&(edges, monomial)) {
            // No term has fewer edges than half the weight of any of its factors.
            let mut series =
                vec![self.zero.clone(); self.order + 1 - edges.max(monomial.weight().div_ceil(2))];
            let (factor, rest) = match (edges, monomial.highest()) {
                (0, k) => (self.cumulants[k].clone(), monomial.over(Monomial::cumulant(k))),
                _ => (vec![self.kappa_powers[edges].clone()], monomial),
            };
            add_series_product(&mut series, 0, self.product(0, rest), &factor);
            self.products.insert((edges, monomial), series);
        }
        &self.products[&(edges, monomial)]
    }

    /// Adds to `sum` the sorted `terms`, each divided by their common factor `taken`.
    fn accumulate(&mut self, sum: &mut [N], terms: &[Term], taken: Monomial) {
        let highest = |term: &Term| term.monomial.over(taken).highest();
        for group in terms.chunk_by(|a, b| highest(a) == highest(b)) {
            let k = highest(&group[0]);
            if k <= SHARED_CUMULANTS {
                for term in group {
                    let coefficient = [self.zero.ratio(&term.coefficient)];
                    add_series_product(
                        sum,
                        term.edges,
                        self.product(term.edges, term.monomial.over(taken)),
                        &coefficient,
                    );
                }
            } else {
                let mut inner = vec![self.zero.clone(); sum.len()];
                self.accumulate(&mut inner, group, taken.times(Monomial::cumulant(k)));
                let lowest = group.iter().map(|term| term.edges).min().unwrap_or(0);
                add_series_product(sum, lowest, &inner[lowest..], &self.cumulants[k]);
            }
        }
    }

    fn total(&mut self, terms: &[Term]) -> Vec<N> {
        let mut sum = vec![self.zero.clone(); self.order + 1];
        self.accumulate(&mut sum, terms, Monomial::ONE);
        sum
    }
}

/// M₀ plus the sum of `terms`, which are sorted by monomial and have at most `order` edges.
pub(crate) fn plain_series<N: Number>(
    terms: &[Term],
    kappa: &N,
    cumulants: &Cumulants<N>,
    order: usize,
) -> Vec<N> {
    let mut series = TermSum::new(kappa, cumulants, order).total(terms);
    series.iter_mut().zip(&cumulants[0]).for_each(|(sum, bare)| sum.increase(bare));
    series
}

/// What stays fixed as the hopping is switched on.
pub(crate) enum Held<'a, N> {
    /// The source, which gives W.
    Source,
    /// ⟨φ⟩, which gives the Legendre transform of W. G₁ then takes whatever value keeps M̃₁ at M₁,
    /// and that takes this 1/M₂.
    Field(&'a N),
}

/// \[δ^r\] W for r = 0 … `order`, where `terms` are those of Φ.
pub(crate) fn renormalised_series<N: Number>(
    terms: &[Term],
    kappa: &N,
    bare: &Cumulants<N>,
    order: usize,
    held: Held<N>,
) -> Vec<N> {
    let zero = kappa.integer(0);
    let half = order / 2;
    let mut dressed: Vec<Vec<N>> = bare.iter().map(|series| series[..1].to_vec()).collect();
    dressed[0].clear();
    // G_l and E_l start at δ^l, and are stored from there.
    let mut fields: Vec<Vec<N>> = vec![Vec::new(); half + 1];
    for step in 1..=half {
        let mut sums = TermSum::new(kappa, &dressed, step);
        for (l, field) in fields.iter_mut().enumerate().take(step + 1).skip(1) {
            field.push(match (l, &held) {
                (1, Held::Field(_)) => zero.clone(),
                _ => sums.total(&derivative(terms, l, step)).swap_remove(step),
            });
        }
        let change = |k: usize, insertions: &[Vec<N>]| {
            dress(&bare[k..], insertions, &zero, step).swap_remove(step)
        };
        let mut first_dressed = 1;
        if let Held::Field(inverse_variance) = &held {
            let drift = change(1, &exponential(&fields, &zero, step));
            fields[1][step - 1] = drift.times(inverse_variance).negated();
            first_dressed = 2;
        }
        let insertions = exponential(&fields, &zero, step);
        for (k, series) in dressed.iter_mut().enumerate().take(order - step + 1).skip(first_dressed)
        {
            series.push(change(k, &insertions));
        }
    }
    let mut series = plain_series(terms, kappa, &dressed, order);
    for (sum, site) in
        series.iter_mut().zip(dress(bare, &exponential(&fields, &zero, order), &zero, order))
    {
        sum.increase(&site);
    }
    for l in 1..=half {
        let negative: Vec<N> = fields[l].iter().map(N::negated).collect();
        add_series_product(&mut series, l, &negative, &dressed[l]);
    }
    series
}

/// The terms of ∂Φ/∂M̃_l with at most `order` edges.
fn derivative(terms: &[Term], l: usize, order: usize) -> Vec<Term> {
    let lower = |term: &Term| Term {
        monomial: term.monomial.over(Monomial::cumulant(l)),
        edges: term.edges,
        coefficient: &term.coefficient * num_bigint::BigInt::from(term.monomial.exponent(l)),
    };
    terms
        .iter()
        .filter(|term| term.edges <= order && term.monomial.exponent(l) > 0)
        .map(lower)
        .collect()
}

/// E_s for s = 0 … `order`, from s E_s = Σ_l l G_l E_(s−l).
fn exponential<N: Number>(fields: &[Vec<N>], zero: &N, order: usize) -> Vec<Vec<N>> {
    let scaled =
        |series: &[N], factor: N| series.iter().map(|x| x.times(&factor)).collect::<Vec<N>>();
    let mut insertions = vec![vec![zero.integer(1)]];
    for s in 1..=order {
        let mut sum = vec![zero.clone(); order + 1 - s];
        for l in 1..s.min(fields.len()) {
            add_series_product(
                &mut sum,
                0,
                &scaled(&fields[l], zero.integer(l as i64)),
                &insertions[s - l],
            );
        }
        let mut insertion = scaled(&sum, zero.fraction(1, s as i64));
        insertion
            .iter_mut()
            .zip(fields.get(s).into_iter().flatten())
            .for_each(|(x, field)| x.increase(field));
        insertions.push(insertion);
    }
    insertions
}

/// Σ_s cumulants\[s\] E_s.
fn dress<N: Number>(
    cumulants: &Cumulants<N>,
    insertions: &[Vec<N>],
    zero: &N,
    order: usize,
) -> Vec<N> {
    let mut sum = vec![zero.clone(); order + 1];
    for (s, (cumulant, insertion)) in cumulants.iter().zip(insertions).enumerate() {
        add_series_product(&mut sum, s, insertion, cumulant);
    }
    sum
}
