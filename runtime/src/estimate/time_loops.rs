//! The error of each observable from the loops round time that [`Windings`] counts.

use super::landscape::Conditions;
use super::lone::Lone;
use super::observables::{Budget, Observable::*, Observables};
use super::windings::Windings;

const DELAY_STEPS: usize = 8;

impl Windings {
    /// The share by which those loops may put off the instability of a symmetric state. They add to
    /// ⟨φ²⟩, and so to 1/χ, which in turn limits their length.
    pub fn delay(&self, at: &Conditions, site: &Lone) -> f64 {
        let components = at.table.model().components() as f64;
        let quartic = site.fourth_cumulant.abs() / site.variance.powi(4) * (components + 2.0) / 3.0;
        let at_delay =
            |delay: f64| quartic * self.tail(delay.recip()).steps / at.strength().powi(2);
        let mut delay = at_delay(0.0);
        for _ in 0..DELAY_STEPS {
            delay = (delay * at_delay(delay)).sqrt();
        }
        delay
    }

    /// What those loops may add to each observable of a state.
    pub fn unseen(
        &self,
        at: &Conditions,
        site: &Lone,
        values: &Observables<Budget>,
    ) -> Observables<f64> {
        let mut sizes = Observables::new(at.sites.len());
        let hopping = at.strength();
        if hopping == 0.0 || site.is_frozen() {
            return sizes;
        }
        let chi = values[Chi].value.abs();
        let m = site.mean.abs();
        let others = at.table.model().components() as f64 - 1.0;
        // At negative κ it is a staggered field that responds most.
        let staggered = site.variance / (1.0 - hopping * site.variance);
        let along = self.tail(hopping * if at.kappa < 0.0 { staggered } else { values[Chi].value });
        let across = if m == 0.0 { along } else { self.tail(hopping * m / at.source.abs()) };
        // Goldstone modes stay massless as κ changes, so they add to f and to the density alone.
        let alike = if at.source == 0.0 && m > 0.0 { 0.0 } else { others };
        // The loops add to ⟨φ²⟩, which acts on J(m) and 1/χ through the vertices of Γ.
        let [spread, spread_across] = [along, across].map(|tail| 2.0 * tail.steps / hopping);
        let cubic = site.third_cumulant.abs() / site.variance.powi(3);
        let quartic = site.fourth_cumulant.abs() / site.variance.powi(4) * (alike + 3.0) / 3.0;
        // The symmetry fixes the vertex with two legs across: it is (1/χ − |J|/m)/m.
        let vertex = if m == 0.0 { 0.0 } else { (1.0 - chi * at.source.abs() / m).abs() / m };
        let depletion = others * spread_across * vertex / 2.0;
        let steps = along.steps + alike * across.steps;

        sizes[F] = along.f + others * across.f;
        sizes[Phi] = chi * cubic * spread / 2.0 + depletion;
        sizes[OrderParameter] = sizes[Phi];
        sizes[Chi] = chi * chi * quartic * spread / 2.0
            + if m > 0.0 { 2.0 * chi * depletion / m } else { 0.0 };
        sizes[Action] = steps + hopping * m * sizes[Phi];
        sizes[Energy] = sizes[Action] / at.kappa.abs();
        sizes[Entropy] = sizes[Action] + sizes[F];
        sizes[SpecificHeat] = along.squared_steps + alike * across.squared_steps;
        sizes[HeatCapacity] = sizes[SpecificHeat];
        sizes[Density] = along.density + others * across.density;
        sizes
    }
}
