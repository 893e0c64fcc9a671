//! Fixing the trial parameters.

mod descent;
mod diagnose;
mod observables;
mod power_trial;
mod problem;
mod root;
mod scales;
mod search;
mod simplex;
mod solution;

pub use power_trial::{PowerTrial, power_trial};
use problem::{Problem, Setting};
pub(crate) use root::bracketed_zero;
pub(crate) use scales::spreads;
pub use simplex::simplex;
pub use solution::{Kind, Scheme, Solution, Warning};

use crate::error::{Error, Result};
use crate::evaluator::Evaluator;
use crate::model::MAX_TERMS;
use crate::number::{Real, to_doubles};

/// An evaluator with a choice of scheme, varied parameters, starting point and box.
///
/// It starts out with the `minimum` scheme in j alone. See [`Evaluator::solver`].
#[derive(Clone, Debug)]
pub struct Solver<'a, T = f64> {
    pub(crate) evaluator: &'a Evaluator<T>,
    scheme: Scheme,
    pub(crate) varied: Vec<usize>,
    starts: Vec<Option<T>>,
    bounds: Vec<Option<[f64; 2]>>,
}

impl<T: Real> Evaluator<T> {
    /// A solver, to be configured further.
    pub fn solver(&self) -> Solver<'_, T> {
        let count = self.model().trial_terms().len();
        Solver {
            evaluator: self,
            scheme: Scheme::Minimum,
            varied: vec![0],
            starts: vec![None; count],
            bounds: vec![None; count],
        }
    }

    /// The state at the first minimum of f in j.
    pub fn solve(&self, physical: &[T]) -> Result<Solution<T>> {
        self.solver().solve(physical)
    }
}

impl<'a, T: Real> Solver<'a, T> {
    /// Sets the scheme.
    pub fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// Sets the trial parameters to vary, which must include j.
    pub fn vary(self, names: &[impl AsRef<str>]) -> Result<Self> {
        Ok(Self { varied: self.evaluator.model().trial_indices(names)?, ..self })
    }

    /// Sets a trial parameter: where the descent starts if it is varied, and else its fixed value.
    /// By default it is the physical coupling.
    pub fn start(mut self, name: &str, value: T) -> Result<Self> {
        let index = self.index_of(name)?;
        self.starts[index] = Some(value);
        Ok(self)
    }

    /// Sets one side of the box that every scheme but `minimum` searches.
    pub fn bounds(mut self, name: &str, low: f64, high: f64) -> Result<Self> {
        if !(low < high && (high - low).is_finite()) {
            return Err(Error::InvalidInput(format!(
                "the bounds {low} and {high} of {name} are not finite and rising"
            )));
        }
        let index = self.index_of(name)?;
        self.bounds[index] = Some([low, high]);
        Ok(self)
    }

    /// The box at these physical parameters: the bounds of each varied parameter.
    ///
    /// By default it is centred on the physical couplings, and holds twice the largest mean field.
    pub fn search_box(&self, physical: &[T]) -> Result<Vec<[f64; 2]>> {
        Ok(self.problem(physical)?.setting.bounds)
    }

    /// The state that the scheme selects, with warnings if it should not be trusted.
    /// Of two mirror-image states, it gives the one with ⟨φ⟩ > 0.
    pub fn solve(&self, physical: &[T]) -> Result<Solution<T>> {
        let problem = self.problem(physical)?;
        let mut solution = problem.solution(&self.select(&problem)?)?;
        solution.warnings = problem.diagnose(&solution)?;
        Ok(solution)
    }

    /// Only the trial parameters of [`solve`](Self::solve), without its observables and checks.
    pub fn optimum(&self, physical: &[T]) -> Result<Vec<T>> {
        let problem = self.problem(physical)?;
        Ok(problem.trial(&self.select(&problem)?))
    }

    /// Every point in the box that meets the scheme's condition, by rising j, without warnings.
    /// For `minimum` and `global` these are all the stationary points of f.
    pub fn stationary(&self, physical: &[T]) -> Result<Vec<Solution<T>>> {
        let problem = self.problem(physical)?;
        let points = if physical[0].sign() == 0 {
            vec![free_point(&problem)]
        } else {
            problem.solutions()?
        };
        points.iter().map(|point| problem.solution(point)).collect()
    }

    /// ⟨φ⟩ and χ as Evans and Ivin take them, by a forward and a central difference of the
    /// optimised f with step `epsilon` in J. It follows the branch of `solution`.
    pub fn finite_differences(
        &self,
        physical: &[T],
        solution: &Solution<T>,
        epsilon: &T,
    ) -> Result<(T, T)> {
        self.evaluator.check_trial(&solution.trial)?;
        if epsilon.sign() == 0 || !epsilon.is_finite() {
            return Err(Error::InvalidInput(
                "the step of a finite difference must be finite and not zero".into(),
            ));
        }
        if epsilon.times(epsilon) < solution.f.epsilon().times(&epsilon.real(1e3)) {
            return Err(Error::OutOfRange(
                "the step is too small for a second difference at this precision".into(),
            ));
        }
        let shifted = |step: &T| {
            let mut physical = self.problem(physical)?.physical;
            physical[1].increase(step);
            let problem = self.problem(&physical)?;
            let from = problem.point(&solution.trial);
            let point = match self.scheme {
                _ if physical[0].sign() == 0 => free_point(&problem),
                Scheme::Minimum | Scheme::Global => problem.descend(&from)?,
                _ => problem
                    .polish(&from)
                    .ok_or(Error::NotConverged("following the solution to J ± epsilon"))?,
            };
            problem.free_energy(&point)
        };
        let (rise, fall) =
            (shifted(epsilon)?.minus(&solution.f), solution.f.minus(&shifted(&epsilon.negated())?));
        Ok((rise.over(epsilon), fall.minus(&rise).over(&epsilon.times(epsilon))))
    }

    /// The same solver in the `minimum` scheme, starting from `trial`.
    pub(crate) fn resuming(&self, trial: Option<&[T]>) -> Self {
        let mut solver =
            Self { scheme: Scheme::Minimum, starts: vec![None; self.starts.len()], ..self.clone() };
        if let Some(trial) = trial {
            self.varied.iter().for_each(|&a| solver.starts[a] = Some(trial[a].clone()));
        }
        solver
    }

    /// The solution at the first minimum, without the search for rivals.
    pub(crate) fn unchecked(&self, physical: &[T]) -> Result<Solution<T>> {
        let problem = self.problem(physical)?;
        problem.solution(&self.select(&problem)?)
    }

    /// Whether a believable minimum lies below the state at v = p.
    pub(crate) fn has_lower_minimum(&self, physical: &[T]) -> Result<bool> {
        let problem = self.resuming(None).problem(physical)?.narrowed(Scheme::Minimum, 1);
        let point = problem.point(&problem.start);
        let (f, error) =
            (problem.free_energy(&point)?.to_f64(), problem.truncation_error(&point)?.to_f64());
        Ok(problem.rivals(0.0).iter().any(|rival| rival.undercuts(f, error)))
    }

    fn index_of(&self, name: &str) -> Result<usize> {
        Ok(self.evaluator.model().trial_indices(&["j", name])?.pop().unwrap_or(0))
    }

    fn problem(&self, physical: &[T]) -> Result<Problem<'a, T>> {
        let (evaluator, model) = (self.evaluator, self.evaluator.model());
        evaluator.check_physical(physical)?;
        let at_precision = |value: &T| evaluator.zero().plus(value);
        let physical: Vec<T> = physical.iter().map(at_precision).collect();
        let centres = model.physical_trial(&physical);
        let start: Vec<T> = self
            .starts
            .iter()
            .zip(&centres)
            .map(|(given, p)| at_precision(given.as_ref().unwrap_or(p)))
            .collect();
        evaluator.check_trial(&start)?;
        let most_terms = evaluator.order().min(MAX_TERMS);
        if let Scheme::Fac { terms } = self.scheme
            && (terms == 0 || terms.max(self.varied.len()) > most_terms)
        {
            return Err(Error::InvalidInput(format!(
                "fac can make 1 to {most_terms} terms vanish here, with no more parameters than that"
            )));
        }
        let all_scales = scales::scales(model, evaluator.lattice().coordination, &physical)?;
        let scales: Vec<_> = self.varied.iter().map(|&a| all_scales[a].clone()).collect();
        let centres = to_doubles(&centres);
        let default =
            |a: usize| [-1.0, 1.0].map(|side| centres[a] + side * all_scales[a].half_width);
        let bounds = self.varied.iter().map(|&a| self.bounds[a].unwrap_or(default(a))).collect();
        Ok(Problem::new(
            evaluator,
            physical,
            start,
            Setting { scheme: self.scheme, varied: self.varied.clone(), scales, bounds },
        ))
    }

    fn select(&self, problem: &Problem<T>) -> Result<Vec<T>> {
        let point = match self.scheme {
            _ if problem.physical[0].sign() == 0 => free_point(problem),
            Scheme::Minimum => first_minimum(problem, self.starts[0].is_none())?,
            _ => best_in_box(problem)?,
        };
        let mirrored = problem.mirrored(&point);
        let is_reversed = problem.is_symmetric()
            && self.starts[0].is_none()
            && problem.in_box(&mirrored)
            && self.evaluator.phi(&problem.physical, &problem.trial(&point))?.sign() < 0;
        Ok(if is_reversed { mirrored } else { point })
    }
}

/// Without hopping, v = p is exact and meets every condition.
fn free_point<T: Real>(problem: &Problem<T>) -> Vec<T> {
    problem.point(&problem.evaluator.model().physical_trial(&problem.physical))
}

/// Descends in j first, which breaks the symmetry, and only then frees the other parameters.
fn first_minimum<T: Real>(problem: &Problem<T>, j_first: bool) -> Result<Vec<T>> {
    let mut point = problem.point(&problem.start);
    let explain = |error: Error, advice: String| match error {
        Error::NoSolution(reason) => Error::NoSolution(format!("{reason}; {advice}")),
        other => other,
    };
    if j_first || point.len() == 1 {
        let advice = "there is no minimum: try another order, or --scheme pms or mean-field";
        point[0] = problem
            .narrowed(Scheme::Minimum, 1)
            .descend(&point[..1])
            .map_err(|e| explain(e, advice.into()))?
            .swap_remove(0);
    }
    if point.len() == 1 {
        return Ok(point);
    }
    problem
        .descend(&point)
        .map_err(|error| explain(error, problem.explain_flight(&point).to_string()))
}

fn best_in_box<T: Real>(problem: &Problem<T>) -> Result<Vec<T>> {
    let scheme = problem.setting.scheme;
    let mut best: Option<(T, Vec<T>)> = None;
    for point in problem.solutions()? {
        let score = match scheme {
            Scheme::Global if !matches!(problem.kind(&point)?, Kind::Minimum | Kind::Flat) => {
                continue;
            }
            Scheme::Pms(_) => {
                let curvatures = problem.curvatures(&point)?;
                crate::number::dot(&curvatures, &curvatures)
            }
            // Near its critical point, the first-order f is too flat to rank by.
            Scheme::MeanField if !matches!(problem.kind(&point)?, Kind::Minimum | Kind::Flat) => {
                continue;
            }
            Scheme::MeanField => problem.terms(&point).map(|terms| terms[0].plus(&terms[1]))?,
            _ => problem.free_energy(&point)?,
        };
        if best.as_ref().is_none_or(|(lowest, _)| score < *lowest) {
            best = Some((score, point));
        }
    }
    best.map(|(_, point)| point).ok_or_else(|| {
        let wanted = match scheme {
            Scheme::Pms(_) => "stationary point",
            Scheme::Fac { .. } => "zero of the last terms",
            _ => "minimum",
        };
        Error::NoSolution(format!("there is no {wanted} in the box {:.3?}", problem.setting.bounds))
    })
}
