//! The inputs of the generated functions, in [their order](super::layout).

/// The inputs of a generated function, by name.
pub struct Inputs<'a, N> {
    /// The hopping parameter.
    pub kappa: &'a N,
    /// v − p for each trial parameter.
    pub differences: &'a [N],
    /// The hopping of each class of bonds that is not fixed, and then any mixed one.
    pub bonds: &'a [N],
    /// ln I₀, the mean, and then the central moments. For one component, μ_p is at position p.
    pub moments: &'a [N],
}

impl<'a, N> Inputs<'a, N> {
    /// The number of inputs before the moments.
    #[inline]
    pub fn parameter_count(trial_parameters: usize, bonds: usize) -> usize {
        1 + trial_parameters + bonds
    }

    /// Names the parts of the inputs of a model with this many trial parameters, and this many of the bonds.
    pub fn split(inputs: &'a [N], trial_parameters: usize, bonds: usize) -> Self {
        let (parameters, moments) = inputs.split_at(Self::parameter_count(trial_parameters, bonds));
        let (differences, bonds) = parameters[1..].split_at(trial_parameters);
        Self { kappa: &parameters[0], differences, bonds, moments }
    }

    /// The inputs as a generated function takes them.
    pub fn joined(&self) -> Vec<N>
    where
        N: Clone,
    {
        [std::slice::from_ref(self.kappa), self.differences, self.bonds, self.moments].concat()
    }

    /// The moments on one of this many kinds of site.
    pub fn moments_of(&self, kind: usize, kinds: usize) -> Vec<N>
    where
        N: Clone,
    {
        self.moments.iter().skip(kind).step_by(kinds).cloned().collect()
    }

    /// ln I₀.
    pub fn ln_i0(&self) -> &'a N {
        &self.moments[0]
    }

    /// ⟨φ⟩₀.
    pub fn mean(&self) -> &'a N {
        &self.moments[1]
    }
}

/// The inputs of the generated Γ(m) and J(m), by name.
pub struct PotentialInputs<'a, N> {
    /// The hopping parameter.
    pub kappa: &'a N,
    /// The source at which a lone site has the mean m.
    pub j: &'a N,
    /// 1/μ₂, since generated code does not divide.
    pub inverse_variance: &'a N,
    /// As in [`Inputs`].
    pub bonds: &'a [N],
    /// As in [`Inputs`].
    pub moments: &'a [N],
}

impl<'a, N> PotentialInputs<'a, N> {
    const PARAMETERS: usize = 3;

    /// The number of inputs up to the central moment of this order, with this many of the bonds.
    pub fn count(top_moment: usize, bonds: usize) -> usize {
        Self::PARAMETERS + bonds + top_moment + 1
    }

    /// The number of moments among this many inputs.
    pub(crate) fn moment_count(inputs: usize, bonds: usize) -> usize {
        inputs.saturating_sub(Self::PARAMETERS + bonds)
    }

    /// Names the parts of the inputs.
    pub fn split(inputs: &'a [N], bonds: usize) -> Self {
        let (kappa, j, inverse_variance) = (&inputs[0], &inputs[1], &inputs[2]);
        let (bonds, moments) = inputs[Self::PARAMETERS..].split_at(bonds);
        Self { kappa, j, inverse_variance, bonds, moments }
    }

    /// The inputs as a generated function takes them.
    pub(crate) fn joined(&self) -> Vec<N>
    where
        N: Clone,
    {
        let first = [self.kappa.clone(), self.j.clone(), self.inverse_variance.clone()];
        [&first, self.bonds, self.moments].concat()
    }

    /// ln I₀.
    pub fn ln_i0(&self) -> &'a N {
        &self.moments[0]
    }

    /// ⟨φ⟩₀, which is m.
    pub fn mean(&self) -> &'a N {
        &self.moments[1]
    }
}
