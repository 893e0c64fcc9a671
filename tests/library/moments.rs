//! The site integrals, against the paper, closed forms, and a plain sum.

use lattice_lde::{Error, Field, Float, Model, Moments, Number, Term};
use proptest::prelude::*;

use crate::printed;
use crate::support::*;

#[test]
fn the_integrals_of_the_paper() {
    let integrals =
        Moments::new(&Model::phi4(), &printed::INTEGRAL_POINT.map(real), 12).unwrap().integrals();
    for (p, magnitude) in printed::INTEGRALS {
        let expected = if p % 2 == 1 { -real(magnitude) } else { real(magnitude) };
        assert_close(&integrals[p], &expected, if p == 12 { 64 } else { 66 });
    }
}

#[test]
fn the_pure_quartic_integral_to_150_digits() {
    for l in [1.0, 25.0, 1e-6] {
        let [zero, l] = [0.0, l].map(|value| Float::with_val(512, value));
        let expected = Float::with_val(512, 1.25).gamma() * 2u8 / l.clone().root(4);
        assert_close(
            &Moments::new(&Model::phi4(), &[zero.clone(), zero, l], 0).unwrap().integrals()[0],
            &expected,
            150,
        );
    }
}

#[test]
fn a_gaussian_far_from_the_origin() {
    let moments = Moments::new(&Model::phi4(), &reals("1000 1/8 0"), 8).unwrap();
    assert_close(moments.mean(), &real("-4000"), 70);
    assert_close(&moments.central()[8], &real("26880"), 70);
    let pi = Float::with_val(BITS, lattice_lde::rug::float::Constant::Pi);
    assert_close(moments.ln_normalisation(), &((pi * 8u8).ln() / 2u8 + 2_000_000u32), 70);
}

/// ln I₀, the mean and the central moments by a plain sum over ±(`centre` + y), |y| < `reach`.
fn plain_sum(
    powers: &[usize],
    couplings: &[Float],
    centre: f64,
    reach: f64,
    top: usize,
) -> (Float, Float, Vec<Float>) {
    let like = Float::new(1000);
    let step = like.clone() + (2f64.powi((reach / 700.0).log2().floor() as i32));
    let indices = ((centre - reach).max(0.0) / step.to_f64()) as i64
        ..((centre + reach) / step.to_f64()) as i64;
    let points: Vec<Float> =
        indices.flat_map(|n| [n, -n - 1]).map(|n| (like.integer(n) + 0.5) * &step).collect();
    let exponent = |x: &Float| {
        powers
            .iter()
            .zip(couplings)
            .fold(like.clone(), |sum, (&p, c)| sum - (0..p).fold(like.plus(c), |term, _| term * x))
    };
    let peak = points.iter().map(exponent).reduce(|a, b| a.max(&b)).unwrap();
    let mut weights: Vec<Float> = points.iter().map(|x| (exponent(x) - &peak).exp()).collect();
    let sum = |values: &[Float]| values.iter().fold(like.clone(), |sum, value| sum + value);
    let total = sum(&weights);
    let mean =
        sum(&weights.iter().zip(&points).map(|(w, x)| w.times(x)).collect::<Vec<_>>()) / &total;
    let mut central = Vec::new();
    for _ in 0..=top {
        central.push(sum(&weights) / &total);
        weights.iter_mut().zip(&points).for_each(|(w, x)| *w *= x.minus(&mean));
    }
    ((total * step).ln() + peak, mean, central)
}

fn check(model: &Model, couplings: &[f64], centre: f64, reach: f64) {
    const TOP: usize = 28;
    let powers: Vec<usize> = model.terms().iter().map(Term::power).collect();
    let (ln_total, mean, central) = plain_sum(&powers, &widen(couplings), centre, reach, TOP);
    let flatten = |ln_total: &Float, mean: &Float, central: &[Float]| {
        [&[ln_total.clone(), mean.clone()], &central[2..]].concat()
    };
    let expected = flatten(&ln_total, &mean, &central);
    let precise = Moments::new(model, &widen(couplings), TOP).unwrap();
    let double = Moments::new(model, couplings, TOP).unwrap();
    let double = flatten(
        &widen(&[*double.ln_normalisation()])[0],
        &widen(&[*double.mean()])[0],
        &widen(double.central()),
    );
    for (found, tolerance) in [
        (flatten(precise.ln_normalisation(), precise.mean(), precise.central()), 1e-67),
        (double, 1e-9),
    ] {
        for (p, (found, expected)) in found.iter().zip(&expected).enumerate() {
            // An odd moment may pass through zero, so it is held to its neighbours, scaled down by
            // the asymmetry.
            let asymmetry = (mean.clone().abs() / central[2].clone().sqrt()).min(&real("1"));
            let scale = match p {
                0 => expected.clone().abs() + 1u8,
                3.. if p % 2 == 1 => central[p - 1].times(&central[p + 1]).sqrt() * asymmetry,
                _ => expected.clone().abs(),
            };
            assert!(
                expected.minus(found).abs() <= scale * tolerance + 1e-250,
                "{couplings:?}, moment {p}: {found} for {expected}"
            );
        }
    }
}

#[test]
fn extreme_couplings() {
    for (couplings, centre, reach) in [
        ([1e-30, -12.0, 25.0], 0.0, 3.0),
        ([1000.0, -12.0, 25.0], 0.0, 4.0),
        ([0.0, -500.0, 25.0], 0.0, 5.0),
        ([1e-30, -500.0, 25.0], 0.0, 5.0),
        ([-3.0, -500.0, 25.0], 0.0, 5.0),
        ([0.5, 0.0, 1e-6], 0.0, 250.0),
        ([0.5, 2.0, 0.0], 0.0, 16.0),
        ([1e-30, -500.0, 1e-6], 15811.4, 0.8),
        ([0.01, -500.0, 1e-6], 15811.4, 0.8),
        ([1000.0, 1.0, 1e-6], 385.5, 16.0),
    ] {
        check(&Model::phi4(), &couplings, centre, reach);
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn random_quartic_potentials(j in -20.0..20.0, k in -40.0..40.0, l in 5.0..30.0, small in 0..4) {
        check(&Model::phi4(), &[j * 0.1f64.powi(small), k, l], 0.0, 5.0);
    }

    #[test]
    fn random_potentials_with_three_wells(j in -3.0..3.0, k in -10.0..60.0, cubic in -3.0..3.0, l in -30.0..5.0) {
        let terms = [(2, "a"), (3, "b"), (4, "c"), (6, "h")].map(|(power, name)| Term::new(power, name));
        check(&Model::new("wells", Field::Continuous, terms).unwrap(), &[j, k, cubic, l, 4.0], 0.0, 3.6);
    }
}

#[test]
fn saturated_and_nearly_symmetric_spins_keep_their_digits() {
    for j in [1e-30, 0.3, 200.0] {
        let moments = Moments::new(&Model::ising(), &[j], 3).unwrap();
        let variance = f64::cosh(j).powi(-2);
        assert_close(moments.mean(), &-f64::tanh(j), 14);
        assert_close(&moments.central()[2], &variance, 13);
        assert_close(&moments.central()[3], &(2.0 * f64::tanh(j) * variance), 13);
    }
}

#[test]
fn divergent_and_unresolvable_actions_are_errors() {
    for couplings in [[0.0, 1.0, -1.0], [0.0, -1.0, 0.0], [1.0, 0.0, 0.0], [0.0; 3]] {
        assert!(matches!(
            Moments::new(&Model::phi4(), &couplings, 2),
            Err(Error::NotNormalisable(_))
        ));
    }
    for couplings in [[0.0, -1e200, 1.0], [1e300, 1.0, 1e-300], [0.0, -1e30, 1e-30]] {
        assert!(matches!(Moments::new(&Model::phi4(), &couplings, 2), Err(Error::OutOfRange(_))));
    }
}
