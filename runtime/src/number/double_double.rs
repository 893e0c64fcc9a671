//! The sum of two `f64`, which has twice their digits (Dekker 1971). It checks results in `f64`
//! many times faster than a float of any precision can.
//!
//! It has only the range of `f64`. So an exponential far from 1 gives NaN, where it might have led
//! to the same silent underflow as in the result that is being checked.

use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::{Common, Elementary, Lanes, Number, Real, Sealed};

const LN_2: DoubleDouble =
    DoubleDouble { high: std::f64::consts::LN_2, low: 2.319_046_813_846_299_6e-17 };
const MAX_EXPONENT: f64 = 300.0;

/// A float of about 104 bits.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct DoubleDouble {
    /// The nearest `f64`.
    pub high: f64,
    /// The rest.
    pub low: f64,
}

impl DoubleDouble {
    /// The bits that each operation keeps.
    pub const BITS: u32 = 104;

    #[inline(always)]
    fn new(value: f64) -> Self {
        Self { high: value, low: 0.0 }
    }

    /// The exact sum, if `large` is the larger.
    #[inline(always)]
    fn of_ordered(large: f64, small: f64) -> Self {
        let high = large + small;
        Self { high, low: small - (high - large) }
    }

    /// The product, with a low part that may overlap the high one.
    #[inline(always)]
    fn rough_product(self, other: Self) -> Self {
        let high = self.high * other.high;
        let rest = self.high.mul_add(other.high, -high);
        Self { high, low: self.high.mul_add(other.low, self.low.mul_add(other.high, rest)) }
    }

    /// The error is small beside the larger term, though not beside a sum that cancels. That is no
    /// more than the terms have from their own rounding.
    #[inline(always)]
    fn sum(self, other: Self) -> Self {
        let high = self.high + other.high;
        let taken = high - self.high;
        let rest = (self.high - (high - taken)) + (other.high - taken);
        Self::of_ordered(high, rest + (self.low + other.low))
    }

    #[inline(always)]
    fn product(self, other: Self) -> Self {
        let Self { high, low } = self.rough_product(other);
        Self::of_ordered(high, low)
    }

    #[inline(always)]
    fn difference(self, other: Self) -> Self {
        self.sum(-other)
    }

    #[inline(always)]
    fn quotient(self, other: Self) -> Self {
        let first = self.high / other.high;
        let rest = self.difference(other.product(Self::new(first)));
        Self::of_ordered(first, rest.high / other.high)
    }

    /// 2ⁿ and e^r − 1, where self = n ln 2 + r.
    #[inline(always)]
    fn reduce_exponential(self) -> (f64, Self) {
        const HALVINGS: i32 = 4;
        if self.high.abs() > MAX_EXPONENT {
            return (f64::NAN, Self::new(f64::NAN));
        }
        let n = (self.high / LN_2.high).round();
        let r = (self - LN_2 * n) * 0.5f64.powi(HALVINGS);
        // Taylor's series to r¹⁴, times 14! so that its coefficients are exact.
        let mut series = Self::new(1.0);
        let mut coefficient = 1.0;
        for power in (2..=14).rev() {
            coefficient *= f64::from(power);
            series = series.rough_product(r) + coefficient;
        }
        let mut m1 = series * r / coefficient;
        for _ in 0..HALVINGS {
            m1 = m1 * (m1 + 2.0);
        }
        (2f64.powi(n as i32), m1)
    }
}

/// Runs `work` where `mul_add` is one instruction and no call, if the processor has it.
#[inline(always)]
fn fused<T>(work: impl FnOnce() -> T) -> T {
    match Lanes::<Common>::detect() {
        Some(fused) => fused.vectorize(work),
        None => work(),
    }
}

/// An operator that takes its right side by value, by reference, or as an `f64`.
macro_rules! operator {
    ($name:ident, $method:ident, $formula:ident) => {
        impl $name for DoubleDouble {
            type Output = Self;
            #[inline(always)]
            fn $method(self, right: Self) -> Self {
                self.$formula(right)
            }
        }

        impl $name<&DoubleDouble> for DoubleDouble {
            type Output = Self;
            #[inline(always)]
            fn $method(self, right: &Self) -> Self {
                self.$formula(*right)
            }
        }

        impl $name<f64> for DoubleDouble {
            type Output = Self;
            #[inline(always)]
            fn $method(self, right: f64) -> Self {
                self.$formula(Self::new(right))
            }
        }
    };
}

operator!(Add, add, sum);
operator!(Sub, sub, difference);
operator!(Mul, mul, product);
operator!(Div, div, quotient);

impl Neg for DoubleDouble {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl fmt::Display for DoubleDouble {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.high.fmt(out)
    }
}

/// An integer's leading bits, and the power of two that they are to be multiplied by.
fn leading(value: &BigInt) -> (DoubleDouble, i32) {
    if let Some(small) = value.to_i32() {
        return (DoubleDouble::new(small.into()), 0);
    }
    let dropped = value.bits().saturating_sub(120);
    let kept = if dropped == 0 { value.to_i128() } else { (value >> dropped).to_i128() };
    let kept = kept.expect("120 bits fit");
    let high = kept as f64;
    (DoubleDouble { high, low: (kept - high as i128) as f64 }, dropped as i32)
}

impl Number for DoubleDouble {
    fn ratio(&self, value: &BigRational) -> Self {
        let ((top, up), (bottom, down)) = (leading(value.numer()), leading(value.denom()));
        top / bottom * 2f64.powi(up - down)
    }
    #[inline]
    fn integer(&self, value: i64) -> Self {
        let low = value % (1 << 32);
        Self::of_ordered((value - low) as f64, low as f64)
    }
    #[inline]
    fn fraction(&self, numerator: i64, denominator: i64) -> Self {
        self.integer(numerator) / self.integer(denominator)
    }
    #[inline(always)]
    fn negate(&mut self) {
        *self = -*self;
    }
    #[inline(always)]
    fn increase(&mut self, a: &Self) {
        *self = *self + a;
    }
    #[inline(always)]
    fn decrease(&mut self, a: &Self) {
        *self = *self - a;
    }
    #[inline(always)]
    fn scale(&mut self, a: &Self) {
        *self = *self * a;
    }
    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self, _: &mut Self) {
        *self = *self + a.rough_product(*b);
    }
    #[inline(always)]
    fn sub_product(&mut self, a: &Self, b: &Self, _: &mut Self) {
        *self = *self - a.rough_product(*b);
    }
    #[inline(always)]
    fn run_section<I, C, R>(
        section: impl FnOnce(&I, &C, &mut R),
        _: &Self,
        inputs: &I,
        constants: &C,
        registers: &mut R,
    ) {
        fused(
            #[inline(always)]
            || section(inputs, constants, registers),
        );
    }
}

impl Elementary for DoubleDouble {
    #[inline(always)]
    fn real(&self, value: f64) -> Self {
        Self::new(value)
    }
    #[inline(always)]
    fn over(&self, other: &Self) -> Self {
        *self / other
    }
    #[inline(always)]
    fn abs(&self) -> Self {
        if self.high < 0.0 { -*self } else { *self }
    }
    #[inline(always)]
    fn with_sign(&self, sign: f64) -> Self {
        Self { high: self.high * sign, low: self.low * sign }
    }
    fn exp(&self) -> Self {
        self.exp_and_m1().0
    }
    fn exp_and_m1(&self) -> (Self, Self) {
        fused(
            #[inline(always)]
            || {
                let (scale, m1) = self.reduce_exponential();
                let exp = (m1 + 1.0) * scale;
                (exp, if scale == 1.0 { m1 } else { exp - 1.0 })
            },
        )
    }
    /// One step of Newton's method from the logarithm in `f64`.
    fn ln(&self) -> Self {
        let rough = (self.high - 1.0 + self.low).ln_1p();
        let rough = Self::new(if rough.abs() < 0.5 { rough } else { self.high.ln() });
        let (exp, m1) = rough.exp_and_m1();
        let excess = if rough.high.abs() < 0.5 { *self - 1.0 - m1 } else { *self - exp } / exp;
        rough + excess - 0.5 * excess.high * excess.high
    }
    #[inline(always)]
    fn if_greater(&self, other: &Self, yes: &Self, no: &Self) -> Self {
        if self > other { *yes } else { *no }
    }
}

impl Sealed for DoubleDouble {}

impl Real for DoubleDouble {
    #[inline]
    fn with_bits(value: f64, _: u32) -> Self {
        Self::new(value)
    }
    #[inline]
    fn bits(&self) -> u32 {
        Self::BITS
    }
    #[inline]
    fn to_f64(&self) -> f64 {
        self.high
    }
    fn sqrt(&self) -> Self {
        let rough = Self::new(self.high.sqrt());
        if rough.high == 0.0 {
            rough
        } else {
            rough + (*self - rough * rough).high / (2.0 * rough.high)
        }
    }
    #[inline]
    fn is_finite(&self) -> bool {
        self.high.is_finite()
    }
    #[inline]
    fn epsilon(&self) -> Self {
        Self::new(0.5f64.powi(Self::BITS as i32 - 1))
    }
    #[inline]
    fn sign(&self) -> i32 {
        self.high.sign()
    }
}

#[cfg(all(test, feature = "multiprecision"))]
mod tests {
    use rug::Float;

    use super::*;

    #[test]
    fn every_function_matches_mpfr() {
        let like = DoubleDouble::new(0.0);
        let wide = Float::new(300);
        let close = |ours: DoubleDouble, theirs: Float, ulps: f64| {
            let error = ((wide.clone() + ours.high + ours.low) / &theirs - 1u8).to_f64();
            assert!(error.abs() <= ulps * like.epsilon().high, "{ours:?} {theirs}");
        };
        for step in 1..400 {
            let fraction = BigRational::new(280.into(), 1.into())
                * BigRational::new(6.into(), 7.into()).pow(step);
            let x = like.ratio(&fraction);
            close(x, wide.ratio(&fraction), 1.0);
            let exact = wide.clone() + x.high + x.low;
            close(x.sqrt(), exact.clone().sqrt(), 1.0);
            close(x.ln(), exact.clone().ln(), 4.0);
            close(x.exp(), exact.clone().exp(), 2.0 + x.high);
            close((-x).exp_and_m1().1, (-exact).exp_m1(), 4.0);
        }
        assert!(DoubleDouble::new(-400.0).exp().high.is_nan());
    }
}
