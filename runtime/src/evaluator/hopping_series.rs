//! A series in κ that is generated on its own, without an evaluator. Its program takes any inputs of
//! the bonds, 1/μ₂, and then the moments of one site, and gives the coefficients.

use std::sync::{Arc, OnceLock};

use num_rational::BigRational;
use num_traits::Zero;

use super::checks::{check_finite, check_physical_values};
use super::routines::Routines;
use super::runnable::Runnable;
use crate::error::{Error, Result};
use crate::model::{Model, interleaved};
use crate::number::{Exact, Number, Real, reciprocal};
use crate::program::Program;
use crate::site::{Site, exact_moments};

#[derive(Debug)]
struct Shared {
    model: Model,
    program: Program,
    needs_symmetry: bool,
    is_rounded: bool,
    in_doubles: OnceLock<Runnable<f64>>,
}

impl Shared {
    fn runnable(&self) -> &Runnable<f64> {
        let prepare = || Runnable::new(&self.program, &Routines::default(), 0, &0.0);
        self.in_doubles.get_or_init(|| prepare().expect("it has a table"))
    }
}

/// One series in κ of one model on one lattice. Threads can share it.
///
/// It comes from `Expansion::series` in `lattice-lde-codegen`, and reaches far higher orders for a
/// vector field than [`Evaluator::series`](crate::Evaluator::series) does.
#[derive(Clone, Debug)]
pub struct HoppingSeries(Arc<Shared>);

/// The series that this program gives. If it `needs_symmetry`, that holds only for an even action.
/// If it `is_rounded`, so are its constants, and it has no exact coefficients.
pub fn hopping_series(
    model: Model,
    program: Program,
    needs_symmetry: bool,
    is_rounded: bool,
) -> HoppingSeries {
    HoppingSeries(Arc::new(Shared {
        model,
        program,
        needs_symmetry,
        is_rounded,
        in_doubles: OnceLock::new(),
    }))
}

impl HoppingSeries {
    /// The highest power of κ.
    pub fn order(&self) -> usize {
        self.0.program.outputs.len() - 1
    }

    /// Whether weights, distances or phases were rounded in it, so that only 15 digits are sure.
    pub fn is_rounded(&self) -> bool {
        self.0.is_rounded
    }

    /// The coefficients of κ⁰ … κ^R at these couplings, which start with J and end with any
    /// parameters of the bonds. They have the precision of J.
    pub fn coefficients<T: Real>(&self, couplings: &[T]) -> Result<Vec<T>> {
        self.check(couplings)?;
        let Shared { model, program, .. } = &*self.0;
        let zero = couplings[0].real(0.0);
        let all: Vec<T> = couplings.iter().map(|each| zero.plus(each)).collect();
        let physical = model.layout().physical(&zero, &all);
        let couplings = model.layout().couplings(&physical);
        let moments = match model.components() {
            0 => {
                let fractions = exact_moments(model, &[0.into()], self.moment_count());
                fractions.iter().flatten().map(|moment| zero.ratio(moment)).collect()
            }
            _ => {
                Site::new(model, &zero).moments_at(couplings, &couplings[0], self.moment_count())?
            }
        };
        let constants = match zero.bits() {
            f64::MANTISSA_DIGITS => {
                self.doubles().iter().map(|&constant| zero.real(constant)).collect()
            }
            _ => program.constants_like(&zero),
        };
        let bonds = model.layout().bond_inputs(&physical);
        let coefficients = self.run(bonds, reciprocal(&moments[2]), moments, &constants);
        check_finite(&coefficients).map(|()| coefficients)
    }

    /// The coefficients with a trial source in place of J, on each kind of site that the program tells
    /// apart. The model may differ from its own in the values of a site.
    pub(crate) fn at_sources(
        &self,
        model: &Model,
        physical: &[f64],
        sources: &[f64],
    ) -> Result<Vec<f64>> {
        let layout = model.layout();
        let count = (self.moment_count() + 1) / sources.len() - 1;
        let site = Site::new(model, &0.0);
        let moments = sources.iter().map(|j| site.moments_at(layout.couplings(physical), j, count));
        let moments = moments.collect::<Result<Vec<_>>>()?;
        let mut inputs = layout.bond_inputs(physical);
        inputs.extend(moments.iter().map(|own| if own[2] > 1e-100 { 1.0 / own[2] } else { 0.0 }));
        inputs.extend(interleaved(&moments));
        let mut coefficients = vec![0.0; self.order() + 1];
        self.0.runnable().run(&self.0.program, &inputs, &mut coefficients);
        check_finite(&coefficients).map(|()| coefficients)
    }

    fn doubles(&self) -> &[f64] {
        &self.0.runnable().constants
    }

    /// The coefficients as fractions, if the site moments are fractions. ln I₀ never is one, so the
    /// first coefficient of ln Z is left as zero.
    pub fn exact_coefficients(&self, couplings: &[Exact]) -> Result<Option<Vec<BigRational>>> {
        self.check(&couplings.iter().map(|value| value.to_real(53)).collect::<Vec<f64>>())?;
        let Shared { model, program, .. } = &*self.0;
        let physical = model.layout().physical(&0.into(), couplings);
        let moments =
            exact_moments(model, model.layout().couplings(&physical), self.moment_count());
        let moments = moments.filter(|moments| !moments[2].is_zero() && !self.is_rounded());
        let bonds = model.layout().exact_bond_inputs(&physical);
        let Some((moments, bonds)) = moments.zip(bonds) else { return Ok(None) };
        Ok(Some(self.run(bonds, moments[2].recip(), moments, &program.constants)))
    }

    fn moment_count(&self) -> usize {
        self.0.program.inputs - 1 - self.0.model.layout().bond_count()
    }

    fn check<T: Real>(&self, couplings: &[T]) -> Result<()> {
        let model = &self.0.model;
        let physical = model.layout().physical(&T::with_bits(0.0, 53), couplings);
        check_physical_values(model, &physical)?;
        if self.0.needs_symmetry && !model.is_symmetric(&physical) {
            Err(Error::InvalidInput(
                "a zero-field expansion needs an action that is even in phi, with no source".into(),
            ))
        } else {
            Ok(())
        }
    }

    fn run<N: Number>(
        &self,
        bonds: Vec<N>,
        inverse_variance: N,
        moments: Vec<N>,
        constants: &[N],
    ) -> Vec<N> {
        let mut outputs = vec![inverse_variance.clone(); self.order() + 1];
        let mut inputs = bonds;
        inputs.push(inverse_variance);
        inputs.extend(moments);
        self.0.program.run(&inputs, constants, &mut outputs);
        outputs
    }
}
