//! For φ = ±1 every cumulant is a polynomial in t = ⟨φ⟩₀, since −∂t/∂j = 1 − t².
//!
//! So \[δ^r\] W = Σ_n κⁿ (j − J)^(r−n) D^(r−n) a_n(t) / (r − n)!, with D = (1 − t²) d/dt. It is
//! shortest, and cancels least, in the variables s = 1 − t² and h = j − J + z κ t.

use std::collections::BTreeMap;

use lattice_lde_runtime::internal::{Functional, Inputs};
use lattice_lde_runtime::{Field, Model, Number};
use num_rational::BigRational;
use num_traits::Zero;

use crate::algebra::Polynomial;
use crate::expansion::Hopping;

/// Past this order the polynomials lose more digits than the general kernel does.
const MAX_ORDER: usize = 9;

/// The variables, outermost in the Horner form first.
const LN_I0: usize = 0;
const T: usize = 1;
const H: usize = 2;
const KAPPA: usize = 3;
const S: usize = 4;

pub(super) fn applies(model: &Model, hopping: &Hopping) -> bool {
    let is_ising = |states: &[(BigRational, _)]| {
        states.iter().map(|(value, _)| value.to_string()).eq(["-1", "1"])
    };
    matches!(model.field(), Field::Discrete(states) if is_ising(states))
        && model.trial_terms().len() == 1
        && hopping.bond_inputs == 0
        && !hopping.lattice.is_weighted()
        && hopping.order <= MAX_ORDER
}

/// D on a polynomial in ln I₀, t and s, in which t appears at most to the first power.
fn raise(polynomial: &Polynomial) -> Polynomial {
    let [t, s] = [T, S].map(Polynomial::variable);
    let by = |variable: usize| polynomial.derivative(variable);
    reduce(&((by(T) - by(S) * &t * t.integer(2)) * s + by(LN_I0) * t))
}

/// Replaces t² by 1 − s.
fn reduce(polynomial: &Polynomial) -> Polynomial {
    let mut reduced = Polynomial::default();
    for (exponents, coefficient) in polynomial.terms() {
        let mut exponents = exponents.to_vec();
        exponents.resize(S + 1, 0);
        let pairs = i64::from(exponents[T] / 2);
        exponents[T] %= 2;
        let mut coefficient = coefficient.clone();
        for taken in 0..=pairs {
            reduced.add_term(exponents.clone(), coefficient.clone());
            if taken < pairs {
                coefficient.scale(&coefficient.fraction(taken - pairs, taken + 1));
                exponents[S] += 1;
            }
        }
    }
    reduced
}

/// Takes every factor 1 − s back out as t², so that what vanishes at j = 0 does so exactly.
fn restore_zeros(polynomial: &Polynomial) -> Polynomial {
    let mut in_s: BTreeMap<Vec<u8>, Vec<BigRational>> = BTreeMap::new();
    for (exponents, coefficient) in polynomial.terms() {
        let power = |variable: usize| exponents.get(variable).copied().unwrap_or(0);
        let coefficients = in_s.entry((0..S).map(power).collect()).or_default();
        coefficients.resize(power(S).into(), BigRational::zero());
        coefficients.push(coefficient.clone());
    }
    let mut restored = Polynomial::default();
    for (mut exponents, mut coefficients) in in_s {
        while coefficients.iter().sum::<BigRational>().is_zero() {
            // Dividing by 1 − s takes partial sums.
            coefficients.pop();
            (1..coefficients.len())
                .for_each(|n| coefficients[n] = &coefficients[n] + &coefficients[n - 1]);
            exponents[T] += 2;
        }
        for (power, coefficient) in (0..).zip(coefficients) {
            restored.add_term([&exponents[..], &[power]].concat(), coefficient);
        }
    }
    restored
}

/// \[δ^r\] W for each r, and its first two derivatives by the source, as polynomials.
pub(super) struct TwoState {
    derivatives: [Vec<Polynomial>; 3],
    coordination: i64,
}

impl TwoState {
    pub fn new(hopping: &Hopping) -> Self {
        let coordination = hopping.lattice.coordination as i64;
        let [t, h, kappa, s] = [T, H, KAPPA, S].map(Polynomial::variable);
        let cumulants =
            std::iter::successors(Some(Polynomial::variable(LN_I0)), |m| Some(raise(m)));
        let difference = h - &kappa * &t * t.integer(coordination);
        let mut terms = vec![Polynomial::default(); hopping.order + 1];
        let mut kappa_power = t.integer(1);
        for (n, coefficient) in hopping.coefficients(cumulants).iter().enumerate() {
            let mut term = reduce(coefficient) * &kappa_power;
            let mut factor = t.integer(1);
            for (m, sum) in (1..).zip(&mut terms[n..]) {
                sum.increase(&reduce(&(&term * &factor)));
                term = raise(&term);
                factor = factor * &difference * t.fraction(1, m);
            }
            kappa_power.scale(&kappa);
        }
        // ∂/∂J = −D at fixed j − J, under which h moves with t.
        let drift = kappa * s * t.integer(coordination);
        let by_source = |terms: &[Polynomial]| -> Vec<Polynomial> {
            terms.iter().map(|term| (raise(term) + term.derivative(H) * &drift).negated()).collect()
        };
        let first = by_source(&terms);
        let second = by_source(&first);
        let derivatives =
            [terms, first, second].map(|terms| terms.iter().map(restore_zeros).collect());
        Self { derivatives, coordination }
    }

    /// The functionals at the inputs κ, j − J, ln I₀, t and s.
    pub fn evaluate<N: Number>(&self, functionals: &[Functional], inputs: &[N]) -> Vec<N> {
        let inputs = Inputs::split(inputs, 1, 0);
        let [kappa, ln_i0, t, s] =
            [inputs.kappa, inputs.ln_i0(), inputs.mean(), &inputs.moments[2]].map(N::clone);
        let h = kappa.times(&t).times(&t.integer(self.coordination)).plus(&inputs.differences[0]);
        let values = [ln_i0, t, h, kappa, s];
        let value = |functional: &Functional| {
            functional.combine(inputs.kappa, |r| {
                self.derivatives[functional.couplings.len()][r].evaluate(&values)
            })
        };
        functionals.iter().map(value).collect()
    }
}
