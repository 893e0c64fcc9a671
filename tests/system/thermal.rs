//! What the estimate gives for a magnet: temperature, patterns of order, and the structure factor.

use lattice_lde::system::*;
use lattice_lde::{Estimation, Field, Model, Phase, Term, Warning};

use crate::cells::{lattice, on, shells};
use crate::exact::{Planar, derivatives, onsager};
use crate::tally::assert_covers;
use crate::{at, shared_expansions, system};

fn estimate(system: &System, settings: &str) -> Estimation {
    system.run(&EstimateState, &at(settings), Precision::DOUBLE).unwrap().result
}

fn at_wave(system: &System, wave: &str, settings: &str) -> Estimation {
    let calculation = EstimateWave::at(wave.split(',')).unwrap();
    system.run(&calculation, &at(settings), Precision::DOUBLE).unwrap().result
}

fn chain(model: &str) -> System {
    System::named(model, "hypercubic", Some(1), 12).unwrap()
}

#[test]
fn the_heat_capacity_takes_in_the_source() {
    let f = |beta: f64| {
        let (kappa, source) = (beta, 2.0 * beta);
        -kappa - (source.cosh() + (source.sinh().powi(2) + (-4.0 * kappa).exp()).sqrt()).ln()
    };
    let [slope, curvature] = derivatives(f, 0.5, 1e-3);
    let found = estimate(&chain("ising"), "source=2 temperature=2");
    for (found, known) in [
        (found.internal_energy, slope),
        (found.entropy, 0.5 * slope - f(0.5)),
        (found.heat_capacity, -0.25 * curvature),
    ] {
        let found = found.unwrap();
        assert!((found.value - known).abs() < 2.0 * found.error + 1e-8 && found.error < 1e-3);
    }
    assert!((found.specific_heat.unwrap().value - 0.074).abs() < 1e-3);
}

#[test]
fn a_gaussian_field_obeys_equipartition() {
    let found = estimate(&system("phi4", "cubic", 10), "kappa=0.1 alpha=1 g=0 temperature=3");
    assert_covers(found.heat_capacity, 0.5, 1e-5);
    assert_covers(found.internal_energy, 1.5, 1e-5);
}

#[test]
fn a_model_keeps_couplings_with_the_names_of_the_new_fields() {
    let terms = [Term::new(2, "temperature"), Term::new(4, "entropy").with_default(0)];
    let model = Model::new("awkward", Field::spin(2), terms).unwrap();
    let own = System::new(model, lattice("square"), 8).unwrap();
    let found = estimate(&own, "kappa=0.4 temperature=-1 action.temperature=2");
    let plain = estimate(&system("spin1", "square", 8), "kappa=0.2 alpha=-0.5");
    assert!((found.f.unwrap().value - plain.f.unwrap().value).abs() < 1e-9);
}

#[test]
fn the_structure_factor_of_a_chain_is_exact() {
    for (model, components, link) in
        [("ising", 1.0, 0.3f64.tanh()), ("heisenberg", 3.0, 1.0 / 0.3f64.tanh() - 1.0 / 0.3)]
    {
        let found = at_wave(&chain(model), "1/6", "kappa=0.3");
        let known = (1.0 - link * link) / (1.0 - link + link * link) / components;
        assert_covers(found.structure_factor, known, 1e-4);
    }
}

#[test]
fn stripes_are_a_ferromagnet_with_every_other_row_reversed() {
    let stripes = on("ising", &crate::cells::cell("AA 1 0; AA 0 1 = -1"), 12);
    let found = at_wave(&stripes, "0,1/2", "kappa=0.8");
    assert_eq!(found.phase, Phase::Antiferromagnetic);
    assert_covers(found.f, onsager(0.8, 0.8), 1e-3);
    assert_covers(found.order_parameter, Planar::Square.magnetisation(0.8), 1e-2);
    assert_covers(found.phi, 0.0, 0.0);
    let mirrored = estimate(&system("ising", "square", 12), "kappa=0.8");
    let [chi, at_order] = [mirrored.chi, found.structure_factor].map(Option::unwrap);
    assert!((chi.value - at_order.value).abs() < chi.error);
}

#[test]
fn the_uniform_chi_of_an_antiferromagnet_is_its_response_to_a_source() {
    let square = system("ising", "square", 12);
    let chi = estimate(&square, "kappa=-0.7").chi.unwrap();
    let found = estimate(&square, "kappa=-0.7 source=-0.02");
    assert_eq!(found.phase, Phase::Antiferromagnetic);
    let phi = found.phi.unwrap();
    assert!((phi.value / 0.02 - chi.value).abs() < 2.0 * chi.error.hypot(phi.error / 0.02));
    assert!(chi.error < 0.1 * chi.value);
    assert_eq!(estimate(&square, "kappa=-0.7 source=4").phase, Phase::Polarised);
}

#[test]
fn the_sites_of_a_ferrimagnet_point_apart() {
    let found = estimate(&on("heisenberg", &lattice("ferrimagnet"), 8), "kappa=0.55");
    let [a, b] = [0, 1].map(|site| found.sites[site].1.unwrap().value);
    assert!(found.phase == Phase::Ordered && a > -b && b < 0.0);
    assert!((found.phi.unwrap().value - (a + b) / 2.0).abs() < 1e-9);
    // Simulated.
    assert_covers(found.order_parameter, 0.6146, 0.03);
}

#[test]
fn order_that_is_not_expanded_has_a_warning_and_no_number() {
    let triangular = system("xy", "triangular", 8);
    let spiral = on("heisenberg", &shells("fcc", "1"), 8);
    let cubic = system("heisenberg", "cubic", 8);
    for (system, weak, strong) in [
        (&triangular, "kappa=-0.4", "kappa=-4"),
        (&spiral, "kappa=-0.3", "kappa=-6"),
        (&cubic, "kappa=-0.4 source=0.5", "kappa=-1.5 source=12"),
    ] {
        assert!(estimate(system, weak).chi.is_some(), "{weak}");
        let found = estimate(system, strong);
        assert!(found.f.is_none() && found.warnings == [Warning::Staggered], "{strong}");
    }
    let neel = estimate(&cubic, "kappa=-1.5 source=0.5");
    assert!(neel.order_parameter.is_some() && neel.warnings.contains(&Warning::Canted));
}

#[test]
fn the_magnetisation_of_a_vector_is_sharp_and_monotone() {
    for (model, critical, kappa, simulated) in
        [("xy", 0.454_165, 0.6088, 0.7016), ("heisenberg", 0.693, 0.8, 0.5043)]
    {
        let system = System::named(model, "cubic", None, 14).unwrap();
        let system = system.with_expansions(shared_expansions()).unwrap();
        let estimator = system.estimator(Monitor::new()).unwrap();
        assert_covers(estimator.estimate(&[kappa, 0.0]).unwrap().phi, simulated, 0.01);
        let mut least = 0.0;
        for step in 0..150 {
            let ratio = 1.03 * 1.02f64.powi(step);
            let found = estimator.estimate(&[ratio * critical, 0.0]).unwrap();
            let [phi, energy] = [found.phi, found.energy].map(Option::unwrap);
            assert!(phi.error < if ratio < 1.2 { 0.03 } else { 0.01 }, "{model} {ratio}");
            assert!((least..=1.0).contains(&(phi.value + phi.error)), "{model} {ratio}");
            least = least.max(phi.value - phi.error);
            if ratio > 1.2 {
                let heat = found.specific_heat.unwrap();
                assert!(energy.error < -0.01 * energy.value && heat.error < 0.12 * heat.value);
            }
        }
    }
}
