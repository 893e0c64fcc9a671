//! Where a system's series come from.
//!
//! One component takes ln Z, χ and χ₄ from its evaluator. A vector takes them from an expansion at
//! zero field, which reaches much further, unless there is a time axis. Walks have no evaluator, and
//! then take them from the expansion of a vector. μ₂ always needs an expansion that has distances.
//! A weighted lattice takes every even series from zero field. Its μ₂, and any wave, are a
//! [`Correlation`].

use lattice_lde_codegen::{Correlation, ExpansionKind, Wave};
use lattice_lde_runtime::internal::on_own_threads;
use lattice_lde_runtime::{BigRational, Exact, HoppingSeries, Series};

use super::error::Result;
use super::monitor::Monitor;
use super::point::{Point, at_precision};
use super::system::{SeriesSlot, System};
use super::value::Wide;

/// A correlation that nobody asked for stops this far short of its limit.
const SPARED_ORDERS: usize = 1;

/// The way to one series of one system.
pub(super) struct Route<'a> {
    system: &'a System,
    series: Series,
    order: usize,
    is_even: bool,
    source: Source,
}

enum Source {
    Evaluator,
    Expansion(ExpansionKind),
    Correlation(Correlation),
}

impl<'a> Route<'a> {
    pub fn new(point: &Point<'a>, series: Series) -> Self {
        let system = point.system;
        let model = point.system.model();
        let (at_zero_field, pairs) =
            (ExpansionKind::of_series(series), ExpansionKind::of_pairs(model));
        let is_even = point.is_even();
        let file_serves = |kind| {
            model.components() > 0
                && system.expansions().kind().is_some_and(|file| file.serves(kind))
        };
        let lattice = system.lattice();
        let source = match series {
            Series::Mu2 if lattice.check_positions().is_err() => {
                Source::Correlation(Correlation::SecondMoment)
            }
            Series::Mu2 if !is_even || file_serves(pairs) => Source::Expansion(pairs),
            Series::Mu2 => Source::Expansion(at_zero_field),
            _ if lattice.summary().has_time() && model.components() == 0 => {
                Source::Expansion(ExpansionKind::Vector)
            }
            _ if lattice.summary().has_time() => Source::Evaluator,
            _ if !is_even || file_serves(ExpansionKind::of_model(model)) => Source::Evaluator,
            _ if lattice.summary().is_weighted() => Source::Expansion(at_zero_field),
            _ if model.components() == 1 && !system.expansions().is_file() => Source::Evaluator,
            _ => Source::Expansion(at_zero_field),
        };
        Self { system, series, order: system.order(), is_even, source }
    }

    /// The way to χ at a wave.
    pub fn at_wave(point: &Point<'a>, wave: Wave) -> Self {
        Self {
            source: Source::Correlation(Correlation::AtWave(wave)),
            ..Self::new(point, Series::Chi)
        }
    }

    /// The same, cut at the order past which its expansion would have to be computed at great cost.
    pub fn affordable(self, limit: usize) -> Self {
        let file = self.system.expansions().kind();
        let limit = match (&self.source, file) {
            (Source::Correlation(correlation), _) => {
                let most = correlation.max_order(self.system.lattice(), self.is_even);
                most.map_or(limit, |most| limit.min(most - SPARED_ORDERS))
            }
            (Source::Expansion(kind), Some(file)) if file.serves(*kind) => self.order,
            (_, None) if self.system.model().components() != 1 => self.order,
            _ => limit,
        };
        Self { order: self.order.min(limit), ..self }
    }

    pub fn order(&self) -> usize {
        self.order
    }

    pub fn uses_evaluator(&self) -> bool {
        matches!(self.source, Source::Evaluator)
    }

    /// Refuses what is past a limit, without any expansion.
    pub fn check(&self) -> Result<()> {
        let lattice = self.system.lattice();
        if self.series == Series::Mu2 {
            lattice.check_frame("mu2 needs")?;
        }
        match &self.source {
            Source::Evaluator => Ok(()),
            Source::Expansion(kind) => Ok(kind.check(lattice, self.order)?),
            Source::Correlation(correlation) => {
                Ok(correlation.check(lattice, self.order, self.is_even)?)
            }
        }
    }

    /// The program of the series, unless the evaluator gives it.
    pub fn program(&self, monitor: Monitor) -> Result<Option<HoppingSeries>> {
        let Self { system, series, order, is_even, .. } = *self;
        let kind = match &self.source {
            Source::Evaluator => return Ok(None),
            Source::Expansion(kind) => *kind,
            Source::Correlation(correlation) => {
                return system
                    .correlation((correlation.clone(), order, is_even), monitor)
                    .map(Some);
            }
        };
        let slot = match series {
            Series::LnZ => SeriesSlot::LnZ,
            Series::Chi => SeriesSlot::Chi,
            Series::Chi4 => SeriesSlot::Chi4,
            _ if order < system.order() => SeriesSlot::ShortMu2,
            _ if kind == ExpansionKind::TwoPoint => SeriesSlot::Mu2,
            _ => SeriesSlot::Mu2InAField,
        };
        let make = || {
            let (source, lattice) = (system.expansions(), system.lattice());
            let expansion = match series {
                Series::Mu2 => source.get_or_compute(lattice, order, kind, monitor)?,
                _ => source.get(lattice, order, kind, monitor)?,
            };
            Ok(on_own_threads(|| expansion.series(system.model(), series))?)
        };
        system.series_program(slot, monitor, make).map(Some)
    }

    pub fn precise(&self, point: &Point, bits: u32) -> Result<Vec<Wide>> {
        let couplings = at_precision(point.beside_kappa(), bits);
        Ok(match self.program(Monitor::new())? {
            Some(program) => program.coefficients(&couplings)?,
            None => self.system.precise(bits)?.series(self.series, &couplings)?,
        })
    }

    pub fn exact(&self, couplings: &[Exact]) -> Result<Option<Vec<BigRational>>> {
        Ok(match self.program(Monitor::new())? {
            Some(program) => program.exact_coefficients(couplings)?,
            None => self.system.evaluator(Monitor::new())?.exact_series(self.series, couplings)?,
        })
    }
}
