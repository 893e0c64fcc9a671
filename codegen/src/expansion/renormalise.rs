//! From the block sum Φ to W = ln Z / N, as a series in δ (Wortis 1974):
//!
//! W = Φ(M̃) + Σ_s M_s E_s − Σ_l G_l M̃_l,
//!
//! G_l = ∂Φ/∂M̃_l,   E_s = \[x^s\] exp(Σ_l G_l x^l),   M̃_k = Σ_s M_(k+s) E_s.
//!
//! W is stationary in both G and M̃, so knowing them to order R/2 gives it to order R.
//! For a vector field each index is a pair (a, b), and x^l stands for x^a y^b, where x is a derivative
//! along the source and y the Laplacian across it.
//!
//! The code is generic: on symbols it builds a program, and on polynomials it gives each a_n.

use lattice_lde_runtime::Number;
use lattice_lde_runtime::internal::Indexing;

use super::series::{Cumulants, Summand, TermSum, add_half_square, add_series_product, derivative};

/// What stays fixed as the hopping is switched on.
pub(crate) enum Held<'a, N> {
    /// The source, which gives W.
    Source,
    /// ⟨φ⟩, which gives the Legendre transform of W. G₁ then takes whatever value keeps M̃₁ at M₁,
    /// and that takes this 1/M₂.
    Field(&'a N),
}

/// The G_l and the M̃_k as series in δ. G_l starts at the degree of l, and is stored from there.
pub(crate) struct Dressing<N> {
    pub fields: Vec<Vec<N>>,
    pub dressed: Vec<Vec<N>>,
}

pub(crate) struct Renormalisation<'a, N> {
    /// Sorted by product, with at most `order` edges.
    pub terms: &'a [Summand],
    pub indexing: Indexing,
    pub order: usize,
    pub kappa: &'a N,
    /// The values of the terms' weights.
    pub weights: Vec<N>,
    pub held: Held<'a, N>,
}

impl<N: Number> Renormalisation<'_, N> {
    /// M₀ plus the sum of the terms.
    pub fn plain_series(&self, cumulants: &Cumulants<N>) -> Vec<N> {
        let mut series = TermSum::new(self.kappa, cumulants, self.indexing, self.order)
            .with_weights(&self.weights)
            .total(self.terms);
        series.iter_mut().zip(&cumulants[0]).for_each(|(sum, bare)| sum.increase(bare));
        series
    }

    /// Solves the equations through δ^`steps`, as far as diagrams of order R can tell.
    pub fn dressing(&self, bare: &Cumulants<N>, steps: usize) -> Dressing<N> {
        let (indexing, zero) = (self.indexing, self.kappa.integer(0));
        let mut dressed: Vec<Vec<N>> = bare.iter().map(|series| series[..1].to_vec()).collect();
        dressed[0].clear();
        let mut fields: Vec<Vec<N>> = vec![Vec::new(); indexing.count(steps)];
        for step in 1..=steps {
            let mut sums =
                TermSum::new(self.kappa, &dressed, indexing, step).with_weights(&self.weights);
            for (l, field) in fields.iter_mut().enumerate().take(indexing.count(step)).skip(1) {
                field.push(match (l, &self.held) {
                    (1, Held::Field(_)) => zero.clone(),
                    _ => sums.total(&derivative(self.terms, l, step)).swap_remove(step),
                });
            }
            // Σ_s M_(k+s) E_s
            let change = |k: usize, insertions: &[Vec<N>]| {
                let mut sum = vec![zero.clone(); step + 1];
                for (s, insertion) in insertions.iter().enumerate() {
                    if let Some(cumulant) = bare.get(indexing.joined(k, s)) {
                        add_series_product(&mut sum, indexing.degree(s), insertion, cumulant);
                    }
                }
                sum.swap_remove(step)
            };
            let mut first_dressed = 1;
            if let Held::Field(inverse_variance) = &self.held {
                let drift = change(1, &exponential(&fields, indexing, &zero, step));
                fields[1][step - 1] = drift.times(inverse_variance).negated();
                first_dressed = 2;
            }
            let (insertions, needed) =
                (exponential(&fields, indexing, &zero, step), indexing.count(self.order - step));
            for (k, series) in dressed.iter_mut().enumerate().take(needed).skip(first_dressed) {
                series.push(change(k, &insertions));
            }
        }
        Dressing { fields, dressed }
    }

    /// \[δ^r\] W for r = 0 … R, where the terms are those of Φ.
    pub fn series(&self, bare: &Cumulants<N>) -> Vec<N> {
        let (indexing, zero) = (self.indexing, self.kappa.integer(0));
        let Dressing { fields, dressed } = self.dressing(bare, self.order / 2);
        let mut series = self.plain_series(&dressed);
        add_series_product(&mut series, 0, &[zero.integer(1)], &bare[0]);
        for (s, insertion) in
            nonlinear_insertions(&fields, indexing, &zero, self.order).iter().enumerate()
        {
            add_series_product(&mut series, indexing.degree(s), insertion, &bare[s]);
        }
        // The rest of Σ M_s E_s is Σ G_l M_l, which partly cancels the last sum.
        for l in 1..fields.len() {
            let mut excess = bare[l].clone();
            excess.resize(excess.len().max(dressed[l].len()), zero.clone());
            excess.iter_mut().zip(&dressed[l]).for_each(|(each, dressed)| each.decrease(dressed));
            add_series_product(&mut series, indexing.degree(l), &fields[l], &excess);
        }
        series
    }
}

/// The coefficients N_s of x^s in exp G − 1 − G, up to the degree `order`. That function is G²/2 plus
/// one whose derivative by the degree is that of G times itself.
fn nonlinear_insertions<N: Number>(
    fields: &[Vec<N>],
    indexing: Indexing,
    zero: &N,
    order: usize,
) -> Vec<Vec<N>> {
    let mut insertions: Vec<Vec<N>> = vec![Vec::new(); 2.min(order + 1)];
    for s in 2..indexing.count(order) {
        let degree = indexing.degree(s);
        let mut sum = vec![zero.clone(); order + 1 - degree];
        let splits = || (1..s.min(fields.len())).filter_map(|l| Some((l, indexing.without(s, l)?)));
        for (l, rest) in splits() {
            let factor = zero.integer(indexing.degree(l) as i64);
            let slope: Vec<N> = fields[l].iter().map(|x| x.times(&factor)).collect();
            add_series_product(&mut sum, 0, &slope, &insertions[rest]);
        }
        sum.iter_mut().for_each(|x| x.scale(&zero.fraction(1, degree as i64)));
        for (l, rest) in splits().filter(|&(l, rest)| l <= rest && rest < fields.len()) {
            match l == rest {
                true => add_half_square(&mut sum, &fields[l]),
                false => add_series_product(&mut sum, 0, &fields[l], &fields[rest]),
            }
        }
        insertions.push(sum);
    }
    insertions
}

/// E_s up to the degree `order`. Like G_s, it is stored from the degree of s on.
pub(crate) fn exponential<N: Number>(
    fields: &[Vec<N>],
    indexing: Indexing,
    zero: &N,
    order: usize,
) -> Vec<Vec<N>> {
    let mut insertions = nonlinear_insertions(fields, indexing, zero, order);
    insertions[0] = vec![zero.integer(1)];
    for (s, (insertion, field)) in insertions.iter_mut().zip(fields).enumerate().skip(1) {
        insertion.resize(order + 1 - indexing.degree(s), zero.clone());
        insertion.iter_mut().zip(field).for_each(|(x, field)| x.increase(field));
    }
    insertions
}
