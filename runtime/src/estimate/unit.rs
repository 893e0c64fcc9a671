//! The unit of φ in which an estimate is made, so that no result depends on the user's.
//!
//! A coefficient of κⁿ goes as φ²ⁿ, and soon leaves the range of a double unless φ is near 1.

use super::estimation::Estimation;
use crate::model::{Field, Layout, Model};
use crate::uncertain::Estimate;

/// Units are powers of two to this, so that scaling is exact, and most models need none.
const BITS_PER_STEP: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Unit(f64);

impl Unit {
    pub const ONE: Self = Self(1.0);

    fn near(size: f64) -> Self {
        let unit = ((size.log2() / BITS_PER_STEP).round() * BITS_PER_STEP).exp2();
        Self(if unit.is_normal() { unit } else { 1.0 })
    }

    /// The one that suits a discrete field. The couplings set that of any other.
    pub fn of_values(model: &Model) -> Self {
        Self::near(model.field().largest().unwrap_or(1.0))
    }

    pub fn of(model: &Model, physical: &[f64]) -> Self {
        if *model.field() != Field::Continuous {
            return Self::of_values(model);
        }
        let all = model.terms().iter().zip(model.layout().couplings(physical)).skip(1);
        let terms: Vec<(f64, f64)> =
            all.filter(|(_, c)| **c != 0.0).map(|(term, &c)| (term.power() as f64, c)).collect();
        let Some((&(top_power, top), lower)) = terms.split_last() else { return Self::ONE };
        // The field spreads until some term is of order 1, unless a negative one drives it further.
        let mut size = f64::INFINITY;
        for &(power, coupling) in &terms {
            size = size.min(coupling.abs().powf(-1.0 / power));
        }
        for &(power, coupling) in lower.iter().filter(|term| term.1 < 0.0) {
            size = size.max((-coupling / top).powf(1.0 / (top_power - power)));
        }
        Self::near(size)
    }

    pub fn model(self, model: &Model) -> Model {
        model.with_values_over(self.0)
    }

    pub fn physical(self, model: &Model, physical: &[f64]) -> Vec<f64> {
        let mut scaled = physical.to_vec();
        scaled[Layout::KAPPA] = self.times(physical[Layout::KAPPA], 2);
        for (index, term) in model.terms().iter().enumerate() {
            let position = model.layout().position_of_term(index);
            scaled[position] = self.times(physical[position], term.power());
        }
        scaled
    }

    pub fn field(self, phi: f64) -> f64 {
        phi / self.0
    }

    /// One factor at a time, since the power alone may overflow.
    pub fn times(self, value: f64, power: usize) -> f64 {
        (0..power).fold(value, |product, _| product * self.0)
    }

    /// Takes an estimate back to the user's unit.
    pub fn restore(self, model: &Model, found: &mut Estimation) {
        let mut all = vec![(&mut found.phi, 1), (&mut found.order_parameter, 1)];
        all.extend(
            [&mut found.chi, &mut found.energy, &mut found.structure_factor].map(|each| (each, 2)),
        );
        all.extend(found.sites.iter_mut().map(|(_, each)| (each, 1)));
        for (each, power) in all {
            if let Some(Estimate { value, error }) = each {
                *value = self.times(*value, power);
                *error = self.times(*error, power);
            }
        }
        let is_continuous = *model.field() == Field::Continuous;
        let of_measure = if is_continuous { model.components() as f64 * self.0.ln() } else { 0.0 };
        for (each, sign) in [(&mut found.f, -1.0), (&mut found.entropy, 1.0)] {
            if let Some(Estimate { value, error }) = each {
                *value += sign * of_measure;
                *error += 4.0 * f64::EPSILON * of_measure.abs();
            }
        }
    }
}
