//! `rug::Float`.

use std::cell::RefCell;
use std::cmp::Ordering;

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use rug::float::{FreeCache, free_cache};
use rug::integer::Order;
use rug::ops::NegAssign;
use rug::{Assign, Float, Integer, Rational};

use super::{Elementary, Number, Real, Sealed};
use crate::cancel::stop_if_cancelled;

/// Idle scratch buffers kept by each thread, which bounds the memory of a scan over precisions.
const POOL_SIZE: usize = 12;

thread_local! {
    static POOL: RefCell<Vec<Vec<Float>>> = const { RefCell::new(Vec::new()) };
    static CACHES: Caches = const { Caches };
}

/// MPFR keeps constants and spare integers for each thread, and would leak them when that ends.
struct Caches;

impl Caches {
    fn free_at_exit() {
        _ = CACHES.try_with(|_| ());
    }
}

impl Drop for Caches {
    fn drop(&mut self) {
        free_cache(FreeCache::Local);
    }
}

/// A copy to take a transcendental function of. Those are slow, and fill the caches.
fn argument(value: &Float) -> Float {
    stop_if_cancelled();
    Caches::free_at_exit();
    value.clone()
}

fn to_integer(value: &BigInt) -> Integer {
    let (sign, digits) = value.to_u64_digits();
    let magnitude = Integer::from_digits(&digits, Order::Lsf);
    if sign == Sign::Minus { -magnitude } else { magnitude }
}

// The arithmetic is not inlined: a call for each operation keeps generated code quick to compile.
impl Number for Float {
    fn ratio(&self, value: &BigRational) -> Float {
        let exact = Rational::from((to_integer(value.numer()), to_integer(value.denom())));
        Float::with_val(self.prec(), exact)
    }
    fn integer(&self, value: i64) -> Float {
        Float::with_val(self.prec(), value)
    }
    fn fraction(&self, numerator: i64, denominator: i64) -> Float {
        self.integer(numerator) / denominator
    }
    #[inline(never)]
    fn negate(&mut self) {
        self.neg_assign();
    }
    #[inline(never)]
    fn increase(&mut self, a: &Float) {
        *self += a;
    }
    #[inline(never)]
    fn decrease(&mut self, a: &Float) {
        *self -= a;
    }
    #[inline(never)]
    fn scale(&mut self, a: &Float) {
        *self *= a;
    }
    #[inline(never)]
    fn set(&mut self, a: &Float) {
        self.assign(a);
    }
    #[inline(never)]
    fn set_sum(&mut self, a: &Float, b: &Float) {
        self.assign(a + b);
    }
    #[inline(never)]
    fn set_difference(&mut self, a: &Float, b: &Float) {
        self.assign(a - b);
    }
    #[inline(never)]
    fn set_product(&mut self, a: &Float, b: &Float) {
        self.assign(a * b);
    }
    // A product and a sum beat MPFR's fused operation, which forms the double-length product.
    #[inline(never)]
    fn add_product(&mut self, a: &Float, b: &Float, scratch: &mut Float) {
        scratch.assign(a * b);
        *self += &*scratch;
    }
    #[inline(never)]
    fn sub_product(&mut self, a: &Float, b: &Float, scratch: &mut Float) {
        scratch.assign(a * b);
        *self -= &*scratch;
    }

    fn with_scratch<R>(&self, count: usize, work: impl FnOnce(&mut [Float]) -> R) -> R {
        // The pool is gone in `atexit` handlers and the like.
        let pooled = POOL.try_with(|pool| {
            let mut pool = pool.borrow_mut();
            let found = pool.iter().rposition(|buffer| buffer[0].prec() == self.prec());
            found.map(|index| pool.remove(index)).unwrap_or_default()
        });
        let mut buffer = pooled.unwrap_or_default();
        buffer.resize_with(count.max(buffer.len()).max(1), || Float::new(self.prec()));
        let result = work(&mut buffer[..count]);
        _ = POOL.try_with(|pool| {
            let mut pool = pool.borrow_mut();
            if pool.len() == POOL_SIZE {
                pool.remove(0);
            }
            pool.push(buffer);
        });
        result
    }
}

impl Elementary for Float {
    fn real(&self, value: f64) -> Float {
        Float::with_val(self.prec(), value)
    }
    fn over(&self, other: &Float) -> Float {
        self.clone() / other
    }
    fn abs(&self) -> Float {
        Float::abs(self.clone())
    }
    fn exp(&self) -> Float {
        Float::exp(argument(self))
    }
    fn exp_and_m1(&self) -> (Float, Float) {
        if *self > -0.5 {
            let m1 = argument(self).exp_m1();
            (m1.clone() + 1, m1)
        } else {
            let exp = Float::exp(argument(self));
            (exp.clone(), exp - 1)
        }
    }
    fn ln(&self) -> Float {
        Float::ln(argument(self))
    }
    fn if_greater(&self, other: &Float, yes: &Float, no: &Float) -> Float {
        if self > other { yes.clone() } else { no.clone() }
    }
}

impl Sealed for Float {}

impl Real for Float {
    fn with_bits(value: f64, bits: u32) -> Float {
        Caches::free_at_exit();
        Float::with_val(bits, value)
    }
    fn bits(&self) -> u32 {
        self.prec()
    }
    fn to_f64(&self) -> f64 {
        Float::to_f64(self)
    }
    fn sqrt(&self) -> Float {
        Float::sqrt(self.clone())
    }
    fn is_finite(&self) -> bool {
        Float::is_finite(self)
    }
    fn epsilon(&self) -> Float {
        self.integer(1) >> (self.prec() - 1)
    }
    fn sign(&self) -> i32 {
        self.cmp0().unwrap_or(Ordering::Equal) as i32
    }
}
