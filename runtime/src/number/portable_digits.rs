//! The decimal digits of size × 2^exponent, correctly rounded. dashu's own change of base rounds
//! too early, which makes short numbers wrong.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, DivRem};

/// The first `digits` digits of a positive number, and the power of ten that multiplies them if the
/// point stands before the first. A tie goes to the even digit.
pub(super) fn decimal_digits(size: &UBig, exponent: isize, digits: usize) -> (String, i64) {
    // The number is at least 2^lowest, so the point belongs here or a little further on.
    let lowest = size.bit_len() as isize - 1 + exponent;
    let mut point = (lowest as f64 * std::f64::consts::LOG10_2).floor() as isize;
    loop {
        let mantissa = nearest_integer(size, exponent, digits as isize - point).to_string();
        if mantissa.len() <= digits.max(1) {
            return (mantissa, point as i64);
        }
        point += 1;
    }
}

/// The integer nearest to size × 2^twos × 10^tens.
///
/// The power of five may be far too long to hold. So it is bounded from both sides, with ever more
/// bits, until both bounds give the same integer. At a tie the power is short, and becomes exact.
fn nearest_integer(size: &UBig, twos: isize, tens: isize) -> UBig {
    let mut bits = 2 * size.bit_len() + 64;
    loop {
        let [one, other] = [false, true].map(|rounds_up| {
            let (power, shift) = power_of_five(tens.unsigned_abs(), bits, rounds_up);
            if tens >= 0 {
                rounded_quotient(size * power, UBig::ONE, twos + tens + shift)
            } else {
                rounded_quotient(size.clone(), power, twos + tens - shift)
            }
        });
        if one == other {
            return one;
        }
        bits *= 2;
    }
}

/// A bound on 5^exponent, as about this many bits and the power of two that multiplies them.
fn power_of_five(exponent: usize, bits: usize, rounds_up: bool) -> (UBig, isize) {
    let mut power = UBig::ONE;
    let mut shift = 0;
    for place in (0..exponent.bit_len()).rev() {
        power = power.sqr() * if exponent.bit(place) { 5u8 } else { 1 };
        let dropped = power.bit_len().saturating_sub(bits);
        power = (power >> dropped) + u8::from(rounds_up && dropped > 0);
        shift = 2 * shift + dropped as isize;
    }
    (power, shift)
}

/// top × 2^shift / bottom, to the nearest integer or else the even one.
fn rounded_quotient(top: UBig, bottom: UBig, shift: isize) -> UBig {
    let top = top << shift.max(0) as usize;
    let bottom = bottom << (-shift).max(0) as usize;
    let (quotient, rest) = top.div_rem(&bottom);
    let twice_rest = rest << 1;
    let rounds_up = twice_rest > bottom || (twice_rest == bottom && quotient.bit(0));
    quotient + u8::from(rounds_up)
}
