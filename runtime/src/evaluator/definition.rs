//! What an evaluator is made from, whether it was compiled in or generated at run time.
//!
//! Every function of the trial parameters takes the same inputs: κ, then v − p for each trial parameter, any
//! of time, and then the site's ln I₀, mean and central moments. It reads only as many as it needs.

use std::sync::Arc;

use super::function::Function;
use super::potential::Potential;
use super::routines::{Routines, StraightLine};
use super::runnable::Runnable;
use super::summary::LatticeSummary;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::number::Real;
use crate::program::Program;
use crate::site::Site;

/// The parts of an evaluator that do not depend on the precision.
#[derive(Debug)]
pub(super) struct Definition {
    pub model: Model,
    pub lattice: LatticeSummary,
    pub order: usize,
    /// By [`Function::index`]. A function without a program is derived from the first, which
    /// always has its instructions. One with a routine may have only inputs and constants.
    pub programs: Vec<Option<Program>>,
    pub routines: Routines,
    /// Shared by every `f64` evaluator, including those that the optimisers scout with.
    pub doubles: Prepared<f64>,
    pub site: Arc<Site<f64>>,
    pub is_compiled: bool,
    /// Source of version 1 has none, and nor has an expansion that is no block sum.
    pub potential: Option<Potential>,
}

impl Definition {
    pub fn new(
        model: Model,
        lattice: LatticeSummary,
        order: usize,
        given: Vec<(Function, Program)>,
        potential: Option<Potential>,
    ) -> Result<Self> {
        let parameters = model.trial_terms().len();
        let mut programs: Vec<Option<Program>> = Function::all(parameters).map(|_| None).collect();
        for (function, program) in given {
            let has_moments = program.inputs >= model.layout().first_moment() + 2;
            let slot = programs.get_mut(function.index()).filter(|_| has_moments);
            *slot.ok_or(Error::InvalidProgram("a function does not fit the model"))? =
                Some(program);
        }
        if programs[0].as_ref().is_none_or(|kernel| kernel.outputs.len() != order + 2) {
            return Err(Error::InvalidProgram("the table of the free energy is missing"));
        }
        let doubles = prepare(&programs, &Routines::default(), &0.0);
        Ok(Self {
            site: Arc::new(Site::new(&model, &0.0)),
            model,
            lattice,
            order,
            programs,
            doubles,
            routines: Routines::default(),
            is_compiled: false,
            potential,
        })
    }

    pub fn with_code<Code: StraightLine>(mut self) -> Self {
        let functions: Vec<Function> = Function::all(self.model.trial_terms().len()).collect();
        self.routines = Routines::of::<Code>(&functions);
        self.doubles = self.prepare(&0.0);
        self.is_compiled = true;
        self
    }

    /// The program of the free energy, from which every derivative can be had.
    pub fn kernel(&self) -> &Program {
        self.programs[0].as_ref().expect("checked on construction")
    }

    /// The functions in the type and precision of `like`.
    pub fn prepare<T: Real>(&self, like: &T) -> Prepared<T> {
        prepare(&self.programs, &self.routines, like)
    }
}

/// By [`Function::index`]. A function that is missing is derived from the free energy.
pub(super) type Prepared<T> = Arc<[Option<Runnable<T>>]>;

fn prepare<T: Real>(programs: &[Option<Program>], routines: &Routines, like: &T) -> Prepared<T> {
    let runnable = |(index, program): (usize, &Option<Program>)| {
        Runnable::new(program.as_ref()?, routines, index, like)
    };
    programs.iter().enumerate().map(runnable).collect()
}
