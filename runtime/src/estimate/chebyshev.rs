//! A function on [−1, 1] as a Chebyshev series, which gives its derivatives too.

use std::f64::consts::PI;

pub(super) const NODES: usize = 20;

pub(super) fn nodes() -> [f64; NODES] {
    std::array::from_fn(|k| (PI * (k as f64 + 0.5) / NODES as f64).cos())
}

/// T_k(x) for each k, with its first and second derivatives.
pub(super) fn polynomials(x: f64) -> [[f64; 3]; NODES] {
    let mut all = [[0.0; 3]; NODES];
    (all[0], all[1]) = ([1.0, 0.0, 0.0], [x, 1.0, 0.0]);
    for k in 2..NODES {
        let ([t, slope, curvature], before) = (all[k - 1], all[k - 2]);
        all[k] = [
            2.0 * x * t - before[0],
            2.0 * (t + x * slope) - before[1],
            2.0 * (2.0 * slope + x * curvature) - before[2],
        ];
    }
    all
}

#[derive(Debug)]
pub(super) struct Fit {
    /// Those that stand clear of the noise.
    coefficients: Vec<f64>,
    /// The size of the last coefficients, which is rounding if the fit has converged.
    pub noise: f64,
    /// The largest size of the function.
    pub size: f64,
}

impl Fit {
    /// From the values at the [`nodes`].
    pub fn new(values: &[f64]) -> Self {
        let mut coefficients = vec![0.0; NODES];
        for (node, value) in nodes().into_iter().zip(values) {
            for (coefficient, [t, ..]) in coefficients.iter_mut().zip(polynomials(node)) {
                *coefficient += 2.0 * value * t / NODES as f64;
            }
        }
        coefficients[0] /= 2.0;
        let largest = |list: &[f64]| list.iter().fold(0.0, |most, x| x.abs().max(most));
        let size = largest(values);
        let noise = largest(&coefficients[NODES - 3..]).max(f64::EPSILON * size);
        if noise < 1e-13 * size {
            while coefficients.last().is_some_and(|last| last.abs() <= 2.0 * noise) {
                coefficients.pop();
            }
        }
        Self { coefficients, noise, size }
    }

    /// The value (0) or a derivative (1, 2) at the point of these [`polynomials`], with its noise.
    pub fn derivative(&self, order: usize, at: &[[f64; 3]; NODES]) -> (f64, f64) {
        let value = self.coefficients.iter().zip(at).map(|(c, t)| c * t[order]).sum();
        let reach = &at[..NODES.min(self.coefficients.len() + 2)];
        (value, 2.0 * self.noise * reach.iter().map(|t| t[order] * t[order]).sum::<f64>().sqrt())
    }
}
