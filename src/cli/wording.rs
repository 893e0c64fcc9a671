//! The library's advice, in terms of options.

use crate::Remedy;
use crate::system::Wording;

/// The parameters that have an option of their own.
const FLAGS: [&str; 9] = ["kappa", "source", "alpha", "g", "j", "k", "l", "q", "p"];

pub struct Options;

impl Wording for Options {
    fn remedy(&self, remedy: Remedy) -> String {
        match remedy {
            Remedy::UseScheme(scheme) => format!("use --scheme {}", scheme.name()),
            Remedy::VaryOnlyJ => "use --vary j".into(),
            Remedy::UseSchemeInJ(scheme) => format!("use --scheme {} with --vary j", scheme.name()),
            Remedy::StartAt(j) => format!("start --scheme minimum there with --j {j:.3}"),
            Remedy::FixExponent => "leave p out of --vary or set another --p".into(),
            Remedy::OtherOrder => "try another --order".into(),
            Remedy::MoreBits => "try more with --bits".into(),
            Remedy::HigherOrder => "try a higher --order".into(),
            Remedy::UseEstimate => "use `lde estimate`, which resums the series".into(),
            plain => plain.to_string(),
        }
    }

    fn parameter(&self, name: &str) -> String {
        if FLAGS.contains(&name) { format!("--{name}") } else { format!("--set {name}=VALUE") }
    }
}
