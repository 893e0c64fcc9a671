//! Programs for one series in κ, from the expansions that reach further than an evaluator.

use lattice_lde_runtime::internal::{Indexing, hopping_series};
use lattice_lde_runtime::{HoppingSeries, Model, Number, Series};

use super::lower::lower;
use super::potential::top_moment;
use super::second_moment::in_a_field;
use super::symbol::Trace;
use super::walks;
use super::zero_field::ZeroField;
use crate::error::{Error, Result};
use crate::expansion::{Expansion, ExpansionKind};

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
        let (terms, spans) = &self.isotropic_terms(model.components(), sources);
        if series == Series::Mu2 && spans.is_empty() {
            return Err(Error::InvalidInput(format!(
                "{self} has no distances: its lattice has no positions"
            )));
        }
        let zero_field =
            ZeroField { terms, spans, components: model.components(), order: self.order() };
        let (trace, indexing, top) = (Trace::new(), model.indexing(), zero_field.top_moment());
        let inputs = trace.inputs(1 + indexing.count(top));
        let outputs = zero_field.series(series, &even_moments(&inputs[1..], indexing, top));
        let program = lower(&trace.0.borrow(), &outputs, FEWEST_INPUTS).program;
        Ok(hopping_series(self.fit(model), program, true))
    }

    fn walks_with_time(&self, model: &Model, series: Series) -> Result<HoppingSeries> {
        let (hopping, trace) = (self.terms_along_source(model)?, Trace::new());
        let (indexing, top) = (model.indexing(), self.order() + walks::MOST_SOURCES);
        let inputs = trace.inputs(hopping.bond_inputs + 1 + indexing.count(top));
        let (bonds, of_site) = inputs.split_at(hopping.bond_inputs);
        let outputs =
            walks::series(&hopping, series, bonds, &even_moments(&of_site[1..], indexing, top));
        let program = lower(&trace.0.borrow(), &outputs, bonds.len() + FEWEST_INPUTS).program;
        Ok(hopping_series(model.clone(), program, true))
    }

    /// The series of μ₂/χ² at the ⟨φ⟩ of a lone site, which an estimate of ξ takes.
    #[doc(hidden)]
    pub fn gradient(&self, model: &Model) -> Result<HoppingSeries> {
        self.second_moment(model, true)
    }

    fn second_moment(&self, model: &Model, holds_field: bool) -> Result<HoppingSeries> {
        self.check_serves(ExpansionKind::of_pairs(model))?;
        let (hopping, trace) = (self.hopping_of(model)?, Trace::new());
        let inputs = trace.inputs(1 + hopping.indexing().count(top_moment(&hopping, 1)));
        let outputs = in_a_field(&hopping, &inputs, holds_field);
        let program = lower(&trace.0.borrow(), &outputs, FEWEST_INPUTS).program;
        Ok(hopping_series(self.fit(model), program, false))
    }
}
