//! One scheme's condition at fixed physical parameters, as a system in the varied parameters.

use super::descent::{Range, descend};
use super::root::newton;
use super::scales::Scale;
use super::{Kind, Scheme};
use crate::error::{Error, Result};
use crate::evaluator::{Derivatives, Direction, Evaluator, Functional, Probe, Quantity};
use crate::linear::{Matrix, scaled_eigensystem};
use crate::number::{Real, to_doubles};

/// The functionals that a scheme sets to zero, one for each varied parameter.
pub(super) fn conditions(scheme: Scheme, order: usize, varied: &[usize]) -> Vec<Functional> {
    let f = Functional::of(Quantity::FreeEnergy, order);
    let stationary = match scheme {
        Scheme::Minimum | Scheme::Global => f,
        Scheme::Pms(quantity) => Functional::of(quantity, order),
        Scheme::MeanField => f.orders(0..=1),
        Scheme::Fac { terms } => {
            let first = order + 1 - terms.max(varied.len());
            return (0..varied.len()).map(|fewer| f.orders(first + fewer..=order)).collect();
        }
    };
    varied.iter().map(|&a| stationary.by(Direction::Trial(a))).collect()
}

impl Scheme {
    /// Whether the condition is that f^(R) itself is stationary.
    pub(super) fn is_variational(self) -> bool {
        matches!(self, Self::Minimum | Self::Global | Self::Pms(Quantity::FreeEnergy))
    }
}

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
    pub evaluator: &'a Evaluator<T>,
    pub physical: Vec<T>,
    /// Where the descent starts, and the values of the parameters that are not varied.
    pub start: Vec<T>,
    pub setting: Setting,
    /// The conditions and their Jacobian, unless the generated Hessian gives them.
    probe: Option<Probe>,
}

impl<'a, T: Real> Problem<'a, T> {
    pub fn new(
        evaluator: &'a Evaluator<T>,
        physical: Vec<T>,
        start: Vec<T>,
        setting: Setting,
    ) -> Self {
        let probe = (!setting.scheme.is_variational()).then(|| {
            let conditions = conditions(setting.scheme, evaluator.order(), &setting.varied);
            let jacobian = conditions
                .iter()
                .flat_map(|c| setting.varied.iter().map(|&b| c.by(Direction::Trial(b))));
            evaluator.probe(conditions.iter().cloned().chain(jacobian).collect())
        });
        Self { evaluator, physical, start, setting, probe }
    }

    /// The same problem for a quick search in `f64`.
    pub fn rough<'b>(&self, evaluator: &'b Evaluator) -> Problem<'b, f64> {
        Problem::new(
            evaluator,
            to_doubles(&self.physical),
            to_doubles(&self.start),
            self.setting.clone(),
        )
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
        Self::new(self.evaluator, self.physical.clone(), self.start.clone(), setting)
    }

    /// All the trial parameters, given the leading varied ones.
    pub fn trial(&self, point: &[T]) -> Vec<T> {
        let mut trial = self.start.clone();
        self.setting.varied.iter().zip(point).for_each(|(&a, value)| trial[a].set(value));
        trial
    }

    pub fn point(&self, trial: &[T]) -> Vec<T> {
        self.setting.varied.iter().map(|&a| trial[a].clone()).collect()
    }

    pub fn steps(&self) -> Vec<f64> {
        self.setting.scales.iter().map(|scale| scale.range.step).collect()
    }

    /// The values of the conditions, and their Jacobian.
    pub fn system(&self, point: &[T]) -> Result<(Vec<T>, Matrix<T>)> {
        let (trial, varied) = (self.trial(point), &self.setting.varied);
        let Some(probe) = &self.probe else {
            let all =
                self.evaluator.derivatives(varied[varied.len() - 1] + 1, &self.physical, &trial)?;
            return Ok((
                self.point(&all.gradient),
                varied.iter().map(|&a| self.point(&all.hessian[a])).collect(),
            ));
        };
        let mut values = self.evaluator.measure(probe, &self.physical, &trial)?;
        let jacobian =
            values.split_off(varied.len()).chunks(varied.len()).map(<[T]>::to_vec).collect();
        Ok((values, jacobian))
    }

    /// The first minimum below `point`, for a condition that is a gradient.
    pub fn descend(&self, point: &[T]) -> Result<Vec<T>> {
        let ranges: Vec<Range> = self.setting.scales.iter().map(|scale| scale.range).collect();
        let slope = |point: &[T]| {
            self.system(point).map(|(gradient, hessian)| Derivatives { gradient, hessian })
        };
        // Near a critical point, each step gains less than a bit.
        let max_steps = 2000 + 8 * self.evaluator.bits();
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
        let powers = self.evaluator.model().trial_powers();
        let is_harmless = |a: usize| {
            powers[a].is_multiple_of(2)
                || self.setting.varied.contains(&a)
                || self.start[a].sign() == 0
        };
        self.evaluator.model().is_symmetric(&self.physical) && (0..powers.len()).all(is_harmless)
    }

    pub fn mirrored(&self, point: &[T]) -> Vec<T> {
        let powers = self.evaluator.model().trial_powers();
        let flip = |(x, &a): (&T, &usize)| if powers[a] % 2 == 1 { x.negated() } else { x.clone() };
        point.iter().zip(&self.setting.varied).map(flip).collect()
    }

    /// Makes j exactly zero where only rounding keeps it from the symmetric point. At a critical
    /// point, rounding moves j by its square root.
    pub fn snap(&self, mut point: Vec<T>) -> Vec<T> {
        let noise = point[0]
            .epsilon()
            .sqrt()
            .times(&point[0].real(1e3 * self.setting.scales[0].range.step));
        if self.is_symmetric() && point[0].abs() <= noise {
            point[0] = noise.real(0.0);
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
        self.evaluator.terms(Quantity::FreeEnergy, &self.physical, &self.trial(point))
    }

    pub fn free_energy(&self, point: &[T]) -> Result<T> {
        self.evaluator.free_energy(&self.physical, &self.trial(point))
    }
}
