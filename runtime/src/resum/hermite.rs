//! Hermite–Padé approximants: polynomials A_i for which Σ A_i f_i vanishes through some order.
//!
//! With f_i = 1, f that is a Padé approximant, and with 1, f, f² a quadratic one (Shafer 1974). The
//! recurrence of Beckermann and Labahn (1994) clears one order at a time, so one pass gives every
//! length of the series. Only the values of the A_i at one x are carried along.

/// The most terms that a series may have.
pub(super) const MAX_TERMS: usize = 28;
/// A term this much smaller than the next is rounding, and too small to cancel another.
const NEGLIGIBLE: f64 = 1e-12;

/// A choice of the polynomials.
#[derive(Clone, Copy)]
struct Candidate<const M: usize> {
    /// The terms of Σ A_i f_i, from the first order that has not been cleared.
    rest: [f64; MAX_TERMS],
    values: [f64; M],
    degree: i32,
}

/// The A_i at `x`, from all the terms and from all but the last. The degree of each falls short of
/// the others by its `handicap`.
pub(super) fn relation<const M: usize>(
    series: [&[f64]; M],
    handicaps: [i32; M],
    x: f64,
) -> [[f64; M]; 2] {
    let length = series[0].len();
    let mut all =
        handicaps.map(|degree| Candidate { rest: [0.0; MAX_TERMS], values: [0.0; M], degree });
    for (index, candidate) in all.iter_mut().enumerate() {
        candidate.rest[..length].copy_from_slice(series[index]);
        candidate.values[index] = 1.0;
    }
    let mut found = [[f64::NAN; M]; 2];
    for left in (0..length).rev() {
        clear_one_order(&mut all, left, x);
        if left < 2 {
            found[left] = all.iter().min_by_key(|each| each.degree).expect("there are M").values;
        }
    }
    found
}

/// The candidate of least degree cancels the first term of the others, and is then multiplied by x.
fn clear_one_order<const M: usize>(all: &mut [Candidate<M>; M], left: usize, x: f64) {
    let has_term = |&index: &usize| {
        let [first, next, ..] = all[index].rest;
        first.abs() > if left > 0 { NEGLIGIBLE * next.abs() } else { 0.0 }
    };
    let lowest = (0..M).filter(has_term).min_by_key(|&index| all[index].degree);
    let pivot = all[lowest.unwrap_or(0)];
    for (index, candidate) in all.iter_mut().enumerate() {
        if lowest == Some(index) {
            candidate.values = candidate.values.map(|value| value * x);
            candidate.degree += 1;
            continue;
        }
        let factor = if lowest.is_some() { candidate.rest[0] / pivot.rest[0] } else { 0.0 };
        for n in 0..left {
            candidate.rest[n] = candidate.rest[n + 1] - factor * pivot.rest[n + 1];
        }
        for (value, other) in candidate.values.iter_mut().zip(pivot.values) {
            *value -= factor * other;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_catalan_numbers_solve_their_quadratic() {
        // 1 − f + x f² = 0
        let catalan = [1.0, 1.0, 2.0, 5.0, 14.0, 42.0, 132.0, 429.0];
        let one = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
        for [p, q, r] in relation([&one, &catalan[..7], &catalan[1..]], [0; 3], 0.2) {
            assert!((q / p + 1.0).abs() < 1e-14 && (r / p - 0.2).abs() < 1e-14);
        }
    }
}
