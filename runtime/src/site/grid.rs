//! Where to put the trapezoid nodes for ∫ φ^p exp(−V(φ)) dφ with a polynomial V.
//!
//! The nodes are the multiples of one step. Only windows around the wells of V are kept, folded
//! onto the half-line. For a potential of any degree, the error of the trapezoid rule is about
//! e^(−cut) when 2π/step is near the slope of V where it has risen by `cut`, so the edge of a window
//! also sets the step. A rough answer is enough, so all of this runs in `f64`.

use std::f64::consts::{LN_2, TAU};

use arrayvec::ArrayVec;

use crate::error::{Error, Result};
use crate::model::MAX_POWER;
use crate::number::{horner, shift_polynomial};

pub(super) type Polynomial<T> = ArrayVec<T, { MAX_POWER + 1 }>;
type Points = ArrayVec<f64, MAX_POWER>;

/// Node indices stay below this, so that index × step is exact in `f64`.
const MAX_INDEX: f64 = (1u64 << 44) as f64;
const MAX_NODES: f64 = 2e6;

/// A run of nodes at `first × step`, `(first + 1) × step`, …
#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    pub first: f64,
    pub count: usize,
    /// The node nearest the deepest well of the window.
    pub centre: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Grid {
    /// Signed, so that the nodes lie on the side of the deepest well.
    pub step: f64,
    /// The node nearest the deepest well of all.
    pub reference: f64,
    pub windows: ArrayVec<Window, { MAX_POWER + 2 }>,
}

#[derive(Clone, Copy)]
struct Well {
    side: f64,
    bottom: f64,
    depth: f64,
    inner: f64,
    outer: f64,
    frequency: f64,
}

impl Grid {
    /// A grid for the moments up to `top_moment`, with its step halved `refinements` times.
    pub fn plan(potential: &[f64], bits: u32, top_moment: usize, refinements: u32) -> Result<Self> {
        // Chernoff's bound on a Gaussian tail, cut = digits + a + a ln(cut/a) with a = top/2, where
        // the logarithm takes a looser bound. Beyond this rise, even φ^top e^(−V) has lost `bits`.
        let digits = f64::from(bits) * LN_2;
        let top = top_moment as f64;
        let loose = digits + top / 2.0 + (digits * top).sqrt();
        let cut = digits + top / 2.0 * (1.0 + (2.0 * loose / top).ln());
        let mut wells = ArrayVec::<Well, { MAX_POWER + 2 }>::new();
        let odd = || potential.iter().skip(1).step_by(2);
        let favoured = (odd().any(|&c| c < 0.0), odd().any(|&c| c > 0.0));
        if favoured.0 || !favoured.1 {
            find_wells(potential, 1.0, cut, &mut wells);
        }
        if favoured.1 {
            find_wells(potential, -1.0, cut, &mut wells);
        }
        let unresolved = || {
            Error::OutOfRange(
                "the site distribution is too narrow or too wide to integrate: its peak must lie \
                 within 1e12 widths of the origin"
                    .into(),
            )
        };
        let deepest =
            *wells.iter().min_by(|a, b| a.depth.total_cmp(&b.depth)).ok_or_else(unresolved)?;
        if wells.len() > 1 {
            // A distant well can dominate the high moments although its weight is tiny.
            wells.retain(|well| {
                let leverage = 1.0 + (well.outer + deepest.outer) * deepest.frequency;
                well.depth - deepest.depth <= cut + top * leverage.ln() + 1e-14 * well.depth.abs()
            });
            wells.sort_unstable_by(|a, b| a.inner.total_cmp(&b.inner));
        }
        let frequency = wells.iter().fold(0.0, |most, well| well.frequency.max(most));
        // Keeping eight bits of the step makes every node exact.
        let step = TAU / frequency / f64::from(1 << refinements);
        let step = f64::from_bits(step.to_bits() & !((1 << 45) - 1));
        let node = |x: f64| (x / step) as u64 as f64;
        let centre = |well: &Well| deepest.side * step * node(well.bottom + 0.5 * step);
        let mut grid = Self {
            step: deepest.side * step,
            reference: centre(&deepest),
            windows: ArrayVec::new(),
        };
        for well in &wells {
            let first = node(well.inner);
            let last = node(well.outer) + 1.0;
            if !(step.is_normal() && well.depth.is_finite() && last < MAX_INDEX)
                || last - first > MAX_NODES
            {
                return Err(unresolved());
            }
            match grid.windows.last_mut() {
                Some(window) if first <= window.first + window.count as f64 => {
                    window.count = window.count.max((last - window.first) as usize + 1);
                    if well.depth == deepest.depth {
                        window.centre = grid.reference;
                    }
                }
                _ => {
                    let count = (last - first) as usize + 1;
                    grid.windows.push(Window { first, count, centre: centre(well) });
                }
            }
        }
        if grid.windows.is_empty() { Err(unresolved()) } else { Ok(grid) }
    }

    pub fn node_count(&self) -> usize {
        self.windows.iter().map(|window| window.count).sum()
    }
}

/// Adds the minima of V(side × x) for x ≥ 0, each with the window in which V rises by `cut`.
fn find_wells(
    potential: &[f64],
    side: f64,
    cut: f64,
    wells: &mut ArrayVec<Well, { MAX_POWER + 2 }>,
) {
    // For φ⁴, the compiler then knows the lengths.
    match potential.len() {
        5 => find_wells_of(&potential[..5], side, cut, wells),
        _ => find_wells_of(potential, side, cut, wells),
    }
}

#[inline(always)]
fn find_wells_of(
    potential: &[f64],
    side: f64,
    cut: f64,
    wells: &mut ArrayVec<Well, { MAX_POWER + 2 }>,
) {
    let mut folded: Polynomial<f64> = potential.iter().copied().collect();
    folded.iter_mut().skip(1).step_by(2).for_each(|coefficient| *coefficient *= side);
    let mut turns = positive_roots(&derivative(&folded));
    turns.insert(0, 0.0);
    // V rises at infinity, so minima and maxima alternate from the far end.
    for index in (0..turns.len()).rev().step_by(2) {
        let bottom = turns[index];
        let mut rise = folded.clone();
        let rise = &mut rise[..potential.len()];
        shift_polynomial(rise, &bottom);
        let depth = std::mem::take(&mut rise[0]);
        if bottom > 0.0 {
            rise[1] = 0.0;
        }
        let barrier = |x: &&f64| horner(rise, &(**x - bottom)) > cut;
        let outward = turns[index..].iter().find(barrier).map_or_else(
            || beyond(turns[turns.len() - 1] - bottom, |y| horner(rise, &y) > cut),
            |x| x - bottom,
        );
        let outward = edge(rise, outward, cut);
        let inward = turns[..index].iter().rev().find(barrier).map(|x| edge(rise, x - bottom, cut));
        let slope = derivative(rise);
        let steepest = inward.map_or(0.0, |y| -horner(&slope, &y)).max(horner(&slope, &outward));
        wells.push(Well {
            side,
            bottom,
            depth,
            inner: inward.map_or(0.0, |y| bottom + y),
            outer: bottom + outward,
            frequency: (0.8 * steepest).max(2.0 * (rise[2].max(0.0) * cut).sqrt()),
        });
    }
}

/// A point past `start` at which `reached` holds, found by doubling.
fn beyond(start: f64, reached: impl Fn(f64) -> bool) -> f64 {
    let mut x = if start > 0.5 { 2.0 * start } else { 1.0 };
    while !reached(x) && x.is_finite() {
        x *= 2.0;
    }
    x
}

/// A point just past the one crossing of `cut` between 0 and `outside`.
#[inline(always)]
fn edge(rise: &[f64], mut outside: f64, cut: f64) -> f64 {
    while outside.is_finite() && horner(rise, &(0.5 * outside)) > cut {
        outside *= 0.5;
    }
    // Seven trials at once take no longer than one, and need no branch.
    for width in [outside / 16.0, outside / 128.0] {
        let is_past = |steps: &u8| horner(rise, &(outside - f64::from(*steps) * width)) > cut;
        outside -= (1..8).filter(is_past).count() as f64 * width;
    }
    outside
}

fn derivative(polynomial: &[f64]) -> Polynomial<f64> {
    polynomial.iter().enumerate().skip(1).map(|(power, c)| power as f64 * c).collect()
}

/// The positive points, in order, at which a polynomial that ends positive changes sign.
fn positive_roots(polynomial: &[f64]) -> Points {
    let polynomial = &polynomial[polynomial.iter().take_while(|&&c| c == 0.0).count()..];
    let signs = || polynomial.iter().filter(|&&c| c != 0.0).map(|&c| c > 0.0);
    // By Descartes' rule, one change of sign means one root, which is the case for φ⁴.
    let mut ends = match signs().zip(signs().skip(1)).filter(|(a, b)| a != b).count() {
        0 => return Points::new(),
        1 => Points::new(),
        _ => positive_roots(&derivative(polynomial)),
    };
    ends.push(beyond(ends.last().copied().unwrap_or(0.0), |x| horner(polynomial, &x) > 0.0));
    let slope = derivative(polynomial);
    let mut roots = Points::new();
    let mut low = 0.0;
    for high in ends {
        let rises = horner(polynomial, &high) > 0.0;
        if (horner(polynomial, &low) > 0.0) != rises {
            roots.push(bracketed_newton(polynomial, &slope, [low, high], rises));
        }
        low = high;
    }
    roots
}

fn bracketed_newton(polynomial: &[f64], slope: &[f64], mut bracket: [f64; 2], rises: bool) -> f64 {
    let mut x = bracket[1];
    for _ in 0..2000 {
        let value = horner(polynomial, &x);
        bracket[usize::from((value > 0.0) == rises)] = x;
        let step = value / horner(slope, &x);
        let next = x - step;
        // The next error is about step²/x, which need only be small beside the width of the well.
        if step.abs() <= 1e-8 * x || (step.abs() <= 1e-2 * x && (step * value).abs() <= 1e-3) {
            return next;
        }
        let inside = bracket[0] < next && next < bracket[1];
        x = if inside { next } else { 0.5 * (bracket[0] + bracket[1]) };
    }
    x
}
