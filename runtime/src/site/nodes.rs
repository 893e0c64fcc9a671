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

/// A pair of points, laid out in scratch space. It passes through two states, which reuse its
/// slots: [`Exponents`] and [`Weights`].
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
pub(super) struct Recurrence<E> {
    /// x − M, and its square.
    near: E,
    near_squared: E,
    /// (x + M)².
    far_squared: E,
    /// 2Mx.
    coupling: E,
    /// D_p.
    d: E,
    /// 2 B_p.
    b: E,
}

impl<E: Elementary> Recurrence<E> {
    /// `shift` is M minus the reference point.
    #[inline(always)]
    pub fn new(node: &mut Node<E>, mean: &E, shift: &E) -> Self {
        let Weights { position, offset, excess, paired, .. } = weights(node);
        let near = offset.minus(shift);
        let far = position.plus(mean);
        Self {
            near_squared: near.times(&near),
            near,
            far_squared: far.times(&far),
            coupling: position.times(&mean.plus(mean)),
            d: excess.clone(),
            b: paired.clone(),
        }
    }

    /// Goes on from p to p + 2.
    #[inline(always)]
    pub fn advance(&mut self, scratch: &mut E) {
        self.d.scale(&self.near_squared);
        self.d.sub_product(&self.coupling, &self.b, scratch);
        self.b.scale(&self.far_squared);
    }

    /// Its share of μ_p, or else of μ_(p+1).
    #[inline(always)]
    pub fn power(&self, is_even: bool, mean: &E) -> E {
        if is_even {
            return self.d.plus(&self.b);
        }
        let mut odd = self.d.times(&self.near);
        odd.sub_product(mean, &self.b, &mut mean.clone());
        odd
    }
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

/// Fills `moments` with the total weight, the mean, μ₂, μ₃, …
///
/// If each lane has only some of the nodes, `share` must replace a value by its sum over the lanes.
/// The caller then sums μ₂, μ₃, … in the same way.
#[cfg_attr(optimised, inline(always))]
pub(super) fn sum_moments<E: Elementary>(
    nodes: &mut [Node<E>],
    reference: &E,
    moments: &mut [E],
    share: impl Fn(&mut E),
) {
    let zero = reference.real(0.0);
    let (mut mean, mut shift, mut scratch) = (zero.clone(), zero.clone(), zero.clone());
    let (mut excess_sum, mut paired_sum) = (zero.clone(), zero.clone());
    for node in nodes.iter_mut() {
        let Weights { position, offset, excess, paired, .. } = weights(node);
        excess_sum.increase(excess);
        paired_sum.increase(paired);
        mean.add_product(position, excess, &mut scratch);
        shift.add_product(offset, excess, &mut scratch);
    }
    for sum in [&mut excess_sum, &mut paired_sum, &mut mean, &mut shift] {
        share(sum);
    }
    let total = excess_sum.plus(&paired_sum);
    let normalisation = total.real(1.0).over(&total);
    shift.sub_product(reference, &paired_sum, &mut scratch);
    shift.scale(&normalisation);
    mean.scale(&normalisation);
    moments.iter_mut().for_each(|moment| moment.set(&zero));
    // A few nodes at a time stay in the processor's registers through all the moments.
    let (fours, rest) =
        nodes.split_at_mut(if size_of::<E>() <= 64 { nodes.len() / 4 * 4 } else { 0 });
    for [a, b, c, d] in fours.as_chunks_mut().0 {
        let [a, b] = [Recurrence::new(a, &mean, &shift), Recurrence::new(b, &mean, &shift)];
        let [c, d] = [Recurrence::new(c, &mean, &shift), Recurrence::new(d, &mean, &shift)];
        add_moments([a, b, c, d], &mean, moments);
    }
    let (twos, rest) = rest.as_chunks_mut();
    for [a, b] in twos {
        add_moments(
            [Recurrence::new(a, &mean, &shift), Recurrence::new(b, &mean, &shift)],
            &mean,
            moments,
        );
    }
    for a in rest {
        add_moments([Recurrence::new(a, &mean, &shift)], &mean, moments);
    }
    moments.iter_mut().for_each(|moment| moment.scale(&normalisation));
    moments[0].set(&total);
    moments[1].set(&mean);
}

/// Adds some nodes' shares of μ₂, μ₃, …, which are not yet normalised.
#[cfg_attr(optimised, inline(always))]
fn add_moments<E: Elementary, const COUNT: usize>(
    mut nodes: [Recurrence<E>; COUNT],
    mean: &E,
    moments: &mut [E],
) {
    let (mut even, mut odd) = (mean.clone(), mean.clone());
    let (mut paired, mut scratch) = (mean.clone(), mean.clone());
    for pair in moments[2..].chunks_mut(2) {
        for (index, node) in nodes.iter_mut().enumerate() {
            node.advance(&mut scratch);
            if index == 0 {
                even.set(&node.d);
                paired.set(&node.b);
                odd.set_product(&node.d, &node.near);
            } else {
                even.increase(&node.d);
                paired.increase(&node.b);
                odd.add_product(&node.d, &node.near, &mut scratch);
            }
        }
        even.increase(&paired);
        odd.sub_product(mean, &paired, &mut scratch);
        pair[0].increase(&even);
        if let [_, next] = pair {
            next.increase(&odd);
        }
    }
}
