//! Turns the cargo features into one call to the generator.

use lattice_lde_codegen::{Builder, Error, Lattice, MAX_DIMENSION, MAX_ORDER, Model};

/// Higher orders of a vector model would make the build with all features take too long.
const MAX_VECTOR_ORDER: usize = 8;

fn is_enabled(feature: &str) -> bool {
    std::env::var_os(format!("CARGO_FEATURE_{}", feature.to_uppercase().replace('-', "_")))
        .is_some()
}

fn generate() -> Result<(), Error> {
    let mut models =
        vec![Model::ising(), Model::spin1(), Model::phi4(), Model::xy(), Model::heisenberg()];
    for components in [2, 4] {
        models.push(Model::phi4().with_components(components)?);
    }
    models.retain(|model| is_enabled(&model.label()));
    let dimensions: Vec<usize> =
        (1..=MAX_DIMENSION).filter(|d| is_enabled(&format!("d{d}"))).collect();
    let orders: Vec<usize> =
        (1..=MAX_ORDER).filter(|r| is_enabled(&format!("order-{r}"))).collect();

    let lacking = [
        (&dimensions, "no dimension (add one of `d1` … `d6`)"),
        (&orders, "no order (add one of `order-1` … `order-16`)"),
    ];
    let lacking: Vec<&str> =
        lacking.iter().filter(|(chosen, _)| chosen.is_empty()).map(|(_, text)| *text).collect();
    if let (Some(model), false) = (models.first(), lacking.is_empty()) {
        return Err(Error::InvalidInput(format!(
            "the features select the model `{}` but {}",
            model.label(),
            lacking.join(" and ")
        )));
    }
    if let Some(model) = models.iter().find(|model| model.components() > 1)
        && orders[0] > MAX_VECTOR_ORDER
    {
        return Err(Error::InvalidInput(format!(
            "the features select the model `{}`, which they compile only up to `order-{MAX_VECTOR_ORDER}`",
            model.label()
        )));
    }

    let mut builder = Builder::new().index("COMPILED").max_vector_order(MAX_VECTOR_ORDER);
    if !models.is_empty() {
        builder = models.into_iter().fold(builder, Builder::model);
        builder = orders.into_iter().fold(builder, Builder::order);
        for dimension in dimensions {
            builder = builder.lattice(Lattice::hypercubic(dimension)?);
        }
    }
    builder.compile().map(drop)
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Err(error) = generate() {
        println!("cargo::error={error}");
    }
}
