//! Models and lattices from TOML files. `docs/files.md` has the formats.

use std::path::Path;

use lattice_lde_runtime::{BigRational, Field, Model, Term};
use num_traits::{One, ToPrimitive};

use super::document::{self, Parsed, Table, Value};
use super::text::{read_text, too_large, with_plain_spaces};
use crate::error::{Error, Result};
use crate::lattice::{Bond, Lattice, MAX_DIMENSION, Placement, WEIGHT_RULE, read_weight};

const MAX_BYTES: u64 = 4 << 20;

/// Reads a model from a TOML file of up to 4 MiB.
pub fn read_model(path: impl AsRef<Path>) -> Result<Model> {
    model(&read_definition(path.as_ref())?).map_err(Error::in_file(path.as_ref()))
}

/// Reads a lattice from a TOML file of up to 4 MiB.
pub fn read_lattice(path: impl AsRef<Path>) -> Result<Lattice> {
    lattice_in_file(path.as_ref(), &read_definition(path.as_ref())?)
}

/// The same from the text that has been read from it.
pub(crate) fn lattice_in_file(path: &Path, text: &str) -> Result<Lattice> {
    if text.len() as u64 > MAX_BYTES {
        return Err(too_large(path, MAX_BYTES));
    }
    lattice(text).map_err(Error::in_file(path))
}

/// A model from the text of its TOML file.
pub fn parse_model(text: &str) -> Result<Model> {
    model(text).map_err(Error::InvalidInput)
}

/// A lattice from the text of its TOML file.
pub fn parse_lattice(text: &str) -> Result<Lattice> {
    lattice(text).map_err(Error::InvalidInput)
}

/// The text of a model's or a lattice's file, whatever its encoding.
#[doc(hidden)]
pub fn read_definition(path: &Path) -> Result<String> {
    read_text(path, MAX_BYTES)
}

fn model(text: &str) -> Parsed<Model> {
    parse(text, &["name", "field", "components", "spin", "values", "weights", "term"], |table| {
        let terms = table.optional("term").map_or(Ok(Vec::new()), |terms| terms.list(term))?;
        let name = table.required("name")?.word()?;
        let field = field(table)?;
        let components = table.optional("components").map_or(Ok(1), Value::integer)?;
        let model = match field {
            Field::UnitVector if !terms.is_empty() => {
                return Err(table.required("term")?.error("is constant for a unit vector"));
            }
            Field::UnitVector => Model::unit_vector(&name, components),
            _ => {
                Model::new(&name, field, terms).and_then(|model| model.with_components(components))
            }
        };
        model.map_err(|error| error.to_string())
    })
}

fn lattice(text: &str) -> Parsed<Lattice> {
    let keys = ["name", "dimension", "sites", "bonds", "couplings", "vectors", "positions"];
    parse(text, &keys, |table| {
        let mut lattice = without_defaults(table)?;
        for (name, value) in table.optional("couplings").map_or(Ok(Vec::new()), Value::entries)? {
            let with_default = lattice.with_default(name, value.number()?);
            lattice = with_default.map_err(|_| value.error("is the weight of no bond"))?;
        }
        Ok(lattice)
    })
}

fn without_defaults(table: &Table) -> Parsed<Lattice> {
    let (name, dimension) =
        (table.required("name")?.word()?, table.required("dimension")?.integer()?);
    let sites = table.required("sites")?.list(Value::word)?;
    let bonds = table.required("bonds")?.list(bond)?;
    if table.optional("vectors").or(table.optional("positions")).is_none() {
        return Lattice::new(&name, dimension, &sites, &bonds).map_err(|error| error.to_string());
    }
    let points = |key: &str| {
        table.required(key)?.list(|row| row.list(|value| Ok(value.number()?.to_real(53))))
    };
    let positions = match table.optional("positions") {
        None if sites.len() == 1 => vec![vec![0.0; dimension.min(MAX_DIMENSION)]],
        _ => points("positions")?,
    };
    let placement = Placement { vectors: points("vectors")?, positions, heights: Vec::new() };
    Lattice::of_crystal(&name, dimension, &sites, &bonds, placement)
        .map_err(|error| error.to_string())
}

fn parse<T>(text: &str, keys: &[&'static str], build: impl Fn(&Table) -> Parsed<T>) -> Parsed<T> {
    let text = &with_plain_spaces(text);
    build(&Value::root(text, &document::parse(text)?).table(keys)?)
}

/// 2S, if S is one of 1/2, 1, 3/2, … 255/2.
pub(crate) fn twice_spin(spin: &BigRational) -> Option<u8> {
    let twice = spin + spin;
    twice.to_u8().filter(|&n| n > 0 && twice.is_integer())
}

fn field(table: &Table) -> Parsed<Field> {
    match ["field", "spin", "values", "weights"].map(|key| table.optional(key)) {
        [Some(field), None, None, None] => match field.word()?.to_lowercase().as_str() {
            "real" => Ok(Field::Continuous),
            "unit" => Ok(Field::UnitVector),
            _ => Err(field.error("must be \"real\" or \"unit\"")),
        },
        [None, Some(spin), None, None] => {
            let field = twice_spin(&spin.fraction()?).map(Field::spin);
            field.ok_or_else(|| spin.error("must be one of 1/2, 1, 3/2, … 255/2"))
        }
        [None, None, Some(values), weights] => {
            let values = values.list(Value::fraction)?;
            let Some(weights) = weights else {
                return Ok(Field::Discrete(
                    values.into_iter().map(|value| (value, BigRational::one())).collect(),
                ));
            };
            match weights.list(Value::fraction)? {
                listed if listed.len() == values.len() => {
                    Ok(Field::Discrete(values.into_iter().zip(listed).collect()))
                }
                listed => Err(weights.error(&format!(
                    "has {} entries for {} values",
                    listed.len(),
                    values.len()
                ))),
            }
        }
        _ => {
            Err("give exactly one of `field`, `spin` and `values`; `weights` goes with `values`"
                .into())
        }
    }
}

fn term(value: Value) -> Parsed<Term> {
    let table = value.table(&["power", "coupling", "trial", "default"])?;
    let mut term =
        Term::new(table.required("power")?.integer()?, &table.required("coupling")?.word()?);
    if let Some(trial) = table.optional("trial") {
        term = term.with_trial(&trial.word()?);
    }
    if let Some(default) = table.optional("default") {
        term = term.with_default(default.number()?);
    }
    Ok(term)
}

fn bond(value: Value) -> Parsed<Bond> {
    let table = value.table(&["from", "to", "offset", "weight"])?;
    let offset = table.required("offset")?.list(Value::integer)?;
    let bond = Bond::new(&table.required("from")?.word()?, &table.required("to")?.word()?, &offset);
    let Some(weight) = table.optional("weight") else { return Ok(bond) };
    read_weight(&weight.word()?).map_err(|_| weight.error(&format!("must be {WEIGHT_RULE}")))?;
    Ok(bond.with_weight(&weight.word()?))
}
