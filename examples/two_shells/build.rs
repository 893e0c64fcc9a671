//! Generates the Ising model on the cubic lattice, with a second shell of any strength.

use lattice_lde_codegen::{Builder, Error, Lattice, Model};

fn main() -> Result<(), Error> {
    println!("cargo::rerun-if-changed=build.rs");
    let lattice = Lattice::hypercubic(3)?.with_shells(&["1", "j2"])?;
    Builder::new().model(Model::ising()).lattice(lattice).order(7).compile()?;
    Ok(())
}
