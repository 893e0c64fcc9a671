//! Exact fractions.

use num_rational::BigRational;
use num_traits::Zero;

use super::Number;

// Symmetry makes most terms of a zero-field series vanish, and skipping them saves a gcd each.
impl Number for BigRational {
    fn ratio(&self, value: &BigRational) -> BigRational {
        value.clone()
    }
    fn negate(&mut self) {
        *self = -std::mem::take(self);
    }
    fn increase(&mut self, a: &BigRational) {
        if self.is_zero() {
            self.clone_from(a);
        } else if !a.is_zero() {
            *self += a;
        }
    }
    fn decrease(&mut self, a: &BigRational) {
        if !a.is_zero() {
            *self -= a;
        }
    }
    fn scale(&mut self, a: &BigRational) {
        if a.is_zero() {
            self.set_zero();
        } else if !self.is_zero() {
            *self *= a;
        }
    }
    fn add_product(&mut self, a: &BigRational, b: &BigRational, _: &mut BigRational) {
        if !a.is_zero() && !b.is_zero() {
            self.increase(&(a * b));
        }
    }
}
