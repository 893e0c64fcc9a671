//! The errors of the estimate against known values. With `--include-ignored --nocapture`, this prints
//! the figures in `docs/estimate.md` and `docs/time.md`.

use lattice_lde::system::{Monitor, System};
use lattice_lde::{Estimation, Phase};
use rayon::prelude::*;
use serde_json::Value as Json;

use crate::exact::{Planar, derivatives, onsager};
use crate::lengths;
use crate::strips::Strip;
use crate::tally::{Known, Tally};

const KAGOME: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/files/kagome.toml");

struct Case {
    model: String,
    lattice: &'static str,
    /// With a time axis, its period or none.
    time: Option<Option<usize>>,
    physical: Vec<f64>,
    known: Known,
}

fn ising(lattice: &'static str, physical: impl Into<Vec<f64>>, known: &[(&str, f64, f64)]) -> Case {
    let known = known.iter().map(|&(name, value, accuracy)| (name.into(), value, accuracy));
    Case {
        model: "ising".into(),
        lattice,
        time: None,
        physical: physical.into(),
        known: known.collect(),
    }
}

fn tabulated() -> Vec<Case> {
    let entries: Vec<Json> = serde_json::from_str(include_str!("../data/truth.json")).unwrap();
    let case = |entry: &Json| {
        let (options, values) = (&entry["options"], entry["true"].as_object().unwrap());
        let known = |(name, pair): (&String, &Json)| {
            (name.clone(), pair[0].as_f64().unwrap(), pair[1].as_f64().unwrap())
        };
        Case {
            model: options["model"].as_str().unwrap().into(),
            lattice: if options["dim"] == 2 { "square" } else { "cubic" },
            time: None,
            physical: ["kappa", "source", "alpha", "g"]
                .iter()
                .filter_map(|name| options[name].as_f64())
                .collect(),
            known: values.iter().map(known).collect(),
        }
    };
    entries.iter().map(case).collect()
}

fn chains() -> Vec<Case> {
    let mut cases = Vec::new();
    for kappa in [0.1f64, 0.3, 0.5, 0.8, 1.2, 2.0] {
        for source in [0.0f64, -0.01, 0.1, -0.3, 1.0] {
            let root = |kappa: f64| (source.sinh().powi(2) + (-4.0 * kappa).exp()).sqrt();
            let f = |kappa: f64| -kappa - (source.cosh() + root(kappa)).ln();
            let (chi, [energy, curvature]) = (
                source.cosh() * (-4.0 * kappa).exp() / root(kappa).powi(3),
                derivatives(f, kappa, 1e-3),
            );
            let known = [
                ("f", f(kappa), 1e-14),
                ("phi", -source.sinh() / root(kappa), 1e-14),
                ("chi", chi, 1e-14 * chi),
                ("energy", energy, 1e-11),
                ("specific_heat", -kappa * kappa * curvature, 1e-8),
            ];
            cases.push(ising("hypercubic", [kappa, source], &known));
        }
    }
    cases
}

fn planar(lattice: &'static str, exact: Planar) -> Vec<Case> {
    let ratios = [
        0.3, 0.5, 0.7, 0.85, 0.9, 0.95, 0.98, 0.995, 1.005, 1.02, 1.05, 1.1, 1.2, 1.35, 1.5, 2.0,
        3.0,
    ];
    let case = |ratio: f64| {
        let kappa = ratio * exact.critical_kappa();
        let [energy, curvature] = derivatives(|kappa| exact.free_energy(kappa), kappa, 1e-4);
        let known = [
            ("f", exact.free_energy(kappa), 1e-14),
            ("phi", exact.magnetisation(kappa), 1e-14),
            ("energy", energy, 1e-10),
            ("specific_heat", -kappa * kappa * curvature, 1e-6),
        ];
        ising(lattice, [kappa, 0.0], &known)
    };
    ratios.map(case).into()
}

fn anisotropic_squares() -> Vec<Case> {
    let mut cases = Vec::new();
    // Each anisotropy with its κ_c, where sinh 2κ sinh 2rκ = 1.
    for (r, critical) in [(0.1, 1.103_9), (0.5, 0.609_4), (3.0, 0.240_6)] {
        for ratio in [0.3, 0.6, 0.8, 0.9, 0.97, 1.03, 1.1, 1.3, 1.6, 2.5] {
            let kappa: f64 = ratio * critical;
            let [energy, curvature] = derivatives(|kappa| onsager(kappa, r * kappa), kappa, 1e-4);
            let modulus = ((2.0 * kappa).sinh() * (2.0 * r * kappa).sinh()).powi(-2);
            let known = [
                ("f", onsager(kappa, r * kappa), 1e-13),
                ("phi", (1.0 - modulus).max(0.0).powf(0.125), 1e-14),
                ("energy", energy, 1e-9),
                ("specific_heat", -kappa * kappa * curvature, 1e-5),
            ];
            cases.push(Case { time: Some(None), ..ising("square", [kappa, 0.0, r], &known) });
        }
    }
    cases
}

fn on_strip(strip: Strip, point: [f64; 4]) -> Case {
    let along = |axis: usize| {
        let moved = |value| {
            strip.free_energy(std::array::from_fn(|n| if n == axis { value } else { point[n] }))
        };
        derivatives(moved, point[axis], 1e-3)
    };
    let ([kappa, source, r, mu], f) = (point, strip.free_energy(point));
    let [energy, curvature] = along(0);
    let mut known = vec![
        ("f", f, 1e-8),
        ("energy", energy, 1e-6),
        ("specific_heat", -kappa * kappa * curvature, 1e-5),
    ];
    if source != 0.0 {
        let [phi, slope] = along(1);
        known.extend([("phi", phi, 1e-6), ("chi", -slope, 1e-5)]);
    }
    let time = Some(Some(strip.period));
    if strip.angles == 2 {
        return Case { time, ..ising("square", &point[..3], &known) };
    }
    let quenched = strip.free_energy([kappa, source, r * mu.cosh(), 0.0]);
    known.extend([("density", -along(3)[0], 1e-6), ("phase_cost", f - quenched, 1e-8)]);
    Case { model: "xy".into(), time, ..ising("square", point, &known) }
}

/// Every combination of the periods, the pairs of r and μ, the κ, and a source or none.
fn strips(angles: usize, periods: &[usize], times: &[[f64; 2]], kappas: &[f64]) -> Vec<Case> {
    let mut points = Vec::new();
    for &period in periods {
        for &[r, mu] in times {
            for (kappa, source) in kappas.iter().flat_map(|&kappa| [(kappa, 0.0), (kappa, 0.15)]) {
                points.push((Strip { angles, period }, [kappa / r.sqrt(), source, r, mu]));
            }
        }
    }
    points.into_par_iter().map(|(strip, point)| on_strip(strip, point)).collect()
}

/// The estimates of some cases at one order. The hypercubic lattice stands for the chain.
fn estimates(cases: &[Case], order: usize) -> Vec<Estimation> {
    let mut found = Vec::new();
    for alike in
        cases.chunk_by(|a, b| (&a.model, a.lattice, a.time) == (&b.model, b.lattice, b.time))
    {
        let Case { model, lattice, time, .. } = &alike[0];
        let mut system =
            System::named(model, lattice, (*lattice == "hypercubic").then_some(1), order).unwrap();
        if let Some(period) = time {
            system = system.with_time(*period).unwrap();
        }
        let estimator = system
            .with_expansions(crate::shared_expansions())
            .unwrap()
            .estimator(Monitor::new())
            .unwrap();
        found.par_extend(alike.par_iter().map(|case| estimator.estimate(&case.physical).unwrap()));
    }
    found
}

impl Tally {
    fn of(cases: &[Case], orders: impl IntoIterator<Item = usize>) -> Self {
        let mut tally = Self::default();
        for order in orders {
            for (case, found) in cases.iter().zip(estimates(cases, order)) {
                tally.add(&found, &case.known);
            }
        }
        tally
    }
}

/// Holds each lattice at the `orders` that go with its highest one.
fn assert_honest_and_not_padded(orders: fn(usize) -> Vec<usize>) {
    let mut all = Tally::default();
    for (name, cases, highest) in [
        ("tabulated", tabulated(), 20),
        ("chain", chains(), 20),
        ("square", planar("square", Planar::Square), 20),
        ("honeycomb", planar("honeycomb", Planar::Honeycomb), 20),
        ("triangular", planar("triangular", Planar::Triangular), 16),
        ("kagome", planar(KAGOME, Planar::Kagome), 16),
    ] {
        let tally = Tally::of(&cases, orders(highest));
        tally.assert_honest(name, 0.2);
        all.absorb(tally);
    }
    all.assert_honest("all", 0.1);
    assert!(all.padding() < 10.0);
}

#[test]
fn errors_are_honest_and_not_padded() {
    assert_honest_and_not_padded(|highest| vec![highest - 3, 12]);
}

#[test]
#[ignore = "slow; .ci/slow runs it"]
fn errors_are_honest_and_not_padded_at_every_order() {
    assert_honest_and_not_padded(|highest| (11..=highest).rev().collect());
}

fn of_xi(model: &str, lattice: &'static str, lengths: Vec<lengths::Length>) -> Vec<Case> {
    let case = |known: lengths::Length| Case {
        model: model.into(),
        ..ising(lattice, [known.kappa, known.source], &[("xi", known.xi, known.accuracy)])
    };
    lengths.into_iter().map(case).collect()
}

fn assert_xi_is_honest(name: &str, cases: &[Case], orders: &[usize]) {
    Tally::of(cases, orders.iter().copied()).assert_honest(name, 0.2);
}

fn xi_of_chains(components: i32, model: &str) -> Vec<Case> {
    of_xi(model, "hypercubic", lengths::of_chain(components))
}

#[test]
fn the_error_of_xi_is_honest_on_chains() {
    assert_xi_is_honest("xi: Ising chain", &xi_of_chains(1, "ising"), &[18, 13, 8]);
    assert_xi_is_honest("xi: XY chain", &xi_of_chains(2, "xy"), &[12, 8]);
    assert_xi_is_honest("xi: Heisenberg chain", &xi_of_chains(3, "heisenberg"), &[12, 8]);
}

#[test]
#[ignore = "slow; .ci/slow runs it"]
fn the_error_of_xi_is_honest_on_the_cubic_lattice() {
    // Each model with its κ_c and ν.
    for (model, critical, orders) in [
        ("ising", [0.221_654_6, 0.629_97], &[18, 13, 8]),
        ("xy", [0.454_165, 0.671_7], &[14, 11, 8]),
        ("heisenberg", [0.693_00, 0.711_6], &[14, 11, 8]),
    ] {
        let cases = of_xi(model, "cubic", lengths::of_long_series(model, critical));
        assert_xi_is_honest(&format!("xi: cubic {model}"), &cases, orders);
    }
}

#[test]
fn errors_with_a_time_axis_are_honest() {
    let ising = strips(
        2,
        &[2, 3, 4, 5, 8],
        &[[0.6, 0.0], [1.0, 0.0], [1.8, 0.0]],
        &[0.12, 0.22, 0.3, 0.38, 0.55],
    );
    let xy = strips(14, &[2, 3], &[[1.0, 0.5], [0.7, 1.1]], &[0.12, 0.25, 0.4, 0.55]);
    for (name, cases, orders) in [
        ("anisotropic square", anisotropic_squares(), [14, 11]),
        ("Ising strips", ising, [12, 9]),
        ("XY strips", xy, [10, 7]),
    ] {
        Tally::of(&cases, orders).assert_honest(name, 0.33);
    }
}

#[test]
fn order_twenty_is_accurate_near_the_transition() {
    let miss = |case: &Case, found: &Estimation| {
        let (phi, known) =
            (found.phi.unwrap(), case.known.iter().find(|known| known.0 == "phi").unwrap());
        println!(
            "{} {:.4}: phi misses by {:.0e}, with error {:.0e}",
            case.lattice,
            case.physical[0],
            phi.value - known.1,
            phi.error
        );
        (phi.value - known.1).abs()
    };
    let mut cubic = tabulated();
    cubic.retain(|case| case.lattice == "cubic");
    let at = |ratio: f64| {
        let kappa = ratio * Planar::Square.critical_kappa();
        ising("square", [kappa, 0.0], &[("phi", Planar::Square.magnetisation(kappa), 0.0)])
    };
    let square = [1.05, 1.1, 1.2, 1.5, 2.0].map(at);
    for (cases, limits) in
        [(&cubic[..], &[4e-3, 8e-4, 2e-4, 6e-5][..]), (&square, &[5e-3, 1e-3, 2e-4, 2e-5, 1e-6])]
    {
        assert_eq!(cases.len(), limits.len());
        for ((case, found), limit) in cases.iter().zip(estimates(cases, 20)).zip(limits) {
            assert!(found.phase == Phase::Ordered && miss(case, &found) < *limit);
        }
    }

    let scan: Vec<Case> =
        (-100..=100).map(|n| at(1.0 + 0.9 * (f64::from(n) / 100.0).powi(3))).collect();
    let f_miss = |(case, found): (&Case, Estimation)| {
        (found.f.unwrap().value - Planar::Square.free_energy(case.physical[0])).abs()
    };
    let worst = scan.iter().zip(estimates(&scan, 20)).map(f_miss).fold(0.0, f64::max);
    println!("f misses by at most {worst:.1e}");
    assert!(worst < 2e-4);
    // From corner transfer matrices, at 0.95 κ_c.
    let chi = estimates(&[ising("square", [0.4187, 0.0], &[])], 20)[0].chi.unwrap();
    assert!((chi.value / 183.424 - 1.0).abs() < 2e-3);
}
