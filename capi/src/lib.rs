//! The C interface to lattice-lde, in double precision. The header is `include/lde.h`.
//!
//! Every function is thread-safe, and threads may share an evaluator. No panic crosses the boundary.
#![allow(unsafe_code, reason = "this crate is the foreign boundary")]

mod status;

use std::ffi::{CStr, c_char, c_int};

use lattice_lde::{Evaluator, Quantity, Scheme};
use lattice_lde_codegen::{Expansion, find_lattice, find_model};

use status::{Failure, bad_input, guard};
pub use status::{LDE_BAD_INPUT, LDE_INTERNAL_ERROR, LDE_NO_SOLUTION, LDE_OK, lde_message};

/// The quantity f, the free energy per site.
pub const LDE_FREE_ENERGY: c_int = 0;
/// The quantity phi, the mean field value.
pub const LDE_PHI: c_int = 1;
/// The quantity chi, the susceptibility.
pub const LDE_CHI: c_int = 2;

/// The scheme of the first minimum of f.
pub const LDE_MINIMUM: c_int = 0;
/// The scheme of the lowest minimum of f.
pub const LDE_GLOBAL: c_int = 1;
/// The scheme of the flattest stationary point of f.
pub const LDE_PMS: c_int = 2;
/// The scheme in which the last terms of f vanish.
pub const LDE_FAC: c_int = 3;
/// The scheme of the self-consistent field.
pub const LDE_MEAN_FIELD: c_int = 4;

/// The most trial parameters that a model can have.
pub const LDE_MAX_TRIAL: usize = 8;

/// A model on a lattice, to some order.
pub struct LdeEvaluator(Evaluator);

/// The shape of an evaluator.
#[repr(C)]
pub struct LdeShape {
    /// The number of physical parameters: kappa, J, and the model's other couplings.
    pub physical: usize,
    /// The number of trial parameters.
    pub trial: usize,
    /// 1 if the evaluator was compiled into the library, and 0 if it is interpreted.
    pub compiled: c_int,
}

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
    /// 0 if the transition is first order, so that the point is only a spinodal.
    pub continuous: c_int,
    /// The number of reasons to distrust the point. `lde_message` has them.
    pub warnings: c_int,
}

fn check_pointer<T>(pointer: *const T, count: usize, name: &str) -> Result<(), Failure> {
    let fits = count <= isize::MAX as usize / size_of::<T>().max(1);
    match !pointer.is_null() && pointer.is_aligned() && fits {
        true => Ok(()),
        false => Err(bad_input(format!("{name} is null, misaligned or too long"))),
    }
}

/// # Safety
/// A pointer that is not null must be valid for `count` values.
unsafe fn read<'a, T>(pointer: *const T, count: usize, name: &str) -> Result<&'a [T], Failure> {
    if count == 0 {
        return Ok(&[]);
    }
    check_pointer(pointer, count, name)?;
    // SAFETY: checked above, and promised by the caller.
    Ok(unsafe { std::slice::from_raw_parts(pointer, count) })
}

/// # Safety
/// A pointer that is not null must be valid for writing.
unsafe fn write<T>(pointer: *mut T, value: T) -> Result<(), Failure> {
    check_pointer(pointer, 1, "the result")?;
    // SAFETY: checked above, and promised by the caller.
    unsafe { pointer.write(value) };
    Ok(())
}

/// # Safety
/// A pointer that is not null must lead to a string that ends in NUL.
unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str, Failure> {
    check_pointer(pointer, 1, name)?;
    // SAFETY: checked above, and promised by the caller.
    unsafe { CStr::from_ptr(pointer) }
        .to_str()
        .map_err(|_| bad_input(format!("{name} is not UTF-8")))
}

/// # Safety
/// A pointer that is not null must come from `lde_new`, and not have been freed.
unsafe fn borrow<'a>(evaluator: *const LdeEvaluator) -> Result<&'a Evaluator, Failure> {
    // SAFETY: promised by the caller.
    Ok(&unsafe { read(evaluator, 1, "the evaluator") }?[0].0)
}

fn choose<T: Copy>(options: &[T], code: c_int, name: &str) -> Result<T, Failure> {
    let chosen = usize::try_from(code).ok().and_then(|index| options.get(index));
    chosen.copied().ok_or_else(|| bad_input(format!("{code} is not a {name}")))
}

fn quantity_of(code: c_int) -> Result<Quantity, Failure> {
    choose(&[Quantity::FreeEnergy, Quantity::Phi, Quantity::Chi], code, "quantity")
}

/// Makes an evaluator. `model` and `lattice` are names or TOML files, as for the `lde` command.
/// A null `lattice` is the hypercubic one, and a `dimension` of 0 is the lattice's own, or 3.
/// On failure, `*result` is null.
///
/// # Safety
/// The strings must end in NUL, and `result` must be valid for writing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_new(
    model: *const c_char,
    lattice: *const c_char,
    dimension: c_int,
    order: c_int,
    result: *mut *mut LdeEvaluator,
) -> c_int {
    // SAFETY: here and below, the caller's promises are those that the helpers need.
    guard(|| unsafe {
        write(result, std::ptr::null_mut())?;
        let count = |value: c_int| {
            usize::try_from(value).map_err(|_| bad_input("a dimension or an order is negative"))
        };
        let (model, order) = (find_model(text(model, "the model")?)?, count(order)?);
        let name = if lattice.is_null() { "hypercubic" } else { text(lattice, "the lattice")? };
        let lattice =
            find_lattice(name, Some(count(dimension)?).filter(|&dimension| dimension > 0))?;
        let evaluator = match lattice_lde::compiled(&model, lattice.summary().dimension, order)? {
            Some(compiled) if lattice.is_hypercubic() => compiled,
            _ => Expansion::new(&lattice, order)?.interpreter(&model)?,
        };
        write(result, Box::into_raw(Box::new(LdeEvaluator(evaluator)))).map(|()| Vec::new())
    })
}

/// Frees an evaluator. A null pointer is ignored.
///
/// # Safety
/// The evaluator must come from `lde_new`, and no thread may use it again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_free(evaluator: *mut LdeEvaluator) {
    if !evaluator.is_null() {
        // SAFETY: it was boxed by `lde_new`, and the caller gives it up.
        drop(unsafe { Box::from_raw(evaluator) });
    }
}

/// Tells how many parameters an evaluator takes.
///
/// # Safety
/// The evaluator must be live, and `result` valid for writing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_shape(evaluator: *const LdeEvaluator, result: *mut LdeShape) -> c_int {
    guard(|| unsafe {
        let (evaluator, model) =
            borrow(evaluator).map(|evaluator| (evaluator, evaluator.model()))?;
        let shape = LdeShape {
            physical: 1 + model.terms().len(),
            trial: model.trial_terms().len(),
            compiled: evaluator.is_compiled().into(),
        };
        write(result, shape).map(|()| Vec::new())
    })
}

/// Evaluates a quantity. For phi4, `physical` is {kappa, J, alpha, g} and `trial` is {j, k, l}.
///
/// # Safety
/// The evaluator must be live, each array as long as its count, and `result` valid for writing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_evaluate(
    evaluator: *const LdeEvaluator,
    quantity: c_int,
    physical: *const f64,
    physical_count: usize,
    trial: *const f64,
    trial_count: usize,
    result: *mut f64,
) -> c_int {
    guard(|| unsafe {
        let (physical, trial) =
            (read(physical, physical_count, "physical")?, read(trial, trial_count, "trial")?);
        write(result, borrow(evaluator)?.evaluate(quantity_of(quantity)?, physical, trial)?)
            .map(|()| Vec::new())
    })
}

/// Evaluates a quantity at `points` points with SIMD, and on all cores if `parallel` is not 0.
/// `physical` and `trial` each hold a row for every point, or one row for all; their counts are
/// numbers of doubles.
///
/// # Safety
/// The evaluator must be live, and each array as long as its count. `results` may overlap no other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_evaluate_batch(
    evaluator: *const LdeEvaluator,
    quantity: c_int,
    physical: *const f64,
    physical_count: usize,
    trial: *const f64,
    trial_count: usize,
    results: *mut f64,
    points: usize,
    parallel: c_int,
) -> c_int {
    guard(|| unsafe {
        let (physical, trial) =
            (read(physical, physical_count, "physical")?, read(trial, trial_count, "trial")?);
        let results = if points == 0 {
            &mut []
        } else {
            check_pointer(results, points, "results")?;
            // C may hand over memory that was never set, which a slice must not cover.
            results.write_bytes(0, points);
            std::slice::from_raw_parts_mut(results, points)
        };
        let evaluate = if parallel == 0 {
            Evaluator::evaluate_batch
        } else {
            Evaluator::evaluate_batch_parallel
        };
        evaluate(borrow(evaluator)?, quantity_of(quantity)?, physical, trial, results)?;
        Ok(Vec::new())
    })
}

/// Optimises the first `varied` trial parameters in a scheme: 1 for j, 2 for j and k, and so on.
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
    guard(|| unsafe {
        let evaluator = borrow(evaluator)?;
        let schemes = [
            Scheme::Minimum,
            Scheme::Global,
            Scheme::Pms(Quantity::FreeEnergy),
            Scheme::Fac { terms: 1 },
            Scheme::MeanField,
        ];
        let names = evaluator.model().trial_names();
        let names = names.get(..varied).ok_or_else(|| {
            bad_input(format!("the model has only {} trial parameters", names.len()))
        })?;
        let solver = evaluator.solver().scheme(choose(&schemes, scheme, "scheme")?).vary(names)?;
        let state = solver.solve(read(physical, physical_count, "physical")?)?;
        let lattice_lde::Solution {
            f,
            phi,
            chi,
            phi_diff,
            chi_diff,
            energy,
            specific_heat,
            error,
            ..
        } = state;
        let trial = std::array::from_fn(|index| state.trial.get(index).copied().unwrap_or(0.0));
        let warnings = state.warnings.len() as c_int;
        write(
            result,
            LdeSolution {
                trial,
                f,
                phi,
                chi,
                phi_diff,
                chi_diff,
                energy,
                specific_heat,
                error,
                warnings,
            },
        )?;
        Ok(state.warnings)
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
        let (evaluator, physical) =
            (borrow(evaluator)?, read(physical, physical_count, "physical")?);
        let point = match unknown.checked_sub(1).map(|term| evaluator.model().terms().get(term)) {
            None => evaluator.solver().critical_kappa(physical.get(1..).unwrap_or_default())?,
            Some(Some(term)) => evaluator.solver().critical_coupling(term.coupling(), physical)?,
            Some(None) => {
                return Err(bad_input(format!(
                    "the model has no physical parameter number {unknown}"
                )));
            }
        };
        write(
            result,
            LdeCritical {
                value: point.value,
                continuous: point.is_continuous.into(),
                warnings: point.warnings.len() as c_int,
            },
        )?;
        Ok(point.warnings)
    })
}
