//! Signs that a material's constants are not converged.

use lattice_lde_runtime::Warning;

use super::units::Unit;
use super::{Material, Pair, is_one_shell};
use crate::lattice::highest_eigenvalue;

/// Bonds are unlike if they differ by this share of the strongest bond,
const UNLIKE: f64 = 0.01;
/// or by a fifth of that and by this share of themselves.
const UNLIKE_FOR_ITSELF: f64 = 0.2;
/// T_c still moves if the last shells change it by this share.
const MOVING: f64 = 0.01;

/// The largest difference so far between two constants that should be equal.
pub(super) struct Unlike {
    strongest: f64,
    unit: Unit,
    worst: Option<(f64, String)>,
}

impl Unlike {
    pub fn new(strongest: f64, unit: Unit) -> Self {
        Self { strongest, unit, worst: None }
    }

    /// Whether two constants nearly agree.
    pub fn compare(&mut self, [a, b]: [f64; 2], which: impl FnOnce() -> String) -> bool {
        let gap = (a - b).abs();
        let least = UNLIKE * self.strongest;
        let allowed = (UNLIKE_FOR_ITSELF * a.abs().max(b.abs())).clamp(least / 5.0, least);
        if gap > self.worst.as_ref().map_or(allowed, |worst| worst.0.max(allowed)) {
            let [low, high] = [a.min(b), a.max(b)].map(|value| self.unit.show(value));
            self.worst = Some((gap, format!("{} have J from {low} to {high}", which())));
        }
        gap <= allowed
    }

    pub fn warning(self) -> Option<Warning> {
        self.worst.map(|(_, example)| Warning::UnlikeBonds(example))
    }
}

impl Material {
    /// Adds some pairs to the hopping w(q) at each of the eight waves for which it is real.
    fn add_hopping(&self, all: &mut [Vec<Vec<f64>>], pairs: &[Pair]) {
        for (wave, matrix) in all.iter_mut().enumerate() {
            for pair in pairs {
                let steps: i64 =
                    (0..3).map(|axis| pair.offset[axis] * (wave as i64 >> axis & 1)).sum();
                let weight = self.exchange(pair) * if steps % 2 == 0 { 1.0 } else { -1.0 };
                let [a, b] = pair.ends;
                matrix[a][b] += weight;
                matrix[b][a] += weight;
            }
        }
    }

    /// Warns if the mean-field T_c moves as the shells with the furthest quarter of the pairs come in.
    pub(super) fn doubt_of_range(&self) -> Option<Warning> {
        let count = self.atoms.len();
        let mut hopping = vec![vec![vec![0.0; count]; count]; 8];
        let mut strengths = Vec::new();
        let mut done = 0;
        // Very many shells are taken in larger steps.
        let mut next = 0;
        let shells: Vec<&[Pair]> = self.pairs.chunk_by(is_one_shell).collect();
        for (index, shell) in shells.iter().enumerate() {
            self.add_hopping(&mut hopping, shell);
            done += shell.len();
            let following = shells.get(index + 1).map_or(0, |shell| shell.len());
            if 4 * (done + following) > 3 * self.pairs.len() && (done >= next || following == 0) {
                strengths.push(hopping.iter().cloned().map(highest_eigenvalue).fold(0.0, f64::max));
                next = done + self.pairs.len() / 100;
            }
        }
        let last = *strengths.last()?;
        let change = strengths.iter().map(|it| (it / last - 1.0).abs()).fold(0.0, f64::max);
        (change > MOVING).then_some(Warning::LastShells(change))
    }
}
