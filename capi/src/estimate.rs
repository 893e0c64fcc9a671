//! The model's own observables and its effective potential, from arrays of parameters.

use std::ffi::c_int;

use lattice_lde::system::Monitor;
use lattice_lde::{Estimate, Phase};

use crate::evaluator::LdeEvaluator;
use crate::pointers::{borrow, read, write};
use crate::status::guard;
use crate::wording::messages;

/// The series cannot tell the phase.
pub const LDE_UNDECIDED: c_int = 0;
/// The phase in which phi is 0 by symmetry.
pub const LDE_SYMMETRIC: c_int = 1;
/// The phase of spontaneously broken symmetry.
pub const LDE_ORDERED: c_int = 2;
/// The phase of a model that a source or an odd coupling leaves with no symmetry.
pub const LDE_POLARISED: c_int = 3;
/// The phase in which two sublattices order with opposite signs.
pub const LDE_ANTIFERROMAGNETIC: c_int = 4;

/// A value, which should lie within twice its error of the true one. Both are NaN if the series
/// cannot tell.
#[repr(C)]
pub struct LdeValue {
    /// The best value.
    pub value: f64,
    /// Its error.
    pub error: f64,
}

/// The observables of a model at one point.
#[repr(C)]
pub struct LdeEstimate {
    /// The free energy per site.
    pub f: LdeValue,
    /// The mean field value.
    pub phi: LdeValue,
    /// The susceptibility.
    pub chi: LdeValue,
    /// df/dkappa.
    pub energy: LdeValue,
    /// -kappa^2 d^2f/dkappa^2. With a source or a site coupling, that is not the heat capacity.
    pub specific_heat: LdeValue,
    /// The phase, such as `LDE_ORDERED`.
    pub phase: c_int,
    /// The number of warnings. `lde_message` has them.
    pub warnings: c_int,
}

fn value_of(estimate: Option<Estimate>) -> LdeValue {
    let (value, error) = estimate.map_or((f64::NAN, f64::NAN), |known| (known.value, known.error));
    LdeValue { value, error }
}

/// Estimates the model's own observables, with errors. It needs order 6 or more.
/// `lde_run` with `LDE_ESTIMATE` takes a temperature and a wave, and gives every other field too, such
/// as the heat capacity, the order parameter and the correlation length.
///
/// # Safety
/// The evaluator must be live, `physical` as long as its count, and `result` valid for writing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_estimate(
    evaluator: *const LdeEvaluator,
    physical: *const f64,
    physical_count: usize,
    result: *mut LdeEstimate,
) -> c_int {
    // SAFETY: here and below, the caller's promises are those that the helpers need.
    guard(|| unsafe {
        let estimator = borrow(evaluator, "the evaluator")?.system.estimator(Monitor::new())?;
        // The struct has no place for xi, so its troubles are none of the caller's.
        let found = estimator.without_xi().estimate(read(physical, physical_count, "physical")?)?;
        let estimate = LdeEstimate {
            f: value_of(found.f),
            phi: value_of(found.phi),
            chi: value_of(found.chi),
            energy: value_of(found.energy),
            specific_heat: value_of(found.specific_heat),
            phase: match found.phase {
                Phase::Symmetric => LDE_SYMMETRIC,
                Phase::Ordered => LDE_ORDERED,
                Phase::Polarised => LDE_POLARISED,
                Phase::Antiferromagnetic => LDE_ANTIFERROMAGNETIC,
                _ => LDE_UNDECIDED,
            },
            warnings: found.warnings.len() as c_int,
        };
        write(result, estimate).map(|()| messages(&found.warnings))
    })
}

/// The effective potential Gamma(m) + J m, and the source J(m) at which phi = m, as plain sums to
/// the evaluator's order. A null result is not computed.
///
/// # Safety
/// The evaluator must be live, `physical` as long as its count, and each result null or valid for
/// writing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_potential(
    evaluator: *const LdeEvaluator,
    physical: *const f64,
    physical_count: usize,
    m: f64,
    potential: *mut f64,
    source: *mut f64,
) -> c_int {
    guard(|| unsafe {
        let functions =
            borrow(evaluator, "the evaluator")?.in_a_field()?.1.as_ref().map_err(Clone::clone)?;
        let physical = read(physical, physical_count, "physical")?;
        if !potential.is_null() {
            write(potential, functions.value(physical, &m)?)?;
        }
        if !source.is_null() {
            write(source, functions.source(physical, &m)?)?;
        }
        Ok(Vec::new())
    })
}
