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
    Components, Dressing, Span, Summand, TermSum, add_series_product, derivative, exponential,
};

/// Vertex (k, s) has the place of s legs along the source and (k − s)/2 pairs.
const INDEXING: Indexing = Indexing::Vector;
/// The most legs of the source on a vertex, and the most derivatives along it in a field.
const MOST_LEGS: usize = 2;

pub(super) struct ZeroField<'a> {
    pub terms: &'a [Summand],
    pub spans: &'a [Span],
    pub components: usize,
    pub order: usize,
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

impl ZeroField<'_> {
    /// The degree of the highest moment that any series reads.
    pub fn top_moment(&self) -> usize {
        self.order + 2 * MOST_LEGS
    }

    /// ⟨(e·∂)^a (∇²)^b, vertex (a + 2b, `legs`)⟩
    fn overlap(&self, field: Legs, legs: usize) -> BigRational {
        let both = field.along + legs;
        (rising(1, both / 2) * rising(self.components + both, field.pairs)).into()
    }

    fn laplacians<N: Number>(&self, moments: &[N]) -> Vec<Vec<N>> {
        let top = self.top_moment();
        let cumulants = cumulants_of(Components::ONE, moments, top);
        let share = |m: usize| moments[0].ratio(&BigRational::new(1.into(), rising(1, m)));
        let mut rows =
            vec![(0..=top / 2).map(|m| cumulants[2 * m].times(&share(m))).collect::<Vec<N>>()];
        for pairs in 0..top / 2 {
            let lower = |(m, next): (usize, &N)| {
                next.times(&next.integer((self.components + 2 * m) as i64))
            };
            rows.push(rows[pairs][1..].iter().enumerate().map(lower).collect());
        }
        rows
    }

    /// The fields that have this many `lines`, from `slope(s)` = ∂Φ/∂M̃_(lines, s).
    fn fields<'b, N: Number>(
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
        if site.degree < MOST_LEGS || self.components == 1 {
            return vec![(plain, with_legs)];
        }
        // At order J²: without legs N G₀ + G₂, and with them G₀ + 3 G₂ / (N + 2).
        let (directed, n) = (Legs { along: 2, pairs: plain.pairs - 1 }, self.components as i64);
        let second = |jet: &Jet<N>| jet.derivative(&[0, 0]).times(&jet.value().fraction(1, 2));
        let (without, with) =
            (second(&over(slope(0), self.overlap(directed, 0))), second(&with_legs));
        let isotropic = without.times(&with.integer(3)).minus(&with.times(&with.integer(n + 2)));
        let isotropic = isotropic.times(&with.fraction(1, 2 * (n - 1)));
        let along = without.minus(&isotropic.times(&with.integer(n)));
        vec![
            (plain, site.jet(0, &[with_legs.value().clone(), with.integer(0), isotropic])),
            (directed, site.jet(2, &[along])),
        ]
    }

    /// G and M̃ through κ^`steps`, and through the degree in J of the site's jets, as far as needed.
    fn dressing<'b, N: Number>(&self, site: &Site<'b, N>, steps: usize) -> Dressing<Jet<'b, N>> {
        let zero = site.jet(0, &[]);
        let mut fields: Vec<Vec<Jet<N>>> = vec![Vec::new(); INDEXING.count(steps)];
        let mut dressed: Vec<Vec<Jet<N>>> = vec![Vec::new(); INDEXING.count(self.order)];
        let legs_of = |term: &Summand| -> usize {
            term.product.cumulants().map(|each| INDEXING.legs(each).along).sum()
        };
        let linear_terms: Vec<Summand> =
            self.terms.iter().filter(|term| legs_of(term) <= 2).cloned().collect();
        for step in 0..=steps {
            let is_linear = 2 * step > self.order;
            let terms = if is_linear { &linear_terms } else { self.terms };
            let cut = |jet: Jet<'b, N>| match is_linear {
                true => site.jet(0, &[jet.value().clone(), jet.derivative(&[0])]),
                false => jet,
            };
            let mut sums = TermSum::new(&zero.integer(1), &dressed, INDEXING, step);
            for lines in 1..=step {
                let slope = |legs: usize| {
                    let vertex = INDEXING.index(legs, (lines - legs) / 2);
                    sums.total(&derivative(terms, vertex, step)).swap_remove(step)
                };
                for (Legs { along, pairs }, next) in self.fields(site, lines, slope) {
                    fields[INDEXING.index(along, pairs)].push(cut(next));
                }
            }
            let insertions = exponential(&fields, INDEXING, &zero, step);
            let needed = dressed.iter_mut().enumerate().take(INDEXING.count(self.order - step));
            for (vertex, series) in needed.skip(1) {
                let legs = INDEXING.legs(vertex);
                if legs.along <= MOST_LEGS {
                    let mut all = site.dressed(&insertions, legs.degree(), legs.along, step);
                    series.push(cut(all.swap_remove(step)));
                }
            }
        }
        Dressing { fields, dressed }
    }

    /// W = Φ + (exp G) ln I₀ − ⟨G, M̃⟩, as jets of twice the degree of those that it is given.
    fn free_energy<'b, N: Number>(
        &self,
        site: &Site<'b, N>,
        known: &Dressing<Jet<N>>,
    ) -> Vec<Jet<'b, N>> {
        let widen = |jet: &Jet<N>| {
            let coefficient = |power: usize| {
                jet.derivative(&vec![0; power]).times(&jet.value().fraction(1, power.max(1) as i64))
            };
            site.jet(0, &(0..=site.degree / 2).map(coefficient).collect::<Vec<N>>())
        };
        let [fields, dressed] = [&known.fields, &known.dressed].map(|all| {
            all.iter().map(|series| series.iter().map(widen).collect()).collect::<Vec<Vec<_>>>()
        });
        let (zero, order) = (site.jet(0, &[]), self.order);
        let mut series =
            TermSum::new(&zero.integer(1), &dressed, INDEXING, order).total(self.terms);
        let insertions = exponential(&fields, INDEXING, &zero, order);
        for legs in (0..=site.degree).step_by(2) {
            let pairings = [zero.ratio(&rising(1, legs / 2).into())];
            add_series_product(
                &mut series,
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
                add_series_product(&mut series, lines, &scaled, vertex);
            }
        }
        series
    }

    /// The coefficients of κ⁰ … κ^R, from ln I₀, the mean and the moments of one component.
    pub fn series<N: Number>(&self, series: Series, moments: &[N]) -> Vec<N> {
        let degree = if series == Series::Chi4 { 2 } else { 1 };
        let [short, long] =
            [degree, 2 * degree].map(|degree| Basis::closure(1, [vec![degree as u8]]));
        let site = Site { laplacians: self.laplacians(moments), basis: &short, degree };
        if series == Series::Mu2 {
            let dressed = self.dressing(&site, self.order - 1).dressed;
            return sum_spans(self.spans, &dressed, INDEXING, self.order, &moments[0]);
        }
        let steps = if series == Series::LnZ { self.order / 2 } else { self.order };
        let known = self.dressing(&site, steps);
        let site = Site { laplacians: site.laplacians, basis: &long, degree: 2 * degree };
        let by = vec![0; if series == Series::LnZ { 0 } else { 2 * degree }];
        self.free_energy(&site, &known).iter().map(|jet| jet.derivative(&by)).collect()
    }
}
