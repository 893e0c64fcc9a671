//! Central moments μ_p = ⟨(φ − M)^p⟩ of weights that sit on mirrored points ±x.
//!
//! With the heavier weight w₊ at x, let A_p = w₊ (x − M)^p, B_p = w₋ (x + M)^p and D_p = A_p − B_p:
//!
//! μ_p = Σ (D_p + 2 B_p),   μ_(p+1) = Σ ((x − M) D_p − 2M B_p),   D_(p+2) = (x − M)² D_p − 4Mx B_p,
//!
//! for even p.
//!
//! Nothing cancels, so odd moments keep their digits as the source goes to zero, and all moments
//! keep theirs when the distribution is narrow and far from the origin. There are no branches,
//! so the same code runs on SIMD lanes.

use crate::number::Elementary;

/// Scratch values that each node needs.
pub(super) const VALUES_PER_NODE: usize = 5;

/// A pair of points, laid out in scratch space. In order:
///
/// - x, signed so that it is the heavier point of the pair;
/// - x minus a reference point near the peak, without the rounding of a subtraction;
/// - the excess weight, w₊ − w₋;
/// - the paired weight, 2 w₋;
/// - a spare value.
pub(super) type Node<E> = [E; VALUES_PER_NODE];

#[inline(always)]
pub(super) fn nodes_in<E>(scratch: &mut [E]) -> &mut [Node<E>] {
    scratch.as_chunks_mut().0
}

/// Sets the weights of a pair whose lighter point has e^(−gap) of the `heavy` weight.
#[inline(always)]
pub(super) fn set_weights<E: Elementary>(
    [_, _, excess, paired, _]: &mut Node<E>,
    heavy: &E,
    gap: &E,
) {
    let (ratio, ratio_m1) = gap.negated().exp_and_m1();
    excess.set_product(heavy, &ratio_m1.negated());
    paired.set_product(heavy, &ratio.plus(&ratio));
}

/// Fills `moments` with the total weight, the mean, μ₂, μ₃, …, and uses up the nodes.
#[inline(always)]
pub(super) fn sum_moments<E: Elementary>(nodes: &mut [Node<E>], reference: &E, moments: &mut [E]) {
    let zero = reference.real(0.0);
    let (mut mean, mut shift, mut scratch) = (zero.clone(), zero.clone(), zero.clone());
    let (mut excess_sum, mut paired_sum, mut odd_sum) = (zero.clone(), zero.clone(), zero.clone());
    for [position, offset, excess, paired, _] in nodes.iter() {
        excess_sum.increase(excess);
        paired_sum.increase(paired);
        mean.add_product(position, excess, &mut scratch);
        shift.add_product(offset, excess, &mut scratch);
    }
    let total = excess_sum.plus(&paired_sum);
    let normalisation = total.real(1.0).over(&total);
    shift.sub_product(reference, &paired_sum, &mut scratch);
    shift.scale(&normalisation);
    mean.scale(&normalisation);
    let twice_mean = mean.plus(&mean);
    for [position, offset, _, _, spare] in nodes.iter_mut() {
        offset.decrease(&shift);
        spare.set_product(position, &twice_mean);
        scratch.set_sum(position, &mean);
        position.set_product(&scratch, &scratch);
    }
    for pair in moments.chunks_mut(2) {
        excess_sum.set(&zero);
        paired_sum.set(&zero);
        odd_sum.set(&zero);
        // The factors are now (x + M)², x − M and 2Mx.
        for [far_squared, near, d, b, coupling] in nodes.iter_mut() {
            excess_sum.increase(d);
            paired_sum.increase(b);
            d.scale(near);
            odd_sum.increase(d);
            d.scale(near);
            d.sub_product(coupling, b, &mut scratch);
            b.scale(far_squared);
        }
        excess_sum.increase(&paired_sum);
        odd_sum.sub_product(&mean, &paired_sum, &mut scratch);
        pair[0].set_product(&excess_sum, &normalisation);
        if let [_, odd] = pair {
            odd.set_product(&odd_sum, &normalisation);
        }
    }
    moments[0].set(&total);
    moments[1].set(&mean);
}
