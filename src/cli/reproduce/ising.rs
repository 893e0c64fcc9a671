//! The 3D Ising model: its free energy and its observables.

use crate::system::Wide;
use crate::{Model, Solution};

use super::report::{Item, Section, finding};
use super::{cubic, curve, real, spaced};
use crate::cli::failure::Result;
use crate::cli::plot::{Chart, Style};

/// A difference that rounding can make at the working precision.
const ROUNDING: f64 = 1e-60;

fn profiles() -> Result<Vec<Chart>> {
    let (seventh, kappa_c) = cubic(&Model::ising(), 7)?;
    let mut plain = Chart::new("Order 7, no source", "j", "f − f(j = 0)");
    for (label, shift) in [("κ = κc − 0.01", -0.01), ("κ = κc", 0.0), ("κ = κc + 0.01", 0.01)]
    {
        let f = |j: f64| seventh.free_energy(&[real(kappa_c + shift), real(0.0)], &[real(j)]);
        plain =
            plain.with(label, Style::Line, curve(spaced(-0.6, 0.6, 301), |j| Ok(f(j)? - f(0.0)?))?);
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
    let mut largest_gap: f64 = 0.0;
    for order in [3, 5, 7] {
        let (evaluator, _) = cubic(&Model::ising(), order)?;
        let solve = |kappa: f64| Ok((kappa, evaluator.solve(&[real(kappa), real(0.0)])?));
        let states = spaced(0.17, 0.25, 400).map(solve).collect::<Result<Vec<_>>>()?;
        for (_, state) in &states {
            largest_gap = largest_gap.max((state.phi.clone() - &state.phi_diff).abs().to_f64());
        }
        let column = |pick: fn(&Solution<Wide>) -> f64| {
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
            format!(
                "⟨φ⟩ and j at the optimum. {}",
                finding(
                    largest_gap < ROUNDING,
                    "The explicit ⟨φ⟩ and df/dJ are identical, because the last explicit term is ∂f/∂j."
                )
            ),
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
        text: "All on the cubic lattice, at the first minimum of f in j.".into(),
        items,
    })
}
