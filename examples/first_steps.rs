//! The critical point of the 3D Ising model, and its magnetisation just beyond.

fn main() -> Result<(), lattice_lde::Error> {
    let ising = lattice_lde::ising_d3_order7::evaluator()?;
    let kappa_c = ising.solver().critical_kappa(&[0.0])?.value;
    let state = ising.solve(&[1.1 * kappa_c, 0.0])?;
    println!("kappa_c = {kappa_c:.10}");
    println!("at 1.1 kappa_c: <phi> = {:.6}, f = {:.4} ± {:.4}", state.phi, state.f, state.error);
    Ok(())
}
