//! Nothing is silently misread, and no answer looks like more than it is.

use std::path::Path;

use super::{assert_digits, lde, lde_in, rows};

fn number(cell: &serde_json::Value) -> f64 {
    cell.as_str().unwrap().parse().unwrap()
}

#[test]
fn no_result_depends_on_the_unit_of_the_field() {
    let folder = tempfile::tempdir().unwrap();
    let run =
        |arguments: String| lde_in(folder.path(), &format!("{arguments} --format json")).rows();
    for power in [-9, 7] {
        let model = format!("name = 'scaled'\nvalues = [-1e{power}, 1e{power}]");
        std::fs::write(folder.path().join("scaled.toml"), model).unwrap();
        let (unit, inverse) = (10f64.powi(power), |times: i32| -times * power);
        for (command, kappa, source) in [
            ("estimate --order 12", 0.18, 0.0),
            ("estimate --order 12", 0.3, 0.0),
            ("solve", 0.3, 0.02),
        ] {
            let at = format!("--kappa {kappa}e{} --source {source}e{}", inverse(2), inverse(1));
            let plain_at = format!("--kappa {kappa} --source {source}");
            let quartic = format!("--alpha -2e{} --g 1e{}", inverse(2), inverse(4));
            for (scaled, plain, measure) in [
                ("scaled.toml".into(), "ising", 0.0),
                (format!("phi4 {quartic}"), "phi4 --alpha -2 --g 1", unit.ln()),
            ] {
                let scaled = &run(format!("{command} --model {scaled} {at}"))[0];
                let plain = &run(format!("{command} --model {plain} {plain_at}"))[0];
                assert_eq!(scaled["warnings"], plain["warnings"]);
                for (field, times, shift) in [("f", 0, measure), ("phi", 1, 0.0), ("chi", 2, 0.0)] {
                    let found = number(&scaled[field]) / unit.powi(times) + shift;
                    let error = plain.get(format!("{field}_error")).map_or(0.0, number);
                    assert!(
                        (found - number(&plain[field])).abs() <= error + 1e-12,
                        "{scaled} {plain}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_table_for_people_says_what_it_shows() {
    let table = lde("critical --model heisenberg --lattice fcc").stdout;
    for words in ["fcc", "truncation", "drift"] {
        assert!(table.contains(words), "{table}");
    }
    assert!(!table.contains("hypertetrahedral") && !table.contains("component,"), "{table}");
    let spin = lde("eval --model spin-7/2 --lattice triangular --kappa 0.01,0.02 --order 3").stdout;
    assert!(spin.matches("one component").count() == 1 && spin.contains("triangular"), "{spin}");

    // The points of the Ising model at orders 1, 2 and 3 are 1/6, 1/5 and 15/74.
    let third = &rows("critical --model ising --order 3")[0];
    assert_digits(&third["drift"], "0.18", 9);
    assert_eq!(rows("critical --model ising --lattice fcc")[0]["lattice"], "hypertetrahedral");
}

#[test]
fn a_first_order_transition_is_neither_invented_nor_missed() {
    // On the square lattice the tricritical alpha is 3.23, and on the cubic one 2.01.
    for row in rows("critical --model spin1 --dim 2 --alpha 2.8,3 --order 19") {
        assert_eq!(row["transition"], "doubtful");
    }
    assert_eq!(rows("critical --model spin1 --alpha 4 --order 14")[0]["transition"], "first-order");
    let warnings = |alpha: f64| {
        let found = rows(&format!("extrapolate --model spin1 --alpha {alpha} --order 14"));
        found[0]["warnings"].as_str().unwrap().to_string()
    };
    assert!(warnings(4.0).contains("spinodal") && !warnings(1.0).contains("spinodal"));
}

#[test]
fn every_command_works_at_its_defaults() {
    for command in ["estimate", "eval", "solve", "stationary", "potential --m 0.1"] {
        assert!(!rows(&format!("{command} --model ising --kappa 0.2")).is_empty());
    }
    for command in ["critical", "exponents", "series", "extrapolate"] {
        assert!(!rows(&format!("{command} --model ising")).is_empty());
    }
    let negative = lde("estimate --model ising --order 10 --kappa -0.1,-0.15");
    assert_eq!((negative.status, negative.stderr.as_str()), (0, ""));
}

#[test]
fn advice_names_only_options_that_the_command_takes() {
    let mut advised = 0;
    for arguments in [
        "critical --model spin1 --kappa 1 --order 15",
        "critical --model phi4 --order 4 --vary j,k",
        "exponents --model spin1 --alpha 4",
        "extrapolate --model spin1 --alpha 4 --order 14",
        "solve --model ising --kappa 0.5 --order 8",
        "estimate --model ising --kappa 0.2217 --order 8",
    ] {
        let help = lde(&format!("{} --help", arguments.split(' ').next().unwrap())).stdout;
        let messages = lde(arguments).stderr;
        advised += usize::from(messages.contains("; "));
        for option in messages.split([' ', ',', '\n']).filter(|word| word.starts_with("--")) {
            assert!(help.contains(&format!("  {option} ")), "{arguments}: {messages}");
        }
    }
    assert!(advised >= 5, "only {advised} gave advice");
}

#[test]
fn the_manual_has_every_tag() {
    let read = |path| std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path));
    let (source, manual) =
        (read("runtime/src/warning.rs").unwrap(), read("docs/commands.md").unwrap());
    let body = source.split("pub fn tag").nth(1).unwrap().split("pub fn").next().unwrap();
    let tags: Vec<&str> = body.split('"').skip(1).step_by(2).collect();
    assert!(tags.len() > 25);
    for tag in tags {
        assert!(manual.contains(&format!("`{tag}`")), "{tag}");
    }
}
