//! The critical point: where ∂²f/∂j² vanishes at the symmetric state v = p.

use crate::error::{Error, Result};
use crate::evaluator::{Direction, Functional, Quantity};
use crate::linear::solve;
use crate::number::{Real, dot, to_doubles};
use crate::optimise::{Solver, Warning, bracketed_zero, spreads};

const MAX_STEPS: usize = 500;

/// The point at which the symmetric state loses its stability.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Critical<T> {
    /// The critical value of the parameter that was solved for.
    pub value: T,
    /// All the physical parameters there.
    pub physical: Vec<T>,
    /// False if the transition is of first order, so that the point is only a spinodal.
    pub is_continuous: bool,
    /// Reasons to distrust the point.
    pub warnings: Vec<Warning>,
}

impl<T: Real> Solver<'_, T> {
    /// κ_c at these couplings, which start with J = 0.
    pub fn critical_kappa(&self, couplings: &[T]) -> Result<Critical<T>> {
        let (like, order) = (self.evaluator.zero(), self.evaluator.order());
        let at = |kappa: &T| [std::slice::from_ref(kappa), couplings].concat();
        self.check_symmetric(&at(like))?;
        // The curvature is κ^(R−1) (c_(R−1) − c_R κ), so the secant method needs one step, and a
        // last one from close by to make up for rounding.
        let reduced = |kappa: &T| {
            Ok((1..order).fold(self.curvature(&at(kappa))?, |value, _| value.over(kappa)))
        };
        let variance =
            self.evaluator.chi(&at(like), &self.evaluator.model().physical_trial(&at(like)))?;
        let mut kappa =
            like.fraction(1, self.evaluator.lattice().coordination as i64).over(&variance);
        let none = || {
            Error::NoSolution(format!(
                "there is no critical point at order {order}: the curvature of f keeps its sign for \
                 all positive kappa"
            ))
        };
        for _ in 0..MAX_STEPS {
            let (here, doubled): (T, T) = (reduced(&kappa)?, reduced(&kappa.plus(&kappa))?);
            let change = here.over(&here.minus(&doubled));
            let (factor, resolution) = (change.plus(&like.real(1.0)), like.epsilon().sqrt());
            // If the start is too high by far, the step cancels to nothing.
            kappa.scale(if factor.abs() < resolution { &resolution } else { &factor });
            if !kappa.is_finite() || kappa.sign() <= 0 {
                break;
            }
            if change.abs() < like.real(0.1) {
                let mut critical = self.classify(at(&kappa), 0)?;
                critical.warnings.extend((doubled > here).then_some(Warning::Inverted));
                return Ok(critical);
            }
        }
        Err(none())
    }

    /// The critical value of the coupling `name`, such as α, at the other physical parameters.
    /// Its own entry in `physical` is ignored. It is approached from above, the disordered side.
    pub fn critical_coupling(&self, name: &str, physical: &[T]) -> Result<Critical<T>> {
        let (model, like) = (self.evaluator.model(), self.evaluator.zero());
        let term = model
            .terms()
            .iter()
            .position(|term| term.coupling().eq_ignore_ascii_case(name) && term.power() % 2 == 0);
        let term = term.ok_or_else(|| {
            Error::InvalidInput(format!("{} has no even coupling {name:?}", model.name()))
        })?;
        let at = |value: &T| -> Vec<T> {
            physical
                .iter()
                .enumerate()
                .map(|(index, given)| if index == 1 + term { value } else { given }.clone())
                .collect()
        };
        self.check_symmetric(&at(&like.real(1.0)))?;
        let hopping = self.evaluator.lattice().coordination as f64 * physical[0].to_f64();
        let none = || {
            Error::NoSolution(format!(
                "no value of {name} makes the symmetric state unstable at this order and kappa"
            ))
        };
        if hopping <= 0.0 {
            return Err(none());
        }
        let spread = |value: f64| {
            spreads(model, &to_doubles(&at(&like.real(value))[1..]), &[model.terms()[term].power()])
        };
        let curvature = |value: &T| self.curvature(&at(value));
        // Start where even mean-field theory is far from ordering.
        let mut value = hopping;
        for _ in 0..60 {
            let point = at(&like.real(value));
            let free = [std::slice::from_ref(like), &point[1..]].concat();
            if hopping * self.evaluator.chi(&free, &model.physical_trial(&free))?.to_f64() < 0.5 {
                break;
            }
            value *= 2.0;
        }
        let mut last = (like.real(value), curvature(&like.real(value))?);
        for _ in 0..MAX_STEPS {
            value -= 0.1 * value.abs().max(1.0 / spread(value).map_err(|_| none())?.1[0]);
            let next = (like.real(value), curvature(&like.real(value)).map_err(|_| none())?);
            if last.1.sign() > 0 && next.1.sign() <= 0 {
                return self.classify(at(&bracketed_zero(curvature, [last, next])?), 1 + term);
            }
            last = next;
        }
        Err(none())
    }

    pub(super) fn check_symmetric(&self, physical: &[T]) -> Result<()> {
        self.evaluator.check_physical(physical)?;
        match self.evaluator.model().is_symmetric(physical) {
            true => Ok(()),
            false => Err(Error::InvalidInput(
                "a critical point needs an action that is even in phi, with no source".into(),
            )),
        }
    }

    fn curvature(&self, physical: &[T]) -> Result<T> {
        let trial = self.evaluator.model().physical_trial(physical);
        Ok(self.evaluator.derivatives(1, physical, &trial)?.hessian[0][0].clone())
    }

    /// Reads the order of the transition from the j⁴ term of f, with the other varied parameters
    /// relaxed, and from any lower minimum elsewhere.
    fn classify(&self, physical: Vec<T>, solved: usize) -> Result<Critical<T>> {
        let (evaluator, others) = (self.evaluator, &self.varied[1..]);
        let trial = evaluator.model().physical_trial(&physical);
        let f = Functional::of(Quantity::FreeEnergy, evaluator.order());
        let derivative =
            |by: &[usize]| by.iter().fold(f.clone(), |g, &a| g.by(Direction::Trial(a)));
        let measure =
            |functionals| evaluator.measure(&evaluator.probe(functionals), &physical, &trial);
        let mut quartic = measure(vec![derivative(&[0; 4])])?.swap_remove(0);
        if let Some(last) = others.last() {
            let slope = evaluator.derivatives(last + 1, &physical, &trial)?;
            let powers = evaluator.model().trial_powers();
            if others.iter().any(|&a| powers[a] % 2 == 1) {
                return Err(Error::InvalidInput(
                    "a critical point can vary no odd trial term but j".into(),
                ));
            }
            if others.iter().any(|&a| slope.gradient[a].sign() != 0) {
                return Err(Error::NoSolution(
                    "with more than j varied, the symmetric state v = p is not stationary, and f has no \
                     minimum near it; that happens at even orders and on lattices with odd loops; use --vary j"
                        .into(),
                ));
            }
            let mixed = measure(others.iter().map(|&a| derivative(&[0, 0, a])).collect())?;
            let hessian = others
                .iter()
                .map(|&a| others.iter().map(|&b| slope.hessian[a][b].clone()).collect())
                .collect();
            if let Some(shift) = solve(hessian, &mixed) {
                quartic.decrease(&dot(&mixed, &shift).times(&quartic.integer(3)));
            }
        }
        // The Gaussian model has no j⁴ term at all, so rounding must not decide.
        let chi = evaluator.chi(&physical, &trial)?;
        let noise = chi.times(&chi).times(&chi.epsilon().sqrt());
        let is_continuous = quartic > noise.negated() && !self.has_lower_minimum(&physical)?;
        let warnings = match evaluator.lattice().dimension {
            1 => vec![Warning::OneDimension],
            _ if is_continuous => Vec::new(),
            _ => vec![Warning::Spinodal],
        };
        Ok(Critical { value: physical[solved].clone(), physical, is_continuous, warnings })
    }
}
