//! The natural size of each trial parameter, from the spread of the operator that it multiplies.

use super::descent::Range;
use crate::error::{Error, Result};
use crate::evaluator::FreeEnergy;
use crate::model::{Field, Layout, Model, Role};
use crate::number::{Number, Real, shift_polynomial, to_doubles};
use crate::site::{Moments, Site, insert_operator, operator_about};

/// The first step of a descent, in units of the inverse spread. High orders have minima about
/// four such steps apart.
const STEP: f64 = 0.05;
/// A descent that goes this many default boxes away has run off.
const RUNAWAY: f64 = 8.0;

/// The scale of p in q|φ|^p, which is a pure number.
const EXPONENT: Scale =
    Scale { range: Range { step: 0.1, limit: 16.0 }, half_width: 2.5, mean_field: 2.5 };

#[derive(Clone, Debug)]
pub(crate) struct Scale {
    pub range: Range,
    /// Half the width of the default box, which is centred on the physical coupling.
    pub half_width: f64,
    /// How far the perturbation can push the parameter: less than `half_width` at weak hopping.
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
    if model.components() > 1 {
        return spreads_of_vector(model, couplings, powers);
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

/// The same along the source, and for powers of φ · φ.
fn spreads_of_vector(
    model: &Model,
    couplings: &[f64],
    powers: &[usize],
) -> Result<(f64, Vec<f64>)> {
    if *model.field() == Field::UnitVector {
        return Ok((1.0, vec![(model.components() as f64).sqrt().recip(); powers.len()]));
    }
    let indexing = model.indexing();
    let top = 2 * powers.iter().max().unwrap_or(&1);
    let site = Site::new(model, &0.0);
    let mut moments = site.moments_at(couplings, &couplings[0], indexing.count(top))?;
    let mean = moments[1];
    moments[..2].copy_from_slice(&[1.0, 0.0]);
    let deviation = |&power: &usize| {
        let operator = operator_about(indexing, &[vec![0.0; power], vec![1.0]].concat(), &mean);
        let once = insert_operator(indexing, &moments, &operator, &1.0);
        let second = insert_operator(indexing, &once, &operator, &1.0)[0];
        // In a thin shell, the difference is only rounding.
        f64::max(second - once[0] * once[0], 1e-14 * second.abs()).sqrt()
    };
    Ok((mean.hypot(moments[2].sqrt()), powers.iter().map(deviation).collect()))
}

/// One scale for each trial parameter. `offsets` holds v − p for those that are not varied.
pub(super) fn scales<T: Real>(
    expansion: &dyn FreeEnergy<T>,
    physical: &[T],
    offsets: &[f64],
) -> Result<Vec<Scale>> {
    let (model, layout) = (expansion.model(), expansion.layout());
    let has_hopping = physical[Layout::KAPPA].sign() != 0;
    let z = expansion.surroundings(physical).size;
    let mut physical = to_doubles(physical);
    let hopping = z * physical[Layout::KAPPA].abs();
    let power = |role: &Role| match *role {
        Role::Coupling { power, .. } => power,
        Role::Offset(_) => 1,
        // |φ|^p spreads about as far as φ² does.
        Role::Amplitude | Role::Exponent => 2,
    };
    let powers: Vec<usize> = layout.roles().iter().map(power).collect();
    let (size, deviations) = spreads(model, layout.couplings(&physical), &powers)?;

    // The largest field that ordered neighbours can exert, found self-consistently.
    let source = physical[Layout::SOURCE].abs();
    let mut field = hopping * size;
    for _ in 0..6 {
        physical[Layout::SOURCE] = source + field;
        if let Ok((size, _)) = spreads(model, layout.couplings(&physical), &[]) {
            field = hopping * size;
        }
    }
    // The perturbation has two parts: the hopping, and the parameters that are held away from p.
    let strength = (hopping * size * deviations[Layout::J]).min(1.0);
    let mut mismatch = 0.0;
    for (a, role) in layout.roles().iter().enumerate() {
        if *role != Role::Exponent {
            mismatch = f64::min(mismatch + offsets[a].abs() * deviations[a], 1.0);
        }
    }

    let mut scales = Vec::new();
    for (a, deviation) in deviations.into_iter().enumerate() {
        let pushed = match layout.roles()[a] {
            _ if a == Layout::J => 2.0 * field,
            Role::Offset(_) => 4.0 * field,
            _ => 4.0 * strength / deviation,
        };
        let half_width = pushed.max(2.0 / deviation);
        let step = STEP * strength.max(mismatch) / deviation;
        if !(RUNAWAY * half_width).is_finite() || (has_hopping && step <= 0.0) || step.is_nan() {
            return Err(Error::OutOfRange(
                "the parameters are too extreme to set a scale for the search".into(),
            ));
        }
        scales.push(match layout.roles()[a] {
            Role::Exponent => EXPONENT,
            Role::Coupling { .. } | Role::Offset(_) | Role::Amplitude => Scale {
                range: Range { step, limit: RUNAWAY * half_width },
                half_width,
                mean_field: pushed.max(2.0 * mismatch / deviation),
            },
        });
    }
    Ok(scales)
}
