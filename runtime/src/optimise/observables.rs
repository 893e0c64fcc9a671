//! Derivatives of the optimised f, with no finite differences.
//!
//! The conditions c(v, x) = 0 fix v′ = −c_v⁻¹ c_x, and v″ likewise. Where f itself is stationary,
//! that leaves df/dx = f_x and d²f/dx² = f_xx − f_xv f_vv⁻¹ f_vx.

use super::problem::Problem;
use super::solution::Solution;
use crate::error::Result;
use crate::evaluator::{Derivative, Derivatives, Quantity, Variable};
use crate::linear::solve;
use crate::model::Layout;
use crate::number::{Real, dot, square};
use crate::scheme::{Kind, Scheme};

/// The first and second derivatives of one function by x and by the varied parameters v.
struct Local<T> {
    x: T,
    v: Vec<T>,
    xx: T,
    xv: Vec<T>,
    vv: Vec<Vec<T>>,
}

impl<T: Real> Local<T> {
    /// The second derivative along a straight line on which dv/dx = `velocity`.
    fn along(&self, velocity: &[T]) -> T {
        let pull: Vec<T> = self.vv.iter().map(|row| dot(row, velocity)).collect();
        dot(&self.xv, velocity) * 2.0 + dot(&pull, velocity) + &self.xx
    }
}

/// The summed sizes of the last two terms, leaving out the zeroth.
pub(super) fn last_terms<T: Real>(terms: &[T]) -> T {
    let mut sum = terms[0].real(0.0);
    for term in terms[1..].iter().rev().take(2) {
        sum = sum + term.abs();
    }
    sum
}

/// dv/dx and d²v/dx² that keep the conditions at zero, unless they are degenerate.
fn path<T: Real>(conditions: &[Local<T>]) -> Option<(Vec<T>, Vec<T>)> {
    let respond = |force: &dyn Fn(&Local<T>) -> T| {
        let forces: Vec<T> = conditions.iter().map(|c| -force(c)).collect();
        solve(conditions.iter().map(|c| c.v.clone()).collect(), &forces)
    };
    let velocity = respond(&|c| c.x.clone())?;
    let acceleration = respond(&|c| c.along(&velocity))?;
    Some((velocity, acceleration))
}

impl<T: Real> Problem<'_, T> {
    /// The derivatives of a function with each of these as x, from one pass.
    fn local<const N: usize>(
        &self,
        function: &Derivative,
        trial: &[T],
        each_x: [Variable; N],
    ) -> Result<[Local<T>; N]> {
        let varied = &self.setting.varied;
        let by_v = |g: &Derivative| -> Vec<Derivative> {
            varied.iter().map(|&a| g.by(Variable::Trial(a))).collect()
        };
        let mut wanted = Derivative::with_jacobian(&by_v(function), varied);
        let first_with_x = wanted.len();
        for x in each_x {
            let by_x = function.by(x);
            wanted.extend(by_v(&by_x));
            wanted.extend([by_x.by(x), by_x]);
        }

        let mut values = self.expansion.measure(&wanted)(&self.physical, trial)?;
        let mut with_x = values.split_off(first_with_x).into_iter();
        let Derivatives { gradient: v, hessian: vv } = Derivatives::from_list(values, varied.len());
        Ok(each_x.map(|_| {
            let mut xv: Vec<T> = with_x.by_ref().take(varied.len() + 2).collect();
            let (xx, x) = (xv.remove(varied.len()), xv.remove(varied.len()));
            Local { x, v: v.clone(), xx, xv, vv: vv.clone() }
        }))
    }

    /// df/dx and d²f/dx² along the scheme's solution, for each of these as x.
    fn total_derivatives<const N: usize>(
        &self,
        trial: &[T],
        each_x: [Variable; N],
    ) -> Result<[(T, T); N]> {
        let order = self.expansion.order();
        let of_f = self.local(&Derivative::of(Quantity::FreeEnergy, 0..=order), trial, each_x)?;
        let mut conditions = each_x.map(|_| Vec::new());
        if !self.setting.scheme.is_variational() && self.exact_point().is_none() {
            for condition in self.setting.scheme.conditions(order, &self.setting.varied) {
                for (list, local) in
                    conditions.iter_mut().zip(self.local(&condition, trial, each_x)?)
                {
                    list.push(local);
                }
            }
        }
        let mut position = 0;
        Ok(of_f.map(|f| {
            position += 1;
            Self::follow(f, &conditions[position - 1], each_x[position - 1])
        }))
    }

    /// −df/dμ along the scheme's solution, if there is a μ.
    fn density(&self, trial: &[T]) -> Result<Option<T>> {
        let zero = self.expansion.zero().clone();
        if !self.expansion.layout().has_mu() {
            return Ok(None);
        }
        if self.expansion.is_blind_to_mu(&self.physical, trial) {
            return Ok(Some(zero));
        }
        let [(slope, _)] = self.total_derivatives(trial, [Variable::Mu])?;
        Ok(Some(zero - slope))
    }

    /// df/dx and d²f/dx² where the `conditions` hold. Without any, f itself is stationary.
    fn follow(f: Local<T>, conditions: &[Local<T>], x: Variable) -> (T, T) {
        let zero = f.x.real(0.0);
        let vanishes = |values: &[T]| values.iter().all(|value| value.sign() == 0);
        if conditions.is_empty() {
            let relaxation = match solve(f.vv, &f.xv) {
                Some(shift) => dot(&f.xv, &shift),
                None if vanishes(&f.xv) => zero.clone(),
                None => zero.real(f64::INFINITY),
            };
            return (f.x, f.xx - relaxation);
        }
        let undefined = || zero.real(f64::NAN);
        match path(conditions) {
            Some((velocity, acceleration)) => {
                (dot(&f.v, &velocity) + &f.x, f.along(&velocity) + dot(&f.v, &acceleration))
            }
            // At a symmetric point, j stays at zero as κ or μ changes.
            None if vanishes(&f.v) => (f.x, if x == Variable::Source { undefined() } else { f.xx }),
            None => (undefined(), undefined()),
        }
    }

    /// The truncation estimate for f.
    pub fn truncation_error(&self, point: &[T]) -> Result<T> {
        let terms = self.terms(point)?;
        let order = self.expansion.order();
        if order > 1 {
            // The terms that a scheme sets to zero say nothing, so take the two before them.
            let vanishing = match self.setting.scheme {
                Scheme::Fac { terms } => terms.max(point.len()),
                _ => 0,
            };
            return Ok(last_terms(&terms[..=(order - vanishing).max(2)]));
        }
        // The first-order term vanishes in the symmetric phase, so add the double bond of order 2.
        let chi = self.expansion.terms(Quantity::Chi, &self.physical, &self.trial(point))?;
        let variance = &chi[0];
        let z = self.expansion.surroundings(&self.physical).size;
        Ok(terms[1].abs() + square(&(variance.clone() * self.kappa())) * z / 4.0)
    }

    /// The state at a solution of the conditions, without warnings.
    #[inline(never)]
    pub fn solution(&self, point: &[T]) -> Result<Solution<T>> {
        let kappa = self.kappa();
        let trial = self.trial(point);
        let [(phi_diff, source_curvature), (energy, kappa_curvature)] =
            self.total_derivatives(&trial, [Variable::Source, Variable::Kappa])?;
        let chi = self.expansion.evaluate(Quantity::Chi, &self.physical, &trial)?;
        // A curvature that is all rounding has no sign: this is the critical point itself.
        let is_critical = point[Layout::J].sign() == 0
            && source_curvature.abs() * chi.epsilon() * 1e4 > chi.abs();
        let is_flat = is_critical || self.exact_point().is_some();
        Ok(Solution {
            f: self.free_energy(point)?,
            phi: self.phi(point)?,
            phi_diff,
            chi_diff: if is_critical { chi.real(f64::INFINITY) } else { -source_curvature },
            chi,
            energy,
            specific_heat: match kappa.sign() {
                0 => kappa.clone(),
                _ => -kappa_curvature * kappa * kappa,
            },
            density: self.density(&trial)?,
            error: self.truncation_error(point)?,
            kind: if is_flat { Kind::Flat } else { self.kind(point)? },
            warnings: Vec::new(),
            trial,
        })
    }
}
