//! Charts as SVG.

mod axis;
mod canvas;
mod chart;
pub mod convergence;
pub mod diagrams;
mod draw;
mod legend;
pub mod phases;
pub mod rows;

pub use chart::{Chart, Style};
pub use draw::draw;
