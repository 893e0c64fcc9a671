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
use crate::model::{Layout, Model, PotentialInputs};
use crate::number::{Basis, Jet, Real, reciprocal};
use crate::program::Program;
use crate::site::Site;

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

    /// The number of moments that Γ takes on each kind of site.
    pub(crate) fn moment_count(&self) -> Result<usize> {
        Ok(self.moments_of(self.program(Function::Potential)?.0))
    }

    /// The terms of order 0 … R in Γ, for each row of inputs. Several rows share the SIMD lanes.
    pub(crate) fn on_jets<'b>(
        &self,
        basis: &'b Basis,
        rows: &[Vec<Jet<f64>>],
    ) -> Result<Vec<Vec<Jet<'b, f64>>>> {
        let (program, runnable) = self.program(Function::Potential)?;
        let mut outputs = runnable.flat(program).run_rows_on_jets(&runnable.constants, basis, rows);
        for row in &mut outputs {
            // The first output is the sum.
            row.remove(0);
        }
        Ok(outputs)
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
            let has_variance = self.moments_of(&program) >= 3;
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

    fn moments_of(&self, program: &Program) -> usize {
        let layout = self.model().layout();
        PotentialInputs::<T>::moment_count(program.inputs, layout.kinds(), layout.bond_count())
    }

    /// The κ and the J in `physical` are not used.
    fn inputs(&self, program: &Program, kappa: &T, physical: &[T], j: &T) -> Result<Vec<T>> {
        let layout = self.model().layout();
        let count = self.moments_of(program);
        let moments = &self.site.moments_at(layout.couplings(physical), j, count)?;
        let sources = std::slice::from_ref(j);
        let inverse_variances = &[reciprocal(&moments[2])];
        let bonds = &layout.bond_inputs(physical);
        Ok(PotentialInputs { kappa, sources, inverse_variances, bonds, moments }.joined())
    }

    fn call(&self, function: Function, physical: &[T], m: &T, outputs: usize) -> Result<Vec<T>> {
        if self.model().layout().kinds() > 1 {
            return Err(no_potential());
        }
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
