//! Keeps advice to the settings that a calculation has.

use lattice_lde_runtime::Remedy;

use super::error::Wording;

/// Something that a remedy asks the user to change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    Order,
    Bits,
    Vary,
    /// The scheme, and the trial parameters that it starts from.
    Scheme,
    /// The calculation itself, for an estimate. Only a lattice that has one takes this.
    Estimate,
}

impl Setting {
    fn changed_by(remedy: Remedy) -> Option<Self> {
        match remedy {
            Remedy::OtherOrder | Remedy::HigherOrder => Some(Self::Order),
            Remedy::MoreBits => Some(Self::Bits),
            Remedy::VaryOnlyJ => Some(Self::Vary),
            Remedy::UseScheme(_)
            | Remedy::UseSchemeInJ(_)
            | Remedy::StartAt(_)
            | Remedy::FixExponent => Some(Self::Scheme),
            Remedy::UseEstimate => Some(Self::Estimate),
            _ => None,
        }
    }
}

/// A front end's words, without the remedies that need any other setting.
pub(crate) struct Within<'a> {
    pub settings: &'a [Setting],
    pub wording: &'a dyn Wording,
}

impl Wording for Within<'_> {
    fn remedy(&self, remedy: Remedy) -> String {
        match Setting::changed_by(remedy) {
            Some(setting) if !self.settings.contains(&setting) => String::new(),
            _ => self.wording.remedy(remedy),
        }
    }

    fn parameter(&self, name: &str) -> String {
        self.wording.parameter(name)
    }
}
