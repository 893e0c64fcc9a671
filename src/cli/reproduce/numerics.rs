//! The paper's appendices on numerical accuracy.

use std::f64::consts::LOG10_2;

use crate::system::{Cell, Row, Wide};
use crate::{Evaluator, Exact, Model, Moments, Number, Quantity, Real, simplex};
use lattice_lde_codegen::Lattice;

use super::report::{Item, Section, agrees, explanation, verdict};
use super::{BITS, cubic, evaluator, log10_distance, printed, real};
use crate::cli::failure::Result;
use crate::cli::plot::{Chart, Style};

/// The paper's integrals are good to about this many digits.
const INTEGRAL_DIGITS: i32 = 64;

/// The paper takes its term totals from a search that was resolving 10⁻¹⁵ in f. Near a minimum,
/// that is a step of about the square root in a trial parameter.
const SEARCH_STEP: f64 = 3e-8;

fn integrals() -> Result<Vec<Row>> {
    let couplings = printed::INTEGRAL_POINT
        .map(|text| text.parse::<Exact>().map(|value| value.to_real::<Wide>(2 * BITS)));
    let integrals = Moments::new(
        &Model::phi4(),
        &couplings.into_iter().collect::<std::result::Result<Vec<_>, _>>()?,
        12,
    )?
    .integrals();
    let row = |(p, printed): (usize, &str)| {
        let row = Row::new()
            .with("p", p)
            .with("printed", printed)
            .with("computed", Cell::rounded(&integrals[p], 70));
        let has_size = agrees(printed, &integrals[p].clone().abs(), INTEGRAL_DIGITS)?;
        let reason = explanation(has_size, "the paper omits the sign");
        Ok(verdict(row, agrees(printed, &integrals[p], INTEGRAL_DIGITS)?, reason))
    };
    printed::INTEGRALS.into_iter().map(row).collect()
}

fn term_totals() -> Result<Vec<Row>> {
    let evaluator = evaluator(&Model::phi4(), &Lattice::hypercubic(4)?, 3)?;
    let critical =
        evaluator.solver().critical_coupling("alpha", &[1.0, 0.0, 0.0, 25.0].map(real))?.physical;
    let totals = |step: f64| -> Result<Vec<Wide>> {
        let [j, k, l] = &evaluator.model().physical_trial(&critical)[..] else { unreachable!() };
        let trial = [j.clone(), k.clone() + step, l.clone()];
        let terms = evaluator.terms(Quantity::FreeEnergy, &critical, &trial)?;
        let factorial = |n: usize| (1..=n).product::<usize>() as f64;
        Ok(terms.into_iter().enumerate().map(|(n, term)| term * factorial(n)).collect())
    };
    let here = totals(0.0)?;
    let nearby = totals(SEARCH_STEP)?;
    let mut rows = Vec::new();
    for (n, printed) in (1..).zip(printed::TERM_TOTALS) {
        let difference = (printed.parse::<Exact>()?.to_real::<Wide>(BITS) - &here[n]).abs();
        let reach = (nearby[n].clone() - &here[n]).abs();
        let row = Row::new()
            .with("n", n)
            .with("printed", printed)
            .with("computed", Cell::rounded(&here[n], 11))
            .with("difference", Cell::rounded(&difference, 2))
            .with("change_by_a_step", Cell::rounded(&reach, 2));
        let reason = explanation(difference < reach, "the paper's point is a step away");
        rows.push(verdict(row, agrees(printed, &here[n], 11)?, reason));
    }
    Ok(rows)
}

/// κ_c as the paper finds it: by bisection on whether a simplex gets below the symmetric state.
fn by_simplex(evaluator: &Evaluator<Wide>, bits: u32, digits: i32) -> Result<Wide> {
    let evaluator = evaluator.with_precision::<Wide>(bits)?;
    let zero = evaluator.parse("0")?;
    let tolerance = evaluator.parse(&format!("1e-{digits}"))?;
    let mut bracket = [evaluator.parse("0.19")?, evaluator.parse("0.22")?];
    for _ in 0..2 * digits + 20 {
        let physical = [(bracket[0].clone() + &bracket[1]) / 2.0, zero.clone()];
        let f = |trial: &[Wide]| evaluator.free_energy(&physical, trial);
        let (_, lowest) =
            simplex(f, &[zero.fraction(1, 10)], &zero.fraction(1, 7), &(tolerance.clone() / 16.0))?;
        let is_broken = lowest < f(std::slice::from_ref(&zero))? - &tolerance;
        bracket[usize::from(is_broken)] = physical[0].clone();
    }
    Ok(bracket[1].clone())
}

pub fn section() -> Result<Section> {
    let (ising, _) = cubic(&Model::ising(), 3)?;
    let by_hessian = |bits: u32| {
        Ok::<_, crate::Error>(
            ising
                .with_precision::<Wide>(bits)?
                .solver()
                .critical_kappa(&[Wide::with_bits(0.0, bits)])?
                .value,
        )
    };
    let fraction = ising.exact_critical_kappa(&[0.into()])?.unwrap_or_default();
    let exact = Wide::with_bits(0.0, 4 * BITS).ratio(&fraction);
    // A result that is right to the last bit is still off by its rounding.
    let error = |value: &Wide| log10_distance(&exact, value);
    let (mut rows, mut printed_errors) = (Vec::new(), Vec::new());
    for (bits, digits, printed) in printed::SIMPLEX {
        let found = by_simplex(&ising, bits, digits)?;
        let theirs = printed.parse::<Exact>()?.to_real::<Wide>(BITS);
        let size = |value: &Wide| Cell::rounded(&(exact.clone() - value).abs(), 2);
        let row = Row::new()
            .with("bits", bits as usize)
            .with("tolerance", format!("1e-{digits}"))
            .with("printed", printed);
        let row = row.with("printed_error", size(&theirs)).with("simplex_error", size(&found));
        rows.push(row.with("hessian_error", size(&by_hessian(bits)?)));
        printed_errors.retain(|&(earlier, _)| earlier != f64::from(bits));
        printed_errors.push((f64::from(bits), error(&theirs)));
    }
    let (mut simplex_errors, mut hessian_errors) = (Vec::new(), Vec::new());
    for bits in (64..=256).step_by(32) {
        let digits = (f64::from(bits) * LOG10_2) as i32 - 3;
        simplex_errors.push((f64::from(bits), error(&by_simplex(&ising, bits, digits)?)));
        hessian_errors.push((f64::from(bits), error(&by_hessian(bits)?)));
    }
    let share = |errors: &[(f64, f64)]| {
        let (bits, log_error) = errors[errors.len() - 1];
        f64::min(-100.0 * log_error / (bits * LOG10_2), 100.0)
    };
    let (simplex_share, hessian_share) = (share(&simplex_errors), share(&hessian_errors));
    let chart = Chart::new(
        "The critical point against the working precision",
        "bits",
        "log₁₀ |error of κc|",
    )
    .with("zero of the Hessian", Style::Joined, hessian_errors)
    .with("simplex, at its best", Style::Joined, simplex_errors)
    .with("printed", Style::Points, printed_errors);
    let items = vec![
        Item::table(
            "integrals",
            "The site integrals I_p at the paper's test point. Odd ones are negative for j > 0.",
            integrals()?,
        ),
        Item::table(
            "term_totals",
            format!(
                "f₁, f₂ and f₃ of 4D φ⁴ theory, here exactly at the critical point of order 3 with v = p. The paper's come from a point of its search close by, which it does not state. Each difference is set against the change that a step of {SEARCH_STEP:e} in k makes."
            ),
            term_totals()?,
        ),
        Item::table(
            "precision",
            format!(
                "κ_c of the 3D Ising model at order 3, and the distance of each method from the exact {fraction}."
            ),
            rows,
        ),
        Item::rough_figure(
            "precision_curve",
            format!(
                "At the highest precision, comparing values of f gives {simplex_share:.0}% of the digits, and the zero of its Hessian gives {hessian_share:.0}%."
            ),
            vec![chart],
            3,
        ),
    ];
    Ok(Section {
        title: "Numerical accuracy",
        text: "The paper's appendices check its integrals, and show what precision buys.".into(),
        items,
    })
}
