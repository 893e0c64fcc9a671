//! A seeded Monte Carlo simulation of 3D φ⁴ theory, beside the estimate.
//!
//! `cargo run --release --example monte_carlo [PLOT.svg]`

mod field;
mod plot;

use field::Field;
use lattice_lde::Estimate;
use lattice_lde::system::{Monitor, System};
use rayon::prelude::*;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// J, α and g.
const COUPLINGS: [f64; 3] = [0.0, -1.2, 1.1];
/// From `lde extrapolate` at these couplings.
const KAPPA_C: f64 = 0.3751;
const ORDER: usize = 18;
/// Six correlation lengths at the points nearest to the transition.
const SIDE: usize = 20;
/// Each bin is longer than the autocorrelation time.
const BINS: usize = 30;
const SWEEPS_PER_BIN: usize = 1500;
/// The scan, in units of the critical point.
const SCAN: [f64; 12] = [0.5, 0.7, 0.8, 0.85, 0.9, 0.95, 1.03, 1.05, 1.07, 1.1, 1.2, 1.3];

#[derive(Clone, Copy, Debug)]
struct Measured {
    value: f64,
    error: f64,
}

/// ⟨φ⟩ and χ both ways.
struct Comparison {
    ratio: f64,
    kappa: f64,
    simulated: [Measured; 2],
    expanded: [Measured; 2],
}

impl Comparison {
    /// The larger of the two differences, in units of the combined error.
    fn tension(&self) -> f64 {
        let pulls = self
            .simulated
            .iter()
            .zip(&self.expanded)
            .map(|(a, b)| (a.value - b.value).abs() / a.error.hypot(b.error));
        pulls.fold(0.0, f64::max)
    }
}

/// ⟨φ⟩ and χ = V (⟨m²⟩ − ⟨m⟩²), with the standard errors of their bins.
fn simulate(physical: [f64; 4], sweeps_per_bin: usize, seed: u64) -> [Measured; 2] {
    let mut field = Field::new(SIDE, physical, seed);
    // The first bin is spent on reaching equilibrium.
    let means: Vec<f64> =
        (0..(BINS + 1) * sweeps_per_bin).map(|_| field.sweep()).skip(sweeps_per_bin).collect();
    let binned = |observable: &dyn Fn(f64) -> f64| {
        let average =
            |bin: &[f64]| bin.iter().map(|&m| observable(m)).sum::<f64>() / bin.len() as f64;
        let value = average(&means);
        let scatter: f64 =
            means.chunks(sweeps_per_bin).map(|bin| (average(bin) - value).powi(2)).sum();
        Measured { value, error: (scatter / (BINS * (BINS - 1)) as f64).sqrt() }
    };
    let phi = binned(&|m| m);
    [phi, binned(&|m| SIDE.pow(3) as f64 * (m - phi.value).powi(2))]
}

fn compare(ratios: &[f64], sweeps_per_bin: usize) -> Outcome<Vec<Comparison>> {
    let estimator = System::named("phi4", "cubic", None, ORDER)?.estimator(Monitor::new())?;
    let measured = |estimate: Option<Estimate>| match estimate {
        Some(Estimate { value, error, .. }) => Measured { value, error },
        None => Measured { value: f64::NAN, error: f64::NAN },
    };
    let point = |(seed, &ratio): (usize, &f64)| {
        let physical = [ratio * KAPPA_C, COUPLINGS[0], COUPLINGS[1], COUPLINGS[2]];
        let found = estimator.estimate(&physical)?;
        Ok(Comparison {
            ratio,
            kappa: physical[0],
            simulated: simulate(physical, sweeps_per_bin, seed as u64),
            expanded: [found.phi, found.chi].map(measured),
        })
    };
    ratios.par_iter().enumerate().map(point).collect()
}

fn main() -> Outcome {
    let comparisons = compare(&SCAN, SWEEPS_PER_BIN)?;
    println!(
        "κ/κ_c  κ       ⟨φ⟩ simulated      ⟨φ⟩ estimated       χ simulated        χ estimated        tension"
    );
    for row in &comparisons {
        let cells = [row.simulated[0], row.expanded[0], row.simulated[1], row.expanded[1]]
            .map(|m| format!("{:7.4} ± {:6.4}", m.value, m.error));
        println!(
            "{:<5}  {:.4} {}    {:.1}",
            row.ratio,
            row.kappa,
            cells.join("   "),
            row.tension()
        );
    }
    let path = std::env::args().nth(1).unwrap_or("monte_carlo.svg".into());
    plot::draw(&path, &comparisons)?;
    println!("The plot is in {path}.");
    Ok(())
}

#[test]
fn simulation_and_estimate_agree_near_the_transition() {
    assert_agreement(&[0.9, 1.07]);
}

#[test]
#[ignore = "slow; .ci/slow runs it"]
fn simulation_and_estimate_agree_further_out() {
    assert_agreement(&[0.7, 1.2]);
}

#[cfg(test)]
fn assert_agreement(ratios: &[f64]) {
    for row in compare(ratios, 500).unwrap() {
        assert!(
            row.tension() < 3.0,
            "at {}: {:?} against {:?}",
            row.ratio,
            row.simulated,
            row.expanded
        );
        assert!(row.simulated[1].error.hypot(row.expanded[1].error) < 0.3 * row.expanded[1].value);
    }
}
