//! The choices that a user makes before solving.

use super::problem::{Problem, Setting};
use super::scales::scales;
use super::solution::Solution;
use crate::error::{Error, Result};
use crate::evaluator::{Evaluator, FreeEnergy, PowerTrial};
use crate::model::Layout;
use crate::number::{Real, square};
use crate::scheme::{Scheme, check_scheme};

/// An expansion with a choice of scheme, varied parameters, starting point and box.
///
/// It starts out with the `minimum` scheme in j alone. See [`Evaluator::solver`].
#[derive(Clone, Debug)]
pub struct Solver<'a, T = f64> {
    pub(crate) expansion: &'a dyn FreeEnergy<T>,
    scheme: Scheme,
    pub(crate) varied: Vec<usize>,
    starts: Vec<Option<T>>,
    bounds: Vec<Option<[f64; 2]>>,
    guide: Option<Vec<f64>>,
}

impl<T: Real> Evaluator<T> {
    /// A solver, to be configured further.
    pub fn solver(&self) -> Solver<'_, T> {
        Solver::new(self)
    }

    /// The state at the first minimum of f in j.
    pub fn solve(&self, physical: &[T]) -> Result<Solution<T>> {
        self.solver().solve(physical)
    }
}

impl<T: Real> PowerTrial<T> {
    /// A solver, to be configured further. By default q is 0 and p is 3.
    ///
    /// Where q stays zero, f does not depend on p, which then keeps its starting value.
    pub fn solver(&self) -> Solver<'_, T> {
        Solver::new(self)
    }

    /// The first minimum of f below `start`, in the named trial parameters.
    pub fn solve(
        &self,
        physical: &[T],
        start: &[T],
        vary: &[impl AsRef<str>],
    ) -> Result<Solution<T>> {
        let mut solver = self.solver().vary(vary)?;
        self.check_physical(physical)?;
        self.check_trial(start)?;
        solver.starts = start.iter().cloned().map(Some).collect();
        solver.starts[Layout::J].take_if(|j| *j == physical[Layout::SOURCE]);
        solver.solve(physical)
    }
}

/// Refuses one side of a box unless it is finite and rising.
pub fn check_bounds(name: &str, low: f64, high: f64) -> Result<()> {
    if low < high && (high - low).is_finite() {
        Ok(())
    } else {
        Err(Error::InvalidInput(format!(
            "the bounds {low} and {high} of {name} are not finite and rising"
        )))
    }
}

/// Refuses a step that no finite difference can take.
pub fn check_step<T: Real>(epsilon: &T) -> Result<()> {
    if epsilon.sign() != 0 && epsilon.is_finite() {
        Ok(())
    } else {
        Err(Error::InvalidInput(
            "the step of a finite difference must be finite and not zero".into(),
        ))
    }
}

impl<'a, T: Real> Solver<'a, T> {
    pub(crate) fn new(expansion: &'a dyn FreeEnergy<T>) -> Self {
        let count = expansion.layout().roles().len();
        Self {
            expansion,
            scheme: Scheme::Minimum,
            varied: vec![Layout::J],
            starts: vec![None; count],
            bounds: vec![None; count],
            guide: None,
        }
    }

    /// Sets the scheme.
    pub fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// Sets the trial parameters to vary, which must include j.
    pub fn vary(self, names: &[impl AsRef<str>]) -> Result<Self> {
        let varied = self.expansion.layout().varied(self.expansion.model().name(), names)?;
        Ok(Self { varied, ..self })
    }

    /// Sets a trial parameter: its fixed value, or if it is varied, where the descent of the
    /// `minimum` scheme starts. By default it is the physical coupling.
    pub fn start(mut self, name: &str, value: T) -> Result<Self> {
        let position = self.position(name)?;
        self.starts[position] = Some(value);
        Ok(self)
    }

    /// Confines a trial parameter. No scheme gives a solution outside its bounds: `minimum` starts
    /// its descent inside them, and the others search between them.
    pub fn bounds(mut self, name: &str, low: f64, high: f64) -> Result<Self> {
        check_bounds(name, low, high)?;
        let position = self.position(name)?;
        self.bounds[position] = Some([low, high]);
        Ok(self)
    }

    /// Gives the trial parameters that these settings found in `f64`. The `minimum` scheme then
    /// goes on from there, and does not repeat the descent.
    #[doc(hidden)]
    pub fn refining(self, trial: Vec<f64>) -> Self {
        Self { guide: Some(trial), ..self }
    }

    /// The box at these physical parameters: the bounds of each varied parameter.
    ///
    /// By default it is centred on the physical couplings, and holds twice the largest mean field.
    /// The `minimum` scheme keeps only to the bounds that were set.
    pub fn search_box(&self, physical: &[T]) -> Result<Vec<[f64; 2]>> {
        Ok(self.problem(physical)?.setting.bounds)
    }

    /// The state that the scheme selects, with warnings if it should not be trusted.
    /// Of two mirror-image states, it gives the one with ⟨φ⟩ > 0.
    pub fn solve(&self, physical: &[T]) -> Result<Solution<T>> {
        let (problem, point) = self.select(physical)?;
        let mut solution = problem.solution(&point)?;
        solution.warnings = problem.diagnose(&solution)?;
        Ok(solution)
    }

    /// Only the trial parameters of [`solve`](Self::solve), without its observables and checks.
    pub fn optimum(&self, physical: &[T]) -> Result<Vec<T>> {
        let (problem, point) = self.select(physical)?;
        Ok(problem.trial(&point))
    }

    /// Every point in the box that meets the scheme's condition, by rising j, without warnings.
    /// For `minimum` and `global` these are all the stationary points of f.
    #[inline(never)]
    pub fn stationary(&self, physical: &[T]) -> Result<Vec<Solution<T>>> {
        let problem = self.problem(physical)?;
        let points = match problem.exact_point() {
            Some(exact) => vec![exact],
            None => problem.solutions()?,
        };
        let mut states = Vec::new();
        for point in points.iter().filter(|point| self.is_within_bounds(&problem.trial(point))) {
            let (problem, point) = problem.without_idle(point);
            states.push(problem.solution(&point)?);
        }
        Ok(states)
    }

    /// ⟨φ⟩ and χ as Evans and Ivin take them, by a forward and a central difference of the
    /// optimised f with step `epsilon` in J. It follows the branch of `solution`.
    #[inline(never)]
    pub fn finite_differences(
        &self,
        physical: &[T],
        solution: &Solution<T>,
        epsilon: &T,
    ) -> Result<(T, T)> {
        self.expansion.check_trial(&solution.trial)?;
        check_step(epsilon)?;
        if square(epsilon) < solution.f.epsilon() * 1e3 {
            return Err(Error::OutOfRange(
                "the step is too small for a second difference at this precision".into(),
            ));
        }
        let shifted = |step: T| {
            let mut physical = self.problem(physical)?.physical;
            physical[Layout::SOURCE].increase(&step);
            let problem = self.problem(&physical)?;
            let (problem, from) = problem.without_idle(&problem.point(&solution.trial));
            let point = match (problem.exact_point(), self.scheme) {
                (Some(exact), _) => exact,
                (None, Scheme::Minimum | Scheme::Global) => problem.descend(&from)?,
                (None, _) => problem
                    .polish(&from)
                    .ok_or(Error::NotConverged("following the solution to J ± epsilon"))?,
            };
            problem.free_energy(&point)
        };
        let rise = shifted(epsilon.clone())? - &solution.f;
        let fall = solution.f.clone() - shifted(-epsilon.clone())?;
        Ok((rise.clone() / epsilon, (fall - rise) / square(epsilon)))
    }

    /// The `minimum` scheme in the same parameters, starting from `trial`.
    pub(crate) fn resuming(&self, trial: Option<&[T]>) -> Self {
        let mut solver = Self { varied: self.varied.clone(), ..Self::new(self.expansion) };
        if let Some(trial) = trial {
            for &a in &self.varied {
                solver.starts[a] = Some(trial[a].clone());
            }
        }
        solver
    }

    /// The solution, without the search for rivals.
    #[doc(hidden)]
    pub fn unchecked(&self, physical: &[T]) -> Result<Solution<T>> {
        let (problem, point) = self.select(physical)?;
        problem.solution(&point)
    }

    /// Whether a believable minimum lies below the state at v = p.
    #[inline(never)]
    pub(crate) fn has_lower_minimum(&self, physical: &[T]) -> Result<bool> {
        let problem = Self::new(self.expansion).problem(physical)?;
        let point = problem.point(&problem.start);
        let (f, error) =
            (problem.free_energy(&point)?.to_f64(), problem.truncation_error(&point)?.to_f64());
        Ok(problem.rivals(0.0).iter().any(|rival| rival.undercuts(f, error)))
    }

    fn position(&self, name: &str) -> Result<usize> {
        self.expansion.layout().trial_position(self.expansion.model().name(), name)
    }

    fn is_within_bounds(&self, trial: &[T]) -> bool {
        trial.iter().zip(&self.bounds).all(|(value, bounds)| {
            bounds.is_none_or(|[low, high]| (low..=high).contains(&value.to_f64()))
        })
    }

    #[inline(never)]
    fn problem(&self, physical: &[T]) -> Result<Problem<'a, T>> {
        let expansion = self.expansion;
        let zero = self.expansion.zero();
        expansion.check_physical(physical)?;
        let physical: Vec<T> = physical.iter().map(|value| zero.clone() + value).collect();
        let centres = expansion.layout().default_trial(&physical, |n| zero.integer(n));
        let mut start = centres.clone();
        for (value, given) in start.iter_mut().zip(&self.starts) {
            if let Some(given) = given {
                *value = zero.clone() + given;
            }
        }
        expansion.check_trial(&start)?;
        check_scheme(self.scheme, expansion.order(), self.varied.len())?;

        let offset = |a: usize| {
            if self.varied.contains(&a) { 0.0 } else { (start[a].clone() - &centres[a]).to_f64() }
        };
        let offsets: Vec<f64> = (0..start.len()).map(offset).collect();
        let all_scales = scales(expansion, &physical, &offsets)?;
        let (mut scales, mut bounds) = (Vec::new(), Vec::new());
        for &a in &self.varied {
            let centre = centres[a].to_f64();
            let half_width = all_scales[a].half_width;
            scales.push(all_scales[a].clone());
            bounds.push(self.bounds[a].unwrap_or([centre - half_width, centre + half_width]));
            if let (Some([low, high]), Scheme::Minimum) = (self.bounds[a], self.scheme)
                && !(low..=high).contains(&start[a].to_f64())
            {
                start[a] = zero.real(start[a].to_f64().clamp(low, high));
            }
        }
        let setting = Setting { scheme: self.scheme, varied: self.varied.clone(), scales, bounds };
        Ok(Problem::new(expansion, physical, start, setting))
    }

    /// The point that the scheme selects, with the problem in the parameters that matter there.
    #[inline(never)]
    fn select(&self, physical: &[T]) -> Result<(Problem<'a, T>, Vec<T>)> {
        let problem = self.problem(physical)?;
        let has_start = self.starts[Layout::J].is_some();
        let mut point = problem.select(has_start, self.guide.as_deref())?;
        let is_allowed = |point: &[T]| self.is_within_bounds(&problem.trial(point));
        let mirrored = problem.mirrored(&point);
        if problem.is_symmetric()
            && problem.in_box(&mirrored)
            && (!is_allowed(&point) || (!has_start && problem.phi(&point)?.sign() < 0))
        {
            point = mirrored;
        }
        if !is_allowed(&point) {
            let trial: Vec<f64> = problem.trial(&point).iter().map(Real::to_f64).collect();
            return Err(Error::NoSolution(format!(
                "the solution, at {trial:.3?}, lies outside the bounds that were set"
            )));
        }
        Ok(problem.without_idle(&point))
    }
}
