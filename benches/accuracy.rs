//! The digits that `f64` loses at each order in 3D, at worst over trial parameters near the optimum.

mod support;

use lattice_lde::{Float, Quantity};
use lattice_lde_codegen::{Expansion, Lattice};
use support::Outcome;

const ORDERS: [usize; 8] = [3, 5, 7, 9, 12, 15, 18, 20];

fn main() -> Outcome {
    let cubic = Lattice::hypercubic(3)?;
    let full = Expansion::new(&cubic, ORDERS[ORDERS.len() - 1])?;
    println!("order: digits lost in f, phi, chi for ising | spin1 | phi4");
    for order in ORDERS {
        print!("| {order} |");
        for (model, physical, trial) in support::points() {
            let double = full.restricted(&cubic, order)?.interpreter(&model)?;
            let precise = double.with_precision::<Float>(256)?;
            let widen = |values: &[f64]| {
                values.iter().map(|&value| Float::with_val(256, value)).collect::<Vec<_>>()
            };
            let mut lost = [0.0f64; 3];
            for step in 1..=40 {
                let trial = [&[trial[0] * f64::from(step) / 20.0], &trial[1..]].concat();
                for (quantity, lost) in
                    [Quantity::FreeEnergy, Quantity::Phi, Quantity::Chi].into_iter().zip(&mut lost)
                {
                    let exact = precise.evaluate(quantity, &widen(&physical), &widen(&trial))?;
                    let error = (double.evaluate(quantity, &physical, &trial)? / exact - 1u8)
                        .abs()
                        .to_f64();
                    *lost = lost.max((error / f64::EPSILON).log10());
                }
            }
            print!(" {:.1}, {:.1}, {:.1} |", lost[0], lost[1], lost[2]);
        }
        println!();
    }
    Ok(())
}
