//! Where the disordered state turns unstable: the zero of g = ln(κ/κ*), with κ* the divergence of the χ
//! of the favoured order.
//!
//! The estimate's quick κ* finds the place and the slope of g. One extrapolation there corrects it.

use lattice_lde_codegen::{ExpansionKind, Lattice, Ordering};
use lattice_lde_runtime::internal::{
    Fate, Layout, critical_kappa_of, kind_of_divergence, lattice_at_long_range,
};
use lattice_lde_runtime::{
    Estimate, Extrapolation, Model, Pattern, Real, Series, Transition, Warning,
};

use super::path::Path;
use super::roots::{Sample, root, step_by};
use crate::system::approach::quick_order_of_chi;
use crate::system::calculations::{Extrapolate, MIN_BITS};
use crate::system::error::Result;
use crate::system::expansions::Expansions;
use crate::system::monitor::Monitor;
use crate::system::parameters::IntoExact;
use crate::system::point::Point;
use crate::system::series_route::Route;
use crate::system::system::{OrderRule, System};
use crate::system::value::Wide;

/// A κ* that is less sure than this is no guide.
const VAGUE: f64 = 0.1;
/// The slope of g is taken over at least this, which is above the jumps of its approximants.
const LEAST_CHANGE: f64 = 0.003;
/// After a larger correction the slope is taken again.
const LARGE_CORRECTION: f64 = 0.02;
/// The error of g if the order is too low for the lattice's loops. The estimate allows twice this.
const SHORT_SERIES: f64 = 0.11;
/// The spherical model's κ* is as sharp as any longer series if its error is below this.
const SHARP: f64 = 0.003;
/// No longer series is expanded if the error is below this.
const GOOD_ENOUGH: f64 = 0.02;

/// An order at which χ alone takes a few seconds, and with weights perhaps one more.
fn order_of_chi<const MORE: usize>(
    model: &Model,
    lattice: &Lattice,
    expansions: &Expansions,
) -> usize {
    if !lattice.summary().is_weighted() || expansions.order().is_some() {
        return Extrapolate::default_order(model, lattice, expansions);
    }
    let limit = ExpansionKind::TwoPoint.max_order(lattice);
    let has_few_neighbours = lattice.summary().coordination <= 26;
    let affordable = if has_few_neighbours { (limit + MORE).saturating_sub(2) } else { 0 };
    affordable.max(quick_order_of_chi(lattice))
}

/// The orders that are tried in turn.
const RULES: [OrderRule; 2] = [order_of_chi::<0>, order_of_chi::<1>];

/// The order of the series from which a continuous transition comes.
pub(super) fn series_order(system: &System) -> Result<usize> {
    Ok(system.for_chi(RULES)?[0].order())
}

/// The route to a series of the order that sets in first, at a point where that order is uniform.
fn route<'a>(point: &Point<'a>, ordering: &Ordering, series: Series) -> Option<Route<'a>> {
    match &ordering.source {
        _ if ordering.pattern == Pattern::None => None,
        Some(wave) => (series == Series::Chi).then(|| Route::at_wave(point, wave.clone())),
        None => Some(Route::new(point, series)),
    }
}

/// Makes the series of χ, while the monitor can see it.
pub(super) fn prepare(point: &Point, monitor: Monitor) -> Result<()> {
    let approaches = point.system.approaches();
    let physical = point.physical_at(53);
    if approaches.serves(point.system.model(), &physical)? {
        return approaches.paramagnet(&physical, monitor).map(drop);
    }
    let system = &point.system.for_chi(RULES)?[0];
    let point = Point { system, ..point.clone() };
    let ordered = point.ordered()?;
    let point = ordered.point(&point);
    match route(&point, &ordered.ordering, Series::Chi) {
        Some(route) if system.order() >= Extrapolation::MIN_ORDER && route.check().is_ok() => {
            route.program(monitor).map(drop)
        }
        _ => Ok(()),
    }
}

impl Path<'_> {
    /// A series at zero field, unless it is past a limit.
    fn series(&self, system: &System, x: f64, series: Series) -> Result<Option<Vec<Wide>>> {
        let physical = self.at(x).into_iter().map(f64::into_exact).collect::<Result<_>>()?;
        let point = Point { system, physical, ..self.point.clone() };
        let ordered = point.ordered()?;
        let point = ordered.point(&point);
        let route = route(&point, &ordered.ordering, series).filter(|it| it.check().is_ok());
        route.map(|route| route.precise(&point, MIN_BITS)).transpose()
    }

    fn extrapolated_kappa(&self, x: f64) -> Result<Option<Estimate>> {
        let physical = self.at(x);
        let (model, approaches) = (self.point.system.model(), self.point.system.approaches());
        let mut spherical = None;
        if approaches.serves(model, &physical)? {
            let paramagnet = approaches.paramagnet(&physical, Monitor::new())?;
            spherical = paramagnet.and_then(|it| it.critical_kappa());
        }
        if spherical.is_some_and(|it| it.error < SHARP * it.value) {
            return Ok(spherical);
        }
        let dimension = self.outlook(x)?.dimension;
        let mut found = Vec::from_iter(spherical);
        let systems = self.point.system.for_chi(RULES)?;
        for system in systems.iter().filter(|it| it.order() >= Extrapolation::MIN_ORDER) {
            let chi = self.series(system, x, Series::Chi)?;
            found.extend(chi.and_then(|chi| critical_kappa_of(&chi, dimension)));
            if found.iter().any(|it| it.error < GOOD_ENOUGH * it.value) {
                break;
            }
        }
        Ok(found.into_iter().min_by(|a, b| a.error.total_cmp(&b.error)))
    }

    /// g from an extrapolation. An even action has a longer series for it than the estimate's own.
    fn extrapolated(&self, x: f64) -> Result<Option<Estimate>> {
        let physical = self.at(x);
        if !self.is_even(x) {
            let dimension = self.outlook(x)?.dimension;
            let widened = |chi: &[f64]| -> Vec<Wide> {
                chi.iter().map(|&it| Wide::with_bits(it, MIN_BITS)).collect()
            };
            let divergence = |chi: &[f64]| critical_kappa_of(&widened(chi), dimension);
            return Ok(self.estimator.instability(&physical, Some(&divergence))?);
        }
        let couplings = self.point.layout.beside_kappa(&physical);
        let known = self.known.borrow().iter().find(|it| it.0 == couplings).map(|it| it.1);
        let critical = known.map_or_else(|| self.extrapolated_kappa(x), Ok)?;
        self.known.borrow_mut().push((couplings.into(), critical));
        Ok(critical.map(|critical| critical.share(physical[Layout::KAPPA].abs()).ln()))
    }

    /// The quick g, if it is any guide. Once that has failed where the transition must be continuous, it is
    /// the extrapolated one.
    pub fn instability(&self, x: f64) -> Result<Option<Estimate>> {
        let is_guide = |g: &Estimate| g.error < VAGUE;
        if !self.has_no_guide.get() {
            let quick = self.estimator.instability(&self.at(x), None)?.filter(is_guide);
            let outlook = self.outlook(x)?;
            if quick.is_some()
                || outlook.fate == Fate::Lowest
                || outlook.is_soft
                || !self.is_even(x)
            {
                return Ok(quick);
            }
            self.has_no_guide.set(true);
        }
        Ok(self.extrapolated(x)?.filter(is_guide))
    }

    /// The best g, with the errors of the loops that it has not seen.
    fn best_instability(&self, x: f64, quick: Estimate) -> Result<Estimate> {
        let extrapolated = if self.is_careful { self.extrapolated(x)? } else { None };
        // In a source both come from one series, and either may be the sharper.
        let extrapolated = extrapolated.filter(|it| self.is_even(x) || it.error < quick.error);
        let mut order = self.point.system.order();
        if extrapolated.is_some() {
            order = series_order(self.point.system)?;
        }
        let lattice = self.point.system.lattice().summary();
        let of_lattice =
            if Warning::of_loops(lattice, order).is_some() { SHORT_SERIES } else { 0.0 };
        // A series that is several times as long as the time has taken in the loops round it.
        let has_wound = extrapolated.is_some()
            && lattice.period_within(order).is_some()
            && lattice_at_long_range(self.point.system.model(), lattice, &self.at(x), order)
                .is_ok();
        let of_time = if has_wound { 0.0 } else { self.estimator.unseen_loops(&self.at(x))? };
        Ok(extrapolated.unwrap_or(quick).with_error(of_lattice.hypot(of_time)))
    }

    /// The zero of the quick g, between a stable point and an unstable one.
    pub fn quick_critical_point(&self, ends: [f64; 2]) -> Result<Option<f64>> {
        let sample = |x: f64| {
            let value = self.instability(x)?;
            let is_past = value.map_or_else(|| self.may_be_ordered(x), |g| Ok(g.value > 0.0))?;
            Ok(Sample { is_past, value })
        };
        Ok(root(ends, sample)?.map(|(x, _)| x))
    }

    /// The zero of the best g near a point. `onward` is a long step towards order. There is none if
    /// the path runs along the boundary, so that g is zero within its error all the way.
    pub fn critical_point(&self, mut x: f64, onward: f64) -> Result<Option<Estimate>> {
        for _ in 0..3 {
            let Some(quick) = self.instability(x)? else { break };
            let best = self.best_instability(x, quick)?;
            let change = (best.value.abs() + 2.0 * best.error).max(LEAST_CHANGE);
            let step = |sign: f64| {
                let reach = self.reach(x, sign * onward);
                step_by((x, quick.value), reach, sign * change, &|x| self.instability(x))
            };
            let (Some((before, fall)), Some((past, rise))) = (step(-1.0)?, step(1.0)?) else {
                break;
            };
            // The parabola through the three points gives x at a change of g.
            let slopes = [(before - x) / fall, (past - x) / rise];
            let bend = (slopes[1] - slopes[0]) / (rise - fall);
            x += -best.value * (slopes[0] + bend * (-best.value - fall));
            if best.value.abs() < LARGE_CORRECTION.max(best.error) {
                return Ok(Some(Estimate::new(
                    x,
                    best.error * slopes[0].abs().max(slopes[1].abs()),
                )));
            }
        }
        Ok(None)
    }

    /// How far the parameter must go to change g by this much, if g is known.
    pub fn shift_of_kappa(&self, x: f64, onward: f64, change: f64) -> Result<f64> {
        let Some(here) = self.instability(x)? else { return Ok(0.0) };
        let reach = self.reach(x, -onward);
        let there = step_by((x, here.value), reach, -change, &|x| self.instability(x))?;
        Ok(there.map_or(onward, |(there, fall)| (there - x) * change / fall))
    }

    /// The side of a tricritical point on which an even action lies.
    pub fn kind_by_series(&self, x: f64, dimension: usize) -> Result<Transition> {
        let system = self.point.system;
        let Some(chi4) = self.series(system, x, Series::Chi4)? else {
            return Ok(Transition::Undecided);
        };
        let chi = self.series(system, x, Series::Chi)?;
        Ok(chi.map_or(Transition::Undecided, |chi| kind_of_divergence(&chi, &chi4, dimension)))
    }
}
