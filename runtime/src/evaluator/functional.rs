//! Every quantity and every derivative is a weighted sum Σ_r c_r \[δ^r\] ∂^m W, where
//! W(δκ; v + δ(p − v)) is ln Z per site and ∂^m differentiates it by its couplings, by κ and by μ.
//!
//! A trial parameter enters as (1 − δ) v and a physical one as δ p, so derivatives by either only
//! move the weights. The sums then telescope exactly, before any rounding.

use super::function::{Function, Quantity};
use crate::model::{Indexing, Inputs, Model, along_mu, interleaved, moments_of_kind};
use crate::number::{Basis, Jet, Number};
use crate::program::Flat;
use crate::site::{extra_moments, perturb};

/// A direction in which to differentiate. Couplings are numbered as the trial parameters are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// A trial parameter.
    Trial(usize),
    /// A physical coupling.
    Physical(usize),
    /// Both together, which gives the explicit observables.
    Both(usize),
    /// The hopping parameter.
    Kappa,
    /// The chemical potential.
    Mu,
}

/// Σ_r weights\[r\] \[δ^r\] ∂^m W.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Functional {
    /// The couplings in ∂^m, with repeats.
    pub couplings: Vec<usize>,
    /// The number of κ derivatives in ∂^m.
    pub kappa: usize,
    /// The number of μ derivatives in ∂^m.
    pub mu: usize,
    /// One weight for each order in δ.
    pub weights: Vec<i64>,
}

impl Functional {
    /// The explicit expansion of a quantity.
    pub fn of(quantity: Quantity, order: usize) -> Self {
        let (derivatives, sign) = match quantity {
            Quantity::FreeEnergy => (0, -1),
            Quantity::Phi => (1, -1),
            Quantity::Chi => (2, 1),
        };
        Self::by_source(derivatives, vec![sign; order + 1])
    }

    /// A weighted sum of this many derivatives by the source.
    pub(crate) fn by_source(derivatives: usize, weights: Vec<i64>) -> Self {
        Self { couplings: vec![0; derivatives], kappa: 0, mu: 0, weights }
    }

    /// The outputs of a generated function of the trial parameters.
    pub fn outputs(function: Function, order: usize) -> Vec<Self> {
        let quantity = match function {
            Function::FreeEnergy => Quantity::FreeEnergy,
            Function::Phi => Quantity::Phi,
            Function::Chi => Quantity::Chi,
            Function::Potential | Function::Source => return Vec::new(),
            Function::Hessian(parameters) => {
                let f = Self::of(Quantity::FreeEnergy, order);
                let gradient: Vec<Self> =
                    (0..parameters).map(|a| f.by(Direction::Trial(a))).collect();
                let hessian = gradient
                    .iter()
                    .enumerate()
                    .flat_map(|(a, slope)| (0..=a).map(move |b| slope.by(Direction::Trial(b))));
                return gradient.iter().cloned().chain(hessian).collect();
            }
        };
        let total = Self::of(quantity, order);
        std::iter::once(total.clone()).chain((0..=order).map(|r| total.orders(r..=r))).collect()
    }

    /// Only the terms of these orders.
    pub fn orders(&self, kept: std::ops::RangeInclusive<usize>) -> Self {
        let keep = |(r, &weight): (usize, &i64)| if kept.contains(&r) { weight } else { 0 };
        Self { weights: self.weights.iter().enumerate().map(keep).collect(), ..self.clone() }
    }

    /// The derivative.
    pub fn by(&self, direction: Direction) -> Self {
        let mut result = self.clone();
        let (coupling, same, next) = match direction {
            Direction::Trial(coupling) => (coupling, 1, -1),
            Direction::Physical(coupling) => (coupling, 0, 1),
            Direction::Both(coupling) => (coupling, 1, 0),
            Direction::Kappa => return Self { kappa: self.kappa + 1, ..result },
            Direction::Mu => return Self { mu: self.mu + 1, ..result },
        };
        result.couplings.push(coupling);
        for (r, weight) in result.weights.iter_mut().enumerate() {
            *weight = same * *weight + next * self.weights.get(r + 1).unwrap_or(&0);
        }
        result
    }

    /// The weighted sum of `term(r)` = \[δ^r\] ∂^m W. The lowest order is the largest, and comes
    /// last. The others are added in pairs, which need not wait for one another.
    pub fn combine<N: Number>(&self, like: &N, mut term: impl FnMut(usize) -> N) -> N {
        let mut terms = Vec::new();
        for (r, &weight) in self.weights.iter().enumerate().rev().filter(|(_, w)| **w != 0) {
            terms.push(term(r).times(&like.integer(weight)));
        }
        let lowest = terms.pop().unwrap_or_else(|| like.integer(0));
        let mut stride = 1;
        while stride < terms.len() {
            for pair in terms.chunks_mut(2 * stride).filter(|pair| pair.len() > stride) {
                let (first, second) = pair.split_at_mut(stride);
                first[0].increase(&second[0]);
            }
            stride *= 2;
        }
        terms.first().map_or(lowest.clone(), |higher| higher.plus(&lowest))
    }
}

/// A list of functionals, and the jets that give them all in one pass over the free energy.
#[derive(Debug)]
pub struct Probe {
    functionals: Vec<Functional>,
    /// The power of φ for each coupling. The variables after these are κ and μ.
    powers: Vec<usize>,
    /// The number of inputs of the bonds.
    bonds: usize,
    /// The number of kinds of site. The last couplings are the offsets of j on all but the first.
    kinds: usize,
    indexing: Indexing,
    basis: Basis,
}

impl Probe {
    /// A probe for a model.
    pub fn new(model: &Model, functionals: Vec<Functional>) -> Self {
        let (powers, indexing) = (model.trial_powers(), model.indexing());
        let monomial = |functional: &Functional| {
            let mut exponents = vec![0; powers.len() + 2];
            functional.couplings.iter().for_each(|&coupling| exponents[coupling] += 1);
            exponents[powers.len()] = functional.kappa as u8;
            exponents[powers.len() + 1] = functional.mu as u8;
            exponents
        };
        let basis = Basis::closure(powers.len() + 2, functionals.iter().map(monomial));
        Self {
            functionals,
            powers,
            bonds: model.layout().bond_count(),
            kinds: model.layout().kinds(),
            indexing,
            basis,
        }
    }

    /// The basis of the jets.
    pub fn basis(&self) -> &Basis {
        &self.basis
    }

    /// How many inputs it needs, if the free energy has this many.
    pub fn inputs(&self, of_free_energy: usize) -> usize {
        let parameters = Inputs::<()>::parameter_count(self.powers.len(), self.bonds);
        let top = self.indexing.degree((of_free_energy - parameters) / self.kinds - 1);
        parameters
            + self.kinds * self.indexing.count(top + extra_moments(&self.basis, &self.powers))
    }

    /// The moments as jets. An offset of j moves only those of its own kind of site.
    fn moments<N: Number>(&self, inputs: &Inputs<N>) -> Vec<Jet<'_, N>> {
        if self.kinds == 1 {
            return perturb(&self.basis, self.indexing, &self.powers, inputs.moments, |_| true);
        }
        let shared = self.powers.len() + 1 - self.kinds;
        let mut by_kind = Vec::new();
        for kind in 0..self.kinds {
            let is_felt = |variable: usize| variable < shared || variable + 1 == shared + kind;
            let moments = moments_of_kind(inputs.moments, kind, self.kinds);
            by_kind.push(perturb(&self.basis, self.indexing, &self.powers, &moments, is_felt));
        }
        interleaved(&by_kind)
    }

    /// The inputs of the free energy as jets.
    pub fn seed<N: Number>(&self, inputs: &[N]) -> Vec<Jet<'_, N>> {
        let inputs = Inputs::split(inputs, self.powers.len(), self.bonds);
        let Inputs { kappa, differences, bonds, .. } = inputs;
        let constant = |value: &N| Jet::constant(&self.basis, value.clone());
        let jets = Inputs {
            kappa: &Jet::variable(&self.basis, kappa.clone(), self.powers.len()),
            differences: &differences.iter().map(constant).collect::<Vec<_>>(),
            bonds: &along_mu(&self.basis, bonds, self.powers.len() + 1),
            moments: &self.moments(&inputs),
        };
        jets.joined()
    }

    /// The functionals, given \[δ^r\] W as a jet for each r.
    pub fn read<N: Number>(&self, terms: &[Jet<N>]) -> Vec<N> {
        let value = |functional: &Functional| {
            let mut variables = functional.couplings.clone();
            variables.extend(std::iter::repeat_n(self.powers.len(), functional.kappa));
            variables.extend(std::iter::repeat_n(self.powers.len() + 1, functional.mu));
            functional.combine(terms[0].value(), |r| terms[r].derivative(&variables))
        };
        self.functionals.iter().map(value).collect()
    }

    /// The functionals, by running the program of the free energy on jets.
    pub(crate) fn run<N: Number>(&self, kernel: &Flat, constants: &[N], inputs: &[N]) -> Vec<N> {
        let mut terms = kernel.run_on_jets(constants, &self.basis, &self.seed(inputs));
        terms.iter_mut().for_each(Number::negate);
        self.read(&terms[1..])
    }
}
