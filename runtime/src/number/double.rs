//! `f64`.

use std::cell::RefCell;

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::{Elementary, Number, Real, Sealed};

thread_local! {
    static POOL: RefCell<Vec<Vec<f64>>> = const { RefCell::new(Vec::new()) };
}

/// A buffer that goes back to its thread's pool. That is gone in `atexit` handlers and the like.
struct Pooled(Vec<f64>);

impl Pooled {
    #[inline(never)]
    fn take(count: usize) -> Self {
        let mut buffer =
            POOL.try_with(|pool| pool.borrow_mut().pop()).ok().flatten().unwrap_or_default();
        buffer.resize(count.max(buffer.len()), 0.0);
        Self(buffer)
    }
}

impl Drop for Pooled {
    fn drop(&mut self) {
        _ = POOL.try_with(|pool| pool.borrow_mut().push(std::mem::take(&mut self.0)));
    }
}

impl Number for f64 {
    fn ratio(&self, value: &BigRational) -> f64 {
        value.to_f64().unwrap_or(f64::NAN)
    }
    #[inline(always)]
    fn integer(&self, value: i64) -> f64 {
        value as f64
    }
    #[inline(always)]
    fn fraction(&self, numerator: i64, denominator: i64) -> f64 {
        numerator as f64 / denominator as f64
    }
    #[inline(always)]
    fn negate(&mut self) {
        *self = -*self;
    }
    #[inline(always)]
    fn increase(&mut self, a: &f64) {
        *self += *a;
    }
    #[inline(always)]
    fn decrease(&mut self, a: &f64) {
        *self -= *a;
    }
    #[inline(always)]
    fn scale(&mut self, a: &f64) {
        *self *= *a;
    }
    #[inline(always)]
    fn set(&mut self, a: &f64) {
        *self = *a;
    }
    #[inline(always)]
    fn set_product(&mut self, a: &f64, b: &f64) {
        *self = *a * *b;
    }
    #[inline(always)]
    fn add_product(&mut self, a: &f64, b: &f64, _: &mut f64) {
        *self += *a * *b;
    }
    #[inline(always)]
    fn sub_product(&mut self, a: &f64, b: &f64, _: &mut f64) {
        *self -= *a * *b;
    }

    /// Small requests live on the stack, in tiers because the space must be zeroed.
    #[inline(always)]
    fn with_scratch<R>(&self, count: usize, work: impl FnOnce(&mut [f64]) -> R) -> R {
        let (mut small, mut medium, mut large, mut pooled);
        let scratch: &mut [f64] = match count {
            0..=24 => {
                small = [0.0; 24];
                &mut small
            }
            25..=64 => {
                medium = [0.0; 64];
                &mut medium
            }
            65..=512 => {
                large = [0.0; 512];
                &mut large
            }
            _ => {
                pooled = Pooled::take(count);
                &mut pooled.0
            }
        };
        work(&mut scratch[..count])
    }
    #[inline(always)]
    fn with_registers<const COUNT: usize>(&self, work: impl FnOnce(&mut [f64; COUNT])) {
        work(&mut [0.0; COUNT]);
    }
}

impl Elementary for f64 {
    #[inline(always)]
    fn real(&self, value: f64) -> f64 {
        value
    }
    #[inline(always)]
    fn over(&self, other: &f64) -> f64 {
        self / other
    }
    #[inline(always)]
    fn abs(&self) -> f64 {
        f64::abs(*self)
    }
    #[inline(always)]
    fn exp(&self) -> f64 {
        f64::exp(*self)
    }
    #[inline(always)]
    fn exp_and_m1(&self) -> (f64, f64) {
        if *self > -0.5 {
            let m1 = f64::exp_m1(*self);
            (m1 + 1.0, m1)
        } else {
            let exp = f64::exp(*self);
            (exp, exp - 1.0)
        }
    }
    #[inline(always)]
    fn ln(&self) -> f64 {
        f64::ln(*self)
    }
    #[inline(always)]
    fn if_greater(&self, other: &f64, yes: &f64, no: &f64) -> f64 {
        if self > other { *yes } else { *no }
    }
}

impl Sealed for f64 {
    #[inline(always)]
    fn as_doubles<'a>(
        read: &'a [f64],
        written: &'a mut [f64],
    ) -> Option<(&'a [f64], &'a mut [f64])> {
        Some((read, written))
    }
}

impl Real for f64 {
    #[inline]
    fn with_bits(value: f64, _: u32) -> f64 {
        value
    }
    #[inline]
    fn bits(&self) -> u32 {
        f64::MANTISSA_DIGITS
    }
    #[inline]
    fn to_f64(&self) -> f64 {
        *self
    }
    #[inline]
    fn sqrt(&self) -> f64 {
        f64::sqrt(*self)
    }
    #[inline]
    fn is_finite(&self) -> bool {
        f64::is_finite(*self)
    }
    #[inline]
    fn epsilon(&self) -> f64 {
        f64::EPSILON
    }
    #[inline]
    fn sign(&self) -> i32 {
        i32::from(*self > 0.0) - i32::from(*self < 0.0)
    }
}
