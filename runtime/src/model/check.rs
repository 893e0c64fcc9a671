//! What makes a model valid.

use num_traits::{Signed, Zero};

use super::{Field, MAX_POWER, MAX_TERMS, Model, Term};

const MAX_STATES: usize = 256;
const MAX_NAME: usize = 40;

impl Model {
    pub(super) fn check_names(&self) -> Result<(), String> {
        let well_formed = |name: &str, extra: &str| {
            name.len() <= MAX_NAME
                && name.starts_with(|c: char| c.is_ascii_alphabetic())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || extra.contains(c))
        };
        let rule = "must start with a letter and have up to 40 letters, digits and underscores";
        if !well_formed(&self.name, "_-/") {
            return Err(format!("the name {:?} {rule}, - or /", self.name));
        }
        let mut seen = Vec::new();
        for name in self.layout.physical_names().into_iter().chain(self.trial_names()) {
            if !well_formed(name, "_") {
                return Err(format!("the parameter name {name:?} {rule}"));
            }
            if seen.contains(&name) {
                return Err(format!("the parameter name {name:?} is already in use"));
            }
            seen.push(name);
        }
        Ok(())
    }

    pub(super) fn check_action(&self) -> Result<(), String> {
        let powers: Vec<usize> = self.terms.iter().map(Term::power).collect();
        if powers.len() > MAX_TERMS {
            return Err(format!("the limit is {MAX_TERMS} terms, counting the source"));
        }
        if let Some(power) = powers.iter().find(|&&power| power == 0 || power > MAX_POWER) {
            return Err(format!("the power {power} is outside the limits, 2 to {MAX_POWER}"));
        }
        if let Some(pair) = powers.windows(2).find(|pair| pair[0] == pair[1]) {
            let note = if pair[0] == 1 { " (the source term is built in)" } else { "" };
            return Err(format!("two terms have the power {}{note}", pair[0]));
        }
        let Field::Discrete(states) = &self.field else {
            let top = &self.terms[powers.len() - 1];
            let negative = top.default().is_some_and(|value| value.to_real::<f64>(53) < 0.0);
            return if top.power % 2 == 1 || negative {
                Err("the potential is not bounded below: its highest power must be even, \
                    with a positive coupling"
                    .into())
            } else {
                Ok(())
            };
        };
        if !(2..=MAX_STATES).contains(&states.len()) {
            return Err(format!("a site needs 2 to {MAX_STATES} values, not {}", states.len()));
        }
        if let Some(pair) = states.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(format!("the site value {} is listed twice", pair[0].0));
        }
        if let Some((value, weight)) = states.iter().find(|(_, weight)| !weight.is_positive()) {
            return Err(format!("the site value {value} has the weight {weight}, not positive"));
        }
        let mirrored_pair = states.len() == 2 && (&states[0].0 + &states[1].0).is_zero();
        match self.trial_powers().iter().find(|&&power| mirrored_pair && power % 2 == 0) {
            Some(power) => Err(format!("phi^{power} is constant, so it cannot be a trial term")),
            None => Ok(()),
        }
    }
}
