//! The lines of an expansion file that describe its lattice.

use std::str::{FromStr, Lines};

use lattice_lde_runtime::LatticeSummary;
use lattice_lde_runtime::internal::{BondClass, BondCoupling, MAX_BOND_COUPLINGS, SiteKind};

use crate::lattice::Lattice;

const NONE: &str = "-";
const INFINITE: &str = "inf";

pub(super) type Parsed<T> = std::result::Result<T, String>;

/// The lines that describe a weighted lattice.
pub(super) fn weights_text(lattice: &LatticeSummary) -> String {
    if !lattice.is_weighted() {
        return String::new();
    }
    let class = |BondClass { coupling, strength, size }: &BondClass| {
        let default = coupling.default().map_or(NONE.into(), ToString::to_string);
        format!("{} {default} {strength} {size}", coupling.name().unwrap_or(NONE))
    };
    let classes: Vec<String> = lattice.classes().iter().map(class).collect();
    let kinds: Vec<String> =
        lattice.kinds().iter().map(|kind| format!("{} {}", kind.name, kind.count)).collect();
    format!(
        "classes {}\nsites {}\nrounded {}\n",
        classes.join(", "),
        kinds.join(", "),
        lattice.is_rounded()
    )
}

pub(super) fn with_weights(lattice: LatticeSummary, lines: &mut Lines) -> Parsed<LatticeSummary> {
    let class = |(index, text): (usize, &str)| {
        let [name, default, strength, size] = text.split(' ').collect::<Vec<_>>()[..] else {
            return None;
        };
        let default = (default != NONE).then(|| default.parse()).transpose().ok()?;
        let coupling = if index == 0 {
            BondCoupling::Fixed
        } else {
            BondCoupling::Named(name.into(), default)
        };
        let class =
            BondClass { coupling, strength: strength.parse().ok()?, size: size.parse().ok()? };
        (index <= MAX_BOND_COUPLINGS).then_some(class)
    };
    let kind = |text: &str| {
        let (name, count) = text.split_once(' ')?;
        Some(SiteKind {
            name: name.into(),
            count: count.parse::<u8>().ok().filter(|&count| count > 0)?.into(),
        })
    };
    let classes = field::<String>(lines, "classes")?
        .split(", ")
        .enumerate()
        .map(class)
        .collect::<Option<_>>();
    let kinds = field::<String>(lines, "sites")?.split(", ").map(kind).collect::<Option<_>>();
    let (classes, kinds) =
        classes.zip(kinds).ok_or("the \"classes\" or \"sites\" line is malformed")?;
    Ok(lattice.with_weights(classes, kinds, field(lines, "rounded")?))
}

pub(super) fn field<T: FromStr>(lines: &mut Lines, key: &str) -> Parsed<T> {
    let value =
        lines.next().and_then(|line| line.strip_prefix(key)?.strip_prefix(' ')?.parse().ok());
    value.ok_or(format!("the {key:?} line is missing or malformed"))
}

pub(super) fn period(lines: &mut Lines) -> Parsed<Option<usize>> {
    let text: String = field(lines, "nt")?;
    match text.parse() {
        Ok(period @ 2..=Lattice::MAX_PERIOD) => Ok(Some(period)),
        _ if text == INFINITE => Ok(None),
        _ => Err("the \"nt\" line is malformed".into()),
    }
}

/// N_t as a file spells it, if there is a time axis.
pub(super) fn time_text(lattice: &LatticeSummary) -> Option<String> {
    lattice
        .has_time()
        .then(|| lattice.period().map_or(INFINITE.into(), |period| period.to_string()))
}
