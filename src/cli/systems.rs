//! From the text of the options to models, lattices and systems.

use std::path::Path;

use crate::Model;
use crate::system::{Expansions, OrderRule, Study, System};
use lattice_lde_codegen::{
    Expansion, Lattice, MAX_DIMENSION, MAX_ORDER, find_lattice, find_model_with,
};

use crate::cli::failure::{Result, refuse};
use crate::cli::options::{LatticeOptions, SystemOptions};
use crate::cli::terminal::{report, with_progress};
use crate::cli::values;

const DEFAULT_ORDER: usize = 7;
const INFINITE: [&str; 4] = ["inf", "infinite", "infinity", "∞"];

/// A list of names, or one file whose name may hold a comma.
fn items(text: &str) -> Vec<&str> {
    if Path::new(text).is_file() { vec![text] } else { text.split(',').map(str::trim).collect() }
}

impl LatticeOptions {
    pub fn orders(&self) -> Result<Vec<usize>> {
        match &self.order {
            Some(text) => values::integers("--order", text, 1..=MAX_ORDER),
            None => Ok(vec![DEFAULT_ORDER]),
        }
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
        let mut lattices = Vec::new();
        let highest =
            self.orders()?.into_iter().max().filter(|_| self.order.is_some()).unwrap_or(1);
        for name in items(self.lattice.as_deref().unwrap_or("hypercubic")) {
            for &dimension in &dimensions {
                for lattice in self.variants(find_lattice(name, dimension)?)? {
                    lattice.check_order(highest)?;
                    lattices.push(lattice);
                }
            }
        }
        Ok(lattices)
    }

    /// The lattice with any shells, and with each N_t that is given.
    fn variants(&self, mut lattice: Lattice) -> Result<Vec<Lattice>> {
        if let Some(shells) = &self.shells {
            lattice = lattice.with_shells(&shells.split(',').collect::<Vec<_>>())?;
        }
        let Some(text) = &self.nt else { return Ok(vec![lattice]) };
        let mut lattices = Vec::new();
        for item in text.split(',') {
            if INFINITE.contains(&item.trim().to_lowercase().as_str()) {
                lattices.push(lattice.with_time(None)?);
                continue;
            }
            for period in values::integers("--nt", item, 2..=Lattice::MAX_PERIOD)? {
                lattices.push(lattice.with_time(Some(period))?);
            }
            Study::check_size(lattices.len())?;
        }
        Ok(lattices)
    }

    /// The lattice and the order, for a command that takes no list of them.
    pub fn single(&self) -> Result<(Lattice, usize)> {
        match (&self.lattices()?[..], &self.orders()?[..]) {
            ([lattice], &[order]) => Ok((lattice.clone(), order.min(lattice.max_order()))),
            _ => refuse("this command takes a single lattice, dimension, nt and order"),
        }
    }
}

impl SystemOptions {
    fn models(&self) -> Result<Vec<Model>> {
        let Some(text) = &self.model else {
            return refuse(
                "--model is required: ising, spin1, phi4, spin-3/2 and the like, xy, heisenberg, \
                 vector, saw, or a .toml file",
            );
        };
        let counts: Vec<Option<usize>> = match &self.components {
            Some(text) => values::integers("--components", text, 1..=Model::MAX_COMPONENTS)?
                .into_iter()
                .map(Some)
                .collect(),
            None => vec![None],
        };
        let mut models = Vec::new();
        for name in items(text) {
            if counts == [None] && name.eq_ignore_ascii_case("vector") && !Path::new(name).is_file()
            {
                return refuse("--model vector needs --components");
            }
            for &components in &counts {
                models.push(find_model_with(name, components)?);
            }
        }
        Ok(models)
    }

    /// Every combination of the models, lattices and orders.
    pub fn systems(&self) -> Result<Vec<System>> {
        self.systems_or_at(System::usual_order)
    }

    /// The same, with another order where none is given.
    pub fn systems_or_at(&self, default_order: OrderRule) -> Result<Vec<System>> {
        self.systems_on(None, default_order)
    }

    /// The same, with any lattice in place of that of the options.
    pub fn systems_on(
        &self,
        lattice: Option<Lattice>,
        default_order: OrderRule,
    ) -> Result<Vec<System>> {
        let models = self.models()?;
        let orders = self.lattice.orders()?;
        let mut expansions =
            if self.no_cache { Expansions::uncached() } else { Expansions::cached() };
        if let Some(path) = &self.expansion {
            expansions = expansions.with_file(path)?;
        }
        // A file for a built-in lattice need not have the lattice named again.
        let is_named = self.lattice.lattice.is_some() || self.lattice.dim.is_some();
        let lattices = match lattice.or(expansions.lattice().filter(|_| !is_named)) {
            Some(lattice) => self.lattice.variants(lattice)?,
            None => self.lattice.lattices()?,
        };
        Study::check_size(
            models.len().saturating_mul(lattices.len()).saturating_mul(orders.len()),
        )?;
        let mut systems = Vec::new();
        for model in &models {
            for lattice in &lattices {
                for &order in &orders {
                    // Every file reaches order 1.
                    let given = self.lattice.order.as_ref().map(|_| order);
                    let system = System::new(model.clone(), lattice.clone(), given.unwrap_or(1))?;
                    let system = system.with_expansions(expansions.clone())?;
                    systems.push(match given {
                        Some(_) => system,
                        None => system.with_default_order(default_order)?,
                    });
                }
            }
        }
        Ok(systems)
    }
}

/// A system's expansion, with progress and any trouble with the cache on the terminal.
pub fn expansion(system: &System) -> Result<Expansion> {
    let expansion = with_progress(|monitor| system.expansion(monitor))?;
    for warning in system.expansions().take_warnings() {
        report("warning", warning);
    }
    Ok(expansion)
}
