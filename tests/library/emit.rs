//! The generated source. The golden file is also compiled, so clippy sees it as a user's would.

use lattice_lde::{Field, Model, Quantity, Term};
use lattice_lde_codegen::{Builder, Expansion, Form, Lattice, read_lattice};

use crate::support::*;

#[deny(warnings, clippy::all, clippy::pedantic)]
mod golden {
    include!("../data/emitted.rs");
    include!("../data/emitted_time.rs");
    include!("../data/emitted_vector.rs");
    include!("../data/emitted_weighted.rs");
}

/// Names that are Rust keywords, or that need care in an identifier.
fn awkward_model() -> Model {
    Model::new("fn-1/2", Field::spin(3), [Term::new(2, "type").with_trial("self").with_default(1)])
        .unwrap()
}

fn vector_models() -> [Model; 2] {
    [Model::xy(), Model::phi4().with_components(4).unwrap().with_trial(&["j"]).unwrap()]
}

fn warm_square() -> Lattice {
    Lattice::hypercubic(2).unwrap().with_time(Some(3)).unwrap()
}

fn sawtooth() -> Lattice {
    read_lattice(example_file("sawtooth")).unwrap()
}

#[test]
fn the_golden_weighted_file_runs() {
    let compiled = golden::ising_sawtooth_d1_order2::evaluator().unwrap();
    let interpreted = interpreted(&Model::ising(), &sawtooth(), 2);
    assert_eq!(
        (compiled.model(), compiled.lattice()),
        (interpreted.model(), interpreted.lattice())
    );
    let (physical, trial) = ([0.3, 0.1, -0.4], [0.5, -0.2]);
    assert_close(
        &compiled.chi(&physical, &trial).unwrap(),
        &interpreted.chi(&physical, &trial).unwrap(),
        14,
    );
    assert!(compiled.potential().is_err());
}

#[test]
fn the_source_matches_its_golden_file() {
    let scalar = Builder::new().model(awkward_model()).lattice(Lattice::honeycomb()).order(2);
    let vector = vector_models().into_iter().fold(Builder::new(), Builder::model);
    let time = Builder::new().model(Model::ising()).model(Model::xy()).lattice(warm_square());
    for (name, builder) in [
        ("emitted", scalar),
        ("emitted_vector", vector.lattice(cubic()).order(2)),
        ("emitted_time", time.order(2)),
        ("emitted_weighted", Builder::new().model(Model::ising()).lattice(sawtooth()).order(2)),
    ] {
        let path = format!("{}/tests/data/{name}.rs", env!("CARGO_MANIFEST_DIR"));
        if std::env::var_os("UPDATE_GOLDEN").is_some() {
            builder.write_to(&path).unwrap();
        }
        assert!(
            std::fs::read_to_string(path).unwrap() == builder.generate().unwrap().text,
            "rerun with UPDATE_GOLDEN=1, and read the difference"
        );
    }
}

#[test]
fn the_golden_vector_file_runs() {
    let compiled = [golden::xy_d3_order2::evaluator(), golden::phi4_o4_d3_order2::evaluator()];
    for (compiled, model) in compiled.into_iter().zip(vector_models()) {
        let (compiled, interpreted) = (compiled.unwrap(), interpreted(&model, &cubic(), 2));
        let physical = &[0.3, 0.1, -1.0, 0.5][..1 + model.terms().len()];
        assert_eq!(compiled.model(), &model);
        assert_eq!(compiled.chi(physical, &[0.5]), interpreted.chi(physical, &[0.5]));
        let source = |of: &lattice_lde::Evaluator| of.potential().unwrap().source(physical, &0.3);
        assert_eq!(source(&compiled), source(&interpreted));
    }
}

#[test]
fn one_golden_build_serves_every_anisotropy_and_mu() {
    let compiled =
        [golden::ising_d2_nt3_order2::evaluator(), golden::xy_d2_nt3_order2::evaluator()];
    for (compiled, model) in compiled.into_iter().zip([Model::ising(), Model::xy()]) {
        let (compiled, interpreted) = (compiled.unwrap(), interpreted(&model, &warm_square(), 2));
        assert_eq!(
            (compiled.model(), compiled.lattice()),
            (interpreted.model(), interpreted.lattice())
        );
        let points = [[0.3, 0.1, 1.0, 0.0], [0.3, 0.1, 0.4, -0.8], [0.2, 0.0, 2.0, 1.5]];
        let points = points.each_ref().map(|point| &point[..2 + model.components()]);
        let mut batch = [0.0; 3];
        compiled.evaluate_batch(Quantity::Chi, &points.concat(), &[0.5; 3], &mut batch).unwrap();
        for (physical, chi) in points.into_iter().zip(batch) {
            assert_close(&chi, &interpreted.chi(physical, &[0.5]).unwrap(), 13);
            assert_eq!(compiled.density(physical, &[0.5]), interpreted.density(physical, &[0.5]));
            let source =
                |of: &lattice_lde::Evaluator| of.potential().unwrap().source(physical, &0.3);
            assert_eq!(source(&compiled), source(&interpreted));
        }
    }
}

#[test]
fn the_golden_file_runs() {
    let (compiled, physical, trial) =
        (golden::fn_1_2_honeycomb_d2_order2::evaluator().unwrap(), [0.3, 0.1, 0.2], [0.5, 0.4]);
    let interpreted = interpreted(&awkward_model(), &Lattice::honeycomb(), 2);
    assert_eq!(compiled.model(), &awkward_model());
    assert_eq!(
        compiled.terms(Quantity::Chi, &physical, &trial),
        interpreted.terms(Quantity::Chi, &physical, &trial)
    );
    assert_eq!(
        compiled.derivatives(2, &physical, &trial),
        interpreted.derivatives(2, &physical, &trial)
    );
}

#[test]
fn generation_is_deterministic_and_within_its_operation_count() {
    let builder = Builder::new().model(Model::phi4()).lattice(cubic()).order(7);
    let source = builder.generate().unwrap();
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let from_file = builder.clone().expansion(Expansion::new(&cubic(), 9).unwrap());
    assert!(one_thread.install(|| from_file.generate().unwrap().text) == source.text);
    let f = &source.statistics[0];
    assert!(f.function == "f" && f.form == Form::Code && f.operations <= 1500, "{f:?}");
    assert!(builder.trial(&["j"]).generate().unwrap().statistics[0].operations < f.operations);
}

#[test]
fn an_unchanged_file_is_not_written_again() {
    let (folder, builder) = (
        tempfile::tempdir().unwrap(),
        Builder::new().model(Model::ising()).lattice(cubic()).order(2),
    );
    let path = folder.path().join("lde.rs");
    builder.write_to(&path).unwrap();
    std::fs::File::options()
        .write(true)
        .open(&path)
        .unwrap()
        .set_modified(std::time::UNIX_EPOCH)
        .unwrap();
    builder.write_to(&path).unwrap();
    assert_eq!(path.metadata().unwrap().modified().unwrap(), std::time::UNIX_EPOCH);
}

#[test]
fn an_incomplete_or_inconsistent_builder_is_an_error() {
    let ising = Builder::new().model(Model::ising()).order(3);
    let failure = |builder: Builder| builder.generate().unwrap_err().to_string();
    assert!(failure(ising.clone()).contains("lattice"));
    let ising = ising.lattice(cubic());
    assert!(failure(ising.clone().trial(&["j", "k"])).contains("no trial parameter \"k\""));
    assert!(failure(ising.clone().order(3)).contains("both be named"));
    assert!(failure(ising.clone().runtime_path("a; evil()")).contains("not a valid"));
    assert!(
        failure(ising.expansion(Expansion::new(&Lattice::bcc(), 3).unwrap()))
            .contains("does not match")
    );
}
