//! The linear delta expansion in one line: f^(R) = −Σ_(r ≤ R) \[δ^r\] W(δκ; v + δ(p − v)).
//!
//! Write φ = M + η, with M the mean of the trial site. The hopping term then gives z κ M η on each
//! site, which joins the counter-terms in one polynomial U(η), and the site weight gains e^(δU).
//! Near the optimum the two nearly cancel, and they do so here, once, in the coefficient of η,
//! and not across a whole series of tadpole diagrams. This is what keeps `f64` accurate.

use lattice_lde_runtime::Number;
use lattice_lde_runtime::internal::{Basis, Inputs, Jet, moments_of_kind, operator_about};
use num_rational::BigRational;

use super::cumulants::{cumulants_of, joint_cumulants, mixed_moments};
use crate::algebra::factorial;
use crate::expansion::{Held, Hopping, Renormalisation, constant_series};

/// Told the label of each stage as it begins.
pub(super) type Stages<'a> = &'a dyn Fn(&'static str);

/// A lattice's expansion, and the powers of φ that carry trial parameters.
#[derive(Clone, Copy)]
pub(crate) struct Kernel<'a> {
    pub hopping: &'a Hopping,
    pub powers: &'a [usize],
}

/// The side of each kind of site.
struct Sites<N> {
    /// The cumulants of φ, as series in δ.
    cumulants: Vec<Vec<Vec<N>>>,
    /// The slope of U, if it is linear. It then acts as one more neighbour, and leaves the cumulants constant.
    pulls: Vec<N>,
}

impl Kernel<'_> {
    fn degree(&self) -> usize {
        self.powers.iter().copied().max().unwrap_or(1)
    }

    fn kinds(&self) -> usize {
        self.hopping.labels().kinds
    }

    /// The number of inputs: κ, each v − p, any of the bonds, ln I₀, the mean and the central moments.
    pub fn inputs(&self, source_derivatives: usize) -> usize {
        let highest_moment = self.degree() * self.hopping.order + source_derivatives;
        let parameters = Inputs::<()>::parameter_count(self.powers.len(), self.hopping.bond_inputs);
        parameters + self.kinds() * self.hopping.indexing().count(highest_moment.max(2))
    }

    /// The inputs up to μ₂, which every function takes.
    pub fn fewest_inputs(&self) -> usize {
        Inputs::<()>::parameter_count(self.powers.len(), self.hopping.bond_inputs) + 3
    }

    /// \[δ^r\] W for r = 0 … R.
    pub fn terms<N: Number>(&self, inputs: &[N], stages: Stages) -> Vec<N> {
        let inputs = Inputs::split(inputs, self.powers.len(), self.hopping.bond_inputs);
        let mut sites = self.sites(&inputs, 0, stages);
        for own in sites.cumulants.iter_mut().filter(|_| self.hopping.is_block_sum) {
            own[1][0] = inputs.kappa.integer(0);
        }
        self.series(inputs.kappa, inputs.bonds, &sites, stages)
    }

    /// \[δ^r\] W as jets in the source, variable 0 of the basis. Since ∂M_k/∂J = −M_(k+1), the
    /// site's side needs no jets.
    pub(super) fn source_terms<'b, N: Number>(
        &self,
        basis: &'b Basis,
        derivatives: usize,
        inputs: &[N],
        stages: Stages,
    ) -> Vec<Jet<'b, N>> {
        let inputs = Inputs::split(inputs, self.powers.len(), self.hopping.bond_inputs);
        let sites = self.sites(&inputs, derivatives, stages);
        let order = self.hopping.order;
        let indexing = self.hopping.indexing();
        let zero = inputs.kappa.integer(0);
        let raised = |k: usize, n: usize| indexing.joined(k, indexing.index(n, 0));
        let taylor = |n: usize| BigRational::new((-1i32).pow(n as u32).into(), factorial(n));
        let jet = |cumulants: &[Vec<N>], k: usize, r: usize| {
            let mut coefficients: Vec<N> = (0..=derivatives)
                .map(|n| {
                    cumulants[raised(k, n)].get(r).unwrap_or(&zero).times(&zero.ratio(&taylor(n)))
                })
                .collect();
            if (k, r) == (1, 0) && self.hopping.is_block_sum {
                coefficients[0].set(&zero);
            }
            Jet::new(basis, coefficients)
        };
        let jets_of = |own: &Vec<Vec<N>>| -> Vec<Vec<_>> {
            let length = |k: usize| own[k].len().min(order + 1 - indexing.degree(k));
            let series = |k| (0..length(k)).map(|r| jet(own, k, r)).collect();
            (0..indexing.count(order)).map(series).collect()
        };
        let constants = |values: &[N]| -> Vec<_> {
            values.iter().map(|value| Jet::constant(basis, value.clone())).collect()
        };
        let jets = Sites {
            cumulants: sites.cumulants.iter().map(jets_of).collect(),
            pulls: constants(&sites.pulls),
        };
        let kappa = Jet::constant(basis, inputs.kappa.clone());
        self.series(&kappa, &constants(inputs.bonds), &jets, stages)
    }

    /// It has `extra` more cumulants than W needs.
    fn sites<N: Number>(&self, inputs: &Inputs<N>, extra: usize, stages: Stages) -> Sites<N> {
        let kinds = self.kinds();
        let order = self.hopping.order;
        let indexing = self.hopping.indexing();
        let zero = inputs.kappa.integer(0);
        let (shared, offsets) = inputs.differences.split_at(self.powers.len() + 1 - kinds);
        let mut sites = Sites { cumulants: Vec::new(), pulls: Vec::new() };
        for kind in 0..kinds {
            let moments = moments_of_kind(inputs.moments, kind, kinds);
            let mean = &moments[1];

            stages("The perturbation U as a polynomial in η = φ − mean");
            let mut perturbation = vec![zero.clone(); self.degree() + 1];
            for (&power, difference) in self.powers.iter().zip(shared) {
                perturbation[power].set(difference);
            }
            if kind > 0 {
                perturbation[1].increase(&offsets[kind - 1]);
            }
            let mut perturbation = operator_about(indexing, &perturbation, mean);
            // Only the block sum can be centred: a miscounted expansion has no such symmetry.
            if self.hopping.is_block_sum {
                let means = inputs.moments[kinds..2 * kinds].iter();
                let pulls: Vec<N> = means.map(|mean| inputs.kappa.times(mean)).collect();
                let mean_field = self.hopping.mean_fields(inputs.bonds, &pulls).swap_remove(kind);
                perturbation[0].increase(&mean_field.times(mean).times(&zero.fraction(1, 2)));
                perturbation[1].increase(&mean_field);
            }

            let mut cumulants = if self.degree() == 1 && self.hopping.is_block_sum {
                stages("The cumulants M_k");
                sites.pulls.push(perturbation[1].clone());
                let mut bare = constant_series(&cumulants_of(
                    self.hopping.components,
                    &moments,
                    order + extra,
                ));
                bare[0].push(zero.clone());
                bare
            } else {
                stages("The mixed moments ⟨η^k U^r⟩ / r!");
                let count = indexing.count((self.degree() * order + extra).max(1));
                let central = [&[zero.integer(1), zero.clone()], &moments[2..count]].concat();
                let mixed = mixed_moments(indexing, central, &perturbation, order);
                stages("The cumulants M_k as series in δ");
                joint_cumulants(self.hopping.components, &mixed, extra)
            };
            cumulants[0][0].set(&moments[0]);
            cumulants[0][1].increase(&perturbation[0]);
            cumulants[1][0].set(mean);
            sites.cumulants.push(cumulants);
        }
        sites
    }

    fn series<N: Number>(
        &self,
        kappa: &N,
        bonds: &[N],
        sites: &Sites<N>,
        stages: Stages,
    ) -> Vec<N> {
        stages("The lattice sums, with renormalised vertices");
        let cumulants: Vec<_> = sites.cumulants.iter().map(Vec::as_slice).collect();
        if sites.pulls.is_empty() {
            return self.hopping.series(kappa, bonds, &cumulants);
        }
        let plain = self.hopping.renormalisation(kappa, bonds, Held::Source);
        Renormalisation { pulls: &sites.pulls, ..plain }.series(&cumulants)
    }
}
