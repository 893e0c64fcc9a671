//! The spin-1 free energy as a function of both trial parameters.

use std::f64::consts::LN_2;

use crate::{Evaluator, Model};

use super::report::{Item, Section};
use super::{contour, cubic, curve, real, spaced};
use crate::cli::failure::Result;
use crate::cli::plot::{Chart, Style};

/// Contours are interpolated on a grid, so they have few digits.
const CONTOUR_DIGITS: usize = 3;

fn contours(order: usize) -> Result<Vec<Chart>> {
    let (precise, kappa_c) = cubic(&Model::spin1(), order)?;
    let evaluator: Evaluator = precise.with_precision(53)?;
    let (js, ks): (Vec<f64>, Vec<f64>) =
        (spaced(-1.6, 1.6, 129).collect(), spaced(0.1, 1.5, 85).collect());
    let panel = |ratio: f64| {
        let physical = [ratio * kappa_c, 0.0, LN_2];
        let column =
            |&j: &f64| ks.iter().map(|&k| evaluator.free_energy(&physical, &[j, k])).collect();
        let heights = js.iter().map(column).collect::<std::result::Result<Vec<_>, _>>()?;
        let chart = contour::add(
            Chart::new(&format!("Order {order}, κ = {ratio} κc"), "j", "k"),
            &js,
            &ks,
            &heights,
        );
        if order.is_multiple_of(2) {
            return Ok(chart);
        }
        let minimum = evaluator.solver().vary(&["j", "k"])?.optimum(&physical)?;
        Ok(chart.with(
            "minimum",
            Style::Points,
            [(minimum[0], minimum[1]), (-minimum[0], minimum[1])],
        ))
    };
    [0.9, 1.1].into_iter().map(panel).collect()
}

fn sections() -> Result<Vec<Chart>> {
    let (evaluator, kappa_c) = cubic(&Model::spin1(), 2)?;
    let mut along_j = Chart::new("Order 2, along j at k = α", "j", "f");
    let mut along_k = Chart::new("Order 2, along k at j = 0", "k", "f");
    for ratio in [0.9, 1.0, 1.1] {
        let f = |j: f64, k: f64| {
            evaluator.free_energy(&[ratio * kappa_c, 0.0, LN_2].map(real), &[j, k].map(real))
        };
        along_j = along_j.with(
            format!("κ = {ratio} κc"),
            Style::Line,
            curve(spaced(-1.6, 1.6, 201), |j| f(j, LN_2))?,
        );
        along_k = along_k.with(
            format!("κ = {ratio} κc"),
            Style::Line,
            curve(spaced(0.1, 1.5, 201), |k| f(0.0, k))?,
        );
    }
    Ok(vec![along_j, along_k])
}

pub fn section() -> Result<Section> {
    let items = vec![
        Item::rough_figure(
            "spin1_contours_order3",
            "At odd orders f has a minimum in j and k, which splits at κ_c.",
            contours(3)?,
            CONTOUR_DIGITS,
        ),
        Item::figure(
            "spin1_sections_order2",
            "At even orders the section along j behaves, but f has no turning point near k = α.",
            sections()?,
        ),
        Item::rough_figure(
            "spin1_contours_order2",
            "The same as contours.",
            contours(2)?,
            CONTOUR_DIGITS,
        ),
    ];
    let text = "On the cubic lattice at α = ln 2, the value behind the paper's table. Its text says k = 1 where it means k = α.";
    Ok(Section { title: "The spin-1 model", text: text.into(), items })
}
