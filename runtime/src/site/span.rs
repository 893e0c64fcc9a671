//! The grids that SIMD lanes take: a single window, which nearby potentials can share.

use super::grid::{Grid, Polynomial};
use crate::number::MAX_LANES;

/// A grid that has only one window.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span {
    pub start: f64,
    pub step: f64,
    pub centre: f64,
    pub count: usize,
}

impl Span {
    pub fn plan(potential: &[f64], moments: usize) -> Option<Self> {
        if potential[potential.len() - 1] <= 0.0 || !potential.iter().all(|c| c.is_finite()) {
            return None;
        }
        let grid = Grid::plan(potential, f64::MANTISSA_DIGITS, moments - 1, 0).ok()?;
        let [window] = grid.windows[..] else { return None };
        let start = window.first * grid.step;
        let step = grid.step;
        Some(Self { start, step, centre: grid.reference, count: window.count })
    }

    pub fn end(&self) -> f64 {
        (self.step * self.count as f64).abs()
    }
}

/// A grid from the origin that serves a box of potentials, whose only odd term is −|j| φ.
pub(super) struct SharedSpan {
    pub span: Span,
    softest: Polynomial<f64>,
    hardest: Polynomial<f64>,
}

impl SharedSpan {
    /// Lowering any coefficient only moves the edge of a well outwards, so the grids at two corners
    /// bound the rest. The box is widened a little, to serve the points that follow.
    pub fn plan(
        mut softest: Polynomial<f64>,
        mut hardest: Polynomial<f64>,
        moments: usize,
    ) -> Option<Self> {
        const WIDEST: f64 = 8.0;
        let at =
            |potential: &[f64]| Span::plan(potential, moments).filter(|span| span.start == 0.0);
        let end = at(&softest)?.end();
        let top = softest.len() - 1;
        for power in (1..=top).filter(|&power| power == 1 || power % 2 == 0) {
            // This change moves no exponent by more than 1.
            let margin = end.powi(-(power as i32));
            if hardest[power] - softest[power] > WIDEST * margin {
                return None;
            }
            let margin = if power == top { margin.min(0.1 * softest[top]) } else { margin };
            softest[power] -= margin;
            hardest[power] += margin;
        }
        hardest[1] = hardest[1].min(0.0);
        let (outer, inner) = (at(&softest)?, at(&hardest)?);
        let step = inner.step.abs().min(outer.step.abs());
        let count = (inner.end().max(outer.end()) / step).ceil() as usize;
        let centre = step * (0.5 * (inner.centre.abs() + outer.centre.abs()) / step).round();
        Some(Self { span: Span { start: 0.0, step, centre, count }, softest, hardest })
    }

    pub fn has_small_gaps(&self) -> bool {
        2.0 * self.softest[1].abs() * self.span.step < 0.5
    }

    pub fn serves(&self, softest: &[f64], hardest: &[f64]) -> bool {
        (1..softest.len()).all(|p| self.softest[p] <= softest[p] && hardest[p] <= self.hardest[p])
    }
}

/// The least and the greatest of each coefficient over so many lanes, with the odd ones all made negative.
#[inline(always)]
pub(super) fn corners(
    potential: &[[f64; MAX_LANES]],
    lanes: usize,
) -> (Polynomial<f64>, Polynomial<f64>) {
    let (mut softest, mut hardest) = (Polynomial::new(), Polynomial::new());
    for (power, values) in potential.iter().enumerate() {
        let folded =
            values[..lanes].iter().map(|&value| if power % 2 == 1 { -value.abs() } else { value });
        softest.push(folded.clone().fold(f64::MAX, f64::min));
        hardest.push(folded.fold(f64::MIN, f64::max));
    }
    (softest, hardest)
}
