//! φ⁴ theory with the trial action j φ + k φ² + l φ⁴ + q |φ|^p.
//!
//! The counter-term is no polynomial, so the mixed moments ⟨η^k U^r⟩ come straight from the
//! quadrature, as Taylor series in the parameters.

use std::sync::Arc;

use super::descent::{Range, descend};
use super::diagnose::{SPURIOUS_RATIO, is_diverging};
use super::observables::last_terms;
use super::scales::{scales, spreads};
use super::{Kind, Solution, Warning};
use crate::error::{Error, Result};
use crate::evaluator::{Derivatives, check_finite, run_on_jets, zero_with_bits};
use crate::linear::scaled_eigensystem;
use crate::model::{Model, select_parameters};
use crate::number::{Basis, Elementary, Jet, Number, Real, dot, to_doubles};
use crate::program::Program;
use crate::site::{KinkedNode, kinked_nodes};

const POWERS: std::ops::RangeInclusive<f64> = 0.05..=16.0;
/// Each step is a whole quadrature on jets, so a descent that wanders is given up early.
const MAX_SCOUTING_STEPS: u32 = 1000;
const MAX_REFINING_STEPS: u32 = 16;
const Q: usize = 3;
const P: usize = 4;

/// What one variable of a jet moves.
#[derive(Clone, Copy, PartialEq)]
enum Variable {
    Trial(usize),
    Physical(usize),
    BothSources,
}

/// The φ⁴ expansion with a non-polynomial trial term. The physical parameters are `[κ, J, α, g]`
/// and the trial parameters are `[j, k, l, q, p]`, with p from 0.05 to 16.
#[derive(Clone, Debug)]
pub struct PowerTrial<T = f64> {
    program: Arc<Program>,
    coordination: usize,
    order: usize,
    zero: T,
}

/// Wraps a program that gives the terms of W from κ, ln I₀ and the mixed moments.
pub fn power_trial(program: Program, coordination: usize, order: usize) -> PowerTrial {
    PowerTrial { program: Arc::new(program), coordination, order, zero: 0.0 }
}

impl<T: Real> PowerTrial<T> {
    /// The highest order.
    pub const MAX_ORDER: usize = 9;
    /// The names of the trial parameters.
    pub const TRIAL_NAMES: [&'static str; 5] = ["j", "k", "l", "q", "p"];

    /// The same expansion in another number type.
    pub fn with_precision<U: Real>(&self, bits: u32) -> Result<PowerTrial<U>> {
        let Self { coordination, order, .. } = *self;
        Ok(PowerTrial {
            program: Arc::clone(&self.program),
            coordination,
            order,
            zero: zero_with_bits(bits)?,
        })
    }

    /// f^(R) and the explicit ⟨φ⟩ and χ.
    pub fn evaluate(&self, physical: &[T], trial: &[T]) -> Result<[T; 3]> {
        let basis = Basis::quadratic(1);
        let f = total(&self.terms(&basis, &[Variable::BothSources], physical, trial)?);
        Ok([f.value().clone(), f.derivative(&[0]), f.derivative(&[0, 0]).negated()])
    }

    /// The first minimum of f below `start`, in the named trial parameters.
    ///
    /// Where q stays zero, f does not depend on p, which then keeps its starting value.
    pub fn solve(
        &self,
        physical: &[T],
        start: &[T],
        vary: &[impl AsRef<str>],
    ) -> Result<Solution<T>> {
        let varied = select_parameters("phi4", &Self::TRIAL_NAMES, vary)?;
        self.check(physical, start)?;
        let mut ranges: Vec<Range> =
            scales(&Model::phi4(), self.coordination, physical)?.iter().map(|s| s.range).collect();
        ranges.extend([ranges[1], Range { step: 0.1, limit: *POWERS.end() }]);
        // The descent is long and each slope is costly, so `f64` does all but the last steps.
        let rough = self.with_precision::<f64>(f64::MANTISSA_DIGITS)?;
        let mut scouted = to_doubles(start);
        let (mut active, mut in_j_alone) = (&varied[..1], scouted.clone());
        for count in 1..=varied.len() {
            if physical[0].sign() != 0 && (varied[count - 1] != P || scouted[Q] != 0.0) {
                active = &varied[..count];
                scouted = rough.descend(&to_doubles(physical), &scouted, active, &ranges)?;
            }
            if count == 1 {
                in_j_alone.clone_from(&scouted);
            }
        }
        let refine = |(given, found): (&T, f64)| {
            if given.to_f64() == found { given.clone() } else { self.zero.real(found) }
        };
        let mut trial: Vec<T> = start.iter().zip(scouted).map(refine).collect();
        if physical[0].sign() != 0 {
            trial = self.descend(physical, &trial, active, &ranges)?;
        }
        let mut solution = self.solution(physical, trial, active)?;
        let Solution { trial, f, error, .. } =
            rough.solution(&to_doubles(physical), in_j_alone, &[0])?;
        if solution.error.to_f64() > SPURIOUS_RATIO * error {
            solution.warnings.push(Warning::Spurious { trial, f, remedy: "--vary j" });
        }
        Ok(solution)
    }

    fn descend(
        &self,
        physical: &[T],
        start: &[T],
        varied: &[usize],
        ranges: &[Range],
    ) -> Result<Vec<T>> {
        let basis = Basis::quadratic(varied.len());
        let variables: Vec<Variable> = varied.iter().map(|&a| Variable::Trial(a)).collect();
        let trial = |point: &[T]| {
            let mut trial = start.to_vec();
            varied.iter().zip(point).for_each(|(&a, value)| trial[a].set(value));
            trial
        };
        let slope = |point: &[T]| {
            Ok(derivatives(
                &total(&self.terms(&basis, &variables, physical, &trial(point))?),
                varied.len(),
            ))
        };
        let (point, ranges): (Vec<T>, Vec<Range>) =
            varied.iter().map(|&a| (start[a].clone(), ranges[a])).unzip();
        let mut found = descend(slope, &point, &ranges, if self.zero.bits() > f64::MANTISSA_DIGITS { MAX_REFINING_STEPS } else { MAX_SCOUTING_STEPS }).map_err(|error| match error {
            Error::NoSolution(reason) => Error::NoSolution(format!(
                "{reason}, so there is no minimum; q and p often run off, so try a fixed p, or another"
            )),
            other => other,
        })?;
        // In the symmetric phase v = p is stationary, and only rounding moves the even parameters.
        let physical_trial = [&physical[2], &physical[3], &self.zero];
        for (value, &a) in found.iter_mut().zip(varied).filter(|(_, a)| (1..=Q).contains(*a)) {
            if value.minus(physical_trial[a - 1]).abs()
                < value.epsilon().sqrt().times(&value.real(ranges[0].step))
            {
                value.set(physical_trial[a - 1]);
            }
        }
        Ok(trial(&found))
    }

    fn solution(&self, physical: &[T], trial: Vec<T>, varied: &[usize]) -> Result<Solution<T>> {
        let count = varied.len();
        let variables: Vec<Variable> = varied
            .iter()
            .map(|&a| Variable::Trial(a))
            .chain([0, 1].map(Variable::Physical))
            .collect();
        let basis = Basis::quadratic(variables.len());
        let terms = self.terms(&basis, &variables, physical, &trial)?;
        let sum = total(&terms);
        let modes = scaled_eigensystem(&derivatives(&sum, count).hessian, &vec![1.0; count]);
        let relaxed = |x: usize| {
            let mixed: Vec<T> = (0..count).map(|a| sum.derivative(&[a, x])).collect();
            modes.iter().filter(|(curvature, _)| curvature.sign() != 0).fold(
                sum.derivative(&[x, x]),
                |rest, (curvature, axis)| {
                    let force = dot(&mixed, axis);
                    rest.minus(&force.times(&force).over(curvature))
                },
            )
        };
        let terms: Vec<T> = terms.iter().map(|term| term.value().clone()).collect();
        let [f, phi, chi] = self.evaluate(physical, &trial)?;
        Ok(Solution {
            f,
            phi,
            chi,
            phi_diff: sum.derivative(&[count + 1]),
            chi_diff: relaxed(count + 1).negated(),
            energy: sum.derivative(&[count]),
            specific_heat: relaxed(count).times(&physical[0]).times(&physical[0]).negated(),
            error: last_terms(&terms),
            kind: if modes.iter().all(|(curvature, _)| curvature.sign() > 0) {
                Kind::Minimum
            } else {
                Kind::Flat
            },
            warnings: is_diverging(&to_doubles(&terms))
                .then_some(Warning::Diverging)
                .into_iter()
                .collect(),
            trial,
        })
    }

    fn check(&self, physical: &[T], trial: &[T]) -> Result<()> {
        if physical.len() != 4
            || trial.len() != 5
            || !physical.iter().chain(trial).all(Real::is_finite)
        {
            return Err(Error::InvalidInput(
                "the parameters must be finite [kappa, J, alpha, g] and [j, k, l, q, p]".into(),
            ));
        }
        let [_, k, l, q, p] = [0, 1, 2, Q, P].map(|a| trial[a].to_f64());
        if !POWERS.contains(&p) {
            return Err(Error::InvalidInput(format!("p = {p} is outside the limits, {POWERS:?}")));
        }
        let coupling = |power: f64| {
            [(2.0, k), (4.0, l), (p, q)]
                .iter()
                .filter(|term| term.0 == power)
                .map(|term| term.1)
                .sum::<f64>()
        };
        let top =
            [2.0, 4.0, p].into_iter().filter(|&power| coupling(power) != 0.0).fold(0.0, f64::max);
        match top > 1.0 && coupling(top) > 0.0 {
            true => spreads(&Model::phi4(), &to_doubles(&physical[1..]), &[]).map(drop),
            false => {
                Err(Error::NotNormalisable("the highest trial term is not bounded below".into()))
            }
        }
    }

    /// The terms of f as jets.
    fn terms<'a>(
        &self,
        basis: &'a Basis,
        variables: &[Variable],
        physical: &[T],
        trial: &[T],
    ) -> Result<Vec<Jet<'a, T>>> {
        self.check(physical, trial)?;
        let trial: Vec<T> = trial.iter().map(|value| self.zero.plus(value)).collect();
        let constant = |value: &T| Jet::constant(basis, self.zero.plus(value));
        let jet = |value: &T, own: Variable, is_source: bool| {
            let moving = variables
                .iter()
                .position(|&v| v == own || (is_source && v == Variable::BothSources));
            moving
                .map_or(constant(value), |index| Jet::variable(basis, self.zero.plus(value), index))
        };
        let v: Vec<_> = trial
            .iter()
            .enumerate()
            .map(|(a, value)| jet(value, Variable::Trial(a), a == 0))
            .collect();
        let p: Vec<_> = physical
            .iter()
            .enumerate()
            .map(|(a, value)| jet(value, Variable::Physical(a), a == 1))
            .collect();
        let size = spreads(&Model::phi4(), &to_doubles(&physical[1..]), &[])?.0;
        let (nodes, ln_scale) = kinked_nodes(&trial, size, self.order)?;
        let sums = nodes.iter().fold(
            [self.zero.clone(), self.zero.clone()],
            |[total, first], KinkedNode { x, weights, .. }| {
                [
                    total.plus(&weights[0]).plus(&weights[1]),
                    first.plus(&weights[0].minus(&weights[1]).times(x)),
                ]
            },
        );
        let centre = sums[1].over(&sums[0]);
        let mean_field =
            p[0].times(&constant(&centre.times(&centre.integer(self.coordination as i64))));

        let zero = constant(&self.zero);
        let (mut mixed, mut scratch) = (vec![zero.clone(); self.program.inputs - 2], zero.clone());
        let mut halves = [mixed.clone(), mixed.clone()];
        let mut eta_power = zero.clone();
        for KinkedNode { x, ln_x, weights } in &nodes {
            let power_term = exponential(&v[P].times(&constant(ln_x)), None).times(&v[Q]);
            for ((x, weight), sums) in [x.clone(), x.negated()].iter().zip(weights).zip(&mut halves)
            {
                let square = constant(&x.times(x));
                let action = |c: &[Jet<'a, T>]| {
                    c[2].times(&square).plus(&c[1]).times(&square).plus(&c[0].times(&constant(x)))
                };
                let trial_action = action(&v).plus(&power_term);
                let half_way = constant(&x.minus(&centre.times(&x.real(0.5))));
                let perturbation =
                    trial_action.minus(&action(&p[1..])).plus(&mean_field.times(&half_way));
                let (mut row, eta) = (
                    exponential(&trial_action.negated(), Some(weight)),
                    constant(&x.minus(&centre)),
                );
                let mut sums = sums.iter_mut();
                for r in 0..=self.order {
                    eta_power.set(&zero.integer(1));
                    for sum in sums.by_ref().take(self.order + 1 - r) {
                        sum.add_product(&row, &eta_power, &mut scratch);
                        eta_power.scale(&eta);
                    }
                    row.scale(&perturbation);
                    row.scale(&zero.fraction(1, r as i64 + 1));
                }
            }
        }
        // Summing the halves apart keeps the odd moments exactly zero at a symmetric point.
        mixed
            .iter_mut()
            .zip(halves[0].iter().zip(&halves[1]))
            .for_each(|(sum, (a, b))| sum.set_sum(a, b));
        let inverse_value = self.zero.real(1.0).over(mixed[0].value());
        let inverse_power = |n: usize| {
            (0..n).fold(self.zero.real(1.0), |product, _| product.times(&inverse_value).negated())
        };
        let inverse = mixed[0].compose(|n| inverse_power(n).times(&inverse_value));
        let ln_total = mixed[0].compose(|n| match n {
            0 => mixed[0].value().ln().plus(&ln_scale),
            _ => inverse_power(n).times(&self.zero.fraction(-1, n as i64)),
        });
        let inputs: Vec<_> = [p[0].clone(), ln_total]
            .into_iter()
            .chain(mixed.iter().map(|sum| sum.times(&inverse)))
            .collect();
        let terms =
            run_on_jets(&self.program, &self.program.constants_like(&self.zero), basis, &inputs);
        check_finite(std::slice::from_ref(total(&terms).value()))?;
        Ok(terms.iter().map(Number::negated).collect())
    }
}

/// e^jet, whose value may be known already, up to a constant factor.
fn exponential<'a, T: Real>(jet: &Jet<'a, T>, value: Option<&T>) -> Jet<'a, T> {
    let value = value.cloned().unwrap_or_else(|| Elementary::exp(jet.value()));
    jet.compose(|n| value.times(&value.fraction(1, (1..=n as i64).product())))
}

fn total<N: Number>(terms: &[N]) -> N {
    terms[1..].iter().fold(terms[0].clone(), |sum, term| sum.plus(term))
}

fn derivatives<T: Real>(jet: &Jet<T>, count: usize) -> Derivatives<T> {
    Derivatives {
        gradient: (0..count).map(|a| jet.derivative(&[a])).collect(),
        hessian: (0..count)
            .map(|a| (0..count).map(|b| jet.derivative(&[a, b])).collect())
            .collect(),
    }
}
