//! The driver: lattice → expansion → programs → source.

use std::path::{Path, PathBuf};

use lattice_lde_runtime::Model;
use lattice_lde_runtime::internal::map_in_parallel;

use crate::emit::{self, Module, Statistics};
use crate::error::{Error, Result};
use crate::expansion::{Expansion, ExpansionKind};
use crate::files::write_atomically;
use crate::lattice::Lattice;
use crate::material::Material;
use crate::program::{specialise, specialise_potential};

const FILE_NAME: &str = "lde.rs";

/// Generated Rust.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Source {
    /// The text: one `pub mod` for each evaluator.
    pub text: String,
    /// The cost of every function in it.
    pub statistics: Vec<Statistics>,
}

/// Generates an evaluator for every combination of its models, lattices and orders.
///
/// Each goes in a module named like `phi4_d3_order7`, or `ising_bcc_d3_order9` on a lattice other
/// than the hypercubic one, or `phi4_o2_d3_order7` with two components. A lattice
/// [with a time axis](Lattice::with_time) gives `xy_d3_time_order7`, or `xy_d3_nt4_order7` if it is
/// periodic. See the [crate documentation](crate) for the recipe.
#[derive(Clone, Debug, Default)]
pub struct Builder {
    models: Vec<Model>,
    lattices: Vec<Lattice>,
    orders: Vec<usize>,
    trial: Option<Vec<String>>,
    expansions: Vec<Expansion>,
    runtime_path: Option<String>,
    index: Option<String>,
    max_vector_order: Option<usize>,
}

impl Builder {
    /// A builder with nothing selected.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a model.
    pub fn model(mut self, model: Model) -> Self {
        self.models.push(model);
        self
    }

    /// Adds a lattice.
    pub fn lattice(mut self, lattice: Lattice) -> Self {
        self.lattices.push(lattice);
        self
    }

    /// Adds the Heisenberg model and [the material's lattice](Material::lattice), so that κ = 1/T in
    /// kelvin. The source is −μB/T, with one moment μ for all atoms.
    pub fn material(self, material: &Material) -> Result<Self> {
        let has_model = self.models.contains(&Model::heisenberg());
        let builder = if has_model { self } else { self.model(Model::heisenberg()) };
        Ok(builder.lattice(material.lattice()?))
    }

    /// Adds an order.
    pub fn order(mut self, order: usize) -> Self {
        self.orders.push(order);
        self
    }

    /// Keeps only these trial parameters, which gives cheaper code. By default all are kept.
    pub fn trial(mut self, names: &[impl AsRef<str>]) -> Self {
        self.trial = Some(names.iter().map(|name| name.as_ref().into()).collect());
        self
    }

    /// Uses a ready expansion, such as one from [`Expansion::load`], and does not enumerate its
    /// lattice again. It must match one of the lattices, reach the highest order, and be of a kind
    /// that one of the models takes.
    pub fn expansion(mut self, expansion: Expansion) -> Self {
        self.expansions.push(expansion);
        self
    }

    /// Leaves out the higher orders for models of several components.
    #[doc(hidden)]
    pub fn max_vector_order(mut self, order: usize) -> Self {
        self.max_vector_order = Some(order);
        self
    }

    /// The path by which generated code reaches the runtime crate, if it is not
    /// `::lattice_lde_runtime`.
    pub fn runtime_path(mut self, path: &str) -> Self {
        self.runtime_path = Some(path.into());
        self
    }

    /// Also emits a private constant of this name that lists the model label, dimension, order and
    /// constructor of each evaluator.
    pub fn index(mut self, name: &str) -> Self {
        self.index = Some(name.into());
        self
    }

    /// Writes `lde.rs` in a build script's `OUT_DIR`, and returns its path.
    pub fn compile(&self) -> Result<PathBuf> {
        let folder = std::env::var_os("OUT_DIR").ok_or_else(|| {
            Error::InvalidInput("OUT_DIR is not set: outside a build script, use write_to".into())
        })?;
        let path = Path::new(&folder).join(FILE_NAME);
        self.write_to(&path).map(|()| path)
    }

    /// Writes the source to a file, unless the file already holds it.
    pub fn write_to(&self, path: impl AsRef<Path>) -> Result<()> {
        let text = self.generate()?.text;
        if std::fs::read(&path).is_ok_and(|old| old == text.as_bytes()) {
            Ok(())
        } else {
            write_atomically(path, text.as_bytes())
        }
    }

    /// Generates the source. The same selection always gives the same bytes, unless its weights
    /// [are rounded](lattice_lde_runtime::LatticeSummary::is_rounded).
    pub fn generate(&self) -> Result<Source> {
        let runtime = self.runtime_path.as_deref().unwrap_or("::lattice_lde_runtime").trim();
        emit::check_path(runtime)?;
        let index = self.index.as_deref().map(str::trim);
        index.map(emit::check_identifier).transpose()?;
        let models = self.selected_models()?;
        let expansions = self.selected_expansions(&models)?;
        let mut targets = Vec::new();
        for model in &models {
            for (kind, expansion) in &expansions {
                let model = expansion.fit(model);
                if *kind == ExpansionKind::of_model(&model) {
                    targets.push((model, expansion));
                }
            }
        }
        let modules = map_in_parallel(&targets, |(model, expansion)| {
            let hopping = expansion.hopping_of(model)?;
            let mut functions = specialise(model, &hopping);
            functions.extend(specialise_potential(&hopping));
            Ok(Module {
                model: model.clone(),
                lattice: expansion.lattice().clone(),
                order: expansion.order(),
                functions,
            })
        });
        let modules: Vec<Module> = modules.into_iter().collect::<Result<_>>()?;
        let names: Vec<String> = modules.iter().map(Module::name).collect();
        if let Some(name) =
            names.iter().find(|name| names.iter().filter(|other| other == name).count() > 1)
        {
            return Err(Error::InvalidInput(format!("two evaluators would both be named {name}")));
        }

        let forms = emit::choose_forms(&modules);
        let mut source = Source {
            text: format!(
                "// @generated by lattice-lde-codegen {}. Do not edit.\n",
                env!("CARGO_PKG_VERSION")
            ),
            statistics: Vec::new(),
        };
        for (module, forms) in modules.iter().zip(&forms) {
            let (text, statistics) = module.emit(forms, runtime)?;
            source.text += &text;
            source.statistics.extend(statistics);
        }
        if let Some(name) = index {
            source.text += &emit::index(name, &modules, runtime);
        }
        Ok(source)
    }

    fn selected_models(&self) -> Result<Vec<Model>> {
        if !self.models.is_empty() && (self.lattices.is_empty() || self.orders.is_empty()) {
            return Err(Error::InvalidInput(
                "a model needs at least one lattice and one order".into(),
            ));
        }
        if self.models.is_empty() && self.index.is_none() {
            return Err(Error::InvalidInput("no model is selected".into()));
        }
        let restrict = |model: &Model| {
            model.check_has_source()?;
            self.trial.as_ref().map_or(Ok(model.clone()), |names| model.with_trial(names))
        };
        Ok(self.models.iter().map(restrict).collect::<std::result::Result<_, _>>()?)
    }

    fn orders_of(&self, kind: ExpansionKind) -> Vec<usize> {
        let limit = self.max_vector_order.filter(|_| kind == ExpansionKind::Vector);
        self.orders
            .iter()
            .copied()
            .filter(|&order| limit.is_none_or(|limit| order <= limit))
            .collect()
    }

    /// A given expansion, cut to the highest order that is wanted of this kind on this lattice.
    fn fitted(
        &self,
        given: &Expansion,
        lattice: &Lattice,
        kind: ExpansionKind,
    ) -> Result<Expansion> {
        given.check_serves(kind)?;
        given.restricted(lattice, self.orders_of(kind).into_iter().max().unwrap_or(1))
    }

    /// Each lattice is expanded once for each kind of model, to the highest order.
    fn selected_expansions(&self, models: &[Model]) -> Result<Vec<(ExpansionKind, Expansion)>> {
        let mut wanted = Vec::new();
        for kind in [ExpansionKind::Scalar, ExpansionKind::Vector, ExpansionKind::Charged] {
            for lattice in &self.lattices {
                let kind_of =
                    |model: &Model| ExpansionKind::of_model(&lattice.summary().fit(model));
                if models.iter().any(|model| kind_of(model) == kind) {
                    wanted.push((lattice, kind));
                }
            }
        }
        for &(lattice, kind) in &wanted {
            self.orders_of(kind).into_iter().try_for_each(|order| kind.check(lattice, order))?;
        }
        for given in &self.expansions {
            let attempts = wanted.iter().map(|&(lattice, kind)| self.fitted(given, lattice, kind));
            attempts.reduce(|first, second| first.or(second)).transpose()?;
        }
        let mut expansions = Vec::new();
        for (lattice, kind) in wanted {
            let orders = self.orders_of(kind);
            let Some(&highest) = orders.iter().max() else { continue };
            let given =
                self.expansions.iter().find_map(|given| self.fitted(given, lattice, kind).ok());
            let full = given.map_or_else(|| Expansion::of_kind(lattice, highest, kind), Ok)?;
            for order in orders {
                expansions.push((kind, full.restricted(lattice, order)?));
            }
        }
        Ok(expansions)
    }
}
