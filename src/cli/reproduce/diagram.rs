//! The phase diagram of the spin-1 model: the model's own, and the paper's line of order 7.

use crate::system::{
    EstimateState, Expansions, FindCritical, FindTransition, Grid, Monitor, Parameters, Precision,
    Row, Study, System,
};
use crate::{Model, Transition};
use lattice_lde_codegen::Lattice;

use super::report::{Item, Section};
use super::spaced;
use crate::cli::failure::Result;
use crate::cli::plot::Style;
use crate::cli::plot::phases::diagram;

const DIGITS: usize = 4;

pub fn section() -> Result<Section> {
    let paper = System::new(Model::spin1(), Lattice::hypercubic(3)?, 7)?
        .with_expansions(Expansions::uncached())?;
    let model = paper.with_default_order(EstimateState::default_order_of)?;
    let alphas = || spaced(0.0, 3.0, 16);
    let study = Study::new(
        vec![model.clone()],
        Grid::new().with("alpha", alphas())?,
        vec![Precision::DOUBLE],
    );
    let line = study.run(&FindTransition::new(), Monitor::new())?;
    let mut chart = diagram(&line.rows, &line.varying, "kappa_c");

    let mut truncated = Vec::new();
    for alpha in alphas() {
        let at = Parameters::new().with("alpha", alpha)?;
        let point = paper.run(&FindCritical::new(), &at, Precision::DOUBLE);
        let point = point.ok().filter(|point| point.transition != Transition::FirstOrder);
        truncated.extend(point.map(|point| (alpha, point.value.to_f64())));
    }
    chart = chart.with("order 7, up to its spinodal", Style::Joined, truncated);
    let shown =
        ["alpha", "kappa_c", "kappa_c_error", "transition", "latent_heat", "latent_heat_error"];
    let short = |row: &Row| {
        shown.iter().fold(Row::new(), |kept, name| kept.with(name, row.get(name).clone()))
    };
    let items = vec![
        Item::rough_figure(
            "spin1_phase_diagram",
            "The model's boundary, with its errors, beside the critical line of the paper's order.",
            vec![chart],
            DIGITS,
        ),
        Item::table(
            "spin1_transitions",
            "The model's boundary.",
            line.rows.iter().map(short).collect(),
        ),
    ];
    let text = "On the cubic lattice. The paper gives one point of this line, at α = ln 2 and order 7. A truncation puts the \
        continuous line a few per cent too low, and has only a spinodal where the transition is first order.";
    Ok(Section { title: "The spin-1 phase diagram", text: text.into(), items })
}
