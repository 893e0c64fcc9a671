//! A float of any precision in pure Rust, for builds without GMP.
//!
//! dashu does the arithmetic. It has no NaN and takes no infinite operand, so this adds the rules
//! of IEEE 754 for those.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_float::round::mode::HalfEven;
use dashu_float::{Context, FBig, FpResult, Repr};
use dashu_int::IBig;
use num_bigint::BigInt;
use num_rational::BigRational;

use super::{Elementary, Number, Real, Sealed};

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
        let size = self.abs().binary().filter(|_| self.sign() != 0)?;
        let (mantissa, exponent) =
            size.with_base_and_precision::<10>(digits).value().into_repr().into_parts();
        let mantissa = mantissa.to_string();
        Some((format!("{mantissa:0<digits$}"), exponent as i64 + mantissa.len() as i64))
    }

    fn binary(&self) -> Option<Binary> {
        match &self.content {
            Content::Finite(value) => Some(Binary::from_repr(value.clone(), Context::new(0))),
            Content::Special(_) => None,
        }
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

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name<&Portable> for &Portable {
            type Output = Portable;
            fn $method(self, right: &Portable) -> Portable {
                let operands = self.finite().zip(right.finite());
                let result = operands.map(|(a, b)| self.context().$method(a, b));
                self.finite_or(result, || self.outline().$method(right.outline()))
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

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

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
        self.set(&(a + b));
    }
    fn set_difference(&mut self, a: &Self, b: &Self) {
        self.set(&(a - b));
    }
    fn set_product(&mut self, a: &Self, b: &Self) {
        self.set(&(a * b));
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
}
