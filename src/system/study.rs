//! One calculation over every combination of systems, parameters and precisions.

use std::sync::Mutex;

use lattice_lde_codegen::ExpansionKind;
use lattice_lde_runtime::internal::{TimeParameter, map_in_parallel};

use super::advice::Setting;
use super::calculation::{Answer, Calculation, Need, Question};
use super::engine::Engine;
use super::error::{Result, refuse};
use super::monitor::Monitor;
use super::once::lock;
use super::parameters::{Grid, Parameters};
use super::point::{Point, TEMPERATURE, widest_layout};
use super::precision::Precision;
use super::report::{Case, Gathering, Report};
use super::row::Row;
use super::scan::Runner;
use super::system::System;

/// Unfinished rows take several times the memory of finished ones.
const JOBS_AT_ONCE: usize = 256;

/// Runs one case, and gives its rows. The flag marks the last case of a study.
type Tabulate<'a> =
    &'a (dyn Fn(&Runner, &Point, Precision, bool) -> Result<Answer<Vec<Row>>> + Sync);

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

impl Cases {
    fn count(&self) -> usize {
        match self {
            Self::Grid(grid) => grid.count(),
            Self::Listed(cases) => cases.len(),
        }
    }

    fn sort_for(&mut self, system: &System) {
        if let Self::Grid(grid) = self {
            let layout = widest_layout(system.model());
            let of_time = TimeParameter::ALL.map(|each| [each.name(), each.full_name()]).concat();
            let names =
                [layout.physical_names(), of_time, TEMPERATURE.into(), layout.trial_names()];
            grid.sort(&names.concat());
        }
    }

    /// Checking a case again when it is run costs less than keeping it.
    fn point<'a>(
        &self,
        calculation: &dyn Question,
        system: &'a System,
        index: usize,
    ) -> Result<Point<'a>> {
        match self {
            Self::Grid(grid) => system.point(calculation, &grid.case(index)),
            Self::Listed(cases) => system.point(calculation, &cases[index]),
        }
    }

    /// Checks every case, and gives the first one for each lattice that they call for.
    fn check(&self, calculation: &dyn Question, system: &System) -> Result<Vec<usize>> {
        let lattice_of = |&index: &usize| -> Result<_> {
            Ok(self.point(calculation, system, index)?.system.lattice().summary())
        };
        let mut lattices = Vec::new();
        let mut firsts = Vec::new();
        for first in (0..self.count()).step_by(JOBS_AT_ONCE) {
            let some: Vec<usize> = (first..self.count().min(first + JOBS_AT_ONCE)).collect();
            for (index, lattice) in (first..).zip(map_in_parallel(&some, lattice_of)) {
                let lattice = lattice?;
                if !lattices.iter().any(|&known| std::ptr::eq(known, lattice)) {
                    lattices.push(lattice);
                    firsts.push(index);
                }
            }
        }
        Ok(firsts)
    }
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
        if cases <= Self::MAX_CASES {
            Ok(())
        } else {
            refuse(format!("the limit is {} rows in a grid", Self::MAX_CASES))
        }
    }

    /// Runs the calculation on all cores. All bad input is refused before the first expansion.
    /// A case with no solution, or one left undone by cancelling, has a message and no row.
    pub fn run<C: Calculation>(
        self,
        calculation: &C,
        monitor: Monitor,
    ) -> Result<Report<C::Output>> {
        let last = Mutex::new(None);
        let tabulate: Tabulate = &|runner, point, precision, is_last| {
            let answer = runner.answer(calculation, point, precision)?;
            let rows = calculation.rows(&answer);
            if is_last {
                *lock(&last) = Some(answer.result);
            }
            Ok(Answer { result: rows, warnings: answer.warnings })
        };
        let mut adjustable = calculation.adjustable().to_vec();
        adjustable.push(Setting::Estimate);
        let cases = self.gather(calculation, tabulate, monitor)?;
        Ok(cases.finish(lock(&last).take(), adjustable))
    }

    fn gather(
        mut self,
        calculation: &dyn Question,
        tabulate: Tabulate,
        monitor: Monitor,
    ) -> Result<Gathering> {
        let count = self.cases.count();
        let total = count.saturating_mul(self.precisions.len()).saturating_mul(self.systems.len());
        Self::check_size(total)?;
        let (mut all_firsts, mut needed) = (Vec::new(), Vec::new());
        for system in &self.systems {
            self.cases.sort_for(system);
            let firsts = self.cases.check(calculation, system)?;
            for &index in &firsts {
                let point = self.cases.point(calculation, system, index)?;
                if is_expanded(calculation, &point)? {
                    point.system.check_expansion()?;
                    needed.push(point.system);
                }
            }
            all_firsts.push(firsts);
        }
        // One expansion of each lattice, to its highest order, serves the lower ones.
        let mut expanded: Vec<&System> = Vec::new();
        for system in needed {
            let is_alike = |other: &&mut &System| {
                other.lattice() == system.lattice()
                    && ExpansionKind::of_model(other.model())
                        == ExpansionKind::of_model(system.model())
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

        let runner = Runner::new(monitor, total);
        let mut report = Gathering::default();
        let mut remaining = total;
        // Each system is dropped when it is done, and its evaluator with it.
        for (system, firsts) in std::mem::take(&mut self.systems).into_iter().zip(all_firsts) {
            self.cases.sort_for(&system);
            for index in firsts.into_iter().filter(|_| total > 0) {
                runner.prepare(calculation, &[self.cases.point(calculation, &system, index)?])?;
            }
            let jobs = count * self.precisions.len();
            for first in (0..jobs).step_by(JOBS_AT_ONCE) {
                let run = |&job: &usize| -> Result<Case> {
                    let each = self.precisions.len();
                    let point = &self.cases.point(calculation, &system, job / each)?;
                    let precision = self.precisions[job % each];
                    let rows = tabulate(&runner, point, precision, job + 1 == remaining);
                    case_of(calculation, point, precision, rows)
                };
                let some: Vec<usize> = (first..jobs.min(first + JOBS_AT_ONCE)).collect();
                for case in map_in_parallel(&some, run) {
                    report.add(case?);
                }
            }
            remaining -= jobs;
        }
        Ok(report)
    }
}

/// The outcome of one case. Bad input ends the whole study.
fn case_of(
    calculation: &dyn Question,
    point: &Point,
    precision: Precision,
    rows: Result<Answer<Vec<Row>>>,
) -> Result<Case> {
    let mut rows = match rows {
        Err(error) if error.is_bad_input() => return Err(error),
        rows => rows,
    };
    if let (Ok(rows), Need::Engine) = (&mut rows, calculation.need(point)) {
        let engine = Engine::double(point, Monitor::new())?.name();
        for row in &mut rows.result {
            *row = std::mem::take(row).with("engine", engine);
        }
    }
    Ok(Case { inputs: calculation.inputs(point, precision), rows })
}

/// Whether the calculation needs the expansion of the point's lattice.
fn is_expanded(calculation: &dyn Question, point: &Point) -> Result<bool> {
    Ok(match calculation.need(point) {
        Need::Engine => point.has_power_term() || point.system.compiled()?.is_none(),
        Need::Potential => point.system.compiled()?.is_none(),
        Need::Expansion => true,
        Need::Nothing => false,
    })
}
