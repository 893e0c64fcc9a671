//! Laboratory units, and the conventions in which exchange constants are given.

use std::fmt;
use std::str::FromStr;

use lattice_lde_runtime::Exact;

use crate::error::Error;

/// 1 meV in kelvin.
pub const KELVIN_PER_MEV: f64 = 11.604518;
/// μ_B × 1 T in kelvin.
pub const KELVIN_PER_BOHR_TESLA: f64 = 0.67171382;
/// μ_B in J/T.
pub(super) const BOHR_MAGNETON: f64 = 9.2740101e-24;
const MEV_PER_MRY: f64 = 13.605693;

/// A unit of energy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Unit {
    pub name: &'static str,
    pub kelvin: f64,
}

impl Unit {
    pub const KELVIN: Self = Self { name: "K", kelvin: 1.0 };
    pub const MEV: Self = Self { name: "meV", kelvin: KELVIN_PER_MEV };
    pub const JOULE: Self = Self { name: "J", kelvin: 1.0 / 1.380649e-23 };
    /// A name stands before any that it ends with.
    const ALL: [Self; 6] = [
        Self::KELVIN,
        Self::MEV,
        Self { name: "eV", kelvin: 1e3 * KELVIN_PER_MEV },
        Self { name: "mRy", kelvin: MEV_PER_MRY * KELVIN_PER_MEV },
        Self { name: "Ry", kelvin: 1e3 * MEV_PER_MRY * KELVIN_PER_MEV },
        Self::JOULE,
    ];

    pub fn named(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|unit| unit.name.eq_ignore_ascii_case(name.trim()));
        found.ok_or_else(|| format!("unknown unit {name:.20?}; use K, meV, eV, mRy, Ry or J"))
    }

    /// An energy such as `0.606K`, in kelvin, with its unit.
    pub fn read(text: &str) -> Result<(f64, Self), String> {
        let digits = text.trim().trim_end_matches(char::is_alphabetic);
        let name = &text.trim()[digits.len()..];
        if name.is_empty() {
            return Err(format!("the constant {text:.40?} needs a unit: K, meV, mRy or J"));
        }
        let unit = Self::named(name)?;
        Ok((read_number(digits)? * unit.kelvin, unit))
    }
}

/// A number as it is typed, which may be a fraction.
pub(super) fn read_number(text: &str) -> Result<f64, String> {
    text.parse::<Exact>().map(|number| number.to_real(53)).map_err(|error| error.to_string())
}

/// The factor of S_i · S_j in H, with each pair counted once. It parses from `J`, `-J`, `2J` or `-2J`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hamiltonian {
    /// J: a positive constant is antiferromagnetic.
    J,
    /// −J, as in VAMPIRE.
    MinusJ,
    /// 2J.
    TwoJ,
    /// −2J, as in TB2J, whose sum has both directions of a pair.
    MinusTwoJ,
}

impl Hamiltonian {
    pub(super) fn factor(self) -> f64 {
        match self {
            Self::J => 1.0,
            Self::MinusJ => -1.0,
            Self::TwoJ => 2.0,
            Self::MinusTwoJ => -2.0,
        }
    }
}

impl fmt::Display for Hamiltonian {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::J => "J",
            Self::MinusJ => "-J",
            Self::TwoJ => "2J",
            Self::MinusTwoJ => "-2J",
        })
    }
}

impl FromStr for Hamiltonian {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let plain = text.replace('−', "-").replace([' ', '+', '*'], "");
        let all = [Self::J, Self::MinusJ, Self::TwoJ, Self::MinusTwoJ];
        all.into_iter().find(|each| each.to_string().eq_ignore_ascii_case(&plain)).ok_or_else(
            || {
                Error::InvalidInput(format!(
                    "the hamiltonian must be J, -J, 2J or -2J, not {text:.20?}"
                ))
            },
        )
    }
}
