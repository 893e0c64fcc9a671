//! The paper's appendices on numerical accuracy.

use lattice_lde::{Evaluator, Exact, Float, Model, Moments, Number, Quantity, simplex};
use lattice_lde_codegen::Lattice;

use super::report::{Item, Section, agrees, verdict};
use super::{BITS, cubic, evaluator, log10_distance, printed, real};
use crate::failure::Result;
use crate::plot::{Chart, Style};
use crate::table::{Cell, Row};

/// The paper's integrals are good to about this many digits.
const INTEGRAL_DIGITS: i32 = 64;

fn integrals() -> Result<Vec<Row>> {
    let couplings = printed::INTEGRAL_POINT
        .map(|text| text.parse::<Exact>().map(|value| value.to_real::<Float>(2 * BITS)));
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
        let explanation = if agrees(printed, &integrals[p].clone().abs(), INTEGRAL_DIGITS)? {
            "the paper omits the sign"
        } else {
            "unexplained"
        };
        Ok(verdict(row, agrees(printed, &integrals[p], INTEGRAL_DIGITS)?, explanation))
    };
    printed::INTEGRALS.into_iter().map(row).collect()
}

fn term_totals() -> Result<Vec<Row>> {
    let evaluator = evaluator(&Model::phi4(), &Lattice::hypercubic(4)?, 3)?;
    let critical =
        evaluator.solver().critical_coupling("alpha", &[1.0, 0.0, 0.0, 25.0].map(real))?.physical;
    let terms = evaluator.terms(Quantity::FreeEnergy, &critical, &critical[1..])?;
    let row = |(n, printed): (usize, &str)| {
        let total = terms[n].times(&real((1..=n).product::<usize>() as f64));
        let row = Row::new()
            .with("n", n)
            .with("printed", printed)
            .with("computed", Cell::rounded(&total, 11));
        Ok(verdict(row, agrees(printed, &total, 11)?, "the paper does not state its point"))
    };
    (1..).zip(printed::TERM_TOTALS).map(row).collect()
}

/// κ_c as the paper finds it: by bisection on whether a simplex gets below the symmetric state.
fn by_simplex(evaluator: &Evaluator<Float>, bits: u32, digits: i32) -> Result<Float> {
    let evaluator = evaluator.with_precision::<Float>(bits)?;
    let (zero, tolerance) = (evaluator.parse("0")?, evaluator.parse(&format!("1e-{digits}"))?);
    let mut bracket = [evaluator.parse("0.19")?, evaluator.parse("0.22")?];
    for _ in 0..2 * digits + 20 {
        let physical = [bracket[0].plus(&bracket[1]) / 2, zero.clone()];
        let f = |trial: &[Float]| evaluator.free_energy(&physical, trial);
        let (_, lowest) = simplex(
            f,
            &[zero.fraction(1, 10)],
            &zero.fraction(1, 7),
            &tolerance.times(&zero.fraction(1, 16)),
        )?;
        let is_broken = lowest < f(std::slice::from_ref(&zero))?.minus(&tolerance);
        bracket[usize::from(is_broken)] = physical[0].clone();
    }
    Ok(bracket[1].clone())
}

pub fn section() -> Result<Section> {
    let (ising, _) = cubic(&Model::ising(), 3)?;
    let by_hessian = |bits: u32| {
        Ok::<_, lattice_lde::Error>(
            ising
                .with_precision::<Float>(bits)?
                .solver()
                .critical_kappa(&[Float::new(bits)])?
                .value,
        )
    };
    let exact =
        Float::new(4 * BITS).ratio(&ising.exact_critical_kappa(&[0.into()])?.unwrap_or_default());
    // A result that is right to the last bit is still off by its rounding.
    let error = |value: &Float| log10_distance(&exact, value);
    let (mut rows, mut printed_errors) = (Vec::new(), Vec::new());
    for (bits, digits, printed) in printed::SIMPLEX {
        let (found, theirs) =
            (by_simplex(&ising, bits, digits)?, printed.parse::<Exact>()?.to_real::<Float>(BITS));
        let size = |value: &Float| Cell::rounded(&exact.minus(value).abs(), 2);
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
        let digits = crate::table::digits_in(bits) as i32 - 3;
        simplex_errors.push((f64::from(bits), error(&by_simplex(&ising, bits, digits)?)));
        hessian_errors.push((f64::from(bits), error(&by_hessian(bits)?)));
    }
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
            "f₁, f₂ and f₃ of 4D φ⁴ theory, here exactly at the critical point of order 3 with v = p. The paper's odd terms reflect a small step away from it.",
            term_totals()?,
        ),
        Item::table(
            "precision",
            "κ_c of the 3D Ising model at order 3, and the distance of each method from the exact 15/74.",
            rows,
        ),
        Item::rough_figure(
            "precision_curve",
            "Comparing values of f gives half the digits. The zero of its Hessian gives all of them.",
            vec![chart],
            3,
        ),
    ];
    Ok(Section {
        title: "Numerical accuracy",
        text: "The paper's appendices check its integrals, and show what precision buys.",
        items,
    })
}
