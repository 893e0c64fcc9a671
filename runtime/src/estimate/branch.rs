//! One uniform state, followed down through the orders to find its errors.

use super::error_bar::{first_order, first_recent_order, settle};
use super::lone::Lone;
use super::observables::Observables;
use super::reading::View;
use super::table::Slice;
use super::windings::ThermalDensity;
use crate::error::Result;
use crate::uncertain::Estimate;

/// If χ may be wrong by more than this share of itself, it has no upper bound worth the name.
const MAX_DOUBT_OF_CHI: f64 = 0.75;

#[derive(Clone, Debug)]
pub(super) struct Branch {
    /// The lone site that has the same ⟨φ⟩.
    pub site: Lone,
    /// An infinite error marks a value that the series cannot tell.
    pub values: Observables<Estimate>,
    /// Whether the state exists at all the recent orders.
    pub is_steady: bool,
    pub thermal_density: ThermalDensity,
}

impl Branch {
    /// The state at ⟨φ⟩ = 0 of a symmetric model without a source, whether it is stable or not.
    pub fn symmetric(view: View) -> Result<Self> {
        let centre = view.table.slice(0.0)?;
        Self::follow(view, &centre, |_| Ok(Some(centre.clone())))
    }

    /// The state at a root that the highest order has.
    pub fn at(view: View, root: &Slice) -> Result<Self> {
        Self::follow(view, root, |lower| lower.descend(root.site.j))
    }

    fn follow(
        view: View,
        root: &Slice,
        find: impl Fn(View) -> Result<Option<Slice>>,
    ) -> Result<Self> {
        let (mut earlier, mut is_steady) = (Vec::new(), true);
        for order in first_order(view.order)..view.order {
            let lower = View { order, ..view };
            match find(lower)? {
                Some(slice) => earlier.push((order, lower.read(&slice))),
                None => is_steady &= order < first_recent_order(view.order),
            }
        }
        let (last, approach) = (view.read(root), view.approach(root));
        let mut values = Observables::each(|pick| {
            let readings: Vec<_> = earlier.iter().map(|(n, all)| (*n, *pick(all))).collect();
            settle(&readings, view.order, *pick(&last), approach)
        });
        let mut thermal_density = ThermalDensity::default();
        if let Some(windings) = &view.table.windings {
            let Observables { f, phi, chi, .. } = &mut values;
            if is_steady && chi.value > 0.0 && root.site.j != 0.0 {
                phi.error =
                    phi.error.min(chi.value * view.error_bound(&root.source) + last.phi.rounding);
            }
            let of_root = phi.error * phi.error / chi.value.abs();
            f.error = f.error.min(view.error_bound(&root.potential) + of_root + last.f.rounding);
            thermal_density = windings.widen(&mut values, &root.site, view.drive());
        }
        let branch = Self { site: root.site, values, is_steady, thermal_density };
        Ok(branch.with_nonlinear_errors().with_droplets_of_coupled_chains(view))
    }

    /// Weakly coupled chains have the droplets of a chain in the field of its neighbours.
    fn with_droplets_of_coupled_chains(self, view: View) -> Self {
        let Some(across) = view.table.surroundings.across_chains else { return self };
        let can_reverse = view.table.model().components() == 1 && view.table.is_symmetric;
        if !(can_reverse && view.kappa > 0.0 && self.site.j != 0.0) {
            return self;
        }
        let field = view.source - across * view.kappa * self.site.mean;
        // Each bond inside one gains the factor e^(4κm²), which takes about that many orders.
        let along = (view.table.coordination() - across) / 2.0 * view.kappa;
        let orders_per_bond = 4.0 * along * self.site.mean.powi(2);
        let longest_seen = 1.0 + view.order as f64 / orders_per_bond;
        self.with_droplets(View { source: field, ..view }, longest_seen)
    }

    /// The errors so far are those of a linear response, which χ sets. Where χ itself is in doubt,
    /// the correlations outreach the diagrams, and all the approximants can be wrong together.
    fn with_nonlinear_errors(mut self) -> Self {
        let Observables { f, phi, chi, energy, specific_heat } = &mut self.values;
        let doubt = match chi.error / chi.value {
            _ if self.site.variance == 0.0 => 0.0,
            share if self.is_steady && (0.0..1.0).contains(&share) => share,
            _ => 1.0,
        };
        // The root might be anywhere that the site looks different.
        let is_lost = phi.error > self.site.variance * self.site.scale + 1e-14 * phi.value.abs();
        if !self.is_steady {
            phi.error = phi.error.max(phi.value.abs() / 6.0);
        }
        for finite in [f, phi, energy] {
            finite.error *= if is_lost { f64::INFINITY } else { 1.0 + doubt };
        }
        for diverging in [chi, specific_heat] {
            let is_unbounded = is_lost || doubt > MAX_DOUBT_OF_CHI;
            diverging.error =
                if is_unbounded { f64::INFINITY } else { diverging.error / (1.0 - doubt) };
        }
        self
    }

    /// Whether the series is sure that this is a stable or metastable state.
    pub fn is_established(&self) -> bool {
        self.values.chi.error.is_finite()
    }

    /// Whether its free energy is lower than the other's, beyond their errors.
    pub fn undercuts(&self, other: &Self) -> bool {
        other.values.f.minus(self.values.f).is_surely_positive()
    }

    /// Widens the errors to cover a rival state as well.
    pub fn covering(mut self, rival: &Self) -> Self {
        self.values = Observables::each(|pick| {
            let (own, other): (Estimate, Estimate) = (*pick(&self.values), *pick(&rival.values));
            let reach = (own.value - other.value).abs() / 2.0 + other.error;
            Estimate { value: own.value, error: own.error.max(reach) }
        });
        self
    }

    /// Widens the errors by the long droplets of reversed field in a chain, which no short diagram
    /// sees. One of n sites is at most as likely as a single defect, times n factors e^(−2|Jm|).
    pub fn with_droplets(mut self, view: View, longest_seen: f64) -> Self {
        let (m, shortest) = (self.site.mean, longest_seen.min(view.order as f64 / 3.0));
        let q = (-2.0 * (view.source * m).abs()).exp();
        let (weight, length) =
            (self.site.variance * q.powf(shortest) / (1.0 - q), shortest + q / (1.0 - q));
        let Observables { f, phi, chi, energy, specific_heat } = &mut self.values;
        f.error += weight / (m * m);
        phi.error += weight * length / m.abs();
        chi.error += 2.0 * weight * length * length;
        energy.error += 2.0 * weight;
        specific_heat.error += 8.0 * weight * (view.kappa * m).powi(2);
        self
    }
}
