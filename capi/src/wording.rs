//! The library's advice, in terms of this interface.

use lattice_lde::system::Wording;
use lattice_lde::{Remedy, Scheme, Warning};

pub(crate) struct Calls;

fn constant(scheme: Scheme) -> String {
    format!("LDE_{}", scheme.name().to_uppercase().replace('-', "_"))
}

impl Wording for Calls {
    fn remedy(&self, remedy: Remedy) -> String {
        match remedy {
            Remedy::UseScheme(scheme) => format!("use the scheme {}", constant(scheme)),
            Remedy::UseSchemeInJ(scheme) => {
                format!("use the scheme {} in j alone", constant(scheme))
            }
            Remedy::StartAt(j) => {
                format!("start LDE_MINIMUM there with lde_set(request, \"j\", {j:.3})")
            }
            Remedy::MoreBits => "ask lde_precision for more bits".into(),
            Remedy::UseEstimate => "use lde_estimate, which resums the series".into(),
            plain => plain.to_string(),
        }
    }

    fn parameter(&self, name: &str) -> String {
        format!("lde_set(request, \"{name}\", value)")
    }
}

pub(crate) fn messages(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().map(|warning| warning.message(|remedy| Calls.remedy(remedy))).collect()
}
