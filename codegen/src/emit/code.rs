//! Straight-line Rust for one program.

use std::ops::Range;

use lattice_lde_runtime::internal::{Instruction, Legs, Operation, Program};

use super::signature::Signature;
use super::text::{indented, wrapped};
use crate::program::Listing;

/// The most statements in one Rust function. The compiler's time grows faster than their number.
const SECTION_LENGTH: usize = 1000;

/// The name of every slot. Short constants are named for their value: `c45_4` is 45/4.
fn slot_names(signature: &Signature, program: &Program) -> Vec<String> {
    let constants =
        program.constants.iter().enumerate().map(|(index, value)| match value.to_string() {
            text if text.len() <= 12 => format!("c{}", text.replace('/', "_")),
            _ => format!("large{index}"),
        });
    let registers = (0..program.registers).map(|index| format!("r{index}"));
    let moment = |index: usize| match signature.indexing.legs(index) {
        Legs { along, pairs: 0 } => format!("mu{along}"),
        Legs { along, pairs } => format!("mu{along}_rho{pairs}"),
    };
    let site = ["ln_i0", "mean"].map(String::from).into_iter().chain((2..).map(moment));
    let on_each_kind = |name: String| {
        let kinds = signature.kinds;
        (0..kinds)
            .map(move |kind| if kinds > 1 { format!("{name}_site{kind}") } else { name.clone() })
    };
    let site = site.flat_map(on_each_kind);
    let inputs = signature.parameters.iter().cloned().chain(site).take(program.inputs);
    inputs.chain(constants).chain(registers).collect()
}

fn statement(
    &Instruction { operation, target, operands }: &Instruction,
    names: &[String],
) -> String {
    let (target, [a, b]) = (&names[target as usize], operands.map(|slot| &names[slot as usize]));
    match operation {
        Operation::Set => format!("{target}.set({a});"),
        Operation::Negate => format!("{target}.negate();"),
        Operation::Increase => format!("{target}.increase({a});"),
        Operation::Decrease => format!("{target}.decrease({a});"),
        Operation::Scale => format!("{target}.scale({a});"),
        Operation::SetSum => format!("{target}.set_sum({a}, {b});"),
        Operation::SetDifference => format!("{target}.set_difference({a}, {b});"),
        Operation::SetProduct => format!("{target}.set_product({a}, {b});"),
        Operation::AddProduct => format!("{target}.add_product({a}, {b}, scratch);"),
        Operation::SubProduct => format!("{target}.sub_product({a}, {b}, scratch);"),
    }
}

/// The body of one section: patterns that name the slots it uses, and then its statements.
fn section_body(listing: &Listing, range: Range<usize>, names: &[String]) -> String {
    let program = &listing.program;
    let mut used = vec![false; names.len() + 1];
    for Instruction { operation, target, operands } in &program.instructions[range.clone()] {
        operands[..operation.operands()]
            .iter()
            .chain([target])
            .for_each(|&slot| used[slot as usize] = true);
        used[names.len()] |= matches!(operation, Operation::AddProduct | Operation::SubProduct);
    }
    let first_register = program.inputs + program.constants.len();
    let files = [
        ("inputs", 0..program.inputs),
        ("constants", program.inputs..first_register),
        ("registers", first_register..used.len()),
    ];
    let mut body = String::new();
    for (file, slots) in files {
        let name = |slot: usize| {
            if used[slot] { names.get(slot).map_or("scratch", String::as_str) } else { "_" }
        };
        let pattern = wrapped("    ", slots.map(|slot| format!("{},", name(slot))));
        body += &format!("let [\n{pattern}] = {file};\n");
    }
    for index in range.clone() {
        if let Some((first, label)) = listing.stages.iter().rfind(|(first, _)| *first <= index) {
            if *first == index {
                body += &format!("\n// {label}\n");
            } else if index == range.start {
                body += &format!("\n// {label}, continued\n");
            }
        }
        body.extend([&statement(&program.instructions[index], names), "\n"]);
    }
    body
}

/// The statements that give each output its name.
fn results(outputs: &[String], program: &Program) -> String {
    let first_register = program.inputs + program.constants.len();
    let mut statements = String::new();
    for (output, &slot) in outputs.iter().zip(&program.outputs) {
        let (file, index) = match slot as usize {
            slot if slot >= first_register => ("registers", slot - first_register),
            slot if slot >= program.inputs => ("constants", slot - program.inputs),
            slot => ("inputs", slot),
        };
        statements += &format!("let {output} = &{file}[{index}];\n");
    }
    let list = wrapped("    ", outputs.iter().map(|output| format!("{output},")));
    statements + &format!("let results = [\n{list}];\n")
}

/// A function, and the sections that it calls.
pub(super) fn function(signature: &Signature, listing: &Listing) -> String {
    let name = &signature.name;
    let program = &listing.program;
    let names = slot_names(signature, program);
    let inputs = program.inputs;
    let constants = program.constants.len();
    let files = format!(
        "inputs: &[T; {inputs}], constants: &[T; {constants}], registers: &mut [T; {}]",
        program.registers + 1
    );
    let length = program.instructions.len();
    let each = length.div_ceil(length.div_ceil(SECTION_LENGTH).max(1)).max(1);
    let (mut calls, mut sections) = (String::new(), String::new());
    for (part, start) in (1..).zip((0..length).step_by(each)) {
        let section = format!("{name}_part{part}");
        let end = length.min(start + each);
        let body = indented(&section_body(listing, start..end, &names));
        sections +=
            &format!("\n#[inline(always)]\nfn {section}<T: Number>({files}) {{\n{body}}}\n");
        // A bare function would be called through a shim, outside the SIMD instruction set. The last
        // section runs beside the results, so that a short function keeps no registers in memory.
        calls += &if end == length {
            format!("{section}(inputs, constants, registers);\n")
        } else {
            format!(
                "T::run_section(#[inline(always)] |i, c, r| {section}(i, c, r), &inputs[0], inputs, constants, registers);\n"
            )
        };
    }
    let body = indented(&(calls + &results(&signature.outputs, program)));
    format!(
        r#"fn {name}<T: Number>(inputs: &[T], constants: &[T], outputs: &mut [T]) {{
    let inputs: &[T; {inputs}] = ::core::convert::TryInto::try_into(inputs)
        .expect("the evaluator counts the inputs");
    let constants: &[T; {constants}] = ::core::convert::TryInto::try_into(constants)
        .expect("and the constants");
    T::run_section(
        #[inline(always)] |i, c, o| T::with_registers(&i[0], #[inline(always)] |r| {{
            {name}_body(i, c, r, o);
        }}),
        &inputs[0], inputs, constants, &mut &mut *outputs,
    );
}}

#[inline(always)]
fn {name}_body<T: Number>({files}, outputs: &mut [T]) {{
{body}    match outputs {{
        [first] => first.set(results[0]),
        _ => outputs.iter_mut().zip(results).for_each(|(output, result)| output.set(result)),
    }}
}}
{sections}"#
    )
}
