//! Specialises an expansion for a model: runs the generic mathematics on symbols, and lowers the
//! record to one register program for each function.

mod correlation;
mod cumulants;
mod hopping_series;
mod kernel;
mod lower;
mod potential;
mod response;
mod schedule;
mod second_moment;
mod symbol;
mod two_state;
mod walks;
mod zero_field;

use lattice_lde_runtime::generated::Function;
use lattice_lde_runtime::internal::map_in_parallel;
use lattice_lde_runtime::internal::{
    Functional, Indexing, PotentialInputs, Probe, Program, interpreted, interpreted_potential,
    no_potential,
};
use lattice_lde_runtime::{Evaluator, Model, Potential, PowerTrial};

pub use correlation::Correlation;
pub(crate) use cumulants::{joint_cumulants, mixed_moments};
use kernel::Kernel;
pub(crate) use lower::Listing;
use symbol::Trace;
use two_state::TwoState;

use crate::error::{Result, check_order, check_plain_scalar};
use crate::expansion::{Components, DiagramExpansion, Expansion, Hopping};

/// A derivative gets no program of its own if running the free energy on jets takes more
/// operations than these, since its table would be too large. ⟨φ⟩ and χ are called most.
const MAX_OBSERVABLE_OPERATIONS: usize = 400_000;
const MAX_HESSIAN_OPERATIONS: usize = 120_000;

/// One function of an evaluator.
pub(crate) struct Specialised {
    pub function: Function,
    /// None if the runtime derives the function from the free energy.
    pub listing: Option<Listing>,
    /// The adds and multiplies from the moments to the results.
    pub operations: usize,
    pub multiplies: usize,
}

impl Specialised {
    fn traced(function: Function, listing: Listing) -> Self {
        let (adds, multiplies) = listing.program.cost();
        Self { function, listing: Some(listing), operations: adds + multiplies, multiplies }
    }
}

/// Γ(m) and J(m). They depend on the model only through their inputs.
pub(crate) fn specialise_potential(hopping: &Hopping) -> Vec<Specialised> {
    let functions: &[Function] =
        if hopping.has_potential() { &Function::OF_POTENTIAL } else { &[] };
    map_in_parallel(functions, |&function| {
        Specialised::traced(function, trace_potential(hopping, function))
    })
}

fn trace_potential(hopping: &Hopping, function: Function) -> Listing {
    let trace = Trace::new();
    let stages = |label| trace.begin_stage(label);
    let kinds = hopping.labels().kinds;
    let top = potential::top_moment(hopping, usize::from(function == Function::Source));
    let count = |moments| PotentialInputs::<()>::count(moments, kinds, hopping.bond_inputs);
    let inputs = trace.inputs(count(hopping.indexing().count(top)));
    let outputs = match function {
        Function::Potential => potential::potential(hopping, &inputs, &stages),
        Function::Source => potential::source(hopping, &inputs, &stages),
        Function::FreeEnergy | Function::Phi | Function::Chi | Function::Hessian(_) => {
            unreachable!("{function:?} is a function of the trial parameters")
        }
    };
    // A list of a vector's moments ends with a whole degree, and any list with the last kind of site.
    let is_plain = hopping.indexing() == Indexing::Scalar && kinds == 1;
    let fewest_inputs = if is_plain { count(3) } else { inputs.len() };
    lower::lower(&trace.0.borrow(), &outputs, fewest_inputs)
}

/// The effective potential, each of whose functions is traced when it is first called.
fn lazy_potential(model: &Model, hopping: Hopping) -> Potential {
    let lattice = hopping.lattice.clone();
    let order = hopping.order;
    let program = move |function| trace_potential(&hopping, function).program;
    interpreted_potential(model.clone(), lattice, order, program)
}

/// Every function of a model's trial parameters, starting with the free energy.
pub(crate) fn specialise(model: &Model, hopping: &Hopping) -> Vec<Specialised> {
    let powers = model.trial_powers();
    let kernel = Kernel { hopping, powers: &powers };
    let polynomials = two_state::applies(model, hopping).then(|| TwoState::new(hopping));
    let traced = |function| {
        Specialised::traced(function, trace(model, kernel, polynomials.as_ref(), function))
    };
    let free_energy = traced(Function::FreeEnergy);
    let adds = free_energy.operations - free_energy.multiplies;
    let multiplies = free_energy.multiplies;
    let derivative = |&function: &Function| {
        let probe = Probe::new(model, Functional::outputs(function, hopping.order));
        let costs = probe.basis().costs();
        let operations = adds * costs.0 + multiplies * costs.1;
        let limit = match function {
            Function::Hessian(_) => MAX_HESSIAN_OPERATIONS,
            Function::FreeEnergy | Function::Phi | Function::Chi => MAX_OBSERVABLE_OPERATIONS,
            Function::Potential | Function::Source => unreachable!("no function of f"),
        };
        if operations <= limit {
            traced(function)
        } else {
            Specialised {
                function,
                listing: None,
                operations,
                multiplies: multiplies * (costs.0 + costs.1) / 2,
            }
        }
    };
    let others: Vec<Function> = Function::all(powers.len()).skip(1).collect();
    let mut functions = map_in_parallel(&others, derivative);
    functions.insert(0, free_energy);
    functions
}

fn trace(
    model: &Model,
    kernel: Kernel,
    polynomials: Option<&TwoState>,
    function: Function,
) -> Listing {
    let trace = Trace::new();
    let stages = |label| trace.begin_stage(label);
    let functionals = Functional::outputs(function, kernel.hopping.order);
    let mut fewest_inputs = kernel.fewest_inputs();
    let outputs = if let Some(polynomials) = polynomials {
        stages("Horner forms in t = mean, s = 1 − t² and h = j − J + z κ t");
        polynomials.evaluate(&functionals, &trace.inputs(kernel.inputs(0)))
    } else {
        let derivatives =
            functionals.iter().map(|functional| functional.couplings.len()).max().unwrap_or(0);
        let probe = Probe::new(model, functionals);
        let inputs = trace.inputs(probe.inputs(kernel.inputs(0)));
        // A list of a vector's moments ends with a whole degree, and any list with the last kind of site.
        if model.indexing() == Indexing::Vector || model.layout().kinds() > 1 {
            fewest_inputs = inputs.len();
        }
        let terms = match function {
            Function::FreeEnergy | Function::Phi | Function::Chi | Function::Hessian(..2) => {
                kernel.source_terms(probe.basis(), derivatives, &inputs, &stages)
            }
            Function::Hessian(2..) => {
                stages("The derivatives of the moments");
                kernel.terms(&probe.seed(&inputs), &stages)
            }
            Function::Potential | Function::Source => unreachable!("no function of f"),
        };
        stages("The results");
        probe.read(&terms)
    };
    lower::lower(&trace.0.borrow(), &outputs, fewest_inputs)
}

fn interpreter(model: &Model, hopping: Hopping) -> Result<Evaluator> {
    let program =
        |specialised: Specialised| Some((specialised.function, specialised.listing?.program));
    let programs = specialise(model, &hopping).into_iter().filter_map(program).collect();
    let lattice = hopping.lattice.clone();
    let order = hopping.order;
    let potential = hopping.has_potential().then(|| lazy_potential(model, hopping));
    Ok(interpreted(model.clone(), lattice, order, programs, potential)?)
}

/// \[δ^r\] W from κ, ln I₀ and the rows ⟨η^k U^r⟩ / r! with k + r ≤ R, for a U of any form.
fn mixed_moment_program(hopping: &Hopping) -> Program {
    let order = hopping.order;
    let trace = Trace::new();
    let inputs = trace.inputs(2 + (order + 1) * (order + 2) / 2);
    let mut rest = inputs[2..].iter().copied();
    let mixed: Vec<Vec<_>> =
        (0..=order).map(|r| rest.by_ref().take(order + 1 - r).collect()).collect();
    let mut cumulants = joint_cumulants(Components::ONE, &mixed, 0);
    cumulants[0][0] = inputs[1];
    let terms = hopping.series(&inputs[0], &[], &[&cumulants]);
    lower::lower(&trace.0.borrow(), &terms, inputs.len()).program
}

impl Expansion {
    /// An evaluator for a model that needs no compiler: it interprets the programs that
    /// [`Builder`](crate::Builder) would emit.
    ///
    /// ```
    /// use lattice_lde_codegen::{Expansion, Lattice, Model};
    ///
    /// let ising = Expansion::new(&Lattice::bcc(), 5)?.interpreter(&Model::ising())?;
    /// assert_eq!(ising.free_energy(&[0.0, 0.0], &[0.0])?, -std::f64::consts::LN_2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn interpreter(&self, model: &Model) -> Result<Evaluator> {
        interpreter(&self.fit(model), self.hopping_of(model)?)
    }

    /// The effective potential of a model, without the cost of its [`interpreter`](Self::interpreter).
    pub fn potential(&self, model: &Model) -> Result<Potential> {
        if self.labels().kinds > 1 {
            return Err(no_potential().into());
        }
        self.potential_of_kinds(model)
    }

    /// The same with a ⟨φ⟩ for each kind of site, which only an estimator can take.
    #[doc(hidden)]
    pub fn potential_of_kinds(&self, model: &Model) -> Result<Potential> {
        Ok(lazy_potential(&self.fit(model), self.hopping_of(model)?))
    }

    /// An evaluator for φ⁴ theory with q|φ|^p added to its trial action, up to order 9.
    pub fn power_trial(&self) -> Result<PowerTrial> {
        check_order(self.order(), PowerTrial::<f64>::MAX_ORDER, "the trial term q|phi|^p")?;
        let program = mixed_moment_program(&self.hopping()?);
        Ok(lattice_lde_runtime::internal::power_trial(program, self.potential(&Model::phi4())?))
    }
}

impl DiagramExpansion {
    /// An evaluator for a model, from the diagrams of up to `order` edges.
    pub fn interpreter(&self, model: &Model, order: usize) -> Result<Evaluator> {
        check_order(order, self.0.order, "these diagrams")?;
        check_plain_scalar(model, "these diagrams")?;
        interpreter(model, self.0.truncated(order))
    }
}
