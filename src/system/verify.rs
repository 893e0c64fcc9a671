//! Makes every digit right: a result is computed at two precisions, and only the digits on which
//! they agree are kept. If too few agree, the precision is raised.

use std::f64::consts::{LN_2, LN_10};

use lattice_lde_runtime::internal::DoubleDouble;
use lattice_lde_runtime::{Error as RuntimeError, MAX_BITS, Real, Warning};

use super::calculation::Answer;
use super::engine::Engine;
use super::error::{Error, Result};
use super::monitor::Monitor;
use super::point::Point;
use super::precision::{GUARD_BITS, Precision, ROUNDED_DIGITS, bits_for};
use super::value::{Value, Working};

/// The precision about doubles from one attempt to the next.
const ATTEMPTS: usize = 3;

/// A calculation that can run in any number type.
pub(super) trait Numerical {
    type Result;

    fn compute<T: Working>(
        &self,
        engine: &Engine<T>,
        point: &Point,
    ) -> Result<Answer<Self::Result>>;

    /// Every number of a result, with its name.
    fn numbers(result: &mut Self::Result) -> Vec<(&str, &mut Value)>;

    /// Whether its program has rounded constants, whose error no precision would show.
    fn is_rounded(&self, point: &Point) -> bool {
        point.system.lattice().summary().is_rounded()
    }

    /// The numbers alone, for the first of the two precisions.
    fn compute_rough<T: Working>(&self, engine: &Engine<T>, point: &Point) -> Result<Self::Result> {
        Ok(self.compute(engine, point)?.result)
    }

    /// The result at a precision, if it takes no evaluator at this point.
    fn compute_alone(&self, _point: &Point, _bits: u32) -> Option<Result<Answer<Self::Result>>> {
        None
    }

    /// The second result, when the first is `rough` and in `f64`, if this calculation is common
    /// enough in scans to be worth compiling for one more type.
    fn refine(&self, _point: &Point, _rough: &Self::Result) -> Option<Answer<Self::Result>> {
        None
    }
}

fn compute_at<N: Numerical>(numerical: &N, point: &Point, bits: u32) -> Result<Answer<N::Result>> {
    if let Some(answer) = numerical.compute_alone(point, bits) {
        return answer;
    }
    match bits {
        f64::MANTISSA_DIGITS => numerical.compute(&Engine::double(point, Monitor::new())?, point),
        _ => numerical.compute(&Engine::precise(point, bits)?, point),
    }
}

fn rough_at<N: Numerical>(numerical: &N, point: &Point, bits: u32) -> Result<N::Result> {
    if let Some(answer) = numerical.compute_alone(point, bits) {
        return Ok(answer?.result);
    }
    match bits {
        f64::MANTISSA_DIGITS => {
            numerical.compute_rough(&Engine::double(point, Monitor::new())?, point)
        }
        _ => numerical.compute_rough(&Engine::precise(point, bits)?, point),
    }
}

/// Checks a result in `f64` with twice its digits. If `f64` has too few, that second result is
/// checked in turn. Its type has no more range than `f64`, so it is trusted only with moderate
/// numbers. Any doubt is left to the full check.
fn check_quickly<N: Numerical>(
    numerical: &N,
    point: &Point,
    precision: Precision,
    rough: &mut N::Result,
) -> Option<Answer<N::Result>> {
    if !point.is_moderate() {
        return None;
    }
    let mut fine = numerical.refine(point, rough)?;
    let is_moderate = |value: f64| value == 0.0 || (1e-150..1e150).contains(&value.abs());
    if !N::numbers(&mut fine.result).iter().all(|(_, value)| is_moderate(value.to_f64())) {
        return None;
    }
    let mut bits = f64::MANTISSA_DIGITS;
    if settle([rough, &mut fine.result].map(N::numbers), precision, None).is_none() {
        bits = DoubleDouble::BITS;
        let finer =
            compute_at(numerical, point, bits.max(2 * point.significant_bits()) + GUARD_BITS)
                .ok()?;
        let mut rough = std::mem::replace(&mut fine, finer).result;
        settle([&mut rough, &mut fine.result].map(N::numbers), precision, None)?;
    }
    annotate(&mut fine.warnings, Vec::new(), precision, bits);
    Some(fine)
}

/// Runs a calculation, at rising precisions until its digits settle if they are to be checked.
pub(super) fn verified<N: Numerical>(
    numerical: &N,
    point: &Point,
    precision: Precision,
) -> Result<Answer<N::Result>> {
    if !precision.is_checked {
        return compute_at(numerical, point, precision.bits);
    }
    if precision.shown() > ROUNDED_DIGITS && numerical.is_rounded(point) {
        let mut answer = verified(numerical, point, precision.with_digits(ROUNDED_DIGITS)?)?;
        answer.warnings.push(Warning::Rounded(ROUNDED_DIGITS));
        return Ok(answer);
    }
    let needed = bits_for(precision.wanted());
    let mut bits = if needed < precision.bits { precision.bits } else { needed + GUARD_BITS };
    for attempt in 1..=ATTEMPTS {
        // The check must see the last digit of every input.
        let check_bits = (bits.max(2 * point.significant_bits()) + GUARD_BITS).min(MAX_BITS);
        let mut rough = match rough_at(numerical, point, bits) {
            Err(error) if error.is_bad_input() => return Err(error),
            rough => rough,
        };
        if let (f64::MANTISSA_DIGITS, Ok(rough)) = (bits, &mut rough)
            && let Some(answer) = check_quickly(numerical, point, precision, rough)
        {
            return Ok(answer);
        }
        let is_last = attempt == ATTEMPTS;
        match (rough, compute_at(numerical, point, check_bits)) {
            (Err(Error::Runtime(RuntimeError::NoSolution(_))), Err(error)) => return Err(error),
            (_, Err(error)) if is_last => return Err(error),
            (Ok(mut rough), Ok(mut fine)) => {
                let numbers = [&mut rough, &mut fine.result].map(N::numbers);
                if let Some(limits) = settle(numbers, precision, is_last.then_some(bits)) {
                    annotate(&mut fine.warnings, limits, precision, bits);
                    return Ok(fine);
                }
            }
            _ => {}
        }
        if !is_last {
            bits = (2 * bits + GUARD_BITS).max(check_bits).min(MAX_BITS - GUARD_BITS);
        }
    }
    Err(Error::Unsettled(bits))
}

fn annotate(warnings: &mut Vec<Warning>, limits: Vec<(String, f64)>, asked: Precision, bits: u32) {
    // The check has dealt with it.
    warnings.retain(|warning| *warning != Warning::LostPrecision);
    if !limits.is_empty() {
        warnings.push(Warning::AtLimit { values: limits, bits });
    }
    if bits != asked.bits {
        let digits = asked.wanted();
        warnings.push(Warning::PrecisionRaised { asked: asked.bits, digits, used: bits });
    }
}

/// Cuts the `fine` numbers to the digits that the `rough` ones confirm, if those are enough.
/// At the `last` precision, it also accepts values that vanish or diverge with the rounding, and
/// returns their names and limits.
fn settle(
    [rough, fine]: [Vec<(&str, &mut Value)>; 2],
    precision: Precision,
    last: Option<u32>,
) -> Option<Vec<(String, f64)>> {
    if rough.len() != fine.len() {
        return None;
    }
    let mut limits = Vec::new();
    for ((_, rough), (name, fine)) in rough.into_iter().zip(fine) {
        if rough.to_f64().is_nan() && fine.to_f64().is_nan() {
            continue;
        }
        let agreed = match (rough.as_short(), fine.as_short()) {
            (Some(rough), Some(fine)) if rough.is_finite() && fine.high.is_normal() => {
                agreement(&rough, &fine)
            }
            _ => agreement(&rough.widened(), &fine.widened()),
        };
        if agreed >= precision.wanted().min(fine.most_digits()) {
            fine.keep_digits(agreed.min(precision.shown()));
        } else {
            let limit = limiting_value([&rough.widened(), &fine.widened()], last?)?;
            limits.push((name.into(), limit));
            *fine = Value::new(&limit);
        }
    }
    Some(limits)
}

/// ln |value|, even where the value is past the range of `f64`.
fn ln_size<T: Real>(value: &T) -> f64 {
    let size = value.to_f64().abs();
    if size.is_normal() || value.sign() == 0 {
        size.ln()
    } else {
        (T::with_bits(0.0, 64) + value).abs().ln().to_f64()
    }
}

fn agreement<T: Real>(rough: &T, fine: &T) -> usize {
    if rough == fine {
        return usize::MAX;
    }
    // A NaN or a relative difference above 1 gives 0.
    (-ln_size(&((fine.clone() - rough) / fine)) / LN_10) as usize
}

/// Zero or infinity, if both values are beyond what the precision resolves. Near a critical point
/// rounding enters through its cube root, so the threshold is the fourth root.
fn limiting_value<T: Real>(values: [&T; 2], bits: u32) -> Option<f64> {
    let threshold = f64::from(bits / 4) * LN_2;
    let sizes = values.map(ln_size);
    if sizes.iter().all(|&size| size < -threshold) {
        Some(0.0)
    } else if sizes.iter().all(|&size| size > threshold) {
        Some(f64::INFINITY)
    } else {
        None
    }
}
