//! The library's advice, in terms of options.

use lattice_lde::Remedy;

pub fn remedy(remedy: Remedy) -> String {
    match remedy {
        Remedy::UseScheme(scheme) => format!("use --scheme {}", scheme.name()),
        Remedy::VaryOnlyJ => "use --vary j".into(),
        Remedy::UseSchemeInJ(scheme) => format!("use --scheme {} with --vary j", scheme.name()),
        Remedy::StartAt(j) => format!("start --scheme minimum there, with --j {j:.3}"),
        Remedy::FixExponent => "leave p out of --vary or set another --p".into(),
        Remedy::OtherOrder => "try another --order".into(),
        Remedy::MoreBits => "try more with --bits".into(),
        plain => plain.to_string(),
    }
}
