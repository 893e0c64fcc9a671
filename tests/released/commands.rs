//! Each released command still runs, and gives every field that it gave.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

/// Figures that describe the implementation or the method, and may improve.
const FREE_TO_CHANGE: [&str; 5] = ["operations", "bytes", "method", "form", "engine"];

fn number(value: &Value) -> Option<f64> {
    value.as_str()?.parse().ok().filter(|value: &f64| value.is_finite())
}

fn assert_kept(command: &str, field: &str, released: &Value, today: &Value) {
    let is_estimate = command.starts_with("estimate") || command.starts_with("extrapolate");
    let is_kept = if FREE_TO_CHANGE.contains(&field) {
        released[field].is_string() == today[field].is_string() && !today[field].is_null()
    } else if field == "warnings" {
        let tags = |row: &Value| row[field].as_str().unwrap().to_string();
        // A warning of missing values may go with them.
        let is_lifted = |tag: &str| is_estimate && ["unresolved", "staggered"].contains(&tag);
        tags(released).split_whitespace().all(|tag| tags(today).contains(tag) || is_lifted(tag))
    } else if let (Some(old), Some(new)) = (number(&released[field]), number(&today[field])) {
        // An estimate may move within its uncertainty, which may itself be judged anew.
        let uncertainty = ["error", "spread"].map(|kind| &released[format!("{field}_{kind}")]);
        let is_uncertainty = field.ends_with("_error") || field.ends_with("_spread");
        let allowed = uncertainty.into_iter().find_map(number).unwrap_or(1e-12 * old.abs());
        (is_estimate && is_uncertainty) || (new - old).abs() <= allowed
    } else if is_estimate && released[field].is_null() {
        // A better method may give a value where the release had none.
        today.get(field).is_some()
    } else {
        today.get(field) == released.get(field)
    };
    assert!(is_kept, "lde {command}: {field} was {}, and is {}", released[field], today[field]);
}

fn assert_fields_are_kept(release: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(release);
    let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    let (commands, outputs) = (read("commands.txt"), read("outputs.jsonl"));
    assert_eq!(commands.lines().count(), outputs.lines().count());
    for (command, released) in commands.lines().zip(outputs.lines()) {
        let output = Command::new(env!("CARGO_BIN_EXE_lde"))
            .args(command.split(' '))
            .args(["--format", "json"])
            .current_dir(&folder)
            .env("LDE_CACHE_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"))
            .output()
            .unwrap();
        assert!(output.status.success(), "lde {command}: {output:?}");
        let released: Vec<Value> = serde_json::from_str(released).unwrap();
        let today: Vec<Value> = serde_json::from_slice(&output.stdout).unwrap();
        // Generated source may gain functions, whose rows come last.
        let may_grow = command.starts_with("emit") && today.len() > released.len();
        assert!(may_grow || released.len() == today.len(), "lde {command}");
        for (released, today) in released.iter().zip(&today) {
            for field in released.as_object().unwrap().keys() {
                assert_kept(command, field, released, today);
            }
        }
    }
}

#[test]
fn every_field_of_31be3ee_is_kept() {
    assert_fields_are_kept("31be3ee");
}

#[test]
fn every_field_of_590d00b_is_kept() {
    assert_fields_are_kept("590d00b");
}
