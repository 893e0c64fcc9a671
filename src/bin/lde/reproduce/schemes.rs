//! Fastest apparent convergence, and minimal sensitivity of ⟨φ⟩.

use lattice_lde::{Evaluator, Model, Quantity, Scheme};
use lattice_lde_codegen::{Counting, DiagramExpansion, Lattice};

use super::report::{Item, Section};
use super::{cubic, curve, real, spaced};
use crate::failure::Result;
use crate::plot::{Chart, Style};

const TEXT: &str = "The 3D Ising model at order 7 with no source. The paper finds that the FAC \
    solution jumps to |j| ≈ 0.85. That jump needs the miscount, and then comes at 1.075 κ_c, where \
    the paper's text has 1.048. With the right diagrams, one zero of the last term leaves j = 0 just \
    below κ_c and another just above it. The turning points of ⟨φ⟩ survive the correction.";

/// The κ at which the paper draws the terms.
const TERMS_KAPPA: f64 = 0.230_617_77;

type Points = Vec<(f64, f64)>;

/// The positive zeros of the last term, and f there over f at j = 0, against κ/κ_c.
fn fac_solutions(evaluator: &Evaluator) -> Result<(Points, Points)> {
    let kappa_c = evaluator.solver().critical_kappa(&[0.0])?.value;
    let solver = evaluator.solver().scheme(Scheme::Fac { terms: 1 }).bounds("j", 0.01, 3.0)?;
    let (mut zeros, mut energies) = (Vec::new(), Vec::new());
    for ratio in spaced(0.9, 1.12, 111) {
        let physical = [ratio * kappa_c, 0.0];
        for state in solver.stationary(&physical)? {
            zeros.push((ratio, state.trial[0]));
            energies.push((ratio, state.f / evaluator.free_energy(&physical, &[0.0])?));
        }
    }
    Ok((zeros, energies))
}

pub fn section() -> Result<Section> {
    let (ising, kappa_c) = cubic(&Model::ising(), 7)?;
    let physical = [real(TERMS_KAPPA), real(0.0)];
    let mut terms =
        Chart::new("The terms of f at κ = 0.2306", "j", "log₁₀ |term / f|").showing(-7.0..0.3);
    for order in 0..=7 {
        let share = |j: f64| {
            let term = ising.terms(Quantity::FreeEnergy, &physical, &[real(j)])?.swap_remove(order);
            Ok((term / ising.free_energy(&physical, &[real(j)])?).abs().log10())
        };
        terms =
            terms.with(format!("order {order}"), Style::Line, curve(spaced(0.0, 2.5, 501), share)?);
    }

    let miscounted = DiagramExpansion::new(&Lattice::hypercubic(3)?, 7, Counting::AsPrinted)?
        .interpreter(&Model::ising(), 7)?;
    let mut zeros = Chart::new("Where the last term vanishes", "κ / κc", "j");
    let mut energies = Chart::new("The free energy there", "κ / κc", "f / f(j = 0)");
    for (label, evaluator) in
        [("computed", ising.with_precision(53)?), ("with the miscount", miscounted)]
    {
        let found = fac_solutions(&evaluator)?;
        zeros = zeros.with(label, Style::Points, found.0);
        energies = energies.with(label, Style::Points, found.1);
    }

    let mut order_parameter = Chart::new("The explicit ⟨φ⟩ against j", "j", "⟨φ⟩");
    for shift in [-0.05, 0.0, 0.03, 0.05, 0.1] {
        let phi = |j: f64| ising.phi(&[real(kappa_c + shift), real(0.0)], &[real(j)]);
        order_parameter = order_parameter.with(
            format!("κ − κc = {shift}").replace('-', "−"),
            Style::Line,
            curve(spaced(0.0, 2.0, 301), phi)?,
        );
    }
    let items = vec![
        Item::figure(
            "fac_terms",
            "Each term of f over their sum. A spike is a zero. The curves are even in j.",
            vec![terms],
        ),
        Item::rough_figure(
            "fac_solutions",
            "The solutions of the FAC condition with j > 0.",
            vec![zeros, energies],
            7,
        ),
        Item::figure(
            "phi_against_j",
            "⟨φ⟩ has no turning point until κ is 13% above κ_c, so PMS on ⟨φ⟩ fails. The curves are odd in j.",
            vec![order_parameter],
        ),
    ];
    Ok(Section { title: "Other schemes", text: TEXT, items })
}
