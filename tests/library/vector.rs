//! Vector fields, against exact solutions and across their two routes.

use std::sync::atomic::AtomicBool;

use lattice_lde::{BigRational, Float, Model, Quantity, Series};
use lattice_lde_codegen::{Expansion, ExpansionKind, Lattice, Shard, find_model, parse_model};
use num_traits::{One, ToPrimitive, Zero};

use crate::support::*;

const OF_LN_Z: [Series; 3] = [Series::LnZ, Series::Chi, Series::Chi4];

fn of_kind(lattice: &Lattice, order: usize, kind: ExpansionKind) -> Expansion {
    Expansion::of_kind(lattice, order, kind).unwrap()
}

fn whole(value: usize) -> BigRational {
    BigRational::from_integer(value.into())
}

fn product(a: &[BigRational], b: &[BigRational]) -> Vec<BigRational> {
    (0..a.len()).map(|n| (0..=n).map(|i| &a[i] * &b[n - i]).sum()).collect()
}

fn quotient(a: &[BigRational], b: &[BigRational]) -> Vec<BigRational> {
    let mut found: Vec<BigRational> = Vec::new();
    for n in 0..a.len() {
        let known: BigRational = (0..n).map(|i| &found[i] * &b[n - i]).sum();
        found.push((&a[n] - known) / &b[0]);
    }
    found
}

#[test]
fn one_component_by_the_vector_routes_is_the_scalar_exactly() {
    for (lattice, order) in [(cubic(), 11), (Lattice::hypertetrahedral(2).unwrap(), 8)] {
        let scalar = Expansion::new(&lattice, order).unwrap();
        let in_a_field = of_kind(&lattice, order, ExpansionKind::Vector);
        assert_eq!(in_a_field.polynomials().unwrap(), scalar.polynomials().unwrap());

        let (at_zero_field, ising) =
            (of_kind(&lattice, order, ExpansionKind::ZeroField), Model::ising());
        let evaluator = scalar.interpreter(&ising).unwrap();
        for series in OF_LN_Z {
            let expected = evaluator.exact_series(series, &[0.into()]).unwrap().unwrap();
            assert_eq!(fractions(&at_zero_field, &ising, series), expected);
        }
    }
}

#[test]
fn the_routes_in_a_field_and_at_zero_field_agree() {
    for (lattice, order) in [(cubic(), 10), (Lattice::hypertetrahedral(3).unwrap(), 7)] {
        let in_a_field = of_kind(&lattice, order, ExpansionKind::VectorPairs);
        let at_zero_field = of_kind(&lattice, order, ExpansionKind::ZeroField);
        for model in [Model::xy(), Model::vector(7).unwrap()] {
            let evaluator = in_a_field.interpreter(&model).unwrap();
            for series in OF_LN_Z {
                let expected = evaluator.exact_series(series, &[0.into()]).unwrap().unwrap();
                assert_eq!(fractions(&at_zero_field, &model, series), expected);
            }
            let mu2 = |of: &Expansion| fractions(of, &model, Series::Mu2);
            assert_eq!(mu2(&at_zero_field), mu2(&in_a_field));
        }
    }
}

#[test]
fn a_chain_matches_its_bessel_solution() {
    const ORDER: usize = 14;
    let chain = of_kind(&Lattice::hypercubic(1).unwrap(), ORDER, ExpansionKind::ZeroField);
    for components in [2, 3, 10, 64] {
        // A bond gives ₀F₁(N/2; κ²/4), and the correlation falls by its logarithmic derivative u.
        let mut bond = vec![BigRational::one(), BigRational::zero()];
        for n in 2..=ORDER + 1 {
            bond.push(&bond[n - 2] / whole(n * (components + n - 2)));
        }
        let slope: Vec<_> = (1..=ORDER + 1).map(|n| &bond[n] * whole(n)).collect();
        let u = quotient(&slope, &bond);
        let one_plus = |sign: i32| -> Vec<BigRational> {
            let term =
                |n: usize| whole((n == 0).into()) + &u[n] * BigRational::from_integer(sign.into());
            (0..=ORDER).map(term).collect()
        };
        let share = |series: Vec<BigRational>, top: usize| -> Vec<BigRational> {
            series.into_iter().map(|term| term * whole(top) / whole(components)).collect()
        };
        let chi = quotient(&one_plus(1), &one_plus(-1));
        let mu2 = quotient(&product(&chi, &u), &product(&one_plus(-1), &one_plus(-1)));
        let model = Model::vector(components).unwrap();
        assert_eq!(fractions(&chain, &model, Series::Chi), share(chi, 1));
        assert_eq!(fractions(&chain, &model, Series::Mu2), share(mu2, 2));
        let ln_z = fractions(&chain, &model, Series::LnZ);
        assert!((1..=ORDER).all(|n| &ln_z[n] * whole(n) == u[n - 1]));
    }
}

#[test]
fn a_gaussian_field_has_the_free_propagator() {
    let (model, order) = (Model::phi4().with_components(3).unwrap(), 9);
    let couplings = [0.into(), ratio("1/2").into(), 0.into()];
    let expansion = of_kind(&Lattice::diamond(), order, ExpansionKind::ZeroField);
    let [chi, chi4, mu2] = [Series::Chi, Series::Chi4, Series::Mu2].map(|series| {
        expansion.series(&model, series).unwrap().exact_coefficients(&couplings).unwrap().unwrap()
    });
    for n in 0..=order {
        let walks = whole(4usize.pow(n as u32));
        assert_eq!([&chi[n], &chi4[n], &mu2[n]], [&walks, &whole(0), &(&walks * whole(n))]);
    }

    // In a source, each further component adds a free field without one.
    let (three, one) = (precise(&model, &cubic(), 5), precise(&Model::phi4(), &cubic(), 5));
    let f = |of: &lattice_lde::Evaluator<Float>, source: &str, j: &str| {
        let (physical, trial) = (format!("0.1 {source} 0.5 0"), format!("{j} 0.6 0"));
        of.free_energy(&reals(&physical), &reals(&trial)).unwrap()
    };
    assert_close(&f(&three, "0.2", "0.7"), &(f(&one, "0.2", "0.7") + f(&one, "0", "0") * 2u8), 65);
}

#[test]
fn many_components_approach_the_spherical_model() {
    // At κ = Nβ: N χ = 1/(λ − 6β), where 1 = Σ_n (closed walks of n steps) βⁿ / λ^(n+1).
    const CLOSED_WALKS: [usize; 9] = [1, 0, 6, 0, 90, 0, 1860, 0, 44730];
    let unit = |power: usize| (0..9).map(|n| whole((n == power).into())).collect::<Vec<_>>();
    let mut lambda = unit(0);
    for _ in 0..5 {
        let (step, mut power) = (quotient(&unit(1), &lambda), unit(0));
        lambda = unit(9);
        for count in CLOSED_WALKS {
            lambda.iter_mut().zip(&power).for_each(|(sum, term)| *sum += term * whole(count));
            power = product(&power, &step);
        }
    }
    lambda[1] -= whole(6);
    let (spherical, expansion) =
        (quotient(&unit(0), &lambda), of_kind(&cubic(), 8, ExpansionKind::TwoPoint));
    let miss = |components: usize| {
        let chi = fractions(&expansion, &Model::vector(components).unwrap(), Series::Chi);
        (&chi[8] * whole(components).pow(9) / &spherical[8]).to_f64().unwrap() - 1.0
    };
    assert!(miss(64).abs() < 0.02 && (miss(32) / miss(64) - 2.0).abs() < 0.15, "{}", miss(64));
}

#[test]
fn derivatives_batches_and_the_potential_agree_with_f() {
    let model = Model::phi4().with_components(2).unwrap();
    let double = interpreted(&model, &cubic(), 4);
    let evaluator = double.with_precision::<Float>(128).unwrap();
    let (physical, trial) = (reals("0.5 0.01 -3.2 2.1"), reals("0.7 -3 2.2"));
    let (derivatives, step) = (evaluator.derivatives(3, &physical, &trial).unwrap(), real("1e-10"));
    for a in 0..3 {
        let [lower, upper] = [-1i32, 1].map(|side| {
            let mut moved = trial.clone();
            moved[a] += step.clone() * side;
            let slope =
                evaluator.derivatives(2, &physical, &moved).unwrap().gradient.swap_remove(1);
            [evaluator.free_energy(&physical, &moved).unwrap(), slope]
        });
        let slope = |which: usize| (upper[which].clone() - &lower[which]) / &step / 2u8;
        assert_close(&derivatives.gradient[a], &slope(0), 15);
        assert_close(&derivatives.hessian[a][1], &slope(1), 15);
    }

    let physical = [0.5, 0.01, -3.2, 2.1];
    let trials: Vec<f64> = (0..20).flat_map(|n| [f64::from(n * n) / 9.0, -3.0, 2.2]).collect();
    let mut batch = [0.0; 20];
    double.evaluate_batch(Quantity::Phi, &physical, &trials, &mut batch).unwrap();
    for (found, trial) in batch.iter().zip(trials.chunks(3)) {
        assert_close(found, &double.phi(&physical, trial).unwrap(), 10);
    }

    // The Legendre transform holds up to the first order that is left out.
    let (weak, potential) = ([0.002, 0.3, -3.2, 2.1], double.potential().unwrap());
    let (f, phi) =
        (double.free_energy(&weak, &[0.3, -3.2, 2.1]), double.phi(&weak, &[0.3, -3.2, 2.1]));
    assert_close(&potential.value(&weak, phi.as_ref().unwrap()).unwrap(), &f.unwrap(), 11);
    assert_close(&potential.source(&weak, &phi.unwrap()).unwrap(), &0.3, 9);
}

#[test]
fn every_kind_survives_shards_and_files() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["vector", "zero-field", "two-point", "scalar-pairs", "vector-pairs"] {
        let (kind, path) = (name.parse().unwrap(), folder.path().join(name));
        let shard = |index| {
            let (shard, never) = (Shard::new(index, 3).unwrap(), AtomicBool::new(false));
            let part = Expansion::shard_of_kind(&cubic(), 9, kind, shard, |_| {}, &never).unwrap();
            part.save(&path).unwrap();
            Expansion::load(&path).unwrap()
        };
        let merged = Expansion::merge(&[3, 1, 2].map(shard)).unwrap();
        assert!(merged == of_kind(&cubic(), 9, kind), "{name}");
        assert!(merged.restricted(&cubic(), 6).unwrap() == of_kind(&cubic(), 6, kind), "{name}");
        assert!(std::fs::read_to_string(&path).unwrap().starts_with("lattice-lde expansion 2\n"));
    }
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/square-zero-field6.v2.lde");
    let (stored, square) = (Expansion::load(stored).unwrap(), Lattice::hypercubic(2).unwrap());
    let walks = fractions(&stored.restricted(&square, 6).unwrap(), &Model::saw(), Series::Chi);
    assert_eq!(walks, [1, 4, 12, 36, 100, 284, 780].map(whole));
    let refusal = stored.interpreter(&Model::xy()).unwrap_err().to_string();
    assert!(refusal.contains("takes the kind vector"), "{refusal}");
}

#[test]
fn components_come_by_name_and_from_files() {
    assert_eq!(find_model("O(3)").unwrap(), Model::heisenberg());
    assert_eq!(find_model("vector-o1").unwrap(), Model::ising());
    assert_eq!(find_model("PHI4_O2").unwrap(), Model::phi4().with_components(2).unwrap());
    assert_eq!(find_model(&example_file("higgs")).unwrap().label(), "higgs-o4");
    assert_eq!(parse_model("name = 'xy'\nfield = 'unit'\ncomponents = 2").unwrap(), Model::xy());
    let term = |power: usize| format!("[[term]]\npower = {power}\ncoupling = 'c{power}'\n");
    for (text, cause) in [
        ("spin = 1\ncomponents = 2".into(), "list of numbers"),
        (format!("field = 'real'\ncomponents = 65\n{}", term(4)), "1 to 64"),
        (format!("field = 'real'\ncomponents = 2\n{}{}", term(3), term(4)), "odd power"),
        (format!("field = 'unit'\ncomponents = 2\n{}", term(2)), "constant"),
    ] {
        let refusal = parse_model(&format!("name = 'm'\n{text}")).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}
