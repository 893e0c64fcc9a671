//! Moments as Taylor series in the couplings: the site weight times exp(−Σ_a ε_a φ^(power a)).

use crate::number::{Basis, Jet, Number, dot, shift_polynomial};

/// How many more moments [`perturb`] takes in than it gives out.
pub fn extra_moments(basis: &Basis, powers: &[usize]) -> usize {
    let degree =
        |monomial: &Vec<u8>| monomial.iter().zip(powers).map(|(&e, p)| usize::from(e) * p).sum();
    basis.monomials().iter().map(degree).max().unwrap_or(0)
}

/// From ⟨η^p X⟩ for each p, gives `factor` × ⟨η^p O X⟩, where O(η) has these coefficients, less its
/// constant term. The list gets shorter by the degree of O.
pub fn insert_operator<N: Number>(moments: &[N], operator: &[N], factor: &N) -> Vec<N> {
    let weights: Vec<N> =
        operator[1..].iter().map(|coefficient| coefficient.times(factor)).collect();
    moments.windows(operator.len()).map(|window| dot(&weights, &window[1..])).collect()
}

/// Turns ln I₀, the mean and the central moments into jets. Variable `a` of the basis shifts the
/// coupling of φ^`powers[a]`; any further variables leave the site alone.
pub fn perturb<'a, N: Number>(
    basis: &'a Basis,
    powers: &[usize],
    moments: &[N],
) -> Vec<Jet<'a, N>> {
    let mean = &moments[1];
    let zero = mean.integer(0);
    let count = moments.len() - extra_moments(basis, powers);
    // φ^power as a polynomial in η = φ − mean. Its constant term moves ln I₀ and nothing else.
    let operators: Vec<Vec<N>> = powers
        .iter()
        .map(|&power| {
            let mut operator = vec![zero.clone(); power];
            operator.push(mean.integer(1));
            shift_polynomial(&mut operator, mean);
            operator
        })
        .collect();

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
        let row = insert_operator(parent, &operators[variable], &factor);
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
    for p in 2..count {
        let mut central = about_old_mean[p].clone();
        let mut binomial = 1;
        for (i, power) in (1..=p).zip(&drift_powers) {
            binomial = binomial * (p + 1 - i) as i64 / i as i64;
            central.add_product(
                &power.times(&power.integer(binomial)),
                &about_old_mean[p - i],
                &mut scratch,
            );
        }
        result.push(central);
    }
    result
}
