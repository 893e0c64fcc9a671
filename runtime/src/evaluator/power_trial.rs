//! φ⁴ theory with the trial action j φ + k φ² + l φ⁴ + q |φ|^p.
//!
//! The counter-term U is no polynomial, so the mixed moments ⟨η^k U^r⟩ come straight from the
//! quadrature, as Taylor series. q is a coupling like the others, so derivatives by it telescope.
//! Those by p do not: like κ, it is a plain variable of the series.

use std::sync::{Arc, LazyLock};

use super::checks::{check_finite, check_physical_values, zero_with_bits};
use super::free_energy::{Derivative, FreeEnergy, Measure, Variable};
use super::functional::Functional;
use super::{LatticeSummary, Potential, Quantity};
use crate::error::Result;
use crate::model::{Layout, Model, coordination};
use crate::number::{Basis, Jet, Number, Real, exponents, square, to_doubles};
use crate::program::{Flat, Program};
use crate::site::{KinkedAction, KinkedNode, Moments, check_normalisable};

/// The variables of the jets. The first four shift a coupling in both actions at once.
const J: usize = 0;
const K: usize = 1;
const L: usize = 2;
const Q: usize = 3;
const P: usize = 4;
const KAPPA: usize = 5;
const VARIABLES: usize = 6;

static PHI4: LazyLock<Model> = LazyLock::new(Model::phi4);
static LAYOUT: LazyLock<Layout> = LazyLock::new(|| PHI4.layout().clone().with_power_term());

/// The φ⁴ expansion with a non-polynomial trial term. The physical parameters are `[κ, J, α, g]`
/// and the trial parameters are `[j, k, l, q, p]`, with p from 0.05 to 16.
#[derive(Clone, Debug)]
pub struct PowerTrial<T = f64> {
    program: Arc<Program>,
    potential: Potential,
    order: usize,
    zero: T,
}

/// Wraps a program that gives the terms of W from κ, ln I₀ and the mixed moments.
pub fn power_trial(program: Program, potential: Potential) -> PowerTrial {
    PowerTrial { program: Arc::new(program), order: potential.order(), potential, zero: 0.0 }
}

impl<T: Real> PowerTrial<T> {
    /// The highest order.
    pub const MAX_ORDER: usize = 9;
    /// The names of the trial parameters.
    pub const TRIAL_NAMES: [&'static str; 5] = ["j", "k", "l", "q", "p"];

    /// The same expansion in another number type.
    pub fn with_precision<U: Real>(&self, bits: u32) -> Result<PowerTrial<U>> {
        Ok(self.with_zero(zero_with_bits(bits)?))
    }

    /// f^(R) and the explicit ⟨φ⟩ and χ.
    pub fn evaluate(&self, physical: &[T], trial: &[T]) -> Result<[T; 3]> {
        let wanted = [Quantity::FreeEnergy, Quantity::Phi, Quantity::Chi]
            .map(|quantity| Derivative::of(quantity, 0..=self.order));
        let values = self.measure(&wanted)(physical, trial)?;
        Ok(std::array::from_fn(|index| values[index].clone()))
    }

    /// The terms of order 0 … R of a quantity.
    pub fn terms(&self, quantity: Quantity, physical: &[T], trial: &[T]) -> Result<Vec<T>> {
        FreeEnergy::terms(self, quantity, physical, trial)
    }

    /// Refuses trial parameters past the limits, or at which the site integral diverges.
    #[doc(hidden)]
    pub fn check_action(trial: &[T]) -> Result<()> {
        KinkedAction::new(trial).map(drop)
    }

    fn with_zero<U>(&self, zero: U) -> PowerTrial<U> {
        let program = Arc::clone(&self.program);
        let potential = self.potential.clone();
        PowerTrial { program, potential, order: self.order, zero }
    }

    /// \[δ^r\] W for each r.
    #[inline(never)]
    fn series<'a>(&self, basis: &'a Basis, physical: &[T], trial: &[T]) -> Result<Vec<Jet<'a, T>>> {
        self.check_physical(physical)?;
        let at_precision = |values: &[T]| -> Vec<T> {
            values.iter().map(|value| self.zero.clone() + value).collect()
        };
        let (physical, trial) = (at_precision(physical), at_precision(trial));
        let action = KinkedAction::new(&trial)?;
        let site = Moments::new(&PHI4, &to_doubles(LAYOUT.couplings(&physical)), 2)?;
        let size = site.mean().hypot(site.central()[2].sqrt());
        let (nodes, ln_scale) = action.nodes(size, self.order + basis.degree().max(2))?;

        let kappa = Jet::variable(basis, physical[Layout::KAPPA].clone(), KAPPA);
        let sums = self.weighted_sums(basis, &nodes, &action, &physical, &kappa);
        let total = &sums[0];
        let inverse = sums[0].reciprocal();
        let mut inputs = vec![kappa, total.logarithm() + Jet::constant(basis, ln_scale)];
        inputs.extend(sums.iter().map(|sum| sum.clone() * &inverse));
        Ok(Flat::new(&self.program).run_on_jets(
            &self.program.constants_like(&self.zero),
            basis,
            &inputs,
        ))
    }

    /// The rows ∫ η^k U^r / r! e^(−L₀) dφ for k + r ≤ R, where η = φ − ⟨φ⟩₀.
    fn weighted_sums<'a>(
        &self,
        basis: &'a Basis,
        nodes: &[KinkedNode<T>],
        &KinkedAction { j, k, l, q, p }: &KinkedAction<T>,
        physical: &[T],
        kappa: &Jet<'a, T>,
    ) -> Vec<Jet<'a, T>> {
        let constant = |value: T| Jet::constant(basis, value);
        let variable = |value: &T, index: usize| Jet::variable(basis, value.clone(), index);
        let [source, alpha, g] = LAYOUT.couplings(physical) else { unreachable!("it was checked") };
        let dj = j.clone() - source;
        let dk = k.clone() - alpha;
        let dl = l.clone() - g;
        let mean = mean(nodes);
        let z = coordination(self.lattice().classes(), &[], &self.zero);
        let mean_field = kappa.clone() * constant(mean.clone() * z);

        let rows = (self.order + 1) * (self.order + 2) / 2;
        let mut scratch = constant(self.zero.clone());
        // Summing the half-lines apart keeps the odd moments exactly zero at a symmetric point.
        let mut halves = [vec![scratch.clone(); rows], vec![scratch.clone(); rows]];
        for KinkedNode { x, ln_x, weights } in nodes {
            let ln_kink = variable(p, P) * constant(ln_x.clone());
            let kink = ln_kink.exponential(&ln_kink.value().exp());
            let x2 = square(x);
            let x4 = square(&square(x));
            let even = variable(k, K) * constant(x2.clone())
                + variable(l, L) * constant(x4.clone())
                + variable(q, Q) * &kink;
            let even_counter_term = constant(x2 * &dk + x4 * &dl) + kink * constant(q.clone());
            for (side, x) in [x.clone(), -x.clone()].into_iter().enumerate() {
                let action = variable(j, J) * constant(x.clone()) + &even;
                let u = constant(x.clone() * &dj)
                    + &even_counter_term
                    + constant(x.clone() - mean.clone() / 2.0) * &mean_field;
                let eta = constant(x - &mean);
                let mut row = action.negated().exponential(&weights[side]);
                let mut sums = halves[side].iter_mut();
                for r in 0..=self.order {
                    let mut eta_power = eta.integer(1);
                    for sum in sums.by_ref().take(self.order + 1 - r) {
                        sum.add_product(&row, &eta_power, &mut scratch);
                        eta_power.scale(&eta);
                    }
                    row = row * &u * u.fraction(1, r as i64 + 1);
                }
            }
        }
        let [right, left] = halves;
        right.into_iter().zip(left).map(|(right, left)| right + left).collect()
    }
}

fn mean<T: Real>(nodes: &[KinkedNode<T>]) -> T {
    let (mut total, mut first) = (nodes[0].x.real(0.0), nodes[0].x.real(0.0));
    for KinkedNode { x, weights: [right, left], .. } in nodes {
        total = total + right + left;
        first = first + (right.clone() - left) * x;
    }
    first / total
}

/// The weights of a derivative, and the variables of the jets that it differentiates by.
fn in_jet_variables(derivative: &Derivative, order: usize) -> (Functional, Vec<usize>) {
    let mut telescoping = derivative.clone();
    telescoping.variables.retain(|&variable| variable != Variable::Trial(P));
    let functional = telescoping.functional(order);
    let mut variables = functional.couplings.clone();
    variables.extend(vec![P; derivative.variables.len() - telescoping.variables.len()]);
    variables.extend(vec![KAPPA; functional.kappa]);
    (functional, variables)
}

impl<T: Real> FreeEnergy<T> for PowerTrial<T> {
    fn model(&self) -> &Model {
        &PHI4
    }

    fn layout(&self) -> &Layout {
        &LAYOUT
    }

    fn lattice(&self) -> &LatticeSummary {
        self.potential.lattice()
    }

    fn order(&self) -> usize {
        self.order
    }

    fn zero(&self) -> &T {
        &self.zero
    }

    fn check_physical(&self, physical: &[T]) -> Result<()> {
        check_physical_values(&PHI4, physical)?;
        check_normalisable(&PHI4, LAYOUT.couplings(physical))
    }

    fn check_trial(&self, trial: &[T]) -> Result<()> {
        Self::check_action(trial)
    }

    fn in_doubles(&self) -> Box<dyn FreeEnergy<f64>> {
        Box::new(self.with_zero(0.0))
    }

    fn potential(&self) -> Option<&Potential> {
        Some(&self.potential)
    }

    fn measure(&self, wanted: &[Derivative]) -> Measure<'_, T> {
        let wanted: Vec<_> = wanted.iter().map(|each| in_jet_variables(each, self.order)).collect();
        let monomials = wanted.iter().map(|(_, variables)| exponents(VARIABLES, variables));
        let basis = Basis::closure(VARIABLES, monomials);
        Box::new(move |physical, trial| {
            let series = self.series(&basis, physical, trial)?;
            let mut values = Vec::new();
            for (functional, variables) in &wanted {
                values.push(functional.combine(&self.zero, |r| series[r].derivative(variables)));
            }
            check_finite(&values).map(|()| values)
        })
    }

    /// Each slope is a whole quadrature on jets.
    fn is_costly(&self) -> bool {
        true
    }
}
