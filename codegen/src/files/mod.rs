//! Reading files as people save them, and writing files that are never seen half done.

mod definitions;
mod document;
mod series;
mod text;
mod write;

use sha2::{Digest, Sha256};

pub(crate) use definitions::{lattice_in_file, twice_spin};
pub use definitions::{parse_lattice, parse_model, read_definition, read_lattice, read_model};
pub use series::{PowerSeries, read_series};
pub(crate) use text::read_text;
pub use write::{check_writable, is_standard_output, write_atomically};

pub(crate) fn sha256(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}
