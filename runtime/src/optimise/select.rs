//! The one solution that each scheme selects.

use super::problem::Problem;
use crate::error::{Error, Result};
use crate::model::Role;
use crate::number::{Real, dot};
use crate::remedy::{PMS, Remedy};
use crate::scheme::{Kind, Scheme};

impl<T: Real> Problem<'_, T> {
    /// `has_start` tells whether the user chose where j starts.
    pub fn select(&self, has_start: bool) -> Result<Vec<T>> {
        match (self.exact_point(), self.setting.scheme) {
            (Some(exact), _) => Ok(exact),
            (None, Scheme::Minimum) => self.first_minimum(has_start),
            (None, _) => self.best_in_box(),
        }
    }

    /// Descends in stages. j goes first, which breaks the symmetry, unless it has a start. Then the
    /// other couplings are freed, and last q and p, one at a time.
    fn first_minimum(&self, has_start: bool) -> Result<Vec<T>> {
        let mut point = self.point(&self.start);
        if self.expansion.is_costly() && self.expansion.zero().bits() > f64::MANTISSA_DIGITS {
            let rough = self.expansion.in_doubles();
            let scouted = self.rough(&*rough).first_minimum(has_start)?;
            for (value, found) in point.iter_mut().zip(scouted) {
                // What did not move keeps all its digits.
                if value.to_f64() != found {
                    *value = value.real(found);
                }
            }
            self.descend_in(point.len(), &mut point)?;
            return Ok(point);
        }
        let roles = self.expansion.layout().roles();
        for count in 1..=point.len() {
            let ends_stage = match self.setting.varied.get(count).map(|&next| roles[next]) {
                Some(Role::Coupling { .. }) => count == 1 && !has_start,
                Some(Role::Amplitude | Role::Exponent) | None => true,
            };
            if ends_stage {
                self.descend_in(count, &mut point)?;
            }
        }
        Ok(point)
    }

    /// Moves the first `count` coordinates of `point` down to a minimum.
    fn descend_in(&self, count: usize, point: &mut [T]) -> Result<()> {
        let (stage, from) = self.narrowed(Scheme::Minimum, count).without_idle(&point[..count]);
        match stage.descend(&from) {
            Ok(found) => point[..found.len()].clone_from_slice(&found),
            Err(Error::NoSolution(reason)) => return Err(stage.explain_runaway(&reason, &from)),
            Err(other) => return Err(other),
        }
        Ok(())
    }

    fn explain_runaway(&self, reason: &str, from: &[T]) -> Error {
        let last_varied = self.setting.varied[from.len() - 1];
        let remedies = match self.expansion.layout().roles()[last_varied] {
            Role::Amplitude | Role::Exponent => vec![Remedy::FixExponent, Remedy::VaryOnlyJ],
            Role::Coupling { .. } if from.len() == 1 => {
                vec![
                    Remedy::OtherOrder,
                    Remedy::UseScheme(PMS),
                    Remedy::UseScheme(Scheme::MeanField),
                ]
            }
            Role::Coupling { .. } => {
                let flight = self.explain_flight(from);
                let cause = format!("{reason}; {}", flight.cause());
                return Error::no_solution(&cause, &flight.remedies());
            }
        };
        Error::no_solution(&format!("{reason}, so there is no minimum"), &remedies)
    }

    /// What the scheme makes least among the solutions of its condition, if this one competes.
    fn score(&self, point: &[T]) -> Result<Option<T>> {
        let is_minimum = || Ok(matches!(self.kind(point)?, Kind::Minimum | Kind::Flat));
        Ok(Some(match self.setting.scheme {
            Scheme::Minimum | Scheme::Global | Scheme::MeanField if !is_minimum()? => {
                return Ok(None);
            }
            Scheme::Minimum | Scheme::Global | Scheme::Fac { .. } => self.free_energy(point)?,
            Scheme::MeanField => {
                let terms = self.terms(point)?;
                terms[0].clone() + &terms[1]
            }
            Scheme::Pms(_) => {
                let curvatures = self.curvatures(point)?;
                dot(&curvatures, &curvatures)
            }
        }))
    }

    fn best_in_box(&self) -> Result<Vec<T>> {
        let mut best: Option<(T, Vec<T>)> = None;
        for point in self.solutions()? {
            let (problem, active) = self.without_idle(&point);
            if let Some(score) = problem.score(&active)?
                && best.as_ref().is_none_or(|(lowest, _)| score < *lowest)
            {
                best = Some((score, point));
            }
        }
        let wanted = match self.setting.scheme {
            Scheme::Pms(_) => "stationary point",
            Scheme::Fac { .. } => "zero of the last terms",
            Scheme::Minimum | Scheme::Global | Scheme::MeanField => "minimum",
        };
        let bounds = &self.setting.bounds;
        let none = || Error::NoSolution(format!("there is no {wanted} in the box {bounds:.3?}"));
        best.map(|(_, point)| point).ok_or_else(none)
    }
}
