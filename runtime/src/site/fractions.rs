//! Site moments as exact fractions, for Gaussian sites, unit vectors, and site values with rational
//! weights.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::vector::raw_moments;
use crate::model::{Field, Model};
use crate::number::{Exact, dot};

impl Model {
    /// Whether the site moments at these couplings are fractions, so that the series are too.
    pub fn has_rational_moments(&self, couplings: &[Exact]) -> bool {
        exact_moments(self, couplings, 2).is_some()
    }
}

/// The first `count` entries of the moment list as fractions, where they are, with 0 for ln I₀.
pub fn exact_moments(model: &Model, couplings: &[Exact], count: usize) -> Option<Vec<BigRational>> {
    let terms = || model.terms().iter().zip(couplings).filter(|(_, coupling)| !coupling.is_zero());
    let Field::Discrete(states) = model.field() else {
        let mass = match terms().collect::<Vec<_>>()[..] {
            [] if *model.field() == Field::UnitVector => None,
            [(term, mass)] if term.power() == 2 => {
                Some(mass.as_ratio().filter(|m| m.is_positive())?)
            }
            _ => return None,
        };
        return Some(isotropic_moments(model, mass, count));
    };
    let weight = |(value, weight): &(BigRational, BigRational)| {
        terms().try_fold(weight.clone(), |weight, (term, coupling)| {
            let power = term.power() as i32;
            Some(weight * coupling.exp_of_multiple(&(states[0].0.pow(power) - value.pow(power)))?)
        })
    };
    let mut weights = states.iter().map(weight).collect::<Option<Vec<_>>>()?;
    let total: BigRational = weights.iter().sum();
    let values: Vec<BigRational> = states.iter().map(|(value, _)| value.clone()).collect();
    let mean = dot(&weights, &values) / &total;
    let mut moments = vec![BigRational::zero()];
    for _ in 1..count {
        weights.iter_mut().zip(&values).for_each(|(weight, value)| *weight *= value - &mean);
        moments.push(weights.iter().sum::<BigRational>() / &total);
    }
    moments[1] = mean;
    Some(moments)
}

/// The moments at zero field of a Gaussian of this `mass`, or else of a unit vector.
fn isotropic_moments(model: &Model, mass: Option<&BigRational>, count: usize) -> Vec<BigRational> {
    let (indexing, components) = (model.indexing(), model.components());
    let mut lowest = vec![BigRational::one()];
    for pairs in 0..indexing.degree(count - 1) {
        let ratio = match (mass, components) {
            (Some(mass), _) => (mass + mass).recip(),
            // The limit of N / (N + 2 pairs).
            (None, 0) => BigRational::from_integer(u8::from(pairs == 0).into()),
            (None, _) => BigRational::new(1.into(), (components + 2 * pairs).into()),
        };
        lowest.push(&lowest[pairs] * ratio);
    }
    let mut rows = raw_moments(lowest, &BigRational::zero(), components);
    rows[0][0].set_zero();
    let moment = |index| rows[indexing.legs(index).pairs][indexing.legs(index).along].clone();
    (0..count).map(moment).collect()
}
