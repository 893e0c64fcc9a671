//! The expansion as Evans and Ivin build it: a_n = Σ_D (b_D c_D / n!) ⟨D⟩_c, where ⟨D⟩_c is the
//! joint cumulant of the products φ_i φ_j along the edges of the diagram.

use std::collections::BTreeMap;

use lattice_lde_runtime::internal::map_in_parallel;
use num_bigint::BigInt;
use num_rational::BigRational;
use rustc_hash::FxHashMap;

use super::hopping::Hopping;
use super::monomial::Monomial;
use crate::algebra::{Polynomial, factorial};
use crate::diagrams::{Diagram, diagrams};
use crate::error::Result;
use crate::lattice::Lattice;

/// How diagrams with multiple edges are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Counting {
    /// Once for each configuration.
    Correct,
    /// Once for every sequence in which the extra edges can be added. This is wrong from order 4
    /// on, and gives the tables that Evans and Ivin printed.
    AsPrinted,
}

/// An expansion from lattice configurations. It is a cross-check on [`Expansion`](crate::Expansion)
/// and far slower.
#[derive(Clone, Debug)]
pub struct DiagramExpansion(pub(crate) Hopping);

impl DiagramExpansion {
    /// Grows the [`diagrams`] of up to `order` edges and adds up their cumulants.
    pub fn new(lattice: &Lattice, order: usize, counting: Counting) -> Result<Self> {
        let weighted = |diagram: &Diagram| {
            let mut weight = diagram.multiplicity() / factorial(diagram.edges());
            if counting == Counting::AsPrinted {
                let extras = || diagram.graph().edge_weights().map(|m| m - 1);
                weight *= factorial(extras().sum()) / extras().map(factorial).product::<BigInt>();
            }
            let mut in_moments = Polynomial::default();
            for (monomial, count) in joint_cumulant(&diagram.edge_list()) {
                let exponents = (1..=monomial.highest()).map(|p| monomial.exponent(p) as u8);
                in_moments.add_term(exponents.collect(), &weight * BigInt::from(count));
            }
            in_moments
        };
        let diagrams = diagrams(lattice, order)?;
        let parts = map_in_parallel(&diagrams, weighted);
        let in_moments = parts.into_iter().fold(Polynomial::default(), |sum, part| sum + part);
        let in_cumulants = in_moments.evaluate(&moments_in_cumulants(order));
        let terms: BTreeMap<Monomial, BigRational> = in_cumulants
            .terms()
            .map(|(exponents, coefficient)| {
                let factors =
                    (1..).zip(exponents).filter(|(_, e)| **e > 0).map(|(k, &e)| (k, e.into()));
                (
                    Monomial::from_factors(factors).expect("ten edges fit a monomial"),
                    coefficient.clone(),
                )
            })
            .collect();
        let terms = terms.into_iter().map(|(monomial, coefficient)| (monomial.into(), coefficient));
        Ok(Self(Hopping::new(lattice.summary().clone(), order, terms, false)))
    }

    /// a_0 … a_R. Variable k is the cumulant M_k, with M₀ = ln I₀.
    pub fn polynomials(&self) -> Vec<Polynomial> {
        self.0.polynomials()
    }
}

/// The joint cumulant of a diagram's edges as a polynomial in the raw moments, by the recursion
/// ⟨S⟩ = Σ ⟨T⟩_c ⟨S − T⟩ over the subsets T that hold the first edge of S.
fn joint_cumulant(edges: &[(usize, usize, usize)]) -> FxHashMap<Monomial, i64> {
    let lines: Vec<[usize; 2]> = edges.iter().flat_map(|&(a, b, m)| vec![[a, b]; m]).collect();
    let average = |subset: usize| {
        let mut degrees = vec![0; lines.len() + 1];
        let chosen = lines.iter().enumerate().filter(|(line, _)| subset >> line & 1 == 1);
        chosen.flat_map(|(_, ends)| ends).for_each(|&vertex| degrees[vertex] += 1);
        degrees
            .into_iter()
            .filter(|&p| p > 0)
            .map(Monomial::cumulant)
            .fold(Monomial::ONE, Monomial::times)
    };
    let averages: Vec<Monomial> = (0..1 << lines.len()).map(average).collect();
    // Only subsets with line 0 occur, which are the odd numbers.
    let mut cumulants: Vec<FxHashMap<Monomial, i64>> = Vec::new();
    for subset in (1..averages.len()).step_by(2) {
        let mut cumulant = FxHashMap::from_iter([(averages[subset], 1)]);
        for part in (1..subset).step_by(2).filter(|part| part & !subset == 0) {
            for (monomial, count) in &cumulants[part / 2] {
                *cumulant.entry(monomial.times(averages[subset - part])).or_default() -= count;
            }
        }
        cumulant.retain(|_, count| *count != 0);
        cumulants.push(cumulant);
    }
    cumulants.pop().unwrap_or_default()
}

/// ⟨φ^p⟩ for p = 1 … `top`, with M_k as variable k − 1.
fn moments_in_cumulants(top: usize) -> Vec<Polynomial> {
    let mut moments = vec![Polynomial::variable(0)];
    for p in 1..top {
        // ⟨φ^(p+1)⟩ = (M₁ + Σ_k M_(k+1) ∂/∂M_k) ⟨φ^p⟩
        let mut next = &moments[p - 1] * &moments[0];
        for k in 0..p {
            next = next + moments[p - 1].derivative(k) * Polynomial::variable(k + 1);
        }
        moments.push(next);
    }
    moments
}
