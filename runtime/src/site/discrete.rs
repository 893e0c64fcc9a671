//! Moments of a finite set of site values: I_p = Σ_φ w(φ) φ^p exp(−Σ_a v_a φ^a).

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::nodes::{
    Exponents, VALUES_PER_NODE, Weights, exponents, nodes_in, set_weights, sum_moments, weights,
};
use crate::model::Term;
use crate::number::{Elementary, Real};

/// A site value, or two mirrored ones of equal weight.
#[derive(Clone, Debug)]
struct State<E> {
    value: E,
    ln_weight: E,
    /// The value to the power of each term.
    powers: Vec<E>,
    is_pair: bool,
    is_origin: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct States<E> {
    states: Vec<State<E>>,
    odd_terms: Vec<bool>,
}

impl<T: Real> States<T> {
    pub fn new(states: &[(BigRational, BigRational)], terms: &[Term], like: &T) -> Self {
        let state = |(value, weight): &(BigRational, BigRational)| {
            let is_pair = states.contains(&(-value, weight.clone()));
            (!(is_pair && value.is_negative())).then(|| State {
                value: like.ratio(value),
                ln_weight: like.ratio(weight).ln(),
                powers: terms.iter().map(|t| like.ratio(&value.pow(t.power() as i32))).collect(),
                is_pair: is_pair && !value.is_zero(),
                is_origin: value.is_zero(),
            })
        };
        Self {
            states: states.iter().filter_map(state).collect(),
            odd_terms: terms.iter().map(|term| term.power() % 2 == 1).collect(),
        }
    }
}

impl<E: Elementary> States<E> {
    pub fn map<F>(&self, convert: impl Fn(&E) -> F) -> States<F> {
        let state = |state: &State<E>| State {
            value: convert(&state.value),
            ln_weight: convert(&state.ln_weight),
            powers: state.powers.iter().map(&convert).collect(),
            is_pair: state.is_pair,
            is_origin: state.is_origin,
        };
        States {
            states: self.states.iter().map(state).collect(),
            odd_terms: self.odd_terms.clone(),
        }
    }

    pub fn scratch_len(&self) -> usize {
        VALUES_PER_NODE * self.states.len()
    }

    /// Fills `moments` with ln I₀, the mean and the central moments.
    #[inline(always)]
    pub fn moments(&self, couplings: &[E], scratch: &mut [E], moments: &mut [E]) {
        let nodes = nodes_in(scratch);
        let zero = moments[0].real(0.0);
        let mut spare = zero.clone();
        let (mut peak, mut reference) = (zero.real(f64::NEG_INFINITY), zero.clone());
        for (state, node) in self.states.iter().zip(nodes.iter_mut()) {
            let Exponents { position, exponent, gap, spare: odd, .. } = exponents(node);
            exponent.set(&state.ln_weight);
            odd.set(&zero);
            for ((coupling, power), &is_odd) in
                couplings.iter().zip(&state.powers).zip(&self.odd_terms)
            {
                match is_odd && state.is_pair {
                    true => odd.sub_product(power, coupling, &mut spare),
                    false => exponent.sub_product(power, coupling, &mut spare),
                }
            }
            *position = zero.if_greater(odd, &state.value.negated(), &state.value);
            let advantage = odd.abs();
            exponent.increase(&advantage);
            gap.set_sum(&advantage, &advantage);
            reference = exponent.if_greater(&peak, position, &reference);
            peak = exponent.if_greater(&peak, exponent, &peak);
        }
        // The weight beside the heaviest point's 1 is summed apart, so that ln I₀ keeps its digits.
        let one = zero.real(1.0);
        let (mut lighter, mut heaviest) = (zero.clone(), zero.clone());
        for (state, node) in self.states.iter().zip(nodes.iter_mut()) {
            let Exponents { position, offset, exponent, .. } = exponents(node);
            offset.set_difference(position, &reference);
            let heavy = match self.states.len() {
                1 => one.clone(),
                _ => exponent.minus(&peak).exp(),
            };
            lighter.increase(&peak.if_greater(exponent, &heavy, &zero));
            heaviest.increase(&peak.if_greater(exponent, &zero, &one));
            if state.is_pair {
                set_weights(node, &heavy);
                lighter.add_product(weights(node).paired, &zero.real(0.5), &mut spare);
            } else if state.is_origin {
                // The origin is its own mirror image, so all of its weight is paired.
                let Weights { excess, paired, .. } = weights(node);
                (*excess, *paired) = (zero.clone(), heavy);
            } else {
                *weights(node).excess = heavy;
            }
        }
        sum_moments(nodes, &reference, moments);
        let rest = heaviest.minus(&one).plus(&lighter);
        let total = rest.plus(&one);
        // Kahan's ln(1 + x), which makes up for the rounding of the sum.
        let ln_total = total.ln().times(&rest.over(&total.minus(&one)));
        moments[0].set_sum(&total.if_greater(&one, &ln_total, &rest), &peak);
    }
}
