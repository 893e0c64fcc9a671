//! Each compiled evaluator in `f64` and at 256 bits, its moments, and a full solve.

mod support;

use std::hint::black_box;

use criterion::Criterion;
use lattice_lde::{Evaluator, Float, Quantity, Real};
use support::{Outcome, Subject};

fn measure<T: Real>(
    criterion: &mut Criterion,
    evaluator: &Evaluator<T>,
    subject: &Subject,
) -> Outcome {
    let convert = |values: &[f64]| {
        values
            .iter()
            .map(|value| evaluator.parse(&value.to_string()))
            .collect::<Result<Vec<T>, _>>()
    };
    let (physical, trial) = (convert(&subject.physical)?, convert(&subject.trial)?);
    let mut group = criterion.benchmark_group(format!(
        "{}/{} bits",
        evaluator.model().label(),
        evaluator.bits()
    ));
    group.bench_function("moments", |bench| {
        bench.iter(|| evaluator.inputs(Quantity::FreeEnergy, black_box(&physical), &trial))
    });
    for (name, quantity) in
        [("f", Quantity::FreeEnergy), ("phi", Quantity::Phi), ("chi", Quantity::Chi)]
    {
        let inputs = evaluator.inputs(quantity, &physical, &trial)?;
        group.bench_function(format!("{name} from moments"), |bench| {
            bench.iter(|| evaluator.evaluate_inputs(quantity, black_box(&inputs)))
        });
        group.bench_function(name, |bench| {
            bench.iter(|| evaluator.evaluate(quantity, black_box(&physical), &trial))
        });
    }
    group.bench_function("hessian", |bench| {
        bench.iter(|| evaluator.derivatives(trial.len(), black_box(&physical), &trial))
    });
    group.bench_function("solve", |bench| bench.iter(|| evaluator.solve(black_box(&physical))));
    Ok(())
}

fn main() -> Outcome {
    let second = std::time::Duration::from_secs(1);
    let mut criterion = Criterion::default()
        .sample_size(20)
        .warm_up_time(second / 2)
        .measurement_time(second)
        .configure_from_args();
    for subject in support::subjects()? {
        measure(&mut criterion, &subject.evaluator, &subject)?;
        measure(&mut criterion, &subject.evaluator.with_precision::<Float>(256)?, &subject)?;
    }
    criterion.final_summary();
    Ok(())
}
