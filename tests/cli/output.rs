//! Rows, formats and help.

use crate::{lde, lde_in, rows};

#[test]
fn lists_and_grids_give_a_row_each_and_repeat_their_inputs() {
    let found = rows("EVAL --model ISING --dim 2,3 --order 6..7 --kappa 0.2..0.3:3 --j −1/4");
    assert_eq!(found.len(), 12);
    let last = &found[11];
    assert!(
        last["model"] == "ising"
            && last["dim"] == 3
            && last["order"] == 7
            && last["kappa"] == "0.3"
            && last["j"] == "-0.25"
    );
    assert_eq!(found[10]["kappa"], "0.25");
    assert_eq!(last["engine"], "compiled");
    assert_eq!(rows("eval --model ising --kappa 0.2 --lattice bcc")[0]["engine"], "interpreted");
}

#[test]
fn the_three_formats_carry_the_same_values() {
    let arguments = "solve --model spin1 --kappa 0.3,0.39 --vary j,k --bits 53";
    let json = rows(arguments);
    let csv = lde(&format!("{arguments} --format CSV")).stdout;
    assert!(csv.starts_with("model,lattice,dim,order,kappa,") && csv.contains("\"j,k\""));
    assert!(csv.lines().nth(2).unwrap().contains(json[1]["phi"].as_str().unwrap()));
    let table = lde(arguments).stdout;
    assert!(table.lines().count() == 4 && table.contains(&json[1]["phi"].as_str().unwrap()[..9]));
}

#[test]
fn every_command_has_help_with_examples() {
    for name in "transition magnet eval solve critical stationary exponents extrapolate series formula diagrams emit expand merge reproduce completions".split(' ') {
        assert!(lde("--help").stdout.contains(name));
        assert!(lde(&format!("{name} --help")).stdout.contains(&format!("lde {name} ")), "{name}");
    }
    assert!(lde("completions zsh").stdout.starts_with("#compdef lde"));
}

#[test]
fn emit_gives_what_the_builder_gives() {
    use lattice_lde_codegen::{Builder, Lattice, Model};
    let source =
        Builder::new().model(Model::spin1()).lattice(Lattice::bcc()).order(3).generate().unwrap();
    assert!(lde("emit --model spin1 --lattice bcc --order 3").stdout == source.text);
    let functions: Vec<_> =
        rows("emit --model phi4 --stats").iter().map(|row| row["function"].clone()).collect();
    assert_eq!(
        functions,
        ["f", "phi", "chi", "hessian_j", "hessian_jk", "hessian_jkl", "potential", "source"]
    );
}

#[test]
fn a_coupling_may_have_the_name_of_any_field() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["scaling", "gamma_broken", "delta", "kappa_c", "model", "bits", "vary"] {
        let model = format!("name='m'\nspin=1\n[[term]]\npower=2\ncoupling='{name}'\ndefault=0.25");
        std::fs::write(folder.path().join("m.toml"), model).unwrap();
        let run = |format: &str| {
            let arguments =
                format!("exponents --model m.toml --order 1 --set {name}=0.5 --format {format}");
            lde_in(folder.path(), &arguments)
        };
        let (json, csv) = (run("json").rows().remove(0), run("csv").stdout);
        assert!(
            json[format!("parameter.{name}")] == "0.5"
                && json[name] != "0.5"
                && json["delta"] == "3"
        );
        let [names, cells] = [0, 1].map(|line| csv.lines().nth(line).unwrap().split(','));
        assert_eq!(names.clone().count(), json.as_object().unwrap().len());
        for (name, cell) in names.zip(cells) {
            assert_eq!(json[name].to_string().trim_matches('"'), cell, "{name}");
        }
    }
}

#[test]
fn advice_names_options() {
    let deep = lde("solve --model ising --kappa 0.43").stderr;
    assert!(deep.contains("use --scheme pms, or start --scheme minimum there with --j -2.038"));
    assert!(lde("critical --model spin1 --order 4 --vary j,k").stderr.ends_with("use --vary j\n"));
    let far = "solve --model phi4 --kappa 0.001 --alpha 1 --j 1 --order 3 --bits 53";
    let tags = |more: &str| rows(&format!("{far}{more}"))[0]["warnings"].clone();
    assert!(tags("") != "" && tags("") == tags(" --q 0"));
}

#[test]
fn a_formula_gets_a_row_for_each_case() {
    assert_eq!(rows("critical --model spin1 --alpha alpha --order 1,2 --source 0.0,0.0").len(), 4);
    assert_eq!(rows("critical --model spin1 --dim d --order 1 --alpha 0,ln2").len(), 2);
}
