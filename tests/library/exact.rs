//! Fractions and formulas, held against numerical results.

use lattice_lde::{Exact, Model, Moments, Number, Quantity};
use lattice_lde_codegen::{Expansion, ExpansionKind, Lattice, critical_kappa_in_dimension};

use crate::support::*;

fn fraction(
    model: &Model,
    couplings: &[&str],
    dimension: usize,
    order: usize,
) -> lattice_lde::BigRational {
    let couplings: Vec<Exact> = couplings.iter().map(|text| text.parse().unwrap()).collect();
    interpreted(model, &Lattice::hypercubic(dimension).unwrap(), order)
        .exact_critical_kappa(&couplings)
        .unwrap()
        .unwrap()
}

#[test]
fn the_zero_of_the_hessian_is_the_exact_fraction() {
    for (model, couplings) in
        [(Model::ising(), "0"), (Model::spin1(), "0 ln2"), (Model::spin(3).unwrap(), "0 ln(3/2)")]
    {
        for (dimension, order) in [(2, 1), (2, 8), (3, 12), (5, 5), (6, 10)] {
            let numeric = precise(&model, &Lattice::hypercubic(dimension).unwrap(), order)
                .solver()
                .critical_kappa(&reals(couplings))
                .unwrap()
                .value;
            assert_close(
                &numeric,
                &numeric.ratio(&fraction(
                    &model,
                    &couplings.split(' ').collect::<Vec<_>>(),
                    dimension,
                    order,
                )),
                68,
            );
        }
    }
    (1..=12).for_each(|order| {
        assert_eq!(fraction(&Model::ising(), &["0"], 1, order), ratio(&format!("{order}/2")))
    });
}

#[test]
fn the_formula_in_the_dimension() {
    let formula =
        |order| critical_kappa_in_dimension(&Model::ising(), Some(&[0.into()]), order).unwrap();
    // c₂ = 4d² − 2d and c₃ = 8d³ − 8d² + 4d/3.
    assert_eq!(formula(3).to_string(), "(6*d - 3)/(12*d^2 - 12*d + 2)");
    assert_eq!(formula(3).latex(), r"\frac{6 d - 3}{12 d^{2} - 12 d + 2}");
    for (order, dimension) in [(11, 1), (11, 6), (13, 3), (13, 5)] {
        assert_eq!(
            formula(order).evaluate(&[ratio(&dimension.to_string())]),
            Some(fraction(&Model::ising(), &["0"], dimension, order))
        );
    }
    // Far beyond the dimensions sampled, 1/(zκ_c) = 1 − 1/z − 4/(3z²) − … (Fisher and Gaunt).
    let scaled = formula(11).evaluate(&[ratio("500000")]).unwrap() * ratio("1000000");
    assert_close(&real("0").ratio(&(ratio("999999/1000000") - scaled.recip())), &real("4/3e12"), 5);
}

#[test]
fn the_formula_in_alpha() {
    let formula = |order| {
        Expansion::new(&cubic(), order).unwrap().critical_kappa_in_alpha(&Model::spin1()).unwrap()
    };
    assert_eq!(formula(1).to_string(), "(2*exp(-alpha) + 1)/(12*exp(-alpha))");
    assert_eq!(formula(7).evaluate(&[ratio("1/2")]), Some(ratio("22707272/59688353")));
    assert_eq!(
        formula(6).evaluate(&[ratio("3")]),
        Some(fraction(&Model::spin1(), &["0", "-ln3"], 3, 6))
    );
    let in_both = critical_kappa_in_dimension(&Model::spin1(), None, 7).unwrap();
    assert_eq!(in_both.evaluate(&[ratio("1/2"), ratio("4")]), Some(ratio("112633500/412533251")));
}

#[test]
fn the_terms_of_a_vector_as_formulas() {
    let (model, physical, trial) = (Model::heisenberg(), [0.6, 0.1], [0.8]);
    let expansion = Expansion::of_kind(&cubic(), 3, ExpansionKind::Vector).unwrap();
    let third = &expansion.free_energy_terms(&model).unwrap()[2];
    assert_eq!(third.variables(), ["kappa", "dj", "m1", "m2", "m0t1", "m3", "m1t1"]);
    let m = Moments::new(&model, &trial, 3).unwrap().raw();
    let values = [0.6, 0.7, m[1], m[2], 1.0 - m[2], m[3], m[1] - m[3]]
        .map(|value| lattice_lde::BigRational::from_float(value).unwrap());
    let evaluator = expansion.interpreter(&model).unwrap();
    let terms = evaluator.terms(Quantity::FreeEnergy, &physical, &trial).unwrap();
    assert_close(&(0.0.ratio(&third.evaluate(&values).unwrap()) / -6.0), &terms[3], 9);
}

#[test]
fn the_terms_as_formulas() {
    for (model, physical, trial) in generic_points() {
        let formulas = Expansion::new(&cubic(), 4).unwrap().free_energy_terms(&model).unwrap();
        let mut values = vec![physical[0]];
        values.extend(trial.iter().zip(&physical[1..]).map(|(v, p)| v - p));
        values.extend(
            &Moments::new(&model, &trial, formulas[0].variables().len() - values.len())
                .unwrap()
                .raw()[1..],
        );
        let values: Vec<_> = values
            .iter()
            .map(|&value| lattice_lde::BigRational::from_float(value).unwrap())
            .collect();
        let terms = interpreted(&model, &cubic(), 4)
            .terms(Quantity::FreeEnergy, &physical, &trial)
            .unwrap();
        for (n, factorial) in [(1, 1.0), (2, 2.0), (3, 6.0), (4, 24.0)] {
            assert_close(
                &(0.0.ratio(&formulas[n - 1].evaluate(&values).unwrap()) / -factorial),
                &terms[n],
                9,
            );
        }
    }
    let first =
        &Expansion::new(&cubic(), 1).unwrap().free_energy_terms(&Model::ising()).unwrap()[0];
    assert_eq!(first.latex(), r"3 \kappa \langle\phi\rangle^{2} + (j - J) \langle\phi\rangle");
}
