//! Writes an evaluator as a Rust module.

mod code;
mod signature;
mod splice;

use lattice_lde_runtime::{Field, LatticeSummary, Model};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use crate::error::{Error, Result};
use crate::lattice::describe_time;
use crate::program::Specialised;
use signature::Signature;
use splice::{Splices, string_list};

/// A function with more operations than this is always a table.
const MAX_CODE_OPERATIONS: usize = 8_000;
/// The same for a vector field, whose moments cost so much that code gains less.
const MAX_VECTOR_CODE_OPERATIONS: usize = 4_500;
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

impl Form {
    /// `code`, `table` or `derived`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Code => "code",
            Self::Table => "table",
            Self::Derived => "derived",
        }
    }
}

/// The cost of one generated function.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The [label](Model::label) of its model.
    pub model: String,
    /// Its lattice.
    pub lattice: LatticeSummary,
    /// Its order.
    pub order: usize,
    /// `f`, `phi`, `chi`, `hessian_j`, `hessian_jk`, …, `potential` or `source`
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
pub(crate) struct Module {
    pub model: Model,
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
        let most = match modules[index].model.components() {
            1 => MAX_CODE_OPERATIONS,
            _ => MAX_VECTOR_CODE_OPERATIONS,
        };
        if operations <= most.min(budget) {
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

impl Module {
    /// Such as `phi4_d3_order7`, `spin_3_2_bcc_d3_order9`, `xy_d3_time_order5` or `xy_d3_nt4_order5`.
    pub fn name(&self) -> String {
        let lattice = if self.lattice.name == "hypercubic" { "" } else { &self.lattice.name };
        let time = match self.lattice.period() {
            Some(period) => &format!("nt{period}"),
            None if self.lattice.has_time() => "time",
            None => "",
        };
        let name = format!(
            "{} {lattice} d{} {time} order{}",
            self.model.label(),
            self.lattice.dimension,
            self.order
        );
        let words =
            name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        words.collect::<Vec<_>>().join("_")
    }

    /// The calls that describe the model to the runtime.
    fn model_parts(&self) -> Result<TokenStream> {
        let components = Literal::usize_unsuffixed(self.model.components());
        let mut calls = match self.model.field() {
            Field::Continuous if self.model.components() == 1 => quote!(),
            Field::Continuous => quote!(.components(#components)),
            Field::UnitVector => quote!(.unit_vector(#components)),
            Field::Discrete(states) => {
                let values = states.iter().map(|(value, _)| value.to_string());
                let weights = states.iter().map(|(_, weight)| weight.to_string());
                quote!(.states(&[#((#values, #weights)),*]))
            }
            // The enum is open, so the compiler cannot point out a new kind here.
            other => return Err(Error::InvalidInput(format!("cannot emit the field {other:?}"))),
        };
        for term in &self.model.terms()[1..] {
            let (power, coupling) = (Literal::usize_unsuffixed(term.power()), term.coupling());
            let trial = optional(term.trial().map(Into::into));
            let default = optional(term.default().map(ToString::to_string));
            calls.extend(quote!(.term(#power, #coupling, #trial, #default)));
        }
        Ok(calls)
    }

    /// The source of the module, and the cost of each function.
    pub fn emit(&self, forms: &[Form], runtime: &syn::Path) -> Result<(String, Vec<Statistics>)> {
        let mut splices = Splices::default();
        let (mut items, mut entries, mut arms, mut statistics) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (specialised, &form) in self.functions.iter().zip(forms) {
            let signature = Signature::of(specialised.function, &self.model, self.order);
            let Signature { name, variant, summary: what, .. } = &signature;
            let spliced = splices.bytes();
            if let Some(listing) = &specialised.listing {
                let program = &listing.program;
                let summary = format!(
                    "{what}: {} operations in {} registers.",
                    specialised.operations, program.registers
                );
                let [constants, table] =
                    ["CONSTANTS", "TABLE"].map(|kind| format!("{}_{kind}", name.to_uppercase()));
                let text = program.to_table();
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
                entries.push(quote!(.function(#variant, #inputs, #constants, #table)));
                items.push(quote!(#data;));
                if form == Form::Code {
                    let routine = format_ident!("{name}");
                    items.push(code::function(&signature, &doc(&summary), listing, &mut splices));
                    arms.push(quote!(#variant => Some(#routine::<T>),));
                }
            }
            let (operations, bytes) = (specialised.operations, splices.bytes() - spliced);
            statistics.push(Statistics {
                model: self.model.label(),
                lattice: self.lattice.clone(),
                order: self.order,
                function: name.clone(),
                operations,
                multiplies: specialised.multiplies,
                bytes,
                form,
            });
        }

        let loops = self.lattice.loop_length().map(|length| quote!(.with_loop_length(#length)));
        let time = self.lattice.has_time().then(|| match self.lattice.period() {
            Some(period) => quote!(.with_time(Some(#period))),
            None => quote!(.with_time(None)),
        });
        let LatticeSummary { name: lattice, dimension, coordination, is_bipartite, .. } =
            &self.lattice;
        let title = doc(&format!(
            "The `{}` model on the {dimension}D `{lattice}` lattice{}, to order {} of the linear delta expansion.",
            self.model.label(),
            describe_time(&self.lattice),
            self.order
        ));
        let usage = doc(&format!(
            "The evaluator in `f64`. Its physical parameters are `[{}]` and its trial parameters are `[{}]`.",
            self.model.layout().physical_names().join(", "),
            self.model.trial_names().join(", ")
        ));
        let [dimension, coordination, order] =
            [*dimension, *coordination, self.order].map(Literal::usize_unsuffixed);
        let module = format_ident!("{}", self.name());
        let (model, terms) = (self.model.name(), self.model_parts()?);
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
                use #runtime::generated::{Function, Parts, Routine, StraightLine};
                use #runtime::{Error, Evaluator, LatticeSummary, Number};

                #usage
                pub fn evaluator() -> Result<Evaluator, Error> {
                    let lattice = LatticeSummary::new(#lattice, #dimension, #coordination, #is_bipartite) #loops #time;
                    Parts::new(#model, lattice, #order) #terms #(#entries)* .evaluator::<Code>()
                }

                /// The functions below that are straight-line code. The runtime interprets the others.
                struct Code;

                impl StraightLine for Code {
                    #choice
                }

                #(#items)*
            }
        });
        Ok((source, statistics))
    }
}

/// A constant that lists the modules, for programs that choose among them at run time.
pub(crate) fn index(name: &syn::Ident, modules: &[Module], runtime: &syn::Path) -> String {
    let entries = modules.iter().map(|module| {
        let (model, path) = (module.model.label(), format_ident!("{}", module.name()));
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
