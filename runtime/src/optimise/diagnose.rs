//! Tells a physical solution from an artefact of the truncation, by the size of its last terms
//! beside its first ones, and beside those of the other minima of f.

use super::observables::last_terms;
use super::problem::Problem;
use super::scales::spreads;
use super::{Kind, Scheme, Solution, Warning};
use crate::error::Result;
use crate::model::Field;
use crate::number::{Real, to_doubles};

/// Last terms this many times larger than a rival's mark a solution as spurious.
pub(super) const SPURIOUS_RATIO: f64 = 3.0;

/// A relative difference that the search in `f64` does not resolve.
const NEGLIGIBLE: f64 = 1e-9;

/// A minimum of f in j alone.
pub(crate) struct Rival {
    pub trial: Vec<f64>,
    pub f: f64,
    pub error: f64,
    /// Whether the `minimum` scheme finds it.
    is_first: bool,
}

impl Rival {
    /// Whether it lies below a state by more than rounding, and converges well enough to believe.
    pub fn undercuts(&self, f: f64, error: f64) -> bool {
        self.f < f - NEGLIGIBLE * f.abs() && self.error <= SPURIOUS_RATIO * error
    }
}

impl<T: Real> Problem<'_, T> {
    /// The minima of f in j, away from the given value, as far as `f64` can find them.
    pub fn rivals(&self, j: f64) -> Vec<Rival> {
        let evaluator = self.evaluator.in_doubles();
        let mut line = self.rough(&evaluator).narrowed(Scheme::Minimum, 1);
        let (source, scale) = (line.physical[1], line.setting.scales[0].clone());
        line.setting.bounds[0] = [source - scale.half_width, source + scale.half_width];
        let first = line.descend(&[source]).ok().map(|point| point[0]);
        let is_near = |a: f64, b: f64| {
            (if line.is_symmetric() { a.abs() - b.abs() } else { a - b }).abs() < scale.range.step
        };
        let rival = |other: f64| -> Result<Rival> {
            let (f, error) = (line.free_energy(&[other])?, line.truncation_error(&[other])?);
            Ok(Rival {
                trial: line.trial(&[other]),
                f,
                error,
                is_first: first.is_some_and(|first| is_near(first, other)),
            })
        };
        let candidates = first.into_iter().chain(line.distant_zeros().unwrap_or_default());
        let candidates = candidates.filter(|&other| other <= 0.0 || !line.is_symmetric());
        let minima = candidates.filter(|&other| line.kind(&[other]) == Ok(Kind::Minimum));
        // With more parameters varied, the minimum in j alone is a rival even at the same j.
        minima
            .filter(|&other| self.setting.varied.len() > 1 || !is_near(other, j))
            .filter_map(|other| rival(other).ok())
            .collect()
    }

    pub fn diagnose(&self, solution: &Solution<T>) -> Result<Vec<Warning>> {
        let mut warnings = Vec::new();
        if self.physical[0].sign() == 0 {
            return Ok(warnings);
        }
        let (scheme, point) = (self.setting.scheme, self.point(&solution.trial));
        let (f, error, j) = (solution.f.to_f64(), solution.error.to_f64(), point[0].to_f64());
        let rivals = if scheme == Scheme::MeanField { Vec::new() } else { self.rivals(j) };
        let is_elsewhere = |rival: &&Rival| {
            (rival.trial[0].abs() - j.abs()).abs() > 0.5 * rival.trial[0].abs().max(j.abs())
        };
        // A rival whose f differs by far more than this state's error is just another phase.
        let is_diverging = is_diverging(&to_doubles(&self.terms(&point)?));
        let exposes = |rival: &&Rival| {
            (SPURIOUS_RATIO * rival.error).max(NEGLIGIBLE * f.abs()) < error
                && (is_diverging || (rival.f - f).abs() < SPURIOUS_RATIO * error)
        };
        let lower = rivals.iter().filter(is_elsewhere).find(|rival| rival.undercuts(f, error));
        if let Some(better) =
            rivals.iter().filter(exposes).min_by(|a, b| a.error.total_cmp(&b.error))
        {
            let remedy = match (better.is_first, scheme, point.len()) {
                (true, Scheme::Minimum, 2..) => "--vary j",
                (true, _, 1) => "--scheme minimum",
                (true, _, _) => "--scheme minimum, with --vary j if that finds none",
                (false, Scheme::Pms(_), _) => "--scheme minimum, with --j set near it",
                (false, _, 1) => "--scheme pms, or start the descent there with --j",
                (false, _, _) => "--scheme pms with --vary j",
            };
            if scheme == Scheme::Minimum && point.len() > 1 && better.is_first {
                warnings.push(self.explain_flight(
                    &self.point(
                        &better.trial.iter().map(|&x| solution.f.real(x)).collect::<Vec<_>>(),
                    ),
                ));
            }
            warnings.push(Warning::Spurious { trial: better.trial.clone(), f: better.f, remedy });
        } else if let Some(lower) =
            lower.filter(|_| scheme.is_variational() && solution.kind == Kind::Minimum)
        {
            warnings.push(Warning::Metastable { trial: lower.trial.clone(), f: lower.f });
        } else if is_diverging {
            warnings.push(Warning::Diverging);
        }
        if scheme.is_variational() && matches!(solution.kind, Kind::Maximum | Kind::Saddle) {
            warnings.push(Warning::NotMinimum(solution.kind));
        }
        if scheme == Scheme::Global && self.is_lower_in_box(f) {
            warnings.push(Warning::FallsOutOfBox);
        }
        let model = self.evaluator.model();
        let largest = match model.field() {
            Field::Discrete(_) => spreads(model, &[], &[])?.0,
            Field::Continuous => f64::INFINITY,
        };
        if solution.phi.to_f64().abs() > largest * (1.0 + NEGLIGIBLE) || solution.chi.sign() < 0 {
            warnings.push(Warning::Unphysical);
        }
        if solution.chi_diff.abs().times(&solution.f.epsilon().sqrt()) > solution.chi.abs() {
            warnings.push(Warning::LostPrecision);
        }
        Ok(warnings)
    }

    /// Why a descent in several parameters left the minimum in j alone, which is at `point`.
    pub fn explain_flight(&self, point: &[T]) -> Warning {
        match self.polish(point).filter(|nearest| self.kind(nearest) == Ok(Kind::Saddle)) {
            Some(saddle) => Warning::NearSaddle { trial: to_doubles(&self.trial(&saddle)) },
            None => Warning::NoNearbyMinimum,
        }
    }

    fn is_lower_in_box(&self, f: f64) -> bool {
        let evaluator = self.evaluator.in_doubles();
        let rough = self.rough(&evaluator);
        self.seeds()
            .iter()
            .any(|seed| rough.free_energy(seed).is_ok_and(|value| value < f - NEGLIGIBLE * f.abs()))
    }
}

/// Whether the last terms are more than half of those of orders 1 and 2.
pub(super) fn is_diverging(terms: &[f64]) -> bool {
    terms.len() > 3 && last_terms(&terms[2..]) > 0.5 * (terms[1].abs() + terms[2].abs())
}
