//! Makes every digit right: a result is computed at two precisions, and only the digits on which
//! they agree are kept. If too few agree, the precision is raised.

use std::f64::consts::{LN_2, LN_10};

use lattice_lde_runtime::{Error as RuntimeError, MAX_BITS, Real, Warning};

use super::calculation::Answer;
use super::engine::Engine;
use super::error::{Error, Result};
use super::monitor::Monitor;
use super::point::Point;
use super::precision::{GUARD_BITS, Precision, bits_for};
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
}

fn compute_at<N: Numerical>(numerical: &N, point: &Point, bits: u32) -> Result<Answer<N::Result>> {
    match bits {
        f64::MANTISSA_DIGITS => numerical.compute(&Engine::double(point, Monitor::new())?, point),
        _ => numerical.compute(&Engine::precise(point, bits)?, point),
    }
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
    let needed = bits_for(precision.wanted());
    let mut bits = if needed < precision.bits { precision.bits } else { needed + GUARD_BITS };
    for attempt in 1..=ATTEMPTS {
        // The check must see the last digit of every input.
        let check_bits = (bits.max(2 * point.significant_bits()) + GUARD_BITS).min(MAX_BITS);
        let rough = match compute_at(numerical, point, bits) {
            Err(error) if error.is_bad_input() => return Err(error),
            rough => rough,
        };
        let is_last = attempt == ATTEMPTS;
        match (rough, compute_at(numerical, point, check_bits)) {
            (Err(Error::Runtime(RuntimeError::NoSolution(_))), Err(error)) => return Err(error),
            (_, Err(error)) if is_last => return Err(error),
            (Ok(mut rough), Ok(mut fine)) => {
                let numbers = [&mut rough.result, &mut fine.result].map(N::numbers);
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
        let agreed = agreement(&rough.number, &fine.number);
        if agreed >= precision.wanted().min(fine.digits) {
            fine.digits = agreed.min(precision.shown()).min(fine.digits);
        } else {
            let limit = limiting_value([&rough.number, &fine.number], last?)?;
            limits.push((name.into(), limit));
            *fine = Value::new(&limit);
        }
    }
    Some(limits)
}

/// ln |value|, even where the value is past the range of `f64`.
fn ln_size<T: Real>(value: &T) -> f64 {
    let size = value.to_f64().abs();
    if size.is_normal() { size.ln() } else { (T::with_bits(0.0, 64) + value).abs().ln().to_f64() }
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
    let (threshold, sizes) = (f64::from(bits / 4) * LN_2, values.map(ln_size));
    if sizes.iter().all(|&size| size < -threshold) {
        Some(0.0)
    } else if sizes.iter().all(|&size| size > threshold) {
        Some(f64::INFINITY)
    } else {
        None
    }
}
