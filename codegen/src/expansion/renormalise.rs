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
//! Each kind of site has its own G and M̃. Its part of W counts with its share of the cell, and its
//! G is the slope of Φ over that share.
//!
//! The code is generic: on symbols it builds a program, and on polynomials it gives each a_n.

use lattice_lde_runtime::Number;
use lattice_lde_runtime::internal::Indexing;

use num_rational::BigRational;

use super::product::Labels;
use super::series::{Cumulants, Summand, TermSum, add_half_square, add_series_product, derivative};

/// What stays fixed as the hopping is switched on.
pub(crate) enum Held<'a, N> {
    /// The source, which gives W.
    Source,
    /// ⟨φ⟩, which gives the Legendre transform of W. G₁ then takes whatever value keeps M̃₁ at M₁,
    /// and that takes the 1/M₂ of each kind of site.
    Field(&'a [N]),
}

/// The G_l and the M̃_k of one kind of site, as series in δ. G_l starts at the degree of l, and is stored from there.
#[derive(Clone)]
pub(crate) struct Dressing<N> {
    pub fields: Vec<Vec<N>>,
    pub dressed: Vec<Vec<N>>,
}

pub(crate) struct Renormalisation<'a, N> {
    /// Sorted by product, with at most `order` edges.
    pub terms: &'a [Summand],
    pub indexing: Indexing,
    /// The share of each kind of site in the cell.
    pub shares: Vec<BigRational>,
    pub order: usize,
    pub kappa: &'a N,
    /// The values of the terms' weights.
    pub weights: Vec<N>,
    pub held: Held<'a, N>,
    /// For each kind of site, the u of a further term δ u M̃₁ of Φ. There may be none.
    pub pulls: &'a [N],
}

/// Lets `add` put the part of one site of each kind into a series for the mean site.
pub(crate) fn on_each_kind<N: Number>(
    series: &mut [N],
    shares: &[BigRational],
    mut add: impl FnMut(&mut [N], usize),
) {
    let scale = |series: &mut [N], factor: &BigRational| {
        series.iter_mut().for_each(|term| term.scale(&term.ratio(factor)));
    };
    for (kind, share) in shares.iter().enumerate() {
        scale(series, &share.recip());
        add(series, kind);
        scale(series, share);
    }
}

impl<N: Number> Renormalisation<'_, N> {
    fn sums<'a>(
        &'a self,
        cumulants: impl IntoIterator<Item = &'a Cumulants<N>>,
        order: usize,
    ) -> TermSum<'a, N> {
        TermSum::new(self.kappa, cumulants, self.indexing, order).with_weights(&self.weights)
    }

    /// M₀ plus the sum of the terms, for one kind of site.
    pub fn plain_series(&self, cumulants: &Cumulants<N>) -> Vec<N> {
        let mut series = self.sums([cumulants], self.order).total(self.terms);
        series.iter_mut().zip(&cumulants[0]).for_each(|(sum, bare)| sum.increase(bare));
        series
    }

    /// Solves the equations through δ^`steps`, as far as diagrams of order R can tell.
    pub fn dressing(&self, bare: &[&Cumulants<N>], steps: usize) -> Vec<Dressing<N>> {
        let labels = Labels { indexing: self.indexing, kinds: bare.len() };
        let start = |bare: &&Cumulants<N>| {
            let mut dressed: Vec<Vec<N>> = bare.iter().map(|series| series[..1].to_vec()).collect();
            dressed[0].clear();
            Dressing { fields: vec![Vec::new(); self.indexing.count(steps)], dressed }
        };
        let mut all: Vec<Dressing<N>> = bare.iter().map(start).collect();
        for step in 1..=steps {
            let (fields, dressed): (Vec<_>, Vec<_>) =
                all.iter_mut().map(|each| (&mut each.fields, &each.dressed[..])).unzip();
            let mut sums = self.sums(dressed, step);
            for (kind, fields) in fields.into_iter().enumerate() {
                let per_site = self.kappa.ratio(&self.shares[kind].recip());
                for (l, field) in
                    fields.iter_mut().enumerate().take(self.indexing.count(step)).skip(1)
                {
                    field.push(match (l, &self.held) {
                        (1, Held::Field(_)) => self.kappa.integer(0),
                        _ => sums.total(&derivative(self.terms, labels.position(l, kind), step))
                            [step]
                            .times(&per_site),
                    });
                }
                if let (1, Some(pull)) = (step, self.pulls.get(kind)) {
                    fields[1][0].increase(pull);
                }
            }
            for (kind, dressing) in all.iter_mut().enumerate() {
                self.dress(dressing, bare[kind], kind, step);
            }
        }
        all
    }

    /// Adds the order `step` to the M̃ of one kind of site, whose G already has it.
    fn dress(
        &self,
        Dressing { fields, dressed }: &mut Dressing<N>,
        bare: &Cumulants<N>,
        kind: usize,
        step: usize,
    ) {
        let indexing = self.indexing;
        let zero = self.kappa.integer(0);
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
        if let Held::Field(inverse_variances) = &self.held {
            let drift = change(1, &exponential(fields, indexing, &zero, step));
            fields[1][step - 1] = drift.times(&inverse_variances[kind]).negated();
            first_dressed = 2;
        }
        let insertions = exponential(fields, indexing, &zero, step);
        let needed = indexing.count(self.order - step);
        for (k, series) in dressed.iter_mut().enumerate().take(needed).skip(first_dressed) {
            series.push(change(k, &insertions));
        }
    }

    /// \[δ^r\] W for r = 0 … R, where the terms are those of Φ.
    pub fn series(&self, bare: &[&Cumulants<N>]) -> Vec<N> {
        let indexing = self.indexing;
        let zero = self.kappa.integer(0);
        let all = self.dressing(bare, self.order / 2);
        let mut series =
            self.sums(all.iter().map(|each| &each.dressed[..]), self.order).total(self.terms);
        on_each_kind(&mut series, &self.shares, |series, kind| {
            let Dressing { fields, dressed } = &all[kind];
            let bare = bare[kind];
            add_series_product(series, 0, &[zero.integer(1)], &bare[0]);
            if let Some(pull) = self.pulls.get(kind) {
                add_series_product(series, 1, std::slice::from_ref(pull), &dressed[1]);
            }
            for (s, insertion) in
                nonlinear_insertions(fields, indexing, &zero, self.order).iter().enumerate()
            {
                add_series_product(series, indexing.degree(s), insertion, &bare[s]);
            }
            // The rest of Σ M_s E_s is Σ G_l M_l, which partly cancels the last sum.
            for l in 1..fields.len() {
                let mut excess = bare[l].clone();
                excess.resize(excess.len().max(dressed[l].len()), zero.clone());
                excess
                    .iter_mut()
                    .zip(&dressed[l])
                    .for_each(|(each, dressed)| each.decrease(dressed));
                add_series_product(series, indexing.degree(l), &fields[l], &excess);
            }
        });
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
            if l == rest {
                add_half_square(&mut sum, &fields[l])
            } else {
                add_series_product(&mut sum, 0, &fields[l], &fields[rest])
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
