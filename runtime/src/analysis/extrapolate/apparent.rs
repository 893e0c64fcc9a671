//! Apparent singularities: zeros of Q_K at which every solution of the equation is regular.
//!
//! The exponent there is a whole number n. Such a point is singular only through a logarithm, and
//! has none if the recurrence for the Taylor coefficients is consistent where it leaves a_n free.

/// An exponent this near a whole number, up to this large, is put to the test.
const WHOLE: f64 = 1e-5;
const MAX_EXPONENT: f64 = 12.0;
/// An inconsistency below this share of its terms is rounding.
const CONSISTENT: f64 = 1e-9;

/// The equation Σ_k A_k(x) dᵏf/dxᵏ = P(x).
pub(super) struct Equation {
    left: Vec<Vec<f64>>,
    right: Vec<f64>,
}

/// A number with a bound on the size of the terms that went into it.
#[derive(Clone, Copy, Default)]
struct Sum {
    value: f64,
    size: f64,
}

/// The coefficient of (x − centre)ⁿ in a polynomial.
fn taylor(polynomial: &[f64], centre: f64, n: usize) -> Sum {
    let mut sum = Sum::default();
    let mut factor = 1.0;
    for (power, coefficient) in polynomial.iter().enumerate().skip(n) {
        sum.value += coefficient * factor;
        sum.size += (coefficient * factor).abs();
        factor *= centre * (power + 1) as f64 / (power + 1 - n) as f64;
    }
    sum
}

impl Equation {
    /// From the polynomials of Σ_k Q_k(x) (x d/dx)^k f = P(x), of order 1 or 2, for an f of
    /// about unit size.
    pub fn new(q: &[Vec<f64>], right: Vec<f64>) -> Self {
        let mut left = q.to_vec();
        if let Some(second) = q.get(2) {
            left[1].resize(q[1].len().max(second.len()), 0.0);
            left[1].iter_mut().zip(second).for_each(|(sum, term)| *sum += term);
        }
        for (k, polynomial) in left.iter_mut().enumerate() {
            polynomial.splice(..0, vec![0.0; k]);
        }
        Self { left, right }
    }

    /// Whether a simple zero of the leading polynomial is only apparently singular.
    pub fn is_regular_at(&self, x: f64) -> bool {
        let order = self.left.len() - 1;
        let slope = taylor(&self.left[order], x, 1).value;
        let exponent = (order - 1) as f64 - taylor(&self.left[order - 1], x, 0).value / slope;
        let whole = exponent.round();
        if (exponent - whole).abs() > WHOLE || !((order - 1) as f64..=MAX_EXPONENT).contains(&whole)
        {
            return false;
        }
        // An equation of second order leaves a₀ free as well.
        let is_consistent = |free: &[f64]| self.is_consistent(x, free, whole as usize);
        if order == 1 {
            is_consistent(&[])
        } else {
            is_consistent(&[-1.0]) && is_consistent(&[1.0])
        }
    }

    fn is_consistent(&self, x: f64, free: &[f64], whole: usize) -> bool {
        let mut known: Vec<Sum> = free.iter().map(|&value| Sum { value, size: 1.0 }).collect();
        for power in 0.. {
            // The weight of a_n in this power of the equation.
            let weight = |n: usize| {
                let mut sum = Sum::default();
                let mut falling = 1.0;
                for (k, polynomial) in self.left.iter().enumerate() {
                    let term = (power + k)
                        .checked_sub(n)
                        .map(|i| taylor(polynomial, x, i))
                        .unwrap_or_default();
                    sum = Sum {
                        value: sum.value + falling * term.value,
                        size: sum.size + falling * term.size,
                    };
                    falling *= n.saturating_sub(k) as f64;
                }
                sum
            };
            let mut rest = taylor(&self.right, x, power);
            for (n, coefficient) in known.iter().enumerate() {
                rest.value -= weight(n).value * coefficient.value;
                rest.size += weight(n).size * coefficient.size;
            }
            if known.len() == whole {
                return rest.value.abs() <= CONSISTENT * (rest.size + weight(0).size);
            }
            let value = rest.value / weight(known.len()).value;
            known.push(Sum { value, size: value.abs() });
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_logarithm_makes_a_whole_exponent_singular() {
        // (1 − x) x f′ + 2x f = P has the solutions (1 − x)², plus 1 if P = 2x, or plus
        // (1 − x)² ln(1 − x) if P = −x (1 − x)².
        let q = [vec![0.0, 2.0], vec![1.0, -1.0]];
        assert!(Equation::new(&q, vec![0.0, 2.0]).is_regular_at(1.0));
        assert!(!Equation::new(&q, vec![0.0, -1.0, 2.0, -1.0]).is_regular_at(1.0));
        // The same with (1 − x)^(3/2).
        assert!(!Equation::new(&[vec![0.0, 1.5], vec![1.0, -1.0]], vec![]).is_regular_at(1.0));
    }
}
