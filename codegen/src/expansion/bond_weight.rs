//! The coefficient of a term is a polynomial in the hoppings of the bonds that stay symbols.

use lattice_lde_runtime::Number;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Signed;
use rustc_hash::FxHashMap;

use super::product::ClassLines;
use crate::algebra::common_factor;

/// Its integers have no common factor, and the first is positive. So terms whose polynomials are
/// multiples of one another share one.
type Weight = Vec<(ClassLines, BigInt)>;

/// The distinct polynomials of an expansion.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct BondWeights {
    weights: Vec<Weight>,
    positions: FxHashMap<Weight, usize>,
}

impl BondWeights {
    /// Splits a polynomial with no zero coefficient into a number and the position of a weight.
    pub fn add(&mut self, polynomial: &[(ClassLines, BigRational)]) -> (BigRational, usize) {
        let mut factor = common_factor(polynomial.iter().map(|(_, coefficient)| coefficient));
        if polynomial[0].1.is_negative() {
            factor = -factor;
        }
        let reduced = |(lines, coefficient): &(ClassLines, BigRational)| {
            (*lines, coefficient.numer() / factor.numer() * (factor.denom() / coefficient.denom()))
        };
        let position = *self
            .positions
            .entry(polynomial.iter().map(reduced).collect())
            .or_insert_with_key(|weight| {
                self.weights.push(weight.clone());
                self.weights.len() - 1
            });
        (factor, position)
    }

    /// Each weight at these hoppings: that of each class, and then any mixed one.
    pub fn at<N: Number>(&self, bonds: &[N]) -> Vec<N> {
        let Some(like) = bonds.first() else { return Vec::new() };
        let mut monomials = FxHashMap::default();
        let mut scratch = like.clone();
        let monomial = |ClassLines { by_class, mixed }| {
            let mut product = like.integer(1);
            for (class, lines) in by_class.into_iter().enumerate() {
                (0..lines)
                    .for_each(|line| product.scale(&bonds[class + usize::from(line < mixed)]));
            }
            product
        };
        let mut values = Vec::new();
        for weight in &self.weights {
            let mut sum = like.integer(0);
            for (lines, integer) in weight {
                let power = monomials.entry(*lines).or_insert_with(|| monomial(*lines));
                sum.add_product(power, &like.ratio(&integer.clone().into()), &mut scratch);
            }
            values.push(sum);
        }
        values
    }
}
