//! A model is a site measure and a polynomial site action:
//!
//! S = Σ_i Σ_a p_a φ_i^(power a) − κ Σ_⟨ij⟩ φ_i φ_j.
//!
//! The trial action replaces some of the couplings p_a by trial parameters v_a.

mod bonds;
mod check;
mod inputs;
mod layout;
mod legs;
mod time;
mod vector;

use num_rational::BigRational;
use num_traits::One;

pub use bonds::{BondClass, BondCoupling, CellSite, MAX_BOND_COUPLINGS, SiteKind, coordination};
pub(crate) use inputs::interleaved;
pub use inputs::{Inputs, PotentialInputs, moments_of_kind};
pub use layout::{Layout, Role};
pub use legs::{Indexing, Legs};
pub(crate) use time::along_mu;
pub use time::{MAX_MU, TimeParameter, check_time};

use crate::error::{Error, Result};
use crate::number::{Exact, Number, Real};

pub(crate) const MAX_POWER: usize = 12;
pub(crate) const MAX_TERMS: usize = 8;

/// The values that the field takes on one site.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Field {
    /// Finitely many values, each with a positive weight.
    Discrete(Vec<(BigRational, BigRational)>),
    /// The real line, for each component.
    Continuous,
    /// The surface of the unit sphere, not normalised. [`Model::vector`] makes such a model;
    /// [`Model::new`] has one component, and so takes this for the values ±1.
    UnitVector,
}

impl Field {
    /// The values −S, −S + 1, … S with unit weights, for S = `twice_spin` / 2.
    pub fn spin(twice_spin: u8) -> Self {
        let top = i64::from(twice_spin);
        let value = |step: i64| BigRational::new((2 * step - top).into(), 2.into());
        Self::Discrete((0..=top).map(|step| (value(step), BigRational::one())).collect())
    }

    /// The least and the greatest value of one component, if there are such.
    pub(crate) fn limits(&self) -> Option<[BigRational; 2]> {
        match self {
            Self::Discrete(states) => Some([states.first()?.0.clone(), states.last()?.0.clone()]),
            Self::UnitVector => Some([-BigRational::one(), BigRational::one()]),
            Self::Continuous => None,
        }
    }

    /// The largest size of the field, if there is one.
    pub(crate) fn largest(&self) -> Option<f64> {
        let [low, high] = self.limits()?.map(|limit| f64::abs(0.0.ratio(&limit)));
        Some(low.max(high))
    }
}

/// One term of the site action: a coupling times a power of φ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    power: usize,
    coupling: String,
    trial: Option<String>,
    default: Option<Exact>,
}

impl Term {
    /// The term `coupling` × φ^`power`, with no trial parameter and no default value.
    pub fn new(power: usize, coupling: &str) -> Self {
        Self { power, coupling: coupling.to_lowercase(), trial: None, default: None }
    }

    /// Gives the term a trial parameter of this name.
    pub fn with_trial(self, name: &str) -> Self {
        Self { trial: Some(name.to_lowercase()), ..self }
    }

    /// Gives the coupling a default value.
    pub fn with_default(self, value: impl Into<Exact>) -> Self {
        Self { default: Some(value.into()), ..self }
    }

    /// The power of φ.
    pub fn power(&self) -> usize {
        self.power
    }

    /// The name of the physical coupling.
    pub fn coupling(&self) -> &str {
        &self.coupling
    }

    /// The name of the trial parameter, if the term has one.
    pub fn trial(&self) -> Option<&str> {
        self.trial.as_deref()
    }

    /// The default value of the coupling, if it has one.
    pub fn default(&self) -> Option<&Exact> {
        self.default.as_ref()
    }
}

/// A model with hopping along the bonds of a lattice, of one component unless it is
/// [given more](Self::with_components).
///
/// Evaluators take the *physical* parameters as κ followed by one coupling for each of
/// [`terms`](Self::terms), and the *trial* parameters in the order of
/// [`trial_terms`](Self::trial_terms). For φ⁴ these are `[κ, J, α, g]` and `[j, k, l]`. On a lattice
/// with a time axis the anisotropy follows the couplings, and for two components so does μ. The
/// named couplings of a lattice's bonds stand there too. Each kind of site after the first adds a
/// last trial parameter, such as `dj.b`: the offset of its trial source from j.
///
/// ```
/// use lattice_lde_runtime::{Field, Model, Term};
///
/// let terms = [Term::new(2, "alpha").with_trial("k"), Term::new(6, "h").with_default(1)];
/// let phi6 = Model::new("phi6", Field::Continuous, terms)?;
/// assert_eq!(phi6.trial_names(), ["j", "k"]);
/// # Ok::<(), lattice_lde_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    name: String,
    field: Field,
    components: usize,
    terms: Vec<Term>,
    layout: Layout,
}

impl Model {
    /// Checks and builds a model. The source term J φ, with trial parameter j, is always added.
    ///
    /// The limits are 256 site values, 8 terms and φ¹². Names have up to 40 ASCII letters, digits
    /// and underscores; a model's name may also contain `-` and `/`. No two parameters may share a
    /// name, and `kappa`, `source` and `j` are parameters of every model.
    pub fn new(name: &str, field: Field, terms: impl IntoIterator<Item = Term>) -> Result<Self> {
        let field = if field == Field::UnitVector { Self::ising().field } else { field };
        let model = Self::assemble(name, field, terms);
        model.check_names().and_then(|()| model.check_action()).map_err(Error::InvalidModel)?;
        Ok(model)
    }

    fn assemble(name: &str, mut field: Field, terms: impl IntoIterator<Item = Term>) -> Self {
        let source = Term::new(1, "source").with_trial("j").with_default(0);
        let mut terms: Vec<Term> = std::iter::once(source).chain(terms).collect();
        terms.sort_by_key(Term::power);
        if let Field::Discrete(states) = &mut field {
            states.sort();
        }
        // The field's scale can absorb κ only if the field is continuous.
        let mut layout = Layout::new((field == Field::Continuous).then(|| 1.into()));
        for term in &terms {
            layout.add_term(term.power, &term.coupling, term.default.clone(), term.trial());
        }
        Self { name: name.to_lowercase(), field, components: 1, terms, layout }
    }

    /// The Ising model, φ = ±1, with parameters `[κ, J]` and `[j]`.
    pub fn ising() -> Self {
        let one = BigRational::one;
        Self::assemble("ising", Field::Discrete(vec![(-one(), one()), (one(), one())]), [])
    }

    /// The spin-1 model, φ = 0, ±1, with parameters `[κ, J, α]` and `[j, k]`. α defaults to ln 2.
    pub fn spin1() -> Self {
        let default = Exact::logarithm(BigRational::from_integer(2.into()));
        let single_ion = Term { default, ..Term::new(2, "alpha").with_trial("k") };
        Self::assemble("spin1", Field::spin(2), [single_ion])
    }

    /// φ⁴ theory, with parameters `[κ, J, α, g]` and `[j, k, l]`. g defaults to 25.
    pub fn phi4() -> Self {
        let mass = Term::new(2, "alpha").with_trial("k");
        let quartic = Term::new(4, "g").with_trial("l").with_default(25);
        Self::assemble("phi4", Field::Continuous, [mass, quartic])
    }

    /// Spin S = `twice_spin` / 2 with a single-ion term α φ², where α defaults to 0.
    pub fn spin(twice_spin: u8) -> Result<Self> {
        let name = format!("spin-{}", BigRational::new(twice_spin.into(), 2.into()));
        let single_ion = Term::new(2, "alpha").with_default(0);
        // For spin 1/2, φ² is a constant and there is nothing to vary.
        let single_ion = if twice_spin > 1 { single_ion.with_trial("k") } else { single_ion };
        Self::new(&name, Field::spin(twice_spin), [single_ion])
    }

    /// The same model with only the named trial parameters, which makes cheaper evaluators.
    /// The other terms keep their physical couplings. `j` must be among the names.
    pub fn with_trial(&self, names: &[impl AsRef<str>]) -> Result<Self> {
        let kept = self.layout.varied(&self.name, names)?;
        let mut terms = self.terms.clone();
        for (index, &term) in self.trial_terms()[..self.layout.own_trials()].iter().enumerate() {
            if !kept.contains(&index) {
                terms[term].trial = None;
            }
        }
        let model = Self::assemble(&self.name, self.field.clone(), terms.into_iter().skip(1));
        Ok(Self { components: self.components, ..model })
    }

    /// The same model with the parameters of these bonds and kinds of site, in place of any that it has.
    #[doc(hidden)]
    pub fn with_lattice(&self, classes: &[BondClass], kinds: &[SiteKind]) -> Self {
        Self { layout: self.layout.with_lattice(classes, kinds, self.components), ..self.clone() }
    }

    /// The same model with its discrete values, if it has any, divided by a finite `unit`.
    pub(crate) fn with_values_over(&self, unit: f64) -> Self {
        let mut model = self.clone();
        if let (Field::Discrete(states), Some(unit)) =
            (&mut model.field, BigRational::from_float(unit))
        {
            states.iter_mut().for_each(|(value, _)| *value /= &unit);
        }
        model
    }

    /// The model's name, in lower case.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The site measure.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// The terms of the site action by rising power, starting with the source.
    #[inline]
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The positions in [`terms`](Self::terms) of the terms that have a trial parameter.
    #[inline]
    pub fn trial_terms(&self) -> &[usize] {
        self.layout.trial_terms()
    }

    /// The names of the trial parameters.
    pub fn trial_names(&self) -> Vec<&str> {
        self.layout.trial_names()
    }

    /// The powers of φ that the trial parameters multiply.
    pub fn trial_powers(&self) -> Vec<usize> {
        self.trial_terms().iter().map(|&term| self.terms[term].power).collect()
    }

    /// Where each parameter stands in the slices.
    #[doc(hidden)]
    #[inline]
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The trial parameters that equal the physical couplings: v = p. It leaves out the offsets of j
    /// on inequivalent sites, which an evaluator then takes as 0.
    pub fn physical_trial<T: Clone>(&self, physical: &[T]) -> Vec<T> {
        let coupling = |&term: &usize| physical.get(self.layout.position_of_term(term)).cloned();
        self.trial_terms()[..self.layout.own_trials()].iter().filter_map(coupling).collect()
    }

    /// Whether the action is even in φ at these physical parameters.
    pub fn is_symmetric<T: Real>(&self, physical: &[T]) -> bool {
        let mut couplings = self.terms.iter().zip(self.layout.couplings(physical));
        let even_action = couplings.all(|(term, value)| term.power % 2 == 0 || value.sign() == 0);
        even_action
            && match &self.field {
                Field::Continuous | Field::UnitVector => true,
                Field::Discrete(states) => {
                    let mut mirrored = states.iter().zip(states.iter().rev());
                    mirrored.all(|(a, b)| a.1 == b.1 && a.0 == -&b.0)
                }
            }
    }
}
