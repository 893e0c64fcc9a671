//! One compiled evaluator serves every J₂/J₁: `cargo run --release -p lattice-lde-two-shells`.

use lattice_lde_runtime::Error;

include!(concat!(env!("OUT_DIR"), "/lde.rs"));

/// κ_c of the truncation, and ⟨φ⟩ a tenth above it.
fn near_the_transition(j2: f64) -> Result<[f64; 2], Error> {
    let ising = ising_d3_order7::evaluator()?;
    let kappa = ising.solver().critical_kappa(&[0.0, j2])?.value; // at [J, j2]
    Ok([kappa, ising.solve(&[1.1 * kappa, 0.0, j2])?.phi])
}

fn main() -> Result<(), Error> {
    println!("j2    kappa_c  phi at 1.1 kappa_c");
    for j2 in [0.0, 0.25, 0.5, 1.0] {
        let [kappa, phi] = near_the_transition(j2)?;
        println!("{j2:<5} {kappa:.5}  {phi:.4}");
    }
    Ok(())
}

#[test]
fn without_the_second_shell_it_is_the_cubic_lattice() {
    let [kappa, _] = near_the_transition(0.0).unwrap();
    assert!((kappa - 413_525.0 / 1_936_034.0).abs() < 1e-13);
}
