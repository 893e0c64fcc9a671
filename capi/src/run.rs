//! Running a request.

use std::ffi::{c_char, c_int};

use lattice_lde::Series;
use lattice_lde::system::{
    Calculation, CriticalFormula, Error, EstimateState, EstimateWave, Evaluate, EvaluatePotential,
    EvaluateTerms, ExpandSeries, Extrapolate, FindStationary, Listing, PowerSeries, Study, System,
};
use lattice_lde_runtime::internal::Environment;

use crate::codes::*;
use crate::evaluator::LdeEvaluator;
use crate::pointers::{borrow, read, text};
use crate::request::LdeRequest;
use crate::status::{Failure, bad_input};
use crate::table::{LdeTable, deliver};

fn extrapolation(code: c_int, request: &LdeRequest) -> Result<Extrapolate, Failure> {
    let listing = match code {
        LDE_EXTRAPOLATE => Listing::Best,
        LDE_EXTRAPOLATE_METHODS => Listing::Methods,
        LDE_EXTRAPOLATE_SEQUENCE => Listing::Sequence,
        _ => return Err(bad_input(format!("{code} is not a calculation here"))),
    };
    Ok(Extrapolate::new().bias(request.bias).listing(listing))
}

/// # Safety
/// A pointer that is not null must lead to a live request.
pub(crate) unsafe fn request_or_default(request: *const LdeRequest) -> Result<LdeRequest, Failure> {
    if request.is_null() {
        return Ok(LdeRequest::new());
    }
    // SAFETY: promised by the caller.
    unsafe { borrow(request, "the request") }.cloned()
}

/// # Safety
/// The request's callback must be safe to call.
pub(crate) unsafe fn study(
    system: &System,
    calculation: &impl Calculation,
    request: &LdeRequest,
    caller: Environment,
) -> Result<LdeTable, Failure> {
    let study = Study::new(vec![system.clone()], request.grid.clone(), vec![request.precision]);
    // SAFETY: promised by the caller.
    Ok(unsafe { request.callback.watch(caller, |monitor| study.run(calculation, monitor)) }?.into())
}

/// Runs a calculation such as `LDE_SOLVE`, for up to 100000 combinations of the request's
/// parameters. A null `request` has only defaults. The table has the rows and fields that `lde`
/// prints, and must be freed.
///
/// With `LDE_NO_SOLUTION` or `LDE_CANCELLED` there may still be a table, of the cases that have an
/// answer. Without one, `*result` is null.
///
/// # Safety
/// The evaluator and the request must be live, and `result` valid for writing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_run(
    evaluator: *const LdeEvaluator,
    calculation: c_int,
    request: *const LdeRequest,
    result: *mut *mut LdeTable,
) -> c_int {
    // SAFETY: here and below, the caller's promises are those that the helpers need.
    unsafe {
        deliver(result, |caller| {
            let system = &borrow(evaluator, "the evaluator")?.system;
            let request = &request_or_default(request)?;
            match calculation {
                LDE_ESTIMATE => match request.wave.clone() {
                    Some(wave) => study(system, &EstimateWave::from(wave), request, caller),
                    None => study(system, &EstimateState, request, caller),
                },
                LDE_POTENTIAL => study(
                    system,
                    &EvaluatePotential::at(request.fields.iter().copied())?,
                    request,
                    caller,
                ),
                LDE_EVAL => study(system, &Evaluate, request, caller),
                LDE_EVAL_BY_ORDER => study(system, &EvaluateTerms, request, caller),
                LDE_SOLVE => study(system, &request.solve, request, caller),
                LDE_STATIONARY => {
                    study(system, &FindStationary(request.solve.clone()), request, caller)
                }
                LDE_CRITICAL => study(system, &request.critical, request, caller),
                LDE_TRANSITION => study(system, &request.transition, request, caller),
                LDE_EXPONENTS => study(system, &request.exponents(), request, caller),
                LDE_SERIES_LNZ => study(system, &ExpandSeries(Series::LnZ), request, caller),
                LDE_SERIES_CHI => match &request.wave {
                    Some(wave) => study(system, wave, request, caller),
                    None => study(system, &ExpandSeries(Series::Chi), request, caller),
                },
                LDE_SERIES_CHI4 => study(system, &ExpandSeries(Series::Chi4), request, caller),
                LDE_SERIES_MU2 => study(system, &ExpandSeries(Series::Mu2), request, caller),
                LDE_CRITICAL_IN_D => study(system, &CriticalFormula::IN_DIMENSION, request, caller),
                LDE_CRITICAL_IN_ALPHA => study(system, &CriticalFormula::IN_ALPHA, request, caller),
                LDE_CRITICAL_IN_BOTH => study(system, &CriticalFormula::IN_BOTH, request, caller),
                _ => study(system, &extrapolation(calculation, request)?, request, caller),
            }
        })
    }
}

/// Extrapolates your own `count` coefficients of chi, and of chi4 unless that is null. They are
/// text, such as "148" or "1412/3", since the approximants amplify rounding. `calculation` is
/// `LDE_EXTRAPOLATE` or one of its variants. The rest is as for `lde_run`.
///
/// # Safety
/// Each array must hold `count` strings that end in NUL. The request must be live, and `result`
/// valid for writing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_extrapolate_series(
    chi: *const *const c_char,
    chi4: *const *const c_char,
    count: usize,
    calculation: c_int,
    request: *const LdeRequest,
    result: *mut *mut LdeTable,
) -> c_int {
    unsafe {
        deliver(result, |_| {
            let series = |texts, name| -> Result<PowerSeries, Failure> {
                let texts: &[*const c_char] = read(texts, count, name)?;
                let terms = texts.iter().map(|&each| text(each, "a coefficient"));
                Ok(PowerSeries::from_terms(&terms.collect::<Result<Vec<_>, _>>()?))
            };
            let chi4 = if chi4.is_null() { None } else { Some(series(chi4, "chi4")?) };
            let chi = series(chi, "chi")?;
            let request = request_or_default(request)?;
            let calculation = extrapolation(calculation, &request)?;
            Ok(calculation.of_power_series(&chi, chi4.as_ref(), &[], request.precision)?.into())
        })
    }
}

/// `lde_extrapolate_series` for the files that `lde extrapolate --series` reads. `chi4` may be
/// null. `lde_message` then starts with a line on how each file was read.
///
/// # Safety
/// The paths must end in NUL. The request must be live, and `result` valid for writing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_extrapolate_files(
    chi: *const c_char,
    chi4: *const c_char,
    calculation: c_int,
    request: *const LdeRequest,
    result: *mut *mut LdeTable,
) -> c_int {
    unsafe {
        deliver(result, |_| {
            let series = |path, name| -> Result<PowerSeries, Failure> {
                Ok(PowerSeries::read(text(path, name)?).map_err(Error::from)?)
            };
            let chi4 = if chi4.is_null() { None } else { Some(series(chi4, "chi4")?) };
            let chi = series(chi, "chi")?;
            let request = request_or_default(request)?;
            let calculation = extrapolation(calculation, &request)?;
            let report =
                calculation.of_power_series(&chi, chi4.as_ref(), &[], request.precision)?;
            let notes: Vec<String> = [chi].iter().chain(&chi4).map(ToString::to_string).collect();
            Ok(LdeTable::from(report).with_note(notes.join("\n")))
        })
    }
}
