//! What the benchmarks share: the default evaluators at typical points, and a fair stopwatch.
#![allow(dead_code, reason = "each benchmark uses a part")]

use std::time::Instant;

use lattice_lde::{Evaluator, Model};

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// A model in 3D at order 7, a little inside its broken phase.
pub struct Subject {
    pub evaluator: Evaluator,
    pub physical: Vec<f64>,
    pub trial: Vec<f64>,
}

/// Physical and trial parameters for each built-in model.
pub fn points() -> [(Model, Vec<f64>, Vec<f64>); 3] {
    [
        (Model::ising(), vec![0.23, 0.01], vec![0.4]),
        (Model::spin1(), vec![0.4, -0.02, 0.69], vec![-0.7, 0.5]),
        (Model::phi4(), vec![1.0, 0.05, -12.5, 25.0], vec![0.9, -12.0, 24.0]),
    ]
}

pub fn subjects() -> Outcome<Vec<Subject>> {
    let subject = |(model, physical, trial)| {
        let evaluator =
            lattice_lde::compiled(&model, 3, 7)?.ok_or("the default features are needed")?;
        Ok(Subject { evaluator, physical, trial })
    };
    points().into_iter().map(subject).collect()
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
