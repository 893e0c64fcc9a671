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

/// `sum += a²/2`, with each product of two coefficients taken once.
fn add_half_square<N: Number>(sum: &mut [N], a: &[N]) {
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
struct TermSum<'a, N> {
    cumulants: &'a Cumulants<N>,
    order: usize,
    zero: N,
    kappa_powers: Vec<N>,
    products: FxHashMap<Monomial, Vec<N>>,
    /// Products of the cumulants up to this one are shared; higher ones are factored out in turn.
    highest_shared: usize,
}

impl<'a, N: Number> TermSum<'a, N> {
    fn new(kappa: &N, cumulants: &'a Cumulants<N>, order: usize) -> Self {
        let kappa_powers =
            std::iter::successors(Some(kappa.integer(1)), |power| Some(power.times(kappa)));
        Self {
            cumulants,
            order,
            zero: kappa.integer(0),
            kappa_powers: kappa_powers.take(order + 1).collect(),
            products: FxHashMap::from_iter([(Monomial::ONE, vec![kappa.integer(1)])]),
            // These give the fewest operations on the cubic lattice.
            highest_shared: match order {
                ..=12 => 2,
                13..=16 => 3,
                _ => 4,
            },
        }
    }

    fn product(&mut self, monomial: Monomial) -> &[N] {
        if !self.products.contains_key(&monomial) {
            // No term has fewer edges than half the weight of any of its factors.
            let mut series =
                vec![self.zero.clone(); self.order + 1 - monomial.weight().div_ceil(2)];
            if let Some(root) = monomial.square_root() {
                add_square(&mut series, self.product(root));
            } else {
                let (k, cumulants) = (monomial.highest(), self.cumulants);
                let rest = self.product(monomial.over(Monomial::cumulant(k)));
                add_series_product(&mut series, 0, rest, &cumulants[k]);
            }
            self.products.insert(monomial, series);
        }
        &self.products[&monomial]
    }

    /// Adds to `sum` the sorted `terms`, each divided by their common factor `taken`.
    fn accumulate(&mut self, sum: &mut [N], terms: &[Term], taken: Monomial) {
        let highest = |term: &Term| term.monomial.over(taken).highest();
        for group in terms.chunk_by(|a, b| highest(a) == highest(b)) {
            let k = highest(&group[0]);
            if k <= self.highest_shared {
                for term in group {
                    let factor =
                        [self.kappa_powers[term.edges].times(&self.zero.ratio(&term.coefficient))];
                    add_series_product(
                        sum,
                        term.edges,
                        self.product(term.monomial.over(taken)),
                        &factor,
                    );
                }
            } else {
                // The first term has the lowest power of M_k.
                let exponent = group[0].monomial.over(taken).exponent(k);
                let common = (0..exponent)
                    .fold(Monomial::ONE, |power, _| power.times(Monomial::cumulant(k)));
                let mut inner = vec![self.zero.clone(); sum.len()];
                self.accumulate(&mut inner, group, taken.times(common));
                let lowest = group.iter().map(|term| term.edges).min().unwrap_or(0);
                add_series_product(sum, lowest, &inner[lowest..], self.product(common));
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
    add_series_product(&mut series, 0, &[kappa.integer(1)], &bare[0]);
    for (s, insertion) in nonlinear_insertions(&fields, &zero, order).iter().enumerate() {
        add_series_product(&mut series, s, insertion, &bare[s]);
    }
    // The rest of Σ M_s E_s is Σ G_l M_l, which partly cancels the last sum.
    for l in 1..=half {
        let mut excess = bare[l].clone();
        excess.resize(excess.len().max(dressed[l].len()), zero.clone());
        excess.iter_mut().zip(&dressed[l]).for_each(|(each, dressed)| each.decrease(dressed));
        add_series_product(&mut series, l, &fields[l], &excess);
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

/// The coefficients N_s of x^s in exp G − 1 − G, for s = 0 … `order`. That function is G²/2 plus
/// one whose derivative is G′ times itself.
fn nonlinear_insertions<N: Number>(fields: &[Vec<N>], zero: &N, order: usize) -> Vec<Vec<N>> {
    let mut insertions: Vec<Vec<N>> = vec![Vec::new(); 2.min(order + 1)];
    for s in 2..=order {
        let mut sum = vec![zero.clone(); order + 1 - s];
        for l in 1..s.min(fields.len()) {
            let slope: Vec<N> =
                fields[l].iter().map(|x| x.times(&zero.integer(l as i64))).collect();
            add_series_product(&mut sum, 0, &slope, &insertions[s - l]);
        }
        sum.iter_mut().for_each(|x| x.scale(&zero.fraction(1, s as i64)));
        for l in (s + 1).saturating_sub(fields.len()).max(1)..=s / 2 {
            match 2 * l == s {
                true => add_half_square(&mut sum, &fields[l]),
                false => add_series_product(&mut sum, 0, &fields[l], &fields[s - l]),
            }
        }
        insertions.push(sum);
    }
    insertions
}

/// E_s for s = 0 … `order`.
fn exponential<N: Number>(fields: &[Vec<N>], zero: &N, order: usize) -> Vec<Vec<N>> {
    let mut insertions = nonlinear_insertions(fields, zero, order);
    insertions[0] = vec![zero.integer(1)];
    for (s, (insertion, field)) in insertions.iter_mut().zip(fields).enumerate().skip(1) {
        insertion.resize(order + 1 - s, zero.clone());
        insertion.iter_mut().zip(field).for_each(|(x, field)| x.increase(field));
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
