//! `lde magnet`, and a material in the other commands.

use super::*;

const EUO: &str = "--lattice fcc --exchange 0.606K,0.119K --spin 7/2 --hamiltonian=-2J";

fn number(row: &Value, name: &str) -> f64 {
    row[name].as_str().unwrap().parse().unwrap()
}

#[test]
fn a_file_gives_its_transition_and_says_what_was_read() {
    let run = lde("magnet examples/files/iron.out --format json");
    let row = &run.rows()[0];
    assert!(
        (number(row, "critical_temperature") - 1297.5).abs()
            < 2.0 * number(row, "critical_temperature_error")
    );
    assert_eq!(row["mean_field_temperature"], row["curie_weiss_temperature"]);
    assert_eq!(
        [&row["pattern"], &row["wave"], &row["warnings"]],
        ["ferromagnetic", "0,0,0", "unlike-bonds last-shells"]
    );
    assert!(run.stderr.contains("-2J S_i.S_j") && run.stderr.contains("still moves"));
    // From a separate sum over multigraphs.
    let chi = rows("series --model heisenberg --lattice examples/files/iron.out --order 5");
    assert_digits(&chi[5]["coefficient"], "2461928129633153", 13);
}

#[test]
fn curves_have_a_row_for_each_temperature_and_field() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = format!(
        "magnet {EUO} --order 8 --temperature 20..100:5 --field 0.0,2 --plot m.svg --format json"
    );
    let rows = lde_in(folder.path(), &arguments).rows();
    let phases: Vec<&str> = rows.iter().map(|row| row["phase"].as_str().unwrap()).collect();
    assert_eq!(phases[2..6], ["ordered", "symmetric", "symmetric", "polarised"]);
    let ratio = number(&rows[0], "magnetisation") / number(&rows[0], "order_parameter");
    assert!((ratio - 63f64.sqrt()).abs() < 1e-2);
    assert!(number(&rows[9], "magnetisation") < 2.0 * number(&rows[4], "susceptibility"));
    let plot = std::fs::read_to_string(folder.path().join("m.svg")).unwrap();
    assert!(
        ["T (K)", "magnetisation (μB)", "energy (meV)", "B = 2"]
            .iter()
            .all(|label| plot.contains(label))
    );
}

#[test]
fn emit_takes_a_material() {
    // 2 S (S + 1) J is 19.089 K and 3.7485 K.
    let by_hand = lde("emit --model heisenberg --lattice fcc --shells 19.089,3.7485 --order 3");
    let run = lde(&format!("emit {EUO} --order 3"));
    assert!(run.status == 0 && run.stdout == by_hand.stdout);
    assert!(
        lde("emit examples/files/iron.out --order 2")
            .stdout
            .contains("pub mod heisenberg_iron_d3_order2")
    );
}

#[test]
fn bad_input_is_named() {
    for (arguments, cause) in [
        ("", "give either an exchange file"),
        ("missing.out", "missing.out"),
        ("--lattice fcc", "needs the exchange"),
        ("--lattice fcc --exchange 1K", "need a hamiltonian"),
        ("--lattice fcc --exchange 1 --hamiltonian J", "needs a unit"),
        ("--lattice fcc --exchange 0,606K --hamiltonian J", "needs a unit"),
        ("--lattice fcc --exchange 1T --hamiltonian J", "unknown unit"),
        ("--lattice fcc --exchange 1J --hamiltonian J", "check its unit"),
        ("--lattice fcc --exchange 1K --hamiltonian 4J", "must be J, -J, 2J or -2J"),
        ("--lattice fcc --exchange 1K --hamiltonian J --spin 1,2", "one for each of the 1"),
        ("--lattice fcc --exchange 1K --hamiltonian J --spin -1", "must be positive"),
        ("--lattice hypercubic --dim 4 --exchange 1K --hamiltonian J", "three dimensions"),
        ("examples/files/iron.out --spin 1", "takes no exchange and no spin"),
        ("examples/files/iron.out --temperature 0", "positive"),
        ("examples/files/iron.out --field 1", "needs a temperature"),
        ("examples/files/iron.out --plot m.svg", "needs --temperature"),
        ("examples/files/iron.out --order 5", "order 6 or more"),
        ("examples/files/iron.out --order 14", "outside the limits"),
    ] {
        let run = lde(format!("magnet {arguments}").trim());
        assert!(run.status == 2 && run.stderr.contains(cause), "{arguments}: {}", run.stderr);
    }
}
