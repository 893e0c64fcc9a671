//! Truncated Taylor series in several variables: x(ε) = Σ_m x_m ε^m.
//!
//! Running a program on jets gives its derivatives, ∂^m x = m! x_m.

use std::ops::{Add, Mul, Sub};

use num_rational::BigRational;

use super::{Number, Real, power, reciprocal};

/// The monomials that a family of jets keeps, sorted by degree.
#[derive(Debug)]
pub struct Basis {
    monomials: Vec<Vec<u8>>,
    /// For each monomial, the ways to write it as a product whose second factor is not 1.
    factors: Vec<Vec<(usize, usize)>>,
}

impl Basis {
    /// The smallest basis that holds every `wanted` exponent vector and all their divisors.
    pub fn closure(variables: usize, wanted: impl IntoIterator<Item = Vec<u8>>) -> Self {
        let mut monomials = vec![vec![0; variables]];
        let mut pending: Vec<Vec<u8>> = wanted.into_iter().collect();
        while let Some(monomial) = pending.pop() {
            if monomials.contains(&monomial) {
                continue;
            }
            for variable in (0..variables).filter(|&variable| monomial[variable] > 0) {
                let mut divisor = monomial.clone();
                divisor[variable] -= 1;
                pending.push(divisor);
            }
            monomials.push(monomial);
        }
        monomials.sort_by(|a, b| a.iter().sum::<u8>().cmp(&b.iter().sum()).then(b.cmp(a)));
        let cofactor = |product: &[u8], factor: &[u8]| {
            let rest: Option<Vec<u8>> =
                product.iter().zip(factor).map(|(p, f)| p.checked_sub(*f)).collect();
            rest.and_then(|rest| monomials.iter().position(|monomial| *monomial == rest))
        };
        let factors_of = |product: &Vec<u8>| {
            let pair = |second: usize| Some((cofactor(product, &monomials[second])?, second));
            (1..monomials.len()).filter_map(pair).collect()
        };
        let factors = monomials.iter().map(factors_of).collect();
        Self { monomials, factors }
    }

    /// The basis for a value, its gradient and its Hessian.
    pub fn quadratic(variables: usize) -> Self {
        let pairs = (0..variables).flat_map(|a| (0..=a).map(move |b| [a, b]));
        Self::closure(variables, pairs.map(|pair| exponents(variables, &pair)))
    }

    pub(crate) fn monomials(&self) -> &[Vec<u8>] {
        &self.monomials
    }

    pub(crate) fn factors(&self) -> &[Vec<(usize, usize)>] {
        &self.factors
    }

    pub(crate) fn position(&self, monomial: &[u8]) -> Option<usize> {
        self.monomials.iter().position(|known| known == monomial)
    }

    pub(crate) fn degree(&self) -> usize {
        self.monomials[self.monomials.len() - 1].iter().map(|&e| usize::from(e)).sum()
    }

    /// Each monomial at these values of the variables, which are jets of another basis.
    pub(crate) fn powers_of<'b, N: Number>(&self, values: &[Jet<'b, N>]) -> Vec<Jet<'b, N>> {
        let power = |monomial: &Vec<u8>| {
            let mut product = values[0].integer(1);
            for (value, &exponent) in values.iter().zip(monomial) {
                (0..exponent).for_each(|_| product.scale(value));
            }
            product
        };
        self.monomials.iter().map(power).collect()
    }

    /// The adds and multiplies in the sum, and in the product, of two jets.
    pub fn costs(&self) -> (usize, usize) {
        let cross_terms: usize = self.factors.iter().map(Vec::len).sum();
        (self.monomials.len(), self.monomials.len() + 2 * cross_terms)
    }
}

/// The exponent vector of the product of the listed variables.
pub(crate) fn exponents(variables: usize, factors: &[usize]) -> Vec<u8> {
    (0..variables).map(|v| factors.iter().filter(|&&factor| factor == v).count() as u8).collect()
}

/// A truncated Taylor series over a [`Basis`].
#[derive(Clone, Debug)]
pub struct Jet<'a, N> {
    basis: &'a Basis,
    coefficients: Vec<N>,
    /// How many coefficients are in use: one for a constant, else all of them.
    used: usize,
    scratch: N,
}

impl<'a, N: Number> Jet<'a, N> {
    /// A jet whose derivatives vanish.
    pub fn constant(basis: &'a Basis, value: N) -> Self {
        Self { basis, scratch: value.clone(), coefficients: vec![value], used: 1 }
    }

    /// A jet with one Taylor coefficient for each monomial of the basis.
    pub fn new(basis: &'a Basis, coefficients: Vec<N>) -> Self {
        assert_eq!(coefficients.len(), basis.monomials.len());
        Self { basis, scratch: coefficients[0].clone(), used: coefficients.len(), coefficients }
    }

    /// `value + ε_variable`.
    pub fn variable(basis: &'a Basis, value: N, variable: usize) -> Self {
        let mut jet = Self::constant(basis, value);
        if let Some(index) = basis.position(&exponents(basis.monomials[0].len(), &[variable])) {
            jet.widen(basis.monomials.len());
            jet.coefficients[index] = jet.scratch.integer(1);
        }
        jet
    }

    /// The value at ε = 0.
    pub fn value(&self) -> &N {
        &self.coefficients[0]
    }

    /// The derivative by each of the listed variables in turn, which the basis must hold.
    pub fn derivative(&self, variables: &[usize]) -> N {
        let monomial = exponents(self.basis.monomials[0].len(), variables);
        let index = self.basis.position(&monomial).expect("the basis holds the derivative");
        if index >= self.used {
            return self.scratch.integer(0);
        }
        let factorial = monomial.iter().flat_map(|&e| 1..=i64::from(e)).product();
        self.coefficients[index].times(&self.scratch.integer(factorial))
    }

    /// g(self), where `taylor(n)` is the n-th Taylor coefficient of g at this jet's value.
    pub(crate) fn compose(&self, taylor: impl Fn(usize) -> N) -> Self {
        let mut small = self.clone();
        small.coefficients[0] = self.scratch.integer(0);
        let series: Vec<Self> =
            (0..=self.basis.degree()).map(|n| Self::constant(self.basis, taylor(n))).collect();
        super::horner(&series, &small)
    }

    /// Its value where the monomials are these [powers](Basis::powers_of).
    pub(crate) fn at<'b>(&self, powers: &[Jet<'b, N>]) -> Jet<'b, N> {
        let mut sum = powers[0].integer(0);
        for (coefficient, power) in self.in_use().iter().zip(powers) {
            sum.increase(&power.scaled(coefficient));
        }
        sum
    }

    /// The jet times a number.
    pub(crate) fn scaled(&self, factor: &N) -> Self {
        let mut product = self.clone();
        product.coefficients.iter_mut().for_each(|coefficient| coefficient.scale(factor));
        product
    }

    /// Puts `count` coefficients in use, with arbitrary values in the new ones.
    fn resize(&mut self, count: usize) {
        if self.coefficients.len() < count {
            self.coefficients.resize(count, self.scratch.clone());
        }
        self.used = count;
    }

    /// Puts at least `count` coefficients in use, without changing the series.
    #[inline]
    fn widen(&mut self, count: usize) {
        if self.used < count {
            self.resize(count);
            let zero = self.scratch.integer(0);
            self.coefficients[1..].iter_mut().for_each(|coefficient| coefficient.set(&zero));
        }
    }

    pub(crate) fn in_use(&self) -> &[N] {
        &self.coefficients[..self.used]
    }

    fn accumulate(&mut self, a: &Self, b: &Self, update: impl Fn(&mut N, &N, &N, &mut N)) {
        let (a, b) = if a.used < b.used { (b, a) } else { (a, b) };
        self.widen(a.used);
        for (index, target) in self.coefficients[..a.used].iter_mut().enumerate() {
            update(target, &a.coefficients[index], &b.coefficients[0], &mut self.scratch);
            if b.used > 1 {
                for &(i, j) in &self.basis.factors[index] {
                    update(target, &a.coefficients[i], &b.coefficients[j], &mut self.scratch);
                }
            }
        }
    }
}

impl<N: Number> Number for Jet<'_, N> {
    fn ratio(&self, value: &BigRational) -> Self {
        Self::constant(self.basis, self.scratch.ratio(value))
    }
    fn integer(&self, value: i64) -> Self {
        Self::constant(self.basis, self.scratch.integer(value))
    }
    fn fraction(&self, numerator: i64, denominator: i64) -> Self {
        Self::constant(self.basis, self.scratch.fraction(numerator, denominator))
    }
    fn negate(&mut self) {
        self.coefficients[..self.used].iter_mut().for_each(N::negate);
    }
    fn set(&mut self, a: &Self) {
        self.resize(a.used);
        self.coefficients.iter_mut().zip(a.in_use()).for_each(|(x, a)| x.set(a));
    }
    fn increase(&mut self, a: &Self) {
        self.widen(a.used);
        self.coefficients.iter_mut().zip(a.in_use()).for_each(|(x, a)| x.increase(a));
    }
    fn decrease(&mut self, a: &Self) {
        self.widen(a.used);
        self.coefficients.iter_mut().zip(a.in_use()).for_each(|(x, a)| x.decrease(a));
    }
    fn scale(&mut self, a: &Self) {
        self.widen(a.used);
        // From the top down, so that the lower coefficients are still the old ones when read.
        for index in (0..self.used).rev() {
            let (lower, rest) = self.coefficients.split_at_mut(index);
            rest[0].scale(&a.coefficients[0]);
            if a.used > 1 {
                for &(i, j) in &self.basis.factors[index] {
                    rest[0].add_product(&lower[i], &a.coefficients[j], &mut self.scratch);
                }
            }
        }
    }
    fn set_product(&mut self, a: &Self, b: &Self) {
        let (a, b) = if a.used < b.used { (b, a) } else { (a, b) };
        self.set(a);
        self.scale(b);
    }
    fn add_product(&mut self, a: &Self, b: &Self, _: &mut Self) {
        self.accumulate(a, b, N::add_product);
    }
    fn sub_product(&mut self, a: &Self, b: &Self, _: &mut Self) {
        self.accumulate(a, b, N::sub_product);
    }
}

/// Operators that take their right side by reference or by value.
macro_rules! operator {
    ($name:ident, $method:ident, $in_place:ident) => {
        impl<'a, N: Number> $name<&Jet<'a, N>> for Jet<'a, N> {
            type Output = Self;
            fn $method(mut self, right: &Self) -> Self {
                self.$in_place(right);
                self
            }
        }

        impl<'a, N: Number> $name for Jet<'a, N> {
            type Output = Self;
            fn $method(self, right: Self) -> Self {
                self.$method(&right)
            }
        }
    };
}

operator!(Add, add, increase);
operator!(Sub, sub, decrease);
operator!(Mul, mul, scale);

impl<T: Real> Jet<'_, T> {
    /// e^self, given its value. A constant factor may have been taken out of that.
    pub(crate) fn exponential(&self, value: &T) -> Self {
        self.compose(|n| value.clone() / (1..=n).product::<usize>() as f64)
    }

    pub(crate) fn reciprocal(&self) -> Self {
        let inverse = reciprocal(self.value());
        self.compose(|n| power(&-inverse.clone(), n) * &inverse)
    }

    pub(crate) fn logarithm(&self) -> Self {
        self.compose(|n| match n {
            0 => self.value().ln(),
            _ => -power(&-reciprocal(self.value()), n) / n as f64,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jets_differentiate_a_polynomial() {
        let basis = Basis::closure(2, [vec![2, 1]]);
        let (x, y) = (Jet::variable(&basis, 2.0, 0), Jet::variable(&basis, 3.0, 1));
        let mut value = x.integer(5);
        value.add_product(&x.times(&x).times(&x), &y.times(&y), &mut x.clone());
        // 5 + x³y²
        assert_eq!(*value.value(), 77.0);
        assert_eq!(value.derivative(&[0]), 108.0);
        assert_eq!(value.derivative(&[0, 1]), 72.0);
        assert_eq!(value.derivative(&[0, 0, 1]), 72.0);
    }
}
