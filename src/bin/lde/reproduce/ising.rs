//! The 3D Ising model: its free energy, its observables and its exponents.

use lattice_lde::{Float, Model, Number, PowerFit, Solution};
use lattice_lde_codegen::Lattice;

use super::report::{Item, Section, agrees, verdict};
use super::{cubic, curve, default_couplings, evaluator, printed, real, spaced};
use crate::failure::Result;
use crate::plot::{Chart, Style};
use crate::table::Row;

/// The 3D Ising exponents β, γ and δ from the conformal bootstrap (arXiv:2411.15300).
pub const BOOTSTRAP: [&str; 3] = ["0.326419", "1.237075", "4.78984"];

fn profiles() -> Result<Vec<Chart>> {
    let (seventh, kappa_c) = cubic(&Model::ising(), 7)?;
    let mut plain = Chart::new("Order 7, no source", "j", "f − f(j = 0)");
    for (label, shift) in [("κ = κc − 0.01", -0.01), ("κ = κc", 0.0), ("κ = κc + 0.01", 0.01)]
    {
        let f = |j: f64| seventh.free_energy(&[real(kappa_c + shift), real(0.0)], &[real(j)]);
        plain = plain.with(
            label,
            Style::Line,
            curve(spaced(-0.6, 0.6, 301), |j| Ok(f(j)?.minus(&f(0.0)?)))?,
        );
    }
    let (third, kappa_c) = cubic(&Model::ising(), 3)?;
    let mut tilted = Chart::new("Order 3, κ = κc + 0.03", "j", "f");
    for source in [0.0, 0.002, 0.004] {
        let f = |j: f64| third.free_energy(&[real(kappa_c + 0.03), real(source)], &[real(j)]);
        tilted =
            tilted.with(format!("J = {source}"), Style::Line, curve(spaced(-1.2, 1.2, 301), f)?);
    }
    Ok(vec![plain, tilted])
}

pub fn section() -> Result<Section> {
    let mut order_parameter = Chart::new("The order parameter", "κ", "⟨φ⟩ = df/dJ");
    let mut third_order = Chart::new("Order 3: two order parameters", "κ", "⟨φ⟩ and −j");
    let mut susceptibility = Chart::new("The susceptibility", "κ", "χ").showing(0.0..24.0);
    for order in [3, 5, 7] {
        let (evaluator, _) = cubic(&Model::ising(), order)?;
        let solve = |kappa: f64| Ok((kappa, evaluator.solve(&[real(kappa), real(0.0)])?));
        let states = spaced(0.17, 0.25, 400).map(solve).collect::<Result<Vec<_>>>()?;
        let column = |pick: fn(&Solution<Float>) -> f64| {
            states.iter().map(move |(kappa, state)| (*kappa, pick(state)))
        };
        order_parameter = order_parameter.with(
            format!("order {order}"),
            Style::Line,
            column(|state| state.phi_diff.to_f64()),
        );
        susceptibility = susceptibility.with(
            format!("order {order}"),
            Style::Line,
            column(|state| state.chi.to_f64()),
        );
        if order == 3 {
            third_order = third_order
                .with("⟨φ⟩, explicit", Style::Line, column(|state| state.phi.to_f64()))
                .with("−j", Style::Dashed, column(|state| -state.trial[0].to_f64()));
            susceptibility = susceptibility.with(
                "order 3, −d²f/dJ²",
                Style::Dashed,
                column(|state| state.chi_diff.to_f64()),
            );
        }
    }
    let items = vec![
        Item::figure(
            "ising_f_against_j",
            "Past κ_c the minimum at j = 0 splits in two. A source tilts the pair.",
            profiles()?,
        ),
        Item::figure(
            "ising_phi_against_kappa",
            "⟨φ⟩ and j at the optimum. The explicit ⟨φ⟩ and df/dJ are identical, because the last explicit term is ∂f/∂j.",
            vec![order_parameter, third_order],
        ),
        Item::figure(
            "ising_chi_against_kappa",
            "The explicit χ has a finite peak. The second derivative of the optimised f diverges.",
            vec![susceptibility],
        ),
    ];
    Ok(Section {
        title: "The Ising model",
        text: "All on the cubic lattice, at the first minimum of f in j.",
        items,
    })
}

/// The paper's fit of ⟨φ⟩ over κ_c < κ ≤ κ_c + 10⁻¹⁰, and how it worsens if κ_c is misplaced.
fn beta_fit() -> Result<Vec<Chart>> {
    let (evaluator, _) = cubic(&Model::ising(), 7)?;
    let kappa_c = evaluator.solver().critical_kappa(&[real(0.0)])?.value;
    let state = |step: u32| {
        let kappa = kappa_c.plus(&real(1e-12 * f64::from(step)));
        Ok((evaluator.solve(&[kappa.clone(), real(0.0)])?.phi_diff, kappa))
    };
    let states = (1..=100).map(state).collect::<Result<Vec<_>>>()?;
    let fit = |shift: f64| {
        let assumed = kappa_c.plus(&kappa_c.times(&real(shift)));
        PowerFit::new(
            states
                .iter()
                .map(|(phi, kappa)| (kappa.minus(&assumed) / kappa, phi.clone()))
                .collect(),
        )
    };
    let best = fit(0.0)?;
    let xs: Vec<f64> = best.samples.iter().map(|(x, _)| x.clone().ln().to_f64()).collect();
    let (ln_amplitude, beta) = (best.amplitude.clone().ln().to_f64(), best.exponent.to_f64());
    let data = xs.iter().zip(&best.samples).map(|(&x, (_, y))| (x, y.clone().ln().to_f64()));
    let misfit = |shift: f64| {
        Ok(fit(shift * 1e-20)?.residuals.iter().fold(real(0.0), |sum, r| sum.plus(&r.times(r)))
            * 1e17)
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

pub fn exponents() -> Result<Section> {
    const DIGITS: usize = 15;
    let (mut rows, names) = (Vec::new(), ["beta", "gamma", "delta"]);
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
        let printed = names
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
    let quoted = names.into_iter().zip(printed::EXPONENTS).zip(BOOTSTRAP).map(
        |((name, [_, printed]), known)| {
            verdict(
                Row::new().with("exponent", name).with("printed", printed).with("3D_Ising", known),
                false,
                "the paper quotes the XY class",
            )
        },
    );
    let items = vec![
        Item::table(
            "exponents",
            "The exponents at order 7 in 3D, fitted at |κ/κ_c − 1| ≤ 10⁻²⁰.",
            rows,
        ),
        Item::table(
            "exponents_quoted",
            "The values that the paper compares with, and those of the conformal bootstrap (arXiv:2411.15300).",
            quoted.collect(),
        ),
        Item::figure(
            "beta_fit",
            "The paper's window, κ − κ_c ≤ 10⁻¹⁰. The residuals that it could not remove are the next term of ⟨φ⟩ = B √t (1 + b t), and they shrink with the window.",
            beta_fit()?,
        ),
    ];
    let text = "At any finite order f is analytic in j, so its minimum is a Landau theory and the exponents are exactly those of mean-field theory.";
    Ok(Section { title: "The exponents of the approximation", text, items })
}
