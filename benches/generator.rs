//! Each stage of the generator.

use criterion::{BenchmarkId, Criterion};
use lattice_lde_codegen::{
    Builder, Error, Expansion, ExpansionKind, Lattice, Model, diagrams, stages,
};

fn main() -> Result<(), Error> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let cubic = Lattice::hypercubic(3)?;
    for order in [7, 12, 16] {
        let blocks = stages::enumerate(&cubic, order);
        let expansion = Expansion::new(&cubic, order)?;
        let builder = Builder::new()
            .model(Model::phi4())
            .lattice(cubic.clone())
            .order(order)
            .expansion(expansion.clone());
        let id = |stage| BenchmarkId::new(stage, order);
        let mut group = criterion.benchmark_group("generator");
        group.bench_function(id("enumerate"), |bench| {
            bench.iter(|| stages::enumerate(&cubic, order))
        });
        group.bench_function(id("embed"), |bench| bench.iter(|| stages::embed(&cubic, &blocks)));
        group.bench_function(id("whole expansion"), |bench| {
            bench.iter(|| Expansion::new(&cubic, order))
        });
        group.bench_function(id("specialise phi4"), |bench| {
            bench.iter(|| expansion.interpreter(&Model::phi4()))
        });
        group.bench_function(id("specialise and emit phi4"), |bench| {
            bench.iter(|| builder.generate())
        });
    }
    for model in [Model::ising(), Model::xy(), Model::phi4(), Model::phi4().with_components(2)?] {
        let name = format!("generator/all stages/{}", model.label());
        let builder = Builder::new().model(model).lattice(cubic.clone()).order(7);
        criterion.bench_function(&name, |bench| bench.iter(|| builder.generate()));
    }
    for kind in [ExpansionKind::Vector, ExpansionKind::ZeroField, ExpansionKind::TwoPoint] {
        criterion.bench_function(&format!("generator/{kind}/13"), |bench| {
            bench.iter(|| Expansion::of_kind(&cubic, 13, kind))
        });
    }
    criterion
        .bench_function("generator/configurations/7", |bench| bench.iter(|| diagrams(&cubic, 7)));
    criterion.final_summary();
    Ok(())
}
