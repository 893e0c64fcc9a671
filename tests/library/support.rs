use std::sync::LazyLock;

use lattice_lde::{BigRational, Evaluator, Exact, Float, Model, Real, Series};
use lattice_lde_codegen::{Expansion, ExpansionKind, Lattice};
use proptest::test_runner::{Config, RngSeed};

pub const BITS: u32 = 256;

pub fn real(text: &str) -> Float {
    text.parse::<Exact>().unwrap().to_real(BITS)
}

pub fn reals(texts: &str) -> Vec<Float> {
    texts.split(' ').map(real).collect()
}

pub fn widen(values: &[f64]) -> Vec<Float> {
    values.iter().map(|&value| Float::with_val(BITS, value)).collect()
}

pub fn ratio(text: &str) -> BigRational {
    text.parse().unwrap()
}

pub fn cubic() -> Lattice {
    Lattice::hypercubic(3).unwrap()
}

pub fn interpreted(model: &Model, lattice: &Lattice, order: usize) -> Evaluator {
    let kind = match model.components() {
        2 if lattice.summary().has_time() => ExpansionKind::Charged,
        _ => ExpansionKind::of_model(model),
    };
    Expansion::of_kind(lattice, order, kind).unwrap().interpreter(model).unwrap()
}

pub fn precise(model: &Model, lattice: &Lattice, order: usize) -> Evaluator<Float> {
    interpreted(model, lattice, order).with_precision(BITS).unwrap()
}

/// A series of a model with no couplings but J = 0, from an expansion that has it on its own.
pub fn fractions(expansion: &Expansion, model: &Model, series: Series) -> Vec<BigRational> {
    expansion.series(model, series).unwrap().exact_coefficients(&[0.into()]).unwrap().unwrap()
}

/// Each built-in model with physical and trial parameters that have no symmetry.
pub fn generic_points() -> [(Model, Vec<f64>, Vec<f64>); 3] {
    [
        (Model::ising(), vec![0.23, 0.01], vec![0.4]),
        (Model::spin1(), vec![0.4, -0.02, 0.7], vec![-0.7, 0.5]),
        (Model::phi4(), vec![1.0, 0.05, -12.5, 25.0], vec![0.9, -12.0, 24.0]),
    ]
}

#[track_caller]
pub fn assert_close<T: Real>(found: &T, expected: &T, digits: i32) {
    let error = found.minus(expected).abs();
    let tolerance = expected.abs().times(&expected.real(10f64.powi(-digits)));
    assert!(error <= tolerance, "{found} is not {expected} to {digits} digits");
}

/// The cubic lattice to order 20, which several tests take.
pub static CUBIC: LazyLock<Expansion> = LazyLock::new(|| Expansion::new(&cubic(), 20).unwrap());

pub fn published(name: &str) -> Vec<BigRational> {
    let all: serde_json::Value = serde_json::from_str(include_str!("../data/series.json")).unwrap();
    all[name]["terms"]
        .as_array()
        .unwrap()
        .iter()
        .map(|term| ratio(term.as_str().unwrap()))
        .collect()
}

pub fn example_file(name: &str) -> String {
    format!("{}/examples/files/{name}.toml", env!("CARGO_MANIFEST_DIR"))
}

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(406_202),
        failure_persistence: None,
        ..Config::default()
    }
}
