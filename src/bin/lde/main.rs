//! The `lde` command.

mod commands;
mod failure;
mod given;
mod options;
mod output;
mod plot;
mod reproduce;
mod systems;
mod table;
mod terminal;
mod values;
mod wording;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;

use failure::Failure;

fn main() -> ExitCode {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    if let Some(command) =
        arguments.get_mut(1).filter(|word| !word.as_encoded_bytes().starts_with(b"-"))
    {
        command.make_ascii_lowercase();
    }
    match commands::Command::parse_from(arguments).run() {
        Ok(status) => status.into(),
        Err(failure) => {
            match failure {
                Failure::ClosedPipe => {}
                Failure::BadInput(_) => terminal::report("error", &failure),
                Failure::NoSolution(_) => terminal::report("no solution", &failure),
            }
            failure.status().into()
        }
    }
}
