//! The series in κ of Γ and of its derivatives, at one ⟨φ⟩ for each kind of site.
//!
//! The generated Γ runs on jets. Their variable x_k moves the mean of kind k by −μ₂ x_k, so it is a
//! change of the trial source j_k to first order. The variable λ scales the site action at fixed means.

use super::lone::{Lone, means_of, sources_of};
use super::series::Series;
use crate::error::Result;
use crate::evaluator::Potential;
use crate::model::{PotentialInputs, along_mu, interleaved};
use crate::number::{Basis, Jet, Number, exponents};
use crate::site::{extra_moments, perturb};

/// The expansion at one point of the landscape.
#[derive(Clone, Debug)]
pub(super) struct Slice {
    pub sites: Vec<Lone>,
    /// Γ
    pub potential: Series,
    /// The source J_k that holds each kind at its mean.
    pub source: Vec<Series>,
    /// ∂J_k/∂j_l. For one kind it is μ₂/χ.
    pub stiffness: Vec<Vec<Series>>,
    /// ∂Γ/∂λ, ∂²Γ/∂λ² and each ∂J_k/∂λ.
    pub action: Series,
    pub action_curvature: Series,
    pub action_pull: Vec<Series>,
    /// −∂Γ/∂μ
    pub density: Series,
}

impl Slice {
    /// Every series, with whether φ → −φ reverses it.
    pub fn series_mut(&mut self) -> impl Iterator<Item = (&mut Series, bool)> {
        let single =
            [&mut self.potential, &mut self.action, &mut self.action_curvature, &mut self.density];
        let even = single.into_iter().chain(self.stiffness.iter_mut().flatten());
        let odd = self.source.iter_mut().chain(&mut self.action_pull);
        even.map(|series| (series, false)).chain(odd.map(|series| (series, true)))
    }

    pub fn sources(&self) -> Vec<f64> {
        sources_of(&self.sites)
    }

    pub fn means(&self) -> Vec<f64> {
        means_of(&self.sites)
    }
}

/// What makes slices at some physical parameters. κ and J have no bearing on it.
#[derive(Debug)]
pub(super) struct Slicer {
    pub potential: Potential,
    pub physical: Vec<f64>,
    /// The share of each kind of site in the cell.
    pub shares: Vec<f64>,
    /// The sum of the weights from a site of one kind to those of another.
    pub hopping: Vec<Vec<f64>>,
    /// About the size of the strongest bond.
    pub strongest: f64,
    /// In each x_k, then λ, then μ. It leaves out those that nothing depends on.
    basis: Basis,
    has_action: bool,
}

impl Slicer {
    pub fn new(potential: &Potential, physical: &[f64]) -> Result<Self> {
        let layout = potential.model().layout();
        let kinds = layout.kinds();
        let has_action = layout.couplings(physical)[1..].iter().any(|&coupling| coupling != 0.0);
        let moving = kinds + usize::from(has_action);
        let mut wanted = Vec::new();
        for first in 0..moving {
            wanted.extend((0..=first).map(|second| exponents(kinds + 2, &[first, second])));
        }
        wanted.extend(layout.has_mu().then(|| exponents(kinds + 2, &[kinds + 1])));
        let around = potential.lattice().surroundings(layout, physical, potential.order());
        let mut slicer = Self {
            potential: potential.clone(),
            physical: physical.into(),
            shares: potential.lattice().shares(),
            hopping: vec![vec![around.coordination]],
            strongest: around.strongest,
            basis: Basis::closure(kinds + 2, wanted),
            has_action,
        };
        if potential.lattice().is_weighted() {
            let (hopping, squares) = slicer.sums_of_weights()?;
            slicer.hopping = hopping;
            slicer.strongest = squares / around.size.max(f64::MIN_POSITIVE);
        }
        Ok(slicer)
    }

    pub fn couplings(&self) -> &[f64] {
        self.potential.model().layout().couplings(&self.physical)
    }

    /// The hopping, and the sum of the squared weights round a site. For sites of variance 1,
    /// Γ = … − κ Σ share_k m_k hopping_kl m_l / 2 − κ² Σ w² / 4 + …
    fn sums_of_weights(&self) -> Result<(Vec<Vec<f64>>, f64)> {
        let kinds = self.shares.len();
        let [zeros, ones] = [0.0, 1.0].map(|value| vec![Jet::constant(&self.basis, value); kinds]);
        let means = (0..kinds).map(|kind| Jet::variable(&self.basis, 0.0, kind)).collect();
        let mut moments = [zeros.clone(), means, ones.clone()].concat();
        moments.resize(kinds * self.potential.moment_count()?, zeros[0].clone());
        let terms =
            &self.potential.on_jets(&self.basis, &[self.inputs(&zeros, &ones, &moments)])?[0];
        let row =
            |k: usize| (0..kinds).map(|l| -terms[1].derivative(&[k, l]) / self.shares[k]).collect();
        Ok(((0..kinds).map(row).collect(), -4.0 * terms[2].value()))
    }

    fn inputs<'a>(
        &'a self,
        sources: &[Jet<'a, f64>],
        inverse_variances: &[Jet<'a, f64>],
        moments: &[Jet<'a, f64>],
    ) -> Vec<Jet<'a, f64>> {
        let bonds = self.potential.model().layout().bond_inputs(&self.physical);
        let bonds = if self.potential.model().layout().has_mu() {
            along_mu(&self.basis, &bonds, self.shares.len() + 1)
        } else {
            bonds.iter().map(|&value| Jet::constant(&self.basis, value)).collect()
        };
        let kappa = &Jet::constant(&self.basis, 1.0);
        PotentialInputs { kappa, sources, inverse_variances, bonds: &bonds, moments }.joined()
    }

    /// The trial source of one kind of site and its moments, as jets.
    fn site_jets(&self, kind: usize, site: &Lone) -> Result<(Jet<'_, f64>, Vec<Jet<'_, f64>>)> {
        let terms = self.potential.model().terms();
        let moving = if self.has_action { terms.len() } else { 1 };
        let powers: Vec<usize> = terms[..moving].iter().map(|term| term.power()).collect();
        let in_couplings = Basis::quadratic(moving);
        let indexing = self.potential.model().indexing();
        let top = indexing.degree(self.potential.moment_count()? - 1);
        let count = indexing.count(top + extra_moments(&in_couplings, &powers));
        let moments = self.potential.site().moments_at(self.couplings(), &site.j, count)?;
        let moments = perturb(&in_couplings, indexing, &powers, &moments, |_| true);

        let x = Jet::variable(&self.basis, 0.0, kind);
        let scale = Jet::variable(&self.basis, 0.0, self.shares.len());
        let mut shifts: Vec<_> =
            self.couplings()[..moving].iter().map(|c| scale.scaled(c)).collect();
        shifts[0] = x.clone();
        // Each step gains one order in the shift of j that keeps the mean on its course.
        for _ in 0..if site.is_frozen() { 0 } else { 2 } {
            let mean = moments[1].at(&in_couplings.powers_of(&shifts));
            let moved = mean - Jet::constant(&self.basis, *moments[1].value());
            shifts[0] = moved.scaled(&site.variance.recip()) + &x + &shifts[0];
        }
        let powers = in_couplings.powers_of(&shifts);
        let source = Jet::constant(&self.basis, site.j) + &shifts[0];
        Ok((source, moments.iter().map(|moment| moment.at(&powers)).collect()))
    }

    /// The slices at several points, which share the lanes of the processor.
    pub fn slices(&self, points: &[Vec<Lone>]) -> Result<Vec<Slice>> {
        let mut all_sources = Vec::new();
        let mut inputs = Vec::new();
        for sites in points {
            let (mut sources, mut inverses, mut moments) = (Vec::new(), Vec::new(), Vec::new());
            for (kind, site) in sites.iter().enumerate() {
                let (source, own) = self.site_jets(kind, site)?;
                inverses.push(if site.is_frozen() {
                    source.integer(0)
                } else {
                    own[2].reciprocal()
                });
                sources.push(source);
                moments.push(own);
            }
            inputs.push(self.inputs(&sources, &inverses, &interleaved(&moments)));
            all_sources.push(sources);
        }
        let terms = self.potential.on_jets(&self.basis, &inputs)?;
        Ok((0..points.len()).map(|n| self.read(&points[n], &all_sources[n], &terms[n])).collect())
    }

    fn read(&self, sites: &[Lone], sources: &[Jet<f64>], terms: &[Jet<f64>]) -> Slice {
        let kinds = sites.len();
        let has_mu = self.potential.model().layout().has_mu();
        let series = |by: &[usize], factor: f64| -> Series {
            let is_absent = by.iter().any(|&variable| {
                (variable == kinds && !self.has_action) || (variable > kinds && !has_mu)
            });
            let read = |term: &Jet<f64>| factor * term.derivative(by);
            if is_absent || factor == 0.0 {
                vec![0.0; terms.len()]
            } else {
                terms.iter().map(read).collect()
            }
        };
        let mut slice = Slice {
            sites: sites.into(),
            potential: series(&[], 1.0),
            source: Vec::new(),
            stiffness: Vec::new(),
            action: series(&[kinds], 1.0),
            action_curvature: series(&[kinds, kinds], 1.0),
            action_pull: Vec::new(),
            density: series(&[kinds + 1], -1.0),
        };
        // The first two orders are set directly, since Γ loses them on a site that hardly fluctuates.
        for (k, site) in sites.iter().enumerate() {
            let factor =
                if site.is_frozen() { 0.0 } else { 1.0 / (self.shares[k] * site.variance) };
            let starting =
                |first: [f64; 2], by: &[usize]| [&first, &series(by, factor)[2..]].concat();
            let field = self.hopping[k].iter().zip(sites).map(|(w, other)| w * other.mean).sum();
            slice.source.push(starting([site.j, field], &[k]));
            let entry = |l: usize| {
                starting([f64::from(k == l), -self.hopping[k][l] * sites[l].variance], &[k, l])
            };
            slice.stiffness.push((0..kinds).map(entry).collect());
            let pull = if self.has_action { sources[k].derivative(&[kinds]) } else { 0.0 };
            slice.action_pull.push(starting([pull, 0.0], &[k, kinds]));
        }
        slice
    }
}
