//! The expansion at fixed ⟨φ⟩ = m: the effective potential Γ(m), and the equation of state J(m).
//!
//! f(J) = min_m (Γ(m) + J m), so J(m) = −dΓ/dm.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, OnceLock};

use super::checks::{check_finite, check_physical_values, zero_with_bits};
use super::function::Function;
use super::routines::Routines;
use super::runnable::Runnable;
use super::summary::LatticeSummary;
use crate::error::{Error, Result};
use crate::model::{Layout, Model, PotentialInputs, along_mu};
use crate::number::{Basis, Elementary, Jet, LaneWork, Lanes, Real, Register, reciprocal};
use crate::program::{Flat, Program};
use crate::site::{Site, perturb};

type MakeProgram = dyn Fn(Function) -> Result<Program> + Send + Sync + RefUnwindSafe;

/// The parts that do not depend on the precision. Programs are made when first needed, since at
/// high orders that is most of the cost of an estimate.
struct Shared {
    lattice: LatticeSummary,
    order: usize,
    routines: Routines,
    make_program: Box<MakeProgram>,
    programs: [OnceLock<Result<Program>>; 2],
}

/// The effective potential of one model on one lattice, truncated at order R in κ.
///
/// It comes from [`Evaluator::potential`](crate::Evaluator::potential), and takes the same
/// `physical` parameters. Threads can share it.
#[derive(Clone)]
pub struct Potential<T = f64> {
    shared: Arc<Shared>,
    model: Arc<Model>,
    site: Site<T>,
    functions: Arc<[OnceLock<Runnable<T>>; 2]>,
    zero: T,
}

impl<T> fmt::Debug for Potential<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Shared { lattice, order, .. } = &*self.shared;
        write!(out, "Potential({}, {lattice:?}, order {order})", self.model.name())
    }
}

/// A potential that interprets the programs that `program` makes.
pub fn interpreted_potential(
    model: Model,
    lattice: LatticeSummary,
    order: usize,
    program: impl Fn(Function) -> Program + Send + Sync + RefUnwindSafe + 'static,
) -> Potential {
    Potential::new(model, lattice, order, Routines::default(), move |function| {
        Ok(program(function))
    })
}

impl Potential<f64> {
    pub(super) fn new(
        model: Model,
        lattice: LatticeSummary,
        order: usize,
        routines: Routines,
        make_program: impl Fn(Function) -> Result<Program> + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        let make_program = Box::new(make_program);
        let programs = Default::default();
        let shared = Shared { lattice, order, routines, make_program, programs };
        Self::sharing(Arc::new(shared), Arc::new(model), 0.0)
    }

    /// The same for a model that differs only in its site's values. The programs take moments, and so
    /// serve it too.
    pub(crate) fn with_values_of(&self, model: Model) -> Self {
        Self { site: Site::new(&model, &0.0), model: Arc::new(model), ..self.clone() }
    }

    /// The coefficients of κ⁰ … κ^R in Γ at one trial source, and their second derivatives by it.
    pub(crate) fn curvatures(&self, physical: &[f64], j: f64) -> Result<[Vec<f64>; 2]> {
        let basis = Basis::closure(2, [vec![2, 0]]);
        let terms = self.jets(&basis, physical, j, 2)?;
        Ok([&[][..], &[0, 0]].map(|by| terms.iter().map(|term| term.derivative(by)).collect()))
    }

    /// The coefficients of κ⁰ … κ^R in the density −∂Γ/∂μ at one trial source.
    pub(crate) fn densities(&self, physical: &[f64], j: f64) -> Result<Vec<f64>> {
        let basis = Basis::closure(2, [vec![0, 1]]);
        Ok(self.jets(&basis, physical, j, 0)?.iter().map(|term| -term.derivative(&[1])).collect())
    }

    /// The coefficients of Γ as jets in j and μ, with this many derivatives by j.
    fn jets<'b>(
        &self,
        basis: &'b Basis,
        physical: &[f64],
        j: f64,
        derivatives: usize,
    ) -> Result<Vec<Jet<'b, f64>>> {
        let (program, runnable) = self.program(Function::Potential)?;
        let layout = self.model().layout();
        let indexing = self.site.indexing();
        let count = indexing.count(indexing.degree(self.moment_count(program) - 1) + derivatives);
        let moments = self.site.moments_at(layout.couplings(physical), &j, count)?;
        let moments = &perturb(basis, indexing, &[1], &moments, |_| true);
        let inputs = PotentialInputs {
            kappa: &Jet::constant(basis, 1.0),
            j: &Jet::variable(basis, j, 0),
            inverse_variance: &moments[2].reciprocal(),
            bonds: &along_mu(basis, &layout.bond_inputs(physical), 1),
            moments,
        };
        let flat = runnable.flat(program);
        Ok(flat.run_on_jets(&runnable.constants, basis, &inputs.joined()).split_off(1))
    }

    /// The coefficients of κ⁰ … κ^R in Γ, at each trial source, on SIMD lanes.
    pub(crate) fn coefficients(&self, physical: &[f64], sources: &[f64]) -> Result<Vec<Vec<f64>>> {
        let (program, runnable) = self.program(Function::Potential)?;
        let inputs = sources.iter().map(|j| self.inputs(program, &1.0, physical, j));
        let inputs = inputs.collect::<Result<Vec<_>>>()?;
        let mut outputs = vec![vec![0.0; program.outputs.len()]; sources.len()];
        let table = Table {
            flat: runnable.flat(program),
            constants: &runnable.constants,
            inputs: &inputs,
            outputs: &mut outputs,
        };
        if table.on_best_lanes().is_none() {
            for (inputs, row) in inputs.iter().zip(&mut outputs) {
                runnable.run(program, inputs, row);
            }
        }
        for row in &mut outputs {
            // The first output is the sum.
            row.remove(0);
        }
        Ok(outputs)
    }
}

/// One function at several rows of inputs.
struct Table<'a> {
    flat: &'a Flat,
    constants: &'a [f64],
    inputs: &'a [Vec<f64>],
    outputs: &'a mut [Vec<f64>],
}

impl LaneWork for Table<'_> {
    type Output = ();

    #[inline(always)]
    fn run<R: Register>(self, zero: Lanes<R>) {
        let mut file = vec![zero; self.flat.slots()];
        self.flat.load(&mut file, self.constants.iter().map(|&value| zero.real(value)));
        for (inputs, outputs) in self.inputs.chunks(R::WIDTH).zip(self.outputs.chunks_mut(R::WIDTH))
        {
            let (mut columns, mut results) =
                (vec![zero; inputs[0].len()], vec![zero; outputs[0].len()]);
            for (index, column) in columns.iter_mut().enumerate() {
                *column = zero.gather(|lane| inputs[lane % inputs.len()][index]);
            }
            self.flat.run(&mut file, &columns, &mut results);
            for (index, result) in results.iter().enumerate() {
                for (row, value) in outputs.iter_mut().zip(result.values()) {
                    row[index] = value;
                }
            }
        }
    }
}

impl<T: Real> Potential<T> {
    fn sharing(shared: Arc<Shared>, model: Arc<Model>, zero: T) -> Self {
        Self { site: Site::new(&model, &zero), shared, model, functions: Arc::default(), zero }
    }

    /// The same potential in another number type; see
    /// [`Evaluator::with_precision`](crate::Evaluator::with_precision).
    pub fn with_precision<U: Real>(&self, bits: u32) -> Result<Potential<U>> {
        Ok(Potential::sharing(
            Arc::clone(&self.shared),
            Arc::clone(&self.model),
            zero_with_bits(bits)?,
        ))
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The lattice.
    pub fn lattice(&self) -> &LatticeSummary {
        &self.shared.lattice
    }

    /// The order R.
    pub fn order(&self) -> usize {
        self.shared.order
    }

    /// Γ(m) + J m per site, whose least value is the free energy.
    pub fn value(&self, physical: &[T], m: &T) -> Result<T> {
        let gamma = self.call(Function::Potential, physical, m, 1)?.swap_remove(0);
        Ok(gamma + m.clone() * &physical[Layout::SOURCE])
    }

    /// The source J at which ⟨φ⟩ = m. The J in `physical` is not used.
    pub fn source(&self, physical: &[T], m: &T) -> Result<T> {
        Ok(self.call(Function::Source, physical, m, 1)?.swap_remove(0))
    }

    /// The terms of order 0 … R in κ, which sum to [`value`](Self::value).
    pub fn value_terms(&self, physical: &[T], m: &T) -> Result<Vec<T>> {
        let mut terms = self.call(Function::Potential, physical, m, self.order() + 2)?.split_off(1);
        terms[0].increase(&(m.clone() * &physical[Layout::SOURCE]));
        Ok(terms)
    }

    /// The terms of order 0 … R in κ, which sum to [`source`](Self::source).
    pub fn source_terms(&self, physical: &[T], m: &T) -> Result<Vec<T>> {
        Ok(self.call(Function::Source, physical, m, self.order() + 2)?.split_off(1))
    }

    pub(crate) fn site(&self) -> &Site<T> {
        &self.site
    }

    pub(crate) fn check_physical(&self, physical: &[T]) -> Result<()> {
        check_physical_values(self.model(), physical)?;
        self.site.check_normalisable(self.model().layout().couplings(physical)).map(drop)
    }

    fn program(&self, function: Function) -> Result<(&Program, &Runnable<T>)> {
        let make = || {
            let program = (self.shared.make_program)(function)?;
            let has_variance = self.moment_count(&program) >= 3;
            if has_variance && program.outputs.len() == self.order() + 2 {
                Ok(program)
            } else {
                Err(Error::InvalidProgram("a table of the potential is missing"))
            }
        };
        let index = function.index();
        let program =
            self.shared.programs[index].get_or_init(make).as_ref().map_err(Clone::clone)?;
        let prepare = || {
            Runnable::new(program, &self.shared.routines, index, &self.zero)
                .expect("it has a table")
        };
        Ok((program, self.functions[index].get_or_init(prepare)))
    }

    fn moment_count(&self, program: &Program) -> usize {
        PotentialInputs::<T>::moment_count(program.inputs, self.model().layout().bond_count())
    }

    /// The κ and the J in `physical` are not used.
    fn inputs(&self, program: &Program, kappa: &T, physical: &[T], j: &T) -> Result<Vec<T>> {
        let layout = self.model().layout();
        let count = self.moment_count(program);
        let moments = &self.site.moments_at(layout.couplings(physical), j, count)?;
        let inverse_variance = &reciprocal(&moments[2]);
        let bonds = &layout.bond_inputs(physical);
        Ok(PotentialInputs { kappa, j, inverse_variance, bonds, moments }.joined())
    }

    fn call(&self, function: Function, physical: &[T], m: &T, outputs: usize) -> Result<Vec<T>> {
        self.check_physical(physical)?;
        check_field(self.model(), m)?;
        let at_precision = |value: &T| self.zero.clone() + value;
        let physical: Vec<T> = physical.iter().map(at_precision).collect();
        let couplings = self.model().layout().couplings(&physical);
        let j = self.site.source_for(couplings, &at_precision(m))?;
        let (program, runnable) = self.program(function)?;
        let inputs = self.inputs(program, &physical[Layout::KAPPA], &physical, &j)?;
        let mut outputs = vec![self.zero.clone(); outputs];
        runnable.run(program, &inputs, &mut outputs);
        check_finite(&outputs).map(|()| outputs)
    }
}

/// Refuses a ⟨φ⟩ that no source can give.
pub fn check_field<T: Real>(model: &Model, m: &T) -> Result<()> {
    match &model.field().limits() {
        _ if !m.is_finite() => Err(Error::InvalidInput("phi must be finite".into())),
        Some([low, high]) if *m <= m.ratio(low) || *m >= m.ratio(high) => {
            Err(Error::InvalidInput(format!(
                "phi = {} is outside the limits: it must lie strictly between {low} and {high}",
                m.to_f64()
            )))
        }
        _ => Ok(()),
    }
}

/// The refusal of a potential on inequivalent sites.
pub fn no_potential() -> Error {
    Error::InvalidInput(
        "the sites are inequivalent, so no single phi describes them, and there is no effective \
         potential of one"
            .into(),
    )
}
