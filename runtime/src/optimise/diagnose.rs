//! Tells a physical solution from an artefact of the truncation, by the size of its last terms
//! beside its first ones, and beside those of the other minima of f.

use super::observables::last_terms;
use super::problem::Problem;
use super::solution::Solution;
use crate::error::Result;
use crate::estimate::is_off_model;
use crate::model::Layout;
use crate::number::{Real, to_doubles};
use crate::remedy::{PMS, Remedy};
use crate::scheme::{Kind, Scheme};
use crate::warning::Warning;

/// Last terms this many times larger than a rival's mark a solution as spurious.
const SPURIOUS_RATIO: f64 = 3.0;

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

    /// The warning for a state of this scheme, in this many parameters, that the rival exposes.
    fn exposure(&self, scheme: Scheme, varied: usize) -> Warning {
        use Remedy::*;
        let there = StartAt(self.trial[Layout::J]);
        let (remedy, remedies) = match (self.is_first, scheme, varied) {
            (true, Scheme::Minimum, 1) => ("--scheme minimum", vec![there]),
            (true, Scheme::Minimum, _) => ("--vary j", vec![VaryOnlyJ]),
            (true, _, 1) => ("--scheme minimum", vec![UseScheme(Scheme::Minimum)]),
            (true, _, _) => (
                "--scheme minimum, with --vary j if that finds none",
                vec![UseScheme(Scheme::Minimum), UseSchemeInJ(Scheme::Minimum)],
            ),
            (false, Scheme::Pms(_), _) => ("--scheme minimum, with --j set near it", vec![there]),
            (false, _, 1) => {
                ("--scheme pms, or start the descent there with --j", vec![UseScheme(PMS), there])
            }
            (false, _, _) => ("--scheme pms with --vary j", vec![UseSchemeInJ(PMS)]),
        };
        Warning::Spurious { trial: self.trial.clone(), f: self.f, remedy, remedies }
    }
}

impl<T: Real> Problem<'_, T> {
    /// The minima of f in j, away from the given value, as far as `f64` can find them.
    pub fn rivals(&self, j: f64) -> Vec<Rival> {
        let rough = self.expansion.in_doubles();
        let mut line = self.rough(&*rough).narrowed(Scheme::Minimum, 1);
        let source = *line.source();
        let scale = line.scale_of_j().clone();
        line.setting.bounds[Layout::J] = [source - scale.half_width, source + scale.half_width];
        let first = line.descend(&[source]).ok().map(|point| point[Layout::J]);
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
        let distant =
            line.scout(line.is_symmetric()).into_iter().filter_map(|scouted| scouted.zero);
        let candidates = first.into_iter().chain(distant);
        let candidates = candidates.filter(|&other| other <= 0.0 || !line.is_symmetric());
        let minima = candidates.filter(|&other| line.kind(&[other]) == Ok(Kind::Minimum));
        // With more parameters varied, the minimum in j alone is a rival even at the same j.
        minima
            .filter(|&other| self.setting.varied.len() > 1 || !is_near(other, j))
            .filter_map(|other| rival(other).ok())
            .collect()
    }

    #[inline(never)]
    pub fn diagnose(&self, solution: &Solution<T>) -> Result<Vec<Warning>> {
        if self.exact_point().is_some() {
            return Ok(Vec::new());
        }
        let scheme = self.setting.scheme;
        let model = self.expansion.model();
        let mut warnings = self.compare_with_rivals(solution)?;
        if scheme.is_variational() && matches!(solution.kind, Kind::Maximum | Kind::Saddle) {
            warnings.push(Warning::NotMinimum(solution.kind));
        }
        if scheme == Scheme::Global && self.is_lower_in_box(solution.f.to_f64()) {
            warnings.push(Warning::FallsOutOfBox);
        }
        let dimension = self.expansion.surroundings(&self.physical).dimension;
        if model.components() > 1 && model.is_symmetric(&self.physical) && solution.phi.sign() != 0
        {
            if !model.can_order(dimension) {
                warnings.push(Warning::NoOrder);
            } else if model.has_infinite_chi(dimension) {
                warnings.push(Warning::Goldstone);
            }
        }
        let largest = model.field().largest().unwrap_or(f64::INFINITY);
        if solution.phi.to_f64().abs() > largest * (1.0 + NEGLIGIBLE) || solution.chi.sign() < 0 {
            warnings.push(Warning::Unphysical);
        }
        if solution.chi_diff.abs() * solution.f.epsilon().sqrt() > solution.chi.abs() {
            warnings.push(Warning::LostPrecision);
        }
        if let Some(potential) = self.expansion.potential()
            && is_off_model(potential, &to_doubles(&self.physical), solution.phi.to_f64())
        {
            warnings.push(Warning::OffModel);
        }
        warnings.extend(Warning::of_period(self.expansion.lattice(), self.expansion.order()));
        Ok(warnings)
    }

    /// Tells whether the solution is spurious, metastable or diverging.
    fn compare_with_rivals(&self, solution: &Solution<T>) -> Result<Vec<Warning>> {
        let scheme = self.setting.scheme;
        let point = self.point(&solution.trial);
        let (f, error) = (solution.f.to_f64(), solution.error.to_f64());
        let j = point[Layout::J].to_f64();
        let rivals = if scheme == Scheme::MeanField { Vec::new() } else { self.rivals(j) };
        let is_diverging = is_diverging(&to_doubles(&self.terms(&point)?));

        // A rival whose f differs by far more than this state's error is just another phase.
        let exposes = |rival: &&Rival| {
            (SPURIOUS_RATIO * rival.error).max(NEGLIGIBLE * f.abs()) < error
                && (is_diverging || (rival.f - f).abs() < SPURIOUS_RATIO * error)
        };
        if let Some(better) =
            rivals.iter().filter(exposes).min_by(|a, b| a.error.total_cmp(&b.error))
        {
            let mut warnings = Vec::new();
            if scheme == Scheme::Minimum && point.len() > 1 && better.is_first {
                let trial: Vec<T> = better.trial.iter().map(|&x| solution.f.real(x)).collect();
                warnings.push(self.explain_flight(&self.point(&trial)));
            }
            warnings.push(better.exposure(scheme, point.len()));
            return Ok(warnings);
        }

        if scheme.is_variational() && solution.kind == Kind::Minimum {
            for rival in &rivals {
                let here = j.abs();
                let there = rival.trial[Layout::J].abs();
                if (there - here).abs() > 0.5 * there.max(here) && rival.undercuts(f, error) {
                    let trial = rival.trial.clone();
                    return Ok(vec![Warning::Metastable { trial, f: rival.f }]);
                }
            }
        }
        Ok(if is_diverging { vec![Warning::Diverging] } else { Vec::new() })
    }

    /// Why a descent in several parameters left the minimum in j alone, which is at `point`.
    pub fn explain_flight(&self, point: &[T]) -> Warning {
        match self.polish(point).filter(|nearest| self.kind(nearest) == Ok(Kind::Saddle)) {
            Some(saddle) => Warning::NearSaddle { trial: to_doubles(&self.trial(&saddle)) },
            None => Warning::NoNearbyMinimum,
        }
    }

    fn is_lower_in_box(&self, f: f64) -> bool {
        let rough = self.expansion.in_doubles();
        let rough = self.rough(&*rough);
        self.seeds()
            .iter()
            .any(|seed| rough.free_energy(seed).is_ok_and(|value| value < f - NEGLIGIBLE * f.abs()))
    }
}

/// Whether the last terms are more than half of those of orders 1 and 2.
fn is_diverging(terms: &[f64]) -> bool {
    terms.len() > 3 && last_terms(&terms[2..]) > 0.5 * (terms[1].abs() + terms[2].abs())
}
