//! The ordinary hopping series: at v = p and κ = 1, the term of order n in δ is the coefficient of κⁿ.

use num_rational::BigRational;
use num_traits::{One, Zero};

use crate::error::{Error, Result};
use crate::evaluator::{Evaluator, Functional, Probe};
use crate::model::Inputs;
use crate::number::{Exact, Real};
use crate::program::Flat;
use crate::site::exact_moments;

/// A quantity that has a series in κ: a derivative of ln Z / N by the source, or μ₂.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Series {
    /// ln Z / N itself.
    LnZ,
    /// The second derivative, χ.
    Chi,
    /// The fourth derivative, χ₄.
    Chi4,
    /// The second moment Σ_x |x|² ⟨φ₁(0) φ₁(x)⟩ of the connected correlation, in units of the
    /// shortest bond. An evaluator knows no distances, so this takes a [`HoppingSeries`](crate::HoppingSeries).
    Mu2,
}

impl Series {
    /// `lnz`, `chi`, `chi4` or `mu2`.
    pub fn name(self) -> &'static str {
        match self {
            Self::LnZ => "lnz",
            Self::Chi => "chi",
            Self::Chi4 => "chi4",
            Self::Mu2 => "mu2",
        }
    }
}

impl<T: Real> Evaluator<T> {
    fn series_probe(&self, series: Series) -> Result<Probe> {
        let derivatives = match series {
            Series::LnZ => 0,
            Series::Chi => 2,
            Series::Chi4 => 4,
            Series::Mu2 => {
                return Err(Error::InvalidInput(
                    "an evaluator knows no distances: take mu2 from an expansion or a system"
                        .into(),
                ));
            }
        };
        let whole = Functional::by_source(derivatives, vec![1; self.order() + 1]);
        Ok(self.probe((0..=self.order()).map(|n| whole.orders(n..=n)).collect()))
    }

    /// The coefficients of κ⁰ … κ^R at these couplings, which start with J and end with any
    /// parameters of the bonds.
    #[inline(never)]
    pub fn series(&self, series: Series, couplings: &[T]) -> Result<Vec<T>> {
        let physical = self.model().layout().physical(&self.zero().real(1.0), couplings);
        self.measure(
            &self.series_probe(series)?,
            &physical,
            &self.model().physical_trial(&physical),
        )
    }

    /// The coefficients as fractions, if the site moments are fractions, and r and e^μ too.
    /// ln I₀ never is one, so the first coefficient of ln Z is left as zero.
    pub fn exact_series(
        &self,
        series: Series,
        couplings: &[Exact],
    ) -> Result<Option<Vec<BigRational>>> {
        let model = self.model();
        let probe = self.series_probe(series)?;
        let rounded: Vec<T> = couplings.iter().map(|value| value.to_real(self.bits())).collect();
        self.check_physical(&model.layout().physical(self.zero(), &rounded))?;
        let kinds = model.layout().kinds();
        let count = (self.probe_inputs(&probe) - model.layout().first_moment()) / kinds;
        let physical = model.layout().physical(&0.into(), couplings);
        let moments = exact_moments(model, model.layout().couplings(&physical), count);
        let bonds =
            model.layout().exact_bond_inputs(&physical).filter(|_| !self.lattice().is_rounded());
        let Some((moments, bonds)) = moments.zip(bonds) else { return Ok(None) };
        let inputs = Inputs {
            kappa: &BigRational::one(),
            differences: &vec![BigRational::zero(); model.trial_terms().len()],
            bonds: &bonds,
            moments: &moments.iter().flat_map(|each| vec![each.clone(); kinds]).collect::<Vec<_>>(),
        };
        Ok(Some(probe.run(&Flat::new(self.kernel()), &self.kernel().constants, &inputs.joined())))
    }

    /// κ_c = c_(R−1) / c_R from the series of χ, if that is a fraction.
    pub fn exact_critical_kappa(&self, couplings: &[Exact]) -> Result<Option<BigRational>> {
        let chi =
            self.exact_series(Series::Chi, couplings)?.filter(|chi| !chi[self.order()].is_zero());
        Ok(chi.map(|chi| &chi[self.order() - 1] / &chi[self.order()]))
    }
}
