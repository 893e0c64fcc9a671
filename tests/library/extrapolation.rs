//! The true exponents, and the honesty of their uncertainties.

use lattice_lde::{
    Bias, Error, Estimate, Estimates, Extrapolation, Float, Model, Number, Warning, extrapolate,
};
use lattice_lde_codegen::{Expansion, Lattice};

use crate::support::*;

/// γ, β and δ from the conformal bootstrap (arXiv:2411.15300), and of Onsager's solution.
const THREE_D: [f64; 3] = [1.237_075, 0.326_419, 4.789_84];
const TWO_D: [f64; 3] = [1.75, 0.125, 15.0];
const CUBIC_ISING: f64 = 0.221_654_626;

fn analyse(expansion: &Expansion, model: &Model, couplings: &str, bias: Bias) -> Extrapolation {
    expansion
        .interpreter(model)
        .unwrap()
        .with_precision(BITS)
        .unwrap()
        .extrapolate(&reals(couplings), bias)
        .unwrap()
}

#[track_caller]
fn assert_covers(estimate: Option<Estimate>, known: f64) {
    let Estimate { value, error, .. } = estimate.unwrap();
    assert!((value - known).abs() <= 2.0 * error, "{value} ± {error} misses {known}");
}

#[track_caller]
fn assert_within(estimate: Option<Estimate>, known: f64, share: f64) {
    assert_covers(estimate, known);
    assert!(
        (estimate.unwrap().value / known - 1.0).abs() < share,
        "{estimate:?} is far from {known}"
    );
}

/// From order 14 on, every estimate covers the known value, and the last is of some use.
fn assert_honest(found: &Extrapolation, known: [f64; 3], kappa_c: Option<f64>) {
    let history: Vec<&Estimates> = found
        .history
        .iter()
        .filter(|(order, _)| *order >= 14)
        .map(|(_, estimates)| estimates)
        .collect();
    assert!(!history.is_empty() && found.best.gamma.unwrap().error < 0.05);
    for estimates in history {
        assert_covers(estimates.gamma, known[0]);
        kappa_c.into_iter().for_each(|kappa_c| assert_covers(estimates.kappa_c, kappa_c));
        if estimates.beta.is_some() {
            assert_covers(estimates.beta, known[1]);
            assert_covers(estimates.delta, known[2]);
        }
    }
}

#[test]
fn the_improved_phi4_model() {
    let found = analyse(&CUBIC, &Model::phi4(), "0 -1.2 1.1", Bias::default());
    assert_within(found.best.gamma, THREE_D[0], 0.001);
    assert_within(found.best.beta, THREE_D[1], 0.005);
    assert_within(found.best.delta, THREE_D[2], 0.005);
    assert_honest(&found, THREE_D, None);
    for (method, estimates) in &found.methods {
        assert!((estimates.gamma.unwrap().value - THREE_D[0]).abs() < 0.02, "{method}");
        assert!(
            estimates.beta.is_none_or(|beta| (beta.value - THREE_D[1]).abs() < 0.02),
            "{method}"
        );
    }
}

#[test]
fn the_ising_model_with_and_without_bias() {
    let found = analyse(&CUBIC, &Model::ising(), "0", Bias::default());
    assert_within(found.best.kappa_c, CUBIC_ISING, 2e-4);
    assert_within(found.best.gamma, THREE_D[0], 0.01);
    assert_honest(&found, THREE_D, Some(CUBIC_ISING));
    let mut bias = Bias::default();
    bias.kappa_c = Some(CUBIC_ISING);
    assert_within(analyse(&CUBIC, &Model::ising(), "0", bias).best.gamma, THREE_D[0], 0.006);
    bias.correction = Some(0.52);
    assert_within(analyse(&CUBIC, &Model::ising(), "0", bias).best.gamma, THREE_D[0], 0.003);

    let square = analyse(
        &Expansion::new(&Lattice::hypercubic(2).unwrap(), 20).unwrap(),
        &Model::ising(),
        "0",
        Bias::default(),
    );
    let onsager = (1.0 + 2f64.sqrt()).ln() / 2.0;
    assert_within(square.best.kappa_c, onsager, 1e-4);
    assert_within(square.best.gamma, TWO_D[0], 0.003);
    assert_honest(&square, TWO_D, Some(onsager));
}

/// Three models on three lattices: the pairs that `is_wanted` picks by their numbers.
fn assert_class_is_honest(is_wanted: fn(usize, usize) -> bool) {
    let expand = |lattice: Lattice, order| Expansion::new(&lattice, order).unwrap();
    let expansions =
        [&*CUBIC, &expand(Lattice::bcc(), 18), &expand(Lattice::hypertetrahedral(3).unwrap(), 14)];
    let models =
        [(Model::spin1(), "0 ln2"), (Model::spin(3).unwrap(), "0 0"), (Model::phi4(), "0 0.2 0.4")];
    for (row, expansion) in expansions.into_iter().enumerate() {
        for (column, (model, couplings)) in models.iter().enumerate() {
            if is_wanted(row, column) {
                assert_honest(
                    &analyse(expansion, model, couplings, Bias::default()),
                    THREE_D,
                    None,
                );
            }
        }
    }
}

#[test]
fn other_models_and_lattices_of_the_class() {
    assert_class_is_honest(|lattice, model| lattice == model);
}

#[test]
#[ignore = "slow; .ci/slow runs it"]
fn every_other_model_on_every_lattice() {
    assert_class_is_honest(|lattice, model| lattice != model);
}

#[test]
fn the_amplitudes_are_those_of_the_optimised_solution() {
    let point =
        analyse(&CUBIC.restricted(&cubic(), 12).unwrap(), &Model::ising(), "0", Bias::default())
            .sequence[6];
    let ising = precise(&Model::ising(), &cubic(), 7);
    let kappa_c = real("413525/1936034");
    let near = |t: &str| ising.solve(&[real(t) * &kappa_c + &kappa_c, real("0")]).unwrap();
    assert_close(&point.chi_amplitude, &(1e-20 * near("-1e-20").chi_diff.to_f64()), 13);
    assert_close(&point.phi_amplitude, &(1e10 * near("1e-20").phi.to_f64()), 13);
}

/// Σ amplitude (1 − x/position)^(−exponent), through x²⁰.
fn powers(parts: &[[&str; 3]]) -> Vec<Float> {
    let coefficient = |n: u32, [amplitude, position, exponent]: [&str; 3]| {
        (0..n).fold(real(amplitude), |c, i| c * (real(exponent) + i) / (i + 1) / real(position))
    };
    (0..=20)
        .map(|n| parts.iter().fold(real("0"), |sum, &part| sum + coefficient(n, part)))
        .collect()
}

#[test]
fn functions_with_known_singularities() {
    let leading = ["1", "0.3", "1.3"];
    for (others, share) in [
        (&[][..], 1e-10),
        (&[["0.4", "-0.3", "-0.9"]], 1e-10),
        (&[["0.5", "0.3", "0.8"]], 1e-8),
        (&[["0.4", "-0.3", "-0.9"], ["2", "0.5", "0.5"], ["1", "-0.7", "1.5"]], 1e-3),
        (&[["0.1", "0.3", "0.8"], ["0.2", "0.3", "0.25"], ["0.4", "-0.3", "-0.9"]], 0.01),
    ] {
        let found =
            extrapolate(&powers(&[&[leading], others].concat()), None, Bias::default()).unwrap();
        assert_within(found.best.gamma, 1.3, share);
        assert_within(found.best.kappa_c, 0.3, share);
        assert!(found.best.beta.is_none());
    }
    let pair =
        extrapolate(&powers(&[leading]), Some(&powers(&[["-2", "0.3", "4.5"]])), Bias::default())
            .unwrap();
    assert_within(pair.best.beta, 0.3, 1e-9);
}

#[test]
fn no_number_is_given_without_grounds() {
    let exponential: Vec<Float> =
        (0..=20).map(|n| (1..=n).fold(real("1"), |c, i: u32| c * 2u8 / i)).collect();
    let polynomial: Vec<Float> = (0..=20).map(|n| real("0").integer((n < 4).into())).collect();
    let chain = precise(&Model::spin1(), &Lattice::hypercubic(1).unwrap(), 18);
    let chain_series = chain.series(lattice_lde::Series::Chi, &reals("0 0")).unwrap();
    for series in [
        exponential,
        polynomial,
        chain_series,
        powers(&[["1", "-0.3", "1.3"]]),
        powers(&[["1", "0.3", "1.3"]])[..8].to_vec(),
    ] {
        let found = extrapolate(&series, None, Bias::default());
        assert!(matches!(found, Err(Error::NoSolution(_))), "{:?}", found.map(|found| found.best));
    }
    assert!(matches!(chain.extrapolate(&reals("0 0"), Bias::default()), Err(Error::NoSolution(_))));
    let marginal = analyse(
        &Expansion::new(&Lattice::hypercubic(4).unwrap(), 14).unwrap(),
        &Model::ising(),
        "0",
        Bias::default(),
    );
    assert_eq!(marginal.warnings, [Warning::Logarithms]);
}

/// The coefficients of (1 − x/position)^(−exponent).
fn power_series(position: &str, exponent: &str, order: usize) -> Vec<Float> {
    let mut series = vec![real("1")];
    for n in 0..order {
        series.push(
            series[n].clone() * (real(exponent) + n as u32) / (real(position) * (n as u32 + 1)),
        );
    }
    series
}

#[test]
fn more_terms_do_not_spoil_an_answer() {
    let parts = [("1/4", "5/4", 1), ("1/4", "3/4", 2), ("-1/4", "-8/9", 10)];
    let mut series: Vec<Float> =
        (0..=41).map(|n| (1..=n).fold(real("1"), |c, i: u32| c * 4u8 / i)).collect();
    for (position, exponent, divisor) in parts {
        for (sum, term) in series.iter_mut().zip(power_series(position, exponent, 41)) {
            *sum += term / divisor;
        }
    }
    let rounded = |digits: usize| -> Vec<Float> {
        series[..=36].iter().map(|c| real(&format!("{:.*e}", digits - 1, c.to_f64()))).collect()
    };
    for terms in [rounded(12), rounded(17), series.clone()] {
        let found = extrapolate(&terms, None, Bias::default()).unwrap();
        assert_within(found.best.gamma, 1.25, 0.02);
        for (_, at_order) in &found.history {
            assert_covers(at_order.gamma, 1.25);
            assert_covers(at_order.kappa_c, 0.25);
        }
    }
}

#[test]
fn a_regular_point_is_not_taken_for_the_singularity() {
    let (near, far) = (power_series("1/3", "1/2", 18), power_series("1/2", "7/4", 18));
    let sum: Vec<Float> = near.iter().zip(&far).map(|(a, b)| a.clone() + b).collect();
    // (1 − 4x)² times the second of them.
    let term = |n: usize, back: usize| n.checked_sub(back).map_or(real("0"), |n| far[n].clone());
    let with_zero: Vec<Float> =
        (0..=18).map(|n| term(n, 0) - term(n, 1) * 8 + term(n, 2) * 16).collect();
    for (series, kappa_c, gamma) in [(sum, 1.0 / 3.0, 0.5), (with_zero, 0.5, 1.75)] {
        let found = extrapolate(&series, None, Bias::default()).unwrap();
        assert_within(found.best.kappa_c, kappa_c, 1e-9);
        assert_within(found.best.gamma, gamma, 1e-9);
        assert!(found.warnings.is_empty());
    }
}

#[test]
fn a_close_fit_is_not_called_exact() {
    // Returns to the origin of the cubic lattice, whose equation is of third order.
    let choose = |n: u32, k: u32| (0..k).fold(real("1"), |product, i| product * (n - i) / (i + 1));
    let returns = |n: u32| {
        let terms = (0..=n).map(|k| choose(n, k).square() * choose(2 * k, k));
        terms.fold(real("0"), |sum, term| sum + term) * choose(2 * n, n)
    };
    let found =
        extrapolate(&(0..=18).map(returns).collect::<Vec<_>>(), None, Bias::default()).unwrap();
    assert_within(found.best.gamma, -0.5, 1e-6);
    assert!(!found.statement.contains("exactly") && found.warnings.is_empty());
}

#[test]
fn crossovers_and_short_series_are_named() {
    let warnings = |expansion: &Expansion, model: Model, couplings| {
        let found = analyse(expansion, &model, couplings, Bias::default());
        found.warnings.iter().map(Warning::tag).collect::<Vec<_>>()
    };
    assert_eq!(warnings(&CUBIC, Model::spin1(), "0 1.7"), ["crossover"]);
    assert_eq!(warnings(&CUBIC, Model::phi4(), "0 1 0.01"), ["crossover"]);
    assert!(warnings(&CUBIC, Model::spin1(), "0 0.7").is_empty());
    let star = lattice_lde_codegen::find_lattice(&example_file("star"), None).unwrap();
    assert!(
        warnings(&Expansion::new(&star, 13).unwrap(), Model::ising(), "0")
            .contains(&"short-series")
    );
}
