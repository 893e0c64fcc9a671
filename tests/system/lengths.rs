//! Known values of the correlation length, ξ² = μ₂/(2dχ).

use lattice_lde::Series;
use lattice_lde::system::{ExpandSeries, Parameters, Precision, System};

use crate::shared_expansions;

pub struct Length {
    pub kappa: f64,
    pub source: f64,
    pub xi: f64,
    pub accuracy: f64,
}

/// ⟨φ₀ · φ₁⟩ of unit vectors on a chain, a ratio of Bessel functions, by its continued fraction.
fn bond_correlation(components: i32, kappa: f64) -> f64 {
    (0..60).rev().fold(0.0, |rest, n| kappa / (f64::from(components + 2 * n) + kappa * rest))
}

/// Correlations on a chain fall by the same factor at each step. Only one component has a source here.
pub fn of_chain(components: i32) -> Vec<Length> {
    let sources: &[f64] = if components == 1 { &[0.0, 0.1, 0.4] } else { &[0.0] };
    let mut lengths = Vec::new();
    for kappa in [0.1, 0.2, 0.3, 0.45, 0.6, 0.8].map(|each| each * f64::from(components)) {
        for &source in sources {
            let root = (source.sinh().powi(2) + (-4.0 * kappa).exp()).sqrt();
            let decay = match components {
                1 => (source.cosh() - root) / (source.cosh() + root),
                _ => bond_correlation(components, kappa),
            };
            lengths.push(Length {
                kappa,
                source,
                xi: decay.sqrt() / (1.0 - decay),
                accuracy: 1e-14,
            });
        }
    }
    lengths
}

/// On the cubic lattice up to 0.95 κ_c, from the zero-field series to order 20. The known factor
/// (1 − κ/κ_c)^(−2ν) is taken out of ξ², and the rest is a plain sum.
pub fn of_long_series(model: &str, [kappa_c, nu]: [f64; 2]) -> Vec<Length> {
    const ORDER: usize = 20;
    let system = System::named(model, "cubic", None, ORDER).unwrap();
    let system = system.with_expansions(shared_expansions()).unwrap();
    let [chi, mu2] = [Series::Chi, Series::Mu2].map(|series| -> Vec<f64> {
        let found =
            system.run(&ExpandSeries(series), &Parameters::new(), Precision::DOUBLE).unwrap();
        found.iter().zip(0..).map(|(term, n)| term.to_f64() * kappa_c.powi(n)).collect()
    });
    // Series in κ/κ_c: ξ², the known factor's inverse, and their product.
    let (mut squared, mut binomial, mut rest) = (Vec::new(), vec![1.0], Vec::<f64>::new());
    for n in 0..=ORDER {
        let known: f64 = (0..n).map(|k| squared[k] * chi[n - k]).sum();
        squared.push((mu2[n] / 6.0 - known) / chi[0]);
        binomial.push(binomial[n] * (n as f64 - 2.0 * nu) / (n + 1) as f64);
        rest.push((0..=n).map(|k| squared[k] * binomial[n - k]).sum());
    }
    let length = |ratio: f64| {
        let xi_at = |order: usize| {
            let terms = rest[..=order].iter().zip(0..).map(|(term, n)| term * ratio.powi(n));
            // Half of the last term evens out the parity.
            let sum = terms.sum::<f64>() - 0.5 * rest[order] * ratio.powi(order as i32);
            (sum * (1.0 - ratio).powf(-2.0 * nu)).sqrt()
        };
        let accuracy = (xi_at(ORDER) - xi_at(ORDER - 2)).abs() / (1.0 - ratio * ratio) + 1e-13;
        Length { kappa: ratio * kappa_c, source: 0.0, xi: xi_at(ORDER), accuracy }
    };
    [0.4, 0.6, 0.7, 0.8, 0.9, 0.95].map(length).into()
}
