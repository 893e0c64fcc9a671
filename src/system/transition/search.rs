//! The first transition along a path.
//!
//! It climbs a ladder of values until the phase changes, or until ⟨φ⟩ jumps in mean-field theory. Where
//! that theory has no order, neither has the model, so most rungs take no series.

use lattice_lde_runtime::internal::{Branch, Fate, Outlook, on_own_threads};
use lattice_lde_runtime::{Error as RuntimeError, Estimate, Pattern, Phase, Transition, Warning};

use super::crossing::Crossing;
use super::path::{Axis, Path};
use super::roots::{Steepest, between, edge, steepest};
use crate::system::error::{Error, Result};

const HALVINGS: usize = 10;
/// ⟨φ⟩ is smooth if it changes by less than this share of a site's spread.
const LEAST_JUMP: f64 = 0.1;
/// Order with several waves may set in by a weak jump, up to twice this share of κ before its instability.
const WEAK_JUMP: f64 = 0.015;

/// A κ or a temperature with a larger share of error says nothing.
const VAGUE: f64 = 0.25;

/// What a search finds.
#[derive(Clone, Debug)]
pub(super) struct Found {
    pub place: Option<Estimate>,
    pub kind: Transition,
    /// The size of the jump of ⟨S⟩.
    pub jump: Option<Estimate>,
    /// At lower values of the parameter, and at higher ones.
    pub phases: Option<[Phase; 2]>,
    pub warnings: Vec<Warning>,
}

impl Found {
    pub fn nowhere(kind: Transition) -> Self {
        Self { place: None, kind, jump: None, phases: None, warnings: Vec::new() }
    }

    fn at(place: Estimate, kind: Transition) -> Self {
        Self { place: Some(place), ..Self::nowhere(kind) }
    }

    fn first_order(crossing: Crossing) -> Self {
        Self { jump: Some(crossing.jump), ..Self::at(crossing.place, Transition::FirstOrder) }
    }
}

#[derive(Clone, Copy)]
struct Rung {
    x: f64,
    outlook: Outlook,
    /// None if the series cannot tell.
    is_ordered: Option<bool>,
    /// Whether that would hold if the series were wrong by twice its error.
    is_sure: bool,
}

impl Path<'_> {
    /// Whether the estimate leaves that open.
    pub fn may_be_ordered(&self, x: f64) -> Result<bool> {
        Ok(self.outlook(x)?.fate != Fate::Lowest
            && self.estimator.phase(&self.at(x))? != self.disordered(x))
    }

    fn rung(&self, x: f64) -> Result<Rung> {
        let outlook = self.outlook(x)?;
        let mut rung = Rung { x, outlook, is_ordered: Some(false), is_sure: true };
        if outlook.fate == Fate::Lowest {
            return Ok(rung);
        }
        let instability = self.instability(x)?;
        let can_jump = outlook.is_soft || !self.is_even(x);
        rung.is_sure = instability.is_none_or(|g| g.value.abs() > 2.0 * g.error);
        rung.is_ordered = match instability {
            Some(g) if g.value > 0.0 || !can_jump => Some(g.value > 0.0),
            _ => match self.estimator.phase(&self.at(x))? {
                Phase::Undecided => None,
                phase => Some(phase != self.disordered(x)),
            },
        };
        Ok(rung)
    }

    /// Whether the order can take several waves, which fluctuations can make first order.
    fn has_several_waves(&self, x: f64) -> Result<bool> {
        let ordering = self.point.system.approaches().ordering(&self.at(x))?;
        let summary = self.point.system.lattice().summary();
        let is_plain = summary.is_bipartite && !summary.is_weighted();
        if is_plain || ordering.pattern == Pattern::Ferromagnetic {
            return Ok(false);
        }
        Ok(ordering.source.is_some()
            || ordering.dimension > 3
            || on_own_threads(|| ordering.modes())?.has_several_tops)
    }

    /// The kind that the disordered side foretells. Fluctuations round a jump off, so a transition that is
    /// continuous in mean-field theory stays so. `start` is a point at which that theory has no order.
    fn foretold_kind(&self, x: f64, start: Option<f64>) -> Result<Transition> {
        let outlook = self.outlook(x)?;
        if self.is_even(x) && outlook.is_soft {
            return self.kind_by_series(x, outlook.dimension);
        }
        if self.is_even(x) {
            return Ok(Transition::Continuous);
        }
        let Some(start) = start else { return Ok(Transition::Undecided) };
        let is_lowest = |x: f64| Ok(self.outlook(x)?.fate == Fate::Lowest);
        let [_, first] = edge([start, x], 2 * HALVINGS, is_lowest)?;
        let is_gradual = self.outlook(first)?.fate == Fate::Unstable;
        Ok(if is_gradual { Transition::Continuous } else { Transition::Undecided })
    }

    /// Whether the series foretell a kind throughout the error of a place. That can be wide enough to
    /// hold a tricritical point, on a path that runs nearly along the boundary.
    fn has_one_kind(&self, place: Estimate, kind: Transition) -> Result<bool> {
        for side in [-2.0, 2.0] {
            let x = place.value + self.reach(place.value, side * place.error);
            if self.is_even(x) && self.foretold_kind(x, None)? != kind {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the disordered state surely outlasts a crossing.
    fn outlasts(&self, crossing: &Crossing, onward: f64) -> Result<bool> {
        let Estimate { value, error, .. } = crossing.place;
        let latest = value + self.reach(value, (2.0 * error).copysign(onward));
        let instability = self.instability(latest)?;
        Ok(crossing.is_firm && instability.is_none_or(|g| g.times(-1.0).is_surely_positive()))
    }

    /// The transition between a disordered point and an ordered one.
    fn onset(&self, [before, past]: [f64; 2], start: Option<f64>) -> Result<Found> {
        let onward = past - before;
        // Deep in the order, a source leaves no disordered state to be unstable.
        let is_unstable = self.instability(past)?.map_or(!self.is_even(past), |g| g.value > 0.0);
        let quick = if is_unstable { self.quick_critical_point([before, past])? } else { None };
        let last = quick.unwrap_or(past);
        let has_waves = self.has_several_waves(last)?;
        let can_jump = has_waves || !self.is_even(last) || self.outlook(last)?.is_soft;
        let is_broken = |branch: &Branch| branch.is_broken;
        let crossing =
            if can_jump { self.crossing([before, last], onward, is_broken)? } else { None };
        let kind = self.foretold_kind(crossing.map_or(last, |it| it.place.value), start)?;
        if let Some(crossing) = crossing {
            let is_early = self.outlasts(&crossing, onward)?;
            if kind == Transition::FirstOrder
                || (is_early && (has_waves || kind != Transition::Continuous))
            {
                return Ok(Found::first_order(crossing));
            }
        }

        let is_continuous = kind == Transition::Continuous && !has_waves;
        let critical = quick.map(|x| self.critical_point(x, 2.0 * onward)).transpose()?.flatten();
        let place = match (critical, crossing.map(|it| it.place)) {
            (Some(critical), _) if is_continuous => critical,
            (Some(one), Some(other)) => {
                let sharper = if one.error < other.error { one } else { other };
                sharper.with_error((one.value - other.value) / 2.0)
            }
            // It is a spinodal, and the jump before it is too weak to be found.
            (Some(critical), None) if kind == Transition::FirstOrder => {
                let disordered = self.last_disordered([before, critical.value])?;
                between([disordered, critical.value]).with_error(critical.error)
            }
            (Some(critical), None) => critical,
            (None, Some(crossing)) if !is_continuous => crossing,
            (None, _) => match self.between_phases([before, past], is_continuous)? {
                Some(place) => place,
                None => return Ok(Found::nowhere(Transition::Undecided)),
            },
        };
        let is_named = !has_waves && self.has_one_kind(place, kind)?;
        let mut found = Found::at(place, if is_named { kind } else { Transition::Undecided });
        if has_waves {
            found.place =
                Some(place.with_error(self.shift_of_kappa(place.value, onward, WEAK_JUMP)?));
            found.warnings.push(Warning::MaybeFirstOrder);
        }
        Ok(found)
    }

    fn last_disordered(&self, ends: [f64; 2]) -> Result<f64> {
        Ok(edge(ends, HALVINGS, |x| Ok(!self.may_be_ordered(x)?))?[0])
    }

    /// Between the last point that the estimate calls disordered and the first that is surely ordered.
    /// If the transition is continuous, an ordered state has no rival wherever it exists.
    fn between_phases(
        &self,
        [before, past]: [f64; 2],
        is_continuous: bool,
    ) -> Result<Option<Estimate>> {
        let is_ordered = |x: f64| {
            let at = self.at(x);
            let is_firm_order = |it: &Branch| it.is_broken && it.is_firm;
            Ok(matches!(self.estimator.phase(&at)?, Phase::Ordered | Phase::Antiferromagnetic)
                || (is_continuous && self.estimator.branches(&at)?.iter().any(is_firm_order)))
        };
        if self.may_be_ordered(before)? || !is_ordered(past)? {
            return Ok(None);
        }
        let disordered = self.last_disordered([before, past])?;
        let [ordered, _] = edge([past, disordered], HALVINGS, is_ordered)?;
        Ok(Some(between([disordered, ordered])))
    }

    /// The first-order transition between two states of one symmetry, if mean-field theory has one
    /// between the inner two of four rungs.
    fn jump(&self, [outer, from, to, further]: [f64; 4], spread: f64) -> Result<Option<Found>> {
        let least = LEAST_JUMP * spread;
        let of_mean_field = steepest([from, to], least, |x| Ok(Some(self.outlook(x)?.mean)))?;
        if !matches!(of_mean_field, Steepest::Jump(_)) {
            return Ok(None);
        }
        let lowest = |x: f64| -> Result<Option<Branch>> {
            Ok(Self::lowest(&self.estimator.branches(&self.at(x))?, |_| true))
        };
        let mean = |x: f64| Ok(lowest(x)?.map(|branch| branch.mean));
        let undecided = Ok(Some(Found::nowhere(Transition::Undecided)));
        let ends = match steepest([outer, further], least, mean)? {
            Steepest::Jump(ends) => ends,
            Steepest::Smooth(x) if lowest(x)?.is_some_and(|it| it.is_smooth) => return Ok(None),
            _ => return undecided,
        };
        let (Some(before), Some(past)) = (mean(ends[0])?, mean(ends[1])?) else { return undecided };
        let is_past = |it: &Branch| (it.mean - past).abs() < (it.mean - before).abs();
        let Some(crossing) = self.crossing(ends, to - from, is_past)? else { return undecided };
        let found = if crossing.is_firm {
            Found::first_order(crossing)
        } else {
            Found::at(crossing.place, Transition::Undecided)
        };
        Ok(Some(Found { phases: Some([Phase::Polarised; 2]), ..found }))
    }

    /// The transition between two rungs, of which one is ordered.
    fn change(&self, rungs: [Rung; 2], start: Option<f64>) -> Result<Found> {
        let [before, past] =
            if rungs[1].is_ordered == Some(true) { rungs } else { [rungs[1], rungs[0]] };
        // An odd coupling picks one of the two ordered states, which are each other's image.
        if self.is_even(past.x) && !self.is_even(before.x) && past.outlook.order == Phase::Ordered {
            if !past.is_sure {
                return Ok(Found::nowhere(Transition::Undecided));
            }
            let zero = Estimate::new(0.0, 0.0);
            let found = Found::first_order(Crossing { place: zero, jump: zero, is_firm: true });
            return Ok(Found { phases: Some([Phase::Polarised; 2]), ..found });
        }
        let mut phases = [self.disordered(before.x), past.outlook.order];
        if past.x < before.x {
            phases.reverse();
        }
        let found = self.onset([before.x, past.x], start)?;
        let is_scale = matches!(self.axis, Axis::KAPPA | Axis::Temperature);
        if found.place.is_none_or(|it| is_scale && it.error > VAGUE * it.value.abs()) {
            return Ok(Found::nowhere(Transition::Undecided));
        }
        Ok(Found { phases: Some(phases), ..found })
    }

    /// Whether two ordered rungs have different patterns. Their boundary is not expanded.
    fn changes_pattern(&self, rungs: [Rung; 2]) -> Result<bool> {
        let approaches = self.point.system.approaches();
        let [one, other] = rungs.map(|rung| approaches.ordering(&self.at(rung.x)));
        Ok(one?.wave != other?.wave)
    }

    /// The rung, unless it is past the range in which the model can be worked out.
    fn rung_within_range(&self, x: f64, is_doubtful: &mut bool) -> Result<Option<Rung>> {
        match self.rung(x) {
            Err(Error::Runtime(RuntimeError::OutOfRange(_) | RuntimeError::NotConverged(_))) => {
                Ok(None)
            }
            Err(Error::Runtime(RuntimeError::NotNormalisable(_))) => {
                *is_doubtful |= self.axis == Axis::KAPPA;
                Ok(None)
            }
            rung => rung.map(Some),
        }
    }

    /// The first transition on a ladder.
    pub fn climb(&self, ladder: &[f64]) -> Result<Found> {
        let mut is_doubtful = false;
        let mut last: Option<Rung> = None;
        let mut start = None;
        let mut unknown_in_a_row = 0;
        for (index, &x) in ladder.iter().enumerate() {
            let Some(rung) = self.rung_within_range(x, &mut is_doubtful)? else {
                if last.is_some() { break } else { continue }
            };
            is_doubtful |= !rung.is_sure || rung.is_ordered.is_none();
            if rung.is_ordered.is_none() {
                unknown_in_a_row += 1;
                if unknown_in_a_row > HALVINGS && last.is_some() { break } else { continue }
            }
            unknown_in_a_row = 0;
            let Some(previous) = last.replace(rung) else { continue };
            start = (previous.outlook.fate == Fate::Lowest).then_some(previous.x).or(start);
            if previous.is_ordered != rung.is_ordered {
                return self.change([previous, rung], start);
            }
            if rung.is_ordered == Some(true) {
                if self.changes_pattern([previous, rung])? {
                    return Ok(Found::nowhere(Transition::Undecided));
                }
            } else if !self.is_even(x) && !self.is_even(previous.x) && rung.outlook.dimension > 1 {
                let outer = ladder[index.saturating_sub(2)];
                let further = ladder.get(index + 1).copied().filter(|&it| !self.is_even(it));
                let rungs = [outer, previous.x, x, further.unwrap_or(x)];
                match self.jump(rungs, rung.outlook.spread.max(previous.outlook.spread))? {
                    Some(found) if found.place.is_some() => return Ok(found),
                    found => is_doubtful |= found.is_some(),
                }
            }
        }
        let is_open = is_doubtful || last.is_none();
        Ok(Found::nowhere(if is_open { Transition::Undecided } else { Transition::None }))
    }

    /// The first transition on the first of its ladders that has one.
    pub fn search(&self) -> Result<Found> {
        let mut found = Found::nowhere(Transition::None);
        for ladder in self.ladders() {
            let next = self.climb(&ladder)?;
            if next.place.is_some() {
                return Ok(next);
            }
            if next.kind == Transition::Undecided {
                found = next;
            }
        }
        Ok(found)
    }
}
