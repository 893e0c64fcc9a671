//! A series x^p Σ_k c_k x^(k s) has the singularity of Σ_k c_k y^k, at x_c = y_c^(1/s), and the
//! same exponents. So it is analysed in y, and the results are put back in terms of x.

use super::{Estimates, Extrapolation};
use crate::uncertain::Estimate;

/// The powers that the coefficients of a series belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Powers {
    /// p
    pub first: usize,
    /// s
    pub step: usize,
}

impl Powers {
    /// 0, 1, 2, …
    pub const ALL: Self = Self { first: 0, step: 1 };

    /// The power of coefficient number `index`.
    pub fn of(self, index: usize) -> usize {
        self.first + index * self.step
    }

    fn root(self, y: f64) -> f64 {
        if self.step == 1 { y } else { y.powf(1.0 / self.step as f64) }
    }

    fn restore_point(self, estimates: &mut Estimates) {
        if let Some(Estimate { value, error }) = estimates.kappa_c {
            let root = self.root(value);
            let error = error * (root / value) / self.step as f64;
            estimates.kappa_c = Some(Estimate { value: root, error });
        }
    }

    pub(super) fn restore(self, found: &mut Extrapolation) {
        self.restore_point(&mut found.best);
        for (order, estimates) in &mut found.history {
            *order = self.of(*order);
            self.restore_point(estimates);
        }
        for (_, estimates) in &mut found.methods {
            self.restore_point(estimates);
        }
        for point in &mut found.sequence {
            (point.order, point.kappa_c) = (self.of(point.order), self.root(point.kappa_c));
            // Near the singularity, y/y_c − 1 is s times x/x_c − 1.
            let factor = point.kappa_c.powi(self.first as i32);
            let step = self.step as f64;
            point.chi_amplitude *= factor / step;
            point.phi_amplitude *= factor * step.sqrt();
        }
    }
}
