//! A vector's [slices](super::slices) on SIMD lanes: a point in each lane, or one point's slices across them.

use super::grid::Polynomial;
use super::plane::Across;
use super::quadrature::is_converged;
use super::slices::Slices;
use super::span::{SharedSpan, Span, corners};
use super::sphere::slices_needed;
use crate::model::Indexing;
use crate::number::{Elementary, LaneWork, Lanes, MAX_LANES, Number, Register};

/// Past this degree, the powers of x may leave the range of `f64`.
const MAX_DEGREE: usize = 80;
/// A larger grid is of a narrow ring, which the radial integrals suit better.
const MAX_NODES: usize = 160;

/// Whether the slices can give this many moments, which must end with a whole degree.
#[inline(always)]
fn suits(moments: usize) -> bool {
    let top = Indexing::Vector.degree(moments - 1);
    (2..=MAX_DEGREE).contains(&top) && Indexing::Vector.count(top) == moments
}

#[inline(always)]
fn are_finite<R: Register>(moments: &[Lanes<R>]) -> bool {
    let zero = moments[0].real(0.0);
    let mut sum = zero;
    // The highest degree overflows first.
    for moment in moments[..2].iter().chain(&moments[moments.len() - 1..]) {
        sum = moment.fused(&zero, &sum);
    }
    sum.total() == 0.0
}

/// A vector site for one group of points after another. It keeps its slices while they serve.
pub(super) struct VectorInLanes<R> {
    components: usize,
    slices: Option<Slices<Lanes<R>>>,
    /// For a unit vector, the number of slices.
    count: usize,
    /// For any other, the grid, and the coefficients beside the source that the slices were made for.
    grid: Option<(SharedSpan, Across)>,
    made_for: Polynomial<[f64; MAX_LANES]>,
    scratch: Vec<Lanes<R>>,
}

impl<R: Register> VectorInLanes<R> {
    #[inline(always)]
    pub fn new(components: usize) -> Self {
        Self {
            components,
            slices: None,
            count: 0,
            grid: None,
            made_for: Polynomial::new(),
            scratch: Vec::new(),
        }
    }

    /// Returns false if a lane needs the scalar path.
    #[cfg_attr(optimised, inline(always))]
    pub fn moments(&mut self, potential: &[Lanes<R>], moments: &mut [Lanes<R>]) -> bool {
        if !suits(moments.len()) {
            return false;
        }
        let field = potential[1].abs();
        let mut slices = self.slices.take().unwrap_or(Slices::new(moments.len(), &field));
        let is_unit = potential.len() == 2;
        let mut is_done = if is_unit {
            self.fit_sphere(&mut slices, field)
        } else {
            self.fit_plane(&mut slices, potential)
        };
        if is_done {
            let coarse_error = slices.sum(&field, -1.0, moments, |_| {}).over(&moments[0]);
            slices.finish(&potential[1], moments);
            is_done = is_unit
                || (coarse_error.values().into_iter().all(is_converged) && are_finite(moments));
        }
        self.slices = Some(slices);
        is_done
    }

    #[cfg_attr(optimised, inline(always))]
    fn fit_sphere(&mut self, slices: &mut Slices<Lanes<R>>, field: Lanes<R>) -> bool {
        let strongest = field.values()[..R::WIDTH]
            .iter()
            .fold(0.0, |most, &it| if it > most { it } else { most });
        let Some(count) = slices_needed(self.components, slices.top, strongest) else {
            return false;
        };
        if std::mem::replace(&mut self.count, count) != count {
            slices.of_sphere(self.components, count, 1, field.real(0.0));
        }
        true
    }

    #[cfg_attr(optimised, inline(always))]
    fn fit_plane(&mut self, slices: &mut Slices<Lanes<R>>, potential: &[Lanes<R>]) -> bool {
        let mut values = Polynomial::new();
        for coefficient in potential {
            values.push(coefficient.values());
        }
        let (softest, hardest) = corners(&values, R::WIDTH);
        if !self.grid.as_ref().is_some_and(|(shared, _)| shared.serves(&softest, &hardest)) {
            let shared = SharedSpan::plan(softest, hardest, slices.top + self.components);
            self.grid = shared.filter(|it| it.span.count <= MAX_NODES).map(|shared| {
                let across = Across::new(self.components, &shared.span, slices.rows());
                (shared, across)
            });
            self.made_for.clear();
        }
        let Some((shared, across)) = &self.grid else { return false };
        if self.made_for[..] != values[2..] {
            self.made_for.clear();
            let coarse_error =
                slices.of_plane(potential, (&shared.span, 1), across, &mut self.scratch);
            if !coarse_error.values().into_iter().all(is_converged) {
                return false;
            }
            self.made_for.extend(values[2..].iter().copied());
        }
        true
    }
}

/// The moments of one vector. Returns false if that needs the radial integrals.
pub(super) fn moments_across_slices(
    components: usize,
    potential: &[f64],
    moments: &mut [f64],
) -> bool {
    suits(moments.len())
        && AcrossSlices { components, potential, moments }.on_best_lanes().unwrap_or(false)
}

struct AcrossSlices<'a> {
    components: usize,
    potential: &'a [f64],
    moments: &'a mut [f64],
}

impl LaneWork for AcrossSlices<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<R: Register>(self, zero: Lanes<R>) -> bool {
        let Self { components, potential, moments } = self;
        let mut slices = Slices::new(moments.len(), &zero);
        let (j, is_unit) = (potential[1], potential.len() == 2);
        if is_unit {
            let Some(count) = slices_needed(components, slices.top, j.abs()) else { return false };
            slices.of_sphere(components, count, R::WIDTH, zero);
        } else {
            let span = Span::plan(potential, slices.top + components);
            let Some(span) = span.filter(|it| it.start == 0.0 && it.count <= MAX_NODES) else {
                return false;
            };
            let mut coefficients = Polynomial::new();
            for &coefficient in potential {
                coefficients.push(zero.real(coefficient));
            }
            let across = Across::new(components, &span, slices.rows());
            let coarse_error =
                slices.of_plane(&coefficients, (&span, R::WIDTH), &across, &mut Vec::new());
            if !is_converged(coarse_error.values()[0]) {
                return false;
            }
        }
        let mut sums = vec![zero; moments.len()];
        let weights = slices.sum(
            &zero.real(j.abs()),
            1.0,
            &mut sums,
            #[inline(always)]
            |sum| *sum = zero.real(sum.total()),
        );
        let signs = zero.gather(|lane| if lane % 2 == 0 { 1.0 } else { -1.0 });
        let coarse_error = weights.times(&signs).total() / sums[0].values()[0];
        slices.finish(&zero.real(j), &mut sums);
        for (index, (moment, sum)) in moments.iter_mut().zip(&sums).enumerate() {
            *moment = if index < 2 { sum.values()[0] } else { sum.total() };
        }
        (is_unit || is_converged(coarse_error)) && moments.iter().all(|moment| moment.is_finite())
    }
}

#[cfg(all(test, feature = "portable-float"))]
mod tests {
    use super::super::{Site, vector};
    use super::*;
    use crate::number::{Common, Portable, Real, Widest};

    /// Against the Bessel functions at a higher precision.
    fn check<R: Register>() {
        let Some(zero) = Lanes::<R>::detect() else { return };
        let unit = [1e-30, 0.02, -0.7, 3.0, 11.0, -60.0].map(|j| vec![j]);
        let real = [[1e-30, -9.0, 24.0], [-2.0, -9.0, 24.0], [6.0, 4.5, 0.25], [0.3, 1.0, 1.0]]
            .map(Vec::from);
        for (components, top) in [(2, 7), (3, 7), (3, 16), (4, 12), (9, 4)] {
            for couplings in unit.iter().chain(&real) {
                let potential = Site::potential(&[1, 2, 4], couplings);
                let count = Indexing::Vector.count(top);
                let wide: Vec<Portable> =
                    potential.iter().map(|&it| Portable::with_bits(it, 64)).collect();
                let mut exact = vec![wide[0].clone(); count];
                vector::moments(components, &wide, &mut exact).unwrap();

                let (mut across, mut in_lanes) = (vec![0.0; count], vec![zero; count]);
                assert!(
                    AcrossSlices { components, potential: &potential, moments: &mut across }
                        .run(zero)
                );
                let spread: Vec<Lanes<R>> = potential.iter().map(|&it| zero.real(it)).collect();
                assert!(VectorInLanes::new(components).moments(&spread, &mut in_lanes));
                for (index, exact) in exact.iter().map(Real::to_f64).enumerate() {
                    for found in [across[index], in_lanes[index].values()[R::WIDTH - 1]] {
                        let miss = (found / exact - 1.0).abs();
                        assert!(miss < 3e-13, "N = {components}, {couplings:?}, {index}: {miss:e}");
                    }
                }
            }
        }
    }

    #[test]
    fn every_register_gives_the_radial_moments() {
        check::<Common>();
        check::<Widest>();
    }
}
