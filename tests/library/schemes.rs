//! The optimisers: which solution they pick, what they warn of, and their derivatives.

use lattice_lde::{
    Error, Evaluator, Float, Kind, Model, Number, Quantity, Scheme, Warning, simplex,
};
use lattice_lde_codegen::{Expansion, Lattice};

use crate::support::*;

const PMS: Scheme = Scheme::Pms(Quantity::FreeEnergy);

/// An evaluator, and its physical parameters at a multiple of κ_c.
fn at(model: &Model, order: usize, couplings: &[f64], multiple: f64) -> (Evaluator, Vec<f64>) {
    let evaluator = interpreted(model, &cubic(), order);
    let mut physical = evaluator.solver().critical_kappa(couplings).unwrap().physical;
    physical[0] *= multiple;
    (evaluator, physical)
}

fn remedy(warnings: &[Warning]) -> &str {
    let remedies = warnings.iter().filter_map(|w| {
        if let Warning::Spurious { remedy, .. } = w { Some(*remedy) } else { None }
    });
    remedies.into_iter().next().unwrap_or_else(|| panic!("{warnings:?}"))
}

#[test]
fn spurious_lower_minima_are_avoided_or_named() {
    for ((evaluator, physical), vary, spurious) in [
        (at(&Model::spin1(), 3, &[0.0, 2f64.ln()], 0.9), &["j", "k"][..], (1, 1.1)),
        (at(&Model::ising(), 13, &[0.0], 0.5), &["j"][..], (0, 0.78)),
    ] {
        let solver = evaluator.solver().vary(vary).unwrap();
        let first = solver.solve(&physical).unwrap();
        assert_eq!((&first.trial[..], first.warnings), (&physical[1..], vec![]));
        let lowest = solver.scheme(Scheme::Global).solve(&physical).unwrap();
        assert!(lowest.f < first.f && (lowest.trial[spurious.0].abs() - spurious.1).abs() < 0.06);
        assert!(remedy(&lowest.warnings).contains("--scheme minimum"));
    }
}

#[test]
fn a_free_energy_that_falls_out_of_the_box_is_named() {
    let (phi4, physical) = (interpreted(&Model::phi4(), &cubic(), 5), [1.0, 0.0, -10.93, 25.0]);
    let solver = phi4.solver().vary(&["j", "k"]).unwrap();
    let first = solver.solve(&physical).unwrap();
    assert!(
        (first.f + 1.092).abs() < 1e-3 && first.trial == physical[1..] && first.warnings.is_empty()
    );
    let boxed =
        solver.scheme(Scheme::Global).bounds("k", -31.0, 0.0).unwrap().solve(&physical).unwrap();
    assert_eq!(boxed.warnings, [Warning::FallsOutOfBox]);
}

#[test]
fn deep_in_the_broken_phase_the_flattest_point_is_the_physical_one() {
    let (ising, physical) = at(&Model::ising(), 7, &[0.0], 2.0);
    let first = ising.solve(&physical).unwrap();
    assert!((first.trial[0] + 0.26).abs() < 0.01 && (first.f + 2.45).abs() < 0.01);
    assert!(remedy(&first.warnings).starts_with("--scheme pms"));
    let flattest = ising.solver().scheme(PMS).solve(&physical).unwrap();
    assert!((flattest.trial[0] + 2.03).abs() < 0.01 && (flattest.f + 1.288).abs() < 1e-3);
    assert!(flattest.warnings.is_empty() && flattest.error < 1e-4);
    let kinds: Vec<Kind> =
        ising.solver().stationary(&physical).unwrap().iter().map(|point| point.kind).collect();
    assert!(
        kinds.len() > 3
            && kinds
                .chunks(2)
                .all(|pair| pair[0] == Kind::Minimum
                    && pair.get(1).is_none_or(|k| *k == Kind::Maximum))
    );
}

#[test]
fn a_missing_minimum_is_reported() {
    for (order, multiple) in [(2, 0.9), (4, 0.9), (6, 1.1), (7, 1.25)] {
        let (spin1, physical) = at(&Model::spin1(), order, &[0.0, 2f64.ln()], multiple);
        let message = match spin1.solver().vary(&["j", "k"]).unwrap().solve(&physical) {
            Ok(state) => state.warnings[0].to_string(),
            Err(error) => error.to_string(),
        };
        assert!(
            message.contains("no minimum") && message.contains("vary j alone"),
            "order {order}: {message}"
        );
    }
    let even = interpreted(&Model::spin1(), &cubic(), 4);
    assert!(matches!(
        even.solver().vary(&["j", "k"]).unwrap().critical_kappa(&[0.0, 0.7]),
        Err(Error::NoSolution(_))
    ));
}

#[test]
fn a_first_order_transition_is_called_one() {
    let spin1 = interpreted(&Model::spin1(), &cubic(), 7);
    let critical = |alpha| spin1.solver().critical_kappa(&[0.0, alpha]).unwrap();
    assert!(critical(0.7).is_continuous && critical(0.7).warnings.is_empty());
    assert_eq!(
        (critical(3.0).is_continuous, critical(3.0).warnings),
        (false, vec![Warning::Spinodal])
    );
    let physical = [0.99 * critical(3.0).value, 0.0, 3.0];
    let stuck = spin1.solve(&physical).unwrap();
    let [Warning::Metastable { trial, .. }] = &stuck.warnings[..] else { panic!("{stuck:?}") };
    let jumped = spin1.solver().start("j", trial[0]).unwrap().solve(&physical).unwrap();
    assert!(stuck.phi == 0.0 && jumped.phi > 0.9 && jumped.f < stuck.f, "{jumped:?}");
}

#[test]
fn the_zeros_of_the_last_term_and_the_turning_points_of_phi() {
    let positive = |scheme, multiple| {
        let (ising, physical) = at(&Model::ising(), 7, &[0.0], multiple);
        let all = ising.solver().scheme(scheme).stationary(&physical).unwrap();
        all.iter().map(|point| point.trial[0]).filter(|&j| j > 0.0).collect::<Vec<_>>()
    };
    for (multiple, expected) in
        [(0.9, &[][..]), (1.0, &[0.32]), (1.04, &[0.105, 0.47]), (1.08, &[0.30, 0.585])]
    {
        let found = positive(Scheme::Fac { terms: 1 }, multiple);
        assert!(
            found.len() == expected.len()
                && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.006),
            "{found:?}"
        );
    }
    assert!(positive(Scheme::Pms(Quantity::Phi), 1.13).is_empty());
    let turning = positive(Scheme::Pms(Quantity::Phi), 1.14);
    assert!(turning.len() == 2 && (turning[0] + turning[1] - 2.0 * 0.46).abs() < 0.03);
    let (ising, physical) = at(&Model::ising(), 7, &[0.0], 0.9);
    assert_eq!(
        ising.solver().scheme(Scheme::Fac { terms: 1 }).solve(&physical).unwrap().trial,
        [0.0]
    );
}

#[test]
fn the_mean_field_scheme_is_self_consistent() {
    for (order, physical) in [(1, "0.2 0"), (7, "0.2 0"), (6, "0.3 0.1")] {
        let physical = reals(physical);
        let j = precise(&Model::ising(), &cubic(), order)
            .solver()
            .scheme(Scheme::MeanField)
            .solve(&physical)
            .unwrap()
            .trial
            .remove(0);
        assert!(j.clone().abs() > 0.5);
        assert_close(&j, &(j.clone().tanh() * &physical[0] * 6u8 + &physical[1]), 70);
    }
}

#[test]
fn analytic_derivatives_match_differences_in_every_scheme() {
    let (ising, spin1) =
        (precise(&Model::ising(), &cubic(), 7), precise(&Model::spin1(), &cubic(), 5));
    let step = real("1e-20");
    for (solver, physical) in [
        (ising.solver(), "0.23 0"),
        (ising.solver(), "0.2 0"),
        (ising.solver().scheme(Scheme::MeanField), "0.23 0.01"),
        (ising.solver().scheme(Scheme::Fac { terms: 1 }), "0.23 0.001"),
        (ising.solver().scheme(Scheme::Pms(Quantity::Phi)), "0.25 0.001"),
        (spin1.solver().vary(&["j", "k"]).unwrap(), "0.39 0.002 ln2"),
    ] {
        let physical = reals(physical);
        let state = solver.solve(&physical).unwrap();
        let (phi, chi) = solver.finite_differences(&physical, &state, &step).unwrap();
        assert!((phi - &state.phi_diff).abs() < 1e-17);
        assert_close(&state.chi_diff, &chi, 25);
        let f =
            |by: Float| solver.solve(&[&[by + &physical[0]], &physical[1..]].concat()).unwrap().f;
        let (rise, fall) = (f(step.clone()) - &state.f, state.f.clone() - f(step.negated()));
        assert_close(&state.energy, &(rise.plus(&fall) / &step / 2u8), 25);
        assert_close(
            &state.specific_heat,
            &((fall - rise) * (physical[0].clone() / &step).square()),
            25,
        );
    }
}

#[test]
fn solving_at_the_edges() {
    for (model, physical, _) in generic_points() {
        let evaluator = precise(&model, &cubic(), 7);
        let free = widen(&[&[0.0], &physical[1..]].concat());
        let state = evaluator.solver().vary(&model.trial_names()).unwrap().solve(&free).unwrap();
        assert!(state.trial == free[1..] && state.error == 0 && state.warnings.is_empty());
        assert_close(&state.chi_diff, &state.chi, 70);

        let critical =
            evaluator.solver().critical_kappa(&widen(&[&[0.0], &physical[2..]].concat())).unwrap();
        for scheme in [Scheme::Minimum, Scheme::Global] {
            let near = |t: &str| {
                let physical =
                    [&[real(t) * &critical.value + &critical.value], &critical.physical[1..]]
                        .concat();
                evaluator.solver().scheme(scheme).solve(&physical).unwrap()
            };
            let (below, above, further) = (near("-1e-30"), near("1e-30"), near("4e-30"));
            assert!(below.phi == 0 && above.phi > 0);
            // Landau theory: ⟨φ⟩ ∝ √t, and χ is twice as large on the symmetric side.
            assert_close(&further.phi, &(above.phi * 2u8), 27);
            assert_close(&below.chi_diff, &(above.chi_diff * 2u8), 27);
        }
    }
}

#[test]
fn the_exponents_are_those_of_mean_field_theory() {
    for (model, physical, _) in generic_points() {
        let evaluator = precise(&model, &cubic(), 5);
        let solver =
            evaluator.solver().vary(&model.trial_names()[..physical.len().min(3) - 1]).unwrap();
        let critical = solver.critical_kappa(&widen(&[&[0.0], &physical[2..]].concat())).unwrap();
        let found = solver.exponents(&critical, &real("1e-20")).unwrap();
        for (fit, expected) in [
            (&found.order_parameter, "1/2"),
            (&found.symmetric_susceptibility, "1"),
            (&found.broken_susceptibility, "1"),
            (&found.isotherm, "3"),
        ] {
            assert_close(&fit.exponent, &real(expected), 17);
            assert_close(&fit.exponent_with_logarithm, &real(expected), 15);
        }
        assert_close(&found.scaling_ratio(), &real("1"), 17);
    }
}

#[test]
fn the_simplex_finds_half_the_digits() {
    let (spin1, physical) = (precise(&Model::spin1(), &cubic(), 3), reals("0.38 0 ln2"));
    let newton = spin1.solver().vary(&["j", "k"]).unwrap().solve(&physical).unwrap();
    let (point, f) = simplex(
        |trial| spin1.free_energy(&physical, trial),
        &reals("-0.5 0.7"),
        &real("0.05"),
        &real("1e-40"),
    )
    .unwrap();
    assert_close(&f, &newton.f, 38);
    point.iter().zip(&newton.trial).for_each(|(a, b)| assert_close(a, b, 17));
}

#[test]
fn the_power_term_reduces_to_polynomial_ones_and_has_a_true_minimum() {
    let expansion = Expansion::new(&Lattice::hypercubic(3).unwrap(), 3).unwrap();
    let power = expansion.power_trial().unwrap().with_precision::<Float>(BITS).unwrap();
    let (phi4, physical) = (precise(&Model::phi4(), &cubic(), 3), reals("1 0.05 -12.5 25"));
    for (with_power, plain) in
        [("0.9 -12 24 0.5 2", "0.9 -11.5 24"), ("0.9 -12 24 3 4", "0.9 -12 27")]
    {
        for (found, quantity) in power
            .evaluate(&physical, &reals(with_power))
            .unwrap()
            .iter()
            .zip([Quantity::FreeEnergy, Quantity::Phi, Quantity::Chi])
        {
            assert_close(found, &phi4.evaluate(quantity, &physical, &reals(plain)).unwrap(), 68);
        }
    }
    // With only the kinked term, I₀ = 2 Γ(1 + 1/p) q^(−1/p), and f^(1) adds α⟨φ²⟩ − q⟨|φ|^p⟩.
    let first = Expansion::new(&cubic(), 1)
        .unwrap()
        .power_trial()
        .unwrap()
        .with_precision::<Float>(BITS)
        .unwrap();
    let expected =
        real("2").gamma() / real("2/3").gamma() - real("2/3") - (real("5/3").gamma() * 2u8).ln();
    assert_close(
        &first.evaluate(&reals("0 0 1 0"), &reals("0 0 0 1 1.5")).unwrap()[0],
        &expected,
        68,
    );

    let (power, physical) = (expansion.power_trial().unwrap(), [1.0, 0.0, -12.5, 25.0]);
    let best = power.solve(&physical, &[0.0, -12.5, 25.0, 0.0, 1.0], &["j", "q", "p"]).unwrap();
    assert_close(&best.phi_diff, &best.phi, 9);
    for (index, step) in [0, 3, 4].into_iter().flat_map(|index| [(index, 1e-3), (index, -1e-3)]) {
        let mut trial = best.trial.clone();
        trial[index] += step;
        assert!(power.evaluate(&physical, &trial).unwrap()[0] > best.f);
    }
}
