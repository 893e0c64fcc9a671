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

/// A generated function. Emitted source lists those that it has, so this list can grow. The
/// runtime derives a missing function of the trial parameters from the free energy.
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
    /// The effective potential Γ(m), then its terms.
    Potential,
    /// The equation of state J(m), then its terms.
    Source,
}

impl Function {
    /// The functions of ⟨φ⟩.
    pub const OF_POTENTIAL: [Self; 2] = [Self::Potential, Self::Source];

    /// The position of the function in [`all`](Self::all) or in [`OF_POTENTIAL`](Self::OF_POTENTIAL).
    pub(super) fn index(self) -> usize {
        match self {
            Self::FreeEnergy | Self::Potential => 0,
            Self::Phi | Self::Source => 1,
            Self::Chi => 2,
            Self::Hessian(parameters) => 2 + parameters,
        }
    }

    /// Every function of this many trial parameters.
    pub fn all(trial_parameters: usize) -> impl Iterator<Item = Self> {
        let hessians = (1..=trial_parameters).map(Self::Hessian);
        [Self::FreeEnergy, Self::Phi, Self::Chi].into_iter().chain(hessians)
    }
}
