//! The C interface to lattice-lde. The header is `include/lde.h`.
//!
//! It only converts: each function is one call into the module `lattice_lde::system`, or into an
//! evaluator. Every function is thread-safe, and threads may share an evaluator. No panic crosses the boundary.
#![allow(unsafe_code, reason = "this crate is the foreign boundary")]

mod codes;
mod estimate;
mod evaluator;
mod magnet;
mod pointers;
mod progress;
mod request;
mod run;
mod state;
mod status;
mod table;
mod wording;

pub use codes::*;
pub use estimate::*;
pub use evaluator::*;
pub use magnet::*;
pub use progress::LdeProgress;
pub use request::*;
pub use run::*;
pub use state::*;
pub use status::{
    LDE_BAD_INPUT, LDE_CANCELLED, LDE_INTERNAL_ERROR, LDE_NO_SOLUTION, LDE_OK, lde_message,
};
pub use table::*;

/// 1 if this build of the library holds GMP and MPFR, which are under the LGPL, and else 0.
#[unsafe(no_mangle)]
pub extern "C" fn lde_uses_gmp() -> std::ffi::c_int {
    lattice_lde::system::USES_GMP.into()
}
