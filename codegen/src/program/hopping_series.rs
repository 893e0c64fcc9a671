//! Programs for one series in κ, from the expansions that reach further than an evaluator.

use lattice_lde_runtime::internal::{Indexing, Program, hopping_series};
use lattice_lde_runtime::{HoppingSeries, Model, Number, Series};

use super::lower::lower;
use super::potential::top_moment;
use super::second_moment::in_a_field;
use super::symbol::{Symbol, Trace};
use super::walks;
use super::zero_field::{self, ZeroField};
use crate::error::{Error, Result};
use crate::expansion::{Expansion, ExpansionKind, Hopping};

/// 1/μ₂, ln I₀, the mean and μ₂.
const FEWEST_INPUTS: usize = 4;

/// Those of a site's moments that are along the source, up to the degree `top`, for an even action.
fn even_moments<N: Number>(all: &[N], indexing: Indexing, top: usize) -> Vec<N> {
    let moment = |power: usize| match power % 2 {
        0 => all[indexing.index(power, 0)].clone(),
        _ => all[0].integer(0),
    };
    (0..=top).map(moment).collect()
}

/// From the inputs of the bonds and the moments of one component to the coefficients.
type Coefficients<'f> = dyn for<'t> Fn(&[Symbol<'t>], &[Symbol<'t>]) -> Vec<Symbol<'t>> + 'f;

/// The program of a series that reads the moments of an even action up to the degree `top`.
pub(super) fn of_even_action(
    hopping: &Hopping,
    model: &Model,
    top: usize,
    series: &Coefficients,
) -> Program {
    let indexing = model.indexing();
    of_moments(hopping, indexing.count(top), &|bonds, all| {
        series(bonds, &even_moments(all, indexing, top))
    })
}

/// The program of a series that reads this many moments.
pub(super) fn of_moments(hopping: &Hopping, count: usize, series: &Coefficients) -> Program {
    let trace = Trace::new();
    let inputs = trace.inputs(hopping.bond_inputs + 1 + count);
    let (bonds, of_site) = inputs.split_at(hopping.bond_inputs);
    let outputs = series(bonds, &of_site[1..]);
    lower(&trace.0.borrow(), &outputs, bonds.len() + FEWEST_INPUTS).program
}

impl Expansion {
    /// A model's series at zero field, from an expansion of the kind
    /// [that gives it](ExpansionKind::of_series). One with pairs gives μ₂ for any action and source.
    /// With a time axis an evaluator gives the series, and this serves only walks, from the kind `vector`.
    ///
    /// ```
    /// use lattice_lde_codegen::{Expansion, ExpansionKind, Lattice, Model};
    /// use lattice_lde_runtime::Series;
    ///
    /// let square = Expansion::of_kind(&Lattice::hypercubic(2)?, 5, ExpansionKind::TwoPoint)?;
    /// let walks = square.series(&Model::saw(), Series::Chi)?.coefficients(&[0.0])?;
    /// assert_eq!(walks.iter().map(|count| f64::round(*count)).collect::<Vec<_>>(), [1., 4., 12., 36., 100., 284.]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn series(&self, model: &Model, series: Series) -> Result<HoppingSeries> {
        if series == Series::Mu2 && self.kind().choices().has_all_pairs() {
            return self.second_moment(model, false);
        }
        if series != Series::Mu2 && model.components() == 0 && self.lattice().has_time() {
            return self.walks_with_time(&self.fit(model), series);
        }
        self.check_serves(ExpansionKind::of_series(series))?;
        let sources = if series == Series::Chi4 { 4 } else { 2 };
        let hopping = &self.isotropic_terms(model, sources);
        if series == Series::Mu2 && hopping.spans.is_empty() {
            return Err(Error::InvalidInput(format!(
                "{self} has no distances: its lattice has no positions, or has weights"
            )));
        }
        let top = zero_field::top_moment(self.order());
        let program = of_even_action(hopping, model, top, &|bonds, moments| {
            ZeroField { hopping, bonds }.series(series, moments)
        });
        Ok(hopping_series(self.fit(model), program, true, self.lattice().is_rounded()))
    }

    fn walks_with_time(&self, model: &Model, series: Series) -> Result<HoppingSeries> {
        let hopping = &self.terms_along_source(model)?;
        let program = of_even_action(
            hopping,
            model,
            self.order() + walks::MOST_SOURCES,
            &|bonds, moments| walks::series(hopping, series, bonds, moments),
        );
        Ok(hopping_series(model.clone(), program, true, false))
    }

    /// The series of μ₂/χ² at the ⟨φ⟩ of a lone site, which an estimate of ξ takes.
    #[doc(hidden)]
    pub fn gradient(&self, model: &Model) -> Result<HoppingSeries> {
        self.second_moment(model, true)
    }

    fn second_moment(&self, model: &Model, holds_field: bool) -> Result<HoppingSeries> {
        self.check_serves(ExpansionKind::of_pairs(model))?;
        let hopping = self.hopping_of(model)?;
        let trace = Trace::new();
        let inputs = trace.inputs(1 + hopping.indexing().count(top_moment(&hopping, 1)));
        let outputs = in_a_field(&hopping, &inputs, holds_field);
        let program = lower(&trace.0.borrow(), &outputs, FEWEST_INPUTS).program;
        Ok(hopping_series(self.fit(model), program, false, false))
    }
}
