//! From the moments of a site to its cumulants, with a perturbation δU in the weight.

use lattice_lde_runtime::Number;
use lattice_lde_runtime::internal::{Indexing, Legs, insert_operator};
use num_rational::BigRational;

use crate::algebra::factorial;
use crate::expansion::Components;

/// The rows ⟨η^k U^r⟩ / r! for r = 0 … `order`, from ⟨η^p⟩ and the coefficients of U(η), whose
/// constant term is left out.
pub(crate) fn mixed_moments<N: Number>(
    indexing: Indexing,
    moments: Vec<N>,
    perturbation: &[N],
    order: usize,
) -> Vec<Vec<N>> {
    let mut mixed = vec![moments];
    let one = perturbation[0].integer(1);
    for r in 1..=order {
        mixed.push(insert_operator(indexing, &mixed[r - 1], perturbation, &one));
    }
    // Dividing last lets the factor merge with the next one.
    for (r, row) in mixed.iter_mut().enumerate() {
        let factor = one.ratio(&BigRational::new(1.into(), factorial(r)));
        row.iter_mut().for_each(|moment| moment.scale(&factor));
    }
    mixed
}

/// The variables of the generating function: the source along the field, δ, and half the square
/// of the source across it.
const ALONG: usize = 0;
const DELTA: usize = 1;
const ACROSS: usize = 2;

/// \[δ^r\] M_k from `mixed[r][k]` = ⟨η^k U^r⟩ / r!, for r ≤ R and a degree of k up to R + `extra` − r.
///
/// With Z(x, δ) = ⟨e^(x·η + δU)⟩, this solves Z ∂ ln Z = ∂Z one coefficient at a time.
pub(crate) fn joint_cumulants<N: Number>(
    components: Components,
    mixed: &[Vec<N>],
    extra: usize,
) -> Vec<Vec<N>> {
    let order = mixed.len() - 1;
    let like = &mixed[0][0];
    let indexing = components.indexing();
    let count = indexing.count(order + extra);
    let mut scratch = like.clone();
    let lengths = |k: usize| (order + extra - indexing.degree(k)).min(order) + 1;
    let over_norm = |k: usize| like.ratio(&BigRational::new(1.into(), components.norm(k)));
    let generating: Vec<Vec<N>> = (0..count)
        .map(|k| (0..lengths(k)).map(|r| mixed[r][k].times(&over_norm(k))).collect())
        .collect();

    // The cumulants, and the coefficients of ln Z times the power of each variable.
    let mut cumulants: Vec<Vec<N>> = Vec::new();
    let mut slopes: Vec<Vec<[N; 3]>> = Vec::new();
    for k in 0..count {
        let Legs { along, pairs } = indexing.legs(k);
        cumulants.push(Vec::new());
        slopes.push(Vec::new());
        for r in 0..lengths(k) {
            // The variable with the lowest power has the shortest sum.
            let exponents = [along, r, pairs];
            let mut variable = if along == 0 || (0 < r && r + 1 < along) { DELTA } else { ALONG };
            if pairs > 0 && (pairs < exponents[variable] || exponents[variable] == 0) {
                variable = ACROSS;
            }
            let powers = exponents.map(|power| like.integer(power as i64));
            let mut slope = generating[k][r].times(&powers[variable]);
            for (i, row) in slopes.iter().enumerate() {
                let Some(rest) = indexing.without(k, i) else { continue };
                let own = indexing.legs(i);
                for (s, earlier) in row.iter().enumerate().take(r + 1) {
                    if [own.along, s, own.pairs][variable] > 0 {
                        slope.sub_product(
                            &earlier[variable],
                            &generating[rest][r - s],
                            &mut scratch,
                        );
                    }
                }
            }
            let coefficient = slope.times(&like.fraction(1, exponents[variable].max(1) as i64));
            let mut all = powers.map(|power| coefficient.times(&power));
            all[variable] = slope;
            slopes[k].push(all);
            cumulants[k].push(coefficient.times(&like.ratio(&components.norm(k).into())));
        }
    }
    cumulants
}

/// The cumulants up to the degree `top`, from ln I₀, the mean and the central moments.
pub(super) fn cumulants_of<N: Number>(components: Components, moments: &[N], top: usize) -> Vec<N> {
    let zero = moments[0].integer(0);
    let central =
        [&[zero.integer(1), zero], &moments[2..components.indexing().count(top)]].concat();
    let mut cumulants: Vec<N> = joint_cumulants(components, &[central], top).concat();
    cumulants[..2].clone_from_slice(&moments[..2]);
    cumulants
}
