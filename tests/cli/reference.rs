//! Results against a separate implementation, and the digits that are printed.

use serde_json::Value;

use crate::{assert_digits, lde, rows};

#[test]
fn every_reference_value() {
    check_references(include_str!("../data/values.json"), 63, 38);
    check_references(include_str!("../data/vector.json"), 11, 30);
}

#[test]
fn vector_models_reach_their_known_exponents() {
    let found = rows("extrapolate --model xy,heisenberg,saw --order 17");
    // Monte Carlo, and the conformal bootstrap.
    let known = [
        [0.454_165, 1.3178, 0.6717],
        [0.693_003, 1.3960, 0.7116],
        [0.213_491, 1.156_953, 0.587_597],
    ];
    for (row, known) in found.iter().zip(known) {
        for ((name, known), share) in
            ["kappa_c", "gamma", "nu"].iter().zip(known).zip([3e-4, 0.015, 0.015])
        {
            let number = |name: &str| row[name].as_str().unwrap().parse::<f64>().unwrap();
            let miss = (number(name) - known).abs();
            assert!(miss < share * known && miss < 2.0 * number(&format!("{name}_error")), "{row}");
        }
    }
    assert_eq!(found.len(), 3);
}

fn check_references(json: &str, count: usize, precise_digits: i32) {
    let entries: Vec<Value> = serde_json::from_str(json).unwrap();
    assert_eq!(entries.len(), count);
    for entry in entries {
        let options = entry["options"].as_object().unwrap().iter();
        let options: String =
            options.map(|(name, value)| format!(" --{name} {}", value.as_str().unwrap())).collect();
        for (bits, digits) in [(256, precise_digits), (53, 10)] {
            let arguments = format!(
                "{}{options} --bits {bits} --format json",
                entry["command"].as_str().unwrap()
            );
            let run = lde(&arguments);
            // No warning also means that f64 managed alone.
            assert_eq!(run.stderr, "", "{arguments}");
            let row = &run.rows()[0];
            for (field, expected) in entry["expect"].as_object().unwrap() {
                match field.as_str() {
                    "exact" => assert_eq!(&row[field], expected),
                    _ => assert_digits(&row[field], expected.as_str().unwrap(), digits),
                }
            }
        }
    }
}

#[test]
fn every_printed_digit_is_right() {
    for arguments in [
        "solve --model ising --kappa 0.2135939",
        "solve --model ising --kappa 0.21359387283487789987159316416984",
        "solve --model phi4 --alpha -12.10826 --vary j,k",
        "solve --model ising --kappa 0.2 --source 1000",
        "eval --model phi4 --alpha -12 --j 1000 --k -500",
        "eval --model spin1 --kappa 0.3 --alpha 80 --j 1e-30",
    ] {
        let exact = &rows(&format!("{arguments} --digits 100"))[0];
        for bits in [53, 100] {
            let row = &rows(&format!("{arguments} --bits {bits}"))[0];
            for field in ["j", "f", "phi", "chi", "chi_diff"]
                .into_iter()
                .filter(|field| !row[field].is_null())
            {
                let mantissa =
                    row[field].as_str().unwrap().split('e').next().unwrap().replace(['-', '.'], "");
                let digits = mantissa.trim_start_matches('0').len() as i32;
                assert_digits(&row[field], exact[field].as_str().unwrap(), (digits - 1).max(9));
            }
        }
    }
}

#[test]
fn small_parts_are_not_absorbed() {
    // A frozen Ising spin has f = −3κ, and a rare spin has f = −2e^(−α).
    assert_eq!(rows("eval --model ising --kappa 0.2 --j 1e300")[0]["f"], "-0.6");
    assert_digits(
        &rows("eval --model spin1 --kappa 0 --alpha ln1e100 --bits 53")[0]["f"],
        "-2e-100",
        10,
    );
}

#[test]
fn critical_points_at_extreme_couplings() {
    let gaussian = &rows("critical --model phi4 --g 0")[0];
    assert!(gaussian["alpha_c"] == "3" && gaussian["transition"] == "continuous");
    // As g grows, φ⁴ becomes the Ising model with φ² = −α/2g.
    assert_digits(&rows("critical --model phi4 --g 1e9")[0]["alpha_c"], "-827050e9/1936034", 7);
    // When spins are rare only pairs count, so the point is the order itself, and no transition.
    for row in rows("critical --model spin1 --alpha 30.0,1000.0") {
        assert!(row["transition"] == "doubtful" && row["warnings"] == "doubtful", "{row}");
    }
}

#[test]
fn too_low_a_precision_is_raised_aloud() {
    let run = lde(
        "solve --model ising --kappa 0.21359387283487789987159316416984 --bits 53 --format json",
    );
    assert!(run.stderr.contains("precision was raised"));
    assert!(run.rows()[0]["phi"].as_str().unwrap().ends_with("e-15"));
    assert_digits(
        &rows("critical --model ising --digits 200")[0]["kappa_c"],
        "413525/1936034",
        199,
    );
}

#[test]
fn exactly_at_the_critical_point() {
    for arguments in
        ["--kappa 413525/1936034", "--order 1 --dim 2 --kappa 1/4", "--order 3 --kappa 15/74"]
    {
        let row = &rows(&format!("solve --model ising {arguments}"))[0];
        assert_eq!([&row["j"], &row["phi"], &row["chi_diff"]], ["0", "0", "inf"], "{arguments}");
    }
}

#[test]
fn each_analysis_answers() {
    let exponents = &rows("exponents --model spin1 --order 3")[0];
    for (field, expected) in [
        ("beta", "0.5"),
        ("gamma", "1"),
        ("gamma_broken", "1"),
        ("delta", "3"),
        ("delta_log", "3"),
        ("scaling", "1"),
    ] {
        assert_digits(&exponents[field], expected, 15);
    }
    let column = |arguments: &str, field: &str| {
        rows(arguments)
            .iter()
            .map(|row| row[field].as_str().unwrap().to_string())
            .collect::<Vec<_>>()
    };
    assert_eq!(column("series --model ising --order 3", "coefficient"), ["1", "6", "30", "148"]);
    assert_eq!(column("series --model spin-3/2 --order 1", "coefficient"), ["5/4", "75/8"]);
    assert_eq!(column("diagrams --order 2", "multiplicity"), ["3", "3", "30"]);
    assert_eq!(
        column("critical --model ising --dim d --order 1,2", "exact"),
        ["1/(2*d)", "1/(2*d - 1)"]
    );
    assert_eq!(
        column("stationary --model ising --kappa 0.23", "kind"),
        ["minimum", "maximum", "minimum"]
    );
    assert_eq!(column("formula --model ising --order 1", "exact"), ["3*kappa*m1^2 + dj*m1"]);
    assert!(column("critical --model spin1 --alpha 0.655", "exact")[0].contains("exp(-alpha)"));
    assert!(lde("critical --model spin1 --alpha 3").stderr.contains("spinodal"));
    let differences = &rows("solve --model ising --kappa 0.23 --epsilon 1e-20")[0];
    assert_digits(&differences["phi_fd"], "0.578982048497142634136795900709368962099", 18);
    assert_digits(&differences["chi_fd"], "6.372748162217618239245989857609242476643", 35);
}
