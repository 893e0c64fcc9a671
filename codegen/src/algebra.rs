//! Exact polynomials in several variables.

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{Add, Mul, Sub};

use lattice_lde_runtime::Number;
use lattice_lde_runtime::internal::stop_if_cancelled;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

pub(crate) fn factorial(n: usize) -> BigInt {
    (2..=n).map(BigInt::from).product()
}

/// The least one.
pub(crate) fn common_denominator<'a>(values: impl Iterator<Item = &'a BigRational>) -> BigInt {
    values.fold(BigInt::one(), |common, value| common.lcm(value.denom()))
}

/// The largest number of which all are whole multiples, or 1 if they are all 0.
pub(crate) fn common_factor<'a>(
    values: impl Iterator<Item = &'a BigRational> + Clone,
) -> BigRational {
    let divisor = values.clone().fold(BigInt::zero(), |divisor, value| divisor.gcd(value.numer()));
    // A prime that divides every numerator divides no denominator, so this is in lowest terms.
    BigRational::new_raw(divisor.max(BigInt::one()), common_denominator(values))
}

/// The exponent of each variable, without trailing zeros.
pub(crate) type Exponents = Vec<u8>;

/// A polynomial with rational coefficients in numbered variables.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial(BTreeMap<Exponents, BigRational>);

impl Polynomial {
    /// Each term as the exponents of variables 0, 1, … and a coefficient that is not zero.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&[u8], &BigRational)> {
        self.0.iter().map(|(exponents, coefficient)| (&exponents[..], coefficient))
    }

    pub(crate) fn variable(index: usize) -> Self {
        let mut exponents = vec![0; index];
        exponents.push(1);
        Self(BTreeMap::from([(exponents, BigRational::one())]))
    }

    pub(crate) fn add_term(&mut self, mut exponents: Exponents, coefficient: BigRational) {
        while exponents.last() == Some(&0) {
            exponents.pop();
        }
        match self.0.entry(exponents) {
            Entry::Vacant(entry) if !coefficient.is_zero() => drop(entry.insert(coefficient)),
            Entry::Vacant(_) => {}
            Entry::Occupied(mut entry) => {
                *entry.get_mut() += coefficient;
                if entry.get().is_zero() {
                    entry.remove();
                }
            }
        }
    }

    pub(crate) fn derivative(&self, variable: usize) -> Self {
        let mut derivative = Self::default();
        for (exponents, coefficient) in self.terms() {
            if let Some(&power @ 1..) = exponents.get(variable) {
                let mut lowered = exponents.to_vec();
                lowered[variable] -= 1;
                derivative.add_term(lowered, coefficient * BigInt::from(power));
            }
        }
        derivative
    }

    /// The value at `values`, by Horner's rule in variable 0, then in variable 1, and so on.
    pub(crate) fn evaluate<N: Number>(&self, values: &[N]) -> N {
        let (sum, factor) = nested_horner(&self.terms().collect::<Vec<_>>(), 0, values);
        sum.times(&factor)
    }
}

/// `terms` are sorted, and agree in the exponents of the variables before `variable`.
///
/// Their value is given as a sum and a monomial that multiplies it. The tracer shares such
/// monomials between polynomials, as it does the powers that bridge the gaps in a sum.
fn nested_horner<N: Number>(
    terms: &[(&[u8], &BigRational)],
    variable: usize,
    values: &[N],
) -> (N, N) {
    let (zero, one) = (values[0].integer(0), values[0].integer(1));
    match terms {
        [] => return (zero, one),
        [(exponents, coefficient)] if exponents.len() <= variable => {
            return (one.ratio(coefficient), one);
        }
        _ => {}
    }
    let power = |term: &(&[u8], &BigRational)| term.0.get(variable).copied().unwrap_or(0);
    let raised = |n: u8| (0..n).fold(one.clone(), |product, _| product.times(&values[variable]));
    let mut sum = zero;
    let mut above = power(&terms[terms.len() - 1]);
    for group in terms.chunk_by(|a, b| power(a) == power(b)).rev() {
        let (inner, factor) = nested_horner(group, variable + 1, values);
        if group.len() == terms.len() {
            return (inner, factor.times(&raised(above)));
        }
        sum.scale(&raised(above - power(&group[0])));
        sum.increase(&inner.times(&factor));
        above = power(&group[0]);
    }
    (sum, raised(above))
}

impl Number for Polynomial {
    fn ratio(&self, value: &BigRational) -> Self {
        let mut constant = Self::default();
        constant.add_term(Vec::new(), value.clone());
        constant
    }
    fn negate(&mut self) {
        self.0.values_mut().for_each(Number::negate);
    }
    fn increase(&mut self, a: &Self) {
        a.terms().for_each(|(exponents, coefficient)| {
            self.add_term(exponents.to_vec(), coefficient.clone())
        });
    }
    fn decrease(&mut self, a: &Self) {
        a.terms()
            .for_each(|(exponents, coefficient)| self.add_term(exponents.to_vec(), -coefficient));
    }
    fn scale(&mut self, a: &Self) {
        let old = std::mem::take(self);
        self.add_product(&old, a, &mut Self::default());
    }
    fn add_product(&mut self, a: &Self, b: &Self, _: &mut Self) {
        for (left, x) in a.terms() {
            stop_if_cancelled();
            for (right, y) in b.terms() {
                let (longer, shorter) =
                    if left.len() > right.len() { (left, right) } else { (right, left) };
                let mut exponents = longer.to_vec();
                exponents.iter_mut().zip(shorter).for_each(|(exponent, other)| *exponent += other);
                self.add_term(exponents, x * y);
            }
        }
    }
}

/// Operators on references, so that formulas can reuse their variables.
macro_rules! operator {
    ($name:ident, $method:ident, $in_place:ident) => {
        impl<Right: Borrow<Polynomial>> $name<Right> for Polynomial {
            type Output = Polynomial;
            fn $method(mut self, right: Right) -> Polynomial {
                self.$in_place(right.borrow());
                self
            }
        }

        impl<Right: Borrow<Polynomial>> $name<Right> for &Polynomial {
            type Output = Polynomial;
            fn $method(self, right: Right) -> Polynomial {
                self.clone().$method(right)
            }
        }
    };
}

operator!(Add, add, increase);
operator!(Sub, sub, decrease);
operator!(Mul, mul, scale);

/// The polynomial in variable 0 of lowest degree through the given points.
pub(crate) fn interpolate(points: &[(BigRational, BigRational)]) -> Polynomial {
    let x = Polynomial::variable(0);
    let mut result = Polynomial::default();
    let mut vanishing = x.integer(1);
    for (position, value) in points {
        let at = std::slice::from_ref(position);
        let correction = (value - result.evaluate(at)) / vanishing.evaluate(at);
        result = result + &vanishing * x.ratio(&correction);
        vanishing = vanishing * (&x - x.ratio(position));
    }
    result
}
