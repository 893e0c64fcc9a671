//! Whether a state withstands the order that the bonds favour. It does so up to the first κ at which
//! the χ of that order diverges, at the state's own ⟨φ⟩.

use super::landscape::Conditions;
use super::series::{Series, combined, weighted};
use super::slice::Slice;
use super::tuning::{LOOP_DELAY, LOOSE, SURE};
use crate::error::Result;
use crate::linear::eigensystem;
use crate::number::dot;
use crate::resum::Family;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stability {
    Stable,
    Unstable,
    Unknown,
}

impl Conditions {
    /// From the series of that χ, with κ stretched by `margin`.
    pub fn stability(&self, chi: &[f64], margin: f64) -> Stability {
        let kappa = margin * self.kappa.abs();
        let signed = |(n, term): (i32, &f64)| term * self.kappa.signum().powi(n);
        let chi: Vec<f64> = (0..).zip(chi).map(signed).collect();
        let known = self.paramagnet.as_ref().and_then(|it| it.critical_kappa());
        let critical = known.or_else(|| self.table.critical_kappa(&chi));
        let is_below = |errors: f64| critical.map(|it| kappa < it.value - errors * it.error);
        let is_resolved = || {
            let sum = Self { kappa, ..self.clone() }.sum_as(&chi, Family::Dlog);
            sum.error <= LOOSE * sum.value
        };
        let delay = if known.is_some() || self.table.sees_loops() { 1.0 } else { LOOP_DELAY };
        if critical.is_some_and(|it| kappa > delay * (it.value + SURE * it.error)) {
            Stability::Unstable
        } else if is_below(SURE) == Some(true)
            || (known.is_none() && is_below(0.0) != Some(false) && is_resolved())
        {
            Stability::Stable
        } else {
            Stability::Unknown
        }
    }

    /// Against the landscape's own leading mode, at these trial sources.
    pub fn stability_at(&self, sources: &[f64], margin: f64) -> Result<Stability> {
        let chi = self.susceptibility(&self.table.slice(sources)?, &self.leading_mode());
        Ok(self.stability(&chi, margin))
    }

    /// The series of J(m)/j along the leading mode, at m = 0, in the size of κ.
    pub fn stiffness_of_mode(&self) -> Result<Series> {
        let mode = self.leading_mode();
        let rows: Vec<Series> =
            self.table.centre()?.stiffness.iter().map(|row| combined(&mode, row)).collect();
        let weights: Vec<f64> = mode.iter().zip(self.table.shares()).map(|(a, b)| a * b).collect();
        let series = combined(&weights, &rows);
        Ok(weighted(&series, |n| self.kappa.signum().powf(n) / series[0]))
    }

    /// Whether a source tilts the kinds of site of a vector away from its own axis. The symmetry fixes
    /// the sum of each row of the transverse stiffness, and the rest is taken from mean-field theory.
    pub fn cants(&self, slice: &Slice) -> bool {
        let means = slice.means();
        let roots: Vec<f64> = self.table.shares().iter().map(|share| share.sqrt()).collect();
        let mut matrix = Vec::new();
        for (k, hopping) in self.table.slicer.hopping.iter().enumerate() {
            let entry = |l: usize| -self.kappa * hopping[l] * roots[k] / roots[l];
            let mut row: Vec<f64> = (0..means.len()).map(entry).collect();
            row[k] +=
                (self.kappa * dot(hopping, &means) - self.source * self.moments[k]) / means[k];
            matrix.push(row);
        }
        eigensystem(matrix).iter().any(|(value, _)| *value < -1e-12 * self.strength())
    }
}
