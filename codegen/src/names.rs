//! Models and lattices by the names that people type.

use std::path::Path;

use lattice_lde_runtime::{Exact, Model};

use crate::error::{Error, Result};
use crate::files::{read_lattice, read_model, twice_spin};
use crate::lattice::Lattice;

const DEFAULT_DIMENSION: usize = 3;
const SEPARATORS: [char; 4] = ['-', '_', ' ', '^'];

fn is_file(name: &str) -> bool {
    name.to_lowercase().ends_with(".toml") || Path::new(name).is_file()
}

/// 2S, if the name is `spin` and then S. Halves may be spelled as generated modules spell them,
/// as in `spin_3_2`. No separator is ever dropped from between digits.
fn named_spin(name: &str) -> Option<u8> {
    let name = name.to_lowercase();
    let number = name.trim().strip_prefix("spin")?.trim_start_matches(SEPARATORS);
    let number = match number.split_once(['-', '_', ' ']) {
        Some((top, "2")) if top.bytes().all(|byte| byte.is_ascii_digit()) => &format!("{top}/2"),
        _ => number,
    };
    twice_spin(number.parse::<Exact>().ok()?.as_ratio()?)
}

/// The model `ising`, `spin1`, `phi4`, `spin-3/2` or the like, in any case, or that of a TOML file.
pub fn find_model(name: &str) -> Result<Model> {
    let plain = name.to_lowercase().replace(SEPARATORS, "");
    match (plain.as_str(), named_spin(name)) {
        ("ising", _) => Ok(Model::ising()),
        ("phi4" | "φ4" | "φ⁴", _) => Ok(Model::phi4()),
        (_, Some(2)) => Ok(Model::spin1()),
        (_, Some(twice_spin)) => Ok(Model::spin(twice_spin)?),
        _ if is_file(name) => read_model(name),
        _ => Err(Error::InvalidInput(format!(
            "unknown model {name:?}; the models are ising, spin1, phi4, spin-1/2 to spin-255/2, \
             or a .toml file"
        ))),
    }
}

/// A built-in lattice by its name in any case, or that of a TOML file. A `dimension` must fit the
/// lattice; without one, `hypercubic` and `hypertetrahedral` have three.
pub fn find_lattice(name: &str, dimension: Option<usize>) -> Result<Lattice> {
    let lattice = match name.to_lowercase().as_str() {
        "hypercubic" => Lattice::hypercubic(dimension.unwrap_or(DEFAULT_DIMENSION))?,
        "hypertetrahedral" => Lattice::hypertetrahedral(dimension.unwrap_or(DEFAULT_DIMENSION))?,
        "square" => Lattice::hypercubic(2)?,
        "cubic" | "sc" => Lattice::hypercubic(3)?,
        "triangular" => Lattice::hypertetrahedral(2)?,
        "fcc" => Lattice::hypertetrahedral(3)?,
        "bcc" => Lattice::bcc(),
        "honeycomb" => Lattice::honeycomb(),
        "diamond" => Lattice::diamond(),
        _ if is_file(name) => read_lattice(name)?,
        _ => {
            return Err(Error::InvalidInput(format!(
                "unknown lattice {name:?}; the lattices are hypercubic, hypertetrahedral, square, \
                 cubic, triangular, fcc, bcc, honeycomb, diamond, or a .toml file"
            )));
        }
    };
    match dimension.filter(|&dimension| dimension != lattice.summary().dimension) {
        Some(dimension) => {
            Err(Error::InvalidInput(format!("dimension {dimension} does not fit the {lattice}")))
        }
        None => Ok(lattice),
    }
}
