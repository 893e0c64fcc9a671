//! The second moment of the two-point function. That function is a chain of blocks, each entered at
//! one vertex and left at another, and the squares of their spans add up. So
//!
//! μ₂ = Σ_(l,m) u_l u_m Σ_x |x|² ∂²Φ / ∂M̃_l(0) ∂M̃_m(x),   u_l = −dM̃_l/dJ.
//!
//! With u_l = dM̃_l/dm instead, the same sum is μ₂/χ² at a fixed ⟨φ⟩ = m. Neither is stationary, so the
//! M̃ are needed to the full order.

use lattice_lde_runtime::Number;
use lattice_lde_runtime::internal::{Basis, Indexing, Jet};

use super::cumulants::cumulants_of;
use super::potential::{along_source, top_moment};
use crate::expansion::{Held, Hopping, Span, TermSum, add_series_product, constant_series};

/// The coefficients of κ⁰ … κ^`order`, from the M̃ as jets whose slopes are the u_l.
pub(super) fn sum_spans<N: Number>(
    spans: &[Span],
    dressed: &[Vec<Jet<N>>],
    indexing: Indexing,
    order: usize,
    like: &N,
) -> Vec<N> {
    let part = |by: &[usize]| -> Vec<Vec<N>> {
        dressed.iter().map(|series| series.iter().map(|jet| jet.derivative(by)).collect()).collect()
    };
    let (values, slopes, zeros) = (part(&[]), part(&[0]), vec![like.integer(0); order + 1]);
    let mut sums = TermSum::new(&like.integer(1), [&values[..]], indexing, order);
    let mut total = zeros.clone();
    for group in spans.chunk_by(|a, b| a.ends[0] == b.ends[0]) {
        let mut inner = zeros.clone();
        for Span { ends, terms, .. } in group {
            add_series_product(&mut inner, 0, &sums.total(terms), &slopes[ends[1]]);
        }
        add_series_product(&mut total, 0, &inner, &slopes[group[0].ends[0]]);
    }
    total
}

/// The series of μ₂, or with the field held that of μ₂/χ², from 1/μ₂ and the moments of a site.
pub(super) fn in_a_field<N: Number>(hopping: &Hopping, inputs: &[N], holds_field: bool) -> Vec<N> {
    let inverse = &inputs[0];
    let order = hopping.order;
    let mut cumulants = cumulants_of(hopping.components, &inputs[1..], top_moment(hopping, 1));
    if holds_field {
        cumulants[1] = inverse.integer(0);
    }
    let basis = Basis::closure(1, [vec![1]]);
    let (jets, inverse_jet) = along_source(&basis, hopping, &cumulants, inverse);
    let one = inverse_jet.integer(1);
    let bare = constant_series(&jets);
    let held =
        if holds_field { Held::Field(std::slice::from_ref(&inverse_jet)) } else { Held::Source };
    let dressed = hopping
        .renormalisation(&one, &[], held)
        .dressing(&[&bare], order - 1)
        .swap_remove(0)
        .dressed;
    let mut series = sum_spans(&hopping.spans, &dressed, hopping.indexing(), order, inverse);
    if holds_field {
        // The jets are in −j, along which m changes by M₂.
        series.iter_mut().for_each(|coefficient| coefficient.scale(&inverse.times(inverse)));
    }
    series
}
