//! Central moments μ_p = ⟨(φ − M)^p⟩ of weights that sit on mirrored points ±x.
//!
//! With the heavier weight w₊ at x, let A_p = w₊ (x − M)^p, B_p = w₋ (x + M)^p and D_p = A_p − B_p:
//!
//! D_(p+1) = (x − M) D_p − 2M B_p,   μ_p = Σ D_p (odd p),   μ_p = Σ (D_p + 2 B_p) (even p).
//!
//! Nothing cancels, so odd moments keep their digits as the source goes to zero, and all moments
//! keep theirs when the distribution is narrow and far from the origin. There are no branches,
//! so the same code runs on SIMD lanes.

use crate::number::Elementary;

/// Scratch values that each node needs.
pub(super) const VALUES_PER_NODE: usize = 4;

pub(super) struct Nodes<'a, E> {
    /// x, signed so that it is the heavier point of its pair.
    pub position: &'a mut [E],
    /// x minus a reference point near the peak, without the rounding of a subtraction.
    pub offset: &'a mut [E],
    /// w₊ − w₋
    pub excess: &'a mut [E],
    /// 2 w₋
    pub paired: &'a mut [E],
}

impl<'a, E: Elementary> Nodes<'a, E> {
    #[inline(always)]
    pub fn new(scratch: &'a mut [E]) -> Self {
        let count = scratch.len() / VALUES_PER_NODE;
        let (position, rest) = scratch.split_at_mut(count);
        let (offset, rest) = rest.split_at_mut(count);
        let (excess, paired) = rest.split_at_mut(count);
        Self { position, offset, excess, paired }
    }

    /// Sets the weights of a pair whose lighter point has e^(−gap) of the `heavy` weight.
    #[inline(always)]
    pub fn set_weights(&mut self, index: usize, heavy: &E, gap: &E) {
        let (ratio, ratio_m1) = gap.negated().exp_and_m1();
        self.excess[index].set_product(heavy, &ratio_m1.negated());
        self.paired[index].set_product(heavy, &ratio.plus(&ratio));
    }

    /// Fills `moments` with the total weight, the mean, μ₂, μ₃, …
    #[inline(always)]
    pub fn into_moments(self, reference: &E, moments: &mut [E]) {
        let Self { position, offset, excess, paired } = self;
        let mut scratch = reference.real(0.0);
        let (mut mean, mut shift) = (scratch.clone(), scratch.clone());
        let (mut total, mut paired_total) = (scratch.clone(), scratch.clone());
        total.set_total(excess);
        paired_total.set_total(paired);
        total.increase(&paired_total);
        for ((x, y), weight) in position.iter().zip(offset.iter()).zip(excess.iter()) {
            mean.add_product(x, weight, &mut scratch);
            shift.add_product(y, weight, &mut scratch);
        }
        shift.sub_product(reference, &paired_total, &mut scratch);
        let normalisation = total.real(1.0).over(&total);
        mean.scale(&normalisation);
        shift.scale(&normalisation);
        for (x, y) in position.iter_mut().zip(offset.iter_mut()) {
            x.increase(&mean);
            y.decrease(&shift);
        }
        for (power, moment) in moments.iter_mut().enumerate().skip(1) {
            let factors = position.iter().zip(offset.iter());
            for ((d, b), (far, near)) in excess.iter_mut().zip(paired.iter_mut()).zip(factors) {
                d.scale(near);
                d.sub_product(&mean, b, &mut scratch);
                b.scale(far);
            }
            moment.set_total(excess);
            if power % 2 == 0 {
                paired_total.set_total(paired);
                moment.increase(&paired_total);
            }
            moment.scale(&normalisation);
        }
        moments[0].set(&total);
        moments[1].set(&mean);
    }
}
