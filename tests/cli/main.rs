//! The `lde` command, run as a user would run it.

mod bad_input;
mod estimate;
mod files;
mod magnet;
mod output;
mod plain_speech;
mod reference;
mod transition;

use std::path::Path;
use std::process::Command;

use lattice_lde::{Exact, Float};
use serde_json::Value;

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lde"));
    command
        .args(arguments.split(' '))
        .current_dir(folder)
        .env("LDE_CACHE_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
    command
}

fn lde_in(folder: &Path, arguments: &str) -> Run {
    let output = command(folder, arguments).output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { status: output.status.code().unwrap(), stdout, stderr }
}

fn lde(arguments: &str) -> Run {
    lde_in(Path::new(env!("CARGO_MANIFEST_DIR")), arguments)
}

impl Run {
    #[track_caller]
    fn rows(&self) -> Vec<Value> {
        assert_eq!(self.status, 0, "{}", self.stderr);
        serde_json::from_str(&self.stdout).unwrap()
    }
}

#[track_caller]
fn rows(arguments: &str) -> Vec<Value> {
    lde(&format!("{arguments} --format json")).rows()
}

#[track_caller]
fn assert_digits(found: &Value, expected: &str, digits: i32) {
    let read = |text: &str| match Float::parse(text) {
        Ok(decimal) => Float::with_val(2000, decimal),
        Err(_) => text.parse::<Exact>().unwrap().to_real(2000),
    };
    let (found, expected) = (read(found.as_str().unwrap()), read(expected));
    assert!(
        (found.clone() - &expected).abs() <= expected.clone().abs() * 10f64.powi(-digits),
        "{found:.45} is not {expected:.45}"
    );
}
