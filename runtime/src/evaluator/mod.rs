//! An evaluator joins a model's site moments to its generated functions.

mod batch;
mod checks;
mod definition;
mod free_energy;
mod function;
mod functional;
mod hopping_series;
mod potential;
mod power_trial;
mod routines;
mod runnable;
mod source;
mod summary;

use std::sync::Arc;

pub use checks::MAX_BITS;
use checks::{
    check_cancellation, check_finite, check_input_count, check_physical_values, wrong_parameters,
    zero_with_bits,
};
use definition::{Definition, Prepared};
pub(crate) use free_energy::{Derivative, FreeEnergy, Measure, Variable};
pub use function::{Function, Quantity};
pub use functional::{Direction, Functional, Probe};
pub use hopping_series::{HoppingSeries, hopping_series};
pub use potential::{Potential, check_field, interpreted_potential, no_potential};
pub use power_trial::{PowerTrial, power_trial};
pub use routines::{Routine, StraightLine};
use runnable::Runnable;
pub use source::{FunctionText, ModelText, Parts, compiled};
pub use summary::LatticeSummary;
pub(crate) use summary::Surroundings;

use crate::error::{Error, Result};
use crate::model::{Layout, Model};
use crate::number::{Exact, Real};
use crate::program::Program;
use crate::site::Site;

/// The first and second derivatives of f^(R) in the trial parameters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Derivatives<T> {
    /// ∂f/∂v_a.
    pub gradient: Vec<T>,
    /// ∂²f/∂v_a ∂v_b, by rows.
    pub hessian: Vec<Vec<T>>,
}

/// The expansion of one model on one lattice to one order, in the number type `T`.
///
/// `physical` is κ followed by the model's couplings, and `trial` holds its trial parameters; see
/// [`Model`]. An evaluator never changes, so threads can share it.
#[derive(Clone, Debug)]
pub struct Evaluator<T = f64> {
    definition: Arc<Definition>,
    site: Arc<Site<T>>,
    functions: Prepared<T>,
    zero: T,
}

/// An evaluator that interprets these programs.
pub fn interpreted(
    model: Model,
    lattice: LatticeSummary,
    order: usize,
    programs: Vec<(Function, Program)>,
    potential: Option<Potential>,
) -> Result<Evaluator> {
    Ok(Evaluator::new(Definition::new(model, lattice, order, programs, potential)?))
}

impl Evaluator<f64> {
    fn new(definition: Definition) -> Self {
        Self::sharing(Arc::new(definition))
    }

    fn sharing(definition: Arc<Definition>) -> Self {
        let site = Arc::clone(&definition.site);
        Self { functions: Arc::clone(&definition.doubles), definition, site, zero: 0.0 }
    }
}

impl<T: Real> Evaluator<T> {
    /// The same evaluator in another number type, with a mantissa of `bits`: 53 for `f64`, and
    /// 53 to [`MAX_BITS`] for `rug::Float`.
    #[inline(never)]
    pub fn with_precision<U: Real>(&self, bits: u32) -> Result<Evaluator<U>> {
        let definition = Arc::clone(&self.definition);
        let zero = zero_with_bits(bits)?;
        let site = Site::new(&definition.model, &zero);
        let functions = definition.prepare(&zero);
        Ok(Evaluator { definition, site: Arc::new(site), functions, zero })
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.definition.model
    }

    /// The lattice.
    pub fn lattice(&self) -> &LatticeSummary {
        &self.definition.lattice
    }

    /// The order R.
    pub fn order(&self) -> usize {
        self.definition.order
    }

    /// The length of the mantissa.
    pub fn bits(&self) -> u32 {
        self.zero.bits()
    }

    /// Whether the evaluator was compiled into the program, and not generated at run time.
    pub fn is_compiled(&self) -> bool {
        self.definition.is_compiled
    }

    /// The effective potential Γ(m) and the equation of state J(m), to the same order and at the
    /// same precision. Source emitted before these existed does not have them.
    pub fn potential(&self) -> Result<Potential<T>> {
        match &self.definition.potential {
            Some(potential) => potential.with_precision(self.bits()),
            None if self.model().layout().kinds() > 1 => Err(no_potential()),
            None => Err(Error::InvalidInput(
                "this evaluator has no effective potential: generate it again, from an Expansion"
                    .into(),
            )),
        }
    }

    /// Reads a number such as `0.23`, `1/4` or `ln2` straight to the working precision.
    pub fn parse(&self, text: &str) -> Result<T> {
        Ok(text.parse::<Exact>()?.to_real(self.bits()))
    }

    /// The free energy per site, f^(R).
    pub fn free_energy(&self, physical: &[T], trial: &[T]) -> Result<T> {
        self.evaluate(Quantity::FreeEnergy, physical, trial)
    }

    /// The explicit ⟨φ⟩.
    pub fn phi(&self, physical: &[T], trial: &[T]) -> Result<T> {
        self.evaluate(Quantity::Phi, physical, trial)
    }

    /// The explicit susceptibility χ.
    pub fn chi(&self, physical: &[T], trial: &[T]) -> Result<T> {
        self.evaluate(Quantity::Chi, physical, trial)
    }

    /// The explicit density −∂f^(R)/∂μ, for two components on a lattice with a time axis.
    pub fn density(&self, physical: &[T], trial: &[T]) -> Result<T> {
        if !self.model().layout().has_mu() {
            return Err(Error::InvalidInput(
                "only two components on a lattice with a time axis have a density".into(),
            ));
        }
        let by_mu = Functional::of(Quantity::FreeEnergy, self.order()).by(Direction::Mu);
        let probe = self.probe(vec![by_mu]);
        let mut inputs = vec![self.zero.clone(); self.probe_inputs(&probe)];
        self.fill_inputs(physical, trial, &mut inputs)?;
        let slope = self.run_probe(&probe, &inputs)?.swap_remove(0);
        // The sum cancels there, but only up to rounding.
        if self.is_blind_to_mu(physical, trial) {
            return Ok(self.zero.clone());
        }
        check_cancellation(self.model(), self.order(), &inputs, &slope)?;
        Ok(self.zero.clone() - slope)
    }

    /// The explicit expansion of a quantity, summed to order R.
    pub fn evaluate(&self, quantity: Quantity, physical: &[T], trial: &[T]) -> Result<T> {
        let mut total = [self.zero.clone()];
        self.call(quantity.function(), physical, trial, &mut total)?;
        let [total] = total;
        Ok(total)
    }

    /// The terms of order 0 … R in δ, which sum to [`evaluate`](Self::evaluate).
    pub fn terms(&self, quantity: Quantity, physical: &[T], trial: &[T]) -> Result<Vec<T>> {
        let mut outputs = vec![self.zero.clone(); self.order() + 2];
        self.call(quantity.function(), physical, trial, &mut outputs)?;
        Ok(outputs.split_off(1))
    }

    /// The gradient and Hessian of f^(R) in the first `parameters` trial parameters.
    pub fn derivatives(
        &self,
        parameters: usize,
        physical: &[T],
        trial: &[T],
    ) -> Result<Derivatives<T>> {
        let available = self.model().trial_terms().len();
        if !(1..=available).contains(&parameters) {
            return Err(Error::InvalidInput(format!(
                "the model has 1 to {available} trial parameters"
            )));
        }
        let mut gradient = vec![self.zero.clone(); parameters * (parameters + 3) / 2];
        self.call(Function::Hessian(parameters), physical, trial, &mut gradient)?;
        let triangle = gradient.split_off(parameters);
        let entry = |a: usize, b: usize| triangle[a.max(b) * (a.max(b) + 1) / 2 + a.min(b)].clone();
        let hessian =
            (0..parameters).map(|a| (0..parameters).map(|b| entry(a, b)).collect()).collect();
        Ok(Derivatives { gradient, hessian })
    }

    /// The inputs of a quantity's generated function: κ, v − p, ln I₀, ⟨φ⟩₀ and the central moments.
    /// The named couplings of the bonds come before ln I₀. With a time axis, r cosh μ comes before ln I₀, and for two components so does r sinh μ.
    pub fn inputs(&self, quantity: Quantity, physical: &[T], trial: &[T]) -> Result<Vec<T>> {
        let mut inputs = vec![self.zero.clone(); self.input_count(quantity.function())];
        self.fill_inputs(physical, trial, &mut inputs)?;
        Ok(inputs)
    }

    /// A quantity from its [`inputs`](Self::inputs): the generated function without the moments.
    #[inline]
    pub fn evaluate_inputs(&self, quantity: Quantity, inputs: &[T]) -> Result<T> {
        let mut total = [self.zero.clone()];
        self.run(quantity.function(), inputs, &mut total)?;
        let [total] = total;
        Ok(total)
    }

    /// The function's own program, unless it is derived from that of the free energy.
    #[inline]
    fn program(&self, function: Function) -> Option<(&Program, &Runnable<T>)> {
        let index = function.index();
        Some((self.definition.programs[index].as_ref()?, self.functions[index].as_ref()?))
    }

    #[inline]
    fn input_count(&self, function: Function) -> usize {
        match self.program(function) {
            Some((program, _)) => program.inputs,
            None => self.probe_inputs(&self.probe_for(function)),
        }
    }

    fn call(
        &self,
        function: Function,
        physical: &[T],
        trial: &[T],
        outputs: &mut [T],
    ) -> Result<()> {
        let count = self.input_count(function);
        self.zero.with_scratch(
            count + self.model().terms().len(),
            #[inline(always)]
            |scratch| {
                let (inputs, couplings) = scratch.split_at_mut(count);
                self.fill_inputs_with(physical, trial, inputs, couplings)?;
                self.run(function, inputs, outputs)
            },
        )
    }

    /// Fills as many outputs as there is room for.
    #[inline(always)]
    fn run(&self, function: Function, inputs: &[T], outputs: &mut [T]) -> Result<()> {
        let Some((program, runnable)) = self.program(function) else {
            return self.run_derived(function, inputs, outputs);
        };
        check_input_count(inputs.len(), program.inputs)?;
        runnable.run(program, inputs, outputs);
        if function == Function::FreeEnergy && self.model().layout().has_mu() {
            check_cancellation(self.model(), self.order(), inputs, &outputs[0])?;
        }
        check_finite(outputs)
    }

    #[cold]
    fn run_derived(&self, function: Function, inputs: &[T], outputs: &mut [T]) -> Result<()> {
        let values = self.run_probe(&self.probe_for(function), inputs)?;
        outputs.iter_mut().zip(&values).for_each(|(output, value)| output.set(value));
        Ok(())
    }

    fn probe_for(&self, function: Function) -> Probe {
        self.probe(Functional::outputs(function, self.order()))
    }

    pub(crate) fn probe(&self, functionals: Vec<Functional>) -> Probe {
        Probe::new(self.model(), functionals)
    }

    pub(crate) fn probe_inputs(&self, probe: &Probe) -> usize {
        probe.inputs(self.definition.kernel().inputs)
    }

    #[inline(never)]
    fn run_probe(&self, probe: &Probe, inputs: &[T]) -> Result<Vec<T>> {
        check_input_count(inputs.len(), self.probe_inputs(probe))?;
        let (kernel, runnable) = self.program(Function::FreeEnergy).expect("f has a table");
        let values = probe.run(runnable.flat(kernel), &runnable.constants, inputs);
        check_finite(&values).map(|()| values)
    }

    /// The values of a probe's functionals.
    pub(crate) fn measure(&self, probe: &Probe, physical: &[T], trial: &[T]) -> Result<Vec<T>> {
        self.zero.with_scratch(self.probe_inputs(probe), |inputs| {
            self.fill_inputs(physical, trial, inputs)?;
            self.run_probe(probe, inputs)
        })
    }

    pub(crate) fn kernel(&self) -> &Program {
        self.definition.kernel()
    }

    pub(crate) fn zero(&self) -> &T {
        &self.zero
    }

    /// Checks the physical parameters: their number, and that the model exists at them.
    #[inline(always)]
    pub(crate) fn check_physical(&self, physical: &[T]) -> Result<()> {
        check_physical_values(self.model(), physical)?;
        self.site.check_normalisable(self.model().layout().couplings(physical)).map(drop)
    }

    #[inline]
    pub(crate) fn check_trial(&self, trial: &[T]) -> Result<()> {
        let model = self.model();
        let lengths = [model.trial_terms().len(), model.layout().own_trials()];
        if lengths.contains(&trial.len()) && trial.iter().all(Real::is_finite) {
            Ok(())
        } else {
            Err(wrong_parameters(model, "trial", &model.trial_names()))
        }
    }

    fn fill_inputs(&self, physical: &[T], trial: &[T], inputs: &mut [T]) -> Result<()> {
        self.zero.with_scratch(self.model().terms().len(), |couplings| {
            self.fill_inputs_with(physical, trial, inputs, couplings)
        })
    }

    /// `couplings` is scratch space for those of the trial action.
    #[inline(always)]
    fn fill_inputs_with(
        &self,
        physical: &[T],
        trial: &[T],
        inputs: &mut [T],
        couplings: &mut [T],
    ) -> Result<()> {
        self.check_physical(physical)?;
        self.check_trial(trial)?;
        let layout = self.model().layout();
        let (parameters, moments) = inputs.split_at_mut(layout.first_moment());
        layout.arrange(physical, trial, parameters, couplings);
        if layout.kinds() == 1 {
            return self.site.moments(couplings, moments);
        }
        self.moments_by_kind(trial, couplings, moments)
    }

    /// Each kind of site has its own trial source: j, and after the first kind an offset.
    #[inline(never)]
    fn moments_by_kind(&self, trial: &[T], couplings: &mut [T], moments: &mut [T]) -> Result<()> {
        let layout = self.model().layout();
        let mut own = vec![self.zero.clone(); moments.len() / layout.kinds()];
        for kind in 0..layout.kinds() {
            let offset = trial.get(layout.own_trials() + kind - 1).filter(|_| kind > 0);
            couplings[0].set_sum(&trial[Layout::J], offset.unwrap_or(&self.zero));
            self.site.moments(couplings, &mut own)?;
            let places = moments.iter_mut().skip(kind).step_by(layout.kinds());
            places.zip(&own).for_each(|(place, moment)| place.set(moment));
        }
        Ok(())
    }
}
