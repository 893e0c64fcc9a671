//! The paper's route, as a check on the block expansion and on the paper.

use lattice_lde::{BigRational, Float, Model};
use lattice_lde_codegen::{Counting, DiagramExpansion, Expansion, Lattice, diagrams, read_lattice};

use crate::printed;
use crate::support::*;

#[test]
fn simple_diagrams_add_up_to_the_bond_animals() {
    for (name, dimension, order) in [("bond_animals_square", 2, 10), ("bond_animals_sc", 3, 8)] {
        let found = diagrams(&Lattice::hypercubic(dimension).unwrap(), order).unwrap();
        let total = |n| {
            found
                .iter()
                .filter(|d| d.is_simple() && d.edges() == n)
                .map(|d| d.lattice_constant())
                .sum::<BigRational>()
        };
        assert_eq!((1..=order).map(total).collect::<Vec<_>>(), published(name)[..order]);
    }
}

#[test]
fn configurations_and_blocks_give_the_same_polynomials() {
    let hypercubic = [(1, 7), (2, 8), (3, 7), (4, 7), (5, 6), (6, 5)]
        .map(|(d, order)| (Lattice::hypercubic(d).unwrap(), order));
    let hypertetrahedral = [(1, 5), (2, 7), (3, 6), (4, 5), (6, 4)]
        .map(|(d, order)| (Lattice::hypertetrahedral(d).unwrap(), order));
    let others = [
        (Lattice::bcc(), 7),
        (Lattice::honeycomb(), 8),
        (Lattice::diamond(), 8),
        (read_lattice(example_file("kagome")).unwrap(), 8),
    ];
    for (lattice, order) in hypercubic.into_iter().chain(hypertetrahedral).chain(others) {
        let grown = DiagramExpansion::new(&lattice, order, Counting::Correct).unwrap();
        assert_eq!(
            grown.polynomials(),
            Expansion::new(&lattice, order).unwrap().polynomials().unwrap(),
            "{lattice}"
        );
    }
}

#[test]
fn the_miscount_gives_every_table_of_the_paper() {
    let mut wrong_entries = 0;
    for column in 0..3 {
        let lattice = Lattice::hypercubic(column + 2).unwrap();
        let miscounted = DiagramExpansion::new(&lattice, 7, Counting::AsPrinted).unwrap();
        for (model, table, couplings) in [
            (Model::ising(), printed::ISING, "0"),
            (Model::spin1(), printed::SPIN1, "0 ln2"),
            (Model::phi4(), printed::PHI4, "1 0 0 25"),
        ] {
            for &(order, values) in table {
                let critical = |evaluator: lattice_lde::Evaluator| {
                    let evaluator = evaluator.with_precision::<Float>(BITS).unwrap();
                    let point = match model.name() {
                        "phi4" => evaluator.solver().critical_coupling("alpha", &reals(couplings)),
                        _ => evaluator.solver().critical_kappa(&reals(couplings)),
                    };
                    point.unwrap().value
                };
                assert_close(
                    &critical(miscounted.interpreter(&model, order).unwrap()),
                    &real(values[column]),
                    15,
                );
                wrong_entries += usize::from(
                    (critical(interpreted(&model, &lattice, order)) - real(values[column])).abs()
                        > 1e-14,
                );
            }
        }
        for &(order, values) in printed::ISING_EXACT {
            let exact = miscounted
                .interpreter(&Model::ising(), order)
                .unwrap()
                .exact_critical_kappa(&[0.into()]);
            assert_eq!(exact.unwrap(), Some(ratio(values[column])));
        }
    }
    assert_eq!(wrong_entries, 18);
}
