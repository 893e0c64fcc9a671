//! What emitted source calls to put its evaluator together.
//!
//! Source gives its parts by method calls, so that a later release can add parts without breaking
//! the files of an earlier one.

use super::Evaluator;
use super::definition::Definition;
use super::function::Function;
use super::potential::Potential;
use super::routines::{Routines, StraightLine};
use super::summary::LatticeSummary;
use crate::error::{Error, Result};
use crate::model::{BondClass, BondCoupling, Field, Model, SiteKind, Term};
use crate::number::Exact;
use crate::program::Program;

type Text = &'static str;

/// The parts of an evaluator, as emitted source of version 2 spells them.
#[derive(Clone, Debug)]
#[must_use]
pub struct Parts {
    model: Text,
    lattice: LatticeSummary,
    order: usize,
    states: &'static [(Text, Text)],
    components: usize,
    is_unit_vector: bool,
    terms: Vec<(usize, Text, Option<Text>, Option<Text>)>,
    classes: Vec<(Option<Text>, Option<Text>, [Text; 2])>,
    kinds: Vec<SiteKind>,
    is_rounded: bool,
    functions: Vec<FunctionText>,
}

impl Parts {
    /// A continuous field with only its source term, and no functions.
    pub fn new(model: Text, lattice: LatticeSummary, order: usize) -> Self {
        let (terms, functions) = (Vec::new(), Vec::new());
        Self {
            model,
            lattice,
            order,
            states: &[],
            components: 1,
            is_unit_vector: false,
            terms,
            classes: Vec::new(),
            kinds: Vec::new(),
            is_rounded: false,
            functions,
        }
    }

    /// Makes the field discrete, with these values and weights.
    pub fn states(self, states: &'static [(Text, Text)]) -> Self {
        Self { states, ..self }
    }

    /// Gives the continuous field this many components.
    pub fn components(self, components: usize) -> Self {
        Self { components, ..self }
    }

    /// Makes the field a unit vector of this many components.
    pub fn unit_vector(self, components: usize) -> Self {
        Self { components, is_unit_vector: true, ..self }
    }

    /// Adds a term to the site action.
    pub fn term(
        mut self,
        power: usize,
        coupling: Text,
        trial: Option<Text>,
        default: Option<Text>,
    ) -> Self {
        self.terms.push((power, coupling, trial, default));
        self
    }

    /// Adds a class of weighted bonds, with the name and the default of its coupling, and its
    /// strength and size.
    pub fn bond_class(
        mut self,
        name: Option<Text>,
        default: Option<Text>,
        sums: [Text; 2],
    ) -> Self {
        self.classes.push((name, default, sums));
        self
    }

    /// Adds a kind of site of a weighted lattice, of which the cell has `count`.
    pub fn site_kind(mut self, name: Text, count: usize) -> Self {
        self.kinds.push(SiteKind { name: name.into(), count });
        self
    }

    /// Marks the sums over the weights as rounded.
    pub fn rounded(self) -> Self {
        Self { is_rounded: true, ..self }
    }

    /// Adds a function. Earlier source leaves out the table of one that exists as code.
    pub fn function(
        mut self,
        function: Function,
        inputs: usize,
        constants: &'static [Text],
        table: &'static [Text],
    ) -> Self {
        self.functions.push(FunctionText { function, inputs, constants, table });
        self
    }

    /// The evaluator.
    pub fn evaluator<Code: StraightLine>(self) -> Result<Evaluator> {
        let (of_potential, of_trial): (Vec<FunctionText>, Vec<FunctionText>) =
            self.functions.iter().partition(|text| Function::OF_POTENTIAL.contains(&text.function));
        let programs = of_trial.iter().map(FunctionText::read).collect::<Result<_>>()?;
        let lattice = self.read_lattice()?;
        let model = lattice.fit(&self.read_model()?);
        let potential = (!of_potential.is_empty()).then(|| {
            let program = move |function| {
                let text = of_potential.iter().find(|text| text.function == function);
                Ok(text.ok_or(Error::InvalidProgram("a function is missing"))?.read()?.1)
            };
            let routines = Routines::of::<Code>(&Function::OF_POTENTIAL);
            Potential::new(model.clone(), lattice.clone(), self.order, routines, program)
        });
        let definition = Definition::new(model, lattice, self.order, programs, potential)?;
        Ok(Evaluator::new(definition.with_code::<Code>()))
    }

    fn read_lattice(&self) -> Result<LatticeSummary> {
        if self.classes.is_empty() {
            return Ok(self.lattice.clone());
        }
        let mut classes = Vec::new();
        for &(name, default, [strength, size]) in &self.classes {
            let default = default.map(str::parse).transpose()?;
            let coupling =
                name.map_or(BondCoupling::Fixed, |name| BondCoupling::Named(name.into(), default));
            classes.push(BondClass {
                coupling,
                strength: fraction(strength)?,
                size: fraction(size)?,
            });
        }
        Ok(self.lattice.clone().with_weights(classes, self.kinds.clone(), self.is_rounded))
    }

    fn read_model(&self) -> Result<Model> {
        if self.is_unit_vector {
            return Model::unit_vector(self.model, self.components);
        }
        let mut states = Vec::new();
        for (value, weight) in self.states {
            states.push((fraction(value)?, fraction(weight)?));
        }
        let mut terms = Vec::new();
        for &(power, coupling, trial, default) in &self.terms {
            let mut term = Term::new(power, coupling);
            if let Some(trial) = trial {
                term = term.with_trial(trial);
            }
            if let Some(default) = default {
                term = term.with_default(default.parse::<Exact>()?);
            }
            terms.push(term);
        }
        let field = if states.is_empty() { Field::Continuous } else { Field::Discrete(states) };
        Model::new(self.model, field, terms)?.with_components(self.components)
    }
}

fn fraction(text: &str) -> Result<num_rational::BigRational> {
    text.parse().map_err(|_| Error::InvalidProgram("a constant is not a fraction"))
}

/// A model as source of version 1 spells it. That source names every field, so none can be added.
#[derive(Clone, Copy, Debug)]
pub struct ModelText {
    /// The name.
    pub name: Text,
    /// Each site value and its weight, or none for a continuous field.
    pub states: &'static [(Text, Text)],
    /// The power, coupling, trial parameter and default of each term after the source.
    pub terms: &'static [(usize, Text, Option<Text>, Option<Text>)],
}

/// A function as source of version 1 spells it. No field can be added to this either.
#[derive(Clone, Copy, Debug)]
pub struct FunctionText {
    /// Which function it is.
    pub function: Function,
    /// The number of inputs.
    pub inputs: usize,
    /// The constants, as fractions.
    pub constants: &'static [Text],
    /// The lines of its table, or none if it exists as code alone.
    pub table: &'static [Text],
}

impl FunctionText {
    fn read(&self) -> Result<(Function, Program)> {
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

/// The evaluator of source of version 1.
pub fn compiled<Code: StraightLine>(
    model: &ModelText,
    lattice: LatticeSummary,
    order: usize,
    functions: &[FunctionText],
) -> Result<Evaluator> {
    let parts = Parts::new(model.name, lattice, order).states(model.states);
    Parts { terms: model.terms.into(), functions: functions.into(), ..parts }.evaluator::<Code>()
}
