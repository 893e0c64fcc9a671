//! Number types. Generated code needs only [`Number`]; moments and optimisers need [`Real`].

mod double;
mod double_double;
mod exact;
mod jet;
mod lanes;
#[cfg(feature = "multiprecision")]
mod multiprecision;
#[cfg(feature = "portable-float")]
mod portable;
#[cfg(feature = "portable-float")]
mod portable_digits;
mod rational;

use std::fmt::{Debug, Display};
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::panic::RefUnwindSafe;

use num_rational::BigRational;

pub use double_double::DoubleDouble;
pub use exact::Exact;
pub(crate) use jet::exponents;
pub use jet::{Basis, Jet};
pub(crate) use lanes::{Common, Fused, LaneWork, Lanes, MAX_LANES, Register, Widest};
#[cfg(feature = "portable-float")]
pub use portable::Portable;

/// A commutative ring with in-place arithmetic, so that heap-backed types never allocate for
/// an operation.
///
/// Only the first five methods are required. A value carries its own context, such as its
/// precision, so new values are made from an existing one.
pub trait Number: Clone {
    /// `value` in the type and precision of `self`.
    fn ratio(&self, value: &BigRational) -> Self;
    /// `self = -self`
    fn negate(&mut self);
    /// `self += a`
    fn increase(&mut self, a: &Self);
    /// `self -= a`
    fn decrease(&mut self, a: &Self);
    /// `self *= a`
    fn scale(&mut self, a: &Self);

    /// `value` in the type and precision of `self`.
    fn integer(&self, value: i64) -> Self {
        self.ratio(&BigRational::from_integer(value.into()))
    }
    /// `numerator / denominator` in the type and precision of `self`.
    fn fraction(&self, numerator: i64, denominator: i64) -> Self {
        self.ratio(&BigRational::new(numerator.into(), denominator.into()))
    }
    /// `self = a`
    #[inline(always)]
    fn set(&mut self, a: &Self) {
        self.clone_from(a);
    }
    /// `self = a + b`
    #[inline(always)]
    fn set_sum(&mut self, a: &Self, b: &Self) {
        self.set(a);
        self.increase(b);
    }
    /// `self = a - b`
    #[inline(always)]
    fn set_difference(&mut self, a: &Self, b: &Self) {
        self.set(a);
        self.decrease(b);
    }
    /// `self = a * b`
    #[inline(always)]
    fn set_product(&mut self, a: &Self, b: &Self) {
        self.set(a);
        self.scale(b);
    }
    /// `self += a * b`, which may overwrite `scratch`.
    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self, scratch: &mut Self) {
        scratch.set_product(a, b);
        self.increase(scratch);
    }
    /// `self -= a * b`, which may overwrite `scratch`.
    #[inline(always)]
    fn sub_product(&mut self, a: &Self, b: &Self, scratch: &mut Self) {
        scratch.set_product(a, b);
        self.decrease(scratch);
    }

    /// `self + other`
    #[inline(always)]
    fn plus(&self, other: &Self) -> Self {
        let mut sum = self.clone();
        sum.increase(other);
        sum
    }
    /// `self - other`
    #[inline(always)]
    fn minus(&self, other: &Self) -> Self {
        let mut difference = self.clone();
        difference.decrease(other);
        difference
    }
    /// `self * other`
    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        let mut product = self.clone();
        product.scale(other);
        product
    }
    /// `-self`
    #[inline(always)]
    fn negated(&self) -> Self {
        let mut negative = self.clone();
        negative.negate();
        negative
    }

    /// Lends `work` `count` values of this precision, whose contents are arbitrary.
    #[inline(always)]
    fn with_scratch<R>(&self, count: usize, work: impl FnOnce(&mut [Self]) -> R) -> R {
        work(&mut vec![self.clone(); count])
    }
    /// Like [`with_scratch`](Self::with_scratch), for a count known at compile time.
    #[inline(always)]
    fn with_registers<const COUNT: usize>(&self, work: impl FnOnce(&mut [Self; COUNT])) {
        self.with_scratch(COUNT, |scratch| {
            work(scratch.try_into().expect("with_scratch lends the count asked for"));
        });
    }
    /// Runs a section of generated code with the processor features that this type needs.
    #[inline(always)]
    fn run_section<I, C, R>(
        section: impl FnOnce(&I, &C, &mut R),
        _like: &Self,
        inputs: &I,
        constants: &C,
        registers: &mut R,
    ) {
        section(inputs, constants, registers);
    }
}

/// The branch-free functions that site moments need, shared by real numbers and SIMD lanes.
pub trait Elementary: Number {
    /// `value` in the type and precision of `self`.
    fn real(&self, value: f64) -> Self;
    /// `self / other`
    fn over(&self, other: &Self) -> Self;
    /// The absolute value.
    fn abs(&self) -> Self;
    /// The exponential.
    fn exp(&self) -> Self;
    /// e^self and e^self − 1, each to full relative accuracy, for `self <= 0`.
    fn exp_and_m1(&self) -> (Self, Self);
    /// The natural logarithm.
    fn ln(&self) -> Self;
    /// `self * sign`, for a sign of ±1.
    #[inline(always)]
    fn with_sign(&self, sign: f64) -> Self {
        self.times(&self.real(sign))
    }
    /// `yes` if `self > other`, else `no`.
    fn if_greater(&self, other: &Self, yes: &Self, no: &Self) -> Self;
}

/// The four operators, with a `Right` on their right. A result has the precision of the left side.
pub trait Operators<Right>:
    Sized
    + Add<Right, Output = Self>
    + Sub<Right, Output = Self>
    + Mul<Right, Output = Self>
    + Div<Right, Output = Self>
{
}

impl<T, Right> Operators<Right> for T where
    T: Add<Right, Output = T>
        + Sub<Right, Output = T>
        + Mul<Right, Output = T>
        + Div<Right, Output = T>
{
}

/// Other crates cannot name this, and so cannot implement [`Real`].
pub trait Sealed: Sized + Send + Sync + RefUnwindSafe + 'static {
    /// The same slices, if this type is `f64`, which has quicker ways than the generic ones.
    #[inline(always)]
    fn as_doubles<'a>(
        _read: &'a [Self],
        _written: &'a mut [Self],
    ) -> Option<(&'a [f64], &'a mut [f64])> {
        None
    }
}

/// A floating-point type: `f64`, or `rug::Float` with the `multiprecision` feature.
///
/// Formulas use the operators, as in `(a.clone() * &b + 1.0) / &c`. Hot loops use the in-place
/// methods of [`Number`], which do not allocate. The trait is sealed.
pub trait Real:
    Elementary
    + Operators<Self>
    + for<'a> Operators<&'a Self>
    + Operators<f64>
    + Neg<Output = Self>
    + PartialOrd
    + Debug
    + Display
    + Sealed
{
    /// `value` with a mantissa of `bits`. `f64` always has 53.
    fn with_bits(value: f64, bits: u32) -> Self;
    /// The length of the mantissa.
    fn bits(&self) -> u32;
    /// The nearest `f64`.
    fn to_f64(&self) -> f64;
    /// The square root.
    fn sqrt(&self) -> Self;
    /// Whether the value is neither infinite nor NaN.
    fn is_finite(&self) -> bool;
    /// The distance from 1 to the next larger number.
    fn epsilon(&self) -> Self;
    /// The sign as −1, 0 or 1, and 0 for NaN.
    fn sign(&self) -> i32;
}

/// Whether the type has any width that is asked for.
pub(crate) fn is_widenable<T: Real>(like: &T) -> bool {
    T::with_bits(0.0, like.bits() + 1).bits() > like.bits()
}

/// The weight on [0, 1] of the point at this angle, in Fejér's first rule of an even number of points.
pub(crate) fn fejer_weight(angle: f64, points: usize) -> f64 {
    // This form of it has no cancellation near the ends.
    let wave = |n: usize| ((2 * n - 1) as f64 * angle).sin() / (2 * n - 1) as f64;
    2.0 * angle.sin() * (1..=points / 2).map(wave).sum::<f64>() / points as f64
}

pub(crate) fn square<T: Real>(x: &T) -> T {
    x.clone() * x
}

pub(crate) fn cube<T: Real>(x: &T) -> T {
    square(x) * x
}

/// By repeated squaring.
pub(crate) fn power<T: Real>(x: &T, exponent: usize) -> T {
    let Some(highest_bit) = exponent.checked_ilog2() else { return x.real(1.0) };
    let mut product = x.clone();
    for bit in (0..highest_bit).rev() {
        product = square(&product);
        if exponent >> bit & 1 == 1 {
            product.scale(x);
        }
    }
    product
}

pub(crate) fn reciprocal<T: Real>(x: &T) -> T {
    x.real(1.0) / x
}

pub(crate) fn larger<T: Real>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

pub(crate) fn smaller<T: Real>(a: T, b: T) -> T {
    if a > b { b } else { a }
}

/// Σ coefficients\[n\] xⁿ by Horner's rule.
#[inline(always)]
pub(crate) fn horner<N: Number>(coefficients: &[N], x: &N) -> N {
    let (highest, lower) = coefficients.split_last().expect("a polynomial has a coefficient");
    let mut value = highest.clone();
    for coefficient in lower.iter().rev() {
        value.scale(x);
        value.increase(coefficient);
    }
    value
}

/// Rewrites the coefficients of p(x) as those of p(origin + y) in y.
#[inline(always)]
pub fn shift_polynomial<N: Number>(coefficients: &mut [N], origin: &N) {
    let mut scratch = origin.clone();
    for done in 0..coefficients.len() {
        for power in (done + 1..coefficients.len()).rev() {
            let (lower, higher) = coefficients.split_at_mut(power);
            lower[power - 1].add_product(&higher[0], origin, &mut scratch);
        }
    }
}

/// Σ aᵢ bᵢ over slices that are not empty.
pub(crate) fn dot<N: Number>(a: &[N], b: &[N]) -> N {
    let mut sum = a[0].times(&b[0]);
    let mut scratch = sum.clone();
    for (a, b) in a.iter().zip(b).skip(1) {
        sum.add_product(a, b, &mut scratch);
    }
    sum
}

pub(crate) fn to_doubles<T: Real>(values: &[T]) -> Vec<f64> {
    values.iter().map(Real::to_f64).collect()
}

/// Runs `work`, which must be inlined, with the processor features that its number type needs.
#[inline(always)]
pub(crate) fn with_features<N: Number>(like: &N, work: impl FnOnce()) {
    N::run_section(
        #[inline(always)]
        |(), (), ()| work(),
        like,
        &(),
        &(),
        &mut (),
    );
}
