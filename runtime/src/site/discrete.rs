//! Moments of a finite set of site values: I_p = Σ_φ w(φ) φ^p exp(−Σ_a v_a φ^a).

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::nodes::{
    Exponents, Node, VALUES_PER_NODE, Weights, exponents, nodes_in, set_weights, sum_moments,
    weights,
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
        if self.only_pair().is_some() || self.is_on_stack() {
            0
        } else {
            VALUES_PER_NODE * self.states.len()
        }
    }

    /// Whether there are two nodes of plain numbers. Knowing that, the compiler unrolls every loop.
    #[inline(always)]
    fn is_on_stack(&self) -> bool {
        self.states.len() == 2 && !std::mem::needs_drop::<E>()
    }

    #[inline(always)]
    fn only_pair(&self) -> Option<&State<E>> {
        match &self.states[..] {
            [state] if state.is_pair => Some(state),
            _ => None,
        }
    }

    /// Fills a node's position, ln w₊ and gap.
    #[inline(always)]
    fn weigh(&self, state: &State<E>, couplings: &[E], node: &mut Node<E>) {
        let Exponents { position, exponent, gap, spare: odd, offset: spare } = exponents(node);
        let zero = exponent.real(0.0);
        exponent.set(&state.ln_weight);
        odd.set(&zero);
        for ((coupling, power), &is_odd) in couplings.iter().zip(&state.powers).zip(&self.odd_terms)
        {
            if is_odd && state.is_pair {
                odd.sub_product(power, coupling, spare)
            } else {
                exponent.sub_product(power, coupling, spare)
            }
        }
        *position = zero.if_greater(odd, &state.value.negated(), &state.value);
        let advantage = odd.abs();
        exponent.increase(&advantage);
        gap.set_sum(&advantage, &advantage);
    }

    /// With the two values ±x, η = φ − M obeys η² = μ₂ − 2Mη. So each moment follows from the two
    /// before it, by terms of one sign.
    #[cfg_attr(optimised, inline(always))]
    fn moments_of_pair(&self, state: &State<E>, couplings: &[E], moments: &mut [E]) {
        let (zero, one) = (moments[0].real(0.0), moments[0].real(1.0));
        let mut node = blank_node(&zero);
        self.weigh(state, couplings, &mut node);
        let Exponents { position, exponent, gap, spare, .. } = exponents(&mut node);
        let (lighter, lighter_m1) = gap.negated().exp_and_m1();
        position.scale(&one.over(&one.plus(&lighter)));
        let mean = position.times(&lighter_m1.negated());
        let variance = position.times(position).times(&lighter.times(&one.real(4.0)));
        let slope = mean.times(&one.real(-2.0));
        (moments[0], moments[1]) = (one, zero);
        for p in 2..moments.len() {
            let (lower, rest) = moments.split_at_mut(p);
            rest[0].set_product(&lower[p - 2], &variance);
            rest[0].add_product(&lower[p - 1], &slope, spare);
        }
        (moments[0], moments[1]) = (ln_1p(&lighter).plus(exponent), mean);
    }

    /// Fills `moments` with ln I₀, the mean and the central moments.
    #[inline(always)]
    pub fn moments(&self, couplings: &[E], scratch: &mut [E], moments: &mut [E]) {
        if let Some(state) = self.only_pair() {
            return self.moments_of_pair(state, couplings, moments);
        }
        if self.is_on_stack() {
            let mut nodes = [blank_node(&moments[0]), blank_node(&moments[0])];
            return self.moments_of_nodes(&self.states[..2], couplings, &mut nodes, moments);
        }
        self.moments_of_nodes(&self.states, couplings, nodes_in(scratch), moments);
    }

    #[cfg_attr(optimised, inline(always))]
    fn moments_of_nodes(
        &self,
        states: &[State<E>],
        couplings: &[E],
        nodes: &mut [Node<E>],
        moments: &mut [E],
    ) {
        let zero = moments[0].real(0.0);
        let mut spare = zero.clone();
        let mut peak = zero.real(f64::NEG_INFINITY);
        let mut reference = zero.clone();
        for (state, node) in states.iter().zip(nodes.iter_mut()) {
            self.weigh(state, couplings, node);
            let Exponents { position, exponent, .. } = exponents(node);
            reference = exponent.if_greater(&peak, position, &reference);
            peak = exponent.if_greater(&peak, exponent, &peak);
        }
        // The weight beside the heaviest point's 1 is summed apart, so that ln I₀ keeps its digits.
        let one = zero.real(1.0);
        let (mut lighter, mut heaviest) = (zero.clone(), zero.clone());
        for (state, node) in states.iter().zip(nodes.iter_mut()) {
            let Exponents { position, offset, exponent, .. } = exponents(node);
            offset.set_difference(position, &reference);
            let heavy = exponent.minus(&peak).exp();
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
        sum_moments(nodes, &reference, moments, |_| {});
        moments[0].set_sum(&ln_1p(&heaviest.minus(&one).plus(&lighter)), &peak);
    }
}

#[inline(always)]
fn blank_node<E: Clone>(like: &E) -> Node<E> {
    [like.clone(), like.clone(), like.clone(), like.clone(), like.clone()]
}

/// Kahan's ln(1 + x) for x ≥ 0, which makes up for the rounding of the sum.
#[inline(always)]
fn ln_1p<E: Elementary>(x: &E) -> E {
    let one = x.real(1.0);
    let sum = x.plus(&one);
    sum.if_greater(&one, &sum.ln().times(&x.over(&sum.minus(&one))), x)
}
