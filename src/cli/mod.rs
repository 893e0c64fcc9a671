//! The `lde` command, for its own binary and for the Python package. It is not part of the stable
//! interface.
#![allow(rustdoc::all, reason = "the comments here are the text of --help")]

mod commands;
mod failure;
mod given;
mod options;
mod output;
mod people;
mod plot;
mod reproduce;
mod systems;
mod table;
mod terminal;
mod values;
mod wording;

use std::ffi::OsString;

use clap::Parser;

use failure::Failure;

/// Runs a command line, whose first word is the program's name, and returns the exit status.
/// After `--help`, or arguments that cannot be parsed, it ends the process itself.
pub fn run(mut arguments: Vec<OsString>) -> u8 {
    if let Some(command) =
        arguments.get_mut(1).filter(|word| !word.as_encoded_bytes().starts_with(b"-"))
    {
        command.make_ascii_lowercase();
    }
    commands::Command::parse_from(arguments).run().unwrap_or_else(|failure| {
        match failure {
            Failure::ClosedPipe => {}
            Failure::BadInput(_) => terminal::report("error", &failure),
            Failure::NoSolution(_) => terminal::report("no solution", &failure),
        }
        failure.status()
    })
}
