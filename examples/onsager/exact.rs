//! Exact solutions of the Ising model, per site and without a source.
#![allow(dead_code, reason = "the tests use the rest")]

use std::f64::consts::{LN_2, PI};

/// The planar lattices that have been solved.
#[derive(Clone, Copy, Debug)]
pub enum Planar {
    Square,
    Triangular,
    Honeycomb,
    Kagome,
}

impl Planar {
    pub fn critical_kappa(self) -> f64 {
        let root = f64::sqrt(3.0);
        match self {
            Self::Square => 1f64.asinh() / 2.0,
            Self::Triangular => root.ln() / 2.0,
            Self::Honeycomb => (2.0 + root).ln() / 2.0,
            Self::Kagome => (3.0 + 2.0 * root).ln() / 4.0,
        }
    }

    /// Onsager's result and its relatives: −f = ln 2 + w ⟨ln(a − b Σ cos θ)⟩ over the Brillouin zone.
    pub fn free_energy(self, kappa: f64) -> f64 {
        const NODES: usize = 20_000;
        let (c, s, e) = ((2.0 * kappa).cosh(), (2.0 * kappa).sinh(), (4.0 * kappa).exp());
        let (a, b, weight) = match self {
            Self::Square => (c * c, s, 0.5),
            Self::Triangular => (c.powi(3) + s.powi(3), s, 0.5),
            Self::Honeycomb => ((c.powi(3) + 1.0) / 2.0, s * s / 2.0, 0.25),
            Self::Kagome => {
                let a = (e.powi(3) + 18.0 * e + 24.0 + 21.0 / e) / 64.0;
                (a, (e * e - e - 1.0 + 1.0 / e) / 16.0, 1.0 / 6.0)
            }
        };
        // One of the two angles can be integrated by hand.
        let at = |node: usize| {
            let angle = PI * (node as f64 + 0.5) / NODES as f64;
            let swing = if let Self::Square = self { b } else { 2.0 * b * (angle / 2.0).cos() };
            let mean = a - b * angle.cos();
            ((mean + (mean * mean - swing * swing).sqrt()) / 2.0).ln()
        };
        // Summing differences keeps the rounding small.
        -LN_2
            - weight * (at(0) + (0..NODES).map(|node| at(node) - at(0)).sum::<f64>() / NODES as f64)
    }

    /// Yang's result and its relatives.
    pub fn magnetisation(self, kappa: f64) -> f64 {
        if kappa <= self.critical_kappa() {
            return 0.0;
        }
        let (x, u) = ((-2.0 * kappa).exp(), (-4.0 * kappa).exp());
        let (factor, modulus) = match self {
            Self::Square => (1.0, (2.0 * kappa).sinh().powi(-4)),
            Self::Triangular => (1.0, 16.0 * u.powi(3) / ((1.0 + 3.0 * u) * (1.0 - u).powi(3))),
            Self::Honeycomb => {
                (1.0, 16.0 * x.powi(3) * (1.0 + x.powi(3)) / ((1.0 - x) * (1.0 - u)).powi(3))
            }
            Self::Kagome => {
                let top = 128.0 * (u * (1.0 + u)).powi(3) * (1.0 + 3.0 * u * u);
                let factor = ((1.0 + 3.0 * u) * (1.0 - u)).sqrt() / (1.0 + u);
                (factor, top / ((1.0 - u).powi(6) * (1.0 + 3.0 * u).powi(2)))
            }
        };
        factor * (1.0 - modulus).powf(0.125)
    }
}

/// The free energy of the square lattice with these hoppings along its two axes.
pub fn onsager(first: f64, second: f64) -> f64 {
    const NODES: usize = 4_000;
    let at = |node: usize| {
        let angle = PI * (node as f64 + 0.5) / NODES as f64;
        let mean =
            (2.0 * first).cosh() * (2.0 * second).cosh() - (2.0 * first).sinh() * angle.cos();
        ((mean + (mean * mean - (2.0 * second).sinh().powi(2)).sqrt()) / 2.0).ln()
    };
    -LN_2 - (0..NODES).map(at).sum::<f64>() / (2 * NODES) as f64
}

/// The first and second derivatives of a function, by differences of fourth order.
pub fn derivatives(function: impl Fn(f64) -> f64, x: f64, step: f64) -> [f64; 2] {
    let [far_left, left, centre, right, far_right] =
        [-2.0, -1.0, 0.0, 1.0, 2.0].map(|n| function(x + n * step));
    [
        (8.0 * (right - left) - (far_right - far_left)) / (12.0 * step),
        (16.0 * (right + left) - (far_right + far_left) - 30.0 * centre) / (12.0 * step * step),
    ]
}
