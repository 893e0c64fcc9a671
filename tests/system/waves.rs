//! χ at a wave and μ₂ for any positions, against exact chains and second routes.

use std::f64::consts::TAU;

use lattice_lde::system::*;
use lattice_lde::{Series, Warning};
use lattice_lde_codegen::{Correlation, find_model};

use crate::at;
use crate::cells::*;

const ORDER: usize = 7;
const LOPSIDED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/lopsided.toml");

fn wave(text: &str) -> ExpandWave {
    ExpandWave::at(text.split(',')).unwrap()
}

/// Σ_x `weight`(x) G(x) on a chain whose bonds alternate, each with its weight and length. G is
/// `variance` times the product over the bonds between of `link`, a series in wκ.
fn of_chain(
    bonds: [(f64, f64); 2],
    (variance, link): (f64, [f64; 8]),
    weight: impl Fn(f64) -> f64,
) -> Vec<f64> {
    let mut total = vec![0.0; ORDER + 1];
    total[0] = variance * weight(0.0);
    for first in 0..2 {
        let mut product = vec![0.0; ORDER + 1];
        product[0] = variance;
        let mut distance = 0.0;
        for step in 0..ORDER {
            let (hopping, length) = bonds[(first + step) % 2];
            let term =
                |n: usize| (0..=n).map(|k| product[n - k] * link[k] * hopping.powi(k as i32)).sum();
            product = (0..=ORDER).map(term).collect();
            distance += length;
            total.iter_mut().zip(&product).for_each(|(sum, term)| *sum += term * weight(distance));
        }
    }
    total
}

#[test]
fn a_chain_with_unequal_bonds_has_its_exact_two_point_function() {
    let tanh = [0.0, 1.0, 0.0, -1.0 / 3.0, 0.0, 2.0 / 15.0, 0.0, -17.0 / 315.0];
    let langevin = [0.0, 1.0 / 3.0, 0.0, -1.0 / 45.0, 0.0, 2.0 / 945.0, 0.0, -1.0 / 4725.0];
    for (model, link) in [("ising", (1.0, tanh)), ("heisenberg", (1.0 / 3.0, langevin))] {
        for (weight, place) in [(-0.6, 0.25), (1.0, 0.25), (2.0, 0.1f64.sqrt())] {
            let chain = cell(&format!("AB 0; BA 1 = {weight}"));
            let system = on(
                model,
                &chain.with_positions(&[vec![2.0]], &[vec![0.0], vec![place]]).unwrap(),
                ORDER,
            );
            let bonds = [(1.0, place), (weight, 1.0 - place)];
            let mu2 = of_chain(bonds, link, |x| (x / place).powi(2));
            assert_near(&doubles(&system, &ExpandSeries(Series::Mu2), ""), &mu2, 1e-12);
            for (text, q) in [("1", 1.0), ("0.3", 0.3), ("-7/3", -7.0 / 3.0)] {
                assert_near(
                    &doubles(&system, &wave(text), ""),
                    &of_chain(bonds, link, |x| (TAU * q * x).cos()),
                    1e-11,
                );
            }
            let found = system.run(&ExpandSeries(Series::Mu2), &at(""), Precision::DOUBLE).unwrap();
            assert_eq!(found[3].as_fraction().is_some(), place == 0.25);
        }
    }
}

#[test]
fn a_chain_of_blocks_gives_the_second_moment_that_the_spans_do() {
    for name in ["cubic", "triangular", "honeycomb", "kagome", "hcp"] {
        for (model, is_even) in [("saw", true), ("xy", true), (LOPSIDED, false)] {
            let system = on(model, &lattice(name), 5);
            let couplings: Vec<f64> = system.slices(&at("kappa=1")).unwrap().physical.split_off(1);
            let chained = Correlation::SecondMoment.series(
                &lattice(name),
                5,
                system.model(),
                is_even,
                |_| {},
                &false.into(),
            );
            let expected = doubles(&system, &ExpandSeries(Series::Mu2), "");
            assert_near(&chained.unwrap().coefficients(&couplings).unwrap(), &expected, 1e-12);
        }
    }
}

#[test]
fn the_curvature_at_long_waves_is_the_second_moment() {
    // No site is a centre of inversion, and the two are unlike. The shortest bond has the length² 0.1.
    let skew = cell("AB 0 0; BA 1 0 = j2; AA 0 1 = 0.5; BB 0 1 = -0.3; AB 0 1");
    let skew = skew
        .with_positions(&[vec![1.0, 0.0], vec![0.0, 1.0]], &[vec![0.0, 0.0], vec![0.3, 0.1]])
        .unwrap();
    for model in ["heisenberg", LOPSIDED] {
        let system = on(model, &skew, 5);
        let chi = |q: &str| doubles(&system, &wave(q), "j2=0.7");
        let [still, along, across] = ["0,0", "1e-4,0", "0,1e-4"].map(chi);
        assert_near(&still, &doubles(&system, &ExpandSeries(Series::Chi), "j2=0.7"), 1e-14);
        let curvature =
            |n: usize| 2.0 * (2.0 * still[n] - along[n] - across[n]) / (TAU * 1e-4).powi(2) / 0.1;
        let mu2 = doubles(&system, &ExpandSeries(Series::Mu2), "j2=0.7");
        assert_near(&(0..=5).map(curvature).collect::<Vec<_>>(), &mu2, 1e-4);
    }
}

#[test]
fn a_wave_that_only_changes_signs_gives_the_series_of_other_weights() {
    for (name, weights, q, flipped) in [
        ("cubic", "1,0.3", "1/2,1/2,1/2", "-1,0.3"),
        ("bcc", "1,-0.3", "1,0,0", "-1,-0.3"),
        ("diamond", "1,0.2", "2,0,0", "-1,0.2"),
    ] {
        let found = on("heisenberg", &shells(name, weights), 6)
            .run(&wave(q), &at(""), Precision::DOUBLE)
            .unwrap();
        let found: Vec<_> =
            found[1..].iter().map(|term| term.as_fraction().unwrap().clone()).collect();
        assert_eq!(found, exact(&on("heisenberg", &shells(name, flipped), 6), Series::Chi, ""));
    }
}

#[test]
fn a_wave_is_the_same_in_a_larger_cell() {
    let doubled = cell("AB 0 0; BA 1 0; AA 0 1; BB 0 1");
    let doubled = doubled
        .with_positions(&[vec![2.0, 0.0], vec![0.0, 1.0]], &[vec![0.0, 0.0], vec![0.5, 0.0]])
        .unwrap();
    let found = on("xy", &doubled, ORDER)
        .run(&wave("2/5,1/7"), &at(""), Precision::digits(20).unwrap())
        .unwrap();
    assert!(found.warnings.contains(&Warning::Rounded(15)));
    let expected = doubles(&on("xy", &lattice("square"), ORDER), &wave("1/5,1/7"), "");
    assert_near(&found.iter().map(Value::to_f64).collect::<Vec<_>>(), &expected, 1e-14);
}

#[test]
fn a_coefficient_that_cancels_shows_no_rounding() {
    // cos 72° + cos 144° = −1/2
    let system = on("ising", &cell("AA 1; AA 2; AA 5 = 0.5"), 1);
    assert_eq!(doubles(&system, &wave("1/5"), ""), [1.0, 0.0]);
}

#[test]
fn a_wave_that_does_not_fit_is_refused() {
    for (lattice, q, settings, cause) in [
        (lattice("cubic"), "1/2,0", "", "3 components"),
        (lattice("lieb"), "1/2,0", "", "has no positions"),
        (lattice("square"), "1/2,0", "anisotropy=2", "time axis"),
    ] {
        let system = System::new(find_model("ising").unwrap(), lattice, 3).unwrap();
        let message =
            system.run(&wave(q), &at(settings), Precision::DOUBLE).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
