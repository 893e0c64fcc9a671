//! Properties that hold at any point: symmetry, derivative identities, and exact solutions.

use std::sync::LazyLock;

use lattice_lde::{Evaluator, Float, Model, Moments, Number, Quantity};
use lattice_lde_codegen::Lattice;
use proptest::prelude::*;

use crate::support::*;

const QUANTITIES: [Quantity; 3] = [Quantity::FreeEnergy, Quantity::Phi, Quantity::Chi];

/// For each model: order 7 compiled, the same interpreted, and order 13, where most derivatives
/// come from jets at run time.
static EVALUATORS: LazyLock<Vec<[Evaluator<Float>; 3]>> = LazyLock::new(|| {
    let compiled = |model: &Model| {
        lattice_lde::compiled(model, 3, 7).unwrap().unwrap().with_precision(BITS).unwrap()
    };
    generic_points()
        .iter()
        .map(|(model, ..)| {
            [compiled(model), precise(model, &cubic(), 7), precise(model, &cubic(), 13)]
        })
        .collect()
});

/// A model's index, and parameters within 30% of its generic point.
fn point() -> impl Strategy<Value = (usize, Vec<Float>, Vec<Float>)> {
    (0..3usize, prop::array::uniform7(0.7..1.3)).prop_map(|(model, factors)| {
        let (_, physical, trial) = &generic_points()[model];
        let mut moved = widen(
            &physical
                .iter()
                .chain(trial)
                .zip(factors)
                .map(|(x, factor)| x * factor)
                .collect::<Vec<_>>(),
        );
        let trial = moved.split_off(physical.len());
        (model, moved, trial)
    })
}

fn nudged(values: &[Float], index: usize, by: &Float) -> Vec<Float> {
    let mut values = values.to_vec();
    values[index] += by;
    values
}

fn slope(function: impl Fn(&Float) -> Float) -> Float {
    (function(&real("1e-25")) - function(&real("-1e-25"))) / real("2e-25")
}

proptest! {
    #![proptest_config(seeded(18))]

    #[test]
    fn compiled_and_interpreted_agree((model, physical, trial) in point()) {
        let [compiled, interpreted, _] = &EVALUATORS[model];
        assert!(compiled.is_compiled() && !interpreted.is_compiled());
        let doubles = |values: &[Float]| values.iter().map(Float::to_f64).collect::<Vec<_>>();
        for quantity in QUANTITIES {
            let terms = compiled.terms(quantity, &physical, &trial).unwrap();
            assert_eq!(terms, interpreted.terms(quantity, &physical, &trial).unwrap());
            let total = compiled.evaluate(quantity, &physical, &trial).unwrap();
            assert_close(&terms.iter().fold(real("0"), |sum, term| sum + term), &total, 70);
            let double = compiled.with_precision::<f64>(53).unwrap().evaluate(quantity, &doubles(&physical), &doubles(&trial));
            assert_close(&double.unwrap(), &total.to_f64(), 11);
        }
        assert_eq!(compiled.derivatives(trial.len(), &physical, &trial), interpreted.derivatives(trial.len(), &physical, &trial));
    }

    #[test]
    fn reversing_the_sources_reverses_phi_alone((model, physical, trial) in point()) {
        let (mut reversed, mut reversed_trial) = (physical.clone(), trial.clone());
        reversed[1].negate();
        reversed_trial[0].negate();
        for (quantity, sign) in QUANTITIES.into_iter().zip([1, -1, 1]) {
            let value = |physical, trial| EVALUATORS[model][0].evaluate(quantity, physical, trial).unwrap();
            assert_close(&value(&reversed, &reversed_trial), &(value(&physical, &trial) * sign), 70);
        }
    }

    #[test]
    fn derivatives_match_differences((model, physical, trial) in point(), which in 0..2usize) {
        let (evaluator, count) = (&EVALUATORS[model][2 * which], trial.len());
        let both_sources = |quantity| slope(|h| evaluator.evaluate(quantity, &nudged(&physical, 1, h), &nudged(&trial, 0, h)).unwrap());
        assert_close(&evaluator.phi(&physical, &trial).unwrap(), &both_sources(Quantity::FreeEnergy), 40);
        assert_close(&evaluator.chi(&physical, &trial).unwrap(), &-both_sources(Quantity::Phi), 40);
        for parameters in 1..=count {
            let found = evaluator.derivatives(parameters, &physical, &trial).unwrap();
            let a = parameters - 1;
            assert_close(&found.gradient[a], &slope(|h| evaluator.free_energy(&physical, &nudged(&trial, a, h)).unwrap()), 35);
            for b in 0..parameters {
                let gradient = |h: &Float| evaluator.derivatives(parameters, &physical, &nudged(&trial, b, h)).unwrap().gradient[a].clone();
                assert_close(&found.hessian[a][b], &slope(gradient), 35);
            }
        }
    }

    #[test]
    fn the_gradient_is_the_last_term_of_phi((model, physical, trial) in point()) {
        let evaluator = &EVALUATORS[model][0];
        let found = evaluator.derivatives(1, &physical, &trial).unwrap();
        let [_, phi, chi] = QUANTITIES.map(|quantity| evaluator.terms(quantity, &physical, &trial).unwrap());
        assert_close(&found.gradient[0], &phi[7], 65);
        assert_close(&found.hessian[0][0], &chi[6].minus(&chi[7]), 65);
    }

    #[test]
    fn lower_orders_are_the_first_terms((model, physical, trial) in point()) {
        let [low, _, high] = EVALUATORS[model].each_ref().map(|e| e.terms(Quantity::FreeEnergy, &physical, &trial).unwrap());
        low.iter().zip(&high).for_each(|(low, high)| assert_close(low, high, 60));
    }

    /// Σ δ^r f_r is the exact free energy of the chain at (δκ, j + δ(J − j)), up to δ^13.
    #[test]
    fn the_ising_chain_matches_its_transfer_matrix(kappa in 0.1..1.0, source in -1.0..1.0, j in -1.0..1.0) {
        let terms = precise(&Model::ising(), &Lattice::hypercubic(1).unwrap(), 12).terms(Quantity::FreeEnergy, &widen(&[kappa, source]), &widen(&[j]));
        let delta = real("1e-5");
        let (coupling, field) = (delta.clone() * kappa, (widen(&[source])[0].clone() - j) * &delta + j);
        let root = (field.clone().sinh().square() + (coupling.clone() * -4i8).exp()).sqrt();
        let series = terms.unwrap().iter().rev().fold(real("0"), |sum, term| sum * &delta + term);
        assert_close(&series, &-((field.cosh() + root).ln() + coupling), 59);
    }
}

#[test]
fn the_second_order_term_of_the_papers_worked_example() {
    let (physical, trial) = (reals("1 0.05 -8.5 25"), reals("0.9 -8 24"));
    let m = Moments::new(&Model::phi4(), &trial, 8).unwrap().raw();
    let shifts: Vec<(usize, Float)> = [1, 2, 4]
        .into_iter()
        .zip(trial.iter().zip(&physical[1..]).map(|(v, p)| v.minus(p)))
        .collect();
    let covariance = |a: usize, b: usize| m[a + b].minus(&m[a].times(&m[b]));
    let mut f2 = m[1].clone().square() * covariance(1, 1) * 30u8
        + (m[2].clone().square() - m[1].clone().square().square()) * 3u8;
    for (a, x) in &shifts {
        f2 += covariance(1, *a) * x * &m[1] * 12u8;
        shifts.iter().for_each(|(b, y)| f2 += covariance(*a, *b) * x * y);
    }
    let terms = precise(&Model::phi4(), &cubic(), 2)
        .terms(Quantity::FreeEnergy, &physical, &trial)
        .unwrap();
    assert_close(&terms[2], &(f2 / -2i8), 70);
}

#[test]
fn threads_share_an_evaluator() {
    let (evaluator, (_, physical, trial)) = (&EVALUATORS[2][0], &generic_points()[2]);
    let value = || evaluator.chi(&widen(physical), &widen(trial)).unwrap();
    let values = std::thread::scope(|scope| {
        [(); 4].map(|()| scope.spawn(value)).map(|thread| thread.join().unwrap())
    });
    assert!(values.iter().all(|other| *other == value()));
}
