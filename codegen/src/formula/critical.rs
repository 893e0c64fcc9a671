//! κ_c = c_(R−1) / c_R as a formula in the dimension, in e^(−α), or in both.

use std::collections::BTreeMap;

use lattice_lde_runtime::internal::{Basis, Jet, exact_moments};
use lattice_lde_runtime::{Exact, Field, LatticeSummary, Model, Number};
use num_rational::BigRational;

use super::{Formula, Symbol};
use crate::algebra::{Polynomial, common_factor, interpolate};
use crate::error::{Error, Result, check_order, check_plain_scalar};
use crate::expansion::{Components, Expansion, Hopping};
use crate::lattice::{Lattice, MAX_DIMENSION};
use crate::program::joint_cumulants;

/// A block of n edges spans at most n/2 axes, so the dimensions at hand fix Φ this far.
const MAX_ORDER_IN_DIMENSION: usize = 2 * MAX_DIMENSION + 1;
const MAX_ORDER_IN_ALPHA: usize = 16;

/// The first `count` entries of the list of site moments, if the model has a formula.
fn site_moments(
    model: &Model,
    couplings: Option<&[Exact]>,
    count: usize,
) -> Result<Vec<Polynomial>> {
    check_plain_scalar(model, "formulas")?;
    let zero = Polynomial::default();
    let Some(couplings) = couplings else {
        let powers = model.terms().iter().map(|term| term.power());
        if *model.field() != Field::spin(2) || !powers.eq([1, 2]) {
            return Err(Error::InvalidInput("only spin1 has a formula in exp(-alpha)".into()));
        }
        let moment =
            |p: usize| if p.is_multiple_of(2) { Polynomial::variable(0) } else { zero.clone() };
        return Ok((0..count).map(moment).collect());
    };
    let reals: Vec<f64> = couplings.iter().map(|coupling| coupling.to_real(53)).collect();
    let is_even = couplings.len() == model.terms().len()
        && model.is_symmetric(&model.layout().physical(&0.0, &reals));
    match exact_moments(model, couplings, count) {
        Some(moments) if is_even => Ok(moments.iter().map(|moment| zero.ratio(moment)).collect()),
        _ => Err(Error::InvalidInput(
            "a formula needs an even action whose site weights are fractions, as for ising, or \
             spin1 at alpha = ln2"
                .into(),
        )),
    }
}

/// The zero-field χ coefficients c_(R−1) and c_R. With no couplings given, the model is spin-1,
/// and they are polynomials in ⟨φ²⟩₀ as variable 0.
fn last_coefficients(
    model: &Model,
    couplings: Option<&[Exact]>,
    hopping: &Hopping,
) -> Result<[Polynomial; 2]> {
    let order = hopping.order;
    let one = Polynomial::default().integer(1);
    let mut moments = site_moments(model, couplings, order + 3)?;
    moments[0] = one.clone();
    let cumulants = joint_cumulants(Components::ONE, &[moments], order + 2);
    let basis = Basis::quadratic(1);
    let jet = |k: usize| {
        let halved = &cumulants[k + 2][0] * one.fraction(1, 2);
        Jet::new(&basis, vec![cumulants[k][0].clone(), cumulants[k + 1][0].clone(), halved])
    };
    let series = hopping.coefficients((0..=order).map(jet));
    Ok([order - 1, order].map(|n| series[n].derivative(&[0, 0])))
}

/// The ratio of two polynomials in ⟨φ²⟩₀ and d, in terms of e^(−α) and d, with integer
/// coefficients and no common monomial or number.
fn critical_ratio(pair: [Polynomial; 2], in_alpha: bool, in_dimension: bool) -> Formula {
    let terms = || pair.iter().flat_map(Polynomial::terms);
    let power = |exponents: &[u8], variable: usize| exponents.get(variable).copied().unwrap_or(0);
    let lowest = [0, 1].map(|variable| terms().map(|(e, _)| power(e, variable)).min().unwrap_or(0));
    let highest = terms().map(|(e, _)| power(e, 0)).max().unwrap_or(0);
    // ⟨φ²⟩₀ = 2x / (1 + 2x)
    let occupied = Polynomial::variable(0) * pair[0].integer(2);
    let total = &occupied + occupied.integer(1);
    let raised =
        |base: &Polynomial, n: u8| (0..n).fold(base.integer(1), |product, _| product * base);
    let pair = pair.each_ref().map(|polynomial| {
        let mut result = Polynomial::default();
        for (exponents, coefficient) in polynomial.terms() {
            let (q, d) = (power(exponents, 0), power(exponents, 1));
            let factor = raised(&occupied, q - lowest[0]) * raised(&total, highest - q);
            let dimension = raised(&Polynomial::variable(in_alpha.into()), d - lowest[1]);
            result = result + factor * dimension * total.ratio(coefficient);
        }
        result
    });
    let terms: Vec<_> = pair.iter().flat_map(Polynomial::terms).collect();
    let scale = common_factor(terms.iter().map(|&(_, coefficient)| coefficient)).recip();
    let [numerator, denominator] = pair.each_ref().map(|p| p * p.ratio(&scale));
    let symbols = in_alpha
        .then_some(Symbol::Activity)
        .into_iter()
        .chain(in_dimension.then(|| Symbol::Named("d".into(), "d".into())));
    Formula { numerator, denominator, symbols: symbols.collect() }
}

/// Interpolates each coefficient over d = 0, 1, 2, …, where `samples[d]` gives them by key.
fn in_dimension<K: Ord + Clone>(samples: &[BTreeMap<K, BigRational>]) -> BTreeMap<K, Polynomial> {
    let keys: std::collections::BTreeSet<&K> = samples.iter().flat_map(BTreeMap::keys).collect();
    let point = |d: usize, key: &K| {
        (BigRational::from_integer(d.into()), samples[d].get(key).cloned().unwrap_or_default())
    };
    keys.into_iter()
        .map(|key| {
            (
                key.clone(),
                interpolate(&(0..samples.len()).map(|d| point(d, key)).collect::<Vec<_>>()),
            )
        })
        .collect()
}

/// κ_c on the hypercubic lattice as a formula in d, up to order 13.
///
/// `couplings` start with J = 0. Without them the model must be spin-1, and the formula is also
/// one in e^(−α).
///
/// ```
/// use lattice_lde_codegen::{Model, critical_kappa_in_dimension};
///
/// let formula = critical_kappa_in_dimension(&Model::ising(), Some(&[0.into()]), 2)?;
/// assert_eq!(formula.to_string(), "1/(2*d - 1)");
/// # Ok::<(), lattice_lde_codegen::Error>(())
/// ```
pub fn critical_kappa_in_dimension(
    model: &Model,
    couplings: Option<&[Exact]>,
    order: usize,
) -> Result<Formula> {
    Formula::check_critical(model, couplings, true, order)?;
    let mut block_sums = vec![BTreeMap::new()];
    for dimension in 1..=MAX_DIMENSION {
        let expansion = Expansion::new(&Lattice::hypercubic(dimension)?, order)?;
        block_sums.push(
            expansion
                .hopping()?
                .terms
                .iter()
                .map(|term| (term.product, term.coefficient.clone()))
                .collect(),
        );
    }
    let block_sum = in_dimension(&block_sums);
    // c_n has degree n in d.
    let mut samples = Vec::new();
    for d in 0..=order {
        let at = [BigRational::from_integer(d.into())];
        let terms =
            block_sum.iter().map(|(product, polynomial)| (*product, polynomial.evaluate(&at)));
        let hopping =
            Hopping::new(LatticeSummary::new("hypercubic", d, 2 * d, true), order, terms, true);
        let pair = last_coefficients(model, couplings, &hopping)?;
        let keyed = |which: usize| {
            pair[which]
                .terms()
                .map(move |(e, c)| ((which, e.first().copied().unwrap_or(0)), c.clone()))
        };
        samples.push(keyed(0).chain(keyed(1)).collect());
    }
    let mut pair = [Polynomial::default(), Polynomial::default()];
    for ((which, occupation_power), polynomial) in in_dimension(&samples) {
        for (exponents, coefficient) in polynomial.terms() {
            pair[which].add_term([&[occupation_power], exponents].concat(), coefficient.clone());
        }
    }
    Ok(critical_ratio(pair, couplings.is_none(), true))
}

impl Expansion {
    /// κ_c of the spin-1 `model` as a rational function of e^(−α), up to order 16.
    pub fn critical_kappa_in_alpha(&self, model: &Model) -> Result<Formula> {
        Formula::check_order_in_alpha(self.order())?;
        Ok(critical_ratio(last_coefficients(model, None, &self.hopping()?)?, true, false))
    }
}

impl Formula {
    /// Refuses, without any expansion, what has no formula for κ_c: one in e^(−α) if there are no
    /// `couplings`, and one in d if `in_dimension`.
    #[doc(hidden)]
    pub fn check_critical(
        model: &Model,
        couplings: Option<&[Exact]>,
        in_dimension: bool,
        order: usize,
    ) -> Result<()> {
        if in_dimension {
            check_order(order, MAX_ORDER_IN_DIMENSION, "a formula in d")?
        } else {
            Self::check_order_in_alpha(order)?
        }
        site_moments(model, couplings, 2).map(drop)
    }

    /// Refuses an order past the limit of [`Expansion::critical_kappa_in_alpha`].
    pub fn check_order_in_alpha(order: usize) -> Result<()> {
        check_order(order, MAX_ORDER_IN_ALPHA, "a formula in exp(-alpha)")
    }
}
