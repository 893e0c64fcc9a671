//! Straight-line Rust for one program.
//!
//! Items are built with `quote`. The statements, of which there are thousands, are written as text
//! and spliced in after formatting: an unoptimised build script cannot afford to parse them.

use std::ops::Range;

use lattice_lde_runtime::internal::{Instruction, Legs, Operation, Program};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::signature::Signature;
use super::splice::Splices;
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

/// The lines of one section: patterns that name the slots it uses, and then its statements.
fn section_lines(listing: &Listing, range: Range<usize>, names: &[String]) -> Vec<String> {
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
    let mut lines = Vec::new();
    for (file, slots) in files {
        let name = |slot: usize| {
            if used[slot] { names.get(slot).map_or("scratch", String::as_str) } else { "_" }
        };
        lines.push("let [".into());
        lines.extend(
            super::splice::wrap(slots.map(|slot| format!("{},", name(slot))))
                .map(|line| format!("    {line}")),
        );
        lines.push(format!("] = {file};"));
    }
    for index in range.clone() {
        if let Some((first, label)) = listing.stages.iter().rfind(|(first, _)| *first <= index) {
            if *first == index {
                lines.extend([String::new(), format!("// {label}")]);
            } else if index == range.start {
                lines.extend([String::new(), format!("// {label}, continued")]);
            }
        }
        lines.push(statement(&program.instructions[index], names));
    }
    lines
}

/// A function, and the sections that it calls.
pub(super) fn function(
    signature @ Signature { name, outputs, .. }: &Signature,
    docs: &TokenStream,
    listing: &Listing,
    splices: &mut Splices,
) -> TokenStream {
    let program = &listing.program;
    let names = slot_names(signature, program);
    let [inputs, constants, registers] =
        [program.inputs, program.constants.len(), program.registers + 1]
            .map(Literal::usize_unsuffixed);
    let length = program.instructions.len();
    let each = length.div_ceil(length.div_ceil(SECTION_LENGTH).max(1)).max(1);
    let ranges = (0..length).step_by(each).map(|start| start..length.min(start + each));
    let bodies: Vec<TokenStream> =
        ranges.map(|range| splices.add(section_lines(listing, range, &names))).collect();
    let sections: Vec<_> =
        (1..=bodies.len()).map(|part| format_ident!("{name}_part{part}")).collect();
    // A bare function would be called through a shim, outside the SIMD instruction set. The last
    // section runs beside the results, so that a short function keeps no registers in memory.
    let call = |(part, section): (usize, _)| match part == sections.len() {
        true => format!("{section}(inputs, constants, registers);"),
        false => format!(
            "T::run_section(#[inline(always)] |i, c, r| {section}(i, c, r), &inputs[0], inputs, constants, registers);"
        ),
    };
    let calls = splices.add((1..).zip(&sections).map(call).collect());
    let results = program.outputs.iter().map(|&slot| {
        let (slot, first_register) = (slot as usize, program.inputs + program.constants.len());
        let (file, index) = match slot {
            _ if slot >= first_register => (quote!(registers), slot - first_register),
            _ if slot >= program.inputs => (quote!(constants), slot - program.inputs),
            _ => (quote!(inputs), slot),
        };
        let index = Literal::usize_unsuffixed(index);
        quote!(&#file[#index])
    });
    let outputs: Vec<_> = outputs.iter().map(|output| format_ident!("{output}")).collect();
    let body = format_ident!("{name}_body");
    let entry = splices.add(vec![
        "T::run_section(".into(),
        "    #[inline(always)] |i, c, o| T::with_registers(&i[0], #[inline(always)] |r| {".into(),
        format!("        {body}(i, c, r, o);"),
        "    }),".into(),
        "    &inputs[0], inputs, constants, &mut &mut *outputs,".into(),
        ");".into(),
    ]);
    let name = format_ident!("{name}");
    quote! {
        #docs
        fn #name<T: Number>(inputs: &[T], constants: &[T], outputs: &mut [T]) {
            let inputs: &[T; #inputs] = ::core::convert::TryInto::try_into(inputs).expect("the evaluator counts the inputs");
            let constants: &[T; #constants] = ::core::convert::TryInto::try_into(constants).expect("and the constants");
            #entry;
        }
        #[inline(always)]
        fn #body<T: Number>(inputs: &[T; #inputs], constants: &[T; #constants], registers: &mut [T; #registers], outputs: &mut [T]) {
            #calls;
            #(let #outputs = #results;)*
            let results = [#(#outputs),*];
            match outputs {
                [first] => first.set(results[0]),
                _ => outputs.iter_mut().zip(results).for_each(|(output, result)| output.set(result)),
            }
        }
        #(
            #[inline(always)]
            fn #sections<T: Number>(inputs: &[T; #inputs], constants: &[T; #constants], registers: &mut [T; #registers]) {
                #bodies;
            }
        )*
    }
}
