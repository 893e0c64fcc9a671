//! The commands that read or write files.

use crate::{assert_digits, command, lde_in, rows};

#[test]
fn shards_merge_to_the_bytes_of_a_single_run_and_load() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str| lde_in(folder.path(), arguments);
    let read = |name: &str| std::fs::read(folder.path().join(name)).unwrap();
    // These all run at once, and two of them write the same file.
    let jobs = ["--out whole", "--out whole", "--shard 1/2 --out a", "--shard 2/2 --out b"];
    let jobs = jobs.map(|job| {
        command(folder.path(), &format!("expand --dim 4 --order 12 {job}"))
            .stdout(std::process::Stdio::null())
            .spawn()
            .unwrap()
    });
    assert!(jobs.into_iter().all(|mut job| job.wait().unwrap().success()));
    assert_eq!(run("merge b a --out merged").status, 0);
    assert_eq!(read("merged"), read("whole"));
    assert_eq!(
        run("critical --model ising --expansion merged --format json").rows()[0]["exact"],
        "1210412/8200963"
    );

    std::fs::write(folder.path().join("cut"), &read("whole")[..500]).unwrap();
    for (arguments, cause) in [
        ("merge a --out merged", "2/2 is missing"),
        ("merge a b a --out merged", "given twice"),
        ("merge a whole --out merged", "whole: cannot merge"),
        ("critical --model ising --expansion a", "a: shard 1/2"),
        ("critical --model ising --expansion cut", "cut: the file is truncated"),
        ("critical --model ising --expansion whole --dim 3", "whole: the order-12 expansion"),
        ("critical --model ising --expansion whole --order 13", "does not match order 13"),
    ] {
        let failed = run(arguments);
        assert!(failed.status == 2 && failed.stderr.contains(cause), "{}", failed.stderr);
    }
    assert_eq!(read("merged"), read("whole"));
}

#[test]
fn models_and_lattices_come_from_files() {
    assert_digits(
        &rows("critical --model examples/files/phi4.toml")[0]["alpha_c"],
        "-12.10825928195618395344150312098943571505",
        38,
    );
    // At first order, κ_c = 1 / (z ⟨φ²⟩).
    assert_eq!(
        rows("critical --model ising --lattice examples/files/kagome.toml --order 1")[0]["exact"],
        "1/4"
    );
    let without_h =
        &rows("critical --model examples/files/phi6.toml --alpha -1.2 --g 1.1 --set h=0 --order 9")
            [0];
    assert_digits(&without_h["kappa_c"], "0.3655319239695856888878927237102445778619", 38);
}

#[test]
fn a_series_written_by_lde_extrapolates_like_its_model() {
    let folder = tempfile::tempdir().unwrap();
    let system = "--model ising --lattice bcc --order 14";
    for quantity in ["chi", "chi4"] {
        let csv =
            lde_in(folder.path(), &format!("series {system} --quantity {quantity} --format csv"))
                .stdout;
        std::fs::write(folder.path().join(quantity), csv).unwrap();
    }
    let from_files =
        &lde_in(folder.path(), "extrapolate --series chi --chi4 chi4 --format json").rows()[0];
    let from_model = &rows(&format!("extrapolate {system}"))[0];
    for field in ["kappa_c", "gamma", "gamma_error", "beta", "delta", "delta_error", "method"] {
        assert!(from_files[field].is_string() && from_files[field] == from_model[field], "{field}");
    }
}

#[test]
fn every_command_plots() {
    let folder = tempfile::tempdir().unwrap();
    for (arguments, label) in [
        ("eval --model ising --kappa 0.2,0.23 --j -1..1:41", "κ = 0.23"),
        ("eval --model ising --kappa 0.2", "order"),
        ("solve --model ising --kappa 0..0.25:40 --order 3,5", "order = 5"),
        ("stationary --model ising --kappa 0.43", "kind = maximum"),
        ("critical --model ising,spin1 --order 1..5", "critical κ"),
        ("series --model ising", "coefficient"),
        ("exponents --model ising --order 1,3", "β"),
        ("extrapolate --model ising --order 12", "extrapolated"),
        ("diagrams --order 3", "b·c = 450"),
    ] {
        assert_eq!(
            lde_in(folder.path(), &format!("{arguments} --plot plot.svg")).status,
            0,
            "{arguments}"
        );
        let svg = std::fs::read_to_string(folder.path().join("plot.svg")).unwrap();
        assert!(svg.starts_with("<svg") && svg.contains(label), "{arguments}");
    }
}

#[test]
fn the_report_explains_every_difference() {
    let folder = tempfile::tempdir().unwrap();
    let written = lde_in(folder.path(), "reproduce --out made/here --format json").rows();
    assert_eq!(std::fs::read_dir(folder.path().join("made/here")).unwrap().count(), written.len());
    let report = std::fs::read_to_string(folder.path().join("made/here/report.html")).unwrap();
    assert_eq!(
        report.matches("<svg").count(),
        written.iter().filter(|row| row["file"].as_str().unwrap().ends_with(".svg")).count()
    );
    // The 18 wrong critical points, and six of them again as fractions.
    assert_eq!(report.matches("differs: the miscount").count(), 24);
    assert!(!report.contains("unexplained") && !report.contains(" src="));
    assert_eq!(report.matches("differs: the paper quotes the XY class").count(), 3);
    assert_eq!(report.matches("differs: the paper's point is a step away").count(), 3);
    // A separate implementation puts the turning points between 1.13 and 1.14 κ_c.
    for computed in ["no turning point until 1.13", "the exact 15/74", "multiplicities 3, 3, 30"] {
        assert!(report.contains(computed), "{computed}");
    }
}
