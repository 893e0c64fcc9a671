//! What the search for a phase boundary asks of one point, from the cheapest answer to the dearest:
//! whether mean-field theory orders, how far the disordered state is from its instability, and the
//! free energy of every state.

use super::Estimator;
use super::landscape::Conditions;
use super::lone::{means_of, sources_of};
use super::mean_field::Well;
use super::observables::Observable::*;
use super::patterns::{Favoured, TwoPoint};
use super::phase::Phase;
use super::search::{Search, Verdict};
use super::stability::Divergence;
use super::state::State;
use super::unit::Unit;
use crate::error::Result;
use crate::uncertain::Estimate;

/// The fate in mean-field theory of the state that keeps the symmetry of the action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It is the lowest, or the lattice cannot order. Fluctuations only make that more so.
    Lowest,
    /// It is a minimum, but an ordered state is lower.
    Undercut,
    /// It is no minimum.
    Unstable,
    /// The order that it may give way to is not expanded.
    Unknown,
}

/// What mean-field theory says of one point.
#[derive(Clone, Copy, Debug)]
pub struct Outlook {
    /// That of its lowest disordered state.
    pub fate: Fate,
    /// ⟨φ⟩ of that state, and the most that a site can fluctuate.
    pub mean: f64,
    /// See `mean`.
    pub spread: f64,
    /// Whether a site fluctuates more in some source than in none. Only then can an even action
    /// order by a jump.
    pub is_soft: bool,
    /// The phase that its order would be.
    pub order: Phase,
    /// The number of directions in which its bonds go on for ever.
    pub dimension: usize,
}

/// A minimum of the resummed potential.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    /// Whether it lacks a symmetry of the action.
    pub is_broken: bool,
    /// Whether it exists even if the force is wrong by twice its error.
    pub is_firm: bool,
    /// Whether the series can tell its χ.
    pub is_smooth: bool,
    /// ⟨φ⟩
    pub mean: f64,
    /// f, up to a constant that all the branches of one point share.
    pub f: Estimate,
    /// ⟨S⟩
    pub action: Estimate,
}

impl Search<'_> {
    /// The landscape of the favoured order, without the cost of its paramagnet.
    fn bare_order(&self) -> Result<Option<Conditions>> {
        let own = self.own;
        match self.favoured {
            Some(Favoured::Uniform) if own.is_symmetric() => Ok(Some(own.clone())),
            Some(Favoured::Collinear) if own.is_symmetric() || !own.is_vector() => {
                let landscape = self.probe.collinear(own.is_symmetric())?;
                landscape.map(|it| it.at(self.probe.physical)).transpose()
            }
            _ => Ok(None),
        }
    }

    fn fate(&self, well: &Well) -> Result<Fate> {
        let own = self.own;
        // A source may cant the kinds of site of a vector.
        let is_held = !own.is_symmetric() && (!own.is_vector() || own.table.kinds() == 1);
        let has_no_order = self.favoured.is_none_or(|it| it == Favoured::Uniform && is_held);
        if has_no_order || !self.can_order() {
            return Ok(Fate::Lowest);
        }
        let Some(ordered) = self.bare_order()? else { return Ok(Fate::Unknown) };
        let base = ordered.base(&sources_of(well));
        if !ordered.has_well_at(&base)? {
            return Ok(Fate::Unstable);
        }
        let is_lower = |other: &Well| ordered.mean_field_f(other) < own.mean_field_f(well);
        let is_undercut = self.ordered_wells(&ordered, &base)?.iter().any(is_lower);
        Ok(if is_undercut { Fate::Undercut } else { Fate::Lowest })
    }

    fn outlook(&self, unit: Unit) -> Result<Outlook> {
        let own = self.own;
        let centre = own.table.sites(&vec![0.0; own.table.kinds()])?;
        let wells = if own.is_symmetric() { Vec::new() } else { self.polarised_wells()? };
        let lowest =
            wells.iter().min_by(|a, b| own.mean_field_f(a).total_cmp(&own.mean_field_f(b)));
        let well = lowest.unwrap_or(&centre);
        let is_collinear = self.favoured == Some(Favoured::Collinear);
        Ok(Outlook {
            fate: self.fate(well)?,
            mean: unit.times(own.net(&means_of(well)), 1),
            spread: unit.times(self.widest.sqrt(), 1),
            is_soft: self.widest > (1.0 + 1e-9) * centre[0].variance,
            order: if is_collinear { Phase::Antiferromagnetic } else { Phase::Ordered },
            dimension: self.dimension,
        })
    }

    /// κ/κ* for the χ of the favoured order, if the disordered state has these sources.
    fn nearness(
        &self,
        sources: &[f64],
        divergence: Option<Divergence>,
    ) -> Result<Option<Estimate>> {
        if let Some(ordered) = self.bare_order()? {
            return Ok(ordered.nearness(
                &ordered.chi_of_mode(&ordered.base(sources))?,
                1.0,
                divergence,
            ));
        }
        let own = self.own;
        if self.favoured != Some(Favoured::Spiral) || (own.is_vector() && !own.is_symmetric()) {
            return Ok(None);
        }
        let chi = self.probe.series(own, sources, TwoPoint::Favoured)?;
        Ok(chi.and_then(|chi| own.nearness(&chi, 1.0, divergence)))
    }

    fn instability(&self, divergence: Option<Divergence>) -> Result<Option<Estimate>> {
        let own = self.own;
        let at =
            |sources: &[f64]| self.nearness(sources, divergence).map(|it| it.map(Estimate::ln));
        if own.is_symmetric() {
            return at(&vec![0.0; own.table.kinds()]);
        }
        let Some((parent, _)) = self.disordered()?.lowest() else { return Ok(None) };
        // The error of its ⟨φ⟩ moves the instability too.
        let error = parent.values[Phi].total().error;
        let moved: Vec<f64> =
            parent.slice.sites.iter().map(|site| site.j + error / site.variance).collect();
        if !moved.iter().zip(&parent.slice.sites).all(|(j, site)| j - site.j < site.scale) {
            return Ok(None);
        }
        let both = at(&parent.slice.sources())?.zip(at(&moved)?);
        Ok(both.map(|(here, there)| here.with_error(there.value - here.value)))
    }

    fn branches(&self, unit: Unit) -> Result<Vec<Branch>> {
        let mut found = self.disordered()?;
        if let Some(ordered) = self.bare_order()? {
            for parent in std::mem::take(&mut found.states) {
                self.add_ordered(&mut found, &ordered, parent)?;
            }
        }
        if found.is_incomplete {
            return Ok(Vec::new());
        }
        found.add_droplets();
        let branch = |state: &State| Branch {
            is_broken: state.is_broken,
            is_firm: state.is_firm,
            is_smooth: self.own.given(Chi, state.values[Chi].total()).is_some(),
            mean: unit.times(state.values[Phi].value, 1),
            f: state.f(),
            action: state.values[Action].total(),
        };
        // An ordered state with no well only stands for one that may be too near to be found.
        let real = found.states.iter().filter(|it| !it.is_broken || it.well.is_some());
        Ok(real.map(branch).filter(|it| (it.f.value + it.f.error).is_finite()).collect())
    }
}

#[doc(hidden)]
impl Estimator {
    fn searching<T>(
        &self,
        physical: &[f64],
        read: impl FnOnce(&Search, Unit) -> Result<T>,
    ) -> Result<T> {
        let (unit, physical) = &self.natural(physical.into())?;
        read(&Search::new(&self.landscape.at(physical)?, &self.probe(physical))?, *unit)
    }

    /// It sums no series.
    pub fn outlook(&self, physical: &[f64]) -> Result<Outlook> {
        self.searching(physical, |search, unit| search.outlook(unit))
    }

    /// ln(κ/κ*), where the lowest disordered state turns unstable at κ*, unless the series sees none.
    pub fn instability(
        &self,
        physical: &[f64],
        divergence: Option<Divergence>,
    ) -> Result<Option<Estimate>> {
        self.searching(physical, |search, _| search.instability(divergence))
    }

    /// The relative error of κ* from the loops round time that are too long for the order.
    pub fn unseen_loops(&self, physical: &[f64]) -> Result<f64> {
        let at = self.landscape.at(&self.natural(physical.into())?.1)?;
        let site = at.table.lone(0.0)?;
        Ok(at.table.windings.as_ref().map_or(0.0, |it| it.delay(&at, &site)))
    }

    /// Every state that is not surely unstable. There is none if one may be missing.
    pub fn branches(&self, physical: &[f64]) -> Result<Vec<Branch>> {
        self.searching(physical, |search, unit| search.branches(unit))
    }

    /// The phase of an estimate, without its values.
    pub fn phase(&self, physical: &[f64]) -> Result<Phase> {
        Ok(match self.verdict(&self.natural(physical.into())?.1)? {
            Verdict::State(phase, _) | Verdict::Lost(phase) => phase,
            Verdict::Staggered => Phase::Undecided,
        })
    }
}
