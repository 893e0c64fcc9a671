//! The natural size of each trial parameter, from the spread of the operator that it multiplies.

use super::descent::Range;
use crate::error::{Error, Result};
use crate::model::{Field, Model};
use crate::number::{Number, Real, shift_polynomial};
use crate::site::Moments;

/// The first step of a descent, in units of the inverse spread. High orders have minima about
/// four such steps apart.
const STEP: f64 = 0.05;
/// A descent that goes this many default boxes away has run off.
const RUNAWAY: f64 = 8.0;

#[derive(Clone, Debug)]
pub(crate) struct Scale {
    pub range: Range,
    /// Half the width of the default box, which is centred on the physical coupling.
    pub half_width: f64,
    /// How far the neighbours can push the parameter: less than `half_width` at weak hopping.
    pub mean_field: f64,
}

/// The root mean square of φ, and the standard deviation of each of its `powers`. For a finite
/// set of values, the largest value and half the range, which do not collapse in a strong field.
pub(crate) fn spreads(
    model: &Model,
    couplings: &[f64],
    powers: &[usize],
) -> Result<(f64, Vec<f64>)> {
    if let Field::Discrete(states) = model.field() {
        let values: Vec<f64> = states.iter().map(|(value, _)| 0.0.ratio(value)).collect();
        let half_range = |&power: &usize| {
            let raised = || values.iter().map(move |value| value.powi(power as i32));
            (raised().fold(f64::MIN, f64::max) - raised().fold(f64::MAX, f64::min)) / 2.0
        };
        return Ok((
            values.iter().fold(0.0, |most, v| v.abs().max(most)),
            powers.iter().map(half_range).collect(),
        ));
    }
    let moments = Moments::new(model, couplings, 2 * powers.iter().max().unwrap_or(&1))?;
    let central = moments.central();
    let deviation = |&power: &usize| {
        let mut operator = vec![0.0; power];
        operator.push(1.0);
        shift_polynomial(&mut operator, moments.mean());
        let pairs = (1..=power).flat_map(|a| (1..=power).map(move |b| (a, b)));
        pairs
            .map(|(a, b)| operator[a] * operator[b] * (central[a + b] - central[a] * central[b]))
            .sum::<f64>()
            .sqrt()
    };
    Ok((moments.mean().hypot(central[2].sqrt()), powers.iter().map(deviation).collect()))
}

/// One scale for each trial parameter.
pub(crate) fn scales<T: Real>(
    model: &Model,
    coordination: usize,
    physical: &[T],
) -> Result<Vec<Scale>> {
    let mut couplings = crate::number::to_doubles(&physical[1..]);
    let hopping = coordination as f64 * physical[0].to_f64().abs();
    let (size, deviations) = spreads(model, &couplings, &model.trial_powers())?;
    // The largest field that ordered neighbours can exert, found self-consistently.
    let (source, mut field) = (couplings[0].abs(), hopping * size);
    for _ in 0..6 {
        couplings[0] = source + field;
        field = spreads(model, &couplings, &[]).map_or(field, |(size, _)| hopping * size);
    }
    let strength = (hopping * size * deviations[0]).min(1.0);
    let scale = |(index, deviation): (usize, &f64)| {
        let mean_field = if index == 0 { 2.0 * field } else { 4.0 * strength / deviation };
        let half_width = mean_field.max(2.0 / deviation);
        Scale {
            range: Range { step: STEP * strength / deviation, limit: RUNAWAY * half_width },
            half_width,
            mean_field,
        }
    };
    let scales: Vec<Scale> = deviations.iter().enumerate().map(scale).collect();
    match scales.iter().all(|scale| {
        scale.range.limit.is_finite() && (scale.range.step > 0.0 || physical[0].sign() == 0)
    }) {
        true => Ok(scales),
        false => Err(Error::OutOfRange(
            "the parameters are too extreme to set a scale for the search".into(),
        )),
    }
}
