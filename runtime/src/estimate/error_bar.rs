//! The error of the last of a sequence of readings, one from each order.
//!
//! How fast the readings close in tells how much of each earlier difference is still to come.

use crate::uncertain::Estimate;

/// Between these powers, the fall is treated less and less as a power, and more as geometric.
const TO_GEOMETRIC: [f64; 2] = [4.0, 8.0];
/// The weight of the drift beside the spread and the dissent.
const DRIFT_WEIGHT: f64 = 2.0;

/// The most that one order is trusted to gain on the one before.
const MAX_GAIN: f64 = 3.0;

/// A value, with the signs of its error that one order can give.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub value: f64,
    /// Of the approximants that gave it.
    pub spread: f64,
    /// How far other kinds of approximant lie from it, if they were asked.
    pub dissent: f64,
    pub rounding: f64,
}

impl Reading {
    /// The value of a function of some readings, given its derivative by each.
    pub fn combined(value: f64, parts: &[(f64, Reading)]) -> Self {
        let rounding = 4.0 * f64::EPSILON * value.abs();
        let mut whole = Self { value, spread: 0.0, dissent: 0.0, rounding };
        for (slope, part) in parts {
            whole.spread = whole.spread.hypot(slope * part.spread);
            whole.dissent = whole.dissent.hypot(slope * part.dissent);
            whole.rounding += slope.abs() * part.rounding;
        }
        whole
    }
}

/// How the readings may be expected to close in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Approach {
    /// Clear of any singularity.
    Regular,
    /// Perhaps near one.
    Singular,
    /// Beside Goldstone modes. The diagrams cut those off at about R sites, and in three dimensions
    /// the longer ones add as 1/R.
    Massless,
}

impl Approach {
    /// The differences are taken to fall at least as this power of the order.
    fn slowest_power(self) -> f64 {
        if self == Self::Massless { 1.0 } else { 2.0 }
    }
}

/// The lowest order that [`settle`] reads.
pub(super) fn first_order(order: usize) -> usize {
    order.div_ceil(2).max(3)
}

/// The lowest order whose difference from the last one counts in full.
pub(super) fn first_recent_order(order: usize) -> usize {
    (3 * order).div_ceil(4).min(order.saturating_sub(4)).max(first_order(order) + 1)
}

/// `earlier` has each order that gave a reading, from [`first_order`] up to the one before `order`.
pub(super) fn settle(
    earlier: &[(usize, Reading)],
    order: usize,
    last: Reading,
    approach: Approach,
) -> Estimate {
    let all = || earlier.iter().copied().chain([(order, last)]);
    let distance = |reading: Reading| (reading.value - last.value).abs();
    let envelope = |from: usize| {
        let later = all().filter(|&(n, _)| n >= from);
        later.map(|(_, reading)| distance(reading) + reading.spread).fold(0.0, f64::max)
    };
    let (early, late) = (first_order(order), first_recent_order(order));
    let span = (late as f64 / early as f64).ln();
    let power = (envelope(early) / envelope(late)).ln() / span;
    let slowest = approach.slowest_power();
    let power = if power.is_finite() { power.max(slowest) } else { slowest };
    let [from, to] = TO_GEOMETRIC;
    let geometric = ((power - from) / (to - from)).clamp(0.0, 1.0);
    // By this factor the error of order n exceeds that of the last order.
    let excess = |n: usize| {
        let steps = span * (order - n) as f64 / (late - early).max(1) as f64;
        (power * ((1.0 - geometric) * (order as f64 / n as f64).ln() + geometric * steps)).exp()
    };

    let (mut drift, mut spread) = (0.0f64, 0.0f64);
    for (n, reading) in all().filter(|&(n, _)| n >= late) {
        spread = spread.max(reading.spread / excess(n));
        // Neighbouring orders share half of their approximants.
        if n + 2 <= order {
            drift = drift.max(distance(reading) / (excess(n) - 1.0));
        }
    }
    // The spread is mostly that of the order before. Near a singularity that is a needed margin,
    // since readings can rest on a false plateau there.
    let gain = if approach == Approach::Regular { excess(order - 1).min(MAX_GAIN) } else { 1.0 };
    let error =
        ((DRIFT_WEIGHT * drift).hypot(spread / gain) / gain).hypot(last.dissent) + last.rounding;
    Estimate { value: last.value, error }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_cover_slow_and_fast_sequences_without_padding() {
        let misses: [fn(f64) -> f64; 3] = [|n| n.powf(-1.5), |n| n.powi(-4), |n| (-n / 2.0).exp()];
        for miss in misses {
            let at = |n: usize| Reading {
                value: 1.0 + miss(n as f64),
                spread: 0.0,
                dissent: 0.0,
                rounding: 0.0,
            };
            let earlier: Vec<_> = (first_order(20)..20).map(|n| (n, at(n))).collect();
            let ratio = settle(&earlier, 20, at(20), Approach::Singular).error / miss(20.0);
            assert!((0.5..3.0).contains(&ratio), "{ratio}");
        }
    }
}
