//! One scheme's condition at fixed physical parameters, as a system in the varied parameters.

use super::descent::{Range, descend};
use super::root::newton;
use super::scales::Scale;
use crate::cancel::stop_if_cancelled;
use crate::error::{Error, Result};
use crate::evaluator::{Derivative, Derivatives, FreeEnergy, Measure, Quantity};
use crate::linear::{Matrix, scaled_eigensystem};
use crate::model::{Layout, Role};
use crate::number::{Real, to_doubles};
use crate::scheme::{Kind, Scheme};

/// A descent on a costly expansion is given up early if it wanders, in `f64` and beyond it.
const MAX_SCOUTING_STEPS: u32 = 1000;
const MAX_REFINING_STEPS: u32 = 100;

/// Everything about a problem that does not depend on the number type.
#[derive(Clone, Debug)]
pub(super) struct Setting {
    pub scheme: Scheme,
    pub varied: Vec<usize>,
    /// For each varied parameter.
    pub scales: Vec<Scale>,
    /// For each varied parameter.
    pub bounds: Vec<[f64; 2]>,
}

pub(super) struct Problem<'a, T> {
    pub expansion: &'a dyn FreeEnergy<T>,
    pub physical: Vec<T>,
    /// Where the descent starts, and the values of the parameters that are not varied.
    pub start: Vec<T>,
    pub setting: Setting,
    /// The conditions and their Jacobian, unless they are the slope of f.
    conditions: Option<Measure<'a, T>>,
}

impl<'a, T: Real> Problem<'a, T> {
    pub fn new(
        expansion: &'a dyn FreeEnergy<T>,
        physical: Vec<T>,
        start: Vec<T>,
        setting: Setting,
    ) -> Self {
        let Setting { scheme, varied, .. } = &setting;
        let conditions = (!scheme.is_variational()).then(|| {
            let conditions = scheme.conditions(expansion.order(), varied);
            expansion.measure(&Derivative::with_jacobian(&conditions, varied))
        });
        Self { expansion, physical, start, setting, conditions }
    }

    /// The same problem for a quick search in `f64`.
    pub fn rough<'b>(&self, expansion: &'b dyn FreeEnergy<f64>) -> Problem<'b, f64> {
        let (physical, start) = (to_doubles(&self.physical), to_doubles(&self.start));
        Problem::new(expansion, physical, start, self.setting.clone())
    }

    pub fn kappa(&self) -> &T {
        &self.physical[Layout::KAPPA]
    }

    pub fn source(&self) -> &T {
        &self.physical[Layout::SOURCE]
    }

    /// v = p, if it is exact and so meets every condition. That takes a system with no hopping,
    /// in which no trial parameter is held away from its physical value.
    pub fn exact_point(&self) -> Option<Vec<T>> {
        if self.kappa().sign() != 0 {
            return None;
        }
        let layout = self.expansion.layout();
        let mut exact = layout.default_trial(&self.physical, |n| self.kappa().integer(n));
        for (a, role) in layout.roles().iter().enumerate() {
            if *role == Role::Exponent {
                exact[a].set(&self.start[a]);
            }
        }
        let point = self.point(&exact);
        (self.trial(&point) == exact).then_some(point)
    }

    /// The problem and the point without a last parameter on which f does not depend there.
    pub fn without_idle(&self, point: &[T]) -> (Self, Vec<T>) {
        let trial = self.trial(point);
        let last = self.setting.varied[point.len() - 1];
        let count = point.len() - usize::from(self.expansion.layout().is_idle(last, &trial));
        let mut problem = self.narrowed(self.setting.scheme, count);
        if count < point.len() {
            problem.start[last].set(&trial[last]);
        }
        (problem, point[..count].to_vec())
    }

    /// The problem under another scheme, with only the first `count` of its parameters varied.
    pub fn narrowed(&self, scheme: Scheme, count: usize) -> Self {
        let Setting { varied, scales, bounds, .. } = &self.setting;
        let setting = Setting {
            scheme,
            varied: varied[..count].into(),
            scales: scales[..count].into(),
            bounds: bounds[..count].into(),
        };
        Self::new(self.expansion, self.physical.clone(), self.start.clone(), setting)
    }

    /// All the trial parameters, given the leading varied ones.
    pub fn trial(&self, point: &[T]) -> Vec<T> {
        let mut trial = self.start.clone();
        for (&a, value) in self.setting.varied.iter().zip(point) {
            trial[a].set(value);
        }
        trial
    }

    pub fn point(&self, trial: &[T]) -> Vec<T> {
        self.setting.varied.iter().map(|&a| trial[a].clone()).collect()
    }

    pub fn scale_of_j(&self) -> &Scale {
        &self.setting.scales[Layout::J]
    }

    pub fn steps(&self) -> Vec<f64> {
        self.setting.scales.iter().map(|scale| scale.range.step).collect()
    }

    /// The values of the conditions, and their Jacobian.
    pub fn system(&self, point: &[T]) -> Result<(Vec<T>, Matrix<T>)> {
        stop_if_cancelled();
        let trial = self.trial(point);
        let varied = &self.setting.varied;
        let Derivatives { gradient, hessian } = match &self.conditions {
            Some(measure) => Derivatives::from_list(measure(&self.physical, &trial)?, varied.len()),
            None => self.expansion.slope(varied, &self.physical, &trial)?,
        };
        Ok((gradient, hessian))
    }

    /// The first minimum below `point`, for a condition that is a gradient.
    pub fn descend(&self, point: &[T]) -> Result<Vec<T>> {
        let ranges: Vec<Range> = self.setting.scales.iter().map(|scale| scale.range).collect();
        let slope = |point: &[T]| {
            self.system(point).map(|(gradient, hessian)| Derivatives { gradient, hessian })
        };
        let max_steps = match (self.expansion.is_costly(), self.expansion.zero().bits()) {
            (true, f64::MANTISSA_DIGITS) => MAX_SCOUTING_STEPS,
            (true, _) => MAX_REFINING_STEPS,
            // Near a critical point, each step gains less than a bit.
            (false, bits) => 2000 + 8 * bits,
        };
        let found = self.snap(descend(slope, point, &ranges, max_steps)?);
        if found == point
            && !self.is_symmetric()
            && self.curvatures(point)?.iter().all(|c| c.sign() == 0)
        {
            return Err(Error::OutOfRange(
                "the site is so saturated that the slope of f underflows".into(),
            ));
        }
        Ok(found)
    }

    /// The solution of the conditions that Newton's method reaches from `point`.
    pub fn polish(&self, point: &[T]) -> Option<Vec<T>> {
        let longest: Vec<f64> =
            self.setting.scales.iter().map(|scale| scale.mean_field / 8.0).collect();
        newton(|point| self.system(point), point, &longest).map(|point| self.snap(point))
    }

    /// Whether reversing the odd trial parameters maps solutions to solutions.
    pub fn is_symmetric(&self) -> bool {
        let roles = self.expansion.layout().roles();
        let is_harmless = |a: usize| {
            !roles[a].is_odd() || self.setting.varied.contains(&a) || self.start[a].sign() == 0
        };
        self.expansion.model().is_symmetric(&self.physical) && (0..roles.len()).all(is_harmless)
    }

    pub fn mirrored(&self, point: &[T]) -> Vec<T> {
        let roles = self.expansion.layout().roles();
        let flip = |(x, &a): (&T, &usize)| if roles[a].is_odd() { -x.clone() } else { x.clone() };
        point.iter().zip(&self.setting.varied).map(flip).collect()
    }

    /// Makes j exactly zero where only rounding keeps it from the symmetric point. At a critical
    /// point, rounding moves j by its square root.
    pub fn snap(&self, mut point: Vec<T>) -> Vec<T> {
        let j = &mut point[Layout::J];
        let noise = j.epsilon().sqrt() * (1e3 * self.scale_of_j().range.step);
        if self.is_symmetric() && j.abs() <= noise {
            *j = noise.real(0.0);
        }
        point
    }

    pub fn in_box(&self, point: &[T]) -> bool {
        point
            .iter()
            .zip(&self.setting.bounds)
            .all(|(x, [low, high])| (*low..=*high).contains(&x.to_f64()))
    }

    /// The eigenvalues of the Jacobian, for a condition that is a gradient.
    pub fn curvatures(&self, point: &[T]) -> Result<Vec<T>> {
        let modes = scaled_eigensystem(&self.system(point)?.1, &self.steps());
        Ok(modes.into_iter().map(|(curvature, _)| curvature).collect())
    }

    pub fn kind(&self, point: &[T]) -> Result<Kind> {
        if matches!(self.setting.scheme, Scheme::Fac { .. }) {
            return Ok(Kind::Zero);
        }
        let signs: Vec<i32> = self.curvatures(point)?.iter().map(Real::sign).collect();
        Ok(match [-1, 0, 1].map(|sign| signs.contains(&sign)) {
            [true, _, true] => Kind::Saddle,
            [_, true, _] => Kind::Flat,
            [true, _, _] => Kind::Maximum,
            _ => Kind::Minimum,
        })
    }

    /// The terms of f at a point.
    pub fn terms(&self, point: &[T]) -> Result<Vec<T>> {
        self.expansion.terms(Quantity::FreeEnergy, &self.physical, &self.trial(point))
    }

    pub fn free_energy(&self, point: &[T]) -> Result<T> {
        self.expansion.evaluate(Quantity::FreeEnergy, &self.physical, &self.trial(point))
    }

    pub fn phi(&self, point: &[T]) -> Result<T> {
        self.expansion.evaluate(Quantity::Phi, &self.physical, &self.trial(point))
    }
}
