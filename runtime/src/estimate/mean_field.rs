//! The wells of mean-field theory, j_k + κ Σ_l w_kl m_l = J. Each one starts a search for a true state,
//! and its free energy is an upper bound on the true one (Gibbs and Bogoliubov).

use super::landscape::Conditions;
use super::lone::Lone;
use super::table::too_extreme;
use crate::error::{Error, Result};
use crate::linear::eigensystem;
use crate::number::dot;

const MAX_DOUBLINGS: usize = 40;
/// The states of a first-order transition can lie this many doublings further out than any other.
const QUIET_DOUBLINGS: usize = 12;
/// The scan has between these numbers of steps, as the site's scale demands.
const STEPS: [f64; 2] = [16.0, 2000.0];
const RELAXATIONS: usize = 40;

/// The lone sites at a minimum of the mean-field free energy.
pub(super) type Well = Vec<Lone>;

fn power_of_two_below(x: f64) -> f64 {
    x.log2().floor().exp2()
}

impl Conditions {
    /// The field that the neighbours exert on one kind of site.
    fn field(&self, sites: &[Lone], kind: usize) -> f64 {
        let hopping = &self.table.slicer.hopping[kind];
        self.kappa * hopping.iter().zip(sites).map(|(w, site)| w * site.mean).sum::<f64>()
    }

    /// How far one kind of site is from its equation.
    fn imbalance(&self, sites: &[Lone], kind: usize) -> f64 {
        sites[kind].j + self.field(sites, kind) - self.source * self.moments[kind]
    }

    pub fn mean_field_f(&self, sites: &[Lone]) -> f64 {
        let of_site = |(kind, site): (usize, &Lone)| {
            let source = self.source * self.moments[kind];
            site.potential() + (source - self.field(sites, kind) / 2.0) * site.mean
        };
        self.mean(sites.iter().enumerate().map(of_site))
    }

    /// The pattern over the kinds of site that the bonds favour. Its largest entry has the size 1, and
    /// its mean, or else its first entry, is positive.
    pub fn leading_mode(&self) -> Vec<f64> {
        let roots: Vec<f64> = self.table.shares().iter().map(|share| share.sqrt()).collect();
        let mut matrix = self.table.slicer.hopping.clone();
        for (k, row) in matrix.iter_mut().enumerate() {
            for (l, entry) in row.iter_mut().enumerate() {
                *entry *= self.kappa.signum() * roots[k] / roots[l];
            }
        }
        let modes = eigensystem(matrix);
        let (_, vector) = modes.iter().max_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a kind");
        let mode: Vec<f64> = vector.iter().zip(&roots).map(|(part, root)| part / root).collect();
        let net = self.mean(mode.iter().copied());
        let largest = mode.iter().fold(0.0, |most, part| part.abs().max(most));
        let unit = largest.copysign(if net.abs() > 1e-9 { net } else { mode[0] });
        mode.iter().map(|part| part / unit).collect()
    }

    /// Whether the mean-field free energy curves up along the leading mode, at these trial sources.
    pub fn has_well_at(&self, sources: &[f64]) -> Result<bool> {
        let mode = &self.leading_mode();
        let sites = self.table.sites(sources)?;
        let changes: Vec<f64> =
            sites.iter().zip(mode).map(|(site, part)| site.variance * part).collect();
        let curvature = |k: usize| {
            changes[k] * (mode[k] - self.kappa * dot(&self.table.slicer.hopping[k], &changes))
        };
        Ok(self.mean((0..mode.len()).map(curvature)) > 0.0)
    }

    /// The lone sites along the line of trial sources `base` + t × `mode`, over a range of t. The
    /// steps are powers of two, so that the points of a scan share them.
    pub fn survey(&self, base: &[f64], mode: &[f64], [low, high]: [f64; 2]) -> Result<Vec<Well>> {
        let [longest, shortest] = STEPS.map(|steps| power_of_two_below((high - low) / steps));
        let mut line: Vec<Well> = Vec::new();
        let mut t = (low / longest).floor() * longest;
        loop {
            let sites = base.iter().zip(mode).map(|(j, part)| self.table.landmark(j + t * part));
            let sites = sites.collect::<Result<Well>>()?;
            let scale = sites.iter().map(|site| site.scale).fold(f64::INFINITY, f64::min);
            line.push(sites);
            if t >= high {
                return Ok(line);
            }
            let step = power_of_two_below(scale / 6.0).clamp(shortest, longest);
            t = ((t / step).floor() + 1.0) * step;
        }
    }

    /// The wells along such a line.
    pub fn wells(&self, line: &[Well], mode: &[f64]) -> Result<Vec<Well>> {
        let slope =
            |sites: &Well| self.mean((0..mode.len()).map(|k| self.imbalance(sites, k) * mode[k]));
        let slopes: Vec<f64> = line.iter().map(slope).collect();
        let mut wells = Vec::new();
        for (pair, slopes) in line.windows(2).zip(slopes.windows(2)) {
            if slopes[0] < 0.0 && slopes[1] >= 0.0 {
                let share = slopes[1] / (slopes[1] - slopes[0]);
                let sources: Vec<f64> =
                    pair[1].iter().zip(&pair[0]).map(|(b, a)| b.j + share * (a.j - b.j)).collect();
                wells.push(self.relaxed(self.table.sites(&sources)?)?);
            }
        }
        Ok(wells)
    }

    /// Lets several kinds of site leave the line on which they were found.
    fn relaxed(&self, mut sites: Well) -> Result<Well> {
        for _ in 0..if sites.len() > 1 { RELAXATIONS } else { 0 } {
            for kind in 0..sites.len() {
                let Lone { j, variance, scale, .. } = sites[kind];
                let step = self.imbalance(&sites, kind) / (1.0 + self.strength() * variance);
                sites[kind] = self.table.lone(j - step.clamp(-scale, scale))?;
            }
        }
        Ok(sites)
    }

    /// A distance from J past which the neighbours' field cannot keep up with the trial source.
    pub fn reach(&self) -> Result<f64> {
        let table = &self.table;
        if let Some(largest) = table.model().field().largest() {
            return Ok(1.01 * self.strength() * largest + 1e-9 * (1.0 + self.source.abs()));
        }
        let start = table.landmark(self.source)?;
        let mut distance = start.scale.min(1.0 / start.variance.sqrt()) / 4.0;
        distance = power_of_two_below(distance.max(self.strength() * start.mean.abs()));
        let mut reach = distance;
        let mut quiet = 0;
        for _ in 0..MAX_DOUBLINGS {
            let [left, right] =
                [-distance, distance].map(|shift| table.landmark(self.source + shift));
            if self.strength() * left?.mean.abs().max(right?.mean.abs()) >= distance {
                reach = 2.0 * distance;
                quiet = 0;
            }
            quiet += 1;
            if quiet > QUIET_DOUBLINGS {
                return Ok(reach);
            }
            distance *= 2.0;
        }
        // Hopping is quadratic, so any higher power outweighs it in the end.
        let mut terms = table.model().terms().iter().zip(table.slicer.couplings());
        if terms.any(|(term, &coupling)| term.power() > 2 && coupling != 0.0) {
            return Err(too_extreme());
        }
        Err(Error::NotNormalisable("at this kappa the hopping outweighs the site action".into()))
    }
}
