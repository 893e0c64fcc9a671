//! Whether a state withstands the order that the bonds favour. It does so up to the first κ at which
//! the χ of that order diverges, at the state's own ⟨φ⟩.

use super::landscape::{Conditions, Frame};
use super::series::{Series, combined, composed, weighted};
use super::slice::Slice;
use super::tuning::{LOOP_DELAY, LOOSE, SURE};
use crate::error::Result;
use crate::linear::eigensystem;
use crate::number::dot;
use crate::resum::Family;
use crate::uncertain::Estimate;

/// A way to find where a series first diverges, in place of the quick one.
pub type Divergence<'a> = &'a dyn Fn(&[f64]) -> Option<Estimate>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stability {
    Stable,
    Unstable,
    Unknown,
}

impl Conditions {
    fn in_size_of_kappa(&self, series: &[f64]) -> Series {
        weighted(series, |n| self.kappa.signum().powf(n))
    }

    /// κ/κ*, where a series of χ diverges at κ*, with the relative error of that.
    ///
    /// In a source, a discrete antiferromagnet is a gas whose neighbours repel, and its κ* runs off to
    /// infinity as the gas thins. There the variable is Mayer's u = 1 − exp(−κ w Δφ²) instead.
    pub fn nearness(
        &self,
        chi: &[f64],
        margin: f64,
        divergence: Option<Divergence>,
    ) -> Option<Estimate> {
        let mut kappa = margin * self.kappa.abs();
        let mut chi = self.in_size_of_kappa(chi);
        if let (Frame::Split(_), Some(largest)) =
            (&self.frame, self.table.model().field().largest())
        {
            let rate = self.table.slicer.strongest * (2.0 * largest).powi(2);
            let term = |n: usize| if n == 0 { 0.0 } else { 1.0 / (rate * n as f64) };
            chi = composed(&chi, &(0..chi.len()).map(term).collect::<Series>());
            kappa = -(-rate * kappa).exp_m1();
        }
        let critical =
            divergence.map_or_else(|| self.table.critical_kappa(&chi), |find| find(&chi));
        Some(critical?.share(kappa))
    }

    /// From the series of that χ, with κ stretched by `margin`.
    pub fn stability(&self, chi: &[f64], margin: f64) -> Stability {
        let kappa = margin * self.kappa.abs();
        let known = self.paramagnet.as_ref().and_then(|it| it.critical_kappa());
        let nearness = known.map(|it| it.share(kappa)).or_else(|| self.nearness(chi, margin, None));
        let is_below = |errors: f64| nearness.map(|it| it.value < 1.0 - errors * it.error);
        let is_resolved = || {
            let sum =
                Self { kappa, ..self.clone() }.sum_as(&self.in_size_of_kappa(chi), Family::Dlog);
            sum.error <= LOOSE * sum.value
        };
        let delay = if known.is_some() || self.table.sees_loops() { 1.0 } else { LOOP_DELAY };
        if nearness.is_some_and(|it| it.value > delay * (1.0 + SURE * it.error)) {
            Stability::Unstable
        } else if is_below(SURE) == Some(true)
            || (known.is_none() && is_below(0.0) != Some(false) && is_resolved())
        {
            Stability::Stable
        } else {
            Stability::Unknown
        }
    }

    /// The series of the χ of the landscape's own leading mode, at these trial sources.
    pub fn chi_of_mode(&self, sources: &[f64]) -> Result<Series> {
        Ok(self.susceptibility(&self.table.slice(sources)?, &self.leading_mode()))
    }

    /// Against that mode.
    pub fn stability_at(&self, sources: &[f64], margin: f64) -> Result<Stability> {
        Ok(self.stability(&self.chi_of_mode(sources)?, margin))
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
