//! Writes an evaluator as a Rust module.

mod code;
mod signature;
mod text;

use lattice_lde_runtime::{Field, LatticeSummary, Model};

use crate::error::{Error, Result};
use crate::lattice::describe_time;
use crate::program::{Listing, Specialised};
use signature::Signature;
pub(crate) use text::{check_identifier, check_path};
use text::{doc_comment, indented, string_list, wrapped};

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

/// The constants and the table of a function, and its code if it has that form.
fn function_items(signature: &Signature, listing: &Listing, form: Form) -> String {
    let program = &listing.program;
    let name = signature.name.to_uppercase();
    let (adds, multiplies) = program.cost();
    let summary = format!(
        "{}: {} operations in {} registers.",
        signature.summary,
        adds + multiplies,
        program.registers
    );
    let table = program.to_table();
    let rows = table.as_bytes().chunks(TABLE_WIDTH).map(|row| String::from_utf8_lossy(row).into());
    let mut items = format!("\n// {summary}\n");
    items += &string_list(
        &format!("{name}_CONSTANTS"),
        program.constants.iter().map(ToString::to_string),
    );
    items += &string_list(&format!("{name}_TABLE"), rows);
    if form == Form::Code {
        items += &format!("\n{}{}", doc_comment(&summary), code::function(signature, listing));
    }
    items
}

/// The type that hands the runtime each routine. `arms` match a function to its code.
fn routine_choice(arms: &str) -> String {
    let routine = if arms.is_empty() {
        "fn routine<T: Number>(_: Function) -> Option<Routine<T>> {\n    None\n}".into()
    } else {
        format!(
            "fn routine<T: Number>(function: Function) -> Option<Routine<T>> {{
    match function {{
{}        _ => None,
    }}
}}",
            indented(&indented(arms))
        )
    };
    format!(
        "/// The functions below that are straight-line code. The runtime interprets the others.
struct Code;

impl StraightLine for Code {{
{}}}
",
        indented(&routine)
    )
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
    fn model_calls(&self) -> Result<String> {
        let components = self.model.components();
        let mut calls = match self.model.field() {
            Field::Continuous if components == 1 => String::new(),
            Field::Continuous => format!(".components({components})\n"),
            Field::UnitVector => format!(".unit_vector({components})\n"),
            Field::Discrete(states) => {
                let pairs =
                    states.iter().map(|(value, weight)| format!(r#"("{value}", "{weight}"),"#));
                format!(".states(&[\n{}])\n", wrapped("    ", pairs))
            }
            // The enum is open, so the compiler cannot point out a new kind here.
            other => return Err(Error::InvalidInput(format!("cannot emit the field {other:?}"))),
        };
        for term in &self.model.terms()[1..] {
            let (power, coupling, trial) = (term.power(), term.coupling(), term.trial());
            let default = term.default().map(ToString::to_string);
            calls += &format!(".term({power}, {coupling:?}, {trial:?}, {default:?})\n");
        }
        Ok(calls)
    }

    /// The calls that describe a weighted lattice.
    fn weight_calls(&self) -> String {
        let mut calls = String::new();
        for class in self.lattice.classes().iter().filter(|_| self.lattice.is_weighted()) {
            let name = class.coupling.name();
            let default = class.coupling.default().map(ToString::to_string);
            calls += &format!(
                ".bond_class({name:?}, {default:?}, [\"{}\", \"{}\"])\n",
                class.strength, class.size
            );
        }
        for kind in self.lattice.kinds() {
            calls += &format!(".site_kind({:?}, {})\n", kind.name, kind.count);
        }
        calls + if self.lattice.is_rounded() { ".rounded()\n" } else { "" }
    }

    /// The function `evaluator`. `function_calls` add the generated functions to its parts.
    fn constructor(&self, function_calls: &str) -> Result<String> {
        let LatticeSummary { name, dimension, coordination, is_bipartite, .. } = &self.lattice;
        let mut lattice =
            format!("LatticeSummary::new({name:?}, {dimension}, {coordination}, {is_bipartite})");
        if let Some(length) = self.lattice.loop_length() {
            lattice += &format!("\n    .with_loop_length({length})");
        }
        if self.lattice.has_time() {
            lattice += &format!("\n    .with_time({:?})", self.lattice.period());
        }
        let calls = indented(
            &(self.model_calls()? + &self.weight_calls() + function_calls + ".evaluator::<Code>()"),
        );
        let model = self.model.name();
        let order = self.order;
        let body =
            format!("let lattice = {lattice};\nParts::new({model:?}, lattice, {order})\n{calls}");
        let usage = doc_comment(&format!(
            "The evaluator in `f64`. Its physical parameters are `[{}]` and its trial parameters are `[{}]`.",
            self.model.layout().physical_names().join(", "),
            self.model.trial_names().join(", ")
        ));
        Ok(format!(
            "{usage}pub fn evaluator() -> Result<Evaluator, Error> {{\n{}}}\n",
            indented(&body)
        ))
    }

    /// The source of the module, and the cost of each function.
    pub fn emit(&self, forms: &[Form], runtime: &str) -> Result<(String, Vec<Statistics>)> {
        let (mut items, mut calls, mut arms) = (String::new(), String::new(), String::new());
        let mut statistics = Vec::new();
        for (specialised, &form) in self.functions.iter().zip(forms) {
            let function = specialised.function;
            let before = items.len();
            let signature = Signature::of(function, &self.model, self.order);
            if let Some(listing) = &specialised.listing {
                let inputs = listing.program.inputs;
                let name = signature.name.to_uppercase();
                calls += &format!(
                    ".function(Function::{function:?}, {inputs}, {name}_CONSTANTS, {name}_TABLE)\n"
                );
                items += &function_items(&signature, listing, form);
            }
            if form == Form::Code {
                arms += &format!("Function::{function:?} => Some({}::<T>),\n", signature.name);
            }
            statistics.push(Statistics {
                model: self.model.label(),
                lattice: self.lattice.clone(),
                order: self.order,
                function: signature.name,
                operations: specialised.operations,
                multiplies: specialised.multiplies,
                bytes: items.len() - before,
                form,
            });
        }
        let title = doc_comment(&format!(
            "The `{}` model on the {}D `{}` lattice{}, to order {} of the linear delta expansion.",
            self.model.label(),
            self.lattice.dimension,
            self.lattice.name,
            describe_time(&self.lattice),
            self.order
        ));
        let contents = format!(
            "use {runtime}::generated::{{Function, Parts, Routine, StraightLine}};
use {runtime}::{{Error, Evaluator, LatticeSummary, Number}};

{}
{}{items}",
            self.constructor(&calls)?,
            routine_choice(&arms)
        );
        let source = format!(
            "
{title}#[rustfmt::skip]
#[allow(dead_code, unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
pub mod {} {{
{}}}
",
            self.name(),
            indented(&contents)
        );
        Ok((source, statistics))
    }
}

/// A constant that lists the modules, for programs that choose among them at run time.
pub(crate) fn index(name: &str, modules: &[Module], runtime: &str) -> String {
    let mut entries = String::new();
    for module in modules {
        let model = module.model.label();
        let dimension = module.lattice.dimension;
        entries += &format!(
            "    ({model:?}, {dimension}, {}, {}::evaluator),\n",
            module.order,
            module.name()
        );
    }
    format!(
        "
/// The model, dimension, order and constructor of each evaluator.
#[rustfmt::skip]
#[allow(clippy::type_complexity)]
const {name}: &[(&str, usize, usize, fn() -> Result<{runtime}::Evaluator, {runtime}::Error>)] = &[
{entries}];
"
    )
}
