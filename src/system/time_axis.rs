//! A parameter of time takes a calculation to the same system on a lattice with a time axis.
//!
//! These parameters are `anisotropy`, `mu` and `nt`. A model may have one of its own by such a name,
//! and then keeps it. `time.anisotropy`, `time.mu` and `time.nt` always stand for those of time.

use std::borrow::Cow;
use std::sync::OnceLock;

use lattice_lde_codegen::Lattice;
use lattice_lde_runtime::internal::TimeParameter;
use lattice_lde_runtime::{Exact, Model};

use super::calculation::Question;
use super::error::{Result, refuse};
use super::parameters::Parameters;
use super::point::{Point, is_called};
use super::system::System;

/// The name of N_t, and its full name.
pub(super) const PERIOD: [&str; 2] = ["nt", "time.nt"];

/// The anisotropy or μ, if the name stands for one of them.
pub(super) fn time_parameter(model: &Model, name: &str) -> Option<TimeParameter> {
    let is_it = |each: &TimeParameter| is_called(model, name, [each.name(), each.full_name()]);
    TimeParameter::ALL.into_iter().find(is_it)
}

fn period_of(value: &Exact) -> Result<usize> {
    let whole = value.as_ratio().filter(|ratio| ratio.is_integer());
    match whole.and_then(|ratio| usize::try_from(ratio.numer()).ok()) {
        Some(period) => Ok(period),
        None => refuse(format!("nt must be a whole number from 2 to {}", Lattice::MAX_PERIOD)),
    }
}

impl System {
    /// The system with this time, which is made once and then kept.
    fn variant(&self, period: Option<usize>) -> Result<&Self> {
        let own = self.lattice().summary();
        if own.has_time() && own.period() == period {
            return Ok(self);
        }
        let all = self
            .variants()
            .get_or_init(|| (0..=Lattice::MAX_PERIOD).map(|_| OnceLock::new()).collect());
        let slot = all.get(period.unwrap_or(0)).filter(|_| period != Some(0));
        if let Some(known) = slot.and_then(OnceLock::get) {
            return Ok(known);
        }
        let made = Box::new(self.with_time(period)?);
        Ok(slot.expect("the lattice has accepted the period").get_or_init(|| made))
    }

    /// This system, or the same with an infinite time if a name stands for the anisotropy or μ.
    pub(super) fn serving<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Result<&Self> {
        let model = self.model();
        let mut system = self;
        for parameter in names.into_iter().filter_map(|name| time_parameter(model, name)) {
            if parameter == TimeParameter::Mu && model.components() != 2 {
                return refuse(format!(
                    "{} has no charge, so it takes no chemical potential mu: that needs a field of \
                     two components, such as xy or phi4-o2",
                    model.label()
                ));
            }
            system = system.variant(system.lattice().summary().period())?;
        }
        Ok(system)
    }

    /// The name that a parameter has in this system's layout, if it is one of time.
    pub(super) fn spelling<'n>(&'n self, name: &'n str) -> &'n str {
        let layout = self.model().layout();
        let position =
            time_parameter(self.model(), name).and_then(|it| layout.position_of_time(it));
        position.map_or(name, |position| layout.physical_names()[position])
    }

    /// Checks one case of a calculation, in the system that its parameters call for.
    pub(super) fn point<'a>(
        &'a self,
        calculation: &dyn Question,
        given: &Parameters,
    ) -> Result<Point<'a>> {
        let mut system = self;
        let mut given = Cow::Borrowed(given);
        let is_period = |name: &str| is_called(self.model(), name, PERIOD);
        if let Some((_, value)) = given.entries().find(|(name, _)| is_period(name)) {
            system = self.variant(Some(period_of(value)?))?;
        }
        system = system.serving(given.names().chain(calculation.unknowns()))?;
        if system.lattice().summary().has_time() {
            let mut renamed = Parameters::new();
            for (name, value) in given.entries().filter(|(name, _)| !is_period(name)) {
                if renamed.get(system.spelling(name)).is_some() {
                    return refuse(format!(
                        "the parameter {} is given twice",
                        system.spelling(name)
                    ));
                }
                renamed = renamed.with(system.spelling(name), value.clone())?;
            }
            given = Cow::Owned(renamed);
        }
        calculation.check(system, &given)
    }
}
