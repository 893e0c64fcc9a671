//! Draws charts.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::{Axis, padded};
use super::canvas::{COLOURS, Drawn, ZOOM, font, pen, picture};
use super::chart::{Chart, Style};
use super::legend::legend_position;
use crate::cli::failure::Result;

const PANEL: (i32, i32) = (760, 540);
/// The characters that fit along the horizontal axis.
const LABEL_ROOM: usize = 64;
const MAX_LEGEND_ENTRIES: usize = 12;

/// The chart with its points in the units of these axes.
fn on_axes(chart: &Chart, across: &Axis, up: &Axis) -> Chart {
    let mut placed = chart.clone();
    for curve in &mut placed.curves {
        for (x, y) in &mut curve.points {
            (*x, *y) = (across.place(*x), up.place(*y));
        }
        for error in &mut curve.errors {
            *error = up.length(*error);
        }
    }
    for (_, (x, y)) in &mut placed.notes {
        (*x, *y) = (across.place(*x), up.place(*y));
    }
    placed
}

fn draw_chart(area: &DrawingArea<SVGBackend, Shift>, chart: &Chart) -> Drawn {
    let points = chart.points();
    let mut x = padded(points.iter().map(|&(x, _)| x));
    if chart.is_crowded {
        x.end += 0.5 * (x.end - x.start);
    }
    let y = chart.y_range.clone().unwrap_or_else(|| padded(points.iter().map(|&(_, y)| y)));
    let (across, up) = (Axis::new(x), Axis::new(y));
    let x = across.places();
    let y = up.places();
    let chart = &on_axes(chart, &across, &up);
    let label_width = up.label_length().max(6);
    let mut canvas = ChartBuilder::on(area)
        .caption(&chart.title, font(26))
        .margin(14 * ZOOM)
        .margin_right((4 * across.label_length() as i32).max(28) * ZOOM)
        .x_label_area_size(58 * ZOOM)
        .y_label_area_size((36 + 11 * label_width as i32) * ZOOM)
        .build_cartesian_2d(x.clone(), y.clone())?;
    canvas
        .configure_mesh()
        .x_desc(&chart.x_label)
        .y_desc(&chart.y_label)
        .x_labels((LABEL_ROOM / (across.label_length() + 2)).clamp(3, 8))
        .y_labels(8)
        .x_label_formatter(&|&value| across.label(value))
        .y_label_formatter(&|&value| up.label(value))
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
        let colour = COLOURS[curve.colour % COLOURS.len()];
        let stroke = pen(colour, 2);
        let style = curve.style;
        for run in curve.points.split(|point| !is_shown(point)).filter(|run| run.len() > 1) {
            match style {
                Style::Line | Style::Joined | Style::Banded => {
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
        let spans: Vec<_> = curve.points.iter().zip(&curve.errors).collect();
        for run in spans.split(|(point, _)| !is_shown(point)).filter(|run| !run.is_empty()) {
            let edge =
                |side: f64| run.iter().map(move |&(&(x, y), error)| (x, clamp(y + side * error)));
            if style.has_band() && run.len() > 1 {
                let outline: Vec<_> = edge(1.0).chain(edge(-1.0).rev()).collect();
                canvas.draw_series([Polygon::new(outline, colour.mix(0.25))])?;
            } else {
                let bars = edge(-1.0).zip(edge(1.0));
                canvas
                    .draw_series(bars.map(|(low, high)| PathElement::new([low, high], stroke)))?;
            }
        }
        let radius = ZOOM
            * match style {
                Style::Line | Style::Dashed | Style::Banded => 0,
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
                Style::Line | Style::Joined | Style::Banded => (0..12, 12..24),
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
    let centred = font(22).pos(Pos::new(HPos::Center, VPos::Center));
    canvas.draw_series(
        chart.notes.iter().map(|(words, at)| Text::new(words.clone(), *at, centred.clone())),
    )?;
    canvas
        .configure_series_labels()
        .position(legend_position(chart, &x, &y))
        .label_font(font(19))
        .legend_area_size(32 * ZOOM)
        .background_style(WHITE.mix(0.85))
        .border_style(pen(BLACK.mix(0.3), 1))
        .margin(10 * ZOOM)
        .draw()
}

/// The charts in one picture, two to a row.
pub fn draw(charts: &[Chart]) -> Result<String> {
    let columns = charts.len().clamp(1, 2);
    let rows = charts.len().div_ceil(2).max(1);
    picture((PANEL.0 * columns as i32, PANEL.1 * rows as i32), |area| {
        for (panel, chart) in area.split_evenly((rows, columns)).iter().zip(charts) {
            draw_chart(panel, chart)?;
        }
        Ok(())
    })
}
