//! Making an evaluator, and evaluating it on arrays of parameters.

use std::ffi::{c_char, c_int, c_void};

use lattice_lde::system::{Expansions, System};
use lattice_lde::{Error, Evaluator, Potential, Warning};
use lattice_lde_runtime::internal::Environment;

use crate::codes::{LDE_CACHE, LDE_EXPANSION_FILE, LDE_NO_CACHE, count, quantity_of};
use crate::pointers::{borrow, check_pointer, hand_over, read, take_back, text, write};
use crate::progress::{Callback, LdeProgress};
use crate::status::{Failure, bad_input, guard, guard_with_caller};
use crate::wording::messages;

/// A model on a lattice, to some order.
pub struct LdeEvaluator {
    pub(crate) system: System,
    /// A system that has only series at zero field has none, and inequivalent sites have no potential.
    in_a_field: Option<(Evaluator, Result<Potential, Error>)>,
}

impl LdeEvaluator {
    /// Makes the system's evaluator, if it has one, and collects any trouble with the cache.
    ///
    /// # Safety
    /// The callback must be safe to call.
    unsafe fn new(
        system: System,
        callback: Callback,
        caller: Environment,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, Failure> {
        if system.check_expansion().is_err() {
            return Ok(Self { system, in_a_field: None });
        }
        // SAFETY: promised by the caller.
        let evaluator = unsafe { callback.watch(caller, |monitor| system.evaluator(monitor)) }?;
        *warnings = system.expansions().take_warnings();
        let potential = evaluator.potential();
        Ok(Self { system, in_a_field: Some((evaluator, potential)) })
    }

    pub(crate) fn in_a_field(&self) -> Result<&(Evaluator, Result<Potential, Error>), Failure> {
        if self.in_a_field.is_none() {
            self.system.check_expansion()?;
        }
        self.in_a_field.as_ref().ok_or_else(|| bad_input("the system has only series"))
    }
}

/// The shape of an evaluator.
#[repr(C)]
pub struct LdeShape {
    /// The number of physical parameters: kappa, J, the model's other couplings, and any of the bonds.
    pub physical: usize,
    /// The number of trial parameters, with an offset of j for each kind of site after the first.
    pub trial: usize,
    /// 1 if the evaluator was compiled into the library, and 0 if it is interpreted.
    pub compiled: c_int,
}

/// # Safety
/// A pointer that is not null must come from `lde_open`, and not have been freed.
pub(crate) unsafe fn evaluator_of<'a>(
    pointer: *const LdeEvaluator,
) -> Result<&'a Evaluator, Failure> {
    // SAFETY: promised by the caller.
    Ok(&unsafe { borrow(pointer, "the evaluator") }?.in_a_field()?.0)
}

/// Makes an evaluator. `model` and `lattice` are names or TOML files, as for the `lde` command.
/// A model of N components is named like "phi4-o4" or "vector-o5". "saw", and a vector past its limit
/// in a field, serve only the series and the extrapolation of `lde_run`.
/// A null `lattice` is the hypercubic one, and a `dimension` of 0 is the lattice's own, or 3.
/// It shares the cache of `lde`. On failure, `*result` is null.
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
    let (path, context) = (std::ptr::null(), std::ptr::null_mut());
    // SAFETY: here and below, the caller's promises are those that the helpers need.
    unsafe { lde_open(model, lattice, dimension, order, LDE_CACHE, path, None, context, result) }
}

/// `lde_new` with a choice of where the expansion comes from. `origin` is `LDE_CACHE`, with `path`
/// its folder or null for the usual one; `LDE_NO_CACHE`; or `LDE_EXPANSION_FILE`, with its `path`.
/// `progress` may be null.
///
/// # Safety
/// As for `lde_new`. `progress` must be safe to call with `context` until this returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_open(
    model: *const c_char,
    lattice: *const c_char,
    dimension: c_int,
    order: c_int,
    origin: c_int,
    path: *const c_char,
    progress: LdeProgress,
    context: *mut c_void,
    result: *mut *mut LdeEvaluator,
) -> c_int {
    let shells = std::ptr::null();
    unsafe {
        lde_open_shells(
            model, lattice, shells, dimension, order, origin, path, progress, context, result,
        )
    }
}

/// `lde_open` with weights by distance, nearest first, such as "1,0.196" or "1,j2". A name is a
/// physical parameter, after the model's couplings. With null `shells` the lattice keeps its bonds.
///
/// # Safety
/// As for `lde_open`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_open_shells(
    model: *const c_char,
    lattice: *const c_char,
    shells: *const c_char,
    dimension: c_int,
    order: c_int,
    origin: c_int,
    path: *const c_char,
    progress: LdeProgress,
    context: *mut c_void,
    result: *mut *mut LdeEvaluator,
) -> c_int {
    guard_with_caller(|caller| unsafe {
        let mut warnings = Vec::new();
        hand_over(result, || {
            let lattice =
                if lattice.is_null() { "hypercubic" } else { text(lattice, "the lattice")? };
            let dimension = Some(count(dimension, "the dimension")?).filter(|&given| given > 0);
            let expansions = match (origin, path.is_null()) {
                (LDE_CACHE, true) => Expansions::cached(),
                (LDE_CACHE, false) => Expansions::cached_in(text(path, "the path")?),
                (LDE_NO_CACHE, true) => Expansions::uncached(),
                (LDE_NO_CACHE, false) => return Err(bad_input("LDE_NO_CACHE takes no path")),
                (LDE_EXPANSION_FILE, _) => Expansions::from_file(text(path, "the path")?)?,
                _ => return Err(bad_input(format!("{origin} is not an origin of expansions"))),
            };
            let model = text(model, "the model")?;
            let order = count(order, "the order")?;
            let mut system =
                System::named(model, lattice, dimension, if shells.is_null() { order } else { 1 })?;
            if !shells.is_null() {
                system = system
                    .with_shells(&text(shells, "the shells")?.split(',').collect::<Vec<_>>())?
                    .with_order(order)?;
            }
            let system = system.with_expansions(expansions)?;
            let callback = Callback { function: progress, context };
            LdeEvaluator::new(system, callback, caller, &mut warnings)
        })?;
        Ok(messages(&warnings))
    })
}

/// Makes an evaluator like `evaluator`, with the last axis of its hypercubic lattice as time:
/// periodic with `nt` sites, or infinite if that is 0. Its physical parameters end with the
/// anisotropy, and for two components then mu. `progress` may be null. On failure, `*result` is null.
///
/// `lde_run` needs no such evaluator: set "anisotropy", "mu" or "nt" in the request.
///
/// # Safety
/// The evaluator must be live, `progress` safe to call with `context` until this returns, and
/// `result` valid for writing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_with_time(
    evaluator: *const LdeEvaluator,
    nt: c_int,
    progress: LdeProgress,
    context: *mut c_void,
    result: *mut *mut LdeEvaluator,
) -> c_int {
    guard_with_caller(|caller| unsafe {
        let mut warnings = Vec::new();
        hand_over(result, || {
            let period = Some(count(nt, "nt")?).filter(|&given| given > 0);
            let system = borrow(evaluator, "the evaluator")?.system.with_time(period)?;
            system.check_expansion()?;
            let of_period = Warning::of_period(system.lattice().summary(), system.order());
            let callback = Callback { function: progress, context };
            let made = LdeEvaluator::new(system, callback, caller, &mut warnings);
            warnings.extend(of_period);
            made
        })?;
        Ok(messages(&warnings))
    })
}

/// Frees an evaluator. A null pointer is ignored.
///
/// # Safety
/// The evaluator must come from a function above, and no thread may use it again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_free(evaluator: *mut LdeEvaluator) {
    unsafe { take_back(evaluator) }
}

/// Tells how many parameters an evaluator takes.
///
/// # Safety
/// The evaluator must be live, and `result` valid for writing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_shape(evaluator: *const LdeEvaluator, result: *mut LdeShape) -> c_int {
    guard(|| unsafe {
        let evaluator = evaluator_of(evaluator)?;
        let layout = evaluator.model().layout();
        let shape = LdeShape {
            physical: layout.physical_count(),
            trial: layout.roles().len(),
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
        write(result, evaluator_of(evaluator)?.evaluate(quantity_of(quantity)?, physical, trial)?)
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
        evaluate(evaluator_of(evaluator)?, quantity_of(quantity)?, physical, trial, results)?;
        Ok(Vec::new())
    })
}
