//! The density of the relativistic Bose gas against μ, at several temperatures. Its action is complex.
//!
//! `cargo run --release --example bose_gas [PLOT.svg]`

use lattice_lde::Estimate;
use lattice_lde::system::{Monitor, System};
use plotters::coord::Shift;
use plotters::prelude::*;
use rayon::prelude::*;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const ORDER: usize = 10;
/// κ, J, α and g for m = λ = 1 in four dimensions, and the anisotropy.
const ALL_BUT_MU: [f64; 5] = [1.0, 0.0, 4.5, 0.25, 1.0];
/// Simulated in dual variables by Gattringer and Kloiber, arXiv:1206.2954.
const THRESHOLD: f64 = 1.146;
const MUS: std::ops::Range<f64> = 0.6..1.45;
const POINTS: usize = 170;
const TIMES: [(Option<usize>, RGBColor); 4] = [
    (Some(2), RGBColor(213, 94, 0)),
    (Some(4), RGBColor(0, 158, 115)),
    (Some(6), RGBColor(204, 121, 167)),
    (None, RGBColor(0, 114, 178)),
];

/// Each μ with its density, unless the series cannot tell that.
type Curve = Vec<(f64, Option<Estimate>)>;

fn densities(period: Option<usize>) -> Outcome<Curve> {
    let gas = System::named("phi4-o2", "hypercubic", Some(4), ORDER)?.with_time(period)?;
    let estimator = gas.estimator(Monitor::new())?;
    let at = |point: usize| {
        let mu = MUS.start + (MUS.end - MUS.start) * point as f64 / POINTS as f64;
        estimator.estimate(&[&ALL_BUT_MU[..], &[mu]].concat()).map(|found| (mu, found.density))
    };
    Ok((0..=POINTS).into_par_iter().map(at).collect::<Result<_, _>>()?)
}

/// Draws the densities up to `top`, against μ up to `right`.
fn draw(
    area: &DrawingArea<SVGBackend, Shift>,
    [right, top]: [f64; 2],
    curves: &[Curve],
) -> Outcome {
    let bottom = -0.03 * top;
    let mut chart = ChartBuilder::on(area)
        .margin(16)
        .x_label_area_size(50)
        .y_label_area_size(80)
        .build_cartesian_2d(MUS.start..right, bottom..top)?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc("μ").y_desc("density").x_labels(6).y_labels(6).disable_mesh();
    mesh.label_style(("sans-serif", 22)).draw()?;
    let key = |pen| move |(x, y)| PathElement::new([(x, y), (x + 20, y)], pen);
    for (curve, (period, colour)) in curves.iter().zip(TIMES) {
        let is_shown = |(mu, found): &(f64, Option<Estimate>)| {
            *mu <= right && found.is_some_and(|found| found.value <= top)
        };
        let pen = colour.stroke_width(3);
        for stretch in curve.split(|point| !is_shown(point)) {
            let edge = |side: f64| {
                let known = stretch.iter().filter_map(|(mu, found)| Some((*mu, (*found)?)));
                known.map(move |(mu, n)| (mu, (n.value + side * n.error).clamp(bottom, top)))
            };
            let band: Vec<_> = edge(1.0).chain(edge(-1.0).rev()).collect();
            chart.draw_series([Polygon::new(band, colour.mix(0.18))])?;
            chart.draw_series(LineSeries::new(edge(0.0), pen))?;
        }
        let name = period.map_or("zero temperature".into(), |period| format!("nt = {period}"));
        chart.draw_series(LineSeries::new([], pen))?.label(name).legend(key(pen));
    }
    let line = [(THRESHOLD, bottom), (THRESHOLD, top)];
    let pen = BLACK.stroke_width(1);
    let name = format!("simulated threshold, {THRESHOLD}(1)");
    chart.draw_series(LineSeries::new(line, pen))?.label(name).legend(key(pen));
    let mut legend = chart.configure_series_labels();
    Ok(legend.position(SeriesLabelPosition::UpperLeft).label_font(("sans-serif", 20)).draw()?)
}

fn main() -> Outcome {
    let mut curves = Vec::new();
    for (period, _) in TIMES {
        curves.push(densities(period)?);
    }
    let path = std::env::args().nth(1).unwrap_or("bose_gas.svg".into());
    let page = SVGBackend::new(&path, (1400, 520)).into_drawing_area();
    page.fill(&WHITE)?;
    let (whole, onset) = page.split_horizontally(700);
    draw(&whole, [MUS.end, 2.5], &curves)?;
    draw(&onset, [1.2, 0.25], &curves)?;
    page.present()?;
    println!("The plot is in {path}.");
    Ok(())
}
