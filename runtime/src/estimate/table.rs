//! The slices of one model at its site couplings. They depend on neither κ nor J, so one table serves
//! a whole scan. With one kind of site it interpolates them, on short pieces of the j axis that it
//! fills as they are needed.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use super::lone::Lone;
use super::series::{Series, critical_kappa};
use super::slice::{Slice, Slicer};
use super::windings::Windings;
use crate::error::{Error, Result};
use crate::evaluator::{LatticeSummary, Potential, Surroundings};
use crate::model::Model;
use crate::uncertain::Estimate;

/// A piece is at most this share of the distance over which the site changes its character.
const PIECE: f64 = 0.125;
const NODES: usize = 16;
const MAX_LANDMARKS: usize = 1 << 14;
/// Past this, the powers of κ or of j overflow.
const LARGEST_SOURCE: f64 = 1e12;

/// Chebyshev's points on [0, 1], each with its weight in the barycentric formula.
static CHEBYSHEV: LazyLock<[(f64, f64); NODES]> = LazyLock::new(|| {
    std::array::from_fn(|k| {
        let (sin, cos) = (PI * (k as f64 + 0.5) / NODES as f64).sin_cos();
        ((1.0 + cos) / 2.0, if k % 2 == 0 { sin } else { -sin })
    })
});

/// One slice for its shape, and the coefficients of each node's slice in a row. For an even action
/// the odd ones are divided by j, which keeps the digits of a tiny ⟨φ⟩.
#[derive(Debug)]
struct Piece {
    shape: Slice,
    nodes: Vec<Vec<f64>>,
}

#[derive(Debug)]
pub(super) struct Table {
    pub slicer: Slicer,
    pub surroundings: Surroundings,
    pub windings: Option<Windings>,
    /// Whether the action is even, apart from the source.
    pub is_symmetric: bool,
    /// By the binary logarithm of the width, and the left end in widths.
    pieces: Mutex<HashMap<(i32, i64), Arc<Piece>>>,
    landmarks: Mutex<HashMap<u64, Lone>>,
    centre: OnceLock<Result<Slice>>,
    /// The first series whose critical κ was asked for, with that κ. A scan asks for it at every point.
    critical: OnceLock<(Series, Option<Estimate>)>,
}

pub(super) fn too_extreme() -> Error {
    Error::OutOfRange("the parameters are too extreme for an estimate in double precision".into())
}

impl Table {
    /// κ and J must be zero.
    pub fn new(potential: &Potential, physical: &[f64]) -> Result<Self> {
        let (lattice, layout) = (potential.lattice(), potential.model().layout());
        Ok(Self {
            slicer: Slicer::new(potential, physical)?,
            surroundings: lattice.surroundings(layout, physical, potential.order()),
            windings: Windings::new(lattice, &layout.bond_inputs(physical), potential.order()),
            is_symmetric: potential.model().is_symmetric(physical),
            pieces: Mutex::default(),
            landmarks: Mutex::default(),
            centre: OnceLock::new(),
            critical: OnceLock::new(),
        })
    }

    pub fn order(&self) -> usize {
        self.slicer.potential.order()
    }

    pub fn lattice(&self) -> &LatticeSummary {
        self.slicer.potential.lattice()
    }

    pub fn model(&self) -> &Model {
        self.slicer.potential.model()
    }

    pub fn shares(&self) -> &[f64] {
        &self.slicer.shares
    }

    pub fn kinds(&self) -> usize {
        self.shares().len()
    }

    pub fn sees_loops(&self) -> bool {
        self.order() >= self.lattice().order_for_loops()
    }

    pub fn critical_kappa(&self, chi: &[f64]) -> Option<Estimate> {
        let (known, found) = self.critical.get_or_init(|| (chi.into(), critical_kappa(chi)));
        if known == chi { *found } else { critical_kappa(chi) }
    }

    pub fn lone(&self, j: f64) -> Result<Lone> {
        if !j.is_finite() || j.abs() > LARGEST_SOURCE {
            return Err(too_extreme());
        }
        let site = self.slicer.potential.site();
        let moments = site.along(self.slicer.couplings(), &j, Lone::TOP_MOMENT)?;
        if !moments.iter().all(|moment| moment.is_finite()) {
            return Err(too_extreme());
        }
        Ok(Lone::new(j, &moments))
    }

    /// The same for a trial source that other points of a scan will ask for too.
    pub fn landmark(&self, j: f64) -> Result<Lone> {
        let landmarks = || self.landmarks.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = landmarks().get(&j.to_bits()) {
            return Ok(*known);
        }
        let site = self.lone(j)?;
        let mut landmarks = landmarks();
        if landmarks.len() == MAX_LANDMARKS {
            landmarks.clear();
        }
        landmarks.insert(j.to_bits(), site);
        Ok(site)
    }

    pub fn sites(&self, sources: &[f64]) -> Result<Vec<Lone>> {
        sources.iter().map(|&j| self.lone(j)).collect()
    }

    /// The slice at no trial source.
    pub fn centre(&self) -> Result<Slice> {
        self.centre.get_or_init(|| self.computed(self.sites(&vec![0.0; self.kinds()])?)).clone()
    }

    /// The slice at one trial source for each kind of site.
    pub fn slice(&self, sources: &[f64]) -> Result<Slice> {
        if sources.iter().all(|&j| j == 0.0) {
            return self.centre();
        }
        match self.sites(sources)?[..] {
            [site] => self.interpolated(site),
            ref sites => self.computed(sites.into()),
        }
    }

    fn computed(&self, sites: Vec<Lone>) -> Result<Slice> {
        finite(self.slicer.slices(&[sites])?.swap_remove(0))
    }

    fn interpolated(&self, site: Lone) -> Result<Slice> {
        let level = (PIECE * site.scale).log2().floor() as i32;
        let place = if self.is_symmetric { site.j.abs() } else { site.j } / 2f64.powi(level);
        let piece = self.piece(level, place.floor())?;
        let weights = CHEBYSHEV.map(|(node, weight)| {
            let distance = place - place.floor() - node;
            weight / if distance == 0.0 { 1e-30 } else { distance }
        });
        let total: f64 = weights.iter().sum();
        let mut row = vec![0.0; piece.nodes[0].len()];
        for (node, weight) in piece.nodes.iter().zip(weights) {
            let weight = weight / total;
            row.iter_mut().zip(node).for_each(|(sum, value)| *sum += weight * value);
        }
        let mut slice = Slice { sites: vec![site], ..piece.shape.clone() };
        for ((series, is_odd), values) in slice.series_mut().zip(row.chunks(self.order() + 1)) {
            let factor = if is_odd && self.is_symmetric { site.j } else { 1.0 };
            series.iter_mut().zip(values).for_each(|(term, value)| *term = factor * value);
        }
        slice.potential[0] = site.potential();
        slice.source[0][0] = site.j;
        slice.stiffness[0][0][0] = 1.0;
        finite(slice)
    }

    fn piece(&self, level: i32, index: f64) -> Result<Arc<Piece>> {
        if index.abs() > LARGEST_SOURCE {
            return Err(too_extreme());
        }
        let key = (level, index as i64);
        let pieces = || self.pieces.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = pieces().get(&key) {
            return Ok(Arc::clone(known));
        }
        let points =
            CHEBYSHEV.iter().map(|(node, _)| self.sites(&[2f64.powi(level) * (index + node)]));
        let mut slices = self.slicer.slices(&points.collect::<Result<Vec<_>>>()?)?;
        let mut nodes = Vec::new();
        for slice in &mut slices {
            let j = slice.sites[0].j;
            let mut row = Vec::new();
            for (series, is_odd) in slice.series_mut() {
                let divisor = if is_odd && self.is_symmetric { j } else { 1.0 };
                row.extend(series.iter().map(|term| term / divisor));
            }
            nodes.push(row);
        }
        let piece = Arc::new(Piece { shape: slices.swap_remove(0), nodes });
        pieces().insert(key, Arc::clone(&piece));
        Ok(piece)
    }
}

fn finite(mut slice: Slice) -> Result<Slice> {
    let is_finite =
        slice.series_mut().all(|(series, _)| series.iter().all(|term| term.is_finite()));
    if is_finite { Ok(slice) } else { Err(too_extreme()) }
}
