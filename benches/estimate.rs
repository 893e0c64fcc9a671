//! Scans of the estimate at its default order, on one core: `cargo bench --bench estimate`.

use std::hint::black_box;
use std::time::Instant;

use lattice_lde::system::{Error, EstimateState, Monitor, System};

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

fn main() -> Result<(), Error> {
    scan("ising", [0.1, 0.35], &[0.0])?;
    scan("ising", [0.1, 0.35], &[0.05])?;
    scan("heisenberg", [0.3, 1.5], &[0.0])?;
    scan("phi4-o4", [0.3, 1.5], &[0.0, -1.0, 1.0])?;
    scan("ising", [-0.1, -0.35], &[0.3])
}
