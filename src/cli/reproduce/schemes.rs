//! Fastest apparent convergence, and minimal sensitivity of ⟨φ⟩.

use crate::{Evaluator, Model, Quantity, Scheme};
use lattice_lde_codegen::{Counting, DiagramExpansion, Lattice};

use super::report::{Item, Section, finding};
use super::{cubic, curve, log10_size, printed, real, spaced};
use crate::cli::failure::Result;
use crate::cli::plot::{Chart, Style};

/// The κ at which the paper draws the terms.
const TERMS_KAPPA: f64 = 0.230_617_77;

type Points = Vec<(f64, f64)>;

/// The positive zeros of the last term, against κ/κ_c.
#[derive(Default)]
struct Zeros {
    positions: Points,
    /// f there, over f at j = 0.
    energies: Points,
    /// The first κ/κ_c past each point where a zero leaves j = 0.
    departures: Vec<f64>,
    /// The first κ/κ_c at which two zeros appear together away from j = 0, and their j.
    jump: Option<(f64, f64)>,
}

fn fac_solutions(evaluator: &Evaluator) -> Result<Zeros> {
    let kappa_c = evaluator.solver().critical_kappa(&[0.0])?.value;
    let solver = evaluator.solver().scheme(Scheme::Fac { terms: 1 }).bounds("j", 0.01, 3.0)?;
    let mut zeros = Zeros::default();
    let mut count = 0;
    for ratio in spaced(0.9, 1.12, 111) {
        let physical = [ratio * kappa_c, 0.0];
        let mut found = Vec::new();
        for state in solver.stationary(&physical)? {
            found.push(state.trial[0]);
            zeros.positions.push((ratio, state.trial[0]));
            zeros.energies.push((ratio, state.f / evaluator.free_energy(&physical, &[0.0])?));
        }
        if found.len() == count + 1 {
            zeros.departures.push(ratio);
        } else if found.len() == count + 2 && zeros.jump.is_none() {
            let closest = found.windows(2).min_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
            zeros.jump = closest.map(|pair| (ratio, (pair[0] + pair[1]) / 2.0));
        }
        count = found.len();
    }
    Ok(zeros)
}

/// What the zeros say of the paper's jump.
fn fac_text(computed: &Zeros, miscounted: &Zeros) -> String {
    let [printed_ratio, printed_j] = printed::FAC_JUMP;
    let (ratio, j) = miscounted.jump.unwrap_or((f64::NAN, f64::NAN));
    let needs_miscount = finding(
        computed.jump.is_none() && (j - printed_j).abs() < 0.05,
        &format!("That jump needs the miscount, and then comes by {ratio:.3} κ_c, to {j:.2}."),
    );
    let departures: Vec<String> =
        computed.departures.iter().map(|r| format!("{r:.3} κ_c")).collect();
    format!(
        "The 3D Ising model at order 7 with no source. The paper finds that at {printed_ratio} κ_c \
         the FAC solution jumps to |j| ≈ {printed_j}. {needs_miscount} With the right diagrams, a \
         zero of the last term has left j = 0 by {}.",
        departures.join(", and another by ")
    )
}

/// The κ/κ_c from which ⟨φ⟩ has turning points in j, by bisection between 1 and 1.5.
fn first_turning_point(evaluator: &Evaluator, kappa_c: f64) -> Result<f64> {
    let solver = evaluator.solver().scheme(Scheme::Pms(Quantity::Phi)).bounds("j", 0.01, 3.0)?;
    let (mut without, mut with) = (1.0, 1.5);
    while with - without > 1e-4 {
        let middle = (without + with) / 2.0;
        if solver.stationary(&[middle * kappa_c, 0.0])?.is_empty() {
            without = middle
        } else {
            with = middle
        }
    }
    Ok(with)
}

pub fn section() -> Result<Section> {
    let (ising, kappa_c) = cubic(&Model::ising(), 7)?;
    let physical = [real(TERMS_KAPPA), real(0.0)];
    let mut terms =
        Chart::new(&format!("The terms of f at κ = {TERMS_KAPPA:.4}"), "j", "log₁₀ |term / f|")
            .showing(-7.0..0.3);
    for order in 0..=7 {
        let share = |j: f64| {
            let term = ising.terms(Quantity::FreeEnergy, &physical, &[real(j)])?.swap_remove(order);
            Ok(log10_size(&(term / ising.free_energy(&physical, &[real(j)])?)))
        };
        terms =
            terms.with(format!("order {order}"), Style::Line, curve(spaced(0.0, 2.5, 501), share)?);
    }

    let miscounted = DiagramExpansion::new(&Lattice::hypercubic(3)?, 7, Counting::AsPrinted)?
        .interpreter(&Model::ising(), 7)?;
    let mut zeros = Chart::new("Where the last term vanishes", "κ / κc", "j");
    let mut energies = Chart::new("The free energy there", "κ / κc", "f / f(j = 0)");
    let double = ising.with_precision(53)?;
    let (computed, miscounted) = (fac_solutions(&double)?, fac_solutions(&miscounted)?);
    let text = fac_text(&computed, &miscounted);
    for (label, found) in [("computed", computed), ("with the miscount", miscounted)] {
        zeros = zeros.with(label, Style::Points, found.positions);
        energies = energies.with(label, Style::Points, found.energies);
    }
    let turning = first_turning_point(&double, kappa_c)?;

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
            format!(
                "⟨φ⟩ has no turning point until {turning:.3} κ_c, so PMS on ⟨φ⟩ fails. The curves are odd in j."
            ),
            vec![order_parameter],
        ),
    ];
    Ok(Section { title: "Other schemes", text, items })
}
