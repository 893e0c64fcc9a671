//! The pattern that orders first: that of the highest eigenvalue of the hopping w(q), over the
//! waves q and the sublattices.
//!
//! If 2q is a reciprocal vector the mode is real. Reversing the field where it is negative then
//! turns the order into a ferromagnet's, and changes only the signs of weights.

use std::f64::consts::TAU;

use lattice_lde_runtime::{Number, Pattern};
use num_rational::BigRational;
use num_traits::One;

use super::frame::{Matrix, dot, doubles};
use super::rulers::Wave;
use super::spectrum::{SAME_VALUE, Spectrum};
use super::{Lattice, Link};
use crate::error::{Error, Result};

/// Phases this near, in turns, are equal.
const SAME_PHASE: f64 = 1e-3;
/// Phases and amplitudes that no symmetry fixes are rounded to this many parts.
const PARTS: f64 = 5040.0;

/// The order that a lattice's bonds favour.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ordering {
    /// Its kind.
    pub pattern: Pattern,
    /// Its q, in the reciprocal vectors of the cell, unless there is no pattern.
    pub wave: Option<Vec<f64>>,
    /// The number of directions in which bonds that have a weight go on for ever.
    pub dimension: usize,
    /// The highest eigenvalue of the hopping, over κ.
    #[doc(hidden)]
    pub strength: f64,
    /// The lattice with numbers for weights, and for collinear order with that order made uniform.
    #[doc(hidden)]
    pub lattice: Lattice,
    /// The source that couples to an order which no change of signs makes uniform.
    #[doc(hidden)]
    pub source: Option<Wave>,
    /// For collinear order that is not ferromagnetic, the wave that gives [its signs](super::Covering).
    #[doc(hidden)]
    pub signs: Option<Wave>,
    /// With no pattern, the |κ| μ₂ up to which all correlations are short.
    #[doc(hidden)]
    pub short_range: Option<f64>,
}

/// The shortest vector that has these scalar products with the `rows`.
fn solve(rows: &Matrix<f64>, products: &[f64], length: usize) -> Vec<f64> {
    let mut vector = vec![0.0; length];
    let mut done: Matrix<f64> = Vec::new();
    for (row, product) in rows.iter().zip(products) {
        let mut rest = row.clone();
        for earlier in &done {
            let overlap = dot(&rest, earlier) / dot(earlier, earlier);
            rest.iter_mut().zip(earlier).for_each(|(x, y)| *x -= overlap * y);
        }
        let factor = (product - dot(row, &vector)) / dot(row, &rest);
        vector.iter_mut().zip(&rest).for_each(|(x, y)| *x += factor * y);
        done.push(rest);
    }
    vector
}

fn rounded(value: f64) -> BigRational {
    BigRational::new(((value * PARTS).round() as i64).into(), (PARTS as i64).into())
}

impl Lattice {
    /// The order that sets in first as κ grows from 0, or falls if it `is_negative`, at these values of
    /// the named couplings. It is that of mean-field theory, for an even action.
    pub fn ordering(&self, couplings: &[BigRational], is_negative: bool) -> Result<Ordering> {
        if couplings.len() + 1 != self.couplings.len() {
            let count = self.couplings.len() - 1;
            return Err(Error::InvalidInput(format!("the {self} has {count} named couplings")));
        }
        if !self.summary.is_weighted() && !is_negative {
            let dimension = self.summary.dimension;
            let wave = Some(vec![0.0; dimension]);
            return Ok(Ordering {
                pattern: Pattern::Ferromagnetic,
                wave,
                dimension,
                strength: self.summary.coordination as f64,
                lattice: self.clone(),
                source: None,
                signs: None,
                short_range: None,
            });
        }
        if self.summary.has_time() {
            return Err(Error::InvalidInput(format!("only uniform order is found on the {self}")));
        }
        let one = BigRational::one();
        let graph = self.at_couplings(couplings, &if is_negative { -one } else { one });
        self.ordering_of(graph).map_err(Error::InvalidLattice)
    }

    fn ordering_of(&self, graph: Self) -> std::result::Result<Ordering, String> {
        let spectrum = Spectrum::new(&graph)?;
        let edges = spectrum.translations.edges();
        let lattice = graph.clone().finished_like(self)?;
        let mut found = Ordering {
            pattern: Pattern::None,
            wave: None,
            dimension: edges.len(),
            strength: spectrum.size * spectrum.height(&vec![0.0; edges.len()]),
            lattice,
            source: None,
            signs: None,
            short_range: None,
        };
        if spectrum.hops.iter().all(|hop| hop.weight > 0.0) {
            let wave = Some(vec![0.0; self.summary.dimension]);
            return Ok(Ordering { pattern: Pattern::Ferromagnetic, wave, ..found });
        }
        let (phases, is_real) = spectrum.highest();
        found.strength = spectrum.size * spectrum.height(&phases);
        if spectrum.is_on_a_ridge(&phases) {
            return Ok(Ordering { short_range: Some(spectrum.short_range(&phases)), ..found });
        }
        let phases: Vec<f64> = phases.iter().map(|&phase| 0.0.ratio(&rounded(phase))).collect();
        found.wave = Some(self.in_reciprocal_vectors(&edges, &phases));
        let mode =
            is_real.then(|| spectrum.collinear_mode(&phases, &found.lattice.kinds)).flatten();
        let Some(mode) = mode else {
            let mode = spectrum.modes(&phases, false).swap_remove(0).vector;
            let source = self.source_for(&spectrum, &phases, &mode);
            // Quarter turns also allow up, up, down, down, which fluctuations favour over a spiral.
            let is_quarter = |link: Link| {
                let quarters: f64 = 4.0 * 0.0.ratio(&source.phase(link.from, link.to));
                (quarters - quarters.round()).abs() < 4.0 * SAME_PHASE
            };
            let is_collinear = !is_real && graph.without_zeros().links().all(is_quarter);
            let pattern =
                if is_collinear { Pattern::Antiferromagnetic } else { Pattern::Noncollinear };
            let signs = is_collinear.then(|| source.clone());
            return Ok(Ordering { pattern, source: Some(source), signs, ..found });
        };
        let sign = |part: &f64| if *part < -SAME_VALUE { -1.0 } else { 1.0 };
        let real_parts: Vec<f64> = mode.iter().map(sign).collect();
        let signs =
            self.source_for(&spectrum, &phases, &[real_parts, vec![0.0; mode.len()]].concat());
        found.lattice = graph.reversed_graph(&signs, false).finished_like(self)?;
        let moment: f64 = mode.iter().sum();
        found.pattern =
            if phases.iter().any(|phase| phase.abs() > SAME_PHASE) || moment.abs() < 1e-6 {
                Pattern::Antiferromagnetic
            } else if mode.iter().all(|part| part * moment > -SAME_VALUE) {
                Pattern::Ferromagnetic
            } else {
                Pattern::Ferrimagnetic
            };
        found.signs = (found.pattern != Pattern::Ferromagnetic).then_some(signs);
        Ok(found)
    }

    /// The shortest q that has these phases along the edges, up to whole turns.
    fn in_reciprocal_vectors(&self, edges: &Matrix<f64>, phases: &[f64]) -> Vec<f64> {
        let axes = doubles(&self.axes());
        let dimension = self.summary.dimension;
        let in_cell = |edge: &Vec<f64>| {
            (0..dimension)
                .map(|x| edge.iter().zip(&axes).map(|(n, axis)| n * axis[x]).sum())
                .collect()
        };
        let rows: Matrix<f64> = edges.iter().map(in_cell).collect();
        let mut best = vec![f64::INFINITY; dimension];
        // Of two that are as short, that with the larger components.
        let cost = |q: &[f64]| {
            dot(q, q) - 1e-6 * q.iter().zip(1..).map(|(x, n)| x / f64::from(n)).sum::<f64>()
        };
        for choice in 0..3usize.pow(phases.len() as u32) {
            let shifted = |(axis, phase)| phase + (choice / 3usize.pow(axis) % 3) as f64 - 1.0;
            let q = solve(&rows, &(0..).zip(phases).map(shifted).collect::<Vec<f64>>(), dimension);
            for q in [q.iter().map(|x| -x).collect(), q] {
                if !best[0].is_finite() || cost(&q) < cost(&best) {
                    best = q;
                }
            }
        }
        best.iter().map(|x| (x * 1e4).round() / 1e4 + 0.0).collect()
    }

    /// The wave that has the phases and the sizes of a mode, from its real and then its imaginary parts.
    fn source_for(&self, spectrum: &Spectrum, phases: &[f64], mode: &[f64]) -> Wave {
        let Spectrum { sites, translations, .. } = spectrum;
        let along = solve(&translations.edges(), phases, self.coordinates);
        let mut wave = Wave { along: Vec::new(), phases: Vec::new(), amplitudes: Vec::new() };
        for (site, cell) in translations.cells.iter().flatten().enumerate() {
            let real = mode[site];
            let imaginary = mode[site + sites];
            let cell: Vec<f64> = cell.iter().map(|&x| x as f64).collect();
            wave.phases.push(rounded(imaginary.atan2(real) / TAU - dot(&along, &cell)));
            wave.amplitudes.push(rounded(real.hypot(imaginary) * (*sites as f64).sqrt()));
        }
        Wave { along: along.into_iter().map(rounded).collect(), ..wave }
    }
}
