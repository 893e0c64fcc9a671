//! The quantities that have an expansion, and the generated functions that give them.

/// A quantity with an explicit expansion in δ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The free energy per site, f^(R).
    FreeEnergy,
    /// ⟨φ⟩ = ∂f/∂J.
    Phi,
    /// χ = −∂²f/∂J².
    Chi,
}

impl Quantity {
    /// `f`, `phi` or `chi`.
    pub fn name(self) -> &'static str {
        match self {
            Self::FreeEnergy => "f",
            Self::Phi => "phi",
            Self::Chi => "chi",
        }
    }

    pub(super) fn function(self) -> Function {
        match self {
            Self::FreeEnergy => Function::FreeEnergy,
            Self::Phi => Function::Phi,
            Self::Chi => Function::Chi,
        }
    }
}

/// A generated function. Emitted source lists those that it has, and the runtime derives the
/// others from the free energy, so this list can grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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
    /// The position of the function in [`all`](Self::all).
    pub(super) fn index(self) -> usize {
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
