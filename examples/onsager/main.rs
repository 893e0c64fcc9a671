//! The estimate for the square-lattice Ising model, drawn against Onsager's and Yang's results.
//!
//! `cargo run --release --example onsager [PLOT.svg]`

mod exact;

use exact::Planar::Square;
use lattice_lde::system::{Monitor, System};
use lattice_lde::{Estimate, Estimation};
use plotters::coord::Shift;
use plotters::prelude::*;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const ORDER: usize = 20;
const KAPPAS: std::ops::Range<f64> = 0.3..0.7;
const POINTS: usize = 400;
const ESTIMATED: RGBColor = RGBColor(213, 94, 0);

/// One quantity at one κ.
struct Sample {
    kappa: f64,
    exact: f64,
    found: Option<Estimate>,
}

fn draw(
    area: &DrawingArea<SVGBackend, Shift>,
    label: &str,
    by: &str,
    range: [f64; 2],
    samples: &[Sample],
) -> Outcome {
    let mut chart = ChartBuilder::on(area)
        .margin(16)
        .x_label_area_size(50)
        .y_label_area_size(86)
        .build_cartesian_2d(KAPPAS, range[0]..range[1])?;
    chart
        .configure_mesh()
        .x_desc("κ")
        .y_desc(label)
        .x_labels(6)
        .y_labels(6)
        .disable_mesh()
        .label_style(("sans-serif", 22))
        .draw()?;
    let mut band = Vec::new();
    for sample in samples {
        band.extend(sample.found.map(|found| (sample.kappa, found)));
    }
    let edge = |side: f64| {
        band.iter().map(move |(kappa, found)| {
            (*kappa, (found.value + side * found.error).clamp(range[0], range[1]))
        })
    };
    chart.draw_series([Polygon::new(
        edge(1.0).chain(edge(-1.0).rev()).collect::<Vec<_>>(),
        ESTIMATED.mix(0.25),
    )])?;
    let exact: Vec<_> = samples.iter().map(|sample| (sample.kappa, sample.exact)).collect();
    for (points, pen, name) in [
        (edge(0.0).collect(), ESTIMATED.stroke_width(4), format!("estimate, order {ORDER}")),
        (exact, BLACK.stroke_width(1), by.into()),
    ] {
        let key = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], pen);
        chart.draw_series(LineSeries::new(points, pen))?.label(name).legend(key);
    }
    let mut legend = chart.configure_series_labels();
    Ok(legend.position(SeriesLabelPosition::LowerRight).label_font(("sans-serif", 20)).draw()?)
}

fn main() -> Outcome {
    let estimator = System::named("ising", "square", None, ORDER)?.estimator(Monitor::new())?;
    let (mut phi, mut f) = (Vec::new(), Vec::new());
    for point in 0..=POINTS {
        let kappa = KAPPAS.start + (KAPPAS.end - KAPPAS.start) * point as f64 / POINTS as f64;
        let found: Estimation = estimator.estimate(&[kappa, 0.0])?;
        phi.push(Sample { kappa, exact: Square.magnetisation(kappa), found: found.phi });
        let mut miss = found.f;
        miss.iter_mut().for_each(|miss| miss.value -= Square.free_energy(kappa));
        f.push(Sample { kappa, exact: 0.0, found: miss });
    }
    let path = std::env::args().nth(1).unwrap_or("onsager.svg".into());
    let page = SVGBackend::new(&path, (1400, 520)).into_drawing_area();
    page.fill(&WHITE)?;
    let (left, right) = page.split_horizontally(700);
    draw(&left, "⟨φ⟩", "Yang", [-0.05, 1.05], &phi)?;
    draw(&right, "f, less Onsager's", "Onsager", [-1e-3, 1e-3], &f)?;
    page.present()?;
    println!("The plot is in {path}.");
    Ok(())
}
