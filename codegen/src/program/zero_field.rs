//! The renormalisation at zero field, for any N, as a Taylor series in a source J along e.
//!
//! A lone site has ln I₀(h) = Σ_m M_m (h²/2)^m / m!. A dressed vertex with k lines is
//! Σ_s M̃_(k,s) × (all pairings of its lines and of s copies of e), and M̃_(k,s) is of order J^s.
//! The fields are G = Σ G_(a,b) (e·∂)^a (∇²)^b, with G_(a,b) of order J^a. On a vertex they give
//!
//! ⟨(e·∂)^a (∇²)^b, vertex (k, s)⟩ = (a + s − 1)!! (N + a + s) (N + a + s + 2) …, with b factors.
//!
//! W is stationary, so its error is the product of those in G and M̃. They give χ if they are known to
//! order J and κ^R. For χ₄ it takes their J² terms too, but those only to κ^(R/2).

use lattice_lde_runtime::internal::{Basis, Indexing, Jet, Legs};
use lattice_lde_runtime::{Number, Series};
use num_bigint::BigInt;
use num_rational::BigRational;

use super::cumulants::cumulants_of;
use super::second_moment::sum_spans;
use crate::algebra::factorial;
use crate::expansion::{
    Components, Dressing, Hopping, Labels, Summand, TermSum, add_series_product, derivative,
    exponential, on_each_kind,
};

/// Vertex (k, s) has the place of s legs along the source and (k − s)/2 pairs.
const INDEXING: Indexing = Indexing::Vector;
/// The most legs of the source on a vertex, and the most derivatives along it in a field.
const MOST_LEGS: usize = 2;

pub(super) struct ZeroField<'a, N> {
    pub hopping: &'a Hopping,
    pub bonds: &'a [N],
}

/// `first` (`first` + 2) …, with `count` factors.
pub(super) fn rising(first: usize, count: usize) -> BigInt {
    (0..count).map(|step| BigInt::from(first + 2 * step)).product()
}

/// The M_m of (∇²)^b ln I₀, by b and then m, and the powers of J over their factorials.
struct Site<'b, N> {
    laplacians: Vec<Vec<N>>,
    basis: &'b Basis,
    degree: usize,
}

impl<'b, N: Number> Site<'b, N> {
    /// Σ_i `coefficients[i]` J^(`lowest` + i)
    fn jet(&self, lowest: usize, coefficients: &[N]) -> Jet<'b, N> {
        let zero = self.laplacians[0][0].integer(0);
        let at = |power: usize| coefficients.get(power.checked_sub(lowest)?).cloned();
        Jet::new(
            self.basis,
            (0..=self.degree).map(|power| at(power).unwrap_or(zero.clone())).collect(),
        )
    }

    /// M̃_(`lines`, `legs`) through κ^`order`, from the coefficients of exp G.
    fn dressed(
        &self,
        insertions: &[Vec<Jet<'b, N>>],
        lines: usize,
        legs: usize,
        order: usize,
    ) -> Vec<Jet<'b, N>> {
        let mut sum = vec![self.jet(0, &[]); order + 1];
        for (index, insertion) in insertions.iter().enumerate() {
            let Legs { along, pairs } = INDEXING.legs(index);
            let Some(sources) = legs.checked_sub(along) else { continue };
            let cumulant = &self.laplacians[pairs][(lines + legs) / 2];
            let share = cumulant.ratio(&BigRational::new(1.into(), factorial(sources)));
            let factor = [self.jet(sources, &[cumulant.times(&share)])];
            add_series_product(&mut sum, along + 2 * pairs, insertion, &factor);
        }
        sum
    }
}

/// The degree of the highest moment that any series of this order reads.
pub(super) fn top_moment(order: usize) -> usize {
    order + 2 * MOST_LEGS
}

impl<N: Number> ZeroField<'_, N> {
    /// The weights of the terms, as jets.
    fn weights<'b>(&self, site: &Site<'b, N>) -> Vec<Jet<'b, N>> {
        self.hopping
            .weights
            .at(self.bonds)
            .into_iter()
            .map(|weight| site.jet(0, &[weight]))
            .collect()
    }

    /// ⟨(e·∂)^a (∇²)^b, vertex (a + 2b, `legs`)⟩
    fn overlap(&self, field: Legs, legs: usize) -> BigRational {
        let both = field.along + legs;
        (rising(1, both / 2) * rising(self.hopping.components.0 + both, field.pairs)).into()
    }

    fn laplacians(&self, moments: &[N]) -> Vec<Vec<N>> {
        let top = top_moment(self.hopping.order);
        let cumulants = cumulants_of(Components::ONE, moments, top);
        let share = |m: usize| moments[0].ratio(&BigRational::new(1.into(), rising(1, m)));
        let mut rows =
            vec![(0..=top / 2).map(|m| cumulants[2 * m].times(&share(m))).collect::<Vec<N>>()];
        for pairs in 0..top / 2 {
            let lower = |(m, next): (usize, &N)| {
                next.times(&next.integer((self.hopping.components.0 + 2 * m) as i64))
            };
            rows.push(rows[pairs][1..].iter().enumerate().map(lower).collect());
        }
        rows
    }

    /// The fields that have this many `lines`, from `slope(s)` = ∂Φ/∂M̃_(lines, s).
    fn fields<'b>(
        &self,
        site: &Site<'b, N>,
        lines: usize,
        mut slope: impl FnMut(usize) -> Jet<'b, N>,
    ) -> Vec<(Legs, Jet<'b, N>)> {
        let over = |jet: Jet<'b, N>, divisor: BigRational| jet.times(&jet.ratio(&divisor.recip()));
        let plain = Legs { along: lines % 2, pairs: lines / 2 };
        if plain.along == 1 {
            return vec![(plain, over(slope(1), self.overlap(plain, 1)))];
        }
        // The slope by a vertex with no legs has a factor N, so walks need the one with two.
        let with_legs = over(slope(2), self.overlap(plain, 2));
        if site.degree < MOST_LEGS || self.hopping.components.0 == 1 {
            return vec![(plain, with_legs)];
        }
        // At order J²: without legs N G₀ + G₂, and with them G₀ + 3 G₂ / (N + 2).
        let directed = Legs { along: 2, pairs: plain.pairs - 1 };
        let n = self.hopping.components.0 as i64;
        let second = |jet: &Jet<N>| jet.derivative(&[0, 0]).times(&jet.value().fraction(1, 2));
        let without = second(&over(slope(0), self.overlap(directed, 0)));
        let with = second(&with_legs);
        let isotropic = without.times(&with.integer(3)).minus(&with.times(&with.integer(n + 2)));
        let isotropic = isotropic.times(&with.fraction(1, 2 * (n - 1)));
        let along = without.minus(&isotropic.times(&with.integer(n)));
        vec![
            (plain, site.jet(0, &[with_legs.value().clone(), with.integer(0), isotropic])),
            (directed, site.jet(2, &[along])),
        ]
    }

    /// G and M̃ through κ^`steps`, and through the degree in J of the site's jets, as far as needed.
    fn dressing<'b>(&self, site: &Site<'b, N>, steps: usize) -> Vec<Dressing<Jet<'b, N>>> {
        let Hopping { order, ref terms, .. } = *self.hopping;
        let labels = Labels::new(INDEXING, &self.hopping.lattice);
        let zero = site.jet(0, &[]);
        let weights = self.weights(site);
        let fields = vec![Vec::new(); INDEXING.count(steps)];
        let mut all = vec![
            Dressing { fields, dressed: vec![Vec::new(); INDEXING.count(order)] };
            labels.kinds
        ];
        let legs_of = |term: &Summand| -> usize {
            term.product.cumulants().map(|each| labels.legs(each).along).sum()
        };
        let linear_terms: Vec<Summand> =
            terms.iter().filter(|term| legs_of(term) <= 2).cloned().collect();
        for step in 0..=steps {
            let is_linear = 2 * step > order;
            let terms = if is_linear { &linear_terms } else { terms };
            let cut = |jet: Jet<'b, N>| {
                if is_linear {
                    site.jet(0, &[jet.value().clone(), jet.derivative(&[0])])
                } else {
                    jet
                }
            };
            let (fields, dressed): (Vec<_>, Vec<_>) =
                all.iter_mut().map(|each| (&mut each.fields, &each.dressed[..])).unzip();
            let mut sums =
                TermSum::new(&zero.integer(1), dressed, INDEXING, step).with_weights(&weights);
            for ((kind, fields), share) in (0..).zip(fields).zip(self.hopping.shares()) {
                for lines in 1..=step {
                    let slope = |legs: usize| {
                        let vertex = labels.of(legs, (lines - legs) / 2, kind).into();
                        sums.total(&derivative(terms, vertex, step))[step]
                            .times(&zero.ratio(&share.recip()))
                    };
                    for (Legs { along, pairs }, next) in self.fields(site, lines, slope) {
                        fields[INDEXING.index(along, pairs)].push(cut(next));
                    }
                }
            }
            for Dressing { fields, dressed } in &mut all {
                let insertions = exponential(fields, INDEXING, &zero, step);
                for (vertex, series) in
                    dressed.iter_mut().enumerate().take(INDEXING.count(order - step)).skip(1)
                {
                    let legs = INDEXING.legs(vertex);
                    if legs.along <= MOST_LEGS {
                        let mut orders = site.dressed(&insertions, legs.degree(), legs.along, step);
                        series.push(cut(orders.swap_remove(step)));
                    }
                }
            }
        }
        all
    }

    /// W = Φ + (exp G) ln I₀ − ⟨G, M̃⟩, as jets of twice the degree of those that it is given.
    fn free_energy<'b>(&self, site: &Site<'b, N>, known: &[Dressing<Jet<N>>]) -> Vec<Jet<'b, N>> {
        let widen = |jet: &Jet<N>| {
            let coefficient = |power: usize| {
                jet.derivative(&vec![0; power]).times(&jet.value().fraction(1, power.max(1) as i64))
            };
            site.jet(0, &(0..=site.degree / 2).map(coefficient).collect::<Vec<N>>())
        };
        let wide = |all: &[Vec<Jet<N>>]| {
            all.iter().map(|series| series.iter().map(widen).collect()).collect()
        };
        let all: Vec<_> = known
            .iter()
            .map(|each| Dressing { fields: wide(&each.fields), dressed: wide(&each.dressed) })
            .collect();
        let zero = site.jet(0, &[]);
        let order = self.hopping.order;
        let weights = self.weights(site);
        let sums = TermSum::new(
            &zero.integer(1),
            all.iter().map(|each| &each.dressed[..]),
            INDEXING,
            order,
        );
        let mut series = sums.with_weights(&weights).total(&self.hopping.terms);
        on_each_kind(&mut series, &self.hopping.shares(), |series, kind| {
            let Dressing { fields, dressed } = &all[kind];
            let insertions = exponential(fields, INDEXING, &zero, order);
            for legs in (0..=site.degree).step_by(2) {
                let pairings = [zero.ratio(&rising(1, legs / 2).into())];
                add_series_product(
                    series,
                    0,
                    &site.dressed(&insertions, 0, legs, order),
                    &pairings,
                );
            }
            for (index, field) in fields.iter().enumerate().skip(1) {
                let (own, lines) = (INDEXING.legs(index), INDEXING.degree(index));
                for legs in (lines % 2..=MOST_LEGS).step_by(2) {
                    let factor = zero.ratio(&-self.overlap(own, legs));
                    let scaled: Vec<_> = field.iter().map(|each| each.times(&factor)).collect();
                    let vertex = &dressed[INDEXING.index(legs, (lines - legs) / 2)];
                    add_series_product(series, lines, &scaled, vertex);
                }
            }
        });
        series
    }

    /// The coefficients of κ⁰ … κ^R, from ln I₀, the mean and the moments of one component.
    pub fn series(&self, series: Series, moments: &[N]) -> Vec<N> {
        let Hopping { order, ref spans, .. } = *self.hopping;
        let degree = if series == Series::Chi4 { 2 } else { 1 };
        let [short, long] =
            [degree, 2 * degree].map(|degree| Basis::closure(1, [vec![degree as u8]]));
        let site = Site { laplacians: self.laplacians(moments), basis: &short, degree };
        if series == Series::Mu2 {
            let dressed = self.dressing(&site, order - 1).swap_remove(0).dressed;
            return sum_spans(spans, &dressed, INDEXING, order, &moments[0]);
        }
        let steps = if series == Series::LnZ { order / 2 } else { order };
        let known = self.dressing(&site, steps);
        let site = Site { laplacians: site.laplacians, basis: &long, degree: 2 * degree };
        let by = vec![0; if series == Series::LnZ { 0 } else { 2 * degree }];
        self.free_energy(&site, &known).iter().map(|jet| jet.derivative(&by)).collect()
    }

    /// The M̃_(k,0) with no source on each kind of site, up to k = R + 2 and through κ^(R + 2 − k).
    pub fn even_vertices(&self, moments: &[N]) -> Vec<Vec<Vec<N>>> {
        let order = self.hopping.order;
        let basis = Basis::closure(1, [vec![1]]);
        let site = Site { laplacians: self.laplacians(moments), basis: &basis, degree: 1 };
        let of_kind = |known: Dressing<Jet<N>>| {
            let insertions = exponential(&known.fields, INDEXING, &site.jet(0, &[]), order);
            let mut vertices = vec![Vec::new(); order + 3];
            for lines in (2..=order + 2).step_by(2) {
                let reach = order + 2 - lines;
                let series = site.dressed(&insertions[..INDEXING.count(reach)], lines, 0, reach);
                vertices[lines] = series.iter().map(|jet| jet.value().clone()).collect();
            }
            vertices
        };
        self.dressing(&site, order).into_iter().map(of_kind).collect()
    }
}
