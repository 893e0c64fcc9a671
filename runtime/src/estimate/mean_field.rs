//! The states of mean-field theory, j + zκ m(j) = J. Each one starts a search for a true state.

use super::lone::Lone;
use super::reading::View;
use super::table::too_extreme;
use crate::error::{Error, Result};

const MAX_DOUBLINGS: usize = 40;
/// The scan has between these numbers of steps, as the site's scale demands.
const STEPS: [f64; 2] = [32.0, 2000.0];

pub(super) struct MeanField {
    /// A trial source near each minimum of the mean-field free energy.
    pub minima: Vec<f64>,
    /// The largest variance of a site, in any field that its neighbours can exert.
    pub widest: f64,
}

impl MeanField {
    /// For a symmetric model, this covers only the side that the source favours, or ⟨φ⟩ > 0.
    pub fn new(view: View) -> Result<Self> {
        let (table, hopping) = (view.table, view.kappa * view.table.coordination());
        let excess = |site: &Lone| site.j + hopping * site.mean - view.source;
        let reach = reach(view)?;
        let (low, high) = match table.is_symmetric && view.kappa >= 0.0 {
            true if view.source > 0.0 => (0.0, view.source + reach),
            true => (view.source - reach, 0.0),
            false => (view.source - reach, view.source + reach),
        };
        let [longest, shortest] = STEPS.map(|steps| (high - low) / steps);
        let mut here = table.lone(low)?;
        let mut found = Self { minima: Vec::new(), widest: here.variance };
        while here.j < high {
            let step = (here.scale / 8.0).clamp(shortest, longest);
            let next = table.lone((here.j + step).max(here.j.next_up()).min(high))?;
            let (before, after) = (excess(&here), excess(&next));
            if before < 0.0 && after >= 0.0 && (after > 0.0 || next.j != 0.0) {
                found.minima.push(here.j + (next.j - here.j) * before / (before - after));
            }
            found.widest = found.widest.max(next.variance);
            here = next;
        }
        Ok(found)
    }
}

/// A distance from J past which the neighbours' field cannot keep up with the trial source.
fn reach(view: View) -> Result<f64> {
    let (table, hopping) = (view.table, view.kappa.abs() * view.table.coordination());
    if let Some(largest) = table.model().field().largest() {
        return Ok(1.01 * hopping * largest + 1e-9 * (1.0 + view.source.abs()));
    }
    let start = table.lone(view.source)?;
    let mut distance = start.scale.min(1.0 / start.variance.sqrt()) / 4.0;
    distance = distance.max(hopping * start.mean.abs());
    let (mut reach, mut calm) = (distance, 0);
    for _ in 0..MAX_DOUBLINGS {
        let [left, right] = [-distance, distance].map(|shift| table.lone(view.source + shift));
        if hopping * left?.mean.abs().max(right?.mean.abs()) >= distance {
            (reach, calm) = (2.0 * distance, 0);
        }
        // The states of a first-order transition can lie far out.
        calm += 1;
        if calm > 12 {
            return Ok(reach);
        }
        distance *= 2.0;
    }
    // Hopping is quadratic, so any higher power outweighs it in the end.
    if table.has_power_above_two() {
        return Err(too_extreme());
    }
    Err(Error::NotNormalisable("at this kappa the hopping outweighs the site action".into()))
}
