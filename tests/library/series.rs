//! The hopping series against published ones.

use lattice_lde::{BigRational, Model, Number, Series};
use lattice_lde_codegen::{Expansion, Lattice};
use num_traits::Zero;

use crate::support::*;

fn ising(lattice: &Lattice, series: Series, order: usize) -> Vec<BigRational> {
    interpreted(&Model::ising(), lattice, order).exact_series(series, &[0.into()]).unwrap().unwrap()
}

fn multiply(a: &[BigRational], b: &[BigRational]) -> Vec<BigRational> {
    (0..a.len()).map(|n| (0..=n).map(|i| &a[i] * &b[n - i]).sum()).collect()
}

/// tanh K through `order`, from tanh′ = 1 − tanh².
fn tanh(order: usize) -> Vec<BigRational> {
    let mut series = vec![ratio("0"), ratio("1")];
    for n in 1..order {
        series.push(-&multiply(&series, &series)[n] / ratio(&(n + 1).to_string()));
    }
    series
}

/// Σ terms[n] xⁿ, for a series x without a constant term.
fn substitute(terms: &[BigRational], x: &[BigRational]) -> Vec<BigRational> {
    terms.iter().take(x.len()).rev().fold(vec![BigRational::zero(); x.len()], |sum, term| {
        let mut sum = multiply(&sum, x);
        sum[0] += term;
        sum
    })
}

fn ln_z_of_cubic(order: usize) -> Vec<BigRational> {
    let v = tanh(order);
    let mut series =
        substitute(&[vec![ratio("0")], published("ising_lnZ_sc")].concat(), &multiply(&v, &v));
    // 3 ln cosh K is the integral of 3 tanh K.
    (1..=order).for_each(|n| series[n] += &v[n - 1] * v[0].fraction(3, n as i64));
    series
}

#[test]
fn the_susceptibility_on_every_built_in_lattice() {
    let hypercubic = |dimension| Lattice::hypercubic(dimension).unwrap();
    let hypertetrahedral = |dimension| Lattice::hypertetrahedral(dimension).unwrap();
    for (name, lattice) in [
        ("square", hypercubic(2)),
        ("sc", hypercubic(3)),
        ("4d", hypercubic(4)),
        ("triangular", hypertetrahedral(2)),
        ("fcc", hypertetrahedral(3)),
        ("bcc", Lattice::bcc()),
        ("honeycomb", Lattice::honeycomb()),
        ("diamond", Lattice::diamond()),
    ] {
        let terms = published(&format!("ising_chi_{name}"));
        let highest = (terms.len() - 1).min(18);
        for order in [1, 2, 3, highest - 1, highest] {
            assert_eq!(
                ising(&lattice, Series::Chi, order),
                substitute(&terms, &tanh(order)),
                "{name}, order {order}"
            );
        }
    }
}

#[test]
fn chi4_on_the_square_lattice() {
    let mut factorial = ratio("1");
    for (n, (found, term)) in ising(&Lattice::hypercubic(2).unwrap(), Series::Chi4, 17)
        .iter()
        .zip(published("ising_chi4_square_egf"))
        .enumerate()
    {
        factorial.scale(&term.integer(n.max(1) as i64));
        assert_eq!(*found, -term / &factorial);
    }
}

#[test]
fn ln_z_on_the_cubic_lattice() {
    assert_eq!(ising(&cubic(), Series::LnZ, 16), ln_z_of_cubic(16));
}

/// Set `LDE_CUBIC_EXPANSION` to a file from `lde expand` to check an order too costly for the suite.
#[test]
fn the_highest_order_at_hand() {
    let file = std::env::var_os("LDE_CUBIC_EXPANSION");
    let expansion = file.map_or_else(|| CUBIC.clone(), |file| Expansion::load(file).unwrap());
    let (order, evaluator) = (expansion.order(), expansion.interpreter(&Model::ising()).unwrap());
    let series = |series| evaluator.exact_series(series, &[0.into()]).unwrap().unwrap();
    assert_eq!(expansion.block_counts()[18..20], [89_841, 307_115]);
    assert_eq!(series(Series::Chi), substitute(&published("ising_chi_sc"), &tanh(order)));
    assert_eq!(series(Series::LnZ), ln_z_of_cubic(order));
}

#[test]
fn the_gaussian_model_in_every_dimension() {
    // χ = 1 / (2α − zκ) for any lattice, which needs every block's vertices to cancel.
    for dimension in 1..=6 {
        let gaussian = interpreted(&Model::phi4(), &Lattice::hypercubic(dimension).unwrap(), 8);
        let series = |series| {
            gaussian
                .exact_series(series, &[0.into(), "1/2".parse().unwrap(), 0.into()])
                .unwrap()
                .unwrap()
        };
        let z = ratio(&(2 * dimension).to_string());
        assert_eq!(series(Series::Chi), (0..=8).map(|n| z.pow(n)).collect::<Vec<_>>());
        // Its ln Z counts closed walks: 3z² − 3z of them have four steps.
        assert_eq!(series(Series::LnZ)[4], (&z * &z - &z) * ratio("3/8"));
    }
}

#[test]
fn polynomials_have_their_known_sizes() {
    let polynomials = Expansion::new(&cubic(), 7).unwrap().polynomials().unwrap();
    let terms = |n: usize| {
        polynomials[n]
            .terms()
            .map(|(exponents, c)| (exponents.to_vec(), c.to_string()))
            .collect::<Vec<_>>()
    };
    assert_eq!(terms(1), [(vec![0, 2], "3".into())]);
    assert_eq!(terms(2), [(vec![0, 0, 2], "3/2".into()), (vec![0, 2, 1], "18".into())]);
    assert_eq!(terms(7).len(), 70);
}
