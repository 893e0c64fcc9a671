//! What the sizes of the terms say of a list: that it is padded, reversed, or two series in a row.

use lattice_lde_runtime::Exact;

/// A restart must show in this many terms, or in all that are left, and at least in two.
const COMPARED: usize = 4;
/// With nothing between two series, the first must be this long, and have changed by this factor.
const UNMARKED_TERMS: usize = 6;
const UNMARKED_CHANGE: f64 = 1e3;
/// The same factor where a comment or an empty line stands between them.
const MARKED_CHANGE: f64 = 3.0;
/// A term strays from steady growth if it misses it by this share of the whole change.
const STRAY: f64 = 0.3;
/// The ratios of a series settle at its end. Here they settle this many times better at its start.
const SMOOTHER_START: f64 = 5.0;
/// The bending of ln|c| that rounding alone may cause.
const ROUNDING: f64 = 1e-4;

fn ln_size(term: &Exact) -> f64 {
    term.to_real::<f64>(53).abs().ln()
}

/// How many zeros end the list, if they are more in a row than anywhere inside it.
pub(super) fn padding(terms: &[Exact]) -> usize {
    let Some(first) = terms.iter().position(|term| !term.is_zero()) else { return 0 };
    let mut runs: Vec<usize> =
        terms[first..].split(|term| !term.is_zero()).map(<[_]>::len).collect();
    let last = runs.pop().unwrap_or(0);
    if runs.iter().all(|&inner| inner < last) { last } else { 0 }
}

/// Whether the terms from `index` on have gone most of the way back to the size of the first.
/// `is_marked` says that a comment or an empty line comes before that term.
pub(super) fn restarts_at(terms: &[Exact], index: usize, is_marked: bool) -> bool {
    let nonzero = |range: std::ops::Range<usize>| range.filter(|&n| !terms[n].is_zero());
    let (Some(first), Some(last)) = (nonzero(0..index).next(), nonzero(0..index).next_back())
    else {
        return false;
    };
    let later: Vec<usize> = nonzero(index..terms.len()).take(COMPARED).collect();
    if later.len() < 2 || last < first + 2 || (!is_marked && index < UNMARKED_TERMS) {
        return false;
    }
    if is_marked && terms[later[0]] == terms[first] && terms[last] != terms[first] {
        return true;
    }
    let change = ln_size(&terms[last]) - ln_size(&terms[first]);
    // How far a term falls short of steady growth from the first to the last, as a share of it.
    let shortfall = |n: usize| {
        let grown = (ln_size(&terms[n]) - ln_size(&terms[first])) / change;
        (n - first) as f64 / (last - first) as f64 - grown
    };
    // Terms that nearly cancel must not pass for the size that the series has reached.
    let strays = nonzero(0..last).filter(|&n| shortfall(n).abs() > STRAY).count();
    let is_steady = 5 * strays < last - first;
    let least = if is_marked { MARKED_CHANGE } else { UNMARKED_CHANGE };
    change.abs() > least.ln()
        && (is_marked || is_steady)
        && later.iter().all(|&n| shortfall(n) > 0.5)
}

/// Whether the list ends as a series starts: with simple numbers, and ratios that still change.
pub(super) fn looks_reversed(terms: &[Exact]) -> bool {
    let terms: Vec<&Exact> = terms.iter().filter(|term| !term.is_zero()).collect();
    let third = terms.len() / 3;
    let one = Exact::from(1);
    if third < 3 || *terms[0] == one {
        return false;
    }
    let start = &terms[..third + 2];
    let end = &terms[terms.len() - third - 2..];
    let bits = |part: &[&Exact]| part.iter().map(|term| term.significant_bits()).sum::<u32>();
    // Steps of two leave out the alternation of odd and even terms.
    let bending = |part: &[&Exact]| -> f64 {
        let bend = |c: &[&Exact]| (ln_size(c[0]) - 2.0 * ln_size(c[2]) + ln_size(c[4])).abs();
        part.windows(5).map(bend).sum()
    };
    let ends_in_one = *terms[terms.len() - 1] == one && bits(start) >= bits(end);
    let settles_backwards = bending(end) > SMOOTHER_START * bending(start) + ROUNDING;
    ends_in_one || (settles_backwards && 10 * bits(start) >= 9 * bits(end))
}
