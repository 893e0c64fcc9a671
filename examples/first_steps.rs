//! The 3D Ising model just past its transition: the estimate of the model, and one truncation.

use lattice_lde::Estimator;

fn main() -> Result<(), lattice_lde::Error> {
    let ising = lattice_lde::ising_d3_order7::evaluator()?;
    let physical = [0.266, 0.0];
    let found = Estimator::new(&ising.potential()?)?.estimate(&physical)?;
    if let Some(phi) = found.phi {
        println!("the model: <phi> = {:.3} ± {:.3}, {}", phi.value, phi.error, found.phase);
    }
    println!("order 7 alone: <phi> = {:.3}", ising.solve(&physical)?.phi);
    Ok(())
}
