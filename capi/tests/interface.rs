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

#[test]
#[cfg(target_os = "linux")]
fn the_c_example_runs_with_either_library() {
    let libraries = std::env::current_exe().unwrap().parent().unwrap().to_owned();
    for library in ["liblattice_lde_c.a", "liblattice_lde_c.so"] {
        let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("example-{library}.out"));
        let compiled = Command::new("cc")
            .args(["-std=c99", "-Wall", "-Wextra", "-Werror", "-Iinclude", "examples/example.c"])
            .arg(libraries.join(library))
            .args(["-lm", "-lpthread", "-ldl", "-o"])
            .arg(&program)
            .current_dir(ROOT)
            .status();
        assert!(compiled.unwrap().success());
        let output = Command::new(program).output().unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        // The values are those of tests/data/values.json in the main crate.
        for expected in [
            "alpha_c = -12.108259282",
            "j = -0.773623756, phi = 0.209281701",
            "f = -1.421635451",
            "f at -j = -1.421635451",
            "status 2: the action cannot be normalised",
        ] {
            assert!(output.status.success() && printed.contains(expected), "{printed}");
        }
    }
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
