//! The complex zeros of a polynomial.

use num_complex::Complex64;

const MAX_STEPS: usize = 300;

/// 1/x at each zero x of a polynomial that starts with 1, unless the search fails. It is
/// Durand–Kerner iteration on the reversed polynomial, which is monic.
pub(crate) fn inverse_zeros(polynomial: &[f64]) -> Option<Vec<Complex64>> {
    let mut inverses: Vec<Complex64> =
        (1..polynomial.len()).map(|n| Complex64::new(0.4, 0.9).powu(n as u32)).collect();
    let mut was_settled = false;
    for _ in 0..MAX_STEPS {
        let mut is_settled = true;
        for index in 0..inverses.len() {
            let z = inverses[index];
            let mut value = Complex64::ZERO;
            let mut size = 0.0;
            let radius = z.norm_sqr().sqrt();
            for &coefficient in polynomial {
                value = value * z + coefficient;
                size = size * radius + coefficient.abs();
            }
            let mut others = Complex64::ONE;
            for (other, w) in inverses.iter().enumerate() {
                if other != index {
                    others *= z - w;
                }
            }
            let step = value / others;
            inverses[index] -= step;
            // A multiple zero never stands still, but its value sinks into the rounding.
            let rounding = 4.0 * f64::EPSILON * polynomial.len() as f64 * size;
            is_settled &= step.norm_sqr() < 1e-26 || value.norm_sqr() <= rounding * rounding;
        }
        if !inverses.iter().all(|z| z.is_finite()) {
            return None;
        }
        if is_settled && was_settled {
            return Some(inverses);
        }
        was_settled = is_settled;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zeros_are_found_or_refused() {
        // (1 − 2x)² (1 + 3x)
        let mut found: Vec<f64> =
            inverse_zeros(&[1.0, -1.0, -8.0, 12.0]).unwrap().iter().map(|z| z.re).collect();
        found.sort_by(f64::total_cmp);
        assert!(found.iter().zip([-3.0, 2.0, 2.0]).all(|(z, known)| (z - known).abs() < 1e-6));
        // These zeros lie so far from the start that the steps run out.
        let mut far = vec![0.0; 21];
        (far[0], far[20]) = (1.0, 1e200);
        assert_eq!(inverse_zeros(&far), None);
    }
}
