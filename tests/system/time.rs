//! Finite density and temperature, against simulations of the Bose gas.

use lattice_lde::system::*;
use lattice_lde::{Field, Model, Phase, Quantity, Term, Warning};

use crate::{at, system};

/// m = λ = 1
const BOSE_GAS: &str = "alpha=4.5 g=0.25";

fn bose_gas(order: usize) -> System {
    let system = System::named("phi4-o2", "hypercubic", Some(4), order).unwrap();
    system.with_expansions(Expansions::uncached()).unwrap()
}

#[test]
fn the_threshold_is_the_simulated_one_and_rises_with_temperature() {
    let (gas, search) = (bose_gas(9), FindCritical::new().solve_for("mu"));
    let threshold = |time: &str| {
        let found =
            gas.run(&search, &at(&format!("{BOSE_GAS} {time}")), Precision::DOUBLE).unwrap();
        (found.value.to_f64(), found.warnings.iter().any(|it| it.tag() == "zero-temperature"))
    };
    let (cold, _) = threshold("");
    // Gattringer and Kloiber, arXiv:1206.2954
    assert!((cold - 1.146).abs() < 0.002, "{cold}");
    assert_eq!(threshold("nt=10"), (cold, true));
    let (hot, is_cold) = threshold("nt=2");
    assert!(hot > cold + 0.02 && !is_cold);
    // The line is the same, whichever parameter is sought.
    let on_line = at(&format!("{BOSE_GAS} mu={cold}"));
    for name in ["kappa", "anisotropy"] {
        let found = gas.run(&FindCritical::new().solve_for(name), &on_line, Precision::DOUBLE);
        assert!((found.unwrap().value.to_f64() - 1.0).abs() < 1e-10);
    }
}

#[test]
fn the_estimate_has_the_simulated_cost_of_the_phase_and_the_onset_of_density() {
    let estimator = bose_gas(10).with_time(None).unwrap().estimator(Monitor::new()).unwrap();
    let estimate = |mu: f64| estimator.estimate(&[1.0, 0.0, 4.5, 0.25, 1.0, mu]).unwrap();
    // Francesconi, Holzmann, Lucini and Rago, arXiv:1910.11026
    for (mu, simulated) in [(0.3, 1.4344e-3), (0.6, 6.343e-3), (0.8, 12.546e-3)] {
        let found = estimate(mu);
        let (cost, density) = (found.phase_cost.unwrap(), found.density.unwrap());
        assert!((cost.value - simulated).abs() < f64::min(0.01 * simulated, 2.0 * cost.error));
        assert!(cost.error < 0.01 * simulated);
        assert_eq!((found.phase, density.value, density.error), (Phase::Symmetric, 0.0, 0.0));
    }
    let [below, dense, above] = [1.29, 1.3, 1.31].map(estimate);
    let (density, condensate) = (dense.density.unwrap(), dense.phi.unwrap());
    let slope = (below.f.unwrap().value - above.f.unwrap().value) / 0.02;
    assert!(dense.phase == Phase::Ordered && condensate.error < 0.01 * condensate.value);
    assert!((density.value - slope).abs() < 2.0 * density.error && density.error < 0.01 * slope);
    assert_eq!(estimate(-1.3).density.unwrap().value, -density.value);
}

#[test]
fn the_density_of_a_solution_is_the_slope_of_its_f() {
    let xy = system("xy", "cubic", 5);
    let solve = |mu: f64| {
        let given = at(&format!("kappa=0.3 source=0.05 anisotropy=1.2 nt=4 mu={mu}"));
        xy.run(&Solve::new(), &given, Precision::DOUBLE).unwrap()
    };
    let slope = (solve(0.69999).f.to_f64() - solve(0.70001).f.to_f64()) / 2e-5;
    assert!((solve(0.7).density.as_ref().unwrap().to_f64() / slope - 1.0).abs() < 1e-7);
}

#[test]
fn a_large_mu_loses_no_digit_in_silence() {
    // Its terms reach e^140, and cancel.
    let (xy, precision) = (system("xy", "cubic", 7), Precision::checked(53).unwrap());
    let [cold, dense] = ["kappa=0.2", "kappa=0.2 mu=20"]
        .map(|given| xy.run(&Evaluate, &at(given), precision).unwrap());
    assert_eq!(dense.f.to_decimal(10), cold.f.to_decimal(10));
    assert!(matches!(dense.warnings[..], [Warning::PrecisionRaised { .. }]));
    let bare = xy.with_time(None).unwrap().evaluator(Monitor::new()).unwrap();
    for mu in 0..=20 {
        let (physical, mut batch) = ([0.2, 0.0, 1.0, mu.into()], [0.0]);
        let in_batch = bare.evaluate_batch(Quantity::FreeEnergy, &physical, &[0.0], &mut batch);
        let single = bare.free_energy(&physical, &[0.0]);
        assert!(in_batch.is_ok() == single.is_ok() && bare.free_energy(&physical, &[0.5]).is_ok());
        // A chain of seven bonds along time weighs about (κ cosh μ)⁷, and f keeps its rounding.
        let rounding = (0.2 * f64::from(mu).cosh()).powi(7) * f64::EPSILON;
        match single {
            Ok(f) => {
                assert!([f, batch[0]].iter().all(|f| (f - cold.f.to_f64()).abs() < 1e-8));
                assert!(rounding < 1e-6, "{mu} is right only by luck");
            }
            Err(error) => assert!(error.to_string().contains("cancel") && rounding > 1e-11, "{mu}"),
        }
    }
    let beyond = at(&format!("{BOSE_GAS} mu=20"));
    let failure = bose_gas(6).run(&EstimateState, &beyond, Precision::DOUBLE).unwrap_err();
    assert!(!failure.is_bad_input() && failure.to_string().contains("too extreme"));
}

#[test]
fn a_model_keeps_couplings_that_are_named_like_those_of_time() {
    let system = |names: [&str; 4]| {
        let terms = [2, 4, 6, 8]
            .into_iter()
            .zip(names)
            .map(|(power, name)| Term::new(power, name).with_default(1));
        let model =
            Model::new("own", Field::Continuous, terms).unwrap().with_components(2).unwrap();
        System::new(model, Lattice::hypercubic(2).unwrap(), 3).unwrap()
    };
    let (awkward, plain) =
        (system(["mu", "nt", "anisotropy", "density"]), system(["a", "b", "c", "d"]));
    for (own, usual) in
        [("", ""), ("time.mu=0.5 time.nt=3 time.anisotropy=2", "mu=0.5 nt=3 anisotropy=2")]
    {
        let evaluate = |system: &System, given: String| {
            let found = system.run(&Evaluate, &at(&given), Precision::DOUBLE).unwrap();
            (found.f.to_f64(), found.density.as_ref().map(Value::to_f64))
        };
        assert_eq!(
            evaluate(&awkward, format!("kappa=0.3 j=0.4 mu=-1 nt=0.5 anisotropy=0.25 {own}")),
            evaluate(&plain, format!("kappa=0.3 j=0.4 a=-1 b=0.5 c=0.25 {usual}"))
        );
    }
}
