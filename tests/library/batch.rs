//! Batches against single points.

use lattice_lde::{Error, Model, Quantity};
use lattice_lde_codegen::read_model;

use crate::support::*;

#[test]
fn vectors_keep_their_digits_in_weak_and_strong_sources() {
    let phi4 = |components| Model::phi4().with_components(components).unwrap();
    for (model, couplings) in [
        (Model::xy(), &[][..]),
        (Model::heisenberg(), &[]),
        (phi4(2), &[4.5, 0.25]),
        (phi4(3), &[-9.0, 25.0]),
        (phi4(4), &[-400.0, 200.0]),
    ] {
        let double = interpreted(&model, &cubic(), 4);
        let wide = double.with_precision::<lattice_lde::Float>(BITS).unwrap();
        for j in [1e-30, -0.3, 2.0, -25.0, 400.0, 1e5] {
            let (physical, trial) =
                ([&[0.1, j - 0.1 * f64::tanh(j)], couplings].concat(), [&[j], couplings].concat());
            for quantity in [Quantity::FreeEnergy, Quantity::Phi, Quantity::Chi] {
                let exact = wide.evaluate(quantity, &widen(&physical), &widen(&trial)).unwrap();
                let mut found = [0.0; 2];
                double.evaluate_batch(quantity, &physical, &trial, &mut found[..1]).unwrap();
                found[1] = double.evaluate(quantity, &physical, &trial).unwrap();
                found.iter().for_each(|found| assert_close(found, &exact.to_f64(), 11));
            }
        }
    }
}

#[test]
fn a_batch_matches_single_points() {
    let mut cases: Vec<_> = generic_points()
        .into_iter()
        .map(|(model, p, v)| (lattice_lde::compiled(&model, 3, 7).unwrap().unwrap(), p, v))
        .collect();
    let phi6 = read_model(example_file("phi6")).unwrap();
    // The last has three separate wells, which the lanes hand back to the scalar path.
    cases.push((
        interpreted(&Model::spin(5).unwrap(), &cubic(), 5),
        vec![0.05, 0.0, 0.1],
        vec![0.2, 0.1],
    ));
    cases.push((interpreted(&phi6, &cubic(), 3), vec![0.2, 0.0, -1.0, 0.5, 1.0], vec![0.3, -0.9]));
    cases.push((
        interpreted(&phi6, &cubic(), 3),
        vec![0.001, 0.0, 900.0, -600.0, 100.0],
        vec![0.3, 900.0],
    ));
    for (evaluator, physical, trial) in cases {
        let sources = (0..2051).map(|n| match n % 7 {
            0 => 0.0,
            1 => 1e-30,
            _ => f64::from(n - 1000) / 400.0,
        });
        let trials: Vec<f64> = sources.flat_map(|j| [&[j], &trial[1..]].concat()).collect();
        for quantity in [Quantity::FreeEnergy, Quantity::Phi, Quantity::Chi] {
            let (mut serial, mut parallel) = (vec![0.0; 2051], vec![0.0; 2051]);
            evaluator.evaluate_batch(quantity, &physical, &trials, &mut serial).unwrap();
            evaluator
                .evaluate_batch_parallel(quantity, &physical.repeat(2051), &trials, &mut parallel)
                .unwrap();
            assert_eq!(serial, parallel);
            for (found, trial) in serial.iter().zip(trials.chunks(trial.len())) {
                assert_close(found, &evaluator.evaluate(quantity, &physical, trial).unwrap(), 10);
            }
        }
    }
}

#[test]
fn a_bad_point_is_named() {
    let phi4 = lattice_lde::phi4_d3_order7::evaluator().unwrap();
    let run = |physical: &[f64], trials: &[f64]| {
        phi4.evaluate_batch_parallel(Quantity::Phi, physical, trials, &mut [0.0; 3000])
    };
    let (physical, trial) = ([1.0, 0.0, -12.0, 25.0], [0.1, -12.0, 25.0]);
    for (column, bad) in [(2, -1.0), (0, f64::NAN), (1, f64::INFINITY)] {
        let mut trials = trial.repeat(3000);
        (trials[3 * 2001 + column], trials[3 * 2900 + column]) = (bad, bad);
        assert!(matches!(run(&physical, &trials), Err(Error::AtPoint(2001, _))));
    }
    assert!(matches!(run(&[1.0, 0.0, -12.0, -25.0], &trial), Err(Error::AtPoint(0, _))));
    assert!(matches!(run(&physical, &trial.repeat(2)), Err(Error::InvalidInput(_))));
}
