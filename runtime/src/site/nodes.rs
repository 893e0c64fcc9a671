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

/// A pair of points, laid out in scratch space. It passes through three states, which reuse its
/// slots: [`Exponents`], [`Weights`] and [`Recurrence`].
pub(super) type Node<E> = [E; VALUES_PER_NODE];

/// A node before any exponential is taken.
pub(super) struct Exponents<'a, E> {
    /// x, signed so that it is the heavier point of the pair.
    pub position: &'a mut E,
    /// x minus a reference point near the peak, without the rounding of a subtraction.
    pub offset: &'a mut E,
    /// ln w₊.
    pub exponent: &'a mut E,
    /// ln w₊ − ln w₋.
    pub gap: &'a mut E,
    pub spare: &'a mut E,
}

/// A node with its weights.
pub(super) struct Weights<'a, E> {
    pub position: &'a mut E,
    pub offset: &'a mut E,
    /// w₊ − w₋.
    pub excess: &'a mut E,
    /// 2 w₋.
    pub paired: &'a mut E,
    pub spare: &'a mut E,
}

/// A node during the recurrence.
struct Recurrence<'a, E> {
    /// (x + M)².
    far_squared: &'a mut E,
    /// x − M.
    near: &'a mut E,
    /// D_p.
    d: &'a mut E,
    /// 2 B_p.
    b: &'a mut E,
    /// 2Mx.
    coupling: &'a mut E,
}

#[inline(always)]
pub(super) fn exponents<E>(node: &mut Node<E>) -> Exponents<'_, E> {
    let [position, offset, exponent, gap, spare] = node;
    Exponents { position, offset, exponent, gap, spare }
}

#[inline(always)]
pub(super) fn weights<E>(node: &mut Node<E>) -> Weights<'_, E> {
    let [position, offset, excess, paired, spare] = node;
    Weights { position, offset, excess, paired, spare }
}

#[inline(always)]
fn recurrence<E>(node: &mut Node<E>) -> Recurrence<'_, E> {
    let [far_squared, near, d, b, coupling] = node;
    Recurrence { far_squared, near, d, b, coupling }
}

#[inline(always)]
pub(super) fn nodes_in<E>(scratch: &mut [E]) -> &mut [Node<E>] {
    scratch.as_chunks_mut().0
}

/// Turns [`Exponents`] into [`Weights`], where the heavier point has the weight `heavy`.
#[inline(always)]
pub(super) fn set_weights<E: Elementary>(node: &mut Node<E>, heavy: &E) {
    let (ratio, ratio_m1) = exponents(node).gap.negated().exp_and_m1();
    let Weights { excess, paired, .. } = weights(node);
    excess.set_product(heavy, &ratio_m1.negated());
    paired.set_product(heavy, &ratio.plus(&ratio));
}

/// Fills `moments` with the total weight, the mean, μ₂, μ₃, …, and uses up the nodes.
#[inline(always)]
pub(super) fn sum_moments<E: Elementary>(nodes: &mut [Node<E>], reference: &E, moments: &mut [E]) {
    let zero = reference.real(0.0);
    let (mut mean, mut shift, mut scratch) = (zero.clone(), zero.clone(), zero.clone());
    let (mut excess_sum, mut paired_sum, mut odd_sum) = (zero.clone(), zero.clone(), zero.clone());
    for node in nodes.iter_mut() {
        let Weights { position, offset, excess, paired, .. } = weights(node);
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
    for node in nodes.iter_mut() {
        // Each factor takes the slot of what it is made from.
        let Weights { position, offset, spare, .. } = weights(node);
        offset.decrease(&shift);
        spare.set_product(position, &twice_mean);
        scratch.set_sum(position, &mean);
        recurrence(node).far_squared.set_product(&scratch, &scratch);
    }
    for pair in moments.chunks_mut(2) {
        excess_sum.set(&zero);
        paired_sum.set(&zero);
        odd_sum.set(&zero);
        for node in nodes.iter_mut() {
            let Recurrence { far_squared, near, d, b, coupling } = recurrence(node);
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
