//! The libraries, against publications, identities and second methods.

mod batch;
mod definitions;
mod diagrams;
mod emit;
mod exact;
mod expansion_files;
mod extrapolation;
mod identities;
mod materials;
mod moments;
#[allow(dead_code, reason = "the report uses the rest")]
#[path = "../../src/cli/reproduce/printed.rs"]
mod printed;
mod schemes;
mod series;
mod series_files;
mod settings;
mod support;
mod time;
mod two_point;
mod vector;
mod vector_moments;
#[cfg(unix)]
mod writing;
