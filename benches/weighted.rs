//! Weighted lattices: their evaluators, and their expansions from nothing, each timed once.

mod support;

use std::time::Instant;

use lattice_lde_codegen::{
    Bond, Builder, Error, Expansion, ExpansionKind, Hamiltonian, Lattice, Material, Model,
};
use lattice_lde_runtime::Series;
use support::{Outcome, Subject, time_doubles};

/// The 240 nearest sites of the cubic lattice, with a different weight on each of 120 bonds. That
/// leaves no mirror to make use of.
fn long_range() -> Result<Lattice, Error> {
    let mut offsets: Vec<[i64; 3]> =
        (0..729).map(|n| [n % 9 - 4, n / 9 % 9 - 4, n / 81 - 4]).collect();
    offsets.retain(|offset| *offset > [0; 3]);
    let squared = |offset: &[i64; 3]| offset.iter().map(|x| x * x).sum::<i64>();
    offsets.sort_by_key(squared);
    let bond = |(offset, n): (&[i64; 3], i32)| {
        let weight = f64::from(n).cos() / (squared(offset) as f64).powf(1.5);
        Bond::new("A", "A", offset).with_weight(&weight.to_string())
    };
    Lattice::new("long", 3, &["A"], &offsets[..120].iter().zip(0..).map(bond).collect::<Vec<_>>())
}

fn chi(lattice: &Lattice, order: usize) -> Result<(), Error> {
    let expansion = Expansion::of_kind(lattice, order, ExpansionKind::TwoPoint)?;
    expansion.series(&Model::heisenberg(), Series::Chi)?.coefficients(&[0.0])?;
    Ok(())
}

fn time(name: &str, work: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
    let start = Instant::now();
    work()?;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("unknown");
    println!("{name}: {:.2} s; peak memory so far {}", start.elapsed().as_secs_f64(), peak.trim());
    Ok(())
}

fn evaluators() -> Outcome {
    let shells = Lattice::hypercubic(3)?.with_shells(&["1", "j2"])?;
    let steps = (0..8).map(|corner| [-(corner % 2), -(corner / 2 % 2), -(corner / 4)]);
    let mut bonds: Vec<Bond> = steps.map(|step| Bond::new("A", "B", &step)).collect();
    bonds.extend([[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|step| Bond::new("A", "A", &step)));
    let two_kinds = Lattice::new("CsCl", 3, &["A", "B"], &bonds)?;
    let material = Material::builder().lattice(Lattice::hypertetrahedral(3)?);
    let euo = material.exchange(&["0.606K", "0.119K"]).spins(&["7/2"]);
    let euo = euo.hamiltonian(Hamiltonian::MinusTwoJ).build()?.lattice()?;
    for (name, model, lattice, physical, trial) in [
        ("Ising with a named j2", Model::ising(), shells, vec![0.15, 0.01, 0.2], vec![0.4]),
        ("Ising on two kinds of site", Model::ising(), two_kinds, vec![0.1, 0.01], vec![0.4, 0.1]),
        ("EuO at 60 K", Model::heisenberg(), euo, vec![1.0 / 60.0, 0.01], vec![1.0]),
    ] {
        let expansion = Expansion::of_kind(&lattice, 7, ExpansionKind::of_model(&model))?;
        println!("{name}, f at order 7 as a table");
        time_doubles(&Subject { evaluator: expansion.interpreter(&model)?, physical, trial })?;
    }
    Ok(())
}

fn main() -> Outcome {
    time("an evaluator on cubic with a named j2, order 8", || {
        let lattice = Lattice::hypercubic(3)?.with_shells(&["1", "j2"])?;
        Builder::new().model(Model::phi4()).lattice(lattice).order(8).generate().map(drop)
    })?;
    time("chi on fcc with two shells, order 12", || {
        chi(&Lattice::hypertetrahedral(3)?.with_shells(&["1", "0.196"])?, 12)
    })?;
    time("chi with 240 neighbours, order 8", || chi(&long_range()?, 8))?;
    time("chi with 240 neighbours, order 10", || chi(&long_range()?, 10))?;
    evaluators()
}
