//! Where each parameter stands in the slices that evaluators take. Only this and `inputs` know that.
//!
//! ```text
//! physical   κ, J, then the other couplings by rising power, [those of the bonds], [r, μ]
//! trial      j, then the other trial couplings by rising power, [offsets of j], [q, p]
//! inputs     κ, each v − p, [the bonds], ln I₀, the mean, μ₂, μ₃, …
//!  of Γ(m)   κ, j, 1/μ₂, [the bonds], ln I₀, the mean, μ₂, μ₃, …
//! ```
//!
//! A vector field has [more moments](super::legs) after μ₂. [A time axis](super::time) has r and the
//! input c, and for two components μ and s. With several kinds of site, each moment stands once for
//! each kind before the next moment follows, and so do the j and 1/μ₂ of Γ.

use num_rational::BigRational;

use super::bonds::{BondClass, BondCoupling, SiteKind};
use super::inputs::Inputs;
use super::time::{TimeParameter, exact_time_bond, fill_time_bond};
use crate::error::{Error, Result};
use crate::number::{Elementary, Exact, Real};

const FIRST_COUPLING: usize = 1;
const DEFAULT_EXPONENT: i64 = 3;

/// What a trial parameter does in the trial action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It stands in for a physical coupling.
    Coupling {
        /// The number of that coupling's term.
        term: usize,
        /// The power of φ that it multiplies.
        power: usize,
    },
    /// It is the trial source on the sites of this kind, less j. Its physical value is 0.
    Offset(usize),
    /// It is q in q|φ|^p, whose physical value is 0.
    Amplitude,
    /// It is p in q|φ|^p.
    Exponent,
}

impl Role {
    /// Whether φ → −φ reverses the parameter.
    pub fn is_odd(self) -> bool {
        match self {
            Self::Coupling { power, .. } => power % 2 == 1,
            Self::Offset(_) => true,
            Self::Amplitude | Self::Exponent => false,
        }
    }
}

/// The names, defaults and positions of a model's parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    physical_names: Vec<String>,
    defaults: Vec<Option<Exact>>,
    trial_names: Vec<String>,
    roles: Vec<Role>,
    /// The term of each trial parameter that has one.
    trial_terms: Vec<usize>,
    /// How many of those are the model's own, and no offsets.
    own_trials: usize,
    /// Where the site's couplings end, and where the named ones of the bonds do.
    first_of_bonds: usize,
    first_of_time: usize,
}

impl Layout {
    /// The position of κ among the physical parameters.
    pub const KAPPA: usize = 0;
    /// The position of J among the physical parameters.
    pub const SOURCE: usize = FIRST_COUPLING;
    /// The position of j among the trial parameters, and among the varied ones.
    pub const J: usize = 0;

    pub(super) fn new(default_kappa: Option<Exact>) -> Self {
        Self {
            physical_names: vec!["kappa".into()],
            defaults: vec![default_kappa],
            trial_names: Vec::new(),
            roles: Vec::new(),
            trial_terms: Vec::new(),
            own_trials: 0,
            first_of_bonds: FIRST_COUPLING,
            first_of_time: FIRST_COUPLING,
        }
    }

    pub(super) fn add_term(
        &mut self,
        power: usize,
        coupling: &str,
        default: Option<Exact>,
        trial: Option<&str>,
    ) {
        let term = self.physical_names.len() - FIRST_COUPLING;
        self.physical_names.push(coupling.into());
        self.defaults.push(default);
        self.first_of_bonds += 1;
        self.first_of_time += 1;
        if let Some(name) = trial {
            self.trial_names.push(name.into());
            self.roles.push(Role::Coupling { term, power });
            self.trial_terms.push(term);
            self.own_trials += 1;
        }
    }

    /// The layout with the parameters of these bonds and kinds of site, in place of any that it has.
    pub(super) fn with_lattice(
        &self,
        classes: &[BondClass],
        kinds: &[SiteKind],
        components: usize,
    ) -> Self {
        let mut layout = self.clone();
        layout.physical_names.truncate(self.first_of_bonds);
        layout.defaults.truncate(self.first_of_bonds);
        layout.first_of_time = self.first_of_bonds;
        layout.trial_names.truncate(self.own_trials);
        layout.roles.truncate(self.own_trials);
        layout.trial_terms.truncate(self.own_trials);
        for class in classes {
            match &class.coupling {
                BondCoupling::Fixed => {}
                BondCoupling::Named(name, default) => layout.add_named(name, default.clone()),
                BondCoupling::Time => layout.add_time(1 + usize::from(components == 2)),
            }
        }
        for (index, kind) in kinds.iter().enumerate().skip(1) {
            layout.trial_names.push(format!("dj.{}", kind.name));
            layout.roles.push(Role::Offset(index));
            layout.trial_terms.push(0);
        }
        layout
    }

    /// No parameter of a model has a dot in its name.
    fn add_named(&mut self, name: &str, default: Option<Exact>) {
        let prefix = if self.is_own(name) { "bond." } else { "" };
        self.physical_names.push(format!("{prefix}{name}"));
        self.defaults.push(default);
        self.first_of_time += 1;
    }

    fn add_time(&mut self, count: usize) {
        for parameter in &TimeParameter::ALL[..count] {
            let is_taken = self.is_own(parameter.name());
            let name = if is_taken { parameter.full_name() } else { parameter.name() };
            self.physical_names.push(name.into());
            self.defaults.push(Some(parameter.default()));
        }
    }

    /// Whether there is a parameter of this name, apart from those of time.
    pub fn is_own(&self, name: &str) -> bool {
        let mut own = self.physical_names[..self.first_of_time].iter().chain(&self.trial_names);
        own.any(|known| known == name)
    }

    /// The layout with q|φ|^p added to the trial action.
    pub fn with_power_term(mut self) -> Self {
        self.trial_names.extend(["q".into(), "p".into()]);
        self.roles.extend([Role::Amplitude, Role::Exponent]);
        self
    }

    /// The names of the physical parameters.
    pub fn physical_names(&self) -> Vec<&str> {
        self.physical_names.iter().map(String::as_str).collect()
    }

    /// The default of each physical parameter that has one.
    pub fn defaults(&self) -> &[Option<Exact>] {
        &self.defaults
    }

    /// The number of physical parameters.
    #[inline]
    pub fn physical_count(&self) -> usize {
        self.physical_names.len()
    }

    /// The names of the trial parameters.
    pub fn trial_names(&self) -> Vec<&str> {
        self.trial_names.iter().map(String::as_str).collect()
    }

    /// The role of each trial parameter.
    #[inline]
    pub fn roles(&self) -> &[Role] {
        &self.roles
    }

    #[inline]
    pub(super) fn trial_terms(&self) -> &[usize] {
        &self.trial_terms
    }

    /// The position among the physical parameters of the coupling of a term.
    #[inline]
    pub fn position_of_term(&self, term: usize) -> usize {
        FIRST_COUPLING + term
    }

    /// The couplings of the terms, starting with J.
    #[inline]
    pub fn couplings<'a, T>(&self, physical: &'a [T]) -> &'a [T] {
        physical.get(FIRST_COUPLING..self.first_of_bonds).unwrap_or_default()
    }

    /// The named couplings of the bonds.
    #[inline]
    pub fn named<'a, T>(&self, physical: &'a [T]) -> &'a [T] {
        physical.get(self.first_of_bonds..self.first_of_time).unwrap_or_default()
    }

    /// The parameters of time, if there are any.
    #[inline]
    pub fn time<'a, T>(&self, physical: &'a [T]) -> &'a [T] {
        physical.get(self.first_of_time..).unwrap_or_default()
    }

    /// The number of parameters of the bonds, which is also that of their inputs.
    #[inline]
    pub fn bond_count(&self) -> usize {
        self.physical_names.len() - self.first_of_bonds
    }

    /// Whether the physical parameter at this position is one of the bonds.
    pub fn is_of_bonds(&self, position: usize) -> bool {
        position >= self.first_of_bonds
    }

    /// The physical parameters of the action over a temperature. The bonds keep their weights.
    pub fn divided(&self, physical: &[f64], temperature: f64) -> Vec<f64> {
        let divisor = |position| if self.is_of_bonds(position) { 1.0 } else { temperature };
        physical.iter().enumerate().map(|(position, value)| value / divisor(position)).collect()
    }

    /// The inputs that the bonds give: the hopping of each class, and then any mixed one.
    pub(crate) fn bond_inputs<N: Elementary>(&self, physical: &[N]) -> Vec<N> {
        let mut inputs = physical.get(self.first_of_bonds..).unwrap_or_default().to_vec();
        self.fill_bond_inputs(physical, &mut inputs);
        inputs
    }

    #[inline(always)]
    fn fill_bond_inputs<N: Elementary>(&self, physical: &[N], inputs: &mut [N]) {
        let (named, time) = inputs.split_at_mut(self.named(physical).len());
        for (input, value) in named.iter_mut().zip(self.named(physical)) {
            input.set(value);
        }
        fill_time_bond(self.time(physical), time);
    }

    /// The same as fractions, if they are.
    pub fn exact_bond_inputs(&self, physical: &[Exact]) -> Option<Vec<BigRational>> {
        let named = self.named(physical).iter().map(|value| value.as_ratio().cloned());
        named.chain(exact_time_bond(self.time(physical))?.into_iter().map(Some)).collect()
    }

    /// The number of trial parameters before any offsets of j.
    #[inline]
    pub fn own_trials(&self) -> usize {
        self.own_trials
    }

    /// The number of kinds of site.
    #[inline]
    pub fn kinds(&self) -> usize {
        1 + self.trial_terms.len() - self.own_trials
    }

    /// The position of a parameter of time among the physical parameters, if it is there.
    pub fn position_of_time(&self, parameter: TimeParameter) -> Option<usize> {
        Some(self.first_of_time + parameter as usize).filter(|&at| at < self.physical_count())
    }

    /// Whether μ is among the parameters.
    pub fn has_mu(&self) -> bool {
        self.position_of_time(TimeParameter::Mu).is_some()
    }

    /// The couplings, and then any parameters of the bonds.
    pub fn beside_kappa<'a, T>(&self, physical: &'a [T]) -> &'a [T] {
        physical.get(FIRST_COUPLING..).unwrap_or_default()
    }

    /// The physical parameters from κ and [the others](Self::beside_kappa).
    pub fn physical<T: Clone>(&self, kappa: &T, others: &[T]) -> Vec<T> {
        [std::slice::from_ref(kappa), others].concat()
    }

    /// The trial parameters that make the trial action the physical one.
    pub fn default_trial<T: Clone>(&self, physical: &[T], integer: impl Fn(i64) -> T) -> Vec<T> {
        let default = |role: &Role| match *role {
            Role::Coupling { term, .. } => physical[self.position_of_term(term)].clone(),
            Role::Offset(_) | Role::Amplitude => integer(0),
            Role::Exponent => integer(DEFAULT_EXPONENT),
        };
        self.roles.iter().map(default).collect()
    }

    /// Whether f does not depend on this trial parameter here: it is p, and q is zero.
    pub(crate) fn is_idle<T: Real>(&self, parameter: usize, trial: &[T]) -> bool {
        self.roles[parameter] == Role::Exponent && trial[parameter - 1].sign() == 0
    }

    /// The position of a trial parameter of the model called `owner`.
    pub fn trial_position(&self, owner: &str, name: &str) -> Result<usize> {
        let is_it = |known: &String| known.eq_ignore_ascii_case(name.trim());
        self.trial_names.iter().position(is_it).ok_or_else(|| {
            let known = self.trial_names.join(", ");
            Error::InvalidInput(format!("{owner} has no trial parameter {name:?}; it has {known}"))
        })
    }

    /// The sorted positions of the named trial parameters, which must include j.
    pub fn varied(&self, owner: &str, names: &[impl AsRef<str>]) -> Result<Vec<usize>> {
        let mut positions = Vec::new();
        for name in names {
            positions.push(self.trial_position(owner, name.as_ref())?);
        }
        positions.sort_unstable();
        positions.dedup();
        match positions.first() {
            Some(&Self::J) => Ok(positions),
            _ => Err(Error::InvalidInput("the trial parameters must include j".into())),
        }
    }

    /// Where the site's moments start among the inputs of a generated function.
    #[inline]
    pub(crate) fn first_moment(&self) -> usize {
        Inputs::<()>::parameter_count(self.trial_terms.len(), self.bond_count())
    }

    /// Fills the inputs before the moments, and the `couplings` of the trial action's terms.
    #[inline(always)]
    pub(crate) fn arrange<N: Elementary>(
        &self,
        physical: &[N],
        trial: &[N],
        parameters: &mut [N],
        couplings: &mut [N],
    ) {
        let [kappa, rest @ ..] = parameters else { return };
        let (differences, bond) = rest.split_at_mut(self.trial_terms.len());
        kappa.set(&physical[Self::KAPPA]);
        if !bond.is_empty() {
            self.fill_bond_inputs(physical, bond);
        }
        for (coupling, value) in couplings.iter_mut().zip(self.couplings(physical)) {
            coupling.set(value);
        }
        let (differences, offsets) = differences.split_at_mut(self.own_trials);
        for (index, offset) in (self.own_trials..).zip(offsets) {
            *offset = trial.get(index).cloned().unwrap_or_else(|| kappa.real(0.0));
        }
        for ((&term, value), difference) in self.trial_terms.iter().zip(trial).zip(differences) {
            couplings[term].set(value);
            difference.set_difference(value, &physical[self.position_of_term(term)]);
        }
    }
}
