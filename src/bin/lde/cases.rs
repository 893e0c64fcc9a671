//! Every combination of the parameter values given, checked against the model.

use lattice_lde::{Exact, Field, Model, Moments, PowerTrial, Real};

use crate::failure::{Failure, Result, refuse};
use crate::options::{CouplingOptions, TrialOptions};
use crate::values::{self, MAX_ROWS, too_many_rows};

/// The parameters typed on the command line, as name, option and text.
pub struct Given(Vec<(String, String, String)>);

impl Given {
    pub fn new(couplings: &CouplingOptions, trial: Option<&TrialOptions>) -> Result<Self> {
        let CouplingOptions { kappa, source, alpha, g, set } = couplings;
        let mut named = vec![("kappa", kappa), ("source", source), ("alpha", alpha), ("g", g)];
        if let Some(TrialOptions { j, k, l, q, p }) = trial {
            named.extend([("j", j), ("k", k), ("l", l), ("q", q), ("p", p)]);
        }
        let flag = |(name, text): (&str, &Option<String>)| {
            Some((name.into(), format!("--{name}"), text.clone()?))
        };
        let mut given: Vec<(String, String, String)> = named.into_iter().filter_map(flag).collect();
        for setting in set {
            let Some((name, text)) = setting.split_once('=') else {
                return refuse(format!("--set {setting}: write NAME=VALUE"));
            };
            let name = name.trim().to_lowercase();
            if given.iter().any(|known| known.0 == name) {
                return refuse(format!("the parameter {name} is given twice"));
            }
            given.push((name.clone(), format!("--set {name}"), text.into()));
        }
        Ok(Self(given))
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|known| known.0 == name).map(|known| known.2.as_str())
    }

    pub fn remove(&mut self, name: &str) {
        self.0.retain(|known| known.0 != name);
    }

    /// The cases for a model. The physical parameter at position `unknown` gets no value, and
    /// `trial_names` may. At most `room` cases are allowed.
    pub fn cases(
        &self,
        model: &Model,
        unknown: Option<usize>,
        trial_names: &[&str],
        room: usize,
    ) -> Result<Vec<Case>> {
        let physical_names = physical_names(model);
        for (name, option, _) in &self.0 {
            if unknown.is_some_and(|unknown| physical_names[unknown] == name) {
                return refuse(format!(
                    "{option} cannot be given: this command solves for {name}, or expands in it"
                ));
            }
            if !physical_names.contains(&name.as_str()) && !trial_names.contains(&name.as_str()) {
                let known = [&physical_names, trial_names].concat().join(", ");
                return refuse(format!(
                    "{option}: {} has no parameter {name} here; it has {known}",
                    model.name()
                ));
            }
        }
        let kappa_default = (*model.field() == Field::Continuous).then(|| Exact::from(1));
        let defaults = std::iter::once(kappa_default)
            .chain(model.terms().iter().map(|term| term.default().cloned()));
        let mut axes: Vec<Vec<Option<Exact>>> = Vec::new();
        for (index, (name, default)) in physical_names.iter().zip(defaults).enumerate() {
            axes.push(match (self.values(name)?, default) {
                _ if unknown == Some(index) => vec![None],
                (Some(values), _) => values,
                (None, Some(default)) => vec![Some(default)],
                (None, None) if ["kappa", "alpha", "g"].contains(name) => {
                    return refuse(format!("{} needs --{name}", model.name()));
                }
                (None, None) => {
                    return refuse(format!("{} needs --set {name}=VALUE", model.name()));
                }
            });
        }
        for name in trial_names {
            axes.push(self.values(name)?.unwrap_or(vec![None]));
        }
        let count = axes.iter().try_fold(1usize, |count, axis| count.checked_mul(axis.len()));
        let Some(count) = count.filter(|&count| count <= room.min(MAX_ROWS)) else {
            return too_many_rows();
        };
        let case = |mut index: usize| {
            let pick = |axis: &Vec<Option<Exact>>| {
                let value = axis[index % axis.len()].clone();
                index /= axis.len();
                value
            };
            let mut physical: Vec<_> = axes.iter().rev().map(pick).collect();
            physical.reverse();
            let case = Case { trial: physical.split_off(physical_names.len()), physical };
            case.check_normalisable(model).map(|()| case)
        };
        (0..count).map(case).collect()
    }

    fn values(&self, name: &str) -> Result<Option<Vec<Option<Exact>>>> {
        let found = self.0.iter().find(|known| known.0 == name);
        found
            .map(|(_, option, text)| {
                Ok(values::reals(option, text)?.into_iter().map(Some).collect())
            })
            .transpose()
    }

    /// Whether φ⁴ gets the trial term q|φ|^p.
    pub fn wants_power_trial(&self, model: &Model, vary: &[String]) -> bool {
        let is_named = |name: &&str| {
            self.text(name).is_some() || vary.iter().any(|v| v.trim().eq_ignore_ascii_case(name))
        };
        *model == Model::phi4() && PowerTrial::<f64>::TRIAL_NAMES[3..].iter().any(is_named)
    }
}

pub fn physical_names(model: &Model) -> Vec<&str> {
    std::iter::once("kappa").chain(model.terms().iter().map(|term| term.coupling())).collect()
}

/// One value for each parameter that has one.
#[derive(Clone, Debug)]
pub struct Case {
    /// κ and the couplings. Only the one that a command solves for is missing.
    pub physical: Vec<Option<Exact>>,
    pub trial: Vec<Option<Exact>>,
}

impl Case {
    /// The physical parameters, with 1 in place of a missing one.
    pub fn exact_physical(&self) -> Vec<Exact> {
        self.physical.iter().map(|value| value.clone().unwrap_or(1.into())).collect()
    }

    pub fn physical<T: Real>(&self, bits: u32) -> Vec<T> {
        self.exact_physical().iter().map(|value| value.to_real(bits)).collect()
    }

    /// The trial parameters given, and otherwise the physical couplings, or q = 0 and p = 3.
    pub fn exact_trial(&self, model: &Model) -> Vec<Exact> {
        let defaults =
            model.physical_trial(&self.exact_physical()).into_iter().chain([0.into(), 3.into()]);
        self.trial
            .iter()
            .zip(defaults)
            .map(|(given, default)| given.clone().unwrap_or(default))
            .collect()
    }

    pub fn trial<T: Real>(&self, model: &Model, bits: u32) -> Vec<T> {
        self.exact_trial(model).iter().map(|value| value.to_real(bits)).collect()
    }

    /// The precision that holds every digit typed.
    pub fn significant_bits(&self) -> u32 {
        self.physical
            .iter()
            .chain(&self.trial)
            .flatten()
            .map(Exact::significant_bits)
            .max()
            .unwrap_or(0)
    }

    /// Refuses a divergent action before a long expansion is spent on it.
    fn check_normalisable(&self, model: &Model) -> Result<()> {
        if *model.field() != Field::Continuous {
            return Ok(());
        }
        let check = |couplings: &[f64], action: &str| match Moments::new(model, couplings, 0) {
            Err(error) if error.is_bad_input() => Err(Failure::from(error).about(action)),
            _ => Ok(()),
        };
        let mut couplings = self.physical::<f64>(53).split_off(1);
        check(&couplings, &format!("the couplings {}", physical_names(model)[1..].join(", ")))?;
        if self.trial.len() != model.trial_terms().len() || self.trial.iter().all(Option::is_none) {
            return Ok(());
        }
        model
            .trial_terms()
            .iter()
            .zip(self.trial(model, 53))
            .for_each(|(&term, value)| couplings[term] = value);
        check(&couplings, &format!("the trial parameters {}", model.trial_names().join(", ")))
    }
}
