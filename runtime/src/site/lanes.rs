//! Moments in `f64` on SIMD lanes: a point in each lane, or one point's nodes across the lanes.

use std::array::from_fn;

use arrayvec::ArrayVec;

use super::Site;
use super::discrete::States;
use super::grid::Polynomial;
use super::nodes::{Node, VALUES_PER_NODE, nodes_in, sum_moments};
use super::quadrature::{Run, is_converged};
use super::span::{SharedSpan, Span, corners};
use super::vector_lanes::VectorInLanes;
use crate::number::{Elementary, LaneWork, Lanes, MAX_LANES, Number, Register};

/// The limits of [`moments_across_nodes`], which keeps everything on the stack.
const MAX_NODE_GROUPS: usize = 48;
const MAX_MOMENTS: usize = 128;

/// A site for one group of points after another.
pub(crate) struct SiteInLanes<'a, R> {
    site: &'a Site<f64>,
    states: Option<States<Lanes<R>>>,
    scratch: Vec<Lanes<R>>,
    shared: Option<SharedSpan>,
    vector: VectorInLanes<R>,
}

impl<'a, R: Register> SiteInLanes<'a, R> {
    #[inline(always)]
    pub fn new(site: &'a Site<f64>, zero: Lanes<R>) -> Self {
        let states = match site {
            Site::Discrete(states) => Some(states.map(|&value| zero.real(value))),
            Site::Continuous(_) | Site::Vector { .. } => None,
        };
        let scratch = vec![zero; states.as_ref().map_or(0, States::scratch_len)];
        let components = if let Site::Vector { components, .. } = site { *components } else { 1 };
        Self { site, states, scratch, shared: None, vector: VectorInLanes::new(components) }
    }

    /// Returns false if a lane needs the scalar path.
    #[inline(always)]
    pub fn moments(&mut self, couplings: &[Lanes<R>], moments: &mut [Lanes<R>]) -> bool {
        match (&self.states, self.site) {
            (Some(states), _) => {
                states.moments(couplings, &mut self.scratch, moments);
                true
            }
            (None, Site::Continuous(powers)) => {
                self.integrate(&Site::potential(powers, couplings), moments)
            }
            (None, Site::Vector { powers, .. }) => {
                self.vector.moments(&Site::potential(powers, couplings), moments)
            }
            (None, Site::Discrete(_)) => false,
        }
    }

    #[cfg_attr(optimised, inline(always))]
    fn integrate(&mut self, potential: &[Lanes<R>], moments: &mut [Lanes<R>]) -> bool {
        let like = potential[0];
        let mut values = Polynomial::new();
        for coefficient in potential {
            values.push(coefficient.values());
        }
        let Some(spans) = self.plan(&values, moments.len()) else { return false };
        let (start, step) =
            (like.gather(|lane| spans[lane].start), like.gather(|lane| spans[lane].step));
        let centre = like.gather(|lane| spans[lane].centre);
        // Lanes with fewer nodes just run on into their tails.
        let length = VALUES_PER_NODE * spans.iter().fold(0, |most, span| span.count.max(most));
        self.scratch.resize(self.scratch.len().max(length), like);
        let run = Run::new(potential, start, step, centre, centre);
        let nodes = nodes_in(&mut self.scratch[..length]);
        match &self.shared {
            Some(shared) if shared.has_small_gaps() => run.weigh_with_linear_gap(nodes),
            _ => run.weigh(nodes),
        }
        let coarse_error = run.finish(nodes, -1.0);
        sum_moments(nodes, &centre, moments, |_| {});
        let errors = coarse_error.over(&moments[0]).values();
        run.take_logarithm(moments);
        errors.into_iter().all(is_converged)
    }

    /// The grid of each lane. Planning one costs more than using it, so nearby points share them.
    fn plan(
        &mut self,
        potential: &[[f64; MAX_LANES]],
        moments: usize,
    ) -> Option<[Span; MAX_LANES]> {
        let of_lane =
            |lane: usize| potential.iter().map(|values| values[lane]).collect::<Polynomial<f64>>();
        let (softest, hardest) = corners(potential, R::WIDTH);
        if softest.iter().skip(3).step_by(2).all(|&odd| odd == 0.0) {
            if !self.shared.as_ref().is_some_and(|shared| shared.serves(&softest, &hardest)) {
                self.shared = SharedSpan::plan(softest, hardest, moments);
            }
            if let Some(SharedSpan { span, .. }) = self.shared {
                let mirrored = Span { step: -span.step, centre: -span.centre, ..span };
                return Some(from_fn(
                    |lane| if potential[1][lane] > 0.0 { mirrored } else { span },
                ));
            }
        }
        self.shared = None;
        let mut spans = [Span::default(); MAX_LANES];
        for (lane, span) in spans[..R::WIDTH].iter_mut().enumerate() {
            *span = Span::plan(&of_lane(lane), moments)?;
        }
        Some(spans)
    }
}

/// The moments of one potential. Returns false if that needs the scalar path.
pub(super) fn moments_across_nodes((potential, moments): (&[f64], &mut [f64])) -> bool {
    let Some(span) = Span::plan(potential, moments.len()) else { return false };
    AcrossNodes { potential, span, moments }.on_best_lanes().unwrap_or(false)
}

struct AcrossNodes<'a> {
    potential: &'a [f64],
    span: Span,
    moments: &'a mut [f64],
}

impl LaneWork for AcrossNodes<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<R: Register>(self, zero: Lanes<R>) -> bool {
        let Self { potential, span, moments } = self;
        let groups = span.count.div_ceil(R::WIDTH);
        if groups > MAX_NODE_GROUPS || moments.len() > MAX_MOMENTS {
            return false;
        }
        let (mut coefficients, mut nodes) =
            (Polynomial::new(), ArrayVec::<Node<Lanes<R>>, MAX_NODE_GROUPS>::new());
        let mut sums = ArrayVec::<Lanes<R>, MAX_MOMENTS>::new();
        for &coefficient in potential {
            coefficients.push(zero.real(coefficient));
        }
        for _ in 0..groups {
            nodes.push([zero; VALUES_PER_NODE]);
        }
        for _ in 0..moments.len() {
            sums.push(zero);
        }
        let start = zero.gather(|lane| span.start + lane as f64 * span.step);
        let stride = zero.real(R::WIDTH as f64 * span.step);
        let centre = zero.real(span.centre);
        let run = Run::new(&coefficients, start, stride, centre, centre);
        run.weigh(&mut nodes);
        let signs = zero.gather(|lane| if lane % 2 == 0 { 1.0 } else { -1.0 });
        let coarse_error = run.finish(&mut nodes, 1.0).times(&signs).total();
        sum_moments(
            &mut nodes,
            &centre,
            &mut sums,
            #[inline(always)]
            |sum| *sum = zero.real(sum.total()),
        );
        for (moment, sum) in moments.iter_mut().zip(&sums).skip(2) {
            *moment = sum.total();
        }
        let total = sums[0].values()[0];
        let floor = run.floor.values()[0];
        (moments[0], moments[1]) = (f64::ln(total * span.step.abs()) - floor, sums[1].values()[0]);
        is_converged(coarse_error / total)
    }
}

#[cfg(test)]
mod tests {
    use super::super::quadrature;
    use super::*;
    use crate::model::Model;
    use crate::number::{Common, Widest};

    const MOMENTS: usize = 29;

    /// Against the plain quadrature in `f64`, which uses no lanes and plans each grid alone.
    fn check<R: Register>() {
        let Some(zero) = Lanes::<R>::detect() else { return };
        let site = Site::new(&Model::phi4(), &0.0);
        let mut in_lanes = SiteInLanes::new(&site, zero);
        // A scan over j, points that are near in every coupling, and points far apart.
        for spread in [[0.3, 0.0, 0.0], [0.01, 0.1, 0.05], [9.0, 6.0, 20.0]] {
            for [j, k, l] in
                [[0.0, -12.0, 24.0], [1e-40, 3.0, 21.0], [-2.0, 0.5, 40.0], [30.0, -5.0, 25.0]]
            {
                let at = |lane: usize| {
                    let wobble =
                        |index: usize| spread[index] * f64::sin((lane * (index + 2)) as f64);
                    [j + wobble(0), k + wobble(1), l + wobble(2)]
                };
                let mut found = [zero; MOMENTS];
                let couplings = [0, 1, 2].map(|index| zero.gather(|lane| at(lane)[index]));
                assert!(in_lanes.moments(&couplings, &mut found));
                for lane in 0..R::WIDTH {
                    let potential = &Site::potential(&[1, 2, 4], &at(lane));
                    let (mut plain, mut across) = ([0.0; MOMENTS], [0.0; MOMENTS]);
                    quadrature::moments(potential, &mut plain).unwrap();
                    let span = Span::plan(potential, MOMENTS).unwrap();
                    assert!(AcrossNodes { potential, span, moments: &mut across }.run(zero));
                    for p in 0..MOMENTS {
                        for value in [found[p].values()[lane], across[p]] {
                            assert!(
                                (value - plain[p]).abs() <= 1e-12 * plain[p].abs(),
                                "{:?} {p} {value} {}",
                                at(lane),
                                plain[p]
                            );
                        }
                    }
                }
            }
        }
    }

    #[test]
    fn every_register_gives_the_plain_moments() {
        check::<Common>();
        check::<Widest>();
    }
}
