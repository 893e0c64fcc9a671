//! Writes an evaluator as a Rust module.

mod code;
mod splice;

use lattice_lde_runtime::generated::Function;
use lattice_lde_runtime::{Field, LatticeSummary, Model};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use crate::program::Specialised;
use splice::{Splices, string_list};

/// A function with more operations than this is always a table.
const MAX_CODE_OPERATIONS: usize = 8_000;
/// All the straight-line code of one file stays within this, which bounds the compile time.
const CODE_BUDGET: usize = 24_000;
const TABLE_WIDTH: usize = 84;

/// How a function appears in the generated source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// Straight-line Rust.
    Code,
    /// A table that the runtime interprets.
    Table,
    /// Not at all: the runtime runs the table of f on Taylor series.
    Derived,
}

/// The cost of one generated function.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The name of its model.
    pub model: String,
    /// Its lattice.
    pub lattice: LatticeSummary,
    /// Its order.
    pub order: usize,
    /// `f`, `phi`, `chi`, `hessian_j`, `hessian_jk`, …
    pub function: String,
    /// Its adds and multiplies, from the moments to the results.
    pub operations: usize,
    /// How many of those are multiplies.
    pub multiplies: usize,
    /// The size of its source.
    pub bytes: usize,
    /// How it is emitted.
    pub form: Form,
}

/// One evaluator to emit.
pub(crate) struct Module<'a> {
    pub model: &'a Model,
    pub lattice: LatticeSummary,
    pub order: usize,
    pub functions: Vec<Specialised>,
}

/// The form of each function of each module. The budget goes first to every f, then to every ⟨φ⟩,
/// and so on, cheapest first.
pub(crate) fn choose_forms(modules: &[Module]) -> Vec<Vec<Form>> {
    let table = |function: &Specialised| {
        if function.listing.is_some() { Form::Table } else { Form::Derived }
    };
    let mut forms: Vec<Vec<Form>> =
        modules.iter().map(|m| m.functions.iter().map(table).collect()).collect();
    let mut queue = Vec::new();
    for (index, module) in modules.iter().enumerate() {
        queue.extend(
            module
                .functions
                .iter()
                .enumerate()
                .map(|(rank, function)| (rank, function.operations, index)),
        );
    }
    queue.sort_unstable();
    let mut budget = CODE_BUDGET;
    for (rank, operations, index) in queue {
        if operations <= MAX_CODE_OPERATIONS.min(budget) {
            budget -= operations;
            forms[index][rank] = Form::Code;
        }
    }
    forms
}

fn doc(text: &str) -> TokenStream {
    let lines = splice::wrap(text.split(' ').map(String::from)).map(|line| format!(" {line}"));
    quote!(#(#[doc = #lines])*)
}

fn optional(text: Option<String>) -> TokenStream {
    text.map_or(quote!(None), |text| quote!(Some(#text)))
}

impl Module<'_> {
    /// Such as `phi4_d3_order7` or `spin_3_2_bcc_d3_order9`.
    pub fn name(&self) -> String {
        let lattice = if self.lattice.name == "hypercubic" { "" } else { &self.lattice.name };
        let name = format!(
            "{} {lattice} d{} order{}",
            self.model.name(),
            self.lattice.dimension,
            self.order
        );
        let words =
            name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        words.collect::<Vec<_>>().join("_")
    }

    /// The name of a function, its value in the runtime's enum, and what it gives.
    fn describe(&self, function: Function) -> (String, TokenStream, String) {
        let terms = |what: &str| format!("{what}, then its terms of order 0 to {}", self.order);
        match function {
            Function::Phi => ("phi".into(), quote!(Function::Phi), terms("The explicit ⟨φ⟩")),
            Function::Chi => ("chi".into(), quote!(Function::Chi), terms("The explicit χ")),
            Function::Hessian(count) => {
                let names = &self.model.trial_names()[..count];
                let what = format!(
                    "The gradient of f in `{}`, then its Hessian's lower triangle",
                    names.join(", ")
                );
                let count = Literal::usize_unsuffixed(count);
                (
                    format!("hessian_{}", names.concat().replace('_', "")),
                    quote!(Function::Hessian(#count)),
                    what,
                )
            }
            _ => ("f".into(), quote!(Function::FreeEnergy), terms("The free energy")),
        }
    }

    fn model_text(&self) -> TokenStream {
        let name = self.model.name();
        let states = match self.model.field() {
            Field::Discrete(states) => &states[..],
            _ => &[],
        };
        let (values, weights): (Vec<_>, Vec<_>) =
            states.iter().map(|(v, w)| (v.to_string(), w.to_string())).unzip();
        let terms = self.model.terms()[1..].iter().map(|term| {
            let (power, coupling) = (Literal::usize_unsuffixed(term.power()), term.coupling());
            let (trial, default) = (
                optional(term.trial().map(Into::into)),
                optional(term.default().map(ToString::to_string)),
            );
            quote!((#power, #coupling, #trial, #default))
        });
        quote!(ModelText { name: #name, states: &[#((#values, #weights)),*], terms: &[#(#terms),*] })
    }

    /// The source of the module, and the cost of each function.
    pub fn emit(&self, forms: &[Form], runtime: &syn::Path) -> (String, Vec<Statistics>) {
        let mut splices = Splices::default();
        let (mut items, mut entries, mut arms, mut statistics) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (specialised, &form) in self.functions.iter().zip(forms) {
            let (name, variant, what) = self.describe(specialised.function);
            let spliced = splices.bytes();
            if let Some(listing) = &specialised.listing {
                let program = &listing.program;
                let summary = format!(
                    "{what}: {} operations in {} registers.",
                    specialised.operations, program.registers
                );
                let [constants, table] =
                    ["CONSTANTS", "TABLE"].map(|kind| format!("{}_{kind}", name.to_uppercase()));
                // Every other derivative comes from the table of f, so that one is always there.
                let is_tabulated =
                    form == Form::Table || specialised.function == Function::FreeEnergy;
                let text = if is_tabulated { program.to_table() } else { String::new() };
                let rows = text
                    .as_bytes()
                    .chunks(TABLE_WIDTH)
                    .map(|row| String::from_utf8_lossy(row).into());
                let mut lines = vec![String::new(), format!("// {summary}")];
                lines.extend(string_list(
                    &constants,
                    program.constants.iter().map(ToString::to_string),
                ));
                lines.extend(string_list(&table, rows));
                let data = splices.add(lines);
                let (constants, table) = (format_ident!("{constants}"), format_ident!("{table}"));
                let inputs = Literal::usize_unsuffixed(program.inputs);
                entries.push(quote!(FunctionText { function: #variant, inputs: #inputs, constants: #constants, table: #table }));
                items.push(quote!(#data;));
                if form == Form::Code {
                    let routine = format_ident!("{name}");
                    items.push(code::function(
                        &name,
                        &doc(&summary),
                        self.model,
                        listing,
                        &mut splices,
                    ));
                    arms.push(quote!(#variant => Some(#routine::<T>),));
                }
            }
            let (operations, bytes) = (specialised.operations, splices.bytes() - spliced);
            statistics.push(Statistics {
                model: self.model.name().into(),
                lattice: self.lattice.clone(),
                order: self.order,
                function: name,
                operations,
                multiplies: specialised.multiplies,
                bytes,
                form,
            });
        }

        let LatticeSummary { name: lattice, dimension, coordination, is_bipartite, .. } =
            &self.lattice;
        let couplings: Vec<&str> = self.model.terms().iter().map(|term| term.coupling()).collect();
        let title = doc(&format!(
            "The `{}` model on the {dimension}D `{lattice}` lattice, to order {} of the linear delta expansion.",
            self.model.name(),
            self.order
        ));
        let usage = doc(&format!(
            "The evaluator in `f64`. Its physical parameters are `[kappa, {}]` and its trial parameters are `[{}]`.",
            couplings.join(", "),
            self.model.trial_names().join(", ")
        ));
        let [dimension, coordination, order] =
            [*dimension, *coordination, self.order].map(Literal::usize_unsuffixed);
        let (module, model) = (format_ident!("{}", self.name()), self.model_text());
        let choice = match arms.is_empty() {
            true => quote!(
                fn routine<T: Number>(_: Function) -> Option<Routine<T>> {
                    None
                }
            ),
            false => {
                quote!(fn routine<T: Number>(function: Function) -> Option<Routine<T>> { match function { #(#arms)* _ => None } })
            }
        };
        let source = splices.format(quote! {
            #title
            #[rustfmt::skip]
            #[allow(dead_code, unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
            pub mod #module {
                use #runtime::generated::{Function, FunctionText, ModelText, Routine, StraightLine, compiled};
                use #runtime::{Error, Evaluator, LatticeSummary, Number};

                #usage
                pub fn evaluator() -> Result<Evaluator, Error> {
                    let model = #model;
                    let lattice = LatticeSummary::new(#lattice, #dimension, #coordination, #is_bipartite);
                    let functions = [#(#entries),*];
                    compiled::<Code>(&model, lattice, #order, &functions)
                }

                /// The functions below that are straight-line code. The runtime interprets the others.
                struct Code;

                impl StraightLine for Code {
                    #choice
                }

                #(#items)*
            }
        });
        (source, statistics)
    }
}

/// A constant that lists the modules, for programs that choose among them at run time.
pub(crate) fn index(name: &syn::Ident, modules: &[Module], runtime: &syn::Path) -> String {
    let entries = modules.iter().map(|module| {
        let (model, path) = (module.model.name(), format_ident!("{}", module.name()));
        let [dimension, order] =
            [module.lattice.dimension, module.order].map(Literal::usize_unsuffixed);
        quote!((#model, #dimension, #order, #path::evaluator))
    });
    Splices::default().format(quote! {
        /// The model, dimension, order and constructor of each evaluator.
        #[allow(clippy::type_complexity)]
        const #name: &[(&str, usize, usize, fn() -> Result<#runtime::Evaluator, #runtime::Error>)] = &[#(#entries),*];
    })
}
