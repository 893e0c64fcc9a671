//! Scans of the estimate on one core, and a phase boundary on all: `cargo bench --bench estimate`.

use std::hint::black_box;
use std::time::Instant;

use lattice_lde::system::{
    Error, EstimateState, Expansions, FindTransition, Grid, Monitor, Precision, Study, System,
};

const ROWS: usize = 400;

/// Prints the time of a row, in a scan of κ between these ends. `rest` is J and the site couplings.
fn scan(model: &str, [first, last]: [f64; 2], rest: &[f64]) -> Result<(), Error> {
    let system = System::named(model, "cubic", None, 1)?;
    let system = system.with_default_order(EstimateState::default_order_of)?;
    let estimator = system.estimator(Monitor::new())?;
    // The first scan also fills the tables, and expands any pattern of order.
    let mut times = Vec::new();
    for offset in [0.0, 0.25, 0.5] {
        let start = Instant::now();
        for row in 0..ROWS {
            let kappa = first + (last - first) * (row as f64 + offset) / ROWS as f64;
            black_box(estimator.estimate(&[&[kappa], rest].concat())?);
        }
        times.push(1e3 * start.elapsed().as_secs_f64() / ROWS as f64);
    }
    let (cold, warm) = (times[0], times[1].min(times[2]));
    println!("{model}, κ = {first}..{last}, {rest:?}: {cold:.2} ms a row, and then {warm:.2} ms");
    Ok(())
}

/// Prints the time of 50 points of the spin-1 boundary, from nothing.
fn boundary(unknown: &str, given: &str, [first, last]: [f64; 2]) -> Result<(), Error> {
    let start = Instant::now();
    let system =
        System::named("spin1", "cubic", None, 1)?.with_expansions(Expansions::uncached())?;
    let system = system.with_default_order(EstimateState::default_order_of)?;
    let values = (0..50).map(|row| first + (last - first) * f64::from(row) / 49.0);
    let study = Study::new(vec![system], Grid::new().with(given, values)?, vec![Precision::DOUBLE]);
    black_box(study.run(&FindTransition::new().solve_for(unknown), Monitor::new())?);
    println!("{unknown} at {given} = {first}..{last}: {:.1} s", start.elapsed().as_secs_f64());
    Ok(())
}

fn main() -> Result<(), Error> {
    boundary("kappa", "alpha", [-1.0, 4.0])?;
    boundary("alpha", "kappa", [0.25, 1.5])?;
    boundary("temperature", "alpha", [0.0, 2.99])?;
    scan("ising", [0.1, 0.35], &[0.0])?;
    scan("ising", [0.1, 0.35], &[0.05])?;
    scan("heisenberg", [0.3, 1.5], &[0.0])?;
    scan("phi4-o4", [0.3, 1.5], &[0.0, -1.0, 1.0])?;
    scan("ising", [-0.1, -0.35], &[0.3])
}
