//! Where a system's series come from.
//!
//! One component takes ln Z, χ and χ₄ from its evaluator. A vector takes them from an expansion at
//! zero field, which reaches much further, unless there is a time axis. Walks have no evaluator, and
//! then take them from the expansion of a vector. μ₂ always needs an expansion that has distances.

use lattice_lde_codegen::ExpansionKind;
use lattice_lde_runtime::internal::on_own_threads;
use lattice_lde_runtime::{BigRational, Exact, HoppingSeries, Series};

use super::error::Result;
use super::monitor::Monitor;
use super::point::{Point, at_precision};
use super::system::{SeriesSlot, System};
use super::value::Wide;

/// The way to one series of one system.
pub(super) struct Route<'a> {
    system: &'a System,
    series: Series,
    order: usize,
    /// None if the evaluator gives it.
    kind: Option<ExpansionKind>,
}

impl<'a> Route<'a> {
    pub fn new(point: &Point<'a>, series: Series) -> Self {
        let (system, model) = (point.system, point.system.model());
        let (at_zero_field, pairs) =
            (ExpansionKind::of_series(series), ExpansionKind::of_pairs(model));
        let is_even = point.is_even();
        let file_serves = |kind| {
            model.components() > 0
                && system.expansions().kind().is_some_and(|file| file.serves(kind))
        };
        let kind = match series {
            Series::Mu2 if !is_even || file_serves(pairs) => Some(pairs),
            Series::Mu2 => Some(at_zero_field),
            _ if system.lattice().summary().has_time() => {
                (model.components() == 0).then_some(ExpansionKind::Vector)
            }
            _ if !is_even || file_serves(ExpansionKind::of_model(model)) => None,
            _ if model.components() == 1 && !system.expansions().is_file() => None,
            _ => Some(at_zero_field),
        };
        Self { system, series, order: system.order(), kind }
    }

    /// The same, cut at the order past which its expansion would have to be computed at great cost.
    pub fn affordable(self, limit: usize) -> Self {
        let file = self.system.expansions().kind().zip(self.kind);
        let is_at_hand = file.is_some_and(|(file, kind)| file.serves(kind))
            || (self.system.model().components() != 1 && file.is_none());
        Self { order: if is_at_hand { self.order } else { self.order.min(limit) }, ..self }
    }

    pub fn uses_evaluator(&self) -> bool {
        self.kind.is_none()
    }

    /// Refuses what is past a limit, without any expansion.
    pub fn check(&self) -> Result<()> {
        let (lattice, Some(kind)) = (self.system.lattice(), self.kind) else { return Ok(()) };
        if self.series == Series::Mu2 {
            lattice.check_positions()?;
        }
        Ok(kind.check(lattice, self.order)?)
    }

    /// The program of the series, unless the evaluator gives it.
    pub fn program(&self, monitor: Monitor) -> Result<Option<HoppingSeries>> {
        let Self { system, series, order, kind: Some(kind) } = *self else { return Ok(None) };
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
