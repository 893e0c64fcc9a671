//! VAMPIRE's material file, in lines such as `material[1]:exchange-matrix[2] = 11.2e-21 !J`. Only the
//! moments, the exchange and the sizes of other terms are read.

use std::collections::BTreeMap;

use super::Vector;
use super::listing::{LeftOut, Parsed, numbers};
use super::units::{BOHR_MAGNETON, Unit};

/// The keys of the terms that are left out contain these words.
const OTHER_TERMS: [(&str, &str); 7] = [
    ("biquadratic", LeftOut::BIQUADRATIC),
    ("dmi-constant", LeftOut::DMI),
    ("anisotropy-constant", LeftOut::ANISOTROPY),
    ("four-spin", "four-spin exchange"),
    ("kitaev", "Kitaev exchange"),
    ("th-nn", "exchange by shell"),
    ("d-nn", "exchange by shell"),
];

#[derive(Default)]
pub(super) struct Properties {
    pub element: Option<String>,
    /// In μ_B.
    pub moment: Option<f64>,
    /// The atoms of the `.ucf` that it is for, counted from 1.
    category: Option<usize>,
    is_non_magnetic: bool,
    /// The diagonal in kelvin, by the number of the other material.
    exchange: BTreeMap<usize, Vector>,
}

pub(super) struct Materials {
    pub file: String,
    /// By their numbers, from 1.
    all: BTreeMap<usize, Properties>,
    pub left_out: Vec<(&'static str, f64)>,
}

/// A word with any index in brackets.
fn indexed(text: &str, line: usize) -> Parsed<(&str, Option<usize>)> {
    let Some((word, rest)) = text.split_once('[') else { return Ok((text, None)) };
    let index = rest.strip_suffix(']').ok_or(format!("line {line}: a bracket is not closed"))?;
    Ok((word, Some(numbers(&[index], line)?[0])))
}

/// One `key = value !unit` of a material.
struct Setting<'a> {
    line: usize,
    value: &'a str,
    unit: &'a str,
}

impl Setting<'_> {
    fn values(&self) -> Parsed<Vec<f64>> {
        numbers(&self.value.split(',').collect::<Vec<_>>(), self.line)
    }

    /// In kelvin.
    fn energies(&self) -> Parsed<Vec<f64>> {
        let unit = match self.unit.to_lowercase().as_str() {
            "" | "j/atom" | "j/link" => Ok(Unit::JOULE),
            name => Unit::named(name),
        };
        let unit = unit.map_err(|reason| format!("line {}: {reason}", self.line))?;
        Ok(self.values()?.iter().map(|value| value * unit.kelvin).collect())
    }

    fn moment(&self) -> Parsed<f64> {
        let unit = match self.unit.to_lowercase().as_str() {
            "mub" => 1.0,
            "" | "j/t" => 1.0 / BOHR_MAGNETON,
            other => {
                return Err(format!(
                    "line {}: a moment is in muB or J/T, not {other:.20?}",
                    self.line
                ));
            }
        };
        match self.values()?[..] {
            [value] if (0.0..=1e6).contains(&(value * unit)) => Ok(value * unit),
            _ => {
                Err(format!("line {}: this is no moment of an atom; does it lack !muB?", self.line))
            }
        }
    }
}

impl Materials {
    pub fn read(text: &str, file: &str) -> Parsed<Self> {
        let mut found = Self { file: file.into(), all: BTreeMap::new(), left_out: Vec::new() };
        let mut promised = None;
        for (line, text) in (1..).zip(text.lines()) {
            let text: String =
                text.split('#').next().unwrap_or_default().split_whitespace().collect();
            if text.is_empty() {
                continue;
            }
            let (keys, rest) = text.split_once('=').unwrap_or((&text, ""));
            let (value, unit) = rest.split_once('!').unwrap_or((rest, ""));
            let keys = keys.to_lowercase();
            let (owner, key) = keys.split_once(':').unwrap_or_default();
            match (indexed(owner, line)?, key) {
                (("material", None), "num-materials") => {
                    promised = Some((line, numbers::<usize>(&[value], line)?[0]));
                }
                (("material", Some(number)), _) if !key.is_empty() => {
                    found.set(number, indexed(key, line)?, &Setting { line, value, unit })?;
                }
                _ => {
                    return Err(format!("line {line}: {text:.50?} is not material[N]:key = value"));
                }
            }
        }
        if let Some((line, count)) = promised.filter(|it| it.1 > found.all.len()) {
            let given = found.all.len();
            return Err(format!("line {line}: {count} materials are promised, and {given} follow"));
        }
        Ok(found)
    }

    fn set(&mut self, number: usize, key: (&str, Option<usize>), setting: &Setting) -> Parsed<()> {
        let Setting { line, value, .. } = *setting;
        let own = self.all.entry(number).or_default();
        match key {
            ("material-element", _) => {
                let letters: String =
                    value.chars().filter(char::is_ascii_alphabetic).take(8).collect();
                own.element = Some(letters).filter(|letters| !letters.is_empty());
            }
            ("atomic-spin-moment", _) => own.moment = Some(setting.moment()?),
            ("unit-cell-category", _) => own.category = Some(numbers(&[value], line)?[0]),
            ("non-magnetic", _) => own.is_non_magnetic = value != "false",
            ("exchange-matrix" | "exchange-matrix-1st-nn", Some(other)) => {
                let diagonal = match setting.energies()?[..] {
                    [value] => [value; 3],
                    [x, y, z] => [x, y, z],
                    _ => return Err(format!("line {line}: exchange takes one value or three")),
                };
                own.exchange.insert(other, diagonal);
            }
            ("density" | "alloy-fraction", _)
                if setting.values()?.iter().any(|x| x.fract() != 0.0) =>
            {
                return Err(format!(
                    "line {line}: a dilute magnet or an alloy is not periodic, and cannot be expanded"
                ));
            }
            (key, _) => {
                if let Some((_, term)) = OTHER_TERMS.iter().find(|term| key.contains(term.0)) {
                    self.left_out.extend(setting.energies()?.into_iter().map(|size| (*term, size)));
                }
            }
        }
        Ok(())
    }

    /// The number of the material for the atoms of a category, which a `.ucf` counts from 0.
    fn number(&self, category: usize) -> usize {
        let wanted = category.saturating_add(1);
        self.all.iter().find(|(_, own)| own.category == Some(wanted)).map_or(wanted, |it| *it.0)
    }

    pub fn of_category(&self, category: usize) -> Parsed<&Properties> {
        let number = self.number(category);
        self.all.get(&number).ok_or_else(|| format!("{} has no material[{number}]", self.file))
    }

    pub fn is_magnetic(&self, category: usize) -> bool {
        self.of_category(category).is_ok_and(|own| !own.is_non_magnetic)
    }

    /// The diagonal of the exchange between two categories, in kelvin. Either material may give it.
    pub fn exchange(&self, ends: [usize; 2]) -> Vector {
        let [a, b] = ends.map(|end| self.number(end));
        let given = |from, to| self.all.get(&from)?.exchange.get(&to).copied();
        given(a, b).or(given(b, a)).unwrap_or_default()
    }
}
