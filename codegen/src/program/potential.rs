//! The effective potential and the equation of state, at a site whose trial source j gives ⟨φ⟩₀ = m:
//!
//! Γ(m) = −ln I₀ − j m − z κ m²/2 − Σ_(n ≥ 2) κⁿ b_n(M₂, M₃, …),    J(m) = −dΓ/dm.
//!
//! Since dM_k/dm = M_(k+1)/M₂, the derivative needs one more cumulant and nothing else.
//! Each kind of site has its own j and m, and Γ is the mean over the cell. J takes a single kind.

use lattice_lde_runtime::Number;
use lattice_lde_runtime::internal::{Basis, Jet, PotentialInputs, moments_of_kind};

use super::cumulants::cumulants_of;
use super::kernel::Stages;
use crate::expansion::Hopping;

/// For each kind of site, the cumulants from M₂ on in their places, after two zeros.
pub(super) fn centred_cumulants<N: Number>(
    hopping: &Hopping,
    moments: &[N],
    derivatives: usize,
) -> Vec<Vec<N>> {
    let kinds = hopping.labels().kinds;
    let of_kind = |kind: usize| {
        let own = moments_of_kind(moments, kind, kinds);
        let mut cumulants =
            cumulants_of(hopping.components, &own, top_moment(hopping, derivatives));
        cumulants[..2].fill(own[0].integer(0));
        cumulants
    };
    (0..kinds).map(of_kind).collect()
}

fn cumulants<N: Number>(
    hopping: &Hopping,
    inputs: &PotentialInputs<N>,
    derivatives: usize,
    stages: Stages,
) -> Vec<Vec<N>> {
    stages("The cumulants M_k");
    let cumulants = centred_cumulants(hopping, inputs.moments, derivatives);
    stages("The lattice sums, with renormalised vertices and the mean held");
    cumulants
}

/// The degree of the highest moment that a function with this many derivatives by m reads.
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
    let kinds = hopping.labels().kinds;
    let inputs = PotentialInputs::split(inputs, kinds, hopping.bond_inputs);
    let cumulants = cumulants(hopping, &inputs, 0, stages);
    let mut coefficients = hopping.fluctuations(inputs.bonds, &cumulants, inputs.inverse_variances);
    let (ln_i0, means) = inputs.moments[..2 * kinds].split_at(kinds);
    let halves: Vec<N> = means.iter().map(|m| m.times(&m.fraction(1, 2))).collect();
    let fields = hopping.mean_fields(inputs.bonds, &halves);
    for (kind, share) in hopping.shares().iter().enumerate() {
        let share = inputs.kappa.ratio(share);
        let lone = inputs.sources[kind].times(&means[kind]).plus(&ln_i0[kind]);
        coefficients[0].increase(&lone.times(&share));
        coefficients[1].increase(&means[kind].times(&fields[kind]).times(&share));
    }
    total_and_terms(coefficients.iter().map(N::negated).collect(), inputs.kappa, stages)
}

/// The cumulants and 1/M₂ as jets in −j, along which M_k changes by M_(k+1).
pub(super) fn along_source<'b, N: Number>(
    basis: &'b Basis,
    hopping: &Hopping,
    cumulants: &[N],
    inverse_variance: &N,
) -> (Vec<Jet<'b, N>>, Jet<'b, N>) {
    let indexing = hopping.indexing();
    let slope = |k: usize| &cumulants[indexing.joined(k, 1)];
    let jet = |k: usize| Jet::new(basis, vec![cumulants[k].clone(), slope(k).clone()]);
    let jets = (0..indexing.count(top_moment(hopping, 0))).map(jet).collect();
    let inverse_slope = slope(2).times(inverse_variance).times(inverse_variance).negated();
    (jets, Jet::new(basis, vec![inverse_variance.clone(), inverse_slope]))
}

pub(super) fn source<N: Number>(hopping: &Hopping, inputs: &[N], stages: Stages) -> Vec<N> {
    let inputs = PotentialInputs::split(inputs, 1, hopping.bond_inputs);
    let m = &inputs.moments[1];
    let inverse = &inputs.inverse_variances[0];
    let cumulants = cumulants(hopping, &inputs, 1, stages).swap_remove(0);
    let basis = Basis::closure(1, [vec![1]]);
    let (mut jets, inverse_jet) = along_source(&basis, hopping, &cumulants, inverse);
    jets[1] = jets[1].integer(0);
    let bonds: Vec<_> =
        inputs.bonds.iter().map(|value| Jet::constant(&basis, value.clone())).collect();
    let series = hopping.fluctuations(&bonds, &[jets], &[inverse_jet]);
    let mut coefficients: Vec<N> =
        series.iter().map(|b| b.derivative(&[0]).times(inverse)).collect();
    coefficients[0] = inputs.sources[0].clone();
    coefficients[1] = hopping.coordination(inputs.bonds, m);
    total_and_terms(coefficients, inputs.kappa, stages)
}
