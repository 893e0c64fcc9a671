//! Moments as Taylor series in the couplings: the site weight times exp(−Σ_a ε_a φ^(power a)).

use crate::model::{Indexing, Legs};
use crate::number::{Basis, Jet, Number, dot, shift_polynomial};

/// By how much the degree of the moments that [`perturb`] takes in exceeds that of those it gives out.
pub fn extra_moments(basis: &Basis, powers: &[usize]) -> usize {
    let degree =
        |monomial: &Vec<u8>| monomial.iter().zip(powers).map(|(&e, p)| usize::from(e) * p).sum();
    basis.monomials().iter().map(degree).max().unwrap_or(0)
}

/// Σ_p `coefficients[p]` φ^p as a polynomial in η = φ₁ − `mean` and φ_T², in the order of the moments.
pub fn operator_about<N: Number>(indexing: Indexing, coefficients: &[N], mean: &N) -> Vec<N> {
    let degree = coefficients.len() - 1;
    let mut operator = vec![mean.integer(0); indexing.count(degree)];
    for pairs in 0..=indexing.most_pairs(degree) {
        let mut row = coefficients[2 * pairs..].to_vec();
        if pairs > 0 {
            // The binomial expansion of (φ₁² + φ_T²)^m.
            let mut binomial = 1;
            for (coefficient, rest) in row.iter_mut().step_by(2).zip(1..) {
                coefficient.scale(&mean.integer(binomial));
                binomial = binomial * (pairs as i64 + rest) / rest;
            }
        }
        shift_polynomial(&mut row, mean);
        for (along, coefficient) in row.into_iter().enumerate() {
            operator[indexing.index(along, pairs)] = coefficient;
        }
    }
    operator
}

/// From each moment ⟨η^p X⟩, gives `factor` × ⟨η^p O X⟩, where O has these coefficients, less its
/// constant term. The degree of the list falls by that of O.
pub fn insert_operator<N: Number>(
    indexing: Indexing,
    moments: &[N],
    operator: &[N],
    factor: &N,
) -> Vec<N> {
    let weights: Vec<N> =
        operator[1..].iter().map(|coefficient| coefficient.times(factor)).collect();
    if indexing == Indexing::Scalar {
        return moments.windows(operator.len()).map(|window| dot(&weights, &window[1..])).collect();
    }
    let top = indexing.degree(moments.len() - 1) - indexing.degree(weights.len());
    let terms: Vec<_> = (1..).map(|index| indexing.legs(index)).zip(&weights).collect();
    let (mut inserted, mut scratch) =
        (vec![factor.integer(0); indexing.count(top)], factor.clone());
    for (index, sum) in inserted.iter_mut().enumerate() {
        let own = indexing.legs(index);
        for (legs, weight) in &terms {
            let moment = &moments[indexing.index(own.along + legs.along, own.pairs + legs.pairs)];
            sum.add_product(weight, moment, &mut scratch);
        }
    }
    inserted
}

/// Turns ln I₀, the mean and the central moments into jets. Variable `a` of the basis shifts the
/// coupling of φ^`powers[a]`, if the site feels it; any further variables leave the site alone.
pub fn perturb<'a, N: Number>(
    basis: &'a Basis,
    indexing: Indexing,
    powers: &[usize],
    moments: &[N],
    is_felt: impl Fn(usize) -> bool,
) -> Vec<Jet<'a, N>> {
    let mean = &moments[1];
    let zero = mean.integer(0);
    let count = indexing.count(indexing.degree(moments.len() - 1) - extra_moments(basis, powers));
    // The constant term of each moves ln I₀ and nothing else.
    let mut operators: Vec<Vec<N>> = Vec::new();
    for (variable, &power) in powers.iter().enumerate() {
        let mut coefficients = vec![zero.clone(); power];
        coefficients.push(mean.integer(is_felt(variable).into()));
        operators.push(operator_about(indexing, &coefficients, mean));
    }

    // rows[m][p] is the coefficient of ε^m in ⟨η^p exp(−Σ ε_a (φ^a − mean^a))⟩.
    let mut rows = vec![[&[mean.integer(1), zero.clone()], &moments[2..]].concat()];
    for monomial in &basis.monomials()[1..] {
        if monomial[powers.len()..].iter().any(|&exponent| exponent > 0) {
            rows.push(vec![zero.clone(); count]);
            continue;
        }
        let variable = monomial.iter().take_while(|&&exponent| exponent == 0).count();
        let mut divisor = monomial.clone();
        divisor[variable] -= 1;
        let parent = &rows[basis.position(&divisor).expect("a basis holds its divisors")];
        let factor = mean.fraction(-1, monomial[variable].into());
        let row = insert_operator(indexing, parent, &operators[variable], &factor);
        rows.push(row);
    }

    let raw = |p: usize| Jet::new(basis, rows.iter().map(|row| row[p].clone()).collect());
    let alternating = |n: usize| if n.is_multiple_of(2) { 1 } else { -1 };
    let total = raw(0);
    let inverse = total.compose(|n| mean.integer(alternating(n)));
    let mut ln_total = total.compose(|n| match n {
        0 => moments[0].clone(),
        _ => mean.fraction(-alternating(n), n as i64),
    });
    for (variable, operator) in operators.iter().enumerate() {
        let step = Jet::variable(basis, zero.clone(), variable);
        ln_total.decrease(&(step * Jet::constant(basis, operator[0].clone())));
    }
    let about_old_mean: Vec<Jet<N>> = (0..count).map(|p| raw(p) * &inverse).collect();
    let drift = &about_old_mean[1];
    let mut result = vec![ln_total, Jet::constant(basis, mean.clone()) + drift];
    let mut drift_powers = vec![drift.negated()];
    for _ in 1..basis.degree() {
        drift_powers.push(drift_powers[drift_powers.len() - 1].times(&drift_powers[0]));
    }
    let mut scratch = total;
    for index in 2..count {
        let Legs { along: p, pairs } = indexing.legs(index);
        let mut central = about_old_mean[index].clone();
        let mut binomial = 1;
        for (i, power) in (1..=p).zip(&drift_powers) {
            binomial = binomial * (p + 1 - i) as i64 / i as i64;
            central.add_product(
                &power.times(&power.integer(binomial)),
                &about_old_mean[indexing.index(p - i, pairs)],
                &mut scratch,
            );
        }
        result.push(central);
    }
    result
}
