//! The moments of a vector in `f64`, from slices of constant φ₁ = x. With h = −j,
//!
//! ⟨η^a (φ_T²)^b⟩ ∝ ∫ dx e^(hx) (x − M)^a T_b(x),   T_b(x) = ∫ d^(N−1)φ_T (φ_T²)^b e^(−V).
//!
//! The T_b do not depend on the source, so a batch shares them. For each b the rest is a sum over
//! [mirrored points](super::nodes), in which nothing cancels. The lanes hold either different points or
//! different slices.

use super::nodes::{Node, Recurrence, Weights, weights};
use crate::model::Indexing;
use crate::number::Elementary;

/// So many slices at a time stay in the processor's registers.
pub(super) const GROUP: usize = 4;

/// Slices at ±x. Their number must be a multiple of [`GROUP`].
pub(super) struct Slices<E> {
    /// The highest degree of a moment.
    pub top: usize,
    /// The x from which the offsets are counted, and near which a strong source puts the weight.
    reference: E,
    ln_factor: E,
    nodes: Vec<Node<E>>,
    /// For each slice, each T_b times the weight of the rule.
    across: Vec<E>,
}

impl<E: Elementary> Slices<E> {
    /// For a list of so many moments.
    #[inline(always)]
    pub fn new(moments: usize, zero: &E) -> Self {
        let top = Indexing::Vector.degree(moments - 1);
        Self {
            top,
            reference: zero.clone(),
            ln_factor: zero.clone(),
            nodes: Vec::new(),
            across: Vec::new(),
        }
    }

    /// The number of T_b.
    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.top / 2 + 1
    }

    /// Empties it, for so many slices whose weights all lack one factor.
    #[inline(always)]
    pub fn restart(&mut self, count: usize, reference: E, ln_factor: E) {
        (self.reference, self.ln_factor) = (reference, ln_factor);
        self.nodes.clear();
        self.nodes.reserve(count);
        self.across.clear();
        self.across.reserve(count * self.rows());
    }

    /// Starts a slice at x, which is `offset` from the reference.
    #[inline(always)]
    pub fn push(&mut self, x: E, offset: E) {
        self.nodes.push([x.clone(), offset, x.clone(), x.clone(), x]);
    }

    /// Gives the last slice its next T_b.
    #[inline(always)]
    pub fn push_across(&mut self, value: E) {
        self.across.push(value);
    }

    /// Fills `moments` with the total weight, the mean and the rest, for a source that pulls towards
    /// positive x with this strength. It returns the sum of the weights, each `sign` times the one before.
    ///
    /// If each lane has only some of the slices, `share` must replace a value by its sum over the lanes.
    /// The caller then sums the moments past the mean in the same way.
    #[cfg_attr(optimised, inline(always))]
    pub fn sum(&mut self, field: &E, sign: f64, moments: &mut [E], share: impl Fn(&mut E)) -> E {
        let rows = self.rows();
        let zero = field.real(0.0);
        let gap = field.times(&field.real(-2.0));
        for node in &mut self.nodes {
            let Weights { position, offset, excess, paired, .. } = weights(node);
            let heavy = field.times(offset).exp();
            let (ratio, ratio_m1) = gap.times(position).exp_and_m1();
            excess.set_product(&heavy, &ratio_m1.negated());
            paired.set_product(&heavy, &ratio.plus(&ratio));
        }
        let [mut total, mut mean, mut shift] = [zero.clone(), zero.clone(), zero.clone()];
        let (mut alternating, mut scratch) = (zero.clone(), zero.clone());
        for (node, across) in self.nodes.iter_mut().zip(self.across.chunks_exact(rows)) {
            let Weights { position, offset, excess, paired, .. } = weights(node);
            let (excess, paired) = (excess.times(&across[0]), paired.times(&across[0]));
            mean.add_product(position, &excess, &mut scratch);
            shift.add_product(offset, &excess, &mut scratch);
            shift.sub_product(&self.reference, &paired, &mut scratch);
            total.increase(&excess.plus(&paired));
            alternating = alternating.with_sign(sign).plus(&excess.plus(&paired));
        }
        for sum in [&mut total, &mut mean, &mut shift] {
            share(sum);
        }
        let normalisation = zero.real(1.0).over(&total);
        mean.scale(&normalisation);
        shift.scale(&normalisation);

        for moment in moments.iter_mut() {
            moment.set(&zero);
        }
        let groups = self.nodes.as_chunks_mut::<GROUP>().0.iter_mut();
        for ([a, b, c, d], across) in groups.zip(self.across.chunks_exact(GROUP * rows)) {
            let [a, b] = [Recurrence::new(a, &mean, &shift), Recurrence::new(b, &mean, &shift)];
            let [c, d] = [Recurrence::new(c, &mean, &shift), Recurrence::new(d, &mean, &shift)];
            add_group([a, b, c, d], across, &mean, self.top, moments);
        }
        for moment in moments.iter_mut() {
            moment.scale(&normalisation);
        }
        (moments[0], moments[1]) = (total, mean);
        alternating
    }

    /// Turns the total weight into ln I₀, and the moments towards the side that the source j favours.
    #[inline(always)]
    pub fn finish(&self, j: &E, moments: &mut [E]) {
        moments[0] = moments[0].ln().plus(&self.ln_factor).plus(&j.abs().times(&self.reference));
        let side = j.if_greater(&j.real(0.0), &j.real(-1.0), &j.real(1.0));
        for degree in (1..=self.top).step_by(2) {
            for moment in
                &mut moments[Indexing::Vector.count(degree - 1)..Indexing::Vector.count(degree)]
            {
                moment.scale(&side);
            }
        }
    }
}

/// Adds the shares of some slices, which are not yet normalised.
#[cfg_attr(optimised, inline(always))]
fn add_group<E: Elementary>(
    mut slices: [Recurrence<E>; GROUP],
    across: &[E],
    mean: &E,
    top: usize,
    moments: &mut [E],
) {
    let rows = top / 2 + 1;
    let (first, second) = across.split_at(2 * rows);
    let ((a, b), (c, d)) = (first.split_at(rows), second.split_at(rows));
    let mut scratch = mean.clone();
    for along in 0..=top {
        if along > 0 && along % 2 == 0 {
            for slice in &mut slices {
                slice.advance(&mut scratch);
            }
        }
        let is_even = along % 2 == 0;
        let [w, x] = [slices[0].power(is_even, mean), slices[1].power(is_even, mean)];
        let [y, z] = [slices[2].power(is_even, mean), slices[3].power(is_even, mean)];
        for pairs in 0..=(top - along) / 2 {
            let moment = &mut moments[Indexing::Vector.index(along, pairs)];
            moment.add_product(&a[pairs], &w, &mut scratch);
            moment.add_product(&b[pairs], &x, &mut scratch);
            moment.add_product(&c[pairs], &y, &mut scratch);
            moment.add_product(&d[pairs], &z, &mut scratch);
        }
    }
}
