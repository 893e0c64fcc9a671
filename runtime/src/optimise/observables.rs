//! Derivatives of the optimised f, with no finite differences.
//!
//! The conditions c(v, x) = 0 fix v′ = −c_v⁻¹ c_x, and v″ likewise. Where f itself is stationary,
//! that leaves df/dx = f_x and d²f/dx² = f_xx − f_xv f_vv⁻¹ f_vx.

use super::problem::{Problem, conditions};
use super::{Kind, Scheme, Solution};
use crate::error::Result;
use crate::evaluator::{Direction, Functional, Quantity};
use crate::linear::solve;
use crate::number::{Real, dot};
use crate::site::Moments;

/// The first and second derivatives of one functional by x and then the varied parameters.
struct Local<T> {
    first: Vec<T>,
    second: Vec<Vec<T>>,
}

impl<T: Real> Local<T> {
    fn along(&self, tangent: &[T]) -> T {
        dot(tangent, &self.second.iter().map(|row| dot(row, tangent)).collect::<Vec<_>>())
    }
}

/// The summed sizes of the last two terms, leaving out the zeroth.
pub(super) fn last_terms<T: Real>(terms: &[T]) -> T {
    terms[1..].iter().rev().take(2).fold(terms[0].real(0.0), |sum, term| sum.plus(&term.abs()))
}

impl<T: Real> Problem<'_, T> {
    fn local(&self, functional: &Functional, x: Direction, trial: &[T]) -> Result<Local<T>> {
        let varied = self.setting.varied.iter().map(|&a| Direction::Trial(a));
        let directions: Vec<Direction> = std::iter::once(x).chain(varied).collect();
        let first = directions.iter().map(|&a| functional.by(a));
        let second = first.clone().flat_map(|slope| directions.iter().map(move |&b| slope.by(b)));
        let mut first = self.evaluator.measure(
            &self.evaluator.probe(first.chain(second).collect()),
            &self.physical,
            trial,
        )?;
        let second =
            first.split_off(directions.len()).chunks(directions.len()).map(<[T]>::to_vec).collect();
        Ok(Local { first, second })
    }

    /// df/dx and d²f/dx² along the scheme's solution.
    fn total_derivatives(&self, x: Direction, trial: &[T]) -> Result<(T, T)> {
        let (like, order) = (self.evaluator.zero(), self.evaluator.order());
        let f = self.local(&Functional::of(Quantity::FreeEnergy, order), x, trial)?;
        let negated = |values: Vec<T>| values.iter().map(T::negated).collect::<Vec<_>>();
        if self.setting.scheme.is_variational() || self.physical[0].sign() == 0 {
            let hessian = f.second[1..].iter().map(|row| row[1..].to_vec()).collect();
            let mixed = &f.second[0][1..];
            let relaxation = match solve(hessian, mixed) {
                Some(shift) => dot(mixed, &shift),
                None if mixed.iter().all(|value| value.sign() == 0) => like.clone(),
                None => like.real(f64::INFINITY),
            };
            return Ok((f.first[0].clone(), f.second[0][0].minus(&relaxation)));
        }
        let conditions = conditions(self.setting.scheme, order, &self.setting.varied);
        let conditions =
            conditions.iter().map(|c| self.local(c, x, trial)).collect::<Result<Vec<_>>>()?;
        let respond = |forces: Vec<T>| {
            solve(conditions.iter().map(|c| c.first[1..].to_vec()).collect(), &negated(forces))
        };
        let path =
            respond(conditions.iter().map(|c| c.first[0].clone()).collect()).and_then(|velocity| {
                let tangent = [&[like.real(1.0)], &velocity[..]].concat();
                Some((respond(conditions.iter().map(|c| c.along(&tangent)).collect())?, tangent))
            });
        let undefined = || like.real(f64::NAN);
        Ok(match path {
            Some((acceleration, tangent)) => (
                dot(&f.first, &tangent),
                f.along(&tangent).plus(&dot(&f.first[1..], &acceleration)),
            ),
            // At a symmetric point, j stays at zero as κ changes.
            None if f.first[1..].iter().all(|slope| slope.sign() == 0) => (
                f.first[0].clone(),
                if x == Direction::Kappa { f.second[0][0].clone() } else { undefined() },
            ),
            None => (undefined(), undefined()),
        })
    }

    /// The truncation estimate for f.
    pub fn truncation_error(&self, point: &[T]) -> Result<T> {
        let terms = self.terms(point)?;
        let order = self.evaluator.order();
        if order > 1 {
            // The terms that a scheme sets to zero say nothing, so take the two before them.
            let vanishing = if let Scheme::Fac { terms } = self.setting.scheme {
                terms.max(point.len())
            } else {
                0
            };
            return Ok(last_terms(&terms[..=(order - vanishing).max(2)]));
        }
        // The first-order term vanishes in the symmetric phase, so add the double bond of order 2.
        let model = self.evaluator.model();
        let mut couplings = self.physical[1..].to_vec();
        model
            .trial_terms()
            .iter()
            .zip(self.trial(point))
            .for_each(|(&term, value)| couplings[term] = value);
        let bond = Moments::new(model, &couplings, 2)?.central()[2].times(&self.physical[0]);
        let bonds = bond.fraction(self.evaluator.lattice().coordination as i64, 4);
        Ok(terms[1].abs().plus(&bond.times(&bond).times(&bonds)))
    }

    /// The state at a solution of the conditions, without warnings.
    pub fn solution(&self, point: &[T]) -> Result<Solution<T>> {
        let (evaluator, physical, trial) = (self.evaluator, &self.physical, self.trial(point));
        let (phi_diff, source_curvature) =
            self.total_derivatives(Direction::Physical(0), &trial)?;
        let (energy, kappa_curvature) = self.total_derivatives(Direction::Kappa, &trial)?;
        let is_free = physical[0].sign() == 0;
        let chi = evaluator.chi(physical, &trial)?;
        // A curvature that is all rounding has no sign: this is the critical point itself.
        let is_critical = point[0].sign() == 0
            && source_curvature.abs().times(&chi.epsilon()).times(&chi.real(1e4)) > chi.abs();
        Ok(Solution {
            f: evaluator.free_energy(physical, &trial)?,
            phi: evaluator.phi(physical, &trial)?,

            phi_diff,
            chi_diff: if is_critical {
                chi.real(f64::INFINITY)
            } else {
                source_curvature.negated()
            },
            chi,
            energy,
            specific_heat: if is_free {
                physical[0].clone()
            } else {
                kappa_curvature.times(&physical[0]).times(&physical[0]).negated()
            },
            error: self.truncation_error(point)?,
            kind: if is_free || is_critical { Kind::Flat } else { self.kind(point)? },
            warnings: Vec::new(),
            trial,
        })
    }
}
