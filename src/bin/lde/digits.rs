//! Makes every printed digit right: each result is computed at two precisions, and only the digits
//! on which they agree are kept. If too few agree, the precision is raised.

use lattice_lde::{Float, MAX_BITS};

use crate::failure::{Failure, Result};
use crate::options::PrecisionOptions;
use crate::plot::Chart;
use crate::table::{Cell, Row, ToFloat, digits_in};
use crate::values;

const MAX_USER_BITS: usize = 8192;
const MAX_DIGITS: usize = 2400;
const GUARD_BITS: u32 = 64;
/// The precision about doubles from one attempt to the next.
const ATTEMPTS: usize = 3;

/// The rows of one case, and the warnings that go with them.
#[derive(Debug, Default)]
pub struct Outcome {
    pub rows: Vec<Row>,
    /// Each message with a short tag, which groups the messages of a grid.
    pub warnings: Vec<(String, String)>,
    /// A picture of this case alone, for commands that have one.
    pub charts: Vec<Chart>,
}

impl From<Vec<Row>> for Outcome {
    fn from(rows: Vec<Row>) -> Self {
        Self { rows, ..Self::default() }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Precision {
    pub bits: u32,
    pub digits: Option<usize>,
}

impl PrecisionOptions {
    pub fn precisions(&self) -> Result<Vec<Precision>> {
        let digits = match self
            .digits
            .as_ref()
            .map(|text| values::integers("--digits", text, 1..=MAX_DIGITS))
            .transpose()?
            .as_deref()
        {
            None => None,
            Some(&[digits]) => Some(digits),
            Some(_) => return Err(Failure::BadInput("--digits takes a single value".into())),
        };
        let all_bits =
            values::integers("--bits", self.bits.as_deref().unwrap_or("256"), 53..=MAX_USER_BITS)?;
        Ok(all_bits.into_iter().map(|bits| Precision { bits: bits as u32, digits }).collect())
    }
}

impl Precision {
    /// The most digits that are printed.
    pub fn shown(self) -> usize {
        self.digits.unwrap_or(digits_in(self.bits))
    }

    /// The fewest digits that will do: two thirds of the precision, unless a number is asked for.
    fn wanted(self) -> usize {
        self.digits.unwrap_or(2 * digits_in(self.bits) / 3)
    }

    /// Runs `compute` at rising precisions until its digits settle. The check also has at least
    /// twice `typed_bits`, so that it sees the last digit of every input.
    pub fn verify(
        self,
        typed_bits: u32,
        compute: impl Fn(u32) -> Result<Outcome>,
    ) -> Result<Outcome> {
        let needed = (self.wanted() as f64 * std::f64::consts::LOG2_10) as u32;
        let mut bits = if needed < self.bits { self.bits } else { needed + GUARD_BITS };
        for attempt in 1..=ATTEMPTS {
            let check_bits = (bits.max(2 * typed_bits) + GUARD_BITS).min(MAX_BITS);
            let rough = match compute(bits) {
                Err(failure @ Failure::BadInput(_)) => return Err(failure),
                rough => rough,
            };
            let is_last = attempt == ATTEMPTS;
            match (rough, compute(check_bits)) {
                (Err(Failure::NoSolution(_)), Err(failure)) => return Err(failure),
                (_, Err(failure)) if is_last => return Err(failure),
                (Ok(rough), Ok(mut fine)) => {
                    let is_settled = self.settle(&rough, &mut fine, is_last.then_some(bits));
                    if bits != self.bits {
                        fine.warnings.push(("precision".into(), self.raised_to(bits)));
                    }
                    if is_settled {
                        return Ok(fine);
                    }
                }
                _ => {}
            }
            if !is_last {
                bits = (2 * bits + GUARD_BITS).max(check_bits).min(MAX_BITS - GUARD_BITS);
            }
        }
        Err(Failure::Imprecise(format!(
            "the result does not settle even at {bits} bits; try more with --bits"
        )))
    }

    fn raised_to(self, bits: u32) -> String {
        let (asked, digits) = (self.bits, self.wanted());
        format!(
            "{asked} bits are too few for {digits} digits here, so the precision was raised to {bits}"
        )
    }

    /// Cuts `fine` to the digits that `rough` confirms, and tells whether they are enough.
    /// At the `last` precision, values that vanish or diverge with the rounding are named as such.
    fn settle(self, rough: &Outcome, fine: &mut Outcome, last: Option<u32>) -> bool {
        if rough.rows.len() != fine.rows.len() {
            return false;
        }
        let mut limits = Vec::new();
        for (rough, fine) in rough.rows.iter().zip(&mut fine.rows) {
            for (name, cell) in &mut fine.0 {
                let (Cell::Real(x, _), Cell::Real(y, digits)) = (rough.get(name), &mut *cell)
                else {
                    continue;
                };
                let agreed = agreement(x, y);
                if x.is_nan() && y.is_nan() {
                    *cell = Cell::Missing;
                } else if agreed >= self.wanted().min(*digits) {
                    *digits = agreed.min(self.shown()).min(*digits);
                } else if let Some(limit) = last.and_then(|bits| limiting_value(x, y, bits)) {
                    limits.push(format!("{name} = {}", Cell::rounded(&limit, 1).text(1)));
                    *y = limit.to_float();
                } else {
                    return false;
                }
            }
        }
        if let (Some(bits), false) = (last, limits.is_empty()) {
            let note = format!(
                "{} as far as {bits} bits can tell, as at a critical point",
                limits.join(", ")
            );
            fine.warnings.push(("limit".into(), note));
        }
        true
    }
}

fn agreement(x: &Float, y: &Float) -> usize {
    if x == y {
        return usize::MAX;
    }
    let relative = (Float::with_val(64, y - x) / y).abs();
    // A NaN or a difference above 1 gives 0.
    -relative.log10().to_f64() as usize
}

/// Zero or infinity, if both values are beyond what the precision resolves. Near a critical point
/// rounding enters through its cube root, so the threshold is the fourth root.
fn limiting_value(x: &Float, y: &Float, bits: u32) -> Option<f64> {
    let threshold = (bits / 4) as i32;
    let is_tiny = |value: &Float| {
        value.is_zero() || value.get_exp().is_some_and(|exponent| exponent < -threshold)
    };
    let is_huge = |value: &Float| {
        value.is_infinite() || value.get_exp().is_some_and(|exponent| exponent > threshold)
    };
    match [x, y] {
        both if both.into_iter().all(is_tiny) => Some(0.0),
        both if both.into_iter().all(is_huge) => Some(f64::INFINITY),
        _ => None,
    }
}
