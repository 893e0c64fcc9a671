//! κ_c as a formula in the dimension, in e^(−α), or in both.

use lattice_lde_codegen::{Formula, critical_kappa_in_dimension};
use lattice_lde_runtime::Exact;
use lattice_lde_runtime::internal::{Layout, check_symmetric};

use super::critical::formula_row;
use crate::system::calculation::{Answer, Calculation, Need, Question};
use crate::system::error::{Error, Result, refuse};
use crate::system::parameters::Parameters;
use crate::system::point::Point;
use crate::system::precision::Precision;
use crate::system::row::Row;
use crate::system::system::System;
use crate::system::value::Value;

/// The digits of an input that has no end.
const INPUT_DIGITS: usize = 40;

/// κ_c with some parameters left as symbols. The precision has no bearing on it.
#[derive(Clone, Copy, Debug)]
pub struct CriticalFormula {
    in_dimension: bool,
    in_alpha: bool,
    has_latex: bool,
}

impl CriticalFormula {
    /// A formula in d, up to order 13. The lattice must be hypercubic, of any dimension.
    pub const IN_DIMENSION: Self = Self { in_dimension: true, in_alpha: false, has_latex: false };
    /// A formula in e^(−α) for spin-1, up to order 16.
    pub const IN_ALPHA: Self = Self { in_dimension: false, in_alpha: true, has_latex: false };
    /// A formula in both, up to order 13.
    pub const IN_BOTH: Self = Self { in_dimension: true, in_alpha: true, has_latex: false };

    /// Whether a table gets the formula in LaTeX too.
    pub fn latex(self, has_latex: bool) -> Self {
        Self { has_latex, ..self }
    }

    /// The name of the coupling that is left as a symbol.
    fn symbol<'a>(&self, system: &'a System) -> Option<&'a str> {
        let quadratic = system.model().terms().iter().find(|term| term.power() == 2);
        quadratic.filter(|_| self.in_alpha).map(|term| term.coupling())
    }

    fn couplings<'a>(&self, point: &'a Point) -> Option<&'a [Exact]> {
        (!self.in_alpha).then(|| point.couplings())
    }
}

impl Question for CriticalFormula {
    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        if !system.lattice().summary().is_plain() {
            return refuse("formulas take no time axis, weighted bonds or inequivalent sites");
        }
        if self.in_dimension && (!system.lattice().is_hypercubic() || system.expansions().is_file())
        {
            return refuse("a formula in d takes the hypercubic lattice, and no expansion file");
        }
        let mut given = given.clone();
        if let Some(name) = self.symbol(system) {
            if given.get(name).is_some() {
                return Err(Error::SolvedFor(name.into()));
            }
            given = given.with(name, 1)?;
        }
        let point = Point::physical(system, &given, Some(Layout::KAPPA))?;
        check_symmetric(system.model(), &point.physical_at::<f64>(53), &[])?;
        let couplings = self.couplings(&point);
        Formula::check_critical(system.model(), couplings, self.in_dimension, system.order())?;
        Ok(point)
    }

    fn need(&self, _: &Point) -> Need {
        if self.in_dimension { Need::Nothing } else { Need::Expansion }
    }

    fn inputs(&self, point: &Point, _: Precision) -> Row {
        let mut row = point.system.row();
        if self.in_dimension {
            row.replace("dim", "d".into());
        }
        for (term, value) in point.system.model().terms().iter().zip(point.couplings()) {
            row = if self.symbol(point.system) == Some(term.coupling()) {
                row.with_parameter(term.coupling(), "alpha")
            } else {
                row.with_parameter(term.coupling(), Value::typed(value, INPUT_DIGITS))
            };
        }
        row
    }
}

impl Calculation for CriticalFormula {
    type Output = Formula;

    fn answer(&self, point: &Point, _: Precision) -> Result<Answer<Formula>> {
        let system = point.system;
        let formula = if self.in_dimension {
            critical_kappa_in_dimension(system.model(), self.couplings(point), system.order())?
        } else {
            system.critical_in_alpha()?
        };
        Ok(formula.into())
    }

    fn rows(&self, formula: &Answer<Formula>) -> Vec<Row> {
        vec![formula_row(formula, self.has_latex)]
    }
}
