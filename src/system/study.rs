//! One calculation over every combination of systems, parameters and precisions.

use lattice_lde_runtime::internal::parallel;
use rayon::prelude::*;

use super::calculation::{Calculation, Need};
use super::engine::Engine;
use super::error::{Error, Result, refuse};
use super::monitor::Monitor;
use super::parameters::{Grid, Parameters};
use super::point::{Point, widest_layout};
use super::precision::Precision;
use super::report::{Case, Report};
use super::row::Row;
use super::scan::Runner;
use super::system::System;

/// Every combination of some systems, a grid of parameters and some precisions, as one table.
#[derive(Clone, Debug)]
pub struct Study {
    systems: Vec<System>,
    cases: Cases,
    precisions: Vec<Precision>,
}

#[derive(Clone, Debug)]
enum Cases {
    Grid(Grid),
    Listed(Vec<Parameters>),
}

impl Study {
    /// The most combinations in one study.
    pub const MAX_CASES: usize = 100_000;

    /// The systems change most slowly down the table, and the precisions fastest.
    pub fn new(systems: Vec<System>, grid: Grid, precisions: Vec<Precision>) -> Self {
        Self { systems, cases: Cases::Grid(grid), precisions }
    }

    /// Some cases of one system, in the order given.
    pub fn of_cases(system: System, cases: Vec<Parameters>, precision: Precision) -> Self {
        Self { systems: vec![system], cases: Cases::Listed(cases), precisions: vec![precision] }
    }

    /// Refuses a number of combinations past the limit.
    pub fn check_size(cases: usize) -> Result<()> {
        match cases <= Self::MAX_CASES {
            true => Ok(()),
            false => refuse(format!("the limit is {} rows in a grid", Self::MAX_CASES)),
        }
    }

    /// Runs the calculation on all cores. All bad input is refused before the first expansion.
    /// A case with no solution, or one left undone by cancelling, has a message and no row.
    pub fn run<C: Calculation>(
        self,
        calculation: &C,
        monitor: Monitor,
    ) -> Result<Report<C::Output>> {
        let count = match &self.cases {
            Cases::Grid(grid) => grid.count(),
            Cases::Listed(cases) => cases.len(),
        };
        let per_system = count.saturating_mul(self.precisions.len());
        let total = per_system.saturating_mul(self.systems.len());
        Self::check_size(total)?;
        let mut are_expanded = Vec::new();
        for system in &self.systems {
            let points = self.points(calculation, system)?;
            are_expanded.push(match points.first() {
                Some(point) => is_expanded(calculation, point)?,
                None => false,
            });
        }
        // One expansion of each lattice, to its highest order, serves the lower ones.
        let mut expanded: Vec<&System> = Vec::new();
        for (system, _) in self.systems.iter().zip(are_expanded).filter(|(_, is)| *is) {
            let is_alike = |other: &&mut &System| {
                other.lattice() == system.lattice()
                    && other.expansions().is_shared_with(system.expansions())
            };
            match expanded.iter_mut().find(is_alike) {
                Some(other) if other.order() < system.order() => *other = system,
                Some(_) => {}
                None => expanded.push(system),
            }
        }
        for system in expanded {
            system.expansion(monitor)?;
        }

        let (runner, mut cases) = (Runner::new(monitor, total), Vec::new());
        // Each system is dropped when it is done, and its evaluator with it.
        let mut study = self;
        for system in std::mem::take(&mut study.systems) {
            cases.extend(study.run_system(calculation, &system, &runner)?);
        }
        Ok(Report::new(cases))
    }

    fn points<'a, C: Calculation>(
        &self,
        calculation: &C,
        system: &'a System,
    ) -> Result<Vec<Point<'a>>> {
        let layout = widest_layout(system.model());
        let cases = match &self.cases {
            Cases::Grid(grid) => {
                &grid.cases(&[layout.physical_names(), layout.trial_names()].concat())
            }
            Cases::Listed(cases) => cases,
        };
        let points: Vec<_> =
            parallel(|| cases.par_iter().map(|case| calculation.check(system, case)).collect());
        points.into_iter().collect()
    }

    fn run_system<C: Calculation>(
        &self,
        calculation: &C,
        system: &System,
        runner: &Runner,
    ) -> Result<Vec<Case<C::Output>>> {
        let points = self.points(calculation, system)?;
        runner.prepare(calculation, &points)?;
        let mut jobs = Vec::new();
        for point in &points {
            jobs.extend(self.precisions.iter().map(|&precision| (point, precision)));
        }
        let last = jobs.len().saturating_sub(1);
        let run = |(index, (point, precision)): (usize, (&Point, Precision))| {
            let answer = match runner.answer(calculation, point, precision) {
                Err(error) if error.is_bad_input() => return Err(error),
                answer => answer,
            };
            let mut trailer = Row::new();
            if calculation.need(point) == Need::Engine {
                trailer = trailer.with("engine", Engine::double(point, Monitor::new())?.name());
            }
            let inputs = calculation.inputs(point, precision);
            Ok::<_, Error>(Case::new(calculation, inputs, answer, trailer, index == last))
        };
        parallel(|| jobs.into_par_iter().enumerate().map(run).collect())
    }
}

/// Whether the calculation needs the expansion of the point's lattice.
fn is_expanded<C: Calculation>(calculation: &C, point: &Point) -> Result<bool> {
    Ok(match calculation.need(point) {
        Need::Engine => point.has_power_term() || point.system.compiled()?.is_none(),
        Need::Potential => point.system.compiled()?.is_none(),
        Need::Expansion => true,
        Need::Nothing => false,
    })
}
