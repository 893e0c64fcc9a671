//! Speed as ratios within one run: batch against scalar, tables against code, and 256 bits against bare MPFR.

mod support;

use std::hint::black_box;

use lattice_lde::rug::Assign;
use lattice_lde::{Float, Quantity};
use lattice_lde_codegen::{Builder, Expansion, Lattice};
use support::{Outcome, POINTS, Subject, race, scan, time_doubles};

const F: Quantity = Quantity::FreeEnergy;

fn multiprecision(Subject { evaluator, physical, trial }: &Subject) -> Outcome {
    let source = Builder::new()
        .model(evaluator.model().clone())
        .lattice(Lattice::hypercubic(3)?)
        .order(7)
        .generate()?;
    let (operations, multiplies) =
        (source.statistics[0].operations, source.statistics[0].multiplies);
    let precise = evaluator.with_precision::<Float>(256)?;
    let convert = |values: &[f64]| {
        values.iter().map(|value| precise.parse(&value.to_string())).collect::<Result<Vec<_>, _>>()
    };
    let (physical, trial) = (convert(physical)?, convert(trial)?);
    let inputs = precise.inputs(F, &physical, &trial)?;
    // The same numbers of adds and multiplies, in place, on full mantissas of mixed sign and size.
    let operands: Vec<Float> = (1..=64).map(|n| Float::with_val(256, n).tan()).collect();
    let (mut sum, mut product) = (Float::new(256), Float::new(256));
    let [moments, kernel, bare] = race([
        &mut || _ = black_box(precise.inputs(F, &physical, &trial)),
        &mut || _ = black_box(precise.evaluate_inputs(F, &inputs)),
        &mut || {
            (0..multiplies).for_each(|n| product.assign(&operands[n % 64] * &operands[n % 61]));
            (0..operations - multiplies)
                .for_each(|n| sum.assign(&operands[n % 64] + &operands[n % 61]));
        },
    ]);
    println!(
        "  256 bits: moments {:.1} µs, from moments {:.1} µs, {:.2} times bare MPFR",
        moments / 1e3,
        kernel / 1e3,
        kernel / bare
    );
    Ok(())
}

/// The cost of each operation in a batch: χ at order 7 as code, and f at higher orders as tables.
fn tables(Subject { evaluator, physical, trial }: &Subject) -> Outcome {
    let model = evaluator.model();
    let cubic = Lattice::hypercubic(3)?;
    let operations = |order: usize, function: usize| -> Outcome<f64> {
        let builder = Builder::new().model(model.clone()).lattice(cubic.clone()).order(order);
        Ok(builder.generate()?.statistics[function].operations as f64)
    };
    let trials = scan(trial);
    let [mut of_code, mut of_table] = [(); 2].map(|()| vec![0.0; POINTS]);
    for order in [11, 14] {
        let interpreter = Expansion::new(&cubic, order)?.interpreter(model)?;
        let [code, table] = race([
            &mut || _ = evaluator.evaluate_batch(Quantity::Chi, physical, &trials, &mut of_code),
            &mut || _ = interpreter.evaluate_batch(F, physical, &trials, &mut of_table),
        ]);
        let [code, table] = [code / operations(7, 2)?, table / operations(order, 0)?]
            .map(|time| 1e3 * time / POINTS as f64);
        println!(
            "  order {order}: {table:.0} ps for each operation of a table, {:.1} times the {code:.0} ps of code",
            table / code
        );
    }
    Ok(())
}

fn main() -> Outcome {
    for subject in support::subjects()? {
        println!("{}, f at order 7 in 3D", subject.evaluator.model().label());
        time_doubles(&subject)?;
        multiprecision(&subject)?;
        if subject.evaluator.model().name() == "spin1" {
            tables(&subject)?;
        }
    }
    Ok(())
}
