//! The optimised state and the critical point, from arrays of parameters.

use std::ffi::c_int;

use lattice_lde::Transition;

use crate::codes::scheme_of;
use crate::evaluator::{LdeEvaluator, evaluator_of};
use crate::pointers::{read, write};
use crate::status::{bad_input, guard};
use crate::wording::messages;

/// The most trial parameters that a model can have.
pub const LDE_MAX_TRIAL: usize = 8;

/// An optimised state.
#[repr(C)]
pub struct LdeSolution {
    /// The trial parameters, and then zeros.
    pub trial: [f64; LDE_MAX_TRIAL],
    /// The free energy per site.
    pub f: f64,
    /// The explicit phi.
    pub phi: f64,
    /// The explicit chi.
    pub chi: f64,
    /// phi from the optimised f.
    pub phi_diff: f64,
    /// chi from the optimised f.
    pub chi_diff: f64,
    /// df/dkappa.
    pub energy: f64,
    /// -kappa^2 d^2f/dkappa^2.
    pub specific_heat: f64,
    /// The truncation estimate for f.
    pub error: f64,
    /// The number of reasons to distrust the state. `lde_message` has them.
    pub warnings: c_int,
}

/// A critical point.
#[repr(C)]
pub struct LdeCritical {
    /// The critical value of the parameter.
    pub value: f64,
    /// 1 for a continuous transition. 0 if it is first order, so that the point is only a
    /// spinodal; if the neighbouring orders leave it in doubt; or on a chain, which has none.
    pub continuous: c_int,
    /// The number of reasons to distrust the point. `lde_message` has them.
    pub warnings: c_int,
}

/// Optimises the first `varied` trial parameters in a scheme: 1 for j, 2 for j and k, and so on.
/// `lde_run` can vary any others.
///
/// # Safety
/// The evaluator must be live, `physical` as long as its count, and `result` valid for writing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_solve(
    evaluator: *const LdeEvaluator,
    scheme: c_int,
    varied: usize,
    physical: *const f64,
    physical_count: usize,
    result: *mut LdeSolution,
) -> c_int {
    // SAFETY: here and below, the caller's promises are those that the helpers need.
    guard(|| unsafe {
        let evaluator = evaluator_of(evaluator)?;
        let names = evaluator.model().trial_names();
        let names = names.get(..varied).ok_or_else(|| {
            bad_input(format!("the model has only {} trial parameters", names.len()))
        })?;
        let solver = evaluator.solver().scheme(scheme_of(scheme, 0)?).vary(names)?;
        let state = solver.solve(read(physical, physical_count, "physical")?)?;
        let solution = LdeSolution {
            trial: std::array::from_fn(|index| state.trial.get(index).copied().unwrap_or(0.0)),
            f: state.f,
            phi: state.phi,
            chi: state.chi,
            phi_diff: state.phi_diff,
            chi_diff: state.chi_diff,
            energy: state.energy,
            specific_heat: state.specific_heat,
            error: state.error,
            warnings: state.warnings.len() as c_int,
        };
        write(result, solution).map(|()| messages(&state.warnings))
    })
}

/// Finds the critical value of `physical[unknown]`, whose given value is ignored: 0 for kappa, or
/// 2 for alpha. J must be 0.
///
/// # Safety
/// The evaluator must be live, `physical` as long as its count, and `result` valid for writing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_critical(
    evaluator: *const LdeEvaluator,
    unknown: usize,
    physical: *const f64,
    physical_count: usize,
    result: *mut LdeCritical,
) -> c_int {
    guard(|| unsafe {
        let evaluator = evaluator_of(evaluator)?;
        let names = evaluator.model().layout().physical_names();
        let name = names.get(unknown).ok_or_else(|| {
            bad_input(format!("the model has no physical parameter number {unknown}"))
        })?;
        let point =
            evaluator.solver().critical(name, read(physical, physical_count, "physical")?)?;
        let critical = LdeCritical {
            value: point.value,
            continuous: (point.transition == Transition::Continuous).into(),
            warnings: point.warnings.len() as c_int,
        };
        write(result, critical).map(|()| messages(&point.warnings))
    })
}
