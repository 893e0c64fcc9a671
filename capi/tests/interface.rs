//! The header, the C example against both libraries, and the guards on bad arguments.
#![allow(unsafe_code, reason = "the tests call the C interface")]

use std::ffi::CStr;
use std::path::Path;
use std::process::Command;
use std::ptr::{null, null_mut};

use lattice_lde_c::*;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn the_header_is_current() {
    let config = cbindgen::Config::from_file(Path::new(ROOT).join("cbindgen.toml")).unwrap();
    let bindings = cbindgen::Builder::new()
        .with_config(config)
        .with_src(Path::new(ROOT).join("src/lib.rs"))
        .generate()
        .unwrap();
    let (mut generated, path) = (Vec::new(), Path::new(ROOT).join("include/lde.h"));
    bindings.write(&mut generated);
    if std::env::var_os("UPDATE_GOLDEN").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    assert!(std::fs::read(path).unwrap() == generated, "rerun with UPDATE_GOLDEN=1");
}

/// Compiles a C program against the header in `include`, and runs it with each library.
#[cfg(target_os = "linux")]
fn run_c_program(source: &Path, include: &Path) -> [String; 2] {
    let libraries = std::env::current_exe().unwrap().parent().unwrap().to_owned();
    ["liblattice_lde_c.a", "liblattice_lde_c.so"].map(|library| {
        let folder = tempfile::tempdir().unwrap();
        let program = folder.path().join("program");
        let compiled = Command::new("cc")
            .args(["-std=c99", "-Wall", "-Wextra", "-Werror", "-I"])
            .args([include, source, &libraries.join(library)])
            .args(["-lm", "-lpthread", "-ldl", "-o"])
            .arg(&program)
            .status();
        assert!(compiled.unwrap().success());
        let output = Command::new(program)
            .current_dir(source.parent().unwrap())
            .env("LDE_CACHE_DIR", folder.path())
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    })
}

#[test]
#[cfg(target_os = "linux")]
fn the_c_example_runs_with_either_library() {
    let root = Path::new(ROOT);
    for printed in run_c_program(&root.join("examples/example.c"), &root.join("include")) {
        // The values are those of tests/data/values.json in the main crate.
        for expected in [
            "alpha_c = -12.108259282",
            "j = -0.773623756, phi = 0.209281701",
            "f = -1.421635451",
            "f at -j = -1.421635451",
            "status 2: the action cannot be normalised",
        ] {
            assert!(printed.contains(expected), "{printed}");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_example_by_name_runs() {
    let root = Path::new(ROOT);
    for printed in run_c_program(&root.join("examples/by_name.c"), &root.join("include")) {
        // The square lattice has χ = 1 + 4v + 12v² + 36v³ in v = tanh κ, and Onsager's κ_c.
        for expected in
            ["-12.5: phi = 0.209281700672", "-12: phi = 0\n", "c_3 = 104/3", "kappa_c = 0.44"]
        {
            assert!(printed.contains(expected), "{printed}");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_released_c_programs_run_with_their_own_headers_and_with_todays() {
    for commit in ["31be3ee", "590d00b"] {
        let release = Path::new(ROOT).join("../tests/released").join(commit);
        assert_eq!(run_c_program(&release.join("program.c"), &release), ["", ""]);
        // The compiler prefers a header that lies beside the source, so the program has to move.
        let folder = tempfile::tempdir().unwrap();
        for file in std::fs::read_dir(&release).unwrap().map(Result::unwrap) {
            if file.file_name() != "lde.h" && file.path().is_file() {
                std::fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
            }
        }
        let include = Path::new(ROOT).join("include");
        assert_eq!(run_c_program(&folder.path().join("program.c"), &include), ["", ""]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn parallel_work_goes_on_after_a_fork() {
    let root = Path::new(ROOT);
    assert_eq!(run_c_program(&root.join("tests/fork.c"), &root.join("include")), ["", ""]);
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn traps_rounding_and_exit_handlers_change_nothing() {
    let root = Path::new(ROOT);
    assert_eq!(run_c_program(&root.join("tests/guest.c"), &root.join("include")), ["", ""]);
}

#[test]
fn a_series_file_is_extrapolated_and_described() {
    // 1/(1 − 4x²)
    let file = tempfile::NamedTempFile::new().unwrap();
    let rows: String = (0..16).map(|k| format!("{} {}\n", 2 * k, 1u64 << (2 * k))).collect();
    std::fs::write(&file, rows).unwrap();
    let path = std::ffi::CString::new(file.path().to_str().unwrap()).unwrap();
    let (mut table, mut kappa_c) = (null_mut(), 0.0);
    unsafe {
        let status =
            lde_extrapolate_files(path.as_ptr(), null(), LDE_EXTRAPOLATE, null(), &mut table);
        assert!(status == LDE_OK && message().contains("16 terms, from power 0, in steps of 2"));
        assert_eq!(lde_get(table, 0, c"kappa_c".as_ptr(), &mut kappa_c), LDE_OK);
        lde_table_free(table);
    }
    assert!((kappa_c - 0.5).abs() < 1e-10);
}

fn message() -> String {
    unsafe { CStr::from_ptr(lde_message()) }.to_str().unwrap().into()
}

#[test]
fn bad_arguments_give_a_status_and_a_message() {
    unsafe {
        let (mut ising, mut f) = (null_mut(), 0.0);
        assert_eq!(lde_new(c"potts".as_ptr(), null(), 3, 7, &mut ising), LDE_BAD_INPUT);
        assert!(message().contains("potts") && ising.is_null());
        assert_eq!(lde_new(null(), null(), 3, 7, &mut ising), LDE_BAD_INPUT);
        assert_eq!(lde_new(c"ising".as_ptr(), null(), 3, -1, &mut ising), LDE_BAD_INPUT);
        assert_eq!(lde_new(c"ising".as_ptr(), null(), 3, 99, &mut ising), LDE_BAD_INPUT);
        assert_eq!(lde_new(c"ising".as_ptr(), c"diamond".as_ptr(), 0, 3, &mut ising), LDE_OK);
        assert_eq!(message(), "");
        let (physical, trial) = ([0.2, 0.0], [f64::NAN]);
        assert_eq!(
            lde_evaluate(null(), 0, physical.as_ptr(), 2, physical.as_ptr(), 1, &mut f),
            LDE_BAD_INPUT
        );
        assert_eq!(
            lde_evaluate(ising, 7, physical.as_ptr(), 2, physical.as_ptr(), 1, &mut f),
            LDE_BAD_INPUT
        );
        assert_eq!(
            lde_evaluate(ising, 0, physical.as_ptr(), 1, physical.as_ptr(), 1, &mut f),
            LDE_BAD_INPUT
        );
        assert_eq!(
            lde_evaluate(ising, 0, physical.as_ptr(), 2, physical.as_ptr(), 1, null_mut()),
            LDE_BAD_INPUT
        );
        assert_eq!(
            lde_evaluate_batch(ising, 0, physical.as_ptr(), 2, trial.as_ptr(), 1, &mut f, 1, 1),
            LDE_BAD_INPUT
        );
        assert!(message().contains("at point 0"));
        assert_eq!(
            lde_solve(ising, LDE_MINIMUM, 2, physical.as_ptr(), 2, null_mut()),
            LDE_BAD_INPUT
        );
        assert_eq!(lde_critical(ising, 5, physical.as_ptr(), 2, null_mut()), LDE_BAD_INPUT);
        assert_eq!(lde_critical(ising, 0, null(), 0, null_mut()), LDE_BAD_INPUT);
        // Each thread has its own message.
        assert_eq!(std::thread::spawn(message).join().unwrap(), "");
        lde_free(ising);
        lde_free(null_mut());
    }
}
