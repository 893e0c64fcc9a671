//! A real magnet, as `lde magnet` takes it.

use std::ffi::{CString, c_char, c_int};

use lattice_lde::system::{Error, Expansions, Magnet, Material, MaterialBuilder};
use lattice_lde_codegen::find_lattice;

use crate::codes::{LDE_MAGNET, LDE_PARAMAGNET, count};
use crate::pointers::{borrow, hand_over, take_back, text};
use crate::request::LdeRequest;
use crate::run::{request_or_default, study};
use crate::status::{Failure, bad_input, guard};
use crate::table::{LdeTable, deliver};
use crate::wording::messages;

/// Classical Heisenberg spins with the exchange of a material.
pub struct LdeMagnet {
    magnet: Magnet,
    reading: CString,
}

/// The items of a list with commas, or none for a null pointer.
///
/// # Safety
/// A pointer that is not null must lead to a string that ends in NUL.
unsafe fn items<'a>(list: *const c_char, name: &str) -> Result<Vec<&'a str>, Failure> {
    // SAFETY: promised by the caller.
    Ok(if list.is_null() { Vec::new() } else { unsafe { text(list, name) }?.split(',').collect() })
}

/// # Safety
/// As for `lde_magnet_read`.
unsafe fn open(
    start: impl FnOnce() -> Result<MaterialBuilder, Failure>,
    [hamiltonian, moments]: [*const c_char; 2],
    order: c_int,
    result: *mut *mut LdeMagnet,
) -> c_int {
    // SAFETY: here and below, the caller's promises are those that the helpers need.
    guard(|| unsafe {
        let mut warnings = Vec::new();
        hand_over(result, || {
            let mut builder = start()?.moments(&items(moments, "the moments")?);
            if !hamiltonian.is_null() {
                let convention = text(hamiltonian, "the hamiltonian")?.parse();
                builder = builder.hamiltonian(convention.map_err(Error::from)?);
            }
            let material = builder.build().map_err(Error::from)?;
            warnings = messages(material.warnings());
            let order = Some(count(order, "the order")?).filter(|&given| given > 0);
            let magnet = Magnet::with_settings(material, order, Expansions::cached())?;
            Ok(LdeMagnet { reading: CString::new(magnet.to_string()).unwrap_or_default(), magnet })
        })?;
        Ok(warnings)
    })
}

/// Reads TB2J's exchange.out, VAMPIRE's .ucf, or a lattice file with weights in kelvin. The other
/// strings may be null: `mat` is the .mat of a .ucf, if it has another name; `hamiltonian` and `moments`
/// replace the file's own. An `order` of 0 is the default. It shares the cache of `lde`.
/// `lde_message` then has any doubts about the constants. On failure, `*result` is null.
///
/// # Safety
/// The strings must end in NUL, and `result` must be valid for writing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_magnet_read(
    file: *const c_char,
    mat: *const c_char,
    hamiltonian: *const c_char,
    moments: *const c_char,
    order: c_int,
    result: *mut *mut LdeMagnet,
) -> c_int {
    unsafe {
        let start = || {
            let builder = Material::builder().file(text(file, "the file")?);
            Ok(if mat.is_null() { builder } else { builder.mat(text(mat, "the .mat file")?) })
        };
        open(start, [hamiltonian, moments], order, result)
    }
}

/// The same for typed constants, such as "fcc", "0.606K,0.119K", "-2J" and "7/2". The `hamiltonian` is
/// the factor of S_i.S_j, with each pair counted once. `spins` and `moments` may be null.
///
/// # Safety
/// As for `lde_magnet_read`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_magnet_new(
    lattice: *const c_char,
    exchange: *const c_char,
    hamiltonian: *const c_char,
    spins: *const c_char,
    moments: *const c_char,
    order: c_int,
    result: *mut *mut LdeMagnet,
) -> c_int {
    unsafe {
        let start = || {
            let lattice = find_lattice(text(lattice, "the lattice")?, None).map_err(Error::from)?;
            let builder = Material::builder().lattice(lattice);
            Ok(builder
                .exchange(&items(exchange, "the exchange")?)
                .spins(&items(spins, "the spins")?))
        };
        open(start, [hamiltonian, moments], order, result)
    }
}

/// What was read, in UTF-8. It lives as long as the magnet, and is empty for a null one.
///
/// # Safety
/// The magnet must be live or null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_magnet_reading(magnet: *const LdeMagnet) -> *const c_char {
    unsafe { borrow(magnet, "the magnet") }.map_or(c"".as_ptr(), |magnet| magnet.reading.as_ptr())
}

/// Runs `LDE_MAGNET` or `LDE_PARAMAGNET`. The request may set "temperature" in kelvin and "field" in
/// tesla; without those, the one row is the transition. The rest is as for `lde_run`.
///
/// # Safety
/// The magnet and the request must be live, and `result` valid for writing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_magnet_run(
    magnet: *const LdeMagnet,
    calculation: c_int,
    request: *const LdeRequest,
    result: *mut *mut LdeTable,
) -> c_int {
    unsafe {
        deliver(result, |caller| {
            let magnet = &borrow(magnet, "the magnet")?.magnet;
            if ![LDE_MAGNET, LDE_PARAMAGNET].contains(&calculation) {
                return Err(bad_input(format!("{calculation} is not a calculation for a magnet")));
            }
            let table = magnet.table(calculation == LDE_PARAMAGNET);
            study(magnet.system(), &table, &request_or_default(request)?, caller)
        })
    }
}

/// Frees a magnet. A null pointer is ignored.
///
/// # Safety
/// The magnet must come from this library, and no thread may use it again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_magnet_free(magnet: *mut LdeMagnet) {
    unsafe { take_back(magnet) }
}
