//! What the optimisers give.

use crate::scheme::Kind;
use crate::warning::Warning;

/// An optimised state.
///
/// A derivative of the optimised f is infinite at a critical point, and NaN where the scheme's
/// solution does not move smoothly with the parameter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution<T> {
    /// All the trial parameters, varied or not.
    pub trial: Vec<T>,
    /// The free energy per site.
    pub f: T,
    /// The explicit ⟨φ⟩.
    pub phi: T,
    /// The explicit χ.
    pub chi: T,
    /// df/dJ of the optimised f.
    pub phi_diff: T,
    /// −d²f/dJ² of the optimised f.
    pub chi_diff: T,
    /// df/dκ of the optimised f: minus the sum of ⟨φ_i φ_j⟩ over the bonds, per site.
    pub energy: T,
    /// −κ² d²f/dκ² of the optimised f.
    pub specific_heat: T,
    /// −df/dμ of the optimised f, if the system has a chemical potential.
    pub density: Option<T>,
    /// The truncation estimate for f: the summed sizes of its last two terms.
    pub error: T,
    /// The nature of the point.
    pub kind: Kind,
    /// Reasons to distrust it.
    pub warnings: Vec<Warning>,
}
