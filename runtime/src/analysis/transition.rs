//! What kind of transition a critical point is, and whether the neighbouring orders agree.

use std::fmt;

use crate::error::{Error, Result};
use crate::evaluator::{Derivative, Quantity, Variable};
use crate::linear::{Matrix, solve};
use crate::model::Layout;
use crate::number::{Real, dot, power, square};
use crate::optimise::Solver;
use crate::remedy::Remedy;
use crate::warning::Warning;

/// A point that only follows the order moves by 2/R of itself in two orders, and a true one by
/// about 1/R². The limit is this over R.
const MAX_DRIFT: f64 = 1.2;

/// What happens at a critical point, or on the way from one phase to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Transition {
    /// ⟨φ⟩ rises from zero.
    Continuous,
    /// ⟨φ⟩ jumps. The critical point of a truncation is then only a spinodal.
    FirstOrder,
    /// There is no transition, as on a chain.
    None,
    /// The neighbouring orders disagree about the point or its kind.
    Doubtful,
    /// The series cannot tell the kind of the model's own transition.
    Undecided,
}

impl fmt::Display for Transition {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Continuous => "continuous",
            Self::FirstOrder => "first-order",
            Self::None => "none",
            Self::Doubtful => "doubtful",
            Self::Undecided => "undecided",
        })
    }
}

/// The point at which the symmetric state loses its stability.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Critical<T> {
    /// The critical value of the parameter that was solved for.
    pub value: T,
    /// All the physical parameters there.
    pub physical: Vec<T>,
    /// Whether the solution of this order leaves the symmetric state continuously.
    pub is_continuous: bool,
    /// What that says of the model.
    pub transition: Transition,
    /// The largest relative distance in κ to the points of the two orders below, if they have any.
    pub drift: Option<f64>,
    /// Reasons to distrust the point.
    pub warnings: Vec<Warning>,
}

/// The critical point of one order, in j alone.
#[derive(Clone, Copy)]
struct Neighbour {
    /// From the given κ, and relative to it.
    distance: f64,
    is_rising: bool,
    /// The j⁴ term over the square of the amplitude of χ.
    quartic: f64,
}

/// Whether the j⁴ terms of an order and of the two below, each over the square of its amplitude of χ,
/// mark a first-order transition. Odd and even orders zigzag, so they are averaged. A truncation shifts
/// a tricritical point by about 1/R, so a smaller term decides nothing.
pub(super) fn falls_clearly(order: usize, quartics: &[f64]) -> bool {
    let (mut sum, mut total) = (0.0, 0.0);
    for (quartic, weight) in quartics.iter().zip([1.0, 2.0, 1.0]) {
        if quartic.is_finite() {
            sum += weight * quartic;
            total += weight;
        }
    }
    sum < -total / order as f64
}

/// Whether a j⁴ term is positive. The Gaussian model has none, so rounding must not decide.
fn is_rising<T: Real>(quartic: &T, chi: &T) -> bool {
    *quartic > -(square(chi) * chi.epsilon().sqrt())
}

impl<T: Real> Solver<'_, T> {
    fn symmetric_state(&self, physical: &[T]) -> Vec<T> {
        self.expansion.layout().default_trial(physical, |n| self.expansion.zero().integer(n))
    }

    pub(super) fn site_variance(&self, physical: &[T]) -> Result<T> {
        let mut free = physical.to_vec();
        free[Layout::KAPPA] = self.expansion.zero().clone();
        self.symmetric_chi(&free)
    }

    pub(super) fn curvature(&self, physical: &[T]) -> Result<T> {
        let slope =
            self.expansion.slope(&[Layout::J], physical, &self.symmetric_state(physical))?;
        Ok(slope.hessian[0][0].clone())
    }

    /// The Hessian of f in the varied parameters other than j, in which the symmetric state must be stationary.
    pub(super) fn stiffness_of_others(&self, physical: &[T]) -> Result<Matrix<T>> {
        let others = &self.varied[1..];
        if others.is_empty() {
            return Ok(Matrix::new());
        }
        let slope = self.expansion.slope(others, physical, &self.symmetric_state(physical))?;
        if slope.gradient.iter().any(|rise| rise.sign() != 0) {
            return Err(Error::no_solution(
                "with more than j varied, the symmetric state v = p is not stationary, and f has no \
                 minimum near it, as at even orders and on lattices with odd loops",
                &[Remedy::VaryOnlyJ],
            ));
        }
        Ok(slope.hessian)
    }

    /// ∂⁴f/∂j⁴ at the symmetric state, with the other varied parameters relaxed.
    fn quartic(&self, physical: &[T]) -> Result<T> {
        let trial = self.symmetric_state(physical);
        let others = &self.varied[1..];
        let j = Variable::Trial(Layout::J);
        let f_jj = Derivative::of(Quantity::FreeEnergy, 0..=self.expansion.order()).by(j).by(j);
        let measure = |wanted: &[Derivative]| self.expansion.measure(wanted)(physical, &trial);
        let bare = measure(&[f_jj.by(j).by(j)])?.swap_remove(0);
        if others.is_empty() {
            return Ok(bare);
        }
        let stiffness = self.stiffness_of_others(physical)?;
        let mixed: Vec<_> = others.iter().map(|&a| f_jj.by(Variable::Trial(a))).collect();
        let mixed = measure(&mixed)?;
        Ok(match solve(stiffness, &mixed) {
            Some(shift) => bare - dot(&mixed, &shift) * 3.0,
            None => bare,
        })
    }

    fn symmetric_chi(&self, physical: &[T]) -> Result<T> {
        self.expansion.evaluate(Quantity::Chi, physical, &self.symmetric_state(physical))
    }

    /// The points of this order and of the two below it, from the highest down.
    fn neighbours(&self, physical: &[T]) -> Result<Vec<Option<Neighbour>>> {
        let top = self.expansion.order();
        let orders: Vec<usize> = (top.saturating_sub(2).max(1)..=top).rev().collect();
        let j = Variable::Trial(Layout::J);
        let f_jj = |&order: &usize| Derivative::of(Quantity::FreeEnergy, 0..=order).by(j).by(j);
        let curvatures: Vec<Derivative> = orders.iter().map(f_jj).collect();
        let (layout, kappa) = (self.expansion.layout(), &physical[Layout::KAPPA]);
        let at = |factor: &T, wanted: &[Derivative]| {
            let scaled = layout.physical(&(kappa.clone() * factor), layout.beside_kappa(physical));
            self.expansion.measure(wanted)(&scaled, &self.symmetric_state(physical))
        };
        let two = kappa.real(2.0);
        let (here, doubled) = (at(&kappa.real(1.0), &curvatures)?, at(&two, &curvatures)?);
        let chi = self.symmetric_chi(physical)?;
        let mut neighbours = Vec::new();
        for (index, &order) in orders.iter().enumerate() {
            // The curvature is κ^(n−1) times a linear function.
            let slope = here[index].clone() - doubled[index].clone() / power(&two, order - 1);
            let factor = here[index].clone() / &slope + 1.0;
            if !factor.is_finite() || factor.sign() <= 0 {
                neighbours.push(None);
                continue;
            }
            let amplitude = (slope + &here[index]) * power(&factor, order - 1);
            let quartic = at(&factor, &[curvatures[index].by(j).by(j)])?.swap_remove(0);
            neighbours.push(Some(Neighbour {
                distance: (factor - 1.0).abs().to_f64(),
                is_rising: is_rising(&quartic, &chi),
                quartic: (quartic / square(&amplitude)).to_f64(),
            }));
        }
        Ok(neighbours)
    }

    /// Whether the two orders below bear out the point and its kind.
    fn is_confirmed(&self, mut is_continuous: bool, neighbours: &[Option<Neighbour>]) -> bool {
        let order = self.expansion.order();
        let (own, below) = (neighbours[0], &neighbours[1..]);
        if self.varied.len() > 1 {
            // The other parameters relax only at some orders, so j alone must stand for them.
            is_continuous = own.is_some_and(|own| own.is_rising);
        }
        if is_continuous {
            let agrees =
                |lower: Neighbour| lower.is_rising && lower.distance * (order as f64) < MAX_DRIFT;
            return below.iter().all(|lower| lower.is_some_and(agrees));
        }
        // A spinodal marks no transition, so only its kind has to hold.
        let quartic = |point: &Option<Neighbour>| point.map_or(f64::NAN, |point| point.quartic);
        falls_clearly(order, &neighbours.iter().map(quartic).collect::<Vec<f64>>())
    }

    /// Reads the order of the transition from the j⁴ term of f, and from any lower minimum.
    #[inline(never)]
    pub(super) fn classify(&self, physical: Vec<T>, solved: usize) -> Result<Critical<T>> {
        let is_continuous = is_rising(&self.quartic(&physical)?, &self.symmetric_chi(&physical)?)
            && !self.has_lower_minimum(&physical)?;
        let order = self.expansion.order();
        let neighbours = self.neighbours(&physical)?;
        let drift = neighbours[1..].iter().flatten().map(|lower| lower.distance).reduce(f64::max);
        let dimension = self.expansion.surroundings(&physical).dimension;
        let (transition, mut warnings) = match (dimension, is_continuous) {
            (1, _) => (Transition::None, vec![Warning::OneDimension]),
            (dimension, _) if !self.expansion.model().can_order(dimension) => {
                (Transition::None, vec![Warning::NoOrder])
            }
            _ if !self.is_confirmed(is_continuous, &neighbours) => {
                (Transition::Doubtful, vec![Warning::Doubtful])
            }
            (_, true) => (Transition::Continuous, Vec::new()),
            (_, false) => (Transition::FirstOrder, vec![Warning::Spinodal]),
        };
        warnings.extend(Warning::of_period(self.expansion.lattice(), order));
        let value = physical[solved].clone();
        Ok(Critical { value, physical, is_continuous, transition, drift, warnings })
    }
}
