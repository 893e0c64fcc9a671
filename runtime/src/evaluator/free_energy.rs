//! What the schemes need of an expansion: f, ⟨φ⟩ and χ, order by order, and their derivatives.

use std::fmt::Debug;
use std::ops::RangeInclusive;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::functional::{Direction, Functional};
use super::summary::Surroundings;
use super::{Derivatives, Evaluator, Function, LatticeSummary, Potential, Quantity};
use crate::error::Result;
use crate::model::{Layout, Model};
use crate::number::Real;

/// A parameter to differentiate by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Variable {
    Trial(usize),
    Source,
    Kappa,
    Mu,
}

/// The terms of some orders of a quantity, summed and then differentiated.
#[derive(Clone, Debug)]
pub(crate) struct Derivative {
    pub quantity: Quantity,
    pub orders: RangeInclusive<usize>,
    pub variables: Vec<Variable>,
}

impl Derivative {
    /// The sum itself.
    pub fn of(quantity: Quantity, orders: RangeInclusive<usize>) -> Self {
        Self { quantity, orders, variables: Vec::new() }
    }

    pub fn by(&self, variable: Variable) -> Self {
        Self { variables: [&self.variables[..], &[variable]].concat(), ..self.clone() }
    }

    /// The same in terms of W, where every trial parameter is a coupling.
    pub(super) fn functional(&self, order: usize) -> Functional {
        let mut functional = Functional::of(self.quantity, order).orders(self.orders.clone());
        for variable in &self.variables {
            functional = functional.by(match *variable {
                Variable::Trial(parameter) => Direction::Trial(parameter),
                Variable::Source => Direction::Physical(Layout::J),
                Variable::Kappa => Direction::Kappa,
                Variable::Mu => Direction::Mu,
            });
        }
        functional
    }
}

/// Gives a fixed list of derivatives at any physical and trial parameters.
pub(crate) type Measure<'a, T> = Box<dyn Fn(&[T], &[T]) -> Result<Vec<T>> + 'a>;

/// A truncated free energy. The methods with a body are there to be replaced by faster ones.
pub(crate) trait FreeEnergy<T>: Debug + Send + Sync + RefUnwindSafe {
    fn model(&self) -> &Model;
    fn layout(&self) -> &Layout;
    fn lattice(&self) -> &LatticeSummary;
    fn order(&self) -> usize;
    /// Zero at the working precision.
    fn zero(&self) -> &T;
    fn check_physical(&self, physical: &[T]) -> Result<()>;
    fn check_trial(&self, trial: &[T]) -> Result<()>;
    /// The same expansion for a quick search.
    fn in_doubles(&self) -> Box<dyn FreeEnergy<f64>>;
    fn measure(&self, wanted: &[Derivative]) -> Measure<'_, T>;

    /// The same model at fixed ⟨φ⟩, as a second opinion.
    fn potential(&self) -> Option<&Potential>;

    fn surroundings(&self, physical: &[T]) -> Surroundings
    where
        T: Real,
    {
        self.lattice().surroundings(self.layout(), physical, self.order())
    }

    /// Whether f cannot depend on μ here. With no source in either action, charge flows only in
    /// loops, and a loop feels μ only if it winds round time.
    fn is_blind_to_mu(&self, physical: &[T], trial: &[T]) -> bool
    where
        T: Real,
    {
        physical[Layout::SOURCE].sign() == 0
            && trial[Layout::J].sign() == 0
            && self.lattice().period_within(self.order()).is_none()
    }

    /// Whether a slope costs so much that a descent should do all but its last steps in `f64`.
    fn is_costly(&self) -> bool {
        false
    }

    fn evaluate(&self, quantity: Quantity, physical: &[T], trial: &[T]) -> Result<T> {
        let total = Derivative::of(quantity, 0..=self.order());
        Ok(self.measure(&[total])(physical, trial)?.swap_remove(0))
    }

    fn terms(&self, quantity: Quantity, physical: &[T], trial: &[T]) -> Result<Vec<T>> {
        let terms: Vec<_> = (0..=self.order()).map(|r| Derivative::of(quantity, r..=r)).collect();
        self.measure(&terms)(physical, trial)
    }

    /// The gradient and Hessian of f in the `varied` trial parameters.
    fn slope(&self, varied: &[usize], physical: &[T], trial: &[T]) -> Result<Derivatives<T>>
    where
        T: Clone,
    {
        let f = Derivative::of(Quantity::FreeEnergy, 0..=self.order());
        let gradient: Vec<_> = varied.iter().map(|&a| f.by(Variable::Trial(a))).collect();
        let values = self.measure(&Derivative::with_jacobian(&gradient, varied))(physical, trial)?;
        Ok(Derivatives::from_list(values, varied.len()))
    }

    /// ∂f/∂j and ∂²f/∂j² in `f64`, for each row of `trials`, with NaN where they do not exist.
    /// It gives nothing unless that is quicker than one row at a time.
    fn slopes_in_j(&self, _physical: &[f64], _trials: &[f64]) -> Option<Vec<f64>> {
        None
    }
}

impl Derivative {
    /// The `functions`, and then the derivatives of each by the `varied` trial parameters.
    pub fn with_jacobian(functions: &[Self], varied: &[usize]) -> Vec<Self> {
        let mut list = functions.to_vec();
        for function in functions {
            list.extend(varied.iter().map(|&a| function.by(Variable::Trial(a))));
        }
        list
    }
}

impl<T: Clone> Derivatives<T> {
    /// From `count` first derivatives, followed by the rows of the second.
    pub(crate) fn from_list(mut values: Vec<T>, count: usize) -> Self {
        let hessian = values.split_off(count).chunks(count).map(<[T]>::to_vec).collect();
        Self { gradient: values, hessian }
    }
}

impl<T: Real> FreeEnergy<T> for Evaluator<T> {
    fn model(&self) -> &Model {
        self.model()
    }

    fn layout(&self) -> &Layout {
        self.model().layout()
    }

    fn lattice(&self) -> &LatticeSummary {
        self.lattice()
    }

    fn order(&self) -> usize {
        self.order()
    }

    fn zero(&self) -> &T {
        &self.zero
    }

    fn check_physical(&self, physical: &[T]) -> Result<()> {
        self.check_physical(physical)
    }

    fn check_trial(&self, trial: &[T]) -> Result<()> {
        self.check_trial(trial)
    }

    fn in_doubles(&self) -> Box<dyn FreeEnergy<f64>> {
        Box::new(Evaluator::sharing(Arc::clone(&self.definition)))
    }

    fn potential(&self) -> Option<&Potential> {
        self.definition.potential.as_ref()
    }

    fn measure(&self, wanted: &[Derivative]) -> Measure<'_, T> {
        let probe = self.probe(wanted.iter().map(|each| each.functional(self.order())).collect());
        Box::new(move |physical, trial| self.measure(&probe, physical, trial))
    }

    fn evaluate(&self, quantity: Quantity, physical: &[T], trial: &[T]) -> Result<T> {
        self.evaluate(quantity, physical, trial)
    }

    fn terms(&self, quantity: Quantity, physical: &[T], trial: &[T]) -> Result<Vec<T>> {
        self.terms(quantity, physical, trial)
    }

    fn slopes_in_j(&self, physical: &[f64], trials: &[f64]) -> Option<Vec<f64>> {
        let mut slopes = vec![f64::NAN; 2 * trials.len() / self.model().trial_terms().len()];
        let doubles = Evaluator::sharing(Arc::clone(&self.definition));
        _ = doubles.call_batch(Function::Hessian(1), 2, physical, trials, &mut slopes);
        Some(slopes)
    }

    fn slope(&self, varied: &[usize], physical: &[T], trial: &[T]) -> Result<Derivatives<T>> {
        if let [Layout::J] = varied {
            let mut outputs = [self.zero.clone(), self.zero.clone()];
            self.call(Function::Hessian(1), physical, trial, &mut outputs)?;
            let [slope, curvature] = outputs;
            return Ok(Derivatives { gradient: vec![slope], hessian: vec![vec![curvature]] });
        }
        let all = self.derivatives(varied[varied.len() - 1] + 1, physical, trial)?;
        let pick = |row: &[T]| varied.iter().map(|&a| row[a].clone()).collect();
        let hessian = varied.iter().map(|&a| pick(&all.hessian[a])).collect();
        Ok(Derivatives { gradient: pick(&all.gradient), hessian })
    }
}
