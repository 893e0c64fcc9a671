//! The values of one option: a list `2,3,4`, a range `1..7`, a grid `0.2..0.25:400`, or a mixture.

use crate::system::Study;
use crate::{BigRational, Exact};
use num_rational::Rational64;
use num_traits::{CheckedAdd, CheckedMul, One, ToPrimitive};

use crate::cli::failure::{Failure, Result, refuse};

/// The real values of `option`.
pub fn reals(option: &str, text: &str) -> Result<Vec<Exact>> {
    check_commas(text).and_then(|()| expand(text)).map_err(|failure| failure.about(option))
}

/// The one real value of `option`.
pub fn real(option: &str, text: &str) -> Result<Exact> {
    match <[Exact; 1]>::try_from(reals(option, text)?) {
        Ok([value]) => Ok(value),
        Err(_) => refuse(format!("{option} takes a single value")),
    }
}

/// The values of `option`, which are whole numbers within `limits`.
pub fn integers(
    option: &str,
    text: &str,
    limits: std::ops::RangeInclusive<usize>,
) -> Result<Vec<usize>> {
    let convert = |value: &Exact| {
        let whole =
            value.as_ratio().filter(|ratio| ratio.is_integer()).and_then(ToPrimitive::to_usize);
        whole.filter(|whole| limits.contains(whole)).ok_or_else(|| {
            let (low, high) = (limits.start(), limits.end());
            Failure::BadInput(format!(
                "{:.30} is not a whole number within the limits, {low} to {high}",
                value.to_string()
            ))
        })
    };
    expand(text)
        .and_then(|values| values.iter().map(convert).collect())
        .map_err(|failure| failure.about(option))
}

/// Refuses `0,25` and the like, which are either lists or decimals.
fn check_commas(text: &str) -> Result<()> {
    let items: Vec<&str> = text.split(',').collect();
    let ends_whole = |item: &str| {
        let last =
            item.rsplit("..").next().unwrap_or(item).trim_start_matches([' ', '-', '+', '−']);
        !last.is_empty() && last.bytes().all(|byte| byte.is_ascii_digit())
    };
    let starts_whole = |item: &str| {
        let first = item.split("..").next().unwrap_or(item);
        first.starts_with(|c: char| c.is_ascii_digit()) && !first.contains(['.', '/'])
    };
    let could_be_decimal = |pair: &[&str]| ends_whole(pair[0]) && starts_whole(pair[1]);
    let in_pairs = items.len().is_multiple_of(2) && items.chunks(2).all(could_be_decimal);
    match items
        .windows(2)
        .find(|pair| could_be_decimal(pair))
        .filter(|_| in_pairs || text.contains(".."))
    {
        None => Ok(()),
        Some(pair) => {
            let whole = pair[0].rsplit("..").next().unwrap_or_default();
            let rest = pair[1].split(['.', ':']).next().unwrap_or_default();
            let second = if rest.contains(['e', 'E']) { rest.into() } else { format!("{rest}.0") };
            refuse(format!(
                "{text:?} could be a list or have a decimal comma; write {whole}.{rest} for one number, or {whole}.0,{second} for two"
            ))
        }
    }
}

fn expand(text: &str) -> Result<Vec<Exact>> {
    let mut values = Vec::new();
    for item in text.split(',') {
        let Some((low, rest)) = item.split_once("..") else {
            values.push(item.parse()?);
            continue;
        };
        if rest.starts_with('.') {
            return refuse(format!(
                "write a range with two dots and whole numbers, as in 1..7 or 0.2..0.25:400, not {item:?}"
            ));
        }
        let (high, count) =
            rest.split_once(':').map_or((rest, None), |(high, count)| (high, Some(count)));
        let low = fraction(low)?;
        let high = fraction(high.trim_start_matches('='))?;
        let count = match count {
            Some(count) => fraction(count)?,
            None if low > high => return refuse(format!("the range {item:?} is empty")),
            None if low.is_integer() && high.is_integer() => &high - &low + BigRational::one(),
            None => {
                return refuse(format!(
                    "the grid {item:?} needs a number of points, as in {item}:50"
                ));
            }
        };
        if !count.is_integer() || count < BigRational::one() || (count.is_one() && low != high) {
            return refuse(format!(
                "the grid {item:?} needs a whole number of points, two or more"
            ));
        }
        let count = count.to_usize().unwrap_or(usize::MAX);
        Study::check_size(count.saturating_add(values.len()))?;
        let step = (high - &low) / BigRational::from_integer((count - 1).max(1).into());
        values.reserve_exact(count);
        values.extend((0..count).map(|index| Exact::from(grid_point(&low, &step, index))));
    }
    Ok(values)
}

/// `low + index × step`. Fractions of machine integers are reduced many times faster.
fn grid_point(low: &BigRational, step: &BigRational, index: usize) -> BigRational {
    let small = |value: &BigRational| {
        Some(Rational64::new_raw(value.numer().to_i64()?, value.denom().to_i64()?))
    };
    let quick = || small(step)?.checked_mul(&(index as i64).into())?.checked_add(&small(low)?);
    match quick() {
        Some(point) => BigRational::new_raw((*point.numer()).into(), (*point.denom()).into()),
        None => low + step * BigRational::from_integer(index.into()),
    }
}

fn fraction(text: &str) -> Result<BigRational> {
    match text.parse::<Exact>()?.as_ratio() {
        Some(ratio) => Ok(ratio.clone()),
        None => refuse(format!("a range needs decimals or fractions, not {text:?}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(text: &str) -> String {
        reals("--x", text).map_or_else(
            |e| e.to_string(),
            |v| v.iter().map(Exact::to_string).collect::<Vec<_>>().join(" "),
        )
    }

    #[test]
    fn lists_ranges_and_grids_expand_exactly() {
        assert_eq!(shown("0,1,2"), "0 1 2");
        assert_eq!(shown("0,0.25"), "0 0.25");
        assert_eq!(shown("-1..1,ln2"), "-1 0 1 ln2");
        assert_eq!(shown("0.3..0.2:4"), "0.3 4/15 7/30 0.2");
    }

    #[test]
    fn doubtful_values_are_refused() {
        assert!(shown("0,25").contains("0.25 for one number, or 0.0,25.0 for two"));
        for text in ["-7,6", "1,5e-3", "0,2..0,25:400", "0,2,0,3"] {
            assert!(shown(text).contains("decimal comma"), "{text}");
        }
        assert!(shown("0.1..0.2").contains("number of points"));
        assert!(shown("0..1:1e12").contains("limit"));
        assert!(shown("3..1").contains("empty"));
    }
}
