//! The source j at which a lone site has a given mean. The mean falls with j, at the rate μ₂.

use super::Site;
use crate::error::{Error, Result};
use crate::number::Real;

impl<T: Real> Site<T> {
    /// ln I₀, the mean and the central moments, `count` in all, with the source replaced by `j`.
    pub fn moments_at(&self, couplings: &[T], j: &T, count: usize) -> Result<Vec<T>> {
        let couplings = [std::slice::from_ref(j), &couplings[1..]].concat();
        let mut moments = vec![j.real(0.0); count.max(3)];
        self.moments(&couplings, &mut moments)?;
        Ok(moments)
    }

    /// Newton's method, with bisection whenever it leaves the bracket found so far.
    pub fn source_for(&self, couplings: &[T], mean: &T) -> Result<T> {
        let mut j = mean.real(0.0);
        let (mut below, mut above): (Option<T>, Option<T>) = (None, None);
        let mut unit: Option<T> = None;
        for _ in 0..2000 + mean.bits() {
            let moments = self.moments_at(couplings, &j, 3)?;
            let excess = moments[1].clone() - mean;
            let variance = &moments[2];
            let unit = unit.get_or_insert_with(|| mean.real(1.0) / variance.sqrt());
            let step = excess.clone() / variance;
            // The next error is about the square of this step.
            if excess.sign() == 0 || step.abs() <= (j.abs() + &*unit) * j.epsilon().sqrt() / 64.0 {
                return Ok(if excess.sign() == 0 { j } else { j + step });
            }
            *(if excess.sign() > 0 { &mut below } else { &mut above }) = Some(j.clone());
            let reach = j.abs() + mean.real(1.0);
            let newton = j.clone() + &step;
            j = match (&below, &above) {
                (Some(low), Some(high)) if *low < newton && newton < *high => newton,
                (Some(low), Some(high)) => (low.clone() + high) / 2.0,
                _ if step.abs() < reach => newton,
                _ => j + reach * f64::from(excess.sign()),
            };
        }
        Err(Error::NotConverged("the search for the source that gives this phi"))
    }
}
