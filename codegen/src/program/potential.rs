//! The effective potential and the equation of state, at a site whose trial source j gives ⟨φ⟩₀ = m:
//!
//! Γ(m) = −ln I₀ − j m − z κ m²/2 − Σ_(n ≥ 2) κⁿ b_n(M₂, M₃, …),    J(m) = −dΓ/dm.
//!
//! Since dM_k/dm = M_(k+1)/M₂, the derivative needs one more cumulant and nothing else.

use lattice_lde_runtime::Number;
use lattice_lde_runtime::internal::{Basis, Jet, PotentialInputs};

use super::kernel::{Stages, joint_cumulants};
use crate::expansion::Hopping;

/// M₂ … M_top in their places, after two zeros.
fn cumulants<N: Number>(inputs: &PotentialInputs<N>, top: usize, stages: Stages) -> Vec<N> {
    stages("The cumulants M_k");
    let zero = inputs.kappa.integer(0);
    let central = [&[zero.integer(1), zero.clone()], &inputs.moments[2..=top]].concat();
    let mut cumulants: Vec<N> = joint_cumulants(&[central], top).concat();
    cumulants[..2].fill(zero);
    stages("The lattice sums, with renormalised vertices and the mean held");
    cumulants
}

/// The highest moment that a function with this many derivatives by m reads.
pub(super) fn top_moment(hopping: &Hopping, derivatives: usize) -> usize {
    hopping.order.max(2) + derivatives
}

/// The sum of κⁿ × `coefficients[n]`, and then its terms.
fn total_and_terms<N: Number>(mut terms: Vec<N>, kappa: &N, stages: Stages) -> Vec<N> {
    stages("The results");
    let mut power = kappa.integer(1);
    for term in &mut terms {
        term.scale(&power);
        power.scale(kappa);
    }
    let mut total = kappa.integer(0);
    for term in terms.iter().rev() {
        total.increase(term);
    }
    terms.insert(0, total);
    terms
}

pub(super) fn potential<N: Number>(hopping: &Hopping, inputs: &[N], stages: Stages) -> Vec<N> {
    let inputs = PotentialInputs::split(inputs);
    let (m, z) = (inputs.mean(), hopping.lattice.coordination as i64);
    let cumulants = cumulants(&inputs, top_moment(hopping, 0), stages);
    let mut coefficients = hopping.fluctuations(&cumulants, inputs.inverse_variance);
    coefficients[0] = inputs.j.times(m).plus(inputs.ln_i0());
    coefficients[1] = m.times(m).times(&m.fraction(z, 2));
    total_and_terms(coefficients.iter().map(N::negated).collect(), inputs.kappa, stages)
}

pub(super) fn source<N: Number>(hopping: &Hopping, inputs: &[N], stages: Stages) -> Vec<N> {
    let inputs = PotentialInputs::split(inputs);
    let (m, inverse) = (inputs.mean(), inputs.inverse_variance);
    let cumulants = cumulants(&inputs, top_moment(hopping, 1), stages);
    // The jets are in −j, along which M_k changes by M_(k+1).
    let basis = Basis::closure(1, [vec![1]]);
    let mut jets: Vec<_> = cumulants.windows(2).map(|pair| Jet::new(&basis, pair.into())).collect();
    jets[1] = jets[1].integer(0);
    let inverse_slope = cumulants[3].times(inverse).times(inverse).negated();
    let series =
        hopping.fluctuations(&jets, &Jet::new(&basis, vec![inverse.clone(), inverse_slope]));
    let mut coefficients: Vec<N> =
        series.iter().map(|b| b.derivative(&[0]).times(inverse)).collect();
    coefficients[0] = inputs.j.clone();
    coefficients[1] = m.times(&m.integer(hopping.lattice.coordination as i64));
    total_and_terms(coefficients, inputs.kappa, stages)
}
