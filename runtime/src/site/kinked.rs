//! Quadrature for the weight exp(−j φ − k φ² − l φ⁴ − q |φ|^p).
//!
//! The kink at φ = 0 would spoil the trapezoid rule, so each half-line is mapped by
//! φ = s exp(t − e^(−t)), which makes the integrand vanish double exponentially at both ends.

use crate::error::{Error, Result};
use crate::number::Real;

const MAX_HALVINGS: u32 = 9;

/// A point of the half-line, with the weights of it and of its mirror image, times the Jacobian.
pub(crate) struct KinkedNode<T> {
    pub x: T,
    pub ln_x: T,
    pub weights: [T; 2],
}

/// The nodes for `trial` = [j, k, l, q, p] and a field of about `size`, fine enough for an expansion
/// to `order`. With them comes the logarithm of the factor taken out of their weights.
pub(crate) fn kinked_nodes<T: Real>(
    trial: &[T],
    size: f64,
    order: usize,
) -> Result<(Vec<KinkedNode<T>>, T)> {
    let [j, k, l, q, p] = [0, 1, 2, 3, 4].map(|index| &trial[index]);
    let like = &j.real(0.0);
    let digits = f64::from(like.bits()) * std::f64::consts::LN_2 + 10.0;
    let node = |t: f64| {
        let decay = like.real(-t).exp();
        let ln_x = like.real(t).minus(&decay).plus(&like.real(size.ln()));
        let (x, square) = (ln_x.exp(), ln_x.plus(&ln_x).exp());
        let even = square.times(l).plus(k).times(&square).plus(&ln_x.times(p).exp().times(q));
        let common = ln_x.plus(&decay.plus(&like.real(1.0)).ln()).minus(&even);
        let odd = x.times(j);
        KinkedNode { weights: [common.minus(&odd), common.plus(&odd)], x, ln_x }
    };
    let top_power = p.to_f64().max(4.0) * (order + 2) as f64;
    let mut previous: Option<T> = None;
    for step in (2..=MAX_HALVINGS + 2).map(|halvings| 0.5f64.powi(halvings as i32)) {
        // Until they are rescaled below, the weights are logarithms.
        let (mut nodes, mut peak) = (Vec::new(), f64::NEG_INFINITY);
        let first = (-(2.0 * digits).ln() / step) as i64;
        for index in first..=(40.0 / step) as i64 {
            let next = node(index as f64 * step);
            let height = next.weights[0].to_f64().max(next.weights[1].to_f64());
            peak = peak.max(height);
            let lever = top_power * (next.ln_x.to_f64() - size.ln()).max(0.0);
            if index as f64 * step > 1.5 && height + lever < peak - digits {
                break;
            }
            nodes.push(next);
        }
        let mut sum = like.clone();
        for node in &mut nodes {
            node.weights
                .iter_mut()
                .for_each(|weight| *weight = weight.minus(&like.real(peak)).exp());
            let lever = node
                .x
                .over(&like.real(size))
                .plus(&like.real(1.0))
                .ln()
                .times(&like.real(top_power))
                .exp();
            sum.increase(&node.weights[0].plus(&node.weights[1]).times(&lever));
        }
        let ln_scale = like.real(step).ln().plus(&like.real(peak));
        let ln_sum = sum.ln().plus(&ln_scale);
        // Halving the step about squares the error.
        let settled = |earlier: T| earlier.minus(&ln_sum).abs() < like.real(-0.55 * digits).exp();
        if previous.replace(ln_sum.clone()).is_some_and(settled) {
            return Ok((nodes, ln_scale));
        }
    }
    Err(Error::NotConverged("the integral with q|phi|^p"))
}
