//! The number of walks of each length between two sites.
//!
//! A site is coded as a linear function of its cell, modulo a power of two, so that a displacement
//! is one subtraction and a table look-up. That wraps the lattice onto a torus. The code is chosen
//! to be one-to-one within R/2 steps of any site, so no loop of up to R edges can tell.

use std::sync::OnceLock;

use super::mirrors::Mirrors;
use super::{Ball, Lattice, Site};
use crate::error::{Error, Result};

const MAX_BALL: usize = 2_000_000;

/// A site on the torus.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    code: u32,
    sublattice: u32,
}

/// The walks to one orbit of end points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    /// The number of walks times the size of the orbit.
    pub weight: u128,
    step: Place,
    /// The symmetries that remain once the end point is fixed.
    pub symmetry: u8,
}

impl Move {
    #[inline]
    pub fn destination(&self, start: Place) -> Place {
        Place { code: start.code.wrapping_add(self.step.code), ..self.step }
    }
}

/// The view from one sublattice.
struct Origin {
    sites: Vec<Site>,
    steps: Vec<Place>,
    /// The position in `sites` of each displacement code, or `u32::MAX`.
    positions: Vec<u32>,
    /// By length and position.
    counts: Vec<Vec<u128>>,
    /// By length and symmetry, made when first needed.
    moves: Vec<OnceLock<Vec<Move>>>,
}

/// Walk counts that are right for every pair of vertices in a block of up to `order` edges.
pub(crate) struct Walks {
    origins: Vec<Origin>,
    mirrors: Mirrors,
    mask: u32,
}

impl Walks {
    pub fn new(lattice: &Lattice, order: usize) -> Result<Self> {
        // The single edge is counted as a walk there and back.
        let order = order.max(2);
        let radius = order.div_ceil(2);
        let most_sites = MAX_BALL / lattice.sublattices();
        let balls: Vec<Ball> =
            (0..lattice.sublattices()).map(|s| Ball::new(lattice, s, radius, most_sites)).collect();
        if balls[0].radius() < radius {
            let highest = 2 * balls[0].radius();
            return Err(Error::InvalidInput(format!(
                "the {lattice} grows too fast to go past order {highest}"
            )));
        }
        let (mask, coded) = choose_code(&balls);
        let mirrors = Mirrors::of(lattice);
        let origin = |(ball, (steps, positions)): (Ball, Coded)| Origin {
            counts: count_walks(&ball, order),
            sites: ball.sites,
            steps,
            positions,
            moves: (0..(order + 1) << u8::BITS).map(|_| OnceLock::new()).collect(),
        };
        Ok(Self { origins: balls.into_iter().zip(coded).map(origin).collect(), mirrors, mask })
    }

    /// The symmetries that fix [`Place::default`].
    pub fn symmetry(&self) -> u8 {
        self.mirrors.all
    }

    #[inline]
    pub fn between(&self, from: Place, to: Place, length: u8) -> u128 {
        let origin = &self.origins[from.sublattice as usize];
        let position = origin.positions[(to.code.wrapping_sub(from.code) & self.mask) as usize];
        origin.counts[usize::from(length)].get(position as usize).copied().unwrap_or(0)
    }

    /// Where walks from a site can end, up to symmetries that fix it.
    #[inline]
    pub fn moves(&self, from: Place, length: u8, symmetry: u8) -> &[Move] {
        let origin = &self.origins[from.sublattice as usize];
        origin.moves[usize::from(length) << u8::BITS | usize::from(symmetry)].get_or_init(|| {
            let ends = origin.counts[usize::from(length)]
                .iter()
                .zip(origin.sites.iter().zip(&origin.steps));
            let represent = |(&count, (site, &step)): (&u128, (&Site, &Place))| {
                let (size, symmetry) = self.mirrors.orbit(symmetry, &site.cell)?;
                Some(Move { weight: count * u128::from(size), step, symmetry })
            };
            ends.filter(|(count, _)| **count > 0).filter_map(represent).collect()
        })
    }
}

/// Walks that leave the ball are dropped: they cannot be closed into a loop of `order` edges.
fn count_walks(ball: &Ball, order: usize) -> Vec<Vec<u128>> {
    let mut counts = vec![vec![1]];
    for length in 1..=order {
        let shorter = &counts[length - 1];
        let reach = ball.within[length.min(order - length)];
        let arriving = |site| ball.neighbours(site).filter_map(|other| shorter.get(other)).sum();
        counts.push((0..reach).map(arriving).collect());
    }
    counts
}

/// The code of each site of a ball, and the inverse table.
type Coded = (Vec<Place>, Vec<u32>);

/// Tries pseudo-random codes on ever larger tori until one is one-to-one on every ball.
fn choose_code(balls: &[Ball]) -> (u32, Vec<Coded>) {
    let mut state = 1u64;
    let mut random = || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 32) as u32
    };
    let mut size = (2 * balls[0].sites.len()).next_power_of_two();
    loop {
        for _ in 0..8 {
            let axes = balls[0].sites[0].cell.map(|_| random());
            let offsets: Vec<u32> = balls.iter().map(|_| random()).collect();
            let encode = |(ball, own_offset): (&Ball, &u32)| {
                let (mut steps, mut positions) = (Vec::new(), vec![u32::MAX; size]);
                for (site, position) in ball.sites.iter().zip(0..) {
                    let start = offsets[usize::from(site.sublattice)].wrapping_sub(*own_offset);
                    let terms =
                        site.cell.iter().zip(axes).map(|(&x, axis)| axis.wrapping_mul(x as u32));
                    let code = terms.fold(start, u32::wrapping_add);
                    if std::mem::replace(&mut positions[code as usize % size], position) != u32::MAX
                    {
                        return None;
                    }
                    steps.push(Place { code, sublattice: site.sublattice.into() });
                }
                Some((steps, positions))
            };
            if let Some(coded) = balls.iter().zip(&offsets).map(encode).collect() {
                return (size as u32 - 1, coded);
            }
        }
        size *= 2;
    }
}
