//! The exponents of the approximation, and those that the paper compares them with.

use crate::system::Row;
use crate::{Exact, Model, PowerFit};
use lattice_lde_codegen::Lattice;

use super::report::{Item, Section, agrees, explanation, verdict};
use super::{BITS, cubic, curve, default_couplings, evaluator, printed, real, spaced};
use crate::cli::failure::Result;
use crate::cli::plot::{Chart, Style};

/// The 3D Ising exponents β, γ and δ from the conformal bootstrap (arXiv:2411.15300).
pub const BOOTSTRAP: [&str; 3] = ["0.326419", "1.237075", "4.78984"];

const NAMES: [&str; 3] = ["beta", "gamma", "delta"];

/// η and 1/ν of the 3D XY class (Hasenbusch, arXiv:2507.19265).
const XY_ETA: f64 = 0.038_16;
const XY_INVERSE_NU: f64 = 1.488_72;
/// The paper's values are of an earlier date, and good to this many digits.
const QUOTED_DIGITS: i32 = 3;

/// The paper's "MC+HT" exponents, beside those of the Ising and XY classes.
fn quoted() -> Result<Vec<Row>> {
    let eta = XY_ETA;
    let nu = 1.0 / XY_INVERSE_NU;
    let xy = [nu * (1.0 + eta) / 2.0, nu * (2.0 - eta), (5.0 - eta) / (1.0 + eta)];
    let mut rows = Vec::new();
    for (index, name) in NAMES.into_iter().enumerate() {
        let [_, printed] = printed::EXPONENTS[index];
        let ising = BOOTSTRAP[index].parse::<Exact>()?.to_real(BITS);
        let row = Row::new().with("exponent", name).with("printed", printed);
        let row = row.with("3D_Ising", BOOTSTRAP[index]).with("3D_XY", format!("{:.4}", xy[index]));
        let is_xy = agrees(printed, &real(xy[index]), QUOTED_DIGITS)?;
        let reason = explanation(is_xy, "the paper quotes the XY class");
        rows.push(verdict(row, agrees(printed, &ising, QUOTED_DIGITS + 1)?, reason));
    }
    Ok(rows)
}

/// The paper's fit of ⟨φ⟩ over κ_c < κ ≤ κ_c + 10⁻¹⁰, and how it worsens if κ_c is misplaced.
fn beta_fit() -> Result<Vec<Chart>> {
    let (evaluator, _) = cubic(&Model::ising(), 7)?;
    let kappa_c = evaluator.solver().critical_kappa(&[real(0.0)])?.value;
    let state = |step: u32| {
        let kappa = kappa_c.clone() + 1e-12 * f64::from(step);
        Ok((evaluator.solve(&[kappa.clone(), real(0.0)])?.phi_diff, kappa))
    };
    let states = (1..=100).map(state).collect::<Result<Vec<_>>>()?;
    let fit = |shift: f64| {
        let assumed = kappa_c.clone() * shift + &kappa_c;
        PowerFit::new(
            states
                .iter()
                .map(|(phi, kappa)| ((kappa.clone() - &assumed) / kappa, phi.clone()))
                .collect(),
        )
    };
    let best = fit(0.0)?;
    let xs: Vec<f64> = best.samples.iter().map(|(x, _)| x.clone().ln().to_f64()).collect();
    let ln_amplitude = best.amplitude.clone().ln().to_f64();
    let beta = best.exponent.to_f64();
    let data = xs.iter().zip(&best.samples).map(|(&x, (_, y))| (x, y.clone().ln().to_f64()));
    let misfit = |shift: f64| {
        Ok(fit(shift * 1e-20)?.residuals.iter().fold(real(0.0), |sum, r| sum + r * r) * 1e17)
    };
    Ok(vec![
        Chart::new("The fit of β at order 7", "ln (1 − κc/κ)", "ln ⟨φ⟩")
            .with(
                format!("slope {beta:.11}"),
                Style::Line,
                xs.iter().map(|&x| (x, ln_amplitude + beta * x)),
            )
            .with("solutions", Style::Points, data),
        Chart::new("Its residuals", "ln (1 − κc/κ)", "10¹⁰ ln (⟨φ⟩ / fit)").with(
            "pure power",
            Style::Joined,
            xs.iter().zip(&best.residuals).map(|(&x, r)| (x, 1e10 * r.to_f64())),
        ),
        Chart::new(
            "The misfit against the assumed κc",
            "10²⁰ × relative shift of κc",
            "10¹⁷ × sum of squared residuals",
        )
        .with("pure power", Style::Line, curve(spaced(-6.0, 6.0, 61), misfit)?),
    ])
}

pub fn section() -> Result<Section> {
    const DIGITS: usize = 15;
    let mut rows = Vec::new();
    for model in [Model::ising(), Model::spin1(), Model::phi4()] {
        let evaluator = evaluator(&model, &Lattice::hypercubic(3)?, 7)?;
        let critical = evaluator.solver().critical_kappa(&default_couplings(&model))?;
        let found = evaluator.solver().exponents(&critical, &real(1e-20))?;
        let values = [
            &found.order_parameter.exponent,
            &found.symmetric_susceptibility.exponent,
            &found.isotherm.exponent,
            &found.scaling_ratio(),
        ];
        let printed = NAMES
            .into_iter()
            .zip(printed::EXPONENTS.map(|pair| pair[0]))
            .chain([("delta/(1 + gamma/beta)", "1")]);
        for ((name, printed), value) in printed.zip(values) {
            let row = Row::new()
                .with("model", model.name())
                .with("exponent", name)
                .with("printed", printed);
            rows.push(verdict(
                row.with("computed", format!("{:.DIGITS$}", value.to_f64())),
                agrees(printed, value, DIGITS as i32)?,
                "unexplained",
            ));
        }
    }
    let items = vec![
        Item::table(
            "exponents",
            "The exponents at order 7 in 3D, fitted at |κ/κ_c − 1| ≤ 10⁻²⁰.",
            rows,
        ),
        Item::table(
            "exponents_quoted",
            "The values that the paper compares with, and those of the Ising class (arXiv:2411.15300) and the XY class (arXiv:2507.19265).",
            quoted()?,
        ),
        Item::figure(
            "beta_fit",
            "The paper's window, κ − κ_c ≤ 10⁻¹⁰. The residuals that it could not remove are the next term of ⟨φ⟩ = B √t (1 + b t), and they shrink with the window.",
            beta_fit()?,
        ),
    ];
    let text = "At any finite order f is analytic in j, so its minimum is a Landau theory and the exponents are exactly those of mean-field theory.";
    Ok(Section { title: "The exponents of the approximation", text: text.into(), items })
}
