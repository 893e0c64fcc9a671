//! Results as formulas, in plain text and in LaTeX.

mod critical;
mod terms;

use lattice_lde_runtime::Number;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

pub use critical::critical_kappa_in_dimension;

use crate::algebra::Polynomial;

/// How a variable is written.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Symbol {
    /// In plain text, and in LaTeX.
    Named(String, String),
    /// e^(−α), whose powers go inside the exponential.
    Activity,
}

/// A ratio of polynomials in named variables. It displays in the syntax of computer algebra.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    numerator: Polynomial,
    denominator: Polynomial,
    symbols: Vec<Symbol>,
}

impl Formula {
    /// The formula in LaTeX.
    pub fn latex(&self) -> String {
        let [top, bottom] =
            [&self.numerator, &self.denominator].map(|polynomial| self.write(polynomial, true));
        if bottom == "1" { top } else { format!("\\frac{{{top}}}{{{bottom}}}") }
    }

    /// The variables, as they are written in plain text.
    pub fn variables(&self) -> Vec<String> {
        (0..self.symbols.len()).map(|index| self.factor(index, 1, false)).collect()
    }

    /// The value at one number for each variable, unless the denominator vanishes there.
    pub fn evaluate(&self, values: &[BigRational]) -> Option<BigRational> {
        let values = Some([values, &[BigRational::one()]].concat())
            .filter(|_| values.len() == self.symbols.len())?;
        let denominator =
            Some(self.denominator.evaluate(&values)).filter(|value| !value.is_zero())?;
        Some(self.numerator.evaluate(&values) / denominator)
    }

    fn factor(&self, variable: usize, power: u8, latex: bool) -> String {
        match (&self.symbols[variable], power, latex) {
            (Symbol::Named(text, _), 1, false) | (Symbol::Named(_, text), 1, true) => text.clone(),
            (Symbol::Named(text, _), _, false) => format!("{text}^{power}"),
            (Symbol::Named(_, text), _, true) => format!("{text}^{{{power}}}"),
            (Symbol::Activity, 1, false) => "exp(-alpha)".into(),
            (Symbol::Activity, _, false) => format!("exp(-{power}*alpha)"),
            (Symbol::Activity, 1, true) => "e^{-\\alpha}".into(),
            (Symbol::Activity, _, true) => format!("e^{{-{power}\\alpha}}"),
        }
    }

    fn write(&self, polynomial: &Polynomial, latex: bool) -> String {
        let mut text = String::new();
        for (exponents, coefficient) in polynomial.terms().rev() {
            let size = coefficient.abs();
            let number = if latex && !size.is_integer() {
                format!("\\frac{{{}}}{{{}}}", size.numer(), size.denom())
            } else {
                size.to_string()
            };
            let powers = exponents.iter().enumerate().filter(|(_, power)| **power > 0);
            let factors = powers.map(|(variable, &power)| self.factor(variable, power, latex));
            let number = Some(number).filter(|_| !size.is_one() || exponents.is_empty());
            text += match (text.is_empty(), coefficient.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &number.into_iter().chain(factors).collect::<Vec<_>>().join(if latex {
                " "
            } else {
                "*"
            });
        }
        if text.is_empty() { "0".into() } else { text }
    }
}

impl std::fmt::Display for Formula {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [top, bottom] =
            [&self.numerator, &self.denominator].map(|polynomial| self.write(polynomial, false));
        let bracket =
            |text: &str| if text.contains([' ', '*']) { format!("({text})") } else { text.into() };
        if bottom == "1" {
            out.write_str(&top)
        } else {
            write!(out, "{}/{}", bracket(&top), bracket(&bottom))
        }
    }
}

impl From<BigRational> for Formula {
    fn from(value: BigRational) -> Self {
        let (numerator, denominator) = value.into_raw();
        let constant = |value: BigInt| Polynomial::default().ratio(&value.into());
        Self {
            numerator: constant(numerator),
            denominator: constant(denominator),
            symbols: Vec::new(),
        }
    }
}
