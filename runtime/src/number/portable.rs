//! A float of any precision in pure Rust, for builds without GMP.
//!
//! dashu does the arithmetic. It has no NaN and takes no infinite operand, so this adds the rules
//! of IEEE 754 for those. Every result is correctly rounded, and so has the same bits as in MPFR.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_float::round::mode::HalfEven;
use dashu_float::{Context, FBig, FpResult, Repr};
use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use num_bigint::BigInt;
use num_rational::BigRational;

use super::{Elementary, Number, Real, Sealed, portable_digits};
use crate::cancel::stop_if_cancelled;

/// Binary exponents past this overflow or underflow, as they do in MPFR.
const MAX_EXPONENT: isize = 1 << 30;

type Binary = FBig<HalfEven, 2>;

#[derive(Clone, Debug)]
enum Content {
    Finite(Repr<2>),
    /// An infinity or NaN.
    Special(f64),
}

/// A binary float with a mantissa of a chosen length.
#[derive(Clone, Debug)]
pub struct Portable {
    content: Content,
    bits: u32,
}

fn integer(value: &BigInt) -> Repr<2> {
    IBig::from_le_bytes(&value.to_signed_bytes_le()).into()
}

impl Portable {
    /// The first `digits` decimal digits of a finite value's size, and the power of ten that
    /// multiplies them if the point stands before the first.
    pub fn decimal_digits(&self, digits: usize) -> Option<(String, i64)> {
        let value = self.finite().filter(|_| self.sign() != 0)?;
        let size = value.significand().unsigned_abs();
        Some(portable_digits::decimal_digits(&size, value.exponent(), digits))
    }

    fn context(&self) -> Context<HalfEven> {
        Context::new(self.bits as usize)
    }

    /// The value if it is special, and else its sign, which is all that such cases depend on.
    fn outline(&self) -> f64 {
        match self.content {
            Content::Finite(_) => self.sign().into(),
            Content::Special(value) => value,
        }
    }

    fn rounded(&self, value: Binary) -> Self {
        let value = value.into_repr();
        let sign = f64::from(value.significand().signum() == IBig::ONE) - 0.5;
        let content = match value.exponent() {
            _ if value.significand().is_zero() => Content::Finite(Repr::zero()),
            MAX_EXPONENT.. => Content::Special(sign * f64::INFINITY),
            exponent if exponent < -MAX_EXPONENT => Content::Finite(Repr::zero()),
            _ => Content::Finite(value),
        };
        Self { content, bits: self.bits }
    }

    /// The result of an operation on finite values, or else `special`.
    fn finite_or(&self, result: Option<FpResult<Binary>>, special: impl FnOnce() -> f64) -> Self {
        match result.and_then(Result::ok).map(|rounded| rounded.value()) {
            Some(value) if value.repr().is_finite() => self.rounded(value),
            _ => self.real(special()),
        }
    }

    fn finite(&self) -> Option<&Repr<2>> {
        match &self.content {
            Content::Finite(value) => Some(value),
            Content::Special(_) => None,
        }
    }

    /// The value, unless its exponential is out of range.
    fn moderate(&self) -> Option<&Repr<2>> {
        self.finite().filter(|_| self.to_f64().abs() < MAX_EXPONENT as f64)
    }
}

/// `rug::Float` has these without a trait, and code may be written for either type.
impl Portable {
    /// [`Real::to_f64`]
    pub fn to_f64(&self) -> f64 {
        Real::to_f64(self)
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        Elementary::abs(self)
    }

    /// The natural logarithm.
    pub fn ln(&self) -> Self {
        Elementary::ln(self)
    }
}

/// The four operations, in the precision of `self`.
impl Portable {
    fn sum(&self, a: &Self, b: &Self) -> Self {
        match a.finite().zip(b.finite()) {
            Some((a, b)) => {
                let sum = Binary::from_repr(nearly_exact_sum(a, b, self.bits), Context::new(0));
                self.rounded(sum.with_precision(self.bits as usize).value())
            }
            None => self.real(a.outline() + b.outline()),
        }
    }

    fn difference(&self, a: &Self, b: &Self) -> Self {
        self.sum(a, &-b.clone())
    }

    fn product(&self, a: &Self, b: &Self) -> Self {
        let result = a.finite().zip(b.finite()).map(|(a, b)| self.context().mul(a, b));
        self.finite_or(result, || a.outline() * b.outline())
    }

    fn quotient(&self, a: &Self, b: &Self) -> Self {
        let result = a.finite().zip(b.finite()).map(|(a, b)| self.context().div(a, b));
        self.finite_or(result, || a.outline() / b.outline())
    }
}

/// A number that rounds to `bits` as a + b does. dashu's own sum may keep one bit too many.
fn nearly_exact_sum(a: &Repr<2>, b: &Repr<2>, bits: u32) -> Repr<2> {
    if a.significand().is_zero() || b.significand().is_zero() {
        return if a.significand().is_zero() { b.clone() } else { a.clone() };
    }
    let top = |value: &Repr<2>| value.exponent() + value.significand().bit_len() as isize;
    let (large, small) = if top(a) >= top(b) { (a, b) } else { (b, a) };
    // Below every bit that counts, only the sign of a term matters.
    let floor = large.exponent().min(top(large) - bits as isize) - 4;
    let small =
        if top(small) < floor { &Repr::new(small.significand().signum(), floor) } else { small };
    let lowest = large.exponent().min(small.exponent());
    let aligned = |term: &Repr<2>| term.significand() << (term.exponent() - lowest) as usize;
    Repr::new(aligned(large) + aligned(small), lowest)
}

macro_rules! operator {
    ($name:ident, $method:ident, $formula:ident) => {
        impl $name<&Portable> for &Portable {
            type Output = Portable;
            fn $method(self, right: &Portable) -> Portable {
                self.$formula(self, right)
            }
        }

        impl $name<&Portable> for Portable {
            type Output = Portable;
            fn $method(self, right: &Portable) -> Portable {
                (&self).$method(right)
            }
        }

        impl $name for Portable {
            type Output = Portable;
            fn $method(self, right: Portable) -> Portable {
                (&self).$method(&right)
            }
        }

        impl $name<f64> for Portable {
            type Output = Portable;
            fn $method(self, right: f64) -> Portable {
                (&self).$method(&self.real(right))
            }
        }
    };
}

operator!(Add, add, sum);
operator!(Sub, sub, difference);
operator!(Mul, mul, product);
operator!(Div, div, quotient);

impl Neg for Portable {
    type Output = Self;
    fn neg(self) -> Self {
        let content = match self.content {
            Content::Finite(value) if value.significand().is_zero() => Content::Finite(value),
            Content::Finite(value) => {
                let (mantissa, exponent) = value.into_parts();
                Content::Finite(Repr::new(-mantissa, exponent))
            }
            Content::Special(value) => Content::Special(-value),
        };
        Self { content, bits: self.bits }
    }
}

impl PartialEq for Portable {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Portable {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match self.finite().zip(other.finite()) {
            Some((a, b)) => Some(a.cmp(b)),
            None => self.outline().partial_cmp(&other.outline()),
        }
    }
}

impl fmt::Display for Portable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.sign() < 0 { "-" } else { "" };
        match self.decimal_digits(self.bits as usize * 3 / 10 + 2) {
            Some((digits, point)) => write!(out, "{sign}0.{digits}e{point}"),
            None => write!(out, "{}", self.outline()),
        }
    }
}

impl Number for Portable {
    fn ratio(&self, value: &BigRational) -> Self {
        let quotient = self.context().div(&integer(value.numer()), &integer(value.denom()));
        self.finite_or(Some(quotient), || f64::NAN)
    }
    fn integer(&self, value: i64) -> Self {
        self.rounded(self.context().convert_int(value.into()).value())
    }
    fn fraction(&self, numerator: i64, denominator: i64) -> Self {
        self.integer(numerator) / self.integer(denominator)
    }
    fn negate(&mut self) {
        *self = -self.clone();
    }
    fn increase(&mut self, a: &Self) {
        *self = &*self + a;
    }
    fn decrease(&mut self, a: &Self) {
        *self = &*self - a;
    }
    fn scale(&mut self, a: &Self) {
        *self = &*self * a;
    }
    /// Like every operation, this keeps the precision of `self`.
    fn set(&mut self, a: &Self) {
        *self = if a.bits <= self.bits {
            Self { content: a.content.clone(), bits: self.bits }
        } else {
            self.real(0.0) + a
        };
    }
    fn set_sum(&mut self, a: &Self, b: &Self) {
        *self = self.sum(a, b);
    }
    fn set_difference(&mut self, a: &Self, b: &Self) {
        *self = self.difference(a, b);
    }
    fn set_product(&mut self, a: &Self, b: &Self) {
        *self = self.product(a, b);
    }
}

impl Elementary for Portable {
    fn real(&self, value: f64) -> Self {
        Self::with_bits(value, self.bits)
    }
    fn over(&self, other: &Self) -> Self {
        self / other
    }
    fn abs(&self) -> Self {
        if self.sign() < 0 { -self.clone() } else { self.clone() }
    }
    fn exp(&self) -> Self {
        stop_if_cancelled();
        let result = self.moderate().map(|x| self.context().exp(x, None));
        self.finite_or(result, || self.to_f64().exp())
    }
    fn exp_and_m1(&self) -> (Self, Self) {
        if self.to_f64() > -0.5 {
            let result = self.moderate().map(|x| self.context().exp_m1(x, None));
            let m1 = self.finite_or(result, || self.to_f64().exp_m1());
            (m1.clone() + 1.0, m1)
        } else {
            let exp = self.exp();
            (exp.clone(), exp - 1.0)
        }
    }
    fn ln(&self) -> Self {
        let result = self.finite().map(|x| self.context().ln(x, None));
        self.finite_or(result, || self.outline().ln())
    }
    fn if_greater(&self, other: &Self, yes: &Self, no: &Self) -> Self {
        if self > other { yes.clone() } else { no.clone() }
    }
}

impl Sealed for Portable {}

impl Real for Portable {
    fn with_bits(value: f64, bits: u32) -> Self {
        let content = match Repr::try_from(value) {
            _ if value == 0.0 => Content::Finite(Repr::zero()),
            Ok(exact) if value.is_finite() => Content::Finite(exact),
            _ => Content::Special(value),
        };
        Self { content, bits }
    }
    fn bits(&self) -> u32 {
        self.bits
    }
    fn to_f64(&self) -> f64 {
        self.finite().map_or(self.outline(), |value| value.to_f64().value())
    }
    fn sqrt(&self) -> Self {
        let result = self.finite().map(|x| self.context().sqrt(x));
        self.finite_or(result, || self.outline().sqrt())
    }
    fn is_finite(&self) -> bool {
        self.finite().is_some()
    }
    fn epsilon(&self) -> Self {
        let content = Content::Finite(Repr::new(IBig::ONE, 1 - self.bits as isize));
        Self { content, bits: self.bits }
    }
    fn sign(&self) -> i32 {
        match &self.content {
            Content::Finite(value) => value.significand().cmp(&IBig::ZERO) as i32,
            Content::Special(value) => value.sign(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VALUES: [f64; 10] =
        [0.0, 1.0, -2.5, 0.1, 3e-20, -7e100, 700.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];

    #[track_caller]
    fn assert_rounds_to(found: Portable, expected: f64) {
        let found = found.to_f64();
        let is_same = found == expected || (found.is_nan() && expected.is_nan());
        assert!(is_same || (found / expected - 1.0).abs() < 3e-16, "{found} is not {expected}");
    }

    #[test]
    fn it_follows_the_hardware_on_ordinary_and_special_values() {
        let wide = |value| Portable::with_bits(value, 200);
        for a in VALUES {
            assert_rounds_to(wide(a).exp(), a.exp());
            assert_rounds_to(wide(a).ln(), a.ln());
            assert_rounds_to(wide(a).sqrt(), a.sqrt());
            assert_rounds_to((-wide(a).abs()).exp_and_m1().1, (-a.abs()).exp_m1());
            for b in VALUES {
                assert_rounds_to(wide(a) + b, a + b);
                assert_rounds_to(wide(a) - b, a - b);
                assert_rounds_to(wide(a) * b, a * b);
                assert_rounds_to(wide(a) / b, a / b);
                assert_eq!(wide(a).partial_cmp(&wide(b)), a.partial_cmp(&b));
            }
        }
    }

    #[test]
    fn it_has_its_digits() {
        let two = Portable::with_bits(2.0, 200);
        let ln_2 = "69314718055994530941723212145817656807550013436026";
        assert_eq!(two.ln().decimal_digits(50), Some((ln_2.into(), 0)));
        assert_eq!(two.real(-1500.0).decimal_digits(3), Some(("150".into(), 4)));
        // e^(−10⁶) = 10^(−434294.4819…)
        assert_eq!(two.real(-1e6).exp().decimal_digits(8), Some(("32968315".into(), -434_294)));
        assert!(
            (two.epsilon() + 1.0 > two.real(1.0)) && two.ratio(&"1/3".parse().unwrap()) * 3.0 < two
        );
    }

    /// Each is a check of the other, and MPFR's own tests are not run by default.
    #[cfg(feature = "multiprecision")]
    mod against_mpfr {
        use rug::Float;

        use super::*;

        /// Values with full mantissas, and short ones, of either sign and of very different sizes.
        fn samples<T: Real>(bits: u32) -> Vec<T> {
            let one = T::with_bits(1.0, bits);
            let mut values =
                vec![one.fraction(413_525, 1_936_034), one.epsilon() + 1.0, one.epsilon() / 2.0];
            values.extend([0.25, 2.5, -9.5, 0.999_96, 1250.0, 1e22, -3e-40].map(|x| one.real(x)));
            values.extend([-2e8, -700.5, 90.25, 1e6].map(|x| one.real(x).exp()));
            values
                .extend((2..12).map(|n| one.integer(n).sqrt() * one.fraction(1 - 2 * (n % 2), 3)));
            values
        }

        fn results<T: Real>(bits: u32, other_bits: u32) -> Vec<T> {
            let mut found = Vec::new();
            for a in samples::<T>(bits) {
                found.extend([a.abs().sqrt(), a.abs().ln(), a.clone() * 0.1, a.clone() - 1.0]);
                if (1e-50..1e3).contains(&a.abs().to_f64()) {
                    found.extend([a.exp(), a.abs().negated().exp_and_m1().1]);
                }
                for b in samples::<T>(other_bits) {
                    let mut into = a.clone();
                    into.set_difference(&b, &a);
                    found.extend([a.plus(&b), a.minus(&b), a.times(&b), a.over(&b), into]);
                }
            }
            found
        }

        #[track_caller]
        fn assert_same_digits(ours: &Portable, theirs: &Float, digits: usize) {
            let (_, mantissa, point) = theirs.to_sign_string_exp(10, Some(digits));
            assert_eq!(ours.decimal_digits(digits), point.map(|point| (mantissa, point.into())));
            assert_eq!(ours.sign(), theirs.sign());
            assert!(
                (ours.to_f64() - theirs.to_f64()).abs() < f64::MIN_POSITIVE
                    || ours.to_f64() == theirs.to_f64()
            );
        }

        #[test]
        fn every_length_prints_the_same() {
            for bits in [53, 104, 256, 1000] {
                for (ours, theirs) in samples(bits).iter().zip(&samples(bits)) {
                    (1..=bits as usize / 3)
                        .for_each(|digits| assert_same_digits(ours, theirs, digits));
                }
            }
        }

        #[test]
        fn every_operation_gives_the_same_bits() {
            for (bits, other) in [(53, 53), (64, 200), (256, 256), (320, 70)] {
                for (ours, theirs) in results(bits, other).iter().zip(&results(bits, other)) {
                    assert_same_digits(ours, theirs, bits as usize / 3 + 3);
                }
            }
        }
    }
}
