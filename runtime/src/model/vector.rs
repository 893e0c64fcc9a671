//! Models whose field has N components, with the source along the first:
//!
//! S = Σ_i (J φ₁ + Σ_a p_a (φ²)^(power a / 2)) − κ Σ_⟨ij⟩ φ_i · φ_j.

use super::{Field, Indexing, Model};
use crate::error::{Error, Result};

/// The unit vectors that have names of their own, by their number of components.
const NAMED: [&str; 4] = ["saw", "ising", "xy", "heisenberg"];

impl Model {
    /// The most components of a field.
    pub const MAX_COMPONENTS: usize = 64;

    fn named_vector(components: usize) -> Self {
        let name = NAMED.get(components).unwrap_or(&"vector");
        Self { components, ..Self::assemble(name, Field::UnitVector, []) }
    }

    /// The XY model of unit vectors in a plane, with parameters `[κ, J]` and `[j]`.
    pub fn xy() -> Self {
        Self::named_vector(2)
    }

    /// The classical Heisenberg model of unit vectors in space, with parameters `[κ, J]` and `[j]`.
    pub fn heisenberg() -> Self {
        Self::named_vector(3)
    }

    /// Self-avoiding walks: the limit N → 0 with φ² = N. It has only zero-field series.
    pub fn saw() -> Self {
        Self::named_vector(0)
    }

    /// Unit vectors of 1 to 64 components. With 1, 2 and 3 these are the Ising, XY and Heisenberg models.
    pub fn vector(components: usize) -> Result<Self> {
        check_count(components)?;
        Ok(if components == 1 { Self::ising() } else { Self::named_vector(components) })
    }

    /// [`vector`](Self::vector) under another name.
    #[doc(hidden)]
    pub fn unit_vector(name: &str, components: usize) -> Result<Self> {
        let name = Self::new(name, Field::UnitVector, [])?.name;
        Ok(Self { name, ..Self::vector(components)? })
    }

    /// The same action for a continuous field of 1 to 64 components. Each power of φ must be even,
    /// and becomes a power of φ · φ.
    ///
    /// ```
    /// use lattice_lde_runtime::Model;
    ///
    /// assert_eq!(Model::phi4().with_components(4)?.label(), "phi4-o4");
    /// assert!(Model::spin1().with_components(2).is_err());
    /// # Ok::<(), lattice_lde_runtime::Error>(())
    /// ```
    pub fn with_components(&self, components: usize) -> Result<Self> {
        if components == self.components {
            return Ok(self.clone());
        }
        check_count(components)?;
        let refuse = |reason: &str| {
            let name = &self.name;
            Err(Error::InvalidModel(format!(
                "{name} cannot have {components} components: {reason}"
            )))
        };
        match self.field {
            Field::Discrete(_) => refuse("its site values are a list of numbers"),
            Field::UnitVector => refuse(&format!("it has {}", self.components)),
            _ if self.terms[1..].iter().any(|term| term.power % 2 == 1) => {
                refuse("it has an odd power of phi")
            }
            Field::Continuous => Ok(Self { components, ..self.clone() }),
        }
    }

    /// The number of components of the field, N. It is 0 for self-avoiding walks.
    #[inline]
    pub fn components(&self) -> usize {
        self.components
    }

    /// The name, followed by `-oN` for N components unless it says so itself, as `xy` does.
    pub fn label(&self) -> String {
        if self.components == 1 || NAMED.get(self.components) == Some(&self.name.as_str()) {
            self.name.clone()
        } else {
            format!("{}-o{}", self.name, self.components)
        }
    }

    /// The order of its moments and cumulants.
    #[doc(hidden)]
    #[inline]
    pub fn indexing(&self) -> Indexing {
        if self.components == 1 { Indexing::Scalar } else { Indexing::Vector }
    }

    /// Refuses a model that exists only at zero field.
    #[doc(hidden)]
    pub fn check_has_source(&self) -> Result<()> {
        match self.components {
            0 => Err(Error::InvalidInput(
                "saw has no site measure, so it has only its series and their extrapolation".into(),
            )),
            _ => Ok(()),
        }
    }

    /// Whether its symmetry can break in this dimension. A continuous one needs more than two
    /// (Mermin and Wagner 1966).
    pub(crate) fn can_order(&self, dimension: usize) -> bool {
        dimension > if self.components > 1 { 2 } else { 1 }
    }

    /// Whether the Goldstone modes of its ordered phase make χ infinite in this dimension.
    pub(crate) fn has_infinite_chi(&self, dimension: usize) -> bool {
        self.components > 1 && dimension <= 4
    }
}

fn check_count(components: usize) -> Result<()> {
    if (1..=Model::MAX_COMPONENTS).contains(&components) {
        Ok(())
    } else {
        Err(Error::InvalidModel(format!(
            "{components} components are outside the limits, 1 to {}",
            Model::MAX_COMPONENTS
        )))
    }
}
