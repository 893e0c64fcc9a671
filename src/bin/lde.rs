//! The `lde` command.

fn main() -> std::process::ExitCode {
    lattice_lde::cli::run(std::env::args_os().collect()).into()
}
