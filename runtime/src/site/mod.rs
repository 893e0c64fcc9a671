//! Single-site moments. Every model is reduced to the same list: ln I₀, the mean M = ⟨φ⟩₀, and the
//! central moments μ_p = ⟨(φ − M)^p⟩₀ for p = 2, 3, … A vector field has [more](vector).

mod bessel;
mod discrete;
mod fractions;
mod grid;
mod invert;
mod kinked;
mod lanes;
mod nodes;
mod perturb;
mod plane;
mod quadrature;
mod radial;
mod radial_series;
mod slices;
mod span;
mod sphere;
mod vector;
mod vector_lanes;

use discrete::States;
pub use fractions::exact_moments;
use grid::Polynomial;
pub(crate) use kinked::{KinkedAction, KinkedNode};
pub(crate) use lanes::SiteInLanes;
pub use perturb::{extra_moments, insert_operator, operator_about, perturb};

use crate::error::{Error, Result};
use crate::model::{Field, Indexing, Model};
use crate::number::{Elementary, Real, with_features};

const MAX_MOMENT: usize = 1000;

/// A model's site measure in one number type.
#[derive(Clone, Debug)]
pub(crate) enum Site<E> {
    Discrete(States<E>),
    /// The power of each term.
    Continuous(Vec<usize>),
    /// The same with several components. A unit vector has only the source term.
    Vector {
        components: usize,
        powers: Vec<usize>,
    },
}

impl<E: Elementary> Site<E> {
    #[inline(always)]
    fn potential(powers: &[usize], couplings: &[E]) -> Polynomial<E> {
        let mut potential = Polynomial::new();
        for (&power, coupling) in powers.iter().zip(couplings) {
            while potential.len() < power {
                potential.push(coupling.real(0.0));
            }
            potential.push(coupling.clone());
        }
        potential
    }
}

impl<T: Real> Site<T> {
    pub fn new(model: &Model, like: &T) -> Self {
        let powers = model.terms().iter().map(|term| term.power()).collect();
        match (model.field(), model.components()) {
            (Field::Discrete(states), _) => {
                Self::Discrete(States::new(states, model.terms(), like))
            }
            (_, 1) => Self::Continuous(powers),
            (_, components) => Self::Vector { components, powers },
        }
    }

    pub fn indexing(&self) -> Indexing {
        if matches!(self, Self::Vector { .. }) { Indexing::Vector } else { Indexing::Scalar }
    }

    /// ln I₀, the mean and the central moments of φ₁ alone, up to the power `top` ≥ 2.
    pub fn along(&self, couplings: &[T], j: &T, top: usize) -> Result<Vec<T>> {
        let indexing = self.indexing();
        let all = self.moments_at(couplings, j, indexing.count(top))?;
        Ok(match indexing {
            Indexing::Scalar => all,
            Indexing::Vector => (0..=top).map(|p| all[indexing.index(p, 0)].clone()).collect(),
        })
    }

    /// Fills `moments`, of length two or more, for one coupling to each term.
    #[inline]
    pub fn moments(&self, couplings: &[T], moments: &mut [T]) -> Result<()> {
        match self {
            Self::Discrete(states) if states.scratch_len() == 0 => {
                with_features(
                    &couplings[0],
                    #[inline(always)]
                    || states.moments(couplings, &mut [], moments),
                );
                Ok(())
            }
            Self::Discrete(states) => {
                couplings[0].with_scratch(states.scratch_len(), |scratch| {
                    with_features(
                        &couplings[0],
                        #[inline(always)]
                        || states.moments(couplings, scratch, moments),
                    );
                });
                Ok(())
            }
            Self::Continuous(powers) => {
                let terms = self.check_normalisable(couplings)?;
                let potential = Self::potential(powers, &couplings[..terms]);
                if T::as_doubles(&potential, moments).is_some_and(lanes::moments_across_nodes) {
                    Ok(())
                } else {
                    quadrature::moments(&potential, moments)
                }
            }
            Self::Vector { components, powers } => {
                let terms = self.check_normalisable(couplings)?;
                let potential = Self::potential(powers, &couplings[..terms]);
                let in_slices = |(potential, moments)| {
                    vector_lanes::moments_across_slices(*components, potential, moments)
                };
                if T::as_doubles(&potential, moments).is_some_and(in_slices) {
                    Ok(())
                } else {
                    vector::moments(*components, &potential, moments)
                }
            }
        }
    }

    /// Returns the number of terms up to the highest that is not zero.
    #[inline]
    pub fn check_normalisable(&self, couplings: &[T]) -> Result<usize> {
        match self {
            Self::Discrete(_) => Ok(couplings.len()),
            Self::Vector { powers, .. } if powers.len() == 1 => Ok(1),
            Self::Continuous(powers) | Self::Vector { powers, .. } => {
                check_top_term(couplings, |term| powers[term])
            }
        }
    }
}

#[inline]
fn check_top_term<T: Real>(couplings: &[T], power: impl Fn(usize) -> usize) -> Result<usize> {
    match couplings.iter().rposition(|coupling| coupling.sign() != 0) {
        Some(top) if power(top).is_multiple_of(2) && couplings[top].sign() > 0 => Ok(top + 1),
        Some(top) => Err(Error::NotNormalisable(format!(
            "its highest term, {} phi^{}, is not bounded below",
            couplings[top].to_f64(),
            power(top)
        ))),
        None => Err(Error::NotNormalisable("all its couplings are zero".into())),
    }
}

/// Refuses couplings, one for each term, at which the site integral diverges.
pub fn check_normalisable<T: Real>(model: &Model, couplings: &[T]) -> Result<()> {
    if *model.field() == Field::Continuous {
        check_top_term(couplings, |term| model.terms()[term].power())?;
    }
    Ok(())
}

/// The moments of one site under the weight exp(−Σ_a c_a φ^(power a)). For a vector field, they
/// are those of the component along the source.
///
/// ```
/// use lattice_lde_runtime::{Model, Moments};
///
/// // ∫ exp(−φ²) dφ = √π, with variance 1/2.
/// let moments = Moments::new(&Model::phi4(), &[0.0, 1.0, 0.0], 2)?;
/// assert!((moments.integrals()[0] - std::f64::consts::PI.sqrt()).abs() < 1e-15);
/// assert!((moments.central()[2] - 0.5).abs() < 1e-15);
/// # Ok::<(), lattice_lde_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Moments<T> {
    ln_normalisation: T,
    mean: T,
    central: Vec<T>,
}

impl<T: Real> Moments<T> {
    /// The moments up to the power `top`, at most 1000, with one coupling for each term of the
    /// model. They have the precision of the first coupling.
    pub fn new(model: &Model, couplings: &[T], top: usize) -> Result<Self> {
        model.check_has_source()?;
        if couplings.len() != model.terms().len() || !couplings.iter().all(Real::is_finite) {
            let count = model.terms().len();
            return Err(Error::InvalidInput(format!(
                "{} needs {count} finite couplings",
                model.name()
            )));
        }
        if top > MAX_MOMENT {
            return Err(Error::InvalidInput(format!("the limit is {MAX_MOMENT} moments")));
        }
        let zero = couplings[0].real(0.0);
        let couplings: Vec<T> = couplings.iter().map(|coupling| zero.plus(coupling)).collect();
        let mut central = Site::new(model, &zero).along(&couplings, &couplings[0], top.max(2))?;
        if !central.iter().all(Real::is_finite) {
            return Err(Error::OutOfRange("a site moment overflows the number type".into()));
        }
        let ln_normalisation = std::mem::replace(&mut central[0], zero.real(1.0));
        let mean = std::mem::replace(&mut central[1], zero);
        central.truncate(top + 1);
        Ok(Self { ln_normalisation, mean, central })
    }

    /// ln I₀.
    pub fn ln_normalisation(&self) -> &T {
        &self.ln_normalisation
    }

    /// ⟨φ⟩.
    pub fn mean(&self) -> &T {
        &self.mean
    }

    /// ⟨(φ − ⟨φ⟩)^p⟩ for p = 0, 1, …
    pub fn central(&self) -> &[T] {
        &self.central
    }

    /// ⟨φ^p⟩ for p = 0, 1, …
    pub fn raw(&self) -> Vec<T> {
        let mut row = self.central.clone();
        let mut raw = Vec::new();
        // Each pass trades one factor of φ − ⟨φ⟩ for φ.
        while let Some(first) = row.first() {
            raw.push(first.clone());
            row = row.windows(2).map(|pair| pair[0].clone() * &self.mean + &pair[1]).collect();
        }
        raw
    }

    /// The integrals I_p = I₀ ⟨φ^p⟩ for p = 0, 1, … They overflow long before the moments do.
    pub fn integrals(&self) -> Vec<T> {
        let normalisation = self.ln_normalisation.exp();
        self.raw().into_iter().map(|moment| moment * &normalisation).collect()
    }
}
