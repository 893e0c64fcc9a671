//! Numbers as people type them, kept exact until a precision is chosen.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Pow, Signed, Zero};

use super::{Number, Real};
use crate::error::{Error, Result};

const MAX_LENGTH: usize = 2500;
const MAX_DECADES: u32 = 300;
const OUT_OF_RANGE: &str = "the magnitude must be 0, or between 1e-300 and 1e300";
const NOT_A_NUMBER: &str = "write it like 0.25, -7.6, 1e-10, 1/4 or ln2";

/// A fraction, or the logarithm of one. It never passes through `f64`.
///
/// ```
/// use lattice_lde_runtime::Exact;
///
/// assert_eq!("1/4".parse::<Exact>()?, "2.5e-1".parse()?);
/// assert_eq!("ln2".parse::<Exact>()?.to_real::<f64>(53), std::f64::consts::LN_2);
/// # Ok::<(), lattice_lde_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Exact {
    ratio: BigRational,
    is_logarithm: bool,
}

impl Exact {
    /// ln(`argument`), for a positive argument.
    pub fn logarithm(argument: BigRational) -> Option<Self> {
        if argument.is_one() {
            Some(0.into())
        } else {
            argument.is_positive().then_some(Self { ratio: argument, is_logarithm: true })
        }
    }

    /// The value, if it is a fraction.
    pub fn as_ratio(&self) -> Option<&BigRational> {
        (!self.is_logarithm).then_some(&self.ratio)
    }

    /// Whether the value is zero.
    pub fn is_zero(&self) -> bool {
        self.ratio.is_zero()
    }

    /// The value with a mantissa of `bits`.
    pub fn to_real<T: Real>(&self, bits: u32) -> T {
        let value = T::with_bits(0.0, bits).ratio(&self.ratio);
        if self.is_logarithm { value.ln() } else { value }
    }

    /// A precision at which none of the digits typed is lost, even in a sum with 1.
    pub fn significant_bits(&self) -> u32 {
        self.ratio.numer().bits().max(self.ratio.denom().bits()) as u32
    }

    /// e^(self × factor), where that is a fraction of modest size.
    pub(crate) fn exp_of_multiple(&self, factor: &BigRational) -> Option<BigRational> {
        if self.is_zero() || factor.is_zero() {
            return Some(BigRational::one());
        }
        let exponent = i8::try_from(factor.to_integer()).ok()?;
        (self.is_logarithm && factor.is_integer()).then(|| self.ratio.clone().pow(exponent))
    }
}

impl From<BigRational> for Exact {
    fn from(ratio: BigRational) -> Self {
        Self { ratio, is_logarithm: false }
    }
}

impl From<i64> for Exact {
    fn from(value: i64) -> Self {
        BigRational::from_integer(value.into()).into()
    }
}

impl FromStr for Exact {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse(text).map_err(|reason| Error::InvalidNumber {
            text: text.chars().take(40).collect(),
            reason,
        })
    }
}

type Parsed<T> = std::result::Result<T, &'static str>;

fn parse(text: &str) -> Parsed<Exact> {
    if text.len() > MAX_LENGTH {
        return Err("the limit is 2500 characters");
    }
    let text = text.trim().to_lowercase().replace(['\u{2212}', '\u{2013}'], "-");
    let (negative, unsigned) = split_sign(&text);
    if ["nan", "inf", "infinity", "∞"].contains(&unsigned) {
        return Err("it must be finite, not NaN or infinite");
    }
    if text.contains(',') {
        return Err("use a decimal point, not a comma");
    }
    let Some(argument) = unsigned.strip_prefix("ln").map(str::trim) else {
        return parse_fraction(&text).map(Exact::from);
    };
    let bracketed = argument.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    if bracketed.is_none() && argument.contains('/') {
        return Err("put the argument of ln in brackets, as in ln(3/2)");
    }
    let argument = parse_fraction(bracketed.unwrap_or(argument))?;
    let argument = if negative && !argument.is_zero() { argument.recip() } else { argument };
    Exact::logarithm(argument).ok_or("ln needs a positive argument")
}

fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix('-') {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn parse_fraction(text: &str) -> Parsed<BigRational> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    let (numerator, denominator) = (parse_decimal(numerator)?, parse_decimal(denominator)?);
    if denominator.is_zero() {
        return Err("the denominator is zero");
    }
    let value = numerator / denominator;
    let limit = BigRational::from_integer(BigInt::from(10).pow(MAX_DECADES));
    let in_range = value.is_zero() || (value.abs() <= limit && value.abs() >= limit.recip());
    if in_range { Ok(value) } else { Err(OUT_OF_RANGE) }
}

fn parse_decimal(text: &str) -> Parsed<BigRational> {
    let all_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let (negative, text) = split_sign(text.trim());
    let (mantissa, exponent) = text.split_once(['e', 'd']).unwrap_or((text, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{decimals}");
    if !all_digits(&digits) || !all_digits(split_sign(exponent).1) {
        return Err(NOT_A_NUMBER);
    }
    let exponent = exponent.parse::<i32>().ok().filter(|e| (-5000..=5000).contains(e));
    let shift = exponent.ok_or(OUT_OF_RANGE)? - decimals.len() as i32;
    let digits: BigInt = digits.parse().map_err(|_| NOT_A_NUMBER)?;
    let value = BigRational::from_integer(10.into()).pow(shift) * digits;
    Ok(if negative { -value } else { value })
}

/// The shortest exact spelling: a decimal where one ends, else a fraction.
impl fmt::Display for Exact {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.is_logarithm, self.ratio.is_integer()) {
            (true, true) => write!(out, "ln{}", self.ratio),
            (true, false) => write!(out, "ln({})", self.ratio),
            (false, _) => out.write_str(&decimal(&self.ratio).unwrap_or(self.ratio.to_string())),
        }
    }
}

fn decimal(value: &BigRational) -> Option<String> {
    let places = value.denom().bits() as usize;
    let scaled = value.abs().times(&BigRational::from_integer(BigInt::from(10).pow(places)));
    let digits = scaled.is_integer().then(|| format!("{:0>1$}", scaled.numer(), places + 1))?;
    let (whole, decimals) = digits.split_at(digits.len() - places);
    let decimals = decimals.trim_end_matches('0');
    let sign = if value.is_negative() { "-" } else { "" };
    let significant = decimals.trim_start_matches('0');
    let zeros = decimals.len() - significant.len();
    Some(if decimals.is_empty() {
        format!("{sign}{whole}")
    } else if whole == "0" && zeros >= 6 {
        let (first, rest) = significant.split_at(1);
        let point = if rest.is_empty() { "" } else { "." };
        format!("{sign}{first}{point}{rest}e-{}", zeros + 1)
    } else {
        format!("{sign}{whole}.{decimals}")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_reduce_to_one_form() {
        for (typed, shown) in [
            ("−7.6", "-7.6"),
            (" +.50 ", "0.5"),
            ("1E-10", "1e-10"),
            ("1.25d-9", "1.25e-9"),
            ("3e2", "300"),
            ("1/4", "0.25"),
            ("-2/6", "-1/3"),
            ("LN 2", "ln2"),
            ("-ln(2)", "ln(1/2)"),
            ("ln1", "0"),
        ] {
            let value: Exact = typed.parse().unwrap();
            assert_eq!(value.to_string(), shown);
            assert_eq!(shown.parse::<Exact>().unwrap(), value);
        }
    }

    #[test]
    fn bad_numbers_name_their_cause() {
        for (typed, cause) in [
            ("NaN", "finite"),
            ("0,25", "comma"),
            ("1/0", "denominator"),
            ("1e999999999999", "magnitude"),
            ("1e-301", "magnitude"),
            ("ln0", "positive"),
            ("ln3/2", "brackets"),
            ("--1", "write it like"),
            ("", "write it like"),
        ] {
            let message = typed.parse::<Exact>().unwrap_err().to_string();
            assert!(message.contains(cause), "{typed}: {message}");
        }
    }
}
