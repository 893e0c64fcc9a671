//! The drawing that the figures of the manual share.
#![allow(dead_code, reason = "each example takes a part")]

use std::ops::Range;

use lattice_lde::Estimate;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;
/// Each x with its value, unless the series cannot tell that.
pub type Curve = Vec<(f64, Option<Estimate>)>;

pub const ORANGE: RGBColor = RGBColor(213, 94, 0);

/// The label and the range of an axis.
pub type Axis = (&'static str, Range<f64>);

pub struct Panel<'a>(ChartContext<'a, SVGBackend<'a>, Cartesian2d<RangedCoordf64, RangedCoordf64>>);

impl Panel<'_> {
    /// A line with its entry in the legend.
    pub fn line(&mut self, points: Vec<(f64, f64)>, pen: ShapeStyle, name: &str) -> Outcome {
        let key = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], pen);
        self.0.draw_series(LineSeries::new(points, pen))?.label(name).legend(key);
        Ok(())
    }

    /// A curve with a band of one error on each side.
    pub fn band(&mut self, curve: &Curve, colour: RGBColor, name: &str) -> Outcome {
        let (xs, ys) = (self.0.x_range(), self.0.y_range());
        let is_shown = |(x, found): &(f64, Option<Estimate>)| {
            *x <= xs.end && found.is_some_and(|found| found.value <= ys.end)
        };
        let pen = colour.stroke_width(3);
        for stretch in curve.split(|point| !is_shown(point)) {
            let edge = |side: f64| {
                let known = stretch.iter().filter_map(|(x, found)| Some((*x, (*found)?)));
                known.map(move |(x, y)| (x, (y.value + side * y.error).clamp(ys.start, ys.end)))
            };
            let band: Vec<_> = edge(1.0).chain(edge(-1.0).rev()).collect();
            self.0.draw_series([Polygon::new(band, colour.mix(0.22))])?;
            self.0.draw_series(LineSeries::new(edge(0.0), pen))?;
        }
        self.line(Vec::new(), pen, name)
    }

    /// Simulated points, each with x, a value and an error.
    pub fn simulated(&mut self, points: impl IntoIterator<Item = [f64; 3]>) -> Outcome {
        let bar = |[x, y, error]: [f64; 3]| {
            ErrorBar::new_vertical(x, y - error, y, y + error, BLACK.filled(), 10)
        };
        let key = |(x, y)| Circle::new((x + 10, y), 5, BLACK.filled());
        self.0.draw_series(points.into_iter().map(bar))?.label("simulated").legend(key);
        Ok(())
    }
}

/// Draws two panels side by side, into the file that the command line names, or else `path`.
pub fn draw(
    path: &str,
    axes: [(Axis, Axis, SeriesLabelPosition); 2],
    fill: impl Fn(usize, &mut Panel) -> Outcome,
) -> Outcome {
    let path = std::env::args().nth(1).unwrap_or(path.into());
    let page = SVGBackend::new(&path, (1400, 520)).into_drawing_area();
    page.fill(&WHITE)?;
    for (index, (area, (x, y, corner))) in page.split_evenly((1, 2)).iter().zip(axes).enumerate() {
        let mut chart = ChartBuilder::on(area)
            .margin(16)
            .x_label_area_size(50)
            .y_label_area_size(86)
            .build_cartesian_2d(x.1, y.1)?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(x.0).y_desc(y.0).x_labels(6).y_labels(6).disable_mesh();
        mesh.label_style(("sans-serif", 22)).draw()?;
        let mut panel = Panel(chart);
        fill(index, &mut panel)?;
        panel.0.configure_series_labels().position(corner).label_font(("sans-serif", 20)).draw()?;
    }
    page.present()?;
    println!("The plot is in {path}.");
    Ok(())
}
