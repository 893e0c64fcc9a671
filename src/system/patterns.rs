//! The expansions that an estimate takes beside the system's own: those of a pattern of order, and
//! sums over the two-point function. Each is made when it is first needed.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use lattice_lde_codegen::{Correlation, Covering, ExpansionKind, Lattice, Wave};
use lattice_lde_runtime::internal::{
    Favoured, Frame, Landscape, Layout, Paramagnet, Patterns, TwoPoint, on_own_threads,
};
use lattice_lde_runtime::{Error as RuntimeError, Estimator, HoppingSeries, Model};

use super::approach::Approaches;
use super::error::{Error, Result};
use super::expansions::Expansions;
use super::monitor::Monitor;
use super::once::Recent;

/// These stop this far short of their limits, which take up to minutes.
pub(super) const SPARED_ORDERS: usize = 2;

/// Which covering: the pattern, whether κ is negative, and whether the action is even.
type CoveringKey = (Wave, bool, bool);
/// Which series: on which covering, and whether the action is even.
type SeriesKey = (Option<CoveringKey>, Correlation, bool);

/// What the estimates of one system share.
#[derive(Debug)]
pub(super) struct Patterned {
    model: Model,
    lattice: Lattice,
    order: usize,
    /// By how much that is above the default order. The other expansions rise with it.
    extra_orders: usize,
    expansions: Expansions,
    /// The system's estimator, without patterns.
    pub plain: Estimator,
    approaches: Arc<Approaches>,
    coverings: Recent<CoveringKey, Option<Arc<(Covering, Landscape)>>>,
    series: Recent<SeriesKey, Option<HoppingSeries>>,
}

/// The same with any wave of the user's. Nothing in it is left half done by a panic.
#[derive(Debug)]
struct WithWave(AssertUnwindSafe<Arc<Patterned>>, Option<Wave>);

/// A high order at which an expansion in a field takes a second or two, on a lattice with no time axis.
pub(super) fn quick_order(components: usize, lattice: &Lattice) -> usize {
    let summary = lattice.summary();
    let is_vector = components != 1;
    let plain = match (is_vector, summary.is_bipartite, summary.coordination) {
        (true, false, _) => 11,
        (_, _, 13..) => 12,
        (true, true, _) => 14,
        (false, true, _) => 18,
        (false, false, 9..) => 14,
        (false, false, _) => 15,
    };
    let kind = if is_vector { ExpansionKind::Vector } else { ExpansionKind::Scalar };
    let limit = kind.max_order(lattice);
    match summary.kinds().len() {
        0 => plain,
        1 => plain.min(spared(limit, lattice)),
        // Each kind of site has cumulants of its own, which multiplies the terms.
        _ => plain.min(spared(limit, lattice)).min(if is_vector { 12 } else { 14 }),
    }
}

/// A limit less the orders that are spared, as long as that leaves a series worth summing.
fn spared(limit: usize, lattice: &Lattice) -> usize {
    // With many neighbours each order costs more, and a shorter series will do.
    let least = if lattice.summary().coordination > 64 { 8 } else { 10 };
    limit.saturating_sub(SPARED_ORDERS).max(limit.min(least))
}

impl Patterned {
    pub fn new(
        (model, lattice, order): (&Model, &Lattice, usize),
        expansions: &Expansions,
        approaches: Arc<Approaches>,
        plain: Estimator,
    ) -> Self {
        Self {
            model: model.clone(),
            lattice: lattice.clone(),
            order,
            extra_orders: order.saturating_sub(quick_order(model.components(), lattice)),
            expansions: expansions.clone(),
            plain,
            approaches,
            coverings: Recent::default(),
            series: Recent::default(),
        }
    }

    /// The estimator, with the structure factor at any wave.
    pub fn estimator(self: &Arc<Self>, wave: Option<Wave>) -> Estimator {
        let has_wave = wave.is_some();
        if self.lattice.summary().has_time() {
            return self.plain.clone();
        }
        let patterns = WithWave(AssertUnwindSafe(Arc::clone(self)), wave);
        self.plain.clone().with_patterns(Arc::new(patterns), has_wave)
    }

    /// The order of another expansion, if an estimate can use it.
    fn order_within(&self, quick: usize, limit: usize) -> Option<usize> {
        let order = (quick + self.extra_orders).min(limit).min(self.order);
        (order >= Estimator::MIN_ORDER).then_some(order)
    }

    fn covering_key(&self, physical: &[f64], is_even: bool) -> Result<Option<CoveringKey>> {
        let signs = self.approaches.ordering(physical)?.signs.clone();
        Ok(signs.map(|signs| (signs, physical[Layout::KAPPA] < 0.0, is_even)))
    }

    fn covering(&self, key: &CoveringKey) -> Result<Option<Arc<(Covering, Landscape)>>> {
        let (signs, is_negative, is_even) = key;
        self.coverings.get(key.clone(), || {
            let covering = if *is_even {
                self.lattice.reversed(signs, *is_negative)
            } else {
                self.lattice.split(signs, *is_negative)
            };
            let Some(covering) = covering else { return Ok(None) };
            let frame = if *is_even {
                Frame::Reversed { is_periodic: signs.is_periodic() }
            } else {
                Frame::Split(covering.kinds(&self.lattice))
            };
            let sites =
                if has_named_sites(&self.lattice) { covering.sites.clone() } else { Vec::new() };
            let landscape = self.landscape_on(&covering.lattice)?;
            Ok(landscape.map(|it| Arc::new((covering, it.in_frame(frame, sites)))))
        })
    }

    fn landscape_on(&self, lattice: &Lattice) -> Result<Option<Landscape>> {
        if *lattice == self.lattice {
            return Ok(Some(self.plain.landscape().clone()));
        }
        let kind = ExpansionKind::of_model(&self.model);
        let quick = quick_order(self.model.components(), lattice);
        let Some(order) = self.order_within(quick, kind.max_order(lattice)) else {
            return Ok(None);
        };
        let expansion = self.expansions.get_or_compute(lattice, order, kind, Monitor::new())?;
        let potential = expansion.potential_of_kinds(&self.model)?;
        Ok(Some(Landscape::new(&potential, Frame::Own, Vec::new())))
    }

    fn series(&self, key: SeriesKey) -> Result<Option<HoppingSeries>> {
        let (covering, correlation, is_even) = key.clone();
        let covering = covering.map(|key| self.covering(&key)).transpose()?.flatten();
        self.series.get(key, || {
            let (lattice, correlation) = match (covering.as_deref(), correlation) {
                (Some((covering, _)), Correlation::AtWave(wave)) => {
                    (&covering.lattice, Correlation::AtWave(covering.wave(&wave)))
                }
                (Some((covering, _)), Correlation::Across(wave)) => {
                    (&covering.lattice, Correlation::Across(covering.wave(&wave)))
                }
                (_, correlation) => (&self.lattice, correlation),
            };
            let limit = if is_even {
                correlation.max_order(lattice, true)?
            } else {
                correlation.max_order_at_fixed_field(lattice, &self.model)?
            };
            let quick = match correlation {
                // These need only a short series.
                Correlation::Across(_) if lattice.sites().len() > 4 => 6,
                Correlation::Across(_) if lattice.summary().coordination > 26 => 7,
                Correlation::SecondMoment | Correlation::Across(_) => 8,
                _ if is_even => 14,
                _ if self.model.components() == 1 => 12,
                _ => 10,
            };
            let Some(order) = self.order_within(quick.min(spared(limit, lattice)), limit) else {
                return Ok(None);
            };
            let never = Monitor::new();
            let expand = || {
                if is_even {
                    correlation.series(lattice, order, &self.model, true, |_| {}, never.flag())
                } else {
                    correlation.at_fixed_field(lattice, order, &self.model, never.flag())
                }
            };
            Ok(Some(on_own_threads(expand)?))
        })
    }
}

/// Whether an estimate gives ⟨φ⟩ on each site.
pub(super) fn has_named_sites(lattice: &Lattice) -> bool {
    lattice.summary().is_weighted() || lattice.sites().len() > 1
}

fn at_run_time(error: Error) -> RuntimeError {
    match error {
        Error::Runtime(error) => error,
        other => RuntimeError::InvalidInput(other.to_string()),
    }
}

impl Patterns for WithWave {
    fn favoured(&self, physical: &[f64]) -> std::result::Result<(Favoured, usize), RuntimeError> {
        let ordering = self.0.approaches.ordering(physical).map_err(at_run_time)?;
        let favoured = match (&ordering.signs, ordering.short_range) {
            (_, Some(short_range)) => Favoured::Continuum(short_range),
            (Some(signs), _) if !self.0.lattice.has_kinds_for(signs) => Favoured::Collinear,
            (None, _) if ordering.source.is_some() => Favoured::Spiral,
            _ => Favoured::Uniform,
        };
        Ok((favoured, ordering.dimension))
    }

    fn landscape(
        &self,
        physical: &[f64],
        is_even: bool,
    ) -> std::result::Result<Option<Landscape>, RuntimeError> {
        let key = self.0.covering_key(physical, is_even).map_err(at_run_time)?;
        let covering = key.map(|key| self.0.covering(&key)).transpose().map_err(at_run_time)?;
        Ok(covering.flatten().map(|it| it.1.clone()))
    }

    fn paramagnet(
        &self,
        physical: &[f64],
    ) -> std::result::Result<Option<Arc<Paramagnet>>, RuntimeError> {
        let Patterned { model, approaches, .. } = &**self.0;
        let find = || {
            if !approaches.serves(model, physical)? {
                return Ok(None);
            }
            approaches.paramagnet(physical, Monitor::new())
        };
        find().map_err(at_run_time)
    }

    fn series(
        &self,
        physical: &[f64],
        frame: &Frame,
        sum: TwoPoint,
        is_even: bool,
    ) -> std::result::Result<Option<HoppingSeries>, RuntimeError> {
        let find = || {
            let lattice = &self.0.lattice;
            let correlation = match sum {
                TwoPoint::Favoured => {
                    self.0.approaches.ordering(physical)?.source.clone().map(Correlation::AtWave)
                }
                TwoPoint::Uniform => Some(Correlation::AtWave(lattice.uniform_wave())),
                TwoPoint::Across => Some(Correlation::Across(lattice.uniform_wave())),
                TwoPoint::Given => self.1.clone().map(Correlation::AtWave),
                TwoPoint::SecondMoment => {
                    lattice.check_frame("").is_ok().then_some(Correlation::SecondMoment)
                }
            };
            let covering = match frame {
                Frame::Own => None,
                Frame::Reversed { .. } => self.0.covering_key(physical, true)?,
                Frame::Split(_) => self.0.covering_key(physical, false)?,
            };
            correlation.map_or(Ok(None), |it| self.0.series((covering, it, is_even)))
        };
        find().map_err(at_run_time)
    }
}
