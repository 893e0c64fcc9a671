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

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::Scheme;
    use crate::cli::commands::Command;
    use crate::system::advice::Within;
    use crate::system::calculation::Question;
    use crate::system::*;

    /// Whatever a warning advises is among these, so this covers every warning.
    const REMEDIES: [Remedy; 9] = [
        Remedy::UseScheme(Scheme::Global),
        Remedy::VaryOnlyJ,
        Remedy::UseSchemeInJ(Scheme::Minimum),
        Remedy::StartAt(1.0),
        Remedy::FixExponent,
        Remedy::OtherOrder,
        Remedy::MoreBits,
        Remedy::HigherOrder,
        Remedy::UseEstimate,
    ];

    #[test]
    fn every_remedy_that_a_command_may_give_names_its_own_options() {
        let calculations: [(&str, &dyn Question); 8] = [
            ("estimate", &EstimateState),
            ("transition", &crate::system::FindTransition::new()),
            ("solve", &Solve::new()),
            ("stationary", &FindStationary(Solve::new())),
            ("critical", &FindCritical::new()),
            ("exponents", &FitExponents::new(FindCritical::new())),
            ("extrapolate", &Extrapolate::new()),
            ("series", &ExpandSeries(crate::Series::Chi)),
        ];
        let all = Command::command();
        for (name, calculation) in calculations {
            let wording = Within { settings: calculation.adjustable(), wording: &Options };
            let command = all.find_subcommand(name).unwrap();
            for advice in REMEDIES.map(|remedy| wording.remedy(remedy)) {
                for option in advice.split(' ').filter_map(|word| word.strip_prefix("--")) {
                    let mut shown = command.get_arguments().filter(|each| !each.is_hide_set());
                    assert!(shown.any(|each| each.get_long() == Some(option)), "{name}: {advice}");
                }
            }
        }
    }
}
