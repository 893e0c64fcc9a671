//! The linear delta expansion in one line: f^(R) = −Σ_(r ≤ R) \[δ^r\] W(δκ; v + δ(p − v)).
//!
//! Write φ = M + η, with M the mean of the trial site. The hopping term then gives z κ M η on each
//! site, which joins the counter-terms in one polynomial U(η), and the site weight gains e^(δU).
//! Near the optimum the two nearly cancel, and they do so here, once, in the coefficient of η,
//! and not across a whole series of tadpole diagrams. This is what keeps `f64` accurate.

use lattice_lde_runtime::Number;
use lattice_lde_runtime::internal::{Basis, Inputs, Jet, insert_operator, shift_polynomial};
use num_rational::BigRational;

use crate::algebra::factorial;
use crate::expansion::Hopping;

/// Told the label of each stage as it begins.
pub(super) type Stages<'a> = &'a dyn Fn(&'static str);

/// A lattice's expansion, and the powers of φ that carry trial parameters.
#[derive(Clone, Copy)]
pub(crate) struct Kernel<'a> {
    pub hopping: &'a Hopping,
    pub powers: &'a [usize],
}

impl Kernel<'_> {
    fn degree(&self) -> usize {
        self.powers[self.powers.len() - 1]
    }

    /// The number of inputs: κ, each v − p, ln I₀, the mean and the central moments.
    pub fn inputs(&self, source_derivatives: usize) -> usize {
        let highest_moment = self.degree() * self.hopping.order + source_derivatives;
        self.fewest_inputs() + highest_moment.saturating_sub(2)
    }

    /// The inputs up to μ₂, which every function takes.
    pub fn fewest_inputs(&self) -> usize {
        Inputs::<()>::parameter_count(self.powers.len()) + 3
    }

    /// \[δ^r\] W for r = 0 … R.
    pub fn terms<N: Number>(&self, inputs: &[N], stages: Stages) -> Vec<N> {
        let inputs = Inputs::split(inputs, self.powers.len());
        let mut cumulants = self.cumulants(&inputs, 0, stages);
        if self.hopping.is_block_sum {
            cumulants[1][0] = inputs.kappa.integer(0);
        }
        stages("The lattice sums, with renormalised vertices");
        self.hopping.series(inputs.kappa, &cumulants)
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
        let inputs = Inputs::split(inputs, self.powers.len());
        let (cumulants, order) = (self.cumulants(&inputs, derivatives, stages), self.hopping.order);
        let taylor = |n: usize| BigRational::new((-1i32).pow(n as u32).into(), factorial(n));
        let jet = |k: usize, r: usize| {
            let mut coefficients: Vec<N> = (0..=derivatives)
                .map(|n| cumulants[k + n][r].times(&inputs.kappa.ratio(&taylor(n))))
                .collect();
            if (k, r) == (1, 0) && self.hopping.is_block_sum {
                coefficients[0] = inputs.kappa.integer(0);
            }
            Jet::new(basis, coefficients)
        };
        let jets: Vec<Vec<_>> =
            (0..=order).map(|k| (0..=order - k).map(|r| jet(k, r)).collect()).collect();
        stages("The lattice sums, with renormalised vertices");
        self.hopping.series(&Jet::constant(basis, inputs.kappa.clone()), &jets)
    }

    /// The cumulants of φ as series in δ, with `extra` more of them than W needs.
    fn cumulants<N: Number>(
        &self,
        inputs: &Inputs<N>,
        extra: usize,
        stages: Stages,
    ) -> Vec<Vec<N>> {
        let (kappa, mean, order) = (inputs.kappa, inputs.mean(), self.hopping.order);
        let zero = kappa.integer(0);

        stages("The perturbation U as a polynomial in η = φ − mean");
        let mut perturbation = vec![zero.clone(); self.degree() + 1];
        for (&power, difference) in self.powers.iter().zip(inputs.differences) {
            perturbation[power].set(difference);
        }
        shift_polynomial(&mut perturbation, mean);
        // Only the block sum can be centred: a miscounted expansion has no such symmetry.
        if self.hopping.is_block_sum {
            let mean_field =
                kappa.times(mean).times(&zero.integer(self.hopping.lattice.coordination as i64));
            perturbation[0].increase(&mean_field.times(mean).times(&zero.fraction(1, 2)));
            perturbation[1].increase(&mean_field);
        }

        stages("The mixed moments ⟨η^k U^r⟩ / r!");
        let central =
            [&[zero.integer(1), zero], &inputs.moments[2..=(self.degree() * order + extra).max(1)]]
                .concat();
        let mixed = mixed_moments(central, &perturbation, order);

        stages("The cumulants M_k as series in δ");
        let mut cumulants = joint_cumulants(&mixed, extra);
        cumulants[0][0].set(inputs.ln_i0());
        cumulants[0][1].increase(&perturbation[0]);
        cumulants[1][0].set(mean);
        cumulants
    }
}

/// The rows ⟨η^k U^r⟩ / r! for r = 0 … `order`, from ⟨η^p⟩ and the coefficients of U(η), whose
/// constant term is left out.
pub(crate) fn mixed_moments<N: Number>(
    moments: Vec<N>,
    perturbation: &[N],
    order: usize,
) -> Vec<Vec<N>> {
    let (mut mixed, one) = (vec![moments], perturbation[0].integer(1));
    for r in 1..=order {
        mixed.push(insert_operator(&mixed[r - 1], perturbation, &one));
    }
    // Dividing last lets the factor merge with the next one.
    for (r, row) in mixed.iter_mut().enumerate() {
        let factor = one.ratio(&BigRational::new(1.into(), factorial(r)));
        row.iter_mut().for_each(|moment| moment.scale(&factor));
    }
    mixed
}

/// \[δ^r\] M_k from `mixed[r][k]` = ⟨η^k U^r⟩ / r!, for k + r ≤ R + `extra` and r ≤ R.
///
/// With Z(x, δ) = ⟨e^(xη + δU)⟩, this solves Z ∂ ln Z = ∂Z one coefficient at a time.
pub(crate) fn joint_cumulants<N: Number>(mixed: &[Vec<N>], extra: usize) -> Vec<Vec<N>> {
    let (order, like) = (mixed.len() - 1, &mixed[0][0]);
    let mut scratch = like.clone();
    let lengths = |k: usize| (order + extra - k).min(order) + 1;
    let over_factorial = |k: usize| like.ratio(&BigRational::new(1.into(), factorial(k)));
    let generating: Vec<Vec<N>> = (0..=order + extra)
        .map(|k| (0..lengths(k)).map(|r| mixed[r][k].times(&over_factorial(k))).collect())
        .collect();

    // The cumulants, and the coefficients of x ∂ ln Z / ∂x and δ ∂ ln Z / ∂δ.
    let mut cumulants: Vec<Vec<N>> = Vec::new();
    let mut slopes: Vec<Vec<[N; 2]>> = Vec::new();
    for k in 0..=order + extra {
        cumulants.push(Vec::new());
        slopes.push(Vec::new());
        for r in 0..lengths(k) {
            // The variable with the lower power has the shorter sum.
            let variable = usize::from(k == 0 || (0 < r && r + 1 < k));
            let powers = [k, r].map(|power| like.integer(power as i64));
            let mut slope = generating[k][r].times(&powers[variable]);
            for (i, row) in slopes.iter().enumerate().skip(1 - variable) {
                for (s, earlier) in row.iter().enumerate().take(r + 1).skip(variable) {
                    slope.sub_product(&earlier[variable], &generating[k - i][r - s], &mut scratch);
                }
            }
            let coefficient = slope.times(&like.fraction(1, [k, r][variable].max(1) as i64));
            let mut both = powers.map(|power| coefficient.times(&power));
            both[variable] = slope;
            slopes[k].push(both);
            cumulants[k].push(coefficient.times(&like.ratio(&factorial(k).into())));
        }
    }
    cumulants
}
