//! From names and files to models, lattices, expansions and evaluators.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use lattice_lde::{Evaluator, Float, Model};
use lattice_lde_codegen::{
    Cache, Expansion, Lattice, MAX_DIMENSION, MAX_ORDER, find_lattice, find_model,
};

use crate::failure::{Failure, Result, refuse};
use crate::options::{LatticeOptions, SystemOptions};
use crate::table::{Cell, Row};
use crate::terminal::{Progress, report};
use crate::values::{self, MAX_ROWS, too_many_rows};

const DEFAULT_ORDER: &str = "7";

/// A list of names, or one file whose name may hold a comma.
fn items(text: &str) -> Vec<&str> {
    if Path::new(text).is_file() { vec![text] } else { text.split(',').map(str::trim).collect() }
}

impl LatticeOptions {
    pub fn orders(&self) -> Result<Vec<usize>> {
        values::integers("--order", self.order.as_deref().unwrap_or(DEFAULT_ORDER), 1..=MAX_ORDER)
    }

    pub fn has_symbolic_dimension(&self) -> bool {
        self.dim.as_ref().is_some_and(|dim| dim.trim().eq_ignore_ascii_case("d"))
    }

    /// The lattices, each of which can reach all the orders.
    pub fn lattices(&self) -> Result<Vec<Lattice>> {
        if self.has_symbolic_dimension() {
            return refuse("--dim d works only with `lde critical`");
        }
        let dimensions: Vec<Option<usize>> = match &self.dim {
            Some(text) => {
                values::integers("--dim", text, 1..=MAX_DIMENSION)?.into_iter().map(Some).collect()
            }
            None => vec![None],
        };
        let (mut lattices, highest) = (Vec::new(), self.orders()?.into_iter().max().unwrap_or(1));
        for name in items(self.lattice.as_deref().unwrap_or("hypercubic")) {
            for &dimension in &dimensions {
                let lattice = find_lattice(name, dimension)?;
                lattice.check_order(highest)?;
                lattices.push(lattice);
            }
        }
        Ok(lattices)
    }

    /// The lattice and the order, for a command that takes no list of them.
    pub fn single(&self) -> Result<(Lattice, usize)> {
        match (&self.lattices()?[..], &self.orders()?[..]) {
            ([lattice], &[order]) => Ok((lattice.clone(), order)),
            _ => refuse("this command takes a single lattice, dimension and order"),
        }
    }
}

pub fn lattice_columns(lattice: &lattice_lde::LatticeSummary, order: usize) -> Row {
    Row::new()
        .with("lattice", lattice.name.as_str())
        .with("dim", lattice.dimension)
        .with("order", order)
}

/// A model on a lattice to some order.
#[derive(Clone, Debug)]
pub struct System {
    pub model: Model,
    pub lattice: Lattice,
    pub order: usize,
}

impl System {
    pub fn columns(&self) -> Row {
        Row::new()
            .with("model", self.model.name())
            .join(lattice_columns(self.lattice.summary(), self.order))
    }

    fn compiled(&self) -> Result<Option<Evaluator>> {
        let dimension = self.lattice.summary().dimension;
        let found = lattice_lde::compiled(&self.model, dimension, self.order)?;
        Ok(found.filter(|_| self.lattice.is_hypercubic()))
    }
}

/// The selected systems, and the source of their expansions.
pub struct Systems {
    pub all: Vec<System>,
    given: Option<Expansion>,
    cache: Option<Cache>,
    /// For each lattice met so far, its expansion to the highest order selected.
    expansions: Mutex<Vec<(Lattice, Expansion)>>,
}

impl SystemOptions {
    pub fn models(&self) -> Result<Vec<Model>> {
        let missing = || {
            Failure::BadInput(
                "--model is required: ising, spin1, phi4, spin-3/2 and the like, or a .toml file"
                    .into(),
            )
        };
        items(self.model.as_deref().ok_or_else(missing)?)
            .into_iter()
            .map(|name| Ok(find_model(name)?))
            .collect()
    }
}

fn cache_folder() -> Option<PathBuf> {
    let chosen = std::env::var_os("LDE_CACHE_DIR").filter(|folder| !folder.is_empty());
    chosen.map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("lattice-lde")))
}

impl Systems {
    pub fn new(options: &SystemOptions) -> Result<Self> {
        let models = options.models()?;
        let mut selection = options.lattice.clone();
        let given = options.expansion.as_ref().map(Expansion::load).transpose()?;
        if let (Some(given), None, None) = (&given, &selection.lattice, &selection.dim) {
            // A file for a built-in lattice need not have the lattice named again.
            let (name, dimension) = (&given.lattice().name, given.lattice().dimension);
            if find_lattice(name, Some(dimension)).is_ok() {
                (selection.lattice, selection.dim) =
                    (Some(name.clone()), Some(dimension.to_string()));
            }
        }
        let (lattices, orders) = (selection.lattices()?, selection.orders()?);
        if models.len() * lattices.len() * orders.len() > MAX_ROWS {
            return too_many_rows();
        }
        let mut all = Vec::new();
        for (model, lattice) in
            models.iter().flat_map(|model| lattices.iter().map(move |lattice| (model, lattice)))
        {
            all.extend(orders.iter().map(|&order| System {
                model: model.clone(),
                lattice: lattice.clone(),
                order,
            }));
        }
        if let (Some(given), Some(path)) = (&given, &options.expansion) {
            for system in &all {
                given
                    .restricted(&system.lattice, system.order)
                    .map_err(|e| Failure::from(e).about(&path.display().to_string()))?;
            }
        }
        let cache = cache_folder().filter(|_| !options.no_cache).map(Cache::new);
        Ok(Self { all, given, cache, expansions: Mutex::default() })
    }

    /// Call this from one thread at a time: it keeps all the cores busy itself.
    pub fn expansion(&self, system: &System) -> Result<Expansion> {
        let System { lattice, order, .. } = system;
        if let Some(given) = &self.given {
            return Ok(given.restricted(lattice, *order)?);
        }
        let mut expansions = self.expansions.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = expansions.iter().find(|(known, _)| known == lattice) {
            return Ok(known.restricted(lattice, *order)?);
        }
        let highest = self.all.iter().map(|system| system.order).max().unwrap_or(*order);
        let progress = Progress::new(format!("expanding to order {highest}"));
        let full = match &self.cache {
            Some(cache) => {
                let warn = |error| report("warning", format!("bypassing the cache: {error}"));
                cache.expansion(lattice, highest, |fraction| progress.set(fraction), warn)?
            }
            None => Expansion::of_shard(
                lattice,
                highest,
                lattice_lde_codegen::Shard::WHOLE,
                |fraction| progress.set(fraction),
            )?,
        };
        expansions.push((lattice.clone(), full.clone()));
        Ok(full.restricted(lattice, *order)?)
    }

    /// The compiled-in evaluator if there is one, and else the interpreter.
    pub fn engine(&self, system: &System) -> Result<Engine> {
        let double = match system.compiled()?.filter(|_| self.given.is_none()) {
            Some(compiled) => compiled,
            None => self.expansion(system)?.interpreter(&system.model)?,
        };
        Ok(Engine { double, precise: Mutex::default() })
    }
}

/// An evaluator at every precision that is asked of it.
pub struct Engine {
    pub double: Evaluator,
    precise: Mutex<HashMap<u32, Evaluator<Float>>>,
}

impl Engine {
    pub fn with_bits(&self, bits: u32) -> Result<Evaluator<Float>> {
        let mut precise = self.precise.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = precise.get(&bits) {
            return Ok(known.clone());
        }
        let evaluator = self.double.with_precision(bits)?;
        precise.insert(bits, evaluator.clone());
        Ok(evaluator)
    }

    pub fn name(&self) -> Cell {
        if self.double.is_compiled() { "compiled" } else { "interpreted" }.into()
    }
}
