//! Prints a report's messages and rows, and writes its plot.

use crate::system::Report;
use lattice_lde_codegen::write_atomically;

use crate::cli::failure::Result;
use crate::cli::options::{OutputOptions, StudyOptions};
use crate::cli::plot::{self, Chart};
use crate::cli::table;
use crate::cli::terminal::{print_with, report};
use crate::cli::wording::Options;

impl StudyOptions {
    /// Shows a report, with a panel for each of `fields` that it has, against the fastest-changing
    /// input. Returns the exit status.
    pub fn show<T>(&self, found: &Report<T>, fields: &[&str]) -> Result<u8> {
        let mut fields = fields.to_vec();
        fields.retain(|field| found.results.iter().any(|name| name == field));
        self.show_with(found, || plot::rows::panels(&found.rows, &found.varying, None, &fields))
    }

    pub fn show_with<T>(
        &self,
        found: &Report<T>,
        charts: impl FnOnce() -> Vec<Chart>,
    ) -> Result<u8> {
        self.output.show(found, self.precision.digits()?, charts)
    }
}

impl OutputOptions {
    /// Shows a report with at most so many digits. Returns the exit status.
    pub fn show<T>(
        &self,
        found: &Report<T>,
        digits: Option<usize>,
        charts: impl FnOnce() -> Vec<Chart>,
    ) -> Result<u8> {
        for message in found.messages(&Options) {
            report(if message.is_failure { "no solution" } else { "warning" }, message.text);
        }
        // The plot is still drawn if the reader of the rows has gone.
        let printed = print_with(|out| table::write(out, &found.rows, self.format.format, digits));
        if let Some(path) = self.plot.as_ref().filter(|_| !found.rows.is_empty()) {
            write_atomically(path, plot::draw(&charts())?.as_bytes())?;
        }
        printed.map(|()| u8::from(found.failures > 0))
    }
}
