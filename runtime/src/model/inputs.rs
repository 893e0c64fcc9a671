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
    /// For each kind of site, the source at which it has the mean m when alone.
    pub sources: &'a [N],
    /// 1/μ₂ of each kind, since generated code does not divide.
    pub inverse_variances: &'a [N],
    /// As in [`Inputs`].
    pub bonds: &'a [N],
    /// As in [`Inputs`].
    pub moments: &'a [N],
}

impl<'a, N> PotentialInputs<'a, N> {
    /// The number of inputs, with this many moments on each kind of site.
    pub fn count(moments: usize, kinds: usize, bonds: usize) -> usize {
        1 + bonds + kinds * (2 + moments)
    }

    /// The number of moments on each kind of site, among this many inputs.
    pub(crate) fn moment_count(inputs: usize, kinds: usize, bonds: usize) -> usize {
        inputs.saturating_sub(Self::count(0, kinds, bonds)) / kinds
    }

    /// Names the parts of the inputs.
    pub fn split(inputs: &'a [N], kinds: usize, bonds: usize) -> Self {
        let (sources, rest) = inputs[1..].split_at(kinds);
        let (inverse_variances, rest) = rest.split_at(kinds);
        let (bonds, moments) = rest.split_at(bonds);
        Self { kappa: &inputs[0], sources, inverse_variances, bonds, moments }
    }

    /// The inputs as a generated function takes them.
    pub(crate) fn joined(&self) -> Vec<N>
    where
        N: Clone,
    {
        let kappa = std::slice::from_ref(self.kappa);
        [kappa, self.sources, self.inverse_variances, self.bonds, self.moments].concat()
    }
}

/// The moments on one of this many kinds of site, from those of all.
pub fn moments_of_kind<N: Clone>(moments: &[N], kind: usize, kinds: usize) -> Vec<N> {
    moments.iter().skip(kind).step_by(kinds).cloned().collect()
}

/// The moments of all kinds of site as one list.
pub(crate) fn interleaved<N: Clone>(kinds: &[Vec<N>]) -> Vec<N> {
    let mut moments = Vec::new();
    for index in 0..kinds[0].len() {
        moments.extend(kinds.iter().map(|own| own[index].clone()));
    }
    moments
}
