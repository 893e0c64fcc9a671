//! Estimates and extrapolations for vector fields, and those that take the two-point function.

use lattice_lde::system::*;
use lattice_lde::{Estimate, Estimation, Phase, Warning};

use crate::{at, system};

fn estimate(of: &System, settings: &str) -> Estimation {
    of.run(&EstimateState, &at(settings), Precision::DOUBLE).unwrap().result
}

#[track_caller]
fn assert_covers(found: Option<Estimate>, truth: f64, most_error: f64) {
    let Estimate { value, error, .. } = found.unwrap();
    assert!(
        (value - truth).abs() <= 2.0 * error && error < most_error,
        "{value} ± {error}: {truth}"
    );
}

#[test]
fn xi_matches_exact_chains_and_a_free_field() {
    let length = |decay: f64| decay.sqrt() / (1.0 - decay);
    let heisenberg = System::named("heisenberg", "hypercubic", Some(1), 12).unwrap();
    let found = estimate(&heisenberg.with_expansions(Expansions::uncached()).unwrap(), "kappa=1");
    assert_covers(found.xi, length(1.0 / 1f64.tanh() - 1.0), 1e-3);

    let ising = System::named("ising", "hypercubic", Some(1), 13).unwrap();
    let ising = ising.with_expansions(Expansions::uncached()).unwrap();
    for (kappa, source) in [(0.5f64, 0.0f64), (0.3, 0.4), (0.6, -0.1)] {
        let root = (source.sinh().powi(2) + (-4.0 * kappa).exp()).sqrt();
        let decay = (source.cosh() - root) / (source.cosh() + root);
        let found = estimate(&ising, &format!("kappa={kappa} source={source}"));
        assert_covers(found.xi, length(decay), 0.02);
    }

    let free = estimate(&system("phi4-o2", "cubic", 8), "kappa=0.1 alpha=0.5 g=0 source=0.3");
    assert_covers(free.xi, (0.1f64 / 0.4).sqrt(), 1e-3);
    assert_covers(free.phi, -0.3 / 0.4, 1e-6);
}

#[test]
fn goldstone_modes_and_low_dimensions_are_named() {
    let xy = system("xy", "cubic", 11);
    let (symmetric, ordered) = (estimate(&xy, "kappa=0.3"), estimate(&xy, "kappa=2"));
    assert!(symmetric.phase == Phase::Symmetric && symmetric.warnings.is_empty());
    assert!(ordered.phase == Phase::Ordered && ordered.warnings.contains(&Warning::Goldstone));
    assert_eq!((ordered.chi, ordered.xi), (None, None));
    // Spin waves, with Watson's integral, and with the stiffness K = κ exp(−1/(6K)).
    let stiffness = (0..20).fold(2.0f64, |known, _| 2.0 * (-1.0 / (6.0 * known)).exp());
    assert_covers(ordered.phi, (-0.252_731 / (2.0 * stiffness)).exp(), 0.001);

    let plane = system("xy", "square", 10);
    let cold = estimate(&plane, "kappa=2");
    assert!(cold.phase == Phase::Symmetric && cold.warnings.contains(&Warning::NoOrder));
    assert_eq!((cold.phi.unwrap().value, cold.chi), (0.0, None));
    let refusal = plane.run(&Extrapolate::new(), &at(""), Precision::DOUBLE).unwrap_err();
    assert!(refusal.to_string().contains("Kosterlitz"));
    let critical = plane.run(&FindCritical::new(), &at(""), Precision::DOUBLE).unwrap();
    assert_eq!(critical.warnings, [Warning::NoOrder]);
}

#[test]
fn the_plane_ising_model_has_its_known_nu_eta_and_g4() {
    let found = system("ising", "square", 14).run(&Extrapolate::new(), &at(""), Precision::DOUBLE);
    let best = found.unwrap().best;
    assert_covers(best.nu, 1.0, 0.1);
    assert_covers(best.eta, 0.25, 0.05);
    // Caselle, Hasenbusch, Pelissetto and Vicari, hep-th/0003049.
    assert_covers(best.g4, 14.697_35, 2.0);
}
