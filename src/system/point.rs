//! Parameters that have been checked against a model, and put in their places.

use std::sync::LazyLock;

use lattice_lde_runtime::internal::{
    Layout, Role, check_normalisable, check_temperature, check_time,
};
use lattice_lde_runtime::{Exact, Field, Model, PowerTrial, Real};

use super::error::{Error, Result, refuse};
use super::parameters::Parameters;
use super::row::Row;
use super::system::System;
use super::value::Value;

/// The name of the temperature, and the one that it has even if a model has its own.
pub(super) const TEMPERATURE: [&str; 2] = ["temperature", "action.temperature"];

static PHI4: LazyLock<Model> = LazyLock::new(Model::phi4);
static WITH_POWER_TERM: LazyLock<Layout> =
    LazyLock::new(|| PHI4.layout().clone().with_power_term());

/// The parameters of a model, with q and p if it can have them.
pub(super) fn widest_layout(model: &Model) -> &Layout {
    if *model == *PHI4 { &WITH_POWER_TERM } else { model.layout() }
}

/// Whether a name stands for a parameter that is not the model's own.
pub(super) fn is_called(model: &Model, name: &str, [short, full]: [&str; 2]) -> bool {
    name == full || (name == short && !model.layout().is_own(short))
}

pub(super) fn check_name(model: &Model, name: &str, known: &[&str]) -> Result<()> {
    if known.contains(&name) {
        return Ok(());
    }
    let known = known.iter().map(ToString::to_string).collect();
    Err(Error::UnknownParameter { model: model.name().into(), name: name.into(), known })
}

/// One value for each parameter of a calculation.
#[derive(Clone, Debug)]
pub struct Point<'a> {
    pub(super) system: &'a System,
    pub(super) layout: &'a Layout,
    /// With 1 in the place of the unknown one.
    pub(super) physical: Vec<Exact>,
    /// The position of the physical parameter that is solved for, or expanded in.
    pub(super) unknown: Option<usize>,
    /// Those that were given. It is empty if the calculation takes none.
    pub(super) trial: Vec<Option<Exact>>,
    /// What divides the whole action, if that was given.
    pub(super) temperature: Option<Exact>,
}

impl<'a> Point<'a> {
    /// A point with physical parameters only, one of which may be unknown.
    pub(super) fn physical(
        system: &'a System,
        given: &Parameters,
        unknown: Option<usize>,
    ) -> Result<Self> {
        Self::new(system, system.model().layout(), given, unknown, &[])
    }

    /// A point that may also have a temperature. κ is then 1 by default.
    pub(super) fn with_temperature(
        system: &'a System,
        given: &Parameters,
        unknown: Option<usize>,
    ) -> Result<Self> {
        let mut all =
            given.entries().filter(|(name, _)| is_called(system.model(), name, TEMPERATURE));
        let Some((name, temperature)) = all.next() else {
            return Self::physical(system, given, unknown);
        };
        if all.next().is_some() {
            return refuse("the parameter temperature is given twice");
        }
        check_temperature(temperature.to_real(53))?;
        let mut rest = given.without(name);
        if rest.get("kappa").is_none() && unknown != Some(Layout::KAPPA) {
            rest = rest.with("kappa", 1)?;
        }
        let point = Self::physical(system, &rest, unknown)?;
        Ok(Self { temperature: Some(temperature.clone()), ..point })
    }

    /// A point with trial parameters. Naming q or p, there or in `vary`, adds the term q|φ|^p.
    pub(super) fn with_trial(
        system: &'a System,
        given: &Parameters,
        vary: &[String],
    ) -> Result<Self> {
        let plain = system.model().layout();
        let widest = widest_layout(system.model());
        let is_named = |name: &&str| {
            given.get(name).is_some() || vary.iter().any(|v| v.trim().eq_ignore_ascii_case(name))
        };
        let has_power_term = widest.trial_names()[plain.roles().len()..].iter().any(is_named);
        if !system.lattice().summary().is_plain()
            && system.model().with_lattice(&[], &[]) == *PHI4
            && WITH_POWER_TERM.trial_names()[plain.own_trials()..].iter().any(is_named)
        {
            return refuse(
                "the trial term q|phi|^p takes no time axis, weights or inequivalent sites",
            );
        }
        let limit = PowerTrial::<f64>::MAX_ORDER;
        if has_power_term && system.order() > limit {
            return refuse(format!("the limit for the trial term q|phi|^p is order {limit}"));
        }
        let layout = if has_power_term { widest } else { plain };
        let point = Self::new(system, layout, given, None, &layout.trial_names())?;
        let about = || format!("the trial parameters {}", layout.trial_names().join(", "));
        point.check_trial_action().map_err(|error| error.about(about()))?;
        Ok(point)
    }

    fn new(
        system: &'a System,
        layout: &'a Layout,
        given: &Parameters,
        unknown: Option<usize>,
        trial_names: &[&str],
    ) -> Result<Self> {
        let model = system.model();
        let names = layout.physical_names();
        for name in given.names() {
            if unknown.is_some_and(|unknown| names[unknown] == name) {
                return Err(Error::SolvedFor(name.into()));
            }
            if !names.contains(&name) && !trial_names.contains(&name) {
                check_name(model, name, &[&names, trial_names].concat())?;
            }
        }
        let mut physical = Vec::new();
        for (position, (&name, default)) in names.iter().zip(layout.defaults()).enumerate() {
            physical.push(match given.get(name).or(default.as_ref()) {
                _ if unknown == Some(position) => 1.into(),
                Some(value) => value.clone(),
                None => {
                    let model = model.name().into();
                    let name = name.into();
                    return Err(Error::MissingParameter { model, name });
                }
            });
        }
        let trial = trial_names.iter().map(|name| given.get(name).cloned()).collect();
        let point = Self { system, layout, physical, unknown, trial, temperature: None };
        check_normalisable(model, &point.couplings_at::<f64>(53)).map_err(|error| {
            let couplings = layout.couplings(&names).join(", ");
            Error::from(error).about(format!("the couplings {couplings}"))
        })?;
        check_time(&at_precision::<f64>(layout.time(&point.physical), 53))?;
        Ok(point)
    }

    fn check_trial_action(&self) -> Result<()> {
        if *self.system.model().field() != Field::Continuous {
            return Ok(());
        }
        let trial = self.trial_at::<f64>(53);
        if self.has_power_term() {
            return Ok(PowerTrial::check_action(&trial)?);
        }
        let mut couplings = self.couplings_at::<f64>(53);
        for (&term, value) in
            self.system.model().trial_terms().iter().zip(trial).take(self.layout.own_trials())
        {
            couplings[term] = value;
        }
        Ok(check_normalisable(self.system.model(), &couplings)?)
    }

    pub(super) fn has_power_term(&self) -> bool {
        self.layout.roles().contains(&Role::Amplitude)
    }

    pub(super) fn couplings(&self) -> &[Exact] {
        self.layout.couplings(&self.physical)
    }

    /// The couplings, and then any parameters of the bonds.
    pub(super) fn beside_kappa(&self) -> &[Exact] {
        self.layout.beside_kappa(&self.physical)
    }

    /// Whether the coefficients of its series at zero field are fractions.
    pub(super) fn has_rational_series(&self) -> bool {
        self.system.model().has_rational_moments(self.couplings())
            && self.layout.exact_bond_inputs(&self.physical).is_some()
    }

    /// The trial parameters given, and otherwise their defaults.
    pub(super) fn complete_trial(&self) -> Vec<Exact> {
        let defaults = self.layout.default_trial(&self.physical, Exact::from);
        let complete = |(given, default): (&Option<Exact>, _)| given.clone().unwrap_or(default);
        self.trial.iter().zip(defaults).map(complete).collect()
    }

    pub(super) fn physical_at<T: Real>(&self, bits: u32) -> Vec<T> {
        at_precision(&self.physical, bits)
    }

    pub(super) fn couplings_at<T: Real>(&self, bits: u32) -> Vec<T> {
        at_precision(self.couplings(), bits)
    }

    pub(super) fn trial_at<T: Real>(&self, bits: u32) -> Vec<T> {
        let physical = self.physical_at(bits);
        let mut trial = self.layout.default_trial(&physical, |n| T::with_bits(n as f64, bits));
        for (value, given) in trial.iter_mut().zip(&self.trial) {
            if let Some(given) = given {
                *value = given.to_real(bits);
            }
        }
        trial.truncate(self.trial.len());
        trial
    }

    /// The precision that holds every digit given.
    pub(super) fn significant_bits(&self) -> u32 {
        let values = self.physical.iter().chain(self.trial.iter().flatten());
        values.map(Exact::significant_bits).max().unwrap_or(0)
    }

    /// Whether twice the digits of `f64` see every digit given, and no power of a value in the
    /// expansion can leave its range.
    pub(super) fn is_moderate(&self) -> bool {
        let is_moderate = |value: &Exact| {
            value.is_zero() || (1e-6..1e4).contains(&value.to_real::<f64>(53).abs())
        };
        self.significant_bits() <= 80
            && self.physical.iter().chain(self.trial.iter().flatten()).all(is_moderate)
    }

    /// The system and the known physical parameters. Endless decimals get `digits`.
    pub(super) fn row(&self, digits: usize) -> Row {
        self.row_without(self.unknown.as_slice(), digits)
    }

    /// The same without the parameters at these positions.
    pub(super) fn row_without(&self, unknowns: &[usize], digits: usize) -> Row {
        let mut row = self.system.row();
        for (position, name) in self.layout.physical_names().into_iter().enumerate() {
            if !unknowns.contains(&position) {
                row = row.with_parameter(name, Value::typed(&self.physical[position], digits));
            }
        }
        match &self.temperature {
            Some(value) => row.with(TEMPERATURE[0], Value::typed(value, digits)),
            None => row,
        }
    }

    /// Whether the action is even in φ, by the exact couplings.
    pub(super) fn is_even(&self) -> bool {
        let sizes: Vec<f64> =
            self.physical.iter().map(|value| f64::from(!value.is_zero())).collect();
        self.system.model().is_symmetric(&sizes)
    }

    pub(super) fn check_zero_field(&self) -> Result<()> {
        if self.physical[Layout::SOURCE].is_zero() {
            Ok(())
        } else {
            refuse("the source must be 0: the series are those of zero field")
        }
    }
}

pub(super) fn at_precision<T: Real>(values: &[Exact], bits: u32) -> Vec<T> {
    values.iter().map(|value| value.to_real(bits)).collect()
}
