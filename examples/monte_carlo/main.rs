//! A seeded Monte Carlo simulation of 3D φ⁴ theory, beside the generated evaluator.
//!
//! `cargo run --release --example monte_carlo [PLOT.svg]`

mod field;
mod plot;

use field::Field;
use lattice_lde::{Evaluator, Quantity, Scheme};
use rayon::prelude::*;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// J, α and g.
const COUPLINGS: [f64; 3] = [0.0, -1.2, 1.1];
const SIDE: usize = 12;
/// Each bin is far longer than the autocorrelation time away from the transition.
const BINS: usize = 40;
const SWEEPS_PER_BIN: usize = 1500;
/// The scan, in units of the critical point that the expansion gives.
const SCAN: [f64; 12] = [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.1, 1.15, 1.2, 1.25, 1.3];
/// Closer to the transition, the box is too small and the order too low.
const CRITICAL_REGION: std::ops::Range<f64> = 0.85..1.14;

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

/// ⟨φ⟩ and χ from the optimised f. The error is the size of the last three explicit terms; for χ,
/// whose value goes beyond the explicit sum, the gap to that sum if it is smaller.
fn expand(evaluator: &Evaluator, physical: [f64; 4]) -> Outcome<[Measured; 2]> {
    let mut state = evaluator.solve(&physical)?;
    if !state.warnings.is_empty() {
        // Deep in the broken phase the first minimum is spurious, and the flattest one is right.
        state = evaluator.solver().scheme(Scheme::Pms(Quantity::FreeEnergy)).solve(&physical)?;
    }
    let last_terms = |quantity| -> Outcome<f64> {
        Ok(evaluator
            .terms(quantity, &physical, &state.trial)?
            .iter()
            .rev()
            .take(3)
            .map(|term| term.abs())
            .sum())
    };
    let chi_error = last_terms(Quantity::Chi)?.min((state.chi_diff - state.chi).abs());
    Ok([
        Measured { value: state.phi_diff, error: last_terms(Quantity::Phi)? },
        Measured { value: state.chi_diff, error: chi_error },
    ])
}

fn compare(ratios: &[f64], sweeps_per_bin: usize) -> Outcome<Vec<Comparison>> {
    let evaluator = lattice_lde::phi4_d3_order7::evaluator()?;
    let kappa_c = evaluator.solver().critical_kappa(&COUPLINGS)?.value;
    let point = |(seed, &ratio): (usize, &f64)| {
        let physical = [ratio * kappa_c, COUPLINGS[0], COUPLINGS[1], COUPLINGS[2]];
        let simulated = simulate(physical, sweeps_per_bin, seed as u64);
        Ok(Comparison {
            ratio,
            kappa: physical[0],
            simulated,
            expanded: expand(&evaluator, physical)?,
        })
    };
    ratios.par_iter().enumerate().map(point).collect()
}

fn main() -> Outcome {
    let comparisons = compare(&SCAN, SWEEPS_PER_BIN)?;
    println!(
        "κ/κ_c  κ       ⟨φ⟩ simulated      ⟨φ⟩ LDE            χ simulated        χ LDE              tension"
    );
    for row in &comparisons {
        let cells = [row.simulated[0], row.expanded[0], row.simulated[1], row.expanded[1]]
            .map(|m| format!("{:7.4} ± {:6.4}", m.value, m.error));
        let note = if CRITICAL_REGION.contains(&row.ratio) { "  (critical region)" } else { "" };
        println!(
            "{:<5}  {:.4} {}    {:.1}{note}",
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
fn simulation_and_expansion_agree_away_from_the_transition() {
    for row in compare(&[0.4, 0.7, 1.2, 1.3], 300).unwrap() {
        assert!(
            row.tension() < 3.0,
            "at {}: {:?} against {:?}",
            row.ratio,
            row.simulated,
            row.expanded
        );
        assert!(row.simulated[1].error.hypot(row.expanded[1].error) < 0.2 * row.expanded[1].value);
    }
}
