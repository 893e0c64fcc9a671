//! Models on a strip of N_t sites, solved by their transfer matrix along space.

use std::f64::consts::TAU;

use num_complex::Complex64;

/// The Ising model has two angles, and the XY model as many as its integrals need.
#[derive(Clone, Copy)]
pub struct Strip {
    pub angles: usize,
    pub period: usize,
}

impl Strip {
    pub fn free_energy(self, [kappa, source, anisotropy, mu]: [f64; 4]) -> f64 {
        let Self { angles, period } = self;
        let angle = |index: usize| TAU * (index % angles) as f64 / angles as f64;
        let measure = if angles == 2 { 1.0 } else { angle(1) };
        let weight_of_ring = |state: usize| {
            let at = |t: usize| angle(state / angles.pow((t % period) as u32));
            let bond = |t| kappa * anisotropy * Complex64::new(at(t) - at(t + 1), mu).cos();
            (0..period).map(|t| measure * (bond(t) - source * at(t).cos()).exp()).product()
        };
        let rings: Vec<Complex64> = (0..angles.pow(period as u32)).map(weight_of_ring).collect();
        let in_space: Vec<f64> = (0..2 * angles).map(|n| (kappa * angle(n).cos()).exp()).collect();
        let (mut vector, mut eigenvalue) = (vec![Complex64::ONE; rings.len()], 0.0);
        loop {
            let mut next: Vec<_> = vector.iter().zip(&rings).map(|(v, ring)| v * ring).collect();
            // Each pass moves one site along space, and turns the ring by one.
            for _ in 0..period {
                let mut moved = Vec::new();
                for to in 0..angles {
                    moved.extend(next.chunks(angles).map(|from| {
                        from.iter()
                            .zip(&in_space[angles - to..])
                            .map(|(v, w)| v * w)
                            .sum::<Complex64>()
                    }));
                }
                next = moved;
            }
            let growth = next[0].re;
            vector = next.iter().map(|value| value / growth).collect();
            if (growth - eigenvalue).abs() < 1e-14 * growth {
                return -growth.ln() / period as f64;
            }
            eigenvalue = growth;
        }
    }
}
