//! The integers that stand for choices.

use std::ffi::c_int;

use lattice_lde::{Quantity, Scheme};

use crate::status::{Failure, bad_input};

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

/// For `lde_open`: keep costly expansions in a folder.
pub const LDE_CACHE: c_int = 0;
/// For `lde_open`: read and write no file.
pub const LDE_NO_CACHE: c_int = 1;
/// For `lde_open`: take the expansion from a file that `lde expand` wrote.
pub const LDE_EXPANSION_FILE: c_int = 2;

/// For `lde_run`: what `lde eval` gives.
pub const LDE_EVAL: c_int = 0;
/// For `lde_run`: what `lde eval --by-order` gives.
pub const LDE_EVAL_BY_ORDER: c_int = 1;
/// For `lde_run`: what `lde solve` gives.
pub const LDE_SOLVE: c_int = 2;
/// For `lde_run`: what `lde stationary` gives.
pub const LDE_STATIONARY: c_int = 3;
/// For `lde_run`: what `lde critical` gives.
pub const LDE_CRITICAL: c_int = 4;
/// For `lde_run`: what `lde exponents` gives.
pub const LDE_EXPONENTS: c_int = 5;
/// For `lde_run`: the zero-field series of ln Z per site.
pub const LDE_SERIES_LNZ: c_int = 6;
/// For `lde_run`: the zero-field series of chi.
pub const LDE_SERIES_CHI: c_int = 7;
/// For `lde_run`: the zero-field series of chi4.
pub const LDE_SERIES_CHI4: c_int = 8;
/// For `lde_run` and `lde_extrapolate_series`: what `lde extrapolate` gives.
pub const LDE_EXTRAPOLATE: c_int = 9;
/// The same with a row for each method.
pub const LDE_EXTRAPOLATE_METHODS: c_int = 10;
/// The same with a row for each order.
pub const LDE_EXTRAPOLATE_SEQUENCE: c_int = 11;
/// For `lde_run`: kappa_c as a formula in the dimension.
pub const LDE_CRITICAL_IN_D: c_int = 12;
/// For `lde_run`: kappa_c of spin-1 as a formula in exp(-alpha).
pub const LDE_CRITICAL_IN_ALPHA: c_int = 13;
/// For `lde_run`: kappa_c of spin-1 as a formula in both.
pub const LDE_CRITICAL_IN_BOTH: c_int = 14;
/// For `lde_run`: what `lde estimate` gives.
pub const LDE_ESTIMATE: c_int = 15;
/// For `lde_run`: what `lde potential` gives, at the values set by `lde_fields`.
pub const LDE_POTENTIAL: c_int = 16;
/// For `lde_run`: the zero-field series of mu2.
pub const LDE_SERIES_MU2: c_int = 17;
/// For `lde_magnet_run`: what `lde magnet` gives.
pub const LDE_MAGNET: c_int = 18;
/// For `lde_magnet_run`: what `lde magnet --paramagnet` gives.
pub const LDE_PARAMAGNET: c_int = 19;
/// For `lde_run`: what `lde transition` gives.
pub const LDE_TRANSITION: c_int = 20;

pub(crate) fn quantity_of(code: c_int) -> Result<Quantity, Failure> {
    match code {
        LDE_FREE_ENERGY => Ok(Quantity::FreeEnergy),
        LDE_PHI => Ok(Quantity::Phi),
        LDE_CHI => Ok(Quantity::Chi),
        _ => Err(bad_input(format!("{code} is not a quantity"))),
    }
}

/// `detail` is the quantity of PMS, or the number of terms of FAC, where 0 stands for 1.
pub(crate) fn scheme_of(code: c_int, detail: c_int) -> Result<Scheme, Failure> {
    match (code, detail) {
        (LDE_MINIMUM, 0) => Ok(Scheme::Minimum),
        (LDE_GLOBAL, 0) => Ok(Scheme::Global),
        (LDE_PMS, _) => Ok(Scheme::Pms(quantity_of(detail)?)),
        (LDE_FAC, _) => Ok(Scheme::Fac { terms: count(detail, "the number of terms")?.max(1) }),
        (LDE_MEAN_FIELD, 0) => Ok(Scheme::MeanField),
        (_, 0) => Err(bad_input(format!("{code} is not a scheme"))),
        _ => Err(bad_input("only LDE_PMS and LDE_FAC take a detail")),
    }
}

pub(crate) fn count(value: c_int, name: &str) -> Result<usize, Failure> {
    usize::try_from(value).map_err(|_| bad_input(format!("{name} is negative")))
}
