//! The series in κ of Γ, of J and of dJ/dj, at any trial source j.
//!
//! They depend on neither κ nor J, so one table serves a whole scan. It is filled as needed, with
//! a Chebyshev fit to the generated coefficients on each short piece of the j axis.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::chebyshev::{Fit, nodes, polynomials};
use super::lone::Lone;
use super::windings::Windings;
use crate::error::{Error, Result};
use crate::evaluator::{LatticeSummary, Potential, Surroundings};
use crate::model::{Layout, Model};

/// A piece is at most this share of the distance over which the site changes its character.
const PIECE: f64 = 0.25;
/// A piece is halved, up to this often, until its fits are this good.
const MAX_HALVINGS: i32 = 2;
const FIT_TOLERANCE: f64 = 1e-11;
/// A site whose variance is below this, relative to its range, no longer fluctuates in `f64`.
const FROZEN: f64 = 1e-100;
/// This near the symmetric point, in units of the site's own scale, the response is linear.
const LINEAR: f64 = 1e-6;

/// Past this, the powers of κ or of j overflow.
const LARGEST_SOURCE: f64 = 1e12;

/// Coefficients of κⁿ, with the rounding error of each.
#[derive(Clone, Debug, Default)]
pub(super) struct Coefficients {
    pub values: Vec<f64>,
    pub noise: Vec<f64>,
}

impl Coefficients {
    fn push(&mut self, value: f64, noise: f64) {
        self.values.push(value);
        self.noise.push(noise + 4.0 * f64::EPSILON * value.abs());
    }

    /// The coefficients of the derivative by κ.
    pub fn by_kappa(&self) -> Self {
        let lower = |list: &[f64]| (1..list.len()).map(|n| n as f64 * list[n]).collect();
        Self { values: lower(&self.values), noise: lower(&self.noise) }
    }
}

/// The expansion at one value of ⟨φ⟩.
#[derive(Clone, Debug)]
pub(super) struct Slice {
    pub site: Lone,
    pub potential: Coefficients,
    pub source: Coefficients,
    /// dJ/dj, which is the site's variance over χ.
    pub stiffness: Coefficients,
}

/// The fits to the coefficients of κ², κ³, … on one piece.
type Piece = Arc<Vec<Fit>>;

#[derive(Debug)]
pub(super) struct Table {
    potential: Potential,
    /// With κ and J at zero.
    physical: Vec<f64>,
    pub surroundings: Surroundings,
    pub windings: Option<Windings>,
    pub is_symmetric: bool,
    /// By the binary logarithm of the width, and the left end in widths.
    pieces: Mutex<HashMap<(i32, i64), Piece>>,
    centre: OnceLock<Result<[Vec<f64>; 2]>>,
}

pub(super) fn too_extreme() -> Error {
    Error::OutOfRange("the parameters are too extreme for an estimate in double precision".into())
}

fn without_kappa_and_source(physical: &[f64]) -> Vec<f64> {
    let mut physical = physical.to_vec();
    (physical[Layout::KAPPA], physical[Layout::SOURCE]) = (0.0, 0.0);
    physical
}

impl Table {
    /// κ and J have no bearing on it.
    pub fn new(potential: &Potential, physical: &[f64]) -> Self {
        let (model, physical) = (potential.model(), without_kappa_and_source(physical));
        Self {
            potential: potential.clone(),
            surroundings: potential.lattice().surroundings(
                model.layout(),
                &physical,
                potential.order(),
            ),
            windings: Windings::new(
                potential.lattice(),
                &model.layout().bond_inputs(&physical),
                potential.order(),
            ),
            is_symmetric: model.is_symmetric(&physical),
            pieces: Mutex::default(),
            centre: OnceLock::new(),
            physical,
        }
    }

    pub fn serves(&self, physical: &[f64]) -> bool {
        without_kappa_and_source(physical) == self.physical
    }

    pub fn order(&self) -> usize {
        self.potential.order()
    }

    pub fn lattice(&self) -> &LatticeSummary {
        self.potential.lattice()
    }

    pub fn coordination(&self) -> f64 {
        self.surroundings.coordination
    }

    pub fn model(&self) -> &Model {
        self.potential.model()
    }

    pub fn has_power_above_two(&self) -> bool {
        let mut terms = self.model().terms().iter().zip(self.couplings());
        terms.any(|(term, &coupling)| term.power() > 2 && coupling != 0.0)
    }

    fn couplings(&self) -> &[f64] {
        self.model().layout().couplings(&self.physical)
    }

    /// The series of the density at a trial source.
    pub fn densities(&self, j: f64) -> Result<Vec<f64>> {
        self.potential.densities(&self.physical, j)
    }

    /// The couplings of a lone site at a trial source.
    pub fn couplings_at(&self, j: f64) -> Vec<f64> {
        [&[j], &self.couplings()[1..]].concat()
    }

    pub fn sees_loops(&self) -> bool {
        self.order() >= self.lattice().order_for_loops()
    }

    /// Whether it has also seen two loops round time side by side, if it sees any.
    pub fn sees_windings(&self) -> bool {
        let period = self.lattice().period_within(self.order()).filter(|_| self.windings.is_some());
        period.is_none_or(|period| self.order() >= 2 * period - 1)
    }

    pub fn lone(&self, j: f64) -> Result<Lone> {
        if !j.is_finite() || j.abs() > LARGEST_SOURCE {
            return Err(too_extreme());
        }
        let moments = self.potential.site().along(self.couplings(), &j, Lone::TOP_MOMENT)?;
        if !moments.iter().all(|moment| moment.is_finite()) {
            return Err(too_extreme());
        }
        Ok(Lone::new(j, &moments))
    }

    pub fn slice(&self, j: f64) -> Result<Slice> {
        let (site, z) = (self.lone(j)?, self.coordination());
        let Lone { mean, variance, .. } = site;
        let empty = Coefficients::default;
        let mut slice = Slice { site, potential: empty(), source: empty(), stiffness: empty() };
        let rounding = 4.0 * f64::EPSILON * (site.ln_i0.abs() + (j * mean).abs());
        slice.push([(site.potential(), rounding), (j, 0.0), (1.0, 0.0)]);
        slice.push([-z * mean * mean / 2.0, z * mean, -z * variance].map(|value| (value, 0.0)));
        if variance <= FROZEN * site.scale.powi(-2) || variance < f64::MIN_POSITIVE.sqrt() {
            for _ in 2..=self.potential.order() {
                slice.push([(0.0, 0.0); 3]);
            }
        } else if self.is_symmetric && j.abs() < LINEAR * site.scale {
            self.extend_linearly(&mut slice)?;
        } else {
            self.extend_from_fits(&mut slice)?;
        }
        let all = [&slice.potential, &slice.source, &slice.stiffness];
        match all.iter().flat_map(|series| &series.values).all(|value| value.is_finite()) {
            true => Ok(slice),
            false => Err(too_extreme()),
        }
    }

    /// From exact derivatives at j = 0, where a fit would lose the digits of a tiny ⟨φ⟩.
    fn extend_linearly(&self, slice: &mut Slice) -> Result<()> {
        let centre = self.centre.get_or_init(|| self.potential.curvatures(&self.physical, 0.0));
        let [values, curvatures] = centre.as_ref().map_err(Clone::clone)?;
        let Lone { j, variance, scale, .. } = slice.site;
        for n in 2..values.len() {
            let stiffness = curvatures[n] / variance;
            // The next term in j, which grows with the order as a gap exponent makes it.
            let neglected = (j / scale).powi(2) * (n as f64).powi(4) + 1e-14;
            slice.push([
                (values[n] + curvatures[n] * j * j / 2.0, 1e-14 * values[n].abs()),
                (stiffness * j, neglected * (stiffness * j).abs()),
                (stiffness, neglected * stiffness.abs()),
            ]);
        }
        Ok(())
    }

    fn extend_from_fits(&self, slice: &mut Slice) -> Result<()> {
        let Lone { j, variance, third_cumulant, scale, .. } = slice.site;
        // A symmetric model needs only half of the axis.
        let side = if self.is_symmetric { j.signum() } else { 1.0 };
        let widest = (PIECE * scale).log2().floor() as i32;
        let mut level = widest;
        let (fits, width, index) = loop {
            let width = 2f64.powi(level);
            let index = (side * j / width).floor();
            let fits = self.piece(level, index)?;
            let is_good = fits.iter().all(|fit| fit.noise <= FIT_TOLERANCE * fit.size);
            if is_good || level == widest - MAX_HALVINGS {
                break (fits, width, index);
            }
            level -= 1;
        };
        let at = polynomials(2.0 * (side * j / width - index) - 1.0);
        let (rate, skew) = (2.0 / width, third_cumulant / variance);
        for fit in fits.iter() {
            let [value, slope, curvature] = [0, 1, 2].map(|order| fit.derivative(order, &at));
            // J = −dΓ/dm, where dm/dj = −μ₂ and dμ₂/dj = −μ₃.
            let source = (side * rate * slope.0 / variance, rate * slope.1 / variance);
            let stiffness = rate * rate * curvature.0 / variance + skew * source.0;
            let noise = rate * rate * curvature.1 / variance + skew.abs() * source.1;
            slice.push([value, source, (stiffness, noise)]);
        }
        Ok(())
    }

    fn piece(&self, level: i32, index: f64) -> Result<Piece> {
        if index.abs() > 1e12 {
            return Err(too_extreme());
        }
        let key = (level, index as i64);
        let pieces = || self.pieces.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = pieces().get(&key) {
            return Ok(Arc::clone(known));
        }
        let sources = nodes().map(|x| 2f64.powi(level) * (index + (x + 1.0) / 2.0));
        let rows = self.potential.coefficients(&self.physical, &sources)?;
        let fit = |n: usize| Fit::new(&rows.iter().map(|row| row[n]).collect::<Vec<_>>());
        let fits: Piece = Arc::new((2..=self.potential.order()).map(fit).collect());
        pieces().insert(key, Arc::clone(&fits));
        Ok(fits)
    }
}

impl Slice {
    /// Adds the next coefficient of Γ, of J and of dJ/dj, each with its noise.
    fn push(&mut self, next: [(f64, f64); 3]) {
        let all = [&mut self.potential, &mut self.source, &mut self.stiffness];
        for (series, (value, noise)) in all.into_iter().zip(next) {
            series.push(value, noise);
        }
    }
}
