//! χ at a wave, and μ₂ for any weights and positions: at a fixed source, or at a fixed ⟨φ⟩.

use std::sync::atomic::AtomicBool;

use lattice_lde_runtime::internal::{Indexing, hopping_series};
use lattice_lde_runtime::{HoppingSeries, Model, Number};
use num_rational::BigRational;

use super::cumulants::cumulants_of;
use super::hopping_series::{of_even_action, of_moments};
use super::lower::lower;
use super::potential::centred_cumulants;
use super::response::Response;
use super::symbol::Trace;
use super::zero_field::{ZeroField, rising, top_moment};
use crate::error::{Error, Result, check_order};
use crate::expansion::{
    Components, Expansion, ExpansionKind, Held, Hopping, Labels, TermSum, add_series_product,
    constant_series, exponential,
};
use crate::lattice::{Lattice, Ruler, Wave};

/// A sum over x of the two-point function ⟨φ₁(0) φ₁(x)⟩ at zero source, which no stored
/// [`Expansion`] holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Correlation {
    /// That with cos q·x.
    AtWave(Wave),
    /// That with |x|², in units of the shortest bond.
    SecondMoment,
    /// That of a component across the source, with cos q·x. It takes a fixed ⟨φ⟩.
    #[doc(hidden)]
    Across(Wave),
}

/// The rulers of a sum, with what else it needs of the lattice.
struct Measures<'a> {
    correlation: &'a Correlation,
    rulers: Vec<Ruler>,
    is_exact: bool,
    metric: Vec<Vec<BigRational>>,
    kinds: &'a [u8],
}

fn kind_for(is_even: bool) -> ExpansionKind {
    if is_even { ExpansionKind::TwoPoint } else { ExpansionKind::ScalarPairs }
}

/// D_kl across the source. One leg along of each end stands for the open line. With n = N − 1 and b
/// pairs at an end, D = n M̃ / ((n + 2b) (n + 2b′)), where the two open legs make one more pair of M̃.
fn vertex_across<N: Number>(
    components: Components,
    ends: [usize; 2],
    dressed: impl Fn(usize) -> Vec<N>,
) -> Vec<N> {
    let indexing = components.indexing();
    let [k, l] = ends.map(|end| indexing.legs(end));
    if k.along == 0 || l.along == 0 {
        return Vec::new();
    }
    let n = components.across();
    let over = (n + 2 * k.pairs as i64) * (n + 2 * l.pairs as i64);
    let series = dressed(indexing.index(k.along + l.along - 2, k.pairs + l.pairs + 1));
    series.iter().map(|term| term.times(&term.fraction(n, over))).collect()
}

impl Correlation {
    fn measures<'a>(&'a self, lattice: &'a Lattice) -> Result<Measures<'a>> {
        if lattice.summary().has_time() {
            return Err(Error::InvalidInput(format!(
                "there are no waves or distances on the {lattice}"
            )));
        }
        let ((mut rulers, is_exact), metric) = match self {
            Self::AtWave(wave) | Self::Across(wave) => {
                if wave.amplitudes.len() != lattice.sublattices() {
                    let reason = format!("the wave is not one of the {lattice}");
                    return Err(Error::InvalidInput(reason));
                }
                (lattice.rulers_of_wave(wave), Vec::new())
            }
            Self::SecondMoment => {
                let (rulers, is_exact, metric) = lattice.rulers_of_distance()?;
                ((rulers, is_exact), metric)
            }
        };
        rulers.iter_mut().for_each(|ruler| ruler.is_across = matches!(self, Self::Across(_)));
        Ok(Measures { correlation: self, rulers, is_exact, metric, kinds: lattice.kinds() })
    }

    /// The highest order on a lattice, for an action that `is_even` or is not.
    pub fn max_order(&self, lattice: &Lattice, is_even: bool) -> Result<usize> {
        Ok(kind_for(is_even).max_order_with_rulers(lattice, self.measures(lattice)?.rulers.len()))
    }

    /// Refuses an order past that, and a lattice that lacks the positions.
    pub fn check(&self, lattice: &Lattice, order: usize, is_even: bool) -> Result<()> {
        let name = if *self == Self::SecondMoment { "mu2" } else { "a wave" };
        check_order(order, self.max_order(lattice, is_even)?, &format!("{name} on the {lattice}"))
    }

    /// Expands it for a model. If it `is_even`, the series takes only an even action, and is cheaper.
    /// `progress` is told the fraction done, and the work ends once `cancel` is set.
    ///
    /// ```
    /// use lattice_lde_codegen::{Correlation, Lattice, Model};
    ///
    /// let chain = Lattice::hypercubic(1)?;
    /// let staggered = Correlation::AtWave(chain.wave(&["1/2".parse()?])?);
    /// let series = staggered.series(&chain, 2, &Model::ising(), true, |_| {}, &false.into())?;
    /// assert_eq!(series.coefficients(&[0.0])?, [1.0, -2.0, 2.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn series(
        &self,
        lattice: &Lattice,
        order: usize,
        model: &Model,
        is_even: bool,
        progress: impl Fn(f64) + Sync,
        cancel: &AtomicBool,
    ) -> Result<HoppingSeries> {
        self.check(lattice, order, is_even)?;
        let measures = self.measures(lattice)?;
        let expansion = Expansion::with_rulers(
            lattice,
            order,
            kind_for(is_even),
            &measures.rulers,
            &progress,
            cancel,
        )?;
        measures.program(&expansion, model, is_even)
    }

    /// The highest order of [`at_fixed_field`](Self::at_fixed_field).
    #[doc(hidden)]
    pub fn max_order_at_fixed_field(&self, lattice: &Lattice, model: &Model) -> Result<usize> {
        let rulers = self.measures(lattice)?.rulers.len();
        Ok(ExpansionKind::of_pairs(model).max_order_with_rulers(lattice, rulers))
    }

    /// The series in which each kind of site keeps the ⟨φ⟩ that it has alone, for an estimate.
    #[doc(hidden)]
    pub fn at_fixed_field(
        &self,
        lattice: &Lattice,
        order: usize,
        model: &Model,
        cancel: &AtomicBool,
    ) -> Result<HoppingSeries> {
        let measures = self.measures(lattice)?;
        let kind = ExpansionKind::of_pairs(model);
        let expansion =
            Expansion::with_rulers(lattice, order, kind, &measures.rulers, &|_| {}, cancel)?;
        let hopping = &expansion.hopping_of(model)?;
        let kinds = hopping.labels().kinds;
        let trace = Trace::new();
        let of_each_kind = 1 + hopping.indexing().count(order + 2);
        let inputs = trace.inputs(hopping.bond_inputs + kinds * of_each_kind);
        let (bonds, of_sites) = inputs.split_at(hopping.bond_inputs);
        let (inverse_variances, moments) = of_sites.split_at(kinds);
        let cumulants = centred_cumulants(hopping, moments, 2);
        let outputs =
            measures.in_a_field(hopping, bonds, &cumulants, Held::Field(inverse_variances));
        let program = lower(&trace.0.borrow(), &outputs, inputs.len()).program;
        Ok(hopping_series(expansion.fit(model), program, false, true))
    }
}

impl Measures<'_> {
    fn program(
        &self,
        expansion: &Expansion,
        model: &Model,
        is_even: bool,
    ) -> Result<HoppingSeries> {
        let order = expansion.order();
        let program = if is_even {
            let hopping = &expansion.isotropic_terms(model, 2);
            of_even_action(hopping, model, top_moment(order), &|bonds, moments| {
                self.at_zero_field(hopping, bonds, moments)
            })
        } else {
            let hopping = &expansion.hopping_of(model)?;
            of_moments(hopping, order + 3, &|bonds, moments| {
                let cumulants = cumulants_of(Components::ONE, moments, order + 2);
                let on_every_kind = vec![cumulants; hopping.labels().kinds];
                self.in_a_field(hopping, bonds, &on_every_kind, Held::Source)
            })
        };
        let is_rounded = !self.is_exact || expansion.lattice().is_rounded();
        Ok(hopping_series(expansion.fit(model), program, is_even, is_rounded))
    }

    /// `inner` has the M̃ of each kind as the terms number them.
    fn coefficients<N: Number>(
        &self,
        hopping: &Hopping,
        (indexing, inner): (Indexing, &[Vec<Vec<N>>]),
        bonds: &[N],
        (lines, vertex): (Indexing, &dyn Fn(usize, usize, usize) -> Vec<N>),
    ) -> Vec<N> {
        let one = vertex(0, 1, 1)[0].integer(1);
        let weights = hopping.weights.at(bonds);
        let sums = TermSum::new(&one, inner.iter().map(Vec::as_slice), indexing, hopping.order)
            .with_weights(&weights);
        let labels = Labels::new(indexing, &hopping.lattice);
        let response =
            Response::new(hopping, (labels, sums), &self.rulers, self.kinds, (lines, vertex));
        match self.correlation {
            Correlation::AtWave(wave) | Correlation::Across(wave) => response.chi(&wave.amplitudes),
            Correlation::SecondMoment => response.second_moment(&self.metric),
        }
    }

    /// Only odd vertices respond. A field with l = 1 + 2b lines takes b Laplacians of a vertex.
    fn at_zero_field<N: Number>(&self, hopping: &Hopping, bonds: &[N], moments: &[N]) -> Vec<N> {
        let even = ZeroField { hopping, bonds }.even_vertices(moments);
        let indexing = Indexing::Vector;
        let numbered = |vertices: &Vec<Vec<N>>| -> Vec<Vec<N>> {
            let legs = (0..indexing.count(hopping.order)).map(|index| indexing.legs(index));
            legs.map(
                |legs| if legs.along == 0 { vertices[legs.degree()].clone() } else { Vec::new() },
            )
            .collect()
        };
        let components = hopping.components.0;
        let vertex = |kind: usize, k: usize, l: usize| {
            let factor =
                BigRational::new(rising(components + k + 1, l / 2), rising(components + 2, l / 2));
            let series = even[kind].get(k + l).filter(|_| k % 2 == 1);
            series.into_iter().flatten().map(|term| term.times(&term.ratio(&factor))).collect()
        };
        self.coefficients(
            hopping,
            (indexing, &even.iter().map(numbered).collect::<Vec<_>>()),
            bonds,
            (Indexing::Scalar, &vertex),
        )
    }

    /// From the cumulants of each kind of site, up to two degrees past the order.
    fn in_a_field<N: Number>(
        &self,
        hopping: &Hopping,
        bonds: &[N],
        cumulants: &[Vec<N>],
        held: Held<N>,
    ) -> Vec<N> {
        let order = hopping.order;
        let indexing = hopping.indexing();
        let one = cumulants[0][0].integer(1);
        let bare: Vec<Vec<Vec<N>>> = cumulants.iter().map(|own| constant_series(own)).collect();
        let bare: Vec<&[Vec<N>]> = bare.iter().map(Vec::as_slice).collect();
        let dressings = hopping.renormalisation(&one, bonds, held).dressing(&bare, order);
        let mut dressed = Vec::new();
        for (known, bare) in dressings.iter().zip(bare) {
            let insertions = exponential(&known.fields, indexing, &one.integer(0), order);
            let vertex = |k: usize| {
                let mut sum = vec![one.integer(0); (order + 3 - indexing.degree(k)).min(order + 1)];
                for (s, insertion) in insertions.iter().enumerate() {
                    if let Some(cumulant) = bare.get(indexing.joined(k, s)) {
                        add_series_product(&mut sum, indexing.degree(s), insertion, cumulant);
                    }
                }
                sum
            };
            dressed.push((0..bare.len()).map(vertex).collect::<Vec<_>>());
        }
        let vertex = |kind: usize, k: usize, l: usize| {
            let of = |index: usize| dressed[kind].get(index).cloned().unwrap_or_default();
            match self.correlation {
                Correlation::Across(_) => vertex_across(hopping.components, [k, l], of),
                _ => of(indexing.joined(k, l)),
            }
        };
        self.coefficients(hopping, (indexing, &dressed), bonds, (indexing, &vertex))
    }
}
