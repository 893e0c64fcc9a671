//! The generator of lattice-lde: lattice → diagrams → exact expansion → program → Rust source.
//!
//! Add this crate to `[build-dependencies]` and `lattice-lde-runtime` to `[dependencies]`.
//! In `build.rs`:
//!
//! ```no_run
//! use lattice_lde_codegen::{Builder, Error, Lattice, Model};
//!
//! fn main() -> Result<(), Error> {
//!     println!("cargo::rerun-if-changed=build.rs");
//!     Builder::new().model(Model::phi4()).lattice(Lattice::bcc()).order(5).trial(&["j"]).compile()?;
//!     Ok(())
//! }
//! ```
//!
//! In your code, `include!(concat!(env!("OUT_DIR"), "/lde.rs"));` then defines
//! `phi4_bcc_d3_order5::evaluator()`.
//!
//! To choose at run time, with no compiler, use [`Expansion::interpreter`].

mod algebra;
mod builder;
mod diagrams;
mod emit;
mod error;
mod expansion;
mod files;
mod formula;
mod lattice;
mod material;
mod names;
mod program;
#[doc(hidden)]
pub mod stages;

pub use lattice_lde_runtime::{Field, Model, Term};
pub use petgraph;

pub use algebra::Polynomial;
pub use builder::{Builder, Source};
pub use diagrams::{Diagram, diagrams};
pub use emit::{Form, Statistics};
pub use error::Error;
pub use expansion::{Cache, Counting, DiagramExpansion, Expansion, ExpansionKind, Shard};
pub use files::{
    PowerSeries, check_writable, is_standard_output, parse_lattice, parse_model, read_definition,
    read_lattice, read_model, read_series, write_atomically,
};
pub use formula::{Formula, critical_kappa_in_dimension};
#[doc(hidden)]
pub use lattice::Covering;
pub use lattice::{Bond, Lattice, MAX_DIMENSION, MAX_ORDER, Ordering, Wave};
pub use material::{Bonds, Hamiltonian, Material, MaterialBuilder};
#[doc(hidden)]
pub use material::{KELVIN_PER_BOHR_TESLA, KELVIN_PER_MEV, Simplified};
pub use names::{find_lattice, find_model, find_model_with, model_with};
pub use program::Correlation;
