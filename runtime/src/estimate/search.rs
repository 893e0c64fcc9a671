//! Which state the model is in.
//!
//! The candidates are the states that keep the symmetry of the action, unless they are unstable, and the
//! ordered states that the wells of mean-field theory lead to. The lowest is the answer. If another may
//! be as low the phase is undecided, and if a search is lost there is no answer.

use super::candidates::Candidates;
use super::correlations::Probe;
use super::landscape::Conditions;
use super::lone::{Lone, means_of};
use super::mean_field::Well;
use super::observables::{Budget, Observable::*};
use super::patterns::{Favoured, TwoPoint};
use super::phase::Phase;
use super::stability::Stability::*;
use super::state::State;
use super::tuning::{SEEN_LENGTH, SOURCE_SHIFT};
use super::valley::Valley;
use crate::error::Result;

pub(super) enum Verdict {
    State(Phase, Box<State>),
    /// The series has no state, in what must be this phase.
    Lost(Phase),
    /// The true state may have a pattern that is not expanded.
    Staggered,
}

/// The search for the states of one model at one point.
pub(super) struct Search<'a> {
    pub own: &'a Conditions,
    pub probe: &'a Probe<'a>,
    /// How far from J the neighbours can move the source on a site, and its largest variance there.
    reach: f64,
    pub widest: f64,
    /// None if the neighbours are too weak to hold any pattern. There is then only one state.
    pub favoured: Option<Favoured>,
    pub dimension: usize,
}

/// The kind of site on which a mode is largest.
fn lead_of(mode: &[f64]) -> usize {
    mode.iter().position(|part| part.abs() > 0.999).unwrap_or(0)
}

impl<'a> Search<'a> {
    pub fn new(own: &'a Conditions, probe: &'a Probe<'a>) -> Result<Self> {
        let reach = own.reach()?;
        let line = own.survey(&[own.source], &[1.0], [-reach, reach])?;
        let widest = line.iter().map(|sites| sites[0].variance).fold(0.0, f64::max);
        let mut search =
            Self { own, probe, reach, widest, favoured: None, dimension: own.dimension() };
        if own.strength() * widest >= 1.0 {
            let (favoured, dimension) = probe.favoured()?;
            search.favoured = Some(favoured);
            search.dimension = dimension;
        }
        Ok(search)
    }

    pub fn can_order(&self) -> bool {
        self.own.table.model().can_order(self.dimension)
    }

    /// The dimension, if an ordered state has Goldstone modes.
    fn goldstone(&self) -> Option<usize> {
        (self.own.is_vector() && self.can_order()).then_some(self.dimension)
    }

    /// Whether the order is that of an even action. A vector in a source is held against that one.
    fn is_even(&self) -> bool {
        self.own.is_symmetric() || self.own.is_vector()
    }

    /// The states that keep the symmetry of the action, stable or not.
    pub fn disordered(&self) -> Result<Candidates> {
        let mut found = Candidates::default();
        if self.own.is_symmetric() {
            found.states.push(State::symmetric(self.own)?);
        } else {
            self.add_polarised(&mut found)?;
        }
        Ok(found)
    }

    pub fn verdict(&self) -> Result<Verdict> {
        let own = self.own;
        let mut found = self.disordered()?;
        let ordered = match self.favoured {
            Some(Favoured::Uniform) if own.is_symmetric() => Some(own.clone()),
            Some(Favoured::Collinear) => {
                let landscape = self.probe.collinear(self.is_even())?;
                landscape.map(|it| self.probe.conditions(&it)).transpose()?
            }
            _ => None,
        };
        match &ordered {
            // A source cants the order of a vector.
            Some(ordered) if own.is_symmetric() || !own.is_vector() => {
                for parent in std::mem::take(&mut found.states) {
                    self.add_ordered(&mut found, ordered, parent)?;
                }
            }
            _ => {
                for state in &found.states {
                    if !self.stays_disordered(state, ordered.as_ref())? {
                        return Ok(Verdict::Staggered);
                    }
                }
            }
        }
        self.choose(found, ordered.is_some())
    }

    fn choose(&self, found: Candidates, has_order: bool) -> Result<Verdict> {
        let plain = if self.own.is_symmetric() { Phase::Symmetric } else { Phase::Polarised };
        let is_uniform = self.favoured == Some(Favoured::Uniform);
        let broken = if is_uniform { Phase::Ordered } else { Phase::Antiferromagnetic };
        let Some((mut best, is_alone)) = found.lowest() else {
            return Ok(Verdict::Lost(if has_order && self.can_order() {
                Phase::Undecided
            } else {
                plain
            }));
        };
        if self.has_long_waves(&best)? {
            if !self.can_order() {
                return Ok(Verdict::Lost(plain));
            }
            best.values[Chi] = Budget::UNKNOWN;
        }
        let phase = if !self.can_order() {
            plain
        } else if !is_alone || (best.is_broken && best.values[OrderParameter].unseen.is_infinite())
        {
            Phase::Undecided
        } else if best.is_broken {
            best.turn_up();
            broken
        } else {
            plain
        };
        if phase == plain {
            self.restore_symmetry(&mut best);
        }
        Ok(Verdict::State(phase, Box::new(best)))
    }

    /// Whether a weak source leaves the waves across an ordered vector longer than any diagram. In
    /// three dimensions the force takes them in, and in more than four they do no harm.
    fn has_long_waves(&self, state: &State) -> Result<bool> {
        let own = self.own;
        let is_exposed =
            own.is_vector() && own.source != 0.0 && matches!(self.dimension, 1 | 2 | 4);
        let Some(well) =
            state.well.as_ref().filter(|_| is_exposed && self.favoured == Some(Favoured::Uniform))
        else {
            return Ok(false);
        };
        let hopping = own.strength() / (2 * self.dimension) as f64;
        let length =
            (hopping * own.mean(well.iter().map(|site| site.mean.abs())) / own.source.abs()).sqrt();
        let is_long = length > SEEN_LENGTH * own.table.order() as f64;
        Ok(is_long && own.stability_at(&vec![0.0; well.len()], 1.0)? != Stable)
    }

    /// Gives ⟨φ⟩ the symmetry of the action. Where there can be no order, domains of a broken state
    /// and of its image take turns.
    fn restore_symmetry(&self, state: &mut State) {
        let mean = match (self.own.is_symmetric(), state.is_broken) {
            (true, _) => Budget::default(),
            (false, true) => state.values[Phi],
            (false, false) => return,
        };
        state.values[Phi] = mean;
        let is_alike = self.own.is_symmetric() || self.own.table.kinds() == 1;
        let site = if is_alike { mean } else { Budget::UNKNOWN };
        state.values[OrderParameter] = Budget { value: site.value.abs(), ..site };
        state.values.sites_mut().fill(site);
    }

    /// The wells of an action that is not even.
    pub fn polarised_wells(&self) -> Result<Vec<Well>> {
        let own = self.own;
        let base = own.sources();
        let along =
            |mode: &[f64]| own.wells(&own.survey(&base, mode, [-self.reach, self.reach])?, mode);
        let mut wells = along(&own.leading_mode())?;
        if own.table.kinds() > 1 {
            wells.extend(along(&own.moments)?);
        }
        Ok(wells)
    }

    /// The wells that branch from the disordered state with these trial sources.
    pub fn ordered_wells(&self, ordered: &Conditions, base: &[f64]) -> Result<Vec<Well>> {
        let mode = ordered.leading_mode();
        let mut line = ordered.survey(base, &mode, [-2.0 * self.reach, 0.0])?;
        // It ends at the parent, which is no new well.
        line.pop();
        ordered.wells(&line, &mode)
    }

    /// The states of an action that is not even.
    fn add_polarised(&self, found: &mut Candidates) -> Result<()> {
        let own = self.own;
        let mode = own.leading_mode();
        let centre = vec![0.0; own.table.kinds()];
        let mut wells = self.polarised_wells()?;
        let mut valley = Valley { at: own, lead: lead_of(&mode), floor: None, goldstone: None };
        if own.table.is_symmetric && self.favoured == Some(Favoured::Uniform) {
            if own.is_vector() {
                // It would turn round.
                wells.retain(|well| own.source * own.net(&means_of(well)) <= 0.0);
            }
            if own.stability_at(&centre, 1.0)? != Stable {
                valley.goldstone = self.goldstone();
                valley.floor = valley.goldstone.map(|_| &centre[..]);
            } else if own.has_well_at(&centre)?
                || self.widest > 1.01 * own.table.landmark(0.0)?.variance
            {
                // Mean-field theory loses the weakly polarised state of a first-order transition too soon.
                wells.push(own.table.sites(&own.sources())?);
            }
        }
        for (index, well) in wells.iter().enumerate() {
            let is_near = |(a, b): (&Lone, &Lone)| (a.j - b.j).abs() < a.scale / 8.0;
            if !wells[..index].iter().any(|earlier| earlier.iter().zip(well).all(is_near)) {
                found.is_incomplete |= found.follow(&valley, well.clone(), false)?.is_some();
            }
        }
        Ok(())
    }

    /// Adds the ordered states that branch from a parent, and the parent unless it is unstable.
    pub fn add_ordered(
        &self,
        found: &mut Candidates,
        ordered: &Conditions,
        mut parent: State,
    ) -> Result<()> {
        let mode = ordered.leading_mode();
        let base = ordered.base(&parent.slice.sources());
        let valley = Valley {
            at: ordered,
            lead: lead_of(&mode),
            floor: Some(&base),
            goldstone: self.goldstone(),
        };
        let mut unsure = None;
        // The domains of one component are as good as order for its local values. A vector has none.
        if self.can_order() || !ordered.is_vector() {
            for well in self.ordered_wells(ordered, &base)? {
                unsure = found.follow(&valley, well, true)?.or(unsure);
            }
        }
        let is_well = ordered.has_well_at(&base)?;
        parent.well = is_well.then(|| parent.slice.sites.clone());
        let has_heir = found.states.iter().any(|state| state.is_broken && state.is_firm);
        let stability = match ordered.stability_at(&base, 1.0)? {
            Unknown if has_heir && !is_well => Unstable,
            stability => stability,
        };
        if stability == Stable && !is_well {
            found.states.retain(|state| state.is_firm || state.undercuts(&parent));
        } else if stability != Stable
            && self.can_order()
            && !found.states.iter().any(|it| it.is_broken)
        {
            // Its heir may be too near to be found.
            if let Some(last) = unsure {
                let mut heir = State { is_broken: true, ..State::at_slice(ordered, last.slice) };
                heir.cover(&parent);
                found.states.push(heir);
            }
        }
        if stability != Unstable {
            found.states.push(parent);
        }
        Ok(())
    }

    /// Whether a state is surely free of any order that is not expanded.
    fn stays_disordered(&self, state: &State, reversed: Option<&Conditions>) -> Result<bool> {
        let own = self.own;
        let sites = &state.slice.sites;
        let Some(favoured) = self.favoured.filter(|_| self.dimension > 1) else { return Ok(true) };
        let is_tilted = own.is_vector() && own.source != 0.0;
        if favoured == Favoured::Uniform {
            return Ok(!(is_tilted && sites.len() > 1 && own.cants(&state.slice)));
        }
        // A strong source holds a vector, and a weak one hardly shifts its transition.
        if is_tilted
            && sites.iter().all(|site: &Lone| own.strength() * (site.mean / site.j).abs() < 1.0)
        {
            return Ok(true);
        }
        let margin = if is_tilted { SOURCE_SHIFT } else { 1.0 };
        let sources = if self.is_even() { vec![0.0; sites.len()] } else { state.slice.sources() };
        let variance = own.table.lone(sources[0])?.variance;
        // A site that is far softer in another field could order by a jump, which no series foretells.
        if self.widest > 2.0 * variance {
            return Ok(false);
        }
        Ok(match (favoured, reversed) {
            (_, Some(reversed)) => {
                reversed.stability_at(&vec![0.0; reversed.table.kinds()], margin)? == Stable
            }
            (Favoured::Continuum(short_range), _) => {
                own.kappa.abs() * self.widest.max(variance) < short_range
            }
            (Favoured::Spiral, _) => {
                let chi = self.probe.series(own, &sources, TwoPoint::Favoured)?;
                chi.is_some_and(|chi| own.stability(&chi, margin) == Stable)
            }
            _ => false,
        })
    }
}
