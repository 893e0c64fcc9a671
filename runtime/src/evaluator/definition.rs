//! What an evaluator is made from, whether it was compiled in or generated at run time.
//!
//! Every function takes the same inputs: κ, then v − p for each trial parameter, then the site's
//! ln I₀, mean and central moments. It reads only as many as it needs.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::model::{Field, Model, Term};
use crate::number::{Lanes, Number};
use crate::program::Program;

/// A generated function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Function {
    /// f^(R), then its terms of order 0 … R.
    FreeEnergy,
    /// The explicit ⟨φ⟩, then its terms.
    Phi,
    /// The explicit χ, then its terms.
    Chi,
    /// The gradient of f in this many leading trial parameters, then the lower triangle of its
    /// Hessian by rows.
    Hessian(usize),
}

impl Function {
    /// The position of the function in a list of all of them.
    pub(crate) fn index(self) -> usize {
        match self {
            Self::FreeEnergy => 0,
            Self::Phi => 1,
            Self::Chi => 2,
            Self::Hessian(parameters) => 2 + parameters,
        }
    }

    /// Every function of a model with this many trial parameters.
    pub fn all(trial_parameters: usize) -> impl Iterator<Item = Self> {
        let hessians = (1..=trial_parameters).map(Self::Hessian);
        [Self::FreeEnergy, Self::Phi, Self::Chi].into_iter().chain(hessians)
    }
}

/// A straight-line function of the inputs and the constants, which fills the outputs.
pub type Routine<N> = fn(&[N], &[N], &mut [N]);

/// The straight-line code of a generated module.
pub trait StraightLine {
    /// The code for `function`, if it was emitted as code.
    fn routine<N: Number>(function: Function) -> Option<Routine<N>>;
}

/// Straight-line code for each number type, by [`Function::index`].
#[derive(Debug, Default)]
pub struct Routines {
    pub(crate) double: Vec<Option<Routine<f64>>>,
    pub(crate) lanes: Vec<Option<Routine<Lanes>>>,
    #[cfg(feature = "multiprecision")]
    pub(crate) multiprecision: Vec<Option<Routine<rug::Float>>>,
}

/// What an evaluator knows of its lattice.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LatticeSummary {
    /// The lattice's name.
    pub name: String,
    /// The dimension of space.
    pub dimension: usize,
    /// The number of neighbours of a site, z.
    pub coordination: usize,
    /// Whether every closed walk has an even length.
    pub is_bipartite: bool,
}

impl LatticeSummary {
    /// Collects the fields.
    pub fn new(name: &str, dimension: usize, coordination: usize, is_bipartite: bool) -> Self {
        Self { name: name.into(), dimension, coordination, is_bipartite }
    }
}

/// The parts of an evaluator that do not depend on the precision.
#[derive(Debug)]
pub(crate) struct Definition {
    pub model: Model,
    pub lattice: LatticeSummary,
    pub order: usize,
    /// By [`Function::index`]. A function without a program is derived from the first, which
    /// always has its instructions. One with a routine may have only inputs and constants.
    pub programs: Vec<Option<Program>>,
    pub routines: Routines,
    /// Shared by every `f64` evaluator, including those that the optimisers scout with.
    pub double_constants: Arc<Vec<Vec<f64>>>,
    pub is_compiled: bool,
}

impl Definition {
    pub fn new(
        model: Model,
        lattice: LatticeSummary,
        order: usize,
        given: Vec<(Function, Program)>,
    ) -> Result<Self> {
        let parameters = model.trial_terms().len();
        let mut programs: Vec<Option<Program>> = Function::all(parameters).map(|_| None).collect();
        for (function, program) in given {
            let slot =
                programs.get_mut(function.index()).filter(|_| program.inputs >= parameters + 3);
            *slot.ok_or(Error::InvalidProgram("a function does not fit the model"))? =
                Some(program);
        }
        if programs[0].as_ref().is_none_or(|kernel| kernel.outputs.len() != order + 2) {
            return Err(Error::InvalidProgram("the table of the free energy is missing"));
        }
        let double_constants = Arc::new(constants_like(&programs, &0.0));
        Ok(Self {
            model,
            lattice,
            order,
            programs,
            double_constants,
            routines: Routines::default(),
            is_compiled: false,
        })
    }

    pub fn with_code<Code: StraightLine>(mut self) -> Self {
        let functions = || Function::all(self.model.trial_terms().len());
        self.routines = Routines {
            double: functions().map(Code::routine).collect(),
            lanes: functions().map(Code::routine).collect(),
            #[cfg(feature = "multiprecision")]
            multiprecision: functions().map(Code::routine).collect(),
        };
        self.is_compiled = true;
        self
    }

    /// The program of the free energy, from which every derivative can be had.
    pub fn kernel(&self) -> &Program {
        self.programs[0].as_ref().expect("checked on construction")
    }

    /// Where the site's moments start among the inputs.
    pub fn first_moment(&self) -> usize {
        1 + self.model.trial_terms().len()
    }
}

/// The constants of each function in the type and precision of `like`.
pub(super) fn constants_like<N: Number>(programs: &[Option<Program>], like: &N) -> Vec<Vec<N>> {
    programs
        .iter()
        .map(|program| program.as_ref().map_or(Vec::new(), |p| p.constants_like(like)))
        .collect()
}

/// A model as generated code spells it.
#[derive(Clone, Copy, Debug)]
pub struct ModelText {
    /// The name.
    pub name: &'static str,
    /// Each site value and its weight, or none for a continuous field.
    pub states: &'static [(&'static str, &'static str)],
    /// The power, coupling, trial parameter and default of each term after the source.
    pub terms: &'static [(usize, &'static str, Option<&'static str>, Option<&'static str>)],
}

/// A function as generated code spells it.
#[derive(Clone, Copy, Debug)]
pub struct FunctionText {
    /// Which function it is.
    pub function: Function,
    /// The number of inputs.
    pub inputs: usize,
    /// The constants, as fractions.
    pub constants: &'static [&'static str],
    /// The lines of its table, or none if it exists as code alone.
    pub table: &'static [&'static str],
}

fn fraction(text: &str) -> Result<num_rational::BigRational> {
    text.parse().map_err(|_| Error::InvalidProgram("a constant is not a fraction"))
}

impl ModelText {
    pub(crate) fn read(&self) -> Result<Model> {
        let states =
            self.states.iter().map(|(value, weight)| Ok((fraction(value)?, fraction(weight)?)));
        let field = match self.states {
            [] => Field::Continuous,
            _ => Field::Discrete(states.collect::<Result<_>>()?),
        };
        let mut terms = Vec::new();
        for &(power, coupling, trial, default) in self.terms {
            let mut term = trial.into_iter().fold(Term::new(power, coupling), Term::with_trial);
            if let Some(default) = default {
                term = term.with_default(default.parse::<crate::Exact>()?);
            }
            terms.push(term);
        }
        Model::new(self.name, field, terms)
    }
}

impl FunctionText {
    pub(crate) fn read(&self) -> Result<(Function, Program)> {
        let constants = self.constants.iter().map(|text| fraction(text)).collect::<Result<_>>()?;
        let inputs = self.inputs;
        let program = match self.table {
            [] => {
                Program { inputs, constants, registers: 0, instructions: vec![], outputs: vec![] }
            }
            lines => Program::from_table(inputs, constants, lines)?,
        };
        Ok((self.function, program))
    }
}
