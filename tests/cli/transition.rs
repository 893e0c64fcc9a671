//! `lde transition`

use super::*;

#[test]
fn a_list_gives_a_line_and_its_diagram() {
    let folder = tempfile::tempdir().unwrap();
    let run =
        lde_in(folder.path(), "transition --model spin1 --alpha 0..4:5 --plot d.svg --format json");
    let rows = run.rows();
    let kinds: Vec<&str> = rows.iter().map(|row| row["transition"].as_str().unwrap()).collect();
    assert_eq!(kinds, ["continuous", "continuous", "undecided", "first-order", "first-order"]);
    assert!(rows[0]["latent_heat"].is_null() && rows[4]["latent_heat_error"].is_string());
    // At T = 0 the line ends at α = 3κ.
    assert_digits(&rows[4]["kappa_c"], "4/3", 2);
    let plot = std::fs::read_to_string(folder.path().join("d.svg")).unwrap();
    assert!(["first-order", "symmetric", "ordered", "<polygon"].iter().all(|it| plot.contains(it)));
    assert!(!lde("transition --model ising --order 10").stdout.contains("truncation"));
}

#[test]
fn bad_input_is_named() {
    for (arguments, cause) in [
        ("--for beta", "beta"),
        ("--for nt", "whole number"),
        ("--for mu", "no charge"),
        ("--kappa 0.3 --alpha 1", "kappa cannot be given"),
        ("--for temperature --temperature 2", "temperature cannot be given"),
        ("--tricritical alpha --alpha 2", "alpha cannot be given"),
        ("--for alpha --kappa 1 --tricritical alpha", "a second parameter"),
        ("--for source", "--kappa"),
        ("--between 1", "two values"),
        ("--between 1..1", "two different ends"),
        ("--for temperature --between 0..2", "positive"),
        ("--tricritical alpha --between 0..2", "no range"),
        ("--order 5", "order 6 or more"),
    ] {
        let run = lde(&format!("transition --model spin1 {arguments}"));
        assert!(run.status == 2 && run.stderr.contains(cause), "{arguments}: {}", run.stderr);
    }
}
