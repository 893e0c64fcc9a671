//! The range that each observable must lie in, and the estimates that say nothing within it.

use super::landscape::Conditions;
use super::observables::Observable::{self, *};
use super::tuning::{LOOSE, SMALL_HEAT, SURE};
use crate::model::Field;
use crate::number::Number;
use crate::uncertain::Estimate;

/// Relative. It covers the moments, and the rounding of a value to 15 digits.
const LEAST_ERROR: f64 = 2e-14;
/// The same for a vector, whose moments may lose nine bits more.
const LEAST_VECTOR_ERROR: f64 = 5e-13;
/// A χ that is known to within this is given, even if its error is larger than itself.
const NEGLIGIBLE: f64 = 1e-9;

const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// Shrinks an error that reaches past a limit. The far end of the range of two errors stays.
fn within(Estimate { value, error }: Estimate, [low, high]: [f64; 2]) -> Estimate {
    let value = value.clamp(low, high);
    let room = (high - value).min(value - low);
    if error <= room {
        return Estimate { value, error };
    }
    let error = ((room + SURE * error) / (SURE + 1.0)).min((high - low) / 2.0);
    Estimate { value: if high - value < value - low { high - error } else { low + error }, error }
}

impl Conditions {
    fn range(&self, which: Observable) -> [f64; 2] {
        let field = self.table.model().field();
        let largest = field.largest().unwrap_or(f64::INFINITY);
        let positive = [0.0, f64::INFINITY];
        match (which, field) {
            (Phi, _) => field.limits().map_or(ANY, |limits| limits.map(|limit| 0.0.ratio(&limit))),
            (OrderParameter, _) => [0.0, largest],
            (Chi, _) => positive,
            // With a complex action a variance is no square.
            _ if self.table.model().layout().has_mu() => ANY,
            (SpecificHeat | HeatCapacity, _) => positive,
            (Energy, Field::Discrete(_) | Field::UnitVector) => {
                [-0.5, 0.5].map(|half| half * self.table.surroundings.size * largest * largest)
            }
            (Entropy, Field::Discrete(states)) => {
                let weights = || states.iter().map(|(_, weight)| 0.0.ratio(weight));
                [weights().fold(f64::INFINITY, f64::min).ln(), weights().sum::<f64>().ln()]
            }
            _ => ANY,
        }
    }

    /// The estimate of an observable with its rounding, and within its range, if it says anything.
    pub fn given(
        &self,
        which: Observable,
        Estimate { value, error }: Estimate,
    ) -> Option<Estimate> {
        let [low, high] = self.range(which);
        let is_variance = matches!(which, Chi | SpecificHeat | HeatCapacity);
        let small = if which == Chi { NEGLIGIBLE } else { SMALL_HEAT };
        let is_loose = is_variance && error > (LOOSE * value.abs()).max(small);
        let is_outside = (value - high).max(low - value) > SURE * error + NEGLIGIBLE;
        if !(value + error).is_finite() || is_loose || is_outside || 2.0 * error > high - low {
            return None;
        }
        let least = if self.is_vector() { LEAST_VECTOR_ERROR } else { LEAST_ERROR };
        let found = within(Estimate { value, error: error + least * value.abs() }, [low, high]);
        // Adding zero clears the sign of a negative zero.
        Some(Estimate { value: found.value + 0.0, ..found })
    }
}
