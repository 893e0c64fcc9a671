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
        ("critical --model xy --dim 4 --order 5 --mu 0..1:5 --nt 2,inf", "nt = inf"),
        ("critical --model xy --dim 4 --order 5 --kappa 0.2 --for mu --nt 2,4,inf", "1/nt"),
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

/// Self-avoiding polygons on the square lattice, by perimeter 4, 6, 8, …: OEIS A002931. Their
/// singularity is at 0.379052, with γ = −3/2.
const POLYGONS: &str = "1 2 7 28 124 588 2938 15268 81826 449572 2521270 14385376 83290424 \
    488384528 2895432660 17332874364 104653427012 636737003384 3900770002646 24045500114388";

#[test]
fn the_powers_in_a_file_are_honoured_and_stated() {
    let folder = tempfile::tempdir().unwrap();
    let number = |cell: &serde_json::Value| cell.as_str().unwrap().parse::<f64>().unwrap();
    for (first, step, known) in [(4, 2, 0.379_052_28), (2, 1, 0.143_680_63)] {
        let rows = POLYGONS.split(' ').zip(0..).map(|(c, k)| format!("{},{c}\n", first + k * step));
        std::fs::write(
            folder.path().join("p.csv"),
            format!("k,count\n{}", rows.collect::<String>()),
        )
        .unwrap();
        let run = |options: &str| {
            lde_in(folder.path(), &format!("extrapolate --series p.csv {options}--format json"))
        };
        let (plain, biased) = (run(""), run(&format!("--kappa-c {known} ")));
        assert!(
            plain.stderr.contains(&format!("20 terms, from power {first}, in steps of {step}"))
        );
        for found in [&plain.rows()[0], &biased.rows()[0]] {
            assert!((number(&found["kappa_c"]) - known).abs() < 1e-5, "{found}");
            assert!((number(&found["gamma"]) + 1.5).abs() < 0.01, "{found}");
        }
        let ratio = &run("--sequence ").rows()[2];
        assert_eq!(ratio["n"], first + step);
        assert!((number(&ratio["kappa_c"]).powi(step) - 0.5).abs() < 1e-12);
    }
}

#[cfg(target_os = "linux")]
fn in_shell(folder: &std::path::Path, script: &str) -> std::process::Output {
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script]).env("LDE", env!("CARGO_BIN_EXE_lde")).env("RAYON_NUM_THREADS", "2");
    shell.current_dir(folder).output().unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn writing_to_an_open_file_keeps_what_it_holds() {
    let folder = tempfile::tempdir().unwrap();
    let script = "set -e; expand() { \"$LDE\" expand --order 4 --out $1; }; expand plain >/dev/null
        echo first >log; expand /dev/stdout >>log; expand /dev/fd/3 3>>log
        { echo first; expand /dev/stdout; expand /dev/stdout; } >other";
    assert!(in_shell(folder.path(), script).status.success());
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(read("log"), format!("first\n{0}{0}", read("plain")));
    assert_eq!(read("other"), read("log"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_lattice_of_long_bonds_is_expanded_or_refused_in_little_memory() {
    let folder = tempfile::tempdir().unwrap();
    let mut state = 1u32;
    let mut toml = "name = 'wide'\ndimension = 6\nsites = ['A']\n".to_string();
    for bond in 0..32 {
        let offset: [i64; 6] = std::array::from_fn(|axis| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            if bond < 6 { (axis == bond).into() } else { i64::from(state >> 27) - 16 }
        });
        toml += &format!("[[bonds]]\nfrom = 'A'\nto = 'A'\noffset = {offset:?}\n");
    }
    std::fs::write(folder.path().join("wide.toml"), toml).unwrap();
    let expand = |order: usize| {
        let options = format!("--lattice wide.toml --order {order} --out wide.lde");
        in_shell(folder.path(), &format!("ulimit -v 1500000; \"$LDE\" expand {options}"))
    };
    assert!(expand(7).status.success());
    // Without short relations among its bonds, it has the squares of the 32-dimensional lattice.
    let squares = 3 * 64 * 63;
    let text = std::fs::read_to_string(folder.path().join("wide.lde")).unwrap();
    assert!(text.contains(&format!("\n{} 2^4\n", squares / 8)), "{text}");
    let refused = expand(12);
    assert!(String::from_utf8(refused.stderr).unwrap().contains("too fast to go past order 8"));
}

#[test]
fn an_axis_has_its_name_and_its_ticks_at_any_scale() {
    let folder = tempfile::tempdir().unwrap();
    for (sources, name, tick) in [
        ("1e-20..2e-20:5", "J", "1.4e-20"),
        ("1e-300..2e-300:5", "J", "1.4e-300"),
        ("1e-20,1e-10,1", "log₁₀ J", "−10"),
        ("1..1.00000000000000000001:5", "J − J₀, with J₀ ≈ 1", "4e-21"),
    ] {
        let arguments = format!("eval --model ising --kappa 0.2 --source {sources} --plot p.svg");
        assert_eq!(lde_in(folder.path(), &arguments).status, 0);
        let svg = std::fs::read_to_string(folder.path().join("p.svg")).unwrap();
        for text in [name, &tick.replace('-', "−")] {
            assert!(svg.lines().any(|line| line == text), "{sources}: {text}");
        }
    }
}
