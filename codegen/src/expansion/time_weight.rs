//! With a time axis, the coefficient of a term is a polynomial in the c and s of a time bond.

use lattice_lde_runtime::Number;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;

use super::product::TimeLines;

/// Its integers have no common factor, and the first is positive. So terms whose polynomials are
/// multiples of one another share one.
type Weight = Vec<(TimeLines, BigInt)>;

/// The distinct polynomials of an expansion.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct TimeWeights {
    weights: Vec<Weight>,
    positions: FxHashMap<Weight, usize>,
}

impl TimeWeights {
    /// Splits a polynomial with no zero coefficient into a number and the position of a weight.
    pub fn add(&mut self, polynomial: &[(TimeLines, BigRational)]) -> (BigRational, usize) {
        let (mut divisor, mut denominator) = (BigInt::ZERO, BigInt::one());
        for (_, coefficient) in polynomial {
            divisor = divisor.gcd(coefficient.numer());
            denominator = denominator.lcm(coefficient.denom());
        }
        if polynomial[0].1.is_negative() {
            divisor = -divisor;
        }
        let reduced = |(time, coefficient): &(TimeLines, BigRational)| {
            (*time, coefficient.numer() / &divisor * (&denominator / coefficient.denom()))
        };
        let position = *self
            .positions
            .entry(polynomial.iter().map(reduced).collect())
            .or_insert_with_key(|weight| {
                self.weights.push(weight.clone());
                self.weights.len() - 1
            });
        (BigRational::new(divisor, denominator), position)
    }

    /// Each weight at `bond`, which is c, or c and s.
    pub fn at<N: Number>(&self, bond: &[N]) -> Vec<N> {
        let Some(like) = bond.first() else { return Vec::new() };
        let (mut monomials, mut scratch) = (FxHashMap::default(), like.clone());
        let monomial = |TimeLines { lines, mixed }| {
            let mut product = like.integer(1);
            (0..lines).for_each(|line| product.scale(&bond[usize::from(line < mixed)]));
            product
        };
        let mut values = Vec::new();
        for weight in &self.weights {
            let mut sum = like.integer(0);
            for (time, integer) in weight {
                let power = monomials.entry(*time).or_insert_with(|| monomial(*time));
                sum.add_product(power, &like.ratio(&integer.clone().into()), &mut scratch);
            }
            values.push(sum);
        }
        values
    }
}
