//! The evaluators that the features selected.

use lattice_lde_runtime::{Error, Evaluator, Model};

include!(concat!(env!("OUT_DIR"), "/lde.rs"));

/// The compiled-in evaluator for a model on the hypercubic lattice, if the features selected it.
pub fn compiled(model: &Model, dimension: usize, order: usize) -> Result<Option<Evaluator>, Error> {
    let label = model.label();
    for &(name, its_dimension, its_order, evaluator) in COMPILED {
        if (name, its_dimension, its_order) == (label.as_str(), dimension, order) {
            // A user's model may share a name with a built-in one.
            return Ok(Some(evaluator()?).filter(|evaluator| evaluator.model() == model));
        }
    }
    Ok(None)
}

/// The model's label, dimension and order of every compiled-in evaluator.
pub fn available() -> impl Iterator<Item = (&'static str, usize, usize)> {
    COMPILED.iter().map(|&(name, dimension, order, _)| (name, dimension, order))
}
