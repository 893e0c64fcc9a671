//! The states that may be the true one, and the choice among them.

use super::droplets::Contrast;
use super::lone::sources_of;
use super::mean_field::Well;
use super::observables::Observable::*;
use super::state::State;
use super::tuning::SURE;
use super::valley::{End, Point, Valley};
use crate::error::Result;

#[derive(Default)]
pub(super) struct Candidates {
    pub states: Vec<State>,
    /// The wells that led to the state of another, each with the doubt that it has none of its own.
    merged: Vec<(State, f64)>,
    /// The least free energy of mean-field theory.
    ceiling: Option<f64>,
    /// Whether a state may be missing.
    pub is_incomplete: bool,
}

impl Candidates {
    /// Adds the state that a well leads to. If the way leads to the floor, it gives the point where the
    /// force there was last sure.
    pub fn follow(
        &mut self,
        valley: &Valley,
        mut well: Well,
        is_broken: bool,
    ) -> Result<Option<Point>> {
        let at = valley.at;
        self.ceiling = Some(at.mean_field_f(&well).min(self.ceiling.unwrap_or(f64::INFINITY)));
        let (end, mut doubt) = valley.descend(sources_of(&well))?;
        let last = match end {
            End::Lost => {
                self.is_incomplete = true;
                return Ok(None);
            }
            End::Floor(last) => Some(last),
            End::Root(root) => {
                let is_same =
                    |it: &&mut State| it.is_broken == is_broken && it.is_at(valley, &root);
                let Some(known) = self.states.iter_mut().find(is_same) else {
                    let state = State::at_root(valley, root)?;
                    self.states.push(State { well: Some(well), is_broken, ..state });
                    return Ok(None);
                };
                // The state belongs to the nearer of the two wells.
                let mean = root.slice.sites[valley.lead].mean;
                let distance = |well: &Well| (well[valley.lead].mean - mean).abs();
                if let Some(own) = known.well.as_mut().filter(|own| distance(own) > distance(&well))
                {
                    std::mem::swap(own, &mut well);
                    doubt = valley.descend(sources_of(&well))?.1;
                }
                None
            }
        };
        if !at.is_vector() && (!is_broken || at.has_well_at(valley.floor.unwrap_or_default())?) {
            let state = State::at_slice(at, at.table.slice(&sources_of(&well))?);
            self.merged.push((State { well: Some(well), ..state }, doubt));
        }
        Ok(last)
    }

    /// Adds to each state the droplets of every other well, and of its own image.
    pub fn add_droplets(&mut self) {
        if self.states.iter().any(|state| state.at.is_vector()) {
            return;
        }
        let mut rivals: Vec<(State, f64)> =
            self.states.iter().map(|it| (it.clone(), 1.0)).collect();
        rivals.append(&mut self.merged);
        for (index, state) in self.states.iter_mut().enumerate() {
            let own = &rivals[index].0;
            if let Some(contrast) = Contrast::with_image(state).filter(|_| state.is_broken) {
                state.add_unseen(&contrast.unseen(state, 1.0));
            }
            for (other, (rival, doubt)) in rivals.iter().enumerate() {
                if let Some(contrast) = Contrast::between(own, rival).filter(|_| other != index) {
                    state.add_unseen(&contrast.unseen(state, *doubt));
                }
            }
        }
    }

    /// The state of least f, and whether it is surely so. If not, its errors cover its rivals.
    pub fn lowest(mut self) -> Option<(State, bool)> {
        let at = self.states.first().filter(|_| !self.is_incomplete)?.at.clone();
        self.add_droplets();
        // The bound takes a real action.
        let ceiling =
            self.ceiling.filter(|_| !at.table.model().layout().has_mu()).unwrap_or(f64::INFINITY);
        let is_refuted = |state: &State| {
            let is_above =
                state.f().value - SURE * state.f().error > ceiling + 1e-12 * ceiling.abs();
            // The image of a state that opposes the source is lower.
            let phi = state.values[Phi].total();
            let opposes = at.source != 0.0 && phi.value * at.source.signum() > SURE * phi.error;
            is_above || (at.table.is_symmetric && opposes)
        };
        self.states.retain(|state| !is_refuted(state));
        let top = |state: &State| state.f().value + state.f().error;
        self.states.sort_by(|a, b| top(a).total_cmp(&top(b)));
        let (best, rivals) = self.states.split_first()?;
        let open: Vec<&State> = rivals.iter().filter(|rival| !best.undercuts(rival)).collect();
        let mut covered = best.clone();
        open.iter().for_each(|rival| covered.cover(rival));
        Some((covered, open.is_empty()))
    }
}

impl State {
    /// Whether a root of a valley is this state's own, as far as its error can tell.
    fn is_at(&self, valley: &Valley, root: &Point) -> bool {
        let other = root.slice.sites[valley.lead];
        let Some(own) =
            self.slice.sites.get(valley.lead).filter(|_| self.at.frame == valley.at.frame)
        else {
            return false;
        };
        let error = self.values[OrderParameter].position.min(own.variance * own.scale);
        (own.mean - other.mean).abs() <= error || (own.j - other.j).abs() < 1e-3 * own.scale
    }
}
