//! The parameters and settings of a calculation, gathered call by call.

use std::ffi::{c_char, c_int, c_void};

use lattice_lde::system::{
    ExpandWave, FindCritical, FindTransition, FitExponents, Grid, IntoExact, Precision, Solve,
};
use lattice_lde::{Bias, Exact};

use crate::codes::{count, scheme_of};
use crate::pointers::{check_pointer, hand_over, read, take_back, text};
use crate::progress::{Callback, LdeProgress};
use crate::status::{Failure, guard};

/// Parameters by name, and settings. Each calculation reads the settings that apply to it.
#[derive(Clone, Debug)]
pub struct LdeRequest {
    pub(crate) grid: Grid,
    pub(crate) solve: Solve,
    pub(crate) critical: FindCritical,
    pub(crate) transition: FindTransition,
    pub(crate) window: Option<Exact>,
    pub(crate) bias: Bias,
    pub(crate) fields: Vec<f64>,
    pub(crate) wave: Option<ExpandWave>,
    pub(crate) precision: Precision,
    pub(crate) callback: Callback,
}

impl LdeRequest {
    pub(crate) fn new() -> Self {
        Self {
            grid: Grid::new(),
            solve: Solve::new(),
            critical: FindCritical::new(),
            transition: FindTransition::new(),
            window: None,
            bias: Bias::default(),
            fields: Vec::new(),
            wave: None,
            precision: Precision::DOUBLE,
            callback: Callback::NONE,
        }
    }

    pub(crate) fn exponents(&self) -> FitExponents {
        let fit = FitExponents::new(self.critical.clone());
        match &self.window {
            Some(window) => fit.window(window.clone()),
            None => fit,
        }
    }
}

/// # Safety
/// A pointer that is not null must come from `lde_request_new`, and be used by no other thread.
unsafe fn change(
    request: *mut LdeRequest,
    edit: impl FnOnce(&mut LdeRequest) -> Result<(), Failure>,
) -> c_int {
    guard(|| {
        check_pointer(request, 1, "the request")?;
        // SAFETY: checked above, and promised by the caller.
        edit(unsafe { &mut *request }).map(|()| Vec::new())
    })
}

/// Makes a request with no parameters, for the scheme `LDE_MINIMUM` in j, in double precision.
///
/// # Safety
/// `result` must be valid for writing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_request_new(result: *mut *mut LdeRequest) -> c_int {
    // SAFETY: here and below, the caller's promises are those that the helpers need.
    guard(|| unsafe { hand_over(result, || Ok(LdeRequest::new())).map(|()| Vec::new()) })
}

/// Frees a request. A null pointer is ignored.
///
/// # Safety
/// The request must come from `lde_request_new`, and no thread may use it again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_request_free(request: *mut LdeRequest) {
    unsafe { take_back(request) }
}

/// Sets a physical or trial parameter, such as "kappa", "source", "alpha" or "j". Those that are
/// not set take their defaults. "anisotropy", "mu" and "nt" give the lattice a time axis.
///
/// # Safety
/// The request must be live, and used by no other thread. Strings must end in NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_set(
    request: *mut LdeRequest,
    name: *const c_char,
    value: f64,
) -> c_int {
    unsafe { lde_set_values(request, name, &value, 1) }
}

/// Gives a parameter several values. A calculation runs for every combination, on all cores.
///
/// # Safety
/// As for `lde_set`, and the array must be as long as its count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_set_values(
    request: *mut LdeRequest,
    name: *const c_char,
    values: *const f64,
    count: usize,
) -> c_int {
    unsafe {
        change(request, |request| {
            let values = read(values, count, "values")?.iter().copied();
            request.grid = request.grid.clone().with(text(name, "the name")?, values)?;
            Ok(())
        })
    }
}

/// Sets a parameter to a number that no double holds, such as "1/3" or "ln2".
///
/// # Safety
/// The request must be live, and used by no other thread. Strings must end in NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_set_text(
    request: *mut LdeRequest,
    name: *const c_char,
    value: *const c_char,
) -> c_int {
    unsafe {
        change(request, |request| {
            let (name, value) = (text(name, "the name")?, text(value, "the value")?);
            request.grid = request.grid.clone().with(name, [value])?;
            Ok(())
        })
    }
}

/// Sets the values m of phi at which `LDE_POTENTIAL` works.
///
/// # Safety
/// The request must be live, and used by no other thread. The array must be as long as its count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_fields(
    request: *mut LdeRequest,
    values: *const f64,
    count: usize,
) -> c_int {
    unsafe {
        change(request, |request| {
            request.fields = read(values, count, "values")?.into();
            Ok(())
        })
    }
}

/// Has `LDE_SERIES_CHI` give chi at a wave such as "1/2,1/2,0", in the reciprocal vectors of the cell,
/// and `LDE_ESTIMATE` the structure factor there.
///
/// # Safety
/// The request must be live, and used by no other thread. Strings must end in NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_wave(request: *mut LdeRequest, wave: *const c_char) -> c_int {
    unsafe {
        change(request, |request| {
            request.wave = Some(ExpandWave::at(text(wave, "the wave")?.split(','))?);
            Ok(())
        })
    }
}

/// Sets the trial parameters to vary, such as "j,l". They must include j.
///
/// # Safety
/// The request must be live, and used by no other thread. Strings must end in NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_vary(request: *mut LdeRequest, names: *const c_char) -> c_int {
    unsafe {
        change(request, |request| {
            let names = text(names, "the list of names")?.split(',');
            request.solve = request.solve.clone().vary(names.clone());
            request.critical = request.critical.clone().vary(names);
            Ok(())
        })
    }
}

/// Names the parameter that `LDE_TRANSITION`, `LDE_CRITICAL` and `LDE_EXPONENTS` solve for, such as
/// "mu".
///
/// # Safety
/// The request must be live, and used by no other thread. Strings must end in NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_solve_for(request: *mut LdeRequest, name: *const c_char) -> c_int {
    unsafe {
        change(request, |request| {
            let name = text(name, "the name")?;
            request.critical = request.critical.clone().solve_for(name);
            request.transition = request.transition.clone().solve_for(name);
            Ok(())
        })
    }
}

/// Makes `LDE_TRANSITION` solve for this parameter too, at the point where its kind changes.
///
/// # Safety
/// The request must be live, and used by no other thread. Strings must end in NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_tricritical(request: *mut LdeRequest, name: *const c_char) -> c_int {
    unsafe {
        change(request, |request| {
            request.transition = request.transition.clone().tricritical(text(name, "the name")?);
            Ok(())
        })
    }
}

/// Makes `LDE_TRANSITION` take the first transition on the way from one value to another.
///
/// # Safety
/// The request must be live, and used by no other thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_between(request: *mut LdeRequest, from: f64, to: f64) -> c_int {
    unsafe {
        change(request, |request| {
            request.transition = request.transition.clone().between(from, to);
            Ok(())
        })
    }
}

/// Sets the scheme. `detail` is the quantity for `LDE_PMS`, the number of terms for `LDE_FAC`, and
/// otherwise 0.
///
/// # Safety
/// The request must be live, and used by no other thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_scheme(
    request: *mut LdeRequest,
    scheme: c_int,
    detail: c_int,
) -> c_int {
    unsafe {
        change(request, |request| {
            request.solve = request.solve.clone().scheme(scheme_of(scheme, detail)?);
            Ok(())
        })
    }
}

/// Confines a varied parameter.
///
/// # Safety
/// The request must be live, and used by no other thread. Strings must end in NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_bounds(
    request: *mut LdeRequest,
    name: *const c_char,
    low: f64,
    high: f64,
) -> c_int {
    unsafe {
        change(request, |request| {
            request.solve = request.solve.clone().bounds(text(name, "the name")?, low, high);
            Ok(())
        })
    }
}

/// Has `LDE_SOLVE` take phi and chi by finite differences too, with this step in J.
///
/// # Safety
/// The request must be live, and used by no other thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_epsilon(request: *mut LdeRequest, epsilon: f64) -> c_int {
    unsafe {
        change(request, |request| {
            request.solve = request.solve.clone().finite_differences(epsilon.into_exact()?);
            Ok(())
        })
    }
}

/// Sets the largest |kappa/kappa_c - 1| in the fits of `LDE_EXPONENTS`. The default, 1e-20, needs
/// `lde_precision`.
///
/// # Safety
/// The request must be live, and used by no other thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_window(request: *mut LdeRequest, window: f64) -> c_int {
    unsafe {
        change(request, |request| {
            request.window = Some(window.into_exact()?);
            Ok(())
        })
    }
}

/// Biases an extrapolation with a known critical point or correction exponent. 0 means unknown.
///
/// # Safety
/// The request must be live, and used by no other thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_bias(request: *mut LdeRequest, kappa_c: f64, theta: f64) -> c_int {
    unsafe {
        change(request, |request| {
            let known = |value: f64| (value != 0.0).then_some(value);
            (request.bias.kappa_c, request.bias.correction) = (known(kappa_c), known(theta));
            Ok(())
        })
    }
}

/// Works with a mantissa of `bits`, from 53 to 8192, and checks every result at a higher precision.
/// `lde_get_text` then gives only right digits: `digits` of them, or all if that is 0.
///
/// # Safety
/// The request must be live, and used by no other thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_precision(
    request: *mut LdeRequest,
    bits: c_int,
    digits: c_int,
) -> c_int {
    unsafe {
        change(request, |request| {
            let precision = Precision::checked(count(bits, "the number of bits")? as u32)?;
            request.precision = match count(digits, "the number of digits")? {
                0 => precision,
                digits => precision.with_digits(digits)?,
            };
            Ok(())
        })
    }
}

/// Sets the progress callback, or removes it if `progress` is null.
///
/// # Safety
/// The request must be live, and used by no other thread. `progress` must be safe to call with
/// `context` whenever the request is run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_on_progress(
    request: *mut LdeRequest,
    progress: LdeProgress,
    context: *mut c_void,
) -> c_int {
    unsafe {
        change(request, |request| {
            request.callback = Callback { function: progress, context };
            Ok(())
        })
    }
}
