//! The error from droplets of a rival state that are longer than the series can see.
//!
//! The cheapest long droplet is a line along the strongest bonds, or in one dimension a stretch of the
//! whole lattice. One of n sites has the weight ε² qⁿ, with a factor ε for the wall at each end, and q for the
//! free energy of a site and of the bonds that leave it. Each bond inside gains a factor e^(κ w Δφ²),
//! which takes about κ w Δφ² orders. So the series sees only the short ones.

use super::landscape::Conditions;
use super::lone::means_of;
use super::observables::{Observable::*, Observables};
use super::state::State;
use super::tuning::{DILUTE, SOFT_WALL};

/// How a droplet differs from the state round it.
pub(super) struct Contrast {
    /// Δφ², between the wells of mean-field theory.
    pub squared_jump: f64,
    /// The change of each observable.
    pub changes: Observables<f64>,
}

impl Contrast {
    /// There is none unless both states have wells.
    pub fn between(state: &State, rival: &State) -> Option<Self> {
        let (own, other) = state.well.as_ref().zip(rival.well.as_ref())?;
        // Of two landscapes, the wells are paired as far as they go.
        let jumps = own.iter().zip(other.iter().cycle()).map(|(a, b)| (a.mean - b.mean).powi(2));
        let mut changes = Observables::new(state.at.sites.len());
        changes.update(&rival.values, |change, other| *change = other.value);
        changes.update(&state.values, |change, own| *change = f64::abs(*change - own.value));
        changes[F] = (changes[F] - state.f().error.hypot(rival.f().error)).max(0.0);
        let squared_jump = state.at.mean(jumps);
        (squared_jump > 0.0).then_some(Self { squared_jump, changes })
    }

    /// With the image of a broken state: under φ → −φ, or under the exchange of up and down.
    pub fn with_image(state: &State) -> Option<Self> {
        let at = &state.at;
        let means = means_of(state.well.as_ref()?);
        let centre = if at.is_symmetric() { 0.0 } else { at.mean(means.iter().copied()) };
        let squared_jump = 4.0 * at.mean(means.iter().map(|mean| (mean - centre).powi(2)));
        let mut changes = Observables::new(at.sites.len());
        changes.sites_mut().fill(squared_jump.sqrt());
        changes[OrderParameter] = squared_jump.sqrt();
        changes[Phi] = if at.is_symmetric() { 2.0 * state.values[Phi].value.abs() } else { 0.0 };
        Some(Self { squared_jump, changes })
    }
}

/// The line that a droplet fills.
struct Tube {
    /// The sites of one cross-section.
    sites: f64,
    /// The weight of the bonds from each of them to the next section, and of those that leave the tube.
    along: f64,
    across: f64,
}

impl Tube {
    fn of(at: &Conditions) -> Self {
        let around = &at.table.surroundings;
        let along = at.table.slicer.strongest;
        let sites = if around.dimension == 1 { around.section } else { 1.0 };
        let across = if around.dimension == 1 { 0.0 } else { (around.size - 2.0 * along).max(0.0) };
        Self { sites, along, across }
    }
}

impl Contrast {
    /// What the unseen droplets may add to each observable. `doubt` is the share of them that the series
    /// has not taken in, by merging the two wells.
    pub fn unseen(&self, state: &State, doubt: f64) -> Observables<f64> {
        let Self { squared_jump, changes } = self;
        let at = &state.at;
        let Tube { sites, along, across } = Tube::of(at);
        let bond = at.kappa.abs() * squared_jump / 2.0;
        let sharp = sites * along * bond;
        let mut wall = sharp;
        if at.dimension() == 1 {
            // A wall is cheaper where the state is soft, or where a third value lies between the two.
            let soft = SOFT_WALL * state.values[Chi].value.abs() / squared_jump;
            wall = -sites * ((-along * bond).exp() + soft).min(1.0).ln();
        }
        let q = (-sites * changes[F] - across * bond).exp();
        let order = at.table.order() as f64;
        let shortest = 1.0 + order / (3.0 * sharp).max(1.0);
        // Where the droplets overlap, the walls limit their length.
        let spread = 1.0 / (1.0 - q + (-wall).exp());
        let length = shortest + q * spread;
        let weight = doubt * (-2.0 * wall).exp() * q.powf(shortest) * spread / sites;

        let mut totals = changes.clone();
        totals.update(changes, |total, change| *total = length * sites * change);
        let surface = 2.0 * sharp + length * across * bond;
        totals[Energy] += surface / at.kappa.abs();
        totals[Action] += surface;
        totals[Entropy] += surface;
        // The walls have a moment even where the two states have the same.
        totals[Phi] += sites * squared_jump.sqrt();
        totals[F] = 1.0;
        totals[Chi] = 2.0 * totals[Phi].powi(2);
        totals[SpecificHeat] = (at.kappa * totals[Energy]).powi(2);
        totals[HeatCapacity] = totals[Action].powi(2);
        let mut sizes = totals.clone();
        sizes.update(&totals, |size, total| *size = weight * total);
        if state.is_broken && at.dimension() > 1 && weight * length * sites > DILUTE {
            sizes.sites_mut().fill(f64::INFINITY);
            for which in [OrderParameter, Phi, Chi, SpecificHeat, HeatCapacity] {
                sizes[which] = f64::INFINITY;
            }
        }
        if at.is_symmetric() && state.values[Phi].value == 0.0 {
            sizes[Phi] = 0.0;
        }
        sizes
    }
}
