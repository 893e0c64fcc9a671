//! Every setting of a solver takes effect, and does so alike on every kind of expansion.

use lattice_lde::{Error, Kind, Model, Quantity, Remedy, Scheme, Solution, Warning};
use lattice_lde_codegen::{Expansion, find_model};

use crate::support::*;

const SCHEMES: [Scheme; 6] = [
    Scheme::Minimum,
    Scheme::Global,
    Scheme::Pms(Quantity::FreeEnergy),
    Scheme::Pms(Quantity::Chi),
    Scheme::Fac { terms: 1 },
    Scheme::MeanField,
];

fn tags(state: &Solution<f64>) -> Vec<&str> {
    state.warnings.iter().map(Warning::tag).collect()
}

#[track_caller]
fn assert_same(found: &Solution<f64>, expected: &Solution<f64>) {
    let values = |s: &Solution<f64>| [s.trial[0], s.f, s.phi, s.chi, s.chi_diff, s.energy, s.error];
    for (found, expected) in values(found).iter().zip(values(expected)) {
        assert!((found - expected).abs() <= 1e-7 * expected.abs(), "{found} is not {expected}");
    }
    assert_eq!((found.kind, tags(found)), (expected.kind, tags(expected)));
}

#[test]
fn a_power_term_of_zero_changes_neither_a_result_nor_a_warning() {
    let expansion = Expansion::new(&cubic(), 3).unwrap();
    let (plain, power) =
        (expansion.interpreter(&Model::phi4()).unwrap(), expansion.power_trial().unwrap());
    let weak = [0.001, 0.0, 1.0, 25.0];
    let far = plain.solver().start("j", 1.0).unwrap().solve(&weak).unwrap();
    assert!(!far.warnings.is_empty());
    assert_same(&power.solve(&weak, &[1.0, 1.0, 25.0, 0.0, 3.0], &["j"]).unwrap(), &far);

    let broken = [1.0, 0.02, -12.5, 25.0];
    for scheme in SCHEMES {
        let expected = plain.solver().scheme(scheme).solve(&broken).unwrap();
        assert_same(&power.solver().scheme(scheme).solve(&broken).unwrap(), &expected);
    }
    // With p = 2, varying q is varying k.
    let in_k = plain.solver().vary(&["j", "k"]).unwrap().solve(&broken).unwrap();
    let in_q = power.solver().start("p", 2.0).unwrap().vary(&["j", "q"]).unwrap();
    assert_same(&in_q.solve(&broken).unwrap(), &in_k);

    // In the symmetric phase q stays at zero, so p has no say.
    let symmetric = [1.0, 0.0, -5.0, 25.0];
    let idle = power.solve(&symmetric, &[0.0, -5.0, 25.0, 0.0, 1.5], &["j", "q", "p"]).unwrap();
    assert_eq!((&idle.trial[3..], idle.kind), (&[0.0, 1.5][..], Kind::Minimum));
}

#[test]
fn no_hopping_is_the_limit_of_weak_hopping() {
    let spin1 = interpreted(&Model::spin1(), &cubic(), 3);
    let mut solved = 0;
    for scheme in SCHEMES {
        let solver = spin1.solver().scheme(scheme).start("k", 1.0).unwrap();
        match [0.0, 1e-12].map(|kappa| solver.solve(&[kappa, 0.5, 2f64.ln()])) {
            [Ok(at_zero), Ok(weak)] => {
                assert_same(&at_zero, &weak);
                assert!(at_zero.trial[0] != 0.5);
                solved += 1;
            }
            [at_zero, weak] => assert!(at_zero.is_err() && weak.is_err(), "{scheme:?}"),
        }
    }
    assert!(solved >= 4);

    let power = Expansion::new(&cubic(), 3).unwrap().power_trial().unwrap();
    let solve = |kappa, q| power.solve(&[kappa, 0.5, 1.0, 25.0], &[0.4, 1.0, 25.0, q, 3.0], &["j"]);
    assert_same(&solve(0.0, 2.0).unwrap(), &solve(1e-12, 2.0).unwrap());
    assert_eq!(solve(0.0, 0.0).unwrap().trial[0], 0.5);
}

#[test]
fn no_scheme_leaves_its_bounds() {
    let (ising, broken) = (interpreted(&Model::ising(), &cubic(), 7), [0.23, 0.0]);
    let j = ising.solve(&broken).unwrap().trial[0];
    let within = |low, high| ising.solver().bounds("j", low, high).unwrap();
    assert_close(&within(-3.0, 3.0).solve(&broken).unwrap().trial[0], &j, 12);
    assert_close(&within(0.0, 3.0).solve(&broken).unwrap().trial[0], &-j, 12);
    assert_close(&within(0.1, 3.0).solve(&broken).unwrap().trial[0], &-j, 12);
    for scheme in SCHEMES {
        for kappa in [0.0, 0.23] {
            let outside = within(0.01, 0.02).scheme(scheme).solve(&[kappa, 0.0]);
            assert!(matches!(outside, Err(Error::NoSolution(_))), "{scheme:?}: {outside:?}");
        }
    }
    let spin1 = interpreted(&Model::spin1(), &cubic(), 3);
    assert!(spin1.solver().bounds("k", 1.0, 2.0).unwrap().solve(&[0.1, 0.0, 0.5]).is_err());
}

#[test]
fn warnings_and_errors_carry_their_remedies() {
    let deep = interpreted(&Model::ising(), &cubic(), 7).solve(&[0.43, 0.0]).unwrap();
    let [Remedy::UseScheme(Scheme::Pms(_)), Remedy::StartAt(j)] = deep.warnings[0].remedies()[..]
    else {
        panic!("{deep:?}")
    };
    assert!((j + 2.04).abs() < 0.01 && !deep.warnings[0].to_string().contains("--"));
    let in_tags = |remedy: Remedy| format!("<{}>", remedy.tag());
    assert!(deep.warnings[0].message(in_tags).ends_with("; <use-scheme>, or <start-at>"));

    let even = interpreted(&Model::spin1(), &cubic(), 4);
    let error = even.solver().vary(&["j", "k"]).unwrap().critical_kappa(&[0.0, 0.7]).unwrap_err();
    assert_eq!(error.remedies(), [Remedy::VaryOnlyJ]);
    assert!(error.message(in_tags).ends_with("odd loops; <vary-only-j>"));
    assert_eq!(Error::NoSolution("one; two".into()).remedies(), []);
}

#[test]
fn a_spin_is_never_read_across_a_separator() {
    for (names, spin) in [
        ("spin-3/2,spin_3_2,Spin 3/2,spin1.5,spin-3-2", "spin-3/2"),
        ("spin_1_2,spin-0.5", "spin-1/2"),
        ("spin32,spin_32", "spin-32"),
        ("spin_1,spin-2/2", "spin1"),
    ] {
        for name in names.split(',') {
            assert_eq!(find_model(name).unwrap().name(), spin, "{name}");
        }
    }
    for name in ["spin_1_5", "spin-1-0", "spin 1 1", "spin2^2", "spin1e-1", "spin_1_1/2"] {
        assert!(find_model(name).is_err(), "{name}");
    }
}
