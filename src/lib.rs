//! Evaluators for the linear delta expansion of the Ising, spin-1, φ⁴ and O(N) models, generated
//! when this crate is built.
//!
//! The features `ising`, `spin1` and `phi4`, `d1` … `d6`, and `order-1` … `order-16` select them.
//! Each combination becomes a module such as `ising_d3_order7`. The features `xy`, `heisenberg`,
//! `phi4-o2` and `phi4-o4` give modules such as `phi4_o2_d3_order7`, up to order 8.
//!
//! ```
//! # #[cfg(all(feature = "ising", feature = "d3", feature = "order-7"))] {
//! let ising = lattice_lde::ising_d3_order7::evaluator()?;
//!
//! // f at κ = 0.23 and J = 0.01, with the trial parameter j = 0.4.
//! let f = ising.free_energy(&[0.23, 0.01], &[0.4])?;
//! assert!((f + 0.793_472_930_799_635).abs() < 1e-14);
//!
//! // The optimised state, and the critical point.
//! assert!((ising.solve(&[0.23, 0.0])?.phi - 0.578_982_048_497).abs() < 1e-12);
//! assert!((ising.solver().critical_kappa(&[0.0])?.value - 0.213_593_872_835).abs() < 1e-12);
//!
//! // The same at 256 bits.
//! # #[cfg(feature = "multiprecision")] {
//! let precise = ising.with_precision::<lattice_lde::Float>(256)?;
//! let state = precise.solve(&[precise.parse("0.23")?, precise.parse("0")?])?;
//! assert!(state.phi.to_string().starts_with("5.78982048497142634136795900709368962"));
//! # }}
//! # Ok::<(), lattice_lde::Error>(())
//! ```
//!
//! Everything in `lattice-lde-runtime` is exported here too. To compile other models and lattices,
//! use `lattice-lde-codegen` in your own build script. To choose them at run time, with parameters
//! by name and checked digits, use the module `system`, which has a feature of the same name.

pub use lattice_lde_runtime::*;

mod built_in;
#[cfg(feature = "portable-cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "system")]
pub mod system;

pub use built_in::*;
