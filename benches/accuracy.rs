//! The digits that `f64` loses at each order in 3D, at worst over trial parameters near the optimum.

mod support;

use lattice_lde::{Evaluator, Float, Quantity};
use lattice_lde_codegen::{Expansion, ExpansionKind, Lattice};
use support::Outcome;

const POINTS: usize = 40;
/// Each point of a strong source has this much more of it than the last.
const SOURCE_STEP: f64 = 1.5;

/// The worst loss in f, ⟨φ⟩ and χ, in single calls or in a batch. j rises to twice its given value, and both
/// j and J by `source_step` at each point.
fn digits_lost(double: &Evaluator, given: [&[f64]; 2], source_step: f64) -> Outcome<[f64; 3]> {
    let precise = double.with_precision::<Float>(256)?;
    let widen = |values: &[f64]| -> Vec<Float> {
        values.iter().map(|&value| Float::with_val(256, value)).collect()
    };
    let [mut physicals, mut trials] = given.map(|row| vec![row.to_vec(); POINTS]);
    for point in 0..POINTS {
        let step = (point + 1) as f64;
        physicals[point][1] += source_step * step;
        trials[point][0] = given[1][0] * 2.0 * step / POINTS as f64 + source_step * step;
    }
    let mut lost = [0.0f64; 3];
    for (quantity, lost) in
        [Quantity::FreeEnergy, Quantity::Phi, Quantity::Chi].into_iter().zip(&mut lost)
    {
        let mut batch = [0.0; POINTS];
        double.evaluate_batch(quantity, &physicals.concat(), &trials.concat(), &mut batch)?;
        for point in 0..POINTS {
            let (physical, trial) = (&physicals[point], &trials[point]);
            let exact = precise.evaluate(quantity, &widen(physical), &widen(trial))?;
            for found in [batch[point], double.evaluate(quantity, physical, trial)?] {
                let error = (found / exact.clone() - 1u8).abs().to_f64();
                *lost = lost.max((error / f64::EPSILON).log10());
            }
        }
    }
    Ok(lost)
}

fn table(kind: ExpansionKind, orders: &[usize], source_step: f64) -> Outcome {
    let cubic = Lattice::hypercubic(3)?;
    let full = Expansion::of_kind(&cubic, orders[orders.len() - 1], kind)?;
    let mut points = Vec::from(support::points()?);
    points.retain(|(model, ..)| ExpansionKind::of_model(model) == kind);
    let names: Vec<String> = points.iter().map(|(model, ..)| model.label()).collect();
    let most = source_step * POINTS as f64;
    println!("digits lost in f, phi, chi, with J raised by up to {most}: {}", names.join(" | "));
    for &order in orders {
        print!("| {order} |");
        for (model, physical, trial) in &points {
            let double = full.restricted(&cubic, order)?.interpreter(model)?;
            let [f, phi, chi] = digits_lost(&double, [physical, trial], source_step)?;
            print!(" {f:.1}, {phi:.1}, {chi:.1} |");
        }
        println!();
    }
    Ok(())
}

fn main() -> Outcome {
    table(ExpansionKind::Scalar, &[3, 5, 7, 9, 12, 15, 18, 20], 0.0)?;
    table(ExpansionKind::Vector, &[3, 7, 11], 0.0)?;
    table(ExpansionKind::Vector, &[3, 7, 11], SOURCE_STEP)
}
