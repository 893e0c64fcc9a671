//! Explains a missing `m4`, which would otherwise fail deep inside GMP's configure script.

use std::env::{split_paths, var_os};
use std::path::PathBuf;

const ADVICE: [&str; 4] = [
    "the `multiprecision` feature builds GMP, which needs the program `m4`, and it is not on the PATH.",
    "Install it (`apt install m4`), or build GMP's slower C routines, which need no m4:",
    "    printf 'enable_assembly=no\\nenable_fat=no\\nM4=m4-not-needed\\n' > /tmp/no-m4.sh; export CONFIG_SITE=/tmp/no-m4.sh",
    "If GMP comes from elsewhere, CONFIG_SITE=/dev/null skips this check.",
];

/// Whether an earlier build may have left a GMP that needs no configuring.
fn gmp_may_be_cached() -> bool {
    let user_cache = var_os("XDG_CACHE_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(PathBuf::from(var_os("HOME")?).join(".cache")));
    let folder = var_os("GMP_MPFR_SYS_CACHE")
        .map(PathBuf::from)
        .or_else(|| Some(user_cache?.join("gmp-mpfr-sys")));
    folder.and_then(|folder| folder.read_dir().ok()?.next()).is_some()
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let has_m4 = split_paths(&var_os("PATH").unwrap_or_default())
        .any(|folder| ["m4", "gm4"].iter().any(|name| folder.join(name).is_file()));
    let is_arranged = ["CONFIG_SITE", "M4", "DOCS_RS"].iter().any(|name| var_os(name).is_some());
    let builds_gmp = cfg!(target_os = "linux") && var_os("CARGO_FEATURE_MULTIPRECISION").is_some();
    if builds_gmp && !has_m4 && !is_arranged && !gmp_may_be_cached() {
        ADVICE.iter().for_each(|line| println!("cargo::error={line}"));
    }
}
