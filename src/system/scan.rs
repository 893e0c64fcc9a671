//! Running a calculation on one system: once, or for many cases on all cores.

use std::sync::atomic::{AtomicUsize, Ordering};

use lattice_lde_runtime::Warning;
use lattice_lde_runtime::internal::map_in_parallel;

use super::calculation::{Answer, Calculation, Need, Question};
use super::engine::Engine;
use super::error::{Result, refuse};
use super::monitor::{Monitor, Stage};
use super::parameters::Parameters;
use super::point::Point;
use super::precision::Precision;
use super::system::System;

/// Parameters in the order in which an [`Evaluator`](crate::Evaluator) takes them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Slices {
    /// κ, J, the other couplings, and any parameters of the bonds.
    pub physical: Vec<f64>,
    /// The trial parameters.
    pub trial: Vec<f64>,
}

/// Runs cases and counts them, over one scan or several.
pub(super) struct Runner<'a> {
    monitor: Monitor<'a>,
    done: AtomicUsize,
    total: usize,
}

impl<'a> Runner<'a> {
    pub fn new(monitor: Monitor<'a>, total: usize) -> Self {
        Self { monitor, done: AtomicUsize::new(0), total }
    }

    /// Makes what the points need, so that this long step has the monitor and all the cores.
    pub fn prepare(&self, calculation: &dyn Question, points: &[Point]) -> Result<()> {
        let mut last = None;
        for point in points {
            let is_new =
                last.replace(point.system).is_none_or(|last| !std::ptr::eq(last, point.system));
            match calculation.need(point) {
                Need::Engine => drop(Engine::double(point, self.monitor)?),
                Need::Expansion if is_new => drop(point.system.expansion(self.monitor)?),
                Need::Potential if is_new => drop(point.system.estimator(self.monitor)?),
                Need::Expansion | Need::Potential | Need::Nothing => {}
            }
            calculation.prepare(point, self.monitor)?;
        }
        Ok(())
    }

    pub fn answer<C: Calculation>(
        &self,
        calculation: &C,
        point: &Point,
        precision: Precision,
    ) -> Result<Answer<C::Output>> {
        let mut answer = self.monitor.watch(|| calculation.answer(point, precision));
        self.count_case();
        if let Ok(answer) = &mut answer {
            add_system_warnings(point.system, &mut answer.warnings);
        }
        answer
    }

    /// A cancelled case is not done.
    fn count_case(&self) {
        if !self.monitor.flag().load(Ordering::Relaxed) {
            let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
            self.monitor.report(Stage::Computing(self.total), done as f64 / self.total as f64);
        }
    }
}

/// Adds the warnings that any calculation on this system gets.
fn add_system_warnings(system: &System, warnings: &mut Vec<Warning>) {
    let of_period = Warning::of_period(system.lattice().summary(), system.order());
    warnings.extend(of_period.filter(|warning| !warnings.contains(warning)));
    warnings.extend(system.expansions().take_warnings());
}

impl System {
    /// Runs a calculation for one case.
    pub fn run<C: Calculation>(
        &self,
        calculation: &C,
        parameters: &Parameters,
        precision: Precision,
    ) -> Result<Answer<C::Output>> {
        let point = self.point(calculation, parameters)?;
        Runner::new(Monitor::new(), 1).answer(calculation, &point, precision)
    }

    /// Runs a calculation for each case, on all cores.
    ///
    /// Bad input in any case is refused before the work starts. A case with no solution does not
    /// lose the others, and nor does cancelling: the cases left undone get [`Error::Cancelled`](super::Error).
    pub fn scan<C: Calculation>(
        &self,
        calculation: &C,
        cases: &[Parameters],
        precision: Precision,
        monitor: Monitor,
    ) -> Result<Vec<Result<Answer<C::Output>>>> {
        let points = cases.iter().map(|case| self.point(calculation, case));
        let points = points.collect::<Result<Vec<_>>>()?;
        let runner = Runner::new(monitor, cases.len());
        runner.prepare(calculation, &points)?;
        Ok(map_in_parallel(&points, |point| runner.answer(calculation, point, precision)))
    }

    /// Puts named parameters and their defaults in order, for the system's
    /// [`evaluator`](Self::evaluator).
    pub fn slices(&self, parameters: &Parameters) -> Result<Slices> {
        let point = Point::with_trial(self, parameters, &[])?;
        if point.has_power_term() {
            return refuse("an evaluator does not take the trial term q|phi|^p");
        }
        Ok(Slices { physical: point.physical_at(53), trial: point.trial_at(53) })
    }
}
