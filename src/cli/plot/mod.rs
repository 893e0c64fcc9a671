//! Charts as SVG.

mod canvas;
mod chart;
pub mod convergence;
pub mod diagrams;
mod draw;
mod layout;
pub mod rows;

pub use chart::{Chart, Style};
pub use draw::draw;
