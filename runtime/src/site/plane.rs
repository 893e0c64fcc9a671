//! The slices of a continuous vector, by the trapezoid rule in x and in t = |φ_T|, on the grid of a
//! single component. For odd N, t^(N − 2) has a kink at 0, and t takes the mapped rule of [`radial`].

use super::bessel::sphere_area;
use super::grid::{Polynomial, Window};
use super::radial;
use super::slices::{GROUP, Slices};
use super::span::Span;
use crate::number::{Elementary, Lanes, Number, Register, horner};

/// The nodes in t.
pub(super) struct Across {
    squares: Vec<f64>,
    /// For each b, t^(N − 2 + 2b) dt at each node, without the factor below.
    weights: Vec<f64>,
    ln_factor: f64,
}

impl Across {
    pub fn new(components: usize, span: &Span, rows: usize) -> Self {
        let step = span.step.abs();
        let mut nodes: Vec<[f64; 2]> = (0..span.count).map(|n| [n as f64 * step, step]).collect();
        nodes[0][1] /= 2.0;
        if components % 2 == 1 {
            let window = Window { first: 0.0, count: span.count, centre: 0.0 };
            let mapping = radial::mapping(f64::MANTISSA_DIGITS, components - 1, 0);
            let mapped = radial::mapped_nodes(&window, step, mapping, &0.0);
            nodes = mapped.iter().map(|node| [node.offset, node.width]).collect();
        }
        // In units of the span, so that no power of t overflows.
        let unit = span.end();
        let squares: Vec<f64> = nodes.iter().map(|[t, _]| t * t).collect();
        let mut weights = Vec::with_capacity(rows * nodes.len());
        weights.extend(
            nodes.iter().map(|[t, width]| (t / unit).powi(components as i32 - 2) * width / unit),
        );
        for index in 0..(rows - 1) * nodes.len() {
            weights.push(weights[index] * squares[index % nodes.len()]);
        }
        let area = sphere_area(components - 1, &0.0);
        Self {
            squares,
            weights,
            ln_factor: f64::ln(area * step) + (components - 1) as f64 * f64::ln(unit),
        }
    }
}

impl<R: Register> Slices<Lanes<R>> {
    /// Takes the slices of a span that starts at 0. Each register holds `spread` of them: one, or one in
    /// each lane. It returns the error of a rule in t that is twice as coarse, over the sum.
    #[cfg_attr(optimised, inline(always))]
    pub fn of_plane(
        &mut self,
        potential: &[Lanes<R>],
        (span, spread): (&Span, usize),
        across: &Across,
        scratch: &mut Vec<Lanes<R>>,
    ) -> Lanes<R> {
        let zero = potential[0].real(0.0);
        let mut in_square = Polynomial::new();
        for coefficient in potential.iter().step_by(2) {
            in_square.push(coefficient.negated());
        }
        let registers = span.count.div_ceil(spread).next_multiple_of(GROUP);
        self.restart(registers, zero, zero.real(across.ln_factor));
        scratch.resize(across.squares.len(), zero);
        let (mut total, mut coarse_error) = (zero, zero);
        for register in 0..registers {
            let x =
                zero.gather(|lane| (register * spread + lane % spread) as f64 * span.step.abs());
            let x_squared = x.times(&x);
            // The origin is its own mirror image.
            let share = x.if_greater(&zero, &zero.real(1.0), &zero.real(0.5));
            let mut alternating = zero;
            for (index, weight) in scratch.iter_mut().enumerate() {
                *weight =
                    horner(&in_square, &x_squared.plus(&zero.real(across.squares[index]))).exp();
                alternating =
                    weight.fused(&zero.real(across.weights[index]), &alternating.negated());
            }
            coarse_error.increase(&alternating.abs());
            self.push(x, x);
            for (pairs, row) in across.weights.chunks_exact(scratch.len()).enumerate() {
                // Two sums need not wait for each other.
                let mut sums = [zero; 2];
                for (weight, &factor) in scratch.iter().zip(row) {
                    sums = [sums[1], weight.fused(&zero.real(factor), &sums[0])];
                }
                let sum = sums[0].plus(&sums[1]).times(&share);
                self.push_across(sum);
                total.increase(if pairs == 0 { &sum } else { &zero });
            }
        }
        coarse_error.over(&total)
    }
}
