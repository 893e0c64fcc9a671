//! Any model on any lattice, chosen at run time. `lde` and the C interface are thin shells on this.
//!
//! A [`System`] runs a [`Calculation`] at [`Parameters`] given by name, in `f64` or with checked
//! digits. It finds its evaluator by itself: compiled code, or else the interpreter on an expansion
//! from the cache.
//!
//! ```
//! use lattice_lde::system::{Monitor, Parameters, Precision, Solve, System};
//!
//! let phi4 = System::named("phi4", "cubic", None, 7)?;
//! let at = Parameters::new().with("alpha", -12.5)?; // κ = 1, J = 0 and g = 25 by default
//! let state = phi4.run(&Solve::new().vary(["j", "k"]), &at, Precision::digits(20)?)?;
//! assert_eq!(state.phi.to_decimal(9), "0.209281701");
//! assert!(state.warnings.is_empty());
//!
//! // A scan, on all cores.
//! let cases = [-13, -12, -11].map(|alpha| Parameters::new().with("alpha", alpha).unwrap());
//! let states = phi4.scan(&Solve::new(), &cases, Precision::DOUBLE, Monitor::new())?;
//! assert_eq!(states[2].as_ref().unwrap().phi.to_f64(), 0.0);
//! # Ok::<(), lattice_lde::system::Error>(())
//! ```
//!
//! For a tight loop, take [`System::evaluator`] or [`System::estimator`], and [`System::slices`].

pub(crate) mod advice;
mod approach;
pub(crate) mod calculation;
mod calculations;
mod columns;
mod decimal;
mod engine;
mod error;
mod expansions;
mod magnet;
mod monitor;
mod once;
mod ordered;
mod parameters;
mod patterns;
mod point;
mod precision;
mod report;
mod row;
mod scan;
mod series_route;
mod study;
#[allow(clippy::module_inception, reason = "the file is named for its type")]
mod system;
mod time_axis;
mod transition;
mod unknown;
mod value;
mod verify;

pub use lattice_lde_codegen::{
    Bonds, Expansion, ExpansionKind, Formula, Hamiltonian, Lattice, Material, MaterialBuilder,
    PowerSeries,
};

pub use calculation::{Answer, Calculation};
pub use calculations::*;
pub use columns::Columns;
pub use decimal::USES_GMP;
#[cfg(feature = "portable-cli")]
pub(crate) use decimal::Wide;
pub use error::{Error, Plain, Wording};
pub use expansions::Expansions;
pub use magnet::{Magnet, MagnetState, MagnetTable, MagnetTransition};
pub use monitor::{Monitor, Progress, Stage};
pub use parameters::{Grid, IntoExact, Parameters};
pub use precision::Precision;
pub use report::{Message, Report};
pub use row::{Cell, Row};
pub use scan::Slices;
pub use study::Study;
pub use system::{OrderRule, System};
pub use transition::{FindTransition, PhaseTransition};
pub use value::Value;
