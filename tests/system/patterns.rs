//! The order that sets in first, and its critical point.

use lattice_lde::system::*;
use lattice_lde::{Extrapolation, Pattern, Warning};

use crate::at;
use crate::cells::*;
use crate::weighted::references;

fn extrapolated(model: &str, lattice: &Lattice, settings: &str) -> Answer<Extrapolation> {
    let system = on(model, lattice, 1).with_default_order(Extrapolate::default_order).unwrap();
    system.run(&Extrapolate::new(), &at(settings), Precision::DOUBLE).unwrap()
}

#[test]
fn weighted_critical_points_lie_within_twice_a_small_error() {
    assert_critical_points(&["fcc", "ferrimagnet", "hypercubic", "layers", "scalene"]);
}

#[test]
#[ignore = "slow; .ci/slow runs it"]
fn so_do_those_of_planar_lattices_with_two_kinds_of_site() {
    assert_critical_points(&["dice", "lieb"]);
}

fn assert_critical_points(names: &[&str]) {
    let mut cases = references("extrapolate");
    cases.retain(|(case, _)| names.iter().any(|&name| case["options"]["lattice"] == name));
    assert_eq!(cases.len(), names.len());
    for (case, lattice) in cases {
        let found = extrapolated(case["options"]["model"].as_str().unwrap(), &lattice, "")
            .best
            .kappa_c
            .unwrap();
        let known = case["kappa_c"][0].as_f64().unwrap();
        let most = match lattice.summary().dimension {
            3 => 0.005,
            // Its nearest singularities are imaginary, which hides the critical point.
            _ if case["options"]["lattice"] == "lieb" => 0.025,
            _ => 0.02,
        };
        assert!(
            (found.value - known).abs() < 2.0 * found.error && found.error < most * known,
            "{case}: {found:?}"
        );
    }
}

#[test]
fn the_patterns_are_those_of_the_classical_phase_diagrams() {
    use Pattern::*;
    let spiral = (0.25f64 / 0.4).acos() / std::f64::consts::TAU;
    for (lattice, pattern, wave) in [
        (shells("cubic", "1,-0.2"), Ferromagnetic, vec![0.0; 3]),
        (shells("cubic", "-1,-0.2"), Antiferromagnetic, vec![0.5; 3]),
        (shells("cubic", "-1,-0.3"), Antiferromagnetic, vec![0.5, 0.5, 0.0]),
        (shells("square", "-1,-0.6"), Antiferromagnetic, vec![0.5, 0.0]),
        (shells("square", "-1,-0.5"), None, vec![]),
        (shells("bcc", "-1"), Antiferromagnetic, vec![1.0, 0.0, 0.0]),
        (shells("fcc", "-1,0.2"), Antiferromagnetic, vec![1.0, 0.0, 0.0]),
        (shells("fcc", "-1,-0.2"), Antiferromagnetic, vec![1.0, 0.5, 0.0]),
        (shells("bcc", "-1,-1"), Antiferromagnetic, vec![0.5; 3]),
        (shells("fcc", "-1,-1"), Antiferromagnetic, vec![0.5; 3]),
        (shells("fcc", "-1"), None, vec![]),
        (shells("diamond", "-1"), Antiferromagnetic, vec![0.0; 3]),
        (shells("diamond", "-1,-0.2"), None, vec![]),
        (shells("triangular", "-1"), Noncollinear, vec![1.0 / 3.0; 2]),
        (shells("kagome", "-1"), None, vec![]),
        (shells("kagome", "-1,-0.1"), Noncollinear, vec![0.0; 2]),
        (shells("pyrochlore", "-1"), None, vec![]),
        (lattice("ferrimagnet"), Ferrimagnetic, vec![0.0; 3]),
        (cell("AB 0 0 = -1; AB -1 0 = -1; AC 0 0 = -1; AC 0 -1 = -1"), Ferrimagnetic, vec![0.0; 2]),
        (
            cell("AA 1 0 0; AA 0 1 0; AA 0 0 1; AA 0 0 2 = -0.4"),
            Noncollinear,
            vec![spiral, 0.0, 0.0],
        ),
        (
            cell("AA 1 0 0 = -1; AA 0 1 0 = -1; AA 0 0 1 = 0"),
            Antiferromagnetic,
            vec![0.5, 0.5, 0.0],
        ),
    ] {
        let found = lattice.ordering(&[], false).unwrap();
        // Symmetry leaves the order of the components open.
        let mut q: Vec<f64> = found.wave.into_iter().flatten().map(f64::abs).collect();
        q.sort_by(|a, b| b.total_cmp(a));
        assert_eq!(found.pattern, pattern, "{lattice} {wave:?}");
        assert!(
            q.len() == wave.len() && q.iter().zip(&wave).all(|(a, b)| (a - b).abs() < 2e-4),
            "{lattice} {q:?}"
        );
    }
}

#[test]
fn the_neel_point_is_the_curie_point_of_the_flipped_lattice() {
    let run = |lattice: Lattice, settings: &str| {
        on("xy", &lattice, 10).run(&Extrapolate::new(), &at(settings), Precision::DOUBLE).unwrap()
    };
    let curie = run(shells("bcc", "1,0.2"), "");
    assert_eq!(curie.pattern, Some(Pattern::Ferromagnetic));
    let neel = run(shells("bcc", "-1,j2"), "j2=0.2");
    assert_eq!((neel.pattern, neel.best), (Some(Pattern::Antiferromagnetic), curie.best));
    let negative = run(shells("bcc", "1,-0.2"), "kappa=-1");
    assert_eq!((negative.pattern, negative.best.nu), (neel.pattern, curie.best.nu));
    assert_eq!(negative.best.kappa_c.unwrap().value, -curie.best.kappa_c.unwrap().value);
}

#[test]
fn stacked_triangles_order_at_their_known_point() {
    // Simulations of Heisenberg spins give T_N = 0.958.
    let stacked = cell("AA 1 0 0 = -1; AA 0 1 0 = -1; AA 1 1 0 = -1; AA 0 0 1 = -1");
    let found = extrapolated("heisenberg", &stacked, "");
    let kappa = found.best.kappa_c.unwrap();
    assert!(
        found.pattern == Some(Pattern::Noncollinear) && found.warnings.contains(&Warning::WaveOnly)
    );
    assert!(
        (kappa.value - 1.0 / 0.958).abs() < 2.0 * kappa.error && kappa.error < 0.1,
        "{kappa:?}"
    );
}

#[test]
fn a_nearer_singularity_is_not_taken_for_a_first_order_transition() {
    let found = extrapolated("heisenberg", &shells("bcc", "-1,-0.5"), "");
    assert!(found.best.kappa_c.is_some() && !found.warnings.contains(&Warning::Spinodal));
}

#[test]
fn no_number_is_given_where_no_pattern_is_singled_out() {
    let found = extrapolated("heisenberg", &lattice("pyrochlore"), "kappa=-1");
    assert_eq!((found.pattern, found.best.kappa_c), (Some(Pattern::None), None));
    assert_eq!(found.warnings, [Warning::NoPattern]);
}

#[test]
fn uncoupled_layers_of_vectors_have_no_transition() {
    let system = on("heisenberg", &cell("AA 1 0 0; AA 0 1 0; AA 0 0 1 = between"), 10);
    let refusal = system.run(&Extrapolate::new(), &at("between=0"), Precision::DOUBLE).unwrap_err();
    assert!(refusal.to_string().contains("Mermin"), "{refusal}");
}

#[test]
fn a_uniform_critical_point_is_flagged_where_another_pattern_wins() {
    let system = on("ising", &cell("AA 1 0 0; AA 0 1 0; AA 0 0 1 = between"), 5);
    for (between, is_flagged) in [("0.05", false), ("-0.05", true)] {
        let found =
            system.run(&FindCritical::new(), &at(&format!("between={between}")), Precision::DOUBLE);
        assert_eq!(found.unwrap().warnings.contains(&Warning::NotUniform), is_flagged);
    }
}
