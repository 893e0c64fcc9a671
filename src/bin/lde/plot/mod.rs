//! Charts as SVG. All text goes through plotters, which escapes it.

pub mod convergence;
pub mod diagrams;
pub mod rows;

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::failure::{Failure, Result};

/// plotters rounds to whole units, which shows as jitter. So pictures are drawn this much too large.
const ZOOM: i32 = 4;
const PANEL: (i32, i32) = (760, 540);
/// The Okabe–Ito colours, which colour-blind readers can tell apart, and two more.
const COLOURS: [RGBColor; 9] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(120, 94, 240),
    RGBColor(140, 140, 140),
];
const MAX_LEGEND_ENTRIES: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Line,
    Dashed,
    Points,
    Joined,
}

/// A curve. A point that is not finite breaks it.
#[derive(Clone, Debug)]
pub struct Curve {
    pub label: String,
    pub points: Vec<(f64, f64)>,
    pub style: Style,
    /// Half the height of each point's error bar, or none.
    pub errors: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Chart {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    pub curves: Vec<Curve>,
    /// The range of y to show, if not all of it.
    pub y_range: Option<Range<f64>>,
    /// Whether the curves fill the frame, so that the legend needs room beside them.
    pub is_crowded: bool,
}

impl Chart {
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        Self {
            title: title.into(),
            x_label: x_label.into(),
            y_label: y_label.into(),
            ..Self::default()
        }
    }

    pub fn with(
        mut self,
        label: impl Into<String>,
        style: Style,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.curves.push(Curve {
            label: label.into(),
            points: points.into_iter().collect(),
            style,
            errors: Vec::new(),
        });
        self
    }

    /// Gives the last curve error bars.
    pub fn with_errors(mut self, errors: impl IntoIterator<Item = f64>) -> Self {
        self.curves
            .last_mut()
            .into_iter()
            .zip([errors])
            .for_each(|(curve, errors)| curve.errors.extend(errors));
        self
    }

    pub fn showing(self, y_range: Range<f64>) -> Self {
        Self { y_range: Some(y_range), ..self }
    }

    fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        let ends = |curve: &Curve, index: usize| {
            let ((x, y), error) =
                (curve.points[index], curve.errors.get(index).copied().unwrap_or(0.0));
            [(x, y - error), (x, y + error)]
        };
        let all = self.curves.iter().flat_map(move |curve| {
            (0..curve.points.len()).flat_map(move |index| ends(curve, index))
        });
        all.filter(|(x, y)| x.is_finite() && y.is_finite())
    }

    /// The corner or edge where the legend covers the least.
    fn legend_position(&self, x: &Range<f64>, y: &Range<f64>) -> SeriesLabelPosition {
        use SeriesLabelPosition::*;
        let longest =
            self.curves.iter().map(|curve| curve.label.chars().count()).max().unwrap_or(0);
        let (width, height) = (
            (80.0 + 9.0 * longest as f64) / 630.0,
            (36.0 + 24.0 * self.curves.len() as f64) / 420.0,
        );
        let unit = |(px, py): (f64, f64)| {
            ((px - x.start) / (x.end - x.start), (py - y.start) / (y.end - y.start))
        };
        let mut inked: Vec<(f64, f64)> = self.points().map(unit).collect();
        for pair in self
            .curves
            .iter()
            .filter(|curve| curve.style != Style::Points)
            .flat_map(|curve| curve.points.windows(2))
        {
            let (from, to) = (unit(pair[0]), unit(pair[1]));
            let steps = (40.0 * (to.0 - from.0).abs()) as usize;
            inked.extend(
                (1..steps)
                    .map(|i| i as f64 / steps as f64)
                    .map(|t| (from.0 + t * (to.0 - from.0), from.1 + t * (to.1 - from.1))),
            );
        }
        let places = [
            (UpperLeft, 0.0, 1.0),
            (UpperRight, 1.0, 1.0),
            (LowerRight, 1.0, 0.0),
            (LowerLeft, 0.0, 0.0),
            (UpperMiddle, 0.5, 1.0),
            (LowerMiddle, 0.5, 0.0),
            (MiddleRight, 1.0, 0.5),
            (MiddleLeft, 0.0, 0.5),
        ];
        let covered = |&(_, across, up): &(SeriesLabelPosition, f64, f64)| {
            let (left, bottom) = (across * (1.0 - width), up * (1.0 - height));
            inked
                .iter()
                .filter(|(u, v)| {
                    (left..left + width).contains(u) && (bottom..bottom + height).contains(v)
                })
                .count()
        };
        places.into_iter().min_by_key(covered).map_or(UpperLeft, |place| place.0)
    }
}

/// The range of some values with a margin, wide enough for ticks that differ.
fn padded(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (low, high) =
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let (low, high) = if low > high { (0.0, 0.0) } else { (low.max(-1e300), high.min(1e300)) };
    let size = low.abs().max(high.abs());
    let margin = if high - low > 1e-11 * size + 1e-290 {
        0.04 * (high - low)
    } else if size > 1e-290 {
        0.1 * size
    } else {
        1.0
    };
    low - margin..high + margin
}

/// A tick label with just the digits that tell ticks apart.
fn tick(value: f64, range: &Range<f64>) -> String {
    let width = range.end - range.start;
    let digits = (value.abs() / width).log10().ceil().max(0.0) as usize + 3;
    let value = if value.abs() < 1e-6 * width { 0.0 } else { value };
    crate::table::Cell::rounded(&value, digits.max(5)).text(usize::MAX).replace('-', "−")
}

type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

fn font(size: i32) -> TextStyle<'static> {
    ("sans-serif", size * ZOOM).into()
}

fn pen(colour: impl Color, width: i32) -> ShapeStyle {
    colour.stroke_width((width * ZOOM) as u32)
}

fn draw_chart(area: &DrawingArea<SVGBackend, Shift>, chart: &Chart) -> Drawn {
    let mut x = padded(chart.points().map(|point| point.0));
    if chart.is_crowded {
        x.end += 0.5 * (x.end - x.start);
    }
    let y = chart.y_range.clone().unwrap_or_else(|| padded(chart.points().map(|point| point.1)));
    let label_width = [y.start, y.end]
        .map(|end| tick(end, &y).chars().count())
        .into_iter()
        .max()
        .unwrap_or(0)
        .clamp(6, 16);
    let mut canvas = ChartBuilder::on(area)
        .caption(&chart.title, font(26))
        .margin(14 * ZOOM)
        .margin_right(28 * ZOOM)
        .x_label_area_size(58 * ZOOM)
        .y_label_area_size((40 + 9 * label_width as i32) * ZOOM)
        .build_cartesian_2d(x.clone(), y.clone())?;
    canvas
        .configure_mesh()
        .x_desc(&chart.x_label)
        .y_desc(&chart.y_label)
        .x_labels(8)
        .y_labels(8)
        .x_label_formatter(&|&value| tick(value, &x))
        .y_label_formatter(&|&value| tick(value, &y))
        .max_light_lines(0)
        .bold_line_style(pen(BLACK.mix(0.08), 1))
        .axis_style(pen(BLACK, 1))
        .set_all_tick_mark_size(5 * ZOOM)
        .label_style(font(19))
        .axis_desc_style(font(24))
        .draw()?;
    let is_shown =
        |point: &(f64, f64)| point.0.is_finite() && y.start <= point.1 && point.1 <= y.end;
    for (index, curve) in chart.curves.iter().enumerate() {
        let colour = COLOURS[index % COLOURS.len()];
        let (stroke, style) = (pen(colour, 2), curve.style);
        for run in curve.points.split(|point| !is_shown(point)).filter(|run| run.len() > 1) {
            match style {
                Style::Line | Style::Joined => {
                    canvas.draw_series(LineSeries::new(run.iter().copied(), stroke))?
                }
                Style::Dashed => canvas.draw_series(DashedLineSeries::new(
                    run.iter().copied(),
                    8 * ZOOM,
                    6 * ZOOM,
                    stroke,
                ))?,
                Style::Points => continue,
            };
        }
        let clamp = |value: f64| value.clamp(y.start, y.end);
        let bars = curve.points.iter().zip(&curve.errors).filter(|(point, _)| is_shown(point));
        canvas.draw_series(bars.map(|(&(x, y), error)| {
            PathElement::new([(x, clamp(y - error)), (x, clamp(y + error))], stroke)
        }))?;
        let radius = ZOOM
            * match style {
                Style::Line | Style::Dashed => 0,
                _ if curve.points.len() > 60 => 2,
                _ => 4,
            };
        let marks = curve.points.iter().filter(|point| radius > 0 && is_shown(point));
        let entry =
            canvas.draw_series(marks.map(|&point| Circle::new(point, radius, colour.filled())))?;
        if index < MAX_LEGEND_ENTRIES {
            let (first, second) = match style {
                Style::Points => (12..12, 12..12),
                Style::Dashed => (0..9, 15..24),
                Style::Line | Style::Joined => (0..12, 12..24),
            };
            entry.label(&curve.label).legend(move |at| {
                let dash = |part: &Range<i32>| {
                    PathElement::new([(part.start * ZOOM, 0), (part.end * ZOOM, 0)], stroke)
                };
                EmptyElement::at(at)
                    + dash(&first)
                    + dash(&second)
                    + Circle::new((12 * ZOOM, 0), radius, colour.filled())
            });
        }
    }
    canvas
        .configure_series_labels()
        .position(chart.legend_position(&x, &y))
        .label_font(font(19))
        .legend_area_size(32 * ZOOM)
        .background_style(WHITE.mix(0.85))
        .border_style(pen(BLACK.mix(0.3), 1))
        .margin(10 * ZOOM)
        .draw()
}

/// An SVG picture of this size, on white.
fn picture(
    (width, height): (i32, i32),
    paint: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Drawn,
) -> Result<String> {
    let mut svg = String::new();
    let size = ((width * ZOOM) as u32, (height * ZOOM) as u32);
    let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    let drawn = area.fill(&WHITE).and_then(|()| paint(&area)).and_then(|()| area.present());
    drop(area);
    drawn.map_err(|error| Failure::BadInput(format!("cannot draw the plot: {error}")))?;
    let attributes = |width: i32, height: i32| format!("width=\"{width}\" height=\"{height}\"");
    let svg = svg.replacen(&attributes(width * ZOOM, height * ZOOM), &attributes(width, height), 1);
    Ok(svg.replace("κc", "κ<tspan baseline-shift=\"sub\" font-size=\"70%\">c</tspan>"))
}

/// The charts in one picture, two to a row.
pub fn draw(charts: &[Chart]) -> Result<String> {
    let (columns, rows) = (charts.len().clamp(1, 2), charts.len().div_ceil(2).max(1));
    picture((PANEL.0 * columns as i32, PANEL.1 * rows as i32), |area| {
        area.split_evenly((rows, columns))
            .iter()
            .zip(charts)
            .try_for_each(|(panel, chart)| draw_chart(panel, chart))
    })
}
