//! The order that a system's bonds favour, and for Heisenberg spins the paramagnet that leads up to it.
//! Each is made when it is first needed, at the sign of κ and the named couplings.

use std::sync::Arc;

use lattice_lde_codegen::{Correlation, ExpansionKind, Lattice, Ordering, Wave};
use lattice_lde_runtime::internal::{Layout, Paramagnet, Response, on_own_threads};
use lattice_lde_runtime::{BigRational, Estimator, Field, Model, Series};

use super::error::Result;
use super::expansions::Expansions;
use super::monitor::{Monitor, Stage};
use super::once::Recent;
use super::parameters::IntoExact;

/// A longer series is taken if κ_c is less sure than this.
const WANTED_ERROR: f64 = 0.015;

/// The named couplings, and whether κ is negative.
type Key = (Vec<BigRational>, bool);

#[derive(Debug)]
pub(super) struct Approaches {
    layout: Layout,
    lattice: Lattice,
    /// That of the series of χ, if it was given.
    order: Option<usize>,
    expansions: Expansions,
    orderings: Recent<Key, Arc<Ordering>>,
    paramagnets: Recent<Key, Option<Arc<Paramagnet>>>,
}

/// An order at which the series of χ at zero field takes about a second.
pub(super) fn quick_order_of_chi(lattice: &Lattice) -> usize {
    let summary = lattice.summary();
    let kinds = summary.kinds().len();
    let by_range: usize = match summary.coordination {
        _ if !summary.is_weighted() => 14,
        ..=18 => 12,
        19..=26 => 11,
        27..=140 => 10,
        _ => 8,
    };
    // An order costs about four times the last.
    let of_sites = lattice.unlike_sites().max(lattice.sites().len() / 2).ilog(4) as usize;
    let of_kinds = 2 * kinds.next_power_of_two().ilog2() as usize;
    let least = if kinds > 2 { 7 } else { 8 };
    let order = by_range.saturating_sub(of_sites + of_kinds).max(least);
    order.min(ExpansionKind::TwoPoint.max_order(lattice))
}

/// How many more orders take at most about ten seconds.
fn spare_orders(lattice: &Lattice) -> usize {
    match lattice.unlike_sites() {
        1 if lattice.has_mirrors() => 2,
        1..=4 if lattice.summary().kinds().len() <= 2 => 1,
        _ => 0,
    }
}

impl Approaches {
    pub fn new(
        model: &Model,
        lattice: &Lattice,
        order: Option<usize>,
        expansions: &Expansions,
    ) -> Self {
        Self {
            layout: model.layout().clone(),
            lattice: lattice.clone(),
            order,
            expansions: expansions.clone(),
            orderings: Recent::default(),
            paramagnets: Recent::default(),
        }
    }

    fn key(&self, physical: &[f64]) -> Result<Key> {
        let mut couplings = Vec::new();
        for value in self.layout.named(physical) {
            // That clears the last digits of a grid, which could hide an exact tie.
            let rounded = format!("{value:.11e}").as_str().into_exact()?;
            couplings.push(rounded.as_ratio().cloned().unwrap_or_default());
        }
        Ok((couplings, physical[Layout::KAPPA] < 0.0))
    }

    pub fn ordering(&self, physical: &[f64]) -> Result<Arc<Ordering>> {
        let key = self.key(physical)?;
        self.orderings.get(key.clone(), || Ok(Arc::new(self.lattice.ordering(&key.0, key.1)?)))
    }

    /// The series of χ of Heisenberg spins on a lattice, at any wave, unless it would be too short. Without
    /// a given order it goes so many past the quick one.
    pub fn chi(
        &self,
        (lattice, wave): (&Lattice, Option<Wave>),
        more_orders: usize,
        monitor: Monitor,
    ) -> Result<Option<Vec<f64>>> {
        let model = Model::heisenberg();
        let correlation = wave.map(Correlation::AtWave);
        let limit = match &correlation {
            Some(correlation) => correlation.max_order(lattice, true)?,
            None => ExpansionKind::TwoPoint.max_order(lattice),
        };
        let order =
            self.order.unwrap_or_else(|| quick_order_of_chi(lattice) + more_orders).min(limit);
        if order < Estimator::MIN_ORDER {
            return Ok(None);
        }
        let program = match correlation {
            Some(correlation) => {
                let progress = |fraction| monitor.report(Stage::Expanding(order), fraction);
                on_own_threads(|| {
                    correlation.series(lattice, order, &model, true, progress, monitor.flag())
                })?
            }
            None => {
                let expansion = self.expansions.get_or_compute(
                    lattice,
                    order,
                    ExpansionKind::TwoPoint,
                    monitor,
                )?;
                on_own_threads(|| expansion.series(&model, Series::Chi))?
            }
        };
        Ok(Some(program.coefficients(&[0.0])?))
    }

    /// Whether a spherical model stands for the terms past the order: for Heisenberg spins with weights, in
    /// three dimensions.
    pub fn serves(&self, model: &Model, physical: &[f64]) -> Result<bool> {
        let is_heisenberg = *model.field() == Field::UnitVector && model.components() == 3;
        Ok(is_heisenberg
            && self.lattice.summary().is_weighted()
            && self.ordering(physical)?.dimension == 3)
    }

    /// There is none if the bonds single out no pattern.
    pub fn paramagnet(
        &self,
        physical: &[f64],
        monitor: Monitor,
    ) -> Result<Option<Arc<Paramagnet>>> {
        let ordering = self.ordering(physical)?;
        let make = || {
            let Ordering { lattice, source, strength, .. } = &*ordering;
            if ordering.wave.is_none() || ordering.dimension == 0 || ordering.dimension > 3 {
                return Ok(None);
            }
            let modes = match source {
                Some(_) => vec![[*strength, 1.0]],
                None => lattice.modes_of_source(false)?,
            };
            let all = on_own_threads(|| ordering.modes())?;
            let is_refined = self.order.is_none() && source.is_none() && ordering.dimension == 3;
            let mut found = None;
            for more_orders in 0..=if is_refined { spare_orders(lattice) } else { 0 } {
                let series = self.chi((lattice, source.clone()), more_orders, monitor)?;
                let chi = series.map(|series| Response { series, modes: modes.clone() });
                found = chi.map(|chi| Paramagnet::new(all.clone(), chi));
                let critical = found.as_ref().and_then(Paramagnet::critical_kappa);
                if critical.is_some_and(|kappa| kappa.error < WANTED_ERROR * kappa.value) {
                    break;
                }
            }
            Ok(found.map(Arc::new))
        };
        self.paramagnets.get(self.key(physical)?, || monitor.watch(make))
    }
}
