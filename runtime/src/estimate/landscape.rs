//! Γ as a function of one ⟨φ⟩ for each kind of site, and the same at one point of the parameters.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use super::series::with_error;
use super::spherical::Paramagnet;
use super::table::Table;
use super::tuning::PLANAR_ORDER;
use super::unit::Unit;
use crate::error::Result;
use crate::evaluator::Potential;
use crate::model::{CellSite, Layout};
use crate::number::dot;
use crate::resum::{Family, resum};
use crate::uncertain::Estimate;

/// A scan over a coupling should not keep the table of every value.
const MAX_TABLES: usize = 16;

/// How the lattice of a landscape stands for the model's own.
#[derive(Clone, Debug, PartialEq)]
pub enum Frame {
    /// It is that lattice.
    Own,
    /// The field is reversed where a pattern is down, and κ is positive.
    Reversed {
        /// Whether the pattern is the same in every cell. If not, it has no net ⟨φ⟩.
        is_periodic: bool,
    },
    /// The sites that are up and those that are down are of different kinds, and κ is positive. Each
    /// kind has here its own kind on the model's lattice, and its sign.
    Split(Vec<(usize, f64)>),
}

/// The effective potential on one lattice, with the tables that have been made of it.
#[derive(Clone, Debug)]
pub struct Landscape {
    /// With the site's values in their natural [`Unit`].
    pub(super) potential: Potential,
    pub(super) frame: Frame,
    /// The sites of the model's cell, if they have names.
    pub(super) sites: Vec<CellSite>,
    tables: Arc<Mutex<VecDeque<Arc<Table>>>>,
}

impl Landscape {
    /// One that has no tables yet.
    pub fn new(potential: &Potential, frame: Frame, sites: Vec<CellSite>) -> Self {
        let model = Unit::of_values(potential.model()).model(potential.model());
        Self { potential: potential.with_values_of(model), frame, sites, tables: Arc::default() }
    }

    /// The same potential and tables in another frame.
    pub fn in_frame(&self, frame: Frame, sites: Vec<CellSite>) -> Self {
        Self { frame, sites, ..self.clone() }
    }

    pub(super) fn at(&self, physical: &[f64]) -> Result<Conditions> {
        let kappa = physical[Layout::KAPPA];
        let kappa_sign = if self.frame == Frame::Own { 1.0 } else { kappa.signum() };
        Ok(Conditions {
            table: self.table(physical)?,
            frame: self.frame.clone(),
            sites: self.sites.clone(),
            kappa: kappa_sign * kappa,
            kappa_sign,
            source: physical[Layout::SOURCE],
            moments: self.moments(),
            paramagnet: None,
        })
    }

    /// The mean moment of each kind of site.
    fn moments(&self) -> Vec<f64> {
        let of_kind = |kind: usize| {
            let own = || self.sites.iter().filter(|site| site.kind == kind);
            let total: f64 = own().map(|site| site.moment).sum();
            if own().count() == 0 { 1.0 } else { total / own().count() as f64 }
        };
        (0..self.potential.model().layout().kinds()).map(of_kind).collect()
    }

    fn table(&self, physical: &[f64]) -> Result<Arc<Table>> {
        let mut physical = physical.to_vec();
        physical[Layout::KAPPA] = 0.0;
        physical[Layout::SOURCE] = 0.0;
        let tables = || self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        let find = |tables: &VecDeque<Arc<Table>>| {
            tables.iter().find(|table| table.slicer.physical == physical).cloned()
        };
        if let Some(known) = find(&tables()) {
            return Ok(known);
        }
        let made = Arc::new(Table::new(&self.potential, &physical)?);
        let mut tables = tables();
        if let Some(known) = find(&tables) {
            return Ok(known);
        }
        tables.truncate(MAX_TABLES - 1);
        tables.push_front(Arc::clone(&made));
        Ok(made)
    }
}

/// A landscape at one κ and J.
#[derive(Clone, Debug)]
pub(super) struct Conditions {
    pub table: Arc<Table>,
    pub frame: Frame,
    pub sites: Vec<CellSite>,
    pub kappa: f64,
    /// The model's κ over this one.
    pub kappa_sign: f64,
    pub source: f64,
    /// How strongly each kind of site feels the source.
    pub moments: Vec<f64>,
    pub paramagnet: Option<Arc<Paramagnet>>,
}

impl Conditions {
    /// Whether φ → −φ is a symmetry.
    pub fn is_symmetric(&self) -> bool {
        self.table.is_symmetric && self.source == 0.0
    }

    /// The source on each kind of site.
    pub fn sources(&self) -> Vec<f64> {
        self.moments.iter().map(|moment| moment * self.source).collect()
    }

    /// The trial sources here of a disordered state that has these on the model's own lattice.
    pub fn base(&self, sources: &[f64]) -> Vec<f64> {
        match &self.frame {
            Frame::Split(kinds) => kinds.iter().map(|&(kind, _)| sources[kind]).collect(),
            _ => vec![0.0; self.table.kinds()],
        }
    }

    /// The model's ⟨φ⟩, from that of each kind of site.
    pub fn net(&self, means: &[f64]) -> f64 {
        dot(&self.net_shares(), means)
    }

    pub fn is_vector(&self) -> bool {
        self.table.model().components() > 1
    }

    pub fn dimension(&self) -> usize {
        self.table.surroundings.dimension
    }

    /// The most that a site's neighbours can exert, for each unit of their field.
    pub fn strength(&self) -> f64 {
        self.kappa.abs() * self.table.surroundings.size
    }

    /// The mean over the cell of a value for each kind of site.
    pub fn mean(&self, values: impl IntoIterator<Item = f64>) -> f64 {
        self.table.shares().iter().zip(values).map(|(share, value)| share * value).sum()
    }

    pub fn sum(&self, series: &[f64]) -> Estimate {
        self.sum_as(series, Family::Quadratic)
    }

    /// The sum of a susceptibility. Dlog approximants suit one that diverges nearby, and quadratic
    /// ones any other, so it is that of the kind which scatters less.
    pub fn sum_of_chi(&self, series: &[f64]) -> Estimate {
        let [quadratic, dlog] =
            [Family::Quadratic, Family::Dlog].map(|family| self.sum_as(series, family));
        let sum =
            if quadratic.error < dlog.error || dlog.error.is_nan() { quadratic } else { dlog };
        // Unseen loops add to 1/χ, and so count the more as χ grows.
        let growth =
            if self.table.sees_loops() { 1.0 } else { f64::max(sum.value / series[0], 1.0) };
        Estimate { error: growth * sum.error, ..sum }
    }

    pub fn sum_as(&self, series: &[f64], family: Family) -> Estimate {
        with_error(resum(series, self.kappa, family), family, self.table.sees_loops())
    }

    /// The factor on the errors of the force, f and its slopes, away from the symmetric state.
    pub fn planar_doubt(&self) -> f64 {
        let is_planar = self.dimension() == 2 && !self.is_vector();
        if is_planar { (PLANAR_ORDER / self.table.order() as f64).max(1.0).powi(3) } else { 1.0 }
    }
}
