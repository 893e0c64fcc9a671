//! Parameters by name.

use lattice_lde_runtime::{BigRational, Exact};

use super::error::{Error, Result};

/// A number in any form that a parameter can be given in.
///
/// Text may be `0.25`, `1/4` or `ln2`. An `f64` stands for its shortest decimal, so `0.1` is 1/10
/// at every precision.
pub trait IntoExact {
    /// The exact value, unless it is no number or past the limits.
    fn into_exact(self) -> Result<Exact>;
}

impl IntoExact for Exact {
    fn into_exact(self) -> Result<Exact> {
        Ok(self)
    }
}

impl IntoExact for BigRational {
    fn into_exact(self) -> Result<Exact> {
        Ok(self.into())
    }
}

impl IntoExact for &str {
    fn into_exact(self) -> Result<Exact> {
        Ok(self.parse()?)
    }
}

impl IntoExact for f64 {
    fn into_exact(self) -> Result<Exact> {
        format!("{self:e}").into_exact()
    }
}

impl IntoExact for i32 {
    fn into_exact(self) -> Result<Exact> {
        Ok(i64::from(self).into())
    }
}

fn read(name: &str, value: impl IntoExact) -> Result<Exact> {
    value.into_exact().map_err(|error| Error::about(error, name))
}

fn insert<T>(entries: &mut Vec<(String, T)>, name: &str, value: T) {
    let name = name.trim().to_lowercase();
    entries.retain(|(known, _)| *known != name);
    entries.push((name, value));
}

/// Values for some of a model's parameters, physical or trial. The others take their defaults.
///
/// The built-in models have `kappa`, `source`, `alpha` and `g`, and the trial parameters `j`, `k`
/// and `l`. φ⁴ also takes `q` and `p`, which add q|φ|^p to its trial action. Names ignore case.
///
/// The named couplings of a lattice's bonds are parameters too, as `bond.NAME` if the model has one
/// of that name. Each kind of site after the first has a trial parameter `dj.SITE`.
///
/// On the hypercubic lattice, `anisotropy`, `mu` and `nt` give the calculation
/// [a time axis](super::System::with_time). If the model has a parameter of its own by one of those
/// names, write `time.anisotropy`, `time.mu` or `time.nt`. An estimate also takes a `temperature`, or
/// likewise `action.temperature`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parameters(Vec<(String, Exact)>);

impl Parameters {
    /// No values.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a parameter, in place of any value that it had.
    pub fn with(mut self, name: &str, value: impl IntoExact) -> Result<Self> {
        insert(&mut self.0, name, read(name, value)?);
        Ok(self)
    }

    /// The value of a parameter, if it was set.
    pub fn get(&self, name: &str) -> Option<&Exact> {
        self.0.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    pub(super) fn without(&self, name: &str) -> Self {
        Self(self.0.iter().filter(|(known, _)| known != name).cloned().collect())
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (&str, &Exact)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }
}

/// Several values for each of some parameters, which stand for every combination.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grid(Vec<(String, Vec<Exact>)>);

impl Grid {
    /// One case, with no values.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the values of a parameter, in place of any that it had.
    pub fn with(
        mut self,
        name: &str,
        values: impl IntoIterator<Item = impl IntoExact>,
    ) -> Result<Self> {
        let values = values.into_iter().map(|value| read(name, value)).collect::<Result<_>>()?;
        insert(&mut self.0, name, values);
        Ok(self)
    }

    /// The number of combinations, or `usize::MAX` if there are more.
    pub(super) fn count(&self) -> usize {
        self.0.iter().fold(1, |count, (_, values)| count.saturating_mul(values.len()))
    }

    /// Makes a parameter change the faster, the later it is in `order`.
    pub(super) fn sort(&mut self, order: &[&str]) {
        self.0.sort_by_key(|(name, _)| order.iter().position(|known| known == name));
    }

    /// One of the combinations.
    pub(super) fn case(&self, mut index: usize) -> Parameters {
        let mut case = Vec::with_capacity(self.0.len());
        for (name, values) in self.0.iter().rev() {
            case.push((name.clone(), values[index % values.len()].clone()));
            index /= values.len();
        }
        Parameters(case)
    }
}
