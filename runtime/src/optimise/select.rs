//! The one solution that each scheme selects.

use super::problem::Problem;
use crate::error::{Error, Result};
use crate::model::{Layout, Role};
use crate::number::{Real, dot};
use crate::remedy::{PMS, Remedy};
use crate::scheme::{Kind, Scheme};

/// A score that is worse by this share is so whatever the rounding of `f64`.
const CLEAR_LEAD: f64 = 0.1;
/// The share of a step of the descent by which `f64` may miss a minimum.
const SCOUTING_ERROR: f64 = 1e-4;

/// The lowest score, and its point.
type Best<T> = Option<(T, Vec<T>)>;

impl<T: Real> Problem<'_, T> {
    /// `has_start` tells whether the user chose where j starts. `guide` has the trial parameters
    /// that were found in `f64`, if any.
    pub fn select(&self, has_start: bool, guide: Option<&[f64]>) -> Result<Vec<T>> {
        match (self.exact_point(), self.setting.scheme, guide) {
            (Some(exact), ..) => Ok(exact),
            (None, Scheme::Minimum, Some(trial)) => {
                self.refine(self.setting.varied.iter().map(|&a| trial[a]).collect())
            }
            (None, Scheme::Minimum, None) => self.first_minimum(has_start),
            (None, ..) => self.best_in_box(),
        }
    }

    /// Descends in stages. j goes first, which breaks the symmetry, unless it has a start. Then the
    /// other couplings are freed, and last q and p, one at a time.
    fn first_minimum(&self, has_start: bool) -> Result<Vec<T>> {
        if self.expansion.zero().bits() > f64::MANTISSA_DIGITS {
            let rough = self.expansion.in_doubles();
            let scouted = self.rough(&*rough).first_minimum(has_start);
            if self.expansion.is_costly() {
                return self.refine(scouted?);
            }
            if let Some(found) = scouted.ok().and_then(|scouted| self.confirm_minimum(scouted)) {
                return Ok(found);
            }
        }
        let mut point = self.point(&self.start);
        let roles = self.expansion.layout().roles();
        for count in 1..=point.len() {
            let ends_stage = match self.setting.varied.get(count).map(|&next| roles[next]) {
                Some(Role::Coupling { .. } | Role::Offset(_)) => count == 1 && !has_start,
                Some(Role::Amplitude | Role::Exponent) | None => true,
            };
            if ends_stage {
                self.descend_in(count, &mut point)?;
            }
        }
        Ok(point)
    }

    /// The minimum near a point that was found in `f64`.
    fn refine(&self, scouted: Vec<f64>) -> Result<Vec<T>> {
        let mut point = self.point(&self.start);
        for (value, found) in point.iter_mut().zip(scouted) {
            // What did not move keeps all its digits.
            if value.to_f64() != found {
                *value = value.real(found);
            }
        }
        self.descend_in(point.len(), &mut point)?;
        Ok(point)
    }

    /// The same, unless it lies so far away that `f64` has lost too many digits to lead the way.
    fn confirm_minimum(&self, scouted: Vec<f64>) -> Option<Vec<T>> {
        let found = self.refine(scouted.clone()).ok()?;
        let steps = self.steps();
        let is_near = |a: usize| (found[a].to_f64() - scouted[a]).abs() < SCOUTING_ERROR * steps[a];
        (0..found.len()).all(is_near).then_some(found)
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
            Role::Coupling { .. } | Role::Offset(_) => {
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

    /// Makes `point` the best so far, if it is. Of two that tie, the lower j wins.
    fn compete(&self, point: Vec<T>, best: &mut Best<T>) -> Result<()> {
        let (problem, active) = self.without_idle(&point);
        if let Some(score) = problem.score(&active)?
            && best.as_ref().is_none_or(|(lowest, at)| (&score, &point) < (lowest, at))
        {
            *best = Some((score, point));
        }
        Ok(())
    }

    /// The best zero in j alone. High orders have dozens, so they are ranked in `f64` first, and
    /// those that plainly lose are not refined.
    fn best_on_line(&self) -> Result<Best<T>> {
        let rough = self.expansion.in_doubles();
        let rough = self.rough(&*rough);
        let [low, high] = self.setting.bounds[Layout::J];
        let mut ranked = Vec::new();
        for scouted in self.scout(self.is_symmetric() && high <= -low) {
            let score = scouted.zero.and_then(|j| rough.score(&[j]).ok().flatten());
            ranked.push((score.unwrap_or(f64::NEG_INFINITY), scouted));
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = None;
        for j in self.central_zeros()?.into_iter().filter(|j| self.in_box(std::slice::from_ref(j)))
        {
            self.compete(self.snap(vec![j]), &mut best)?;
        }
        for (score, scouted) in ranked {
            let lowest = best.as_ref().map_or(f64::INFINITY, |(lowest, _)| lowest.to_f64());
            if score > lowest + CLEAR_LEAD * lowest.abs() {
                break;
            }
            if let Some(j) = self.confirm(&scouted)? {
                self.compete(self.snap(vec![j]), &mut best)?;
            }
        }
        Ok(best)
    }

    fn best_in_box(&self) -> Result<Vec<T>> {
        let mut best = None;
        if self.setting.varied.len() == 1 {
            best = self.best_on_line()?;
        } else {
            for point in self.solutions()? {
                self.compete(point, &mut best)?;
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
