//! `lde estimate` and `lde potential`, and the warnings that lead to them.

use serde_json::Value;

use crate::{assert_digits, lde, lde_in, rows};

fn number(value: &Value) -> f64 {
    value.as_str().unwrap().parse().unwrap()
}

#[test]
fn the_default_order_gives_the_known_magnetisation() {
    let row = &rows("estimate --model ising --kappa 0.266")[0];
    let (phi, error) = (number(&row["phi"]), number(&row["phi_error"]));
    assert!((phi - 0.825_461).abs() < 4e-5 + 2.0 * error && error < 1e-3, "{row}");
    assert!(row["order"] == 18 && row["phase"] == "ordered" && row["warnings"] == "", "{row}");
}

#[test]
fn what_the_series_cannot_tell_is_null_with_a_warning() {
    let run = lde("estimate --model ising --kappa 0.22165 --order 11 --format json");
    let row = &run.rows()[0];
    assert!(row["chi"].is_null() && row["chi_error"].is_null() && row["phase"] == "undecided");
    assert!(row["warnings"] == "undecided unresolved" && run.stderr.contains("cannot tell chi"));
}

#[test]
fn a_scan_over_the_temperature_has_the_values_of_a_magnet() {
    for row in rows("estimate --model ising --dim 1 --order 12 --temperature 3.0,5.0 --wave 1/2") {
        let kappa = 1.0 / number(&row["temperature"]);
        for (name, known) in [
            ("entropy", (2.0 * kappa.cosh()).ln() - kappa * kappa.tanh()),
            ("heat_capacity", (kappa / kappa.cosh()).powi(2)),
            ("internal_energy", -kappa.tanh()),
            ("order_parameter", 0.0),
            ("structure_factor", (-2.0 * kappa).exp()),
        ] {
            assert!((number(&row[name]) - known).abs() < 1e-5, "{name}: {row}");
        }
    }
}

#[test]
fn a_plot_has_error_bands() {
    let folder = tempfile::tempdir().unwrap();
    let scan = "estimate --model ising --dim 2 --order 9 --kappa 0.3..0.7:40 --plot a.svg";
    assert_eq!(lde_in(folder.path(), scan).status, 0);
    assert!(std::fs::read_to_string(folder.path().join("a.svg")).unwrap().contains("<polygon"));
}

#[test]
fn bad_input_names_its_cause() {
    for (arguments, cause) in [
        ("estimate --model ising --kappa 0.2 --order 5", "order 6 or more"),
        ("estimate --model ising", "--kappa"),
        ("estimate --model ising --temperature -1", "temperature must be positive"),
        ("estimate --model ising --kappa 0.2 --wave 1/2", "wave"),
        ("estimate --model phi4 --alpha 0.5 --g 0 --order 7", "cannot be normalised"),
        ("potential --model ising --kappa 0.2 --m 1", "between -1 and 1"),
    ] {
        let run = lde(arguments);
        assert!(run.status == 2 && run.stderr.contains(cause), "{arguments}: {}", run.stderr);
    }
}

#[test]
fn the_potential_at_second_order_is_that_of_thouless_anderson_and_palmer() {
    // At m = 3/5, artanh m = ln 2, so J = −ln 2 + zκm − zκ²m(1 − m²).
    let row = &rows("potential --model ising --kappa 0.1 --m 0.6 --order 2")[0];
    assert_digits(&row["source_at_m"], "-0.356187180559945309417232121458176568075500134", 40);
}

#[test]
fn solve_points_to_the_estimate_when_it_is_far_off() {
    let run = lde("solve --model ising --kappa 0.266 --format json");
    assert!(run.rows()[0]["warnings"] == "off-model" && run.stderr.contains("lde estimate"));
}

#[test]
fn a_verdict_of_one_order_alone_is_doubtful() {
    let verdict = |options: &str| rows(&format!("critical {options}"))[0]["transition"].clone();
    assert_eq!(verdict("--model ising --lattice honeycomb --order 12"), "doubtful");
    assert_eq!(verdict("--model ising --order 12"), "continuous");
    assert_eq!(verdict("--model spin1 --alpha 3 --order 12"), "first-order");
}
