//! The phases that the estimate names, and the effective potential behind it.

use lattice_lde::system::{EstimateState, Monitor, Precision};
use lattice_lde::{Estimation, Phase, Scheme, Warning};

use crate::exact::Planar;
use crate::tally::assert_covers;
use crate::{at, system};

fn estimate(model: &str, lattice: &str, order: usize, settings: &str) -> Estimation {
    system(model, lattice, order)
        .run(&EstimateState, &at(settings), Precision::DOUBLE)
        .unwrap()
        .result
}

#[test]
fn there_is_no_order_between_the_truncated_and_the_true_critical_point() {
    let square = system("ising", "square", 15);
    let kappa = 0.425;
    assert!(square.evaluator(Monitor::new()).unwrap().solve(&[kappa, 0.0]).unwrap().phi > 0.3);
    let found = square.estimator(Monitor::new()).unwrap().estimate(&[kappa, 0.0]).unwrap();
    assert_eq!(found.phase, Phase::Symmetric);
    assert_covers(found.phi, 0.0, 0.0);
}

#[test]
fn a_first_order_transition_takes_the_lower_free_energy() {
    // With spins this rare, f is 0 or α − 3κ, up to e^(−α).
    let below = estimate("spin1", "cubic", 10, "alpha=30 kappa=9.99");
    let above = estimate("spin1", "cubic", 10, "alpha=30 kappa=10.01");
    assert_eq!([below.phase, above.phase], [Phase::Symmetric, Phase::Ordered]);
    assert!((above.f.unwrap().value + 0.03).abs() < 1e-10);
    // A source moves the jump, to α − 3κ = |J|.
    let phi = |source| {
        estimate("spin1", "cubic", 10, &format!("alpha=30 kappa=9 source={source}"))
            .phi
            .unwrap()
            .value
    };
    assert!(phi(2.9).abs() < 1e-9 && (phi(3.1) + 1.0).abs() < 1e-9);
}

#[test]
fn a_chain_never_orders() {
    let chain = lattice_lde::system::System::named("ising", "hypercubic", Some(1), 12).unwrap();
    let estimator = chain.estimator(Monitor::new()).unwrap();
    for kappa in [0.5, 2.0, 8.0, 100.0] {
        let found = estimator.estimate(&[kappa, 0.0]).unwrap();
        assert_eq!(found.phase, Phase::Symmetric);
        assert_covers(found.phi, 0.0, 0.0);
    }
}

#[test]
fn negative_hopping_is_mirrored() {
    let found = estimate("ising", "square", 14, "kappa=-0.7");
    assert_eq!(found.phase, Phase::Antiferromagnetic);
    assert_covers(found.f, Planar::Square.free_energy(0.7), 1e-4);
    assert_covers(found.phi, 0.0, 0.0);
    let weak = estimate("ising", "triangular", 12, "kappa=-0.15");
    assert_covers(weak.f, Planar::Triangular.free_energy(-0.15), 1e-6);
}

#[test]
fn extreme_points_get_their_limits() {
    assert_covers(estimate("ising", "cubic", 7, "kappa=0 source=1").phi, -1f64.tanh(), 1e-13);
    assert_covers(estimate("ising", "cubic", 7, "kappa=1e6").f, -3e6, 1e-6);
    assert_eq!(estimate("ising", "cubic", 7, "kappa=0.1 source=1e-300").phase, Phase::Polarised);
    assert_covers(
        estimate("phi4", "cubic", 9, "kappa=0.1 alpha=0.5 g=0 source=0.3").phi,
        -0.75,
        1e-6,
    );
    let beyond =
        system("ising", "cubic", 7).run(&EstimateState, &at("kappa=1e300"), Precision::DOUBLE);
    assert!(beyond.unwrap_err().to_string().contains("too extreme"));
}

#[test]
fn a_series_too_short_for_the_loops_is_named() {
    let star = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/files/star.toml");
    // The true κ_c is 0.812, and that of the tree which this order sees is 0.72.
    let found = estimate("ising", star, 13, "kappa=0.78");
    assert_eq!(found.phase, Phase::Undecided);
    assert!(
        found
            .warnings
            .iter()
            .any(|warning| matches!(warning, Warning::ShortSeries { loop_length: 12, .. }))
    );
}

#[test]
fn the_potential_of_a_chain_is_the_legendre_transform_of_its_free_energy() {
    let chain = lattice_lde::system::System::named("ising", "hypercubic", Some(1), 16).unwrap();
    let potential = chain.evaluator(Monitor::new()).unwrap().potential().unwrap();
    let (kappa, source) = (0.1f64, -0.6f64);
    let root = (source.sinh().powi(2) + (-4.0 * kappa).exp()).sqrt();
    let (f, m) = (-kappa - (source.cosh() + root).ln(), -source.sinh() / root);
    assert!((potential.value(&[kappa, source], &m).unwrap() - f).abs() < 1e-14);
    assert!((potential.source(&[kappa, 0.0], &m).unwrap() - source).abs() < 1e-13);
}

#[test]
fn the_compiled_potential_is_the_interpreted_one() {
    let compiled = lattice_lde::phi4_d3_order7::evaluator().unwrap().potential().unwrap();
    let phi4 = system("phi4", "cubic", 7);
    let interpreted = phi4.expansion(Monitor::new()).unwrap().potential(phi4.model()).unwrap();
    let (physical, step) = ([0.3, 0.0, -1.2, 1.1], 1e-4);
    let slope = |m: f64| {
        let [low, high] = [m - step, m + step].map(|m| interpreted.value(&physical, &m).unwrap());
        (high - low) / (2.0 * step)
    };
    for m in [-0.9, 0.0, 0.3, 2.0] {
        assert!((compiled.source(&physical, &m).unwrap() + slope(m)).abs() < 1e-6);
    }
}

#[test]
fn solve_warns_whenever_it_is_three_percent_off() {
    let mut verdicts = Vec::new();
    for (lattice, exact) in [("square", Planar::Square), ("honeycomb", Planar::Honeycomb)] {
        for order in 7..=15 {
            let evaluator = system("ising", lattice, order).evaluator(Monitor::new()).unwrap();
            // The first minimum runs away here, while the mean field ends up right.
            for (scheme, ratios) in [
                (Scheme::Minimum, &[1.1, 1.15, 1.3, 2.0, 4.0][..]),
                (Scheme::MeanField, &[1.1, 1.15, 1.3, 2.0]),
            ] {
                for ratio in ratios {
                    let kappa = ratio * exact.critical_kappa();
                    let case = format!("{lattice} {order} {ratio} {scheme:?}");
                    let state =
                        evaluator.solver().scheme(scheme).solve(&[kappa, 0.0]).expect(&case);
                    let miss = (state.phi / exact.magnetisation(kappa) - 1.0).abs();
                    let warns = state.warnings.contains(&Warning::OffModel);
                    assert!(if warns { miss > 0.003 } else { miss < 0.03 }, "{case}: {miss}");
                    verdicts.push(warns);
                }
            }
        }
    }
    assert!(verdicts.contains(&true) && verdicts.contains(&false));
}
