//! The observables at one slice, each as the sum of one series in κ.
//!
//! f = Γ + J m, and χ = μ₂/(dJ/dj). The others are derivatives of f along a direction λ in the
//! parameters: κ alone, or the whole action. The state moves along with it, by dj/dλ = −x, where
//! (dJ/dj) x = ∂(J(m) − J)/∂λ. Taking the derivatives along that path,
//!
//! df/dλ = ∂f/∂λ − μ₂ x (J(m) − J),     d²f/dλ² = ∂²Γ/∂λ² − 2 μ₂ x ∂(J(m) − J)/∂λ + μ₂ x² dJ/dj,
//!
//! leaves series that are smoother than their parts, since the path keeps its distance from the spinodal.

use super::landscape::{Conditions, Frame};
use super::observables::{Budget, Observable::*, Observables};
use super::series::{ROUNDING, Series, add, combined, product, solved, weighted};
use super::slice::Slice;
use super::tuning::SURE;
use crate::uncertain::Estimate;

/// The series of the derivatives along one direction, at fixed means.
struct Direction {
    /// ∂Γ/∂λ
    slope: Series,
    /// ∂²Γ/∂λ²
    curvature: Series,
    /// ∂(J_k(m) − J)/∂λ
    pull: Vec<Series>,
}

impl Direction {
    /// λ scales κ.
    fn of_kappa(slice: &Slice) -> Self {
        Self {
            slope: weighted(&slice.potential, |n| n),
            curvature: weighted(&slice.potential, |n| n * (n - 1.0)),
            pull: slice.source.iter().map(|series| weighted(series, |n| n)).collect(),
        }
    }

    /// It scales the site couplings and the source too.
    fn with_site_action(mut self, slice: &Slice, sources: &[f64]) -> Self {
        add(&mut self.slope, 1.0, &slice.action);
        add(&mut self.curvature, 1.0, &weighted(&slice.action, |n| 2.0 * n));
        add(&mut self.curvature, 1.0, &slice.action_curvature);
        for ((pull, more), source) in self.pull.iter_mut().zip(&slice.action_pull).zip(sources) {
            add(pull, 1.0, more);
            pull[0] -= source;
        }
        self
    }
}

/// The same along the path of the state.
struct Path {
    /// What the first derivative gains, and its sum.
    drag: Series,
    slack: f64,
    /// −d²f/dλ²
    variance: Series,
}

impl Conditions {
    /// The mean over the cell of μ₂ x times a series for each kind of site.
    fn overlap(&self, slice: &Slice, x: &[f64], all: &[Series]) -> Series {
        let shares = self.table.shares();
        let factor = |kind: usize| shares[kind] * slice.sites[kind].variance * x[kind];
        combined(&(0..x.len()).map(factor).collect::<Vec<_>>(), all)
    }

    /// The series of χ for a source with this pattern over the kinds of site.
    pub fn susceptibility(&self, slice: &Slice, pattern: &[f64]) -> Series {
        let mut sources = vec![vec![0.0; slice.potential.len()]; pattern.len()];
        sources.iter_mut().zip(pattern).for_each(|(series, part)| series[0] = *part);
        self.overlap(slice, pattern, &solved(&slice.stiffness, &sources))
    }

    fn path(&self, slice: &Slice, Direction { curvature, pull, .. }: &Direction) -> Path {
        let x: Vec<f64> =
            solved(&slice.stiffness, pull).iter().map(|x| self.sum(x).value).collect();
        let mut excess = slice.source.clone();
        excess.iter_mut().zip(self.sources()).for_each(|(series, source)| series[0] -= source);
        let stiffness: Vec<Series> = slice.stiffness.iter().map(|row| combined(&x, row)).collect();
        let mut variance = weighted(curvature, |_| -1.0);
        add(&mut variance, 2.0, &self.overlap(slice, &x, pull));
        add(&mut variance, -1.0, &self.overlap(slice, &x, &stiffness));
        let drag = weighted(&self.overlap(slice, &x, &excess), |_| -1.0);
        Path { slack: self.sum(&drag).value, drag, variance }
    }

    /// The factor of each kind's mean in the model's uniform ⟨φ⟩.
    pub fn net_shares(&self) -> Vec<f64> {
        let Frame::Reversed { is_periodic } = self.frame else {
            return self.table.shares().iter().zip(&self.moments).map(|(a, b)| a * b).collect();
        };
        let mut shares = vec![0.0; self.table.kinds()];
        for site in self.sites.iter().filter(|_| is_periodic) {
            shares[site.kind] += site.sign * self.moments[site.kind] / self.sites.len() as f64;
        }
        shares
    }

    /// The values that depend only on the means, from a value and an error for each of those.
    fn read_means(&self, means: &[f64], errors: &[f64], values: &mut Observables<Budget>) {
        let mut net = Estimate { value: 0.0, error: 0.0 };
        for (kind, share) in self.net_shares().iter().enumerate() {
            net.value += share * means[kind];
            net.error += share.abs() * errors[kind];
        }
        values[Phi] = net.into();
        let size = self.mean(means.iter().map(|mean| mean.abs()));
        values[OrderParameter] =
            Estimate { value: size, error: self.mean(errors.iter().copied()) }.into();
        for (value, site) in values.sites_mut().iter_mut().zip(&self.sites) {
            *value =
                Estimate { value: site.sign * means[site.kind], error: errors[site.kind] }.into();
        }
    }

    /// Every observable. `width` is the error of each trial source across the valley. Beside Goldstone
    /// modes χ diverges as 1/√J, and its product with the `softening` does not.
    pub fn read(
        &self,
        slice: &Slice,
        width: &[f64],
        softening: Option<&Series>,
    ) -> Observables<Budget> {
        let mut values = Observables::new(self.sites.len());
        let errors: Vec<f64> =
            slice.sites.iter().zip(width).map(|(site, j)| site.variance * j).collect();
        self.read_means(&slice.means(), &errors, &mut values);
        let of_source = self.source * self.net(&slice.means());
        let with_source = |sum: Estimate| Estimate { value: sum.value + of_source, ..sum };
        values[F] = with_source(self.sum(&slice.potential)).into();
        let chi = self.susceptibility(slice, &self.moments);
        values[Chi] = match softening {
            Some(softening) => self.sum(&product(&chi, softening)).into(),
            None => self.sum_of_chi(&chi).into(),
        };
        values[Density] = self.density(slice).into();

        let of_kappa = Direction::of_kappa(slice);
        let path = self.path(slice, &of_kappa);
        values[SpecificHeat] = self.sum(&path.variance).into();
        let energy = if self.kappa == 0.0 {
            Estimate { value: slice.potential[1], error: 0.0 }
        } else {
            let sum = self.slope(&of_kappa.slope, &path);
            Estimate {
                value: sum.value / (self.kappa_sign * self.kappa),
                error: sum.error / self.kappa.abs(),
            }
        };
        values[Energy] = energy.into();

        let mut of_action = of_kappa.with_site_action(slice, &self.sources());
        let path = self.path(slice, &of_action);
        values[HeatCapacity] = self.sum(&path.variance).into();
        values[Action] = with_source(self.slope(&of_action.slope, &path)).into();
        add(&mut of_action.slope, -1.0, &slice.potential);
        values[Entropy] = self.slope(&of_action.slope, &path).into();
        self.share_errors(slice, &mut values);
        values
    }

    /// A first derivative along the path. The drag vanishes at a root, so what its own sum leaves is an error.
    fn slope(&self, at_fixed_means: &Series, path: &Path) -> Estimate {
        let mut series = at_fixed_means.clone();
        add(&mut series, 1.0, &path.drag);
        let sum = self.sum(&series);
        Estimate { error: sum.error.hypot(path.slack / SURE), ..sum }
    }

    /// The approximants of one series can agree by chance. But all the series lack the same diagrams,
    /// which have from R/2 to about 4R lines, and a derivative brings that number down.
    fn share_errors(&self, slice: &Slice, values: &mut Observables<Budget>) {
        let order = self.table.order() as f64;
        let of_f = values[F].approximants;
        if of_f < 1e3 * ROUNDING * (1.0 + values[F].value.abs()) {
            return;
        }
        let lines = order / 2.0;
        let mut least = vec![
            (F, (self.kappa * values[Energy].approximants).abs() / (4.0 * order)),
            (Energy, lines * of_f / self.kappa.abs()),
            (Action, lines * of_f),
            (Entropy, lines * of_f),
            (SpecificHeat, lines * lines * of_f),
            (HeatCapacity, lines * lines * of_f),
        ];
        // Short of a transition they have over R lines, which a magnet's short series cannot foresee.
        let critical = self.paramagnet.as_ref().and_then(|it| it.critical_kappa());
        if critical.is_some_and(|critical| self.kappa.abs() < critical.value) {
            least.push((SpecificHeat, order * (self.kappa * values[Energy].approximants).abs()));
            least.push((HeatCapacity, order * values[Action].approximants));
        }
        // Where the bonds align one component, the fields of all their sites add up.
        if !self.is_vector() && self.kappa * self.table.surroundings.coordination > 0.0 {
            let size =
                self.table.model().field().largest().unwrap_or(slice.sites[0].variance.sqrt());
            least.push((Chi, (lines * size).powi(2) * of_f));
        }
        for (which, error) in least {
            values[which].approximants = values[which].approximants.max(error);
        }
    }

    fn density(&self, slice: &Slice) -> Estimate {
        let mut series = slice.density.clone();
        if slice.sites[0].j == 0.0 {
            // Only loops round time carry charge, and the other terms cancel up to rounding.
            let first = self.table.lattice().period_within(self.table.order());
            series[..first.unwrap_or(slice.density.len())].fill(0.0);
        }
        self.sum(&series)
    }
}
