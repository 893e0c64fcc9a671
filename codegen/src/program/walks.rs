//! The series of self-avoiding walks on a lattice with a time axis, which has no zero-field expansion.
//!
//! The expansion of a vector in a field is a polynomial in N, so it holds at N = 0 too. Its cumulants
//! are Taylor series in the source, whose coefficients are those of an isotropic site.

use lattice_lde_runtime::internal::{Basis, Jet, Legs};
use lattice_lde_runtime::{Number, Series};
use num_rational::BigRational;

use super::cumulants::cumulants_of;
use super::zero_field::rising;
use crate::algebra::factorial;
use crate::expansion::{Components, Hopping};

/// The derivatives by the source in χ₄.
pub(super) const MOST_SOURCES: usize = 4;

/// The coefficients of κ⁰ … κ^R, from ln I₀, the mean and the moments of one component.
pub(super) fn series<N: Number>(
    hopping: &Hopping,
    series: Series,
    bonds: &[N],
    moments: &[N],
) -> Vec<N> {
    let sources = match series {
        Series::Chi4 => MOST_SOURCES,
        Series::Chi => 2,
        _ => 0,
    };
    let along_one_axis = cumulants_of(Components::ONE, moments, hopping.order + MOST_SOURCES);
    // Every pairing of the legs has the same weight, and only those across are traced.
    let coefficient = |Legs { along, pairs }: Legs, power: usize| {
        let (along, degree) = (along + power, along + power + 2 * pairs);
        let pairings = rising(1, along / 2) * hopping.components.trace(pairs);
        let share = BigRational::new(pairings, rising(1, degree / 2) * factorial(power));
        along_one_axis[degree].times(&moments[0].ratio(&share))
    };
    let basis = Basis::closure(1, [vec![sources as u8]]);
    let indexing = hopping.indexing();
    let mut cumulants = Vec::new();
    for index in 0..indexing.count(hopping.order) {
        let taylor = (0..=sources).map(|power| coefficient(indexing.legs(index), power));
        cumulants.push(vec![Jet::new(&basis, taylor.collect())]);
    }
    let constant = |value: &N| Jet::constant(&basis, value.clone());
    let bonds: Vec<_> = bonds.iter().map(constant).collect();
    let terms = hopping.series(&constant(&moments[0].integer(1)), &bonds, &[&cumulants]);
    terms.iter().map(|term| term.derivative(&vec![0; sources])).collect()
}
