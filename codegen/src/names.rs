//! Models and lattices by the names that people type.

use std::path::Path;

use lattice_lde_runtime::{Exact, Model};

use crate::error::{Error, Result};
use crate::files::{read_model, twice_spin};
use crate::lattice::Lattice;
use crate::material::lattice_of_any_file;

const DEFAULT_DIMENSION: usize = 3;
const SEPARATORS: [char; 4] = ['-', '_', ' ', '^'];

fn is_file(name: &str) -> bool {
    [".toml", ".out", ".ucf"].iter().any(|end| name.to_lowercase().ends_with(end))
        || Path::new(name).is_file()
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

/// A name without a final `-oN`, and that N. The name may be empty, as in `o4` or `O(4)`.
fn split_components(name: &str) -> Option<(&str, usize)> {
    let (rest, count) = name.trim().trim_end_matches(')').rsplit_once(['o', 'O'])?;
    let count = count.strip_prefix('(').unwrap_or(count);
    let count = count.parse().ok().filter(|_| count.bytes().all(|byte| byte.is_ascii_digit()))?;
    (rest.is_empty() || rest.ends_with(SEPARATORS))
        .then(|| (rest.trim_end_matches(SEPARATORS), count))
}

/// The model `ising`, `spin1`, `phi4`, `spin-3/2`, `xy`, `heisenberg`, `saw`, `vector-o5`, `phi4-o2`
/// or the like, in any case, or that of a TOML file.
pub fn find_model(name: &str) -> Result<Model> {
    find_model_with(name, None)
}

/// [`find_model`] with a number of components, which `vector` needs, and which any continuous
/// field of one component takes. For other models it must be their own.
pub fn find_model_with(name: &str, components: Option<usize>) -> Result<Model> {
    let (stem, own) = match split_components(name).filter(|_| !is_file(name)) {
        Some((stem, own)) => (if stem.is_empty() { "vector" } else { stem }, Some(own)),
        None => (name, None),
    };
    let components = match (own, components) {
        (Some(own), Some(given)) if own != given => return Err(clash(name, own, given)),
        _ => own.or(components),
    };
    let plain = stem.to_lowercase().replace(SEPARATORS, "");
    let model = match (plain.as_str(), named_spin(stem)) {
        ("ising", _) => Model::ising(),
        ("phi4" | "φ4" | "φ⁴", _) => Model::phi4(),
        (_, Some(2)) => Model::spin1(),
        (_, Some(twice_spin)) => Model::spin(twice_spin)?,
        // A file that has the name of a later model still opens.
        _ if is_file(stem) => read_model(stem)?,
        ("xy", _) => Model::xy(),
        ("heisenberg", _) => Model::heisenberg(),
        ("saw", _) => Model::saw(),
        ("vector", _) => Model::vector(components.ok_or_else(|| {
            Error::InvalidInput(
                "the model vector needs a number of components, as in vector-o5".into(),
            )
        })?)?,
        _ => {
            return Err(Error::InvalidInput(format!(
                "unknown model {name:?}; the models are ising, spin1, phi4, spin-1/2 to spin-255/2, \
                 xy, heisenberg, vector, saw, or a .toml file"
            )));
        }
    };
    model_with(model, components)
}

/// The model with a number of components that is given beside it, and so may not contradict its own.
#[doc(hidden)]
pub fn model_with(model: Model, components: Option<usize>) -> Result<Model> {
    match (model.components(), components) {
        (1, Some(given)) => Ok(model.with_components(given)?),
        (own, Some(given)) if own != given => Err(clash(model.name(), own, given)),
        _ => Ok(model),
    }
}

fn clash(name: &str, own: usize, given: usize) -> Error {
    Error::InvalidInput(format!("{name} has {own} components, so it cannot take {given}"))
}

/// A built-in lattice by its name in any case, or that of a TOML file or of [a material](crate::Material). A `dimension` must fit the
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
        // A file that has the name of a later lattice still opens.
        _ if is_file(name) => lattice_of_any_file(Path::new(name))?,
        "kagome" => Lattice::kagome(),
        "pyrochlore" => Lattice::pyrochlore(),
        "hcp" => Lattice::hcp(),
        _ => {
            return Err(Error::InvalidInput(format!(
                "unknown lattice {name:?}; the lattices are hypercubic, hypertetrahedral, square, \
                 cubic, triangular, fcc, bcc, honeycomb, diamond, kagome, pyrochlore, hcp, a .toml \
                 file, or an exchange file"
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
