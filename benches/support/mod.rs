//! What the benchmarks share: the compiled evaluators at typical points, and a fair stopwatch.
#![allow(dead_code, reason = "each benchmark uses a part")]

use std::hint::black_box;
use std::time::Instant;

use lattice_lde::{Evaluator, Model, Quantity};

pub const POINTS: usize = 4096;

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// A model in 3D at order 7, a little inside its broken phase.
pub struct Subject {
    pub evaluator: Evaluator,
    pub physical: Vec<f64>,
    pub trial: Vec<f64>,
}

/// A model, with physical and trial parameters.
pub type Point = (Model, Vec<f64>, Vec<f64>);

/// One for each built-in model.
pub fn points() -> Outcome<[Point; 7]> {
    let phi4 = |components| Model::phi4().with_components(components);
    Ok([
        (Model::ising(), vec![0.23, 0.01], vec![0.4]),
        (Model::spin1(), vec![0.4, -0.02, 0.69], vec![-0.7, 0.5]),
        (Model::phi4(), vec![1.0, 0.05, -12.5, 25.0], vec![0.9, -12.0, 24.0]),
        (Model::xy(), vec![0.5, 0.01], vec![1.0]),
        (Model::heisenberg(), vec![0.75, 0.01], vec![1.0]),
        (phi4(2)?, vec![1.0, 0.05, -20.0, 25.0], vec![0.9, -19.5, 24.0]),
        (phi4(4)?, vec![1.0, 0.05, -45.0, 25.0], vec![0.9, -44.0, 24.0]),
    ])
}

/// Those whose features are on.
pub fn subjects() -> Outcome<Vec<Subject>> {
    let mut subjects = Vec::new();
    for (model, physical, trial) in points()? {
        if let Some(evaluator) = lattice_lde::compiled(&model, 3, 7)? {
            subjects.push(Subject { evaluator, physical, trial });
        }
    }
    Ok(subjects)
}

/// Rows of trial parameters, over j from −2 to 2.
pub fn scan(trial: &[f64]) -> Vec<f64> {
    let row = |point: usize| [&[4.0 * point as f64 / POINTS as f64 - 2.0], &trial[1..]].concat();
    (0..POINTS).flat_map(row).collect()
}

/// The nanoseconds of one call of each contender. They take turns and each keeps its best turn,
/// so that a noisy machine does not skew their ratio.
pub fn race<const N: usize>(mut contenders: [&mut dyn FnMut(); N]) -> [f64; N] {
    const TURNS: usize = 200;
    const TURN_NANOSECONDS: f64 = 1e6;
    let mut best = [f64::INFINITY; N];
    for _ in 0..TURNS {
        for (contender, best) in contenders.iter_mut().zip(&mut best) {
            let calls = (TURN_NANOSECONDS / *best).max(1.0) as usize;
            let start = Instant::now();
            (0..calls).for_each(|_| contender());
            *best = best.min(start.elapsed().as_nanos() as f64 / calls as f64);
        }
    }
    best
}

/// Prints the times of f in `f64`: in parts, as one call, and in a batch.
pub fn time_doubles(Subject { evaluator, physical, trial }: &Subject) -> Outcome {
    const F: Quantity = Quantity::FreeEnergy;
    let trials = scan(trial);
    let [mut scalar, mut lanes, mut threads] = [(); 3].map(|()| vec![0.0; POINTS]);
    let times = race([
        &mut || {
            for (result, trial) in scalar.iter_mut().zip(trials.chunks(trial.len())) {
                *result = evaluator.evaluate(F, physical, trial).unwrap_or(f64::NAN);
            }
        },
        &mut || _ = evaluator.evaluate_batch(F, physical, &trials, &mut lanes),
        &mut || _ = evaluator.evaluate_batch_parallel(F, physical, &trials, &mut threads),
    ])
    .map(|time| time / POINTS as f64);
    assert!(
        scalar.iter().zip(&lanes).all(|(a, b)| (a / b - 1.0).abs() < 1e-10) && lanes == threads
    );
    let inputs = evaluator.inputs(F, physical, trial)?;
    let [moments, kernel] =
        race([&mut || _ = black_box(evaluator.inputs(F, black_box(physical), trial)), &mut || {
            _ = black_box(evaluator.evaluate_inputs(F, black_box(&inputs)))
        }]);
    println!(
        "  f64: moments {moments:.0} ns, from moments {kernel:.0} ns, whole call {:.0} ns",
        times[0]
    );
    println!(
        "  batch: {:.1} ns a point, {:.2} times as fast; on all cores {:.1} ns",
        times[1],
        times[0] / times[1],
        times[2]
    );
    Ok(())
}
